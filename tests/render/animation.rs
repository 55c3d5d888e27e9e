//! glTF animation, against the same models placed where the formulas put them.

use std::f32::consts::FRAC_1_SQRT_2;

use afterglow::{Scene, Stage};
use serde_json::{Value, json};

use crate::antialiasing::ghost_levels;
use crate::common::Folder;
use crate::fixtures::{Gltf, assert_fails};
use crate::raster::{Raster, Size};
use crate::rig::{PICTURE, RADIANCE, Rig, modes, scene, with};

const SIZE: Size = [96, 72];

/// Adds a channel to the file's one animation.
pub fn animate(
    file: &mut Gltf,
    (node, path): (usize, &str),
    interpolation: &str,
    times: &[f32],
    values: &[f32],
) {
    let (kind, width) = match path {
        "rotation" => ("VEC4", 4),
        "weights" => ("SCALAR", 1),
        _ => ("VEC3", 3),
    };
    let input = file.accessor(bytemuck::cast_slice(times), 5126, "SCALAR", times.len());
    let output = file.accessor(
        bytemuck::cast_slice(values),
        5126,
        kind,
        values.len() / width,
    );
    if file.json["animations"].is_null() {
        file.json["animations"] = json!([{ "name": "wave", "samplers": [], "channels": [] }]);
    }
    let animation = &mut file.json["animations"][0];
    let sampler = animation["samplers"].as_array().unwrap().len();
    let mut push = |list: &str, item: Value| animation[list].as_array_mut().unwrap().push(item);
    push(
        "samplers",
        json!({ "input": input, "output": output, "interpolation": interpolation }),
    );
    push(
        "channels",
        json!({ "sampler": sampler, "target": { "node": node, "path": path } }),
    );
}

/// The model before a wall, on which it casts a shadow.
fn staged(folder: &Folder, name: &str, file: &Gltf) -> Scene {
    let path = folder.write(name, file.text(None));
    let mut scene = scene(&format!(
        "camera = {{ position = [0, 0.5, 9], look_at = [0, 0, 0] }}
         object = [{{ mesh = '{}' }}, {{ mesh = 'plane', scale = 12, rotation = [90, 0, 0], position = [0, 0, -3] }}]
         light = [{{ position = [3, 3, 6], intensity = 40, range = 25, shadow = true }}]
         render.shadow_size = 512
         post.dither = false",
        path.display()
    ));
    if !file.json["animations"].is_null() {
        scene.set("object.0.animation=wave").unwrap();
    }
    scene
}

#[track_caller]
fn assert_alike(rendered: &Raster, expected: &Raster, name: &str) {
    let pixels = rendered.pixels.iter().zip(&expected.pixels);
    let wrong = pixels
        .filter(|(a, b)| (*a - *b).abs().cmpgt(0.04 * *b + 0.002).any())
        .count();
    assert!(
        wrong <= 12,
        "{name}: {wrong} pixels; see {:?} and {:?}",
        rendered.keep("rendered"),
        expected.keep("expected")
    );
}

/// Holds `animated` at `time` to `still`, and makes sure that its rest pose is another.
#[track_caller]
fn check(rig: &mut Rig, animated: &Gltf, time: f64, still: &Gltf) {
    let folder = Folder::new();
    let (scene, expected) = (
        staged(&folder, "animated.gltf", animated),
        staged(&folder, "still.gltf", still),
    );
    let expected = rig.radiance(&expected, SIZE);
    assert_alike(
        &rig.frames(&scene, SIZE, RADIANCE, &[0.0, time]).remove(1),
        &expected,
        &format!("at {time} s"),
    );
    assert!(
        rig.radiance(&with(&scene, &["object.0.animation="]), SIZE)
            .psnr(&expected)
            < 35.0
    );
}

fn square_at(mut node: Value) -> Gltf {
    let mut file = Gltf::square();
    node["mesh"] = json!(0);
    file.nodes(&[0], json!([node]));
    file
}

