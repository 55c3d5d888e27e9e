//! The mouse and the keys, where the panel does not want them.

use std::collections::HashSet;

use glam::{Vec2, Vec3};
use winit::event::{KeyEvent, MouseButton, MouseScrollDelta, WindowEvent};
use winit::keyboard::{KeyCode, ModifiersState, PhysicalKey};

use super::camera::Rig;
use super::keys;
use super::panel::Panel;
use super::state::State;

const PIXELS_PER_NOTCH: f32 = 50.0;
const SHIFT_SPEED: f32 = 4.0;

#[derive(Default)]
pub(super) struct Input {
    pointer: Vec2,
    /// A drag belongs to the camera only if it began outside the panel.
    dragging: Option<MouseButton>,
    modifiers: ModifiersState,
    held: HashSet<KeyCode>,
    /// Pressed since the last frame. A tap counts even if the frames are slower than it.
    tapped: HashSet<KeyCode>,
}

impl Input {
    pub fn handle(&mut self, event: &WindowEvent, panel: &Panel, state: &mut State) {
        match *event {
            WindowEvent::ModifiersChanged(modifiers) => self.modifiers = modifiers.state(),
            WindowEvent::Focused(false) => self.held.clear(),
            WindowEvent::KeyboardInput {
                ref event,
                is_synthetic: false,
                ..
            } => self.key(event, panel, state),
            WindowEvent::MouseInput { state, button, .. } => {
                let grabs = state.is_pressed() && !panel.covers(self.pointer);
                self.dragging = grabs.then_some(button);
            }
            WindowEvent::CursorMoved { position, .. } => {
                let pointer = Vec2::new(position.x as f32, position.y as f32);
                self.drag(pointer - self.pointer, &mut state.camera);
                self.pointer = pointer;
            }
            WindowEvent::MouseWheel { delta, .. } if !panel.covers(self.pointer) => {
                state.camera.zoom(match delta {
                    MouseScrollDelta::LineDelta(_, notches) => notches,
                    MouseScrollDelta::PixelDelta(pixels) => pixels.y as f32 / PIXELS_PER_NOTCH,
                });
            }
            WindowEvent::PinchGesture { delta, .. } if delta.is_finite() => {
                state.camera.zoom(delta as f32 * 8.0);
            }
            _ => {}
        }
    }

    fn drag(&self, by: Vec2, camera: &mut Rig) {
        match self.dragging {
            Some(MouseButton::Left) if self.modifiers.shift_key() => camera.pan(by),
            // In flight, the mouse steers.
            Some(MouseButton::Left) if self.modifiers.control_key() || !self.held.is_empty() => {
                camera.look(by);
            }
            Some(MouseButton::Left) => camera.orbit(by),
            Some(MouseButton::Right | MouseButton::Middle) => camera.pan(by),
            _ => {}
        }
    }

    fn key(&mut self, event: &KeyEvent, panel: &Panel, state: &mut State) {
        let flight_key = match event.physical_key {
            PhysicalKey::Code(code) => keys::flight(code).map(|_| code),
            PhysicalKey::Unidentified(_) => None,
        };
        if !event.state.is_pressed() {
            self.held.retain(|&code| Some(code) != flight_key);
            return;
        }
        if event.repeat || self.modifiers.alt_key() || panel.wants_keys() {
            return;
        }
        let with_control = self.modifiers.control_key() || self.modifiers.super_key();
        if let Some(code) = flight_key.filter(|_| !with_control) {
            self.held.insert(code);
            self.tapped.insert(code);
        } else if let Some(action) = keys::action(&event.logical_key, with_control) {
            state.act(action);
        }
    }

    pub fn fly(&mut self, camera: &mut Rig, seconds: f32) {
        let keys = self.held.union(&self.tapped).copied();
        let way: Vec3 = keys.filter_map(keys::flight).sum();
        self.tapped.clear();
        let speed = if self.modifiers.shift_key() {
            SHIFT_SPEED
        } else {
            1.0
        };
        if let Some(way) = way.try_normalize() {
            camera.fly(way * speed * seconds);
        }
    }
}
