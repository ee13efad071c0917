//! Reads XYZ point lists, in any order, into the regular grid that they lie on.

use super::lattice::Axis;
use super::raster::{Raster, Unit};
use super::source::ElevationSource;
use crate::geo::{Crs, north_up};
use crate::text::{self, Commas, Words, parse_number};
use glam::{DVec2, DVec3};
use piste_scene::Result;
use std::path::Path;

/// How headers begin the names of x, y and z. A name of one letter must be whole.
const NAMES: [&[&str]; 3] = [
    &["x", "lon", "lng", "east"],
    &["y", "lat", "north"],
    &["z", "h", "elev", "height", "alt", "value", "band", "dem", "dtm"],
];

/// The most lines of titles, names and units above the first point.
const MAX_HEADER_LINES: usize = 8;
/// How spreadsheets and R write a void, in lower case.
const VOIDS: [&str; 6] = ["na", "n/a", "null", "none", "\"\"", "*"];

/// Whether the first lines, after any header, each hold three numbers or more.
pub fn recognise(head: &str) -> bool {
    let mut words = Words::new(Path::new(""), head, Commas::of(head));
    let columns = Columns::read(&mut words).indices;
    let is_point = |line: &Words| {
        columns.iter().all(|&at| line.clone().nth(at).and_then(parse_number).is_some())
    };
    std::iter::from_fn(|| words.next_line()).take(8).filter(is_point).count() >= 4
}

fn is_header(line: &Words) -> bool {
    let numbers = |count| line.clone().take(count).filter_map(parse_number).count();
    numbers(2) < 2 && numbers(64) < 3
}

/// Which words of a line are x, y and z.
struct Columns {
    indices: [usize; 3],
    in_degrees: bool,
    /// Whether the header calls z a depth.
    is_depth: bool,
    /// How many columns the header names, if there is a header.
    count: Option<usize>,
}

impl Columns {
    /// Reads the header's lines. Unless one names x and y, the columns are the first three.
    fn read(words: &mut Words) -> Self {
        let mut next =
            || words.clone().next_line().filter(is_header).and_then(|_| words.next_line());
        let named = std::iter::from_fn(&mut next).take(MAX_HEADER_LINES).filter_map(Self::named_in);
        named.last().unwrap_or(Self {
            indices: [0, 1, 2],
            in_degrees: false,
            is_depth: false,
            count: None,
        })
    }

    fn named_in(header: Words) -> Option<Self> {
        let line = header.rest().to_lowercase();
        let separator = [';', '\t', ','].into_iter().find(|&it| line.contains(it)).unwrap_or(' ');
        let names = line.split(separator).filter(|name| separator != ' ' || !name.is_empty());
        let names = Vec::from_iter(names.map(|it| it.trim_matches(|it: char| !it.is_alphabetic())));
        let is = |name: &str, known: &str| match known.len() {
            1 => name.split(|it: char| !it.is_alphabetic()).any(|part| part == known),
            _ => name.starts_with(known),
        };
        let find =
            |known: &[&str]| names.iter().position(|name| known.iter().any(|it| is(name, it)));
        match NAMES.map(find) {
            [Some(x), Some(y), z] if x != y => {
                let last_other = (0..names.len()).rfind(|at| ![x, y].contains(at));
                let z = z.filter(|z| ![x, y].contains(z)).or(find(&["depth"]));
                let z = z.or(last_other).unwrap_or(2);
                let in_degrees = names[y].starts_with("lat");
                let is_depth = names.get(z).is_some_and(|name| name.starts_with("depth"));
                Some(Self { indices: [x, y, z], in_degrees, is_depth, count: Some(names.len()) })
            }
            _ => None,
        }
    }
}

