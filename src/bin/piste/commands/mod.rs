//! Parses the command line and runs one command. Each command has a file of its own.

mod bake;
mod export;
mod info;
mod info_keys;
mod probe;
mod profile;
mod render;
mod test;
mod view;

use crate::failure::{Failure, Outcome};
use crate::options::{self, CAMERA, DETAIL, PICTURE};
use crate::{output, terminal};
use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, CommandFactory, FromArgMatches};
use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::Path;

const MAX_FRAMES: usize = piste::Recording::MOST_FRAMES;

const EXAMPLES: &str = "Examples:
  piste                                  Watch a ride down the built-in course; H is help
  piste alps.png --cell 30 --heights 0..4800
  piste render teapot.bpt -o teapot.png
  piste profile --budget 5000 --plot tour.svg
  piste export alps.tif --budget 100000 -o alps.glb

`piste COMMAND --help` lists a command's options. With no command, they are those of `view`.";

/// Draws curved terrain in software, as the consoles did, under a hard polygon budget.
#[derive(clap::Parser)]
#[command(name = "piste", version, after_help = EXAMPLES, max_term_width = 100)]
#[command(args_conflicts_with_subcommands = true, args_override_self = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    view: view::View,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Open a window on a scene, to fly over it or ride it
    #[command(after_help = view::examples())]
    View(view::View),
    /// Render a still, or frames along the tour
    #[command(after_help = render::EXAMPLES)]
    Render(render::Render),
    /// Run the tour without a window, and report its times and what each object costs
    #[command(after_help = profile::EXAMPLES)]
    Profile(profile::Profile),
    /// Draw a scene's shots, and compare them with their golden frames
    #[command(after_help = test::EXAMPLES)]
    Test(test::Test),
    /// Write a scene as a mesh, as patches or as a heightmap
    #[command(after_help = export::EXAMPLES)]
    Export(export::Export),
    /// Ask the true surface for points and normals
    #[command(after_help = probe::EXAMPLES)]
    Probe(probe::Probe),
    /// Say what was read, and what was assumed
    #[command(after_help = info::EXAMPLES)]
    Info(info::Info),
    /// Light a scene at full quality, and store it whole in one file
    #[command(after_help = bake::EXAMPLES)]
    Bake(bake::Bake),
}

pub fn run() -> Outcome {
    let mut grammar = grammar();
    let words = with_switches_joined(&grammar, std::env::args_os());
    let matches = match grammar.try_get_matches_from_mut(words) {
        Ok(matches) => matches,
        Err(help) if !help.use_stderr() && !std::io::stdout().is_terminal() => {
            return output::print(&help.to_string());
        }
        Err(complaint) => {
            // Clap takes a command that follows an option for a scene, and so rejects its options.
            let words = Vec::from_iter(std::env::args_os().skip(1));
            let is_command = |word: &&OsString| grammar.find_subcommand(word).is_some();
            if complaint.kind() == ErrorKind::UnknownArgument
                && let Some(late) = words.iter().find(is_command).filter(|it| **it != words[0])
            {
                refuse_misplaced_command(&grammar, late.as_ref())?;
            }
            complaint.exit()
        }
    };
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let (Some(command), Some((name, given))) = (arguments.command, matches.subcommand()) else {
        refuse_misplaced_command(&grammar, &arguments.view.options.source.scene)?;
        return arguments.view.run_or_render();
    };
    for option in grammar.find_subcommand(name).iter().flat_map(|it| it.get_arguments()) {
        note_if_idle(name, option, given);
    }
    match command {
        Command::View(view) => view.run(),
        Command::Render(render) => render.run(),
        Command::Profile(profile) => profile.run(for_render(&grammar, given)),
        Command::Test(test) => test.run(),
        Command::Export(export) => export.run(),
        Command::Probe(probe) => probe.run(given),
        Command::Info(info) => info.run(),
        Command::Bake(bake) => bake.run(),
    }
}

