//! One short frame for each rule of the specification, on both sides of it.

use afterglow::FrameFile;

/// Steps, a line each. `A/a > B/b` stands for a barrier's four masks.
pub fn frame(repeats: bool, steps: &[&str]) -> String {
    let step = |step: &&str| {
        let Some((head, rest)) = step.split_once(" : ") else {
            return format!("{{ {step} }},\n");
        };
        let (masks, tail) = rest
            .split_once(" ; ")
            .map_or((rest, String::new()), |(masks, tail)| {
                (masks, format!(", {tail}"))
            });
        let sides = ["src", "dst"]
            .into_iter()
            .zip(masks.split(" > "))
            .map(|(side, scope)| {
                let (stage, access) = scope.split_once('/').unwrap_or((scope, "NONE"));
                format!(", {side}_stage = '{stage}', {side}_access = '{access}'")
            });
        format!("{{ {head}{}{tail} }},\n", sides.collect::<String>())
    };
    format!(
        "version = 1\nrepeats = {repeats}\n\
         resources = {{ x = 'buffer', y = 'buffer', a = 'R8G8B8A8_UNORM', b = 'R8G8B8A8_UNORM', z = 'D32_SFLOAT' }}\n\
         step = [\n{}]",
        steps.iter().map(step).collect::<String>()
    )
}

#[track_caller]
fn expect_of(repeats: bool, steps: &[&str], kinds: &[&str]) {
    let findings = FrameFile::parse("rule", &frame(repeats, steps))
        .unwrap()
        .check();
    let found: Vec<&str> = findings.iter().map(|finding| finding.kind.name()).collect();
    assert_eq!(found, kinds, "{steps:#?}\n{findings:#?}");
}

#[track_caller]
fn expect(steps: &[&str], kinds: &[&str]) {
    expect_of(false, steps, kinds);
}

const WRITE: &str = "compute = 'write', uses.x = 'storage-write'";
const READ: &str = "compute = 'read', uses.x = 'storage-read'";
const GOOD: &str = "barrier = 'x' : COMPUTE_SHADER/SHADER_WRITE > COMPUTE_SHADER/SHADER_READ";
const TO_COLOR: &str = "barrier = 'a' : NONE > COLOR_ATTACHMENT_OUTPUT/COLOR_ATTACHMENT_WRITE ; layout = ['UNDEFINED', 'COLOR_ATTACHMENT_OPTIMAL']";

#[test]
fn logical_order_serves_execution_but_not_access() {
    let (read, write) = (
        "raster = 'r', uses.x = 'vertex'",
        "raster = 'w', uses.x = 'storage-write'",
    );
    expect(
        &[
            read,
            "barrier = 'x' : VERTEX_SHADER > EARLY_FRAGMENT_TESTS",
            write,
        ],
        &["too-wide"],
    );
    expect(
        &[
            read,
            "barrier = 'x' : DRAW_INDIRECT > FRAGMENT_SHADER",
            write,
        ],
        &["hazard"],
    );
    expect(
        &[
            read,
            "barrier = 'x' : VERTEX_INPUT > LATE_FRAGMENT_TESTS",
            write,
        ],
        &["hazard"],
    );
    let fragment = "raster = 'r', uses.x = 'storage-read'";
    let to_vertex = "barrier = 'x' : COMPUTE_SHADER/SHADER_WRITE > VERTEX_SHADER/SHADER_READ";
    expect(&[WRITE, to_vertex, fragment], &["hazard"]);
    expect(
        &[
            WRITE,
            to_vertex,
            "raster = 'r', uses.x = 'storage-read@vertex'",
        ],
        &[],
    );
}

#[test]
fn two_barriers_chain_if_they_meet_in_separate_calls() {
    let first = "barrier = 'x' : COMPUTE_SHADER/SHADER_WRITE > COPY";
    let errors = |second: &str| {
        let findings = FrameFile::parse(
            "chain",
            &frame(
                false,
                &[WRITE, first, second, "raster = 'r', uses.x = 'index'"],
            ),
        )
        .unwrap()
        .check();
        findings
            .iter()
            .filter(|finding| finding.kind.is_error())
            .count()
    };
    assert_eq!(errors("barrier = 'x' : COPY > INDEX_INPUT/INDEX_READ"), 0);
    assert_eq!(errors("barrier = 'x' : CLEAR > INDEX_INPUT/INDEX_READ"), 1);
    assert_eq!(
        errors("barrier = 'x' : COPY > INDEX_INPUT/INDEX_READ ; same_call = true"),
        1
    );
}

#[test]
fn a_barrier_orders_all_work_but_flushes_only_its_own_resource() {
    let other = GOOD.replace("'x'", "'y'");
    expect(&[WRITE, &other, READ], &["redundant", "hazard"]);
    expect(&[WRITE, &GOOD.replace("'x'", "'*'"), READ], &[]);
    let (first, second) = (
        "compute = 'p', uses = { x = 'storage-read', y = 'storage-write' }",
        "compute = 'q', uses = { x = 'storage-write', y = 'storage-read' }",
    );
    expect(&[first, &other, second], &[]);
}

