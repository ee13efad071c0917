//! Scene files, and the two small files that they can name.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    piste_fuzz::open(piste_fuzz::split(&["scene.toml", "map.asc", "dome.bpt"], input));
});
