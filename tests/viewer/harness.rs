//! A display, a folder and a running viewer. Nothing here waits for a fixed time.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::ops::Deref;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use image::RgbImage;
use serde_json::Value;
use x11rb::protocol::xproto::{ConnectionExt, ImageFormat};
use x11rb::rust_connection::RustConnection;

use crate::common::{AFTERGLOW, Folder, stdout};

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(180);

pub const SCENE: &str = r#"
camera = { position = [1, 3, 6] }
environment = { background = [0.02, 0.05, 0.2] }
object = [{ position = [0, 1, 0], rotation = [0, 30, 0] }, { mesh = "plane", scale = 4 }]
swarm = [{ count = 12, radius = 3, height = [0.5, 2], range = 4, intensity = 3, markers = true }]
post = { bloom = { strength = 0.5, levels = 1 } }
"#;

/// Ends its process when a test fails.
pub struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// An X server, and a working directory that holds `scene.toml`.
pub struct Desk {
    pub x11: RustConnection,
    display: String,
    folder: Folder,
    _server: Process,
}

impl Deref for Desk {
    type Target = Folder;

    fn deref(&self) -> &Folder {
        &self.folder
    }
}

impl Desk {
    pub fn new() -> Self {
        let server = Command::new("Xvfb")
            .args("-displayfd 1 -screen 0 800x600x24 -nolisten tcp -noreset".split(' '))
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn();
        let mut server = Process(server.expect("Xvfb is installed"));
        let mut lines = BufReader::new(server.0.stdout.take().unwrap()).lines();
        let display = format!(":{}", lines.next().expect("Xvfb starts").unwrap());
        let desk = Self {
            x11: RustConnection::connect(Some(&display)).unwrap().0,
            display,
            folder: Folder::new(),
            _server: server,
        };
        desk.write("scene.toml", SCENE);
        desk
    }

    pub fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.args(arguments.split_whitespace());
        command
            .current_dir(&self.folder)
            .env("DISPLAY", &self.display);
        command
            .env_remove("WAYLAND_DISPLAY")
            .env_remove("WAYLAND_SOCKET");
        command.env("WINIT_X11_SCALE_FACTOR", "1");
        command
    }

    pub fn xdotool(&self, arguments: &str) -> String {
        let printed = stdout(&mut self.command("xdotool", arguments));
        printed.trim().to_owned()
    }

    pub fn picture(&self, name: &str) -> RgbImage {
        image::open(self.path(name)).unwrap().into_rgb8()
    }

    pub fn render(&self, arguments: &str) -> RgbImage {
        let arguments = format!("render {arguments} --validate -o rendered.png");
        self.run(&arguments).succeeds();
        self.picture("rendered.png")
    }

    pub fn view(&self, arguments: &str) -> Viewer<'_> {
        let arguments = format!("view {arguments} --validate --frame-log");
        Viewer::start(self, self.command(AFTERGLOW, &arguments))
    }
}

pub struct Viewer<'a> {
    pub desk: &'a Desk,
    pub process: Process,
    pub window: u32,
    /// The latest line of the frame log that was read.
    pub frame: Value,
    frames: Receiver<String>,
}

impl<'a> Viewer<'a> {
    /// Returns once there is a picture, and the window has the keyboard.
    pub fn start(desk: &'a Desk, mut command: Command) -> Self {
        command.stderr(File::create(desk.path("stderr")).unwrap());
        let mut process = Process(command.stdout(Stdio::piped()).spawn().unwrap());
        let lines = BufReader::new(process.0.stdout.take().unwrap()).lines();
        let (sender, frames) = mpsc::channel();
        // A launcher such as RenderDoc's prints lines of its own.
        let mut logged = lines
            .map_while(Result::ok)
            .filter(|line| line.starts_with('{'));
        std::thread::spawn(move || logged.try_for_each(|line| sender.send(line)));
        let mut viewer = Self {
            desk,
            process,
            window: 0,
            frame: Value::Null,
            frames,
        };
        viewer.until("the first frame", |_| true);
        viewer.window = desk.xdotool("search --name afterglow").parse().unwrap();
        viewer.xdotool("windowfocus --sync WINDOW");
        viewer
    }

    pub fn xdotool(&self, arguments: &str) -> String {
        (self.desk).xdotool(&arguments.replace("WINDOW", &self.window.to_string()))
    }

    pub fn stderr(&self) -> String {
        fs::read_to_string(self.desk.path("stderr")).unwrap()
    }

    /// Asks after each new frame.
    pub fn until(&mut self, what: &str, mut holds: impl FnMut(&Self) -> bool) {
        let deadline = Instant::now() + PATIENCE;
        while let Some(left) = deadline.checked_duration_since(Instant::now())
            && let Ok(line) = self.frames.recv_timeout(left)
        {
            let newest = self.frames.try_iter().last().unwrap_or(line);
            self.frame = serde_json::from_str(&newest).unwrap();
            if holds(self) {
                return;
            }
        }
        panic!("never saw {what}\n{}\n{}", self.frame, self.stderr());
    }

    pub fn until_logged(&mut self, key: &str, value: impl Into<Value>) {
        let value = value.into();
        self.until(&format!("{key} = {value}"), |now| now.frame[key] == value);
    }

    pub fn until_said(&mut self, words: &str) {
        self.until(words, |now| now.stderr().contains(words));
    }

    pub fn until_showing(&mut self, expected: &RgbImage) {
        self.until("the rendered picture", |now| now.pixels() == *expected);
    }

    pub fn frame_number(&self) -> u64 {
        self.frame["frame"].as_u64().unwrap()
    }

    /// Lets at least `count` frames pass from now.
    pub fn pass(&mut self, count: u64) {
        self.until("a frame", |_| true);
        let last = self.frame_number() + count;
        self.until("more frames", |now| now.frame_number() >= last);
    }

    pub fn press(&mut self, key: &str, logged: &str, value: impl Into<Value>) {
        self.xdotool(&format!("key {key}"));
        self.until_logged(logged, value);
    }

    pub fn resize(&mut self, [width, height]: [u32; 2]) {
        self.xdotool(&format!("windowsize WINDOW {width} {height}"));
        self.until_logged("size", [width, height]);
    }

    /// What the X server shows of the window.
    pub fn pixels(&self) -> RgbImage {
        let x11 = &self.desk.x11;
        let size = x11.get_geometry(self.window).unwrap().reply().unwrap();
        let (format, width, height) = (ImageFormat::Z_PIXMAP, size.width, size.height);
        let image = x11.get_image(format, self.window, 0, 0, width, height, !0);
        let bytes = image.unwrap().reply().unwrap().data;
        let rgb = bytes.chunks(4).flat_map(|bgr| [bgr[2], bgr[1], bgr[0]]);
        RgbImage::from_vec(width.into(), height.into(), rgb.collect()).unwrap()
    }

    pub fn escape(&mut self) -> ExitStatus {
        self.xdotool("key Escape");
        let deadline = Instant::now() + PATIENCE;
        while self.frames.recv_timeout(PATIENCE).is_ok() && Instant::now() < deadline {}
        assert!(Instant::now() < deadline, "the viewer did not quit");
        self.process.0.wait().unwrap()
    }

    /// Status 0 also says that validation was silent to the end.
    pub fn quit(mut self) {
        assert!(self.escape().success(), "{}", self.stderr());
    }
}
