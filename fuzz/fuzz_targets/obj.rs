//! OBJ and MTL.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    piste_fuzz::open(piste_fuzz::split(&["model.obj", "model.mtl"], input));
});
