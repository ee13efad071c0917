//! The options that override a scene's own settings. The window's keys change the same record,
//! so their choices outlive a reload.

use super::values::{self, choice};
use super::{DETAIL, PICTURE};
use piste::{LodRule, Look, Settings, Show, Simd};

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = DETAIL)]
pub struct Overrides {
    /// The most triangles that a frame may submit [default: 30000]
    #[arg(long, value_name = "N", value_parser = values::whole)]
    pub budget: Option<u32>,
    /// Pin the factor that scales every level; the budget is still a ceiling
    #[arg(long, value_name = "D", value_parser = values::number)]
    detail: Option<f64>,
    /// The draw distance in metres, where fog is total [default: the scene's]
    #[arg(long, value_name = "M", value_parser = values::number)]
    far: Option<f64>,
    /// How an edge gets its level [default: error]
    #[arg(long, value_name = "RULE", value_parser = choice(values::RULES))]
    pub lod: Option<LodRule>,
    /// The distance rule's near and far, in metres [default: a 20th and half of the view]
    #[arg(long, value_name = "NEAR..FAR", value_parser = values::span)]
    lod_range: Option<[f64; 2]>,
    /// The distance rule's segments an edge, far and near [default: 1..16]
    #[arg(long, value_name = "MIN..MAX", value_parser = values::whole_span)]
    lod_levels: Option<[u32; 2]>,
    /// Pick levels as if the camera stood here
    #[arg(long, value_name = "X,Y,Z", value_parser = values::numbers::<3>)]
    lod_from: Option<[f64; 3]>,
    /// So many segments (1 to 64) on every edge, with no level of detail and no budget
    #[arg(long, value_name = "N", value_parser = values::whole)]
    pub level: Option<u32>,
    /// Blend levels into one another [default: on]
    #[arg(long, value_name = "SWITCH", value_parser = choice(values::SWITCH))]
    pub morph: Option<bool>,
    /// Cull what nearer ground hides [default: on]
    #[arg(long, value_name = "SWITCH", value_parser = choice(values::SWITCH))]
    pub occlusion: Option<bool>,
    /// Reuse patches whose levels did not change; it changes no pixel [default: on]
    #[arg(long, value_name = "SWITCH", value_parser = choice(values::SWITCH))]
    cache: Option<bool>,

    /// What the picture shows [default: shaded]
    #[arg(long, value_name = "VIEW", value_parser = choice(values::VIEWS), help_heading = PICTURE)]
    pub show: Option<Show>,
    /// `console` is dithered 16-bit colour, palettes and coarse filtering [default: clean]
    #[arg(long, value_name = "LOOK", value_parser = choice(values::LOOKS), help_heading = PICTURE)]
    pub look: Option<Look>,
    /// The widest vector instructions to use; it changes no pixel [default: auto]
    #[arg(long, value_name = "KIND", value_parser = choice(values::SIMD), help_heading = PICTURE)]
    simd: Option<Simd>,
}

impl Overrides {
    pub fn apply(&self, own: &Settings) -> Settings {
        let mut settings = own.clone();
        settings.budget = self.budget.unwrap_or(own.budget);
        settings.detail = self.detail.map(|detail| detail as f32).or(own.detail);
        settings.far = self.far.or(own.far);
        settings.lod = self.lod.unwrap_or(own.lod);
        settings.lod_range = self.lod_range.or(own.lod_range);
        settings.lod_levels = self.lod_levels.unwrap_or(own.lod_levels);
        settings.lod_from = self.lod_from.or(own.lod_from);
        // A file's fixed level would otherwise silence a budget that was asked for.
        settings.level = self.level.or(own.level.filter(|_| self.budget.is_none()));
        settings.morph = self.morph.unwrap_or(own.morph);
        settings.occlusion = self.occlusion.unwrap_or(own.occlusion);
        settings.cache = self.cache.unwrap_or(own.cache);
        settings.show = self.show.unwrap_or(own.show);
        settings.look = self.look.unwrap_or(own.look);
        settings.simd = self.simd.unwrap_or(own.simd);
        settings
    }
}
