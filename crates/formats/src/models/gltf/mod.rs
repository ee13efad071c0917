//! Reads glTF 2.0, as `.glb` or `.gltf`: the default scene's meshes become models and instances.
//!
//! The `gltf` crate gives the schema and checks its references. Its readers are not used: they
//! panic on damaged files, and know nothing of quantised attributes.

mod accessor;
mod clips;
mod container;
mod document;
#[cfg(feature = "draco")]
mod draco;
mod extensions;
mod lamps;
mod materials;
mod mesh;
mod meshopt;
mod nodes;
mod paint;
mod pictures;
mod rigging;
mod style;
mod vertices;

use crate::draft::limits::{MAX_PLACED_TRIANGLES, MAX_TRIANGLES, is_sane, room_for_triangles};
use crate::draft::{Draft, Rigging, assembly};
use crate::text;
use document::Document;
use glam::{DAffine3, DMat3, DQuat, DVec3};
use materials::Materials;
use nodes::Placement;
use piste_scene::model::Faces;
use piste_scene::model::rig::Clip;
use piste_scene::scene::StaticInstance;
use piste_scene::{Error, Result};
use rigging::Rigger;
use std::collections::BTreeMap;

pub fn read(bytes: &[u8], draft: &mut Draft) -> Result<()> {
    let path = draft.path;
    let refuse = |cause: String| {
        Error::file(path, text::explain_encoding(cause.replace(char::is_control, " ")))
    };
    let (json, binary) = container::chunks(bytes).map_err(refuse)?;
    let document =
        Document::parse(&text::decode(path, &json)?, binary.as_deref(), draft).map_err(refuse)?;
    let mut placements = nodes::placements(&document, false, draft).map_err(refuse)?;
    let clips = match (clips::read(&document, draft), draft.rigging) {
        (Err(cause), Rigging::Off) => {
            draft.note(format!("its clips are left out: {}", cause.replace(char::is_control, " ")));
            Vec::new()
        }
        (clips, _) => clips.map_err(refuse)?,
    };
    draft.clips = clips.iter().map(Clip::info).collect();
    match draft.rigging {
        Rigging::Off | Rigging::AtRest => {}
        Rigging::Driven => rigging::mark_driven(&document, &clips, &mut placements),
        Rigging::All => placements.iter_mut().for_each(|it| it.is_rigged = it.node.is_some()),
    }
    if placements.iter().any(|it| it.is_rigged) {
        let unfolded = nodes::placements(&document, true, draft).map_err(refuse)?;
        for (own, unfolded) in placements.iter_mut().zip(unfolded).filter(|it| it.0.is_rigged) {
            *own = Placement { is_rigged: true, ..unfolded };
        }
    }
    assemble(&document, &placements, clips, draft).map_err(refuse)
}

/// How one mesh is used.
#[derive(Default)]
struct Uses<'a> {
    /// The placements that an instance can stand for, if there are several.
    instances: Vec<StaticInstance>,
    /// The others, which each need a copy of it.
    copies: Vec<&'a Placement>,
}