#[test]
fn keys_are_stepped_interpolated_and_looped() {
    let mut rig = Rig::new();
    let linear = [-2.0, 0.0, 0.0, 2.0, 1.0, 0.0, 0.0, 0.0, 0.0];
    // In-tangent, value and out-tangent, twice.
    let cubic = [
        9.0, 9.0, 9.0, -2.0, 0.0, 0.0, 0.0, 4.0, 0.0, 2.0, 0.0, 0.0, 2.0, 0.0, 0.0, 9.0, 9.0, 9.0,
    ];
    for (interpolation, times, values, time, place) in [
        ("STEP", &[1.0, 3.0, 4.0][..], &linear[..], 3.5, [2.0, 1.0]),
        ("LINEAR", &[1.0, 3.0, 4.0], &linear, 0.5, [-2.0, 0.0]),
        ("LINEAR", &[1.0, 3.0, 4.0], &linear, 10.5, [1.0, 0.75]),
        // At a quarter, Hermite's weights are 27/32, 9/64, 5/32 and -3/64, the tangents' times the 2 s.
        ("CUBICSPLINE", &[0.0, 2.0], &cubic, 0.5, [-1.5625, 1.125]),
    ] {
        let mut file = Gltf::square();
        animate(&mut file, (0, "translation"), interpolation, times, values);
        check(
            &mut rig,
            &file,
            time,
            &square_at(json!({ "translation": [place[0], place[1], 0] })),
        );
    }
}

#[test]
fn a_rotation_takes_the_short_way_at_an_even_pace_and_carries_its_children() {
    let tree = |rotation: [f32; 4]| {
        let mut file = Gltf::square();
        file.nodes(&[0], json!([{ "rotation": rotation, "children": [1] }, { "mesh": 0, "translation": [2, 0, 0] }]));
        file
    };
    let about_z = |degrees: f32| glam::Quat::from_rotation_z(degrees.to_radians()).to_array();
    let mut file = tree(about_z(0.0));
    animate(
        &mut file,
        (0, "rotation"),
        "LINEAR",
        &[0.0, 4.0],
        &[about_z(0.0), about_z(160.0).map(|part| -part)].concat(),
    );
    check(&mut Rig::new(), &file, 1.0, &tree(about_z(40.0)));
}

#[test]
fn a_node_may_grow_from_nothing_and_may_mirror() {
    let mut file = square_at(json!({ "scale": [0, 0, 0] }));
    animate(
        &mut file,
        (0, "scale"),
        "LINEAR",
        &[0.0, 2.0],
        &[0.0, 0.0, 0.0, -4.0, 2.0, 2.0],
    );
    let mut still = square_at(json!({ "scale": [-2, 1, 1] }));
    for file in [&mut file, &mut still] {
        file.root(json!({ "mesh": 0, "translation": [-3, -2, 0] }));
    }
    check(&mut Rig::new(), &file, 1.0, &still);
}

/// The square with these corners, and one normal at its foot and another at its head.
fn quad(corners: [[f32; 3]; 4], [foot, head]: [[f32; 3]; 2]) -> Gltf {
    let mut file = Gltf::square();
    let (positions, normals) = (
        file.floats(&corners),
        file.floats(&[foot, foot, head, head]),
    );
    file.primitive()["attributes"] = json!({ "POSITION": positions, "NORMAL": normals });
    file
}

/// The foot follows a still joint, and the head half that and half one which tips about the X axis.
/// A morph target first widens the head.
fn bending(joint: u8) -> Gltf {
    let mut file = Gltf::square();
    let joints = file.accessor(
        &[0, 0, 0, 0, 0, 0, 0, 0, 0, joint, 0, 0, 0, joint, 0, 0],
        5121,
        "VEC4",
        4,
    );
    let weights = file.floats(&[
        [1., 0., 0., 0.],
        [1., 0., 0., 0.],
        [0.5, 0.5, 0., 0.],
        [0.5, 0.5, 0., 0.],
    ]);
    let wider = file.floats(&[[0., 0., 0.], [0., 0., 0.], [4., 0., 0.], [-4., 0., 0.]]);
    let binds = file.floats(
        &[
            glam::Mat4::IDENTITY,
            glam::Mat4::from_translation(glam::Vec3::Y),
        ]
        .map(|bind| bind.to_cols_array()),
    );
    let primitive = file.primitive();
    (
        primitive["attributes"]["JOINTS_0"],
        primitive["attributes"]["WEIGHTS_0"],
    ) = (json!(joints), json!(weights));
    primitive["targets"] = json!([{ "POSITION": wider }]);
    // A skinned mesh ignores its own node's transform.
    file.nodes(&[0, 1], json!([{ "mesh": 0, "skin": 0, "translation": [50, 0, 0] }, { "children": [2] }, { "translation": [0, -1, 0] }]));
    file.json["skins"] = json!([{ "joints": [1, 2], "inverseBindMatrices": binds }]);
    let quarter_turn = [-FRAC_1_SQRT_2, 0.0, 0.0, FRAC_1_SQRT_2];
    animate(
        &mut file,
        (2, "rotation"),
        "LINEAR",
        &[0.0, 1.0, 2.0],
        &[[0.0, 0.0, 0.0, 1.0], quarter_turn, quarter_turn].concat(),
    );
    animate(
        &mut file,
        (0, "weights"),
        "LINEAR",
        &[0.0, 2.0],
        &[0.0, 1.0],
    );
    file
}

