//! Bytes in, text out, from UTF-8, UTF-16 or Windows-1252.
//!
//! `encoding_rs` would bring every East Asian table along, a twentieth of the page's download.

use std::borrow::Cow;

/// Where Windows-1252 differs from Latin-1: 0x80 to 0x9F.
const WINDOWS: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// Without its byte order mark. What cannot be decoded becomes U+FFFD.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let pairs = bytes.as_chunks::<2>().0;
    let pairs = &pairs[..pairs.len().min(512)];
    let is_ascii_in = |low: usize| {
        2 * pairs.iter().filter(|pair| pair[low] != 0 && pair[1 - low] == 0).count() > pairs.len()
    };
    match bytes {
        [0xef, 0xbb, 0xbf, rest @ ..] => String::from_utf8_lossy(rest),
        [0xff, 0xfe, rest @ ..] => utf_16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf_16(rest, u16::from_be_bytes),
        _ if is_ascii_in(0) => utf_16(bytes, u16::from_le_bytes),
        _ if is_ascii_in(1) => utf_16(bytes, u16::from_be_bytes),
        _ => match std::str::from_utf8(bytes) {
            Ok(text) => text.into(),
            // The head of a file may end within a character.
            Err(fault) if fault.error_len().is_none() => String::from_utf8_lossy(bytes),
            Err(_) => bytes.iter().map(|&byte| windows_1252(byte)).collect(),
        },
    }
}

fn utf_16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Cow<'static, str> {
    let (pairs, odd) = bytes.as_chunks();
    let signs = char::decode_utf16(pairs.iter().map(|&pair| unit(pair))).map(Result::ok);
    let signs = signs.chain(odd.iter().map(|_| None));
    signs.map(|sign| sign.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

fn windows_1252(byte: u8) -> char {
    match byte {
        0x80..0xA0 => WINDOWS.chars().nth(usize::from(byte - 0x80)).unwrap_or(byte.into()),
        _ => byte.into(),
    }
}

#[test]
fn each_encoding_gives_its_characters() {
    assert_eq!(decode(b"\x80 \x8e\x96\x9f\xa0\xe9\xff"), "€ Ž–Ÿ\u{a0}éÿ");
    assert_eq!(decode(b"\xfe\xff\xd8\x3c\xdf\xc2\xd8\x3c\0a\0"), "🏂\u{fffd}a\u{fffd}");
    assert_eq!(decode(b"a\0b\0\xac\x20"), "ab€");
    assert_eq!(decode(b"\xef\xbb\xbf\xc3\xa9"), "é");
    assert_eq!(decode(b"\xc3\xa9\xc3"), "é\u{fffd}");
}
