//! What is random about a prop follows from its own table and the scene's seed alone.

use crate::LoadOptions;
use crate::tests::Folder;

const SCATTERED: &str = "scatter = 12\nscale = [0.1, 0.2]";

/// Where each table's props stand, how they are turned and how large they are. A table is a path,
/// and keys that make 12 props.
fn props(folder: &Folder, tables: &[(&str, &str)]) -> Vec<Vec<[f64; 5]>> {
    let tables = tables.iter().map(|(file, keys)| format!("[[prop]]\nfile = '{file}'\n{keys}\n"));
    let text = format!("[[surface]]\nfile = 'dome.bpt'\nup = 'y'\n{}", String::from_iter(tables));
    let scene = folder.load("scene.toml", text, &LoadOptions::default()).unwrap();
    let all = scene.content.instances.iter().map(|prop| {
        [prop.position.x, prop.position.y, prop.position.z, prop.rotation.y, prop.scale]
    });
    Vec::from_iter(all).chunks(12).map(Vec::from).collect()
}

fn with_copies(names: &[&str]) -> Folder {
    let folder = Folder::new();
    let cone = std::fs::read(folder.path("art/cone.obj")).unwrap();
    names.iter().for_each(|name| folder.write(name, &cone));
    folder
}

fn share_a_spot(one: &[[f64; 5]], other: &[[f64; 5]]) -> bool {
    one.iter().any(|one| other.iter().any(|other| one[..3] == other[..3]))
}

#[test]
fn a_table_stands_as_it_would_alone_and_apart_from_the_others() {
    let folder = with_copies(&["fir.obj"]);
    let row = format!("positions = {:?}\nscale = [1, 2]", [[1, 1]; 12]);
    let mut tables = [
        ("art/cone.obj", SCATTERED),
        ("fir.obj", SCATTERED),
        ("art/cone.obj", "scatter = 12\nscale = [0.1, 0.3]"),
        ("art/cone.obj", "scatter = 12\nscale = [0.1, 0.2]\ntexture = 'art/check.png'"),
        ("art/cone.obj", &row),
    ];
    for _ in 0..tables.len() {
        let together = props(&folder, &tables);
        for (index, table) in tables.iter().enumerate() {
            assert_eq!(together[index], props(&folder, &[*table])[0]);
            assert!(!together[..index].iter().any(|other| share_a_spot(other, &together[index])));
        }
        tables.rotate_left(1);
    }
}

#[test]
fn tables_that_are_alike_stand_apart_in_any_order() {
    let folder = with_copies(&["other/cone.obj"]);
    let [art, other] = ["art/cone.obj", "other/cone.obj"].map(|file| (file, SCATTERED));
    let twice = props(&folder, &[art, art]);
    assert!(twice[0] == props(&folder, &[art])[0] && !share_a_spot(&twice[0], &twice[1]));
    let [forward, backward] = [[art, other], [other, art]].map(|tables| props(&folder, &tables));
    assert!(forward.iter().eq(backward.iter().rev()) && !share_a_spot(&forward[0], &forward[1]));
}

#[test]
fn neither_spelling_nor_the_folders_place_moves_a_prop() {
    let (plain, elsewhere) = (props(&Folder::new(), &[("art/cone.obj", SCATTERED)]), Folder::new());
    let absolute = elsewhere.path("art/cone.obj");
    for table in [
        (r".\maps\..\ART\Cone.obj", SCATTERED),
        (absolute.to_str().unwrap(), SCATTERED),
        ("art/cone.obj", "Scale = [1e-1, 0.20]  # Small\nscatter = { count = 12.0 }"),
    ] {
        assert_eq!(props(&elsewhere, &[table]), plain);
    }
}

#[test]
fn a_tables_seed_keeps_its_places_through_edits() {
    let folder = Folder::new();
    let [first, edited, other] = ["seed = 1", "seed = 1\nscale = [2, 3]", "seed = 2"].map(|keys| {
        props(&folder, &[("art/cone.obj", &format!("scatter = 12\n{keys}"))]).remove(0)
    });
    assert!(first.iter().zip(&edited).all(|(first, edited)| first[..4] == edited[..4]));
    assert!(!share_a_spot(&first, &other));
}
