//! What a key or a button can ask for.

use crate::Show;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    Quit,
    CloseHelpOrQuit,
    Help,
    Hud,
    Screenshot,
    View(Show),
    MoreBudget,
    LessBudget,
    #[allow(dead_code, reason = "only the browser page has a slider")]
    Budget(u32),
    Freeze,
    Console,
    Rule,
    Morph,
    Occlusion,
    Native,
    Tour,
    Walk,
    Ride,
    DropIn,
    Restart,
}
