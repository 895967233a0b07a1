//! Finding clang, and compiling a C source with it. Nothing is written to any folder.

use std::ffi::OsString;
use std::io::Read;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use regex_lite::Regex;

use super::limits::{self, Allowance};
use super::own_flags::OWN_FLAGS;
use super::search::find_executable;
use super::wrapper::Wrapper;
use crate::frontend::llvm_version;

const OLDEST_CLANG: u32 = 14;
/// How `__OPTIMIZE__` and `__OPTIMIZE_SIZE__` start.
const OPTIMISE: &str = "__OPTIMIZE_";

/// Makes clang list the files that it reads in the file that is its standard input.
const LIST_FILES: [&str; 5] = [
    "-dependency-file",
    "/dev/fd/0",
    "-MT",
    "unit",
    "-sys-header-deps",
];

/// A C source, and how to compile it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Compilation {
    pub file: PathBuf,
    /// clang's working directory. Default: ours.
    pub directory: Option<PathBuf>,
    pub flags: Vec<String>,
    /// Where `flags` make clang pose as another compiler, the same without that. The ABI is equal.
    pub flags_as_clang: Option<Vec<String>>,
    /// Flags that define `__OPTIMIZE__` and its kin.
    pub optimisation: &'static [&'static str],
    pub wrong_sizes: Vec<WrongSize>,
}

/// A type to which clang cannot give the size that the build does. A source that uses it is refused.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct WrongSize {
    pub name: &'static str,
    /// A regular expression for its uses.
    pub uses: &'static str,
    /// Its size in the build.
    pub bytes: u32,
}

pub struct Compiled {
    pub bitcode: Vec<u8>,
    /// The source and its headers, as clang names them. May be empty unless asked for.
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

    /// With `__OPTIMIZE__`, glibc's headers replace calls such as `tolower`, which have models, by
    /// code on its private tables. So that macro is defined only if some other file tests it.
    pub fn compile(&self, clang: &Path, list_files: bool) -> Result<Compiled, String> {
        let is_optimised = !self.optimisation.is_empty();
        let plain = self.compile_once(clang, list_files || is_optimised);
        let is_complete = |plain: &Compiled| {
            let mut files = plain.files_read.iter().map(|file| self.resolve(file));
            !plain.files_read.is_empty() && !files.any(|file| tests_optimisation(&file))
        };
        let in_flags = self.flags.iter().any(|flag| flag.contains(OPTIMISE));
        if !is_optimised || (!in_flags && plain.as_ref().is_ok_and(is_complete)) {
            return plain;
        }
        let mut optimised = self.clone();
        let macros = self.optimisation.iter().map(|&flag| flag.into());
        optimised.flags.splice(..0, macros);
        let mut compiled = optimised.compile_once(clang, list_files)?;
        // The files of the first run decided that there was a second.
        let earlier = plain.map(|plain| plain.files_read).unwrap_or_default();
        compiled.files_read.extend(earlier);
        Ok(compiled)
    }

    fn compile_once(&self, clang: &Path, list_files: bool) -> Result<Compiled, String> {
        self.refuse_wrong_sizes(clang)?;
        // A source that clashes with the preamble is compiled as it is, and read like any other bitcode.
        (self.compile_wrapped(clang, list_files))
            .map_or_else(|| self.compile_as_it_is(clang, list_files), Ok)
    }

    fn compile_wrapped(&self, clang: &Path, list_files: bool) -> Option<Compiled> {
        let wrapper = Wrapper::new(&self.resolve(&self.file)).ok()?;
        let mut wrapped = self.clone();
        wrapped
            .flags
            .splice(..0, wrapper.flags(&self.file_argument()));
        let mut compiled = wrapped.compile_as_it_is(clang, list_files).ok()?;
        compiled.files_read.retain(|file| !wrapper.owns(file));
        if !compiled.files_read.is_empty() && !compiled.files_read.contains(&self.file) {
            compiled.files_read.push(self.file.clone());
        }
        Some(compiled)
    }

