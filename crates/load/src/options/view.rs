//! All the options that shape a picture of a loaded scene: camera, detail and picture.
//!
//! Flags, shots, recordings and the viewer's keys each fill a [`ViewOptions`] by names and words,
//! which it keeps. So it can be stored or printed, and a new entry in either list works everywhere.

use super::{Framing, Options, Overrides};
use piste_scene::error::require;
use piste_scene::mention::option;
use piste_scene::scene::WrittenShot;
use piste_scene::{Error, Result, Scene, Settings};

/// Setting the first of a pair sets aside the second, wherever that came from below.
const DISPLACES: &[[&str; 2]] = &[
    ["budget", "level"],
    ["eye", "above"],
    ["time", "above"],
    ["time", "eye"],
    ["time", "target"],
    ["console", "budget"],
    ["console", "level"],
    ["console", "look"],
];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct ViewOptions {
    pub framing: Framing,
    pub overrides: Overrides,
    words: Vec<[String; 2]>,
}

impl ViewOptions {
    /// Each option's name, and what stands for its value in the help.
    pub fn all() -> impl Iterator<Item = (&'static str, &'static str)> {
        let framing = Framing::ALL.iter().map(|it| (it.name, it.value_name));
        framing.chain(Overrides::ALL.iter().map(|it| (it.name, it.value_name)))
    }

    /// Reads names and words. Of a name that comes twice, the last wins.
    pub fn from_words(words: impl IntoIterator<Item = [impl AsRef<str>; 2]>) -> Result<Self> {
        let mut options = Self::default();
        for [name, word] in words {
            options.words.retain(|[known, _]| known != name.as_ref());
            options.words.push([name, word].map(|it| it.as_ref().trim().into()));
        }
        for [name, word] in &options.words {
            let unknown = || Err(Error::setting("options", format!("none is called {name:?}")));
            set(&mut options.framing, name, word)
                .or_else(|| set(&mut options.overrides, name, word))
                .unwrap_or_else(unknown)?;
        }
        Ok(options)
    }

    pub fn words(&self) -> &[[String; 2]] {
        &self.words
    }

    /// These options, with `top`'s in place of any that they repeat or contradict.
    pub fn under(&self, top: &Self) -> Self {
        let is_given = |name: &str| top.words.iter().any(|[given, _]| given == name);
        let displaced = DISPLACES.iter().filter(|pair| is_given(pair[0])).map(|pair| pair[1]);
        let own = self.without(&Vec::from_iter(displaced));
        Self::again(own.words.iter().chain(&top.words))
    }

    pub fn without(&self, names: &[&str]) -> Self {
        Self::again(self.words.iter().filter(|[name, _]| !names.contains(&name.as_str())))
    }

    fn again<'a>(words: impl Iterator<Item = &'a [String; 2]>) -> Self {
        Self::from_words(words.map(<[String; 2]>::each_ref)).expect("each word was read before")
    }

    /// A scene's settings, as these options change them. At a size that was given, pixels are square.
    pub fn settings(&self, own: &Settings) -> Settings {
        let mut settings = self.overrides.apply(own);
        if let (Some(_), Some(console)) = (self.framing.size, &mut settings.console) {
            console.pixel_aspect = 1.0;
        }
        settings
    }

    /// The size of a frame, in a scene that has these settings: as given, or else its console's.
    pub fn size(&self, own: &Settings) -> [usize; 2] {
        self.framing.size.unwrap_or(self.overrides.apply(own).machine().size)
    }

    /// Refuses options that cannot work in any scene.
    pub fn check(&self) -> Result<()> {
        let Framing { eye, above, target, .. } = self.framing;
        let cause = format!("is the same point as {}", option("target"));
        require(eye.is_none() || above.is_some() || eye != target, "eye", &cause)?;
        self.overrides.apply(&Settings::default()).check()
    }

    /// Refuses a start beyond the tour's end, and an eye that is over no ground or at its target.
    pub fn check_in(&self, scene: &Scene) -> Result<()> {
        let (first, length) = (self.framing.first(scene), scene.tour().seconds());
        require(self.framing.start() <= length, "time", &format!("the tour ends at {length} s"))?;
        if self.framing.above.is_some() && self.framing.ground(scene).is_none() {
            let ([x, _, z], eye) = (first.eye, option("eye"));
            let cause = format!("there is no ground at x {x}, z {z}; choose a place with {eye}");
            return Err(Error::setting("above", cause));
        }
        let (name, cause) = match self.framing.eye {
            Some(_) if self.framing.target.is_none() => {
                ("eye", format!("is the scene's centre; add {}", option("target")))
            }
            _ if self.framing.stands_still() => ("target", "is where the eye stands".into()),
            _ => ("target", format!("is where the tour starts; add {}", option("eye"))),
        };
        require(first.eye != first.target, name, &cause)
    }

    /// Adds them to a scene's shots under this name.
    pub fn add_shot(self, name: &str, shots: &mut Vec<WrittenShot>) -> Result<()> {
        self.check()?;
        let shot = WrittenShot { name: name.into(), options: self.words };
        shot.add_to(shots).map_err(|cause| Error::setting("name", cause))
    }

    pub fn of_shot(shot: &WrittenShot) -> Result<Self> {
        Self::from_words(shot.options.iter().map(<[String; 2]>::each_ref))
    }
}

/// Sets one of `T`'s options, or returns `None` if it has none of that name.
fn set<T: Options>(options: &mut T, name: &str, word: &str) -> Option<Result<()>> {
    let option = T::ALL.iter().find(|option| option.name == name)?;
    let is_one_line =
        if word.contains(char::is_control) { Err("must be one line".into()) } else { Ok(()) };
    let read = is_one_line.and_then(|()| option.set(options, word.as_ref()));
    let checked = read.and_then(|()| (option.fault)(options).map_or(Ok(()), |it| Err(it.into())));
    Some(checked.map_err(|cause| Error::setting(option.name, cause)))
}

#[test]
fn options_on_top_replace_those_that_they_repeat_or_contradict() {
    let read = |words: &[[&str; 2]]| ViewOptions::from_words(words.iter().copied()).unwrap();
    let shot = read(&[["eye", "1,2,3"], ["target", "0,0,0"], ["level", "4"], ["fov", "30"]]);
    let top = [["time", "2"], ["budget", "900"], ["fov", "45"]];
    assert_eq!(shot.under(&read(&top)), read(&top));
    assert_eq!(shot.under(&read(&[])), shot);
}
