//! The sections that only a level has: architecture, visibility, cuts, and its patches' extras.

use super::container::{ContainerWriter, Sections};
use super::values::{Parsed, Stored, add_if_any, record, require, set_each, stored_as};
use glam::{DVec3, Vec2};
use piste_scene::scene::{
    Architecture, Content, LightSource, Partition, Region, Scene, Visibility,
};

// Its light coordinates are stored with the rest of the light.
record!(Architecture { model: u32, groups: Vec<u32> } light = Vec::new());
record!(Visibility {
    partitions: Vec<Partition>, sight: Vec<Vec<u8>>, groups: Vec<Vec<u32>>, patches: Vec<u32>,
});
record!(Partition { normal: DVec3, distance: f64, sides: [Region; 2] });
stored_as!(
    Region => [u32; 2],
    |region| match *region {
        Region::Split(partition) => [0, partition],
        Region::Cell(cell) => [1, cell],
        Region::Outside => [2, 0],
    },
    |region| match region {
        [0, partition] => Ok(Region::Split(partition)),
        [1, cell] => Ok(Region::Cell(cell)),
        [2, 0] => Ok(Region::Outside),
        _ => Err("a side of a partition is unknown".into()),
    }
);

pub fn write(Scene { content, tour, .. }: &Scene, file: &mut ContainerWriter) {
    let pieces = content.patches.iter().flat_map(|it| &it.t_junctions).flat_map(|it| &it.pieces);
    add_if_any(file, "LINE", pieces.map(|piece| piece.is_line));
    add_if_any(file, "TNET", content.patches.iter().map(|it| it.texture_net.as_deref().copied()));
    add_if_any(file, "MLIT", content.materials.iter().map(|material| material.lightmap));
    add_if_any(file, "CUTS", tour.cuts.iter().copied());
    if !content.architecture.is_empty() {
        file.add("ARCH", &content.architecture);
    }
    content.visibility.iter().for_each(|visibility| file.add("PVS ", visibility));
}

pub fn read(file: &mut Sections, content: &mut Content) -> Parsed {
    let junctions = content.patches.iter_mut().flat_map(|it| &mut it.t_junctions);
    set_each(file, "LINE", junctions.flat_map(|it| &mut it.pieces), |it, line| it.is_line = line)?;
    set_each(file, "TNET", content.patches.iter_mut(), |it, net: Option<[Vec2; 16]>| {
        it.texture_net = net.map(Box::new);
    })?;
    set_each(file, "MLIT", content.materials.iter_mut(), |it, lightmap| it.lightmap = lightmap)?;
    if let (Some(cuts), Some(tour)) = (file.take_optional("CUTS")?, &mut content.tour) {
        tour.cuts = cuts;
        require(tour.has_valid_cuts(), "the tour's cuts cannot work")?;
    }
    content.architecture = file.take_optional("ARCH")?.unwrap_or_default();
    content.visibility = file.take_optional("PVS ")?;
    let mut lightmaps = content.materials.iter().filter_map(|material| material.lightmap);
    require(
        lightmaps.all(|it| (it as usize) < content.given_lightmaps.len()),
        "a lightmap is missing",
    )?;
    let mut patches = content.patches.iter().filter(|patch| patch.texture_net.is_some());
    require(
        patches.all(|it| matches!(it.light, LightSource::Given(_))),
        "a baked patch has a texture net",
    )?;
    content.architecture.iter().try_for_each(|it| check_architecture(it, content))?;
    content.visibility.iter().try_for_each(|it| check_visibility(it, content))
}

fn check_architecture(
    Architecture { model, groups, .. }: &Architecture,
    content: &Content,
) -> Parsed {
    let faces =
        &content.models.get(*model as usize).ok_or("a building's model is missing")?.triangles;
    let fits = faces.len() == groups.len() && faces.iter().all(|face| face.flat);
    require(fits, "a building's faces are not flat, or not all in groups")
}

fn check_visibility(
    Visibility { partitions, sight, groups, patches }: &Visibility,
    content: &Content,
) -> Parsed {
    let is_cell = |&cell: &u32| (cell as usize) < sight.len();
    let leads_on = partitions.iter().flat_map(|it| it.sides).all(|side| match side {
        Region::Split(partition) => (partition as usize) < partitions.len(),
        Region::Cell(cell) => is_cell(&cell),
        Region::Outside => true,
    });
    let is_whole = sight.iter().all(|bits| 8 * bits.len() >= sight.len())
        && groups.iter().flatten().all(is_cell)
        && patches.len() == content.patches.len();
    require(leads_on && is_whole, "its visibility data is not for this scene")
}
