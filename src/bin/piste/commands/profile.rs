//! `piste profile`: the tour, a recording or a ride, drawn without a window and measured.

use crate::failure::{Failure, Outcome};
use crate::film::Film;
use crate::options::{Options, Route, values};
use crate::output::{self, Outputs};
use crate::report::limits::Limit;
use crate::report::{Objects, Row, Run, Writer, chart, csv, json, summary, trace};
use crate::stage::{self, Stage};
use crate::terminal;
use piste::viewer::canvas::check_room;
use piste::viewer::hud;
use std::path::{Path, PathBuf};

pub const EXAMPLES: &str = "Examples:
  piste profile scene.toml                  What each object costs, and the worst frames
  piste profile --budget 5000 --frames 600 --csv tour.csv --plot tour.svg
  piste profile --ride --json - --limit fill=900000 --limit error_px=4
  piste profile --replay ride.rec --trace trace.json";

#[derive(clap::Args)]
pub struct Profile {
    /// Spread so many frames over the tour [default: 60 for each second, or all of a recording's]
    #[arg(long, value_name = "N", value_parser = values::up_to(super::MAX_FRAMES))]
    frames: Option<usize>,
    /// Write a row for each frame; - is standard output
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write each object's costs and the worst frames; - is standard output
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Chart triangles, stage times, error and objects, as .svg or .png
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Write each thread's work in the Chrome trace format, which Perfetto opens
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Exit 1 if a frame's CSV column is above this value; it may be repeated
    #[arg(long, value_name = "COLUMN=VALUE", value_parser = Limit::parse)]
    limit: Vec<Limit>,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    route: Route,
}

/// A file to write: its option, its path and its format.
type Report<'a> = (&'static str, &'a Path, Writer);

impl Profile {
    /// `arguments` are those with which `piste render` draws the same frames.
    pub fn run(&self, arguments: Vec<String>) -> Outcome {
        let mut reports = self.reports()?;
        let outputs = Outputs::check(reports.iter().map(|&(option, path, _)| (option, path)))?;
        let stage = Stage::open_on(&self.options, &self.route)?;
        stage.guard(&outputs)?;
        let run = self.measure(stage, arguments)?;
        // Files come first, and limits count, even if the reader of a pipe has gone.
        reports.sort_by_key(|(_, path, _)| output::is_standard(path));
        let written = reports
            .iter()
            .try_for_each(|(_, path, write)| output::write(path, |out| write(out, &run)));
        let written =
            written.and_then(|()| match reports.iter().any(|it| output::is_standard(it.1)) {
                true => {
                    summary::text(&run).lines().for_each(terminal::tell);
                    Ok(())
                }
                false => output::print(&summary::text(&run)),
            });
        let mut breaches = Vec::from_iter(self.limit.iter().filter_map(|limit| limit.breach(&run)));
        match (written, breaches.pop()) {
            (Ok(()) | Err(Failure::ClosedPipe), Some(last)) => {
                breaches.iter().for_each(|breach| terminal::tell(format_args!("error: {breach}")));
                Err(Failure::Failed(last))
            }
            (written, _) => written,
        }
    }

    fn reports(&self) -> Outcome<Vec<Report<'_>>> {
        let plot = self.plot.as_deref().map_or(Ok(chart::svg as Writer), chart_writer)?;
        let all = [
            ("--csv", &self.csv, csv::write as Writer),
            ("--json", &self.json, json::write),
            ("--trace", &self.trace, trace::write),
            ("--plot", &self.plot, plot),
        ];
        let given = all
            .into_iter()
            .filter_map(|(option, path, write)| Some((option, path.as_deref()?, write)));
        let given = Vec::from_iter(given);
        match Vec::from_iter(given.iter().filter(|it| output::is_standard(it.1)))[..] {
            [first, second, ..] => {
                Err(Failure::usage(second.0, format!("{} already has standard output", first.0)))
            }
            _ => Ok(given),
        }
    }

    fn measure(&self, stage: Stage, arguments: Vec<String>) -> Outcome<Run> {
        let (frames, ride) = (self.frames.unwrap_or(stage.frames()), stage.ride);
        // A frame's row takes about as much as this many pixels, until the reports are written.
        let row = if self.trace.is_some() { 1024 } else { 256 };
        check_room("size", &[(stage.size(), 3)])?;
        check_room("frames", &[(stage.size(), 3), ([frames, row], 1)])?;
        let (mut film, mut objects) = (Film::new(stage, frames)?, Objects::default());
        film.renderer.set_measures_error(true);
        film.renderer.set_measures_costs(true);
        let rows = terminal::progress_bar("profiling", frames).wrap_iter(0..frames).map(|frame| {
            let (moment, stats) = (film.moment(frame), film.draw(frame)?);
            let (renderer, settings) = (&film.renderer, film.renderer.settings());
            objects.add(renderer);
            Ok(Row {
                frame,
                budget: settings.budget,
                fogged: stage::wanted_far(renderer, &moment.camera, &stats).is_some(),
                spans: if self.trace.is_some() { renderer.spans().into() } else { Vec::new() },
                moment,
                stats,
            })
        });
        Ok(Run {
            rows: rows.collect::<Outcome<_>>()?,
            objects: objects.means(frames),
            name: self.options.source.name(),
            size: film.frame.size,
            threads: rayon::current_num_threads(),
            fit_error: hud::fit_error(film.renderer.scene()),
            settings: film.renderer.settings().clone(),
            arguments,
            ride,
        })
    }
}

fn chart_writer(path: &Path) -> Outcome<Writer> {
    match output::extension(path).as_str() {
        "svg" => Ok(chart::svg),
        "png" => Ok(chart::png),
        _ => Err(output::unknown_format("--plot", path, ".svg or .png")),
    }
}
