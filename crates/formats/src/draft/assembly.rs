//! Joins a file's models and instances into one model, which is then simplified as a whole.

use super::limits::MAX_TRIANGLES;
use glam::{DAffine3, DMat3, DQuat, DVec3};
use piste_scene::model::{FEWEST_FACES, Faces};
use piste_scene::scene::{Content, StaticInstance, shared_borders};

/// The first model, where it is.
pub const AT_ORIGIN: StaticInstance = StaticInstance {
    model: 0,
    position: DVec3::ZERO,
    rotation: DQuat::IDENTITY,
    scale: 1.0,
    optional: false,
};

/// Instances are copied into one model only up to so many triangles, which take about 1 GiB.
const MAX_COPIED_TRIANGLES: usize = 2_000_000;

/// A model of at most so many faces, with at least so many instances, is a crowd: bricks, leaves or
/// houses. As instances they would cost much of the budget even at their coarsest.
const CROWD: (usize, usize) = (8 * FEWEST_FACES, 16);

/// Welds a file's models, so that their parts do not come apart when they are simplified. Instances
/// that meet others, and crowds, are first copied into one model: only there can their borders move
/// together, and some of them grow in place of the rest.
pub fn join_parts(models: &mut Vec<Faces>, instances: &mut Vec<StaticInstance>, noise: f64) {
    let (borders, mut uses) = (shared_borders(models, instances, noise), vec![0; models.len()]);
    instances.iter().for_each(|instance| uses[instance.model as usize] += 1);
    let mut room = MAX_COPIED_TRIANGLES;
    let is_joined = Vec::from_iter((0..models.len()).map(|model| {
        let (faces, uses) = (models[model].triangles.len(), uses[model]);
        let is_crowd = faces <= CROWD.0 && uses >= CROWD.1;
        let copied = faces * (uses.max(1) - 1);
        let joins = (is_crowd || uses == 1 || !borders[model].is_empty()) && copied <= room;
        room -= if joins { copied } else { 0 };
        joins
    }));
    let (mut whole, mut kept) = (Faces::default(), Vec::new());
    let numbers = is_joined
        .iter()
        .scan(0, |next, &is_joined| Some(std::mem::replace(next, *next + u32::from(!is_joined))));
    let numbers = Vec::from_iter(numbers);
    for instance in instances.iter() {
        let model = instance.model as usize;
        match (is_joined[model], uses[model]) {
            (true, 1) => {
                append(&mut whole, std::mem::take(&mut models[model]), &instance.transform())
            }
            (true, _) => append(&mut whole, models[model].clone(), &instance.transform()),
            (false, _) => kept.push(StaticInstance { model: numbers[model], ..*instance }),
        }
    }
    let mut is_joined = is_joined.into_iter();
    models.retain(|_| is_joined.next() == Some(false));
    models.iter_mut().for_each(|model| model.weld(0.0));
    if !whole.triangles.is_empty() {
        whole.weld(noise);
        kept.push(StaticInstance { model: models.len() as u32, ..AT_ORIGIN });
        models.push(whole);
    }
    *instances = kept;
}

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
    whole.weld(0.0);
    (content.models, content.instances) = (vec![whole], vec![AT_ORIGIN]);
    Ok(())
}
