//! `draws` is what each way of submitting really makes.

use crate::common::Folder;

/// All 30 cubes and the plane are in view. Lighting is one more draw.
const SCENE: &str = r#"
camera = { position = [0, 9, 9], look_at = [0, 0, 0] }
object = [
    { scale = 0.3, position = [0, 0.3, 0], grid = { count = 30, spacing = 1, tint = true } },
    { mesh = "plane", scale = 4 },
]
light = [{ kind = "directional", direction = [1, -2, -1] }]
post = { dither = false }
"#;
const RENDERERS: &str = match cfg!(feature = "opengl") {
    true => "tiled,gl-matched",
    false => "tiled",
};

#[test]
fn both_apis_make_the_same_draws_and_the_same_picture() {
    let folder = Folder::with_scene(SCENE);
    let report = folder.json(&format!(
        "scene.toml --size 64x36 --frames 2 --renderers {RENDERERS} --pictures . \
         --sweep render.submission=instanced,direct,indirect,direct --sweep render.threads=1,1,1,4"
    ));
    let names = Vec::from_iter(RENDERERS.split(','));
    let cases = report["results"].as_array().unwrap().chunks(names.len());
    assert_eq!(cases.len(), 4);
    let expected = [[3, 3], [32, 32], [32, 3], [32, 32]];
    for (index, (rows, [draws, calls])) in cases.zip(expected).enumerate() {
        for (row, name) in rows.iter().zip(&names) {
            assert_eq!([&row["draws"], &row["draw_calls"]], [draws, calls], "{row}");
            let picture = |index| folder.read(&format!("{name}-{index}.png"));
            assert!(picture(index) == picture(0), "{row}");
        }
    }
}

#[test]
fn an_orbit_changes_what_is_in_view() {
    let folder = Folder::with_scene(SCENE);
    // The camera has its back to the objects until it has gone round its target.
    let scene = "scene.toml --size 32x32 --frames 1 --set render.submission=direct \
                 --set camera.position=[0,3,6] --set camera.look_at=[0,3,20]";
    for (orbit, draws) in [(0, 1), (180, 32)] {
        let report = folder.json(&format!("{scene} --renderers {RENDERERS} --orbit {orbit}"));
        for row in report["results"].as_array().unwrap() {
            assert_eq!(row["draws"], draws, "{row}");
        }
    }
}
