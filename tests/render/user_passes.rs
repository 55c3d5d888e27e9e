//! `post.shaders`, against the same sums on the CPU.

use std::path::Path;

use afterglow::glam::DVec3;
use afterglow::scene::{Parameter, PostInput, PostShader};
use afterglow::{ErrorKind, Gpu, GpuOptions, RenderOptions, Renderer, Scene, Show, Stage};

use crate::card::{SIZE, flat, test_card};
use crate::common::Folder;
use crate::raster::Raster;
use crate::rig::{PICTURE, Rig, modes, with};

/// A shader that writes `color`, with `source` and `target` at odd bindings.
fn glsl(declarations: &str, color: &str) -> String {
    format!(
        "#version 450
        layout(local_size_x = 16, local_size_y = 4) in;
        layout(binding = 9) uniform sampler2D source;
        layout(binding = 0) uniform writeonly image2D target;
        {declarations}
        void main() {{
            ivec2 p = ivec2(gl_GlobalInvocationID.xy);
            vec3 c = texelFetch(source, p, 0).rgb;
            if (all(lessThan(p, imageSize(target)))) imageStore(target, p, vec4({color}, 1));
        }}"
    )
}

const TINT: &str =
    "layout(push_constant) uniform P { vec3 color; float amount; int steps; bool on; };";

/// `scene` with one more shader, and a picture that shows values as they are.
fn using(scene: &Scene, file: &Path, rest: &str) -> Scene {
    let entry = format!(
        "post.shaders.{}={{ file = '{}', {rest} }}",
        scene.post.shaders.len(),
        file.display()
    );
    with(scene, &[&entry, "post.tonemap=none", "post.gamma=1"])
}

fn clamped(picture: Raster) -> Raster {
    picture.map(|color| color.clamp(DVec3::ZERO, DVec3::ONE))
}

#[test]
fn a_pass_on_hdr_comes_before_the_clamp_and_one_on_encoded_after_the_effects() {
    let (mut rig, folder) = (Rig::new(), Folder::new());
    let tint = folder.write(
        "tint.comp",
        glsl(TINT, "on ? c * color * amount + float(steps) / 16.0 : c"),
    );
    let params = "params = { on = true, amount = 0.5, steps = 2, color = [1, 0.8, 0.25] }";
    let formula = |color: DVec3| color * DVec3::new(1.0, 0.8, 0.25) * 0.5 + 0.125;
    let radiance = rig.radiance(&test_card(), SIZE);

    let on_hdr = using(&test_card(), &tint, params);
    rig.picture(&on_hdr, SIZE)
        .assert_within_two_levels(&clamped(radiance.map(formula)), "on hdr");

    // The same file twice makes two passes.
    let both = with(
        &using(&on_hdr, &tint, &format!("on = 'encoded', {params}")),
        &["post.effects=[invert]"],
    );
    let expected = clamped(radiance.map(formula)).map(|color| formula(1.0 - color));
    rig.picture(&both, SIZE)
        .assert_within_two_levels(&expected, "on both");

    let off = with(&both, &["post.enabled=false"]);
    rig.picture(&off, SIZE)
        .assert_within_two_levels(&clamped(radiance), "switched off");
    assert_eq!(
        Scene::from_toml(&both.to_toml(folder.as_ref()).unwrap(), folder.as_ref()).unwrap(),
        both
    );
}

#[test]
fn depth_normal_and_albedo_are_plain_values_in_every_mode() {
    let (mut rig, folder) = (Rig::new(), Folder::new());
    let depth = rig.buffer(&test_card(), SIZE, Show::Depth);
    let cases = [
        (
            "depth",
            "vec3(min(t.r / 16.0, 1.0))",
            depth.map(|z| if z.x > 0.0 { z / 16.0 } else { DVec3::ONE }),
        ),
        (
            "normal",
            "t * 0.5 + 0.5",
            rig.buffer(&test_card(), SIZE, Show::Normal)
                .map(|n| n * 0.5 + 0.5),
        ),
        ("albedo", "t", rig.buffer(&test_card(), SIZE, Show::Albedo)),
    ];
    for (name, color, expected) in cases {
        let declaration = format!(
            "layout(binding = 3) uniform sampler2D {name};\n#define t texelFetch({name}, p, 0).rgb"
        );
        let file = folder.write(&format!("{name}.comp"), glsl(&declaration, color));
        for (mode, scene) in modes(&using(&test_card(), &file, "on = 'hdr'")) {
            rig.picture(&scene, SIZE)
                .assert_within_two_levels(&expected, &format!("{name}, {mode}"));
        }
    }
}

