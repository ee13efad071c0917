//! Faults that a file system reports late: only when a file is synced, or closed.

use super::{Folder, SMALL};
use std::process::Command;

/// Loaded into the program, this makes `CALL` fail for each file whose name has `.piste-` in it,
/// as those do that are being written.
const FAILING_CALL: &str = r#"
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

int CALL(int file) {
    char link[64], name[4096] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    int ours = readlink(link, name, sizeof name - 1) > 0 && strstr(name, ".piste-");
    int result = syscall(NUMBER, file);
    return ours ? (errno = EDQUOT, -1) : result;
}
"#;

#[test]
fn a_failed_sync_or_close_leaves_the_old_file() {
    let folder = Folder::with_lit_dome();
    folder.write("failing.c", FAILING_CALL);
    folder.write("out/old.png", "old");
    for call in ["fsync", "close"] {
        let mut compiler = Command::new("cc");
        compiler.current_dir(folder.0.path()).args(["-shared", "-fPIC", "failing.c", "-o", call]);
        compiler.args([format!("-DCALL={call}"), format!("-DNUMBER=SYS_{call}")]);
        assert!(compiler.status().unwrap().success());
        let mut render = folder.command(&format!("render dome.piste {SMALL} -o out/old.png"));
        let output = render.env("LD_PRELOAD", folder.path(call)).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && said.contains("old.png: Disk quota"), "{said}");
        assert!(folder.text("out/old.png") == "old" && folder.list("out") == ["old.png"]);
    }
}
