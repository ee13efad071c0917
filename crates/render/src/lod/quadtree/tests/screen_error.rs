//! How far the mesh strays on the screen: from the true surface, and across a change of level.

use super::*;
use piste_scene::amended;

/// The points at which meshes are compared: the samples, and so many to a cell between them.
struct Probes<'a> {
    map: &'a Heightmap,
    per_cell: usize,
}

impl<'a> Probes<'a> {
    fn new(scene: &'a Scene) -> Self {
        let per_cell = if scene.content.heightfields[0].is_spline() { 4 } else { 1 };
        Self { map: map_of(scene), per_cell }
    }

    fn columns(&self) -> usize {
        (self.map.columns - 1) * self.per_cell + 1
    }

    fn true_points(&self) -> impl Iterator<Item = DVec3> {
        let mut spline = self.map.spline();
        (0..self.columns() * ((self.map.rows - 1) * self.per_cell + 1)).map(move |index| {
            let line = DVec2::new((index % self.columns()) as f64, (index / self.columns()) as f64);
            let at = line / self.per_cell as f64 * self.map.cell;
            DVec3::new(at.x, spline(at).0, at.y)
        })
    }

    /// The mesh's height at each probe, and the upward part of its normal there.
    fn heights(&self, mesh: &TriangleMesh) -> Vec<[f64; 2]> {
        let mut heights =
            vec![[f64::NAN; 2]; self.columns() * ((self.map.rows - 1) * self.per_cell + 1)];
        for corners in corners(mesh) {
            let upward = (corners[1] - corners[0]).cross(corners[2] - corners[0]).normalize().y;
            // On the finest lattice where that is near, so that a cliff does not magnify rounding.
            let [a, b, c] = corners.map(|corner| {
                let at = corner.xz() / self.map.cell * 1024.0;
                let near = (at - at.round()).abs().cmplt(DVec2::splat(0.1));
                DVec2::select(near, at.round(), at) / 1024.0 * self.per_cell as f64
            });
            let (first, last) = (a.min(b).min(c).ceil().as_uvec2(), a.max(b).max(c).as_uvec2());
            for (x, z) in (first.y..=last.y).flat_map(|z| (first.x..=last.x).map(move |x| (x, z))) {
                let at = DVec2::new(x.into(), z.into());
                let shares =
                    [[b, c], [c, a], [a, b]].map(|[from, to]| (from - at).perp_dot(to - at));
                let shares = DVec3::from(shares) / (b - a).perp_dot(c - a);
                if shares.min_element() > -1e-9 && shares.is_finite() {
                    heights[z as usize * self.columns() + x as usize] =
                        [shares.dot(corners.map(|corner| corner.y).into()), upward];
                }
            }
        }
        assert!(
            heights.iter().all(|[height, _]| height.is_finite()),
            "a probe lies under no triangle"
        );
        heights
    }

    /// The most pixels that these metres, one for each probe, come to.
    fn pixels(&self, eye: [f64; 3], metres: impl Iterator<Item = f64>) -> f64 {
        let nearest = self.map.cell.min_element() / self.per_cell as f64;
        let pixels = metres
            .zip(self.true_points())
            .map(|(metres, point)| metres.abs() * FOCAL / point.distance(eye.into()).max(nearest));
        pixels.fold(0.0, f64::max)
    }
}

