//! Lets an error or a note speak of a setting without knowing who will read it.
//!
//! One option is `--max-samples` to a user of the program, `max_samples` in a scene file, and
//! `LoadOptions::max_samples` to a programmer. So a message is formatted with a [`Mention`] in it,
//! which writes itself as a marked placeholder, and a front end fills those in with [`spell`].
//! Marked text is still a `String`, so it can be wrapped in other messages on its way up.

#![warn(missing_docs)]

use std::fmt;

/// Unicode keeps these two noncharacters for a program's internal use.
const OPEN: char = '\u{FDD0}';
const CLOSE: char = '\u{FDD1}';

/// A setting that an error or a note speaks of, for a front end to spell in its own way.
///
/// ```
/// # mod piste { pub use piste_scene::*; }
/// fn for_a_terminal(error: &piste::Error) -> String {
///     error.spelled(piste::Mention::as_flag)
/// }
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mention<'a> {
    /// The type whose field it is, such as `LoadOptions`; or empty.
    pub owner: &'a str,
    /// The setting's name, with dashes between its words, as in `max-samples`.
    pub name: &'a str,
    /// The value that is suggested, as the command line would have it; or empty.
    pub value: &'a str,
}

/// A field of `LoadOptions`, named with dashes.
pub fn option(name: &str) -> Mention<'_> {
    Mention { owner: "LoadOptions", name, value: "" }
}

impl<'a> Mention<'a> {
    #[doc(hidden)]
    pub fn of(self, owner: &'a str) -> Self {
        Self { owner, ..self }
    }

    /// The placeholder for this setting with a value.
    #[doc(hidden)]
    pub fn set_to(self, value: impl fmt::Display) -> String {
        format!("{OPEN}{}|{}|{value}{CLOSE}", self.owner, self.name)
    }

    /// As on the command line: `--max-samples 512`.
    pub fn as_flag(self) -> String {
        match (self.name, self.value) {
            ("no-water", _) => "--water off".into(),
            (name, "") => format!("--{name}"),
            (name, value) => format!("--{name} {value}"),
        }
    }

    /// As in a scene file: `` `max_samples = 512` ``.
    pub fn as_key(self) -> String {
        match (self.name.replace('-', "_"), self.value) {
            _ if self.name == "no-water" => "`water = \"off\"`".into(),
            (key, "") => format!("`{key}`"),
            (key, number) if number.parse::<f64>().is_ok() => format!("`{key} = {number}`"),
            (key, word) => format!("`{key} = \"{word}\"`"),
        }
    }

    /// As in a program: `LoadOptions::max_samples = 512`.
    pub fn as_field(self) -> String {
        match (self.owner, self.name.replace('-', "_"), self.value) {
            ("", field, _) => field,
            (owner, field, "") => format!("{owner}::{field}"),
            (owner, field, value) => format!("{owner}::{field} = {value}"),
        }
    }
}

/// Writes the placeholder, which [`spell`] must fill in before anyone reads it.
#[doc(hidden)]
impl fmt::Display for Mention<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.set_to(self.value))
    }
}

/// Fills in each placeholder of a marked text.
pub fn spell<'a>(marked: &'a str, spelling: impl Fn(Mention<'a>) -> String) -> String {
    let fill = |piece: &'a str| {
        let (placeholder, rest) = piece.split_once(CLOSE)?;
        let [owner, name, value] = Vec::from_iter(placeholder.split('|')).try_into().ok()?;
        Some(spelling(Mention { owner, name, value }) + rest)
    };
    marked.split(OPEN).map(|piece| fill(piece).unwrap_or_else(|| piece.into())).collect()
}

#[test]
fn each_front_end_has_its_own_spelling() {
    let (most, up) = (option("max-samples"), option("up").set_to("z"));
    let marked = format!("--a|b.png: {most}, {up}, {}", option("no-water"));
    let said = |spelling| spell(&marked, spelling);
    assert_eq!(
        said(Mention::as_flag as fn(_) -> _),
        "--a|b.png: --max-samples, --up z, --water off"
    );
    assert_eq!(said(Mention::as_key), r#"--a|b.png: `max_samples`, `up = "z"`, `water = "off"`"#);
    assert_eq!(
        said(Mention::as_field),
        "--a|b.png: LoadOptions::max_samples, LoadOptions::up = z, LoadOptions::no_water"
    );
}
