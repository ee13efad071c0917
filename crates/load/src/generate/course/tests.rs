use super::track::Track;
use super::*;
use crate::run::{Feature, FeatureKind, Run};
use crate::tests::BUILT_INS;
use crate::{LoadOptions, open};
use glam::{DVec3, Vec3Swizzles};
use piste_scene::bezier::{Patch, Ray, Side};
use piste_scene::scene::{Cast, Hit, Object};
use std::collections::BTreeMap;
use std::iter::successors;
use std::sync::LazyLock;

fn built_in(name: &str, seed: u32) -> Scene {
    let options = LoadOptions { seed: Some(seed), ..LoadOptions::default() };
    open(&[name], &options, BUILT_INS, &|_| {}).unwrap()
}

fn courses() -> &'static [Scene] {
    static COURSES: LazyLock<[Scene; 3]> =
        LazyLock::new(|| [1, 77, u32::MAX].map(|seed| built_in("course", seed)));
    &*COURSES
}

fn sculpted(run: &Run) -> Result<Scene> {
    let mut assembly = Assembly::for_code(Default::default(), &[])?;
    assembly.add_course(Some(&run.into()), Part::default())?;
    assembly.finish()
}

/// The point of the ground so far along the scene's run, and to its right.
fn beside(scene: &Scene, along: f64, offset: f64) -> DVec3 {
    let points = scene.content.run.iter().flat_map(|run| &run.points);
    let line = Line::through(&Vec::from_iter(points.map(|point| point.position)));
    Site { line, ground: Some(scene) }.spot(along, offset).unwrap()
}

/// The first patch on a ray, whatever props are in the way.
fn ground_ray(scene: &Scene, origin: DVec3, direction: DVec3) -> Option<Hit> {
    scene.ground_ray(&Ray::new(origin, direction)?, f64::INFINITY)
}

fn is_valley(patch: &&piste_scene::scene::SurfacePatch) -> bool {
    patch.material <= materials::Materials::Gorge as u32
}

/// The patches and sides that have each edge, bit for bit.
fn edges<'a>(patches: impl Iterator<Item = &'a Patch>) -> Vec<Vec<(&'a Patch, Side)>> {
    let mut edges = BTreeMap::<_, Vec<_>>::new();
    for (patch, side) in patches.flat_map(|patch| Side::ALL.map(|side| (patch, side))) {
        let bits = patch.edge(side).0.map(|point| point.to_array().map(f64::to_bits));
        edges.entry(bits).or_default().push((patch, side));
    }
    edges.into_values().collect()
}

/// A point of each edge that has no neighbour.
fn rim<'a>(patches: impl Iterator<Item = &'a piste_scene::scene::SurfacePatch>) -> Vec<DVec3> {
    let edges = edges(patches.map(|patch| &patch.shape));
    let open = edges.iter().filter(|uses| uses.len() == 1);
    open.map(|uses| uses[0].0.edge(uses[0].1).point(0.5)).collect()
}

fn tour_eyes(scene: &Scene, count: u32) -> impl Iterator<Item = DVec3> {
    let time = move |index| scene.tour().seconds() * f64::from(index) / f64::from(count);
    (0..=count).map(move |index| scene.tour().camera(time(index)).eye.into())
}

/// The heights of all the surfaces at a place, from the top down.
fn surfaces(scene: &Scene, place: DVec3) -> Vec<f64> {
    let below = |from: DVec3| ground_ray(scene, from - DVec3::Y * 0.01, DVec3::NEG_Y);
    let top = below(place.with_y(scene.bounds.max.y + 1.0));
    successors(top, |hit| below(hit.position.into())).map(|hit| hit.position[1]).collect()
}

#[test]
fn the_run_is_long_and_downhill_on_a_few_thousand_patches() {
    for content in courses().iter().map(|scene| &scene.content) {
        assert!((2000..=4000).contains(&content.patches.len()), "{}", content.patches.len());
        let line: Vec<_> =
            content.run.as_ref().unwrap().points.iter().map(|at| at.position).collect();
        assert!(line.windows(2).map(|leg| leg[0].distance(leg[1])).sum::<f64>() > 1500.0);
        assert!(line.windows(9).all(|stretch| stretch[8].y < stretch[0].y - 1.0));
    }
}

