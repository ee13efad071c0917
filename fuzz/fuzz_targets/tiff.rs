//! TIFF, with its geographic keys.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    piste_fuzz::open(piste_fuzz::split(&["map.tif"], input));
});
