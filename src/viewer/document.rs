//! The open scene. Files are read on another thread, so that the window never waits for one.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};

use super::watch::Watch;
use crate::import::is_model;
use crate::scene::{Camera, SkySource};
use crate::{Loader, Scene, Stage};

/// What the command line changes in the scene that it names.
type Overrides = Arc<dyn Fn(&mut Scene) -> Result<()> + Send + Sync>;

pub(crate) struct Document {
    /// What the user wants. It is loaded whenever it differs from the stage's scene.
    pub(super) draft: Scene,
    stage: Stage,
    /// A built-in scene's name, or a file.
    source: PathBuf,
    watch: Watch,
    /// The user's shaders, and whether one has been saved since the last job started.
    shaders: Vec<Watch>,
    has_new_shader: bool,
    overrides: (PathBuf, Overrides),
    to_open: Option<PathBuf>,
    failed_to_open: Option<PathBuf>,
    /// Lent to the job while there is one.
    loader: Loader,
    job: Option<Job>,
}

struct Job {
    thread: JoinHandle<(Loader, Result<Stage>)>,
    /// `None` for an edit.
    opening: Option<(PathBuf, Watch)>,
    started: Instant,
}

/// How a new stage differs from the one before.
#[derive(Default)]
pub(super) struct Change {
    pub is_new_file: bool,
    /// A file that is saved with the same camera leaves the user's view alone.
    pub is_new_view: bool,
}

impl Document {
    /// Loads `source` here and now. `overrides` apply each time that it is read.
    pub fn new(
        source: &Path,
        overrides: impl Fn(&mut Scene) -> Result<()> + Send + Sync + 'static,
    ) -> Result<Self> {
        let (mut loader, watch) = (Loader::default(), Watch::new(source));
        loader.is_hurried = true;
        let stage = loader.open(source, &overrides)?;
        Ok(Self {
            draft: stage.scene.clone(),
            stage,
            source: source.to_owned(),
            watch,
            shaders: loader
                .shader_files()
                .iter()
                .map(|path| Watch::new(path))
                .collect(),
            has_new_shader: false,
            overrides: (source.to_owned(), Arc::new(overrides)),
            to_open: None,
            failed_to_open: None,
            loader,
            job: None,
        })
    }

    pub(super) fn stage(&self) -> &Stage {
        &self.stage
    }

    pub(super) fn name(&self) -> String {
        file_name(&self.source)
    }

    /// Where the open file lies, or else the working directory.
    pub(super) fn folder(&self) -> PathBuf {
        let source = std::path::absolute(&self.source).unwrap_or_default();
        source.parent().map(Path::to_owned).unwrap_or_default()
    }

    /// The name of what is being read, once that takes long enough to notice.
    pub(super) fn loading(&self) -> Option<String> {
        const NOTICEABLE: Duration = Duration::from_millis(300);
        let job = (self.job.as_ref()).filter(|job| job.started.elapsed() > NOTICEABLE)?;
        let opening = job.opening.as_ref();
        Some(file_name(opening.map_or(&self.source, |(path, _)| path)))
    }

    pub(super) fn open(&mut self, source: &Path) {
        self.to_open = Some(source.to_owned());
    }

    pub(super) fn reload(&mut self) {
        self.to_open.get_or_insert_with(|| self.source.clone());
    }

    /// Whether [`Self::take_file`] has a use for a file of this name.
    pub(super) fn takes(path: &Path) -> bool {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        is_model(path)
            || matches!(
                extension.to_str(),
                Some("toml" | "cube" | "png" | "hdr" | "exr")
            )
    }

    /// A grade or a sky joins the scene; anything else is opened in its place.
    pub(super) fn take_file(&mut self, path: &Path) {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        match extension.to_str() {
            Some("cube" | "png") => self.draft.post.lut = Some(path.to_owned()),
            Some("hdr" | "exr") => {
                self.draft.environment.sky = Some(SkySource::Panorama(path.to_owned()));
                self.draft.environment.show_sky = true;
            }
            _ => self.open(path),
        }
    }

    /// Starts what needs loading, and takes a loaded stage if `accept` does.
    pub(super) fn update(
        &mut self,
        accept: impl FnOnce(&Stage) -> Result<()>,
    ) -> Result<Option<Change>> {
        if self.watch.has_changed() {
            self.reload();
        }
        for watch in &mut self.shaders {
            self.has_new_shader |= watch.has_changed();
        }
        // A scene that failed to open may have been waiting for just that.
        if self.has_new_shader && self.to_open.is_none() {
            self.to_open = self.failed_to_open.take();
        }
        let Some(job) = self.job.take_if(|job| job.thread.is_finished()) else {
            self.job = self.job.take().or_else(|| self.start_job());
            return Ok(None);
        };
        let (loader, loaded) = (job.thread.join())
            .unwrap_or_else(|_| (Loader::default(), Err(anyhow!("loading crashed"))));
        self.loader = loader;
        self.watch_shaders();
        let stage = loaded.and_then(|stage| accept(&stage).map(|()| stage));
        if let Some((path, _)) = &job.opening {
            self.failed_to_open = stage.is_err().then(|| path.clone());
        }
        let stage = stage.inspect_err(|_| self.draft = self.stage.scene.clone())?;

        let old_camera: Option<Camera> = std::mem::replace(&mut self.stage, stage).camera;
        let Some((source, watch)) = job.opening else {
            return Ok(Some(Change::default()));
        };
        let is_new_file = source != self.source;
        (self.source, self.watch, self.draft) = (source, watch, self.stage.scene.clone());
        Ok(Some(Change {
            is_new_file,
            is_new_view: is_new_file || old_camera != self.stage.camera,
        }))
    }

    /// Also those that failed to compile, so that mending one is noticed.
    fn watch_shaders(&mut self) {
        let files = self.loader.shader_files();
        self.shaders.retain(|watch| files.contains(&watch.path));
        for path in files {
            if self.shaders.iter().all(|watch| watch.path != *path) {
                self.shaders.push(Watch::new(path));
            }
        }
    }

    fn start_job(&mut self) -> Option<Job> {
        let source = self.to_open.take();
        let has_new_shader = std::mem::take(&mut self.has_new_shader);
        // What was left out for a quick first picture is made behind it.
        let was_hurried = std::mem::take(&mut self.stage.was_hurried);
        if source.is_none() && !has_new_shader && !was_hurried && self.draft == self.stage.scene {
            return None;
        }
        // Watched from before it is read, so that no save can slip between.
        let opening = source.as_ref().map(|path| (path.clone(), Watch::new(path)));
        let (mut loader, draft) = (std::mem::take(&mut self.loader), self.draft.clone());
        loader.is_hurried = source.is_some();
        let (first, overrides) = self.overrides.clone();
        let thread = thread::spawn(move || {
            let stage = match source {
                Some(path) if path == first => loader.open(&path, &*overrides),
                Some(path) => loader.open(&path, &|_| Ok(())),
                None => loader.load(&draft),
            };
            (loader, stage)
        });
        Some(Job {
            thread,
            opening,
            started: Instant::now(),
        })
    }
}

pub(super) fn file_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or(path.as_os_str());
    name.to_string_lossy().into_owned()
}
