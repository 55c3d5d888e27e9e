//! Orbiting, panning, zooming and flying. Every step is in proportion to the scene.

use glam::{Quat, Vec2, Vec3};

use crate::Stage;
use crate::scene::Camera;
use crate::stage::{Aabb, Batch};

/// Radians for a drag as long as the window is high.
const TURN: f32 = 3.5;
/// The share of the distance that one notch of the wheel leaves.
const ZOOM: f32 = 0.87;
/// How near to straight up or down the view may tip, in radians.
const POLE: f32 = 0.01;
/// Seconds in which the view covers most of the way: for the hand, and for a jump.
const FOLLOW: f32 = 0.04;
const GLIDE: f32 = 0.12;

/// Input moves `goal` at once, and the view eases after it.
pub(super) struct Rig {
    view: Camera,
    goal: Camera,
    easing: f32,
    /// Until it is moved, the camera is the stage's own, exactly as in `render`.
    is_home: bool,
    subject: Aabb,
    size: Vec2,
}

impl Rig {
    pub fn new(stage: &Stage) -> Self {
        let camera = stage.camera(1.0);
        Self {
            view: camera,
            goal: camera,
            easing: 0.0,
            is_home: true,
            subject: subject(stage),
            size: Vec2::ONE,
        }
    }

    pub fn measure(&mut self, stage: &Stage) {
        self.subject = subject(stage);
    }

    pub fn now(&self) -> Camera {
        self.view
    }

    pub fn advance(&mut self, stage: &Stage, [width, height]: [u32; 2], time: f64, seconds: f32) {
        self.size = Vec2::new(width as f32, height as f32);
        if self.is_home {
            self.goal = stage.camera_at(self.size.x / self.size.y, time);
        }
        let eased = between(&self.view, &self.goal, 1.0 - (-seconds / self.easing).exp());
        if self.easing == 0.0 || is_near(&eased, &self.goal) || eased == self.view {
            (self.view, self.easing) = (self.goal, 0.0);
        } else {
            self.view = eased;
        }
    }

    fn steer(&mut self, easing: f32) -> &mut Camera {
        (self.is_home, self.easing) = (false, easing);
        &mut self.goal
    }

    pub fn go_home(&mut self) {
        (self.is_home, self.easing) = (true, GLIDE);
    }

    /// Takes in the whole subject from the present direction.
    pub fn frame(&mut self) {
        let (forward, aspect) = (self.goal.axes()[2], self.size.x / self.size.y);
        *self.steer(GLIDE) = self.subject.framed(forward, self.goal.fov, aspect);
    }

    pub fn set_fov(&mut self, fov: f32) {
        self.steer(0.0).fov = fov;
    }

    /// Circles the target. `drag` is in pixels, with y down.
    pub fn orbit(&mut self, drag: Vec2) {
        let sight = self.turn(drag * TURN);
        self.goal.position = self.goal.look_at - sight;
    }

    /// Turns on the spot.
    pub fn look(&mut self, drag: Vec2) {
        let sight = self.turn(drag * self.goal.fov.to_radians() * 1.5);
        self.goal.look_at = self.goal.position + sight;
    }

    /// The line from the eye to the target, turned without rolling or tipping over.
    fn turn(&mut self, drag: Vec2) -> Vec3 {
        let angles = drag / self.size.y;
        let goal = self.steer(FOLLOW);
        // A model's camera gives its own tilted up, where the world's is wanted.
        goal.up = if goal.up.y > 0.0 {
            Vec3::Y
        } else {
            goal.up.normalize()
        };
        let [right, _, forward] = goal.axes();
        let from_pole = forward.angle_between(goal.up);
        let tip = (from_pole + angles.y).clamp(POLE, std::f32::consts::PI - POLE) - from_pole;
        let turn = Quat::from_axis_angle(goal.up, -angles.x) * Quat::from_axis_angle(right, -tip);
        turn * (goal.look_at - goal.position)
    }

    /// What is as far away as the target stays under the pointer.
    pub fn pan(&mut self, drag: Vec2) {
        let [right, up, _] = self.goal.axes();
        let height = 2.0 * distance(&self.goal) * (self.goal.fov.to_radians() / 2.0).tan();
        self.shift((up * drag.y - right * drag.x) * height / self.size.y);
    }

    pub fn zoom(&mut self, notches: f32) {
        let (scale, now) = (self.scale(), distance(&self.goal));
        // Nearer than this, rounding would lose the direction of view.
        let nearest = (scale * 1e-3).max(self.goal.look_at.length() * 1e-4);
        let next = (now * ZOOM.powf(notches)).clamp(nearest.min(now), (scale * 100.0).max(now));
        let goal = self.steer(FOLLOW);
        goal.position = goal.look_at - goal.axes()[2] * next;
    }

