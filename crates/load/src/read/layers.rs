//! Picks the heights from among files that cover the same ground.
//!
//! Such files are layers and not tiles: joined, the first of them would hide the rest. Names decide
//! first, and then contents. Files that agree where both have samples are one map, and all stay.

use super::survey::FileSurvey;
use super::tile::Footprint;
use piste_formats::elevation::{LayerName, Raster, Unit, ambiguous, note_left_out};
use piste_formats::geo::Georef;
use piste_formats::log::Log;
use piste_scene::Result;
use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::path::Path;

/// The share of each of two files that the other must cover, for their ground to be the same.
const SAME_GROUND: f64 = 0.8;

/// The most distinct values in a mask: enough for land, sea, lakes and rivers.
const MAX_CLASSES: usize = 4;

struct MapLayer<'a> {
    raster: &'a Raster,
    name: LayerName,
    /// Where it lies on the grid of the first georeferenced file.
    footprint: Option<Footprint>,
    surveys: OnceCell<Option<Vec<FileSurvey<'a>>>>,
}

/// Drops the layers that are not heights. `folder` is the folder or archive in which the files were
/// found. For a list of files, the user's order settles what would otherwise be ambiguous.
pub fn choose(rasters: Vec<Raster>, folder: Option<&Path>, log: &mut Log) -> Result<Vec<Raster>> {
    let grid = rasters.iter().find_map(Raster::place);
    let layers = Vec::from_iter(rasters.iter().map(|raster| MapLayer::new(raster, grid.as_ref())));
    let (mut beaten, mut rivals) = (BTreeSet::new(), Vec::new());
    for (at, layer) in layers.iter().enumerate() {
        let mut others = layers.iter().enumerate().filter(|other| other.0 != at);
        let is_beaten = others.any(|(index, other)| match layer.against(other, folder.is_some()) {
            Verdict::Rivals => {
                rivals.push([at, index]);
                false
            }
            verdict => verdict == Verdict::Loses,
        });
        beaten.extend(is_beaten.then_some(at));
    }
    if beaten.len() == layers.len() {
        rivals.extend((1..layers.len()).map(|other| [0, other]));
        beaten.clear();
    }
    spread_to_their_series(&layers, &mut beaten);
    rivals.retain(|pair| !pair.iter().any(|at| beaten.contains(at)));
    if let Some((folder, [first, _])) = folder.zip(rivals.first()) {
        let others = rivals.iter().filter(|pair| pair[0] == *first).map(|pair| pair[1]);
        let paths = BTreeSet::from_iter(others.chain([*first]))
            .into_iter()
            .map(|at| rasters[at].path.clone());
        return Err(ambiguous(folder, &Vec::from_iter(paths)));
    }
    note_left_out(&Vec::from_iter(beaten.iter().map(|&at| rasters[at].path.clone())), log);
    let kept = rasters.into_iter().enumerate().filter(|(at, _)| !beaten.contains(at));
    Ok(kept.map(|(_, raster)| raster).collect())
}

/// Drops a mask along with the other masks, even if its own tile of heights was not downloaded.
fn spread_to_their_series(layers: &[MapLayer], beaten: &mut BTreeSet<usize>) {
    for at in beaten.clone() {
        let series = &layers[at].name;
        let standing = (0..layers.len()).filter(|other| !beaten.contains(other));
        let (alike, unlike): (Vec<_>, Vec<_>) =
            standing.partition(|&other| layers[other].name.includes_layer(series));
        beaten.extend(alike.into_iter().filter(|_| !unlike.is_empty()));
    }
}

#[derive(PartialEq)]
enum Verdict {
    Stays,
    Loses,
    /// Either could be the map.
    Rivals,
}

impl<'a> MapLayer<'a> {
    fn new(raster: &'a Raster, grid: Option<&Georef>) -> Self {
        let places = raster.place().zip(grid);
        let footprint = places.and_then(|(own, grid)| Footprint::of(&own, raster.size, grid).ok());
        Self { raster, name: LayerName::of(&raster.path), footprint, surveys: OnceCell::new() }
    }