#[test]
fn targets_and_then_joints_move_vertices_and_normals_in_every_mode() {
    // The tipped joint alone would take the head from (y, z) = (1, 0) to (-1, -2).
    let corners = [[-1., -1., 0.], [1., -1., 0.], [3., 0., -1.], [-3., 0., -1.]];
    let still = quad(corners, [[0., 0., 1.], [0., FRAC_1_SQRT_2, FRAC_1_SQRT_2]]);
    let (folder, mut rig) = (Folder::new(), Rig::new());
    check(&mut rig, &bending(1), 1.0, &still);

    let (animated, still) = (
        staged(&folder, "a.gltf", &bending(1)),
        staged(&folder, "b.gltf", &still),
    );
    for extra in [
        "object.0.outline=[1, 0, 0]",
        "object.0.material.opacity=0.5",
        "object.0.grid={ count = 3, spacing = 2 }",
    ] {
        for ((mode, animated), (_, still)) in
            modes(&with(&animated, &["time=1", extra])).zip(modes(&with(&still, &[extra])))
        {
            assert_alike(
                &rig.radiance(&animated, SIZE),
                &rig.radiance(&still, SIZE),
                &format!("{mode}, {extra}"),
            );
        }
    }
}

#[test]
fn the_plan_has_one_barrier_into_vertex_input_and_it_is_proven() {
    let folder = Folder::new();
    folder.write("a.gltf", bending(1).text(None));
    let json = |command: &str| -> Value {
        let options = "a.gltf --size 48x32 --set post.antialias=taa --set render.samples=4 --json";
        serde_json::from_str(&folder.run(&format!("{command} {options}")).succeeds()).unwrap()
    };
    let plan = json("explain");
    let into_vertices = plan["syncs"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|sync| sync["dst"]["access"] == json!(["VERTEX_ATTRIBUTE_READ"]));
    let [barrier] = Vec::from_iter(into_vertices)[..] else {
        panic!("{plan}")
    };
    assert_eq!(barrier["src"]["stages"], json!(["COMPUTE_SHADER"]));
    assert_eq!(json("prove")["summary"]["redundant"], 0);
}

#[test]
fn lights_and_cameras_follow_their_nodes() {
    let with_both = |light: [f64; 3], camera: [f64; 3]| {
        let mut file = Gltf::square();
        file.light(json!({ "type": "point", "intensity": 6 }), light);
        file.json["cameras"] =
            json!([{ "type": "perspective", "perspective": { "yfov": 0.8, "znear": 0.1 } }]);
        file.root(json!({ "camera": 0, "translation": camera }));
        file
    };
    let mut file = with_both([-1.0, 0.0, 1.0], [0.0, 0.0, 4.0]);
    animate(
        &mut file,
        (1, "translation"),
        "LINEAR",
        &[0.0, 2.0],
        &[-1.0, 0.0, 1.0, 3.0, 1.0, 1.0],
    );
    animate(
        &mut file,
        (2, "translation"),
        "LINEAR",
        &[0.0, 2.0],
        &[0.0, 0.0, 4.0, 1.0, 0.0, 6.0],
    );
    let (folder, mut rig) = (Folder::new(), Rig::new());
    let mut render = |name, file: &Gltf| {
        rig.radiance(
            &with(
                &staged(&folder, name, file),
                &["camera=", "light=[]", "time=1"],
            ),
            SIZE,
        )
    };
    let expected = render("b.gltf", &with_both([1.0, 0.5, 1.0], [0.5, 0.0, 5.0]));
    assert_alike(&render("a.gltf", &file), &expected, "both");
    assert!(expected.peak() > 0.3);
}

