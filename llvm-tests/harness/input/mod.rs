//! Everything from the user's files to the core statements.

mod bad_input;
mod build_systems;
mod cache;
mod compilers;
mod databases;
mod linking;
mod lowering;
mod query_driver;
mod types;

use crate::run::{CLANG, Sandbox};

/// What `--emit core` prints, without the quoted source.
struct Core(String);

impl Core {
    #[track_caller]
    fn of(sandbox: &Sandbox, arguments: &[&str]) -> Self {
        let outcome = sandbox
            .run(&[&["--emit", "core"], arguments].concat())
            .expect_status(0);
        let lines = outcome
            .stdout
            .lines()
            .filter(|line| !line.trim_start().starts_with("//"));
        Self(
            lines
                .map(|line| format!("{}\n", without_numbers(line)))
                .collect(),
        )
    }

    #[track_caller]
    fn of_source(source: &str, clang_arguments: &[&str]) -> Self {
        let sandbox = Sandbox::new();
        sandbox.write("a.c", source);
        Self::of(&sandbox, &[&["a.c", "--"], clang_arguments].concat())
    }

    /// The body of one function.
    #[track_caller]
    fn function(&self, name: &str) -> Self {
        let (_, rest) = self
            .0
            .split_once(&format!("function @{name}("))
            .expect(&self.0);
        Self(rest.split("\n}").next().unwrap().into())
    }

    /// The pieces must come in this order.
    #[track_caller]
    fn has(&self, pieces: &[&str]) -> &Self {
        let mut rest = self.0.as_str();
        for piece in pieces {
            let found = rest.split_once(piece);
            rest = found
                .unwrap_or_else(|| panic!("no `{piece}` in its place in\n{}", self.0))
                .1;
        }
        self
    }

    #[track_caller]
    fn lacks(&self, piece: &str) -> &Self {
        assert!(!self.0.contains(piece), "`{piece}` is in\n{}", self.0);
        self
    }
}

/// `%name.3` becomes `%name`, and `%3` becomes `%`.
fn without_numbers(line: &str) -> String {
    regex_lite::Regex::new(r"%(?:(\w+)\.)?\d+")
        .unwrap()
        .replace_all(line, "%${1}")
        .into_owned()
}

/// Writes `NAME.c` and compiles it to `NAME.o`, which is bitcode if the flags say so.
#[track_caller]
fn compile(sandbox: &Sandbox, name: &str, source: &str, flags: &[&str]) {
    let file = format!("{name}.c");
    sandbox.write(&file, source);
    sandbox.tool(
        CLANG,
        &[&["-c", &file, "-o", &format!("{name}.o")], flags].concat(),
    );
}

/// The run must end with status 2, and a message that has all these pieces.
#[track_caller]
fn expect_refusal(sandbox: &Sandbox, arguments: &[&str], pieces: &[&str]) {
    let outcome = sandbox.run(arguments).expect_status(2);
    let said = format!("{}{}", outcome.stdout, outcome.stderr);
    assert!(
        pieces.iter().all(|piece| said.contains(piece)),
        "{pieces:?} are not all in: {said}"
    );
}
