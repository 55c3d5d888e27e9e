//! For each pass, the counterpart of what its file in `passes/` records.

use anyhow::{Context, Result, bail};

use super::super::{Gl, meshes};
use super::{Objects, Pass, Resource, Slot};
use crate::Stage;
use crate::frame::Declared;
use crate::frame::shaders::{self, slot};
use crate::gpu::{Options, Program};
use crate::passes::{self, cull, markers, shading};
use crate::snapshot::{MaterialData, Setup, Snapshot};

pub(super) type Commands = Box<dyn Fn(&Gl, &Pass, &Objects, &Snapshot)>;

pub(super) fn of(
    gl: &Gl,
    declared: &Declared,
    objects: &Objects,
    stage: &Stage,
    setup: &Setup,
) -> Result<Commands> {
    if let Some((constants, groups)) = &declared.dispatch {
        let (constants, groups) = (Resource::Buffer(gl.buffer_of(constants)?), *groups);
        return Ok(Box::new(move |gl, pass, _, _| {
            pass.bind(gl, 0).bind(gl, Slot::Constants, constants);
            gl.dispatch(groups);
        }));
    }
    match declared.pass.name.as_str() {
        "clear tiles" => clear_tiles(declared, objects, setup),
        "cull" => Ok(Box::new(|gl, pass, _, now| {
            pass.bind(gl, 0);
            gl.dispatch(cull::workgroups(now));
        })),
        "geometry" => geometry(gl, declared, stage),
        "lighting" => lighting(gl, setup),
        // Of all that this pass can draw, only the markers are left switched on.
        "forward" => markers(gl, objects),
        name => bail!("the pass `{name}` has no OpenGL commands"),
    }
}

fn clear_tiles(declared: &Declared, objects: &Objects, setup: &Setup) -> Result<Commands> {
    let Resource::Buffer(masks) = objects.resources[declared.pass.uses[0].resource.0] else {
        bail!("the tile masks are not a buffer");
    };
    let used_bytes = cull::used_mask_bytes(setup);
    Ok(Box::new(move |gl, _, _, now| {
        gl.zero(masks, used_bytes(now))
    }))
}

fn geometry(gl: &Gl, declared: &Declared, stage: &Stage) -> Result<Commands> {
    let mut batches = Vec::new();
    for batch in &stage.batches {
        let fragment = [shaders::GEOMETRY_FRAG, shaders::GEOMETRY_FRAG_DETAILED];
        let wanted = Program::Graphics(passes::meshes::pipeline(
            batch,
            fragment,
            Options::default(),
        ));
        let pipeline = declared
            .programs
            .iter()
            .position(|(_, state)| *state == wanted);
        let material = Resource::Buffer(gl.buffer_of(&[MaterialData::new(batch)])?);
        batches.push((pipeline.context("a mesh has no pipeline")?, material));
    }
    Ok(Box::new(move |gl, pass, objects, now| {
        meshes::draw(gl, &objects.meshes, &now.opaque, |batch| {
            let (pipeline, material) = batches[batch];
            let program = pass.bind(gl, pipeline);
            program.bind(gl, Slot::Material(slot::MATERIAL), material);
            for (slot, map) in (slot::DIFFUSE_MAP..).zip(objects.meshes[batch].maps) {
                if let Some(map) = map {
                    program.bind(gl, Slot::Material(slot), Resource::Image(map));
                }
            }
        })
    }))
}

fn lighting(gl: &Gl, setup: &Setup) -> Result<Commands> {
    let ranges = shading::ranges(setup.local_lights).map(|range| gl.buffer_of(&range));
    let ranges = ranges.collect::<Result<Vec<_>>>()?;
    let no_vertices = gl.vertex_array(&[], None)?;
    Ok(Box::new(move |gl, pass, _, _| {
        gl.vertices(no_vertices);
        for (share, &range) in ranges.iter().enumerate() {
            // All shares after the first have the same pipeline.
            let program = pass.bind(gl, share.min(1));
            program.bind(gl, Slot::Constants, Resource::Buffer(range));
            gl.draw(3, 1);
        }
    }))
}

fn markers(gl: &Gl, objects: &Objects) -> Result<Commands> {
    let found = objects
        .feeds
        .iter()
        .find(|(feed, _)| feed.name == "markers");
    let (_, balls) = found.context("the forward pass has no markers")?;
    let balls = gl.vertex_array(&[(markers::BALLS, *balls)], None)?;
    Ok(Box::new(move |gl, pass, _, now| {
        pass.bind(gl, 0);
        gl.vertices(balls);
        gl.draw(6, now.lights.markers.len());
    }))
}
