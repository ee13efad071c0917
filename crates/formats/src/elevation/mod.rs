//! Elevation files of any format in, [`Raster`]s out; and a heightmap back into a file.

mod bil;
mod collection;
mod detect;
mod esri;
mod exr;
mod file;
mod hdr;
mod lattice;
mod names;
mod netpbm;
mod options;
mod picture;
mod pixels;
mod raster;
mod raw;
mod source;
mod srtm;
mod tiff;
mod tile;
mod write;
mod xyz;

pub use collection::{ambiguous, list_names, note_left_out, read};
pub use detect::{has_header_file, is_point_list, recognise};
pub use names::LayerName;
pub use options::{Encoding, MOST_METRES, Raw, ReadOptions, ways_to_shrink};
pub use raster::{FRACTIONS, MOST_SAMPLES_A_SIDE, Raster, Unit};
pub use write::{Output, ReadBack, write};
