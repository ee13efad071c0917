//! `piste test`: draws a scene's shots, and compares each with its golden frame.

use crate::failure::{Failure, Outcome};
use crate::options::{self, Options};
use crate::output::{self, Outputs};
use crate::stage::Stage;
use crate::terminal;
use piste::viewer::canvas::check_room;
use piste::{Comparison, Golden, Renderer, Scene, Shot, Verdict};
use std::path::{Path, PathBuf};

pub const EXAMPLES: &str = "Examples:
  piste test scene.toml --update      Accept the scene as it looks now
  piste test scene.toml               Exit 1, with a report, if it has changed
  piste test scene.toml --shot jump --tolerance 2 --max-pixels 10";

#[derive(clap::Args)]
pub struct Test {
    /// The folder of golden frames [default: golden/STEM beside the scene]
    #[arg(long, value_name = "DIR")]
    golden: Option<PathBuf>,
    /// Write the golden frames that differ or are missing
    #[arg(long)]
    update: bool,
    /// A pixel differs if a channel is off by more than this, up to 255
    #[arg(long, value_name = "N", default_value = "0")]
    tolerance: u8,
    /// So many pixels of a shot may differ
    #[arg(long, value_name = "N", default_value = "0")]
    max_pixels: usize,
    /// Where a failure writes its pictures and index.html [default: failed in the golden folder]
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
}

impl Test {
    pub fn run(&self) -> Outcome {
        let (stage, golden) = (Stage::open(&self.options)?, self.golden());
        let shots = self.shots(&stage.scene)?;
        // Each is kept with its golden frame until the report, which copies one at a time.
        let largest = shots.iter().map(|it| (it.size, 3)).max_by_key(|it| it.0[0] * it.0[1]);
        check_room("size", &Vec::from_iter(shots.iter().map(|it| (it.size, 2)).chain(largest)))?;
        // The first frame that shows light bakes it, if this has not.
        let mut renderer = stage.ready_to_draw()?;
        let mut comparisons = compare(&mut renderer, &shots, &golden)?;
        self.outputs(&golden, &comparisons)?.spare_inputs(renderer.scene())?;

        let failed = comparisons.iter().filter(|it| !it.passes()).count();
        let lines = String::from_iter(comparisons.iter().map(|it| self.line(it)));
        if self.update {
            comparisons.iter_mut().try_for_each(|it| golden.update(it))?;
        }
        let reported = golden.write_report(&comparisons);
        let [folder, page] = [&golden.folder, &golden.page()].map(|it| it.display().to_string());
        let (all, folder) = (shots.len(), terminal::plain(&folder));
        // A closed pipe must not hide a failure.
        let printed = output::print(&match (failed, self.update) {
            (0, _) => format!("{lines}{all} of {all} shots match {folder}\n"),
            (_, true) => format!("{lines}{failed} of {all} shots were written to {folder}\n"),
            (_, false) => lines,
        });
        reported?;
        match failed > 0 && !self.update {
            true => Err(Failure::Failed(format!(
                "{failed} of {all} shots failed: see {page}, and accept them with --update"
            ))),
            false => printed,
        }
    }

    fn golden(&self) -> Golden {
        let mut golden = Golden::new(self.golden.clone().unwrap_or_else(|| {
            let scene = &self.options.source.scene;
            // A folder may have been given as `.`.
            let named =
                scene.file_stem().map_or_else(|| scene.canonicalize(), |_| Ok(scene.clone()));
            let scene = named.unwrap_or_default();
            let beside = scene.parent().unwrap_or(Path::new(""));
            beside.join("golden").join(scene.file_stem().unwrap_or_default())
        }));
        golden.report = self.report.clone().unwrap_or(golden.report);
        (golden.tolerance, golden.max_pixels) = (self.tolerance, self.max_pixels);
        golden
    }

    /// The scene's shots, or else places on its tour, under the options that were given.
    fn shots(&self, scene: &Scene) -> Outcome<Vec<Shot>> {
        let mut shots = options::shots(scene);
        shots.retain(|(name, _)| self.options.shot.as_ref().is_none_or(|wanted| wanted == name));
        let given = self.options.given()?;
        let checked = shots.iter().map(|(name, own)| {
            let view = own.under(&given);
            scene.check_view(&view).map_err(|error| Failure::of_shot(name, error))?;
            Ok(Shot::of(scene, name, &view))
        });
        checked.collect()
    }

    /// The files that will be written or removed. A run that passes needs no right to write.
    fn outputs(&self, golden: &Golden, comparisons: &[Comparison]) -> Outcome<Outputs> {
        let mut paths = Vec::new();
        for comparison in comparisons {
            let reports = !comparison.passes() && !self.update;
            let pictures = [".new", ".diff"].map(|it| golden.report.join(comparison.file_name(it)));
            let pictures = pictures.into_iter().filter(|path| reports || path.exists());
            paths.extend(pictures.map(|path| ("--report", path)));
            if !comparison.passes() && self.update {
                paths.push(("--golden", golden.folder.join(comparison.file_name(""))));
            }
        }
        if !self.update && !comparisons.iter().all(Comparison::passes) {
            paths.push(("--report", golden.page()));
        }
        Outputs::check(paths)
    }

    fn line(&self, comparison: &Comparison) -> String {
        let name = &comparison.name;
        let line = match (comparison.passes(), self.update, &comparison.verdict) {
            (true, ..) => format!("ok      {name}: {comparison}"),
            (false, true, Verdict::Missing) => format!("new     {name}"),
            (false, true, _) => format!("updated {name}: {comparison}"),
            (false, false, _) => format!("FAILED  {name}: {comparison}"),
        };
        terminal::plain(&line) + "\n"
    }
}

fn compare(renderer: &mut Renderer, shots: &[Shot], golden: &Golden) -> Outcome<Vec<Comparison>> {
    let compared =
        terminal::progress_bar("testing", shots.len()).wrap_iter(shots.iter()).map(|shot| {
            let (pixels, stats) =
                renderer.render_shot(shot).map_err(|it| Failure::of_shot(&shot.name, it))?;
            Ok(golden.compare(&shot.name, shot.size, &pixels, Some(stats.triangles))?)
        });
    compared.collect()
}
