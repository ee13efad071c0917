//! Checks whether a mesh will fit in memory. A failed allocation aborts the process, so this makes
//! a trial reservation first, while an error can still be returned.

use piste_scene::Error;

/// The most memory that a triangle takes on its way to a file, with room for growing buffers.
const BYTES_A_TRIANGLE: u64 = 250;

pub fn fits_in_memory(triangles: u64) -> bool {
    let (mut probe, bytes) = (Vec::<u8>::new(), usize::try_from(triangles * BYTES_A_TRIANGLE));
    let is_granted = bytes.is_ok_and(|bytes| probe.try_reserve_exact(bytes).is_ok());
    std::hint::black_box(probe);
    is_granted
}

/// The error for a setting that makes too many triangles to fit in memory.
pub fn out_of_memory(setting: &'static str, triangles: u64) -> Error {
    let gigabytes = (triangles * BYTES_A_TRIANGLE) as f64 / 1e9;
    let cause = format!(
        "that makes {triangles} triangles or more, which need {gigabytes:.1} GB of memory, and the \
         system will not give that much"
    );
    Error::setting(setting, cause)
}
