//! Builds a scene in code and saves its picture: `cargo run --release --example first_picture`.

use afterglow::glam::Vec3;
use afterglow::scene::{Camera, MeshSource, Object, Swarm};
use afterglow::{Gpu, GpuOptions, RenderOptions, Renderer, Result, Scene, Stage};

fn main() -> Result<()> {
    let mut rabbit = Object::default();
    rabbit.mesh = MeshSource::BuiltIn("rabbit".into());
    rabbit.fit = Some(2.0);

    let mut floor = Object::default();
    floor.mesh = MeshSource::BuiltIn("plane".into());
    floor.scale = Vec3::splat(20.0);

    let mut fireflies = Swarm::default();
    fireflies.count = 40;
    fireflies.radius = 3.0;
    fireflies.height = [0.3, 2.5];
    fireflies.range = Some(2.5);
    fireflies.markers = true;

    let mut scene = Scene::default();
    scene.camera = Some(Camera::new(Vec3::new(2.0, 2.0, 4.5), Vec3::Y));
    scene.objects = vec![rabbit, floor];
    scene.swarms.push(fireflies);
    scene.post.bloom.strength = 0.5;

    let gpu = Gpu::new(&GpuOptions::default())?;
    let mut renderer = Renderer::new(&gpu, &Stage::load(&scene)?, &RenderOptions::default())?;
    renderer.render(0.0)?.save("rabbit.png")
}
