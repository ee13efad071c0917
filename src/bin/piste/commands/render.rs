//! `piste render`: a still, or frames along the tour or a recording, to files or to a pipe.

use crate::failure::{Failure, Outcome};
use crate::film::Film;
use crate::options::{Options, Route, values};
use crate::output::{self, Numbered, Outputs, gif, png, y4m};
use crate::stage::{self, Stage};
use crate::terminal;
use piste::viewer::canvas::check_room;
use piste::{Renderer, Show, Stats};
use std::io::{self, IsTerminal, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// How many frames, spread over the film, a GIF's palette is computed from.
const PALETTE_FRAMES: usize = 12;
const MAX_SCALE: usize = 64;
const MAX_FPS: usize = 1000;

pub const EXAMPLES: &str = "Examples:
  piste render -o course.png --samples 4
  piste render island -o island.png --eye -200,400,-200 --console ps2 --scale 2
  piste render --frames 100 --size 320x224 -o tour.gif
  piste render --frames 600 --range 0..300 -o frames/%04d.png
  piste render --replay ride.rec -o ride.y4m
  piste render --frames 600 -o - | ffmpeg -i - tour.mp4";

#[derive(clap::Args)]
pub struct Render {
    /// A .png; with --frames, DIR/%04d.png, a .gif, a .y4m, or - for Y4M on standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Render so many frames, spread evenly over the tour [default: 1, or all of a replay or a ride]
    #[arg(long, value_name = "N", value_parser = values::up_to(super::MAX_FRAMES))]
    frames: Option<usize>,
    /// Render only frames A to B-1, the same as in the whole run
    #[arg(long, value_name = "A..B", value_parser = values::frame_range)]
    range: Option<Range<usize>>,
    /// Frames a second at which a GIF or Y4M plays [default: 25 for GIF, 30 for Y4M, or a recording's]
    #[arg(long, value_name = "N", value_parser = values::up_to(MAX_FPS))]
    fps: Option<usize>,
    /// Anti-alias with so many samples a pixel, rounded up to a square: 4, 9, 16, up to 64
    #[arg(long, value_name = "N", default_value = "1", value_parser = values::up_to(64))]
    samples: usize,
    /// Write the picture as a screen shows it: N times as tall, and of its right shape
    #[arg(long, value_name = "N", value_parser = values::up_to(MAX_SCALE))]
    scale: Option<usize>,
    /// Draw the budget's meter over the picture
    #[arg(long)]
    hud: bool,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    route: Route,
}

enum Format {
    Still,
    Numbered(Numbered),
    Gif,
    Y4m,
}

impl Render {
    /// The command for a single frame, with no anti-aliasing.
    pub fn still(options: Options, output: PathBuf, hud: bool) -> Self {
        let (frames, range, fps, scale, route) = Default::default();
        Self { output, frames, range, fps, samples: 1, scale, hud, options, route }
    }

    pub fn run(&self) -> Outcome {
        if self.range.is_some() && !self.is_sequence() {
            return Err(Failure::usage("--range", "needs --frames N, --replay or --ride"));
        }
        let format = self.format()?;
        // Only a recording can say how many frames it has. Other outputs are checked before a load.
        let is_one = !self.is_sequence() || matches!(format, Format::Still) && self.range.is_none();
        let known = self.frames.or(is_one.then_some(1));
        let checked = known.map(|frames| self.outputs(&format, frames)).transpose()?;
        let stage = Stage::open_on(&self.options, &self.route)?;
        let frames = known.unwrap_or(stage.frames());
        stage.guard(&checked.map_or_else(|| self.outputs(&format, frames), Ok)?)?;
        self.check_room(&stage)?;
        self.shoot(Film::new(stage, frames)?, &format)
    }

    /// Writes the still from a scene that is already open.
    pub fn finish_still(&self, stage: Stage) -> Outcome {
        stage.guard(&self.outputs(&Format::Still, 1)?)?;
        self.check_room(&stage)?;
        self.shoot(Film::new(stage, 1)?, &Format::Still)
    }

    /// Room for the frame, its samples, and the picture with its encoder's copies.
    fn check_room(&self, stage: &Stage) -> Outcome {
        let size = stage.size();
        let shown = self.scale.map_or(size, |it| stage.settings().machine().shown_size(size, it));
        let (shown, factor) = (shown.map(|it| it.min(Renderer::MOST_PIXELS)), self.factor(size));
        let samples = if factor > 1 { (factor * factor) as u64 } else { 0 };
        let setting = if factor > 1 { "samples" } else { self.scale.map_or("size", |_| "scale") };
        Ok(check_room(setting, &[(size, 1 + samples), (shown, 3)])?)
    }

    /// The samples along a pixel's side, as far as a frame of this size allows.
    fn factor(&self, [width, height]: [usize; 2]) -> usize {
        ((self.samples - 1).isqrt() + 1).min(Renderer::MOST_PIXELS / width.max(height))
    }

    fn is_sequence(&self) -> bool {
        self.frames.is_some() || !self.route.is_tour()
    }

    fn range(&self, frames: usize) -> Outcome<Range<usize>> {
        match self.range.clone().unwrap_or(0..frames) {
            range if range.end <= frames => Ok(range),
            _ => Err(Failure::usage("--range", format!("runs past --frames {frames}"))),
        }
    }

    fn outputs(&self, format: &Format, frames: usize) -> Outcome<Outputs> {
        match (format, self.range(frames)?) {
            (Format::Numbered(names), range) => {
                Outputs::check(range.map(|at| ("-o", names.path(at))))
            }
            _ => Outputs::check([("-o", &self.output)]),
        }
    }

    /// The rate of play: as it was asked for, or as it was recorded, or else this one.
    fn fps(&self, film: &Film, usual: usize) -> usize {
        let recorded = (self.frames.is_none() && film.frames > 1).then(|| {
            let seconds: f64 = (1..film.frames).map(|frame| film.moment(frame).interval).sum();
            (((film.frames - 1) as f64 / seconds).round() as usize).clamp(1, MAX_FPS)
        });
        self.fps.or(recorded).unwrap_or(usual)
    }

    fn format(&self) -> Outcome<Format> {
        let path = &self.output;
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let refuse = |cause| Err(Failure::usage("-o", format!("{}: {cause}", path.display())));
        match (output::extension(path).as_str(), Numbered::find(path)) {
            ("png", Some(names)) if self.is_sequence() => Ok(Format::Numbered(names)),
            ("png", Some(_)) if name.contains("%0") => refuse("numbered files need --frames N"),
            ("png", _) if self.range.as_ref().map_or(self.frames.unwrap_or(1), Range::len) == 1 => {
                Ok(Format::Still)
            }
            ("png", _) => refuse("--frames needs a number in the file's name, as in out/%04d.png"),
            ("gif", _) => Ok(Format::Gif),
            ("y4m", _) => Ok(Format::Y4m),
            _ if output::is_standard(path) && io::stdout().is_terminal() => {
                refuse("video cannot go to a terminal; pipe it, as in `| ffmpeg -i - tour.mp4`")
            }
            _ if output::is_standard(path) => Ok(Format::Y4m),
            _ if output::is_device(path) => Ok(self.frames.map_or(Format::Still, |_| Format::Y4m)),
            _ => Err(output::unknown_format("-o", path, ".png, .gif or .y4m, or be -")),
        }
    }

    fn shoot(&self, mut film: Film, format: &Format) -> Outcome {
        let range = self.range(film.frames)?;
        let is_depth = film.renderer.settings().show == Show::Depth;
        if matches!(format, Format::Still | Format::Numbered(_)) && is_depth {
            if self.hud || self.samples > 1 || self.scale.is_some() {
                terminal::note(
                    "a depth map holds only depths, so --scale, --hud and --samples are ignored",
                );
            }
        } else {
            self.configure(&mut film)?;
        }
        let write_png = if is_depth { write_depths } else { write_colours };
        match format {
            Format::Still => {
                let stats = write_png(&mut film, range.start, &self.output)?;
                stage::note_fog(&film.renderer, &film.moment(range.start).camera, &stats);
                Ok(())
            }
            Format::Numbered(names) => progress(range)
                .try_for_each(|frame| write_png(&mut film, frame, &names.path(frame)).map(drop)),
            Format::Gif => output::write(&self.output, |out| self.gif(&mut film, range, out)),
            Format::Y4m => output::write(&self.output, |out| self.y4m(&mut film, range, out)),
        }
    }

    /// Adds the scale, the HUD and anti-aliasing, if they were asked for.
    fn configure(&self, film: &mut Film) -> Outcome {
        film.scale = self.scale;
        if let ([width, height], most) = (film.picture_size(), Renderer::MOST_PIXELS)
            && width.max(height) > most
        {
            let cause = format!("that makes {width}x{height}, and the limit is {most}x{most}");
            return Err(Failure::usage("--scale", cause));
        }
        if self.hud {
            film.add_hud();
        }
        let factor = self.factor(film.frame.size);
        if factor * factor < self.samples {
            let most = factor * factor;
            terminal::note(format_args!("--samples is at most {most} at this size; using that"));
        }
        if factor > 1 {
            film.supersample(factor);
        }
        Ok(())
    }

    fn gif(&self, film: &mut Film, range: Range<usize>, out: &mut dyn Write) -> io::Result<()> {
        let fps = self.fps(film, 25);
        if gif::delay(fps) * fps != 100 {
            let rate = terminal::rounded(100.0 / gif::delay(fps) as f64, 3);
            terminal::note(format_args!(
                "a GIF cannot play at --fps {fps}; it will play at {rate}"
            ));
        }
        film.fixed_size = Some(film.picture_size());
        // Sample the whole film, so that every range of it gets the same palette.
        let mut examples = gif::Examples::default();
        for frame in (0..film.frames).step_by(film.frames.div_ceil(PALETTE_FRAMES)) {
            film.preview(frame)?;
            examples.add(&film.picture);
        }
        let mut file = gif::Writer::new(out, film.picture.size, fps, &examples)?;
        for frame in progress(range) {
            film.draw(frame)?;
            file.frame(&film.picture)?;
        }
        file.finish()
    }

    fn y4m(&self, film: &mut Film, range: Range<usize>, out: &mut dyn Write) -> io::Result<()> {
        let size = film.picture_size();
        film.fixed_size = Some(size);
        let pixel_aspect =
            self.scale.map_or(film.renderer.settings().machine().pixel_aspect, |_| 1.0);
        y4m::header(out, size, pixel_aspect, self.fps(film, 30))?;
        progress(range).try_for_each(|frame| {
            film.draw(frame)?;
            y4m::frame(out, &film.picture)
        })
    }
}

fn progress(frames: Range<usize>) -> impl Iterator<Item = usize> {
    terminal::progress_bar("rendering", frames.len()).wrap_iter(frames)
}

fn write_depths(film: &mut Film, frame: usize, path: &Path) -> Outcome<Stats> {
    let mut depths = Vec::new();
    let stats = film.draw_depth(frame, &mut depths)?;
    output::write(path, |out| png::grey16(out, &depths, film.frame.size)).map(|()| stats)
}

fn write_colours(film: &mut Film, frame: usize, path: &Path) -> Outcome<Stats> {
    let stats = film.draw(frame)?;
    output::write(path, |out| png::colour(out, &film.picture)).map(|()| stats)
}
