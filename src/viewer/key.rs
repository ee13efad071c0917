//! Identifies keys by physical position, whatever the layout prints on them.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    /// The key that types this character, unshifted, on a US keyboard.
    Place(char),
    Function(u8),
    Up,
    Down,
    Left,
    Right,
    Home,
    End,
    PageUp,
    PageDown,
    Shift,
    Escape,
    Tab,
    Enter,
    Backspace,
}

impl Key {
    /// From a W3C `KeyboardEvent.code`, or from the name of a minifb key, which is nearly the same.
    pub fn named(name: &str) -> Option<Self> {
        let prefixes = ["Key", "Digit", "Arrow", "Numpad", "NumPad"];
        let name = prefixes.iter().find_map(|prefix| name.strip_prefix(prefix)).unwrap_or(name);
        Some(match name {
            _ if name.len() == 1 => Self::Place(name.chars().next()?.to_ascii_lowercase()),
            "Space" => Self::Place(' '),
            "Minus" | "Subtract" => Self::Place('-'),
            "Equal" | "Add" | "Plus" => Self::Place('='),
            "BracketLeft" | "LeftBracket" => Self::Place('['),
            "BracketRight" | "RightBracket" => Self::Place(']'),
            "Semicolon" => Self::Place(';'),
            "Quote" | "Apostrophe" => Self::Place('\''),
            "Backquote" => Self::Place('`'),
            "Backslash" => Self::Place('\\'),
            "Comma" => Self::Place(','),
            "Period" => Self::Place('.'),
            "Slash" => Self::Place('/'),
            "Up" => Self::Up,
            "Down" => Self::Down,
            "Left" => Self::Left,
            "Right" => Self::Right,
            "Home" => Self::Home,
            "End" => Self::End,
            "PageUp" => Self::PageUp,
            "PageDown" => Self::PageDown,
            "ShiftLeft" | "ShiftRight" | "LeftShift" | "RightShift" => Self::Shift,
            "Escape" => Self::Escape,
            "Tab" => Self::Tab,
            "Enter" => Self::Enter,
            "Backspace" => Self::Backspace,
            _ => Self::Function(name.strip_prefix('F')?.parse().ok()?),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn browsers_and_minifb_name_the_same_keys() {
        for (names, key) in [
            (["KeyF", "F"], Some(Key::Place('f'))),
            (["Digit7", "Key7"], Some(Key::Place('7'))),
            (["NumpadAdd", "NumPadPlus"], Some(Key::Place('='))),
            (["ArrowLeft", "Left"], Some(Key::Left)),
            (["F12", "F12"], Some(Key::Function(12))),
            (["AltLeft", "LeftAlt"], None),
        ] {
            assert_eq!(names.map(Key::named), [key; 2]);
        }
    }
}
