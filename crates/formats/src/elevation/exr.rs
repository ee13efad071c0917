//! Reads one channel of an OpenEXR picture as heights, converting a block at a time.

use super::raster::{Raster, Unit};
use super::source::ElevationSource;
use exr::block::lines::LineRef;
use exr::block::reader::ChunksReader;
use exr::meta::attribute::{ChannelDescription, SampleType};
use exr::prelude::{Vec2, f16};
use piste_scene::Result;
use std::io::Cursor;

const MAX_CHANNELS: usize = 64;
/// The channels that hold heights, likeliest first.
const NAMES: [&str; 5] = ["height", "y", "r", "red", "z"];

pub fn read(source: &mut ElevationSource) -> Result<Raster> {
    let broken = |fault| source.broken("EXR", fault);
    let reader = exr::block::read(Cursor::new(source.bytes), false).map_err(broken)?;
    for header in reader.headers() {
        source.check_size(header.layer_size.0, header.layer_size.1)?;
    }
    let Some(header) = reader.headers().first().filter(|header| !header.deep).cloned() else {
        return Err(source.error("the EXR holds no flat picture"));
    };
    let (Vec2(columns, rows), channels) = (header.layer_size, &header.channels);
    let channel = choose_channel(&channels.list, source)?;
    let ChannelDescription { name, sample_type, .. } = &channels.list[channel];

    let (mut values, mut filled) = (vec![0.0; columns * rows], 0);
    let full_size = reader.filter_chunks(false, |_, _, at| at.layer == 0 && at.level == Vec2(0, 0));
    let decoded = full_size.map_err(broken)?.decompress_sequential(false, |_, block| {
        let outside = || exr::error::Error::Invalid("block position".into());
        if block.index.layer != 0 {
            return Err(outside());
        }
        for line in block.lines(channels).filter(|line| line.location.channel == channel) {
            let start = line.location.position.1 * columns + line.location.position.0;
            let target = values.get_mut(start..start + line.location.sample_count);
            filled += convert(line, *sample_type, target.ok_or_else(outside)?)?;
        }
        Ok(())
    });
    decoded.map_err(broken)?;
    if filled != values.len() {
        return Err(source.error(format!("the EXR holds {filled} of {columns} × {rows} samples")));
    }
    if channels.list.len() > 1 {
        source.note(format!("took channel {:?} as the heights", name.to_string()));
    }
    Ok(Raster::new("exr", columns, values, Unit::Floats))
}

fn choose_channel(channels: &[ChannelDescription], source: &ElevationSource) -> Result<usize> {
    if channels.len() > MAX_CHANNELS {
        let count = channels.len();
        return Err(source.error(format!("{count} channels; the limit is {MAX_CHANNELS}")));
    }
    let names: Vec<String> = channels.iter().map(|channel| channel.name.to_string()).collect();
    // A layer's channels are named `layer.R`.
    let is = |name: &str, wanted| name.to_lowercase().rsplit('.').next() == Some(wanted);
    let found = NAMES.iter().find_map(|wanted| names.iter().position(|name| is(name, wanted)));
    found.or((names.len() == 1).then_some(0)).ok_or_else(|| {
        source.error(format!("any of the channels {names:?} could be the heights; save only one"))
    })
}

/// Fills `target` from a line, and gives its length.
fn convert(line: LineRef, kind: SampleType, target: &mut [f32]) -> exr::error::Result<usize> {
    fn each<T: exr::io::Data>(
        line: LineRef,
        target: &mut [f32],
        widen: impl Fn(T) -> f32,
    ) -> exr::error::Result<usize> {
        for (value, sample) in target.iter_mut().zip(line.read_samples()) {
            *value = widen(sample?);
        }
        Ok(target.len())
    }
    match kind {
        SampleType::F16 => each(line, target, f16::to_f32),
        SampleType::F32 => each(line, target, |value: f32| value),
        SampleType::U32 => each(line, target, |value: u32| value as f32),
    }
}
