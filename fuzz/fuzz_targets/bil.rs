//! Samples with a header beside them.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    piste_fuzz::open(piste_fuzz::split(&["map.hdr", "map.bil", "map.prj"], input));
});
