//! Quake 3 levels and their shader scripts, which go into an archive as a game has them.

#![no_main]

use std::io::{Cursor, Write};
use zip::write::SimpleFileOptions;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    let names = ["scripts/test.shader", "textures/t/white.tga", "maps/test.bsp"];
    for (name, bytes) in piste_fuzz::split(&names, input) {
        archive.start_file(name, stored).unwrap();
        archive.write_all(&bytes).unwrap();
    }
    piste_fuzz::open(vec![("test.pk3", archive.finish().unwrap().into_inner())]);
});
