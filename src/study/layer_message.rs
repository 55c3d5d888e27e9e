//! Reads the validation layer's messages.

use crate::plan::{Plan, SyncKind, Synchronisation};

const MOST_WINDOW_IMAGES: usize = 8;

/// The message that best shows `removed` to be missing: a hazard on one of its own resources,
/// or in the render pass that holds it. Any other message proves nothing about it, unless it is
/// a barrier on all memory.
pub(super) fn about<'a>(
    plan: &Plan,
    removed: &Synchronisation,
    messages: &'a [String],
) -> Option<&'a str> {
    let mut names = Vec::new();
    for subject in &removed.subjects {
        names.push(subject.name.clone());
        names.extend(subject.alias.map(|alias| plan.resource(alias).name.clone()));
        let mut users = plan.users(subject.resource, 0..plan.passes.len());
        if users.any(|(_, access)| access.is_presentation()) {
            names.extend((0..MOST_WINDOW_IMAGES).map(|index| format!("window {index}")));
        }
    }
    if removed.kind == SyncKind::SubpassDependency {
        names.push(plan.render_pass_name(plan.step_of(removed.place.pass())));
    } else if removed.global {
        names.extend(plan.resources.iter().map(|resource| resource.name.clone()));
    }
    let expected = format!("SYNC-HAZARD-{}", removed.hazard().name().to_uppercase());
    messages
        .iter()
        .map(String::as_str)
        .filter(|message| is_hazard_on(message, &names))
        .min_by_key(|message| !message.contains(&expected))
}

fn is_hazard_on(message: &str, names: &[String]) -> bool {
    // What comes after this is about the earlier access, which may be anybody's.
    let finding = ["Access info", "which was previously"]
        .into_iter()
        .fold(message, |text, end| text.split(end).next().unwrap_or(text));
    let is_named = |name: &String| {
        finding.contains(&format!("[{name}]")) || finding.contains(&format!("name = {name},"))
    };
    (finding.contains("SYNC-HAZARD") || finding.contains("A dependency between subpasses"))
        && names.iter().any(is_named)
}

/// A message less its header, its handles and its bookkeeping.
pub(crate) fn gist(message: &str) -> String {
    let body = message.splitn(3, " | ").last().unwrap_or(message);
    // Newer layers go on to explain, in further lines.
    let body = body.lines().next().unwrap_or(body);
    let (finding, details) = body.split_once(" Access info (").unwrap_or((body, ""));
    let finding = finding
        .split(" in VkCommandBuffer")
        .next()
        .unwrap_or(finding);
    let words = finding.trim_end_matches([',', '.']).split(' ');
    let words: Vec<&str> = words
        .map(|word| match word.find('[') {
            Some(name) if word.starts_with("0x") => &word[name..],
            _ => word,
        })
        .collect();
    let earlier = details
        .split(", ")
        .find_map(|detail| detail.strip_prefix("prior_usage: "));
    match earlier {
        Some(access) => format!("{}, after {access}.", words.join(" ")),
        None => words.join(" ") + ".",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HAZARD: &str = "Validation Error: [ SYNC-HAZARD-READ-AFTER-WRITE ] Object 0: handle = 0x2d, \
        name = bloom 0, type = VK_OBJECT_TYPE_IMAGE_VIEW; | MessageID = 0xe4 | vkCmdDispatch: Hazard \
        READ_AFTER_WRITE for VkImageView 0x2d[bloom 0], in VkCommandBuffer 0x56[frame 0]. Access info \
        (usage: SYNC_A, prior_usage: SYNC_B, renderpass: VkRenderPass 0x59[render pass: geometry]).";

    #[test]
    fn only_a_hazard_on_the_very_name_counts() {
        let counts = |message: &str, name: &str| is_hazard_on(message, &[name.to_owned()]);
        assert!(counts(HAZARD, "bloom 0"));
        assert!(!counts(HAZARD, "bloom"));
        assert!(!counts(HAZARD, "render pass: geometry"));
        assert!(!counts(&HAZARD.replace("SYNC-HAZARD", "VUID"), "bloom 0"));
    }

    #[test]
    fn a_newer_layer_is_understood_too() {
        let message = "Validation Error: [ SYNC-HAZARD-READ-AFTER-WRITE ] | vkCmdDraw(): reads \
            VkBufferView 0x2d[tile masks], which was previously written by vkCmdDispatch[cull].\nMore.";
        assert!(is_hazard_on(message, &["tile masks".to_owned()]));
        assert!(!is_hazard_on(message, &["cull".to_owned()]));
        assert!(gist(message).ends_with("written by vkCmdDispatch[cull]."));
    }

    #[test]
    fn the_gist_keeps_command_hazard_and_resource() {
        assert_eq!(
            gist(HAZARD),
            "vkCmdDispatch: Hazard READ_AFTER_WRITE for VkImageView [bloom 0], after SYNC_B."
        );
    }
}
