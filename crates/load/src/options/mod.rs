//! The options that shape how a file becomes a scene. Each is defined here and nowhere else: its
//! field, its flag, its key in a scene file, its help and the values that it takes.

mod camera;
mod choices;
pub(crate) mod definition;
mod drawing;
pub(crate) mod ground;
mod view;
pub mod words;

pub use camera::Framing;
pub use choices::{Surface, Voids};
pub use definition::{Definition, Options};
pub use drawing::Overrides;
pub use view::ViewOptions;

#[cfg(feature = "scene-files")]
use crate::scene_file::Value;
use definition::options;
use piste_formats::draft::Up;
use piste_formats::elevation::{Encoding, MAX_METRES, Raw};
use piste_scene::Result;
use piste_scene::model::Curving;
use std::path::PathBuf;
use words::in_reach;

/// The smallest cell, in metres.
pub const LEAST_CELL: f64 = 1e-9;

const SCENES: &str = "a whole scene";
const MAPS: &str = "heightmap files";
const QUADTREES: &str = "a heightmap that is drawn as a spline or by geomipmapping";

// The first paragraph of an option's doc is its help too.
options! {
    /// How to read a scene. Start from the default, which lets the file decide, and set fields.
    ///
    /// Each one overrides what a scene file says. One that cannot apply to the file is named in the
    /// scene's [notes](piste_scene::Info::notes).
    LoadOptions:
    "Scenery" {
        /// The sun's degrees clockwise from north, and above the horizon. By default the scene's.
        sun: Option<[f64; 2]> = "sun", for SCENES,
            flag("AZIMUTH,ELEVATION", words::numbers),
            check(|[azimuth, elevation]| azimuth.abs() <= 720.0 && elevation.abs() <= 90.0,
                "must be an azimuth, then an elevation from -90 to 90, in degrees");
        /// A picture to drape once over a heightmap, or to lay on each patch. If it and the map
        /// are both georeferenced, it lies where it belongs.
        texture: Option<PathBuf> = "texture",
            for "any surface but a level, which keeps its own textures",
            flag("FILE", words::path), key(Value::path);
        /// Whether a picture that is draped over a heightmap gets grain where it is magnified. By
        /// default it does.
        grain: Option<bool> = "grain", for "a surface with a texture",
            flag(words::BARE_SWITCH, words::switch), key(Value::switch);
        /// The height of a plane of water, in metres. By default the scene's, or a map's sea.
        water: Option<f64> = "water", for SCENES,
            flag("M|off", words::number),
            off(
                /// Leaves out all water: a scene file's, a built-in's, and the sea that a map is
                /// found to have.
                no_water),
            check(|&metres| in_reach(metres), "must be a height in metres");
        /// The height at which a painted heightmap's snow begins, in metres. By default it follows
        /// the map.
        snow_line: Option<f64> = "snow-line", for "heightmap files with no texture over them",
            flag("M", words::number), key(Value::number),
            check(|&metres| in_reach(metres), "must be a height in metres");
        /// Whether a heightmap has trees where it is painted as forest, and boulders on its scree.
        /// By default it has.
        trees: Option<bool> = "trees", for "the island, and heightmaps with no texture over them",
            flag("on|off", words::switch), key(Value::switch);
        /// Varies what is generated: a built-in's landscape, scattered props and the clouds.
        seed: Option<u32> = "seed", for SCENES,
            flag("N", words::whole);
        /// The clip that models play: a name, an index or `off`. With `auto`, a model that is no
        /// prop plays its first, as it does when the program draws it.
        ///
        /// By default it is at rest. `Model::load` keeps all of a file's clips, whatever this says.
        clip: Option<String> = "clip", for "models that have clips",
            flag("NAME|INDEX|off", words::text), key(Value::clip);
        /// Holds every clip at so many seconds. By default clips loop on the clock.
        pose: Option<f64> = "pose", for "scenes in which a clip plays",
            flag("SECONDS", words::number),
            check(|seconds| seconds.abs() <= crate::playing::MAX_SECONDS, "must be within ±1e6 seconds");
    }
    "Reading a file" {
        /// The axis of a patch file or a model that points at the sky. By default its format's.
        up: Option<Up> = "up", for "patch files and models",
            flag("y|z", words::parsed), key(Value::parsed);
        /// Whether a model's faces bend to follow their normals; `auto` bends what was meant to be
        /// round. By default none does.
        curve: Option<Curving> = "curve", for "a model's polygons",
            flag("auto|on|off", words::parsed), key(Value::parsed);
        /// Which level to open, of a `.pk3` or a game's folder that has several.
        map: Option<String> = "map", for "Quake 3 levels",
            flag("NAME", words::text), key(Value::string);
        /// More folders that a file may read from, besides its own and the usual ones beside that.
        /// They are searched for what a model or a level names; for a level, so are `.pk3` files.
        assets: Vec<PathBuf> = "assets", for "files that name others",
            flag("PATH", words::path);
        /// The metres between a heightmap's samples, in x and in z. By default the file's.
        cell: Option<[f64; 2]> = "cell", for MAPS,
            flag("M|MX,MZ", words::pair), key(Value::x_and_z),
            check(|cell| cell.iter().all(|side| (LEAST_CELL..=MAX_METRES).contains(side)),
                "must be from 1e-9 to 1e9 metres");
        /// The metres that the two ends of a unitless format's full range stand for.
        heights: Option<[f64; 2]> = "heights", for MAPS,
            flag("LOW..HIGH", words::span), key(Value::range),
            check(|&[low, high]| -MAX_METRES <= low && low < high && high <= MAX_METRES,
                "must run from low to high, within ±1e9 metres");
        /// How an image's colours hold heights: `grey`, `rgb24`, `rb16`, `terrain-rgb` or
        /// `terrarium`. By default it is detected.
        encoding: Option<Encoding> = "encoding", for MAPS,
            flag("E", words::parsed), key(Value::parsed);
        /// The size of a heightmap that has no header, and its type of sample: `u8`, `u16le`,
        /// `u16be`, `i16le`, `i16be`, `f32le` or `f32be`. By default they are detected.
        raw: Option<Raw> = "raw", for MAPS,
            flag("TYPE[:WxH]", words::parsed), key(Value::parsed);
        /// Multiplies a heightmap's heights.
        exaggerate: Option<f64> = "exaggerate", for MAPS,
            flag("FACTOR", words::number), key(Value::number),
            check(|&factor| factor > 0.0 && factor.is_finite(), "must be a factor above 0");
        /// Whether to remove the terraces of a heightmap whose heights come in coarse steps.
        smooth: Option<bool> = "smooth", for MAPS,
            flag(words::BARE_SWITCH, words::switch), key(Value::switch);
        /// A stored value that is void, besides those that the file declares.
        ///
        /// For a terrain-RGB or Terrarium tile it is in metres. With any value, even NaN, no collar
        /// is looked for.
        nodata: Option<f64> = "nodata", for MAPS,
            flag("V", words::any_number), key(Value::any_number);
        /// What a heightmap's voids become. By default they are filled; but in a file, a large one
        /// that reaches the border from ground near 0 m is sea.
        voids: Option<Voids> = "voids", for MAPS,
            flag("fill|sea", words::parsed), key(Value::parsed);
        /// The part of a heightmap to keep: its first column and the one after its last, then the
        /// same for rows.
        crop: Option<[[u32; 2]; 2]> = "crop", for MAPS,
            flag("C0..C1,R0..R1", words::crop), key(Value::crop),
            check(|spans| spans.iter().all(|[first, end]| end.saturating_sub(*first) >= 2),
                "must keep at least 2 columns and 2 rows, low end first");
        /// Averages a heightmap down, after any crop, to at most so many samples a side.
        max_samples: Option<u32> = "max-samples", for MAPS,
            flag("N", words::whole), key(Value::whole),
            check(|&most| most >= 2, "must be at least 2");
        /// How a heightmap is drawn: by default as a spline, or with patches if their cells are
        /// given.
        surface: Option<Surface> = "surface", for "heightmaps",
            flag("spline|patches|geomip", words::parsed), key(Value::parsed);
        /// A heightmap's cells along a patch's side. At 1 the surface passes through every sample.
        /// By default there are at most 96 patches a side.
        patch_cells: Option<u32> = "patch-cells",
            for "a heightmap that is drawn with patches",
            flag("K", words::whole), key(Value::whole),
            check(|&cells| cells >= 1, "must be at least 1");
        /// The cells along a quadtree node's side: a power of two from 2 to 128.
        grid: Option<u32> = "grid", for QUADTREES,
            flag("N", words::whole), key(Value::whole),
            check(|cells| cells.is_power_of_two() && (2..=128).contains(cells),
                "must be a power of two from 2 to 128");
        /// The metres out to which each quadtree level is used, finest first, rising.
        lod_distances: Option<Vec<f64>> = "lod-distances", for QUADTREES,
            flag("M,M,...", words::list), key(Value::numbers),
            check(|all| all.is_sorted() && all.len() <= 16
                    && all.iter().all(|&metres| metres > 0.0 && in_reach(metres)),
                "must be up to 16 rising distances above 0 m");
    }
}

impl LoadOptions {
    /// Refuses values that cannot work, and names the first.
    pub fn check(&self) -> Result<()> {
        self.check_each()
    }
}
