//! A warm frame leaves the heap alone. This is a crate of its own, since it counts every thread.
#![allow(unsafe_code)]

use piste::{
    Appearance, Instance, InstanceId, Model, ModelVertex, Renderer, Scene, Shadow, Transform,
};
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
    model.set_curving(piste::Curving::On);
    model
}

/// A renderer on one thread, and a thousand kites that follow its camera along the tour.
struct Flight {
    renderer: Renderer,
    kites: Vec<InstanceId>,
    pixels: Vec<u32>,
    /// The kites' triangles in all frames so far.
    moving: usize,
}

impl Flight {
    fn new(scene: &Arc<Scene>, budget: u32) -> Self {
        let (mut renderer, mut settings) = (Renderer::new(scene.clone()), scene.settings().clone());
        (settings.budget, settings.threads) = (budget, Some(1));
        renderer.set_settings(settings).unwrap();
        let mut instance = Instance::new(renderer.add_model(&kite()), Transform::default());
        instance.shadow = Shadow::Blob;
        let kites = Vec::from_iter((0..1000).map(|index| {
            instance.opacity = [1.0, 0.5][index % 2];
            renderer.add_instance(instance).unwrap()
        }));
        Self { renderer, kites, pixels: vec![0; 320 * 224], moving: 0 }
    }

    /// Returns the bytes that any thread allocated meanwhile.
    fn lap(&mut self) -> usize {
        let before = BYTES.load(Relaxed);
        self.renderer.cut();
        for frame in 0..21 {
            let tour = self.renderer.scene().tour();
            let camera = tour.camera(tour.seconds() * f64::from(frame) / 21.0);
            for (index, &id) in (0..).zip(&self.kites) {
                let aside = [index % 10 - 5, index / 10 % 10 - 5, index / 100 - 5];
                let at =
                    [0, 1, 2].map(|axis| camera.eye[axis] + 9.0 * f64::from(aside[axis]) + 4.0);
                self.renderer.move_instance(id, Transform::at(at).scaled(3.0)).unwrap();
            }
            let stats = self.renderer.render(&camera, [320, 224], &mut self.pixels).unwrap();
            self.moving += stats.moving_triangles;
        }
        BYTES.load(Relaxed) - before
    }
}

fn warmed_up(name: &str) -> [Flight; 2] {
    let mut scene = Scene::load(name, &Default::default()).unwrap();
    scene.bake(Default::default(), &|_| {});
    let scene = Arc::new(scene);
    [5000, 100_000].map(|budget| {
        let mut flight = Flight::new(&scene, budget);
        // Two laps, since the cache's two sets of buffers take turns.
        let [cold, _] = [flight.lap(), flight.lap()];
        assert!(cold > 100_000, "{name} at {budget}: {cold} bytes");
        flight
    })
}

#[test]
fn a_warm_frame_allocates_nothing_that_grows_with_the_scene_the_budget_or_what_moves() {
    // They warm up side by side, and are then measured one at a time. All outlive the last lap,
    // since a dropped renderer's thread allocates as it ends.
    let island = std::thread::spawn(|| warmed_up("island"));
    let mut flights = [("course", warmed_up("course")), ("island", island.join().unwrap())];
    for (name, flights) in &mut flights {
        for flight in flights {
            let (warm, budget) = (flight.lap(), flight.renderer.settings().budget);
            assert!(flight.moving > 1000, "{name} at {budget}: {}", flight.moving);
            // Rayon's queue takes a block of about 1.5 KiB for every 63 frames.
            assert!(warm < 2048, "{name} at {budget}: {warm} bytes");
        }
    }
}
