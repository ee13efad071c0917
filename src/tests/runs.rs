//! A user's own runs: sculpted or laid on other ground, with props along them, and ridden.

use crate::{
    Along, Camera, Feature, FeatureKind, LoadOptions, Model, Object, Renderer, Ride, Run, Scene,
    SceneBuilder, SurfaceOptions, Texture,
};
use glam::{DVec2, DVec3, Vec3Swizzles};
use piste_scene::bezier::Side;
use piste_scene::noise::Random;
use std::collections::BTreeMap;
use std::sync::Arc;

const COURSE: &str = "[[surface]]\ngenerator = 'course'\n";
const STRAIGHT: &str = "[run]\npath = [[0, 100, 0], [0, 60, 200]]\n";

/// `slope.asc` is 400 m square, and falls southwards from 80 m to 0.
fn open(text: &str) -> crate::Result<Scene> {
    let rows = (0..41).map(|row| format!("{} ", 80 - 2 * row).repeat(41) + "\n");
    let slope = "ncols 41\nnrows 41\ncellsize 10\n".to_owned() + &String::from_iter(rows);
    let files = [("run.toml", text), ("slope.asc", &slope), ("green.ppm", "P3 1 1 255 20 140 20")];
    Scene::from_files(files, &Default::default(), &|_| {})
}

fn ground(scene: &Scene, x: f64, z: f64) -> Option<f64> {
    let ray = crate::Cast::ray([x, 1e4, z], [0.0, -1.0, 0.0]);
    scene.cast(ray, |it| it == Object::Ground).map(|hit| hit.position[1])
}

fn finishes(scene: impl Into<Arc<Scene>>, length: f64) -> Result<(), String> {
    let mut ride = Ride::new(scene);
    while !ride.is_finished() && ride.seconds() < 20.0 + length / 6.0 {
        ride.advance_alone(1.0);
    }
    ride.is_finished()
        .then_some(())
        .ok_or_else(|| format!("stuck at {:?}", ride.rider().position()))
}

/// It sets off in any direction, and some of its turns are hairpins.
fn any_run(random: &mut Random) -> (Run, f64) {
    use FeatureKind::{Arch, HalfPipe, Kicker, Rollers, Slalom, Tunnel};
    let (mut heading, wildness) = (random.between(0.0..6.3), random.between(0.2..1.5));
    let (mut path, mut length) = (vec![DVec3::new(0.0, 900.0, 0.0)], 0.0);
    for _ in 0..3 + random.below(7) {
        let (leg, (east, south)) = (random.between(60.0..220.0), libm::sincos(heading));
        let way = DVec3::new(east, -random.between(0.05..0.4), south);
        path.push(path[path.len() - 1] + way * leg);
        (heading, length) = (heading + wildness * random.between(-1.0..1.0), length + leg);
    }
    let mut run = Run::new(path.into_iter().map(|point| point.to_array()));
    run.width = random.between(10.0..40.0);
    for _ in 0..1 + random.below(6) {
        let kinds = [
            (Kicker, 2.5),
            (HalfPipe, 6.0),
            (Rollers, 1.0),
            (Tunnel, 12.0),
            (Arch, 20.0),
            (Slalom, 0.0),
        ];
        let (kind, height) = kinds[random.below(kinds.len())];
        let mut feature = Feature::new(kind, length * random.unit());
        feature.height = Some(height * random.between(0.5..1.5)).filter(|_| kind != Slalom);
        run.features.push(feature);
    }
    (run, length)
}

fn sculpted(run: &Run) -> crate::Result<Scene> {
    let mut builder = SceneBuilder::new(Default::default())?;
    builder.add_course(run, &Default::default())?;
    builder.build()
}

