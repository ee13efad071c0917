//! The table of mip levels through which each lane of a vector can read a different texture.

use crate::alpha_mask::AlphaMask;
use piste_scene::texture::{
    Format, Layout, Level, MipLevel, Opacity, Storage, Texel, Texture, Wrap,
};
use rayon::prelude::*;
use std::collections::HashMap;

/// The table has room for so many levels of each texture.
const LEVELS: usize = 16;

/// From this alpha on, a blended texel is drawn as a solid one: it hides what is behind it.
pub const SOLID_ALPHA: u8 = 250;

/// A texture's place in a [`TextureTable`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TextureId(u32);

impl TextureId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What triangles need to know of a texture in a [`TextureTable`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Binding {
    /// The index of its first level in the table, and in the low four bits its last level.
    pub(crate) slot: u32,
    pub size: [u16; 2],
    pub wrap: Wrap,
    pub is_centred: bool,
    pub is_nearest: bool,
    /// Whether it is blended, and yet has texels that hide what is behind them.
    pub has_solid: bool,
    /// Whether its levels have [`AlphaMask`]s.
    pub(crate) has_masks: bool,
    /// Its colour, if it has only one.
    pub plain: Option<Texel>,
}

impl Binding {
    pub fn id(&self) -> TextureId {
        TextureId(self.slot / LEVELS as u32)
    }
}

/// White, in any table.
impl Default for Binding {
    fn default() -> Self {
        Self {
            slot: 0,
            size: [1; 2],
            wrap: Wrap::Clamp,
            is_centred: true,
            is_nearest: false,
            has_solid: false,
            has_masks: false,
            plain: Some([255; 4]),
        }
    }
}

struct Entry {
    texture: Texture,
    opacity: Opacity,
    /// How often it was added, less how often it was released.
    users: usize,
}

/// It shares its textures' texels, so adding or releasing one copies nothing and moves no other.
pub struct TextureTable {
    entries: Vec<Option<Entry>>,
    bindings: Vec<Binding>,
    pub(crate) levels: Vec<MipLevel>,
    /// Beside each level. They are empty but for filtered cut-outs, and end with the last of those.
    pub(crate) masks: Vec<AlphaMask>,
    ids: HashMap<(usize, Opacity), TextureId>,
    free: Vec<TextureId>,
    /// The console's rules, and the formats of the textures that were fitted to its memory.
    storage: Storage,
    formats: HashMap<(usize, Opacity), Format>,
    /// The entries whose levels are not in the table yet.
    pending: Vec<TextureId>,
}

impl Default for TextureTable {
    fn default() -> Self {
        let (entries, bindings, levels, masks, ids, free, storage, formats, pending) =
            Default::default();
        let mut table =
            Self { entries, bindings, levels, masks, ids, free, storage, formats, pending };
        table.add(&Texture::solid([255; 3]), Opacity::Opaque);
        table
    }
}

impl TextureTable {
    /// Adds a texture for materials whose alpha has this meaning, or finds that it is there.
    pub fn add(&mut self, texture: &Texture, opacity: Opacity) -> TextureId {
        let id = *self.ids.entry((texture.identity(), opacity)).or_insert_with(|| {
            let id = self.free.pop().unwrap_or_else(|| {
                self.entries.push(None);
                self.bindings.push(Binding::default());
                self.levels.resize(self.entries.len() * LEVELS, MipLevel::default());
                TextureId(self.entries.len() as u32 - 1)
            });
            let entry = Entry { texture: texture.clone(), opacity, users: 0 };
            self.bindings[id.index()] = entry.bind(id, &[texture.finest().clone()], &self.storage);
            self.entries[id.index()] = Some(entry);
            self.pending.push(id);
            id
        });
        self.entries[id.index()].iter_mut().for_each(|entry| entry.users += 1);
        id
    }

    /// Undoes one [`TextureTable::add`]. The last one frees the texture's place.
    pub fn release(&mut self, id: TextureId) {
        let Some(entry) = self.entries[id.index()].take_if(|entry| {
            entry.users -= 1;
            entry.users == 0
        }) else {
            return;
        };
        self.ids.remove(&(entry.texture.identity(), entry.opacity));
        self.levels[id.index() * LEVELS..][..LEVELS].fill(MipLevel::default());
        self.set_masks(id, Vec::new());
        self.bindings[id.index()] = Binding::default();
        self.pending.retain(|&waiting| waiting != id);
        self.free.push(id);
    }

    /// Holds all textures by a console's rules from the next [`TextureTable::prepare`] on. One that is
    /// given no format here, by its identity, gets the best that the console has.
    pub fn set_storage(
        &mut self,
        storage: Storage,
        formats: impl IntoIterator<Item = ((usize, Opacity), Format)>,
    ) {
        (self.storage, self.formats) = (storage, formats.into_iter().collect());
        self.pending = (0..self.entries.len() as u32).map(TextureId).collect();
    }

    fn format(&self, texture: &Texture, opacity: Opacity) -> (Layout, Format) {
        let layout = Layout::of_texture(texture, opacity, &self.storage);
        let fitted = self.formats.get(&(texture.identity(), opacity)).copied();
        (layout, fitted.unwrap_or_else(|| layout.best(&self.storage)))
    }

    /// What a texture takes of the console's video memory.
    pub fn bytes(&self, texture: &Texture, opacity: Opacity) -> u64 {
        let (layout, format) = self.format(texture, opacity);
        if texture.plain().is_some() {
            size_of::<Texel>() as u64
        } else {
            layout.bytes(format, &self.storage)
        }
    }

    /// Makes the mip levels of the textures that lack them.
    pub fn prepare(&mut self) {
        if self.pending.is_empty() {
            return;
        }
        let made = std::mem::take(&mut self.pending).into_par_iter().filter_map(|id| {
            let entry @ Entry { texture, opacity, .. } = self.entries[id.index()].as_ref()?;
            let levels =
                texture.converted(*opacity, self.format(texture, *opacity).1, &self.storage);
            let mut binding = entry.bind(id, &levels, &self.storage);
            binding.has_masks = *opacity == Opacity::Cutout && !binding.is_nearest;
            let masks = levels.iter().filter(|_| binding.has_masks).map(AlphaMask::new);
            Some((id, binding, Vec::from_iter(masks), levels))
        });
        for (id, binding, masks, levels) in Vec::from_par_iter(made) {
            self.bindings[id.index()] = binding;
            self.set_masks(id, masks);
            let mut levels = levels.into_iter().map(|level| level.pairs);
            self.levels[id.index() * LEVELS..][..LEVELS]
                .fill_with(|| levels.next().unwrap_or_default());
        }
    }

    fn set_masks(&mut self, id: TextureId, masks: Vec<AlphaMask>) {
        let first = id.index() * LEVELS;
        if !masks.is_empty() && self.masks.len() <= first {
            self.masks.resize(first + LEVELS, AlphaMask::default());
        }
        let (own, mut masks) = (self.masks.iter_mut().skip(first).take(LEVELS), masks.into_iter());
        own.for_each(|mask| *mask = masks.next().unwrap_or_default());
    }

    #[inline]
    pub fn binding(&self, id: TextureId) -> Binding {
        self.bindings[id.index()]
    }

    /// The texture of each id in turn. White stands in for those that were released.
    pub fn textures(&self) -> impl Iterator<Item = &Texture> {
        let white = self.texture(TextureId::default());
        self.entries.iter().map(move |entry| entry.as_ref().map_or(white, |entry| &entry.texture))
    }

    /// The texture that was added. It must not have been released.
    pub fn texture(&self, id: TextureId) -> &Texture {
        &self.entries[id.index()].as_ref().expect("strips name only textures that are held").texture
    }
}

impl Entry {
    fn bind(&self, id: TextureId, levels: &[Level], storage: &Storage) -> Binding {
        let Level { size, wrap, is_centred, .. } = levels[0];
        let is_solid = |texel: Texel| texel[3] >= SOLID_ALPHA;
        Binding {
            slot: id.0 * LEVELS as u32 + levels.len() as u32 - 1,
            size: size.map(|side| side as u16),
            wrap,
            is_centred,
            is_nearest: self.texture.sampler().nearest || storage.nearest,
            has_solid: self.opacity == Opacity::Blended && levels[0].texels().any(is_solid),
            has_masks: false,
            plain: levels[0].plain(),
        }
    }
}