#[test]
fn neighbours_share_their_edges_and_their_derivatives() {
    // A scene snaps its patches to a grid, so take them before that.
    let file = crate::scene_file::read("course".as_ref(), BUILT_INS[0].1, &Default::default());
    let Source::Course(Some(run)) = &file.unwrap().surfaces[0].0 else { panic!("it has a run") };
    let (content, _) = generate(run, &checked(run).unwrap().into(), 3);
    let edges = edges(content.patches.iter().map(|patch| &patch.shape));
    let shared: Vec<_> = edges.iter().filter(|uses| uses.len() == 2).collect();
    assert!(shared.len() * 100 > edges.len() * 94);
    for (uses, t) in shared.iter().flat_map(|uses| [0.0, 0.3, 0.6, 1.0].map(|t| (uses, t))) {
        let [one, other] = [uses[0], uses[1]].map(|(patch, side)| {
            let [u, v] = side.parameters(t);
            patch.tangents(u, v)
        });
        assert!(one[0].distance(other[0]) + one[1].distance(other[1]) < 1e-9);
    }
}

#[test]
fn the_valley_never_folds_and_is_never_hemmed_in() {
    for seed in 0..6 {
        for patch in built_in("course", seed).content.patches.iter().filter(is_valley) {
            let lowest = [0.0, 0.5].map(|u| patch.shape.normal(u, 0.5).y);
            assert!(lowest[0].min(lowest[1]) > 0.0, "seed {seed}: {}", patch.shape.0[0]);
        }
    }
    let run = Run::new(courses()[0].run().map(|(point, _)| point).step_by(8));
    let layout = checked(&(&run).into()).unwrap();
    let track = Track::new(&layout);
    assert!(layout.steps().all(|at| track.closeness(layout.line.at(at).0.xz()) == 0.0));
}

#[test]
fn both_arches_overhang_the_run_and_have_buried_feet() {
    for scene in courses() {
        for along in [150.0, 1060.0, 1090.0] {
            let heights = surfaces(scene, beside(scene, along, 0.0));
            assert!(heights.len() == 3 && heights[1] - heights[2] > 6.0, "{along}: {heights:?}");
        }
        let patches = scene.content.patches.iter().filter(is_valley).cloned().collect();
        let valley = Scene::new(Content { patches, ..<_>::default() });
        for foot in rim(scene.content.patches.iter().filter(|patch| !is_valley(patch))) {
            assert!(valley.top(foot.x, foot.z).unwrap().position[1] > foot.y + 3.0, "{foot}");
        }
    }
}

#[test]
fn features_have_the_heights_that_they_are_given() {
    use FeatureKind::{Arch, HalfPipe, Kicker, Rollers, Tunnel};
    let plain = Run::new([[0.0, 200.0, 0.0], [0.0, 120.0, 400.0]]);
    let bare = sculpted(&plain).unwrap();
    for (kind, heights) in [(Kicker, [1.0, 5.0]), (HalfPipe, [3.0, 9.0]), (Rollers, [0.5, 2.0])] {
        for height in heights {
            let features = vec![Feature { height: Some(height), ..Feature::new(kind, 150.0) }];
            let scene = sculpted(&Run { features, ..plain.clone() }).unwrap();
            let rise = |step: u8| {
                let step = f64::from(step) / 4.0;
                let [x, z] = match kind {
                    Kicker => [0.0, 130.0 + step],
                    HalfPipe => [step / 2.5, 210.0],
                    _ => [0.0, 190.0 + step],
                };
                let [with, without] =
                    [&scene, &bare].map(|it| surfaces(it, DVec3::new(x, 0.0, z))[0]);
                with - without
            };
            let highest = (0..180).map(rise).fold(0.0, f64::max);
            assert!((highest / height - 1.0).abs() < 0.15, "{kind:?} of {height} m is {highest}");
        }
    }
    for (kind, height, middle) in
        [(Arch, 8.0, 150.0), (Arch, 30.0, 150.0), (Tunnel, 6.0, 175.0), (Tunnel, 20.0, 175.0)]
    {
        let features = vec![Feature { height: Some(height), ..Feature::new(kind, 150.0) }];
        let scene = sculpted(&Run { features, ..plain.clone() }).unwrap();
        let [_, roof, floor] = surfaces(&scene, DVec3::Z * middle)[..] else { panic!("{kind:?}") };
        assert!(
            ((roof - floor) / height - 1.0).abs() < 0.2,
            "{kind:?} of {height} m: {roof} {floor}"
        );
    }
}

