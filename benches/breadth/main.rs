//! Everything that piste does, each on a usual input and on one ten times as large, in processor
//! time and peak memory. It prints Markdown, and flags what grows faster than its job or misses its
//! target. It needs Unix; the window needs `Xvfb` and `xdotool`, and the page `web/build`.
//!
//! `cargo bench --bench breadth -- glb rods` runs only the cases with one of those in their names.
//!
//! | Variable | Meaning |
//! |---|---|
//! | `PISTE` | The program to time, in place of this build's. The library is always this build's |
//! | `PISTE_OLD` | An older program, which takes turns with it |
//! | `PISTE_DATA` | The folder of real files. Without it, generated ones stand in for them |
//! | `PISTE_LIMIT` | The seconds of processor time after which a run is ended: 60 |
//! | `PISTE_ROUNDS` | How often each is run, of which the quickest counts: 1 |

mod calls;
mod case;
mod commands;
mod ground;
mod measure;
mod models;
mod page;
mod report;
mod runner;
mod window;

use runner::Runner;
use std::env;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

fn main() -> Outcome<()> {
    let words = Vec::from_iter(env::args().skip(1).filter(|word| word != "--bench"));
    match &words[..] {
        [mode, command @ ..] if mode == measure::MODE => measure::supervise(command),
        [mode, name, count] if mode == calls::MODE => calls::run(name, count.parse()?),
        filters => survey(filters),
    }
}

fn survey(filters: &[String]) -> Outcome<()> {
    let is_wanted = |name: &str| filters.is_empty() || filters.iter().any(|it| name.contains(it));
    let tables = [
        ("From start to picture", commands::stills()),
        ("Awkward inputs", commands::awkward()),
        ("What a scene can hold", commands::contents()),
        ("Sequences, profiles and shots", commands::sequences()),
        ("Baking and exporting", commands::exports()),
        ("Queries", commands::queries()),
        ("The window", window::cases()),
        ("The library", calls::cases()),
    ];
    let cases = || tables.iter().flat_map(|(_, cases)| cases);
    if !is_wanted(page::NAME) && !cases().any(|case| is_wanted(case.name)) {
        let names = Vec::from_iter(cases().map(|case| case.name).chain([page::NAME]));
        return Err(format!("no case has such a name; there are {}", names.join(", ")).into());
    }
    let (mut runner, mut flags) = (Runner::new(cases().copied().collect())?, Vec::new());
    for (title, cases) in &tables {
        for (row, case) in cases.iter().filter(|case| is_wanted(case.name)).enumerate() {
            if row == 0 {
                report::heading(title, runner.has_old());
            }
            let found = report::row(case, &mut runner)?;
            flags.extend(found.iter().map(|flag| format!("- `{}` {flag}", case.name)));
        }
    }
    if is_wanted(page::NAME) {
        page::run(runner.program())?;
    }
    println!("\n### {} flagged\n\n{}", flags.len(), flags.join("\n"));
    Ok(())
}
