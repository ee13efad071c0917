//! Finds how far a geodetic datum lies from WGS 84, for the many files that only name theirs.

use super::projection::definition_of_code;

const TABLE: &str = include_str!("datums.txt");

/// The PROJ parameters that shift the datum of this name. An EPSG code serves as a name for the few
/// systems whose own definition lacks the right shift.
pub fn shift(name: &str) -> Option<String> {
    let shift = find(name)?;
    let Ok(code) = shift.parse() else { return Some(format!("+towgs84={shift}")) };
    let mut parameters = definition_of_code(code)?.split(' ');
    parameters.find(|it| it.starts_with("+towgs84") || it.starts_with("+datum")).map(String::from)
}

/// The PROJ parameters of that datum's ellipsoid as well as its shift.
pub fn globe(name: &str) -> Option<&'static str> {
    definition_of_code(find(name)?.parse().ok()?)?.strip_prefix("+proj=longlat ")
}

/// The first word of the datum's line in the table: an EPSG code, or the shift itself.
fn find(name: &str) -> Option<&'static str> {
    let name = name.trim().to_lowercase().replace('+', "plus");
    // ESRI begins every datum's name with `D_`.
    let name = name.trim_start_matches("d_").replace(|it: char| !it.is_ascii_alphanumeric(), "");
    let mut rows =
        TABLE.lines().filter(|it| !it.starts_with('#')).flat_map(|it| it.split_once(' '));
    Some(rows.find(|(_, names)| names.split(' ').any(|known| known == name))?.0)
}

/// The definition with `shift` in place of any that it has.
pub fn shifted(definition: &str, shift: &str) -> String {
    let kept = definition.split_whitespace().filter(|it| !it.starts_with("+towgs84"));
    Vec::from_iter(kept.chain([shift])).join(" ")
}

#[cfg(feature = "geo")]
#[test]
fn every_name_has_a_shift_that_the_projections_accept() {
    use super::{Crs, projection::Projection};
    for row in TABLE.lines().filter(|line| !line.starts_with('#')) {
        for name in row.split(' ').skip(1) {
            let definition = shifted("+proj=longlat +ellps=intl", &shift(name).expect(name));
            let definition = Crs::from_definition(name, &definition).definition.unwrap();
            let to_wgs_84 = Projection::new(&definition, "+proj=longlat +datum=WGS84").unwrap();
            let moved = to_wgs_84.apply([10.0, 45.0].into()).unwrap().distance([10.0, 45.0].into());
            assert!(moved > 0.0 && moved < 0.05, "{name}: {moved}");
        }
    }
}
