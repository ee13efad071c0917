//! Watches the files that a scene came from, and sends the scene anew, lit, after each save.
//!
//! It polls, on a thread of its own. That sees editors that save by renaming, and network drives.

use crate::options::Options;
use piste::{LightQuality, Scene};
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, SystemTime};

const POLL: Duration = Duration::from_millis(150);

/// When a file was written, and its length; nothing while it is missing.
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
    let mut scene = options.load().inspect_err(|error| {
        // The error may be in a newly referenced file, so watch that too.
        if let piste::Error::Io { path, .. } | piste::Error::File { path, .. } = error {
            files.add(std::slice::from_ref(path));
        }
    })?;
    files.add(&scene.info().files);
    if !scene.is_baked() {
        scene.bake(LightQuality::Draft, &|_| {});
    }
    Ok(scene)
}

struct Watched {
    path: PathBuf,
    /// As it was when last read, and when last polled.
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
}
