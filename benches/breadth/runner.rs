//! Runs cases in a temporary folder, with the two programs in turns, and remembers their costs.

use crate::case::{Case, Job};
use crate::measure::{self, Cost, Run};
use crate::{Outcome, calls, window};
use std::collections::HashMap;
use std::env;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

/// An environment variable's path, which stays true when the current folder changes.
fn path_in(variable: &str) -> Option<PathBuf> {
    std::path::absolute(env::var_os(variable)?).ok()
}

pub static DATA: LazyLock<Option<PathBuf>> = LazyLock::new(|| path_in("PISTE_DATA"));
static PROGRAM: LazyLock<PathBuf> =
    LazyLock::new(|| path_in("PISTE").unwrap_or(env!("CARGO_BIN_EXE_piste").into()));

/// Runs the program, untimed, to make a case's input. If that fails, so will the case.
pub fn prepare(arguments: &str) {
    let _ = measure::supervised(&PROGRAM, arguments).and_then(|mut it| Ok(it.output()?));
}

/// A run for each of a case's sizes. There are none after one that did not finish.
#[derive(Clone, Default)]
pub struct Runs {
    pub new: Vec<Run>,
    pub old: Vec<Run>,
}

pub struct Runner {
    cases: Vec<Case>,
    known: HashMap<&'static str, Runs>,
    old: Option<PathBuf>,
    rounds: u64,
    _folder: tempfile::TempDir,
}

impl Runner {
    pub fn new(cases: Vec<Case>) -> Outcome<Self> {
        let (old, folder) = (path_in("PISTE_OLD"), tempfile::tempdir()?);
        LazyLock::force(&DATA);
        LazyLock::force(&PROGRAM);
        env::set_current_dir(&folder)?;
        let rounds = measure::variable("PISTE_ROUNDS", 1)?;
        Ok(Self { cases, known: HashMap::new(), old, rounds, _folder: folder })
    }

    pub fn program(&self) -> &Path {
        &PROGRAM
    }

    pub fn has_old(&self) -> bool {
        self.old.is_some()
    }

    pub fn runs(&mut self, name: &'static str) -> Outcome<Runs> {
        if !self.known.contains_key(name) {
            let case = self.cases.iter().find(|case| case.name == name).ok_or(name)?;
            self.known.insert(name, self.run_sizes(case)?);
        }
        Ok(self.known[name].clone())
    }

    fn run_sizes(&self, case: &Case) -> Outcome<Runs> {
        let (mut runs, this) = (Runs::default(), env::current_exe()?);
        let programs = match case.job {
            Job::Call(_) => [Some(&*this), None],
            _ => [Some(self.program()), self.old.as_deref()],
        };
        for (index, size) in case.sizes().into_iter().enumerate() {
            let run = runner_of(case, size);
            for _ in 0..self.rounds {
                for (program, runs) in programs.iter().zip([&mut runs.new, &mut runs.old]) {
                    let has_finished = |run: &Run| run.as_ref().is_ok_and(|it| !it.was_ended);
                    let Some(program) = program.filter(|_| runs.iter().all(has_finished)) else {
                        continue;
                    };
                    match (run(program)?, runs.get_mut(index)) {
                        (Ok(cost), Some(Ok(best))) if best.seconds <= cost.seconds => {}
                        (run, Some(best)) => *best = run,
                        (run, None) => runs.push(run),
                    }
                }
            }
        }
        Ok(runs)
    }
}

/// Makes a case's input, and returns what runs a program on it.
fn runner_of(case: &Case, size: usize) -> impl Fn(&Path) -> Outcome<Run> {
    let (arguments, stay) = match case.job {
        Job::Command(make) => (make(size), 0.0),
        Job::Window(make) => make(size),
        Job::Call(_) => (format!("{} {} {size}", calls::MODE, case.name), 0.0),
    };
    move |program| {
        let mut command = measure::supervised(program, &arguments)?;
        if let Job::Window(_) = case.job {
            return window::watch(command, stay);
        }
        match (measure::finish(command.spawn()?)?, case.job) {
            ((Ok(cost), printed), Job::Call(_)) if !cost.was_ended => {
                Ok(Ok(Cost { seconds: printed.trim().parse()?, ..cost }))
            }
            ((run, _), _) => Ok(run),
        }
    }
}
