//! `.piste` files. The length and the checksum are put right, or no change would get past them.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut file = input.to_vec();
    if let Some(covered) = input.len().checked_sub(4).filter(|&covered| covered >= 20) {
        file[12..20].copy_from_slice(&(input.len() as u64).to_le_bytes());
        let checksum = crc32fast::hash(&file[..covered]);
        file[covered..].copy_from_slice(&checksum.to_le_bytes());
    }
    piste_fuzz::open(vec![("scene.piste", file)]);
});
