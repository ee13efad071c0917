//! Loads a glTF texture's picture, laid out so that a plain repeat or clamp wraps it correctly.

use super::container::{self, Resource};
use super::document::Document;
use super::extensions::WEBP;
use crate::draft::Draft;
use crate::models::colour;
use glam::{DVec2, DVec3, DVec4};
use gltf::json::texture::{MagFilter, MinFilter, WrappingMode};
use gltf::json::validation::Checked;
use image::{RgbaImage, imageops};
use piste_scene::texture::{Image, Sampler, Wrap};

/// Some exporters write a `minFilter` of `LINEAR` on everything. A picture with a longer side than
/// this is taken for a photograph, which would shimmer without mip levels. The lightmaps of
/// our own exports are just this large.
const MAX_LINEAR_SIDE: u32 = 1025;

/// An image, and how it is sampled.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Texture {
    /// Absent if only an extension that is not read has it.
    image: Option<usize>,
    repeats: [bool; 2],
    mirrors: [bool; 2],
    sampler: Sampler,
    /// Its `minFilter` is `LINEAR`.
    shrinks_linearly: bool,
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
        let shrinks = |by| sampler.and_then(|it| it.min_filter) == Some(Checked::Valid(by));
        let filter = match sampler.and_then(|it| it.mag_filter) {
            Some(Checked::Valid(MagFilter::Nearest)) => Sampler::NEAREST,
            _ => Sampler::SMOOTH,
        };
        Self {
            image: images.find(|&image| image < root.images.len()),
            repeats: wraps(WrappingMode::ClampToEdge).map(|clamps| !clamps),
            mirrors: wraps(WrappingMode::MirroredRepeat),
            sampler: if shrinks(MinFilter::Nearest) { filter.without_mip_levels() } else { filter },
            shrinks_linearly: shrinks(MinFilter::Linear),
        }
    }

    /// Adds a picture that was made from this texture's, to be sampled as that is.
    pub fn add(&self, picture: &RgbaImage, draft: &mut Draft) -> u32 {
        let sides = DVec2::new(picture.width().into(), picture.height().into()) * self.scale();
        let is_photo = !self.sampler.nearest && sides.max_element() > MAX_LINEAR_SIDE.into();
        let sampler = match self.shrinks_linearly && !is_photo {
            true => self.sampler.without_mip_levels(),
            false => self.sampler,
        };
        draft.materials.add_sampled_texture(picture, self.wrap(), sampler)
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

    /// Doubles a mirrored picture.
    fn lay_out(&self, mut picture: RgbaImage) -> RgbaImage {
        let copies = self.mirrors.map(|mirrors| 1 + u32::from(mirrors));
        if copies == [1; 2] {
            return picture;
        }
        let most = copies.map(|copies| Image::MAX_CELLS as u32 / copies);
        if picture.width() > most[0] || picture.height() > most[1] {
            let [width, height] = [picture.width().min(most[0]), picture.height().min(most[1])];
            picture = imageops::thumbnail(&picture, width, height);
        }
        let (width, height) = picture.dimensions();
        let fold = |at: u32, side: u32| at.min(2 * side - 1 - at);
        RgbaImage::from_fn(width * copies[0], height * copies[1], |x, y| {
            picture[(fold(x, width), fold(y, height))]
        })
    }
}

/// What stands for a picture that is not drawn.
#[derive(Clone, Copy)]
pub struct Summary {
    /// The mean of each channel as it is stored, from 0 to 1.
    pub mean: DVec4,
    /// The mean of red, green and blue as linear light.
    pub light: DVec3,
    pub is_plain: bool,
}

impl Summary {
    pub const WHITE: Self = Self { mean: DVec4::ONE, light: DVec3::ONE, is_plain: true };

    /// A picture that cannot be read counts as white. If it is drawn too, that reports its fault.
    pub fn of(texture: &Texture, document: &Document, draft: &mut Draft) -> Self {
        let Ok(Some(picture)) = texture.picture(document, draft) else { return Self::WHITE };
        let mut counts = [[0_u32; 256]; 4];
        for pixel in picture.pixels() {
            (0..4).for_each(|channel| counts[channel][usize::from(pixel[channel])] += 1);
        }
        let pixels = picture.width() * picture.height();
        let mean = |value: fn(u8) -> f64| {
            let sum = |counts: [u32; 256]| {
                (0..=255).zip(counts).map(|(level, count)| value(level) * f64::from(count)).sum()
            };
            DVec4::from(counts.map(sum)) / f64::from(pixels)
        };
        Self {
            mean: mean(f64::from) / 255.0,
            light: mean(colour::decode).truncate(),
            is_plain: counts.iter().all(|counts| counts.contains(&pixels)),
        }
    }
}