#[test]
fn a_turn_is_banked_on_its_outside() {
    for side in [-1.0, 1.0] {
        let point = |step: u8| {
            let (sine, cosine) = libm::sincos(f64::from(step) * 0.2);
            [side * 100.0 * (1.0 - cosine), 100.0 * sine]
        };
        // It turns towards the east, which is to the left, if the side is positive.
        let scene = sculpted(&Run::new((0..8).map(point))).unwrap();
        let [outside, inside] = [10.0, -10.0].map(|offset| beside(&scene, 70.0, side * offset).y);
        assert!(outside > inside + 2.0, "{outside} {inside}");
    }
}

#[test]
fn a_hairpin_passes_through_its_points_and_has_a_hillside_between_its_legs() {
    let path = [
        [0.0, 300.0, 0.0],
        [140.0, 275.0, 0.0],
        [200.0, 265.0, 0.0],
        [239.0, 258.0, 16.0],
        [255.0, 252.0, 55.0],
        [239.0, 246.0, 94.0],
        [200.0, 240.0, 110.0],
        [140.0, 230.0, 110.0],
        [0.0, 205.0, 110.0],
    ];
    let scene = sculpted(&Run::new(path)).unwrap();
    for point in path.map(DVec3::from) {
        assert!((surfaces(&scene, point)[0] - point.y).abs() < 0.02, "{point}");
    }
    let step = highest_step(&scene, (0..250).step_by(3), (0..110).step_by(2));
    assert!(step < CLIFF, "a cliff of {step} m");
}

#[test]
fn switchbacks_have_ground_between_their_legs_and_no_back_to_the_sky() {
    for radius in [30.0, 45.0, 80.0, 140.0] {
        let turn = (0..=6).map(|step| {
            let (sine, cosine) = libm::sincos(f64::from(step) * std::f64::consts::FRAC_PI_6);
            [300.0 + radius * sine, radius * (1.0 - cosine)]
        });
        let leg = |z: f64| [0.0, 100.0, 200.0, 270.0].map(|x| [x, z]).into_iter();
        let path = leg(0.0).chain(turn).chain(leg(2.0 * radius).rev());
        // Legs that are close and far apart in height would need a cliff between them.
        let fall = f64::min(radius / 20.0, 3.0);
        let falling = (0..).zip(path).map(|(step, [x, z])| [x, 300.0 - fall * f64::from(step), z]);
        let scene = sculpted(&Run::new(falling)).unwrap();
        let [east, south] = [300.0 + radius, 2.0 * radius].map(|it| it as u32);
        let step = highest_step(&scene, (50..east).step_by(5), (0..south).step_by(3));
        // A wide turn holds a mountain, which may be steep.
        assert!(step < CLIFF || radius > 45.0, "a cliff of {step} m at a radius of {radius}");
        let is_inside = |at: DVec3| at.x < 300.0 + radius && (0.0..2.0 * radius).contains(&at.z);
        assert_eq!(backs_to_the_sky(&scene).find(|&at| is_inside(at)), None, "{radius}");
    }
}

