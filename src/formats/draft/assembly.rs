//! Several models and their transforms in, one model out.

use super::limits::MAX_TRIANGLES;
use crate::model::Faces;
use crate::scene::{Content, StaticInstance};
use glam::{DAffine3, DMat3, DQuat, DVec3};

/// The first model, where it is.
pub const AT_ORIGIN: StaticInstance = StaticInstance {
    model: 0,
    position: DVec3::ZERO,
    rotation: DQuat::IDENTITY,
    scale: 1.0,
    optional: false,
};

/// Adds `part` to `whole` under any transform. A mirrored part keeps its front.
pub fn append(whole: &mut Faces, mut part: Faces, transform: &DAffine3) {
    if *transform != DAffine3::IDENTITY {
        let normals = normal_matrix(transform.matrix3);
        for corner in &mut part.corners {
            corner.position = transform.transform_point3(corner.position);
            corner.normal = (normals * corner.normal).normalize_or(corner.normal);
        }
    }
    if transform.matrix3.determinant() < 0.0 {
        part.triangles.iter_mut().for_each(|triangle| triangle.corners.reverse());
    }
    if whole.triangles.is_empty() {
        *whole = part;
        return;
    }
    let first = whole.corners.len() as u32;
    part.triangles.iter_mut().flat_map(|it| &mut it.corners).for_each(|corner| *corner += first);
    whole.corners.append(&mut part.corners);
    whole.triangles.append(&mut part.triangles);
}

/// The inverse transpose, up to a positive factor. It exists even for a scale of zero on one axis.
pub fn normal_matrix(matrix: DMat3) -> DMat3 {
    let DMat3 { x_axis: x, y_axis: y, z_axis: z } = matrix;
    let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
    if matrix.determinant() < 0.0 { -cofactors } else { cofactors }
}

/// Makes all of a file's instances one model at the origin, as a prop must be: it comes and goes
/// whole, and shrinks towards its foot.
pub fn flatten(content: &mut Content) -> Result<(), String> {
    if content.instances.is_empty() || content.instances == [AT_ORIGIN] {
        return Ok(());
    }
    let model = |instance: &StaticInstance| &content.models[instance.model as usize];
    let count: usize = content.instances.iter().map(|it| model(it).triangles.len()).sum();
    if count > MAX_TRIANGLES {
        return Err(format!(
            "as one model it has {count} triangles, over the limit of {MAX_TRIANGLES}"
        ));
    }
    let mut whole = Faces::default();
    for instance in &content.instances {
        append(&mut whole, model(instance).clone(), &instance.transform());
    }
    (content.models, content.instances) = (vec![whole], vec![AT_ORIGIN]);
    Ok(())
}
