//! What it costs to open a part or an average of a tiled TIFF that is over the size limit.
//!
//! `cargo bench --bench large_tiff -- 20480 40960` takes the samples a side, in multiples of 256.
//! The file is 16-bit and uncompressed. Each load is a process of its own, so that the peak memory
//! is that load's alone.

use piste::{LoadOptions, Scene};
use piste_support::peak;
use std::error::Error;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

const TILE: u32 = 256;
const RESULT: u32 = 1025;

type Outcome<T> = Result<T, Box<dyn Error>>;

fn main() -> Outcome<()> {
    let arguments: Vec<_> = env::args().skip(1).filter(|word| word != "--bench").collect();
    if let [option, path] = &arguments[..]
        && option.starts_with("--")
    {
        return open(option, path);
    }
    let sides = arguments.iter().map(|word| match word.parse() {
        Ok(side @ 4096..=45_056) if side % TILE == 0 => Ok(side),
        _ => Err(format!("{word} is not a multiple of 256 from 4096 to 45056")),
    });
    let sides: Vec<u32> = sides.collect::<Result<_, _>>()?;
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("map.tif");
    println!("samples  file, MiB  to {RESULT}² by      seconds  peak, MiB");
    for &side in if sides.is_empty() { &[20_480, 40_960] } else { &sides[..] } {
        write_tiff(&path, side)?;
        for option in ["--crop", "--max-samples"] {
            print!("{side:>6}² {:>10}  {option:<15}", path.metadata()?.len() >> 20);
            std::io::stdout().flush()?;
            Command::new(env::current_exe()?).arg(option).arg(&path).status()?;
        }
    }
    Ok(())
}

fn open(option: &str, path: &str) -> Outcome<()> {
    let (start, mut options) = (Instant::now(), LoadOptions::default());
    match option {
        "--crop" => options.crop = Some([[3000, 3000 + RESULT]; 2]),
        _ => options.max_samples = Some(RESULT),
    }
    Scene::load(path, &options)?;
    // Known on Linux only.
    let mebibytes = peak::mebibytes().unwrap_or(f64::NAN);
    println!("{:>9.2} {mebibytes:>10.0}", start.elapsed().as_secs_f64());
    Ok(())
}

/// Writes a tiled TIFF of rolling hills byte by byte, since the `tiff` crate writes no tiles.
fn write_tiff(path: &Path, side: u32) -> Outcome<()> {
    let (across, tile_bytes) = (side / TILE, 2 * TILE * TILE);
    let (tiles, table) = (across * across, 8 + across * across * tile_bytes);
    let wave =
        Vec::from_iter((0..side).map(|at| (libm::sin(f64::from(at) / 300.0) * 9e3 + 1e4) as u16));
    let mut out = BufWriter::new(fs::File::create(path)?);
    out.write_all(&[*b"II*\0", (table + 8 * tiles).to_le_bytes()].concat())?;
    for tile in 0..tiles {
        let [east, south] = [tile % across, tile / across]
            .map(|index| &wave[(index * TILE) as usize..][..TILE as usize]);
        let samples =
            south.iter().flat_map(|z| east.iter().flat_map(move |x| (x + z).to_le_bytes()));
        out.write_all(&Vec::from_iter(samples))?;
    }
    let places = (0..tiles).map(|tile| 8 + tile * tile_bytes).chain((0..tiles).map(|_| tile_bytes));
    out.write_all(&Vec::from_iter(places.flat_map(u32::to_le_bytes)))?;
    let single = [(256, side), (257, side), (258, 16), (262, 1), (322, TILE), (323, TILE)];
    let lists = [(324, tiles, table), (325, tiles, table + 4 * tiles)];
    out.write_all(&8_u16.to_le_bytes())?;
    for (tag, count, value) in single.map(|(tag, value)| (tag, 1, value)).into_iter().chain(lists) {
        // Every entry is of type 4, LONG.
        out.write_all([4 << 16 | tag, count, value].map(u32::to_le_bytes).as_flattened())?;
    }
    out.write_all(&[0; 4])?;
    Ok(out.flush()?)
}
