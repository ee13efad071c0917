//! Fits a scene's images into a console's video memory, least seen first.
//!
//! Each image has a claim on the memory: its kind's share, divided among that kind by how much of each
//! is seen. The image that is farthest over its claim gives up half its bits or half its size, until
//! all fit. The last step may free much more than was needed, so steps are then undone where they fit.

use super::seen::{Seen, Sight};
use super::{Console, VideoImage, VideoMemory};
use crate::paint::{ripples, strata};
use crate::scene::{Lighting, Scene};
use crate::texture::{Format, Layout, Opacity, Storage, Texture, Wrap, ground};
use std::collections::{BTreeMap, BinaryHeap};

/// A claim goes as this power of how much is seen, so that a sign stays legible beside a mountain.
const COMPRESSION: f64 = 0.4;

/// What the tour misses still counts as this much of the view.
const LEAST_SEEN: f64 = 1e-6;

/// Grain has more contrast than detail, so no console holds more cells a side than this.
const MAX_GRAIN_CELLS: usize = 128;
/// A finer sky would only take what the ground needs.
const MAX_SKY_CELLS: usize = 512;

/// A card is seen only from far away, and so counts for this much of its model.
const CARD_SHARE: f64 = 0.01;

const GRAIN_IMAGES: u64 = ground::NOISE as u64 + 1;

#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum LightmapRole {
    Heightfield(usize),
    Patch(usize),
    Given(usize),
    Water,
    /// The light of models, and all else.
    Shared,
}

/// A lightmap that a scene has, or that a bake would give it.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Lightmap {
    pub role: LightmapRole,
    pub cells: usize,
    pub is_labelled: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Subject {
    /// By its identity.
    Texture((usize, Opacity)),
    /// By its place among those that were given.
    Lightmap(usize, LightmapRole),
    Sky,
    Grain,
}

impl Subject {
    /// Its kind, and that kind's share of the memory. A heightmap's and a patch's lightmaps hold their
    /// colours too. Others hold only light, which bears blurring best.
    fn kind(self) -> (usize, f64) {
        match self {
            Self::Texture(_) => (0, 3.0),
            Self::Sky => (1, 1.0),
            Self::Grain => (2, 1.2),
            Self::Lightmap(_, LightmapRole::Heightfield(_)) => (3, 12.0),
            Self::Lightmap(_, LightmapRole::Patch(_)) => (4, 8.0),
            Self::Lightmap(..) => (5, 2.0),
        }
    }
}

const KINDS: usize = 6;

struct Item {
    subject: Subject,
    what: String,
    sight: Sight,
    layout: Layout,
    format: Format,
}

/// The format of each image of a scene on one console.
#[doc(hidden)]
pub struct Fitting {
    storage: Storage,
    items: Vec<Item>,
}

impl Lightmap {
    /// One for each tile of the atlas.
    pub fn all_of(lighting: &Lighting) -> Vec<Self> {
        let Lighting { patches, other_sides, heightfields, given, water, .. } = lighting;
        // Later ones replace earlier ones: a patch may show a heightfield's lightmap.
        let roles = std::iter::once((water, LightmapRole::Water))
            .filter(|(tile, _)| tile.log2_cells > 0)
            .chain(patches.iter().zip((0..).map(LightmapRole::Patch)))
            .chain(other_sides.iter().map(|(&at, it)| (&it.tile, LightmapRole::Patch(at as usize))))
            .chain(given.iter().zip((0..).map(LightmapRole::Given)))
            .chain(heightfields.iter().zip((0..).map(LightmapRole::Heightfield)));
        let roles = BTreeMap::from_iter(roles.map(|(tile, role)| (tile.start, role)));
        let tiles = lighting.atlas.tiles().iter().map(|tile| Self {
            role: roles.get(&tile.start).copied().unwrap_or(LightmapRole::Shared),
            cells: tile.cells(),
            is_labelled: tile.labelled,
        });
        tiles.collect()
    }
}

