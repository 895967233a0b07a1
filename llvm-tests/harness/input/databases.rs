//! Compilation databases, in the forms that tools and people write.

use serde_json::{Value, json};

use super::compilers::source;
use super::{Core, expect_refusal};
use crate::run::Sandbox;

/// Writes `build/compile_commands.json`, with an entry for each file and command.
pub(super) fn database(sandbox: &Sandbox, commands: &[(&str, &str)]) {
    let entry = |(file, command): &(&str, &str)| json!({"directory": sandbox.path("build"), "file": file, "command": command});
    sandbox.write(
        "build/compile_commands.json",
        Value::from_iter(commands.iter().map(entry)).to_string(),
    );
}

fn files(sandbox: &Sandbox) -> Vec<std::path::PathBuf> {
    let all = walkdir::WalkDir::new(sandbox.path("")).sort_by_file_name();
    all.into_iter()
        .map(|entry| entry.unwrap().into_path())
        .collect()
}

#[test]
fn reads_a_command_as_a_build_writes_it() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "mon café/a b.c",
        "#include <size.h>\nchar a[SIZE + MORE + FORCED] = TEXT; int f(void) { int unused; }",
    );
    sandbox.write("mon café/inc/size.h", "#define SIZE 10");
    sandbox.write("build/forced.h", "#define FORCED 300");
    sandbox.write("build/outer.rsp", "-I'../mon café/inc'\r\n@inner.rsp");
    sandbox.write("build/inner.rsp", "-DMORE=20");
    let command = r#"ccache /usr/bin/gcc @outer.rsp -DTEXT="\"x y\"" -include forced.h -Wall -Werror -O2 -flto=auto
        -D_FORTIFY_SOURCE=2 -fno-var-tracking-assignments -fconserve-stack -Wlogical-op -march=only-gcc-knows
        -MD -MT a.o -MF a.d -Wp,-MMD,b.d -save-temps -o a.o -c "../mon café/a b.c""#;
    let twice = ("../mon café/a b.c", command);
    database(
        &sandbox,
        &[
            twice,
            twice,
            ("x.cpp", "c++ -c x.cpp"),
            ("y.S", "cc -c y.S"),
        ],
    );
    sandbox.write(
        "build/compile_commands.json",
        format!("\u{feff}{}", sandbox.read("build/compile_commands.json")),
    );

    let before = files(&sandbox);
    let core = Core::of(&sandbox, &["-p", "build"]);
    core.has(&["@a: 330 bytes = {0: \"x y"]);
    assert_eq!(core.0.matches("target ").count(), 1);
    let outcome = sandbox
        .run(&["-p", "build/compile_commands.json"])
        .expect_status(0);
    assert!(outcome.stderr.contains("2 "), "{outcome:?}");
    assert_eq!(files(&sandbox), before);
    assert_eq!(std::fs::read_dir(sandbox.temporary()).unwrap().count(), 0);
}

#[test]
fn takes_the_target_and_headers_of_a_cross_compiler_without_running_it() {
    let sandbox = Sandbox::new();
    sandbox.write("a.c", "#include <board.h>\nlong a[PINS];");
    sandbox.write("tools/arm-none-eabi/include/board.h", "#define PINS 3");
    sandbox.write("tools/bin/arm-none-eabi-gcc", "#!/bin/sh\ntouch ran\n");
    sandbox.tool("chmod", &["+x", "tools/bin/arm-none-eabi-gcc"]);
    let arguments = [
        "../tools/bin/arm-none-eabi-gcc",
        "-mcpu=cortex-m4",
        "-mthumb",
        "--specs=nano.specs",
        "-c",
        "../a.c",
    ];
    sandbox.write(
        "build/compile_commands.json",
        json!([{"directory": ".", "file": "../a.c", "arguments": arguments}]).to_string(),
    );
    let before = files(&sandbox);
    Core::of(&sandbox, &["-p", "build"]).has(&["target thumb", "@a: 12 bytes"]);
    assert_eq!(files(&sandbox), before);
}

#[test]
fn runs_nothing_that_a_command_names() {
    let sandbox = Sandbox::new();
    sandbox.write("build/a.c", "char a[1];");
    // clang fails on a plugin or configuration file that is missing, so success shows that it saw none.
    sandbox.write("build/more", "-fplugin=missing.so");
    let command = "touch wrapper cc -fplugin=missing.so -fpass-plugin=missing.so -Xclang -load -Xclang missing.so \
                   --config=missing.cfg -Wp,-I,@more @more -c a.c $(touch substituted) ; touch chained > redirected";
    database(&sandbox, &[("a.c", command)]);
    let before = files(&sandbox);
    Core::of(&sandbox, &["-p", "build"]).has(&["@a: 1 bytes"]);
    assert_eq!(files(&sandbox), before);
}

#[test]
fn several_mains_are_several_programs() {
    let sandbox = Sandbox::new();
    let main =
        |body: &str| format!("int size(void), shared(void); int main(void) {{ return {body}; }}");
    sandbox.write("build/one.c", main("size() + shared()"));
    sandbox.write("build/two.c", main("size()"));
    sandbox.write("build/size.c", "int size(void) { return SIZE; }");
    sandbox.write("build/shared.c", "int shared(void) { return 7; }");
    sandbox.write("build/unused.c", "int unused(void) { return 8; }");
    database(
        &sandbox,
        &[
            ("size.c", "cc -DSIZE=22 -o two.dir/size.o -c size.c"),
            ("size.c", "cc -DSIZE=11 -o one.dir/size.o -c size.c"),
            ("one.c", "cc -o one.dir/one.o -c one.c"),
            ("two.c", "cc -o two.dir/two.o -c two.c"),
            ("shared.c", "cc -c shared.c"),
            ("unused.c", "cc -c unused.c"),
        ],
    );
    let core = Core::of(&sandbox, &["-p", "build"]);
    let programs: Vec<Core> = core
        .0
        .split("target ")
        .skip(1)
        .map(|text| Core(text.into()))
        .collect();
    assert_eq!(programs.len(), 3);
    programs[0]
        .has(&["return 11", "@main", "return 7"])
        .lacks("@unused");
    programs[1].has(&["return 22", "@main"]).lacks("@shared");
    programs[2].has(&["return 8"]).lacks("@main");
}

