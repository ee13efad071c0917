//! Parses a `.bsp` file's lumps, and checks every index in them.

use glam::{DVec3, Vec2};
use std::array::from_fn;
use std::ops::Range;

/// The metres in one of the file's units, an inch.
pub const UNIT: f64 = 0.0254;
/// The pixels along a side of a lightmap.
pub const PAGE: usize = 128;

const LUMPS: usize = 17;
const HEADER: usize = 8 + 8 * LUMPS;
const MAX_UNITS: f64 = 1e7;
/// A limit on references, since faces may share their indices and leaves their faces, so a small
/// file could ask for any number.
const MAX_REFERENCES: usize = 1 << 24;

type Parsed<T> = Result<T, String>;

pub struct Bsp<'a> {
    pub entities: &'a [u8],
    pub shaders: Vec<Shader>,
    /// The first is the root.
    pub nodes: Vec<BspNode>,
    pub leaves: Vec<Leaf>,
    pub leaf_faces: Vec<usize>,
    /// The first is the world.
    pub models: Vec<BspModel>,
    pub vertices: Vec<BspVertex>,
    pub indices: Vec<usize>,
    pub faces: Vec<Face>,
    pub lightmaps: &'a [[u8; 3 * PAGE * PAGE]],
    /// For each cluster, a bit for each one that it sees. Empty if the level has no such data.
    pub sight: Vec<&'a [u8]>,
}

pub struct Shader {
    pub name: String,
    pub is_sky: bool,
    pub is_drawn: bool,
}

pub struct BspModel {
    pub faces: Range<usize>,
    /// Of its brushes, in the file's units and axes.
    pub size: DVec3,
}

pub struct BspNode {
    pub normal: DVec3,
    pub distance: f64,
    /// In front and behind: a node, or the complement of a leaf.
    pub children: [i32; 2],
}

pub struct Leaf {
    pub cluster: Option<u32>,
    pub faces: Range<usize>,
}

/// In the world's axes and metres.
#[derive(Clone, Copy)]
pub struct BspVertex {
    pub position: DVec3,
    pub texture: Vec2,
    pub light: Vec2,
    pub normal: DVec3,
    pub colour: [u8; 3],
    pub alpha: u8,
}

pub struct Face {
    pub shader: usize,
    pub shape: Shape,
    pub vertices: Range<usize>,
    /// A page; or −3 for light at the vertices, and −1 for none.
    pub lightmap: i32,
}

pub enum Shape {
    /// Indices from the face's first vertex, clockwise from the front.
    Triangles(Range<usize>),
    /// The columns and rows of a grid of biquadratic control points.
    Patches([usize; 2]),
    Flare,
}

/// From Z up to Y up.
pub fn upright(DVec3 { x, y, z }: DVec3) -> DVec3 {
    // Adding zero turns −0 into 0, so that equal points have equal bits.
    DVec3::new(x, z, -y) + 0.0
}

pub fn is_in_reach(point: DVec3) -> bool {
    point.abs().cmple(DVec3::splat(MAX_UNITS * UNIT)).all()
}

/// Whether it starts as a level does, of this game or of a relative.
pub fn recognise(bytes: &[u8]) -> bool {
    matches!(bytes.first_chunk(), Some(b"IBSP" | b"VBSP" | b"RBSP" | b"FBSP"))
        && bytes.iter().take(8).any(|&byte| byte == 0)
}

fn check_version(bytes: &[u8]) -> Parsed<()> {
    let [magic, version, ..] = bytes.as_chunks::<4>().0 else {
        return Err("it is cut short in its header".into());
    };
    let game = match (magic, i32::from_le_bytes(*version)) {
        (b"IBSP", 46 | 47) => return Ok(()),
        (b"IBSP", 38) => "a Quake 2 level (IBSP version 38)".into(),
        (b"IBSP", version) => format!("another game's level (IBSP version {version})"),
        (b"VBSP", _) => "a Source engine level (VBSP)".into(),
        (b"RBSP" | b"FBSP", _) => format!("another game's level ({})", magic.escape_ascii()),
        ([29, 0, 0, 0] | b"BSP2" | b"2PSB", _) => "a Quake 1 level".into(),
        ([30, 0, 0, 0], _) => "a Half-Life level (version 30)".into(),
        _ => "not a level, or its first bytes are damaged".into(),
    };
    Err(format!("this is {game}; only Quake 3's IBSP versions 46 and 47 are read"))
}

struct Lumps<'a>(Vec<&'a [u8]>);

