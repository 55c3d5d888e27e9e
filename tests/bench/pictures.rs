//! The OpenGL renderers against `tiled`, which other tests check against the CPU.

use image::{Rgb, RgbImage};

use crate::common::Folder;

/// The same shaders on the same driver differ by rounding alone.
const MATCHED: (&str, f64) = ("gl-matched", 55.0);
/// Its G-buffer rounds positions to half floats and albedo to linear bytes.
const TEXTBOOK: (&str, f64) = ("gl-textbook", 42.0);

const SCENE: &str = r#"
camera = { position = [1, 3, 5], look_at = [0, 0.5, 0] }
environment = { background = [0.02, 0.03, 0.1] }
render = { lod = false }
post = { dither = false }
object = [
    { mesh = "sphere", fit = 1.5, position = [-1, 0, 0], material = { shininess = 64 } },
    { mesh = "cube", fit = 1, position = [1.2, 0, 0.5], rotation = [0, 30, 0] },
    { mesh = "plane", scale = 3 },
    { mesh = "cube", fit = 0.3, position = [0, 0, 2], grid = { count = 4, spacing = 0.6, tint = true } },
]
light = [{ position = [0, 2, 1.5], direction = [-0.2, -1, -0.6], intensity = 8, range = 4, attenuation = [1, 0.5, 1] }]
swarm = [{ count = 12, radius = 1.5, height = [0.2, 1], range = 1.5, intensity = 2 }]
"#;

fn psnr(a: &RgbImage, b: &RgbImage) -> f64 {
    let pairs = a.iter().zip(b.iter());
    let squares: u64 = pairs.map(|(a, b)| u64::from(a.abs_diff(*b)).pow(2)).sum();
    (10.0 * (65025.0 * a.len() as f64 / squares as f64).log10()).min(100.0)
}

/// Each of `renderers` must draw every value of the sweep as `tiled` does. The values must
/// differ by more than that tolerance, or the test would show nothing.
fn compare(folder: &Folder, renderers: &[(&str, f64)], arguments: &str) {
    let names: Vec<_> = renderers.iter().map(|(name, _)| *name).collect();
    let list = names.join(",");
    let report = folder.json(&format!(
        "scene.toml --size 131x75 --time 2 --frames 1 --pictures . --renderers tiled,{list} {arguments}"
    ));
    assert!(
        !report["notes"].to_string().contains("switched off"),
        "{report}"
    );
    let picture = |name: &str, index: usize| {
        let path = folder.path(&format!("{name}-{index}.png"));
        image::open(path).unwrap().into_rgb8()
    };
    let cases = report["results"]
        .as_array()
        .unwrap()
        .chunks(1 + renderers.len());
    for (index, rows) in cases.enumerate() {
        let (tiled, sweep) = (picture("tiled", index), &rows[0]["sweep"]);
        for (&(name, least), row) in renderers.iter().zip(&rows[1..]) {
            let found = psnr(&picture(name, index), &tiled);
            assert!(found >= least, "{name} at {sweep}: {found:.1} dB");
            assert!(
                (found - row["psnr_db"].as_f64().unwrap()).abs() < 1e-6,
                "{row}"
            );
            for other in 0..index {
                let apart = psnr(&picture("tiled", other), &tiled);
                assert!(
                    apart < least,
                    "{sweep} looks like value {other}: {apart:.1} dB"
                );
            }
        }
    }
}

fn compare_both(arguments: &str) {
    compare(&Folder::with_scene(SCENE), &[MATCHED, TEXTBOOK], arguments);
}

#[test]
fn every_kind_of_light() {
    compare_both(
        "--sweep light.0.kind=point,spot,spot,directional --sweep light.0.cone=[20,30],[20,30],[60,85],[20,30] \
         --sweep light.0.intensity=8,8,8,1",
    );
}

#[test]
fn the_camera_inside_a_light_and_a_light_behind_it() {
    compare_both(
        "--set light.0.range=12 --set light.0.intensity=20 --sweep light.0.position=[1,3,4.9],[2,4,8]",
    );
}

