//! Collects what the validation layer says.

use std::ffi::{CStr, c_void};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use ash::vk;

/// The validation layer's warnings and errors.
///
/// A clone outlives its [`Gpu`](crate::Gpu), and then holds the reports of leaked objects too.
#[derive(Clone, Debug, Default)]
pub struct ValidationLog(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    messages: Mutex<Vec<String>>,
    quiet: AtomicBool,
}

/// A fault that repeats every frame must not fill the memory.
const MOST_MESSAGES: usize = 1000;

impl ValidationLog {
    /// Removes and returns the messages so far, up to the first thousand.
    pub fn take(&self) -> Vec<String> {
        std::mem::take(
            &mut self
                .0
                .messages
                .lock()
                .unwrap_or_else(PoisonError::into_inner),
        )
    }

    /// Stops messages from also going to the `log` crate.
    pub(crate) fn silence(&self) {
        self.0.quiet.store(true, Ordering::Relaxed);
    }

    /// This log must outlive the messenger.
    pub(super) fn messenger_info(&self) -> vk::DebugUtilsMessengerCreateInfoEXT<'static> {
        use vk::{
            DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as Type,
        };
        vk::DebugUtilsMessengerCreateInfoEXT::default()
            .message_severity(Severity::WARNING | Severity::ERROR)
            // Not GENERAL: that is the loader, remarking on drivers that we do not use.
            .message_type(Type::VALIDATION | Type::PERFORMANCE)
            .pfn_user_callback(Some(on_message))
            .user_data(Arc::as_ptr(&self.0).cast_mut().cast())
    }
}

/// # Safety
/// `data` must be valid as Vulkan specifies, and `shared` must point to a live [`Shared`].
unsafe extern "system" fn on_message(
    _: vk::DebugUtilsMessageSeverityFlagsEXT,
    kind: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT<'_>,
    shared: *mut c_void,
) -> vk::Bool32 {
    // SAFETY: `data` is valid for this call, and the log outlives its messenger.
    let (data, shared) = unsafe { (&*data, &*shared.cast::<Shared>()) };
    // SAFETY: the strings in `data` are null or terminated, and its objects are counted.
    let (id, text) = unsafe { (data.message_id_name_as_c_str(), whole_text(data)) };
    // MoltenVK files its own warnings under VALIDATION. Version 1.4.2 sends one about blending
    // for every integer attachment, although blending is off there.
    if id == Some(c"mvk-warn") {
        return vk::FALSE;
    }
    // Layer 1.3.239 advises against copying from GENERAL, which `render.layouts` asks for.
    if kind == vk::DebugUtilsMessageTypeFlagsEXT::PERFORMANCE
        && text.ends_with("instead of GENERAL.")
    {
        return vk::FALSE;
    }
    let mut messages = shared
        .messages
        .lock()
        .unwrap_or_else(PoisonError::into_inner);
    if messages.len() < MOST_MESSAGES {
        if !shared.quiet.load(Ordering::Relaxed) {
            log::error!("{text}");
        }
        messages.push(text);
    }
    vk::FALSE
}

/// Older layers put a message's id and objects into its text; newer ones hand them over apart.
///
/// # Safety
/// The pointers in `data` must be valid.
unsafe fn whole_text(data: &vk::DebugUtilsMessengerCallbackDataEXT<'_>) -> String {
    let lossy = |text: Option<&CStr>| text.unwrap_or_default().to_string_lossy().into_owned();
    // SAFETY: both pointers are null, or point to terminated strings.
    let [text, id] =
        unsafe { [data.message_as_c_str(), data.message_id_name_as_c_str()] }.map(lossy);
    if text.contains(&format!("[ {id} ]")) {
        return text;
    }
    let objects: String = (0..data.object_count as usize)
        // SAFETY: `p_objects` holds `object_count` entries, each with a null or terminated name.
        .filter_map(|index| unsafe { (*data.p_objects.add(index)).object_name_as_c_str() })
        .map(|name| format!(" name = {},", name.to_string_lossy()))
        .collect();
    format!("Validation Error: [ {id} ]{objects} | {text}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_warnings_of_moltenvk_are_not_the_layers() {
        let log = ValidationLog::default();
        log.silence();
        let info = log.messenger_info();
        for id in [c"mvk-warn", c"mvk-error", c"SYNC-HAZARD-READ-AFTER-WRITE"] {
            let data = vk::DebugUtilsMessengerCallbackDataEXT::default().message_id_name(id);
            // SAFETY: `data` points only to a constant, and `log` is alive.
            unsafe {
                on_message(
                    info.message_severity,
                    info.message_type,
                    &data,
                    info.p_user_data,
                )
            };
        }
        let kept = log.take();
        assert_eq!(kept.len(), 2);
        assert!(kept[0].contains("mvk-error") && kept[1].contains("SYNC-HAZARD"));
    }
}