/// It crosses the picture, from out of view on one side to out of view on the other.
pub fn passing_square(folder: &Folder) -> Scene {
    let mut file = square_at(json!({ "translation": [-30, 0, 0] }));
    animate(
        &mut file,
        (0, "translation"),
        "LINEAR",
        &[0.0, 6.0],
        &[-30.0, 0.0, 0.0, 30.0, 0.0, 0.0],
    );
    staged(folder, "passing.gltf", &file)
}

#[test]
fn taa_follows_an_animated_surface_and_leaves_no_ghost() {
    let (folder, mut rig) = (Folder::new(), Rig::new());
    let bricks = "object.0.material={ diffuse = [0, 0, 0], emission = [1, 1, 1], emission_map = 'builtin:bricks-height.png' }";
    let scene = with(
        &passing_square(&folder),
        &[
            bricks,
            "object.0.rotation=[0, 0, 9]",
            "object.0.scale=2",
            "render.shadows=false",
        ],
    );
    let times = Vec::from_iter((0..20).map(|frame| 2.7 + f64::from(frame) / 63.0));
    let [late, sharp] =
        [18, 19].map(|at| rig.frames(&scene, SIZE, PICTURE, &[times[at]]).remove(0));
    let last = rig
        .frames(
            &with(&scene, &["post.antialias=taa"]),
            SIZE,
            PICTURE,
            &times,
        )
        .remove(19);
    let ghosts = ghost_levels(&last, &sharp)
        .iter()
        .filter(|&&levels| levels > 12.0)
        .count();
    // History that stayed where it was would lag by several frames.
    let share = last.rms_from(&sharp) / late.rms_from(&sharp);
    assert!(
        ghosts <= 10 && share < 0.5,
        "{ghosts}, {share}; see {:?}",
        last.keep("last")
    );
}

#[test]
fn a_bare_model_plays_its_first_animation_and_frames_make_a_film() {
    let folder = Folder::new();
    folder.write("a.gltf", bending(1).text(None));
    folder
        .run("render a.gltf --size 48x32 --validate --frames 0..3 --fps 2 -o %d.png")
        .succeeds();
    folder
        .run("render a.gltf --size 48x32 --time 1 -o alone.png")
        .succeeds();
    assert!(
        folder.read("0.png") != folder.read("2.png")
            && folder.read("2.png") == folder.read("alone.png")
    );
}

#[test]
fn what_is_wrong_with_an_animation_is_named() {
    let folder = Folder::new();
    let load = |file: &Gltf, changes: &[&str]| {
        Stage::load(&with(&staged(&folder, "a.gltf", file), changes))
    };
    assert_fails(
        load(&bending(7), &[]),
        &["a.gltf", "joint index 7 of vertex 2", "2 joints"],
    );
    assert_fails(
        load(&bending(1), &["object.0.animation=wav"]),
        &["a.gltf", "no animation `wav`", "`wave`"],
    );
    assert_fails(
        load(&bending(1), &["object.0.animation=1"]),
        &["no animation 1", "0 to 0"],
    );
    assert_fails(
        load(&Gltf::square(), &["object.0.animation=0"]),
        &["has no animation"],
    );
    for (times, values, problem) in [
        (
            &[0.0, 2.0, 1.0][..],
            &[0.0; 9][..],
            "key 2 is at 1 s, after one at 2 s",
        ),
        (&[0.0, 1.0], &[0.0; 9], "3 values for 2 key times"),
        (&[0.0, f32::NAN], &[0.0; 6], "not finite"),
    ] {
        let mut file = Gltf::square();
        animate(&mut file, (0, "translation"), "LINEAR", times, values);
        assert_fails(
            load(&file, &[]),
            &["a.gltf", "animation 0", "channel 0", problem],
        );
        // A scene that does not ask for it is not troubled by it.
        load(&file, &["object.0.animation="]).unwrap();
    }
}
