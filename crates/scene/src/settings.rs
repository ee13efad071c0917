//! The choices that shape a frame.

#![warn(missing_docs)]

use crate::error::require;
use crate::{Console, Result, choice};

/// How frames are drawn. Start from `Scene::settings` or the default, and change fields.
// A `.piste` file keeps only the fields that `piste-formats` lists in `piste/records.rs`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The most triangles that a frame may submit. 30,000 by default.
    pub budget: u32,
    /// Fixes the factor that scales every level of detail; the budget is still a ceiling. Under the
    /// error rule the mesh then strays about 1 ÷ detail² pixels from the true surface.
    pub detail: Option<f32>,
    /// The rule that picks each edge's level of detail.
    pub lod: LodRule,
    /// The distance rule's near and far, in metres. By default 1/20 and 1/2 of the draw distance if
    /// one is set, or else of the scene's diagonal.
    pub lod_range: Option<[f64; 2]>,
    /// The distance rule's segments per edge beyond far and inside near, each from 1 to 64.
    pub lod_levels: [u32; 2],
    /// Whether levels blend into one another (geomorphing), so that they do not pop.
    pub morph: bool,
    /// Whether patches and props that are hidden behind nearer ground are culled.
    pub occlusion: bool,
    /// Whether a patch whose levels did not change is reused. It changes no pixel.
    pub cache: bool,
    /// Picks levels as if the eye were here, in metres.
    pub lod_from: Option<[f64; 3]>,
    /// A fixed count of segments, from 1 to 64, for every edge: no level of detail and no budget.
    pub level: Option<u32>,
    /// The draw distance along the view axis in metres, in place of the scene's.
    pub far: Option<f64>,
    /// What the picture shows.
    pub show: Show,
    /// How colour is stored and filtered, if there is no console.
    pub look: Look,
    /// The machine whose limits frames keep to. [`Settings::set_console`] sets its budget too.
    ///
    /// Its pixels may not be square, whatever a frame's size. `Camera::project` takes them to be.
    pub console: Option<Console>,
    /// Which vector instructions draw. It changes no pixel.
    pub simd: Simd,
    /// How many threads draw; by default those of rayon's global pool. It changes no pixel.
    pub threads: Option<usize>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            budget: 30_000,
            detail: None,
            lod: LodRule::default(),
            lod_range: None,
            lod_levels: [1, 16],
            morph: true,
            occlusion: true,
            cache: true,
            lod_from: None,
            level: None,
            far: None,
            show: Show::default(),
            look: Look::default(),
            console: None,
            simd: Simd::default(),
            threads: None,
        }
    }
}

impl Settings {
    /// Draws as this console would, with its triangles as the budget.
    pub fn set_console(&mut self, console: Console) {
        (self.console, self.budget) = (Some(console), console.triangles);
    }

    /// The console that frames are drawn on: the one that is set, or else that of the look.
    pub fn machine(&self) -> &Console {
        self.console.as_ref().unwrap_or(match self.look {
            Look::Clean => &Console::CLEAN,
            Look::Console => &Console::LOOK,
        })
    }

    /// Returns an error that names the first invalid field, if there is one.
    pub fn check(&self) -> Result<()> {
        let segments = |count: u32| (1..=64).contains(&count);
        let positive = |value: f64| (1e-12..=1e15).contains(&value);
        let [fewest, most] = self.lod_levels;
        require(self.budget > 0, "budget", "must be at least 1 triangle")?;
        let detail = self.detail.is_none_or(|detail| positive(detail.into()));
        require(detail, "detail", "must be a number above 0")?;
        let range = |[near, far]: [f64; 2]| near >= 0.0 && near < far && positive(far);
        require(
            self.lod_range.is_none_or(range),
            "lod-range",
            "must be 0 ≤ NEAR < FAR, in metres",
        )?;
        let levels = segments(fewest) && segments(most) && fewest <= most;
        require(levels, "lod-levels", "must be 1 ≤ MIN ≤ MAX ≤ 64 segments")?;
        let place = self.lod_from.iter().flatten().all(|metres| metres.abs() <= 1e15);
        require(place, "lod-from", "must be a point within 1e15 m of the origin")?;
        require(self.level.is_none_or(segments), "level", "must be from 1 to 64 segments")?;
        require(self.far.is_none_or(positive), "far", "must be a distance above 0 m")?;
        self.console.iter().try_for_each(Console::check)?;
        let threads = self.threads.is_none_or(|threads| (1..=1024).contains(&threads));
        require(threads, "threads", "must be from 1 to 1024")
    }
}

/// The rule that picks each edge's level of detail.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LodRule {
    /// By screen-space error: how many pixels the edge would stray from its curve.
    #[default]
    Error,
    /// By distance alone, as the console games did.
    Distance,
}

/// What a picture shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Show {
    /// Texture, light and fog.
    #[default]
    Shaded,
    /// The triangles' edges over the shaded picture.
    Wireframe,
    /// A colour for each level of detail: white for the finest, then red, green, blue and so on.
    Lod,
    /// Texture, with no light or fog.
    Texture,
    /// Light alone, where 128 is 1.
    Lightmap,
    /// How many triangles cover each pixel.
    Overdraw,
    /// Depth along the view axis, from black at the eye to white at the draw distance.
    Depth,
    /// A colour for each named object.
    Objects,
}

/// How colour is stored and filtered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Look {
    /// Eight bits a channel throughout.
    #[default]
    Clean,
    /// The PlayStation 2's dithered colour, palettes and filter, with square pixels and any budget.
    Console,
}

/// Which vector instructions draw.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Simd {
    /// The best that the processor has.
    #[default]
    Auto,
    /// At most AVX2. The same as `Auto` on a processor that has nothing wider.
    Avx2,
    /// No vector instructions for pixels: the same kernels run as scalars, several times as slowly.
    /// WebAssembly that is built with `simd128` has no scalar kernels, and takes this as `Auto`.
    Off,
}

choice!(LodRule, "lod": Error "error", Distance "distance");
choice!(Show, "show": Shaded "shaded", Wireframe "wireframe", Lod "lod", Texture "texture",
    Lightmap "lightmap", Overdraw "overdraw", Depth "depth", Objects "objects");
choice!(Look, "look": Clean "clean", Console "console");
choice!(Simd, "simd": Auto "auto", Avx2 "avx2", Off "off");

impl Simd {
    #[doc(hidden)]
    pub fn level(self) -> fearless_simd::Level {
        use fearless_simd::Level;
        match self {
            Self::Off => Level::baseline(),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx2 => Level::new().as_avx2().map_or(Level::new(), Level::Avx2),
            _ => Level::new(),
        }
    }
}
