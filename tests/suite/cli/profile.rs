//! `piste profile`: its summary, its table and its charts.

use super::{Folder, SMALL, column};

#[test]
fn the_table_has_its_columns_and_keeps_to_the_budget() {
    let folder = Folder::with_lit_dome();
    let printed =
        folder.run(&format!("profile dome.piste {SMALL} --budget 200 --frames 9 --csv t.csv"));
    let table = folder.text("t.csv");
    assert!(table.starts_with(
        "frame,triangles,sky_triangles,budget,drawn,patches,detail,far,lod_ms,tessellate_ms,\
         raster_ms,frame_ms,eye_x,eye_y,eye_z,target_x,target_y,target_z,"
    ));
    let headings = table.lines().next().unwrap().split(',');
    assert!(headings.flat_map(|name| column(&table, name)).all(f64::is_finite));
    assert_eq!(column(&table, "frame"), Vec::from_iter((0..9).map(f64::from)));
    assert!(column(&table, "triangles").iter().all(|count| (1.0..=200.0).contains(count)));
    assert!(printed.text().contains("200; frames over: 0"), "{}", printed.text());
}

#[test]
fn an_eye_holds_for_sixty_frames_to_each_second_of_the_tour() {
    let folder = Folder::new();
    let info: serde_json::Value =
        serde_json::from_slice(&folder.run("info dome.bpt --json").bytes).unwrap();
    let frames = (60.0 * info["tour_seconds"].as_f64().unwrap()).round() as usize;
    let printed = folder.run("profile dome.bpt --size 2x2 --level 1 --eye -5,2,-9 --csv -");
    assert_eq!(column(printed.text(), "eye_z"), vec![-9.0; frames]);
    assert_eq!(column(printed.text(), "target_x"), vec![1.5; frames]);
    assert!(printed.notes.contains("tessellate"));
}

#[test]
fn only_given_options_replace_a_scene_files_settings() {
    let folder = Folder::new();
    folder.write("scene.toml", "[[surface]]\nfile = \"dome.bpt\"\n[lod]\nbudget = 77\n");
    for (option, budget) in [("--morph off", 77.0), ("--budget 5 --budget 30000", 30000.0)] {
        let printed =
            folder.run(&format!("profile scene.toml {SMALL} --frames 1 --csv - {option}"));
        assert_eq!(column(printed.text(), "budget"), [budget]);
    }
}

#[test]
fn charts_come_as_svg_with_plain_names_and_as_png() {
    let folder = Folder::with_lit_dome();
    folder.write("a&b.piste", folder.read("dome.piste"));
    folder.run(&format!("profile a&b.piste {SMALL} --frames 1 --plot chart.svg"));
    let svg = folder.text("chart.svg");
    assert!(svg.starts_with("<svg") && svg.trim_end().ends_with("</svg>"));
    assert!(svg.contains("a&amp;b.piste") && svg.contains("budget") && svg.contains("<polygon"));
    folder.write("a\u{FFFF}b.piste", folder.read("dome.piste"));
    folder.run(&format!("profile a\u{FFFF}b.piste {SMALL} --frames 1 --plot chart.svg"));
    assert!(folder.text("chart.svg").contains("a b.piste"));
    folder.run(&format!("profile dome.piste {SMALL} --frames 5 --plot chart.png"));
    let chart = folder.picture("chart.png").into_rgb8();
    let ceiling = chart.pixels().filter(|pixel| pixel.0 == [0xd9, 0x48, 0x3b]).count();
    assert!(ceiling > chart.width() as usize, "the budget's line has {ceiling} pixels");
}
