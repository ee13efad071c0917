//! Reads key events, with each key's physical position and character where the back end has them.
//!
//! On Windows and macOS minifb gives positions. On Wayland it gives only keys that a US keyboard
//! has, by their labels; another key's character still counts as a tap.

use super::backend::Backend;
use piste::viewer::command::Command;
use piste::viewer::input::Devices;
use piste::viewer::key::Key;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

/// Longer than the usual wait for a held key's first repeat on macOS.
const REPEAT_WAIT: Duration = Duration::from_millis(600);

#[derive(Clone, Copy)]
enum Event {
    Key(minifb::Key, bool),
    Character(char),
}

/// Passes on every press and release: polling would miss a tap that is shorter than a frame.
struct Callback(Sender<Event>);

impl minifb::InputCallback for Callback {
    fn add_char(&mut self, code: u32) {
        let _ = char::from_u32(code).map(|sign| self.0.send(Event::Character(sign)));
    }

    fn set_key_state(&mut self, key: minifb::Key, down: bool) {
        let _ = self.0.send(Event::Key(key, down));
    }
}

pub struct Keyboard {
    events: Receiver<Event>,
    backend: Backend,
    /// The keys that are down. Two of them may be one [`Key`], as the Shift keys are.
    held: Vec<minifb::Key>,
    /// On macOS, until when presses count as part of a shortcut with Cmd.
    shortcut_until: Option<Instant>,
    #[cfg(all(unix, not(target_os = "macos")))]
    x11: Option<super::x11::Keys>,
}

impl Keyboard {
    pub fn new(window: &mut minifb::Window, backend: Backend) -> Self {
        let (sender, events) = mpsc::channel();
        window.set_input_callback(Box::new(Callback(sender)));
        Self {
            events,
            backend,
            held: Vec::new(),
            shortcut_until: None,
            #[cfg(all(unix, not(target_os = "macos")))]
            x11: super::x11::Keys::listen(window),
        }
    }

    pub fn poll(&mut self, devices: &mut Devices, now: Instant) {
        let events = Vec::from_iter(self.events.try_iter());
        #[cfg(all(unix, not(target_os = "macos")))]
        if let Some(keys) = &self.x11 {
            return keys.poll(devices);
        }
        let mut rest = &events[..];
        let character_first = self.backend == Backend::Wayland;
        while !rest.is_empty() {
            let (event, typed, used) = match (rest, character_first) {
                ([Event::Character(sign), key @ Event::Key(_, true), ..], true)
                | ([key @ Event::Key(_, true), Event::Character(sign), ..], false) => {
                    (*key, Some(*sign), 2)
                }
                _ => (rest[0], None, 1),
            };
            if !self.is_shortcut(event, now, devices) {
                self.pass_on(event, typed, devices);
            }
            rest = &rest[used..];
        }
    }

    /// Where in the window a button was pressed since the last call, if the back end says.
    pub fn take_press(&self) -> Option<[f64; 2]> {
        #[cfg(all(unix, not(target_os = "macos")))]
        if let Some(keys) = &self.x11 {
            return keys.press.take();
        }
        None
    }

    /// After Cmd+Tab on macOS the releases go to another program, and minifb still says that the
    /// window is active. So Cmd releases every key, and their repeats are dropped. Cmd's own release
    /// is lost too, which is why the shortcut also ends when the repeats do.
    fn is_shortcut(&mut self, event: Event, now: Instant, devices: &mut Devices) -> bool {
        use minifb::Key::{LeftSuper, RightSuper};
        match event {
            _ if self.backend != Backend::MacOs => return false,
            Event::Key(LeftSuper | RightSuper, true) => {
                self.held.clear();
                devices.release_all();
            }
            // Any change of the modifiers reports each of them, and this one before the other Cmd.
            Event::Key(LeftSuper, false) => {
                self.shortcut_until = None;
                return false;
            }
            Event::Key(_, false) => return false,
            _ if self.shortcut_until.is_none_or(|until| now > until) => return false,
            _ => {}
        }
        self.shortcut_until = Some(now + REPEAT_WAIT);
        true
    }