#[test]
fn history_is_the_last_output_and_time_the_scenes() {
    let (mut rig, folder) = (Rig::new(), Folder::new());
    let declarations = "layout(binding = 1) uniform sampler2D history;\nlayout(push_constant) uniform P { float time; };";
    let file = folder.write(
        "sum.comp",
        glsl(
            declarations,
            "texelFetch(history, p, 0).r + c.r, time / 10.0, 0",
        ),
    );
    let scene = using(&flat([0.125; 3]), &file, "on = 'hdr'");
    // When time goes back, the history starts afresh.
    let frames = rig.frames(&scene, SIZE, PICTURE, &[1.0, 2.0, 3.0, 0.5]);
    for (frame, (sum, time)) in
        frames
            .iter()
            .zip([(0.125, 0.1), (0.25, 0.2), (0.375, 0.3), (0.125, 0.05)])
    {
        frame.assert_within_two_levels(
            &Raster::from_fn(SIZE, |_, _| DVec3::new(sum, time, 0.0)),
            "history",
        );
    }
}

#[test]
fn spirv_and_includes_work_and_the_library_sees_the_barriers() {
    let (mut rig, folder) = (Rig::new(), Folder::new());
    folder.write("half.glsl", "vec3 halved(vec3 c) { return c / 2.0; }");
    let source = glsl("#include \"half.glsl\"", "halved(c)");
    let spirv = spirv(
        &glsl("layout(push_constant) uniform P { float add; };", "c + add"),
        false,
    );
    let mut scene = using(
        &flat([0.5; 3]),
        &folder.write("halve.glsl", source),
        "on = 'hdr'",
    );
    let mut add = PostShader::new(folder.write("cull.comp.spv", spirv), PostInput::Hdr);
    add.params.insert("add".to_owned(), Parameter::Number(0.5));
    scene.post.shaders.push(add);
    rig.picture(&scene, SIZE)
        .assert_within_two_levels(&Raster::from_fn(SIZE, |_, _| DVec3::splat(0.75)), "both");

    let plan = rig.plan();
    let barrier = plan
        .syncs()
        .iter()
        .find(|sync| sync.id() == "cull:halve-output")
        .unwrap();
    assert_eq!(
        (barrier.src_stages(), barrier.dst_stages()),
        (
            vec!["COMPUTE_SHADER".to_owned()],
            vec!["COMPUTE_SHADER".to_owned()]
        )
    );
    assert_eq!(barrier.src_access(), ["SHADER_STORAGE_WRITE"]);
    assert_eq!(
        barrier.resources()[0].new_layout.as_deref(),
        Some("SHADER_READ_ONLY_OPTIMAL")
    );
}

fn spirv(source: &str, stripped: bool) -> Vec<u8> {
    let mut options = shaderc::CompileOptions::new().unwrap();
    if stripped {
        options.set_optimization_level(shaderc::OptimizationLevel::Performance);
    }
    let compiler = shaderc::Compiler::new().unwrap();
    let compiled = compiler.compile_into_spirv(
        source,
        shaderc::ShaderKind::Compute,
        "",
        "main",
        Some(&options),
    );
    compiled.unwrap().as_binary_u8().to_vec()
}

#[test]
fn each_fault_is_named_with_its_file() {
    let folder = Folder::new();
    let fails = |name: &str, contents: &[u8], params: &str, words: &str| {
        let scene = using(
            &flat([0.0; 3]),
            &folder.write(name, contents),
            &format!("params = {{ {params} }}"),
        );
        let error = Stage::load(&scene)
            .err()
            .unwrap_or_else(|| panic!("no error for {words}"));
        let text = format!("{error:#}");
        assert!(
            text.starts_with("post.shaders.0: ") && text.contains(name) && text.contains(words),
            "{words}: {text}"
        );
        assert_eq!(ErrorKind::of(&error), ErrorKind::Scene);
    };
    let all = "color = [1, 1, 1], amount = 1, on = false";
    for (declarations, params, words) in [
        ("oops", "", "a.comp:5: error"),
        ("#include \"a.comp\"", "", "error"),
        (
            "layout(binding = 1) uniform sampler2D dpeth;",
            "",
            "unknown binding `dpeth`; did you mean `depth`?",
        ),
        (
            "layout(binding = 1) uniform usampler2D depth;",
            "",
            "`depth` must be a `sampler2D`",
        ),
        (
            "layout(binding = 1) uniform sampler3D normal;",
            "",
            "`normal` must be a `sampler2D`",
        ),
        (
            "layout(set = 1, binding = 1) uniform sampler2D depth;",
            "",
            "`depth` is in set 1",
        ),
        (
            "layout(binding = 1) buffer Data { float x; };",
            "",
            "unknown binding `Data`",
        ),
        (
            "layout(push_constant) uniform P { mat4 m; };",
            "m = 1",
            "`m` must be a float",
        ),
        (
            "layout(push_constant) uniform P { int time; };",
            "",
            "`time` must be a float",
        ),
        (
            "layout(push_constant) uniform P { layout(offset = 128) float x; };",
            "x = 1",
            "`x` ends at byte 132",
        ),
        ("shared double d;", "", "capability Float64"),
        (
            "",
            "amount = 1",
            "unknown parameter `amount`; the shader has none",
        ),
        (TINT, "amuont = 1", "did you mean `amount`?"),
        (TINT, all, "`steps` has no value"),
        (
            TINT,
            &format!("{all}, steps = 1.5"),
            "`steps`: 1.5 does not fit an int",
        ),
        (
            TINT,
            &format!("{all}, steps = [1, 2]"),
            "`steps`: it takes 1 number, not 2",
        ),
        (
            TINT,
            &format!("{all}, steps = true"),
            "`steps`: it is not a bool",
        ),
    ] {
        fails("a.comp", glsl(declarations, "c").as_bytes(), params, words);
    }
    let twice = glsl(
        "layout(binding = 9) uniform sampler2D depth;",
        "c * texelFetch(depth, p, 0).r",
    );
    fails("a.comp", twice.as_bytes(), "", "both have binding 9");
    let plain = glsl("", "c");
    fails(
        "a.comp",
        plain
            .replace("image2D", "uimage2D")
            .replace("vec4(", "uvec4(")
            .as_bytes(),
        "",
        "`target` must be",
    );
    fails(
        "a.comp",
        plain.replace("= 4)", "= 4, local_size_z = 2)").as_bytes(),
        "",
        "16x4x2",
    );
    fails(
        "a.comp",
        b"#version 450\nvoid main() {}",
        "",
        "it writes nothing",
    );
    fails("a.comp", &spirv(&plain, false), "", "must end in .spv");
    fails("a.spv", plain.as_bytes(), "", "not SPIR-V");
    fails("a.spv", &spirv(&plain, true), "", "has no name");
    let whole = spirv(&plain, false);
    for length in (0..whole.len()).step_by(4) {
        fails("a.spv", &whole[..length], "", "SPIR-V");
    }
}

