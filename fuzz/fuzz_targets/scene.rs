//! Scene files, and the small files that they can name.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let names = ["scene.toml", "map.asc", "dome.bpt", "mask.pgm"];
    piste_fuzz::open(piste_fuzz::split(&names, input));
});
