//! An X server with no screen, to open the window on.

use std::io::{self, BufRead, BufReader};
use std::process::{Child, Command, Stdio};

/// Ends its process when dropped.
pub struct Running(pub Child);

impl Drop for Running {
    fn drop(&mut self) {
        // Not SIGKILL, after which Xvfb would leave its socket behind.
        if let Ok(None) = self.0.try_wait() {
            let _ = Command::new("sh").args(["-c", &format!("kill {}", self.0.id())]).status();
            let _ = self.0.wait();
        }
    }
}

pub struct Xvfb {
    display: String,
    _server: Running,
}

impl Xvfb {
    /// Starts one on a free display, with so many bits a pixel.
    pub fn start([width, height]: [usize; 2], depth: u8) -> io::Result<Self> {
        let arguments =
            format!("-displayfd 1 -noreset -nolisten tcp -screen 0 {width}x{height}x{depth}");
        let mut server = Command::new("Xvfb");
        server.args(arguments.split(' ')).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut server = Running(server.spawn()?);
        let number = server.0.stdout.take().and_then(|out| BufReader::new(out).lines().next());
        let number = number.ok_or(io::Error::other("Xvfb did not start"))??;
        Ok(Self { display: format!(":{number}"), _server: server })
    }

    /// The value for `DISPLAY`.
    pub fn display(&self) -> &str {
        &self.display
    }
}