#[test]
fn flags_may_be_pasted_from_c_or_ash() {
    for masks in [
        "VK_PIPELINE_STAGE_2_COPY_BIT_KHR/VK_ACCESS_2_TRANSFER_WRITE_BIT > VK_PIPELINE_STAGE_2_INDEX_INPUT_BIT/VK_ACCESS_2_INDEX_READ_BIT",
        "VK_PIPELINE_STAGE_TRANSFER_BIT/VK_ACCESS_TRANSFER_WRITE_BIT | 0 > VK_PIPELINE_STAGE_VERTEX_INPUT_BIT/INDEX_READ_BIT",
        "vk::PipelineStageFlags2::ALL_TRANSFER/vk::AccessFlags2::TRANSFER_WRITE > INDEX_INPUT|NONE/index_read",
    ] {
        expect(
            &[
                "transfer = 't', uses.x = 'copy-to'",
                &format!("barrier = 'x' : {masks}"),
                "raster = 'r', uses.x = 'index'",
            ],
            &[],
        );
    }
}

#[test]
fn the_ends_of_the_pipe_order_all_or_nothing() {
    expect(
        &[READ, "barrier = 'x' : BOTTOM_OF_PIPE > TOP_OF_PIPE", WRITE],
        &["too-wide"],
    );
    expect(
        &[READ, "barrier = 'x' : TOP_OF_PIPE > BOTTOM_OF_PIPE", WRITE],
        &["hazard"],
    );
    expect(
        &[
            WRITE,
            "barrier = 'x' : ALL_GRAPHICS/MEMORY_WRITE > ALL_COMMANDS/MEMORY_READ",
            READ,
        ],
        &["hazard"],
    );
    let host = "host = 'cpu', uses.x = 'host-read'";
    expect(
        &[
            WRITE,
            "barrier = 'x' : ALL_COMMANDS/MEMORY_WRITE > ALL_COMMANDS/MEMORY_READ",
            host,
        ],
        &["hazard"],
    );
}

#[test]
fn a_frame_follows_itself() {
    expect_of(true, &[WRITE, GOOD, READ], &["hazard"]);
    expect_of(
        true,
        &[
            WRITE,
            GOOD,
            READ,
            "barrier = 'x' : COMPUTE_SHADER > COMPUTE_SHADER",
        ],
        &[],
    );
}

#[test]
fn what_nothing_needs_is_redundant() {
    expect(&[WRITE, GOOD, GOOD, READ], &["redundant"]);
    expect(&[WRITE, GOOD, READ, GOOD, READ], &["redundant"]);
    expect(
        &[
            WRITE,
            GOOD,
            &format!("{GOOD} ; deliberate = false"),
            READ,
            &format!("{GOOD} ; deliberate = true"),
        ],
        &["redundant"],
    );
    expect(
        &[
            WRITE,
            &GOOD.replace("> COMPUTE_SHADER", "> COMPUTE_SHADER|VERTEX_SHADER"),
            READ,
        ],
        &["too-wide"],
    );
}

#[test]
fn a_layout_change_is_a_write_and_must_start_from_the_real_layout() {
    let (draw, sample) = (
        "raster = 'd', uses.a = 'color'",
        "compute = 's', uses.a = 'sampled'",
    );
    let change = |masks: &str, old: &str, new: &str| {
        format!("barrier = 'a' : {masks} ; layout = ['{old}', '{new}']")
    };
    let (right, color) = (
        "COLOR_ATTACHMENT_OUTPUT/COLOR_ATTACHMENT_WRITE > COMPUTE_SHADER/SHADER_SAMPLED_READ",
        "COLOR_ATTACHMENT_OPTIMAL",
    );
    expect(
        &[
            TO_COLOR,
            draw,
            &change(right, color, "READ_ONLY_OPTIMAL"),
            sample,
        ],
        &[],
    );
    expect(
        &[
            TO_COLOR,
            draw,
            &change(right, "GENERAL", "READ_ONLY_OPTIMAL"),
            sample,
        ],
        &["layout"],
    );
    expect(
        &[
            TO_COLOR,
            draw,
            &change(right, color, "TRANSFER_SRC_OPTIMAL"),
            sample,
        ],
        &["layout"],
    );
    expect(
        &[TO_COLOR, draw, &format!("barrier = 'a' : {right}"), sample],
        &["layout"],
    );
    expect(
        &[&change("NONE > NONE", "UNDEFINED", color), draw],
        &["hazard"],
    );
    expect(&[draw], &["layout"]);
}

