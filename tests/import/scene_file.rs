//! Reading, writing and changing scene files.

use std::path::Path;

use afterglow::glam::{Vec2, Vec3};
use afterglow::scene::{Effect, Exposure, Gamma, LightKind, MeshSource, SkySource};
use afterglow::{Result, Scene, Stage};

use crate::fixtures::{Folder, SQUARE, assert_fails};

const EVERY_FORM: &str = r#"version = 1

[camera]
position = [0.1, 2, 6]
look_at = [0, 0, 0]
fov = 50

[environment]
sky = ["a.png", "b.png", "c.png", "d.png", "e.png", "/elsewhere/f.png"]

[[object]]
mesh = "models/it's.obj"
scale = -2
grid = { count = 9, spacing = 2, tint = false }

[object.material]
stripes = 8
uv_scale = [1, 2]
diffuse_map = "builtin:bricks.png"

[[light]]
kind = "point"
intensity = 1000000000

[[swarm]]
count = 256

[post]
bloom = { strength = 0.3 }
exposure = "auto"
gamma = "srgb"
effects = ["blur5", { kind = "balance", rgb = [1, 0.5, 0.5] }, { kind = "kernel", weights = [[1, 0, -1]] }]
lut = "../grade.cube"
"#;

fn parse(text: &str) -> Result<Scene> {
    Scene::from_toml(text, Path::new("/scenes"))
}

#[test]
fn a_tidy_file_is_written_back_letter_for_letter() {
    let scene = parse(EVERY_FORM).unwrap();
    let object = &scene.objects[0];
    assert_eq!(
        object.mesh,
        MeshSource::File("/scenes/models/it's.obj".into())
    );
    assert_eq!(object.scale, Vec3::splat(-2.0));
    assert_eq!(object.material.uv_scale, Some(Vec2::new(1.0, 2.0)));
    assert_eq!(
        (scene.post.exposure, scene.post.gamma),
        (Exposure::Auto, Gamma::Srgb)
    );
    assert_eq!(
        scene.post.effects[2],
        Effect::Kernel(vec![vec![1.0, 0.0, -1.0]])
    );
    assert_eq!(scene.to_toml(Path::new("/scenes")).unwrap(), EVERY_FORM);
    assert_eq!(
        parse(&EVERY_FORM.replace("stripes = 8", "stripes = true")).unwrap(),
        scene
    );
    assert_eq!(parse("").unwrap(), Scene::default());
}

#[test]
fn built_in_scenes_and_models_survive_saving_anywhere() {
    let folder = Folder::new();
    let model = folder.write("Square.OBJ", SQUARE);
    for name in [Path::new("party"), Path::new("gallery"), &model] {
        let scene = Scene::open(name).unwrap();
        for directory in [folder.path(), Path::new("/elsewhere")] {
            let text = scene.to_toml(directory).unwrap();
            assert_eq!(Scene::from_toml(&text, directory).unwrap(), scene);
        }
    }
}

