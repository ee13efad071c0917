//! The options that put a recording or a ride in place of the tour.

use std::path::PathBuf;

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = super::CAMERA)]
pub struct Route {
    /// In place of the tour, a recording, or a CSV file that `profile` wrote
    #[arg(long, value_name = "FILE", conflicts_with_all = ["eye", "above", "ride"])]
    pub replay: Option<PathBuf>,
    /// In place of the tour, the rider goes down alone
    #[arg(long, conflicts_with_all = ["eye", "above"])]
    pub ride: bool,
}

impl Route {
    pub fn is_tour(&self) -> bool {
        self.replay.is_none() && !self.ride
    }
}
