//! Files that cannot be judged.

use afterglow::FrameFile;

use crate::common::Folder;
use crate::rules::frame;

#[track_caller]
fn refused(text: &str, words: &[&str]) {
    let error = FrameFile::parse("bad.toml", text).unwrap_err().to_string();
    assert!(
        words.iter().all(|word| error.contains(word)),
        "{words:?} in {error}"
    );
}

#[test]
fn a_slip_gets_its_line_and_a_suggestion() {
    for (step, meant) in [
        (
            "barrier = 'x', src_stage = 'VK_PIPELINE_STAGE_2_COMPUTE_SHADR_BIT'",
            "COMPUTE_SHADER",
        ),
        (
            "barrier = 'x', dst_access = ['SHADER_STORAGE_REED']",
            "SHADER_STORAGE_READ",
        ),
        (
            "barrier = 'a', layout = ['UNDEFINED', 'COLOUR_ATTACHMENT_OPTIMAL']",
            "COLOR_ATTACHMENT_OPTIMAL",
        ),
        ("barrier = 'x', src_stages = 'COPY'", "src_stage"),
        ("barier = 'x'", "barrier"),
        ("raster = 'p', uses.a = 'colour'", "color"),
    ] {
        refused(
            &frame(true, &["compute = 'first'", step]),
            &["bad.toml: line 6: ", &format!("did you mean `{meant}`")],
        );
    }
    let misspelt = "version = 1\nresources.particles = 'buffer'\n[[step]]\nbarrier = 'particels'";
    refused(misspelt, &["line 4", "did you mean `particles`"]);
    refused(
        "version = 1\n[resources]\n\na = 'R8G8B8A8_UNROM'",
        &["line 4", "`R8G8B8A8_UNORM`"],
    );
}

#[test]
fn what_the_model_cannot_express_is_refused_by_name() {
    for (step, name) in [
        ("compute = 'p', queue = 1", "several queues"),
        ("barrier = 'x', dst_queue_family = 1", "ownership transfers"),
        ("set_event = 'e'", "events"),
        ("barrier = 'a', mip_levels = [0, 1]", "subresource ranges"),
        (
            "barrier = 'x', src_stage = 'VK_PIPELINE_STAGE_2_MESH_SHADER_BIT_EXT'",
            "MESH_SHADER",
        ),
        (
            "raster = 'p', uses.a = ['color', 'sampled']",
            "feedback loops",
        ),
        (
            "render_pass = 'r' }, { subpass = 'p' }, { dependency = ['p', 'p']",
            "self-dependencies",
        ),
    ] {
        refused(&frame(true, &[step]), &["line 5", "cannot judge", name]);
    }
}

#[test]
fn a_use_must_fit_its_step_and_its_resource() {
    for (step, cause) in [
        ("compute = 'p', uses.a = 'color'", "only a raster step"),
        ("raster = 'p', uses.a = 'vertex'", "needs a buffer"),
        ("raster = 'p', uses.z = 'color'", "colour format"),
        (
            "barrier = 'x', layout = ['UNDEFINED', 'GENERAL']",
            "is a buffer",
        ),
        ("present = 'a'", "acquired"),
        ("subpass = 'p'", "render_pass"),
    ] {
        refused(&frame(true, &[step]), &["line 5", cause]);
    }
}

#[test]
fn the_limits_are_stated() {
    refused(
        &frame(true, &["compute = 'p'"; 2001]),
        &["at most 2000 passes"],
    );
    refused(
        &frame(true, &["barrier = 'x'"; 10_001]),
        &["at most 10000 steps"],
    );
    let folder = Folder::new();
    folder.write("big.toml", vec![b' '; (8 << 20) + 1]);
    folder
        .run("check big.toml")
        .fails(1, &["big.toml", "at most"]);
}

#[test]
fn a_file_that_is_no_frame_file_is_named() {
    let folder = Folder::new();
    folder.write("later.toml", "version = 2");
    folder.write("broken.toml", "version = 1\n[[step");
    folder
        .run("check later.toml")
        .fails(1, &["later.toml", "version = 1"]);
    folder
        .run("check broken.toml --json")
        .fails(1, &["broken.toml: line 2"]);
    folder.run("check absent.toml").fails(1, &["absent.toml"]);
    folder
        .run("check later.toml -o page.png")
        .fails(2, &[".html"]);
}
