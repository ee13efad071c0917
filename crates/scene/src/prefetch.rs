//! Cache prefetch hints. Most of what a frame reads has left the cache since the last frame.

/// Starts to load the cache line at this address. It is only a hint, so any address will do.
#[inline(always)]
pub fn line<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = fearless_simd::Level::baseline().as_sse2() {
        on_x86(sse2, address.cast());
    }
    _ = address;
}

/// Starts to load all of one item of a list.
#[inline(always)]
pub fn item<T>(list: &[T], index: usize) {
    let start = list.as_ptr().wrapping_add(index).cast::<u8>();
    for offset in 0..=size_of::<T>() / 64 {
        line(start.wrapping_add(64 * offset));
    }
}

/// Starts to load all of a list.
#[inline(always)]
pub fn all<T>(list: &[T]) {
    let start = list.as_ptr().cast::<u8>();
    (0..size_of_val(list) + 63).step_by(64).for_each(|offset| line(start.wrapping_add(offset)));
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn on_x86(sse2: Sse2, address: *const i8) {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address);
    }
);
