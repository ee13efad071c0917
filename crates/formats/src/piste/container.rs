//! The layout of a `.piste` file, version 3: a header, tagged sections, and a checksum of them all.
//! This module reads and writes the outside, and its neighbours the sections.
//!
//! Numbers are little-endian, with no padding.
//!
//! # The file, in bytes
//!
//! ```text
//! 8    The magic number 89 50 49 53 54 45 0D 0A
//! 4    The version, u32
//! 8    The file's length, u64
//! any  Sections in any order: each a 4-byte tag, its body's length as a u64, and the body
//! 4    The CRC-32, as in zlib, of every byte before it
//! ```
//!
//! A record never changes; later versions add sections. A reader skips an unknown section whose tag
//! starts in lower case, and refuses any other. Tags of three letters end in a space.
//!
//! Below, `[T]` is a u32 count and so many of T. `T?` is a byte, 0 or 1, and T if it is 1. A *flag*
//! is a byte, 0 or 1, and *text* is `[u8]` in UTF-8. A *point* is x, y and z as f64, in metres. A
//! *uv* is two f32. Indices count from 0.
//!
//! # Sections
//!
//! ```text
//! INFO  Of the source: columns u64?, rows u64?, cell (2 f64)?, lowest f64?, highest f64?, voids
//!       u64?, fit rms f64?, fit max f64?, open edges u64?, welded edges u64?, notes [text]
//! BNDS  The scene's lowest and highest corner: 2 points
//! SUN   Azimuth f64, elevation f64, linear colour 3 f32
//! AIR   Far f64?, fog start f32, haze RGB 3 u8, zenith RGB 3 u8, sky light 3 f32, clouds f32,
//!       ranges f32, seed u32
//! WATR  Height f64?
//! SEA   A flag: the water was guessed, and so is not exported. Left out if it was not
//! TOUR  Seconds f64, closed flag, stops [eye point, target point]
//! RUN   The ride's centre line: [point, half width f64]?
//! SETT  Budget u32, detail f32?, rule u8 (error, distance), range (2 f64)?, levels 2 u32, morph
//!       flag, occlusion flag, level u32?, far f64?, look u8 (clean, console)
//! CONS  A console, if it has one: size 2 u64, pixel aspect f64, colour bits u32, dither 16 i8,
//!       filter bits u32, mip levels flag, perspective flag, subpixel bits u32, depth buffer flag,
//!       interlace flag, texture side u32, texture bits u32, palette bits u32, triangles u32, fill
//!       u64, video memory u64
//! MATS  Materials: [texture u32, shading u8, two-sided flag]
//! OPAC  For each material: [opacity u8 (opaque, cut-out, blended, additive), unlit flag]. Left out
//!       if all are opaque and lit
//! MOTN  For each material: [motion]. This and the next seven are left out if all their values are
//!       zero or empty
//! SCND  For each material: [(texture u32, role u8 (blends in, emits), scale uv, offset uv,
//!       motion)?]
//! SHIN  For each material: [gloss f32, metal f32]
//! LAYR  For each material, its painted layers: [(the masks' corner 2 f64, their extent 2 f64,
//!       their texture u32, [texture u32, metres f64])?]
//! BARE  For each material, whether it takes no grain: [flag]
//! SIDE  For each material, whether its back has light of its own: [flag]
//! CLER  For each corner of each model, 255 less its alpha: [u8]
//! PICN  For each texture, the name of its file: [optional text]
//! WAVE  For the water, whether it moves and shines: [flag]
//! PICS  Textures: [picture]
//! GIVN  Lightmaps that came with the source: [image]
//! PTCH  Patches: [16 points in rows, 4 corner uv, material u32, light source 2 u32, [T-junction]]
//! RELF  Heightmaps: [offset point, material u32, texture repeats 2 f64, quadtree (grid u32 or 0
//!       for by the budget, distances [f64])?, map]
//! SPLN  The heightmaps whose quadtree draws a spline, and not geomip: [u32]. Left out if there are
//!       none
//! MESH  Models: [corners [point, normal 3 f64, uv, RGB 3 u8], faces [3 corners u32, material u32,
//!       flat flag, charted flag]]
//! INST  Where they stand: [model u32, point, quaternion x y z w 4 f64, scale f64, optional flag]
//! prop  If props that touch were joined, for each prop: [instance u32, its first triangle there
//!       u32, its original index u32]
//! LINE  For each piece of each T-junction in turn, whether it is a line that no level splits:
//!       [flag]. This and the next six are left out if the scene has none
//! TNET  For each patch, its texture coordinates as a Bézier function: [(16 uv)?]
//! MLIT  For each material, its lightmap in GIVN: [u32?]
//! CUTS  The tour's stops that begin a new shot: [u32]
//! ARCH  The models that are a level's walls: [model u32, each face's group [u32]]
//! PVS   A BSP tree, root first [normal 3 f64, distance f64, front side, back side]; for each cell
//!       a bit for each that it sees [[u8]]; each group's cells [[u32]]; each patch's group [u32].
//!       A side is 2 u32: 0 and a node, 1 and a cell, or 2 and 0 for outside
//! RIGS  Jointed models: [model u32, nodes [name, parent u32?, a matrix 12 f64, translation 3 f64,
//!       rotation 4 f64, scale 3 f64, range of morph targets 2 u32], joints [node u32, inverse bind
//!       12 f64], bindings [[joint u32, weight f32], [target u32, position 3 f32, normal 3 f32]],
//!       targets' weights [f32], clips [name, seconds f64, [node u32, property u8, easing u8, times
//!       [f32], values [f32]]], each corner's binding [u32]]
//! CLIP  With those, the clips: [name, seconds f64]
//! HELD  With those, the time at which clips are held: f64?
//! PLAY  With those, for each instance: [(clip u16, phase f32, whether by default)?]
//! name  Objects: their names [string]; and an index into those for each patch [u32], heightmap
//!       [u32] and prop [u32]
//! shot  Shots: [name, options [flag's name, value]], all strings. Left out if there are none
//! GUSE  For each image of GIVN, its index in LMPZ: [u32]
//! WALL  A flag: heightmaps have sides
//! SNOW  A laid run's groomed snow: two materials u32, and a flag: it is in the lightmaps
//! WOOD  What is scattered by density: [name, models [u32], spacing f64, scale 2 f64, turned flag,
//!       seed u32, optional area 4 f64, heights 2 f64, the steepest slope's cosine f64, optional
//!       mask as in PICS, optional heightmap u32, optional kind of ground u8]
//! LMPZ  Lightmaps, where 128 is full light: [packed image]
//! LABL  The indices of those whose alpha is a label: [u32]
//! LUSE  Indices into LMPZ, or 2³² − 1 for none: of the patches [u32], the heightmaps [u32], the
//!       water u32, the props' ramp u32, blob shadows u32. Then each instance's share of sun and
//!       sky [2 f32], and an empty list for each model
//! CHRT  The lightmap of the instances that shade themselves: an index u32
//! SUBJ  Those instances: [instance u32, for each face its places in that lightmap [3 uv]]. Also
//!       those of ARCH, with places in their materials' lightmaps
//! BACK  As SUBJ, for the side that the normals point away from
//! OTHR  The patches that are lit on both sides: [patch u32, the second lightmap's index u32,
//!       whether that is the front flag]
//! SKYZ  A packed image, stereographic from below, with the horizon at 0.8 of its half width
//! SKYD  The lower half of a sky's picture, likewise but upside down. This and the rest are
//!       optional
//! LAMP  [point, colour 3 f64, radius f64, target point?, angle f64, baked flag]
//! LSHD  Each baked lamp's octahedral shadow map: [cells u64, whether the lightmaps hold the lamp
//!       flag, distances [u16]]
//! ALBD  For each lightmap, 120 × √albedo: [packed image]
//! NRML  For each lightmap, 128 + 127 × the normal: [packed image]
//! ```
//!
//! # Records
//!
//! ```text
//! image         Cells u16, a power of two up to 4096; wrap u8 (clamp, repeat, repeat in u only,
//!               repeat in v only); (cells + 1)² texels in rows, each blue, green, red and alpha.
//!               Coordinates 0 and 1 are the centres of the outer texels
//! picture       Width and height in cells, 2 u16, each from 1 to 4096; wrap as in an image;
//!               centred, nearest and mip levels flags; its texels in rows, as in an image. If
//!               centred, each cell has a texel in its middle. If not, they lie on the cells'
//!               corners, with one more along each axis that does not repeat
//! motion        Repeats a second uv, the textures that follow the first [u32], frames a second f32
//! packed image  Cells and wrap as in an image; then, for each 128 rows, a zlib stream as [u8]. It
//!               holds four planes of bytes: blue − green, green, red − green and alpha. Each byte
//!               is stored less (left + above − above left), where anything outside the strip is 0.
//!               All sums wrap
//! label         32 × the kind of ground (forest, grass, scree, rock, snow, sand, sea) + 8 × the
//!               axis along which its grain is projected (y, x, z)
//! map           Columns u16, rows u16, cell 2 f64, lowest f32, highest f32, voids u64, then the
//!               heights as f32 in rows from the north
//! light source  0 and the cells of its own lightmap (0 for any); or 1 and a heightmap; or 2 and an
//!               index into GIVN
//! T-junction    A side that is drawn as its neighbours' edges: side u8 (v = 0, u = 1, v = 1, u =
//!               0), [4 points, the side's parameter at its end f64]
//! shading       0: texel × light ÷ 128. 1: the same, of the grey that the light's alpha picks from
//!               the texel's red (0), green (128) and blue (255). 2: (texel − light) × the light's
//!               alpha ÷ 255. 3: as 0, with 208 for the texel. 4: the sky shows. 5: the layers of
//!               LAYR
//! ```
//!
//! Choices are numbered from 0 in the order given.
//!
//! # Earlier versions
//!
//! Version 2 has `TEXS`, an `[image]`, in place of `PICS`, and no `MOTN` to `WAVE`, `BACK` or
//! `OTHR`. Version 1 has that too, `LMAP`, an `[image]`, in place of `LMPZ`, and `SKY`, an image,
//! in place of `SKYZ`. It has no `SPLN`, `LABL` or shading 3, so its ground gets no grain. Its
//! `MODL`, `[[face: 3 × (point, normal 3 f64, uv), material u32]]`, stands for `MESH`, and the last
//! lists of its `LUSE`, `[[3 uv]]` in the ramp, for `SUBJ`. `tests/files` has a file of each
//! version.

