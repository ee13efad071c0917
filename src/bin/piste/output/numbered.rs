//! Expands a pattern such as `out/%04d.png` to each frame's path. It follows `printf`, as ffmpeg
//! does, so that one pattern serves both programs.

use std::path::{Path, PathBuf};

const MAX_WIDTH: usize = 20;

pub struct Numbered {
    folder: PathBuf,
    before: String,
    width: usize,
    after: String,
}

impl Numbered {
    /// The last `%d`, `%4d` or `%04d` in the file's name, if any. Folders are taken literally.
    pub fn find(path: &Path) -> Option<Self> {
        let (folder, text) = (path.parent()?, path.file_name()?.to_str()?);
        text.rmatch_indices('%').find_map(|(at, _)| {
            let (digits, after) = text[at + 1..].split_once('d')?;
            let escaped =
                text[..at].bytes().rev().take_while(|byte| *byte == b'%').count() % 2 == 1;
            let width = format!("0{digits}").parse().ok().filter(|width| *width <= MAX_WIDTH)?;
            let [before, after] = [&text[..at], after].map(|part| part.replace("%%", "%"));
            (!escaped).then(|| Self { folder: folder.into(), before, width, after })
        })
    }

    pub fn path(&self, frame: usize) -> PathBuf {
        let Self { folder, before, width, after } = self;
        folder.join(format!("{before}{frame:0width$}{after}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn twelfth(pattern: &str) -> Option<String> {
        Some(Numbered::find(Path::new(pattern))?.path(12).display().to_string())
    }

    #[test]
    fn widths_and_percent_signs() {
        assert_eq!(twelfth("a/%04d.png").unwrap(), "a/0012.png");
        assert_eq!(twelfth("%d.png").unwrap(), "12.png");
        assert_eq!(twelfth("100%/%3d-5%%.png").unwrap(), "100%/012-5%.png");
        assert_eq!(twelfth("50%done/%01d.png").unwrap(), "50%done/12.png");
        for plain in
            ["a.png", "%%d.png", "%s.png", "%99999999999d.png", "%+4d.png", "my%20dir/f.png"]
        {
            assert_eq!(twelfth(plain), None, "{plain}");
        }
    }
}