/// The valley is one sheet, whose only open edges are its rim, far below the run. Neighbours share
/// their edges bit for bit, and their tangents along them.
fn check_sheet(scene: &Scene) -> Result<(), String> {
    let content = &scene.inner.content;
    let mut edges = BTreeMap::<_, Vec<_>>::new();
    for patch in content.patches.iter().filter(|it| it.material <= 2).map(|it| &it.shape) {
        for side in Side::ALL {
            let bits = patch.edge(side).0.map(|point| point.to_array().map(f64::to_bits));
            edges.entry(bits).or_default().push((patch, side));
        }
    }
    let rows = edges.values().map(Vec::len).sum::<usize>() / 4 / 22;
    let open = edges.values().filter(|uses| uses.len() != 2).count();
    if open != 2 * (rows + 22) {
        return Err(format!("{open} edges are open, in {rows} rows"));
    }
    for (uses, t) in edges.values().filter(|it| it.len() == 2).flat_map(|it| [(it, 0.0), (it, 0.5)])
    {
        let [one, other] = [uses[0], uses[1]].map(|(patch, side)| {
            let [u, v] = side.parameters(t);
            patch.tangents(u, v)
        });
        // Control points are snapped to a grid of well under a millimetre.
        if one[0].distance(other[0]) + one[1].distance(other[1]) > 1e-3 {
            return Err(format!("a crease at {}", uses[0].0.edge(uses[0].1).point(t)));
        }
    }
    let folded = content.patches.iter().filter(|it| it.material == 0).map(|it| &it.shape);
    let mut folded =
        folded.filter(|it| [0.0, 0.5].iter().any(|&at| it.normal(at, 0.5 - at).y <= 0.0));
    folded.next().map_or(Ok(()), |patch| Err(format!("a fold at {}", patch.0[0])))
}

/// The run passes through its points, and has ground all across it.
fn check_floor(run: &Run, scene: &Scene) -> Result<(), String> {
    let line = Vec::from_iter(scene.run().map(|(point, reach)| (DVec3::from(point), reach)));
    for leg in line.windows(2) {
        let ((here, reach), next) = (leg[0], leg[1].0);
        for share in [-0.9, -0.5, 0.5, 0.9] {
            let place = here.xz() + (next - here).xz().normalize().perp() * reach * share;
            let top = ground(scene, place.x, place.y).filter(|y| *y > here.y - 12.0);
            top.ok_or_else(|| format!("a hole at {place}"))?;
        }
    }
    let plain =
        sculpted(&piste_scene::amended!(Run { features: Vec::new(), forest: 0.0, ..run.clone() }))
            .unwrap();
    let mut missed = run.path.iter().filter(|point| {
        let found = ground(&plain, point.place[0], point.place[1]);
        found.zip(point.height).is_none_or(|(found, wanted)| (found - wanted).abs() > 0.05)
    });
    missed.next().map_or(Ok(()), |point| Err(format!("it misses {point:?}")))
}

/// `PISTE_RUNS=200` tries so many.
#[test]
fn random_runs_are_watertight_and_smooth_and_can_be_ridden() {
    let count = std::env::var("PISTE_RUNS").map_or(10, |count| count.parse().unwrap());
    let (mut refused, mut faults) = (0, Vec::new());
    let made = (0..).filter_map(|seed| {
        let (run, length) = any_run(&mut Random::new(seed));
        let scene = sculpted(&run).inspect_err(|error| {
            let error = error.to_string();
            assert!(
                error.contains("too tightly at [") || error.contains("crosses itself at ["),
                "{error}"
            );
            refused += 1;
        });
        Some((seed, run, length, scene.ok()?))
    });
    for (seed, run, length, scene) in made.take(count) {
        let checks = [check_sheet(&scene), check_floor(&run, &scene), finishes(scene, length)];
        faults.extend(checks.into_iter().filter_map(|it| Some(format!("{seed}: {}", it.err()?))));
    }
    println!("{count} runs were made, and {refused} refused");
    assert!(faults.is_empty() && refused < count, "{refused} refused; {faults:#?}");
}

#[test]
fn the_manuals_course_is_short_and_can_be_ridden() {
    let manual = include_str!("../../docs/courses.md");
    let text = manual.split("```").nth(1).unwrap().trim_start_matches("toml");
    let scene = open(text).unwrap();
    assert!(text.trim().lines().count() <= 30 && scene.info().notes.is_empty());
    finishes(scene, 800.0).unwrap();
}

