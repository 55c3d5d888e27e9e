//! Multisampling and temporal anti-aliasing.

use afterglow::{ErrorKind, RenderOptions, Renderer, Scene, Show, Stage};
use glam::{DVec2, DVec3};

use crate::card::test_card;
use crate::common::Folder;
use crate::raster::{Raster, Size, middle, places};
use crate::reference::World;
use crate::rig::{PICTURE, Rig, modes, with};
use crate::room::{EACH_KIND, SIZE, room};

const SMALL: Size = [96, 56];
const FOUR: &str = "render.samples=4";
const TAA: &str = "post.antialias=taa";

/// Each with edges of another kind.
fn scenes() -> [(&'static str, Scene); 4] {
    let lit = with(&room(EACH_KIND), &["post.dither=false"]);
    let cut_out = "object.2.material={ diffuse_map = 'builtin:lattice.png', alpha_cutoff = 0.5, two_sided = true }";
    [
        (
            "a lamp",
            with(
                &test_card(),
                &["object.2.material.emission=[900, 700, 300]"],
            ),
        ),
        (
            "a cut-out",
            with(&lit, &[cut_out, "object.3.material.emission=[1, 0, 0]"]),
        ),
        (
            "glass",
            with(
                &lit,
                &[
                    "object.2.material.opacity=0.6",
                    "object.3.material.opacity=0.8",
                    "environment.sky=dusk",
                ],
            ),
        ),
        (
            "SSAO",
            with(
                &lit,
                &["render.ssao=true", "environment.ambient=[0.2, 0.2, 0.2]"],
            ),
        ),
    ]
}

/// What `smoothing` leaves of the error against 36 times the pixels.
fn assert_smoother(rig: &mut Rig, name: &str, scene: &Scene, smoothing: &[&str]) {
    let ideal = rig.picture(scene, SMALL.map(|side| 6 * side)).shrunk(6);
    let jagged = rig.picture(scene, SMALL).rms_from(&ideal);
    let smooth = rig.picture(&with(scene, smoothing), SMALL);
    let share = smooth.rms_from(&ideal) / jagged;
    println!("{name} with {smoothing:?}: {share:.2}");
    assert!(
        share <= 0.6,
        "{name} with {smoothing:?}: {share}; see {:?}",
        smooth.keep("smooth")
    );
}

#[test]
fn four_samples_remove_most_of_the_error_in_every_mode() {
    let mut rig = Rig::new();
    for (name, scene) in scenes() {
        for (mode, scene) in modes(&scene) {
            assert_smoother(&mut rig, &format!("{name}, {mode}"), &scene, &[FOUR]);
        }
    }
}

#[test]
fn taa_settles_within_the_same_bound() {
    let mut rig = Rig::new();
    for (name, scene) in scenes() {
        assert_smoother(&mut rig, name, &scene, &[TAA]);
    }
    let [(name, lamp), ..] = scenes();
    assert_smoother(&mut rig, name, &lamp, &[TAA, FOUR]);
    assert_smoother(
        &mut rig,
        name,
        &with(&lamp, &["render.lighting=forward"]),
        &[TAA],
    );
    for smoothing in [TAA, FOUR] {
        assert_smoother(
            &mut rig,
            name,
            &with(&lamp, &["post.exposure=0.05"]),
            &[smoothing],
        );
    }
}

#[test]
fn multisampled_lighting_matches_the_cpu_away_from_edges() {
    // The ball goes: where its triangles meet, normals are taken off the pixel's centre.
    Rig::new().check_variants(&with(&room(EACH_KIND), &[FOUR, "object.4="]), SIZE);
}

#[test]
fn each_sample_of_an_edge_is_shaded_where_it_lies() {
    let scene = with(
        &test_card(),
        &[FOUR, "environment.background=[0.5, 0.5, 0.5]"],
    );
    let world = World::new(&scene, SIZE, 0.0);
    let offsets =
        [[-2.0, -6.0], [6.0, -2.0], [-6.0, 2.0], [2.0, 6.0]].map(|at| DVec2::from(at) / 16.0);
    // A rasteriser may snap vertices to 1/16 of a pixel.
    let snaps = [
        [0.0, 0.0],
        [1.0, 1.0],
        [1.0, -1.0],
        [-1.0, 1.0],
        [-1.0, -1.0],
    ];
    let means = |x, y| {
        snaps.map(|snap| {
            let centre = middle(x, y) + DVec2::from(snap) / 16.0;
            let samples = offsets.map(|offset| world.radiance(centre + offset));
            samples.iter().sum::<DVec3>() / 4.0
        })
    };
    let mut rig = Rig::new();
    let marked = rig.buffer(&scene, SIZE, Show::Edges);
    let edges = Vec::from_iter(places(SIZE).filter(|&(x, y)| marked.at(x, y).x == 1.0));
    assert!((100..600).contains(&edges.len()), "{}", edges.len());

    let is_edge = |&(x, y): &(i32, i32)| {
        offsets.iter().any(|offset| {
            world.region(middle(x, y) + offset) != world.region(middle(x, y) + offsets[0])
        })
    };
    let far_from_any =
        |&&(x, y): &&(i32, i32)| !places([3, 3]).any(|(dx, dy)| is_edge(&(x + dx - 1, y + dy - 1)));
    assert!(edges.iter().filter(far_from_any).count() * 20 < edges.len());
    for (mode, scene) in modes(&scene) {
        let rendered = rig.radiance(&scene, SIZE);
        let is_wrong = |&&(x, y): &&(i32, i32)| {
            let differs = |mean: DVec3| {
                (rendered.at(x, y) - mean)
                    .abs()
                    .cmpgt(0.1 * mean + 0.005)
                    .any()
            };
            means(x, y).into_iter().all(differs)
        };
        let wrong = edges.iter().filter(is_wrong).count();
        assert!(
            wrong * 10 < edges.len(),
            "{mode}: {wrong} of {}",
            edges.len()
        );
    }
}

#[test]
fn an_outline_gets_soft_edges_and_stays_off_its_object() {
    let scene = with(
        &test_card(),
        &[
            "object.1.outline=[0, 1, 0]",
            "light=[]",
            "environment.ambient=[0, 0, 0]",
            "object.2=",
        ],
    );
    let mut rig = Rig::new();
    for (mode, scene) in modes(&scene) {
        let [hard, soft] = [&scene, &with(&scene, &[FOUR])].map(|scene| rig.radiance(scene, SIZE));
        assert!((soft.sum().y / hard.sum().y - 1.0).abs() < 0.1, "{mode}");
        let partly = |picture: &Raster| {
            picture
                .pixels
                .iter()
                .filter(|pixel| (0.2..0.8).contains(&pixel.y))
                .count()
        };
        assert!(partly(&hard) == 0 && partly(&soft) > 30, "{mode}");
    }
}

#[test]
fn the_samples_never_leave_the_render_pass() {
    let plan = Folder::new()
        .run(&format!("explain party --size 64x36 --set {FOUR} --json"))
        .succeeds();
    let plan: serde_json::Value = serde_json::from_str(&plan).unwrap();
    let resources = plan["resources"].as_array().unwrap().iter();
    let multisampled = resources.filter(|resource| resource["samples"] == 4);
    let names = multisampled.map(|resource| {
        (
            resource["name"].as_str().unwrap(),
            resource["transient"] == true,
        )
    });
    assert_eq!(
        Vec::from_iter(names),
        ["hdr", "depth", "albedo", "normal"].map(|name| (name, true))
    );
}

#[test]
fn a_count_that_the_device_lacks_is_refused_with_those_it_has() {
    let rig = Rig::new();
    let mut options = RenderOptions::default();
    options.size = [8, 8];
    for count in [2, 8] {
        let stage =
            Stage::load(&with(&test_card(), &[&format!("render.samples={count}")])).unwrap();
        if let Err(error) = Renderer::new(rig.gpu(), &stage, &options) {
            assert_eq!(ErrorKind::of(&error), ErrorKind::Unsupported);
            assert!(
                error.to_string().contains("render.samples can be 1 or 4"),
                "{error}"
            );
        }
    }
    let error = Stage::load(&with(&test_card(), &["render.samples=3"]))
        .err()
        .unwrap();
    assert!(error.to_string().contains("1, 2, 4 or 8"), "{error}");
}

#[test]
fn a_settled_picture_is_the_same_however_it_is_reached() {
    let (scene, mut rig) = (with(&test_card(), &[TAA]), Rig::new());
    let alone = rig.picture(&scene, SMALL);
    // Going back in time starts afresh, while the frame before is still in flight.
    for frame in rig.frames(&scene, SMALL, PICTURE, &[0.0, 0.0, 1.0, 0.0]) {
        assert!(frame == alone);
    }
}

/// How far `picture` goes beyond all that `sharp` has within two pixels, in levels of 255.
pub fn ghost_levels(picture: &Raster, sharp: &Raster) -> Vec<f64> {
    let beyond = |(x, y)| {
        let near = || places([5, 5]).map(move |(dx, dy)| sharp.at(x + dx - 2, y + dy - 2));
        let (least, most) = (
            near().fold(DVec3::MAX, DVec3::min),
            near().fold(DVec3::MIN, DVec3::max),
        );
        255.0
            * (picture.at(x, y) - picture.at(x, y).clamp(least, most))
                .abs()
                .max_element()
    };
    places(picture.size).map(beyond).collect()
}

#[test]
fn moving_lights_leave_no_ghosts() {
    let swarm = "swarm=[{ count = 12, radius = 2, height = [0.3, 0.8], range = 1.5, intensity = 4, speed = 4, markers = true }]";
    let (scene, mut rig) = (with(&test_card(), &[swarm]), Rig::new());
    let times = Vec::from_iter((0..12).map(|frame| f64::from(frame) / 15.0));
    let sharp = rig.frames(&scene, SIZE, PICTURE, &times).remove(11);
    let mut ghosts = |setting| {
        let last = rig
            .frames(&with(&scene, &[setting]), SIZE, PICTURE, &times)
            .remove(11);
        ghost_levels(&last, &sharp)
            .iter()
            .filter(|&&levels| levels > 12.0)
            .count()
    };
    // A trail is ghosts on purpose, and shows that the measure sees them.
    let [taa, trail] = [ghosts(TAA), ghosts("post.trail=0.8")];
    assert!(taa <= 10 && trail > 300, "{taa}, {trail}");
}
