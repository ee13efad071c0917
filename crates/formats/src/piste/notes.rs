//! The notes of a stored scene, which is made to be passed on and so must name no folder.

use percent_encoding::percent_decode_str;

const EARLIER: &str = "when it was baked: ";
const SLASHES: [char; 2] = ['/', '\\'];

/// Marks a note as from the earlier load, whose options do not apply to a stored scene.
pub fn mark_as_earlier(note: &mut String) {
    if !note.starts_with(EARLIER) {
        note.insert_str(0, EARLIER);
    }
}

/// Cuts a path in a note down to its file's name.
///
/// It works on the text, because that is all there is of a note in an older file, and a path may be
/// quoted from an input. A folder's name may hold spaces, so everything between the first slash and
/// the last goes; and so does all before them, unless the path plainly starts there.
pub fn without_folders(note: &str) -> String {
    // A glTF URI may have its slashes escaped.
    let text = percent_decode_str(note).decode_utf8_lossy();
    let (Some(first), Some(last)) = (text.find(SLASHES), text.rfind(SLASHES)) else {
        return note.into();
    };
    let start = text[..first].rfind(' ').map_or(0, |space| space + 1);
    let starts_there = matches!(&text.as_bytes()[start..first], b"" | b"." | b".." | [_, b':']);
    let kept = if starts_there { &text[..start] } else { "" };
    format!("{kept}{}", &text[last + 1..])
}

#[test]
fn only_a_paths_last_name_is_kept() {
    for (note, stored) in [
        ("/home/a b/c d/cut.png: cut short", "cut.png: cut short"),
        ("ignored /home/a b/x.prj: it is empty", "ignored x.prj: it is empty"),
        (r"a.obj: C:\Users\a b\x.png is missing", "a.obj: x.png is missing"),
        ("ignored ../../work/x.prj", "ignored x.prj"),
        ("a client/site 2/x.png is missing", "x.png is missing"),
        ("file:///home/a/x.png is missing", "x.png is missing"),
        ("%2Fhome%2Fa%2Fx.png is missing", "x.png is missing"),
        ("/home/a/x.tif differs from /home/a/y.tif", "y.tif"),
        ("a%20b.png is missing, and 15% is void", "a%20b.png is missing, and 15% is void"),
    ] {
        assert_eq!(without_folders(note), stored);
    }
}
