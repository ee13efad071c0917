//! The source's own rules: imports run one way, and the pipeline knows of no snowboard.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// A module's path from the crate's root.
type Module = Vec<String>;

/// Each module's code, without its tests and its comments.
fn modules(root: &str) -> BTreeMap<Module, String> {
    fn read(folder: &Path, module: &Module, all: &mut BTreeMap<Module, String>) {
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
            let own = [module.clone(), vec![name.clone()]].concat();
            if name.ends_with("tests") || ["bin", "fixtures"].contains(&name.as_str()) {
                continue;
            } else if path.is_dir() {
                read(&path, &own, all);
                continue;
            }
            let text = std::fs::read_to_string(&path).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            let code = Vec::from_iter(code.map(|line| line.split("//").next().unwrap())).join(" ");
            let is_root = ["mod", "lib", "main"].contains(&name.as_str());
            all.insert(if is_root { module.clone() } else { own }, code);
        }
    }
    let mut all = BTreeMap::new();
    read(&Path::new(env!("CARGO_MANIFEST_DIR")).join(root), &Vec::new(), &mut all);
    all
}

/// The paths of the use tree at the start of `text`, and the rest of the text.
fn use_tree<'a>(text: &'a str, prefix: &Module, paths: &mut Vec<Module>) -> &'a str {
    let text = text.trim_start();
    if let Some(mut rest) = text.strip_prefix('{') {
        while !rest.trim_start().starts_with('}') {
            rest = use_tree(rest, prefix, paths);
            rest = rest[rest.find([',', '}']).unwrap()..].trim_start_matches(',');
        }
        return &rest.trim_start()[1..];
    }
    let end = text.find(|sign: char| !sign.is_alphanumeric() && sign != '_').unwrap_or(text.len());
    let path = [prefix.clone(), vec![text[..end].to_owned()]].concat();
    match text[end..].strip_prefix("::") {
        Some(rest) => use_tree(rest, &path, paths),
        None => {
            paths.push(path);
            &text[end..]
        }
    }
}

/// Every path in the code that follows this word.
fn paths_after(word: &str, code: &str) -> Vec<Module> {
    let mut paths = Vec::new();
    for (at, _) in code.match_indices(word).filter(|(at, _)| !code[..*at].ends_with("::")) {
        use_tree(&code[at + word.len()..], &Vec::new(), &mut paths);
    }
    paths
}

/// The module that defines what a path names, as seen from `module`, through any re-exports.
fn definer(modules: &BTreeMap<Module, String>, mut module: Module, path: &[String]) -> Module {
    let Some((name, rest)) = path.split_first() else { return module };
    let child = [module.clone(), vec![name.clone()]].concat();
    match name.as_str() {
        "crate" => module.clear(),
        "super" => drop(module.pop()),
        _ if modules.contains_key(&child) => module = child,
        _ => {
            let mut imports = paths_after("use ", &modules[&module]).into_iter();
            let import = imports.find(|import| import.len() > 1 && import.last() == Some(name));
            return import.map_or(module.clone(), |import| definer(modules, module, &import));
        }
    }
    definer(modules, module, rest)
}

/// The imports between sibling files and folders that lie on a cycle, or between two.
fn cyclic_imports(modules: &BTreeMap<Module, String>) -> BTreeSet<[String; 2]> {
    let mut imports = BTreeSet::new();
    for (module, code) in modules {
        for start in ["crate", "super"] {
            for path in paths_after(&format!("{start}::"), code) {
                let other =
                    definer(modules, module.clone(), &[vec![start.to_owned()], path].concat());
                // A folder and its own files are one.
                if let Some(depth) = module.iter().zip(&other).position(|(a, b)| a != b) {
                    imports.insert([module, &other].map(|it| it[..=depth].join("::")));
                }
            }
        }
    }
    loop {
        let before = imports.clone();
        let chained = |[from, to]: &[String; 2]| {
            before.iter().any(|it| it[0] == *to) && before.iter().any(|it| it[1] == *from)
        };
        imports.retain(chained);
        if imports == before {
            return imports;
        }
    }
}

#[test]
fn no_files_or_folders_import_each_other_however_indirectly() {
    for root in ["src", "src/bin/piste"] {
        let cycles = cyclic_imports(&modules(root));
        assert!(cycles.is_empty(), "in {root}: {cycles:#?}");
    }
}

#[test]
fn a_cycle_through_a_re_export_is_found() {
    let mut modules = modules("src");
    modules.get_mut(&vec!["bezier".to_owned()]).unwrap().push_str(" use crate::{Error, Scene};");
    assert!(cyclic_imports(&modules).contains(&["bezier".into(), "scene".into()]));
}

#[test]
fn no_stage_of_the_pipeline_mentions_the_rider() {
    fn check(path: &Path) -> usize {
        if path.is_dir() {
            return path.read_dir().unwrap().map(|entry| check(&entry.unwrap().path())).sum();
        }
        let text = std::fs::read_to_string(path).unwrap().to_lowercase();
        assert!(!text.contains("rider") && !text.contains("snowboard"), "{}", path.display());
        1
    }
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let stages = ["lod", "tessellate", "raster", "bake", "render", "scene", "moving"];
    assert!(stages.iter().all(|stage| check(&source.join(stage)) > 3));
}
