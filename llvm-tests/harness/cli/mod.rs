//! The command line, the suite runner and the packaging, driven as a user would.

mod batch;
mod changes;
mod contracts;
mod install;
mod interruption;
mod large_builds;
mod messages;
mod options;
mod output;
mod project_file;
mod results;
mod suite;

use serde_json::{Value, json};

use crate::run::{Outcome, Sandbox};

/// Overflows on line 3.
const FAULTY: &str = "int main(void) {\n    char text[4];\n    text[4] = 0;\n    return 0;\n}\n";
const CORRECT: &str = "int main(void) {\n    char text[4];\n    text[3] = 0;\n    return 0;\n}\n";
/// Nothing says how large the buffer is.
const UNPROVEN: &str = "char *find(void);\nint main(void) {\n    return find()[100];\n}\n";
/// Overflows on line 3 if `AT` is 4 or more.
const INDEXED: &str = "int main(void) {\n    char text[4];\n    text[AT] = 0;\n    return 0;\n}\n";

/// A sandbox that holds these files.
fn with_files(files: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, text) in files {
        sandbox.write(name, text);
    }
    sandbox
}

/// Runs `bofa-llvm` with arguments that hold no spaces.
#[track_caller]
fn run(sandbox: &Sandbox, arguments: &str) -> Outcome {
    sandbox.run(&Vec::from_iter(arguments.split_whitespace()))
}

/// Runs a script in which `$0` is `bofa-llvm`.
#[track_caller]
fn shell(sandbox: &Sandbox, script: &str) -> Outcome {
    Outcome::of(
        sandbox
            .command("bash")
            .args(["-c", script, crate::run::BINARY]),
    )
}

/// Expects exit status 2, and a message that holds `cause`.
#[track_caller]
fn assert_refused(outcome: Outcome, cause: &str) {
    let outcome = outcome.expect_status(2);
    assert!(
        outcome.stderr.contains(cause),
        "no {cause:?} in {outcome:#?}"
    );
}

/// The `file:line` of each finding in a report.
fn places(report: &Value) -> Vec<String> {
    let place = |finding: &Value| {
        let location = &finding["location"];
        format!(
            "{}:{}",
            location["file"].as_str().unwrap(),
            location["line"]
        )
    };
    report["findings"]
        .as_array()
        .unwrap()
        .iter()
        .map(place)
        .collect()
}

/// A database of five programs around one library file, which overflows for two of them.
fn with_database() -> Sandbox {
    let sandbox = with_files(&[(
        "store.c",
        "void store(char *to, int at) {\n    to[at] = 0;\n}\n",
    )]);
    let mut files = vec!["store.c".to_owned()];
    for size in 3..8 {
        let body = format!("char text[{size}];\n    store(text, 4);\n    text[5] = 0;");
        let text = format!("void store(char *, int);\nint main(void) {{\n    {body}\n}}\n");
        files.push(format!("main{size}.c"));
        sandbox.write(files.last().unwrap(), text);
    }
    write_database(&sandbox, &files);
    sandbox
}

fn write_database(sandbox: &Sandbox, files: &[impl AsRef<str>]) {
    let entry = |file| json!({ "directory": sandbox.path(""), "file": file, "arguments": ["cc", "-c", file] });
    sandbox.write(
        "compile_commands.json",
        Value::from_iter(files.iter().map(|file| entry(file.as_ref()))).to_string(),
    );
}
