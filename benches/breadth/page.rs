//! The browser page, by its own benchmark, which times the course and a map by the clock.

use crate::Outcome;
use std::path::Path;
use std::process::Command;

pub const NAME: &str = "page";

pub fn run(program: &Path) -> Outcome<()> {
    let web = Path::new(env!("CARGO_MANIFEST_DIR")).join("web");
    let site = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("web");
    println!("\n### The page\n");
    if !site.join("index.html").exists() || !web.join("node_modules").exists() {
        println!("Not timed: it needs `web/build` and `npm install --prefix web`.");
        return Ok(());
    }
    println!("```text");
    let mut npm = Command::new("npm");
    let status =
        npm.args(["run", "--silent", "bench"]).current_dir(web).env("PISTE", program).status()?;
    println!("```");
    status.success().then_some(()).ok_or("the page's benchmark failed".into())
}
