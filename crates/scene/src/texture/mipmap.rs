//! A texture: a picture at its own size, with its mip levels, in the form that the rasterizer reads.
//!
//! It never changes, so its clones share it: a scene, its renderers and any number of models hold one
//! copy between them. That takes 8 bytes a texel, and a third more for the mip levels.

use super::level::Level;
use super::{Format, Opacity, Storage, Texel, Wrap, alpha};
use crate::once::get_or_make;
use glam::{UVec4, Vec2, Vec4};
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

#[derive(Clone)]
pub struct Texture(Arc<Shared>, Sampler);

/// How a texture is read between its texels, and from far away.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Sampler {
    /// Takes the nearest texel, as pixel art and palettes need. Otherwise four are mixed.
    pub nearest: bool,
    /// Reads smaller copies from far away. Without them an atlas never bleeds, but it shimmers.
    pub mip_levels: bool,
}

impl Sampler {
    /// Bilinear, with mip levels. This is the default.
    pub const SMOOTH: Self = Self { nearest: false, mip_levels: true };
    /// The nearest texel, with mip levels.
    pub const NEAREST: Self = Self { nearest: true, mip_levels: true };

    /// The same filter, on the picture itself at any distance.
    pub const fn without_mip_levels(self) -> Self {
        Self { mip_levels: false, ..self }
    }
}

impl Default for Sampler {
    fn default() -> Self {
        Self::SMOOTH
    }
}

type Conversion = (Opacity, Format, Storage, Sampler);

/// A picture that is decoded only if a query or a frame reads its texels.
pub struct Deferred {
    pub size: [usize; 2],
    pub wrap: Wrap,
    pub plain: Option<Texel>,
    pub decode: Box<dyn Fn() -> Level + Send + Sync>,
    /// Finds what its alpha does, if only its pixels can tell.
    pub judge: Option<Box<dyn Fn() -> Opacity + Send + Sync>>,
}

struct Shared {
    /// It is set from the start, unless it is deferred.
    finest: OnceLock<Level>,
    deferred: Option<AssertUnwindSafe<Deferred>>,
    judged: OnceLock<Opacity>,
    /// The file that it came from.
    name: OnceLock<Box<str>>,
    plain: Option<Texel>,
    /// The levels of an opaque texture, a cut-out and a see-through one. Each kind is made when it
    /// is first drawn.
    levels: [OnceLock<Vec<Level>>; 3],
    /// The only level of one whose alpha counts, and that has no mip levels.
    bled: OnceLock<Level>,
    /// The levels that it was last converted to, and how.
    converted: Mutex<Option<(Conversion, Vec<Level>)>>,
}

impl Texture {
    /// The most texels along a side. A larger picture is reduced.
    pub const MAX_SIDE: usize = 4096;

    pub fn new(finest: Level) -> Self {
        Self::of(finest.plain(), finest.into(), None)
    }

    pub fn deferred(picture: Deferred) -> Self {
        Self::of(picture.plain, OnceLock::new(), Some(picture))
    }

    fn of(plain: Option<Texel>, finest: OnceLock<Level>, deferred: Option<Deferred>) -> Self {
        let (judged, name, levels, bled, converted) = Default::default();
        let deferred = deferred.map(AssertUnwindSafe);
        let shared = Shared { finest, deferred, judged, name, plain, levels, bled, converted };
        Self(Arc::new(shared), Sampler::SMOOTH)
    }

    /// Whether it has yet to be decoded.
    pub fn is_deferred(&self) -> bool {
        self.0.finest.get().is_none()
    }

    /// What its alpha does on a material that says so, which is only a guess for some deferred ones.
    #[inline]
    pub fn opacity(&self, said: Opacity) -> Opacity {
        let judge = self.0.deferred.as_ref().and_then(|it| it.judge.as_ref());
        judge
            .filter(|_| said != Opacity::Opaque)
            .map_or(said, |it| *get_or_make(&self.0.judged, it))
    }

    /// Gives it a file's name for reports, unless it has one.
    pub fn named(self, name: Option<&str>) -> Self {
        name.into_iter().for_each(|name| _ = self.0.name.set(name.into()));
        self
    }

    pub fn name(&self) -> Option<&str> {
        self.0.name.get().map(|name| &**name)
    }

    /// The same texels, read another way.
    pub fn with_sampler(self, sampler: Sampler) -> Self {
        Self(self.0, sampler)
    }

    pub fn sampler(&self) -> Sampler {
        self.1
    }

    pub fn solid([red, green, blue]: [u8; 3]) -> Self {
        Self::from_fn([1; 2], Wrap::Clamp, |_, _| [blue, green, red, 255])
    }

    /// Asks `texel(column, row)` for each texel. The outer edges of the texels lie at 0 and 1.
    pub fn from_fn(
        size: [usize; 2],
        wrap: Wrap,
        texel: impl Fn(usize, usize) -> Texel + Sync,
    ) -> Self {
        Self::new(Level::from_fn(size, wrap, true, texel))
    }

    /// The same for a size that may be over [`Self::MAX_SIDE`]. Each texel is then the mean of a box.
    pub fn reduced_from_fn(
        size: [usize; 2],
        wrap: Wrap,
        texel: impl Fn(usize, usize) -> Texel + Sync,
    ) -> Self {
        let own = size.map(|side| side.min(Self::MAX_SIDE));
        if own == size {
            return Self::from_fn(size, wrap, texel);
        }
        let edge = |axis: usize, at: usize| (at * size[axis]).div_ceil(own[axis]);
        Self::from_fn(own, wrap, |column, row| {
            let (columns, rows) =
                (edge(0, column)..edge(0, column + 1), edge(1, row)..edge(1, row + 1));
            let count = (columns.len() * rows.len()) as u32;
            let texels = rows.flat_map(|row| columns.clone().map(move |column| (column, row)));
            let sum: UVec4 =
                texels.map(|(column, row)| UVec4::from(texel(column, row).map(u32::from))).sum();
            ((sum + count / 2) / count).to_array().map(|channel| channel as u8)
        })
    }

