//! `.bpt`, Newell, Berkeley and Geomview patches.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    piste_fuzz::open(piste_fuzz::split(&["shape.bez"], input));
});
