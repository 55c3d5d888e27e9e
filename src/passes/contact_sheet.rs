//! Every image as the frame leaves it, small and side by side, for the page of `explain`.

use ash::vk::Format;

use super::{Frame, Pass};
use crate::frame::{BindingResource, ImageId};
use crate::plan::{Lifetime, ResourceId};
use crate::shaders::block::ThumbnailCell;
use crate::shaders::{Specialization, THUMBNAIL_COMP, binding, variant};

const CELL_SIDE: u32 = 256;
const COLUMNS: u32 = 8;

/// The corner and size, on the sheet, of an image of `size`.
pub(crate) fn cell(resource: ResourceId, size: [u32; 2]) -> [[u32; 2]; 2] {
    let (index, longest) = (resource.0 as u32, size[0].max(size[1]));
    [
        [index % COLUMNS, index / COLUMNS].map(|place| place * CELL_SIDE),
        size.map(|side| (side * CELL_SIDE).div_ceil(longest)),
    ]
}

/// The sheet holds the values themselves, but for normals, which are unpacked.
pub(crate) fn add(frame: &mut Frame<'_>) -> ImageId {
    let images = frame.images();
    let rows = images.last().map_or(0, |last| last.0.0 as u32) / COLUMNS + 1;
    let size = [COLUMNS, rows].map(|cells| cells * CELL_SIDE);
    let format = Format::R32G32B32A32_SFLOAT;
    let sheet = frame.sized_image("contact sheet", format, size, Lifetime::Scratch);

    let mut target = BindingResource::Image(sheet);
    for image in images {
        let [corner, size] = cell(image.0, frame.size_of(image)).map(glam::UVec2::from);
        let mut pass = Pass::compute(&format!("thumbnail {}", image.0.0));
        pass.bind(binding::SOURCE, image);
        pass.bind(binding::SHEET, target);
        let is_packed = frame.format_of(image) == Format::R32_UINT;
        let shader = THUMBNAIL_COMP.with(variant::PACKED_NORMALS, is_packed);
        let cell = ThumbnailCell {
            corner: corner.as_ivec2(),
            size: size.as_ivec2(),
        };
        pass.dispatch(shader, Specialization::default(), cell, size.into());
        frame.add(pass);
        // Later passes must keep the cells that are already there.
        target = BindingResource::PartOf(sheet);
    }
    sheet
}
