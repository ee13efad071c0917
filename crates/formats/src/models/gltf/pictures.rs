//! Loads a glTF texture's picture, laid out so that a plain repeat or clamp wraps it correctly.

use super::container::{self, Resource};
use super::document::{Document, WEBP};
use crate::draft::Draft;
use glam::DVec2;
use gltf::json::texture::{MagFilter, WrappingMode};
use gltf::json::validation::Checked;
use image::{RgbaImage, imageops};
use piste_scene::texture::{Image, Wrap};

/// An image, and how it is sampled.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Texture {
    /// Absent if only an extension that is not read has it.
    image: Option<usize>,
    repeats: [bool; 2],
    mirrors: [bool; 2],
    /// Its pixels are meant to be seen as squares.
    nearest: bool,
}

impl Texture {
    pub fn new(document: &Document, index: usize) -> Self {
        let (root, record) = (&document.root, &document.root.textures[index]);
        let webp = document.json["textures"][index]["extensions"][WEBP]["source"].as_u64();
        let mut images = [record.source.value()].into_iter().chain(webp.map(|it| it as usize));
        let sampler = record.sampler.map(|sampler| &root.samplers[sampler.value()]);
        let wraps = |mode| {
            sampler.map_or([false; 2], |it| {
                [it.wrap_s, it.wrap_t].map(|it| it == Checked::Valid(mode))
            })
        };
        Self {
            image: images.find(|&image| image < root.images.len()),
            repeats: wraps(WrappingMode::ClampToEdge).map(|clamps| !clamps),
            mirrors: wraps(WrappingMode::MirroredRepeat),
            nearest: sampler.and_then(|it| it.mag_filter)
                == Some(Checked::Valid(MagFilter::Nearest)),
        }
    }

    pub fn wrap(&self) -> Wrap {
        Wrap::new(self.repeats)
    }

    /// From the file's texture coordinates to those on [`Self::picture`].
    pub fn scale(&self) -> DVec2 {
        self.mirrors.map(|mirrors| if mirrors { 0.5 } else { 1.0 }).into()
    }

    /// A picture beside the file that cannot be read gets a note. One inside it means damage.
    pub fn picture(
        &self,
        document: &Document,
        draft: &mut Draft,
    ) -> Result<Option<RgbaImage>, String> {
        let Some(index) = self.image else {
            draft.materials.report_missing("a texture has no image that can be read".into());
            return Ok(None);
        };
        let (record, name) = (&document.root.images[index], format!("image {index}"));
        let resource = match (record.buffer_view, &record.uri) {
            (Some(view), _) => document.view(view, 0).map(|bytes| Resource::Data(bytes.into())),
            (_, Some(uri)) => container::resolve(uri, draft),
            _ => Err("it has neither `uri` nor `bufferView`".into()),
        };
        let picture = match resource.map_err(|cause| format!("{name}: {cause}"))? {
            Resource::Data(bytes) => {
                draft.materials.embedded(&name, bytes).map_err(|it| it.marked())?
            }
            Resource::File(file) => draft.materials.picture(&file),
            Resource::Absent(cause) => {
                draft.materials.report_missing(cause);
                None
            }
        };
        Ok(picture.map(|picture| self.lay_out(picture)))
    }

    /// Doubles a mirrored picture, and enlarges pixel art so that filtering blurs it little.
    fn lay_out(&self, mut picture: RgbaImage) -> RgbaImage {
        let copies = self.mirrors.map(|mirrors| 1 + u32::from(mirrors));
        let most = copies.map(|copies| Image::MAX_CELLS as u32 / copies);
        if picture.width() > most[0] || picture.height() > most[1] {
            let [width, height] = [picture.width().min(most[0]), picture.height().min(most[1])];
            picture = imageops::thumbnail(&picture, width, height);
        }
        let (width, height) = picture.dimensions();
        let zoom = if self.nearest { (256 / width.max(height)).clamp(1, 16) } else { 1 };
        if zoom == 1 && copies == [1; 2] {
            return picture;
        }
        let fold = |at: u32, side: u32| (at / zoom).min(2 * side - 1 - at / zoom);
        RgbaImage::from_fn(width * zoom * copies[0], height * zoom * copies[1], |x, y| {
            picture[(fold(x, width), fold(y, height))]
        })
    }
}
