//! Finds the compiler in a command, and what its name says of it.

use super::{file_name, is_listed};

/// Programs that run the compiler that is named behind them.
const LAUNCHERS: &str = "ccache sccache distcc icecc buildcache env nice time xcrun cmake libtool \
    wine wine64";

/// Compilers of one family share their option syntax and their defaults.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Family {
    Gcc,
    Clang,
    /// `zig cc`: clang with its own names for targets.
    Zig,
    Intel,
    /// A compiler for Arm microcontrollers whose enums are as small as their values allow.
    ArmVendor,
    Msvc,
    /// clang with MSVC's option syntax.
    ClangCl,
    #[default]
    Unknown,
}

/// The names of a family's compilers, and the target that they imply.
const NAMES: [(&str, Family, Option<&str>); 9] = [
    ("gcc g++ cc c++ c89 c99", Family::Gcc, None),
    ("clang clang++ armclang", Family::Clang, None),
    (
        "emcc em++",
        Family::Clang,
        Some("wasm32-unknown-emscripten"),
    ),
    ("zig", Family::Zig, None),
    ("icx icpx icc icpc", Family::Intel, None),
    (
        "armcc iccarm armcl",
        Family::ArmVendor,
        Some("arm-none-eabi"),
    ),
    ("tiarmclang", Family::ArmVendor, Some("thumbv7em-none-eabi")),
    ("cl", Family::Msvc, None),
    ("icl", Family::ClangCl, None),
];

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Compiler {
    /// As it is written.
    pub path: String,
    pub family: Family,
    /// What stands before the compiler in a name like `arm-none-eabi-gcc-12`, or what it implies.
    pub target: Option<String>,
    pub is_for_cpp: bool,
}

impl Compiler {
    /// The compiler behind any launchers, with the words before it and those after it.
    pub fn of_command(words: &[String]) -> (Self, &[String], &[String]) {
        let is_launcher = |word: &String| is_listed(LAUNCHERS, &program_name(word));
        let is_program = |word: &String| !word.starts_with(['-', '@']) && !word.contains('=');
        // The options of a launcher that we do not know cannot be told from the compiler's.
        let reach = match words.first() {
            Some(first) if is_launcher(first) => words.len(),
            _ => words.iter().take_while(|it| !it.starts_with('-')).count(),
        };
        let is_known = |word: &String| Self::named(word).family != Family::Unknown;
        let find = |accept: &dyn Fn(&String) -> bool| {
            let mut words = words[..reach].iter();
            words.position(|word| is_program(word) && accept(word))
        };
        let Some(index) = find(&is_known).or_else(|| find(&|word| !is_launcher(word))) else {
            return (Self::default(), &[], words);
        };
        let mut compiler = Self::named(&words[index]);
        let mut after = &words[index + 1..];
        if let (Family::Zig, [subcommand, rest @ ..]) = (compiler.family, after) {
            compiler.is_for_cpp = subcommand == "c++";
            after = rest;
        }
        let mut modes = after.iter().rev();
        match modes.find_map(|word| word.strip_prefix("--driver-mode=")) {
            Some("cl") => compiler.family = Family::ClangCl,
            Some(mode) => {
                compiler.family = Family::Clang;
                compiler.is_for_cpp = mode == "g++";
            }
            None => {}
        }
        if compiler.has_msvc_syntax() {
            compiler.target = Some(format!("{}-pc-windows-msvc", compiler.msvc_architecture()));
        }
        (compiler, &words[..index], after)
    }

    pub fn named(path: &str) -> Self {
        let name = program_name(path);
        let mut parts: Vec<&str> = name.split('-').collect();
        // As in `gcc-12`, `gcc-mp-13` and `x86_64-w64-mingw32-gcc-posix`.
        let is_version = |part: &mut &str| {
            part.starts_with(|first: char| first.is_ascii_digit())
                || matches!(*part, "posix" | "win32" | "mp")
        };
        while parts.pop_if(is_version).is_some() {}
        let last = parts.pop().unwrap_or_default();
        let unnumbered = last.trim_end_matches(|it: char| it.is_ascii_digit() || it == '.');
        let known = NAMES
            .iter()
            .find(|(names, ..)| is_listed(names, last) || is_listed(names, unnumbered));
        let (family, target) = match (known, &parts[..]) {
            (None, _) => (Family::Unknown, None),
            (Some((_, Family::Msvc, _)), ["clang" | "icx"]) => (Family::ClangCl, None),
            (Some(&(_, family, target)), []) => (family, target.map(String::from)),
            (Some(&(_, family, _)), prefix) => (family, Some(prefix.join("-"))),
        };
        Self {
            path: path.into(),
            family,
            target,
            is_for_cpp: last.contains("++") || matches!(last, "icpx" | "icpc"),
        }
    }

    /// Without its folder, so that a report is the same on every machine.
    pub fn name(&self) -> &str {
        file_name(&self.path)
    }

    pub fn has_msvc_syntax(&self) -> bool {
        matches!(self.family, Family::Msvc | Family::ClangCl)
    }

    pub fn runs_on_windows(&self) -> bool {
        let has_drive = matches!(self.path.as_bytes(), [_, b':', b'/' | b'\\', ..]);
        has_drive || program_name(&self.path).len() < self.name().len()
    }

    /// MSVC has one `cl` for each target, in folders like `Hostx64/x86` or `bin/x86_amd64`.
    fn msvc_architecture(&self) -> &'static str {
        let path = self.path.to_ascii_lowercase().replace('\\', "/");
        let folder = path.rsplit('/').nth(1).unwrap_or_default();
        match folder.rsplit('_').next() {
            _ if self.family != Family::Msvc => "x86_64",
            _ if path.ends_with("/vc/bin/cl.exe") => "i686",
            Some("x86") => "i686",
            Some("arm") => "thumbv7",
            Some("arm64") => "aarch64",
            _ => "x86_64",
        }
    }
}

/// In lower case, without a folder or the extension of a Windows program.
fn program_name(path: &str) -> String {
    let name = file_name(path).to_ascii_lowercase();
    match name.rsplit_once('.') {
        Some((stem, "exe" | "bat" | "cmd")) => stem.into(),
        _ => name,
    }
}
