//! The tab for what is in the scene: counts, lights, surroundings and the camera.

use egui::{DragValue, Ui};

use super::widgets::{choice, color, heading, log_slider, optional, row, slider, value_name};
use crate::builtin;
use crate::scene::{Environment, Grid, Light, Object, SkySource, Swarm};
use crate::viewer::state::State;

/// A file may hold thousands of objects or lights, and a panel cannot.
const MOST_LISTED: usize = 48;

pub(super) fn show(ui: &mut Ui, state: &mut State) {
    super::animation::show(ui, state, MOST_LISTED);
    let scene = &mut state.document.draft;
    heading(ui, "Moving lights");
    list(ui, "swarm", &mut scene.swarms, swarm);
    if scene.swarms.is_empty() && ui.button("Add a swarm").clicked() {
        let camera = state.camera.now();
        let reach = camera.position.distance(camera.look_at);
        scene.swarms.push(Swarm {
            count: 64,
            center: camera.look_at,
            radius: reach / 3.0,
            height: [-reach / 8.0, reach / 8.0],
            range: Some(reach / 4.0),
            speed: 0.4,
            markers: true,
            ..Swarm::default()
        });
    }

    heading(ui, "Instances");
    // The first object is the scene's subject. Other single objects are scenery.
    let first_or_gridded =
        |(index, object): &(usize, &mut Object)| *index == 0 || object.grid.is_some();
    let objects = scene
        .objects
        .iter_mut()
        .enumerate()
        .filter(first_or_gridded);
    for (index, object) in objects.take(MOST_LISTED) {
        ui.push_id(("object", index), |ui| instances(ui, object));
    }

    heading(ui, "Surroundings");
    environment(ui, &mut scene.environment);

    heading(ui, "Camera and clock");
    let mut fov = state.camera.now().fov;
    slider(ui, "Field of view", &mut fov, 10.0..=120.0);
    if fov != state.camera.now().fov && fov.is_finite() {
        state.camera.set_fov(fov.clamp(1.0, 179.0));
    }
    let time = DragValue::new(&mut state.time)
        .speed(0.02)
        .fixed_decimals(1);
    let time = time.range(-1e9..=1e9).clamp_existing_to_range(false);
    row(ui, "Time", |ui| ui.add(time.suffix(" s")));

    if !scene.lights.is_empty() {
        heading(ui, "Still lights");
        list(ui, "light", &mut scene.lights, light);
    }
}

fn list<T>(ui: &mut Ui, name: &str, items: &mut [T], show: fn(&mut Ui, &mut T)) {
    for (index, item) in items.iter_mut().take(MOST_LISTED).enumerate() {
        ui.push_id((name, index), |ui| show(ui, item));
    }
    if items.len() > MOST_LISTED {
        ui.weak(format!("and {} more", items.len() - MOST_LISTED));
    }
}

fn swarm(ui: &mut Ui, swarm: &mut Swarm) {
    log_slider(ui, "Count", &mut swarm.count, 0..=16_384);
    log_slider(ui, "Intensity", &mut swarm.intensity, 0.0..=50.0);
    optional(
        ui,
        ("Range", "from the cutoff"),
        &mut swarm.range,
        1.5,
        0.1..=20.0,
    );
    row(ui, "Markers", |ui| ui.checkbox(&mut swarm.markers, ""));
}

fn instances(ui: &mut Ui, object: &mut Object) {
    let before = object.grid.map_or(1, |grid| grid.count);
    let mut count = before;
    log_slider(ui, &value_name(&object.mesh), &mut count, 0..=10_000);
    if count != before {
        let width = object.fit.unwrap_or(2.0) * object.scale.abs().max_element();
        let spaced = Grid {
            spacing: 1.25 * width,
            ..Grid::default()
        };
        object.grid.get_or_insert(spaced).count = count;
    }
}

fn light(ui: &mut Ui, light: &mut Light) {
    row(ui, &value_name(&light.kind), |ui| {
        color(ui, &mut light.color);
        let speed = 0.01 * light.intensity.max(0.1);
        let intensity = DragValue::new(&mut light.intensity).range(0.0..=f32::MAX);
        ui.add(intensity.speed(speed)).on_hover_text("Intensity");
        ui.checkbox(&mut light.shadow, "shadow");
    });
}

fn environment(ui: &mut Ui, environment: &mut Environment) {
    let named = |name: &&str| Some(SkySource::BuiltIn((*name).to_owned()));
    let skies = [None]
        .into_iter()
        .chain(builtin::SKY_NAMES.iter().map(named));
    choice(ui, "Sky", &mut environment.sky, skies, value_name);
    if environment.sky.is_some() {
        row(ui, "", |ui| {
            ui.checkbox(&mut environment.show_sky, "visible")
        });
        let labels = ("Sky light", "GGX surfaces only");
        optional(ui, labels, &mut environment.sky_light, 1.0, 0.0..=4.0);
    }
    row(ui, "Ambient", |ui| color(ui, &mut environment.ambient));
    row(ui, "Background", |ui| {
        color(ui, &mut environment.background)
    });
}
