//! The table, JSON, CSV and the plot, and what wrong arguments give.

use serde_json::{Value, json};

use crate::common::Folder;

const SCENE: &str = r#"
camera = { position = [0, 3, 4], look_at = [0, 0, 0] }
object = [{ mesh = "plane", scale = 3 }]
swarm = [{ count = 8, radius = 1, range = 1 }]
post = { dither = false }
"#;
const SMALL: &str = "scene.toml --size 48x32 --frames 2";

fn column(report: &Value, field: &str) -> Value {
    let rows = report["results"].as_array().unwrap();
    rows.iter().map(|row| row[field].clone()).collect()
}

#[test]
fn json_has_every_renderer_with_its_figures() {
    let report = Folder::with_scene(SCENE).json(SMALL);
    let mut names = vec!["tiled", "stencil", "compute", "fullscreen", "forward"];
    if cfg!(feature = "opengl") {
        names.extend(["gl-matched", "gl-textbook"]);
        assert!(report["opengl"]["device"].is_string() && report["opengl"]["driver"].is_string());
    }
    assert_eq!(column(&report, "renderer"), json!(names));
    assert!(report["device"].is_string() && report["driver"].is_string());
    assert_eq!(report["size"], json!([48, 32]));
    assert!(report["notes"].to_string().contains("validation is on"));
    for row in report["results"].as_array().unwrap() {
        let figure = |path| row.pointer(path).and_then(Value::as_f64).unwrap();
        let times = ["/frame_ms/min", "/frame_ms/median", "/frame_ms/p95"].map(figure);
        assert!(times[0] > 0.0 && times.is_sorted(), "{row}");
        assert!(
            figure("/record_ms/median") <= times[1] && figure("/psnr_db") > 40.0,
            "{row}"
        );
        // Every renderer has at least an HDR target and a picture: 12 bytes a pixel.
        assert!(
            figure("/memory_mib") * 1048576.0 > 48.0 * 32.0 * 12.0,
            "{row}"
        );
        assert_eq!(row["frames"], 2);
    }
}

#[test]
fn sweeps_vary_together_and_are_plotted() {
    let folder = Folder::with_scene(SCENE);
    let sweeps = "--sweep size=16x16,640x480 --sweep swarm.0.count=0,40 --plot lines.svg";
    let report = folder.json(&format!("{SMALL} --renderers stencil,tiled {sweeps}"));
    assert_eq!(
        column(&report, "renderer"),
        json!(["stencil", "tiled", "stencil", "tiled"])
    );
    assert_eq!(
        column(&report, "size"),
        json!([[16, 16], [16, 16], [640, 480], [640, 480]])
    );
    assert_eq!(
        report["results"][3]["sweep"],
        json!({"size": "640x480", "swarm.0.count": "40"})
    );
    // G-buffer 8, depth 4, HDR 8 and picture 4 bytes a pixel.
    let memory = |row: usize| report["results"][row]["memory_mib"].as_f64().unwrap();
    let bytes = (memory(3) - memory(1)) * 1048576.0 / (640.0 * 480.0);
    assert!((20.0..28.0).contains(&bytes), "{bytes} bytes a pixel");

    let svg = std::fs::read_to_string(folder.path("lines.svg")).unwrap();
    for text in [
        "<svg",
        "<polyline",
        "stencil",
        "size, swarm.0.count",
        "640x480, 40",
    ] {
        assert!(svg.contains(text), "{text}");
    }
}

#[test]
fn csv_quotes_a_value_with_commas() {
    let sweep = "--sweep camera.position=[0,3,4],[1,2,3]";
    let csv = Folder::with_scene(SCENE).text(&format!("{SMALL} --renderers tiled --csv {sweep}"));
    let [heading, first, second] = csv.lines().collect::<Vec<_>>()[..] else {
        panic!("{csv}");
    };
    assert!(
        heading.starts_with("renderer,width,height,frames,")
            && heading.ends_with(",camera.position")
    );
    assert!(first.starts_with("tiled,48,32,2,") && second.ends_with(",\"[1,2,3]\""));
    assert_eq!(first.split(',').count(), heading.split(',').count() + 2);
}

#[test]
fn the_table_fits_80_columns_and_a_plot_without_a_sweep_has_bars() {
    let folder = Folder::with_scene(SCENE);
    let table = folder.text(&format!("{SMALL} --lighting compute --plot bars.svg"));
    assert!(
        table.lines().all(|line| line.chars().count() <= 80),
        "{table}"
    );
    let rows = table
        .lines()
        .skip_while(|line| !line.starts_with("renderer"))
        .skip(1);
    let names = rows.map_while(|line| line.split_whitespace().next());
    assert_eq!(names.collect::<Vec<_>>(), ["tiled", "compute"]);
    let svg = std::fs::read_to_string(folder.path("bars.svg")).unwrap();
    assert!(svg.contains("compute") && svg.matches("<rect").count() == 3);
}

