use glam::{Vec2, Vec3};

use super::fixtures::{Folder, SQUARE, texels};
use super::{assert_near, contents, load};
use crate::stage::{AlphaMode, MapSlot, Material, Shading, Wrap};

fn material(folder: &Folder, statements: &str) -> Material {
    load(&folder.square(statements)).unwrap().batches[0]
        .material
        .clone()
}

fn first_texel(material: &Material, slot: MapSlot) -> &[u8] {
    &material.map(slot).unwrap().texture.levels[0].bytes[..4]
}

#[test]
fn libraries_are_found_however_they_are_named() {
    let folder = Folder::new();
    folder.write("Red Paint.mtl", b"NEWMTL caf\xe9 #2\r\tKD 1,0 0 0 # red\r");
    folder.write("other.mtl", "newmtl caf\u{e9} #3\nKd 0 1 0");
    for (before, after) in [
        ("mtllib Red Paint.mtl", ""),
        ("", "mtllib Red Paint.mtl"),
        ("mtllib other.mtl\nmtllib red paint.MTL", "mtllib other.mtl"),
        ("mtllib other.mtl missing.mtl Red Paint.mtl # three", ""),
        ("MTLLIB\t\"C:\\art\\Red Paint.mtl\"", ""),
    ] {
        let text = format!("{before}\nusemtl caf\u{e9} #2 # paint\n{SQUARE}{after}");
        let stage = load(&folder.write("model.obj", text)).unwrap();
        assert_eq!(
            stage.batches[0].material.diffuse,
            Vec3::X,
            "{before} {after}"
        );
    }
}

#[test]
fn factors_are_read_and_held_to_their_ranges() {
    let folder = Folder::new();
    let plain = material(&folder, "Kd 0.5\nKs 0.25\nNs 1e6\nKe 1 2 3");
    assert_eq!(plain.diffuse, Vec3::splat(0.5));
    assert_eq!(plain.emission, Vec3::new(1.0, 2.0, 3.0));
    assert_eq!(
        plain.shading,
        Shading::BlinnPhong {
            specular: 0.25,
            shininess: 4096.0
        }
    );
    let metal = material(&folder, "Pm 1\nPr 0.25").shading;
    assert_eq!(
        metal,
        Shading::Ggx {
            metallic: 1.0,
            roughness: 0.25
        }
    );
    let mirror = material(&folder, "Kd 0.01\nKs 0.9\nNs 1000\nillum 5");
    assert!(matches!(mirror.shading, Shading::Ggx { metallic: 1.0, .. }));
    assert_eq!(mirror.diffuse, Vec3::splat(0.9));
}

#[test]
fn d_wins_over_tr() {
    let folder = Folder::new();
    for (statements, opacity, alpha) in [
        ("Tr 0.25", 0.75, AlphaMode::Blend),
        ("d 0.5\nTr 0.25", 0.5, AlphaMode::Blend),
        ("Tr 1\nd 1", 1.0, AlphaMode::Opaque),
        ("Tr 1.000000", 1.0, AlphaMode::Opaque),
    ] {
        let material = material(&folder, statements);
        assert_eq!((material.opacity, material.alpha), (opacity, alpha));
    }
}

#[test]
fn a_texture_is_found_however_its_path_is_written() {
    let folder = Folder::new();
    folder.image("Maps/old wood.png", texels(1, [[10, 20, 30, 255]]));
    folder.image("old wood.png", texels(1, [[0, 0, 0, 255]]));
    let expected = load(&folder.square("Kd 1 1 1\nmap_Kd Maps/old wood.png")).unwrap();
    assert_eq!(
        first_texel(&expected.batches[0].material, MapSlot::Diffuse),
        [10, 20, 30, 255]
    );
    for statements in [
        "map_Kd Maps\\old wood.png",
        "Kd 0 0 0\nMAP_KD .\\\\maps\\\\OLD WOOD.PNG",
        "map_Kd C:\\Users\\artist\\maps\\old wood.png",
        "map_Kd \"/home/artist/Maps/old wood.png\" # quoted",
        "map_Kd -s 1 1 1 -blendu on -mm 0 1 Maps/old wood.png",
        "map_Kd Maps/old wood.png -o 0 -clamp off",
    ] {
        let found = load(&folder.square(statements)).unwrap();
        assert_eq!(contents(&found), contents(&expected), "{statements}");
    }
}

#[test]
fn map_options_act_on_coordinates_that_start_at_the_bottom() {
    let folder = Folder::new();
    folder.image("a.png", texels(1, [[0, 0, 0, 255]]));
    let material = material(&folder, "map_Kd -s 2 3 -o 0.5 0.25 a.png -clamp on");
    let map = material.map(MapSlot::Diffuse).unwrap();
    assert_eq!(
        map.transform.transform_point2(Vec2::Y),
        Vec2::new(0.5, 0.75)
    );
    assert_eq!(
        map.transform.transform_point2(Vec2::X),
        Vec2::new(2.5, -2.25)
    );
    assert_eq!(map.sampling.wrap, [Wrap::Clamp; 2]);
}

