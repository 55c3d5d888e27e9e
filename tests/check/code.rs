//! `--emit`. `emitted/` holds what it writes for a frame that has one of everything.
//! `AFTERGLOW_REWRITE_DOCS=1` renews those files.

use std::{env, fs};

use ash::vk;

use crate::common::Folder;

const EMITTED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/check/emitted");

#[test]
fn it_writes_the_code_that_is_kept_here() {
    let folder = Folder::new();
    folder.write("f.toml", include_str!("emitted/frame.toml"));
    // `include!` takes one expression.
    for (language, file, [open, close]) in [
        ("c", "frame.c", ["", ""]),
        ("ash", "frame.rs", ["{\n", "}\n"]),
    ] {
        let code = format!(
            "{open}{}{close}",
            folder
                .run(&format!("check f.toml --emit {language}"))
                .succeeds()
        );
        let path = format!("{EMITTED}/{file}");
        if env::var_os("AFTERGLOW_REWRITE_DOCS").is_some() {
            fs::write(&path, &code).unwrap();
        }
        assert_eq!(fs::read_to_string(path).unwrap().replace('\r', ""), code);
    }
}

/// Never called: that it compiles is the test.
#[allow(unused)]
unsafe fn the_rust_compiles(device: &ash::Device, cmd: vk::CommandBuffer) {
    let (particles_buffer, screen_image): (vk::Buffer, vk::Image) = Default::default();
    let [screen_image_acquired, screen_image_rendered] = [vk::Semaphore::null(); 2];
    // SAFETY: it is never called.
    unsafe { include!("emitted/frame.rs") }
}
