//! A small picture of each of a frame's resources.

use std::collections::HashMap;

use anyhow::{Context, Result};
use ash::vk::{AttachmentLoadOp, Format};
use glam::Vec3;
use image::{RgbImage, imageops};

use crate::html::jpeg_url;
use crate::passes::{contact_sheet, cull};
use crate::plan::{Plan, Resource, ResourceId, Use};
use crate::renderer::Destination;
use crate::{Gpu, Picture, RenderOptions, Renderer, Show, Stage};

/// By the resources' names.
pub(crate) type Thumbnails = HashMap<String, Thumbnail>;

pub(crate) struct Thumbnail {
    pub data_uri: String,
    /// How values became colours.
    pub note: &'static str,
}

/// Renders the frame of `plan` at `time`.
pub(crate) fn thumbnails(
    gpu: &Gpu,
    stage: &Stage,
    options: &RenderOptions,
    time: f64,
    plan: &Plan,
) -> Result<Thumbnails> {
    let mut options = RenderOptions {
        drop_sync: None,
        ..options.clone()
    };
    let mut renderer =
        Renderer::with(gpu, stage, &options, &Destination::ContactSheet, &clear_all)?;
    let sheet = renderer.render(time)?;

    let mut thumbnails = HashMap::new();
    for (index, resource) in plan.resources.iter().enumerate() {
        let id = ResourceId(index);
        let (image, note) = if resource.name == cull::TILE_MASKS {
            options.show = Some(Show::LightCount);
            renderer.configure(stage, &options)?;
            (
                shrink(&renderer.render(time)?)?,
                "the number of lights at each pixel",
            )
        } else if let Some(original) = original_of(plan, id) {
            (cut_out(&sheet, plan, original)?.0, "a copy")
        } else if resource.size().is_some() {
            cut_out(&sheet, plan, id)?
        } else {
            continue;
        };
        let data_uri = jpeg_url(&image)?;
        thumbnails.insert(resource.name.clone(), Thumbnail { data_uri, note });
    }
    Ok(thumbnails)
}

/// A thumbnail also shows the pixels that no pass draws, which DONT_CARE leaves undefined.
fn clear_all(mut plan: Plan) -> Result<Plan> {
    let render_passes = plan.steps.iter_mut().flat_map(|step| &mut step.render_pass);
    for attachment in render_passes.flat_map(|render_pass| &mut render_pass.attachments) {
        if attachment.load == AttachmentLoadOp::DONT_CARE {
            attachment.load = AttachmentLoadOp::CLEAR;
        }
    }
    Ok(plan)
}

/// What the host's buffer or the window's image is a copy of. Neither is on the sheet.
fn original_of(plan: &Plan, id: ResourceId) -> Option<ResourceId> {
    let users = || plan.users(id, 0..plan.passes.len());
    users().find(|(_, access)| matches!(access.usage, Use::HostRead | Use::Present))?;
    let (writer, _) = users().find(|(_, access)| access.writes())?;
    let source = plan.accesses[writer]
        .iter()
        .find(|access| !access.writes())?;
    Some(source.resource)
}

fn shrink(picture: &Picture) -> Result<RgbImage> {
    let [width, height] = picture.size();
    let whole = picture
        .bytes()
        .and_then(|bytes| RgbImage::from_vec(width, height, bytes.to_vec()));
    let [_, [width, height]] = contact_sheet::cell(ResourceId(0), picture.size());
    let whole = whole.context("the light count is not an 8-bit picture")?;
    Ok(imageops::resize(&whole, width, height, imageops::Triangle))
}

fn cut_out(sheet: &Picture, plan: &Plan, id: ResourceId) -> Result<(RgbImage, &'static str)> {
    let resource = plan.resource(id);
    let [[left, top], [width, height]] = contact_sheet::cell(id, resource.size().unwrap_or([1, 1]));
    let texels = sheet
        .radiance()
        .context("the contact sheet holds no floats")?;
    let mut values: Vec<Vec3> = (top..top + height)
        .flat_map(|y| (left..left + width).map(move |x| 3 * (y * sheet.size()[0] + x) as usize))
        .map(|at| Vec3::from_slice(&texels[at..]))
        .collect();
    let note = make_visible(resource, &mut values);
    let image = RgbImage::from_fn(width, height, |x, y| {
        let colour = values[(y * width + x) as usize] * 255.0 + 0.5;
        colour.to_array().map(|level| level as u8).into()
    });
    Ok((image, note))
}

/// Turns values into colours from 0 to 1, and says how.
fn make_visible(resource: &Resource, values: &mut [Vec3]) -> &'static str {
    let distances = resource.format() == Format::R32_SFLOAT;
    if distances {
        values
            .iter_mut()
            .for_each(|value| value.x = value.x.recip());
    }
    let nearest = values
        .iter()
        .map(|value| value.x)
        .fold(f32::MIN_POSITIVE, f32::max);
    let (note, colour): (_, &dyn Fn(Vec3) -> Vec3) = match resource.format() {
        _ if distances || resource.has_depth() => ("nearer is brighter", &|depth| {
            Vec3::splat((depth.x / nearest).sqrt())
        }),
        Format::R32_UINT => ("unpacked", &|normal| normal * 0.5 + 0.5),
        _ if resource.name == "unpacked normal" => ("from -1 to 1", &|normal| normal * 0.5 + 0.5),
        Format::R8_UNORM => ("its one channel", &|value| Vec3::splat(value.x)),
        Format::R16G16B16A16_SFLOAT | Format::R32G32B32A32_SFLOAT
            if !resource.name.starts_with("encoded") =>
        {
            ("linear values, tone-mapped", &|light| {
                (light / (1.0 + light)).powf(1.0 / 2.2)
            })
        }
        _ => ("as stored", &|value| value),
    };
    values.iter_mut().for_each(|value| *value = colour(*value));
    note
}