/// The words that give `piste render` the same scene and options, but for `--frames`.
fn for_render(grammar: &clap::Command, given: &ArgMatches) -> Vec<String> {
    let (mut words, mut flags) = (Vec::new(), Vec::new());
    for option in grammar.find_subcommand("render").iter().flat_map(|it| it.get_arguments()) {
        let id = option.get_id().as_str();
        let values = given.try_get_raw(id).ok().flatten().filter(|_| id != "frames");
        for value in values.into_iter().flatten().map(|value| value.to_string_lossy()) {
            match option.get_long() {
                None if value.starts_with('-') => words.push(format!("./{value}")),
                None => words.push(value.into()),
                Some(_) if given.value_source(id) != Some(ValueSource::CommandLine) => {}
                Some(name) if !option.get_action().takes_values() => {
                    flags.push(format!("--{name}"))
                }
                Some(name) => {
                    flags.extend(options::arguments(name, &value, option.is_require_equals_set()))
                }
            }
        }
    }
    [words, flags].concat()
}

/// Every command takes every shared option, so that one list of them serves a whole script.
/// Those that a command has no use for are left out of its help.
fn grammar() -> clap::Command {
    let bare = Arguments::command().mut_args(|option| {
        let shared = option.get_help_heading().is_some();
        lenient(option).hide(shared)
    });
    bare.mut_subcommands(|command| {
        let name = command.get_name().to_owned();
        command.mut_args(|option| {
            let idle = is_idle(&name, &option);
            lenient(option).hide(idle)
        })
    })
}

/// A switch that may stand alone takes a value only after `=`, or it would take the scene's name.
/// This joins `--grain off` so, since the other switches are written that way.
fn with_switches_joined(
    grammar: &clap::Command,
    given: impl Iterator<Item = OsString>,
) -> Vec<OsString> {
    let bare = grammar.get_arguments().filter(|option| option.is_require_equals_set());
    let bare =
        Vec::from_iter(bare.filter_map(|it| Some(OsString::from(format!("--{}", it.get_long()?)))));
    let mut words = Vec::<OsString>::new();
    for word in given {
        match words.last_mut().filter(|last| bare.contains(last) && (word == "on" || word == "off"))
        {
            Some(switch) => switch.extend(["=".into(), word]),
            None => words.push(word),
        }
    }
    words
}

/// Lets a value start with a minus sign.
fn lenient(option: Arg) -> Arg {
    let takes = |name: &str| option.get_value_names().is_some_and(|names| names[0] != name);
    let has_value = option.get_action().takes_values() && !option.is_require_equals_set();
    match has_value && takes("FILE") && !option.is_positional() {
        true => option.allow_hyphen_values(true),
        false => option,
    }
}

fn is_idle(command: &str, option: &Arg) -> bool {
    match (command, option.get_help_heading()) {
        ("info", _) if option.get_id() == "size" => false,
        ("info" | "export", _) if option.get_id() == "console" => false,
        ("probe" | "info", _) if option.get_id() == "sun" => true,
        ("probe" | "info" | "bake", Some(CAMERA | DETAIL | PICTURE)) => true,
        ("export", Some(PICTURE)) => true,
        _ => false,
    }
}

fn note_if_idle(command: &str, option: &Arg, given: &ArgMatches) {
    let was_given =
        || given.value_source(option.get_id().as_str()) == Some(ValueSource::CommandLine);
    if let Some(name) = option.get_long().filter(|_| option.is_hide_set() && was_given()) {
        terminal::note(format_args!("--{name} has no effect on `piste {command}`"));
    }
}

/// A misspelt command, or one that follows an option, parses as a scene that does not exist.
fn refuse_misplaced_command(grammar: &clap::Command, scene: &Path) -> Outcome {
    let word = scene.to_string_lossy();
    let mut names = grammar.get_subcommands().map(clap::Command::get_name);
    match names.find(|name| strsim::damerau_levenshtein(name, &word) <= 1) {
        Some(name) if !scene.exists() => Err(Failure::usage(
            &word,
            format!("no such file; for the command, start with `piste {name}`"),
        )),
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_grammar_is_sound() {
        grammar().debug_assert();
    }

    #[test]
    fn the_manual_names_every_option() {
        let manual = include_str!("../../../../docs/commands.md");
        let grammar = grammar();
        let options = grammar.get_subcommands().flat_map(clap::Command::get_arguments);
        for name in options.filter_map(Arg::get_long) {
            let named = [' ', '`'].iter().any(|end| manual.contains(&format!("--{name}{end}")));
            assert!(named, "--{name}");
        }
    }
}