impl Fitting {
    pub fn new(scene: &Scene, storage: Storage, lightmaps: &[Lightmap], sky_cells: usize) -> Self {
        let (mut fitting, seen) = (Self { storage, items: Vec::new() }, Seen::of(scene));
        fitting.add_textures(scene, &seen);
        fitting.add_lightmaps(lightmaps, &seen);
        let square = |cells, wrap| Layout::of_image(cells, wrap, &storage);
        let all = Sight { share: 1.0, object: None };
        fitting.add(
            Subject::Sky,
            "sky".into(),
            all,
            Layout { most_side: MAX_SKY_CELLS, ..square(sky_cells, Wrap::Clamp) },
        );
        if lightmaps.iter().any(|it| it.is_labelled) {
            // Grain fades out through its mip levels, so it has them on any machine.
            let most_side = MAX_GRAIN_CELLS.min(storage.most_side);
            let layout =
                Layout { mip_levels: true, most_side, ..square(ground::CELLS, Wrap::Repeat) };
            fitting.add(Subject::Grain, "grain".into(), all, layout);
        }
        storage.room.into_iter().for_each(|room| fitting.shrink_to(room));
        fitting
    }

    fn add(&mut self, subject: Subject, what: String, sight: Sight, layout: Layout) {
        self.items.push(Item { subject, what, sight, layout, format: layout.best(&self.storage) });
    }

    fn add_textures(&mut self, scene: &Scene, seen: &Seen) {
        let (content, mut known) = (&scene.content, BTreeMap::<_, usize>::new());
        let mut add = |texture: &Texture, opacity, what: String, sight| {
            let key = (texture.identity(), opacity);
            match known.get(&key) {
                // A plain colour needs no texture.
                _ if texture.plain().is_some() => {}
                Some(&index) => self.items[index].sight.add(sight),
                None => {
                    known.insert(key, self.items.len());
                    let layout = Layout::of_texture(texture, opacity, &self.storage);
                    self.add(Subject::Texture(key), what, sight, layout);
                }
            }
        };
        for (material, &sight) in content.materials.iter().zip(&seen.materials) {
            for (index, opacity) in material.textures() {
                let texture = &content.textures[index as usize];
                let what = texture.name().map_or_else(|| format!("texture {index}"), String::from);
                add(texture, opacity, what, sight);
            }
        }
        for (model, card) in scene.cards().iter().enumerate() {
            let Some(card) = card else { continue };
            let sight =
                Sight { share: CARD_SHARE * seen.models[model].share, ..seen.models[model] };
            add(&card.texture, Opacity::Cutout, format!("cut-out {model}"), sight);
        }
        if content.has_sides && !content.heightfields.is_empty() {
            add(
                strata::texture(),
                Opacity::Opaque,
                "sides".into(),
                Sight { share: 0.001, object: None },
            );
        }
        if content.water.is_some() {
            let sight = Sight { share: 0.2, object: None };
            add(ripples::texture(), Opacity::Opaque, "ripples".into(), sight);
        }
    }

    fn add_lightmaps(&mut self, lightmaps: &[Lightmap], seen: &Seen) {
        // In an order that is the same before a bake as after it.
        let mut sorted = Vec::from_iter(lightmaps.iter().copied().zip(0..));
        sorted.sort_unstable();
        for (Lightmap { role, cells, is_labelled }, index) in sorted {
            let (what, sight) = match role {
                LightmapRole::Heightfield(at) => ("light", seen.heightfields[at]),
                LightmapRole::Patch(at) => ("light", seen.patches[at]),
                LightmapRole::Given(at) => ("light", seen.given_lightmaps[at]),
                LightmapRole::Water => ("water's light", Sight { share: 0.02, object: None }),
                LightmapRole::Shared => ("models' light", Sight { share: 1.0, object: None }),
            };
            // A label's kind of ground is in the palette, but its axis is not.
            let spare_bits = if is_labelled { ground::AXIS_BITS.count_ones() } else { 0 };
            let own = Layout::of_image(cells, Wrap::Clamp, &self.storage);
            let layout = Layout { has_palette: false, spare_bits, ..own };
            self.add(Subject::Lightmap(index, role), what.into(), sight, layout);
        }
    }

    fn bytes(&self, item: &Item, format: Format) -> u64 {
        let copies = if item.subject == Subject::Grain { GRAIN_IMAGES } else { 1 };
        copies * item.layout.bytes(format, &self.storage)
    }

    /// The palette that all lightmaps share.
    fn shared_bytes(&self) -> u64 {
        self.storage.palette_bytes(self.storage.most_bits)
    }

