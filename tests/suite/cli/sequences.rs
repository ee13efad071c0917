//! `piste render --frames`: numbered PNGs, GIF and Y4M, whole and in ranges.

use super::{Folder, SMALL};

#[test]
fn frames_are_numbered_from_zero_and_start_with_the_still() {
    let folder = Folder::with_lit_dome();
    folder.run(&format!("render dome.piste {SMALL} --frames 3 -o out/f%03d.png"));
    folder.run(&format!("render dome.piste {SMALL} -o still.png"));
    assert_eq!(folder.list("out"), ["f000.png", "f001.png", "f002.png"]);
    assert!(folder.read("out/f000.png") == folder.read("still.png"));
    assert!(folder.read("out/f001.png") != folder.read("still.png"));
}

#[test]
fn only_the_files_name_is_a_pattern() {
    let folder = Folder::with_lit_dome();
    folder.refuse(
        "render dome.piste --frames 2 -o my%20dir/f.png",
        2,
        "a number in the file's name",
    );
    folder.run(&format!("render dome.piste {SMALL} --frames 2 -o my%20dir/%d.png"));
    folder.run(&format!("render dome.piste {SMALL} -o my%20dir/%04d/still.png"));
    assert_eq!(folder.list("my%20dir"), ["%04d", "0.png", "1.png"]);
}

#[test]
fn a_range_is_the_same_bytes_as_in_the_whole_run() {
    let folder = Folder::with_lit_dome();
    // Large enough to hold the HUD's history, and long enough to fill it.
    for options in ["--show wireframe --morph off", "--hud --size 4000x64", "--show depth"] {
        let film = format!("render dome.piste {SMALL} --budget 300 --frames 130 {options}");
        folder.run(&format!("{film} -o whole/%d.png"));
        folder.run(&format!("{film} --range 120..122 -o part/%d.png"));
        assert_eq!(folder.list("part"), ["120.png", "121.png"]);
        for name in folder.list("part") {
            let [whole, part] = ["whole", "part"].map(|run| folder.read(&format!("{run}/{name}")));
            assert!(whole == part, "{name} with {options}");
        }
    }
}

#[test]
fn y4m_holds_whole_frames_at_even_and_odd_sizes() {
    let folder = Folder::with_lit_dome();
    for (size, start, bytes) in [("8x6", "W8 H6 F30:1", 72), ("7x5", "W7 H5 F30:1", 105)] {
        let video = folder.run(&format!("render dome.piste --size {size} --frames 4 -o -")).bytes;
        let (header, frames) =
            video.split_at(video.iter().position(|byte| *byte == b'\n').unwrap() + 1);
        assert!(header.starts_with(format!("YUV4MPEG2 {start} ").as_bytes()));
        assert_eq!(frames.len(), 4 * (6 + bytes));
        assert!(frames.chunks(6 + bytes).all(|frame| frame.starts_with(b"FRAME\n")));
    }
}

/// A GIF's frames as RGBA, once it is seen to loop, at 25 frames a second, with one palette.
fn gif_frames(file: &[u8]) -> Vec<Vec<u8>> {
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let decoder = options.read_info(file).unwrap();
    assert_eq!(decoder.repeat(), gif::Repeat::Infinite);
    let frames = decoder.into_iter().map(Result::unwrap);
    let frames = frames.inspect(|frame| assert!(frame.delay == 4 && frame.palette.is_none()));
    frames.map(|frame| frame.buffer.into_owned()).collect()
}

#[test]
fn a_gif_says_when_it_cannot_play_at_the_rate_asked_for() {
    let folder = Folder::new();
    for (fps, delay, rate) in [(20, 5, None), (30, 3, Some("33.3")), (100, 2, Some("50"))] {
        let command = format!("render dome.bpt {SMALL} --show depth --fps {fps} -o a.gif");
        let (notes, file) = (folder.run(&command).notes, folder.read("a.gif"));
        assert_eq!(notes.lines().find_map(|note| Some(note.split_once("will play at ")?.1)), rate);
        let mut decoder = gif::Decoder::new(&file[..]).unwrap();
        assert_eq!(decoder.read_next_frame().unwrap().unwrap().delay, delay);
    }
}

#[test]
fn a_gif_is_close_to_its_frames_and_the_same_in_a_range() {
    let folder = Folder::with_lit_dome();
    for output in ["whole.gif", "part.gif --range 2..3", "third.png --range 2..3"] {
        folder.run(&format!("render dome.piste {SMALL} --frames 3 -o {output}"));
    }
    let frames = gif_frames(&folder.read("whole.gif"));
    assert!(gif_frames(&folder.read("part.gif")) == frames[2..]);
    let exact = folder.picture("third.png").into_rgba8();
    let error: usize = exact.iter().zip(&frames[2]).map(|(a, b)| usize::from(a.abs_diff(*b))).sum();
    assert!(error < 3 * exact.len(), "{error}");
}
