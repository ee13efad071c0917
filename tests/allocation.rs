//! A warm frame leaves the heap alone. This is a crate of its own, since it counts every thread.
#![allow(unsafe_code)]

use piste::{Appearance, Instance, Model, ModelVertex, Renderer, Scene, Shadow, Transform};
use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

struct Counting;

static BYTES: AtomicUsize = AtomicUsize::new(0);

// SAFETY: the system's allocator does all the work.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        BYTES.fetch_add(layout.size(), Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn kite() -> Model {
    let corners = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let (mut model, vertices) =
        (Model::new(), corners.map(|at| ModelVertex::new(at, at, [0.0; 2])));
    model.add_triangles(&vertices, &[[0, 1, 2]], &Appearance::default()).unwrap();
    model
}

#[test]
fn a_warm_frame_allocates_nothing_that_grows_with_the_scene_the_budget_or_what_moves() {
    for name in ["course", "island"] {
        let scene = Arc::new(Scene::load(name, &Default::default()).unwrap());
        for budget in [5000, 100_000] {
            let (mut renderer, mut settings) =
                (Renderer::new(scene.clone()), scene.settings().clone());
            (settings.budget, settings.threads) = (budget, Some(1));
            renderer.set_settings(settings).unwrap();
            let mut instance = Instance::new(renderer.add_model(&kite()), Transform::default());
            instance.shadow = Shadow::Blob;
            let kites = Vec::from_iter((0..1000).map(|index| {
                instance.opacity = [1.0, 0.5][index % 2];
                renderer.add_instance(instance).unwrap()
            }));
            let (mut pixels, mut moving) = (vec![0; 320 * 224], 0);
            // Two laps, since the cache's two sets of buffers take turns.
            let [cold, _, warm] = [(); 3].map(|()| {
                let before = BYTES.load(Relaxed);
                renderer.cut();
                for frame in 0..21 {
                    let camera =
                        scene.tour().camera(scene.tour().seconds() * f64::from(frame) / 21.0);
                    for (index, &id) in (0..).zip(&kites) {
                        let aside = [index % 10 - 5, index / 10 % 10 - 5, index / 100 - 5];
                        let at = [0, 1, 2]
                            .map(|axis| camera.eye[axis] + 9.0 * f64::from(aside[axis]) + 4.0);
                        renderer.move_instance(id, Transform::at(at).scaled(3.0)).unwrap();
                    }
                    moving +=
                        renderer.render(&camera, [320, 224], &mut pixels).unwrap().moving_triangles;
                }
                BYTES.load(Relaxed) - before
            });
            assert!(moving > 1000, "{name} at {budget}: {moving}");
            // Rayon's queue takes a block of about 1.5 KiB for every 63 frames.
            assert!(cold > 100_000 && warm < 2048, "{name} at {budget}: {cold} bytes, then {warm}");
        }
    }
}
