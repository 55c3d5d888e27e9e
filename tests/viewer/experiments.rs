//! The user's own passes and dropped synchronisations, in the window.

use crate::harness::{Desk, SCENE};
use crate::panel::click;

const SYNC_TAB: [u32; 2] = [224, 85];
const POST_TAB: [u32; 2] = [165, 85];
const WORST_CASE: [u32; 2] = [27, 112];
const FIRST_SYNCHRONISATION: [u32; 2] = [27, 169];
const END_OF_FIRST_PARAMETER: [u32; 2] = [228, 179];

const SHADER: &str = "#version 450
layout(local_size_x = 8, local_size_y = 8) in;
uniform sampler2D source;
uniform writeonly image2D target;
layout(push_constant) uniform Params { float gain; };
void main() {
    ivec2 p = ivec2(gl_GlobalInvocationID.xy);
    if (all(lessThan(p, imageSize(target)))) imageStore(target, p, gain * texelFetch(source, p, 0).rgba);
}";

#[test]
fn a_shader_reloads_and_a_broken_one_leaves_the_last_running() {
    let desk = Desk::new();
    desk.write("own.comp", SHADER);
    desk.write(
        "scene.toml",
        SCENE.replace(
            "post = {",
            "post = { shaders = [{ file = 'own.comp', params = { gain = 0.25 } }],",
        ),
    );
    let scene = "scene.toml --size 330x260";
    let mut viewer = desk.view(&format!("{scene} --paused --no-panel"));
    let first = desk.render(scene);

    desk.write("own.comp", SHADER.replace("gain *", "gian *"));
    viewer.until_said("own.comp:8: error");
    viewer.until("the error in the window", |now| now.pixels() != first);
    assert!(viewer.pixels().as_raw()[..330 * 3 * 8] == first.as_raw()[..330 * 3 * 8]);

    desk.write("own.comp", SHADER.replace(".rgba", ".bgra"));
    let second = desk.render(scene);
    assert!(second != first);
    viewer.until_showing(&second);

    viewer.press("h", "panel", true);
    click(&mut viewer, POST_TAB);
    click(&mut viewer, END_OF_FIRST_PARAMETER);
    viewer.xdotool("mousedown 1");
    viewer.until("a brighter picture", |now| {
        now.pixels().get_pixel(0, 0)[0] > second.get_pixel(0, 0)[0] + 20
    });
    viewer.xdotool("mouseup 1");
    viewer.quit();
}

#[test]
fn a_switch_drops_a_barrier_and_the_worst_case_shows_it() {
    let desk = Desk::new();
    let mut viewer = desk.view("scene.toml --size 700x260 --paused");
    click(&mut viewer, SYNC_TAB);
    click(&mut viewer, WORST_CASE);
    viewer.until_logged("worst_case", true);
    click(&mut viewer, FIRST_SYNCHRONISATION);
    viewer.until_logged("dropped", ["clear-tiles:tile-masks"]);
    let broken =
        desk.render("scene.toml --size 700x260 --drop-sync clear-tiles:tile-masks --worst-case");
    let middle =
        |picture: &image::RgbImage| Vec::from_iter((0..260).map(|y| *picture.get_pixel(380, y)));
    assert!(middle(&broken) != middle(&desk.render("scene.toml --size 700x260")));
    viewer.until("the stale masks", |now| {
        middle(&now.pixels()) == middle(&broken)
    });
    viewer.quit();
}

fn check_style(settings: &str) {
    let desk = Desk::new();
    let scene = format!("scene.toml --size 330x200 --set render.rendering=dynamic {settings}");
    let mut viewer = desk.view(&format!("{scene} --paused"));
    viewer.pass(3);
    viewer.press("h", "panel", false);
    viewer.until_showing(&desk.render("scene.toml --size 330x200"));
    viewer.quit();
}

#[test]
fn the_window_and_its_panel_draw_in_the_other_styles() {
    check_style(
        "--set render.subpasses=false --set render.layouts=general --set render.barriers=full --set render.aliasing=true",
    );
}

#[test]
#[ignore = "needs today's Mesa"]
fn the_window_draws_with_local_read_on_new_mesa() {
    check_style("--set render.aliasing=true");
}
