//! Rendered pictures against values worked out on the CPU, all under validation.

mod bloom;
mod card;
mod lighting;
mod many_lights;
mod raster;
mod reference;
mod rig;
mod tone;
