//! Bad files: an error that names them, or one warning.

use std::cell::RefCell;
use std::path::Path;

use afterglow::scene::{Effect, LightKind, Lighting};
use afterglow::{Loader, Result, Scene, Stage};
use serde_json::json;

use crate::fixtures::{Folder, Gltf, SQUARE, assert_fails, texels};

thread_local!(static WARNINGS: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) });

struct Recorder;

impl log::Log for Recorder {
    fn enabled(&self, _: &log::Metadata) -> bool {
        true
    }

    fn log(&self, record: &log::Record) {
        WARNINGS.with_borrow_mut(|all| all.push(record.args().to_string()));
    }

    fn flush(&self) {}
}

fn load(path: &Path) -> Result<Stage> {
    Stage::load(&Scene::open(path)?)
}

/// Loading twice with one loader must succeed and give one warning in all.
#[track_caller]
fn assert_warns_once(path: &Path, piece: &str) {
    // Another test may have set it already.
    let _ = log::set_logger(&Recorder);
    log::set_max_level(log::LevelFilter::Warn);
    WARNINGS.take();
    let (scene, mut loader) = (Scene::open(path).unwrap(), Loader::default());
    for _ in 0..2 {
        loader.load(&scene).unwrap();
    }
    let warnings = WARNINGS.take();
    assert!(
        matches!(&warnings[..], [one] if one.contains(piece)),
        "{warnings:?}"
    );
}

#[test]
fn what_a_model_can_do_without_is_one_warning() {
    let folder = Folder::new();
    let obj = |more: &str| folder.write("a.obj", format!("{more}\n{SQUARE}"));
    assert_warns_once(
        &obj("mtllib gone.mtl\nusemtl a\nmtllib gone.mtl"),
        "gone.mtl",
    );
    assert_warns_once(&obj("usemtl brass"), "brass");
    assert_warns_once(&obj("curv 0 1 1 2\nf 1 2"), "line 1: a curve");
    assert_warns_once(
        &obj("f 1/9 2/9 3/9\nvt nan 0"),
        "line 1: a texture coordinate",
    );
    assert_warns_once(&obj("vn 0 0 -1.#IND"), "line 1: a normal");
    assert_warns_once(&obj("v 0 0 0 1 inf 0"), "line 1: a vertex colour");
    assert_warns_once(&folder.square("Kd inf 0 0\nKs nan"), "square.mtl: line 2");
    assert_warns_once(
        &folder.square("map_Kd gone.png\nmap_Ks gone.png"),
        "gone.png",
    );
    folder.write("torn.png", b"\x89PNG\r\n\x1a\n");
    assert_warns_once(&folder.square("map_Kd torn.png"), "torn.png");

    let mut file = Gltf::square();
    file.texture(&texels(1, [[0; 4]]), json!({}));
    file.json["images"] = json!([{ "uri": "lost.png" }]);
    file.json["materials"][0]["emissiveTexture"] = json!({ "index": 0 });
    assert_warns_once(&folder.write("a.glb", file.glb()), "lost.png");

    let mut file = Gltf::square();
    file.primitive()["attributes"]["NORMAL"] = json!(file.floats(&[[f32::NAN; 3]; 4]));
    assert_warns_once(&folder.write("a.glb", file.glb()), "normals are not finite");

    let mut file = Gltf::square();
    file.json["extensionsUsed"] = json!([
        "KHR_materials_sheen",
        "KHR_xmp_json_ld",
        "ACME_fur",
        "KHR_texture_transform"
    ]);
    file.json["materials"][0]["extensions"] = json!({ "KHR_materials_clearcoat": {} });
    let names = "without `ACME_fur`, `KHR_materials_clearcoat`, `KHR_materials_sheen`, so";
    assert_warns_once(&folder.write("a.glb", file.glb()), names);
}

#[test]
fn a_bad_obj_is_given_its_line() {
    let folder = Folder::new();
    for (last_line, piece) in [
        ("f 1 2 5\n", "vertex index 5"),
        ("f 1 2 -5\n", "vertex index -5"),
        ("f 0 1 2\n", "vertex index 0"),
        ("f 1 2 x\n", "`x`"),
        ("f 1 2", "middle of a face"),
        ("v 1 2", "more than 2 numbers"),
        ("v 1 nan 2\n", "`nan` is not a finite number"),
        ("v 1 2 1e39\n", "finite"),
    ] {
        let path = folder.write("bad.obj", format!("{SQUARE}{last_line}"));
        assert_fails(load(&path), &["bad.obj", "line 11", piece]);
    }
    for empty in ["", "v 0 0 0\nf 1 1 1\n"] {
        assert_fails(
            load(&folder.write("empty.obj", empty)),
            &["empty.obj", "no triangles"],
        );
    }
}