    /// `way` is right, up and forward, times seconds. Close to things, flying is slower.
    pub fn fly(&mut self, way: Vec3) {
        let [right, _, forward] = self.goal.axes();
        let speed = 0.7 * distance(&self.goal).max(self.scale() / 50.0);
        self.shift((right * way.x + self.goal.up.normalize() * way.y + forward * way.z) * speed);
    }

    fn shift(&mut self, by: Vec3) {
        let goal = self.steer(FOLLOW);
        goal.position += by;
        goal.look_at += by;
    }

    fn scale(&self) -> f32 {
        let diagonal = self.subject.size().length();
        if diagonal.is_normal() { diagonal } else { 1.0 }
    }
}

/// The objects without the floor, which is often made to reach the horizon.
fn subject(stage: &Stage) -> Aabb {
    let boxes = |batch: &Batch| {
        let place = |transform| batch.mesh.bounds.transformed(transform);
        let all = batch.instances.iter().map(|one| place(&one.transform));
        all.fold(Aabb::EMPTY, Aabb::union)
    };
    let standing = (stage.batches.iter().map(boxes))
        .filter(|bounds| bounds.size().y > bounds.size().max_element() * 1e-4);
    standing.reduce(Aabb::union).unwrap_or(stage.bounds)
}

fn distance(camera: &Camera) -> f32 {
    camera.position.distance(camera.look_at)
}

/// Swings round the target rather than cutting through it.
fn between(from: &Camera, to: &Camera, share: f32) -> Camera {
    let look_at = from.look_at.lerp(to.look_at, share);
    let [start, end] = [from, to].map(|camera| camera.axes()[2]);
    let reach = distance(from) + (distance(to) - distance(from)) * share;
    Camera {
        position: look_at - start.lerp(end, share).normalize_or(end) * reach,
        look_at,
        up: from.up.lerp(to.up, share).normalize_or(to.up),
        fov: from.fov + (to.fov - from.fov) * share,
    }
}

fn is_near(view: &Camera, goal: &Camera) -> bool {
    let apart = view.position.distance(goal.position) + view.look_at.distance(goal.look_at);
    apart < distance(goal) * 1e-4 && (view.fov - goal.fov).abs() < 0.01
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Scene;

    const SIZE: [u32; 2] = [800, 400];

    /// The camera after `act`, near a cube with sides of twice `scale` on a vast floor.
    fn after(scale: f32, act: impl FnOnce(&mut Rig)) -> Camera {
        let text = format!(
            "camera = {{ position = [0, 0, {}], fov = 90 }}
            object = [{{ scale = {scale} }}, {{ mesh = 'plane', scale = {} }}]",
            scale * 10.0,
            scale * 1000.0
        );
        let stage = Stage::load(&Scene::from_toml(&text, ".".as_ref()).unwrap()).unwrap();
        let mut rig = Rig::new(&stage);
        rig.advance(&stage, SIZE, 0.0, 0.0);
        act(&mut rig);
        (0..200).for_each(|_| rig.advance(&stage, SIZE, 0.0, 1.0 / 60.0));
        assert_eq!(rig.now(), rig.goal, "the view comes to rest");
        rig.now()
    }

    fn assert_at(point: Vec3, expected: [f32; 3]) {
        assert!(point.abs_diff_eq(expected.into(), 1e-3), "{point}");
    }

    #[test]
    fn the_scene_follows_the_pointer() {
        let quarter = 400.0 * std::f32::consts::FRAC_PI_2 / TURN;
        let orbited = after(1.0, |rig| rig.orbit(Vec2::X * quarter));
        assert_at(orbited.position, [-10.0, 0.0, 0.0]);
        // At 90 degrees and a distance of 10, the window is 20 high.
        let panned = after(1.0, |rig| rig.pan(Vec2::new(100.0, 200.0)));
        assert_at(panned.look_at, [-5.0, 10.0, 0.0]);
        let turned = after(1.0, |rig| rig.look(Vec2::X * 50.0));
        assert_at(turned.position, [0.0, 0.0, 10.0]);
        assert!(turned.look_at.x > 1.0);
    }

    #[test]
    fn the_view_neither_tips_over_nor_reaches_its_target() {
        let above = after(1.0, |rig| (0..9).for_each(|_| rig.orbit(Vec2::Y * 300.0)));
        assert_at(above.position, [0.0, 10.0, 10.0 * POLE]);
        assert!(after(1.0, |rig| rig.zoom(1e4)).position.z > 1e-3);
        assert!(after(1.0, |rig| rig.zoom(-1e4)).position.z < 1e3);
    }

    #[test]
    fn framing_and_flying_are_alike_in_any_unit() {
        for scale in [1e-3, 1.0, 1e4] {
            let framed = after(scale, Rig::frame);
            assert_at(framed.position / scale, [0.0, 0.0, 2.05]);
            let flown = after(scale, |rig| rig.fly(Vec3::Z));
            assert_at(flown.position / scale, [0.0, 0.0, 3.0]);
        }
    }
}
