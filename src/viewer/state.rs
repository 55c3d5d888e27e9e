//! All that the keys, the mouse and the panel can change.

use std::collections::BTreeSet;

use anyhow::Result;

use super::camera::Rig;
use super::document::Document;
use super::keys::Action;
use super::notices::Notices;
use super::saving::{self, Screenshots};
use super::timing::Timing;
use crate::snapshot::Moment;
use crate::{Gpu, Show, Stage, Synchronisation, builtin};

/// The choices that are no part of a scene.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Switches {
    pub show: Option<Show>,
    pub vsync: bool,
    pub panel: bool,
    pub paused: bool,
    pub fullscreen: bool,
}

/// The synchronisations that the user has switched off, by their ids.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Experiment {
    pub dropped: BTreeSet<String>,
    pub worst_case: bool,
}

pub(super) struct State {
    pub document: Document,
    pub switches: Switches,
    pub experiment: Experiment,
    /// All those of the frame, dropped or not.
    pub synchronisations: Vec<Synchronisation>,
    /// What the worst case on the screen simulates.
    pub simulation: Option<String>,
    pub camera: Rig,
    /// Seconds since the scene's own `time`.
    pub time: f64,
    pub timing: Timing,
    pub notices: Notices,
    pub wants_to_quit: bool,
    /// Set until the panel has put up its Open dialog.
    pub wants_to_open: bool,
    screenshots: Screenshots,
    size: [u32; 2],
}

impl State {
    pub fn new(
        gpu: &Gpu,
        document: Document,
        switches: Switches,
        experiment: Experiment,
        time: f64,
    ) -> Self {
        Self {
            camera: Rig::new(document.stage()),
            document,
            switches,
            experiment,
            synchronisations: Vec::new(),
            simulation: None,
            time,
            timing: Timing::default(),
            notices: Notices::default(),
            wants_to_quit: false,
            wants_to_open: false,
            screenshots: Screenshots::new(gpu),
            size: [1, 1],
        }
    }

    /// Hands a newly loaded stage to `configure`. If either fails, the old one stays.
    pub fn update_document(&mut self, configure: impl FnOnce(&Stage, Switches) -> Result<()>) {
        match self
            .document
            .update(|stage| configure(stage, self.switches))
        {
            Ok(None) => {}
            Ok(Some(change)) => {
                self.notices.error = None;
                if change.is_new_view {
                    self.camera = Rig::new(self.document.stage());
                }
                if change.is_new_file {
                    self.time = 0.0;
                }
                self.camera.measure(self.document.stage());
            }
            Err(error) => self.notices.fail(&error),
        }
    }

    /// Moves the clock and the camera on, and gives the moment to draw.
    pub fn advance(&mut self, size: [u32; 2], seconds: f32) -> Moment {
        self.size = size;
        // The first frame is the one that `render` gives.
        if !self.switches.paused && self.timing.frames > 0 {
            self.time += f64::from(seconds);
        }
        self.camera
            .advance(self.document.stage(), size, self.time, seconds);
        let moment = Moment {
            camera: self.camera.now(),
            time: self.time,
            elapsed: Some(seconds),
        };
        self.screenshots.remember(moment);
        while let Some(saved) = self.screenshots.finished() {
            self.notices.saved(saved);
        }
        moment
    }

    pub fn act(&mut self, action: Action) {
        let (switches, document) = (&mut self.switches, &mut self.document);
        match action {
            Action::Quit => self.wants_to_quit = true,
            Action::Pause => switches.paused ^= true,
            Action::Panel => switches.panel ^= true,
            Action::Vsync => switches.vsync ^= true,
            Action::Fullscreen => switches.fullscreen ^= true,
            Action::NextBuffer => switches.show = next_buffer(switches.show),
            Action::Post => document.draft.post.enabled ^= true,
            Action::Subpasses => document.draft.render.subpasses ^= true,
            Action::Lighting(mode) => document.draft.render.lighting = mode,
            Action::Frame => self.camera.frame(),
            Action::Home => self.camera.go_home(),
            Action::Open => self.wants_to_open = true,
            Action::Reload => document.reload(),
            Action::NextScene => document.open(next_scene(&document.name()).as_ref()),
            Action::Screenshot => self.screenshots.start(document, self.size, switches.show),
            Action::SaveScene => {
                let saved = saving::scene(document, self.camera.now(), self.time);
                self.notices.saved(saved);
            }
        }
    }
}

fn next_buffer(shown: Option<Show>) -> Option<Show> {
    let mut all = Show::ALL.iter().copied();
    if let Some(shown) = shown {
        all.find(|&buffer| buffer == shown);
    }
    all.next()
}

fn next_scene(name: &str) -> &'static str {
    let mut names = builtin::SCENES.iter().map(|scene| scene.0);
    names.find(|&known| known == name);
    names.next().unwrap_or(builtin::SCENES[0].0)
}