#[test]
fn markers_and_a_scene_without_local_lights() {
    compare_both(
        "--set light.0.kind=directional --set light.0.intensity=0.3 \
         --sweep swarm.0.count=0,40,40 --sweep swarm.0.markers=false,false,true",
    );
}

#[test]
fn mirrored_striped_and_two_sided_objects() {
    compare_both(
        "--sweep object.1.scale=1,[-1.5,1,0.5],1,1 --sweep object.0.material.stripes=0,0,4,0 \
         --set object.2.material.two_sided=true --sweep object.2.rotation=[0,0,0],[0,0,0],[0,0,0],[170,0,0]",
    );
}

#[test]
fn diffuse_and_specular_maps() {
    let folder = Folder::with_scene(SCENE);
    let uneven = RgbImage::from_fn(16, 8, |x, y| {
        Rgb([16 * x as u8, 32 * y as u8, 255 * u8::from(x < 5)])
    });
    uneven.save(folder.path("uneven.png")).unwrap();
    RgbImage::from_pixel(1, 1, Rgb([255; 3]))
        .save(folder.path("white.png"))
        .unwrap();
    compare(
        &folder,
        &[MATCHED, TEXTBOOK],
        "--set object.2.material.uv_scale=[2,1] --set object.2.material.shininess=4 \
         --sweep object.2.material.diffuse_map=white.png,uneven.png,uneven.png \
         --sweep object.2.material.specular_map=white.png,white.png,uneven.png",
    );
}

#[test]
fn both_bloom_methods() {
    compare_both(
        "--set post.bloom.threshold=0.5 --sweep post.bloom.strength=0,1,2,1,1 \
         --sweep post.bloom.method=pyramid,pyramid,gaussian,gaussian,gaussian \
         --sweep post.bloom.passes=10,10,10,1,10 --sweep post.bloom.extract=excess,excess,excess,excess,luminance",
    );
}

#[test]
fn every_tone_map_and_gamma() {
    compare_both(
        "--set post.exposure=1.5 --sweep post.tonemap=aces,reinhard,exposure,agx,none,none \
         --sweep post.gamma=2.2,2.2,2.2,2.2,srgb,1.5",
    );
}

#[test]
fn matched_has_the_whole_pyramid_and_levels_of_detail() {
    compare(
        &Folder::with_scene(SCENE),
        &[MATCHED],
        "--set post.bloom.strength=2 --set post.bloom.threshold=0.5 --set post.bloom.width=10 \
         --sweep post.bloom.levels=1,4,4 --sweep render.lod=false,false,true",
    );
}

#[test]
fn matched_drops_no_light_of_very_many() {
    compare(
        &Folder::with_scene(SCENE),
        &[MATCHED],
        "--set swarm.0.range=0.3 --set swarm.0.intensity=0.02 --sweep swarm.0.count=24000,52000",
    );
}

#[test]
fn other_features_are_switched_off_on_all_sides() {
    let folder = Folder::with_scene("");
    // `gl-textbook` has no levels of detail, and at this size they would hide all else.
    let report = folder.json("gallery --size 96x54 --frames 1 --set render.lod=false --renderers tiled,gl-matched,gl-textbook");
    let notes = report["notes"].to_string();
    for feature in [
        "the sky",
        "shadows",
        "SSAO",
        "normal maps",
        "transparency",
        "one glow",
    ] {
        assert!(notes.contains(feature), "{feature}: {notes}");
    }
    for row in report["results"].as_array().unwrap() {
        assert!(row["psnr_db"].as_f64().unwrap() > 35.0, "{row}");
    }
}

#[test]
fn an_empty_scene_of_one_pixel() {
    let folder = Folder::with_scene("environment = { background = [0.2, 0.3, 0.4] }");
    let report = folder.json("scene.toml --size 1x1 --frames 1 --renderers gl-matched,gl-textbook");
    assert_eq!(
        [0, 1].map(|row| report["results"][row]["psnr_db"].as_f64().unwrap() > 48.0),
        [true; 2]
    );
}
