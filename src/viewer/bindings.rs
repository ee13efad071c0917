//! Key bindings and their help text.
//!
//! Movement is bound to physical keys, so that it lies under the same fingers on any layout. A
//! command is bound to the character typed, as the help lists it, or else to the physical key.

use super::command::Command;
use super::key::Key::{self, Place};
use crate::Show;
use piste_scene::Choice;

/// The negative and positive keys of each axis: right, up and forward.
pub const AXES: [[&[Key]; 2]; 3] = [
    [&[Place('a'), Key::Left], &[Place('d'), Key::Right]],
    [&[Place('q'), Key::End], &[Place('e'), Key::Home]],
    [&[Place('s'), Key::Down], &[Place('w'), Key::Up]],
];
pub const HURRY: &[Key] = &[Key::Shift];
pub const JUMP: &[Key] = &[Place(' ')];
/// The letter commands that F1 to F12 duplicate: on Colemak, R and F are on the movement keys.
const FUNCTION_KEYS: &str = "hrgtfclmonvp";

pub fn command(key: Key, typed: Option<char>) -> Option<Command> {
    if AXES.as_flattened().iter().any(|keys| keys.contains(&key)) {
        return None;
    }
    match key {
        Place(place) => match typed.map(|sign| sign.to_ascii_lowercase()) {
            Some(letter @ 'a'..='z') => of_character(letter),
            sign => sign.and_then(of_character).or(of_character(place)),
        },
        Key::Function(number) => {
            of_character(FUNCTION_KEYS.chars().nth(usize::from(number).checked_sub(1)?)?)
        }
        Key::Escape => Some(Command::CloseHelpOrQuit),
        Key::Tab => Some(Command::Hud),
        Key::PageUp => Some(Command::MoreBudget),
        Key::PageDown => Some(Command::LessBudget),
        Key::Backspace | Key::Enter => Some(Command::Restart),
        _ => None,
    }
}

fn of_character(sign: char) -> Option<Command> {
    Some(match sign {
        'h' | '/' | '?' => Command::Help,
        'p' => Command::Screenshot,
        '+' | '=' | ']' => Command::MoreBudget,
        '-' | '[' => Command::LessBudget,
        'f' => Command::Freeze,
        'c' => Command::Console,
        'l' => Command::Rule,
        'm' => Command::Morph,
        'o' => Command::Occlusion,
        'n' => Command::Native,
        't' => Command::Tour,
        'v' => Command::Walk,
        'r' => Command::Ride,
        'g' => Command::DropIn,
        _ => Command::View(Show::NAMES.get(sign.to_digit(10)?.checked_sub(1)? as usize)?.1),
    })
}

/// Keys and their meanings. A row with no key is a heading.
pub const HELP: &[(&str, &str)] = &[
    ("", "FLYING AND WALKING"),
    ("WASD, arrows", "move; Shift is faster"),
    ("Q E", "down, up"),
    ("drag, wheel", "look around, change speed"),
    ("V", "walk, or fly again; Space jumps"),
    ("T", "stop or resume the tour"),
    ("", ""),
    ("", "RIDING"),
    ("R", "ride from the top, or fly again"),
    ("G", "ride from below the camera"),
    ("A D W S", "carve left, right; tuck; brake"),
    ("Space", "jump; A D spin in the air"),
    ("Backspace", "start again"),
    ("", ""),
    ("", "CONSOLES"),
    ("C", "as a PS2, a PS1, neither"),
    ("+ -", "raise or lower the budget"),
    ("N", "draw at the window's own size"),
    ("", ""),
    ("", "PROFILING"),
    ("click", "name an object and its cost"),
    ("1 2 3 4", "shaded, wireframe, lod, texture"),
    ("5 6 7 8", "light, overdraw, depth, objects"),
    ("F", "freeze levels and culling"),
    ("L M O", "level rule, morphing, occlusion"),
    ("", "`piste profile` measures a whole tour"),
    ("", ""),
    ("P, Tab", "save a screenshot, hide the HUD"),
    ("H, Esc", "this help; close it, or quit"),
];

pub const TOUR_HINTS: &[(&str, &str)] =
    &[("R", "ride"), ("H", "help"), ("WASD", "fly"), ("C", "consoles")];
pub const SHOW_HINTS: &[(&str, &str)] =
    &[("Space", "take over"), ("H", "help"), ("WASD", "fly"), ("R", "ride"), ("C", "consoles")];
pub const FLIGHT_HINTS: &[(&str, &str)] =
    &[("R", "ride"), ("H", "help"), ("V", "walk"), ("G", "ride from here"), ("T", "tour")];
pub const WALK_HINTS: &[(&str, &str)] =
    &[("WASD", "walk"), ("H", "help"), ("V", "fly"), ("drag", "look"), ("Space", "jump")];
pub const RIDE_HINTS: &[(&str, &str)] = &[
    ("A D", "carve"),
    ("Space", "jump"),
    ("S", "brake"),
    ("W", "tuck"),
    ("R", "fly"),
    ("H", "help"),
    ("Backspace", "restart"),
];
pub const FROZEN_HINTS: &[(&str, &str)] = &[("F", "frozen: fly out to see levels and culling")];

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Show;

    #[test]
    fn a_command_goes_by_its_character_and_then_by_its_place() {
        for (layout, place, typed, expected) in [
            ("French", '2', 'é', Some(Command::View(Show::Wireframe))),
            ("French", ';', 'm', Some(Command::Morph)),
            ("German", '/', '-', Some(Command::LessBudget)),
            ("Russian", 'r', 'к', Some(Command::Ride)),
            ("Dvorak", 'o', 'R', Some(Command::Ride)),
            ("Dvorak", 't', 'y', None),
            ("Dvorak", 's', 'o', None),
        ] {
            assert_eq!(command(Place(place), Some(typed)), expected, "{layout} {typed}");
        }
    }

    #[test]
    fn every_letter_with_a_command_has_a_function_key() {
        for letter in ('a'..='z').filter(|letter| of_character(*letter).is_some()) {
            let mut commands = (1..=12).map(|number| command(Key::Function(number), None));
            assert!(commands.any(|command| command == of_character(letter)), "{letter}");
        }
    }
}