#[test]
fn a_bad_run_is_refused_with_its_line_and_its_place() {
    let path = |points| format!("[run]\npath = [\n{points}]\n");
    let feature = |keys| format!("{STRAIGHT}[[run.feature]]\n{keys}");
    let prop = |keys| format!("{STRAIGHT}[[prop]]\n{keys}");
    let looped = "[0, -300],\n[0, -100],\n[0, 0],\n[0, 100],\n[100, 200],\n[200, 100],\n[100, 0],\n[0, 0],\n[-100, 0],\n[-300, 0]";
    for (text, wanted) in [
        (path(looped), &["line 12: the path crosses itself at [", "near point 8"][..]),
        (
            path("[0, 0],\n[0, 200],\n[9, 0]"),
            &["line 6: the path turns too tightly at [", "near point 2"],
        ),
        (path("[0, 0], [0, 0]"), &["two points in a row at [0, 0]"]),
        (path("[0, 0]"), &["from 2 to"]),
        (path("[0, 0], [0, 9]"), &["9 m long, and must be 30"]),
        (path("[0, 0], [0, 1e9]"), &["over 20000 m long"]),
        (path("[0, 900, 0], [0, 0, 100]"), &["is too steep at ["]),
        (path("[0, 0], [1, 2, 3, 4]"), &["line 5: `path` must be a list of points"]),
        (format!("{STRAIGHT}width = 0"), &["line 5: `width` must be from 6 to 60"]),
        (feature("kind = 'jump'\nat = 9"), &["line 6: `kind` must be one of kicker, half_pipe"]),
        (feature("kind = 'kicker'\nat = 201"), &["line 7: the kicker at 201 m is off the run"]),
        (
            feature("kind = 'tunnel'\nat = 180\nlength = 50"),
            &["line 8: the tunnel would end at 230 m"],
        ),
        (feature("kind = 'slalom'\nat = 9\nheight = 2"), &["line 8: `slalom` has no `height`"]),
        (prop("model = 'oak'\nposition = [0, 0]"), &["line 6: the kit has no `oak`; it has fir, "]),
        (prop("model = 'fir'\nalong = { spacing = 0 }"), &["line 7", "spacing"]),
        (prop("model = 'fir'\nalong = { at = 900 }"), &["line 7", "a path 200 m long"]),
    ] {
        let error = open(&format!("{COURSE}{text}")).map(drop).unwrap_err().to_string();
        assert!(wanted.iter().all(|part| error.contains(part)), "{error}");
    }
}

#[test]
fn on_other_ground_a_run_grooms_the_snow_and_changes_no_height() {
    for texture in ["snow_line = 900", "texture = 'green.ppm'", "texture = 'rock'"] {
        let surface = format!("[[surface]]\nfile = 'slope.asc'\n{texture}\n");
        let run = "[run]\npath = [[200, 40], [230, 200], [200, 360]]\n[[run.feature]]\nkind = 'kicker'\nat = 99";
        let [bare, laid] = [surface.clone(), surface + run].map(|it| Arc::new(open(&it).unwrap()));
        assert!(laid.info().notes.iter().any(|it| it.contains("kicker at 99 m is left out")));
        for ([x, y, z], _) in laid.run() {
            assert!(
                (y - (80.0 - z / 5.0)).abs() < 1e-3 && ground(&laid, x, z) == ground(&bare, x, z)
            );
        }
        let blue_at = |scene: &Arc<Scene>, x: f64| {
            let camera = Camera::new([x, 60.0, 199.0], [x, 40.0, 200.0]);
            let mut pixels = [0; 81];
            Renderer::new(scene.clone()).render(&camera, [9, 9], &mut pixels).unwrap();
            pixels[40] & 255
        };
        assert!(blue_at(&bare, 230.0) < 160 && blue_at(&laid, 230.0) > 180, "{texture}");
        assert!(blue_at(&laid, 260.0) < 160, "{texture}");
        let eye = DVec3::from(laid.tour().camera(laid.tour().seconds() / 2.0).eye);
        assert!(eye.xz().distance(DVec2::new(230.0, 190.0)) < 30.0, "{eye}");
        finishes(laid, 330.0).unwrap();
    }
    let off = open("[[surface]]\nfile = 'slope.asc'\n[run]\npath = [[200, 200], [600, 200]]");
    assert!(off.map(drop).unwrap_err().to_string().contains("leaves the ground at [405, 200]"));
}