use super::values::{Parsed, Stored, bytes};
use std::collections::BTreeMap;

/// As in PNG, the high bit and the line ending detect a transfer in text mode.
const MAGIC: &[u8; 8] = b"\x89PISTE\r\n";
const VERSION: u32 = 3;
/// The magic number, the version and the file's length.
const HEADER: usize = 20;
const CHECKSUM: usize = 4;

pub struct ContainerWriter(Vec<u8>);

impl ContainerWriter {
    pub fn new() -> Self {
        Self([MAGIC.as_slice(), &VERSION.to_le_bytes(), &[0; 8]].concat())
    }

    pub fn add<T: Stored>(&mut self, tag: &str, value: &T) {
        self.0.extend(tag.bytes().chain([0; 8]));
        let start = self.0.len();
        value.put(&mut self.0);
        self.set_length_before(start, self.0.len() - start);
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.set_length_before(HEADER, self.0.len() + CHECKSUM);
        crc32fast::hash(&self.0).put(&mut self.0);
        self.0
    }

    fn set_length_before(&mut self, place: usize, length: usize) {
        self.0[place - 8..place].copy_from_slice(&(length as u64).to_le_bytes());
    }
}

/// The sections that have not been read yet, by their tags.
pub struct Sections<'a>(BTreeMap<[u8; 4], &'a [u8]>);

