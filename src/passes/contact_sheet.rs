//! Every image as the frame leaves it, small and side by side, for the page of `explain`.

use ash::vk::Format;

use crate::frame::shaders::{self, slot};
use crate::frame::{Frame, ImageId};
use crate::gpu::Options;
use crate::plan::{Life, ResourceId, Use};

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
    let sheet = frame.sized_image("contact sheet", format, size, Life::Frame);

    let mut usage = Use::StorageWrite;
    for image in images {
        let [corner, size] = cell(image.0, frame.size_of(image));
        let shader = match frame.format_of(image) {
            Format::R32_UINT => shaders::THUMBNAIL_COMP_PACKED_NORMALS,
            _ => shaders::THUMBNAIL_COMP,
        };
        let mut pass = frame.compute(&format!("thumbnail {}", image.0.0));
        pass.fetch(slot::SOURCE, image);
        pass.storage_image(slot::TARGET, sheet, usage);
        pass.dispatch(shader, Options::default(), [corner, size], size);
        // Later passes must keep the cells that are already there.
        usage = Use::StorageReadWrite;
    }
    sheet
}
