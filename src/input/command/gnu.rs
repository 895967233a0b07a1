//! The option syntax of GCC, which clang and most other compilers share.

use std::collections::VecDeque;

use super::{CommandLine, Compiler, Family, Flag, Kind, file_name, is_listed, kinds};

/// Long options that take a value, and their short forms.
const LONG_WITH_VALUE: [(&str, &str); 22] = [
    ("--define-macro", "-D"),
    ("--undefine-macro", "-U"),
    ("--include-directory", "-I"),
    ("--include-directory-after", "-idirafter"),
    ("--include-prefix", "-iprefix"),
    ("--include-with-prefix", "-iwithprefix"),
    ("--include-with-prefix-after", "-iwithprefix"),
    ("--include-with-prefix-before", "-iwithprefixbefore"),
    ("--include", "-include"),
    ("--preinclude", "-include"),
    ("--imacros", "-imacros"),
    ("--language", "-x"),
    ("--output", "-o"),
    ("--target", "-target"),
    ("--sysroot", "-isysroot"),
    ("--std", "-std="),
    ("--machine", "-m"),
    ("--specs", "-specs="),
    ("--param", "-Xlinker"),
    ("--library-directory", "-L"),
    ("--for-linker", "-Xlinker"),
    ("--for-assembler", "-Xassembler"),
];
/// How other long options start, and what stands for that. GCC reads the rest as `-f` flags.
const LONG: [(&str, &str); 8] = [
    ("--machine-", "-m"),
    ("--warn-", "-W"),
    ("--optimize=", "-O"),
    ("--optimize", "-O"),
    ("--no-standard-includes", "-nostdinc"),
    ("--ansi", "-ansi"),
    ("--trigraphs", "-trigraphs"),
    ("--", "-f"),
];
const HARMLESS_LONG: &str = "-- --compile --assemble --debug* --pedantic* --pipe --verbose \
    --coverage --save-temps* --all-warnings --extra-warnings --no-warnings --write-* --profile \
    --static --shared --driver-mode=* --rtlib=* --unwindlib=* --stdlib=* --ld-path=* \
    --start-no-unused-arguments --end-no-unused-arguments --no-default-config";

/// Options whose value is joined to them or is the next word. Longer names come first.
const WITH_VALUE: &str = "-iwithprefixbefore -iwithprefix -iwithsysroot -iprefix -idirafter \
    -iframework -isysroot -isystem -include -imacros -iquote -specs= -specs -target -D -U -I -F -x -o";
/// Options whose value is the next word.
const HARMLESS_WITH_VALUE: &str = "-MF -MT -MQ -MJ -L -l -T -u -z -e -G -Xlinker -Xassembler \
    -Xanalyzer -framework -dumpbase -dumpbase-ext -dumpdir -aux-info -fp-model -diag-disable \
    -index-store-path -index-unit-output-path -serialize-diagnostics --serialize-diagnostics";
const UNKNOWN_WITH_VALUE: &str = "-A -B -mllvm -load -wrapper --config -include-pch -imultilib \
    -isystem-after -ivfsoverlay -Xarch_* -gcc-toolchain --cpu --fpu";
/// All else after `-x` is a processor to Intel's compilers.
const LANGUAGES: &str = "none c c-header cpp-output c++* objective-* assembler*";

pub fn read(compiler: Compiler, words: Vec<String>, file: &str) -> CommandLine {
    let mut reader = Reader {
        file,
        ..Reader::default()
    };
    reader.command.configuration.compiler = compiler;
    reader.read(words);
    // The driver puts these behind its own flags.
    let forwarded = std::mem::take(&mut reader.forwarded);
    reader.read(forwarded);
    reader.finish()
}

#[derive(Default)]
struct Reader<'a> {
    file: &'a str,
    command: CommandLine,
    words: VecDeque<String>,
    /// What `-Wp,`, `-Xpreprocessor` and `-Xclang` hand on.
    forwarded: Vec<String>,
    implied_macros: Vec<&'static str>,
    /// The last `-iprefix`.
    prefix: Option<String>,
    /// The folders of `-iwithprefixbefore`, which are searched after those of `-I`.
    prefixed: Vec<String>,
    /// The last `-x`.
    language: Option<String>,
}

