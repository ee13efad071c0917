use super::layout::{HALF_PIPE, ROCK_ARCH, TUNNEL};
use super::*;
use glam::DVec3;
use piste_scene::Scene;
use piste_scene::bezier::{Patch, Ray, Side};
use piste_scene::scene::{Cast, Hit, Object};
use std::collections::BTreeMap;
use std::iter::successors;
use std::sync::LazyLock;

const SEEDS: [u32; 3] = [1, 77, u32::MAX];

fn courses() -> &'static [(CourseGround, Scene)] {
    static COURSES: LazyLock<[(CourseGround, Scene); 3]> = LazyLock::new(|| {
        SEEDS.map(|seed| (CourseGround::new(&mut Random::new(seed)), Scene::new(generate(seed))))
    });
    &*COURSES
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
    for content in courses().iter().map(|(_, scene)| &scene.content) {
        assert!((2000..=4000).contains(&content.patches.len()), "{}", content.patches.len());
        let line: Vec<_> =
            content.run.as_ref().unwrap().points.iter().map(|at| at.position).collect();
        assert!(line.windows(2).map(|leg| leg[0].distance(leg[1])).sum::<f64>() > 1500.0);
        assert!(line.windows(9).all(|stretch| stretch[8].y < stretch[0].y - 1.0));
    }
}

#[test]
fn neighbours_share_their_edges_and_their_derivatives() {
    let content = generate(3);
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
fn the_valley_never_folds() {
    for seed in 0..12 {
        let ground = CourseGround::new(&mut Random::new(seed));
        for patch in ground.patches() {
            let lowest = [0.0, 0.5].map(|u| patch.shape.normal(u, 0.5).y);
            assert!(lowest[0].min(lowest[1]) > 0.0, "seed {seed}: {}", patch.shape.0[0]);
        }
    }
}

#[test]
fn both_arches_overhang_the_run_and_have_buried_feet() {
    for (ground, scene) in courses() {
        for along in [ROCK_ARCH, TUNNEL.start + 10.0, TUNNEL.end - 10.0] {
            let heights = surfaces(scene, ground.at(along, 0.0).position);
            assert!(heights.len() == 3 && heights[1] - heights[2] > 6.0, "{along}: {heights:?}");
        }
        let valley = Scene::new(Content { patches: ground.patches().collect(), ..<_>::default() });
        for foot in rim(scene.content.patches.iter().filter(|patch| !is_valley(patch))) {
            assert!(valley.top(foot.x, foot.z).unwrap().position[1] > foot.y + 3.0, "{foot}");
        }
    }
}

#[test]
fn the_half_pipe_has_steep_walls() {
    let (ground, along) = (CourseGround::new(&mut Random::new(1)), HALF_PIPE.start + 60.0);
    for across in [-11.3, 11.3] {
        let wall = ground.at(along, across);
        assert!(wall.normal.y < 0.5 && wall.position.y > ground.at(along, 0.0).position.y + 3.0);
    }
}

#[test]
fn props_and_the_centre_line_lie_on_the_surface() {
    for (_, scene) in courses() {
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
    for (_, scene) in courses() {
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
    for (ground, scene) in courses() {
        let rim = rim(scene.content.patches.iter().filter(is_valley));
        let verge = |step: u32| ground.at(f64::from(step) * 80.0, [-40.0, 40.0][step as usize % 2]);
        let riders = (0..=20).map(|step| verge(step).position + DVec3::Y * 10.0);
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
    let [first, again, other] = [5, 5, 6].map(generate);
    assert!(first.patches == again.patches && first.patches != other.patches);
    assert!(first.instances == again.instances && first.instances != other.instances);
    assert!(first.textures == again.textures && first.textures != other.textures);
}
