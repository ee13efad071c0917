//! A chart (curvilinear coordinates) of the valley around a run's centre line.
//!
//! A place on the chart is so far `along` the run and so far `across` it, to a rider's left. Lines
//! across leave the run at right angles, and then bend until they cross the valley's broad
//! direction, which keeps them apart on the inside of a turn.
//!
//! In a hairpin even those would meet. There the chart is *hemmed in*: its outer part is squeezed
//! into the room that there is, and the mountains shrink to a ridge between the two legs. Its last
//! columns then reach on past the ridge, and are *buried* under the ground from the other side.
//!
//! ```text
//!              ridge
//!   leg     __--╲╱--__
//!   ════----    ╱╲    ----════
//!              ╱  ╲ buried    leg
//! ```

use super::stations::{STEP, blurred, eroded};
use crate::run::layout::Layout;
use glam::{DVec2, DVec3, Vec3Swizzles};
use piste_scene::noise::smoothstep;

/// How far the chart reaches from the valley floor, and the part of that which is never squeezed.
pub const OUTERMOST: f64 = 246.0;
const FIRM: f64 = 15.0;
const LEAST_ROOM: f64 = 21.0;
/// The columns between these take from none to all of a side's tail.
const TAIL: [f64; 2] = [105.0, 208.0];
/// The valley's broad direction is the run's, averaged twice over so many metres each way.
const BROAD: f64 = 300.0;
/// The ridges lie so many metres west of the run: steep where the sun lights them, and out of its way.
const WESTWARD: f64 = 50.0;
/// The most radians by which a line across bends.
const MAX_BEND: f64 = 1.05;

pub struct Track<'a> {
    pub layout: &'a Layout,
    stations: Vec<Station>,
    /// How far lines across follow the run's turning: well under the radius of its tightest turn.
    turning_reach: f64,
    /// The valley floor's centre line: metres along, and a point.
    floor: Vec<(f64, DVec3)>,
    /// How far the chart may reach behind the start and past the finish.
    end_room: [f64; 2],
    /// The floor's points at which the chart is hemmed in or buried, and their tightness.
    hemmed_points: Vec<(DVec2, f64)>,
}

#[derive(Clone, Copy)]
struct Station {
    /// The horizontal unit vector along which the line across ends up.
    outwards: DVec2,
    /// Metres in that direction from the valley's broad line to the run.
    wander: f64,
    /// How far the chart may reach to the right and to the left.
    room: DVec2,
    /// For each side: the offset, as seen from above, that takes its end on past a ridge; and in z
    /// how far out that is, which is [`OUTERMOST`] if there is no ridge. Tails may fold over each other.
    tails: [DVec3; 2],
}

