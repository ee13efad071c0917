//! Turns a list of options into a struct, and into the table from which the command line and the
//! reader of scene files learn of them.

use super::words::Word;
use piste_scene::mention::option;
use piste_scene::{Error, Result};
use std::ffi::OsStr;

/// One option of the struct `T`, as a front end sees it.
pub struct Definition<T> {
    /// Its flag, without the leading dashes. Messages and `Loader::used` call it this.
    pub name: &'static str,
    /// What stands for its value in the help.
    pub value_name: &'static str,
    /// Its heading in the help, or its table in a scene file.
    pub group: &'static str,
    /// Whether it is a list that a repeated flag adds to.
    pub repeats: bool,
    pub(crate) doc: &'static [&'static str],
    pub(crate) applies_to: &'static str,
    pub(crate) is_set: fn(&T) -> bool,
    /// Checks its value, and returns what the value must be if it is invalid.
    pub(crate) fault: fn(&T) -> Option<&'static str>,
    pub(crate) read_flag: fn(&mut T, Word) -> Result<(), String>,
    #[cfg(feature = "scene-files")]
    pub(crate) key: Option<Key<T>>,
}

/// An option's name in a scene file, and the reader of its value there.
#[cfg(feature = "scene-files")]
pub(crate) type Key<T> = (&'static str, fn(&mut T, crate::scene_file::Value) -> Result<()>);

impl<T> Definition<T> {
    /// The first paragraph of its doc.
    pub fn help(&self) -> String {
        let lines = self.doc.iter().copied().take_while(|line| !line.is_empty());
        String::from_iter(lines).trim().trim_end_matches('.').into()
    }

    /// Sets it from the word that follows its flag.
    pub fn set(&self, options: &mut T, word: &OsStr) -> Result<(), String> {
        (self.read_flag)(options, Word::new(word))
    }
}

/// A struct that [`options!`] defined.
pub trait Options: Clone + Default + Send + Sync + 'static {
    const NAME: &str;
    const ALL: &[Definition<Self>];

    /// These options, with `fallback`'s wherever they have none.
    fn or(self, fallback: Self) -> Self;

    /// The options that are set.
    fn given(&self) -> impl Iterator<Item = &'static Definition<Self>> {
        Self::ALL.iter().filter(|it| (it.is_set)(self))
    }

    fn has(&self, name: &str) -> bool {
        self.given().any(|it| it.name == name)
    }

    /// Refuses values that cannot work, and names the first.
    fn check_each(&self) -> Result<()> {
        let found = Self::ALL.iter().find_map(|it| Some((option(it.name), (it.fault)(self)?)));
        found.map_or(Ok(()), |(setting, cause)| Err(Error::field(setting.of(Self::NAME), cause)))
    }
}

/// The type of an option's field: it holds one value at most, or any number of them.
pub trait Slot: Sized {
    type Value;
    const REPEATS: bool;
    fn put(&mut self, value: Self::Value);
}

impl<T> Slot for Option<T> {
    type Value = T;
    const REPEATS: bool = false;

    fn put(&mut self, value: T) {
        *self = Some(value);
    }
}

impl<T> Slot for Vec<T> {
    type Value = T;
    const REPEATS: bool = true;

    fn put(&mut self, value: T) {
        self.push(value);
    }
}

/// Defines a struct of options, in groups. After its field and its name, an option may have:
///
/// - `for`, which ends the note that it was ignored;
/// - `flag`, with its value's name and a parser from [`words`](super::words);
/// - `off`, a second field that the word `off` sets;
/// - `key`, with a reader from `scene_file::Value`, after the key's name if it is not the field's;
/// - `check`, with a test of its value and the complaint.
macro_rules! options {
    (@first $given:expr $(, $otherwise:expr)?) => { $given };
    ($(#[$attribute:meta])* $owner:ident: $($group:literal {$(
        $(#[doc = $doc:literal])+
        $field:ident: $kind:ty = $name:literal
        $(, for $applies_to:expr)?
        $(, flag($value_name:expr, $read_flag:path))?
        $(, off($(#[$off_doc:meta])+ $off:ident))?
        $(, key($($key:literal,)? $read_key:path))?
        $(, check($holds:expr, $cause:literal))?;
    )*})*) => {
        $(#[$attribute])*
        #[derive(Clone, Debug, Default, PartialEq)]
        #[non_exhaustive]
        pub struct $owner {
            $($($(#[doc = $doc])+ pub $field: $kind, $($(#[$off_doc])+ pub $off: bool,)?)*)*
        }

        #[allow(unused_variables, unused_imports, reason = "not every option has every part")]
        const _: () = {
            use $crate::options::{Definition, Options, definition::Slot};

            impl Options for $owner {
                const NAME: &str = stringify!($owner);
                const ALL: &[Definition<Self>] = &[$($(Definition {
                    name: $name,
                    value_name: options!(@first $($value_name,)? ""),
                    group: $group,
                    repeats: <$kind>::REPEATS,
                    doc: &[$($doc),+],
                    applies_to: options!(@first $($applies_to,)? ""),
                    is_set: |it| !it.$field.as_slice().is_empty() $(|| it.$off)?,
                    fault: |it| None
                        $(.or((it.$off && it.$field.is_some()).then_some("cannot be both set and off")))?
                        $(.or((!it.$field.iter().all($holds)).then_some($cause)))?,
                    read_flag: |it, word| {
                        $(if word.eq_ignore_ascii_case("off") {
                            it.$off = true;
                            return Ok(());
                        })?
                        $(it.$field.put($read_flag(&word)?);)?
                        Ok(())
                    },
                    #[cfg(feature = "scene-files")]
                    key: options!(@first $(Some((
                        options!(@first $($key,)? stringify!($field)),
                        |it, value| $read_key(value).map(|value| it.$field.put(value)),
                    )),)? None),
                },)*)*];

                fn or(mut self, fallback: Self) -> Self {
                    $($(if <$kind>::REPEATS || !self.has($name) {
                        fallback.$field.into_iter().for_each(|value| self.$field.put(value));
                        $(self.$off = fallback.$off;)?
                    })*)*
                    self
                }
            }
        };
    };
}

pub(crate) use options;