impl<'a> Sections<'a> {
    pub fn open(file: &'a [u8]) -> Parsed<Self> {
        let (mut rest, mut sections) = (verified(file)?, BTreeMap::new());
        while !rest.is_empty() {
            let malformed = |cause| format!("it is malformed: a section {cause}");
            let (tag, body) = section(&mut rest).map_err(|_| malformed("runs past the end"))?;
            if sections.insert(tag, body).is_some() {
                return Err(malformed("comes twice"));
            }
        }
        Ok(Self(sections))
    }

    pub fn take<T: Stored>(&mut self, tag: &str) -> Parsed<T> {
        let key = tag.as_bytes().first_chunk();
        let fault = |cause: String| format!("section {}: {cause}", tag.trim());
        let body = key.and_then(|key| self.0.remove(key));
        let mut body = body.ok_or_else(|| fault("it is missing".into()))?;
        let value = T::take(&mut body).map_err(fault)?;
        if body.is_empty() { Ok(value) } else { Err(fault("it has bytes left over".into())) }
    }

    /// A section that files from before it existed lack.
    pub fn take_optional<T: Stored>(&mut self, tag: &str) -> Parsed<Option<T>> {
        let present = tag.as_bytes().first_chunk().is_some_and(|key| self.0.contains_key(key));
        present.then(|| self.take(tag)).transpose()
    }

    /// An unknown section may be skipped only if its tag starts in lower case.
    pub fn finish(self) -> Parsed {
        match self.0.keys().find(|tag| !tag[0].is_ascii_lowercase()) {
            Some(tag) => Err(format!("section {} is unknown", tag.escape_ascii())),
            None => Ok(()),
        }
    }
}

fn section<'a>(rest: &mut &'a [u8]) -> Parsed<([u8; 4], &'a [u8])> {
    let (tag, length) = (Stored::take(rest)?, u64::take(rest)?);
    Ok((tag, bytes(rest, length.try_into().unwrap_or(usize::MAX))?))
}

/// What lies between the header and the checksum, if both are right.
fn verified(file: &[u8]) -> Parsed<&[u8]> {
    if !MAGIC.starts_with(&file[..file.len().min(MAGIC.len())]) {
        return Err("this is not a .piste file, or its first bytes are damaged".into());
    }
    let Some((covered, checksum)) = file.split_last_chunk().filter(|it| it.0.len() >= HEADER)
    else {
        return Err("it is cut short in its header".into());
    };
    let mut rest = &covered[MAGIC.len()..];
    let (version, length, found) =
        (u32::take(&mut rest)?, u64::take(&mut rest)?, file.len() as u64);
    if version > VERSION {
        Err(format!("it is version {version}, and needs a newer piste: this one reads {VERSION}"))
    } else if found < length {
        Err(format!("it is cut short, at {found} of {length} bytes"))
    } else if found > length {
        Err(format!("it is damaged: it has {found} bytes, not {length}"))
    } else if crc32fast::hash(covered) != u32::from_le_bytes(*checksum) {
        Err("it is damaged: its checksum does not match".into())
    } else if version == 0 {
        Err("it is damaged: there is no version 0".into())
    } else {
        Ok(rest)
    }
}
