//! The settings that the user has changed while viewing. They outlive a reload.

use super::command::Command;
use super::names::{LOOKS, RULES, SWITCH, VIEWS, name_of};
use super::numbers::count;
use crate::{LodRule, Look, Settings, Show};

/// The budgets that the keys step through.
const BUDGETS: [u32; 21] = [
    100, 200, 300, 500, 750, 1_000, 2_000, 3_000, 5_000, 7_500, 10_000, 15_000, 20_000, 30_000,
    50_000, 75_000, 100_000, 200_000, 300_000, 500_000, 1_000_000,
];

#[derive(Default)]
pub struct Choices {
    budget: Option<u32>,
    show: Option<Show>,
    look: Option<Look>,
    lod: Option<LodRule>,
    morph: Option<bool>,
    occlusion: Option<bool>,
}

impl Choices {
    pub fn apply(&self, own: &Settings) -> Settings {
        let mut settings = own.clone();
        settings.budget = self.budget.unwrap_or(own.budget);
        // A fixed level would silence the budget.
        settings.level = own.level.filter(|_| self.budget.is_none());
        settings.show = self.show.unwrap_or(own.show);
        settings.look = self.look.unwrap_or(own.look);
        settings.lod = self.lod.unwrap_or(own.lod);
        settings.morph = self.morph.unwrap_or(own.morph);
        settings.occlusion = self.occlusion.unwrap_or(own.occlusion);
        settings
    }

    /// Carries out a command that changes a setting, and says what it chose.
    pub fn change(&mut self, command: Command, now: &Settings) -> Option<String> {
        let switch = |on: &mut bool| name_of(SWITCH, *on);
        Some(match command {
            Command::View(show) => format!("show {}", name_of(VIEWS, *self.show.insert(show))),
            Command::MoreBudget | Command::LessBudget => {
                let budget = next_budget(now.budget, command == Command::MoreBudget);
                return self.change(Command::Budget(budget), now);
            }
            Command::Budget(budget) => {
                format!("budget {}", count(*self.budget.insert(budget) as usize))
            }
            Command::Look => {
                let look = if now.look == Look::Clean { Look::Console } else { Look::Clean };
                format!("look {}", name_of(LOOKS, *self.look.insert(look)))
            }
            Command::Rule => {
                let rule =
                    if now.lod == LodRule::Error { LodRule::Distance } else { LodRule::Error };
                format!("lod {}", name_of(RULES, *self.lod.insert(rule)))
            }
            Command::Morph => format!("morph {}", switch(self.morph.insert(!now.morph))),
            Command::Occlusion => {
                format!("occlusion {}", switch(self.occlusion.insert(!now.occlusion)))
            }
            _ => return None,
        })
    }
}

fn next_budget(now: u32, more: bool) -> u32 {
    let mut steps = BUDGETS.into_iter();
    if more { steps.find(|step| *step > now) } else { steps.rfind(|step| *step < now) }
        .unwrap_or(now)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_budget_steps_from_any_value_and_stops_at_the_ends() {
        assert_eq!([next_budget(4000, true), next_budget(4000, false)], [5000, 3000]);
        assert_eq!([next_budget(u32::MAX, true), next_budget(7, false)], [u32::MAX, 7]);
    }
}
