//! Stencil outlines: marks each object's silhouette, then draws the object shifted in eight
//! directions wherever the mark is not. Unlike swelling it along its normals, that leaves
//! no gaps at hard edges, and gives a line of even width.

use std::f32::consts::TAU;

use ash::vk::{CompareOp, StencilOp};
use glam::{Vec2, Vec3};

use super::edges::EDGE_BIT;
use super::meshes::streams::{POSITION, TRANSFORM};
use super::meshes::{Faces, MeshPipelines};
use super::{Frame, Pass};
use crate::frame::Encoder;
use crate::gpu::{Graphics, Stencil};
use crate::shaders::block::OutlineConstants;
use crate::shaders::{OUTLINE_FRAG, OUTLINE_VERT};
use crate::snapshot::Snapshot;

const DIRECTIONS: u32 = 8;
/// In pixels of a picture with 720 rows.
const WIDTH: f32 = 3.0;

/// The batches of one colour share a silhouette, so that no line parts a model's materials.
struct Group {
    color: Vec3,
    mark: MeshPipelines,
    line: MeshPipelines,
}

pub(super) struct Outlines {
    groups: Vec<Group>,
    width: f32,
}

impl Outlines {
    pub fn new(frame: &Frame<'_>, pass: &mut Pass) -> Option<Self> {
        let batches = &frame.stage.batches;
        let mut groups: Vec<Group> = Vec::new();
        for color in batches.iter().filter_map(|batch| batch.outline) {
            if groups.iter().any(|group| group.color == color) {
                continue;
            }
            let mut pipelines = |name, fragment, compare, stencil_pass, depth_test| {
                let stencil = Some(
                    [Stencil {
                        compare,
                        pass: stencil_pass,
                        ..Stencil::IDLE
                    }; 2],
                );
                let state = Graphics {
                    streams: &[POSITION, TRANSFORM],
                    stencil,
                    depth_test,
                    ..Graphics::new(OUTLINE_VERT, fragment)
                };
                MeshPipelines::new(frame, pass, name, |batch| {
                    (batch.outline == Some(color)).then(|| state.clone())
                })
            };
            let mark = pipelines(
                "mark silhouette",
                None,
                CompareOp::ALWAYS,
                StencilOp::REPLACE,
                None,
            );
            let line = pipelines(
                "outline",
                Some(OUTLINE_FRAG),
                CompareOp::NOT_EQUAL,
                StencilOp::KEEP,
                Some(CompareOp::GREATER),
            );
            groups.push(Group { color, mark, line });
        }
        let width = (WIDTH * frame.setup.size[1] as f32 / 720.0).max(1.0);
        (!groups.is_empty()).then_some(Self { groups, width })
    }

    pub fn record(&self, cmd: &mut dyn Encoder, now: &Snapshot) {
        for (index, group) in (0..).zip(&self.groups) {
            // A value of its own spares a clear between the groups.
            cmd.set_stencil_reference(1 + index % u32::from(EDGE_BIT - 1));
            let color = group
                .color
                .min(Vec3::splat(half::f16::MAX.into()))
                .extend(1.0);
            let mut draw = |pipelines: &MeshPipelines, shift: Vec2| {
                cmd.push(&OutlineConstants { color, shift });
                pipelines.draw(cmd, &now.opaque, Faces::Visible);
                pipelines.draw(cmd, &now.transparent, Faces::Visible);
            };
            draw(&group.mark, Vec2::ZERO);
            for direction in 0..DIRECTIONS {
                draw(
                    &group.line,
                    self.width * Vec2::from_angle(TAU * direction as f32 / DIRECTIONS as f32),
                );
            }
        }
    }
}
