//! Which key does what. The panel lists these same tables.

use glam::Vec3;
use winit::keyboard::{Key, KeyCode};

use crate::scene::Lighting;

#[derive(Clone, Copy)]
pub(super) enum Action {
    Frame,
    Home,
    Pause,
    Lighting(Lighting),
    Subpasses,
    NextBuffer,
    Post,
    Vsync,
    NextScene,
    Open,
    Reload,
    SaveScene,
    Screenshot,
    Panel,
    Fullscreen,
    Quit,
}

/// F12 and Print Screen are left to RenderDoc.
pub(super) const COMMANDS: &[(&str, Action, &str)] = &[
    ("F", Action::Frame, "frame the scene"),
    ("C", Action::Home, "back to the scene's camera"),
    ("Space", Action::Pause, "pause"),
    ("M", Action::Subpasses, "merged or split passes"),
    ("B", Action::NextBuffer, "show the next buffer"),
    ("P", Action::Post, "post-processing on or off"),
    ("V", Action::Vsync, "vsync on or off"),
    ("N", Action::NextScene, "next built-in scene"),
    ("Ctrl+O", Action::Open, "open a file"),
    ("R", Action::Reload, "reload the scene"),
    ("Ctrl+S", Action::SaveScene, "save as a scene file"),
    ("F2", Action::Screenshot, "save a screenshot"),
    ("H", Action::Panel, "hide the panel"),
    ("F11", Action::Fullscreen, "full screen"),
    ("Escape", Action::Quit, "quit"),
];

pub(super) const MOVES: &[(&str, &str)] = &[
    ("Drag", "orbit"),
    ("Right drag", "pan; so does Shift+drag"),
    ("Ctrl+drag", "look around"),
    ("Wheel", "zoom"),
    ("W A S D", "fly; faster with Shift"),
    ("Q E", "down and up"),
];

/// By the key's place, so that the cluster is the same on every layout.
pub(super) fn flight(key: KeyCode) -> Option<Vec3> {
    Some(match key {
        KeyCode::KeyW => Vec3::Z,
        KeyCode::KeyS => Vec3::NEG_Z,
        KeyCode::KeyD => Vec3::X,
        KeyCode::KeyA => Vec3::NEG_X,
        KeyCode::KeyE => Vec3::Y,
        KeyCode::KeyQ => Vec3::NEG_Y,
        _ => return None,
    })
}

pub(super) fn action(key: &Key, with_control: bool) -> Option<Action> {
    let name = match key {
        Key::Character(text) => text.to_uppercase(),
        Key::Named(named) => format!("{named:?}"),
        _ => return None,
    };
    let name = if with_control {
        format!("Ctrl+{name}")
    } else {
        name
    };
    if let Ok(number) = name.parse::<usize>() {
        let mode = Lighting::ALL.get(number.checked_sub(1)?)?;
        return Some(Action::Lighting(*mode));
    }
    let command = COMMANDS.iter().find(|(key, ..)| *key == name);
    command.map(|&(_, action, _)| action)
}
