//! `afterglow bench`, run as a user would. Nothing here depends on how fast anything is.

#[path = "../common/mod.rs"]
mod common;

mod draws;
#[cfg(feature = "opengl")]
mod pictures;
mod reports;

use common::{Folder, Outcome};
use serde_json::Value;

impl Folder {
    fn with_scene(scene: &str) -> Self {
        let folder = Self::new();
        folder.write("scene.toml", scene);
        folder
    }

    /// Under validation, which for OpenGL is its debug output.
    fn bench(&self, arguments: &str) -> Outcome {
        self.run(&format!("bench --validate {arguments}"))
    }

    fn text(&self, arguments: &str) -> String {
        self.bench(arguments).succeeds()
    }

    fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.text(&format!("{arguments} --json"))).unwrap()
    }
}
