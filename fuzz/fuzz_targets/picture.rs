//! Pictures, raw samples and archives as heightmaps, and their side files.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    piste_fuzz::open(piste_fuzz::split(&["map.r16", "map.wld", "map.r16.aux.xml"], input));
});
