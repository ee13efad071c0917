//! `piste export`: writes a mesh, control points or a heightmap, by the output's extension.

use crate::failure::{Failure, Outcome};
use crate::options::{Options, values};
use crate::output::{self, Outputs};
use crate::stage::Stage;
use crate::terminal;
use piste::{Encoding, ExportOptions, Exported, LoadOptions, Mention, Scene, Scope};
use std::io::IsTerminal;
use std::path::PathBuf;

pub const EXAMPLES: &str = "Examples:
  piste export alps.tif --budget 100000 -o alps.glb     The least error for so many triangles
  piste export alps.tif --error 5 --base 200 -o a.stl   A solid to print, true to 5 m
  piste export teapot.bez --level 8 -o teapot.obj       Eight segments on every edge
  piste export --time 10 --visible -o frame.obj         What one frame submits
  piste export alps.tif -o alps.bpt                     The fitted patches
  piste export alps.tif --encoding rgb24 -o alps.png    Prints the options that read it back";

#[derive(clap::Args)]
pub struct Export {
    /// A mesh (.obj, .glb, .stl), control points (.bpt) or a heightmap (.png, .r32)
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Only the triangles that the camera's frame submits, in their order
    #[arg(long)]
    visible: bool,
    /// The heightmap alone, in the fewest triangles that miss no sample by more than M metres
    #[arg(long, value_name = "M", value_parser = values::number)]
    #[arg(conflicts_with_all = ["visible", "eye", "above", "time", "shot", "level", "lod-from"])]
    error: Option<f64>,
    /// The heightmap alone, as a solid whose floor is M metres below its lowest point
    #[arg(long, value_name = "M", value_parser = values::number, conflicts_with = "visible")]
    base: Option<f64>,
    /// How a .png is written, when --encoding is needed to read the scene
    #[arg(long, value_name = "E")]
    output_encoding: Option<Encoding>,
    #[command(flatten)]
    options: Options,
}

impl Export {
    pub fn run(&self) -> Outcome {
        self.mesh_options(false).check().map_err(Failure::from_check)?;
        let for_meshes = [
            ("--visible", self.visible),
            ("--error", self.error.is_some()),
            ("--base", self.base.is_some()),
        ];
        let for_meshes = for_meshes.into_iter().find(|(_, is_given)| *is_given);
        match output::extension(&self.output).as_str() {
            "bpt" | "png" | "r32" if let Some((option, _)) = for_meshes => {
                Err(Failure::usage(option, "applies only to a mesh: .obj, .glb or .stl"))
            }
            "obj" | "glb" | "stl" | "bpt" if self.output_encoding.is_some() => {
                Err(Failure::usage("--output-encoding", "applies only to a heightmap: .png"))
            }
            "obj" | "stl" => self.mesh(self.open()?),
            "glb" => {
                let mut stage = self.open()?;
                // With no progress bar to show, let the export bake: it skips the unseen sky.
                if std::io::stderr().is_terminal() {
                    stage.light();
                }
                self.mesh(stage)
            }
            "bpt" => Ok(self.open()?.scene.export_patches(&self.output)?),
            "png" if self.output_encoding.is_none() => self.png_heightmap(),
            "png" | "r32" => self.heightmap(&self.open()?.scene, self.output_encoding),
            _ => Err(output::unknown_format(
                "-o",
                &self.output,
                ".obj, .glb, .stl, .bpt, .png or .r32",
            )),
        }
    }

    fn open(&self) -> Outcome<Stage> {
        let outputs = Outputs::check([("-o", &self.output)])?;
        let stage = Stage::open_at_rest(&self.options)?;
        outputs.spare_inputs(&stage.scene).map(|()| stage)
    }

