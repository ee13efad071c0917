//! Builds the potentially visible set from a level's tree, leaves and clusters.

use super::bsp::{Bsp, BspModel, UNIT};
use glam::DVec3;
use piste_scene::bezier::Aabb;
use piste_scene::scene::{Partition, Region, Visibility};

/// `offsets` has how far each model is moved, and `patches` each patch's face.
pub fn visibility(bsp: &Bsp, offsets: &[Option<DVec3>], patches: Vec<u32>) -> Option<Visibility> {
    if bsp.sight.is_empty() || bsp.nodes.is_empty() {
        return None;
    }
    let region = |child: i32| match u32::try_from(child) {
        Ok(node) => Region::Split(node),
        Err(_) => bsp.leaves[!child as usize].cluster.map_or(Region::Outside, Region::Cell),
    };
    let partitions = bsp.nodes.iter().map(|node| Partition {
        normal: node.normal,
        distance: node.distance,
        sides: node.children.map(region),
    });
    let mut set = Visibility {
        partitions: partitions.collect(),
        sight: bsp.sight.iter().map(|row| row[..bsp.sight.len().div_ceil(8)].to_vec()).collect(),
        groups: vec![Vec::new(); bsp.faces.len()],
        patches,
    };
    for leaf in &bsp.leaves {
        bsp.leaf_faces[leaf.faces.clone()]
            .iter()
            .for_each(|&face| set.groups[face].extend(leaf.cluster));
    }
    // No leaf lists the faces of doors and lifts, and the lists miss parts of curves and of meshes.
    for (model, (BspModel { faces, .. }, offset)) in bsp.models.iter().zip(offsets).enumerate() {
        let margin = if model == 0 { -0.1 * UNIT } else { UNIT };
        for face in faces.clone() {
            let vertices = bsp.vertices[bsp.faces[face].vertices.clone()].iter();
            let bounds = Aabb::around(vertices.map(|it| it.position + offset.unwrap_or_default()));
            let cells = set.cells_in(&bounds, margin);
            set.groups[face].extend(cells);
        }
    }
    for cells in &mut set.groups {
        cells.sort_unstable();
        cells.dedup();
    }
    Some(set)
}
