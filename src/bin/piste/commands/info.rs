//! `piste info`: what was read, for people or as JSON. What was assumed is in the notes.

use super::info_keys;
use crate::failure::{Failure, Outcome};
use crate::options::Options;
use crate::output;
use crate::stage::Stage;
use crate::terminal::{count, plain, rounded, table};
use indicatif::HumanBytes;
use piste::{ClipInfo, Console, Mention, Scene, VideoImage, VideoMemory};
use std::collections::BTreeMap;

pub const EXAMPLES: &str = "Examples:
  piste info alps.tif
  piste info island --console ps1
  piste info teapot.bpt --json";

#[derive(clap::Args)]
pub struct Info {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: Options,
}

#[derive(serde::Serialize)]
struct Facts {
    #[serde(flatten, with = "info_keys::Info")]
    info: piste::Info,
    baked: bool,
    tour_seconds: f64,
    video_memory: Memory,
}

#[derive(serde::Serialize)]
struct Memory {
    #[serde(flatten, with = "info_keys::VideoMemory")]
    totals: VideoMemory,
    /// Only a console's are listed.
    #[serde(skip_serializing_if = "Vec::is_empty", serialize_with = "info_keys::images")]
    images: Vec<VideoImage>,
}

impl Info {
    pub fn run(&self) -> Outcome {
        let stage = Stage::open_at_rest(&self.options.unseen())?;
        // With the clean look, a console is only a frame size and a budget.
        let console =
            stage.settings().console.filter(|it| it.video_memory != Console::CLEAN.video_memory);
        let (totals, images) = match &console {
            Some(console) => stage.scene.fit_to(console)?,
            None => (stage.scene.video_memory(stage.size()), Vec::new()),
        };
        let facts = Facts::of(&stage.scene, Memory { totals, images });
        if !self.json {
            return output::print(&match console {
                Some(console) => facts.text("on the console", console.size),
                None => facts.text("in the console look", stage.size()),
            });
        }
        let json = serde_json::to_string_pretty(&facts);
        output::print(&(json.map_err(|cause| Failure::Failed(cause.to_string()))? + "\n"))
    }
}

impl Facts {
    fn of(scene: &Scene, video_memory: Memory) -> Self {
        let mut info = scene.info().clone();
        info.notes = info.notes_spelled(Mention::as_flag);
        Self { info, baked: scene.is_baked(), tour_seconds: scene.tour().seconds(), video_memory }
    }

    fn text(&self, place: &str, [width, height]: [usize; 2]) -> String {
        let Memory { totals, images } = &self.video_memory;
        let heading = format!("Video memory {place}, at {width}x{height}");
        format!(
            "{}\n{heading}\n{}{}",
            self.scene_table(),
            memory_table(totals),
            image_table(images)
        )
    }

    fn scene_table(&self) -> String {
        let info = &self.info;
        let metres = |value: f64| rounded(value, 6);
        let span = |low, high| format!("{}..{}", metres(low), metres(high));
        let [x, y, z] = [0, 1, 2].map(|axis| span(info.bounds[0][axis], info.bounds[1][axis]));
        let if_any = |number: usize| (number > 0).then(|| count(number));
        let fit =
            |(rms, most)| format!("{} m rms, {} m at worst", rounded(rms, 3), rounded(most, 3));
        let clip = |it: &ClipInfo| format!("`{}` ({} s)", plain(&it.name), rounded(it.seconds, 3));
        let light = match (self.baked, info.format.as_str()) {
            (true, _) => "stored",
            (false, "quake3") => "the level's own",
            (false, _) => "baked when drawn",
        };
        let rows = [
            ("format", Some(info.format.clone())),
            ("surface", Some(info.surface.clone())),
            ("bounds", Some(format!("x {x}, y {y}, z {z} m"))),
            ("samples", info.columns.zip(info.rows).map(|(x, z)| format!("{x} columns, {z} rows"))),
            ("cell", info.cell.map(|[x, z]| format!("{} by {} m", metres(x), metres(z)))),
            ("heights", info.lowest.zip(info.highest).map(|(low, high)| span(low, high) + " m")),
            ("voids", info.voids.map(count)),
            ("patches", if_any(info.patches)),
            ("fit", info.fit_rms.zip(info.fit_max).map(fit)),
            ("open edges", info.open_edges.map(count)),
            ("welded edges", info.welded_edges.map(count)),
            ("curved triangles", if_any(info.curved_triangles)),
            ("props", if_any(info.props)),
            (
                "clips",
                Some(Vec::from_iter(info.clips.iter().map(clip)).join(", "))
                    .filter(|it| !it.is_empty()),
            ),
            ("geometry", Some(HumanBytes(info.geometry_bytes as u64).to_string())),
            ("light", Some(light.into())),
            ("tour", Some(format!("{} s", rounded(self.tour_seconds, 3)))),
        ];
        table(&Vec::from_iter(rows.into_iter().filter_map(|(name, value)| Some((name, value?)))))
    }
}

fn kibibytes(bytes: u64) -> String {
    format!("{:>7} KiB", count(bytes.div_ceil(1024) as usize))
}

/// Images that are alike share a row, and the rows that take most come first.
fn image_table(images: &[VideoImage]) -> String {
    let mut alike = BTreeMap::<_, (u64, usize)>::new();
    for image in images {
        let (bytes, copies) = alike.entry((&image.name, image.size, image.bits)).or_default();
        (*bytes, *copies) = (*bytes + image.bytes, *copies + 1);
    }
    let mut alike = Vec::from_iter(alike);
    alike.sort_by_key(|&(_, (bytes, _))| std::cmp::Reverse(bytes));
    let rows = alike.into_iter().map(|((name, [width, height], bits), (bytes, copies))| {
        let format =
            format!("{:>5} of {:9} at {bits:2} bits", count(copies), format!("{width}x{height}"));
        format!("{} {format}  {}\n", kibibytes(bytes), plain(name))
    });
    if images.is_empty() {
        String::new()
    } else {
        format!("\nIts images\n{}", String::from_iter(rows))
    }
}

fn memory_table(memory: &VideoMemory) -> String {
    let verdict = if memory.total <= memory.available { "fits in" } else { "is more than" };
    let available = rounded(memory.available as f64 / f64::from(1 << 20), 3);
    table(&[
        ("frame buffers", kibibytes(memory.frame_buffers)),
        ("textures", kibibytes(memory.textures)),
        ("lightmaps", kibibytes(memory.lightmaps)),
        ("sky", kibibytes(memory.sky)),
        ("total", format!("{}, which {verdict} {available} MiB", kibibytes(memory.total))),
    ])
}
