//! Says why a picture will be empty.

use glam::{Vec3, Vec3Swizzles};

use super::View;
use crate::scene::Exposure;
use crate::stage::{Aabb, AlphaMode, Batch, Instance, MapSlot, Material, Stage, TexelFormat};

pub(crate) fn warn_if_empty(stage: &Stage, size: [u32; 2]) {
    if let Some(cause) = cause(stage, size) {
        log::warn!("nothing is visible: {cause}");
    }
}

/// `None` if something may show. Each test stops at the first thing that passes it.
fn cause(stage: &Stage, size: [u32; 2]) -> Option<&'static str> {
    let environment = &stage.scene.environment;
    let shows_sky = stage.sky.is_some() && environment.show_sky;
    if stage.lights.iter().any(|lamp| lamp.marker) || !stage.user_passes.is_empty() {
        return None;
    }
    if stage.batches.is_empty() {
        return (!shows_sky).then_some("the scene has no objects");
    }
    let camera = stage.camera(size[0] as f32 / size[1] as f32);
    let view = View::new(&camera, size, &stage.bounds);
    let solid = || {
        stage
            .batches
            .iter()
            .filter(|batch| !is_clear(&batch.material))
    };
    let in_view = || {
        let all = solid().flat_map(|batch| batch.instances.iter().map(move |one| (batch, one)));
        all.filter(|(batch, one)| is_in_view(&view, batch.mesh.bounds.transformed(&one.transform)))
    };
    let span = stage.bounds.size().length() * view.focal;
    let is_lit = stage.lights.iter().next().is_some()
        || stage.sky.is_some()
        || environment.ambient != Vec3::ZERO;
    let glows = |batch: &Batch| batch.material.emission != Vec3::ZERO || batch.outline.is_some();
    Some(if solid().next().is_none() {
        "every material is fully transparent; look at its opacity, or set render.transparency=false"
    } else if in_view().next().is_none() {
        "every object is outside the camera's view; without a `camera`, the scene is framed"
    } else if span < view.depths(&stage.bounds)[0] && solid().all(Batch::is_surface) {
        "the objects are smaller than a pixel; give them a `fit`, or move the camera nearer"
    } else if !in_view().any(|(batch, one)| faces(batch, one, view.eye)) {
        "the camera sees only the backs of faces; move it, or set the object's material.two_sided=true"
    } else if !is_lit && !solid().any(glows) && environment.background == Vec3::ZERO {
        "the scene has no light; add one, or set environment.ambient"
    } else if stage.scene.post.exposure == Exposure::Fixed(0.0) {
        "post.exposure is 0"
    } else {
        return None;
    })
}

fn is_clear(material: &Material) -> bool {
    let least = match material.alpha {
        AlphaMode::Opaque => return false,
        AlphaMode::Mask(cutoff) => cutoff,
        AlphaMode::Blend => f32::MIN_POSITIVE,
    };
    let shows = |alpha: f32| material.opacity * alpha >= least;
    match material.map(MapSlot::Diffuse).map(|map| &map.texture) {
        Some(texture) if texture.format != TexelFormat::Half => {
            !(texture.levels[0].bytes.chunks(4)).any(|texel| shows(f32::from(texel[3]) / 255.0))
        }
        _ => !shows(1.0),
    }
}

fn is_in_view(view: &View, bounds: Aabb) -> bool {
    let corners = bounds
        .corners()
        .map(|corner| view.view_from_world * (corner - view.eye));
    let beyond = |side: f32| {
        let past = corners.map(|corner| (side * corner.xy()).cmpgt(view.slopes() * corner.z));
        past.into_iter()
            .reduce(|a, b| a & b)
            .is_some_and(|all| all.any())
    };
    !beyond(1.0) && !beyond(-1.0) && corners.iter().any(|corner| corner.z > 0.0)
}

/// Whether a side that is drawn is turned to the eye.
fn faces(batch: &Batch, instance: &Instance, eye: Vec3) -> bool {
    let (mesh, eye) = (
        &batch.mesh,
        instance.transform.inverse().transform_point3(eye),
    );
    batch.material.two_sided
        || !batch.is_surface()
        || mesh.lods[0]
            .indices
            .as_chunks::<3>()
            .0
            .iter()
            .any(|triangle| {
                let [a, b, c] = triangle.map(|index| mesh.positions[index as usize]);
                (b - a).cross(c - a).dot(eye - a) > 0.0
            })
}

#[cfg(test)]
mod tests {
    use crate::{Scene, Stage};

    #[test]
    fn each_cause_is_named_and_a_plain_scene_has_none() {
        let cause = |changes: &[&str]| {
            let text = "camera = { position = [0, 0, 5], look_at = [0, 0, 0] }\n[[object]]";
            let mut scene = Scene::from_toml(text, "".as_ref()).unwrap();
            changes.iter().for_each(|change| scene.set(change).unwrap());
            super::cause(&Stage::load(&scene).unwrap(), [64, 64])
        };
        let dark = [
            "environment.ambient=[0, 0, 0]",
            "environment.background=[0, 0, 0]",
        ];
        for (changes, expected) in [
            (&["object=[]"][..], "no objects"),
            (&["object.0.material.opacity=0"], "transparent"),
            (&["object.0.position=[0, 0, 9]"], "outside"),
            (&["object.0.position=[-9, 0, 0]"], "outside"),
            (&["object.0.scale=0.001"], "smaller than a pixel"),
            (&["object.0.scale=-30"], "backs of faces"),
            (&dark, "no light"),
            (&["post.exposure=0"], "exposure"),
        ] {
            let found = cause(changes);
            assert!(
                found.is_some_and(|text| text.contains(expected)),
                "{changes:?}: {found:?}"
            );
        }
        assert_eq!(cause(&[]), None);
        assert_eq!(
            cause(&["object.0.scale=30", "object.0.material.two_sided=true"]),
            None
        );
    }
}
