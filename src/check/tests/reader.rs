//! No text makes anything panic, and what is written is read back the same.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::random::{self, Dice, EVERYTHING};
use super::*;

const WORDS: [&str; 24] = [
    "\"*\"",
    "\"external\"",
    "true",
    "0",
    "[]",
    "{}",
    "\"\"",
    "\"buffer\"",
    "\"UNDEFINED\"",
    "\"PRESENT_SRC_KHR\"",
    "\"HOST\"",
    "\"none\"",
    "\"input\"",
    "[\"depth-test\", \"sampled\"]",
    "[\"color\", \"input\"]",
    "\"é\\\\ <b>\\\"\"",
    "\"D24_UNORM_S8_UINT\"",
    "\"stencil-write\"",
    "\"dont-care\"",
    "{ format = \"R8G8B8A8_UNORM\", memory = \"m\" }",
    "{ format = \"R8G8B8A8_UNORM\", layout = \"GENERAL\" }",
    "\"a\"",
    "\"x\"",
    "\"screen\"",
];

/// A good file with steps, lines, values and bytes moved about.
fn mangled(seed: u64) -> String {
    let dice = &mut Dice::new(seed);
    let names: Vec<&str> = lessons::titles().map(|(name, _)| name).collect();
    let mut text = match dice.below(3) {
        0 => lessons::text(dice.pick(&names)).unwrap().to_owned(),
        _ => random::damaged_frame(seed, EVERYTHING).text,
    };
    for _ in 0..1 + dice.below(3) {
        let separator = dice.pick(&["[[step]]", "[[step]]", "[[step]]", "\n", "\"", ""]);
        let mut parts: Vec<String> = text.split(separator).map(str::to_owned).collect();
        let (one, other) = (dice.below(parts.len()), dice.below(parts.len()));
        match dice.below(5) {
            0 => drop(parts.remove(one)),
            1 => parts.swap(one, other),
            2 => parts.insert(one, parts[other].clone()),
            _ => {
                let values: Vec<usize> = parts[one]
                    .match_indices(" = ")
                    .map(|(at, _)| at + 3)
                    .collect();
                if !values.is_empty() {
                    let start = dice.pick(&values);
                    let length = parts[one][start..].find(['\n', ',', '}']).unwrap_or(0);
                    parts[one].replace_range(start..start + length, dice.pick(&WORDS));
                }
            }
        }
        text = parts.join(separator);
    }
    text
}

/// Says whether it was read.
fn survives(text: &str) -> bool {
    let frame = match FrameFile::parse("fuzz", text) {
        Ok(frame) => frame,
        Err(error) => {
            assert!(error.to_string().starts_with("fuzz: line "), "{error}");
            return false;
        }
    };
    assert!(
        frame
            .check()
            .iter()
            .all(|finding| finding.line <= frame.lines.len())
    );
    assert!(!frame.to_html().contains("\\ <b>"));
    frame.to_code(Language::C);
    match frame.fixed() {
        Ok(fixed) => drop(fixed.to_code(Language::Ash)),
        Err(error) => assert!(
            error.to_string().contains("barriers alone cannot"),
            "{error}"
        ),
    }
    true
}

#[test]
fn an_acquire_alone_is_no_frame() {
    assert!(!survives(
        "version = 1\nresources.a = 'B8G8R8A8_SRGB'\n[[step]]\nacquire = 'a'\ndst_stage = ['COLOR_ATTACHMENT_OUTPUT']"
    ));
}

#[test]
fn a_mangled_file_is_judged_or_refused_with_its_line() {
    let is_read = |&seed: &u64| {
        let text = mangled(seed);
        std::panic::catch_unwind(|| survives(&text))
            .unwrap_or_else(|_| panic!("seed {seed}:\n{text}"))
    };
    let (read, all) = (cases(400).filter(is_read).count(), cases(400).count());
    println!("{read} of {all} were read");
    assert!(read > all / 5);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn any_text_is_refused_with_its_line(text: String) {
        prop_assert!(!survives(&text));
    }

    #[test]
    fn what_is_written_is_read_back_the_same(seed: u64) {
        let frame = random::damaged_frame(seed, EVERYTHING);
        prop_assert_eq!(&random::reread(&frame.plan).plan, &frame.plan);
    }

    #[test]
    fn any_printable_name_survives(name in "[^\\p{Cc}*]{1,20}") {
        let quoted = serde_json::Value::from(name.as_str());
        let text = format!("version = 1\nresources.{quoted} = \"buffer\"\n[[step]]\ncompute = {quoted}\nuses.{quoted} = \"storage-write\"");
        let frame = FrameFile::parse("names", &text).unwrap();
        prop_assert_eq!(&frame.check()[0].resource, &name);
        prop_assert_eq!(&frame.fixed().unwrap().plan.passes[0].name, &name);
    }
}