    fn mesh(&self, stage: Stage) -> Outcome {
        let (framing, has_budget) = (&stage.view.framing, stage.view.overrides.budget.is_some());
        let camera = stage.scene.camera_at(framing, framing.start());
        let is_placed =
            framing.stands_still() || framing.time.is_some() || self.options.shot.is_some();
        let scope = match (self.visible, is_placed) {
            (true, _) => Scope::visible(camera, stage.size()),
            (false, true) => Scope::seen_from(camera, stage.size()),
            (false, false) => Scope::Whole,
        };
        let (seconds, mut renderer) = (framing.start(), stage.into_renderer()?);
        renderer.set_time(seconds);
        if self.error.is_some() {
            // This overrides a scene file's fixed level, as --budget does.
            let mut settings = renderer.settings().clone();
            settings.level = None;
            renderer.set_settings(settings)?;
        }
        let exported = renderer.export_with(
            scope,
            &self.output,
            &self.mesh_options(has_budget),
            &terminal::reporter(),
        )?;
        if has_budget && self.error.is_some_and(|most| exported.worst_error > Some(most)) {
            terminal::note(
                "--budget is too low for that --error, so this is the best that it allows",
            );
        }
        if let Some([x, y, z]) = exported.shift {
            terminal::note(format_args!(
                "moved it to the origin, where STL's numbers keep every face; add {x}, {y}, {z} to \
                 the file's X, Y and Z to put it back"
            ));
        }
        output::print(&report(&exported))
    }

    fn mesh_options(&self, has_budget: bool) -> ExportOptions {
        let mut options = ExportOptions::default();
        (options.error, options.base) = (self.error, self.base);
        options.within_budget = has_budget;
        options
    }

    /// Here `--encoding` sets the output's encoding. It applies to the input only if the scene
    /// cannot be read without it, or if it is terrain-RGB or Terrarium, which are never written.
    fn png_heightmap(&self) -> Outcome {
        let source = &self.options.source;
        let mut detecting = source.load_options();
        let written = |it: &mut _| matches!(it, Encoding::Grey | Encoding::Rgb24 | Encoding::Rb16);
        let Some(encoding) = detecting.encoding.take_if(written) else {
            return self.heightmap(&self.open()?.scene, None);
        };
        let outputs = Outputs::check([("-o", &self.output)])?;
        self.options.prepare()?;
        let scene = source.load_with(&detecting).or_else(|first_error| {
            let scene = self.options.load().map_err(|_| first_error)?;
            terminal::note(format_args!(
                "both read and written as {encoding}; --output-encoding writes another"
            ));
            Outcome::Ok(scene)
        })?;
        outputs.spare_inputs(&scene)?;
        self.heightmap(&scene, Some(encoding))
    }

    fn heightmap(&self, scene: &Scene, encoding: Option<Encoding>) -> Outcome {
        let mut format = LoadOptions::default();
        (format.encoding, format.heights) = (encoding, self.options.source.load_options().heights);
        let notes = scene.info().notes_spelled(Mention::as_flag);
        if format.heights.is_some() && notes.iter().any(|it| it.contains("--heights")) {
            terminal::note("--heights still sets the range that is written");
        }
        let back = scene.export_heightmap(&self.output, &format)?;
        if back.raw.is_none() {
            note_if_clamped(scene, format.heights);
        }
        output::print(&flags(&back))
    }
}

fn report(exported: &Exported) -> String {
    let errors = exported.rms_error.zip(exported.worst_error).map(|errors| {
        let [rms, worst] = <[f64; 2]>::from(errors).map(|metres| terminal::rounded(metres, 4));
        format!("error at the samples: rms {rms} m, worst {worst} m\n")
    });
    format!("{} triangles\n{}", exported.triangles, errors.unwrap_or_default())
}

fn note_if_clamped(scene: &Scene, heights: Option<[f64; 2]>) {
    let info = scene.info();
    let (Some([low, high]), Some(lowest), Some(highest)) = (heights, info.lowest, info.highest)
    else {
        return;
    };
    if (low - lowest).max(highest - high) > (high - low) / 65_536.0 {
        let [lowest, highest] = [lowest, highest].map(|metres| terminal::rounded(metres, 6));
        terminal::note(format_args!(
            "the ground lies from {lowest} to {highest} m, and was clamped to --heights"
        ));
    }
}

/// The command-line flags that read an exported heightmap back.
fn flags(options: &LoadOptions) -> String {
    let flags = [
        options
            .cell
            .map(|[x, z]| if x == z { format!("--cell {x}") } else { format!("--cell {x},{z}") }),
        options.heights.map(|[low, high]| format!("--heights {low}..{high}")),
        options.encoding.map(|encoding| format!("--encoding {encoding}")),
        options.raw.map(|raw| format!("--raw {raw}")),
    ];
    Vec::from_iter(flags.into_iter().flatten()).join(" ") + "\n"
}
