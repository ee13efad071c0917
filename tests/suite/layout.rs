//! Inside each crate, imports run one way. Between crates, cargo sees to that.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// The code of a file or a folder, without its tests and its comments.
fn code(path: &Path) -> String {
    if path.file_stem().unwrap().to_str().unwrap().ends_with("tests") {
        return String::new();
    } else if path.is_dir() {
        return path.read_dir().unwrap().map(|entry| code(&entry.unwrap().path())).collect();
    }
    let text = std::fs::read_to_string(path).unwrap();
    let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
    lines.map(|line| line.split("//").next().unwrap()).collect()
}

/// The top modules of a crate that lie on a cycle of `crate::module` paths, or lead to one.
fn cyclic_modules(source: &Path) -> BTreeSet<String> {
    let paths = source.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut modules = BTreeMap::from_iter(
        paths.map(|path| (path.file_stem().unwrap().to_str().unwrap().to_owned(), code(&path))),
    );
    loop {
        let left = BTreeSet::from_iter(modules.keys().cloned());
        modules.retain(|own, code| {
            left.iter().any(|other| other != own && code.contains(&format!("crate::{other}::")))
        });
        if modules.len() == left.len() {
            return left;
        }
    }
}

#[test]
fn no_modules_of_a_crate_import_each_other_however_indirectly() {
    let top = Path::new(env!("CARGO_MANIFEST_DIR"));
    let crates = top.join("crates").read_dir().unwrap().map(|it| it.unwrap().path().join("src"));
    for source in crates.chain(["src", "src/bin/piste"].map(|folder| top.join(folder))) {
        assert_eq!(cyclic_modules(&source), BTreeSet::new(), "in {}", source.display());
    }
}

#[test]
fn a_cycle_is_found() {
    let folder = tempfile::tempdir().unwrap();
    for (own, other) in [("a", "b"), ("b", "c"), ("c", "a"), ("d", "e")] {
        std::fs::write(folder.path().join(own), format!("use crate::{other}::Item;")).unwrap();
    }
    assert_eq!(Vec::from_iter(cyclic_modules(folder.path())), ["a", "b", "c"]);
}
