//! Reads a level's entities, for where its doors and lifts stand and where its views begin.

use super::bsp::{UNIT, is_in_reach, upright};
use super::tokens::{Token, numbers, tokens};
use glam::DVec3;
use piste_scene::scene::Camera;
use std::collections::BTreeMap;

/// The units from a player's origin up to the eye.
const EYE_HEIGHT: f64 = 26.0;
/// The metres to the target of a view that has only a direction.
const AHEAD: f64 = 10.0;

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

    /// How far each of the level's `models` is moved; `None` for a trigger's, which is never drawn.
    pub fn offsets(&self, models: usize) -> Result<Vec<Option<DVec3>>, String> {
        let mut offsets = vec![Some(DVec3::ZERO); models];
        for entity in &self.0 {
            let number = entity.get("model").strip_prefix('*').and_then(|it| it.parse().ok());
            let Some(number @ 1_usize..) = number else { continue };
            let astray =
                || format!("an entity's model {number} is out of range: there are {models}");
            *offsets.get_mut(number).ok_or_else(astray)? =
                (!entity.is("trigger_")).then(|| entity.origin());
        }
        Ok(offsets)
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

    fn view(&self, height: f64, target: Option<DVec3>) -> Camera {
        let yaw_only = self.numbers("angle").map(|[yaw]| [0.0, yaw]);
        let angles = self.numbers("angles").or(yaw_only).unwrap_or_default();
        let [(down, level), (north, east)] = angles.map(|it| libm::sincos(it.to_radians()));
        let eye = self.origin() + DVec3::Y * (height * UNIT);
        let ahead = eye + upright(DVec3::new(east * level, north * level, -down)) * AHEAD;
        Camera::new(eye.into(), target.filter(|&it| it != eye).unwrap_or(ahead).into())
    }
}
