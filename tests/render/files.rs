//! The files that the command writes.

use afterglow::Scene;

use crate::common::Folder;
use crate::raster::Raster;
use crate::reference::Expected;
use crate::reference::post::develop;
use crate::rig::{variants, with};
use crate::room::{EACH_KIND, SIZE, room};

fn moving_room() -> Scene {
    let swarm = "swarm.0={ count = 12, radius = 2, height = [0.5, 2], range = 3 }";
    with(&room(EACH_KIND), &[swarm, "post.exposure=0.7"])
}

fn render(scene: &Scene, options: &str, name: &str) -> Raster {
    let (folder, [width, height]) = (Folder::new(), SIZE);
    folder.write("scene.toml", scene.to_toml(&folder.path("")).unwrap());
    let arguments = format!("render scene.toml --validate --size {width}x{height} {options}");
    assert_eq!(folder.run(&arguments).succeeds(), "");
    Raster::open(&folder.path(name))
}

#[test]
fn the_exr_of_every_mode_holds_radiance_before_post_processing() {
    let scene = with(
        &moving_room(),
        &["post.bloom.strength=2", "post.effects=[invert]"],
    );
    let expected = Expected::radiance(&scene, SIZE, 1.5);
    for (name, scene) in variants(&scene) {
        let last = render(&scene, "--time 1 --fps 4 --frames 0..3 -o %d.exr", "2.exr");
        expected.assert_matches(&last, &name);
    }
}

#[test]
fn an_hdr_file_holds_radiance_to_its_shared_exponent() {
    let [exr, hdr] =
        ["out.exr", "out.hdr"].map(|name| render(&moving_room(), &format!("-o {name}"), name));
    let error = hdr.zip(&exr, |hdr, exr| (hdr - exr).abs() / exr.max_element());
    assert!(
        exr.peak() > 1.0 && error.peak() <= 1.0 / 128.0,
        "{}",
        error.peak()
    );
}

#[test]
fn png_and_jpeg_hold_the_finished_picture() {
    let scene = moving_room();
    let [exr, png, jpeg] =
        ["out.exr", "out.png", "out.jpg"].map(|name| render(&scene, &format!("-o {name}"), name));
    let expected = develop(&exr, &scene.post);
    png.assert_within_two_levels(&expected, "png");
    assert!(jpeg.psnr(&expected) > 33.0, "{} dB", jpeg.psnr(&expected));
}

#[test]
fn set_and_model_change_the_picture_as_the_scene_file_would() {
    let folder = Folder::new();
    let square = folder.write(
        "square.obj",
        "v -1 0 1\nv 1 0 1\nv 1 0 -1\nv -1 0 -1\nf 1 2 3 4\n",
    );
    let changes = [
        "light.0.intensity=9",
        "object.0.material.specular=0",
        "object.0.material.diffuse=[0.5,0.4,0.3]",
    ];
    let expected = Expected::radiance(&with(&moving_room(), &changes), SIZE, 0.0);
    let options = format!(
        "--model {} --set {} --lighting stencil -o out.exr",
        square.display(),
        changes.join(" --set ")
    );
    let other = with(&moving_room(), &["object.0.mesh=sphere"]);
    expected.assert_matches(&render(&other, &options, "out.exr"), "overridden");
}