impl<'a> Track<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        let (line, floor) = (&layout.line, layout.floor());
        let count = ((floor.end - floor.start + 2.0 * OUTERMOST) / STEP) as usize + 2;
        let alongs = (0..count).map(|index| floor.start - OUTERMOST + index as f64 * STEP);
        let own = Vec::from_iter(alongs.clone().map(|along| line.at(along)));
        let broad = Vec::from_iter(own.iter().map(|(centre, heading)| centre.with_y(*heading)));
        let broad = blurred(&blurred(&broad, BROAD), BROAD);
        let station = |(&(centre, heading), broad): (&(DVec3, f64), DVec3)| {
            let outwards = leftwards(heading + softly_within(MAX_BEND, broad.y - heading));
            let wander = softly_within(60.0, (centre - broad).xz().dot(leftwards(broad.y)));
            let wander = wander + 2.0 * WESTWARD * leftwards(broad.y).x;
            let tails = [DVec3::Z * OUTERMOST; 2];
            let room = DVec2::splat(OUTERMOST);
            Station { outwards, wander, room, tails }
        };
        let on_floor = alongs.clone().filter(|along| floor.contains(along)).step_by(2);
        let mut track = Self {
            layout,
            stations: own.iter().zip(broad).map(station).collect(),
            turning_reach: f64::min(0.45 * line.tightest_turn().1, 32.0),
            floor: on_floor.map(|along| (along, line.at(along).0)).collect(),
            end_room: [OUTERMOST; 2],
            hemmed_points: Vec::new(),
        };
        track.end_room = [(floor.start, -1.0), (floor.end, 1.0)].map(|(end, way): (f64, f64)| {
            let neighbours = track.neighbours(end);
            farthest(|past| neighbours.has_room(line.at(end + way * past).0.xz()))
        });
        let rooms = Vec::from_iter(alongs.clone().map(|along| track.room(along).extend(0.0)));
        for (station, room) in track.stations.iter_mut().zip(blurred(&eroded(rooms, 12.0), 12.0)) {
            station.room = room.xy();
        }
        for (index, side) in [-1.0, 1.0].into_iter().enumerate() {
            let tails = Vec::from_iter(alongs.clone().map(|along| track.tail(along, side)));
            for (station, tail) in track.stations.iter_mut().zip(blurred(&tails, 9.0)) {
                station.tails[index] = tail;
            }
        }
        let tight = track.floor.iter().map(|&(along, point)| (point.xz(), track.tightness(along)));
        track.hemmed_points = tight.filter(|(_, tightness)| *tightness > 0.0).collect();
        track
    }

    fn station(&self, along: f64) -> Station {
        let steps = ((along - self.layout.floor().start + OUTERMOST) / STEP).max(0.0);
        let index = (steps as usize).min(self.stations.len() - 2);
        let ([before, after], t) =
            ([0, 1].map(|on| self.stations[index + on]), steps - index as f64);
        Station {
            outwards: before.outwards.lerp(after.outwards, t),
            wander: before.wander + (after.wander - before.wander) * t,
            room: before.room.lerp(after.room, t),
            tails: [0, 1].map(|side| before.tails[side].lerp(after.tails[side], t)),
        }
    }

    /// The metres from the centre line of a place across. A wide run stretches the valley's floor.
    pub fn metres(&self, across: f64) -> f64 {
        across + (self.layout.breadth - 1.0) * across.clamp(-23.0, 23.0)
    }

    /// Where a place on the chart ends up, along and across, once it is hemmed in.
    pub fn hemmed(&self, along: f64, across: f64) -> [f64; 2] {
        let floor = self.layout.floor();
        let end = along.clamp(floor.start, floor.end);
        let along = end + squeezed(along - end, self.end_room);
        [along, squeezed(across, self.station(along).room.into())]
    }

    /// Goes straight away from the run, from where a side ends, until another part of it is nearer.
    fn tail(&self, along: f64, side: f64) -> DVec3 {
        let room = self.station(along).room[usize::from(side > 0.0)];
        if room >= OUTERMOST {
            return DVec3::Z * OUTERMOST;
        }
        let end = self.spread(along, squeezed(side * TAIL[1], [room; 2])).xz();
        let (way, own) = (end - self.nearest_on_own_leg(along, end)).normalize_and_length();
        let is_past = |gone: &f64| self.distance_to_floor(end + way * *gone) < 0.8 * (own + gone);
        let mut steps = (0..((OUTERMOST - room) / STEP) as u32).map(|step| f64::from(step) * STEP);
        match steps.find(is_past) {
            Some(0.0) => DVec3::Z * room,
            Some(gone) => (way * (gone + 0.15 * (own + gone))).extend(room + gone),
            None => (way * (OUTERMOST - room)).extend(OUTERMOST),
        }
    }

    /// The point of the floor that is nearest to a place, among those that can be reached from
    /// `along` without ever going away from it.
    fn nearest_on_own_leg(&self, along: f64, place: DVec2) -> DVec2 {
        let away = |index: usize| self.floor[index].1.xz().distance_squared(place);
        let last = self.floor.len() - 1;
        let nearer = |&index: &usize| {
            let beside = [index.saturating_sub(1), last.min(index + 1)].into_iter();
            beside.min_by(|&a, &b| away(a).total_cmp(&away(b))).filter(|&it| away(it) < away(index))
        };
        let first = self.floor.partition_point(|it| it.0 < along).min(last);
        self.floor[std::iter::successors(Some(first), nearer).last().unwrap_or(first)].1.xz()
    }

    /// The metres from a place to the floor's centre line.
    fn distance_to_floor(&self, place: DVec2) -> f64 {
        distance_to_nearest(self.floor.iter().map(|(_, point)| point.xz()), place)
    }

    /// From 0 where the chart ends in the open to 1 where it is buried: at this end of the valley,
    /// and on this side.
    pub fn burial(&self, along: f64, across: f64) -> [f64; 2] {
        let side = self.station(self.hemmed(along, 0.0)[0]).tails[usize::from(across > 0.0)].z;
        let end = self.end_room[usize::from(along > self.layout.finish)];
        [end, side].map(buried)
    }

    /// The metres from a place on the chart to the nearest leg of the run, and how much farther its
    /// own leg is.
    pub fn trespass(&self, along: f64, across: f64) -> [f64; 2] {
        let place = self.place(along, across).xz();
        let nearest = self.distance_to_floor(place);
        [nearest, place.distance(self.nearest_on_own_leg(along, place)) - nearest]
    }

    /// A place on the chart, at the height of the centre line.
    pub fn place(&self, along: f64, across: f64) -> DVec3 {
        let share = (across.abs() - TAIL[0]).max(0.0) / (TAIL[1] - TAIL[0]);
        let [along, across] = self.hemmed(along, across);
        let tail = self.station(along).tails[usize::from(across > 0.0)] * share;
        self.spread(along, across) + DVec3::new(tail.x, 0.0, tail.y)
    }

    /// The same, if nothing hemmed it in.
    fn spread(&self, along: f64, across: f64) -> DVec3 {
        self.line_across(along).at(self.lateral_offset(across))
    }

    fn line_across(&self, along: f64) -> LineAcross {
        let ((centre, heading), station) = (self.layout.line.at(along), self.station(along));
        LineAcross {
            centre,
            left: leftwards(heading),
            outwards: station.outwards,
            wander: station.wander,
        }
    }

    fn lateral_offset(&self, across: f64) -> LateralOffset {
        let metres = self.metres(across);
        let turned = self.turning_reach * libm::tanh(metres / self.turning_reach);
        LateralOffset { metres, turned, straightening: smoothstep(20.0, 220.0, across.abs()) }
    }

    /// How far the chart is hemmed in or buried around a point of the floor, from 0 to 1.
    fn tightness(&self, along: f64) -> f64 {
        let (Station { room, tails, .. }, floor) = (self.station(along), self.layout.floor());
        let sides = [0, 1].map(|side| hemming(room[side], tails[side].z));
        let ends = [floor.start, floor.end].into_iter().zip(self.end_room);
        let ends = ends.filter(|(end, _)| (end - along).abs() < 3.0 * STEP);
        ends.map(|(_, room)| hemming(room, room)).chain(sides).fold(0.0, f64::max)
    }

    /// From 0 in an open valley to 1 wherever the ground from two legs of the run may overlap. It
    /// follows from the place alone, so that both agree on it.
    pub fn closeness(&self, place: DVec2) -> f64 {
        let felt = |&(point, tightness): &(DVec2, f64)| {
            tightness * smoothstep(1.6 * OUTERMOST, 0.8 * OUTERMOST, point.distance(place))
        };
        self.hemmed_points.iter().map(felt).fold(0.0, f64::max)
    }

    /// Metres to the east of the run, as the valley broadly lies.
    pub fn easting(&self, along: f64, across: f64) -> f64 {
        across * self.station(along).outwards.x
    }

    /// The height of a smooth slope through all the run's legs (Shepard's interpolation), on which
    /// the ground from two of them can meet. Then the mean way from the run to the place, which is
    /// about 0.8 long beside a lone leg, and cancels out between two.
    pub fn hillside(&self, place: DVec2) -> (f64, DVec2) {
        let (mut heights, mut ways, mut weights) = (0.0, DVec2::ZERO, 0.0);
        for (_, point) in &self.floor {
            let square = point.xz().distance_squared(place) + 1.0;
            let weight = 1.0 / (square * square.sqrt());
            heights += point.y * weight;
            ways += (place - point.xz()) / (square * square);
            weights += weight;
        }
        (heights / weights, ways / weights)
    }

    /// How far the line across can go to each side, before it meets the next or another leg.
    fn room(&self, along: f64) -> DVec2 {
        let neighbours = self.neighbours(along);
        let [before, own, after] = [-STEP, 0.0, STEP].map(|past| self.line_across(along + past));
        DVec2::from([-1.0, 1.0].map(|side| {
            farthest(|far| {
                let (offset, farther) =
                    (self.lateral_offset(side * far), self.lateral_offset(side * (far + 1.0)));
                let (ahead, place) =
                    ((after.at(offset) - before.at(offset)).xz(), own.at(offset).xz());
                let area = side * (own.at(farther).xz() - place).perp_dot(ahead) / (2.0 * STEP);
                area > 0.08 && neighbours.has_room(place)
            })
        }))
    }

    fn neighbours(&self, along: f64) -> Neighbours {
        let floor = self.layout.floor();
        let along = along.clamp(floor.start, floor.end);
        let (here, mut found) = (self.layout.line.at(along).0.xz(), Neighbours::default());
        for &(other, point) in &self.floor {
            let apart = point.xz().distance(here);
            // A part of the run is another leg if the way there is far longer than a straight line.
            let is_other = (other - along).abs() > 1.5 * apart + STEP;
            if apart < 2.5 * OUTERMOST {
                found.0[usize::from(is_other)].push(point.xz());
            }
        }
        found
    }
}