impl<'a> Lumps<'a> {
    fn new(bytes: &'a [u8]) -> Parsed<Self> {
        let table = bytes.get(8..HEADER).ok_or("it is cut short in its header")?;
        let lump = |(number, entry): (usize, &[u8; 8])| {
            let [start, length] = words(entry).map(i64::from);
            match (start + length, bytes.len() as i64) {
                _ if length == 0 => Ok(&bytes[..0]),
                _ if start < 0 || length < 0 => Err(format!("lump {number} has a negative place")),
                (end, size) if end > size => Err(format!(
                    "it is cut short: lump {number} ends at byte {end}, and the file has {size}"
                )),
                (end, _) => Ok(&bytes[start as usize..end as usize]),
            }
        };
        table.as_chunks().0.iter().enumerate().map(lump).collect::<Parsed<_>>().map(Self)
    }

    fn records<const SIZE: usize>(&self, lump: usize, name: &str) -> Parsed<&'a [[u8; SIZE]]> {
        match self.0[lump].as_chunks() {
            (records, []) => Ok(records),
            _ => Err(format!("it is damaged: lump {lump} is not a whole number of {name} records")),
        }
    }

    fn read<const SIZE: usize, T>(
        &self,
        lump: usize,
        name: &str,
        read: impl Fn(&[u8; SIZE]) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let records = self.records(lump, name)?.iter().enumerate();
        records.map(|(at, it)| read(it).map_err(|cause| format!("{name} {at}: {cause}"))).collect()
    }
}

fn words<const N: usize>(bytes: &[u8]) -> [i32; N] {
    from_fn(|at| i32::from_le_bytes(bytes.as_chunks().0[at]))
}

fn floats<const N: usize>(bytes: &[u8]) -> [f32; N] {
    from_fn(|at| f32::from_le_bytes(bytes.as_chunks().0[at]))
}

fn vector(parts: [f32; 3]) -> DVec3 {
    upright(parts.map(f64::from).into())
}

fn index(index: i32, count: usize, name: &str) -> Parsed<usize> {
    let known = usize::try_from(index).ok().filter(|&index| index < count);
    known.ok_or_else(|| format!("{name} {index} is out of range: there are {count}"))
}

fn range(first: i32, length: i32, count: usize, names: &str) -> Parsed<Range<usize>> {
    match i64::from(first) + i64::from(length) {
        _ if length == 0 => Ok(0..0),
        end if first >= 0 && length > 0 && end <= count as i64 => Ok(first as usize..end as usize),
        end => Err(format!("{names} {first} to {end} are out of range: there are {count}")),
    }
}

impl<'a> Bsp<'a> {
    pub fn parse(bytes: &'a [u8]) -> Parsed<Self> {
        check_version(bytes)?;
        let lumps = Lumps::new(bytes)?;
        let shaders = lumps.read(1, "shader", |it| Ok(Shader::new(it)))?;
        let vertices = lumps.read(10, "vertex", |it| Ok(BspVertex::new(it)))?;
        let indices = lumps.read::<4, _>(11, "index", |it| Ok(u32::from_le_bytes(*it) as usize))?;
        let faces = lumps
            .read(13, "face", |it| Face::new(it, shaders.len(), vertices.len(), indices.len()))?;
        let models = lumps.read::<40, _>(7, "model", |it| {
            let [.., first, count] = words::<8>(it);
            let [least, most] = [0, 12].map(|at| DVec3::from(floats(&it[at..]).map(f64::from)));
            Ok(BspModel { faces: range(first, count, faces.len(), "faces")?, size: most - least })
        })?;
        let sight = sight(lumps.0[16])?;
        let leaf_faces = lumps
            .read::<4, _>(5, "leaf face", |it| index(words::<1>(it)[0], faces.len(), "face"))?;
        let leaves = lumps.read::<48, _>(4, "leaf", |it| {
            let [cluster, .., first, count] = words::<10>(it);
            let cluster = (cluster >= 0 && !sight.is_empty())
                .then(|| index(cluster, sight.len(), "cluster").map(|it| it as u32));
            let faces = range(first, count, leaf_faces.len(), "leaf faces")?;
            Ok(Leaf { cluster: cluster.transpose()?, faces })
        })?;
        let bsp = Self {
            entities: lumps.0[0],
            nodes: nodes(&lumps, leaves.len())?,
            lightmaps: lumps.records(14, "lightmap")?,
            shaders,
            leaves,
            leaf_faces,
            models,
            vertices,
            indices,
            faces,
            sight,
        };
        bsp.check_faces().map(|()| bsp)
    }

