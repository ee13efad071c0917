//! A smooth model of any number of faces: a torus with bumps of several sizes.

use libm::{cos, sin};
use std::f64::consts::TAU;
use std::fmt::Write;

/// The text of its OBJ, with two triangles for each of `around` × `across` cells.
pub fn obj(around: u32, across: u32) -> String {
    let mut text = String::new();
    let cells = || (0..around).flat_map(|u| (0..across).map(move |v| (u, v)));
    for (u, v) in cells() {
        let [u, v] =
            [(u, around), (v, across)].map(|(at, all)| TAU * f64::from(at) / f64::from(all));
        let bumps = [3.0, 7.0, 17.0, 41.0]
            .map(|waves| sin(2.0 * waves * u + cos(waves * v)) * sin(waves * v) / waves);
        let radius = 0.5 + 0.12 * bumps.iter().sum::<f64>();
        let reach = 1.0 + radius * cos(v);
        _ = writeln!(text, "v {:.6} {:.6} {:.6}", reach * cos(u), reach * sin(u), radius * sin(v));
    }
    text += "s 1\n";
    for (u, v) in cells() {
        let [a, b, c, d] = [(0, 0), (1, 0), (1, 1), (0, 1)]
            .map(|(du, dv)| (u + du) % around * across + (v + dv) % across + 1);
        _ = writeln!(text, "f {a} {b} {c}\nf {a} {c} {d}");
    }
    text
}