/// What the places of one line across share.
struct LineAcross {
    centre: DVec3,
    left: DVec2,
    /// As in [`Station`].
    outwards: DVec2,
    wander: f64,
}

/// What the places at one distance across share: their metres from the centre line, how many of those
/// follow the run's turning, and the share of its wandering that they no longer follow.
#[derive(Clone, Copy)]
struct LateralOffset {
    metres: f64,
    turned: f64,
    straightening: f64,
}

impl LineAcross {
    fn at(&self, LateralOffset { metres, turned, straightening }: LateralOffset) -> DVec3 {
        // The ridges wind less than the run does, so that nobody sees round to their backs.
        let straightened = -0.5 * self.wander * straightening;
        let aside = self.left * turned + self.outwards * (metres - turned + straightened);
        self.centre + DVec3::new(aside.x, 0.0, aside.y)
    }
}

/// The points of the run near one place on it: those of its own leg, and those of others.
#[derive(Default)]
struct Neighbours([Vec<DVec2>; 2]);

impl Neighbours {
    /// Ground goes on a little past the middle between two legs, under the ground from the other.
    fn has_room(&self, place: DVec2) -> bool {
        let [own, other] = &self.0;
        let distance = |leg: &[DVec2]| distance_to_nearest(leg.iter().copied(), place);
        other.is_empty() || distance(other) > 0.55 * distance(own)
    }
}

