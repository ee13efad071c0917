//! Key bindings and their help text.

use crate::options::values::VIEWS;
use minifb::Key;
use piste::Show;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    Quit,
    Help,
    Hud,
    Screenshot,
    View(Show),
    MoreBudget,
    LessBudget,
    Freeze,
    Look,
    Rule,
    Morph,
    Occlusion,
    Native,
    Tour,
    Ride,
    DropIn,
    Restart,
}

/// The negative and positive keys of each axis: right, up and forward.
pub const AXES: [[&[Key]; 2]; 3] = [
    [&[Key::A, Key::Left], &[Key::D, Key::Right]],
    [&[Key::Q], &[Key::E]],
    [&[Key::S, Key::Down], &[Key::W, Key::Up]],
];
pub const HURRY: &[Key] = &[Key::LeftShift, Key::RightShift];
pub const JUMP: &[Key] = &[Key::Space];
const VIEW_KEYS: [Key; 7] =
    [Key::Key1, Key::Key2, Key::Key3, Key::Key4, Key::Key5, Key::Key6, Key::Key7];

pub fn command(key: Key) -> Option<Command> {
    Some(match key {
        Key::Escape => Command::Quit,
        Key::H | Key::F1 | Key::Slash => Command::Help,
        Key::Tab => Command::Hud,
        Key::P | Key::F12 => Command::Screenshot,
        Key::Equal | Key::NumPadPlus | Key::RightBracket | Key::PageUp => Command::MoreBudget,
        Key::Minus | Key::NumPadMinus | Key::LeftBracket | Key::PageDown => Command::LessBudget,
        Key::F => Command::Freeze,
        Key::C => Command::Look,
        Key::L => Command::Rule,
        Key::M => Command::Morph,
        Key::O => Command::Occlusion,
        Key::N => Command::Native,
        Key::T => Command::Tour,
        Key::R => Command::Ride,
        Key::G => Command::DropIn,
        Key::Backspace | Key::Enter => Command::Restart,
        _ => Command::View(VIEW_KEYS.iter().zip(VIEWS).find(|(its, _)| **its == key)?.1.1),
    })
}

/// Keys and their meanings. A row with no key is a heading.
pub const HELP: &[(&str, &str)] = &[
    ("", "FLYING"),
    ("WASD, arrows", "move; Shift is faster"),
    ("Q E", "down, up"),
    ("drag, wheel", "look around, change speed"),
    ("T", "stop or resume the tour"),
    ("", ""),
    ("", "RIDING"),
    ("R", "ride from the top, or fly again"),
    ("G", "ride from below the camera"),
    ("A D W S", "carve left, right; tuck; brake"),
    ("Space", "jump; A D spin in the air"),
    ("Backspace", "start again"),
    ("", ""),
    ("", "DRAWING"),
    ("1 2 3 4", "shaded, wireframe, lod, texture"),
    ("5 6 7", "lightmap, overdraw, depth"),
    ("+ -", "raise or lower the budget"),
    ("F", "freeze levels and culling"),
    ("L M O", "level rule, morphing, occlusion"),
    ("C", "console look"),
    ("N", "draw at the window's own size"),
    ("", ""),
    ("P", "save a screenshot"),
    ("Tab H Esc", "hide the HUD, this help, quit"),
];

pub const TOUR_HINTS: &[(&str, &str)] = &[("R", "ride"), ("H", "help"), ("WASD", "fly")];
pub const FLIGHT_HINTS: &[(&str, &str)] =
    &[("R", "ride"), ("G", "ride from here"), ("H", "help"), ("T", "tour")];
pub const RIDE_HINTS: &[(&str, &str)] = &[
    ("A D", "carve"),
    ("Space", "jump"),
    ("S", "brake"),
    ("W", "tuck"),
    ("Backspace", "restart"),
    ("R", "fly"),
];
pub const FROZEN_HINTS: &[(&str, &str)] = &[("F", "frozen: fly out to see levels and culling")];
