//! Reads a compiler's command line for what decides the meaning of its source.
//!
//! The command is only read. Each flag is kept, known to be harmless, or listed as dropped, and
//! none that is kept can make a compiler load a plugin, run a tool or write a file.

mod compiler;
mod gnu;
mod kinds;
mod msvc;
#[cfg(test)]
mod tests;
mod words;

pub use compiler::{Compiler, Family};
pub use kinds::Kind;
pub use words::Quoting;

/// One entry of a compilation database.
#[derive(Debug, Default)]
pub struct CommandLine {
    pub configuration: Configuration,
    /// Macros and header search, spelled for clang.
    pub preprocessor: Vec<String>,
    /// The flags that define the macros of its `-O`.
    pub optimisation: &'static [&'static str],
    /// The flags that are neither kept nor known to be harmless, as they are written.
    pub dropped: Vec<String>,
    /// What `-x` says of the source.
    pub language: Option<String>,
    /// The source as the command spells it, which is the value of `__FILE__`.
    pub source: Option<String>,
    pub output: Option<String>,
}

/// A compiler, and the flags that choose its target, ABI and C library. Many files share one.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Configuration {
    pub compiler: Compiler,
    /// What `--target` or `-arch` says.
    pub target: Option<String>,
    pub sysroot: Option<String>,
    /// The names of GCC's spec files. They are never read.
    pub specs: Vec<String>,
    /// In the command's order, without those that a later one undoes.
    pub flags: Vec<Flag>,
}

/// A flag of one word, in GCC's spelling.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Flag {
    pub text: String,
    pub kind: Kind,
}

impl CommandLine {
    /// `words` has its response files expanded. `file` is the name of the entry's source.
    pub fn parse(words: &[String], file: &str) -> Self {
        let (compiler, before, after) = Compiler::of_command(words);
        let is_operator = |word: &String| matches!(word.as_str(), "&&" | "||" | ";" | "|");
        let arguments = after.split(is_operator).next().unwrap_or_default();
        let (arguments, unknown) = if compiler.has_msvc_syntax() {
            msvc::translate(arguments, file, compiler.family)
        } else {
            (arguments.to_vec(), Vec::new())
        };
        let mut command = gnu::read(compiler, arguments, file);
        let sets_search_path = |word: &&String| {
            let name = word.split_once('=').map(|(name, _)| name);
            matches!(name, Some("CPATH" | "C_INCLUDE_PATH" | "INCLUDE"))
        };
        let environment = before.iter().filter(sets_search_path).cloned();
        command.dropped.extend(environment.chain(unknown));
        command
    }

    /// Whether it compiles a file with this extension as C.
    pub fn compiles_c(&self, extension: &str) -> bool {
        match self.language.as_deref() {
            Some(language) => matches!(language, "c" | "cpp-output"),
            None => matches!(extension, "c" | "i") && !self.configuration.compiler.is_for_cpp,
        }
    }
}

impl Configuration {
    pub fn has(&self, flag: &str) -> bool {
        self.flags.iter().any(|other| other.text == flag)
    }

    /// What follows `start` in the last flag that has it.
    pub fn value(&self, start: &str) -> Option<&str> {
        let mut flags = self.flags.iter().rev();
        flags.find_map(|flag| flag.text.strip_prefix(start))
    }
}

/// The last part of a path of either system.
fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// Whether `name` is in a list of names, where one that ends in `*` stands for all that start so.
pub fn is_listed(list: &str, name: &str) -> bool {
    list.split_whitespace()
        .any(|listed| match listed.strip_suffix('*') {
            Some(start) => name.starts_with(start),
            None => name == listed,
        })
}
