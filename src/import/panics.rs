//! Turns a decoder's panic on a damaged file into an error.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use anyhow::{Result, anyhow};

thread_local!(static IS_DECODING: Cell<bool> = const { Cell::new(false) });

/// `decode` must leave nothing half changed that is used after an error.
pub(super) fn as_errors<T>(decode: impl FnOnce() -> Result<T>) -> Result<T> {
    // The hook would print the panic as if the program had crashed. All others still reach it.
    static SILENCE: Once = Once::new();
    SILENCE.call_once(|| {
        let hook = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_DECODING.get() {
                hook(info);
            }
        }));
    });
    let was_decoding = IS_DECODING.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(decode));
    IS_DECODING.set(was_decoding);
    result.unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied());
        Err(anyhow!(
            "the data is damaged: {}",
            text.unwrap_or("the decoder gave up")
        ))
    })
}

#[test]
fn a_panic_becomes_an_error_with_its_message() {
    let error = as_errors::<()>(|| panic!("block {}", 7)).unwrap_err();
    assert_eq!(error.to_string(), "the data is damaged: block 7");
    assert!(!IS_DECODING.get());
}
