//! What a heightmap hides, and what hides it.

use super::*;
use piste_scene::amended;

#[test]
fn occlusion_hides_nodes_patches_and_nothing_that_shows() {
    let (mut random, mut saved, mut all) = (Random::new(8), [0; 2], [0; 2]);
    for case in 0..60 {
        let mut content = random_scene(&mut random, case, 200).content.clone();
        // Patches beside the map hide it and are hidden by it, and some cut through it.
        let mut patches = fixtures::field(if case % 3 == 0 { 8 } else { 0 }, hills);
        patches.iter_mut().flat_map(|patch| &mut patch.0).for_each(|point| point.x -= 60.0);
        content.patches = fixtures::content(patches).patches;
        let scene = fixtures::unlit(content);
        for _ in 0..4 {
            let at = map_of(&scene).extent() * DVec2::new(random.between(-0.1..1.0), random.unit());
            let above =
                libm::exp2(random.between(-2.0..4.0)) * [1.0, 1.0, 1.0, -1.0][random.below(4)];
            let eye = DVec3::new(at.x, map_of(&scene).spline_at(at).0 + above, at.y);
            let camera = Camera::new(
                eye.into(),
                (eye + point(&mut random, 2.0) * DVec3::new(1.0, 0.4, 1.0)).into(),
            );
            let detail = Some(libm::exp2(random.between(-3.0..0.5)) as f32);
            let [(with, on), (without, off)] = [true, false].map(|occlusion| {
                let settings = amended!(Settings {
                    detail,
                    occlusion,
                    budget: 1 << 22,
                    ..Settings::default()
                });
                let mut depths = vec![0; 96 * 64];
                let stats = renderer(&scene, settings).render_depth(&camera, [96, 64], &mut depths);
                (depths, stats.unwrap())
            });
            assert!(with == without && off.occluded == 0, "case {case}");
            let mixed = usize::from(case % 3 == 0);
            saved[mixed] += off.triangles - on.triangles;
            all[mixed] += off.triangles;
        }
    }
    println!("occlusion saved {saved:?} of {all:?} triangles");
    assert!(10 * saved[0] > all[0] && saved[1] > 0);
}

#[test]
fn a_ridge_of_either_kind_hides_ground_of_the_other() {
    // The patches lie from x = −80 to 0, and the map from 0 to 128.
    for (crest, eye, target) in [(-30.0, -75.0, 100.0), (30.0, 120.0, -50.0)] {
        let height = |x: f64, z: f64| {
            0.3 * hills(3.0 * x, 3.0 * z) + 40.0 * libm::exp(-(x - crest) * (x - crest) / 196.0)
        };
        let heights =
            (0..129 * 81).map(|at| height(f64::from(at % 129), f64::from(at / 129)) as f32);
        let map = Heightmap::new(129, DVec2::ONE, heights.collect());
        let mut content =
            fixtures::heightfield(map, Quadtree { spline: true, ..Quadtree::default() });
        let mut patches = fixtures::field(8, |x, z| height(x - 80.0, z));
        patches.iter_mut().flat_map(|patch| &mut patch.0).for_each(|point| point.x -= 80.0);
        content.patches = fixtures::content(patches).patches;
        let scene = fixtures::unlit(content);
        let camera = Camera::new([eye, 8.0, 40.0], [target, 8.0, 40.0]);
        let [with, without] = [true, false].map(|occlusion| {
            let settings =
                amended!(Settings { detail: Some(1.0), occlusion, ..Settings::default() });
            let mesh = renderer(&scene, settings).mesh(Scope::visible(camera, SIZE)).unwrap();
            corners(&mesh).filter(|[a, b, c]| (a.x + b.x + c.x) * target > 0.0).count()
        });
        assert!(without > 200 && 4 * with < without, "{with} of {without} behind x = {crest}");
    }
}
