//! The binary, run as a user runs it, in a scratch folder that holds two tiny scenes.

mod clips;
mod consoles;
#[cfg(unix)]
mod downloads;
mod failures;
mod geomip;
#[cfg(feature = "geo")]
mod maps;
mod meshes;
mod model_files;
mod models;
mod overwriting;
mod pictures;
mod probe;
mod profile;
mod queries;
mod recordings;
#[cfg(target_os = "linux")]
mod room;
mod sequences;
mod shots;
mod stills;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod syncing;
#[cfg(target_os = "linux")]
mod window;

use assert_cmd::Command;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::{fs, process};

/// Keeps pictures small, and so the tests quick.
const SMALL: &str = "--size 48x32";

/// A heightmap of one cell, 200 m a side, that falls 60 m to the south.
const SLOPE: &str = "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 200\n60 60\n0 0\n";

struct Folder(tempfile::TempDir);

/// What a run that succeeded printed.
struct Printed {
    bytes: Vec<u8>,
    notes: String,
}

impl Printed {
    fn text(&self) -> &str {
        std::str::from_utf8(&self.bytes).unwrap()
    }

    fn json(&self) -> serde_json::Value {
        serde_json::from_slice(&self.bytes).unwrap()
    }
}

impl Folder {
    /// `dome.bpt` is one patch over x from 0 to 3 and z from −3 to 0, with its rim at y = 0 and its
    /// top at 9/16. `ramp.png` is 17 samples a side and rises by 4000 with each step east.
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        let points = (0..16).map(|index| {
            let (x, y) = (index % 4, index / 4);
            format!("{x} {y} {}\n", u8::from(x % 3 != 0 && y % 3 != 0))
        });
        folder.write("dome.bpt", format!("1\n3 3\n{}", String::from_iter(points)));
        let ramp = image::ImageBuffer::from_fn(17, 17, |x, _| image::Luma([x as u16 * 4000]));
        ramp.save(folder.path("ramp.png")).unwrap();
        folder
    }

    /// With `dome.piste` too: the dome in the light that `render` would bake, for tests that draw it
    /// many times and are not about its light.
    fn with_lit_dome() -> Self {
        static LIT: OnceLock<Vec<u8>> = OnceLock::new();
        let folder = Self::new();
        let lit = LIT.get_or_init(|| {
            let scene = piste::Scene::load(folder.path("dome.bpt"), &Default::default()).unwrap();
            scene.save(folder.path("dome.piste")).unwrap();
            folder.read("dome.piste")
        });
        folder.write("dome.piste", lit);
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    fn picture(&self, name: &str) -> image::DynamicImage {
        image::open(self.path(name)).unwrap()
    }

    /// The names in a folder, hidden ones too, in order.
    fn list(&self, name: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(name)).unwrap();
        let mut names =
            Vec::from_iter(entries.map(|it| it.unwrap().file_name().display().to_string()));
        names.sort();
        names
    }

    /// The command with these arguments, and no display.
    fn command(&self, arguments: &str) -> process::Command {
        let mut command = process::Command::new(env!("CARGO_BIN_EXE_piste"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        for name in ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET", "XDG_RUNTIME_DIR"] {
            command.env_remove(name);
        }
        command
    }

    #[track_caller]
    fn run(&self, arguments: &str) -> Printed {
        let done = Command::from_std(self.command(arguments)).assert().success();
        let process::Output { stdout, stderr, .. } = done.get_output().clone();
        Printed { bytes: stdout, notes: String::from_utf8(stderr).unwrap() }
    }

    /// Expects exit code 1 of a command that still has results, and returns them.
    #[track_caller]
    fn fail(&self, arguments: &str) -> Printed {
        let done = Command::from_std(self.command(arguments)).assert().code(1);
        let process::Output { stdout, stderr, .. } = done.get_output().clone();
        Printed { bytes: stdout, notes: String::from_utf8(stderr).unwrap() }
    }

    /// Expects this exit code, no result, and an error that mentions `culprit`.
    #[track_caller]
    fn refuse(&self, arguments: &str, code: i32, culprit: &str) {
        let done = Command::from_std(self.command(arguments)).assert().code(code).stdout("");
        let said = String::from_utf8_lossy(&done.get_output().stderr);
        let error = said.split_once("error: ").map_or("", |(_, error)| error);
        let complaint = error.split("Usage:").next().unwrap();
        assert!(complaint.contains(culprit), "`{arguments}` should name {culprit}: {said}");
    }
}

/// A CSV table's column, by its name.
fn column(table: &str, name: &str) -> Vec<f64> {
    let mut rows = table.lines().map(|line| line.split(','));
    let index = rows.next().unwrap().position(|heading| heading == name).unwrap();
    rows.map(|mut row| row.nth(index).unwrap().parse().unwrap()).collect()
}