#[test]
fn a_hairpin_far_above_the_finish_does_not_hang_over_it() {
    let leg = |from: f64, to: f64, z: f64| [[from, z], [120.0, z], [to, z]];
    let turn = |x: f64, out: f64, z: f64| {
        [[x + 0.7 * out, z + 12.0], [x + out, z + 40.0], [x + 0.7 * out, z + 68.0]]
    };
    let path = [
        leg(0.0, 240.0, 0.0),
        turn(240.0, 40.0, 0.0),
        leg(240.0, 0.0, 80.0),
        turn(0.0, -40.0, 80.0),
        leg(0.0, 240.0, 160.0),
        turn(240.0, 40.0, 160.0),
        leg(240.0, 60.0, 240.0),
    ];
    let falls = [5.0, 20.0, 20.0, 5.0, 5.0, 5.0].into_iter().cycle();
    let heights = falls.scan(405.0, |height, fall| {
        *height -= fall;
        Some(*height)
    });
    let path = path.concat().into_iter().zip(heights).map(|([x, z], y)| [x, y, z]);
    let scene = sculpted(&Run { width: 20.0, ..Run::new(path) }).unwrap();
    let eye = DVec3::new(130.0, 225.0, 240.0);
    for (y, z) in (200..330).flat_map(|y| (160..320).step_by(4).map(move |z| (y, z))) {
        let hit = ground_ray(&scene, eye, DVec3::new(0.0, y.into(), z.into()) - eye);
        assert!(hit.is_none_or(|hit| hit.normal[1] > -0.1), "an underside at {hit:?}");
    }
}

/// The middles of the patches that face down, and have nothing over them.
fn backs_to_the_sky(scene: &Scene) -> impl Iterator<Item = DVec3> {
    let shapes = scene.content.patches.iter().map(|patch| &patch.shape);
    let backs = shapes.filter(|it| it.normal(0.5, 0.5).y < 0.0).map(|it| it.point(0.5, 0.5));
    backs.filter(|&at| ground_ray(scene, at + DVec3::Y * 0.01, DVec3::Y).is_none())
}

/// Metres up in 3 m along.
const CLIFF: f64 = 6.0;

/// The most that the ground rises in 3 m among these places. It panics at a hole or a chasm.
fn highest_step(
    scene: &Scene,
    columns: impl Iterator<Item = u32>,
    rows: impl Iterator<Item = u32> + Clone,
) -> f64 {
    let mut highest = 0.0_f64;
    let lowest = scene.run().map(|(point, _)| point[1]).fold(f64::MAX, f64::min);
    for (x, z) in columns.flat_map(|x| rows.clone().map(move |z| (f64::from(x), f64::from(z)))) {
        let top = |x, z| {
            let from = DVec3::new(x, scene.bounds.max.y + 1.0, z);
            ground_ray(scene, from, DVec3::NEG_Y).map_or(f64::MIN, |hit| hit.position[1])
        };
        let here = top(x, z);
        assert!(here > lowest - 10.0, "{x}, {z} is at {here}");
        let step = libm::hypot(top(x + 3.0, z) - here, top(x, z + 3.0) - here);
        highest = highest.max(step);
    }
    highest
}

#[test]
fn the_forest_keeps_off_the_run_and_out_of_yards() {
    for scene in courses().iter().chain([&built_in("dusk", 4)]) {
        let Content { objects, instances, run, .. } = &scene.content;
        let named = |name: &str| {
            let own = instances.iter().zip(&objects.props);
            let own = own.filter(|it| objects.names[*it.1 as usize].contains(name));
            Vec::from_iter(own.map(|it| it.0.position.xz()))
        };
        let (trees, chalets) = (named("course/pines"), named("chalet"));
        assert!(trees.len() > 500 && chalets.len() >= 8, "{} {}", trees.len(), chalets.len());
        for tree in trees {
            let mut points = run.iter().flat_map(|run| &run.points);
            assert!(points.all(|at| at.position.xz().distance(tree) > at.half_width), "{tree}");
            assert!(chalets.iter().all(|chalet| chalet.distance(tree) > 10.0), "{tree}");
        }
    }
}

