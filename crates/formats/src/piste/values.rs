//! Numbers, lists and choices as bytes: little-endian, with no padding.
//!
//! A list grows only as its items are read, so a corrupt count cannot force a large allocation.

use super::container::{ContainerWriter, Sections};
use glam::{DQuat, DVec2, DVec3, Vec2, Vec3};

/// The error says what is wrong, and its caller says where.
pub type Parsed<T = ()> = Result<T, String>;

/// No number in a scene is larger, so products of a few stay finite.
const LARGEST: f64 = 1e16;

/// A value with a fixed layout in the file.
pub trait Stored: Sized {
    fn put(&self, out: &mut Vec<u8>);
    /// Reads one from the front of `rest`.
    fn take(rest: &mut &[u8]) -> Parsed<Self>;
}

pub fn require(holds: bool, fault: &str) -> Parsed {
    if holds { Ok(()) } else { Err(fault.into()) }
}

pub fn bytes<'a>(rest: &mut &'a [u8], count: usize) -> Parsed<&'a [u8]> {
    rest.split_off(..count).ok_or_else(|| "it ends too soon".into())
}

macro_rules! numbers {
    ($($number:ty)* => $is_sane:expr) => {$(
        impl Stored for $number {
            fn put(&self, out: &mut Vec<u8>) {
                out.extend(self.to_le_bytes());
            }

            fn take(rest: &mut &[u8]) -> Parsed<Self> {
                let number = Self::from_le_bytes(bytes(rest, size_of::<Self>())?.as_chunks().0[0]);
                require($is_sane(number as f64), "a number is out of range").map(|()| number)
            }
        }
    )*};
}

numbers!(u8 u16 u32 u64 => |_| true);
numbers!(f32 f64 => |number: f64| number.abs() <= LARGEST);

/// Stores a type as a simpler one.
macro_rules! stored_as {
    ($own:ty => $simple:ty, $simplify:expr, $restore:expr) => {
        impl Stored for $own {
            fn put(&self, out: &mut Vec<u8>) {
                let simplify: fn(&Self) -> $simple = $simplify;
                simplify(self).put(out);
            }

            fn take(rest: &mut &[u8]) -> Parsed<Self> {
                let restore: fn($simple) -> Parsed<Self> = $restore;
                restore(Stored::take(rest)?)
            }
        }
    };
}

/// Stores one of a few values as a byte. A `#[non_exhaustive]` type ends with `else _`.
macro_rules! choice {
    ($own:ty { $($code:literal => $($value:ident)::+),* } $(else $other:pat)?) => {
        stored_as!($own => u8, |own| match *own {
            $($($value)::+ => $code,)*
            $($other => unreachable!("{own:?} has no code in the file"),)?
        }, |code| match code {
            $($code => Ok($($value)::+),)*
            _ => Err(format!("{code} is not one of the choices")),
        });
    };
}

/// Stores these fields, of these types, in this order. Every other field must be listed with the
/// value that it is read as, so a change to the struct cannot pass unseen into the format.
///
/// Only its own crate can list every field of a `#[non_exhaustive]` struct. Such a one ends with
/// `..`, and its other fields are read as their defaults.
macro_rules! record {
    ($own:ident { $($field:ident: $kind:ty),* $(,)? } ..) => {
        impl Stored for $own {
            fn put(&self, out: &mut Vec<u8>) {
                $(<$kind>::put(&self.$field, out);)*
            }

            fn take(rest: &mut &[u8]) -> Parsed<Self> {
                let mut record = Self::default();
                $(record.$field = <$kind as Stored>::take(rest)?;)*
                Ok(record)
            }
        }
    };
    ($own:ident { $($field:ident: $kind:ty),* $(,)? } $($unstored:ident = $value:expr),* $(,)?) => {
        impl Stored for $own {
            fn put(&self, out: &mut Vec<u8>) {
                $(<$kind>::put(&self.$field, out);)*
            }

            fn take(rest: &mut &[u8]) -> Parsed<Self> {
                Ok(Self { $($field: <$kind as Stored>::take(rest)?,)* $($unstored: $value,)* })
            }
        }
    };
}

pub(super) use {choice, record, stored_as};

stored_as!(usize => u64, |&size| size as u64, |size| {
    size.try_into().map_err(|_| "a size is too large".into())
});
stored_as!(bool => u8, |&flag| flag.into(), |flag| {
    require(flag < 2, "a flag is neither 0 nor 1").map(|()| flag == 1)
});
stored_as!(String => Vec<u8>, |text| text.clone().into(), |text| {
    String::from_utf8(text).map_err(|_| "text is not UTF-8".into())
});
stored_as!(Vec2 => [f32; 2], Vec2::to_array, |parts| Ok(parts.into()));
stored_as!(Vec3 => [f32; 3], Vec3::to_array, |parts| Ok(parts.into()));
stored_as!(DVec2 => [f64; 2], DVec2::to_array, |parts| Ok(parts.into()));
stored_as!(DVec3 => [f64; 3], DVec3::to_array, |parts| Ok(parts.into()));
stored_as!(DQuat => [f64; 4], |turn| turn.to_array(), |parts| Ok(DQuat::from_array(parts)));

impl<T: Stored, const N: usize> Stored for [T; N] {
    fn put(&self, out: &mut Vec<u8>) {
        self.iter().for_each(|item| item.put(out));
    }

    fn take(rest: &mut &[u8]) -> Parsed<Self> {
        let items = (0..N).map(|_| T::take(rest)).collect::<Parsed<Vec<_>>>()?;
        items.try_into().map_err(|_| "an array is short".into())
    }
}

impl<T: Stored> Stored for Vec<T> {
    fn put(&self, out: &mut Vec<u8>) {
        (self.len() as u32).put(out);
        self.iter().for_each(|item| item.put(out));
    }

    fn take(rest: &mut &[u8]) -> Parsed<Self> {
        (0..u32::take(rest)?).map(|_| T::take(rest)).collect()
    }
}

impl<T: Stored> Stored for Option<T> {
    fn put(&self, out: &mut Vec<u8>) {
        self.is_some().put(out);
        self.iter().for_each(|value| value.put(out));
    }

    fn take(rest: &mut &[u8]) -> Parsed<Self> {
        bool::take(rest)?.then(|| T::take(rest)).transpose()
    }
}

/// Writes a value for each of some things, unless all are the default.
pub fn add_if_any<T: Stored + Default + PartialEq>(
    file: &mut ContainerWriter,
    tag: &str,
    values: impl Iterator<Item = T> + Clone,
) {
    if values.clone().any(|value| value != T::default()) {
        file.add(tag, &Vec::from_iter(values));
    }
}

/// Hands each value of such a section to its thing, if the file has the section.
pub fn set_each<'a, T: 'a, V: Stored>(
    file: &mut Sections,
    tag: &str,
    items: impl Iterator<Item = &'a mut T>,
    set: impl Fn(&mut T, V),
) -> Parsed {
    if let Some(values) = file.take_optional::<Vec<V>>(tag)? {
        let items = Vec::from_iter(items);
        require(values.len() == items.len(), &format!("section {tag} is not for this scene"))?;
        items.into_iter().zip(values).for_each(|(item, value)| set(item, value));
    }
    Ok(())
}
