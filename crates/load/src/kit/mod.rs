//! The built-in kit: models and textures that a scene asks for by name. All of it is generated.

mod builder;
pub mod models;
pub mod patterns;
pub mod signs;
mod skins;
mod stock;

pub use stock::{Item, Stock};

use crate::Texture;
use glam::{Vec2, Vec3};
use piste_formats::store::Store;
use piste_scene::model::Faces;
use piste_scene::noise::Random;
use piste_scene::scene::{Content, StaticInstance};
use piste_scene::texture::{Image, Wrap};
use piste_scene::{Error, Lamp, Result};
use signs::Sign;
use std::io::{self, ErrorKind};
use std::path::Path;

/// The length of one of the boards that line a race.
pub const HOARDING: f64 = 6.4;

/// How a model is set on a slope.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stance {
    Upright,
    Tilted,
}

type Entry = (&'static str, Stance, fn() -> Faces);

const MODELS: &[Entry] = {
    use Stance::{Tilted, Upright};
    &[
        ("fir", Upright, || models::pine(5, 2.7, &mut Random::new(1))),
        ("spruce", Upright, || models::pine(5, 2.2, &mut Random::new(2))),
        ("pine", Upright, || models::pine(6, 2.5, &mut Random::new(3))),
        ("cedar", Upright, || models::pine(4, 2.9, &mut Random::new(4))),
        ("rock", Tilted, || models::boulder(&mut Random::new(1))),
        ("boulder", Tilted, || models::boulder(&mut Random::new(2))),
        ("crag", Tilted, || models::boulder(&mut Random::new(3))),
        ("gate", Upright, || models::gate(Sign::RedFlag)),
        ("blue_gate", Upright, || models::gate(Sign::BlueFlag)),
        ("start", Upright, || models::gantry(Sign::Start, 8.5)),
        ("finish", Upright, || models::gantry(Sign::Finish, 9.5)),
        ("hoop", Upright, || models::hoop(Sign::Sunset, Sign::BigAir, 14.0)),
        ("blue_hoop", Upright, || models::hoop(Sign::Lagoon, Sign::Name, 14.0)),
        ("sign", Upright, models::signpost),
        ("flag", Upright, || models::pennant(Sign::Sunset)),
        ("blue_flag", Upright, || models::pennant(Sign::Lagoon)),
        ("fence", Tilted, models::rails),
        ("hoarding", Tilted, || models::hoarding(Sign::Name, false)),
        ("blue_hoarding", Tilted, || models::hoarding(Sign::BigAir, false)),
        ("arrows", Tilted, || models::hoarding(Sign::Chevrons, false)),
        ("chalet", Upright, models::chalet),
        ("lamp", Upright, models::lamp_post),
        ("balloon", Upright, || models::balloon(Sign::Sunset)),
        ("blue_balloon", Upright, || models::balloon(Sign::Lagoon)),
    ]
};

/// A texture: one of the three patterns of an image, its tint, and the metres that it covers.
type Swatch = (&'static str, fn(u32) -> Image, usize, Vec3, f64);

const TEXTURES: &[Swatch] = &[
    ("snow", patterns::run, 0, Vec3::ONE, 6.0),
    ("groomed", patterns::run, 1, Vec3::ONE, 5.0),
    ("scraped", patterns::run, 2, Vec3::ONE, 6.0),
    ("rock", patterns::cliff, 1, Vec3::new(1.0, 0.92, 0.86), 20.0),
    ("ice", patterns::cliff, 2, Vec3::new(0.72, 1.0, 1.12), 20.0),
    ("snowy_rock", patterns::mountain, 2, Vec3::ONE, 50.0),
];

/// Names match in any case, with `-` or `_`.
fn find<'a, T>(all: &'a [T], own: fn(&T) -> &str, name: &str) -> Result<&'a T, String> {
    let wanted = name.trim().to_lowercase().replace('-', "_");
    all.iter().find(|it| own(it) == wanted).ok_or_else(|| {
        let shown = String::from_iter(name.chars().take(40).flat_map(char::escape_debug));
        let names = Vec::from_iter(all.iter().map(own)).join(", ");
        format!("the kit has no `{shown}`; it has {names}")
    })
}

/// One of the kit's models, before it is made.
#[derive(Clone, Copy)]
pub struct Piece(&'static Entry);

impl Piece {
    pub fn named(name: &str) -> Result<Self, String> {
        find(MODELS, |it| it.0, name).map(Self)
    }

    pub fn name(self) -> &'static str {
        self.0.0
    }

    pub fn is_upright(self) -> bool {
        self.0.1 == Stance::Upright
    }

    pub fn faces(self) -> Faces {
        self.0.2()
    }

    /// The model at the origin, as a file's would be.
    pub fn content(self) -> Content {
        let mut content = Content::default();
        Stock::new(&mut content).add(self.faces());
        content.instances.push(StaticInstance::AT_ORIGIN);
        if self.name() == "lamp" {
            content.lamps.push(Lamp::point(models::LAMPLIGHT.into(), [3.4, 2.3, 1.1], 34.0));
        }
        content
    }
}

/// The kit's texture that a path stands for if it names no file, and the metres that it covers.
pub fn texture_at(path: &Path, store: &Store) -> Option<(Texture, f64)> {
    let name = path.file_name()?.to_str()?;
    let swatch = find(TEXTURES, |it| it.0, name).ok()?;
    let is_file = store.find(piste_formats::beside::folder_of(path), name).is_some()
        || store.is_on_disk() && path.is_file();
    (!is_file).then(|| (tinted(swatch), swatch.4))
}

/// Groomed snow.
pub fn groomed() -> piste_scene::texture::Texture {
    tinted(&TEXTURES[1]).0
}

/// A bare word that names no picture may be a misspelt texture of the kit.
pub fn hint_at_textures(error: Error) -> Error {
    let Error::Io { path, source, .. } = &error else { return error };
    let is_bare = source.kind() == ErrorKind::NotFound && path.extension().is_none();
    let name = path.file_name().and_then(|it| it.to_str()).filter(|_| is_bare);
    match name.and_then(|name| find(TEXTURES, |it| it.0, name).err()) {
        Some(hint) => {
            Error::io(path, io::Error::new(source.kind(), format!("no such file, and {hint}")))
        }
        None => error,
    }
}

fn tinted(&(_, image, pattern, tint, _): &Swatch) -> Texture {
    let greys = image(1);
    let colour = |at: Vec2| {
        let [column, row] = (at * greys.cells as f32).to_array().map(|it| it as usize);
        (tint * f32::from(greys.texel(column, row)[2 - pattern])).into()
    };
    Texture(patterns::picture(greys.cells, Wrap::Repeat, colour).into())
}

impl Texture {
    /// One of the built-in kit's tiling textures: `snow`, `groomed`, `scraped`, `rock`, `ice` or
    /// `snowy_rock`.
    pub fn kit(name: &str) -> Result<Self> {
        find(TEXTURES, |it| it.0, name).map(tinted).map_err(|cause| Error::setting("name", cause))
    }
}
