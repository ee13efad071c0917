//! Bad files get one line that names the file, the place and the cause.

use super::*;

#[test]
fn faults_are_named() {
    let square = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0\n";
    let surface =
        |kind: &str, rest: &str| format!("{square}cstype {kind}\ndeg 1 1\nsurf 0 1 0 1 {rest}");
    let cases: [(&str, String, &str); 24] = [
        ("a.bpt", "".into(), "line 1: cut short: expected the number of patches"),
        ("a.bpt", "0".into(), "it holds no surface"),
        ("a.bpt", "900000000000\n3 3".into(), "line 1: 900000000000 patches are over the limit"),
        ("a.bpt", "1\n3 9000".into(), "line 2: a degree must be from 1 to 32, not 9000"),
        ("a.bpt", "1\n1 1\n0 0 0\n1 0".into(), "line 4: cut short: expected a coordinate"),
        (
            "a.bpt",
            "2\n1 1\n0 0 0 1 0 0 0 1 0 1 1 0".into(),
            "line 3: cut short after 1 of 2 patches",
        ),
        (
            "a.bpt",
            "1\n1 1\n0 NaN 0".into(),
            "line 3: a coordinate must be finite and within ±1e15, not NaN",
        ),
        ("a.bpt", "1\n1 1\n0 2e15 0".into(), "not 2e15"),
        ("a.bpt", format!("1\n1 1\n{}", "1 2 3\n".repeat(4)), "it holds no surface"),
        ("a.bpt", format!("1\n1 1\n{}", "0,5,0,5,0,5\n".repeat(4)), "decimal commas"),
        ("a.bez", format!("1\n{}", "0,5,0,5,0,5\n".repeat(16)), "decimal commas"),
        (
            "a",
            format!("1\n{}9\n1\n0.5,0,0", "1,".repeat(15)),
            "line 2: there is no vertex 9 among 1",
        ),
        (
            "a",
            "BEZ114\n0 0 0 1\n1 0 0 -1\n0 1 0 1\n1 1 0 1".into(),
            "line 2: this surface's weights reach zero",
        ),
        ("a", "BEZ115".into(), "a point has 3 or 4 numbers, not 5"),
        ("a.bez", "{".repeat(65) + "BBP", "braces nest over 64 deep"),
        ("a", format!("{square}f 1 2 -5"), "line 5: there is no vertex -5 among 4"),
        ("a", format!("{square}f 1 2"), "line 5: a face has 3 to 10000 corners, not 2"),
        ("a", square.into(), "it holds no surface"),
        (
            "a",
            surface("bezier", "1 2 3"),
            "line 7: `deg` and `parm` call for 2 × 2 points, but `surf` has 3",
        ),
        ("a", surface("bspline", "1 2 3 4\nparm u 1 0"), "line 8: parameters must not fall"),
        ("a", surface("taylor", "1 2 3 4"), "line 7: only `cstype bezier` and"),
        (
            "a",
            "{\"Patches\": [\n{\"Points\": [[0, 0, 0]]}]}".into(),
            "line 2, column 22: invalid length 1, expected an array of length 16",
        ),
        ("a", "{\"Patches\": [{\"Points\": [[NaN".into(), "column 27: expected value, found `NaN`"),
        ("a", "{\"Patches\": [{\"Points\": [[1, ".into(), "line 1, column 29: cut short"),
    ];
    for (name, text, cause) in cases {
        let message = refusal(name, &text);
        assert!(message.starts_with(&format!("{name}: ")) && message.contains(cause), "{message}");
    }
}

