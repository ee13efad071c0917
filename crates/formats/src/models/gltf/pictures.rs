//! Loads a glTF texture's picture, laid out so that a plain repeat or clamp wraps it correctly.

use super::container::{self, Resource};
use super::document::Document;
use super::extensions::WEBP;
use crate::draft::{Draft, Usage};
use crate::input::Input;
use crate::models::colour;
use crate::picture::{self, Outline};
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

    /// For a picture of this size that was made from this texture's, to be sampled as that is.
    pub fn usage(&self, [width, height]: [u32; 2], document: &Document) -> Usage {
        let sides = DVec2::new(width.into(), height.into()) * self.scale();
        let is_photo = !self.sampler.nearest && sides.max_element() > MAX_LINEAR_SIDE.into();
        let sampler = match self.shrinks_linearly && !is_photo {
            true => self.sampler.without_mip_levels(),
            false => self.sampler,
        };
        Usage { wrap: self.wrap(), sampler, name: self.name(document) }
    }

    /// Its file's name; or for a picture inside the model, the name that its author gave it.
    fn name(&self, document: &Document) -> Option<String> {
        let record = &document.json["images"][self.image?];
        let file =
            document.root.images[self.image?].uri.as_deref().filter(|it| !it.starts_with("data:"));
        let file = file.map(|uri| percent_encoding::percent_decode_str(uri).decode_utf8_lossy());
        let own = || record["name"].as_str().filter(|it| !it.is_empty()).map(String::from);
        file.and_then(|file| picture::name_of(&crate::beside::as_path(&file))).or_else(own)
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
        let picture = match self.resource(document, draft)? {
            (Resource::Data(bytes), name) => {
                draft.materials.decode(&Input::in_memory(name, bytes)).map_err(|it| it.marked())?
            }
            (Resource::File(file), _) => draft.materials.picture(&file),
            (Resource::Absent(cause), _) => {
                draft.materials.report_missing(cause);
                None
            }
        };
        Ok(picture.map(|picture| self.lay_out(picture)))
    }

    /// Its picture's outline, if pictures are decoded late and this one is sound.
    pub fn outline(&self, document: &Document, draft: &mut Draft) -> Option<Outline> {
        let resource = draft.materials.decoding.defers().then(|| self.resource(document, draft))?;
        let input = match resource.ok()? {
            (Resource::Data(bytes), name) => Input::in_memory(name, bytes),
            (Resource::File(file), _) => Input::new(&draft.materials.store, file),
            (Resource::Absent(_), _) => return None,
        };
        draft.materials.outline(&input)
    }

    /// Where its picture is, and what errors call that.
    fn resource(
        &self,
        document: &Document,
        draft: &mut Draft,
    ) -> Result<(Resource, String), String> {
        let Some(index) = self.image else {
            let absent = Resource::Absent("a texture has no image that can be read".into());
            return Ok((absent, String::new()));
        };
        let (record, name) = (&document.root.images[index], format!("image {index}"));
        let resource = match (record.buffer_view, &record.uri) {
            (Some(view), _) => document.view(view, 0).map(|bytes| Resource::Data(bytes.into())),
            (_, Some(uri)) => container::resolve(uri, draft),
            _ => Err("it has neither `uri` nor `bufferView`".into()),
        };
        Ok((resource.map_err(|cause| format!("{name}: {cause}"))?, name))
    }

    /// The size of what [`Self::lay_out`] makes of a picture.
    pub fn laid_out_size(&self, size: [u32; 2]) -> [u32; 2] {
        let side = |axis: usize| {
            (size[axis] << u32::from(self.mirrors[axis])).min(Image::MAX_CELLS as u32)
        };
        if self.mirrors == [false; 2] { size } else { [side(0), side(1)] }
    }

    /// Doubles a mirrored picture.
    pub fn lay_out(&self, mut picture: RgbaImage) -> RgbaImage {
        let copies = self.mirrors.map(|mirrors| 1 + u32::from(mirrors));
        if copies == [1; 2] {
            return picture;
        }
        let whole = self.laid_out_size(picture.dimensions().into());
        let (width, height) = (whole[0] / copies[0], whole[1] / copies[1]);
        if picture.dimensions() != (width, height) {
            picture = imageops::thumbnail(&picture, width, height);
        }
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
