//! Prints a case as a row of Markdown, and judges it.

use crate::Outcome;
use crate::case::{Case, LARGER, Target};
use crate::measure::{Cost, Run};
use crate::runner::{Runner, Runs};

/// Less time than this is mostly noise, so growth is counted from here.
const LEAST_SECONDS: f64 = 0.01;

pub fn heading(title: &str, has_old: bool) {
    let larger = format!("{LARGER} times that");
    let mut columns = vec!["Case", "Usual input", "s, MiB", &larger, "Growth"];
    columns.extend(["Old", "Old, larger", "Against old"].into_iter().filter(|_| has_old));
    columns.push("Target");
    println!("\n### {title}\n\n| {} |\n{}|", columns.join(" | "), "|---".repeat(columns.len()));
}

/// Runs and prints a case. Returns what is wrong with it.
pub fn row(case: &Case, runner: &mut Runner) -> Outcome<Vec<String>> {
    let Runs { new, old } = runner.runs(case.name)?;
    let mut flags = Vec::from_iter(new.iter().filter_map(|run| match run {
        Ok(cost) => cost.was_ended.then(|| "is ended at the limit".to_string()),
        Err(cause) => Some(format!("fails: {cause}")),
    }));
    let input = case.size.map_or(String::new(), |(usual, unit)| format!("{usual} {unit}"));
    let mut cells = vec![format!("`{}`", case.name), input, cell(new.first()), cell(new.get(1))];
    cells.push(growth(case, &new, &mut flags));
    if runner.has_old() {
        let ratios = new.iter().zip(&old).filter_map(|pair| match pair {
            (Ok(new), Ok(old)) => Some(ratio(new, old)),
            _ => None,
        });
        cells.extend([cell(old.first()), cell(old.get(1)), Vec::from_iter(ratios).join(", ")]);
    }
    cells.push(match (case.target, new.last()) {
        (Some(target), Some(Ok(cost))) => against(target, cost, runner, &mut flags)?,
        _ => String::new(),
    });
    println!("| {} |", cells.join(" | "));
    Ok(flags)
}

fn cell(run: Option<&Run>) -> String {
    match run {
        Some(Ok(Cost { seconds, mebibytes, was_ended })) => {
            format!("{}{seconds:.2}, {mebibytes:.0}", if *was_ended { "over " } else { "" })
        }
        Some(Err(_)) => "no result".into(),
        None => String::new(),
    }
}

fn ratio(cost: &Cost, other: &Cost) -> String {
    match (cost.was_ended, other.was_ended, cost.seconds / other.seconds) {
        (false, false, ratio) => format!("{ratio:.2}"),
        (true, false, ratio) => format!("over {ratio:.2}"),
        (false, true, ratio) => format!("under {ratio:.2}"),
        (true, true, _) => "unknown".into(),
    }
}

/// The growth in time, in bold if that or the growth in memory is more than the job's.
fn growth(case: &Case, runs: &[Run], flags: &mut Vec<String>) -> String {
    let [Ok(usual), Ok(large)] = runs else { return String::new() };
    let time = large.seconds / usual.seconds.max(LEAST_SECONDS);
    let growths = [("time", time), ("memory", large.mebibytes / usual.mebibytes)];
    let excesses = growths.into_iter().filter(|(_, growth)| *growth > case.allowed_growth);
    let excesses = excesses.map(|(what, growth)| {
        format!("takes {growth:.1} times the {what}, where {} would do", case.allowed_growth)
    });
    mark(format!("{time:.1}"), excesses.collect(), flags)
}

fn against(
    target: Target,
    cost: &Cost,
    runner: &mut Runner,
    flags: &mut Vec<String>,
) -> Outcome<String> {
    let (most, runs, name) = match target {
        Target::Mebibytes(most) => {
            let miss = (cost.mebibytes > most).then(|| format!("takes over {most} MiB"));
            return Ok(mark(format!("{most} MiB"), Vec::from_iter(miss), flags));
        }
        Target::Beside(most, name) => (most, runner.runs(name)?.new, format!("`{name}`")),
        Target::BesideOld(_, _) if !runner.has_old() => return Ok(String::new()),
        Target::BesideOld(most, name) => (most, runner.runs(name)?.old, format!("old `{name}`")),
    };
    let Some(Ok(other)) = runs.last() else { return Ok(String::new()) };
    let text = format!("{} of {name}; at most {most}", ratio(cost, other));
    let miss = (cost.seconds > most * other.seconds).then(|| format!("takes {text}"));
    Ok(mark(text, Vec::from_iter(miss), flags))
}

fn mark(text: String, faults: Vec<String>, flags: &mut Vec<String>) -> String {
    let text = if faults.is_empty() { text } else { format!("**{text}**") };
    flags.extend(faults);
    text
}
