//! Where a ray meets a plane, a cube or a sphere.

use afterglow::scene::{MeshSource, Object};
use glam::{DAffine3, DVec2, DVec3};

#[derive(Clone, Copy)]
enum Form {
    Plane,
    Cube,
    Sphere,
}

/// A built-in mesh as the exact shape that it stands for.
pub struct Shape {
    form: Form,
    to_world: DAffine3,
    from_world: DAffine3,
}

#[derive(Clone, Copy)]
pub struct Hit {
    /// In lengths of the ray's direction.
    pub distance: f64,
    pub face: usize,
    /// Unit length, out of the face's front.
    pub normal: DVec3,
    /// (0, 0) is an image's top left. Spheres are not mapped.
    pub uv: DVec2,
    /// The ways to the right of the image and up it, one image long.
    pub tangents: [DVec3; 2],
}

/// The outward normal of each side of a cube, and the top of its image.
const SIDES: [(DVec3, DVec3); 6] = [
    (DVec3::Y, DVec3::NEG_Z),
    (DVec3::NEG_Y, DVec3::Z),
    (DVec3::X, DVec3::Y),
    (DVec3::NEG_X, DVec3::Y),
    (DVec3::Z, DVec3::Y),
    (DVec3::NEG_Z, DVec3::Y),
];

impl Shape {
    /// One shape for each instance. A grid must be a full square.
    pub fn instances(object: &Object) -> impl Iterator<Item = Self> {
        let form = match &object.mesh {
            MeshSource::BuiltIn(name) if name == "plane" => Form::Plane,
            MeshSource::BuiltIn(name) if name == "cube" => Form::Cube,
            MeshSource::BuiltIn(name) if name == "sphere" => Form::Sphere,
            other => panic!("the ray caster has no shape for {other:?}"),
        };
        let [x, y, z] = object.rotation.as_dvec3().to_array().map(f64::to_radians);
        let placed = DAffine3::from_translation(object.position.as_dvec3())
            * DAffine3::from_rotation_z(z)
            * DAffine3::from_rotation_y(y)
            * DAffine3::from_rotation_x(x)
            * DAffine3::from_scale(object.scale.as_dvec3());
        let (side, spacing) = object
            .grid
            .map_or((1, 0.0), |grid| (grid.count.isqrt(), grid.spacing.into()));
        (0..side * side).map(move |index| {
            let offset = |step: u32| spacing * (f64::from(step) - f64::from(side - 1) / 2.0);
            let shift = DVec3::new(offset(index % side), 0.0, offset(index / side));
            let to_world = DAffine3::from_translation(shift) * placed;
            Self {
                form,
                to_world,
                from_world: to_world.inverse(),
            }
        })
    }

    /// Adds every crossing ahead of `origin`, through fronts and backs.
    pub fn cross(&self, origin: DVec3, direction: DVec3, mut found: impl FnMut(Hit)) {
        let origin = self.from_world.transform_point3(origin);
        let direction = self.from_world.transform_vector3(direction);
        let mut report = |distance: f64, face, normal: DVec3, uv, tangents: [DVec3; 2]| {
            if distance > 0.0 {
                found(Hit {
                    distance,
                    face,
                    normal: (self.from_world.matrix3.transpose() * normal).normalize(),
                    uv,
                    tangents: tangents.map(|way| self.to_world.transform_vector3(2.0 * way)),
                });
            }
        };
        let (sides, from_centre) = match self.form {
            Form::Plane => (&SIDES[..1], 0.0),
            Form::Cube => (&SIDES[..], 1.0),
            Form::Sphere => {
                let closest = -origin.dot(direction) / direction.length_squared();
                let inside = 1.0 - (origin + closest * direction).length_squared();
                let half_chord = (inside / direction.length_squared()).sqrt();
                for (face, distance) in [(0, closest - half_chord), (1, closest + half_chord)] {
                    let normal = origin + distance * direction;
                    report(distance, face, normal, DVec2::ZERO, [DVec3::ZERO; 2]);
                }
                return;
            }
        };
        for (face, &(normal, up)) in sides.iter().enumerate() {
            let distance = (from_centre - origin.dot(normal)) / direction.dot(normal);
            let (point, right) = (origin + distance * direction, up.cross(normal));
            let on_face = DVec2::new(point.dot(right), -point.dot(up));
            if on_face.abs().cmple(DVec2::ONE).all() {
                report(distance, face, normal, (on_face + 1.0) / 2.0, [right, up]);
            }
        }
    }
}