fn mutate(text: &str, next: &mut impl FnMut() -> f64) -> String {
    const WORDS: [&str; 22] = [
        "",
        "0",
        "-1",
        "2",
        "7",
        "32",
        "1e15",
        "-1e15",
        "1e-300",
        "1e999",
        "nan",
        "99999999999999999999",
        "\\",
        "#",
        ",",
        "{",
        "}",
        "é",
        "\n",
        "1/1/1",
        "-9223372036854775808",
        "\0",
    ];
    let mut words: Vec<_> = text.split_inclusive([' ', '\n', ',']).map(str::to_owned).collect();
    for _ in 0..=(next() * 3.0) as usize {
        let [at, other] = [next(), next()].map(|share| (share * words.len() as f64) as usize);
        let end = words[at].chars().last().unwrap_or(' ');
        match (next() * 10.0) as usize {
            0 => words.truncate(at + 1),
            1 => words.swap(at, other),
            2 => words.insert(at, words[other].clone()),
            _ => words[at] = format!("{}{end}", WORDS[(next() * WORDS.len() as f64) as usize]),
        }
    }
    words.concat()
}

fn survives(name: &Path, text: &str) -> bool {
    match open_noting(name, text) {
        Ok((Loaded { content, .. }, _)) => {
            let corners =
                content.models.iter().flat_map(|model| model.iter()).flat_map(|face| face.corners);
            assert!(
                corners.into_iter().all(|at| at.position.is_finite() && at.normal.is_normalized()),
                "{text}"
            );
            assert!(
                content.patches.iter().flat_map(|patch| patch.hull()).all(|at| at.is_finite()),
                "{text}"
            );
            true
        }
        Err(error) => {
            assert!(!error.to_string().contains('\n'), "{error}");
            false
        }
    }
}

#[test]
fn mutated_files_give_a_scene_or_one_line() {
    let level =
        levels::level(ground([0.0, 1.0], [0.0, 1.0]), serde_json::json!({ "LightmapID": -1 }));
    let junction = as_bpt(
        &[[0.0, 8.0, 0.0], [0.0, 4.0, 4.0], [4.0, 8.0, 4.0]]
            .map(|[west, east, north]| ground([west, east], [north, north + 4.0])),
    );
    let model = format!("{}vn 0 1 0\nvt 0 0\ns 1\nf 1/1/1 2//1 3/1 7 8 5", models::CUBE);
    let valid = layouts::layouts().map(|(_, text)| (text, 400));
    for (text, rounds) in valid.into_iter().chain([
        (level, 400),
        (junction, 400),
        (model, 2000),
        (layouts::ball(1.0), 60),
    ]) {
        let mut next = random(7);
        let read =
            (0..rounds).filter(|_| survives(Path::new("file"), &mutate(&text, &mut next))).count();
        assert!(0 < read && read < rounds, "{read} of {rounds} were read: {text}");
    }
}

#[test]
fn mutated_material_libraries_give_a_scene_or_one_line() {
    let (folder, mut next) = (tempfile::tempdir().unwrap(), random(7));
    let model = format!("mtllib a.mtl\nusemtl a\n{}", models::CUBE);
    let read = (0..300).filter(|_| {
        let library =
            mutate("newmtl a # b\nKd 1 0.5 0\nmap_Kd -s 2 2 -clamp on a.png\n", &mut next);
        std::fs::write(folder.path().join("a.mtl"), library).unwrap();
        survives(&folder.path().join("a.obj"), &model)
    });
    assert!((1..300).contains(&read.count()));
}

#[test]
fn a_picture_that_is_cut_is_refused_as_such() {
    let (folder, mut next) = (tempfile::tempdir().unwrap(), random(1));
    let picture = image::RgbImage::from_fn(32, 32, |_, _| [(next() * 256.0) as u8; 3].into());
    let webp = cfg!(feature = "geo").then_some("a.webp");
    for name in ["a.png", "a.jpg", "a.bmp", "a.tga", "a.ppm"].into_iter().chain(webp) {
        let path = folder.path().join(name);
        picture.save(&path).unwrap();
        let whole = std::fs::read(&path).unwrap();
        std::fs::write(&path, &whole[..whole.len() * 4 / 5]).unwrap();
        let input = crate::input::Input::on_disk(path);
        let message = crate::picture::read_input(&input).unwrap_err().to_string();
        assert!(message.contains("cut short"), "{message}");
    }
}