/// A mesh that is used several times is a model of its own. All the others make one model, which
/// is then simplified and shaded as a whole; and those that are rigged make one more.
fn assemble(
    document: &Document,
    placements: &[Placement],
    clips: Vec<Clip>,
    draft: &mut Draft,
) -> Result<(), String> {
    let uses = group(placements);
    let total = check_size(document, &uses)?;
    let (mut materials, mut whole, mut done) = (Materials::default(), Faces::default(), 0);
    let (mut rigger, mut rigged) = (Rigger::new(document), Faces::default());
    for (&index, Uses { instances, copies }) in &uses {
        if !instances.is_empty() {
            let faces = mesh::read(document, index, None, None, &mut materials, draft)?;
            let model = draft.models.len() as u32;
            if !faces.triangles.is_empty() {
                draft.instances.extend(instances.iter().map(|&it| StaticInstance { model, ..it }));
                draft.models.push(faces);
            }
        }
        for placement @ Placement { transform, pose, is_rigged, .. } in copies {
            let hold = rigger.hold(placement)?;
            let faces = mesh::read(document, index, pose.as_deref(), hold, &mut materials, draft)?;
            assembly::append(if *is_rigged { &mut rigged } else { &mut whole }, faces, transform);
        }
        // Each of two vertices that meet may be off by its own mesh's rounding.
        let transforms = instances.iter().map(StaticInstance::transform);
        let scales = transforms.chain(copies.iter().map(|it| it.transform));
        let scale =
            scales.map(|it| (it.matrix3.abs() * DVec3::ONE).max_element()).fold(0.0, f64::max);
        draft.noise = draft.noise.max(2.0 * scale * mesh::rounding(document, index));
        done += mesh::size(document, index) * (copies.len() + instances.len().min(1));
        (draft.progress)(0.7 * done as f64 / total.max(1) as f64);
    }
    draft.add_model(whole);
    if !rigged.triangles.is_empty() {
        // A game may ask where any node is, such as an empty one that marks a headlight.
        let all = (0..document.root.nodes.len()).filter(|_| draft.rigging == Rigging::All);
        all.for_each(|node| _ = rigger.add_node(node));
        rigged.rig = Some(rigger.finish(clips)?.into());
        draft.add_model(rigged);
    }
    let corners = draft.models.iter().flat_map(|model| &model.corners);
    match corners.flat_map(|corner| corner.position.to_array()).find(|&it| !is_sane(it)) {
        Some(number) => Err(format!("a position must be finite and within ±1e15, not {number:e}")),
        None => Ok(()),
    }
}

fn group(placements: &[Placement]) -> BTreeMap<usize, Uses<'_>> {
    let (mut uses, mut rigid) = (BTreeMap::<_, Uses>::new(), BTreeMap::<_, usize>::new());
    for placement in placements.iter().filter(|it| as_instance(it).is_some()) {
        *rigid.entry(placement.mesh).or_default() += 1;
    }
    for placement in placements {
        let uses = uses.entry(placement.mesh).or_default();
        match as_instance(placement).filter(|_| rigid[&placement.mesh] > 1) {
            Some(instance) => uses.instances.push(instance),
            None => uses.copies.push(placement),
        }
    }
    uses
}

/// A placement as an instance; `None` if the mesh is posed, mirrored, sheared or scaled unevenly.
fn as_instance(Placement { transform, pose, is_rigged, .. }: &Placement) -> Option<StaticInstance> {
    let DAffine3 { matrix3, translation: position } = *transform;
    let scale = matrix3.x_axis.length();
    let turn = matrix3 / scale;
    let rigid = (turn.transpose() * turn).abs_diff_eq(DMat3::IDENTITY, 1e-5);
    (pose.is_none()
        && !is_rigged
        && rigid
        && turn.determinant() > 0.0
        && (1e-6..=1e6).contains(&scale))
    .then(|| {
        let rotation = DQuat::from_mat3(&turn).normalize();
        StaticInstance { position, rotation, scale, ..assembly::AT_ORIGIN }
    })
}

/// The triangles that will be stored. A small file may ask for any number, so they are counted
/// before any is made.
fn check_size(document: &Document, uses: &BTreeMap<usize, Uses>) -> Result<usize, String> {
    let count = |times: fn(&Uses) -> usize| {
        let each =
            uses.iter().map(|(&at, uses)| mesh::size(document, at).saturating_mul(times(uses)));
        each.fold(0, usize::saturating_add)
    };
    let stored = count(|uses| uses.copies.len() + uses.instances.len().min(1));
    let placed = count(|uses| uses.copies.len() + uses.instances.len());
    if stored > MAX_TRIANGLES {
        Err(format!("its meshes have {stored} triangles, over the limit of {MAX_TRIANGLES}"))
    } else if placed > MAX_PLACED_TRIANGLES {
        Err(format!("its nodes place {placed} triangles, over the limit of {MAX_PLACED_TRIANGLES}"))
    } else {
        room_for_triangles(stored).map(|()| stored)
    }
}