#[test]
fn the_generator_alone_is_the_built_in_course() {
    let files = [("alone.toml", "[[surface]]\ngenerator = 'course'")];
    let alone = crate::from_files(files, &LoadOptions::default(), BUILT_INS, &|_| {}).unwrap();
    let (alone, whole) = (&alone.content, &courses()[0].content);
    assert!(alone.patches == whole.patches && alone.instances == whole.instances);
    assert!(alone.run == whole.run && alone.tour == whole.tour);
    assert!(BUILT_INS[0].1.lines().count() <= 150);
}

#[test]
fn props_and_the_centre_line_lie_on_the_surface() {
    for scene in courses() {
        let (mut standing, mut hanging, mut flying) = (0, 0, 0);
        for (instance, bounds) in scene.content.instances.iter().zip(&scene.props.boxes) {
            let place = instance.position;
            let is_at = |height: f64| (height - place.y).abs() < 0.005;
            match surfaces(scene, place)[..] {
                [ground, ..] if is_at(ground) => standing += 1,
                [_, roof, ground] if is_at(ground) && bounds.max.y < roof => standing += 1,
                [ground] if place.y > ground + 15.0 => flying += 1,
                [_, roof, _] if is_at(roof) => hanging += 1,
                ref heights => panic!("{place} is neither on {heights:?} nor well clear"),
            }
        }
        assert!(standing > 800 && hanging > 20 && flying == 8, "{standing} {hanging} {flying}");
        for place in scene.content.run.iter().flat_map(|run| &run.points).map(|at| at.position) {
            assert!((surfaces(scene, place).last().unwrap() - place.y).abs() < 0.005, "{place}");
        }
    }
}

#[test]
fn the_tour_stays_clear_of_the_ground_and_the_props() {
    for scene in courses().iter().chain([&built_in("dusk", 4)]) {
        for eye in tour_eyes(scene, 600) {
            let floor = ground_ray(scene, eye, DVec3::NEG_Y).unwrap();
            assert!((floor.position[1] - surfaces(scene, eye).last().unwrap()).abs() < 0.005);
            for way in DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]) {
                assert!(ground_ray(scene, eye, way).is_none_or(|hit| hit.distance > 1.2));
            }
        }
        let eyes: Vec<_> = tour_eyes(scene, 600).collect();
        let around = DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]).map(|way| way * 0.7);
        for (leg, aside) in around.flat_map(|aside| eyes.windows(2).map(move |leg| (leg, aside))) {
            let flight = Cast::sphere((leg[0] + aside).into(), (leg[1] + aside).into(), 0.0);
            assert!(scene.cast(flight, |it| it != Object::Ground).is_none(), "{}", leg[0]);
        }
    }
}

#[test]
fn the_edge_of_the_world_is_hidden_or_lost_in_fog() {
    for scene in courses() {
        let rim = rim(scene.content.patches.iter().filter(is_valley));
        let verge =
            |step: u32| beside(scene, f64::from(step) * 80.0, [-40.0, 40.0][step as usize % 2]);
        let riders = (0..=20).map(|step| verge(step) + DVec3::Y * 10.0);
        for eye in tour_eyes(scene, 24).chain(riders) {
            // The draw distance is along the view axis, so a frame's sides see farther.
            for &edge in rim.iter().filter(|edge| edge.distance(eye) < 700.0) {
                let hit = ground_ray(scene, eye, edge - eye);
                let hidden = hit.is_some_and(|hit| hit.distance < edge.distance(eye) - 3.0);
                assert!(hidden, "{edge} shows from {eye}");
            }
        }
    }
}

#[test]
fn seeds_repeat_and_differ() {
    let [first, again, other] = [5, 5, 6].map(|seed| built_in("course", seed).content);
    assert!(first.patches == again.patches && first.patches != other.patches);
    assert!(first.instances == again.instances && first.instances != other.instances);
    assert!(first.textures == again.textures && first.textures != other.textures);
}
