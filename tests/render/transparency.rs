//! Blended panes, cut-outs, back faces and outlines.

use afterglow::Scene;
use glam::{DVec2, DVec3};

use crate::common::Folder;
use crate::raster::{middle, places};
use crate::reference::{Expected, World};
use crate::rig::{Rig, variants, with};
use crate::room::{EACH_KIND, SIZE, room};

/// Three panes that overlap each other and cut through a box, listed in no order of depth.
fn panes() -> Scene {
    let pane = |index, position, material| {
        format!(
            "object.{index}={{ mesh = 'plane', scale = [1.6, 1, 0.9], rotation = [80, 0, 0], position = {position}, material = {{ {material} }} }}"
        )
    };
    let panes = [
        pane(
            5,
            "[0, 1.2, 0.3]",
            "diffuse = [0.1, 0.9, 0.1], opacity = 0.5",
        ),
        pane(
            6,
            "[0.7, 1.4, 1.4]",
            "diffuse = [0.9, 0.1, 0.1], opacity = 0.3, emission = [0.5, 0, 0]",
        ),
        pane(
            7,
            "[-1, 1, -1.5]",
            "diffuse = [0.1, 0.1, 0.9], opacity = 0.8, roughness = 0.5",
        ),
    ];
    with(&room(EACH_KIND), &panes.each_ref().map(String::as_str))
}

#[test]
fn panes_are_lit_blended_back_to_front_and_hidden_by_opaque_things() {
    let mut rig = Rig::new();
    rig.check_variants(&panes(), SIZE);

    let mut behind = with(&panes(), &["camera.position=[0, 2.5, -7]"]);
    for pane in &mut behind.objects[5..] {
        pane.material.two_sided = Some(true);
    }
    rig.check_modes(&behind, SIZE);
}

#[test]
fn transparent_instances_and_both_walls_of_a_glass_box_are_in_order() {
    let glass = "object.5={ scale = 0.5, position = [0, 1.7, 2], rotation = [0, 25, 0], grid = { count = 4, spacing = 1.6 }, material = { opacity = 0.4, two_sided = true } }";
    let changes = [
        glass,
        "camera={ position = [1, 2.6, 7], look_at = [0, 1.5, 0] }",
    ];
    Rig::new().check_modes(&with(&room(EACH_KIND), &changes), [192, 108]);
}

#[test]
fn with_transparency_off_panes_are_opaque() {
    let mut opaque = panes();
    for object in &mut opaque.objects {
        object.material.opacity = None;
    }
    let off = with(&panes(), &["render.transparency=false"]);
    Expected::radiance(&opaque, SIZE, 0.0).assert_matches(&Rig::new().radiance(&off, SIZE), "off");
}

#[test]
fn a_back_face_is_drawn_only_if_two_sided_and_is_lit_from_its_own_side() {
    let mut rig = Rig::new();
    for two_sided in [false, true] {
        let side = format!("object.1.material.two_sided={two_sided}");
        for turn in [
            "object.1.rotation=[-90, 0, 0]",
            "object.1.scale=[4, -1, 1.5]",
        ] {
            rig.check_modes(&with(&room(EACH_KIND), &[turn, &side]), SIZE);
        }
    }
}

#[test]
fn holes_let_sight_and_light_through() {
    let folder = Folder::new();
    let alpha = |x: u32, y: u32| {
        if (x / 4 + y / 4).is_multiple_of(2) {
            255
        } else {
            0
        }
    };
    let image = image::RgbaImage::from_fn(8, 8, |x, y| [200, 150, 90, alpha(x, y)].into());
    image.save(folder.path("holes.png")).unwrap();
    let screen = "object.5={ mesh = 'plane', scale = 1.2, position = [0, 1.8, 1], rotation = [35, 15, 0], material.alpha_cutoff = 0.5 }";
    let mut scene = with(
        &room(EACH_KIND),
        &[screen, "light.2.shadow=true", "light.3.shadow=true"],
    );
    scene.objects[5].material.diffuse_map = Some(folder.path("holes.png"));
    Rig::new().check_variants(&scene, [192, 108]);
}

#[test]
fn an_outline_is_an_even_line_around_the_silhouette() {
    const COLOR: DVec3 = DVec3::new(2.0, 0.5, 0.25);
    // At 480 rows the line is two pixels wide.
    let size = [200, 480];
    let changes = [
        "camera={ position = [0.3, 2, 6], look_at = [0, 0.7, 1.5] }",
        "object.3.position.1=0.9",
    ];
    let plain = with(&room(EACH_KIND), &changes);
    let world = World::new(&plain, size, 0.0);
    let mask =
        Expected::of_nearest(&world, |layer| DVec3::splat((layer.object == 3).into())).values;
    let is_within = |x: i32, y: i32, pixels: f64| {
        let around = places([9, 9]).map(|(i, j)| (x + i - 4, y + j - 4));
        let mut near =
            around.filter(|&(i, j)| DVec2::distance(middle(i, j), middle(x, y)) <= pixels);
        near.any(|(i, j)| mask.at(i, j).x > 0.0)
    };
    let zones: Vec<_> = places(size)
        .map(|(x, y)| [0.0, 1.0, 3.0].map(|pixels| is_within(x, y, pixels)))
        .collect();

    let mut rig = Rig::new();
    let expected = Expected::radiance(&plain, size, 0.0);
    let outlined = with(&plain, &["object.3.outline=[2, 0.5, 0.25]"]);
    for (name, scene) in variants(&outlined) {
        let mut picture = rig.radiance(&scene, size);
        let mut wrong = 0;
        for ((pixel, zone), plain) in picture
            .pixels
            .iter_mut()
            .zip(&zones)
            .zip(&expected.values.pixels)
        {
            match zone {
                [true, ..] | [.., false] => wrong += usize::from(*pixel == COLOR),
                [false, true, _] => wrong += usize::from(*pixel != COLOR),
                _ => {}
            }
            if *pixel == COLOR {
                *pixel = *plain;
            }
        }
        // A pixel's centre may lie right on the silhouette.
        assert!(wrong <= 3, "{name}: {wrong} pixels");
        expected.assert_matches(&picture, &name);
    }
    let off = rig.radiance(&with(&outlined, &["render.outlines=false"]), size);
    assert!(!off.pixels.contains(&COLOR));
}
