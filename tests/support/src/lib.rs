//! What the tests, the benchmarks and the browser page share. It uses only the public API.

pub mod bsp;
pub mod courtyard;
pub mod creature;
pub mod golden;
pub mod lump;
pub mod mountains;
pub mod night;
pub mod peak;
pub mod percentile;
pub mod showcase;
pub mod straying;
pub mod xvfb;