pub fn read(source: &mut ElevationSource) -> Result<Raster> {
    let text = text::decode(source.path, source.bytes)?;
    let mut words = Words::new(source.path, &text, Commas::of(&text));
    let columns = Columns::read(&mut words);
    let points = read_points(words, &columns)?;
    if points.is_empty() {
        return Err(source.error("it holds no line of x, y and z"));
    }
    let axes = [0, 1].map(|axis| Axis::through(points.iter().map(|point| point[axis]).collect()));
    let [Some(east), Some(north)] = axes else { return Err(scattered(points.len(), source)) };
    // Under 1% full, the "grid" is only the rounding of scattered points' coordinates.
    if east.count.saturating_mul(north.count) > 100 * points.len() {
        return Err(scattered(points.len(), source));
    }
    let [width, height] = source.check_size(east.count, north.count)?;
    let mut values = vec![None; width * height];
    for point in &points {
        let index = (height - 1 - north.index(point.y)) * width + east.index(point.x);
        let (z, earlier) = (point.z as f32, values[index].replace(point.z as f32));
        if let Some(earlier) = earlier.filter(|earlier| earlier.total_cmp(&z).is_ne()) {
            let DVec3 { x, y, .. } = point;
            return Err(
                source.error(format!("the point {x}, {y} has two heights, {earlier} and {z}"))
            );
        }
    }
    let adjacent = values.array_windows().filter(|[a, b]| a.is_some() && b.is_some()).count();
    if 2 * points.len() < values.len() && 2 * adjacent < points.len() {
        return Err(scattered(points.len(), source));
    }
    let values = values.into_iter().map(|value| value.unwrap_or(f32::NAN)).collect();
    let mut raster = Raster::new("xyz", width, values, Unit::METRES);
    let cell = DVec2::new(east.step, north.step);
    let corner = DVec2::new(east.first, north.last()) + cell * DVec2::new(-0.5, 0.5);
    raster.metadata.transform = Some(north_up(corner, cell));
    raster.metadata.crs = columns.in_degrees.then(Crs::wgs_84);
    // Some surveys call them depths and still write them below zero.
    let is_positive = 2 * points.iter().filter(|point| point.z > 0.0).count() > points.len();
    raster.metadata.vertical_step = (columns.is_depth && is_positive).then_some(-1.0);
    Ok(raster)
}

fn read_points(mut words: Words, columns: &Columns) -> Result<Vec<DVec3>> {
    let (mut points, mut fields) = (Vec::new(), Vec::new());
    while let Some(mut line) = words.next_line() {
        // A spreadsheet's `#N/A` reads as a comment, and so as an empty field.
        let before_comment = line.rest().split('#').next().unwrap_or_default();
        let ends_empty = before_comment.trim_end().ends_with([',', ';']);
        // `Words` skips an empty field, which would shift the later ones by a column.
        let inner = line.rest().trim_end().trim_end_matches([',', ';']);
        if inner.contains(",,") || inner.contains(";;") {
            return Err(line.error("an empty field before the last; write nan for a void"));
        }
        fields.clear();
        fields.extend(line.by_ref().take(64));
        // An extra field may be a row's own name, as R writes it, or a space within a number.
        if let Some(named) = columns.count.filter(|&it| it == 3 && fields.len() > it) {
            let found = fields.len();
            return Err(line.error(format!("{found} values, where the header names {named}")));
        }
        let mut point = DVec3::ZERO;
        for (axis, what) in ["an x", "a y", "a height"].into_iter().enumerate() {
            point[axis] = match (fields.get(columns.indices[axis]).copied(), axis) {
                (None, 2) if ends_empty => f64::NAN,
                (Some(word), 2) if VOIDS.iter().any(|it| word.eq_ignore_ascii_case(it)) => f64::NAN,
                (None, _) => return Err(line.error(format!("cut short: expected {what}"))),
                (Some(word), _) => parse_number(word)
                    .filter(|number| axis == 2 || number.abs() < 1e12)
                    .ok_or_else(|| line.unexpected(word, what))?,
            };
        }
        points.push(point);
    }
    Ok(points)
}

fn scattered(count: usize, source: &ElevationSource) -> piste_scene::Error {
    source.error(format!(
        "its {count} points of x, y and z are scattered, not on a regular grid; grid them first, \
         as `gdal_grid` does"
    ))
}
