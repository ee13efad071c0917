//! Each layout and each kind of surface, from small files with known answers.

use super::*;
use glam::{DVec2, Vec2};

fn hill() -> Patch {
    ground([0.0, 12.0], [0.0, 12.0])
}

/// One patch in every layout.
pub fn layouts() -> [(&'static str, String); 9] {
    let (points, vertices) = (lines(hill().0, ""), lines(hill().0, "v "));
    let indices = |first: i32| (first..first + 16).map(|at| at.to_string()).collect::<Vec<_>>();
    let obj = |kind: &str, first: i32, knots: &str| {
        let surf = format!("surf 0 1 0 1 \\\n{}", indices(first).join(" "));
        format!("{vertices}cstype {kind}\ndeg 3 3\n{surf}\nparm u {knots}\nparm v {knots}\nend\n")
    };
    let wrapped = format!(
        "appearance {{\n+edge material {{ kd 1 }}}}\n{{LIST {{=BEZ 3 3 4\n{}}}}}",
        points.replace('\n', " 1\n")
    );
    [
        ("bpt", as_bpt(&[hill()])),
        ("newell", format!("1\n{}\n16\n{}", indices(1).join(","), points.replace(' ', ","))),
        ("newell", format!("1\n{}\n16\n{points}", indices(0).join(", "))),
        ("berkeley-bez", format!("1\n{points}")),
        ("berkeley-bez", format!("7\n{}", points.replace('\n', " "))),
        ("geomview-bez", format!("BBP\n{points}")),
        ("geomview-bez", wrapped),
        ("obj", obj("bezier", 1, "0 1")),
        ("obj", obj("rat bspline", -16, "0 0 0 0 1 1 1 1")),
    ]
}

#[test]
fn every_layout_gives_the_same_patch_however_it_was_saved() {
    let savings: [fn(&str) -> String; 5] = [
        |text| text.to_owned(),
        |text| format!("\u{feff}# v 1 2 3, é\r\n\r\n{}", text.trim_end().replace('\n', " \r\n")),
        |text| text.replace(' ', "\t").replace('\n', "\r").to_uppercase(),
        |text| text.replace(".0", ".0E+00").to_lowercase(),
        |text| text.replace(',', " ").replace('.', ","),
    ];
    for ((format, text), save) in
        layouts().iter().flat_map(|layout| savings.map(|save| (layout, save)))
    {
        let loaded = open_noting("file", &save(text))
            .unwrap_or_else(|error| panic!("{error}\n{}", save(text)))
            .0;
        assert_eq!((loaded.format, shapes(&loaded)), (*format, vec![hill()]));
    }
}

#[test]
fn other_files_are_not_claimed() {
    let others: [&[u8]; 6] = [
        b"ncols 2\nnrows 2\n",
        b"P2\n2 2\n255\n",
        b"v = 1\n",
        b"{\"a\": 1}",
        b"1 2 3\n4 5 6\n",
        b"\x89PNG\r\n\0\0",
    ];
    assert!(!others.iter().any(|bytes| super::super::recognise(Path::new("file"), bytes)));
}

#[test]
fn assumptions_are_noted() {
    let notes = open_noting("file", &layouts()[4].1).unwrap().1;
    assert_eq!(notes, ["it declares 7 patches but holds 1, which were all read"]);
    let trimmed = layouts()[7].1.replace("end", "trim 0 1 1\nend");
    assert!(open_noting("file", &trimmed).unwrap().1[0].contains("trimming curves are ignored"));
}

#[test]
fn what_is_written_reads_back_with_no_options() {
    let patches = [ground([0.0, 0.7], [0.0, 12.0]), ground([3.3, 12.0], [0.1, 12.0])];
    let (mut bytes, mut notes) = (Vec::new(), Vec::new());
    crate::patches::bpt::write(patches.iter(), &mut bytes).unwrap();
    let loaded = read(Path::new("file"), &bytes, None, &mut notes).unwrap();
    assert_eq!(shapes(&loaded), patches);
    assert!(notes[0].contains(&piste_scene::mention::option("up").set_to("y")));
}

/// y = xᵐ·zⁿ over the unit square has one control point off the ground.
fn monomial([m, n]: [usize; 2]) -> String {
    let count = (m + 1) * (n + 1);
    let point = |at: usize| {
        DVec3::new(
            (at % (m + 1)) as f64 / m as f64,
            f64::from(at + 1 == count),
            (at / (m + 1)) as f64 / n as f64,
        )
    };
    format!("1\n{m} {n}\n{}", lines((0..count).map(point), ""))
}

#[test]
fn low_degrees_are_exact_and_high_ones_within_a_ten_thousandth() {
    for degrees in [[1, 1], [2, 1], [2, 3], [4, 1], [5, 7], [32, 2]] {
        let loaded = open(&monomial(degrees));
        let is_low = degrees.iter().all(|&degree| degree <= 3);
        assert_eq!(loaded.content.patches.len() == 1, is_low);
        for (at, _) in samples(&loaded.content) {
            let height = libm::pow(at.x, degrees[0] as f64) * libm::pow(at.z, degrees[1] as f64);
            assert!(
                (at.y - height).abs() < if is_low { 1e-14 } else { 1e-4 },
                "{degrees:?} at {at}"
            );
        }
        let on_rim = |at: DVec3| at.x.min(at.z) < 1e-12 || at.x.max(at.z) > 1.0 - 1e-12;
        assert!(unmatched(&loaded.content).iter().all(|curve| on_rim(curve.point(0.5))));
    }
}

/// A unit ball of two halves, whose middle weights are zero. `pace` reweights the second half.
pub fn ball(pace: f64) -> String {
    let arc = |side: f64| [[1.0, 0.0, 1.0], [0.0, side, 0.0], [-1.0, 0.0, 1.0]];
    let half = |side: f64, pace: f64| -> String {
        let rows = arc(1.0)
            .into_iter()
            .zip([1.0, pace, pace * pace])
            .map(|(row, by)| row.map(|at| at * by));
        let row = |[y, radius, weight]: [f64; 3]| {
            arc(side).map(|[x, z, w]| {
                format!("{:?} {:?} {:?} {:?}\n", x * radius, y * w, z * radius, w * weight)
            })
        };
        rows.flat_map(row).collect()
    };
    format!("BEZ224\n{}BEZ224\n{}", half(1.0, 1.0), half(-1.0, pace))
}

#[test]
fn rational_patches_that_are_cut_differently_still_close() {
    for pace in [1.0, 1.3, 4.0] {
        let loaded = open(&ball(pace));
        assert_eq!((loaded.open_edges, unmatched(&loaded.content).len()), (0, 0), "{pace}");
        for (point, normal) in samples(&loaded.content) {
            assert!(
                (point.length() - 1.0).abs() < 2e-4 && normal.dot(point) > 0.99,
                "{pace}: {point}"
            );
        }
    }
}

#[test]
fn an_unclamped_b_spline_is_exact_over_the_range_asked_for() {
    // On knots 0, 1, 2, … the cubic with coefficients (i + 2)² − ⅓ is the parabola t².
    let point = |at: i32| {
        DVec3::new(
            f64::from(at % 6 + 2),
            f64::from((at % 6 + 2).pow(2)) - 1.0 / 3.0,
            f64::from(at / 6),
        )
    };
    let indices: String = (1..=12).map(|at| format!(" {at}")).collect();
    let surface =
        format!("surf 3.5 9 0 1{indices}\nparm u 0 1 2 3 4\nparm u 5 6 7 8 9\nparm v 0 0 1 1\nend");
    let loaded =
        open(&format!("cstype bspline\ndeg 3 1\n{}{surface}", lines((0..12).map(point), "v ")));
    assert_eq!((loaded.content.patches.len(), loaded.open_edges, loaded.welded_edges), (3, 8, 0));
    let within = |at: DVec3| (3.5 - 1e-12..6.0 + 1e-12).contains(&at.x);
    assert!(
        samples(&loaded.content).all(|(at, _)| within(at) && (at.y - at.x * at.x).abs() < 1e-12)
    );
}

#[test]
fn obj_weights_are_not_premultiplied_and_state_carries_on() {
    let ring = |y: i32| format!("v 1 {y} 0\nv 1 {y} 1 {}\nv 0 {y} 1\n", 0.5_f64.sqrt());
    let text = format!(
        "{}{}{}cstype rat bezier\ndeg 2 1\nsurf 0 1 0 1 1 2 3 4 5 6\nend\nsurf 0 1 0 1 4 5 6 7 8 9\nend",
        ring(0),
        ring(1),
        ring(2)
    );
    let loaded = open(&text);
    assert!(
        samples(&loaded.content)
            .all(|(at, _)| (DVec2::new(at.x, at.z).length() - 1.0).abs() < 2e-4)
    );
    assert_eq!(
        loaded.open_edges,
        loaded.content.patches.len() + 4,
        "two rows, each cut one way only"
    );
}

#[test]
fn geomview_patches_keep_their_texture_coordinates_and_colour() {
    let loaded = open(&format!(
        "CBEZ333_ST\n{}0 0  0 1  2 0  2 1\n{}",
        lines(hill().0, ""),
        "1 0.5 0 1\n".repeat(4)
    ));
    let corners = [[0.0, 1.0], [2.0, 1.0], [0.0, 0.0], [2.0, 0.0]];
    assert_eq!(loaded.content.patches[0].texture, corners.map(Vec2::from));
    assert_eq!(loaded.content.textures[0].finest().texel(0, 0), [0, 128, 255, 255]);
}
