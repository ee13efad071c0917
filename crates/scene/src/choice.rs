//! Names the values of an enum setting, once for the command line, scene files and notices.

use crate::{Error, Result};

/// A setting's type that has a few named values.
pub trait Choice: Copy + PartialEq + 'static {
    const NAMES: &[(&str, Self)];

    fn name(self) -> &'static str {
        Self::NAMES.iter().find(|(_, value)| *value == self).map_or("", |(name, _)| name)
    }

    /// The value that `word` names, in any case and either spelling of "grey".
    fn named(word: &str, setting: &'static str) -> Result<Self> {
        let wanted = word.trim().to_lowercase().replace("gray", "grey");
        let found = Self::NAMES.iter().find(|(name, _)| *name == wanted);
        found.map(|(_, value)| *value).ok_or_else(|| {
            let names = Vec::from_iter(Self::NAMES.iter().map(|(name, _)| *name)).join(", ");
            Error::setting(setting, format!("`{}` is not one of {names}", word.escape_debug()))
        })
    }
}

impl Choice for bool {
    const NAMES: &[(&str, Self)] = &[("on", true), ("off", false)];
}

/// Implements [`Choice`], `Display` and `FromStr` for an enum. Errors name it as `$setting`.
#[macro_export]
macro_rules! choice {
    ($kind:ty, $setting:literal: $($variant:ident $name:literal),+) => {
        impl $crate::Choice for $kind {
            const NAMES: &[(&str, Self)] = &[$(($name, Self::$variant)),+];
        }

        impl std::fmt::Display for $kind {
            fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
                formatter.write_str($crate::Choice::name(*self))
            }
        }

        impl std::str::FromStr for $kind {
            type Err = $crate::Error;

            fn from_str(word: &str) -> $crate::Result<Self> {
                $crate::Choice::named(word, $setting)
            }
        }
    };
}