    fn shrink_to(&mut self, room: u64) {
        let claim = |item: &Item| libm::pow(item.sight.share + LEAST_SEEN, COMPRESSION);
        let mut of_kinds = [0.0; KINDS];
        self.items.iter().for_each(|item| of_kinds[item.subject.kind().0] += claim(item));
        let excess = |fitting: &Self, index: usize| {
            let item = &fitting.items[index];
            let (kind, share) = item.subject.kind();
            let claim = share * claim(item) / of_kinds[kind];
            // The bits of positive floats are in their order.
            ((fitting.bytes(item, item.format) as f64 / claim).to_bits(), index)
        };
        let mut queue = BinaryHeap::from_iter((0..self.items.len()).map(|it| excess(self, it)));
        let each = self.items.iter().map(|item| self.bytes(item, item.format));
        let (mut total, mut steps) = (each.sum::<u64>() + self.shared_bytes(), Vec::new());
        while let Some((_, index)) = queue.pop().filter(|_| total > room) {
            let item = &self.items[index];
            let Some(smaller) = item.layout.smaller(item.format, &self.storage) else { continue };
            let freed = self.bytes(item, item.format) - self.bytes(item, smaller);
            steps.push((index, item.format, smaller, freed));
            (self.items[index].format, total) = (smaller, total - freed);
            queue.push(excess(self, index));
        }
        for (index, before, after, freed) in steps.into_iter().rev() {
            if self.items[index].format == after && total + freed <= room {
                (self.items[index].format, total) = (before, total + freed);
            }
        }
    }

    /// Each texture's identity and opacity, with its format.
    pub fn textures(&self) -> impl Iterator<Item = ((usize, Opacity), Format)> {
        self.items.iter().filter_map(|item| match item.subject {
            Subject::Texture(key) => Some((key, item.format)),
            _ => None,
        })
    }

    /// In the order in which they were given.
    pub fn lightmaps(&self) -> Vec<Format> {
        let by_place = self.items.iter().filter_map(|item| match item.subject {
            Subject::Lightmap(index, _) => Some((index, item.format)),
            _ => None,
        });
        BTreeMap::from_iter(by_place).into_values().collect()
    }

    /// The formats of the sky, and of the grain if there is any.
    pub fn sky_and_grain(&self) -> [Option<Format>; 2] {
        let find = |subject| self.items.iter().find(|item| item.subject == subject);
        [Subject::Sky, Subject::Grain].map(|subject| Some(find(subject)?.format))
    }

    /// Beside frame buffers of this size.
    pub fn memory(&self, console: &Console, size: [usize; 2]) -> VideoMemory {
        let mut of_kinds = [0; KINDS];
        of_kinds[KINDS - 1] = self.shared_bytes();
        self.items.iter().for_each(|it| of_kinds[it.subject.kind().0] += self.bytes(it, it.format));
        let ([textures, sky, grain, lightmaps @ ..], frame_buffers) =
            (of_kinds, console.frame_buffer_bytes(size));
        VideoMemory {
            frame_buffers,
            textures: textures + grain,
            lightmaps: lightmaps.iter().sum(),
            sky,
            total: frame_buffers.saturating_add(of_kinds.iter().sum()),
            available: console.video_memory,
        }
    }

    /// Their bytes add up to all but the frame buffers'.
    pub fn images(&self, scene: &Scene) -> Vec<VideoImage> {
        let (mut images, mut shared) = (Vec::new(), self.shared_bytes());
        for item @ Item { subject, what, sight, layout, format } in &self.items {
            let object = sight.object.and_then(|it| scene.content.objects.names.get(it as usize));
            let name = object.map_or(what.clone(), |object| format!("{object}: {what}"));
            let whole = layout.size_in(*format);
            let pages = whole.map(|side| side.div_ceil(self.storage.most_side));
            let copies = if *subject == Subject::Grain { GRAIN_IMAGES } else { 1 };
            let (count, mut bytes) =
                (copies * (pages[0] * pages[1]) as u64, self.bytes(item, *format));
            if let Subject::Lightmap(..) = subject {
                bytes += std::mem::take(&mut shared);
            }
            images.extend((0..count).map(|part| VideoImage {
                name: name.clone(),
                size: [0, 1].map(|axis| whole[axis].div_ceil(pages[axis])),
                bits: format.bits,
                bytes: (bytes + part) / count,
            }));
        }
        images
    }
}
