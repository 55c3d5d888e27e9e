//! `afterglow bench`, run as a user would. Nothing here depends on how fast anything is.

#[cfg(feature = "opengl")]
mod pictures;
mod reports;

use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

/// A folder with a `scene.toml`.
struct Folder(TempDir);

impl Folder {
    fn with_scene(scene: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("scene.toml"), scene).unwrap();
        Self(folder)
    }

    /// Under validation, which for OpenGL is its debug output.
    fn run(&self, arguments: &str) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_afterglow"));
        command.current_dir(&self.0).args(["bench", "--validate"]);
        command.args(arguments.split_whitespace()).output().unwrap()
    }

    fn text(&self, arguments: &str) -> String {
        let output = self.run(arguments);
        assert!(
            output.status.success(),
            "{}",
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8(output.stdout).unwrap()
    }

    fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.text(&format!("{arguments} --json"))).unwrap()
    }
}