#[test]
fn a_bad_gltf_is_refused_with_its_cause() {
    let folder = Folder::new();
    let refuse = |piece: &str, damage: &dyn Fn(&mut Gltf)| {
        let mut file = Gltf::square();
        damage(&mut file);
        assert_fails(
            load(&folder.write("bad.glb", file.glb())),
            &["bad.glb", piece],
        );
    };
    refuse("requires `ACME_fur`", &|file| {
        file.json["extensionsRequired"] = json!(["ACME_fur"])
    });
    refuse("minVersion is `2.1`", &|file| {
        file.json["asset"] = json!({ "version": "2.1", "minVersion": "2.1" })
    });
    refuse("only glTF 2", &|file| {
        file.json["asset"]["version"] = json!("1.0")
    });
    refuse("cycle", &|file| {
        file.nodes(&[0], json!([{ "children": [1] }, { "children": [0] }]))
    });
    refuse("cycle", &|file| {
        file.nodes(&[0], json!([{ "children": [1] }, { "children": [1] }]))
    });
    refuse("node depth", &|file| {
        let chain = (1..2000).map(|child| json!({ "children": [child] }));
        file.nodes(&[0], chain.chain([json!({ "mesh": 0 })]).collect());
    });
    refuse("accessor index 9", &|file| {
        file.primitive()["attributes"]["POSITION"] = json!(9)
    });
    refuse("past the end", &|file| {
        file.json["accessors"][0]["count"] = json!(u64::MAX)
    });
    refuse("index 7 is out of range", &|file| file.bytes[128] = 7);
    refuse("not finite", &|file| {
        file.bytes[..4].copy_from_slice(&f32::NAN.to_le_bytes())
    });
    refuse("no triangles", &|file| file.nodes(&[], json!([])));
    refuse("lights but nothing to draw", &|file| {
        file.nodes(&[], json!([]));
        file.light(json!({ "type": "point" }), [0.0; 3]);
    });

    let file = Gltf::square();
    let (glb, text) = (file.glb(), file.text(None));
    for length in [4, 11, 30, glb.len() - 1] {
        assert_fails(
            load(&folder.write("cut.glb", &glb[..length])),
            &["cut.glb", "cut short"],
        );
    }
    assert_fails(
        load(&folder.write("cut.gltf", &text[..200])),
        &["cut.gltf", "at line"],
    );
    let apart = folder.write("apart.gltf", file.text(Some("data.bin")));
    assert_fails(load(&apart), &["apart.gltf", "cannot find `data.bin`"]);
    folder.write("data.bin", &file.bytes[..40]);
    assert_fails(load(&apart), &["data.bin", "cut short"]);
}

#[test]
fn a_file_that_the_scene_names_must_be_usable() {
    let folder = Folder::new();
    folder.image("dot.png", texels(1, [[0; 4]]));
    folder.image("wide.png", texels(2, [[0; 4]; 2]));
    folder.write("text.hdr", "no image");
    folder.write("short.cube", "LUT_3D_SIZE 2\n0 0 0\n");
    let faces = format!("environment.sky = [{}'wide.png']", "'dot.png', ".repeat(5));
    for (text, pieces) in [
        ("[[object]]\nmesh = 'gone.obj'", ["object.0", "gone.obj"]),
        (
            "[[object]]\nmesh = 'rabit'",
            ["object.0", "did you mean `rabbit`"],
        ),
        (
            "[[object]]\nmaterial.normal_map = 'gone.png'",
            ["material.normal_map", "gone.png"],
        ),
        ("[[light]]\nattenuation = [1, 0, 0]", ["light.0", "`range`"]),
        ("environment.sky = 'dawn'", ["environment.sky", "dusk"]),
        (
            "environment.sky = 'text.hdr'",
            ["environment.sky", "text.hdr"],
        ),
        (&faces, ["wide.png", "squares of one size"]),
        ("post.lut = 'wide.png'", ["wide.png", "N*N wide"]),
        ("post.lut = 'short.cube'", ["short.cube", "line 2"]),
    ] {
        assert_fails(load(&folder.write("scene.toml", text)), &pieces);
    }
}

#[test]
fn what_is_too_large_is_refused_before_it_is_read() {
    let folder = Folder::new();
    // The header of a TGA of 60,000 by 60,000 pixels, and nothing else.
    let [low, high] = 60_000_u16.to_le_bytes();
    folder.write(
        "vast.tga",
        [
            0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, low, high, low, high, 24, 0,
        ],
    );
    assert_fails(
        load(&folder.square("map_Kd vast.tga")),
        &["vast.tga", "over the limit"],
    );

    let path = folder.write("vast.obj", "");
    let file = std::fs::File::options().write(true).open(&path).unwrap();
    file.set_len((2 << 30) + 1).unwrap();
    assert_fails(load(&path), &["vast.obj", "over the limit"]);
}

#[test]
fn only_a_near_name_is_suggested_and_a_non_breaking_space_is_named() {
    let message = |text: &str| {
        let loaded = load(&Folder::new().write("a.toml", text));
        format!("{:#}", loaded.err().unwrap())
    };
    for far in ["", "teapot", "x"] {
        let message = message(&format!("[[object]]\nmesh = '{far}'"));
        assert!(
            message.contains("known: plane") && !message.contains("did you"),
            "{message}"
        );
    }
    for text in [
        "[[object]]\nfit\u{a0}= 2",
        "[[object]]\nmesh = 'cube\u{a0}'",
    ] {
        assert!(message(text).contains("non-breaking space"), "{text}");
    }
    assert_fails(
        Scene::default().set("time=\u{a0}1\u{a0}0"),
        &["non-breaking space"],
    );
    let json = Gltf::square().text(None).replacen(": ", ":\u{a0}", 1);
    assert_fails(
        load(&Folder::new().write("a.gltf", json)),
        &["non-breaking space"],
    );
}

#[test]
fn built_in_names_are_taken_in_any_letter_case() {
    assert_eq!(Scene::open("Party").unwrap(), Scene::open("party").unwrap());
    let text =
        "environment.sky = 'DUSK'\nrender.lighting = 'Stencil'\npost.lut = 'Builtin:Warm.PNG'
        [[object]]\nmesh = 'Cube'\n[[light]]\nkind = \"Spot\"";
    let mut scene = load(&Folder::new().write("a.toml", text))
        .unwrap()
        .scene()
        .clone();
    assert_eq!(
        (scene.render.lighting, scene.lights[0].kind),
        (Lighting::Stencil, LightKind::Spot)
    );
    scene.set("post.effects=[Blur, INVERT]").unwrap();
    assert_eq!(scene.post.effects, [Effect::Blur, Effect::Invert]);
}
