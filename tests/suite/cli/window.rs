//! The window on a real X server. Each test starts its own Xvfb, and presses keys with xdotool.

use super::Folder;
use piste_support::xvfb::{Running, Xvfb};
use std::io::{BufRead, BufReader, Lines};
use std::process::{ChildStderr, Command, Stdio};

struct Screen {
    server: Xvfb,
    folder: Folder,
}

impl Screen {
    fn new(depth: u8) -> Self {
        Self { server: Xvfb::start([320, 240], depth).expect("Xvfb starts"), folder: Folder::new() }
    }

    fn piste(&self, arguments: &str) -> Command {
        let mut command = self.folder.command(arguments);
        command.env("DISPLAY", self.server.display()).env_remove("XMODIFIERS");
        command
    }

    /// Runs a tool, and gives up on it after a minute.
    fn tool(&self, line: &str) {
        let mut tool = Command::new("timeout");
        tool.arg("60")
            .args(line.split(' '))
            .env("DISPLAY", self.server.display())
            .stdout(Stdio::null());
        assert!(tool.status().unwrap().success(), "{line}");
    }

    /// Opens a window that fills the screen, and so lies under the pointer. It looks north.
    fn open(&self, variables: &[(&str, &str)]) -> Viewer<'_> {
        self.open_with("--eye 1.5,1,3 --target 1.5,1,0", variables)
    }

    fn open_with(&self, options: &str, variables: &[(&str, &str)]) -> Viewer<'_> {
        let mut command = self.piste(&format!("dome.bpt --size 320x240 {options}"));
        command.envs(variables.iter().copied()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut process = Running(command.spawn().unwrap());
        let notes = BufReader::new(process.0.stderr.take().unwrap()).lines();
        self.tool("xdotool search --sync --onlyvisible --name dome.bpt");
        // The window shows a moment before it hears keys.
        let first = self.folder.path("piste-0001.png");
        assert!((0..300).any(|_| {
            self.tool("xdotool key F12 sleep 0.2");
            first.exists()
        }));
        Viewer { screen: self, process, notes }
    }
}

struct Viewer<'a> {
    screen: &'a Screen,
    process: Running,
    notes: Lines<BufReader<ChildStderr>>,
}

impl Viewer<'_> {
    /// Taps a key, by its keycode or its keysym, and gives the eye and the picture after that.
    fn after(&mut self, key: &str) -> ([f64; 3], image::RgbImage) {
        let folder = &self.screen.folder;
        let shots = folder.list("").iter().filter(|name| name.starts_with("piste-")).count();
        let name = format!("piste-{:04}.png", shots + 1);
        self.screen.tool(&format!("xdotool key {key} key F12"));
        let mut notes = self.notes.by_ref().map(Result::unwrap);
        let note = notes.find(|note| note.contains(&name)).expect("a screenshot is saved");
        let eye = note.split("--eye ").nth(1).unwrap().split([',', ' ']).take(3);
        let eye = Vec::from_iter(eye.map(|number| number.parse().unwrap()));
        (eye.try_into().unwrap(), folder.picture(&name).into_rgb8())
    }

    /// Does something with xdotool, and gives the first note after it that has this text.
    fn note_after(&mut self, action: &str, text: &str) -> String {
        self.screen.tool(&format!("xdotool {action}"));
        self.notes.by_ref().map(Result::unwrap).find(|note| note.contains(text)).expect(text)
    }

    /// The notice at the bottom of the picture after this key: its text's pixels, as a mask.
    fn notice_after(&mut self, key: &str) -> Vec<bool> {
        let picture = self.after(key).1;
        let rows = picture.rows().skip(188).take(20);
        rows.flatten().map(|pixel| pixel.0 == [0xf4, 0xf8, 0xff]).collect()
    }

    fn quit(mut self) {
        self.screen.tool("xdotool key Escape");
        let printed = std::io::read_to_string(self.process.0.stdout.take().unwrap()).unwrap();
        assert_eq!((self.process.0.wait().unwrap().code(), &*printed), (Some(0), ""));
    }
}

#[test]
#[ignore = "needs Xvfb, xdotool and setxkbmap"]
fn it_opens_whatever_input_method_or_compositor_is_named() {
    let screen = Screen::new(24);
    screen.open(&[("XMODIFIERS", "@im=ibus"), ("WAYLAND_DISPLAY", "absent")]).quit();
}

#[test]
#[ignore = "needs Xvfb, xdotool and setxkbmap"]
fn a_16_bit_screen_gets_a_message_or_the_fallback_picture() {
    let screen = Screen::new(16);
    for (arguments, code) in [("view dome.bpt", 1), ("dome.bpt --size 48x32", 0)] {
        let done = screen.piste(arguments).output().unwrap();
        let said = String::from_utf8(done.stderr).unwrap();
        assert!(done.status.code() == Some(code) && said.contains("16-bit"), "{said}");
    }
    assert_eq!(screen.folder.picture("piste.png").width(), 48);
}

#[test]
#[ignore = "needs Xvfb, xdotool and setxkbmap"]
fn keys_work_on_any_layout() {
    // The keycodes of the keys in the places of W, of 2 and of C.
    let (forward, two, look) = ("25", "11", "54");
    let notices = ["us", "fr", "de", "ru"].map(|layout| {
        let screen = Screen::new(24);
        screen.tool(&format!("setxkbmap {layout}"));
        let mut viewer = screen.open(&[]);
        let [x, y, z] = viewer.after(forward).0;
        assert!([x, y] == [1.5, 1.0] && z < 3.0, "{layout}: {x} {y} {z}");
        let notices = [two, "plus", "minus", look].map(|key| viewer.notice_after(key));
        viewer.quit();
        assert!(notices.windows(2).all(|pair| pair[0] != pair[1]), "{layout}");
        notices
    });
    assert_eq!(notices.each_ref().map(|its| *its == notices[0]), [true; 4]);
}

#[test]
#[ignore = "needs Xvfb, xdotool and setxkbmap"]
fn the_quickest_click_names_what_is_under_it() {
    let screen = Screen::new(24);
    let mut viewer = screen.open(&[]);
    assert!(
        viewer.note_after("mousemove 160 150 click 1", "triangles").starts_with("note: dome: ")
    );
    assert!(viewer.note_after("mousemove 300 20 click 1", "triangles").contains("the sky"));
    viewer.quit();
}

#[test]
#[ignore = "needs Xvfb, xdotool and setxkbmap"]
fn a_recorded_ride_has_the_frame_and_the_camera_that_a_screenshot_had() {
    let screen = Screen::new(24);
    let (mut viewer, folder) = (screen.open_with("--ride --record a.rec", &[]), &screen.folder);
    let note = viewer.note_after("key Tab key 2 key p", "wireframe");
    viewer.quit();
    let word =
        |after: &str| note.split(after).nth(1).unwrap().split([' ', ';', ',']).next().unwrap();
    let table = folder.run("profile dome.bpt --replay a.rec --size 2x2 --csv -");
    let frame =
        super::column(table.text(), "eye_x").iter().position(|x| x.to_string() == word("--eye "));
    let frame = frame.expect("the screenshot's eye was recorded");
    assert_eq!(super::column(table.text(), "fov")[frame].to_string(), word("--fov "));
    folder.run(&format!("render dome.bpt --replay a.rec --range {frame}..{} -o a.png", frame + 1));
    // The rows that are left out have the window's notices.
    let [replayed, seen] =
        ["a.png", word("saved ")].map(|it| folder.picture(it).crop_imm(0, 0, 320, 200));
    assert!(replayed == seen);
}
