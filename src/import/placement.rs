//! Where an object puts its model. All in `f64`, so that `fit` can undo any units and offset.

use anyhow::{Result, ensure};
use glam::{DAffine3, DMat3, DVec3, Vec3};

use super::model::{Model, ModelCamera, ModelLight};
use crate::scene::{Camera, Grid, Light, Object};
use crate::stage::{Instance, vivid_color};

pub(super) struct Placement {
    pub transform: DAffine3,
    grid: Grid,
    /// The middle of the model, in its own space.
    center: DVec3,
    /// The model's longest side, in its own space.
    size: f64,
}

impl Placement {
    pub fn new(object: &Object, model: &Model) -> Self {
        let [min, max] = model.bounds;
        let (center, size) = ((min + max) / 2.0, (max - min).max_element());
        let fit = object.fit.map_or(DAffine3::IDENTITY, |fit| {
            DAffine3::from_scale(DVec3::splat(f64::from(fit) / size))
                * DAffine3::from_translation(-center.with_y(min.y))
        });
        let [x, y, z] = object.rotation.as_dvec3().to_array().map(f64::to_radians);
        let rotation =
            DMat3::from_rotation_z(z) * DMat3::from_rotation_y(y) * DMat3::from_rotation_x(x);
        let linear = rotation * DMat3::from_diagonal(object.scale.as_dvec3());
        Self {
            transform: DAffine3::from_mat3_translation(linear, object.position.as_dvec3()) * fit,
            grid: object.grid.unwrap_or(Grid {
                count: 1,
                ..Grid::default()
            }),
            center,
            size,
        }
    }

    pub fn count(&self) -> u32 {
        self.grid.count
    }

    /// A part that the model holds at each of `transforms`, in every cell of the grid.
    pub fn instances(&self, transforms: &[DAffine3]) -> Result<Vec<Instance>> {
        let mut instances = Vec::with_capacity(transforms.len() * self.count() as usize);
        for inner in transforms {
            let placed = self.transform * *inner;
            let rounded = placed.as_affine3a();
            ensure!(
                rounded.is_finite() && rounded.matrix3.determinant().is_normal(),
                "its scale is too large or too small to draw"
            );
            instances.extend(self.cells().map(|(offset, tint)| Instance {
                transform: (DAffine3::from_translation(offset) * placed).as_affine3a(),
                tint,
            }));
        }
        Ok(instances)
    }

    /// The offset and the tint of each cell.
    fn cells(&self) -> impl Iterator<Item = (DVec3, Vec3)> {
        let grid = self.grid;
        let columns = f64::from(grid.count).sqrt().ceil() as u32;
        let middle = f64::from(columns.saturating_sub(1)) / 2.0;
        (0..grid.count).map(move |index| {
            let [x, z] = [index % columns, index / columns].map(|step| f64::from(step) - middle);
            let offset = DVec3::new(x, 0.0, z) * f64::from(grid.spacing);
            (offset, if grid.tint { tint(index) } else { Vec3::ONE })
        })
    }

    /// A model's own light, which lights the model the same at any scale.
    pub fn light(&self, own: &ModelLight) -> Light {
        let placed = self.transform * own.transform;
        let scale = self.transform.matrix3.determinant().abs().cbrt();
        // A core far smaller than the model keeps the inverse square finite.
        let core = 1e-5 * self.size * scale;
        Light {
            position: placed.translation.as_vec3(),
            direction: (-placed.z_axis).normalize_or(DVec3::NEG_Z).as_vec3(),
            intensity: own.intensity_at(scale) as f32,
            attenuation: Vec3::new((core * core) as f32, 0.0, 1.0),
            range: (own.light.range).map(|range| (f64::from(range) * scale) as f32),
            ..own.light
        }
    }

    /// A model's own camera. It looks at a point as far away as the model, to orbit around.
    pub fn camera(&self, own: &ModelCamera) -> Camera {
        let eye = own.transform.translation;
        let forward = (-own.transform.z_axis).normalize_or(DVec3::NEG_Z);
        let distance = (self.center - eye).dot(forward).max(self.size / 4.0);
        let place = |point| self.transform.transform_point3(point).as_vec3();
        let up = self.transform.transform_vector3(own.transform.y_axis);
        let mut camera = Camera::new(place(eye), place(eye + forward * distance));
        camera.fov = own.fov;
        // A level camera keeps the world's up, which is the better axis to orbit around.
        let up = up.normalize_or(DVec3::Y).as_vec3();
        if camera.axes()[1].distance(up) > 1e-4 {
            camera.up = up;
        }
        camera
    }
}

/// Pastel colours whose hues step by the golden ratio, so that neighbours differ.
fn tint(index: u32) -> Vec3 {
    const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;
    const PALENESS: f32 = 0.3;
    let hue = (f64::from(index) * GOLDEN_RATIO).fract();
    vivid_color(hue as f32).lerp(Vec3::ONE, PALENESS)
}
