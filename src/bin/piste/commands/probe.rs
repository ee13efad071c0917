//! `piste probe`: prints, as CSV, the true surface's point and normal for each place or ray.

use crate::failure::Outcome;
use crate::options::{Options, values};
use crate::output;
use crate::stage::Stage;
use clap::{ArgGroup, ArgMatches};
use piste::Hit;

pub const EXAMPLES: &str = "Examples:
  piste probe alps.tif --at 1200,800 --at 1300,800
  piste probe teapot.bpt --ray -10,1,0,1,0,0";

#[derive(clap::Args)]
#[command(group(ArgGroup::new("query").args(["at", "ray"]).required(true).multiple(true)))]
pub struct Probe {
    /// The topmost point at this place; it may be repeated
    #[arg(long, value_name = "X,Z", value_parser = values::numbers::<2>)]
    at: Vec<[f64; 2]>,
    /// The first hit from this origin along this direction; it may be repeated
    #[arg(long, value_name = "X,Y,Z,DX,DY,DZ", value_parser = values::ray)]
    ray: Vec<[[f64; 3]; 2]>,
    #[command(flatten)]
    options: Options,
}

impl Probe {
    /// Answers in the order in which the queries were `given`.
    pub fn run(&self, given: &ArgMatches) -> Outcome {
        let scene = Stage::open_at_rest(&self.options.unseen())?.scene;
        let places = |option| given.indices_of(option).into_iter().flatten();
        let tops = places("at").zip(self.at.iter().map(|&[x, z]| scene.top(x, z)));
        let hits = places("ray").zip(self.ray.iter().map(|&[from, along]| scene.ray(from, along)));
        let mut answers: Vec<_> = tops.chain(hits).collect();
        answers.sort_by_key(|(place, _)| *place);
        let rows: String = answers.into_iter().map(|(_, hit)| row(hit)).collect();
        output::print(&format!("x,y,z,nx,ny,nz\n{rows}"))
    }
}

fn row(hit: Option<Hit>) -> String {
    match hit.map(|hit| [hit.position, hit.normal]) {
        Some([[x, y, z], [nx, ny, nz]]) => format!("{x},{y},{z},{nx},{ny},{nz}\n"),
        None => ",,,,,\n".into(),
    }
}
