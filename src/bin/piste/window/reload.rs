//! Watches the files that a scene came from, and reloads and relights the scene after each save.
//!
//! It polls on its own thread, which also catches saves by renaming, and saves to network drives.

use crate::options::Options;
use piste::{LightQuality, Scene};
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, SystemTime};

const POLL: Duration = Duration::from_millis(150);

/// A file's modification time and length; `None` while the file is missing.
type Stamp = Option<(SystemTime, u64)>;

pub enum Reload {
    Begun,
    Ended(Box<piste::Result<Scene>>),
}

pub fn watch(scene: &Scene, options: Options) -> Receiver<Reload> {
    let (sender, receiver) = mpsc::channel();
    let mut files = Files::default();
    files.add(&scene.info().files);
    std::thread::spawn(move || {
        while !files.0.is_empty() {
            std::thread::sleep(POLL);
            if files.were_saved() {
                sender.send(Reload::Begun).ok()?;
                sender.send(Reload::Ended(Box::new(reload(&options, &mut files)))).ok()?;
            }
        }
        Some(())
    });
    receiver
}

fn reload(options: &Options, files: &mut Files) -> piste::Result<Scene> {
    let mut scene = options.load().inspect_err(|error| files.add_named_in(error))?;
    files.add(&scene.info().files);
    if !scene.is_baked() {
        scene.bake(LightQuality::Draft, &|_| {});
    }
    Ok(scene)
}

struct Watched {
    path: PathBuf,
    /// The file's stamp when it was last read, and when it was last polled.
    read: Stamp,
    polled: Stamp,
}

#[derive(Default)]
struct Files(Vec<Watched>);

impl Files {
    fn add(&mut self, paths: &[PathBuf]) {
        for path in paths {
            if self.0.iter().all(|file| file.path != *path) {
                self.0.push(Watched { path: path.clone(), read: stamp(path), polled: stamp(path) });
            }
        }
    }

    /// Watches the file that an error names, since the user may be about to mend or create it.
    fn add_named_in(&mut self, error: &piste::Error) {
        if let piste::Error::File { named: Some(path), .. }
        | piste::Error::File { path, .. }
        | piste::Error::Io { path, .. } = error
        {
            self.add(std::slice::from_ref(path));
        }
    }

    /// Whether a file changed and then stayed the same for one poll, so its write is complete.
    fn were_saved(&mut self) -> bool {
        let mut still = true;
        for file in &mut self.0 {
            let now = stamp(&file.path);
            still &= std::mem::replace(&mut file.polled, now) == now;
        }
        let saved = still && self.0.iter().any(|file| file.read != file.polled);
        if saved {
            self.0.iter_mut().for_each(|file| file.read = file.polled);
        }
        saved
    }
}

fn stamp(path: &std::path::Path) -> Stamp {
    let found = path.metadata().ok()?;
    Some((found.modified().ok()?, found.len()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_save_is_reported_once_and_only_when_it_is_over() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("scene.toml");
        let mut files = Files::default();
        files.add(std::slice::from_ref(&path));
        let polls = [None, Some("a"), Some("ab"), None, None].map(|text| {
            text.inspect(|text| std::fs::write(&path, text).unwrap());
            files.were_saved()
        });
        assert_eq!(polls, [false, false, false, true, false]);
    }

    #[test]
    fn creating_a_file_that_a_scene_missed_is_a_save() {
        let ground = "[[surface]]\nfile = 'flat.asc'\n";
        for (text, late) in [
            ("[[surface]]\nfile = 'late.png'".into(), "late.png"),
            (format!("{ground}texture = 'late.jpg'"), "late.jpg"),
            (format!("{ground}[[prop]]\nfile = 'late.obj'\nposition = [0, 0]"), "late.obj"),
        ] {
            let folder = tempfile::tempdir().unwrap();
            let write = |name, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
            write("flat.asc", "ncols 2\nnrows 2\ncellsize 1\n0 1\n2 3\n");
            write("scene.toml", &text);
            let loaded = Scene::load(folder.path().join("scene.toml"), &Default::default());
            let mut files = Files::default();
            files.add_named_in(&loaded.map(drop).unwrap_err());
            write(late, "here");
            assert_eq!([files.were_saved(), files.were_saved()], [false, true], "{late}");
        }
    }
}
