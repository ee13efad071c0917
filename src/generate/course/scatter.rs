//! The ground in, the props that stand on it out: forest, boulders and the furniture of a race.

use super::ground::{Ground, Spot};
use super::layout::{self, FINISH, FLOOR, HALF_PIPE, KICKERS, ROCK_ARCH, SLALOMS, TUNNEL};
use super::layout::{groomed_reach, remoteness, within};
use super::models;
use super::signs::Sign;
use crate::generate::noise::{Noise, Random, smoothstep};
use crate::scene::{Instance, Model};
use glam::{DQuat, DVec2, DVec3, Vec3Swizzles};
use std::f64::consts::TAU;

/// The side of the squares that each hold at most one tree or boulder.
const PLOT: f64 = 5.5;
const TREE_LINE: f64 = 92.0;
const GATE_SPACING: f64 = 30.0;

pub fn props(ground: &Ground, random: &mut Random) -> (Vec<Model>, Vec<Instance>) {
    let mut props = Props { ground, models: Vec::new(), instances: Vec::new() };
    props.gantries();
    props.gates();
    props.boards();
    props.wilderness(random);
    (props.models, props.instances)
}

struct Props<'a> {
    ground: &'a Ground,
    models: Vec<Model>,
    instances: Vec<Instance>,
}

impl Props<'_> {
    fn model(&mut self, model: Model) -> u32 {
        self.models.push(model);
        self.models.len() as u32 - 1
    }

    /// Stands a model up facing the riders, then turned by `yaw` radians.
    fn erect(&mut self, model: u32, along: f64, across: f64, yaw: f64) {
        let position = self.ground.at(along, across).position;
        let rotation = self.ground.track.facing(along) * DQuat::from_rotation_y(yaw);
        self.instances.push(Instance { model, position, rotation, scale: 1.0, optional: true });
    }

    fn gantries(&mut self) {
        for (sign, along, reach) in [(Sign::Start, 0.0, 8.0), (Sign::Finish, FINISH, 9.5)] {
            let model = self.model(models::gantry(sign, reach));
            self.erect(model, along, 0.0, 0.0);
        }
    }

    fn gates(&mut self) {
        let gates = [Sign::RedFlag, Sign::BlueFlag].map(|flag| self.model(models::gate(flag)));
        for slalom in SLALOMS {
            for index in 0..=((slalom.end - slalom.start) / GATE_SPACING) as usize {
                let along = slalom.start + index as f64 * GATE_SPACING;
                self.erect(gates[index % 2], along, [6.5, -6.5][index % 2], 0.0);
            }
        }
        for kicker in KICKERS {
            for across in [-6.5, 6.5] {
                self.erect(gates[0], kicker.lip - 1.5, across, 0.0);
            }
        }
    }

    /// Arrows round the outside of each hard turn, and hoardings where a crowd would stand.
    fn boards(&mut self) {
        let arrow = |mirrored| models::hoarding(Sign::Chevrons, DVec2::new(1.5, 0.75), mirrored);
        let arrows = [false, true].map(|mirrored| self.model(arrow(mirrored)));
        for along in (0..(FINISH / 16.0) as u32).map(|index| f64::from(index) * 16.0) {
            let turn = self.ground.track.curvature(along);
            if turn.abs() > 0.007 && within(&layout::GORGE, 55.0, along) == 0.0 {
                let (arrow, side) = (arrows[usize::from(turn > 0.0)], -turn.signum());
                self.erect(arrow, along, side * (groomed_reach(along) + 2.0), 0.3 * side);
            }
        }
        let name = self.model(models::hoarding(Sign::Name, DVec2::new(2.8, 0.7), false));
        for side in [-1.0, 1.0] {
            for index in 0..6 {
                let step = f64::from(index);
                self.erect(name, HALF_PIPE.start + 15.0 + 27.0 * step, 15.5 * side, 0.9 * side);
                self.erect(name, FINISH - 45.0 + 13.0 * step, 15.0 * side, 0.9 * side);
            }
        }
    }

    fn wilderness(&mut self, random: &mut Random) {
        let shapes = [(4, 2.7), (4, 2.2), (5, 2.5), (3, 2.9)];
        let pines = shapes.map(|(tiers, spread)| self.model(models::pine(tiers, spread, random)));
        let boulders = [(); 3].map(|()| self.model(models::boulder(random)));
        let stands = Noise::new(random.bits(), 95.0, 2);
        let columns = (2.0 * TREE_LINE / PLOT) as u32;
        let rows = ((FLOOR.end - FLOOR.start + 2.0 * TREE_LINE) / PLOT) as u32;
        for plot in 0..rows * columns {
            let mut within_plot =
                |index: u32| (f64::from(index) + random.between(0.15..0.85)) * PLOT;
            let along = FLOOR.start - TREE_LINE + within_plot(plot / columns);
            let across = within_plot(plot % columns) - TREE_LINE;
            let stand = stands.at(self.ground.track.place(along, across).xz());
            let (remote, luck) = (remoteness(along, across), random.unit());
            let forest = 0.012 + 0.62 * smoothstep(0.08, 0.45, stand + 0.25 - remote / 150.0);
            if !is_wild(along, across) {
                continue;
            } else if luck < forest * smoothstep(TREE_LINE, TREE_LINE - 25.0, remote) {
                let scale = random.between(0.6..1.2) + 0.5 * stand.max(0.0);
                let spot = self.ground.at(along, across);
                self.plant(pines[random.below(pines.len())], spot, scale, 0.04, random);
            } else if luck > 1.0 - 0.03 * smoothstep(60.0, 25.0, remote) {
                let scale = 0.8 + 2.4 * random.unit() * random.unit();
                let spot = self.ground.at(along, across);
                self.plant(boulders[random.below(boulders.len())], spot, scale, 0.8, random);
            }
        }
    }

    /// Puts a model where the ground is not too steep, leaning with it by a share from 0 to 1.
    fn plant(&mut self, model: u32, spot: Spot, scale: f64, lean: f64, random: &mut Random) {
        let up = DVec3::Y.lerp(spot.normal, lean).normalize();
        let rotation =
            DQuat::from_rotation_arc(DVec3::Y, up) * DQuat::from_rotation_y(random.unit() * TAU);
        if spot.normal.y > 0.78 {
            let position = spot.position;
            self.instances.push(Instance { model, position, rotation, scale, optional: true });
        }
    }
}

/// Whether a place is clear of the run and of all that was built on it.
fn is_wild(along: f64, across: f64) -> bool {
    let clearing = 4.5
        + 4.0 * within(&HALF_PIPE, 30.0, along)
        + 24.0 * within(&(ROCK_ARCH - 12.0..ROCK_ARCH + 12.0), 6.0, along)
        + 12.0 * within(&TUNNEL, 10.0, along);
    remoteness(along, across) > groomed_reach(along) + clearing
}