#[test]
fn a_laid_runs_snow_ends_at_its_width_and_has_ribs_on_a_map_of_any_size() {
    for keys in ["", "cell = 900", "cell = 900\ntexture = 'green.ppm'", "texture = 'rock'"] {
        let text = format!(
            "[[surface]]\nfile = 'slope.asc'\nsnow_line = 900\ntrees = false\n{keys}\n\
             [run]\npath = [[100, 50], [340, 370]]\nwidth = 20\nfurniture = false"
        );
        let scene = Arc::new(open(&text).unwrap());
        // From straight above, with the run going up the picture and so many metres across it.
        let blues = |metres: f64| {
            let y = ground(&scene, 220.0, 210.0).unwrap();
            let mut camera = Camera::new([220.0, y + 100.0, 210.0], [220.003, y, 210.004]);
            camera.fov = 2.0 * libm::atan(metres / 200.0).to_degrees();
            let mut pixels = vec![0; 120 * 120];
            Renderer::new(scene.clone()).render(&camera, [120; 2], &mut pixels).unwrap();
            Vec::from_iter(pixels.iter().map(|pixel| (pixel & 255) as i32))
        };
        for row in blues(30.0).chunks(120) {
            let (snow, beside) = (&row[23..97], row[..16].iter().chain(&row[104..]));
            let darkest = snow.iter().min().unwrap();
            assert!(*darkest > 150, "{keys}: {row:?}");
            assert!(keys.contains("rock") || beside.max().unwrap() < darkest, "{keys}: {row:?}");
        }
        let near = blues(1.0);
        let change = |by: usize| (0..119 * 120).map(|at| (near[at] - near[at + by]).abs()).sum();
        let [across, along]: [i32; 2] = [1, 120].map(change);
        assert!(across > 2 * along, "{keys}: ribs go down the run, but {across} {along}");
    }
}

#[test]
fn a_laid_runs_snow_is_stored_and_takes_a_lamps_light() {
    let text = "[[surface]]\nfile = 'slope.asc'\ncell = 900\nsnow_line = 900\ntrees = false\n\
                [run]\npath = [[200, 40], [200, 360]]\n[sun]\nelevation = -15\n\
                [[light]]\nposition = [200, 86, 200]\ncolour = [1, 1, 1]\nradius = 60";
    let (scene, folder) = (open(text).unwrap(), tempfile::tempdir().unwrap());
    scene.save(folder.path().join("run.piste")).unwrap();
    let stored = Scene::load(folder.path().join("run.piste"), &Default::default()).unwrap();
    for scene in [scene, stored] {
        let (camera, mut pixels) =
            (Camera::new([200.0, 99.0, 199.0], [200.0, 80.0, 200.0]), [0; 81]);
        Renderer::new(scene).render(&camera, [9, 9], &mut pixels).unwrap();
        assert!(pixels[40].to_be_bytes()[1..].iter().all(|&it| it > 170), "{:x}", pixels[40]);
    }
}

#[test]
fn what_cannot_be_honoured_gets_a_note() {
    let notes = |text: &str| {
        let scene = open(&format!("[[surface]]\nfile = 'slope.asc'\n{text}")).unwrap();
        scene.info().notes.join("\n")
    };
    let run = |y: f64| notes(&format!("[run]\npath = [[200, 72, 40], [200, {y}, 360]]"));
    assert!(run(30.0).contains("line 4: the run lies on the ground, which at point 2 is at 8.0 m"));
    assert_eq!(run(8.0), notes(""));
    let firs =
        |keys| notes(&format!("[[prop]]\nmodel = 'fir'\nscatter = {{ density = 90, {keys} }}"));
    for keys in ["heights = [500, 600]", "max_slope = 5", "area = [[900, 0], [990, 90]]"] {
        assert!(firs(keys).contains("no suitable ground was found to scatter \"fir\""), "{keys}");
    }
    for keys in ["heights = [79, 80]", "max_slope = 15", "area = [[10, 10], [40, 40]]"] {
        assert_eq!(firs(keys), notes(""), "{keys}");
    }
}

#[test]
fn a_row_follows_the_run_at_its_spacing_and_lies_on_the_slope() {
    let scene =
        open("[[surface]]\nfile = 'slope.asc'\n[run]\npath = [[200, 40], [200, 360]]").unwrap();
    let (mut row, down) = (Along::new(3.0, -14.0), DVec3::new(0.0, -0.2, 1.0).normalize());
    (row.from, row.to) = (10.0, Some(110.0));
    let places = scene.along(&row).unwrap();
    assert_eq!(places.len(), 34);
    for (index, place) in (0..).map(f64::from).zip(&places) {
        let wanted = DVec3::new(214.0, 70.0, 50.0) + down * 3.0 * index;
        assert!(wanted.distance(place.position.into()) < 1e-3, "{place:?}");
        assert!((glam::DQuat::from_array(place.rotation) * DVec3::Z).distance(down) < 1e-3);
    }
    (row.path, row.upright) = (vec![[0.0, 100.0].into(), [400.0, 100.0].into()], true);
    let first = scene.along(&row).unwrap()[0];
    assert!(DVec3::new(10.0, 62.8, 86.0).distance(first.position.into()) < 1e-3, "{first:?}");
}

