//! A renderer's live lamps, its decals and its ground's layers, and which of them a view sees.

use crate::STALE;
use crate::textures::Textures;
use glam::DVec3;
use piste_raster::{Projected, Projection, Stain, TextureId, ViewDecal, ViewLamp, ViewSplat};
use piste_scene::handle::Handle;
use piste_scene::scene::{Emitter, Scene};
use piste_scene::{Error, Lamp, Result, Show};
use slab::Slab;

/// Things of one kind that a game holds handles to.
pub struct HandleTable<T> {
    /// What errors call them.
    kind: &'static str,
    slots: Slab<(Handle, T)>,
}

impl<T> HandleTable<T> {
    fn new(kind: &'static str) -> Self {
        Self { kind, slots: Slab::new() }
    }

    pub fn add(&mut self, item: T) -> Handle {
        let handle = Handle::new(self.slots.vacant_key());
        self.slots.insert((handle, item));
        handle
    }

    pub fn get(&self, handle: Handle) -> Result<&T> {
        let slot = self.slots.get(handle.slot as usize).filter(|slot| slot.0 == handle);
        slot.map(|slot| &slot.1).ok_or_else(|| Error::setting(self.kind, STALE))
    }

    pub fn get_mut(&mut self, handle: Handle) -> Result<&mut T> {
        self.get(handle)?;
        Ok(&mut self.slots[handle.slot as usize].1)
    }

    pub fn remove(&mut self, handle: Handle) -> Result<T> {
        self.get(handle)?;
        let (_, item) = self.slots.remove(handle.slot as usize);
        // Keep a little room, so that one that comes and goes allocates nothing.
        if self.slots.is_empty() && self.slots.capacity() > 64 {
            self.slots = Slab::new();
        }
        Ok(item)
    }

    pub fn iter(&self) -> impl Iterator<Item = &(Handle, T)> {
        self.slots.iter().map(|(_, slot)| slot)
    }
}

pub struct LampsDecalsAndLayers {
    /// The scene's baked lamps, in the order of their shadow maps.
    baked: Vec<Emitter>,
    pub lamps: HandleTable<(Lamp, Emitter)>,
    pub decals: HandleTable<(Stain, Option<TextureId>)>,
    lamps_in_view: Vec<ViewLamp>,
    decals_in_view: Vec<ViewDecal>,
    /// The materials that have layers, which are projected as decals are.
    layered: Vec<usize>,
    splats: Vec<ViewSplat>,
    snow: crate::snow::Snow,
}

impl LampsDecalsAndLayers {
    pub fn new(scene: &Scene) -> Self {
        let (mut lamps, materials) = (HandleTable::new("lamp"), &scene.content.materials);
        for lamp in scene.content.lamps.iter().filter(|lamp| !lamp.baked) {
            lamps.add((*lamp, lamp.emitter()));
        }
        Self {
            baked: scene.content.baked_lamps().map(Lamp::emitter).collect(),
            lamps,
            decals: HandleTable::new("decal"),
            lamps_in_view: Vec::new(),
            decals_in_view: Vec::new(),
            layered: (0..materials.len()).filter(|&it| materials[it].splat.is_some()).collect(),
            splats: Vec::new(),
            snow: Default::default(),
        }
    }

    /// Whether frames read the ground's colours apart from its light.
    pub fn needs_surfaces(&self, scene: &Scene) -> bool {
        let lights_ground = || {
            let mut shadows = scene.lighting.get().into_iter().flat_map(|it| &it.lamp_shadows);
            shadows.any(|map| !map.is_in_lightmaps) || scene.charts_hold_colours()
        };
        !self.lamps.slots.is_empty() || (!self.baked.is_empty() && lights_ground())
    }

    /// Finds those that a view sees, when the ground is drawn at this detail.
    pub fn cull(
        &mut self,
        (scene, textures): (&Scene, &Textures),
        view @ (projection, eye): (&Projection, DVec3),
        (show, detail): (Show, f32),
    ) {
        self.splats.clear();
        self.splats.extend(self.layered.iter().filter_map(|&material| {
            Some(textures.splat(material, scene.content.materials[material].splat.as_ref()?, eye))
        }));
        self.lamps_in_view.clear();
        self.decals_in_view.clear();
        self.decals_in_view.shrink_to(self.decals.slots.capacity());
        let shows_light = matches!(show, Show::Shaded | Show::Wireframe | Show::Lightmap);
        let error = 1.0 + 1.0 / detail.max(0.02);
        match shows_light || show == Show::Texture {
            true => self.snow.cull((scene, textures), view, error),
            false => self.snow.hide(),
        }
        let Some(lighting) = scene.lighting.get().filter(|_| shows_light) else { return };
        let baked = self.baked.iter().zip(lighting.lamp_shadows.iter().enumerate().map(Some));
        let lamps = baked.chain(self.lamps.iter().map(|(_, (_, emitter))| (emitter, None)));
        let seen = lamps.filter_map(|(lamp, shadow)| ViewLamp::new(lamp, shadow, projection, eye));
        self.lamps_in_view.extend(seen);
        self.decals_in_view.extend(self.decals.iter().filter_map(|(_, (stain, texture))| {
            ViewDecal::new(stain, textures.table.binding(texture.unwrap_or_default()), view, error)
        }));
    }

    /// What the last call of [`Self::cull`] found.
    pub fn in_view<'a>(&'a self, scene: &'a Scene) -> Projected<'a> {
        let lighting = scene.lighting.get();
        Projected {
            lamps: &self.lamps_in_view,
            decals: &self.decals_in_view,
            splats: &self.splats,
            snow: self.snow.in_view(scene),
            shadows: lighting.map_or(&[], |it| &it.lamp_shadows),
            surfaces: lighting.and_then(|it| it.surfaces.get()),
        }
    }
}

#[test]
fn the_room_of_ten_thousand_is_given_back_with_the_last() {
    let mut all = HandleTable::new("decal");
    let handles = Vec::from_iter((0..10_000).map(|number| all.add(number)));
    assert!((0..).zip(handles).all(|(number, handle)| all.remove(handle).unwrap() == number));
    assert_eq!(all.slots.capacity(), 0);
}
