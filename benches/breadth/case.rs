//! What a case is: a job that can be done at any size, and what it may cost.

/// How much larger the large input is than the usual one.
pub const LARGER: usize = 10;

#[derive(Clone, Copy)]
pub struct Case {
    pub name: &'static str,
    /// The usual input's size, and what that counts. A built-in scene has only one size.
    pub size: Option<(usize, &'static str)>,
    /// How many times as costly the large input may be, in time and in memory.
    pub allowed_growth: f64,
    /// What the largest input should cost.
    pub target: Option<Target>,
    pub job: Job,
}

/// Each function takes the input's size, and writes any files into the current folder.
#[derive(Clone, Copy)]
pub enum Job {
    /// Returns the program's arguments.
    Command(fn(usize) -> String),
    /// Returns those, and the seconds that the window stays open after its first lit picture.
    Window(fn(usize) -> (String, f64)),
    /// Uses the library, and returns the processor time of the part that it is about.
    Call(fn(usize) -> piste::Result<f64>),
}

#[derive(Clone, Copy)]
pub enum Target {
    /// At most so many times this program's time on another case.
    Beside(f64, &'static str),
    /// At most so many times the older program's time on a case.
    BesideOld(f64, &'static str),
    Mebibytes(f64),
}

impl Case {
    /// A job in proportion to its input, with room for a logarithm and for the caches.
    pub fn new(name: &'static str, usual: usize, unit: &'static str, job: Job) -> Self {
        let allowed_growth = 1.5 * LARGER as f64;
        Self { name, size: Some((usual, unit)), allowed_growth, target: None, job }
    }

    /// A job that needs no more work for a larger input.
    pub fn bounded(self) -> Self {
        Self { allowed_growth: 2.0, ..self }
    }

    pub fn within(self, target: Target) -> Self {
        Self { target: Some(target), ..self }
    }

    /// It should take at most this share of the older program's time.
    pub fn of_old(self, share: f64) -> Self {
        self.within(Target::BesideOld(share, self.name))
    }

    pub fn sizes(&self) -> Vec<usize> {
        self.size.map_or(vec![1], |(usual, _)| vec![usual, usual * LARGER])
    }
}

pub fn command(
    name: &'static str,
    usual: usize,
    unit: &'static str,
    arguments: fn(usize) -> String,
) -> Case {
    Case::new(name, usual, unit, Job::Command(arguments))
}

/// A command on an input that has only one size.
pub fn single(name: &'static str, arguments: fn(usize) -> String) -> Case {
    Case { size: None, ..command(name, 1, "", arguments) }
}
