//! Reads elevation files of any format as [`Raster`]s, and writes a heightmap back to a file.

mod bil;
mod collection;
mod detect;
mod esri;
#[cfg(feature = "exr")]
mod exr;
mod file;
mod hdr;
mod lattice;
mod names;
mod netpbm;
mod options;
#[cfg(feature = "heightmaps")]
mod picture;
mod pixels;
mod raster;
mod raw;
mod source;
mod srtm;
#[cfg(feature = "tiff")]
mod tiff;
mod tile;
#[cfg(feature = "export")]
mod write;
mod xyz;

#[cfg(feature = "heightmaps")]
pub use collection::read;
pub use collection::{ambiguous, list_names, note_left_out};
pub use detect::{has_header_file, is_point_list, recognise, refusal};
pub use names::LayerName;
pub use options::{Encoding, MAX_METRES, Raw, ReadOptions, ways_to_shrink};
pub use raster::{FRACTIONS, MAX_SAMPLES_A_SIDE, Raster, Unit};
#[cfg(feature = "export")]
pub use write::{Output, ReadBack, write};