#[test]
fn wrong_arguments_are_named() {
    let folder = Folder::with_scene(SCENE);
    for (arguments, status, words) in [
        ("--renderers metal", 2, "gl-textbook"),
        ("--frames 0", 2, "--frames"),
        ("--orbit nan", 2, "finite"),
        ("--json --csv", 2, "--csv"),
        ("--show normal", 2, "--show"),
        ("--sweep swarm.0.count", 2, "KEY=A,B,C"),
        ("--sweep size=8x8,big", 2, "1280x720"),
        ("--sweep size=8x8 --sweep swarm.0.count=1,2", 2, "as many"),
        ("--sweep render.lighting=tiled,stencil", 2, "--renderers"),
        ("--sweep swarm.0.cuont=1,2", 1, "cuont"),
        ("--plot plot.png", 2, ".svg"),
        ("--plot nowhere/plot.svg", 1, "nowhere"),
        ("--pictures nowhere", 1, "nowhere"),
    ] {
        folder
            .bench(&format!("scene.toml {arguments}"))
            .fails(status, &[words]);
    }
}

#[test]
fn a_lighting_mode_is_compared_with_tiled_however_it_is_set() {
    for option in ["--lighting forward", "--set render.lighting=forward"] {
        let report =
            Folder::with_scene("").json(&format!("scene.toml --size 8x8 --frames 1 {option}"));
        let results = report["results"].as_array().unwrap().iter();
        let renderers: Vec<_> = results.map(|row| &row["renderer"]).collect();
        assert_eq!(renderers, ["tiled", "forward"]);
    }
}

#[test]
fn a_series_is_crossed_with_the_sweep_and_has_a_line_for_each_value() {
    let folder = Folder::with_scene(SCENE);
    let axes = "--sweep swarm.0.count=1,2,3 --series render.submission=direct,indirect";
    let report = folder.json(&format!(
        "{SMALL} --renderers tiled {axes} --plot cpu.svg --plot-of record"
    ));
    assert_eq!(
        column(&report, "sweep")[3],
        json!({"swarm.0.count": "2", "render.submission": "indirect"})
    );
    assert_eq!(
        column(&report, "flip_mean"),
        json!([0.0, 0.0, 0.0, 0.0, 0.0, 0.0])
    );
    let svg = String::from_utf8(folder.read("cpu.svg")).unwrap();
    assert!(
        ["tiled direct", "tiled indirect", "time to record"]
            .iter()
            .all(|text| svg.contains(text))
    );
}

#[test]
fn a_users_names_stay_text_in_the_page_and_the_csv() {
    let folder = Folder::new();
    folder.write("<i>.toml", SCENE);
    for name in ["=1+1.obj", "<b>.obj"] {
        folder.write(name, "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    }
    let sweep = "--sweep object.0.mesh==1+1.obj,<b>.obj --sweep time=-1,2";
    let csv = folder.text(&format!(
        "<i>.toml --size 48x32 --frames 1 --renderers tiled,forward {sweep} --csv -o report.html"
    ));
    assert!(
        csv.lines().nth(1).unwrap().ends_with(",'=1+1.obj,-1"),
        "{csv}"
    );
    let page = String::from_utf8(folder.read("report.html")).unwrap();
    assert!(page.contains("&lt;i&gt;.toml") && page.contains("&lt;b&gt;.obj"));
    assert!(!page.contains("<i>") && !page.contains("<b>.obj"));
    assert_eq!(
        [
            page.matches("<svg").count(),
            page.matches("src=\"data:image/jpeg").count()
        ],
        [2, 4]
    );
}

#[test]
fn a_trace_has_a_span_for_every_frame_also_when_they_are_pipelined() {
    let renderers = if cfg!(feature = "opengl") {
        "tiled,gl-matched"
    } else {
        "tiled,forward"
    };
    for (option, wait) in [("", "submit and wait"), ("--pipelined", "wait")] {
        let folder = Folder::with_scene(SCENE);
        let report = folder.json(&format!("scene.toml --size 320x200 --frames 20 --renderers {renderers} {option} --trace trace.json"));
        assert_eq!(
            (column(&report, "frames"), &report["pipelined"]),
            (json!([20, 20]), &json!(!option.is_empty()))
        );
        let trace: Value = serde_json::from_slice(&folder.read("trace.json")).unwrap();
        for (process, row) in (1..).zip(report["results"].as_array().unwrap()) {
            let events = trace["traceEvents"].as_array().unwrap().iter();
            let spans = events.filter(|event| {
                event["pid"] == process && event["ph"] == "X" && event["dur"].as_f64() >= Some(0.0)
            });
            let count = |name: &str| spans.clone().filter(|span| span["name"] == name).count();
            assert!(count("record") > 20 && count(wait) >= 20 && count("frame") == count("record"));
            assert!(count("tone map") > 0 || row["passes"].is_null());
        }
    }
}