    fn check_faces(&self) -> Parsed<()> {
        let own = self.faces.iter().map(|face| match &face.shape {
            Shape::Triangles(indices) => face.vertices.len() + indices.len(),
            _ => face.vertices.len(),
        });
        let lists = self
            .leaves
            .iter()
            .map(|leaf| &leaf.faces)
            .chain(self.models.iter().map(|it| &it.faces));
        if own.chain(lists.map(Range::len)).fold(0, usize::saturating_add) > MAX_REFERENCES {
            return Err(format!("its faces and leaves list over {MAX_REFERENCES} things"));
        }
        for (number, Face { shape, vertices, .. }) in self.faces.iter().enumerate() {
            if let Shape::Triangles(indices) = shape {
                let mut each = self.indices[indices.clone()].iter();
                each.try_for_each(|&at| index(at as i32, vertices.len(), "vertex").map(drop))
                    .map_err(|cause| format!("face {number}: {cause}"))?;
            }
            if let Some(at) = vertices.clone().find(|&at| !is_in_reach(self.vertices[at].position))
            {
                return Err(format!("vertex {at} is not a point within ±{MAX_UNITS:e} units"));
            }
        }
        Ok(())
    }
}

impl Shader {
    fn new(record: &[u8; 72]) -> Self {
        let name = record[..64].split(|&byte| byte == 0).next().unwrap_or_default();
        let [flags] = words(&record[64..]);
        let name = String::from_utf8_lossy(name).into_owned();
        Self { name, is_sky: flags & 0x4 != 0, is_drawn: flags & 0x80 == 0 }
    }
}

impl BspVertex {
    fn new(record: &[u8; 44]) -> Self {
        let [x, y, z, u, v, s, t, normal @ ..] = floats::<10>(record);
        let texture = Vec2::new(u, v);
        Self {
            position: vector([x, y, z]) * UNIT,
            texture: if texture.abs().cmplt(Vec2::splat(1e7)).all() { texture } else { Vec2::ZERO },
            light: Vec2::new(s, t),
            normal: vector(normal).normalize_or_zero(),
            colour: from_fn(|channel| record[40 + channel]),
            alpha: record[43],
        }
    }
}

impl Face {
    fn new(record: &[u8; 104], shaders: usize, vertices: usize, indices: usize) -> Parsed<Self> {
        let [shader, _, kind, first, count, first_index, index_count, lightmap, .., width, height] =
            words::<26>(record);
        let is_grid = [width, height].iter().all(|&side| side >= 3 && side % 2 == 1)
            && width.checked_mul(height).is_some_and(|points| points <= count);
        let shape = match kind {
            1 | 3 if index_count % 3 == 0 => {
                Shape::Triangles(range(first_index, index_count, indices, "indices")?)
            }
            1 | 3 => return Err(format!("{index_count} indices are not whole triangles")),
            2 if is_grid => Shape::Patches([width as usize, height as usize]),
            2 => return Err(format!("{count} points are not an odd grid of {width} by {height}")),
            4 => Shape::Flare,
            _ => return Err(format!("its type, {kind}, is unknown")),
        };
        let vertices = if kind == 4 { 0..0 } else { range(first, count, vertices, "vertices")? };
        Ok(Self { shader: index(shader, shaders, "shader")?, shape, vertices, lightmap })
    }
}

fn nodes(lumps: &Lumps, leaves: usize) -> Parsed<Vec<BspNode>> {
    let (planes, count) = (lumps.records::<16>(2, "plane")?, lumps.0[3].len() / 36);
    let nodes = lumps.read::<36, _>(3, "node", |record| {
        let [plane, children @ ..] = words::<3>(record);
        let plane = floats::<4>(&planes[index(plane, planes.len(), "plane")?]);
        for child in children {
            if child < 0 { index(!child, leaves, "leaf") } else { index(child, count, "node") }?;
        }
        let [normal @ .., distance] = plane;
        let node =
            BspNode { normal: vector(normal), distance: f64::from(distance) * UNIT, children };
        plane
            .iter()
            .all(|it| it.is_finite())
            .then_some(node)
            .ok_or("its plane is not finite".into())
    })?;
    // No path from the root can loop if the root has no parent, and no other node has two.
    let mut has_parent = Vec::from_iter((0..count).map(|node| node == 0));
    let mut children = nodes.iter().flat_map(|node| node.children).filter(|&child| child >= 0);
    match children.find(|&child| std::mem::replace(&mut has_parent[child as usize], true)) {
        Some(node) => Err(format!("its nodes are not a tree: node {node} is reached twice")),
        None => Ok(nodes),
    }
}

fn sight(lump: &[u8]) -> Parsed<Vec<&[u8]>> {
    let Some((head, rows)) = lump.split_at_checked(8) else { return Ok(Vec::new()) };
    match words(head).map(i64::from) {
        [0, _] | [_, 0] => Ok(Vec::new()),
        [count @ (1..), bytes] if 8 * bytes >= count && count * bytes <= rows.len() as i64 => {
            Ok(rows.chunks(bytes as usize).take(count as usize).collect())
        }
        [count, _] => Err(format!("its visibility data does not hold its {count} clusters")),
    }
}