impl Reader<'_> {
    fn read(&mut self, words: Vec<String>) {
        self.words = words.into();
        while let Some(word) = self.words.pop_front() {
            if !self.take(&word) {
                self.command.dropped.push(word);
            }
        }
    }

    fn finish(mut self) -> CommandLine {
        let flags = &mut self.command.preprocessor;
        flags.splice(..0, self.implied_macros.iter().map(|&flag| flag.into()));
        flags.extend(self.prefixed.into_iter().flat_map(|it| ["-I".into(), it]));
        if !self.command.optimisation.is_empty() {
            // Its wrappers only stop an overflow at run time, and some rest on GCC's built-ins.
            flags.extend(["-U_FORTIFY_SOURCE", "-D_FORTIFY_SOURCE=0"].map(String::from));
        }
        if self.command.source.is_none() {
            self.command.language = self.language;
        }
        self.command
    }

    /// Returns whether the word is understood.
    fn take(&mut self, word: &str) -> bool {
        if !word.starts_with('-') {
            return self.take_operand(word);
        }
        if is_listed(HARMLESS_WITH_VALUE, word) {
            self.words.pop_front();
        } else if is_listed(UNKNOWN_WITH_VALUE, word) {
            let value = self.words.pop_front().unwrap_or_default();
            // CMake names the header as well as its precompiled form.
            if word != "-include-pch" || !self.words.iter().any(|word| word == "-include") {
                self.command.dropped.push(format!("{word} {value}"));
            }
        } else if word.starts_with("--") {
            return self.take_long(word);
        } else if let Some(flags) = word.strip_prefix("-Wp,") {
            self.forwarded.extend(flags.split(',').map(String::from));
        } else if matches!(word, "-Xclang" | "-Xpreprocessor") {
            self.forwarded.extend(self.words.pop_front());
        } else if word == "-arch" {
            let architecture = self.words.pop_front().unwrap_or_default();
            self.take_architecture(&architecture);
        } else if let Some(("-fmacro-prefix-map" | "-ffile-prefix-map", map)) = word.split_once('=')
        {
            let flag = format!("-fmacro-prefix-map={map}");
            self.command.preprocessor.push(flag);
        } else if let Some((option, joined)) = WITH_VALUE
            .split_whitespace()
            .find_map(|option| Some((option, word.strip_prefix(option)?)))
            .filter(|_| word != "-openmp")
        {
            let value = self.value(Some(joined).filter(|joined| !joined.is_empty()));
            if !self.take_value(option, &value) {
                let separator = if joined.is_empty() { " " } else { "" };
                let written = format!("{option}{separator}{value}");
                self.command.dropped.push(written);
            }
        } else {
            return self.take_flag(word);
        }
        true
    }

    fn value(&mut self, joined: Option<&str>) -> String {
        let value = joined.map(String::from).or_else(|| self.words.pop_front());
        value.unwrap_or_default()
    }

    fn take_operand(&mut self, word: &str) -> bool {
        if file_name(word) == self.file && self.command.source.is_none() {
            self.command.source = Some(word.into());
            self.command.language = self.language.clone();
            return true;
        }
        // A shell would have put flags in its place.
        !word.starts_with(['$', '`'])
    }

    fn take_long(&mut self, word: &str) -> bool {
        let (name, joined) = match word.split_once('=') {
            Some((name, value)) => (name, Some(value)),
            None => (word, None),
        };
        if let Some(&(_, short)) = LONG_WITH_VALUE.iter().find(|(long, _)| *long == name) {
            let value = self.value(joined);
            return match short {
                "-std=" | "-m" => self.take_flag(&format!("{short}{value}")),
                _ => is_listed(HARMLESS_WITH_VALUE, short) || self.take_value(short, &value),
            };
        }
        let short =
            |(long, short): &(&str, &str)| Some(format!("{short}{}", word.strip_prefix(long)?));
        is_listed(HARMLESS_LONG, word)
            || (LONG.iter().find_map(short)).is_some_and(|flag| self.take_flag(&flag))
    }

    /// Apple's compilers build for each `-arch`. Only the first is analysed.
    fn take_architecture(&mut self, architecture: &str) {
        let target = &mut self.command.configuration.target;
        let wanted = format!("{architecture}-apple-");
        let is_name = architecture.starts_with(|first: char| first.is_ascii_alphabetic());
        if !is_name || !(target.get_or_insert(format!("{wanted}macos"))).starts_with(&wanted) {
            self.command.dropped.push(format!("-arch {architecture}"));
        }
    }

    fn take_value(&mut self, option: &str, value: &str) -> bool {
        let configuration = &mut self.command.configuration;
        let compiler = &configuration.compiler;
        let mut path = value.to_string();
        if compiler.runs_on_windows() || compiler.has_msvc_syntax() {
            path = path.replace('\\', "/");
        }
        // clang would read such a value as a flag, or as a file of more flags.
        let is_word = !value.starts_with(['@', '-']);
        let guarded = |path: String| {
            if path.starts_with(['@', '-']) {
                format!("./{path}")
            } else {
                path
            }
        };
        let flags = &mut self.command.preprocessor;
        match (option, &self.prefix) {
            ("-o", _) => self.command.output = Some(path),
            _ if value.is_empty() || value == "-" || value.contains('\0') => return false,
            ("-x", _) if compiler.family == Family::Intel && !is_listed(LANGUAGES, value) => {
                let processor = value.to_ascii_lowercase().replace("host", "native");
                return self.take_flag(&format!("-march={processor}"));
            }
            ("-x", _) => self.language = Some(value.into()).filter(|_| value != "none"),
            ("-D" | "-U" | "-target", _) if !is_word => return false,
            ("-D" | "-U", _) => flags.extend([option.into(), value.into()]),
            ("-target", _) => configuration.target = Some(value.into()),
            ("-isysroot", _) => configuration.sysroot = Some(guarded(path)),
            ("-specs" | "-specs=", _) => configuration.specs.push(file_name(value).into()),
            ("-iprefix", _) => self.prefix = Some(path),
            // The default prefix is a folder of the compiler's own.
            ("-iwithprefix" | "-iwithprefixbefore", None) => return false,
            ("-iwithprefixbefore", Some(prefix)) => {
                self.prefixed.push(guarded(format!("{prefix}{path}")));
            }
            ("-iwithprefix", Some(prefix)) => {
                // GCC's manual says `-idirafter`, but only clang does that.
                let is_gcc = compiler.family == Family::Gcc;
                let option = if is_gcc { "-isystem" } else { "-idirafter" };
                flags.extend([option.into(), guarded(format!("{prefix}{path}"))]);
            }
            // Given to the driver, this would pick up the build's precompiled header.
            ("-include", _) => {
                flags.extend(["-Xclang", option, "-Xclang", &guarded(path)].map(String::from));
            }
            _ => flags.extend([option.into(), guarded(path)]),
        }
        true
    }

    fn take_flag(&mut self, word: &str) -> bool {
        let flag = kinds::common_spelling(word);
        self.implied_macros.extend(kinds::implied_macros(flag));
        let configuration = &mut self.command.configuration;
        match kinds::of(flag) {
            _ if flag.starts_with("-O") => {
                self.command.optimisation = kinds::optimisation_macros(flag)
            }
            Kind::Unknown => return false,
            Kind::Harmless => {}
            kind => {
                let flags = &mut configuration.flags;
                flags.retain(|earlier| !kinds::undoes(flag, &earlier.text));
                let is_clang = configuration.compiler.family == Family::Clang;
                if is_clang || !kinds::restores_default(flag) {
                    let text = flag.into();
                    flags.push(Flag { text, kind });
                }
            }
        }
        true
    }
}
