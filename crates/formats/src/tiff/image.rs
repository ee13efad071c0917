//! Reads any window of one picture of a TIFF. Only the blocks under the window are read.

use super::block::Block;
use super::layout::Layout;
use super::view::{self, FileView};
use crate::fault;
use crate::input::Contents;
use crate::mask::Mask;
use crate::window::Window;
use piste_scene::{Error, Result};
use rayon::prelude::*;
use tiff::decoder::Decoder;
use tiff::{TiffError, TiffResult};

pub struct Image {
    pub file: Contents,
    pub layout: Layout,
}

pub fn broken(file: &Contents, fault: TiffError) -> Error {
    let advice = match fault {
        TiffError::UnsupportedError(_) => "; save it as grey, with LZW or deflate",
        _ => "",
    };
    fault::broken(file.path(), file.length, "TIFF", format!("{fault}{advice}"))
}

impl Image {
    /// `tiff` must be positioned at the picture's directory.
    pub fn new(file: &Contents, tiff: &mut Decoder<FileView>) -> Result<Self> {
        let layout = Layout::read(tiff).map_err(|fault| broken(file, fault))?;
        match layout.fault(file.length) {
            Some(cause) => Err(Error::file(file.path(), cause)),
            None => Ok(Self { file: file.clone(), layout }),
        }
    }

    /// Separate from [`Image::new`], so that a caller's own size limit is reported first.
    pub fn check_size(&self) -> Result<()> {
        self.layout.size_fault().map_or(Ok(()), |cause| Err(Error::file(self.file.path(), cause)))
    }

    /// Converts each pixel of the window, given its first `bands`.
    pub fn read<T: Copy + Default + Send>(
        &self,
        window: Window,
        bands: usize,
        convert: impl Fn(&[f64]) -> T + Sync,
    ) -> Result<Vec<T>> {
        self.check_size()?;
        let mut pixels = vec![T::default(); window.area()];
        let (mut rest, mut tasks) = (&mut pixels[..], Vec::new());
        for strip in window.pieces([window.max[0].max(1), self.layout.block_size[1]]) {
            tasks.extend(rest.split_off_mut(..strip.area()).map(|pixels| (strip, pixels)));
        }
        let decode = |decoder: &mut Option<Decoder<FileView>>,
                      (strip, pixels): (Window, &mut [T])| {
            let tiff = match decoder {
                Some(tiff) => tiff,
                None => decoder.insert(self.decoder()?),
            };
            let mut pieces = strip.pieces(self.layout.block_size);
            pieces.try_for_each(|piece| {
                self.read_piece(tiff, piece, bands, |column, row, values| {
                    pixels[strip.index(column, row)] = convert(values);
                })
            })
        };
        fault::guarded(self.file.path(), || {
            // Collected first, so that the error is the same on any number of threads.
            let results: Vec<_> = tasks.into_par_iter().map_init(|| None, decode).collect();
            results.into_iter().collect::<TiffResult<()>>().map_err(|it| broken(&self.file, it))
        })?;
        Ok(pixels)
    }

    fn decoder(&self) -> TiffResult<Decoder<FileView>> {
        view::decoder(&self.file, Some(self.layout.directory), &self.layout.changes_for_decoder())
    }

    /// Visits each pixel of a window that lies within one block.
    fn read_piece(
        &self,
        tiff: &mut Decoder<FileView>,
        piece: Window,
        bands: usize,
        mut visit: impl FnMut(usize, usize, &[f64]),
    ) -> TiffResult<()> {
        let Layout { size, block_size: [width, height], .. } = self.layout;
        let (across, down) = (size[0].div_ceil(width), size[1].div_ceil(height));
        let first = piece.min[1] / height * across + piece.min[0] / width;
        let planes = 0..if self.layout.planar { bands } else { 1 };
        let blocks = planes.map(|at| Block::decode(tiff, &self.layout, first + at * across * down));
        let mut blocks = blocks.collect::<TiffResult<Vec<_>>>()?;
        let (mut lines, mut gathered) = (vec![Vec::new(); blocks.len()], vec![0.0; bands]);
        let stride = self.layout.interleaved();
        for row in piece.rows() {
            for (block, line) in blocks.iter_mut().zip(&mut lines) {
                block.row(row % height, &self.layout, line);
            }
            for (column, at) in piece.columns().zip(piece.min[0] % width..) {
                if let [line] = &lines[..] {
                    visit(column, row, &line[at * stride..][..bands]);
                } else {
                    gathered.iter_mut().zip(&lines).for_each(|(band, line)| *band = line[at]);
                    visit(column, row, &gathered);
                }
            }
        }
        Ok(())
    }

    pub fn into_mask(self) -> Mask {
        Mask(Box::new(move |window| self.read(window, 1, |bands| bands[0] > 0.0)))
    }
}