#[test]
fn alpha_in_a_map_cuts_the_surface_away() {
    let folder = Folder::new();
    folder.image("leaf.png", texels(2, [[0, 90, 0, 0], [0, 90, 0, 255]]));
    folder.image("solid.png", texels(1, [[9, 8, 7, 255]]));
    folder.image("mask.png", texels(2, [[40, 40, 40, 255], [255; 4]]));
    for (statements, texel, alpha) in [
        ("map_Kd leaf.png", [0, 90, 0, 0], AlphaMode::Mask(0.5)),
        ("map_Kd leaf.png\nd 0.5", [0, 90, 0, 0], AlphaMode::Blend),
        (
            "map_Kd solid.png\nmap_d solid.png",
            [9, 8, 7, 255],
            AlphaMode::Opaque,
        ),
        (
            "map_Kd solid.png\nmap_d mask.png",
            [9, 8, 7, 40],
            AlphaMode::Mask(0.5),
        ),
        ("map_d leaf.png", [255, 255, 255, 0], AlphaMode::Mask(0.5)),
    ] {
        let material = material(&folder, statements);
        assert_eq!(
            first_texel(&material, MapSlot::Diffuse),
            texel,
            "{statements}"
        );
        assert_eq!(material.alpha, alpha, "{statements}");
    }
}

#[test]
fn bump_holds_normals_or_heights() {
    let folder = Folder::new();
    folder.image("normals.png", texels(1, [[200, 128, 232, 255]]));
    for keyword in ["norm", "bump", "map_Bump -bm 1"] {
        let material = material(&folder, &format!("{keyword} normals.png"));
        assert_eq!(
            first_texel(&material, MapSlot::Normal),
            [200, 128, 232, 255]
        );
    }

    // It rises to the right and downwards, by a quarter of white across the image.
    let ramp = image::GrayImage::from_fn(64, 64, |x, y| [(100 + x + y) as u8].into());
    folder.image("heights.png", ramp);
    let material = material(&folder, "bump heights.png -bm 2\ndisp heights.png");
    assert_eq!(material.normal_scale, 2.0);
    assert_eq!(
        first_texel(&material, MapSlot::Height),
        [100, 100, 100, 255]
    );
    // At the first texel the ramp wraps around, so there it falls steeply.
    let normal = first_texel(&material, MapSlot::Normal);
    assert!(
        normal[0] > 132 && normal[1] < 123 && normal[2] > 250,
        "{normal:?}"
    );
}

#[test]
fn roughness_and_metal_maps_share_a_texture() {
    let folder = Folder::new();
    folder.image("rough.png", texels(1, [[60, 60, 60, 255]]));
    folder.image("metal.png", texels(2, [[200, 200, 200, 255]; 4]));
    let material = material(&folder, "map_Pr rough.png\nmap_Pm metal.png");
    assert_eq!(first_texel(&material, MapSlot::Specular)[1..3], [60, 200]);
    assert_eq!(
        material.shading,
        Shading::Ggx {
            metallic: 1.0,
            roughness: 1.0
        }
    );
}

#[test]
fn tangents_exist_only_for_relief_and_follow_mirrored_coordinates() {
    let folder = Folder::new();
    folder.image("n.png", texels(1, [[128, 128, 255, 255]]));
    let plain = load(&folder.square("map_Kd n.png")).unwrap();
    assert!(plain.batches[0].mesh.tangents.is_empty());

    folder.square("norm n.png");
    let mirrored = "v 3 -1 0\nv 3 1 0\nf 2/2/1 5/1/1 6/4/1 3/3/1\n";
    let text = format!("mtllib square.mtl\nusemtl m\n{SQUARE}{mirrored}");
    let mesh = &load(&folder.write("both.obj", text)).unwrap().batches[0].mesh;
    assert_eq!(mesh.positions.len(), 8, "the seam is split");
    for triangle in mesh.lods[0].indices.chunks(3) {
        let is_mirrored = triangle
            .iter()
            .any(|&at| mesh.positions[at as usize].x > 2.0);
        for tangent in triangle.iter().map(|&at| mesh.tangents[at as usize]) {
            assert_near(
                tangent.truncate(),
                if is_mirrored { -Vec3::X } else { Vec3::X },
            );
            assert_near(Vec3::Z.cross(tangent.truncate()) * tangent.w, Vec3::Y);
        }
    }
}

#[test]
fn a_shininess_of_zero_is_no_highlight_and_a_bad_value_is_passed_over() {
    let found = material(&Folder::new(), "Kd 0.5 nan 1\nKs 1 1 1\nNs 0\nKe 1 2 3");
    assert!(matches!(
        found.shading,
        Shading::BlinnPhong { specular: 0.0, .. }
    ));
    assert_eq!(
        (found.diffuse, found.emission),
        (Vec3::splat(0.8), Vec3::new(1.0, 2.0, 3.0))
    );
}