#[test]
fn a_missing_device_is_not_a_bad_scene() {
    let mut options = GpuOptions::default();
    options.device = Some("no such device".to_owned());
    assert_eq!(
        ErrorKind::of(&Gpu::new(&options).err().unwrap().context("more")),
        ErrorKind::NoDevice
    );
    assert_eq!(
        ErrorKind::of(&Scene::from_toml("tiem = 1", Path::new("")).unwrap_err()),
        ErrorKind::Scene
    );

    let folder = Folder::new();
    let wide = folder.write(
        "wide.comp",
        glsl("", "c")
            .replace("= 16", "= 1024")
            .replace("= 4)", "= 1024)"),
    );
    let stage = Stage::load(&using(&flat([0.0; 3]), &wide, "on = 'hdr'")).unwrap();
    let error = Renderer::new(Rig::new().gpu(), &stage, &RenderOptions::default())
        .err()
        .unwrap();
    assert_eq!(ErrorKind::of(&error), ErrorKind::Unsupported);
    assert!(
        error
            .to_string()
            .contains("wide.comp: its workgroup is 1024x1024"),
        "{error}"
    );
}

#[test]
fn the_examples_do_what_they_say() {
    let mut rig = Rig::new();
    let example = |name: &str, rest| {
        using(
            &test_card(),
            Path::new(&format!("builtin:{name}.comp")),
            rest,
        )
    };
    let (radiance, depth) = (
        rig.radiance(&test_card(), SIZE),
        rig.buffer(&test_card(), SIZE, Show::Depth),
    );

    let fog = example(
        "fog",
        "params = { color = [0.2, 0.3, 0.4], density = 0.2, start = 5, end = 12 }",
    );
    let expected = radiance.zip(&depth, |light, z| {
        let inside = if z.x > 0.0 {
            z.x.clamp(5.0, 12.0)
        } else {
            12.0
        } - 5.0;
        DVec3::new(0.2, 0.3, 0.4).lerp(light, (-0.2 * inside).exp())
    });
    rig.picture(&fog, SIZE)
        .assert_within_two_levels(&clamped(expected), "fog");

    // A lens moves light about. With a pinhole it moves none.
    let plain = clamped(radiance);
    let pinhole = rig.picture(
        &example("depth-of-field", "params = { focus = 7, blur = 0 }"),
        SIZE,
    );
    pinhole.assert_within_two_levels(&plain, "pinhole");
    let blurred = rig.picture(
        &example("depth-of-field", "params = { focus = 2, blur = 40 }"),
        SIZE,
    );
    assert!(
        blurred.psnr(&plain) < 30.0
            && (blurred.mean() / plain.mean() - 1.0).abs().max_element() < 0.25
    );

    let inked = rig.picture(
        &example(
            "toon",
            "on = 'encoded', params = { ink = [1, 0, 1], bands = 4 }",
        ),
        SIZE,
    );
    for (x, y) in crate::raster::places(SIZE) {
        let is_silhouette = depth.at(x, y).x > 0.0 && depth.at(x, y - 1).x == 0.0;
        assert!(
            !is_silhouette || inked.at(x, y) == DVec3::new(1.0, 0.0, 1.0),
            "{x}, {y}"
        );
    }
    assert!(
        inked
            .pixels
            .iter()
            .filter(|color| color.x == 1.0 && color.y == 0.0)
            .count()
            < inked.pixels.len() / 6
    );
}
