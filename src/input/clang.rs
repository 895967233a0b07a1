//! Finding clang, and compiling a C source with it. Nothing is written to any folder.

use std::ffi::OsString;
use std::io::Read;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use super::limits::Allowance;
use super::own_flags::OWN_FLAGS;
use super::search::find_executable;
use crate::frontend::llvm_version;

const OLDEST_CLANG: u32 = 14;

/// Makes clang list the files that it reads in the file that is its standard input.
const LIST_FILES: [&str; 5] = [
    "-dependency-file",
    "/dev/fd/0",
    "-MT",
    "unit",
    "-sys-header-deps",
];

/// A C source, and how to compile it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Compilation {
    pub file: PathBuf,
    /// clang's working directory. Default: ours.
    pub directory: Option<PathBuf>,
    pub flags: Vec<String>,
    /// Flags that choose a processor. They are dropped if clang rejects them.
    pub processor_flags: Vec<String>,
}

pub struct Compiled {
    pub bitcode: Vec<u8>,
    /// The source and its headers, as clang names them. Empty unless asked for.
    pub files_read: Vec<PathBuf>,
}

/// The clang that is named, or else the one that best suits our LLVM.
pub fn find(named: Option<&Path>) -> Result<PathBuf, String> {
    let from_environment = std::env::var_os("BOFA_LLVM_CLANG")
        .filter(|name| !name.is_empty())
        .map(PathBuf::from);
    if let Some(name) = named.or(from_environment.as_deref()) {
        return find_executable(name)
            .ok_or_else(|| format!("cannot find the clang that was named, {}", name.display()));
    }
    let ours = llvm_version().0;
    let usual = [
        format!("clang-{ours}"),
        format!("/usr/lib/llvm-{ours}/bin/clang"),
        "clang".into(),
    ];
    let older = (OLDEST_CLANG..ours)
        .rev()
        .map(|version| format!("clang-{version}"));
    let found = usual
        .into_iter()
        .chain(older)
        .find_map(|name| find_executable(Path::new(&name)));
    found.ok_or_else(|| format!("cannot find clang to compile it: install clang-{ours}, or name one with --clang or BOFA_LLVM_CLANG"))
}

impl Compilation {
    /// Where a path that clang is given, or gives back, leads.
    pub fn resolve(&self, path: &Path) -> PathBuf {
        self.directory
            .as_deref()
            .unwrap_or(Path::new(""))
            .join(path)
    }

    pub fn compile(&self, clang: &Path, list_files: bool) -> Result<Compiled, String> {
        let mut compiled = self.run(clang, &self.processor_flags, list_files);
        if compiled.is_err() && !self.processor_flags.is_empty() {
            compiled = self.run(clang, &[], list_files).or(compiled);
        }
        compiled
    }

    fn run(
        &self,
        clang: &Path,
        processor_flags: &[String],
        list_files: bool,
    ) -> Result<Compiled, String> {
        let cannot_run = |error| format!("cannot run {}: {error}", clang.display());
        let mut command = Command::new(clang);
        command
            .args(processor_flags)
            .args(&self.flags)
            .args(OWN_FLAGS)
            .arg(self.file_argument());
        if let Some(directory) = &self.directory {
            if !directory.is_dir() {
                return Err(format!(
                    "its working directory {} does not exist",
                    directory.display()
                ));
            }
            command.current_dir(directory);
        }
        // The file has no name, so nothing is left behind however the run ends.
        let mut list = list_files.then(tempfile::tempfile).and_then(Result::ok);
        match &list {
            Some(list) => command
                .args(LIST_FILES.iter().flat_map(|flag| ["-Xclang", flag]))
                .stdin(list.try_clone().map_err(cannot_run)?),
            None => command.stdin(Stdio::null()),
        };
        let child = command
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .map_err(cannot_run)?;
        Allowance::CLANG.impose(child.id());
        let output = child.wait_with_output().map_err(cannot_run)?;
        if !output.status.success() || output.stdout.is_empty() {
            return Err(explain_failure(&output));
        }
        let mut rule = Vec::new();
        let listed = list
            .as_mut()
            .is_some_and(|list| list.read_to_end(&mut rule).is_ok());
        Ok(Compiled {
            bitcode: output.stdout,
            files_read: if listed {
                prerequisites(&rule)
            } else {
                Vec::new()
            },
        })
    }

    /// A name that starts with `-` or `@` must not be read as a flag.
    fn file_argument(&self) -> PathBuf {
        match self.file.as_os_str().as_encoded_bytes() {
            [b'-' | b'@', ..] => Path::new(".").join(&self.file),
            _ => self.file.clone(),
        }
    }
}

fn explain_failure(output: &Output) -> String {
    let messages = String::from_utf8_lossy(&output.stderr);
    let first_error = messages
        .lines()
        .find(|line| line.to_lowercase().contains("error: "));
    match first_error.or(messages.lines().next()) {
        Some(error) => format!("clang cannot compile it: {error}"),
        None => format!("clang gave no bitcode for it ({})", output.status),
    }
}

/// The files that a rule for `make` depends on.
fn prerequisites(rule: &[u8]) -> Vec<PathBuf> {
    let mut words = vec![Vec::new()];
    let mut rest = rule;
    while let [first, after @ ..] = rest {
        let (byte, after) = match (first, after) {
            (b'\\', [escaped @ (b' ' | b'#'), after @ ..])
            | (b'$', [escaped @ b'$', after @ ..]) => (Some(escaped), after),
            (b'\\', [b'\n', after @ ..]) | (b' ' | b'\n', after) => (None, after),
            _ => (Some(first), after),
        };
        match (byte, words.last_mut()) {
            (Some(&byte), Some(word)) => word.push(byte),
            _ => words.push(Vec::new()),
        }
        rest = after;
    }
    let files = words
        .into_iter()
        .filter(|word| !word.is_empty())
        .skip_while(|word| !word.ends_with(b":"))
        .skip(1);
    files.map(|word| OsString::from_vec(word).into()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_escapes_of_a_make_rule() {
        let files = prerequisites(b"unit: a.c my\\ dir/b.h \\\n  c\\#$$.h\n");
        assert_eq!(files, ["a.c", "my dir/b.h", "c#$.h"].map(PathBuf::from));
    }
}
