//! `afterglow compare`.

use image::{Rgb, Rgb32FImage, RgbImage};
use serde_json::{Value, json};

use crate::common::Folder;

/// Grey pictures; the right half of `half.png` is a fifth of the range lighter.
fn pictures() -> Folder {
    let folder = Folder::new();
    let save = |name, width, level: fn(u32) -> u8| {
        RgbImage::from_fn(width, 40, |x, _| Rgb([level(x); 3]))
            .save(folder.path(name))
            .unwrap()
    };
    save("grey.png", 120, |_| 10);
    save("light.png", 120, |_| 61);
    save("half.png", 120, |x| if x < 60 { 10 } else { 61 });
    save("narrow.png", 30, |_| 10);
    folder
}

fn measure(folder: &Folder, arguments: &str) -> Value {
    serde_json::from_str(
        &folder
            .run(&format!("compare {arguments} --json"))
            .succeeds(),
    )
    .unwrap()
}

#[test]
fn the_figures_and_the_heat_map_follow_the_difference() {
    let folder = pictures();
    assert_eq!(
        measure(&folder, "grey.png grey.png --max-flip 0"),
        json!({"flip_mean": 0.0, "psnr_db": 100.0})
    );
    let figure = |arguments, name: &str| measure(&folder, arguments)[name].as_f64().unwrap();
    assert!((figure("grey.png light.png", "psnr_db") - 13.979).abs() < 1e-3);
    // For even greys FLIP is its colour term alone. Their lightnesses, 2.74 and 25.76, are 23.02
    // apart; that to the power 0.7 is 8.98, and 0.95 stands for 0.4 of the greatest, 41.28.
    let flip = figure("grey.png light.png", "flip_mean");
    assert!((flip - 0.95 * 8.98 / (0.4 * 41.28)).abs() < 0.005, "{flip}");
    assert!((figure("grey.png half.png -o heat.png", "flip_mean") / flip - 0.5).abs() < 0.05);
    let heat = image::open(folder.path("heat.png")).unwrap().into_rgb8();
    assert!(heat[(10, 20)][0] < 10 && heat[(110, 20)][0] > 150);
}

#[test]
fn past_the_limit_it_fails_and_still_gives_its_results() {
    let folder = pictures();
    let outcome = folder
        .run("compare grey.png half.png --max-flip 0.1 -o heat.png")
        .exits(1);
    assert!(
        outcome.stdout.contains("mean FLIP 0.2")
            && outcome.stderr.contains("over the limit of 0.1"),
        "{outcome:?}"
    );
    assert!(folder.path("heat.png").exists());
}

#[test]
fn what_cannot_be_compared_is_named() {
    let folder = pictures();
    folder.write("torn.png", &folder.read("grey.png")[..60]);
    Rgb32FImage::new(120, 40)
        .save(folder.path("linear.exr"))
        .unwrap();
    for (arguments, status, words) in [
        (
            "narrow.png",
            1,
            &["grey.png is 120x40", "narrow.png is 30x40"][..],
        ),
        ("gone.png", 1, &["gone.png"]),
        ("torn.png", 1, &["torn.png"]),
        ("linear.exr", 1, &["linear.exr", "radiance"]),
        ("half.png -o ./grey.png", 2, &["overwrite"]),
        ("half.png -o heat.exr", 2, &[".png"]),
        ("half.png --max-flip 2", 2, &["0 to 1"]),
    ] {
        folder
            .run(&format!("compare grey.png {arguments}"))
            .fails(status, words);
    }
}