    fn against(&self, other: &Self, in_folder: bool) -> Verdict {
        let shares = self.footprint.zip(other.footprint).map(|(own, theirs)| own.overlap(theirs));
        // A file with no place may lie anywhere.
        let [own_share, their_share] = shares.unwrap_or([1.0; 2]);
        let are_alike = || self.name == other.name && self.raster.unit == other.raster.unit;
        if own_share.max(their_share) < 0.5 || (shares.is_none() && are_alike()) {
            return Verdict::Stays;
        }
        let is_same_ground = own_share.min(their_share) >= SAME_GROUND;
        let undecided =
            if is_same_ground && shares.is_some() { Verdict::Rivals } else { Verdict::Stays };
        let pairs = [(self, other), (other, self)];
        let names = pairs.map(|(layer, rival)| layer.name.without(&rival.name));
        let [gives_way, prevails] = pairs.map(|(layer, rival)| layer.name.is_layer_of(&rival.name));
        if gives_way || prevails {
            // A name rules one out, but what is left may be no better.
            let (left, name) = if gives_way { (other, &names[1]) } else { (self, &names[0]) };
            let is_doubtful = in_folder && is_same_ground && !name.says_heights() && left.is_mask();
            return match (is_doubtful, gives_way) {
                (true, _) => undecided,
                (false, true) => Verdict::Loses,
                (false, false) => Verdict::Stays,
            };
        } else if in_folder && names.iter().all(LayerName::says_no_heights) {
            return undecided;
        } else if !is_same_ground || (shares.is_some() && self.agrees_with(other)) {
            return Verdict::Stays;
        }
        let [own, theirs] =
            [(self, &names[0]), (other, &names[1])].map(|(layer, name)| match in_folder {
                true => (name.says_heights(), !layer.is_mask()),
                false => (false, shares.is_some() && !layer.fits_a_byte()),
            });
        let are_placed = [self, other].iter().all(|it| it.raster.metadata.transform.is_some());
        match own.cmp(&theirs) {
            // Their systems cannot be related, which the mosaic will report.
            _ if are_placed && shares.is_none() => Verdict::Stays,
            std::cmp::Ordering::Less => Verdict::Loses,
            std::cmp::Ordering::Equal => undecided,
            std::cmp::Ordering::Greater => Verdict::Stays,
        }
    }

    /// Whether it holds a few classes, which no ground does.
    fn is_mask(&self) -> bool {
        let values = || self.surveys().into_iter().flatten().flat_map(FileSurvey::valid);
        self.fits_a_byte() && BTreeSet::from_iter(values().map(f32::to_bits)).len() <= MAX_CLASSES
    }

    /// Whether its values fit a byte, as those of masks, classes and shading do. So do those of low
    /// ground in whole metres, so this alone settles nothing in a folder.
    fn fits_a_byte(&self) -> bool {
        match self.raster.unit {
            Unit::Levels { full } => full < 256.0,
            _ if self.footprint.is_none() => false,
            _ => self.surveys().is_some_and(|all| all.iter().all(FileSurvey::fits_a_byte)),
        }
    }

    fn surveys(&self) -> Option<&[FileSurvey<'a>]> {
        self.surveys.get_or_init(|| FileSurvey::spread_over(self.raster)).as_deref()
    }

    fn agrees_with(&self, other: &Self) -> bool {
        let fineness = |layer: &Self| (layer.raster.size, layer.raster.path.clone());
        let (fine, coarse) =
            if fineness(self) > fineness(other) { (self, other) } else { (other, self) };
        let agrees = |survey: &FileSurvey| survey.agrees_with(coarse.raster) == Some(true);
        fine.surveys().is_some_and(|all| all.iter().all(agrees))
    }
}
