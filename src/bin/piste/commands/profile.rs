//! `piste profile`: the tour, drawn without a window, as a summary, a table and a chart.

use crate::failure::Outcome;
use crate::film::Film;
use crate::options::{Options, values};
use crate::output::{self, Outputs};
use crate::report::{Row, Run, chart, csv, summary};
use crate::stage::{self, Stage};
use crate::terminal;
use piste::viewer::hud;
use std::path::{Path, PathBuf};

const FRAMES_A_SECOND: f64 = 60.0;

pub const EXAMPLES: &str = "Examples:
  piste profile
  piste profile --budget 5000 --frames 600 --csv tour.csv --plot tour.svg
  piste profile island --threads 1 --simd off --frames 100";

#[derive(clap::Args)]
pub struct Profile {
    /// Spread so many frames over the tour [default: 60 for each of its seconds]
    #[arg(long, value_name = "N", value_parser = values::up_to(super::MAX_FRAMES))]
    frames: Option<usize>,
    /// Write a row for each frame; - is standard output
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Chart triangles, stage times and error, as .svg or .png
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
}

impl Profile {
    pub fn run(&self) -> Outcome {
        let plot = self.plot.as_deref().map(chart_writer).transpose()?;
        let run = self.measure()?;
        if let Some(path) = &self.csv {
            output::write(path, |out| csv::write(out, &run))?;
        }
        if let Some((path, write)) = self.plot.as_ref().zip(plot) {
            output::write(path, |out| write(out, &run))?;
        }
        let summary = summary::text(&run);
        if !self.csv.as_deref().is_some_and(output::is_standard) {
            return output::print(&summary);
        }
        summary.lines().for_each(terminal::tell);
        Ok(())
    }

    fn measure(&self) -> Outcome<Run> {
        let paths = [("--csv", &self.csv), ("--plot", &self.plot)].into_iter();
        let outputs =
            Outputs::check(paths.filter_map(|(option, path)| Some((option, path.as_ref()?))))?;
        let stage = Stage::open(&self.options)?;
        outputs.spare_inputs(&stage.scene)?;
        let mut renderer = stage.ready_to_draw()?;
        renderer.set_measures_error(true);
        let seconds = renderer.scene().tour().seconds() - self.options.camera.start();
        let at_pace = ((seconds * FRAMES_A_SECOND).round() as usize).clamp(1, super::MAX_FRAMES);
        let frames = self.frames.unwrap_or(at_pace);
        let mut film = Film::new(renderer, &self.options.camera, frames);
        let rows = terminal::progress_bar("profiling", frames).wrap_iter(0..frames).map(|frame| {
            let (camera, stats) = (film.camera(frame), film.draw(frame)?);
            let fogged = stage::wanted_far(&film.renderer, &camera, &stats).is_some();
            Ok(Row { seconds: film.seconds(frame), camera, stats, fogged })
        });
        Ok(Run {
            rows: rows.collect::<Outcome<_>>()?,
            name: self.options.source.name(),
            size: self.options.camera.size,
            threads: rayon::current_num_threads(),
            fit_error: hud::fit_error(film.renderer.scene()),
            settings: film.renderer.settings().clone(),
        })
    }
}

fn chart_writer(path: &Path) -> Outcome<chart::Writer> {
    match output::extension(path).as_str() {
        "svg" => Ok(chart::svg),
        "png" => Ok(chart::png),
        _ => Err(output::unknown_format("--plot", path, ".svg or .png")),
    }
}