#[test]
fn forbidden_barriers_are_invalid() {
    expect(
        &[
            WRITE,
            &GOOD.replace("SHADER_READ", "SHADER_READ|INDEX_READ"),
            READ,
        ],
        &["invalid"],
    );
    expect(
        &[
            "barrier = 'a', layout = ['UNDEFINED', 'DEPTH_ATTACHMENT_OPTIMAL']",
            READ,
        ],
        &["invalid"],
    );
    let subpasses = ["render_pass = 'r'", "subpass = 'p'", "subpass = 'q'"];
    expect(
        &[
            &subpasses[..],
            &["dependency = ['p', 'q'] : COMPUTE_SHADER > FRAGMENT_SHADER"],
        ]
        .concat(),
        &["invalid"],
    );
    expect(
        &[
            &subpasses[..],
            &["dependency = ['q', 'p'] : FRAGMENT_SHADER > FRAGMENT_SHADER"],
        ]
        .concat(),
        &["invalid"],
    );
}

#[test]
fn load_and_store_ops_are_accesses() {
    let load = |op: &str| format!("raster = 'd', uses.a = 'color', attachments.a.load = '{op}'");
    expect(&[TO_COLOR, &load("dont-care")], &[]);
    expect(&[TO_COLOR, &load("load")], &["hazard"]);

    let fill = "barrier = 'z' : NONE > EARLY_FRAGMENT_TESTS/DEPTH_STENCIL_ATTACHMENT_WRITE ; layout = ['UNDEFINED', 'GENERAL']";
    let show = "barrier = 'z' : LATE_FRAGMENT_TESTS/DEPTH_STENCIL_ATTACHMENT_WRITE > \
                EARLY_FRAGMENT_TESTS|LATE_FRAGMENT_TESTS|COMPUTE_SHADER/DEPTH_STENCIL_ATTACHMENT_READ|SHADER_READ";
    for (op, kinds) in [("none", &[][..]), ("store", &["hazard"])] {
        let test = format!("raster = 't', uses.z = 'depth-test', attachments.z.store = '{op}'");
        expect(
            &[
                fill,
                "raster = 'd', uses.z = 'depth'",
                show,
                "compute = 's', uses.z = 'sampled'",
                &test,
            ],
            kinds,
        );
    }
}

#[test]
fn the_implicit_dependencies_wait_for_nothing_and_hold_nothing_back() {
    let header =
        "render_pass = 'r', attachments.a.layout = ['UNDEFINED', 'SHADER_READ_ONLY_OPTIMAL']";
    let (draw, sample) = (
        "subpass = 'd', uses.a = 'color'",
        "raster = 's', uses.a = 'sampled'",
    );
    let exit = "dependency = ['d', 'external'] : COLOR_ATTACHMENT_OUTPUT/COLOR_ATTACHMENT_WRITE > FRAGMENT_SHADER/SHADER_READ";
    expect(&[header, draw], &[]);
    expect(&[header, draw, sample], &["hazard"]);
    expect(&[header, draw, exit, sample], &[]);
    expect(
        &[header, draw, &format!("{exit} ; by_region = true"), sample],
        &["hazard"],
    );
    expect_of(true, &[header, draw, exit, sample], &["hazard"]);
}

#[test]
fn local_read_needs_a_barrier_by_region_and_blending_needs_none() {
    let start = "barrier = 'a' : NONE > COLOR_ATTACHMENT_OUTPUT/COLOR_ATTACHMENT_WRITE ; layout = ['UNDEFINED', 'RENDERING_LOCAL_READ']";
    let steps = [
        start,
        "render_pass = 'r', dynamic = true",
        "subpass = 'p', uses.a = 'color'",
    ];
    let inside = "barrier = '*' : COLOR_ATTACHMENT_OUTPUT/COLOR_ATTACHMENT_WRITE > FRAGMENT_SHADER/INPUT_ATTACHMENT_READ";
    let input = "subpass = 'q', uses.a = 'input'";
    expect(
        &[&steps[..], &["subpass = 'q', uses.a = 'blend'"]].concat(),
        &[],
    );
    expect(&[&steps[..], &[input]].concat(), &["hazard"]);
    expect(&[&steps[..], &[inside, input]].concat(), &["invalid"]);
    expect(
        &[
            &steps[..],
            &[&format!("{inside} ; by_region = true"), input],
        ]
        .concat(),
        &[],
    );
}

#[test]
fn a_thousand_passes_are_judged_and_fixed() {
    let resources: String = (0..=1000)
        .map(|index| format!("r{index} = 'R8G8B8A8_UNORM'\n"))
        .collect();
    let pass = |index: usize| {
        format!(
            "[[step]]\ncompute = 'p{index}'\nuses = {{ r{index} = 'sampled', r{} = 'storage-write' }}\n",
            index + 1
        )
    };
    let text = format!(
        "version = 1\n[resources]\n{resources}{}",
        (0..1000).map(pass).collect::<String>()
    );
    let frame = FrameFile::parse("long", &text).unwrap();
    assert!(frame.check().len() > 2000);
    assert_eq!(frame.fixed().unwrap().check(), []);
}
