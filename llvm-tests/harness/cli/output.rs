//! Where the report goes, and what is left when it cannot get there.

use std::fs::{self, Permissions};
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};

use super::{FAULTY, assert_refused, run, shell, with_files};
use crate::run::{BINARY, Outcome};

#[test]
fn a_file_is_replaced_behind_its_link_and_keeps_its_mode() {
    let sandbox = with_files(&[("a.c", FAULTY), ("reports/old", "old")]);
    fs::set_permissions(sandbox.path("reports/old"), Permissions::from_mode(0o640)).unwrap();
    symlink("old", sandbox.path("reports/link")).unwrap();
    symlink("new", sandbox.path("reports/dangling")).unwrap();
    let expected = run(&sandbox, "a.c").stdout;

    for (link, target) in [
        ("reports/link", "reports/old"),
        ("reports/dangling", "reports/new"),
    ] {
        assert_eq!(run(&sandbox, &format!("a.c -o {link}")).stdout, "");
        assert!(sandbox.path(link).is_symlink());
        assert_eq!(sandbox.read(target), expected);
    }
    assert_eq!(
        fs::metadata(sandbox.path("reports/old"))
            .unwrap()
            .permissions()
            .mode()
            & 0o777,
        0o640
    );
    assert_eq!(fs::read_dir(sandbox.path("reports")).unwrap().count(), 4);
}

#[test]
fn dev_stdout_is_whatever_the_shell_opened() {
    let sandbox = with_files(&[("a.c", FAULTY), ("log", "earlier\n")]);
    let expected = run(&sandbox, "a.c").stdout;
    assert_eq!(run(&sandbox, "a.c -o -").stdout, expected);
    assert_eq!(run(&sandbox, "a.c -o /dev/stdout").stdout, expected);
    shell(&sandbox, "\"$0\" a.c -o /dev/stdout >>log");
    assert_eq!(sandbox.read("log"), format!("earlier\n{expected}"));
    shell(&sandbox, "{ \"$0\" a.c -o /dev/stdout; echo later; } >log");
    assert_eq!(sandbox.read("log"), format!("{expected}later\n"));
}

#[test]
fn a_fifo_is_written_and_not_replaced() {
    let sandbox = with_files(&[("a.c", FAULTY)]);
    let outcome = shell(
        &sandbox,
        "mkfifo fifo; timeout 60 cat fifo & \"$0\" a.c -o fifo; wait",
    );
    assert_eq!(outcome.stdout, run(&sandbox, "a.c").stdout);
    assert!(
        fs::metadata(sandbox.path("fifo"))
            .unwrap()
            .file_type()
            .is_fifo()
    );
}

#[test]
fn a_closed_pipe_is_no_error_and_keeps_the_status() {
    let sandbox = with_files(&[("a.c", FAULTY)]);
    for format in ["text", "json", "html"] {
        let (_, closed) = std::io::pipe().unwrap();
        let outcome = Outcome::of(
            sandbox
                .command(BINARY)
                .args(["a.c", "--format", format])
                .stdout(closed),
        );
        assert_eq!(outcome.expect_status(1).stderr, "");
    }
    let (_, closed) = std::io::pipe().unwrap();
    Outcome::of(sandbox.command(BINARY).arg("absent.c").stderr(closed)).expect_status(2);
}

#[test]
fn a_full_disk_is_an_error() {
    let sandbox = with_files(&[("a.c", FAULTY)]);
    assert_refused(
        shell(&sandbox, "\"$0\" a.c >/dev/full"),
        "standard output: cannot write",
    );
}

#[test]
fn a_write_that_fails_half_way_leaves_the_old_file() {
    let sandbox = with_files(&[("a.c", FAULTY), ("out/report.html", "old")]);
    let script =
        "trap '' XFSZ; ulimit -f 1; \"$0\" a.c --no-cache --format html -o out/report.html";
    assert_refused(shell(&sandbox, script), "out/report.html: cannot write");
    assert_eq!(sandbox.read("out/report.html"), "old");
    assert_eq!(fs::read_dir(sandbox.path("out")).unwrap().count(), 1);
}

#[test]
fn an_output_that_cannot_or_must_not_be_written_is_refused() {
    let sandbox = with_files(&[("a.c", FAULTY)]);
    symlink("loop", sandbox.path("loop")).unwrap();
    for (output, cause) in [
        ("absent/report", "absent/report: cannot write"),
        (".", "is a directory"),
        ("loop", "symbolic links"),
        ("./a.c", "would replace this input"),
    ] {
        assert_refused(run(&sandbox, &format!("a.c -o {output}")), cause);
    }
    assert_eq!(sandbox.read("a.c"), FAULTY);
}
