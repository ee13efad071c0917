//! The recording's file: lines of text, each a word and its values.
//!
//! ```text
//! piste-recording 1  The version.
//! scene              A name for messages.
//! ground             The ground's two corners and 16 heights, which must match the scene's within
//!                    0.1% of its size.
//! defaults           The frames that follow have the scene's settings.
//! option NAME VALUE  They have one flag over those.
//! freeze             Their levels are frozen at this camera. With no number, that ends.
//! orthographic       Their view has this height. With no number, that ends.
//! frame              The clock, the seconds since the last frame, a cut (0 or 1), the eye, the
//!                    target, the field of view and the roll; then any rider, as in a profile's CSV.
//! end                The count of frames, without which the file is refused as cut short.
//! ```
//!
//! Files must open for ever, so a line never changes its meaning. What is new gets a new word, and
//! a new version.

use super::moment::{camera_numbers, camera_of};
use super::{Fault, Moment, Recording};
use crate::Camera;
use piste_load::options::ViewOptions;
use std::io::{self, Write};
use std::sync::Arc;

const MAGIC: &str = "piste-recording";
const VERSION: u32 = 1;

/// Whether a first line is a recording's, or all that is left of one.
pub fn is_start(line: &str) -> bool {
    line.starts_with(MAGIC) || MAGIC.starts_with(line)
}

pub fn write(out: &mut dyn Write, Recording { ground, moments }: &Recording) -> io::Result<()> {
    writeln!(out, "{MAGIC} {VERSION}\nscene {}", ground.name)?;
    write_numbers(out, "ground", ground.measures)?;
    let (mut options, mut frozen, mut height) = (&None, None, None);
    for moment in moments {
        if std::mem::replace(&mut options, &moment.options) != &moment.options
            && let Some(options) = options
        {
            writeln!(out, "defaults")?;
            options
                .words()
                .iter()
                .try_for_each(|[name, word]| writeln!(out, "option {name} {word}"))?;
        }
        if std::mem::replace(&mut frozen, moment.frozen) != moment.frozen {
            let numbers = frozen.iter().flat_map(|it| camera_numbers(it).chain(it.orthographic));
            write_numbers(out, "freeze", numbers)?;
        }
        if std::mem::replace(&mut height, moment.camera.orthographic) != height {
            write_numbers(out, "orthographic", height)?;
        }
        write_numbers(out, "frame", moment.numbers())?;
    }
    writeln!(out, "end {}", moments.len())
}

/// Each has the fewest digits that read back as the same bits.
fn write_numbers(
    out: &mut dyn Write,
    word: &str,
    numbers: impl IntoIterator<Item = f64>,
) -> io::Result<()> {
    write!(out, "{word}")?;
    numbers.into_iter().try_for_each(|number| write!(out, " {number}"))?;
    writeln!(out)
}

/// Adds a file's frames to an empty recording of the scene in which they are to be played.
pub fn read<'a>(
    mut lines: impl Iterator<Item = (usize, &'a str)> + Clone,
    recording: &mut Recording,
) -> Result<(), Fault> {
    let version = lines.next().and_then(|(_, first)| split(first).1.parse::<u32>().ok());
    if let Some(newer) = version.filter(|&version| version > VERSION) {
        let cause =
            format!("it is version {newer}, and needs a newer piste: this one reads {VERSION}");
        return Err((None, cause));
    }
    // A cut may fall inside a line, so it is looked for first.
    let frames = lines.clone().filter(|(_, line)| split(line).0 == "frame").count();
    match lines.clone().last().map(|(_, last)| split(last)) {
        Some(("end", count)) if count.parse() == Ok(frames) => {}
        Some(("end", count)) if !frames.to_string().starts_with(count) => {
            return Err((None, format!("it is damaged: it has {frames} frames, not {count:.20}")));
        }
        _ => return Err((None, format!("it is cut short, after {frames} frames"))),
    }
    if version != Some(VERSION) {
        return Err((Some(1), format!("expected `{MAGIC} {VERSION}`")));
    }
    let mut reader = Reader {
        recording,
        scene: "",
        is_placed: false,
        options: None,
        frozen: None,
        orthographic: None,
    };
    lines.try_for_each(|(number, line)| reader.read(line).map_err(|cause| (Some(number), cause)))
}

fn split(line: &str) -> (&str, &str) {
    line.split_once(char::is_whitespace).map_or((line, ""), |(word, rest)| (word, rest.trim()))
}

/// What earlier lines have said.
struct Reader<'a, 'b> {
    recording: &'b mut Recording,
    scene: &'a str,
    is_placed: bool,
    options: Option<Arc<ViewOptions>>,
    frozen: Option<Camera>,
    orthographic: Option<f64>,
}

impl<'a> Reader<'a, '_> {
    fn read(&mut self, line: &'a str) -> Result<(), String> {
        let (word, rest) = split(line);
        let numbers = || rest.split_whitespace().map(number).collect::<Result<Vec<_>, _>>();
        match word {
            "scene" => self.scene = rest,
            "ground" if self.recording.ground.has_measures(&numbers()?) => self.is_placed = true,
            "ground" => {
                let name = self.scene;
                return Err(format!(
                    "it is of another scene: the ground of `{name:.60}` had another shape"
                ));
            }
            "defaults" => self.options = Some(Arc::default()),
            "option" => {
                let known = self.options.iter().flat_map(|it| it.words());
                let words = known.map(|[name, word]| [&name[..], word]).chain([split(rest).into()]);
                let options = ViewOptions::from_words(words).and_then(|it| it.check().map(|()| it));
                self.options = Some(options.map_err(|error| error.to_string())?.into());
            }
            "freeze" if rest.is_empty() => self.frozen = None,
            "freeze" => match numbers()?.split_first_chunk() {
                Some((&camera, height @ ([] | [_]))) => {
                    self.frozen.insert(camera_of(camera)).orthographic = height.first().copied();
                }
                _ => return Err("a camera has 8 or 9 numbers".into()),
            },
            "orthographic" => {
                self.orthographic = (!rest.is_empty()).then(|| number(rest)).transpose()?
            }
            "frame" if !self.is_placed => {
                return Err("a `ground` must come before any frame".into());
            }
            "frame" => {
                let (options, frozen) = (self.options.clone(), self.frozen);
                let mut moment = Moment { options, frozen, ..Moment::from_numbers(&numbers()?)? };
                moment.camera.orthographic = self.orthographic;
                self.recording.push(moment).map_err(|error| error.to_string())?;
            }
            "end" => {}
            _ => return Err(format!("no line starts with `{word:.20}`")),
        }
        Ok(())
    }
}

pub fn number(word: &str) -> Result<f64, String> {
    let number = word.parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| format!("`{word:.30}` is not a number"))
}