#[test]
fn patterns_include_and_exclude_files() {
    let sandbox = Sandbox::new();
    let sources = ["../src/a.c", "../src/a_test.c", "../vendor/lib/b.c"];
    for (source, name) in sources.iter().zip(["a", "test", "b"]) {
        sandbox.write(&source[3..], format!("char {name};"));
    }
    database(&sandbox, &sources.map(|source| (source, "cc")));
    let core = |options: &[&str]| Core::of(&sandbox, &[&["-p", "build"], options].concat());
    core(&["--exclude", "vendor"])
        .has(&["@a", "@test"])
        .lacks("@b");
    core(&["--include", "./src/", "--exclude", "*_test.c"])
        .has(&["@a"])
        .lacks("@test")
        .lacks("@b");
    core(&["--include", "**/lib/*.c"]).has(&["@b"]).lacks("@a");
    expect_refusal(
        &sandbox,
        &["-p", "build", "--include", "nothing"],
        &["leave no C file"],
    );
    expect_refusal(
        &sandbox,
        &["-p", "build", "--include", "a["],
        &["a[", "glob"],
    );
}

#[test]
fn a_file_that_does_not_compile_spares_the_rest() {
    let sandbox = Sandbox::new();
    sandbox.write("build/good.c", "char t[2]; void f(void) { t[2] = 1; }");
    sandbox.write("build/bad.c", "#include \"missing.h\"");
    sandbox.write("build/loop.rsp", "@loop.rsp @loop.rsp");
    database(
        &sandbox,
        &[
            ("bad.c", "cc"),
            ("good.c", "cc"),
            ("gone.c", "cc"),
            ("q.c", "cc 'q.c"),
            ("r.c", "cc @loop.rsp"),
        ],
    );
    let report = sandbox
        .run(&["-p", "build", "--format", "json"])
        .expect_status(2)
        .json();
    let incomplete = report["incomplete"].to_string();
    for cause in [
        "bad.c:1:10: fatal error: 'missing.h' file not found",
        "no such file",
        "unclosed quote",
        "nested too deeply",
    ] {
        assert!(incomplete.contains(cause), "{incomplete}");
    }
    assert_eq!(report["summary"]["definite"], 1);
}

#[test]
fn a_command_that_cannot_be_read_matters_only_for_c() {
    let sandbox = Sandbox::new();
    sandbox.write("build/a.c", "char a[1];");
    sandbox.write("build/empty.c", "char b[1];");
    let not_c = [
        ("a.c", "cc -c a.c"),
        ("b.cpp", "c++ @b.modmap -c b.cpp"),
        ("c.c", "g++ @missing -c c.c"),
        ("d.cpp", "c++ 'd.cpp"),
        ("e.cpp", ""),
    ];
    database(&sandbox, &not_c);
    let outcome = sandbox.run(&["-p", "build"]).expect_status(0);
    assert!(outcome.stderr.contains("skipped 4 entries"), "{outcome:?}");
    let pasted = ("pasted.c", "cc\u{a0}-DA=1");
    database(
        &sandbox,
        &[("a.c", "cc @missing"), ("empty.c", " "), pasted],
    );
    let causes = [
        "response file missing",
        "empty.c: its command is empty",
        "no-break spaces",
    ];
    expect_refusal(&sandbox, &["-p", "build"], &causes);
}

#[test]
fn a_weak_definition_stays_possible_if_its_rival_may_be_in_an_archive() {
    let sandbox = Sandbox::new();
    let [main, library] =
        ["weak_main.c", "weak_lib.c"].map(|name| source(name).display().to_string());
    let status = |library_object: &str| {
        let command = format!("cc -o {library_object}");
        let app = "cc -DBAD -o CMakeFiles/app.dir/src/main.o";
        database(&sandbox, &[(&main, app), (&library, &command)]);
        let outcome = sandbox.run(&["-p", "build"]);
        (outcome.status, outcome.stderr.contains("the weak `slot`"))
    };
    assert_eq!(status("CMakeFiles/app.dir/board/slot.o"), (0, false));
    assert_eq!(status("CMakeFiles/board.dir/slot.o"), (1, true));
}

#[test]
fn a_malformed_database_is_refused() {
    let sandbox = Sandbox::new();
    let nested = format!(
        r#"[{{"directory": ".", "file": "a.c", "arguments": {}"#,
        "[".repeat(100_000)
    );
    let cases: [(&[u8], &str); 6] = [
        (b"", "not a compilation database"),
        (b"[]", "lists no C file"),
        (b"{}", "not a compilation database"),
        (b"[\n{\"file\": \"a.c\"}]", "`directory` at line 2"),
        (b"[\n\"caf\xe9\"]", "line 2 is not UTF-8"),
        (nested.as_bytes(), "not a compilation database"),
    ];
    for (content, cause) in cases {
        sandbox.write("compile_commands.json", content);
        expect_refusal(&sandbox, &["-p", "."], &["compile_commands.json", cause]);
    }
    expect_refusal(&sandbox, &["-p", "nowhere"], &["nowhere: no such file"]);
}