    fn pass_on(&mut self, event: Event, typed: Option<char>, devices: &mut Devices) {
        let named = |key: &minifb::Key| Key::named(&format!("{key:?}"));
        match event {
            // On Windows minifb keeps Alt+F4 from the system and never reports Alt, so F4 is all that
            // is known of it.
            Event::Key(minifb::Key::F4, true) if self.backend == Backend::Windows => {
                devices.command(Command::Quit)
            }
            Event::Key(own, down) => {
                // Focus may have been lost since another key of its name went down.
                self.held
                    .retain(|held| *held != own && named(held).is_some_and(|it| devices.holds(it)));
                self.held.extend(down.then_some(own));
                match named(&own) {
                    Some(key) if down => devices.press(key, typed),
                    Some(key) if self.held.iter().all(|it| named(it) != Some(key)) => {
                        devices.release(key)
                    }
                    _ => {}
                }
            }
            Event::Character(sign) if !sign.is_control() => {
                devices.press(Key::Place(sign), Some(sign));
                devices.release(Key::Place(sign));
            }
            Event::Character(_) => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use minifb::Key::{
        F4, LeftAlt, LeftCtrl, LeftShift, LeftSuper, RightAlt, RightCtrl, RightShift, RightSuper, W,
    };
    use piste::viewer::input::Input;

    /// The input of the frame after each group of events, which come at these milliseconds.
    fn inputs(backend: Backend, groups: &[(u64, &[Event])]) -> Vec<Input> {
        let ((sender, events), mut devices) = (mpsc::channel(), Devices::default());
        let mut keyboard = Keyboard {
            events,
            backend,
            held: Vec::new(),
            shortcut_until: None,
            #[cfg(all(unix, not(target_os = "macos")))]
            x11: None,
        };
        let start = Instant::now();
        let frame = |&(time, given): &(u64, &[Event])| {
            given.iter().for_each(|event| sender.send(*event).unwrap());
            keyboard.poll(&mut devices, start + Duration::from_millis(time));
            devices.take()
        };
        groups.iter().map(frame).collect()
    }

    fn commands(backend: Backend, given: &[Event]) -> Vec<Command> {
        inputs(backend, &[(0, given)]).remove(0).commands
    }

    /// What minifb sends on macOS when any modifier changes: the state of each, in this order.
    fn modifiers(down: &[minifb::Key]) -> [Event; 8] {
        [LeftCtrl, RightCtrl, LeftShift, RightShift, LeftAlt, RightAlt, LeftSuper, RightSuper]
            .map(|key| Event::Key(key, down.contains(&key)))
    }

    #[test]
    fn a_character_joins_its_key_in_each_back_ends_order() {
        let (key, minus) = (Event::Key(minifb::Key::Slash, true), Event::Character('-'));
        assert_eq!(commands(Backend::Windows, &[key, minus]), [Command::LessBudget]);
        let events = [Event::Character('+'), minus, Event::Key(minifb::Key::Minus, true)];
        assert_eq!(commands(Backend::Wayland, &events), [Command::MoreBudget, Command::LessBudget]);
    }

    #[test]
    fn alt_f4_quits_on_windows_where_only_its_f4_arrives() {
        assert_eq!(commands(Backend::Windows, &[Event::Key(F4, true)]), [Command::Quit]);
        assert_eq!(commands(Backend::MacOs, &[Event::Key(F4, true)]), [Command::Tour]);
    }

    #[test]
    fn cmd_tab_releases_a_held_key_on_macos() {
        let w = &[Event::Key(W, true), Event::Character('w')][..];
        for cmd in [LeftSuper, RightSuper] {
            // W repeats under Cmd. Tab and both releases never arrive, and later W is pressed again.
            let cmd = modifiers(&[cmd]);
            let groups =
                [(0, w), (50, &cmd), (500, w), (900, w), (950, &[]), (5000, w), (5020, &[])];
            let forward = inputs(Backend::MacOs, &groups).into_iter().map(|it| it.movement[2]);
            assert_eq!(Vec::from_iter(forward), [1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 1.0]);
        }
        let groups = [(0, &modifiers(&[LeftSuper])[..]), (50, &modifiers(&[])), (100, w)];
        assert_eq!(inputs(Backend::MacOs, &groups)[2].movement[2], 1.0);
    }

    #[test]
    fn either_shift_stays_down_on_macos() {
        for shift in [LeftShift, RightShift] {
            let groups = [(0, &modifiers(&[shift])[..]), (20, &[]), (40, &modifiers(&[]))];
            let hurries = inputs(Backend::MacOs, &groups).into_iter().map(|it| it.hurry);
            assert_eq!(Vec::from_iter(hurries), [true, true, false]);
        }
    }
}
