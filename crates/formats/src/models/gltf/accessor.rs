//! Reads an accessor's elements: of any component type, interleaved, normalised or sparse.
//!
//! Elements are read in place, so a count that a file declares allocates nothing.

use super::document::Document;
use glam::{DMat4, DVec4};
use gltf::json::accessor::{ComponentType, sparse::Sparse};
use gltf::json::validation::Checked;
use std::ops::RangeInclusive;

pub struct Accessor<'a> {
    pub count: usize,
    /// Components in an element.
    pub width: usize,
    /// Whether whole numbers stand for shares of their type's range.
    pub normalised: bool,
    kind: ComponentType,
    /// The bytes and their stride. Without them every element is zero.
    dense: Option<(&'a [u8], usize)>,
    /// The elements that are replaced, rising, and their bytes.
    sparse: (Vec<usize>, &'a [u8]),
}

impl<'a> Accessor<'a> {
    /// Opens an accessor, whose count of components must be within `widths`.
    pub fn new(
        document: &'a Document,
        index: usize,
        widths: RangeInclusive<usize>,
    ) -> Result<Self, String> {
        Self::checked(document, index, widths).map_err(|cause| format!("accessor {index}: {cause}"))
    }

    fn checked(
        document: &'a Document,
        index: usize,
        widths: RangeInclusive<usize>,
    ) -> Result<Self, String> {
        let record = document.root.accessors.get(index).ok_or("the index is out of range")?;
        let (Checked::Valid(kind), Checked::Valid(shape)) = (&record.component_type, &record.type_)
        else {
            return Err("its `type` or `componentType` is unknown".into());
        };
        let (kind, width) = (kind.0, shape.multiplicity());
        if !widths.contains(&width) {
            return Err(format!("it has {width} components where {} are needed", widths.start()));
        }
        let (count, size) =
            (usize::try_from(record.count.0).unwrap_or(usize::MAX), kind.size() * width);
        let mut accessor = Self {
            count,
            width,
            normalised: record.normalized,
            kind,
            dense: None,
            sparse: (vec![], &[]),
        };
        if let Some(view) = record.buffer_view {
            let bytes = document.view(view, record.byte_offset.unwrap_or_default().0)?;
            let stride = document.root.buffer_views[view.value()].byte_stride.map(|it| it.0);
            let stride = stride.filter(|&stride| stride > 0).unwrap_or(size);
            if stride < size {
                return Err(format!(
                    "its elements of {size} bytes overlap at a stride of {stride}"
                ));
            }
            if count > 0 && (count - 1).saturating_mul(stride).saturating_add(size) > bytes.len() {
                return Err(format!("its {count} elements run past the end of buffer view {view}"));
            }
            accessor.dense = Some((bytes, stride));
        }
        if let Some(sparse) = &record.sparse {
            accessor.sparse = accessor.replacements(document, sparse)?;
        }
        Ok(accessor)
    }

    fn replacements(
        &self,
        document: &'a Document,
        Sparse { count, indices, values, .. }: &Sparse,
    ) -> Result<(Vec<usize>, &'a [u8]), String> {
        let Checked::Valid(kind) = &indices.component_type else {
            return Err("its sparse indices have an unknown `componentType`".into());
        };
        let places = document.view(indices.buffer_view, indices.byte_offset.0)?;
        let values = document.view(values.buffer_view, values.byte_offset.0)?;
        let room =
            (places.len() / kind.0.size()).min(values.len() / (self.kind.size() * self.width));
        if count.0 > room as u64 {
            return Err("its sparse elements run past the end of their buffer view".into());
        }
        let places = places.chunks_exact(kind.0.size()).take(count.0 as usize);
        let places = Vec::from_iter(places.map(|bytes| component(kind.0, bytes).0 as usize));
        match places.is_sorted() && places.last().is_none_or(|&last| last < self.count) {
            true => Ok((places, values)),
            false => Err("a sparse index is out of range or out of order".into()),
        }
    }

    /// Fills `out` with an element's first components. `index` is below the count.
    #[inline]
    fn read(&self, index: usize, out: &mut [f64]) {
        let (size, (places, values)) = (self.kind.size(), &self.sparse);
        let bytes = match (places.binary_search(&index), self.dense) {
            (Ok(at), _) => &values[at * size * self.width..],
            (_, Some((bytes, stride))) => &bytes[index * stride..],
            _ => &[0; 64],
        };
        for (at, out) in out.iter_mut().take(self.width).enumerate() {
            *out = match component(self.kind, &bytes[at * size..]) {
                (value, Some(full)) if self.normalised => (value / full).max(-1.0),
                (value, _) => value,
            };
        }
    }

    /// An element. Components that it lacks are 0, but the fourth is 1.
    #[inline]
    pub fn get(&self, index: usize) -> DVec4 {
        let mut element = DVec4::W.to_array();
        self.read(index, &mut element);
        element.into()
    }

    /// An element that is added to another. Every component that it lacks is 0.
    pub fn shift(&self, index: usize) -> DVec4 {
        let mut element = [0.0; 4];
        self.read(index, &mut element);
        element.into()
    }

    /// The quantisation step between neighbouring values; `None` for floats.
    pub fn step(&self) -> Option<f64> {
        component(self.kind, &[0; 4]).1.map(|full| if self.normalised { full.recip() } else { 1.0 })
    }

    pub fn matrix(&self, index: usize) -> DMat4 {
        let mut columns = [0.0; 16];
        self.read(index, &mut columns);
        DMat4::from_cols_array(&columns)
    }
}

/// The number at the start of `bytes`, and the greatest of its type if that is whole.
#[inline]
fn component(kind: ComponentType, bytes: &[u8]) -> (f64, Option<f64>) {
    let (two, four) = (|| [bytes[0], bytes[1]], || [bytes[0], bytes[1], bytes[2], bytes[3]]);
    match kind {
        ComponentType::I8 => (bytes[0].cast_signed().into(), Some(i8::MAX.into())),
        ComponentType::U8 => (bytes[0].into(), Some(u8::MAX.into())),
        ComponentType::I16 => (i16::from_le_bytes(two()).into(), Some(i16::MAX.into())),
        ComponentType::U16 => (u16::from_le_bytes(two()).into(), Some(u16::MAX.into())),
        ComponentType::U32 => (u32::from_le_bytes(four()).into(), Some(u32::MAX.into())),
        ComponentType::F32 => (f32::from_le_bytes(four()).into(), None),
    }
}
