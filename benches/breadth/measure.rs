//! The processor time and the peak memory of one run of a program.
//!
//! The system gives one peak for all of a process's children, and starts each child's from its
//! parent's. So every run has a small supervisor of its own, which is this benchmark started again.

use crate::Outcome;
use nix::sys::resource::{Resource, UsageWho, getrusage, setrlimit};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

pub const MODE: &str = "--supervise";
/// A run that wants more fails, and leaves the machine usable.
const MAX_BYTES: u64 = 4 << 30;
/// A run that waits uses no processor time, so it is ended by the clock, after so many limits.
const PATIENCE: u32 = 10;
const SIGKILL: i32 = 9;

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub mebibytes: f64,
    /// Whether it was ended at the limit, so that it would have cost more.
    pub was_ended: bool,
}

/// A run's cost, or the first line of its complaint.
pub type Run = Result<Cost, String>;

/// The whole number in an environment variable.
pub fn variable(name: &str, usual: u64) -> Outcome<u64> {
    let Ok(text) = env::var(name) else { return Ok(usual) };
    Ok(text.parse().ok().filter(|&it| it > 0).ok_or(format!("{name} must be a number from 1"))?)
}

/// The user and system time of all threads.
pub fn processor_seconds(who: UsageWho) -> f64 {
    let usage = getrusage(who).expect("the system knows both kinds");
    let times = [usage.user_time(), usage.system_time()];
    times.iter().map(|time| time.tv_sec() as f64 + time.tv_usec() as f64 / 1e6).sum()
}

/// The command that runs a program under a supervisor.
pub fn supervised(program: &Path, arguments: &str) -> Outcome<Command> {
    let mut command = Command::new(env::current_exe()?);
    command.arg(MODE).arg(program).args(arguments.split_whitespace());
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    Ok(command)
}

/// Waits for a supervisor. Returns its run, and what the program itself printed.
pub fn finish(supervisor: Child) -> Outcome<(Run, String)> {
    let output = supervisor.wait_with_output()?;
    let [printed, said] = [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
    let (printed, figures) = printed.rsplit_once('\0').ok_or(said.trim())?;
    let run = match Vec::from_iter(figures.split(' '))[..] {
        [_, _, "failed"] => Err(said
            .lines()
            .find(|it| !it.is_empty() && !it.starts_with("note"))
            .unwrap_or("")
            .into()),
        [seconds, mebibytes, end] => Ok(Cost {
            seconds: seconds.parse()?,
            mebibytes: mebibytes.parse()?,
            was_ended: end == "ended",
        }),
        _ => return Err(said.into()),
    };
    Ok((run, printed.into()))
}

/// Runs a command, and prints its cost after a zero byte.
pub fn supervise(command: &[String]) -> Outcome<()> {
    let limit = variable("PISTE_LIMIT", 60)?;
    let limits = [
        (Resource::RLIMIT_CPU, limit),
        (Resource::RLIMIT_DATA, MAX_BYTES),
        (Resource::RLIMIT_CORE, 0),
    ];
    limits.into_iter().try_for_each(|(resource, most)| setrlimit(resource, most, most))?;
    let deadline = Instant::now() + Duration::from_secs(limit) * PATIENCE;
    let child = Command::new(&command[0]).args(&command[1..]).spawn();
    let mut child = child.map_err(|cause| format!("{}: {cause}", command[0]))?;
    while child.try_wait()?.is_none() && Instant::now() < deadline {
        thread::sleep(Duration::from_millis(10));
    }
    child.kill()?;
    let end = match child.wait()? {
        status if status.success() => "done",
        status if status.signal() == Some(SIGKILL) => "ended",
        _ => "failed",
    };
    let unit = if cfg!(target_os = "macos") { 1 << 20 } else { 1 << 10 };
    let mebibytes = getrusage(UsageWho::RUSAGE_CHILDREN)?.max_rss() as f64 / f64::from(unit);
    print!("\0{} {mebibytes} {end}", processor_seconds(UsageWho::RUSAGE_CHILDREN));
    Ok(())
}
