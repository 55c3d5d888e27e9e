//! Scene files and models, through the public API.

mod faults;
mod fixtures;
mod pictures;
mod scene_file;
