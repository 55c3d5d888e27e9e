//! Polygons into triangles.

use glam::{DVec2, DVec3};

use super::geometry::Vertex;

/// Calls `emit` with triangles that cover the polygon and wind as it does.
pub(super) fn triangulate(vertices: &[Vertex], corners: &[u32], mut emit: impl FnMut([u32; 3])) {
    match concave_triangles(vertices, corners) {
        Some(triangles) => triangles.into_iter().for_each(emit),
        None => (2..corners.len()).for_each(|i| emit([corners[0], corners[i - 1], corners[i]])),
    }
}

/// `None` where a fan will do, or nothing better can be found.
fn concave_triangles(vertices: &[Vertex], corners: &[u32]) -> Option<Vec<[u32; 3]>> {
    if corners.len() == 3 {
        return None;
    }
    let position = |&corner: &u32| vertices[corner as usize].position.as_dvec3();
    let origin = position(&corners[0]);
    let spokes = corners.iter().map(|corner| position(corner) - origin);
    let fan = || {
        spokes
            .clone()
            .zip(spokes.clone().skip(1))
            .map(|(a, b)| a.cross(b))
    };
    let normal = fan().sum::<DVec3>().try_normalize()?;
    if fan().all(|blade| blade.dot(normal) >= 0.0) {
        return None;
    }

    let across = normal.any_orthonormal_vector();
    let along = normal.cross(across);
    let flatten = |spoke: DVec3| DVec2::new(spoke.dot(across), spoke.dot(along));
    let flat: Vec<DVec2> = spokes.map(flatten).collect();
    let ears = earcutr::earcut::<f64>(bytemuck::cast_slice(&flat), &[], 2).ok()?;
    let wound = |&[a, b, c]: &[usize; 3]| {
        let is_reversed = (flat[b] - flat[a]).perp_dot(flat[c] - flat[a]) < 0.0;
        (if is_reversed { [a, c, b] } else { [a, b, c] }).map(|at| corners[at])
    };
    (!ears.is_empty()).then(|| ears.as_chunks().0.iter().map(wound).collect())
}