    /// From rows of red, green, blue and alpha bytes.
    pub fn from_rgba(size: [u32; 2], bytes: &[u8], wrap: Wrap) -> Self {
        let (size, pixels) = (size.map(|side| side as usize), bytes.as_chunks().0);
        Self::reduced_from_fn(size, wrap, |column, row| {
            let [red, green, blue, alpha] = pixels[row * size[0] + column];
            [blue, green, red, alpha]
        })
    }

    /// The picture itself.
    #[inline]
    pub fn finest(&self) -> &Level {
        get_or_make(&self.0.finest, || (self.0.deferred.as_ref().expect("it is unset").decode)())
    }

    /// Its colour, if it has only one.
    pub fn plain(&self) -> Option<Texel> {
        self.0.plain
    }

    pub fn size(&self) -> [usize; 2] {
        self.0.deferred.as_ref().map_or_else(|| self.finest().size, |it| it.size)
    }

    pub fn wrap(&self) -> Wrap {
        self.0.deferred.as_ref().map_or_else(|| self.finest().wrap, |it| it.wrap)
    }

    /// As [`Level::is_centred`].
    pub fn is_centred(&self) -> bool {
        self.is_deferred() || self.finest().is_centred
    }

    pub fn texel_count(&self) -> usize {
        self.size()[0] * self.size()[1]
    }

    /// The picture itself through its filter, each channel from 0 to 255.
    pub fn sample(&self, at: Vec2) -> Vec4 {
        match self.1.nearest {
            true => self.finest().nearest(at).map(f32::from).into(),
            false => self.finest().sample(at),
        }
    }

    /// The same picture at half the size.
    pub fn halved(&self) -> Self {
        Self::new(self.finest().halved(true)).with_sampler(self.1).named(self.name())
    }

    /// The picture as it is drawn where its alpha counts. Drawing makes that anyway, so a scene that
    /// holds this in its place holds one copy.
    pub fn bled(&self) -> Self {
        if self.is_deferred() {
            return self.clone();
        }
        let finest = alpha::bled(self.finest().clone());
        if Arc::ptr_eq(&finest.pairs, &self.finest().pairs) {
            self.clone()
        } else {
            Self::new(finest).with_sampler(self.1).named(self.name())
        }
    }

    /// The levels that its sampler reads, finest first, for a material whose alpha has this meaning.
    pub fn levels(&self, opacity: Opacity) -> impl Iterator<Item = &Level> + Clone {
        let bled = || get_or_make(&self.0.bled, || alpha::bled(self.finest().clone()));
        match (self.1.mip_levels, opacity) {
            (true, _) => self.mip_levels(opacity).iter(),
            (false, Opacity::Opaque) => std::slice::from_ref(self.finest()).iter(),
            (false, _) => std::slice::from_ref(bled()).iter(),
        }
    }

    pub(super) fn mip_levels(&self, opacity: Opacity) -> &[Level] {
        let kind = match opacity {
            Opacity::Opaque => 0,
            Opacity::Cutout => 1,
            Opacity::Blended | Opacity::Additive => 2,
        };
        get_or_make::<Vec<_>>(&self.0.levels[kind], || {
            let mut levels = vec![self.finest().clone()];
            match opacity {
                _ if self.plain().is_some() => {}
                Opacity::Opaque => levels.extend(self.finest().smaller_levels(false)),
                _ => levels = alpha::levels(self.finest(), opacity),
            }
            levels
        })
    }

    /// Its mip levels in a format, finest first. Choosing a palette takes many milliseconds, so they
    /// are kept: a model that comes and goes would otherwise stall a frame each time.
    pub fn converted(&self, opacity: Opacity, format: Format, storage: &Storage) -> Vec<Level> {
        let conversion = (opacity, format, *storage, self.1);
        // The lock is never held while converting, which is parallel work.
        let kept = || self.0.converted.lock().unwrap_or_else(PoisonError::into_inner);
        let known = kept().clone().filter(|known| known.0 == conversion);
        let levels = known.map_or_else(|| self.convert(opacity, format, storage), |known| known.1);
        kept().insert((conversion, levels)).1.clone()
    }

    /// Equal for clones of one texture, as long as any of them lives.
    pub fn identity(&self) -> usize {
        // The address is aligned, which leaves its low bits for the sampler.
        Arc::as_ptr(&self.0).addr()
            | usize::from(self.1.nearest)
            | usize::from(self.1.mip_levels) << 1
    }
}

impl PartialEq for Texture {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity() || (self.1, self.finest()) == (other.1, other.finest())
    }
}

impl std::fmt::Debug for Texture {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "Texture({}x{})", self.size()[0], self.size()[1])
    }
}

#[test]
fn a_side_that_is_too_long_is_averaged_down() {
    let stripes = |column: usize, row: usize| [(column % 2 * 100) as u8, row as u8, 0, 255];
    let texture = Texture::reduced_from_fn([2 * Texture::MAX_SIDE, 3], Wrap::Clamp, stripes);
    assert_eq!((texture.size(), texture.finest().texel(9, 2)), ([4096, 3], [50, 2, 0, 255]));
}