    fn compile_as_it_is(&self, clang: &Path, list_files: bool) -> Result<Compiled, String> {
        let mut command = self.command(clang, OWN_FLAGS)?;
        // The file has no name, so nothing is left behind however the run ends.
        let mut list = list_files.then(tempfile::tempfile).and_then(Result::ok);
        if let Some(input) = list.as_ref().and_then(|list| list.try_clone().ok()) {
            command
                .args(LIST_FILES.iter().flat_map(|flag| ["-Xclang", flag]))
                .stdin(input);
        }
        let bitcode = self.run(command)?;
        let mut rule = Vec::new();
        let listed = list
            .as_mut()
            .is_some_and(|list| list.read_to_end(&mut rule).is_ok());
        Ok(Compiled {
            bitcode,
            files_read: if listed {
                prerequisites(&rule)
            } else {
                Vec::new()
            },
        })
    }

    /// System headers declare functions for every type, so only the program's own code counts.
    fn refuse_wrong_sizes(&self, clang: &Path) -> Result<(), String> {
        if self.wrong_sizes.is_empty() {
            return Ok(());
        }
        let text = self.run(self.command(clang, &["-E", "-w", "-xc"])?)?;
        let code = outside_system_headers(&String::from_utf8_lossy(&text));
        let is_used = |size: &&WrongSize| {
            let uses = Regex::new(size.uses).expect("the expression is well formed");
            uses.is_match(&code)
        };
        match self.wrong_sizes.iter().find(is_used) {
            Some(WrongSize { name, bytes, .. }) => Err(format!(
                "it uses `{name}`, which has {bytes} bytes in the build, and clang cannot do the same"
            )),
            None => Ok(()),
        }
    }

    fn command(&self, clang: &Path, last_flags: &[&str]) -> Result<Command, String> {
        let mut command = Command::new(clang);
        command
            .args(&self.flags)
            .args(last_flags)
            .arg(self.file_argument())
            .stdin(Stdio::null());
        if let Some(directory) = &self.directory {
            if !directory.is_dir() {
                return Err(format!(
                    "its working directory {} does not exist",
                    directory.display()
                ));
            }
            command.current_dir(directory);
        }
        Ok(command)
    }

    /// What clang writes to standard output.
    fn run(&self, mut command: Command) -> Result<Vec<u8>, String> {
        let clang = command.get_program().to_owned();
        let cannot_run = |error| format!("cannot run {}: {error}", clang.display());
        let child = command
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .map_err(cannot_run)?;
        Allowance::CLANG.impose(child.id());
        let output = child.wait_with_output().map_err(cannot_run)?;
        if !output.status.success() || output.stdout.is_empty() {
            return Err(self.explain_failure(&output));
        }
        Ok(output.stdout)
    }

    fn explain_failure(&self, output: &Output) -> String {
        let messages = String::from_utf8_lossy(&output.stderr);
        let Some(error) = first_error(&messages) else {
            return format!("clang gave no bitcode for it ({})", output.status);
        };
        let has_own_library = self.flags.iter().any(|flag| flag == "-nostdlibinc");
        let advice = match error.ends_with("file not found") {
            true if has_own_library => {
                "for a header of the target's C library, use --query-driver or `-- -isystem DIR`; \
                 for one that the build generates, build first"
            }
            true => "if the build generates that file, build first; or else add `-- -I DIR`",
            false => {
                "give clang the flags that it lacks after `--`, or leave the file out with --exclude"
            }
        };
        format!("clang cannot compile it: {error} ({advice})")
    }

    /// A name that starts with `-` or `@` must not be read as a flag.
    fn file_argument(&self) -> PathBuf {
        match self.file.as_os_str().as_encoded_bytes() {
            [b'-' | b'@', ..] => Path::new(".").join(&self.file),
            _ => self.file.clone(),
        }
    }
}

fn tests_optimisation(file: &Path) -> bool {
    limits::read(file).map_or(true, |bytes| {
        let text = String::from_utf8_lossy(&bytes);
        text.contains(OPTIMISE) && !text.contains("part of the GNU C Library")
    })
}

/// The line of a compiler's messages that best says why it failed.
pub fn first_error(messages: &str) -> Option<&str> {
    let error = messages
        .lines()
        .find(|line| line.to_lowercase().contains("error: "));
    error.or(messages.lines().next())
}

/// The preprocessor marks the start of a system header's text like this: `# 1 "stdio.h" 1 3`.
fn outside_system_headers(preprocessed: &str) -> String {
    let (mut code, mut is_system) = (String::new(), false);
    for line in preprocessed.lines() {
        match line.strip_prefix("# ").and_then(|it| it.rsplit_once('"')) {
            Some((_, flags)) => is_system = flags.contains('3'),
            None if is_system => {}
            None => code.extend([line, "\n"]),
        }
    }
    code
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