fn distance_to_nearest(points: impl Iterator<Item = DVec2>, place: DVec2) -> f64 {
    points.map(|point| point.distance_squared(place)).fold(f64::MAX, f64::min).sqrt()
}

/// From 0 for ground that reaches as far as it would like to 1 for ground that ends under a ridge.
fn buried(reach: f64) -> f64 {
    smoothstep(OUTERMOST, 0.9 * OUTERMOST, reach)
}

/// From 0 in the open to 1 for ground that is squeezed or buried.
fn hemming(room: f64, reach: f64) -> f64 {
    smoothstep(OUTERMOST, 0.75 * OUTERMOST, room).max(buried(reach))
}

/// The greatest distance up to which all `is_free`.
fn farthest(is_free: impl Fn(f64) -> bool) -> f64 {
    let next =
        |far: &f64| Some((far * 1.07).min(OUTERMOST)).filter(|next| next > far && is_free(*next));
    std::iter::successors(Some(LEAST_ROOM), next).last().unwrap_or(LEAST_ROOM)
}

/// Brings a distance of up to [`OUTERMOST`] within the room on its side, smoothly and in order.
fn squeezed(distance: f64, rooms: [f64; 2]) -> f64 {
    let (outer, whole) = ((distance.abs() - FIRM).max(0.0), OUTERMOST - FIRM);
    let share = (rooms[usize::from(distance > 0.0)] - FIRM) / whole;
    // Half of the room is dealt out evenly, and half goes first to what is nearest.
    let (even, rest) = (share / 2.0, 1.0 - share / 2.0);
    let kept = even * outer + rest * outer / (1.0 + (rest / even - 1.0) * outer / whole);
    distance - distance.signum() * (outer - kept)
}

/// The horizontal unit vector to the left of a heading.
fn leftwards(heading: f64) -> DVec2 {
    let (sine, cosine) = libm::sincos(heading);
    DVec2::new(cosine, -sine)
}

/// Clamps a value to ±`limit`, with no corner.
fn softly_within(limit: f64, value: f64) -> f64 {
    let square = |it: f64| it * it;
    value / (1.0 + square(square(square(value / limit)))).sqrt().sqrt().sqrt()
}