#[test]
fn a_file_may_come_from_any_editor_and_any_system() {
    let folder = Folder::new();
    let model = folder.write("Models/café.obj", SQUARE);
    let text = "[[object]]\nmesh = 'models\\café.obj'\n";
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let variants: [Vec<u8>; _] = [
        text.replace('\n', "\r").into(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.into(),
        encoding_rs::WINDOWS_1252.encode(text).0.into(),
    ];
    for bytes in variants {
        let scene = Scene::open(folder.write("scene.toml", bytes)).unwrap();
        assert_eq!(scene.objects[0].mesh, MeshSource::File(model.clone()));
    }
}

#[test]
fn a_fault_is_given_its_file_line_and_key() {
    let folder = Folder::new();
    for (text, pieces) in [
        (
            "[[light]]\ncolour = [1, 1, 1]",
            ["light.0.colour", "did you mean `color`"],
        ),
        ("\n[[objects]]", ["objects", "did you mean `object`"]),
        (
            "[post]\nbloom = { strenght = 1 }",
            ["post.bloom", "did you mean `strength`"],
        ),
        (
            "[render]\nlighting = 'Tiles'",
            ["render.lighting", "did you mean `tiled`"],
        ),
        (
            "[post]\neffects = ['greyscale']",
            ["post.effects", "did you mean `grayscale`"],
        ),
        ("[post]\neffects = ['balance']", ["post.effects", "rgb = "]),
        (
            "[post]\neffects = [{ kind = 'kernel', weights = [[1, 1]] }]",
            ["effects.0.weights", "odd"],
        ),
        (
            "[post]\nexposure = 'high'",
            ["post.exposure", "a number or \"auto\""],
        ),
        ("[post]\ntrail = 2", ["post.trail", "from 0 to 1, not 2"]),
        ("[post]\ntrail = 0,5", ["", ""]),
        ("\n[object]", ["object", "[[object]]"]),
        ("\nversion = 2", ["version", "reads version 1"]),
        ("[camera]\nfov = nan", ["camera.fov", "finite"]),
        (
            "[camera]\nfov = 'wide'",
            ["camera.fov", "expected a number"],
        ),
        (
            "[camera]\nposition = [1, 2]",
            ["camera.position", "3 numbers"],
        ),
        (
            "[camera]\nposition = [1, 2, 3, 4]",
            ["camera.position", "3 values, not 4"],
        ),
        (
            "[camera]\nlook_at = [0, 2, 6]",
            ["camera.look_at", "its own position"],
        ),
        (
            "[environment]\nsky = ['a.png']",
            ["environment.sky", "six faces"],
        ),
        (
            "[[object]]\nmesh = \"C:\\models\\a.obj\"",
            ["", "single quotes"],
        ),
        (
            "[[object]]\nscale = [1, 0, 1]",
            ["object.0.scale", "not be 0"],
        ),
        (
            "[[object]]\ngrid.count = 4000000000",
            ["object.0.grid.count", "limit of 1000000"],
        ),
        (
            "[[light]]\ncone = [40, 30]",
            ["light.0.cone", "inner angle"],
        ),
        (
            "[[light]]\nattenuation = [0, 0, 0]",
            ["light.0.attenuation", "over 0"],
        ),
        (
            "[[swarm]]\ncount = 262145",
            ["swarm.0.count", "limit of 262144"],
        ),
        ("[[swarm]]\ncount = -1", ["swarm.0.count", "whole number"]),
    ] {
        let result = Scene::open(folder.write("bad.toml", text));
        assert_fails(result, &[&["bad.toml: line 2: "], &pieces[..]].concat());
    }
    assert_fails(Scene::open("prty"), &["prty", "did you mean `party`"]);
    assert_fails(Scene::open("absent.toml"), &["absent.toml", "cannot read"]);
    assert_fails(Scene::open("model.fbx"), &["model.fbx", ".glb"]);
}

#[test]
fn set_reaches_any_key() {
    let mut scene = parse(EVERY_FORM).unwrap();
    for assignment in [
        "swarm.0.count=4096",
        "light.1.kind=spot",
        "light.1.position.1 = 3",
        "object.0.scale=[1, 2, 3]",
        "object.0.grid=",
        "object.1.material.opacity=0.5",
        "environment.sky=dusk",
        "post.effects=[blur, invert]",
        "post.effects.2=sobel",
        "post.effects.0=",
        "post.exposure=2",
        "post.lut=my grade.cube",
    ] {
        scene.set(assignment).unwrap();
    }
    assert_eq!(scene.swarms[0].count, 4096);
    assert_eq!(
        (scene.lights[1].kind, scene.lights[1].position.y),
        (LightKind::Spot, 3.0)
    );
    assert_eq!(
        (scene.objects[0].scale.z, scene.objects[0].grid),
        (3.0, None)
    );
    assert_eq!(scene.objects[1].material.opacity, Some(0.5));
    assert_eq!(
        scene.environment.sky,
        Some(SkySource::BuiltIn("dusk".into()))
    );
    assert_eq!(scene.post.effects, [Effect::Invert, Effect::Sobel]);
    assert_eq!(scene.post.exposure, Exposure::Fixed(2.0));
    assert_eq!(
        scene.post.lut,
        Some(std::path::absolute("my grade.cube").unwrap())
    );

    let mut empty = Scene::default();
    empty.set("camera.fov=30").unwrap();
    empty.set("post.effects=edges").unwrap();
    assert_eq!(
        (empty.camera.unwrap().fov, empty.post.effects),
        (30.0, vec![Effect::Edges])
    );
}

#[test]
fn a_bad_set_changes_nothing() {
    let mut scene = Scene::default();
    for (assignment, piece) in [
        ("render.sao=true", "did you mean `ssao`"),
        ("swarm.3.count=1", "index up to 0"),
        ("swarm.count=1", "index up to 0"),
        ("render.ssao=maybe", "boolean"),
        ("post.trail.x=1", "no parts"),
        ("camera.position=[1, 2, 3, 4]", "length 4"),
        ("render.ssao", "KEY=VALUE"),
    ] {
        assert_fails(scene.set(assignment), &[assignment, piece]);
    }
    assert_eq!(scene, Scene::default());
    scene.set("post.bloom.levels=11").unwrap();
    assert_fails(Stage::load(&scene), &["post.bloom.levels", "from 1 to 10"]);
}
