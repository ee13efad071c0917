//! Reads a level's entities, for where its doors and lifts stand and where its views begin.

use super::bsp::{BspModel, UNIT, is_in_reach, upright};
use super::tokens::{Token, numbers, tokens};
use glam::DVec3;
use piste_scene::scene::Camera;
use std::collections::BTreeMap;

/// The units from a player's origin up to the eye.
const EYE_HEIGHT: f64 = 26.0;
/// The metres to the target of a view that has only a direction.
const AHEAD: f64 = 10.0;
/// The units of a door or a lift that still show at the end of its travel.
const USUAL_LIP: f64 = 8.0;

pub struct Entities(Vec<Entity>);

#[derive(Default)]
struct Entity(BTreeMap<String, String>);

impl Entities {
    pub fn parse(text: &[u8]) -> Self {
        let (text, mut all, mut key) = (String::from_utf8_lossy(text), Vec::new(), None);
        for token in tokens(&text) {
            match (token, key.take(), all.last_mut()) {
                (Token::Open, ..) => all.push(Entity::default()),
                (Token::Word(word), None, _) => key = Some(word.to_lowercase()),
                (Token::Word(value), Some(key), Some(Entity(pairs))) => {
                    pairs.insert(key, value.to_owned());
                }
                _ => {}
            }
        }
        Self(all)
    }

    /// How far each of the level's models is moved, if it is drawn. The world always is, and another
    /// only for an entity that names it.
    pub fn offsets(&self, models: &[BspModel]) -> Result<Vec<Option<DVec3>>, String> {
        let count = models.len();
        let mut offsets = Vec::from_iter((0..count).map(|it| (it == 0).then_some(DVec3::ZERO)));
        for entity in &self.0 {
            let number = entity.get("model").strip_prefix('*').and_then(|it| it.parse().ok());
            let Some(number @ 1_usize..) = number else { continue };
            let astray =
                || format!("an entity's model {number} is out of range: there are {count}");
            let model = models.get(number).ok_or_else(astray)?;
            if entity.is_drawn() {
                let rest = Some(self.rest(entity, model)).filter(|&it| is_in_reach(it));
                offsets[number] = rest.or(Some(entity.origin()));
            }
        }
        Ok(offsets)
    }

    /// Where a mover stands when a match begins. It was compiled where it takes the best light: a
    /// lift raised, and a door shut.
    fn rest(&self, entity: &Entity, model: &BspModel) -> DVec3 {
        // The game widens a model's bounds by a unit all round.
        let (size, lip) = (model.size + 2.0, entity.number("lip").unwrap_or(USUAL_LIP));
        let starts_open = entity.number("spawnflags").is_some_and(|flags| flags as i64 & 1 == 1);
        let shift = match entity.get("classname").to_lowercase().as_str() {
            "func_plat" => DVec3::NEG_Z * entity.number("height").unwrap_or(size.z - lip),
            "func_door" if starts_open => {
                let way = match entity.angles() {
                    [0.0, -1.0] => DVec3::Z,
                    [0.0, -2.0] => DVec3::NEG_Z,
                    _ => entity.heading(),
                };
                way * (way.abs().dot(size) - lip)
            }
            "func_train" => return self.target_of(entity).unwrap_or(entity.origin()),
            _ => DVec3::ZERO,
        };
        entity.origin() + upright(shift) * UNIT
    }

    pub fn has_intermission(&self) -> bool {
        self.0.iter().any(|it| it.is("info_player_intermission"))
    }

    /// The view between matches, if there is one, and then that from each start.
    pub fn views(&self) -> Vec<Camera> {
        let of = |classes: [&'static str; 2]| {
            self.0.iter().filter(move |it| classes.iter().any(|class| it.is(class)))
        };
        let intermission = self.0.iter().find(|it| it.is("info_player_intermission"));
        let mut starts = Vec::from_iter(of(["info_player_deathmatch", "info_player_start"]));
        if starts.is_empty() {
            starts.extend(of(["team_ctf_redspawn", "team_ctf_bluespawn"]));
        }
        let starts = starts.into_iter().map(|it| it.view(EYE_HEIGHT, None));
        intermission.map(|it| it.view(0.0, self.target_of(it))).into_iter().chain(starts).collect()
    }

    fn target_of(&self, entity: &Entity) -> Option<DVec3> {
        let name = Some(entity.get("target")).filter(|name| !name.is_empty())?;
        self.0.iter().find(|it| it.get("targetname").eq_ignore_ascii_case(name)).map(Entity::origin)
    }
}

impl Entity {
    fn get(&self, key: &str) -> &str {
        self.0.get(key).map_or("", String::as_str)
    }

    fn is(&self, class: &str) -> bool {
        self.get("classname").to_lowercase().starts_with(class)
    }

    fn numbers<const N: usize>(&self, key: &str) -> Option<[f64; N]> {
        numbers(self.get(key).split_whitespace()).first_chunk().copied()
    }

    fn origin(&self) -> DVec3 {
        let origin = self.numbers("origin").map(|units| upright(units.into()) * UNIT);
        origin.filter(|&point| is_in_reach(point)).unwrap_or_default()
    }

    fn number(&self, key: &str) -> Option<f64> {
        self.numbers(key).map(|[number]| number)
    }

    /// Whether its model shows in a free-for-all, the game's usual kind of match.
    fn is_drawn(&self) -> bool {
        let is_for_others = self.number("notfree").is_some_and(|it| it != 0.0)
            || self.0.get("gametype").is_some_and(|kinds| !kinds.contains("ffa"));
        let is_stranded = self.is("func_train") && self.get("target").is_empty();
        !(self.is("trigger_") || is_for_others || is_stranded)
    }

    /// Pitch and yaw, in degrees.
    fn angles(&self) -> [f64; 2] {
        self.numbers("angles").or(self.number("angle").map(|yaw| [0.0, yaw])).unwrap_or_default()
    }

    /// In the file's axes.
    fn heading(&self) -> DVec3 {
        let [(down, level), (north, east)] = self.angles().map(|it| libm::sincos(it.to_radians()));
        DVec3::new(east * level, north * level, -down)
    }

    fn view(&self, height: f64, target: Option<DVec3>) -> Camera {
        let eye = self.origin() + DVec3::Y * (height * UNIT);
        let ahead = eye + upright(self.heading()) * AHEAD;
        Camera::new(eye.into(), target.filter(|&it| it != eye).unwrap_or(ahead).into())
    }
}
