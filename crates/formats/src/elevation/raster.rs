//! The raster that every elevation format decodes to, so that voids (no-data samples), units and
//! options mean the same in all of them.

use super::options::Encoding;
use crate::geo::Georef;
use crate::georef::Metadata;
use crate::window::Window;
use piste_scene::Result;
use rayon::prelude::*;
use std::path::PathBuf;

/// The longest side of a map.
pub const MAX_SAMPLES_A_SIDE: usize = 16_385;

/// What files use for "no data" without declaring it, besides NaN and the ends of `f32`.
const UNDECLARED_VOIDS: [f32; 5] = [-9999.0, -32767.0, -32768.0, -99999.0, i32::MIN as f32];

/// Floats in this range are taken as normalised. Erosion and resampling overshoot 0 to 1 a little.
pub const FRACTIONS: std::ops::RangeInclusive<f32> = -0.25..=2.25;

type Reader = Box<dyn Fn(Window) -> Result<Vec<f32>> + Send + Sync>;

/// A file's grid, in its own order and its own unit. NaN is a void.
pub struct Raster {
    /// What to call it in an error.
    pub path: PathBuf,
    pub format: &'static str,
    pub size: [usize; 2],
    /// The size of the blocks that are decoded at once.
    pub block: [usize; 2],
    pub unit: Unit,
    /// How the values were packed into colours, if they were.
    pub packing: Option<Encoding>,
    pub metadata: Metadata,
    /// Notes on what was assumed in reading it, held back until it is known to be part of the map.
    pub notes: Vec<String>,
    samples: Samples,
}

enum Samples {
    Decoded(Vec<f32>),
    OnDemand(Reader),
}

/// What the values of a [`Raster`] measure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit {
    /// Whole numbers, of which `full` stands for the top of the range.
    Levels { full: f64 },
    /// Fractions of the range if they are small, else metres.
    Floats,
    /// Value × `scale` + `offset` is metres.
    Metres { scale: f64, offset: f64 },
}

impl Unit {
    pub const METRES: Self = Self::Metres { scale: 1.0, offset: 0.0 };
}

/// Whether a value stands for "no data" in any file.
#[inline]
pub fn is_void(value: f32) -> bool {
    value.is_nan() || value.abs() > 1e30 || (value < 0.0 && UNDECLARED_VOIDS.contains(&value))
}

impl Raster {
    /// Rows of `columns` values.
    pub fn new(format: &'static str, columns: usize, values: Vec<f32>, unit: Unit) -> Self {
        Self {
            path: PathBuf::new(),
            format,
            size: [columns, values.len() / columns],
            block: [1; 2],
            unit,
            packing: None,
            metadata: Metadata::default(),
            notes: Vec::new(),
            samples: Samples::Decoded(values),
        }
    }

    /// A raster that holds no samples, and calls `read` for each window.
    pub fn on_demand(
        format: &'static str,
        [size, block]: [[usize; 2]; 2],
        unit: Unit,
        read: impl Fn(Window) -> Result<Vec<f32>> + Send + Sync + 'static,
    ) -> Self {
        Self { size, block, ..Self::new(format, 1, Vec::new(), unit) }.read_by(read)
    }

    /// A raster with this one's metadata, but another size and unit. Supply its samples with
    /// [`Raster::read_by`].
    pub fn without_samples(&self, [size, block]: [[usize; 2]; 2], unit: Unit) -> Self {
        let (path, metadata, packing) = (self.path.clone(), self.metadata.clone(), self.packing);
        Self { path, size, block, metadata, packing, ..Self::new(self.format, 1, Vec::new(), unit) }
    }

    /// This raster, with a call of `read` for each window in place of its samples.
    pub fn read_by(
        self,
        read: impl Fn(Window) -> Result<Vec<f32>> + Send + Sync + 'static,
    ) -> Self {
        Self { samples: Samples::OnDemand(Box::new(read)), ..self }
    }

    /// Its georeference, if that gives its samples an area.
    pub fn place(&self) -> Option<Georef> {
        let usable = |it: &Georef| it.transform.is_finite() && it.transform.inverse().is_finite();
        self.metadata.georef().filter(usable)
    }

    /// How many samples it keeps in memory.
    pub fn held(&self) -> usize {
        match &self.samples {
            Samples::Decoded(values) => values.len(),
            Samples::OnDemand(_) => 0,
        }
    }

    /// The window's values, row by row.
    pub fn read(&self, window: Window) -> Result<Vec<f32>> {
        match &self.samples {
            Samples::Decoded(values) => Ok(window.copy_from(values, self.size[0])),
            Samples::OnDemand(read) => read(window),
        }
    }

    /// As [`Raster::read`], but in batches, and with no copy if the window is the whole.
    pub fn into_values(self, window: Window) -> Result<Vec<f32>> {
        match self.samples {
            Samples::Decoded(values) if window == Window::whole(self.size) => return Ok(values),
            _ => {}
        }
        let mut values = vec![0.0; window.area()];
        for batch in window.batches(self.block) {
            for (row, line) in batch.rows().zip(self.read(batch)?.chunks(batch.size()[0])) {
                values[window.index(batch.min[0], row)..][..line.len()].copy_from_slice(line);
            }
        }
        Ok(values)
    }

    /// Changes the values: now if they are in memory, and otherwise as they are read.
    pub fn edit(
        self,
        change: impl Fn(Window, &mut [f32]) -> Result<()> + Send + Sync + 'static,
    ) -> Result<Self> {
        let samples = match self.samples {
            Samples::Decoded(mut values) => {
                change(Window::whole(self.size), &mut values)?;
                Samples::Decoded(values)
            }
            Samples::OnDemand(read) => Samples::OnDemand(Box::new(move |window| {
                let mut values = read(window)?;
                change(window, &mut values).map(|()| values)
            })),
        };
        Ok(Self { samples, ..self })
    }

    /// Turns these values, and those that are void in any file, into NaN.
    pub fn mark_voids(self, declared: Vec<f32>) -> Result<Self> {
        let own = self.metadata.no_data.map(|value| value as f32);
        self.edit(move |_, values| {
            // A file that declares another void may hold such a value as a depth, as the floor of a
            // trench holds −9999. Other samples are then nearly as deep.
            let ground = values.iter().filter(|it| !is_void(**it) && !declared.contains(it));
            let suspect = |value: &f32| UNDECLARED_VOIDS.contains(value) && Some(*value) != own;
            let deepest = match own.is_some() && values.iter().any(suspect) {
                true => ground.copied().fold(0.0, f32::min) * 4.0 / 3.0,
                false => 0.0,
            };
            let is_depth = |value: &f32| *value > deepest && suspect(value);
            let is_missing = |it: &f32| (is_void(*it) && !is_depth(it)) || declared.contains(it);
            values.par_chunks_mut(1 << 16).for_each(|values| {
                values.iter_mut().filter(|it| is_missing(it)).for_each(|value| *value = f32::NAN);
            });
            Ok(())
        })
    }
}
