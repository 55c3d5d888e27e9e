//! `gl-textbook`: deferred shading as graphics courses teach it.
//!
//! Its shaders are in `shaders/opengl/`; the numbers given to `uniform` are their locations.

mod geometry;
mod lights;
mod markers;
mod post;

use anyhow::Result;
use ash::vk::Format;
use glam::{Mat4, Vec3};

use super::meshes::Mesh;
use super::objects::Image;
use super::program::Program;
use super::{Gl, Passes, Timer};
use crate::Stage;
use crate::shaders::Specialization;
use crate::snapshot::{Setup, Snapshot};
use geometry::Geometry;
use lights::Lights;
use markers::Markers;
use post::Post;

pub(super) struct Textbook {
    geometry: Geometry,
    lights: Lights,
    markers: Option<Markers>,
    post: Post,
}

/// Half floats are precise only near zero, so the G-buffer's positions, and with them the
/// lights', are measured from the camera's target.
struct Space {
    eye: Vec3,
    clip_from_space: Mat4,
}

impl Textbook {
    pub fn new(gl: &Gl, stage: &Stage, setup: &Setup, meshes: Vec<Mesh>) -> Result<Self> {
        let hdr = gl.image(Format::R16G16B16A16_SFLOAT, setup.size, 1)?;
        // Both framebuffers have the same one, so it is never copied.
        let depth = gl.image(Format::D24_UNORM_S8_UINT, setup.size, 1)?;
        let geometry = Geometry::new(gl, stage, setup.size, meshes, depth)?;
        let gbuffer = geometry
            .gbuffer
            .into_iter()
            .zip(["position", "normal", "albedo"]);
        for (image, name) in gbuffer.chain([(hdr, "hdr"), (depth, "depth")]) {
            gl.name(glow::TEXTURE, image.raw.0, name);
        }
        Ok(Self {
            geometry,
            lights: Lights::new(gl, &stage.scene.environment, hdr, depth)?,
            markers: (setup.markers > 0)
                .then(|| Markers::new(gl, setup.markers))
                .transpose()?,
            post: Post::new(gl, &stage.scene.post, setup.size, hdr)?,
        })
    }
}

impl Passes for Textbook {
    fn draw(&self, gl: &Gl, now: &Snapshot, timer: &mut Timer) {
        let target = now.view.forward() * now.view.target_distance;
        let space = Space {
            eye: -target,
            clip_from_space: now.view.clip_from_world() * Mat4::from_translation(target),
        };
        timer.pass(gl, "geometry", || self.geometry.draw(gl, now, &space));
        timer.pass(gl, "lighting", || {
            self.lights.draw(gl, now, &space, self.geometry.gbuffer)
        });
        if let Some(markers) = &self.markers {
            timer.pass(gl, "markers", || markers.draw(gl, now));
        }
        self.post.draw(gl, timer);
    }

    fn picture(&self) -> Image {
        self.post.picture
    }
}

fn program(gl: &Gl, vertex: &str, fragment: &str) -> Result<Program> {
    Program::new(gl, &[vertex, fragment], &Specialization::default())
}

/// Binds images to the texture units from 0 on.
fn textures(gl: &Gl, images: impl IntoIterator<Item = Image>) {
    for (unit, image) in (0..).zip(images) {
        gl.texture(unit, glow::TEXTURE_2D, image);
    }
}