/// On short straight flights: the greatest jump in pixels, and how many level changes were found
/// above the cell and below it.
fn worst_pop(morph: bool, cases: usize) -> (f64, [usize; 2]) {
    let (mut random, mut worst, mut changes) = (Random::new(5), 0f64, [0; 2]);
    for case in 0..cases {
        let scene = random_scene(&mut random, case, 40);
        let (map, mut lod) = (map_of(&scene), QuadtreeLod::new(&scene, &|_| {}));
        let spline = scene.content.heightfields[0].is_spline();
        let detail = libm::exp2(random.between(-3.0..if spline { -1.0 } else { 0.0 })) as f32;
        let mut levels = |eye| {
            let nodes = nodes(&mut lod, eye, Rule::Error, detail);
            BTreeSet::from_iter(nodes.iter().map(|node| (node.level, node.first)))
        };
        let mut eyes = [(); 2].map(|_| DVec3::from(random_camera(&mut random, map).eye));
        let before = levels(eyes[0]);
        if levels(eyes[1]) == before {
            continue;
        }
        while eyes[0].distance(eyes[1]) > 1e-6 {
            let middle = eyes[0].midpoint(eyes[1]);
            eyes[usize::from(levels(middle) != before)] = middle;
        }
        let finest = before.symmetric_difference(&levels(eyes[1])).map(|node| node.0).min();
        let settings = amended!(Settings {
            detail: Some(detail),
            morph,
            budget: 1 << 24,
            ..Settings::default()
        });
        let mut renderer = renderer(&scene, settings);
        let fov = 2.0 * libm::atan(SIZE[1] as f64 / 2.0 / FOCAL).to_degrees();
        let meshes = eyes.map(|eye| {
            let camera =
                amended!(Camera { fov, ..Camera::new(eye.into(), (eye - DVec3::ONE).into()) });
            renderer.mesh(Scope::seen_from(camera, SIZE)).unwrap()
        });
        let below = u32::from(finest.unwrap()) < scene.content.heightfields[0].halvings();
        changes[usize::from(below)] += usize::from(meshes[0].triangles() != meshes[1].triangles());
        let probes = Probes::new(&scene);
        let [one, other] = meshes.map(|mesh| probes.heights(&mesh));
        worst = worst
            .max(probes.pixels(eyes[0].into(), one.iter().zip(other).map(|(a, b)| a[0] - b[0])));
    }
    (worst, changes)
}

#[test]
fn no_level_change_pops_by_a_twentieth_of_a_pixel() {
    let ((morphed, changes), (plain, _)) = (worst_pop(true, 150), worst_pop(false, 30));
    println!("{changes:?} level changes: at worst {morphed:.4} px, or {plain:.1} px with no morph");
    assert!(changes[0] > 40 && changes[1] > 10 && morphed < 0.05 && plain > 1.0);
}

#[test]
fn the_reported_error_bounds_the_true_one() {
    let (mut random, mut tightest) = (Random::new(6), [0f64; 2]);
    for case in 0..80 {
        let scene = random_scene(&mut random, case, 50);
        let (probes, mut lod) = (Probes::new(&scene), QuadtreeLod::new(&scene, &|_| {}));
        let camera = random_camera(&mut random, probes.map);
        let detail = libm::exp2(random.between(-4.0..-0.5)) as f32;
        let bound = f64::from(select(&mut lod, camera.eye.into(), Rule::Error, detail).1);
        let settings =
            amended!(Settings { detail: Some(detail), budget: 1 << 24, ..Settings::default() });
        let mesh = renderer(&scene, settings).mesh(Scope::seen_from(camera, SIZE)).unwrap();
        // Error is vertical at a sample, and perpendicular to the surface between samples.
        let misses = probes.heights(&mesh).into_iter().zip(probes.true_points()).enumerate();
        let misses = misses.map(|(at, ([height, upward], point))| {
            let is_sample = [at % probes.columns(), at / probes.columns()]
                .map(|it| it % probes.per_cell)
                == [0; 2];
            (height - point.y) * if is_sample { 1.0 } else { upward }
        });
        let worst = probes.pixels(camera.eye, misses);
        assert!(worst <= 1.01 * bound + 0.01, "case {case}: {worst} px, and a bound of {bound}");
        let tightest = &mut tightest[usize::from(probes.per_cell > 1)];
        *tightest = tightest.max(worst / bound.max(1.0));
    }
    assert!(tightest.iter().all(|&share| share > 0.6), "{tightest:?}");
}
