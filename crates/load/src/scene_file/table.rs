//! Walks a TOML document, and names the line and the key of whatever is wrong in it.
//!
//! Keys match in any case, with `-` or `_`, and in either spelling of "colour".

use glam::DVec3;
use piste_formats::{beside, text};
use piste_scene::{Error, Result};
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// The text that values come from.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub path: &'a Path,
    pub text: &'a str,
}

impl<'a> Source<'a> {
    pub fn parse(self) -> Result<Spanned<DeValue<'a>>> {
        let table = DeTable::parse(self.text).map_err(|fault| {
            let at = fault.span().map_or(0, |span| span.start);
            let cause = fault.message().replace('\n', "; ");
            self.error(at, format!("{cause}{}", self.hint(at, &cause)))
        })?;
        Ok(Spanned::new(table.span(), DeValue::Table(table.into_inner())))
    }

    /// The usual reasons why a line that looks right is not TOML.
    fn hint(self, at: usize, cause: &str) -> &'static str {
        let line = self.text.lines().nth(self.line(at) - 1).unwrap_or_default();
        let comma = |three: &[u8]| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']);
        if line.contains('\\') && cause.contains("escape") || cause.contains("unicode") {
            "; write a path with / or between 'single quotes'"
        } else if line.contains(['“', '”', '‘', '’']) {
            "; these quotation marks are typeset ones, where TOML needs \" or '"
        } else if line.contains("..") && !line.contains(['"', '\'']) {
            "; write a range as [low, high]"
        } else if line.as_bytes().windows(3).any(comma) && !line.contains('[') {
            "; write a number with a decimal point, and a list between [ ]"
        } else {
            ""
        }
    }

    fn line(self, at: usize) -> usize {
        1 + self.text.bytes().take(at).filter(|&byte| byte == b'\n').count()
    }

    fn error(self, at: usize, cause: impl Display) -> Error {
        text::error_at(self.path, self.line(at), cause)
    }
}