#[test]
fn a_program_can_say_what_a_file_does() {
    let keys = "width = 18\n[[run.feature]]\nkind = 'Half-Pipe'\nat = 40\nlength = 60\n\
                [[prop]]\nmodel = 'fence'\nalong = { spacing = 3, offset = 20 }";
    let file = open(&format!("{COURSE}texture = 'ice'\n{STRAIGHT}{keys}")).unwrap();
    let (mut run, mut options) =
        (Run::new([[0.0, 100.0, 0.0], [0.0, 60.0, 200.0]]), SurfaceOptions::default());
    (run.width, run.features) = (18.0, vec![Feature::new(FeatureKind::HalfPipe, 40.0)]);
    (run.features[0].length, options.texture) = (Some(60.0), Some(Texture::kit("ice").unwrap()));
    let mut builder = SceneBuilder::new(Default::default()).unwrap();
    builder.add_course(&run, &options).unwrap();
    let places = builder.so_far().unwrap().along(&Along::new(3.0, 20.0)).unwrap();
    builder.add_props(&Model::kit("fence").unwrap(), &places, false).unwrap();
    let code = builder.build().unwrap();
    let [file, code] = [&file, &code].map(|scene| &scene.inner.content);
    assert!(places.len() > 60 && file.patches == code.patches && file.textures == code.textures);
    assert_eq!(file.instances.len(), code.instances.len());
    for (file, code) in file.instances.iter().zip(&code.instances) {
        // A program's rotations are normalised once more.
        assert!(file.position == code.position && file.rotation.abs_diff_eq(code.rotation, 1e-12));
    }
}

#[test]
fn every_model_of_the_kit_can_be_placed_by_its_name() {
    let error = Model::kit("?").map(drop).unwrap_err().to_string();
    let names = Vec::from_iter(error.split("; it has ").nth(1).unwrap().split(", "));
    assert!(
        names.len() > 20
            && names.iter().all(|it| include_str!("../../docs/courses.md").contains(it))
    );
    for name in names {
        let text = format!(
            "[[surface]]\nfile = 'slope.asc'\n[[prop]]\nmodel = '{name}'\nposition = [200, 200]"
        );
        let info = open(&text).unwrap().info().clone();
        assert!(
            info.props == 1
                && info.curved_triangles > 0
                && info.notes.iter().all(|it| !it.contains("line")),
            "{name}"
        );
    }
}

#[test]
fn a_ride_goes_on_in_a_rebuilt_scene() {
    let at = |top: f64| {
        open(&format!("{COURSE}[run]\npath = [[0, {top}, 0], [0, {}, 300]]", top - 60.0)).unwrap()
    };
    let mut ride = Ride::new(at(100.0));
    ride.advance_alone(6.0);
    let state =
        |ride: &Ride| (DVec3::from(ride.rider().position()), ride.seconds(), ride.progress());
    for (top, rise) in [(100.0, 0.0), (140.0, 40.0), (30.0, -70.0)] {
        let mut moved = ride.clone();
        moved.move_to(at(top));
        let (before, after) = (state(&ride), state(&moved));
        assert!((after.0 - before.0).distance(DVec3::Y * rise) < 0.2, "{before:?} {after:?}");
        assert!(
            (after.1, after.2) == (before.1, before.2)
                && (moved.speed() - ride.speed()).abs() < 1e-9
        );
        moved.advance_alone(30.0);
        assert!(moved.is_finished());
        moved.restart();
        assert!((moved.rider().position()[1] - top).abs() < 0.1);
    }
    ride.move_to(open(&format!("{COURSE}offset = [5000, 0, 0]\n{STRAIGHT}")).unwrap());
    assert!(
        (ride.rider().position()[0] - 5000.0).abs() < 1.0,
        "with no ground left, it starts again"
    );
}

#[test]
fn a_misspelt_texture_of_the_kit_is_answered_with_their_names() {
    let options = piste_scene::amended!(LoadOptions {
        texture: Some("snwo".into()),
        ..LoadOptions::default()
    });
    let error = Scene::load("dusk", &options).map(drop).unwrap_err().to_string();
    assert!(error.contains("the kit has no `snwo`; it has snow, "), "{error}");
}
