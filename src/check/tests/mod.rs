#[cfg(feature = "runtime-glsl")]
mod layer;
mod random;
mod reader;

use super::errors::Remedy;
use super::*;
use crate::plan::{Layouts, Rendering, Style, Use};
use random::{Dice, EVERYTHING};

/// The frame with every finding's fix applied.
fn follow_fixes(frame: &FrameFile) -> FrameFile {
    let (drafts, mut mended) = frame.drafts();
    let mut indices = 0..;
    mended.syncs.retain(|_| {
        let index = indices.next().unwrap_or(0);
        drafts
            .iter()
            .all(|draft| draft.remedy != Remedy::Remove(index))
    });
    random::reread(&mended)
}

fn report(frame: &FrameFile) -> String {
    let findings: String = frame.check().iter().map(Finding::to_string).collect();
    let lines = (1..)
        .zip(frame.text.lines())
        .filter(|(_, line)| !["", "[[step]]"].contains(line) && !line.starts_with('#'));
    lines
        .map(|(number, line)| format!("{number} {line}\n"))
        .collect::<String>()
        + &findings
}

fn cases(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("AFTERGLOW_CASES").map_or(usual, |count| count.parse().unwrap())
}

/// Fails with the shortest of the complaints.
#[track_caller]
fn for_seeds(seeds: std::ops::Range<u64>, complaint: impl Fn(u64) -> Option<String>) {
    let complaints: Vec<_> = seeds
        .filter_map(|seed| Some((seed, complaint(seed)?)))
        .collect();
    if let Some((seed, text)) = complaints.iter().min_by_key(|(_, text)| text.len()) {
        panic!("{} seeds fail, such as {seed}:\n{text}", complaints.len());
    }
}

fn bare_frame(seed: u64) -> FrameFile {
    FrameFile::parse(
        "random",
        &random::bare_frame(&mut Dice::new(seed), EVERYTHING),
    )
    .unwrap()
}

#[test]
fn the_planners_answer_to_any_frame_has_no_findings() {
    for_seeds(cases(300), |seed| {
        let fixed = bare_frame(seed).fixed().unwrap();
        let is_settled = fixed.check().is_empty() && fixed.fixed().unwrap().text == fixed.text;
        (!is_settled).then(|| report(&fixed))
    });
}

#[test]
fn following_the_fixes_mends_any_frame() {
    let has_errors =
        |frame: &FrameFile| frame.check().iter().any(|finding| finding.kind.is_error());
    for_seeds(cases(400), |seed| {
        let first = match seed % 4 {
            0 => bare_frame(seed),
            _ => random::damaged_frame(seed, EVERYTHING),
        };
        // A fix can bring to light what the mistake was hiding, but a warning's fix breaks nothing.
        let rounds = if has_errors(&first) { 3 } else { 1 };
        let last = (0..rounds).fold(first, |frame, _| follow_fixes(&frame));
        has_errors(&last).then(|| report(&last))
    });
}

#[test]
fn a_plan_in_any_style_is_a_clean_frame_file() {
    for_seeds(cases(300), |seed| {
        let frame = bare_frame(seed).fixed().unwrap().plan;
        let option = |bit: u64| seed >> bit & 1 == 1;
        let style = Style {
            subpasses: option(0),
            rendering: if option(1) {
                Rendering::Dynamic
            } else {
                Rendering::RenderPass
            },
            layouts: if option(2) {
                Layouts::General
            } else {
                Layouts::Optimal
            },
            barriers: if seed % 11 == 0 {
                Barriers::Full
            } else {
                Barriers::Minimal
            },
            aliasing: option(3),
        };
        let mut passes = frame.passes.clone();
        for (pass, accesses) in passes.iter_mut().zip(&frame.accesses) {
            for (declared, access) in pass.uses.iter_mut().zip(accesses) {
                if let Use::Color(start) | Use::Depth(start) = &mut declared.usage {
                    *start = access.start;
                }
            }
        }
        let text = Plan::new(frame.resources, passes, style).to_frame_file();
        let written = FrameFile::parse("planned", &text).unwrap();
        let counts =
            |finding: &Finding| finding.kind.is_error() || style.barriers == Barriers::Minimal;
        written.check().iter().any(counts).then(|| report(&written))
    });
}

#[test]
fn one_fix_mends_each_lesson() {
    for (name, _) in lessons::titles() {
        let lesson = FrameFile::parse(name, lessons::text(name).unwrap()).unwrap();
        assert_eq!(lesson.check().len(), 1, "{}", report(&lesson));
        assert_eq!(follow_fixes(&lesson).check(), [], "{}", report(&lesson));
    }
}
