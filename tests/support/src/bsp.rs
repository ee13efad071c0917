//! Writes Quake 3 levels and their archives, in the game's own units, Z up.

use std::io::{Cursor, Write};

pub type Point = [f32; 3];

#[derive(Clone, Copy)]
pub struct BspVertex {
    pub position: Point,
    pub texture: [f32; 2],
    pub light: [f32; 2],
    pub colour: [u8; 4],
}

#[derive(Default)]
pub struct Level {
    pub lumps: [Vec<u8>; 17],
}

pub fn ints(values: impl IntoIterator<Item = i32>) -> Vec<u8> {
    values.into_iter().flat_map(i32::to_le_bytes).collect()
}

pub fn floats(values: impl IntoIterator<Item = f32>) -> Vec<u8> {
    values.into_iter().flat_map(f32::to_le_bytes).collect()
}

impl Level {
    /// Adds a shader's name, and returns its number.
    pub fn shader(&mut self, name: &str) -> i32 {
        self.lumps[1].extend(name.bytes().chain([0; 72]).take(72));
        self.lumps[1].len() as i32 / 72 - 1
    }

    /// Counter-clockwise from the front.
    pub fn polygon(&mut self, shader: i32, lightmap: i32, corners: &[BspVertex]) {
        let (first, count) = (self.add_vertices(corners), corners.len() as i32);
        let index = self.lumps[11].len() as i32 / 4;
        self.lumps[11].extend(ints((2..count).flat_map(|last| [0, last, last - 1])));
        self.face([shader, -1, 1, first, count, index, 3 * (count - 2), lightmap], [0; 2]);
    }

    /// From rows of three control points.
    pub fn curve(&mut self, shader: i32, lightmap: i32, points: &[BspVertex]) {
        let (first, count) = (self.add_vertices(points), points.len() as i32);
        self.face([shader, -1, 2, first, count, 0, 0, lightmap], [3, count / 3]);
    }

    /// Makes a model of the faces from `first` on, with brushes of this size. The world comes first.
    pub fn model(&mut self, first: i32, size: Point) {
        let faces = ints([first, self.faces() - first, 0, 0]);
        self.lumps[7].extend([floats([0.; 3]), floats(size), faces].concat());
    }

    pub fn faces(&self) -> i32 {
        self.lumps[13].len() as i32 / 104
    }

    fn add_vertices(&mut self, vertices: &[BspVertex]) -> i32 {
        let first = self.lumps[10].len() as i32 / 44;
        for BspVertex { position, texture, light, colour } in vertices {
            self.lumps[10].extend(floats([&position[..], texture, light, &[0.; 3]].concat()));
            self.lumps[10].extend(colour);
        }
        first
    }

    fn face(&mut self, head: [i32; 8], size: [i32; 2]) {
        self.lumps[13].extend(ints([&head[..], &[0; 16], &size].concat()));
    }

    pub fn bytes(&self) -> Vec<u8> {
        let (mut file, mut start) = ([&b"IBSP"[..], &ints([46])].concat(), 144);
        for length in self.lumps.iter().map(|lump| lump.len() as i32) {
            file.extend(ints([start, length]));
            start += length;
        }
        [file, self.lumps.concat()].concat()
    }
}

/// A picture of 16 pixels a side, from the red, green, blue and alpha at each column and row.
pub fn tga(pixel: impl Fn(u8, u8) -> [u8; 4]) -> Vec<u8> {
    let header = [0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 16, 0, 16, 0, 32, 0x28];
    let pixels = (0..=255).map(|at| pixel(at % 16, at / 16));
    header.into_iter().chain(pixels.flat_map(|[r, g, b, a]| [b, g, r, a])).collect()
}

pub fn archive(files: &[(String, Vec<u8>)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}
