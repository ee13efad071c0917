//! Joins a file's instances, or a scene's props, into one model, which is simplified as a whole.

use super::limits::{MAX_TRIANGLES, room_for_triangles};
use glam::DAffine3;
use piste_scene::model::rig::normal_matrix;
use piste_scene::model::{FEWEST_FACES, Faces, Topology};
use piste_scene::scene::{Content, StaticInstance, meetings, shared_borders, uses};
use std::collections::BTreeSet;
use std::mem::{replace, take};

pub const AT_ORIGIN: StaticInstance = StaticInstance::AT_ORIGIN;

/// Instances are copied into one model only up to this many triangles, which take about 1 GiB.
const MAX_COPIED_TRIANGLES: usize = 2_000_000;

/// A model of at most this many faces, with at least this many instances, is a crowd: bricks,
/// leaves or houses. As instances they would cost much of the budget even at their coarsest.
const CROWD: (usize, usize) = (8 * FEWEST_FACES, 16);

/// Welds a file's models, so that their parts do not come apart when they are simplified. Instances
/// that meet others, and crowds, are first copied into one model: only there can their borders move
/// together, and some of them grow in place of the rest.
pub fn join_parts(
    models: &mut Vec<Faces>,
    instances: &mut Vec<StaticInstance>,
    noise: f64,
) -> Result<(), String> {
    let (borders, uses) = (shared_borders(models, instances, noise), uses(models, instances));
    let mut room = MAX_COPIED_TRIANGLES;
    let is_joined = Vec::from_iter((0..models.len()).map(|model| {
        let (faces, uses) = (models[model].triangles.len(), uses[model]);
        let is_crowd = faces <= CROWD.0 && uses >= CROWD.1;
        let copied = faces * (uses.max(1) - 1);
        let joins = (is_crowd || uses == 1 || !borders[model].is_empty())
            && copied <= room
            && models[model].rig.is_none();
        room -= if joins { copied } else { 0 };
        joins
    }));
    room_for_triangles(MAX_COPIED_TRIANGLES - room)?;
    let chosen = Vec::from_iter(instances.iter().map(|it| is_joined[it.model as usize]));
    models.iter_mut().zip(is_joined).filter(|it| !it.1).for_each(|(model, _)| {
        model.weld(if model.rig.is_some() { noise } else { 0.0 });
    });
    join(models, instances, &chosen, noise);
    Ok(())
}

/// Joins those of the `props` that touch, as [`join_parts`] does a file's instances, so they stay
/// under any budget. A prop touches if it shares two vertices with others: on its open border, or
/// anywhere if it is closed. A crowd that stands apart is meant to thin out, and is left alone.
pub fn join_props(content: &mut Content, props: &[usize]) -> Result<(), String> {
    let Content { models, instances, prop_numbers, stands, .. } = content;
    let placed = Vec::from_iter(props.iter().map(|&index| instances[index]));
    let (uses, mut points) = (uses(models, &placed), vec![Vec::new(); models.len()]);
    // Take the smallest first, so that a forest does not use up the room that a floor needs.
    let rigid = (0..models.len()).filter(|&model| models[model].rig.is_none());
    let sizes = rigid.map(|model| (models[model].triangles.len() * uses[model], model));
    let mut room = MAX_COPIED_TRIANGLES;
    for (size, model) in BTreeSet::from_iter(sizes.filter(|it| it.0 > 0 && props.len() > 1)) {
        let Some(left) = room.checked_sub(size) else { break };
        let border = Some(models[model].open_border()).filter(|border| !border.is_empty());
        let all = || Topology::new(&models[model], &[]).positions;
        (room, points[model]) = (left, border.unwrap_or_else(all));
    }
    let mut shared = vec![0; instances.len()];
    meetings(&points, &placed, 0.0).for_each(|(prop, _)| shared[props[prop]] += 1);
    let chosen = Vec::from_iter(shared.into_iter().map(|count| count >= 2));
    if !chosen.contains(&true) {
        return Ok(());
    }
    let (joined, kept): (Vec<_>, Vec<_>) = (0..chosen.len()).partition(|&index| chosen[index]);
    prop_numbers.extend((0..).zip(&kept).map(|(instance, &prop)| [instance, 0, prop as u32]));
    let mut first = 0;
    for prop in joined {
        prop_numbers.push([kept.len() as u32, first, prop as u32]);
        first += models[instances[prop].model as usize].triangles.len() as u32;
    }
    room_for_triangles(first as usize)?;
    // A stand's model has no instance, so it is kept.
    let numbers = join(models, instances, &chosen, 0.0);
    stands.iter_mut().flat_map(|it| &mut it.models).for_each(|it| *it = numbers[*it as usize]);
    Ok(())
}

/// Replaces the chosen instances with a last one that holds all their faces, in their order, and
/// drops the models that only they used. Returns the new index of each model.
fn join(
    models: &mut Vec<Faces>,
    instances: &mut Vec<StaticInstance>,
    chosen: &[bool],
    noise: f64,
) -> Vec<u32> {
    let (mut left, mut whole) = (uses(models, instances), Faces::default());
    let mut is_kept = vec![true; models.len()];
    for (instance, _) in instances.iter().zip(chosen).filter(|it| *it.1) {
        let model = instance.model as usize;
        (left[model], is_kept[model]) = (left[model] - 1, left[model] > 1);
        let part = if is_kept[model] { models[model].clone() } else { take(&mut models[model]) };
        append(&mut whole, part, &instance.transform());
    }
    let numbers = is_kept.iter().scan(0, |next, &it| Some(replace(next, *next + u32::from(it))));
    let numbers = Vec::from_iter(numbers);
    let (mut is_kept, mut chosen) = (is_kept.iter(), chosen.iter());
    models.retain(|_| is_kept.next() == Some(&true));
    instances.retain(|_| chosen.next() == Some(&false));
    instances.iter_mut().for_each(|instance| instance.model = numbers[instance.model as usize]);
    if !whole.triangles.is_empty() {
        whole.weld(noise);
        instances.push(StaticInstance { model: models.len() as u32, ..AT_ORIGIN });
        models.push(whole);
    }
    numbers
}

/// Adds `part` to `whole` under any transform. A mirrored part keeps its front. At most one of the
/// two has a rig, which is not transformed.
pub fn append(whole: &mut Faces, mut part: Faces, transform: &DAffine3) {
    whole.rig = whole.rig.take().or(part.rig.take());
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
    if whole.corners.is_empty() {
        (whole.corners, whole.triangles) = (part.corners, part.triangles);
        return;
    }
    let first = whole.corners.len() as u32;
    part.triangles.iter_mut().flat_map(|it| &mut it.corners).for_each(|corner| *corner += first);
    whole.corners.append(&mut part.corners);
    whole.triangles.append(&mut part.triangles);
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
    room_for_triangles(count)?;
    let mut whole = Faces::default();
    for instance in &content.instances {
        append(&mut whole, model(instance).clone(), &instance.transform());
    }
    whole.weld(0.0);
    (content.models, content.instances) = (vec![whole], vec![AT_ORIGIN]);
    Ok(())
}
