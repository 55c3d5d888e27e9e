//! Holds every built-in shader against the Rust that feeds it.

use std::collections::BTreeSet;

use ash::vk::{Format, PipelineStageFlags2};

use super::tests::{options, stage, with_gpu};
use super::{Destination, RenderOptions, Show, in_flight};
use crate::frame::{Graph, Pass, WindowImages};
use crate::gpu::Graphics;
use crate::passes::Frame;
use crate::plan::{Barriers, Lifetime, Start, Style, Use};
use crate::scene::setting::{Setting, Settings, Widget};
use crate::scene::{Post, RenderSettings};
use crate::shaders::{self, Specialization, binding, constant};

/// Each value of each setting that could bring a pass with it, as `--set` takes them.
fn assignments<T: Settings>(table: &str) -> Vec<String> {
    let values = |setting: &Setting<T>| match setting.control.widget {
        Widget::Slider([_, most]) | Widget::LogSlider([_, most]) => {
            let word = setting
                .control
                .instead
                .map(|(word, _)| word)
                .filter(|word| !word.is_empty());
            Vec::from_iter(
                word.map(str::to_owned)
                    .into_iter()
                    .chain([most.to_string()]),
            )
        }
        Widget::OneOf(numbers) => vec![numbers[1].to_string()],
        Widget::Custom => Vec::new(),
        _ if setting.words.is_empty() => vec!["true".to_owned()],
        _ => Vec::from_iter(setting.words.iter().map(|word| word.to_string())),
    };
    let all = T::all().into_iter();
    all.flat_map(|setting| {
        values(&setting)
            .into_iter()
            .map(move |value| format!("{table}.{}={value}", setting.key))
    })
    .collect()
}

/// Planning checks bindings, formats, constants, vertex inputs and outputs. So a shader that no
/// frame here reaches would go unchecked, and fails this.
/// A triangle that is its own morph target. Its 0 and 1 are also the keys' times and weights.
const MORPHING: &str = r#"{
    "asset": { "version": "2.0" },
    "scenes": [{ "nodes": [0] }],
    "nodes": [{ "mesh": 0 }],
    "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 }, "targets": [{ "POSITION": 0 }] }] }],
    "animations": [{
        "channels": [{ "sampler": 0, "target": { "node": 0, "path": "weights" } }],
        "samplers": [{ "input": 1, "output": 1 }]
    }],
    "accessors": [
        { "bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3", "min": [0, 0, 0], "max": [1, 1, 0] },
        { "bufferView": 0, "byteOffset": 8, "componentType": 5126, "count": 2, "type": "SCALAR", "min": [0], "max": [1] }
    ],
    "bufferViews": [{ "buffer": 0, "byteLength": 36 }],
    "buffers": [{ "byteLength": 36, "uri": "data:application/octet-stream;base64,AAAAAAAAAAAAAAAAAACAPwAAAAAAAAAAAAAAAAAAgD8AAAAA" }]
}"#;

#[test]
fn every_shader_is_in_a_frame_that_gives_it_all_that_it_asks_for() {
    let folder = tempfile::tempdir().unwrap();
    let own = folder.path().join("own.comp");
    let glsl = "#version 450
        uniform sampler2D source, history, depth;
        uniform writeonly image2D target;
        void main() { imageStore(target, ivec2(0), texture(history, vec2(0)) + texture(depth, vec2(0))); }";
    std::fs::write(&own, glsl).unwrap();
    let own = format!(
        "post.shaders.0={{ file = '{}', on = 'encoded' }}",
        own.display()
    );
    let morphing = folder.path().join("morphing.gltf");
    std::fs::write(&morphing, MORPHING).unwrap();
    let morphing = format!(
        "object.1={{ mesh = '{}', animation = 0 }}",
        morphing.display()
    );
    let contents = [
        &own,
        &morphing,
        "post.effects=[blur]",
        "object.0.outline=[1, 1, 1]",
        "light.0.marker=true",
    ];
    let gallery = stage("gallery", &contents);

    let window = WindowImages {
        format: Format::B8G8R8A8_UNORM,
        images: Vec::new(),
    };
    let mut frames = vec![
        (None, None, Destination::Window(window)),
        (None, None, Destination::ContactSheet),
    ];
    frames.extend(
        Show::ALL
            .iter()
            .map(|&show| (None, Some(show), Destination::Host)),
    );
    let settings = [
        assignments::<RenderSettings>("render"),
        assignments::<Post>("post"),
    ]
    .concat();
    frames.extend(
        settings
            .iter()
            .map(|setting| (Some(setting), None, Destination::Host)),
    );

    let mut files = BTreeSet::new();
    for is_cpu in [false, true] {
        with_gpu(
            |choices| choices.is_cpu = is_cpu,
            |gpu| {
                for (setting, show, destination) in &frames {
                    let mut stage = gallery.clone();
                    setting
                        .iter()
                        .for_each(|setting| stage.scene.set(setting).unwrap());
                    let options = RenderOptions {
                        show: *show,
                        size: [640, 360],
                        ..options()
                    };
                    let setup = super::support::setup_for(&gpu.device, &stage, &options);
                    let mut frame = Frame::new(&gpu.device, &stage, &setup);
                    in_flight::declare(&mut frame, &options, destination).unwrap();
                    // With full barriers there is nothing to prune, which is quicker.
                    frame
                        .plan(Style {
                            barriers: Barriers::Full,
                            ..Style::default()
                        })
                        .unwrap();
                    for (_, program) in frame.passes.iter().flat_map(|pass| &pass.pipelines) {
                        files.extend(program.shaders().map(file));
                    }
                }
            },
        );
    }
    let mut unreached = Vec::from_iter(shaders::ALL.iter().map(file));
    unreached.retain(|file| !files.contains(file));
    assert_eq!(unreached, [""; 0]);
}

