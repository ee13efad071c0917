//! A datum that a file only names is shifted as PROJ shifts it.

use glam::{DAffine2, DVec2};
use piste_formats::geo::{Crs, Georef, Warp};
use piste_formats::georef::{GeoKeys, parse_prj};

/// The metres by which a point of this system misses its longitude and latitude on WGS 84.
fn miss(crs: Crs, point: [f64; 2], degrees: [f64; 2]) -> f64 {
    let grid = |crs| Georef::new(DAffine2::IDENTITY, crs);
    let warp = Warp::new(&grid(Crs::wgs_84()), &grid(crs)).unwrap();
    warp.pixel(degrees.into()).distance(DVec2::from(point))
}

/// Without grid files, a shift is good to some tens of metres. Each of these is over 90 m.
const CLOSE: f64 = 30.0;

#[test]
fn esris_names_for_datums_give_their_shifts() {
    for (datum, [radius, flattening], [latitude, meridian, scale, east, north], point, degrees) in [
        (
            "D_GGRS_1987",
            [6378137.0, 298.257222],
            [0.0, 24.0, 0.9996, 500000.0, 0.0],
            [473511.1, 4205569.6],
            [23.7, 38.0],
        ),
        (
            "D_Arc_1960",
            [6378249.145, 293.465],
            [0.0, 39.0, 0.9996, 500000.0, 10000000.0],
            [310982.4, 9657501.1],
            [37.3, -3.1],
        ),
        (
            "D_North_American_1927",
            [6378206.4, 294.978698],
            [0.0, -123.0, 0.9996, 500000.0, 0.0],
            [540180.2, 4871800.4],
            [-122.5, 44.0],
        ),
        (
            "D_European_1950",
            [6378388.0, 297.0],
            [0.0, -3.0, 0.9996, 500000.0, 0.0],
            [440707.2, 4472597.4],
            [-3.7, 40.4],
        ),
        (
            "D_Korean_Datum_1985",
            [6377397.155, 299.152813],
            [38.0, 127.0028903, 1.0, 200000.0, 500000.0],
            [199929.4, 388707.2],
            [127.0, 37.0],
        ),
        (
            "D_Pulkovo_1942",
            [6378245.0, 298.3],
            [0.0, 39.0, 1.0, 7500000.0, 0.0],
            [7412094.0, 6176151.0],
            [37.6, 55.7],
        ),
        (
            "D_Australian_1966",
            [6378160.0, 298.25],
            [0.0, 147.0, 0.9996, 500000.0, 10000000.0],
            [409758.3, 6015404.8],
            [146.0, -36.0],
        ),
    ] {
        let wkt = |datum: &str| {
            format!(
                r#"PROJCS["A",GEOGCS["B",DATUM["{datum}",SPHEROID["C",{radius},{flattening}]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",{east}],PARAMETER["False_Northing",{north}],PARAMETER["Central_Meridian",{meridian}],PARAMETER["Scale_Factor",{scale}],PARAMETER["Latitude_Of_Origin",{latitude}],UNIT["Meter",1.0]]"#
            )
        };
        let [named, unknown] =
            [datum, "D_Other"].map(|it| miss(parse_prj(&wkt(it)).crs.unwrap(), point, degrees));
        assert!(named < CLOSE && unknown > 3.0 * CLOSE, "{datum}: {named}, {unknown}");
    }
}

#[test]
fn a_datum_is_also_found_in_arcinfos_keys_and_in_geotiffs() {
    let keys = |datum: u32, citations: &str| {
        let entries = [
            [1, 1, 0, 3],
            [2050, 0, 1, datum],
            [2057, 34_736, 1, 0],
            [2059, 34_736, 1, 1],
            [3074, 0, 1, 16_030],
        ];
        let (directory, numbers) = (entries.concat(), vec![6_378_388.0, 297.0]);
        GeoKeys { directory, numbers, citations: citations.into() }.crs()
    };
    let arcinfo = parse_prj("Projection UTM\nZone 30\nDatum ED50\nUnits METERS").crs;
    for crs in [arcinfo, keys(6230, ""), keys(32_767, "GCS Name = A|Datum = European_1950|")] {
        assert!(miss(crs.unwrap(), [440707.2, 4472597.4], [-3.7, 40.4]) < CLOSE);
    }
}
