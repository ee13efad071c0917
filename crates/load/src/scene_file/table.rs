//! Matches a TOML table's keys with the known ones, and suggests the nearest for any other.
//!
//! Keys match in any case, with `-` or `_`, and in either spelling of "colour".

use super::Value;
use crate::LoadOptions;
use crate::options::Definition;
use crate::origin::Origin;
use piste_scene::{Error, Result};

/// Reads a table that may have only the listed keys, and those after `and`, which the caller reads.
/// It runs the arm of each key that is present, in order, and gives the [`Table`] or returns the
/// first error.
macro_rules! keys {
    ($table:expr, $(and $others:expr,)? |$value:ident| { $($key:literal => $read:expr,)* }) => {{
        let known = [$($key),*].into_iter()$(.chain($others))?;
        let table = $table.table(&Vec::from_iter(known))?;
        $(if let Some($value) = table.get($key) {
            $read;
        })*
        table
    }};
}

pub(super) use keys;

/// The keys of those options that have one.
pub fn keyed<T: 'static>(
    options: impl IntoIterator<Item = &'static Definition<T>>,
) -> Vec<&'static str> {
    options.into_iter().filter_map(|option| Some(option.key?.0)).collect()
}

/// A table whose keys are all known.
pub struct Table<'a> {
    pub whole: Value<'a>,
    entries: Vec<Value<'a>>,
}

impl<'a> Table<'a> {
    pub fn get(&self, key: &str) -> Option<Value<'a>> {
        self.entries.iter().copied().find(|entry| entry.key == key)
    }

    pub fn require(&self, key: &str) -> Result<Value<'a>> {
        let missing = || self.whole.error(format!("`{}` needs `{key}`", self.whole.key));
        self.get(key).ok_or_else(missing)
    }

    /// Sets each of `options` whose key is in this table.
    pub fn read<T: 'static>(
        &self,
        options: impl IntoIterator<Item = &'static Definition<T>>,
        into: &mut T,
    ) -> Result<()> {
        for option in options {
            let Some((key, read)) = option.key else { continue };
            let Some(value) = self.get(key) else { continue };
            read(into, value)?;
            (option.fault)(into).map_or(Ok(()), |it| Err(value.error(format!("`{key}` {it}"))))?;
        }
        Ok(())
    }

    pub fn origin(&self) -> Origin {
        let keys = self.entries.iter().map(|entry| (entry.key, entry.line())).collect();
        Origin::Table { file: self.whole.document.path.into(), line: self.whole.line(), keys }
    }

    /// Gives a setting's error the line and the name of its key.
    pub fn locate(&self, error: Error) -> Error {
        self.origin().locate(error, None, &LoadOptions::default())
    }
}

impl<'a> Value<'a> {
    /// The value as a table that has none but these keys.
    pub fn table(self, keys: &[&'static str]) -> Result<Table<'a>> {
        let entries = self.value.get_ref().as_table();
        let entries =
            entries.ok_or_else(|| self.must_be(format!("a table of {}", keys.join(", "))))?;
        let mut entries: Vec<_> = entries.iter().collect();
        entries.sort_by_key(|(key, _)| key.span().start);
        let mut table = Table { whole: self, entries: Vec::new() };
        for (written, value) in entries {
            let fault = |cause: String| self.document.error(written.span().start, cause);
            let name =
                written.get_ref().to_lowercase().replace('-', "_").replace("color", "colour");
            let Some(&key) = keys.iter().find(|key| **key == name) else {
                return Err(fault(self.unknown(written.get_ref(), &name, keys)));
            };
            if table.get(key).is_some() {
                return Err(fault(format!("`{key}` is given twice")));
            }
            table.entries.push(Self { key, value, ..self });
        }
        Ok(table)
    }

    fn unknown(self, written: &str, name: &str, keys: &[&str]) -> String {
        let shown: String = written.chars().take(40).flat_map(char::escape_debug).collect();
        // TOML gives a key to the last table above it, however far below that it is written.
        if ["version", "seed", "water"].contains(&name) {
            return format!("`{name}` belongs at the top of the file, above every [table]");
        }
        let name: String = name.chars().take(40).collect();
        let likeness = |key: &&&str| {
            strsim::jaro_winkler(key, &name) + strsim::normalized_damerau_levenshtein(key, &name)
        };
        let nearest = keys.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
        let place = if self.key.is_empty() { String::new() } else { format!(" in `{}`", self.key) };
        match nearest {
            Some(key) if likeness(&key) > 1.2 => {
                format!("unknown key `{shown}`{place}; did you mean `{key}`?")
            }
            _ => {
                let (nearest, all) = (nearest.unwrap_or(&""), keys.join(", "));
                format!("unknown key `{shown}`{place}; the nearest is `{nearest}` (known: {all})")
            }
        }
    }
}