fn file(shader: &shaders::Shader) -> String {
    Vec::from_iter(shader.name().split('.').take(2)).join(".")
}

#[test]
fn every_variant_agrees_with_the_materials_descriptor_set() {
    let layout = super::assets::material_layout();
    let names = Vec::from_iter(
        [binding::MATERIAL]
            .into_iter()
            .chain(super::assets::MAP_BINDINGS),
    );
    for shader in shaders::ALL.iter().flat_map(|shader| shader.variants()) {
        for info in shader
            .interface()
            .bindings
            .iter()
            .filter(|info| info.set != 0)
        {
            let place = names.iter().position(|name| name.0 == info.name).unwrap();
            let (number, kind, _) = layout.0[place];
            assert_eq!(
                (info.set, info.number, info.kind),
                (1, number, kind),
                "{}",
                shader.name()
            );
        }
    }
}

/// Plans the trail's shader with a history of this format, after `change`.
fn trail(
    format: Format,
    change: impl FnOnce(&mut Graph<()>, &mut Pass<()>),
) -> anyhow::Result<crate::Plan> {
    let (mut graph, mut pass) = (Graph::default(), Pass::compute("trail"));
    pass.bind(binding::GLOBALS, graph.fixed_buffer("globals", &[0u8]));
    pass.bind(
        binding::HISTORY,
        graph.sized_image("history", format, [1, 1], Lifetime::Persistent),
    );
    pass.compute_pipeline(shaders::TRAIL_COMP, Specialization::default());
    change(&mut graph, &mut pass);
    graph.passes.push(pass);
    graph.plan(Style::default())
}

fn with_source(graph: &mut Graph<()>, pass: &mut Pass<()>) {
    let source = graph.sized_image(
        "source",
        Format::R16G16B16A16_SFLOAT,
        [1, 1],
        Lifetime::Persistent,
    );
    pass.bind(binding::SOURCE, source);
}

#[test]
fn uses_and_their_stages_come_from_the_shader() {
    let plan = trail(Format::R32G32B32A32_SFLOAT, with_source).unwrap();
    let uses = Vec::from_iter(
        plan.passes[0]
            .uses
            .iter()
            .map(|used| (used.usage, used.stages)),
    );
    let compute = PipelineStageFlags2::COMPUTE_SHADER;
    assert_eq!(
        uses,
        [(Use::StorageReadWrite, compute), (Use::Sampled, compute)]
    );

    // Only the vertex shader of these two reads the globals.
    let (mut graph, mut pass) = (Graph::<()>::default(), Pass::raster("markers"));
    pass.bind(
        binding::GLOBALS,
        graph.buffer("globals", 512, Lifetime::Persistent),
    );
    let target = graph.sized_image(
        "hdr",
        Format::R16G16B16A16_SFLOAT,
        [1, 1],
        Lifetime::Scratch,
    );
    pass.attach(target, Use::Color(Start::DontCare));
    let state = Graphics::new(shaders::MARKER_VERT, shaders::MARKER_FRAG);
    pass.pipeline(
        "markers",
        Graphics {
            streams: &[crate::passes::markers::BALLS],
            ..state.clone()
        },
    );
    graph.passes.push(pass);
    let globals = graph.plan(Style::default()).unwrap().passes[0].uses[0];
    assert_eq!(
        (globals.usage, globals.stages),
        (Use::UniformRead, PipelineStageFlags2::VERTEX_SHADER)
    );

    graph.passes[0].pipeline("no streams", state);
    let error = format!("{:#}", graph.plan(Style::default()).unwrap_err());
    assert!(error.contains("no vertex stream has"), "{error}");
}

#[test]
fn a_wrong_binding_format_or_constant_is_named() {
    let right = Format::R32G32B32A32_SFLOAT;
    let buffer = |graph: &mut Graph<()>, pass: &mut Pass<()>| {
        pass.bind(binding::SOURCE, graph.buffer("b", 4, Lifetime::Scratch))
    };
    let stray = |graph: &mut Graph<()>, pass: &mut Pass<()>| {
        with_source(graph, pass);
        pass.compute_pipeline(
            shaders::TRAIL_COMP,
            Specialization::default().with(constant::DITHER, true),
        );
    };
    for (plan, expected) in [
        (
            trail(right, |_, _| {}),
            "nothing is bound to `source` of trail.comp",
        ),
        (
            trail(right, buffer),
            "`source`: a COMBINED_IMAGE_SAMPLER cannot be",
        ),
        (
            trail(Format::R8_UNORM, with_source),
            "`history`: its type or format",
        ),
        (trail(right, stray), "no specialisation constant DITHER"),
    ] {
        let error = format!("{:#}", plan.unwrap_err());
        assert!(
            error.starts_with("the pass `trail`") && error.contains(expected),
            "{error}"
        );
    }
}
