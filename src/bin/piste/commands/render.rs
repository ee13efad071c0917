//! `piste render`: a still, or frames along the tour, to files or to a pipe.

use crate::failure::{Failure, Outcome};
use crate::film::Film;
use crate::options::{Options, values};
use crate::output::{self, Numbered, Outputs, gif, png, y4m};
use crate::stage::{self, Stage};
use crate::terminal;
use piste::{Renderer, Show, Stats};
use std::io::{self, IsTerminal, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// How many frames, spread over the film, a GIF's palette is computed from.
const PALETTE_FRAMES: usize = 12;

pub const EXAMPLES: &str = "Examples:
  piste render -o course.png --samples 4
  piste render island -o island.png --eye -200,400,-200 --look console
  piste render --frames 100 --size 320x224 -o tour.gif
  piste render --frames 600 --range 0..300 -o frames/%04d.png
  piste render --frames 600 -o - | ffmpeg -i - tour.mp4";

#[derive(clap::Args)]
pub struct Render {
    /// A .png; with --frames, DIR/%04d.png, a .gif, a .y4m, or - for Y4M on standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Render so many frames, spread evenly over the tour
    #[arg(long, value_name = "N", value_parser = values::up_to(super::MAX_FRAMES))]
    frames: Option<usize>,
    /// Render only frames A to B-1, the same as in the whole run
    #[arg(long, value_name = "A..B", value_parser = values::frame_range, requires = "frames")]
    range: Option<Range<usize>>,
    /// Frames a second at which a GIF or Y4M plays [default: 25 for GIF, 30 for Y4M]
    #[arg(long, value_name = "N", value_parser = values::up_to(1000))]
    fps: Option<usize>,
    /// Anti-alias with so many samples a pixel, rounded up to a square: 4, 9, 16, up to 64
    #[arg(long, value_name = "N", default_value = "1", value_parser = values::up_to(64))]
    samples: usize,
    /// Draw the budget's meter over the picture
    #[arg(long)]
    hud: bool,
    #[command(flatten)]
    options: Options,
}

enum Format {
    Still,
    Numbered(Numbered),
    Gif,
    Y4m,
}

impl Render {
    /// The command for a single frame, with no HUD and no anti-aliasing.
    pub fn still(options: Options, output: PathBuf) -> Self {
        Self { output, frames: None, range: None, fps: None, samples: 1, hud: false, options }
    }

    pub fn run(&self) -> Outcome {
        let (format, range) = (self.format()?, self.range()?);
        let outputs = match &format {
            Format::Numbered(names) => {
                Outputs::check(range.clone().map(|at| ("-o", names.path(at))))
            }
            _ => Outputs::check([("-o", &self.output)]),
        }?;
        let stage = Stage::open(&self.options)?;
        outputs.spare_inputs(&stage.scene)?;
        self.shoot(stage, &format, range)
    }

    /// Writes the still from a scene that is already open.
    pub fn finish_still(&self, stage: Stage) -> Outcome {
        Outputs::check([("-o", &self.output)])?.spare_inputs(&stage.scene)?;
        self.shoot(stage, &Format::Still, 0..1)
    }

    fn count(&self) -> usize {
        self.frames.unwrap_or(1)
    }

    fn range(&self) -> Outcome<Range<usize>> {
        match self.range.clone().unwrap_or(0..self.count()) {
            range if range.end <= self.count() => Ok(range),
            _ => Err(Failure::usage("--range", format!("runs past --frames {}", self.count()))),
        }
    }

    fn format(&self) -> Outcome<Format> {
        let path = &self.output;
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let refuse = |cause| Err(Failure::usage("-o", format!("{}: {cause}", path.display())));
        match (output::extension(path).as_str(), Numbered::find(path)) {
            ("png", Some(names)) if self.frames.is_some() => Ok(Format::Numbered(names)),
            ("png", Some(_)) if name.contains("%0") => refuse("numbered files need --frames N"),
            ("png", _) if self.range()?.len() == 1 => Ok(Format::Still),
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

    fn shoot(&self, stage: Stage, format: &Format, range: Range<usize>) -> Outcome {
        let mut film = Film::new(stage.ready_to_draw()?, &self.options.camera, self.count());
        if matches!(format, Format::Still | Format::Numbered(_)) && is_depth_map(&film) {
            if self.hud || self.samples > 1 {
                terminal::note("a depth map holds only depths, so --hud and --samples are ignored");
            }
        } else {
            self.configure(&mut film)?;
        }
        match format {
            Format::Still => {
                let stats = write_png(&mut film, range.start, &self.output)?;
                stage::note_fog(&film.renderer, &film.camera(range.start), &stats);
                Ok(())
            }
            Format::Numbered(names) => progress(range)
                .try_for_each(|frame| write_png(&mut film, frame, &names.path(frame)).map(drop)),
            Format::Gif => output::write(&self.output, |out| self.gif(&mut film, range, out)),
            Format::Y4m => output::write(&self.output, |out| self.y4m(&mut film, range, out)),
        }
    }

    /// Adds the HUD and anti-aliasing, if they were asked for.
    fn configure(&self, film: &mut Film) -> Outcome {
        if self.hud {
            film.add_hud();
        }
        let wanted = (self.samples - 1).isqrt() + 1;
        let [width, height] = film.picture.size;
        let factor = wanted.min(Renderer::MOST_PIXELS / width.max(height));
        if factor < wanted {
            let most = factor * factor;
            terminal::note(format_args!("--samples is at most {most} at this size; using that"));
        }
        if factor > 1 { film.supersample(factor) } else { Ok(()) }
    }

    fn gif(&self, film: &mut Film, range: Range<usize>, out: &mut dyn Write) -> io::Result<()> {
        let fps = self.fps.unwrap_or(25);
        if gif::delay(fps) * fps != 100 {
            let rate = terminal::rounded(100.0 / gif::delay(fps) as f64, 3);
            terminal::note(format_args!(
                "a GIF cannot play at --fps {fps}; it will play at {rate}"
            ));
        }
        // Sample the whole film, so that every range of it gets the same palette.
        let mut examples = gif::Examples::default();
        for frame in (0..self.count()).step_by(self.count().div_ceil(PALETTE_FRAMES)) {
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
        y4m::header(out, film.picture.size, self.fps.unwrap_or(30))?;
        progress(range).try_for_each(|frame| {
            film.draw(frame)?;
            y4m::frame(out, &film.picture)
        })
    }
}

fn progress(frames: Range<usize>) -> impl Iterator<Item = usize> {
    terminal::progress_bar("rendering", frames.len()).wrap_iter(frames)
}

fn is_depth_map(film: &Film) -> bool {
    film.renderer.settings().show == Show::Depth
}

fn write_png(film: &mut Film, frame: usize, path: &Path) -> Outcome<Stats> {
    if is_depth_map(film) {
        let mut depths = vec![0; film.picture.pixels.len()];
        let stats = film.draw_depth(frame, &mut depths)?;
        output::write(path, |out| png::grey16(out, &depths, film.picture.size)).map(|()| stats)
    } else {
        let stats = film.draw(frame)?;
        output::write(path, |out| png::colour(out, &film.picture)).map(|()| stats)
    }
}
