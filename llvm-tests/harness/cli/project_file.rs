//! The project file, `bofa-llvm.toml`.

use super::{CORRECT, FAULTY, INDEXED, assert_refused, places, run, shell, with_files};

const FILE: &str = "bofa-llvm.toml";

#[test]
fn the_command_line_overrides_the_file() {
    let project = "version = 1\ninputs = ['faulty.c']\nformat = 'json'\nfail-on = 'never'\n";
    let sandbox = with_files(&[
        (FILE, project),
        ("faulty.c", FAULTY),
        ("correct.c", CORRECT),
    ]);
    assert_eq!(
        places(&run(&sandbox, "").expect_status(0).json()),
        ["faulty.c:3"]
    );
    run(&sandbox, "--fail-on possible").expect_status(1);
    run(&sandbox, "--fail-on possible correct.c").expect_status(0);
    run(&sandbox, "--no-config faulty.c").expect_status(1);
}

#[test]
fn paths_start_at_the_file_from_anywhere_in_the_repository() {
    let project = "version = 1
inputs = ['src/a.c', 'vendor/broken.c']
exclude = ['vendor']
clang-args = ['-I', 'headers', '-DEXTRA=1']
format = 'json'";
    let sandbox = with_files(&[
        (FILE, project),
        (".git/HEAD", ""),
        ("headers/at.h", "#define AT (3 + EXTRA)\n"),
        ("src/a.c", &format!("#include <at.h>\n{INDEXED}")),
        ("vendor/broken.c", "int int;"),
    ]);
    assert_eq!(
        places(&shell(&sandbox, "cd src && \"$0\"").expect_status(1).json()),
        ["a.c:4"]
    );

    sandbox.write("src/.git/HEAD", "");
    assert_refused(shell(&sandbox, "cd src && \"$0\""), "no input");
    shell(&sandbox, "cd src && \"$0\" --config ../bofa-llvm.toml").expect_status(1);
}

#[test]
fn it_names_models_and_a_baseline() {
    let sandbox = with_files(&[
        ("a.c", FAULTY),
        (FILE, "version = 1\nmodels = ['absent.models']"),
    ]);
    assert_refused(run(&sandbox, "a.c"), "absent.models");
    run(&sandbox, "a.c --no-config --format json -o known.json").expect_status(1);
    sandbox.write(FILE, "version = 1\nbaseline = 'known.json'");
    run(&sandbox, "a.c").expect_status(0);
}

#[test]
fn its_seeds_lie_beside_it_unless_the_command_line_names_others() {
    let sandbox = with_files(&[
        ("a.c", CORRECT),
        ("corpus/one", ""),
        (
            "sub/bofa-llvm.toml",
            "version = 1\nsearch = 0\nseeds = 'corpus'",
        ),
    ]);
    let command = "a.c --config sub/bofa-llvm.toml";
    assert_refused(run(&sandbox, command), "sub/corpus: cannot read");
    run(&sandbox, &format!("{command} --seeds corpus")).expect_status(0);
}

#[test]
fn it_is_read_as_windows_saves_it() {
    let text = "\u{feff}version = 1\r\ninputs = ['é.c']\r\n";
    let utf16 = |bytes: fn(u16) -> [u8; 2]| Vec::from_iter(text.encode_utf16().flat_map(bytes));
    let sandbox = with_files(&[("é.c", FAULTY)]);
    for bytes in [
        text.into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ] {
        sandbox.write(FILE, bytes);
        assert_eq!(places(&sandbox.report(&[])), ["é.c:3"]);
    }
    sandbox.write(FILE, b"version = 1\ninputs = ['\xe9.c']");
    assert_refused(run(&sandbox, ""), "line 2: this is not UTF-8");
}

#[test]
fn a_mistake_is_named() {
    for (project, cause) in [
        ("", "starts with `version = 1`"),
        ("version = 2\nnovelty = true", "it has `version = 2`"),
        (
            "version = 1\n\nexlude = []",
            "line 3: unknown field `exlude`",
        ),
        (
            "version = 1\nshow = 'some'",
            "line 2: unknown variant `some`",
        ),
        ("version = 1\neffort = 0", "line 2"),
        ("version = 1\nsearch = -1", "line 2"),
        ("version = 1\ninputs = [", "line 2"),
        ("version = 1\nclang-args = ['-I']", "needs a value"),
    ] {
        let outcome = run(&with_files(&[(FILE, project), ("a.c", CORRECT)]), "a.c");
        assert!(
            outcome.stderr.starts_with("error: bofa-llvm.toml: "),
            "{outcome:#?}"
        );
        assert_refused(outcome, cause);
    }
}

#[test]
fn it_cannot_run_a_program_or_write_a_file() {
    for (line, cause) in [
        ("clang = './script'", "unknown field"),
        ("output = 'a.c'", "unknown field"),
        ("witnesses = 'out'", "unknown field"),
        ("clang-args = ['-fplugin=./plugin.so']", "not allowed"),
        ("clang-args = ['-Xclang', '-load']", "not allowed"),
        ("clang-args = ['@flags']", "not allowed"),
        ("clang-args = ['-D', '@flags']", "not allowed"),
    ] {
        let sandbox = with_files(&[(FILE, &format!("version = 1\n{line}")), ("a.c", CORRECT)]);
        assert_refused(run(&sandbox, "a.c"), cause);
    }
}
