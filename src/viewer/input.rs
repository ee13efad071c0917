//! Collects key and pointer events into one [`Input`] a frame.

use super::bindings;
use super::command::Command;
use super::key::Key;
use std::collections::BTreeSet;

/// A pointer that strays by less than this, in heights of the window, has clicked.
const CLICK_REACH: f64 = 0.008;

/// The user's input during one frame.
#[derive(Debug, Default, PartialEq)]
pub struct Input {
    pub commands: Vec<Command>,
    /// Whether any key at all went down.
    pub any_key: bool,
    /// Right, up and forward, each from −1 to 1.
    pub movement: [f64; 3],
    pub hurry: bool,
    pub jump: bool,
    /// How far the pointer was dragged right and down, in heights of the window.
    pub drag: [f64; 2],
    /// Where a button was pressed and let go with no drag, in the same units.
    pub click: Option<[f64; 2]>,
    /// The wheel's notches away from the user.
    pub wheel: f64,
}

impl Input {
    /// Whether the user is trying to move the camera.
    pub fn steers(&self) -> bool {
        self.movement != [0.0; 3] || self.drag != [0.0; 2]
    }
}

#[derive(Default)]
pub struct Devices {
    held: BTreeSet<Key>,
    /// The keys pressed at any time in this frame, so that the shortest tap still counts.
    tapped: BTreeSet<Key>,
    focused: bool,
    pointer: Option<[f64; 2]>,
    /// Where the button went down, for as long as the pointer stays near there.
    pressed_at: Option<[f64; 2]>,
    input: Input,
}

impl Devices {
    /// `typed` is the character that the user's layout gives the key.
    pub fn press(&mut self, key: Key, typed: Option<char>) {
        // Only the budget's keys act on auto-repeat.
        let fresh = self.held.insert(key);
        let repeats =
            |command: &Command| matches!(command, Command::MoreBudget | Command::LessBudget);
        let command = bindings::command(key, typed);
        self.input.commands.extend(command.filter(|command| fresh || repeats(command)));
        self.input.any_key |= fresh;
        self.tapped.insert(key);
    }

    pub fn release(&mut self, key: Key) {
        self.held.remove(&key);
    }

    pub fn holds(&self, key: Key) -> bool {
        self.held.contains(&key)
    }

    pub fn release_all(&mut self) {
        self.held.clear();
    }

    /// Queues a command that did not come from a key.
    pub fn command(&mut self, command: Command) {
        self.input.commands.push(command);
    }

    /// A key released in another window sends no event, so losing focus releases all keys. Never
    /// having had focus does not: without a window manager, keys arrive unfocused.
    pub fn focus(&mut self, focused: bool) {
        if std::mem::replace(&mut self.focused, focused) && !focused {
            self.release_all();
        }
    }

    /// Where the pointer is, while a button is down.
    pub fn drag(&mut self, pointer: Option<[f64; 2]>) {
        match (self.pointer, pointer) {
            (None, _) => self.pressed_at = pointer,
            (_, None) => self.input.click = self.pressed_at.take(),
            (_, Some(to)) => {
                self.pressed_at
                    .take_if(|at| (0..2).any(|axis| (at[axis] - to[axis]).abs() > CLICK_REACH));
            }
        }
        if let Some((from, to)) = std::mem::replace(&mut self.pointer, pointer).zip(pointer) {
            self.input.drag = [0, 1].map(|axis| self.input.drag[axis] + to[axis] - from[axis]);
        }
    }

    /// Records the wheel's notches, clamped, since a touchpad reports many a frame.
    pub fn wheel(&mut self, notches: f64) {
        self.input.wheel = notches.clamp(-3.0, 3.0);
    }

    pub fn wants_to_quit(&self, shows_help: bool) -> bool {
        let has = |command| self.input.commands.contains(&command);
        has(Command::Quit) || has(Command::CloseHelpOrQuit) && !shows_help
    }

    pub fn take(&mut self) -> Input {
        let tapped = std::mem::take(&mut self.tapped);
        let down =
            |keys: &[Key]| keys.iter().any(|key| self.held.contains(key) || tapped.contains(key));
        Input {
            movement: bindings::AXES
                .map(|[less, more]| f64::from(down(more)) - f64::from(down(less))),
            hurry: down(bindings::HURRY),
            jump: down(bindings::JUMP),
            ..std::mem::take(&mut self.input)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tap_within_one_frame_counts_once() {
        let mut devices = Devices::default();
        for key in ['w', 'f'].map(Key::Place) {
            devices.press(key, None);
            devices.release(key);
        }
        let input = devices.take();
        assert_eq!((input.movement, input.commands), ([0.0, 0.0, 1.0], vec![Command::Freeze]));
        assert_eq!(devices.take(), Input::default());
    }

    #[test]
    fn only_the_budget_repeats() {
        let mut devices = Devices::default();
        "cc--".chars().for_each(|sign| devices.press(Key::Place(sign), None));
        let expected = [Command::Console, Command::LessBudget, Command::LessBudget];
        assert_eq!(devices.take().commands, expected);
    }

    #[test]
    fn keys_stay_down_until_focus_is_lost() {
        let mut devices = Devices::default();
        devices.press(Key::Left, None);
        for (focused, right) in [(false, -1.0), (false, -1.0), (true, -1.0), (false, 0.0)] {
            devices.focus(focused);
            assert_eq!(devices.take().movement[0], right);
        }
    }

    #[test]
    fn a_press_is_a_click_unless_it_is_dragged() {
        for (between, click) in [([0.501, 0.5], Some([0.5, 0.5])), ([0.6, 0.5], None)] {
            let mut devices = Devices::default();
            [Some([0.5, 0.5]), Some(between), Some([0.5, 0.5]), None]
                .into_iter()
                .for_each(|it| devices.drag(it));
            assert_eq!(devices.take().click, click);
        }
    }

    #[test]
    fn a_new_drag_does_not_jump_from_the_last() {
        let mut devices = Devices::default();
        let drags = [Some([0.5, 0.5]), Some([0.75, 0.0]), None, Some([0.0, 0.0])].map(|pointer| {
            devices.drag(pointer);
            devices.take().drag
        });
        assert_eq!(drags, [[0.0; 2], [0.25, -0.5], [0.0; 2], [0.0; 2]]);
    }
}
