//! Which of minifb's back ends to use, and how they differ.

use std::env;

const WAYLAND_VARIABLES: [&str; 2] = ["WAYLAND_DISPLAY", "WAYLAND_SOCKET"];
const HAS_X11: bool = cfg!(all(unix, not(target_os = "macos")));

#[derive(Clone, Copy, PartialEq)]
pub enum Backend {
    #[cfg_attr(any(windows, target_os = "macos"), allow(dead_code))]
    X11,
    Wayland,
    Windows,
    MacOs,
}

impl Backend {
    #[cfg_attr(any(windows, target_os = "macos"), expect(unused_variables))]
    pub fn of(window: &minifb::Window) -> Self {
        #[cfg(all(unix, not(target_os = "macos")))]
        if super::x11::window_id(window).is_some() {
            return Self::X11;
        }
        match (HAS_X11, cfg!(windows)) {
            (true, _) => Self::Wayland,
            (_, true) => Self::Windows,
            _ => Self::MacOs,
        }
    }

    /// Converts a scroll to notches away from the user: minifb keeps each system's unit and sign.
    pub fn notches(self, scrolled: f64) -> f64 {
        match self {
            Self::X11 | Self::MacOs => scrolled,
            Self::Wayland => scrolled / -10.0,
            Self::Windows => scrolled / 12.0,
        }
    }

    /// minifb 0.29 negates `is_active` on macOS, and there never sees the focus go.
    pub fn has_focus(self, is_active: bool) -> bool {
        is_active != (self == Self::MacOs)
    }
}

pub fn wayland_is_set() -> bool {
    HAS_X11 && WAYLAND_VARIABLES.iter().any(|name| env::var_os(name).is_some())
}

/// Restarts the program in an environment that suits minifb, if this one does not. minifb can be
/// steered in no other way, and changing a running process's environment is unsafe.
pub fn prepare() {
    #[cfg(all(unix, not(target_os = "macos")))]
    if let Ok(program) = env::current_exe() {
        use std::os::unix::process::CommandExt;
        let mut again = std::process::Command::new(program);
        if wants_an_input_method() {
            again.env("XMODIFIERS", "@im=none");
        }
        // minifb tries Wayland first, but XWayland gives it a title bar and physical keys.
        let hidden: &[&str] = match wayland_is_set().then(super::x11::depth).flatten() {
            Some(depth) if is_drawable(depth) => &WAYLAND_VARIABLES,
            Some(_) => &["DISPLAY"],
            None => &[],
        };
        for name in hidden {
            again.env_remove(name);
        }
        let mut arguments = env::args_os();
        if again.get_envs().len() > 0 {
            // `exec` returns only on failure, and then `check` refuses whatever would crash.
            let _ = again.arg0(arguments.next().unwrap_or_default()).args(arguments).exec();
        }
    }
}

/// Refuses an X screen on which minifb would fail, since its clean-up then crashes.
pub fn check() -> Result<(), String> {
    #[cfg(all(unix, not(target_os = "macos")))]
    match super::x11::depth() {
        Some(depth) if !is_drawable(depth) => {
            return Err(format!("the X screen has {depth}-bit colour, and the window needs 24"));
        }
        Some(_) if wants_an_input_method() => {
            return Err("the window needs XMODIFIERS=@im=none".into());
        }
        _ => {}
    }
    Ok(())
}

/// Whether `XMODIFIERS` names an input method. minifb fails if that method is not running, and the
/// viewer needs none, as it takes no text.
#[cfg(all(unix, not(target_os = "macos")))]
fn wants_an_input_method() -> bool {
    env::var_os("XMODIFIERS").is_some_and(|value| !value.is_empty() && value != "@im=none")
}

#[cfg(all(unix, not(target_os = "macos")))]
fn is_drawable(depth: u8) -> bool {
    matches!(depth, 24 | 32)
}