/// A value, and the key that it stands under.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    pub source: Source<'a>,
    pub key: &'a str,
    pub value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Value<'a> {
    pub fn error(self, cause: impl Display) -> Error {
        self.source.error(self.value.span().start, cause)
    }

    pub fn line(self) -> usize {
        self.source.line(self.value.span().start)
    }

    /// `what` reads as in "must be a number".
    pub fn must_be(self, what: impl Display) -> Error {
        self.error(format!("`{}` must be {what}", self.key))
    }

    /// With no limit on magnitude, since a no-data value may be as large as `f32::MAX`.
    pub fn any_number(self) -> Result<f64> {
        let number = match self.value.get_ref() {
            DeValue::Float(float) => float.as_str().parse().ok(),
            DeValue::Integer(integer) => {
                i128::from_str_radix(integer.as_str(), integer.radix()).ok().map(|n| n as f64)
            }
            _ => None,
        };
        number.ok_or_else(|| self.must_be("a number, with no quotes"))
    }

    pub fn number(self) -> Result<f64> {
        let number = self.any_number()?;
        match crate::options::in_reach(number) {
            true => Ok(number),
            false => Err(self.must_be("a number from -1e12 to 1e12")),
        }
    }

    pub fn within(self, range: RangeInclusive<f64>) -> Result<f64> {
        let number = Some(self.number()?).filter(|number| range.contains(number));
        number.ok_or_else(|| self.must_be(format!("from {} to {}", range.start(), range.end())))
    }

    pub fn whole(self) -> Result<u32> {
        let number = self.within(0.0..=u32::MAX.into())?;
        if number.fract() == 0.0 { Ok(number as u32) } else { Err(self.must_be("a whole number")) }
    }

    pub fn switch(self) -> Result<bool> {
        match self.value.get_ref() {
            DeValue::Boolean(on) => Ok(*on),
            DeValue::String(word) if word.eq_ignore_ascii_case("on") => Ok(true),
            DeValue::String(word) if word.eq_ignore_ascii_case("off") => Ok(false),
            _ => Err(self.must_be("true or false")),
        }
    }

    pub fn text(self) -> Result<&'a str> {
        self.value.get_ref().as_str().ok_or_else(|| self.must_be("text between quotes"))
    }

    /// A word that the command line would take too.
    pub fn parsed<T: std::str::FromStr<Err = Error>>(self) -> Result<T> {
        self.text()?.trim().to_lowercase().parse().map_err(|cause| self.error(cause))
    }

    /// A path from the scene file's folder, written with either slash.
    pub fn path(self) -> Result<PathBuf> {
        let written = self.text()?;
        if written.is_empty() || written.contains(char::is_control) {
            return Err(self.must_be("a path, written with / or between 'single quotes'"));
        }
        let found = beside::find(self.source.path.parent().unwrap_or(Path::new("")), written);
        Ok(found.unwrap_or_else(|| self.source.path.with_file_name(written.replace('\\', "/"))))
    }

    /// The items of a list. Any other value counts as a list of one.
    pub fn items(self) -> Vec<Self> {
        match self.value.get_ref() {
            DeValue::Array(items) => items.iter().map(|value| Self { value, ..self }).collect(),
            _ => vec![self],
        }
    }

    pub fn is_list(self) -> bool {
        self.value.get_ref().is_array()
    }

    pub fn list<T>(self, item: impl Fn(Self) -> Result<T>) -> Result<Vec<T>> {
        self.items().into_iter().map(item).collect()
    }

    /// Exactly so many items; `shape` shows them, as in `[x, y, z]`.
    pub fn array<T, const N: usize>(
        self,
        shape: &str,
        item: impl Fn(Self) -> Result<T>,
    ) -> Result<[T; N]> {
        let items = if self.is_list() { self.list(item)? } else { Vec::new() };
        items.try_into().map_err(|_| self.must_be(shape))
    }

    /// Two items, or one that stands for both.
    pub fn pair<T: Copy>(self, shape: &str, item: impl Fn(Self) -> Result<T>) -> Result<[T; 2]> {
        if self.is_list() { self.array(shape, item) } else { Ok([item(self)?; 2]) }
    }

    /// `[low, high]`.
    pub fn range(self) -> Result<[f64; 2]> {
        let [low, high] = self.array("[low, high]", Self::number)?;
        if low < high { Ok([low, high]) } else { Err(self.must_be("[low, high], low first")) }
    }

    pub fn point(self) -> Result<DVec3> {
        self.array("[x, y, z]", Self::number).map(DVec3::from)
    }

    /// `"#rrggbb"`, or three numbers from 0 to 255.
    pub fn colour(self) -> Result<[u8; 3]> {
        const SHAPE: &str = "\"#rrggbb\", or three whole numbers from 0 to 255";
        let Some(text) = self.value.get_ref().as_str() else {
            let byte = |item: Self| item.whole().ok()?.try_into().ok();
            return self.array(SHAPE, |item| byte(item).ok_or_else(|| self.must_be(SHAPE)));
        };
        let digits = text.trim().trim_start_matches('#');
        let hex = digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
        let packed = u32::from_str_radix(digits, 16).ok().filter(|_| hex);
        let [_, red, green, blue] = packed.ok_or_else(|| self.must_be(SHAPE))?.to_be_bytes();
        Ok([red, green, blue])
    }

    /// The value as a table that has none but these keys.
    pub fn table(self, keys: &[&'static str]) -> Result<Table<'a>> {
        let entries = self.value.get_ref().as_table();
        let entries =
            entries.ok_or_else(|| self.must_be(format!("a table of {}", keys.join(", "))))?;
        let mut entries: Vec<_> = entries.iter().collect();
        entries.sort_by_key(|(key, _)| key.span().start);
        let mut table = Table { whole: self, entries: Vec::new() };
        for (written, value) in entries {
            let fault = |cause: String| self.source.error(written.span().start, cause);
            let name =
                written.get_ref().to_lowercase().replace('-', "_").replace("color", "colour");
            let Some(&key) = keys.iter().find(|key| **key == name) else {
                return Err(fault(self.unknown(written.get_ref(), &name, keys)));
            };
            if table.get(key).is_some() {
                return Err(fault(format!("`{key}` is given twice")));
            }
            table.entries.push(Self { source: self.source, key, value });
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

/// A table whose keys are all known.
pub struct Table<'a> {
    pub whole: Value<'a>,
    entries: Vec<Value<'a>>,
}

impl<'a> Table<'a> {
    pub fn get(&self, key: &str) -> Option<Value<'a>> {
        self.entries.iter().copied().find(|entry| entry.key == key)
    }

    pub fn read<T>(&self, key: &str, read: impl Fn(Value<'a>) -> Result<T>) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// Overwrites `target` if the key is there.
    pub fn set<T>(
        &self,
        key: &str,
        target: &mut T,
        read: impl Fn(Value<'a>) -> Result<T>,
    ) -> Result<()> {
        if let Some(value) = self.get(key) {
            *target = read(value)?;
        }
        Ok(())
    }

    pub fn require(&self, key: &str) -> Result<Value<'a>> {
        let missing = || self.whole.error(format!("`{}` needs `{key}`", self.whole.key));
        self.get(key).ok_or_else(missing)
    }

    /// Adds to an error the line number of the key that it concerns.
    pub fn locate(&self, error: Error) -> Error {
        let key = match &error {
            Error::Setting { name, .. } => name.replace('-', "_"),
            Error::Io { path, .. } | Error::File { path, .. } => {
                let texture = self.get("texture").and_then(|texture| texture.path().ok());
                if texture.as_ref() == Some(path) { "texture" } else { "file" }.into()
            }
            _ => return error,
        };
        let value = self.get(&key).or_else(|| self.get(key.strip_prefix("lod_")?));
        value.unwrap_or(self.whole).error(&error).caused_by(error)
    }
}
