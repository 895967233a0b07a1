//! Picks from a compiler's command line the flags that decide what a source means.
//!
//! The command is only read. Flags are allowed one by one, so that nothing in it can make clang
//! load a plugin, run a tool or write a file.

/// Flags that are passed on with their value, which is joined or the next word. Longer names first.
const WITH_VALUE: [&str; 14] = [
    "--sysroot",
    "--include",
    "--imacros",
    "--target",
    "-idirafter",
    "-isysroot",
    "-isystem",
    "-include",
    "-imacros",
    "-iquote",
    "-target",
    "-D",
    "-U",
    "-I",
];
/// Flags that are dropped together with the next word.
const DROPPED_WITH_VALUE: [&str; 20] = [
    "-MF",
    "-MT",
    "-MQ",
    "-MJ",
    "-L",
    "-B",
    "-T",
    "-u",
    "-z",
    "-arch",
    "-mllvm",
    "-load",
    "-Xlinker",
    "-Xassembler",
    "-include-pch",
    "-isystem-after",
    "--param",
    "-wrapper",
    "-specs",
    "--config",
];
const PLAIN: [&str; 25] = [
    "-ansi",
    "-pthread",
    "-nostdinc",
    "-undef",
    "-trigraphs",
    "-m32",
    "-m64",
    "-mx32",
    "-mbig-endian",
    "-mlittle-endian",
    "-mms-bitfields",
    "-malign-double",
    "-fsigned-char",
    "-funsigned-char",
    "-fno-signed-char",
    "-fno-unsigned-char",
    "-fshort-enums",
    "-fno-short-enums",
    "-fshort-wchar",
    "-fcommon",
    "-fno-common",
    "-fgnu89-inline",
    "-fms-extensions",
    "-ffreestanding",
    "-fblocks",
];
const PLAIN_PREFIXES: [&str; 3] = ["-std=", "--std=", "-fpack-struct"];
const PROCESSOR_PREFIXES: [&str; 22] = [
    "-march=",
    "-mcpu=",
    "-mmcu=",
    "-mfpu=",
    "-mabi=",
    "-mfloat-abi=",
    "-mthumb",
    "-msse",
    "-mssse",
    "-mavx",
    "-maes",
    "-mvaes",
    "-msha",
    "-mpclmul",
    "-mvpclmul",
    "-mbmi",
    "-mfma",
    "-mf16c",
    "-mpopcnt",
    "-mlzcnt",
    "-mxsave",
    "-maltivec",
];
const LAUNCHERS: [&str; 7] = [
    "ccache",
    "sccache",
    "distcc",
    "icecc",
    "buildcache",
    "env",
    "nice",
];
/// How the names of the processors that clang compiles for start.
const ARCHITECTURES: [&str; 17] = [
    "x86_64",
    "i386",
    "i486",
    "i586",
    "i686",
    "aarch64",
    "arm",
    "thumb",
    "riscv",
    "mips",
    "powerpc",
    "s390x",
    "sparc",
    "loongarch",
    "m68k",
    "avr",
    "msp430",
];

#[derive(Debug, Default, PartialEq, Eq)]
pub struct CommandLine {
    /// The compiler behind any launchers, as it is written.
    pub compiler: String,
    pub flags: Vec<String>,
    pub processor_flags: Vec<String>,
    /// What `-x` says.
    pub language: Option<String>,
    pub output: Option<String>,
}

impl CommandLine {
    /// `words` has its response files expanded.
    pub fn parse(words: &[String]) -> Self {
        let is_compiler =
            |word: &&String| !LAUNCHERS.contains(&file_name(word)) && !word.contains('=');
        let leading = || words.iter().take_while(|word| !word.starts_with('-'));
        // A launcher that we do not know is passed over if a word behind it names a compiler.
        let compiler = leading()
            .filter(is_compiler)
            .find(|word| names_compiler(word))
            .or(leading().find(is_compiler));
        let mut command = Self {
            compiler: compiler.cloned().unwrap_or_default(),
            ..Self::default()
        };
        if let Some(target) = command.cross_target() {
            command.flags.push(format!("--target={target}"));
        }
        let mut words = words.iter().flat_map(|word| unwrapped(word));
        while let Some(word) = words.next() {
            command.take(word, &mut words);
        }
        command
    }

    fn take<'a>(&mut self, word: &'a str, rest: &mut impl Iterator<Item = &'a str>) {
        let mut value = |joined: &'a str| {
            if joined.is_empty() {
                rest.next()
            } else {
                Some(joined)
            }
        };
        let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| word.starts_with(prefix));
        if DROPPED_WITH_VALUE.contains(&word) {
            value("");
        } else if PLAIN.contains(&word) || starts(&PLAIN_PREFIXES) {
            self.flags.push(word.into());
        } else if starts(&PROCESSOR_PREFIXES) {
            self.processor_flags.push(word.into());
        } else if let Some(joined) = word.strip_prefix("-x") {
            self.language = value(joined)
                .filter(|&language| language != "none")
                .map(String::from);
        } else if let Some(joined) = word.strip_prefix("-o") {
            self.output = value(joined).map(String::from);
        } else if let Some((flag, joined)) = WITH_VALUE
            .iter()
            .find_map(|&flag| Some((flag, word.strip_prefix(flag)?)))
        {
            let joined = if flag.starts_with("--") {
                joined.trim_start_matches('=')
            } else {
                joined
            };
            // clang would read a value that starts with `@` as a file of more flags.
            if let Some(value) = value(joined)
                .filter(|value| !value.starts_with(['@', '-']) && !value.contains('\0'))
            {
                self.pass_on(flag, value);
            }
        }
    }

    fn pass_on(&mut self, flag: &str, value: &str) {
        match flag.trim_start_matches('-') {
            name @ ("target" | "sysroot") => self.flags.push(format!("--{name}={value}")),
            // Given to the driver, this would pick up the build's precompiled header.
            "include" => self
                .flags
                .extend(["-Xclang", "-include", "-Xclang", value].map(String::from)),
            name => self.flags.extend([format!("-{name}"), value.into()]),
        }
    }

    /// The target in a name like `arm-none-eabi-gcc-12`.
    pub fn cross_target(&self) -> Option<&str> {
        let name = file_name(&self.compiler);
        let (target, _) = ["-gcc", "-clang", "-cc"]
            .iter()
            .find_map(|compiler| name.split_once(compiler))?;
        ARCHITECTURES
            .iter()
            .any(|start| target.starts_with(start))
            .then_some(target)
    }

    /// Whether it compiles a file with this extension as C.
    pub fn compiles_c(&self, extension: &str) -> bool {
        match self.language.as_deref() {
            Some(language) => matches!(language, "c" | "cpp-output"),
            None => matches!(extension, "c" | "i") && !file_name(&self.compiler).contains("++"),
        }
    }
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

fn names_compiler(word: &str) -> bool {
    let is_compiler = |part: &str| matches!(part, "cc" | "gcc" | "clang") || part.ends_with("++");
    file_name(word).split('-').any(is_compiler)
}

/// The flags that a word hands to the preprocessor or to clang's front end are read like any other.
fn unwrapped(word: &str) -> Vec<&str> {
    match word.strip_prefix("-Wp,") {
        Some(flags) => flags.split(',').collect(),
        None if matches!(word, "-Xclang" | "-Xpreprocessor") => Vec::new(),
        None => vec![word],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(command: &str) -> CommandLine {
        CommandLine::parse(&shlex::split(command).unwrap())
    }

    #[test]
    fn keeps_what_changes_the_meaning() {
        let command = parse(
            "cc -O2 -DA=1 -D B -Wp,-UC,-MD,x.d -Iinc -isystem sys -std=c99 -Werror -mavx2 -o a.o -c a.c",
        );
        assert_eq!(
            command.flags.join(" "),
            "-D A=1 -D B -U C -I inc -isystem sys -std=c99"
        );
        assert_eq!(command.processor_flags, ["-mavx2"]);
        assert_eq!(command.output.as_deref(), Some("a.o"));
    }

    #[test]
    fn drops_what_runs_or_writes_anything() {
        let command = parse(
            "cc -fplugin=p.so -Xclang -load -Xclang p.so -fpass-plugin=p.so -B tools -wrapper sh -specs=s --config c \
             -MD -MF -DNOT -save-temps -Xclang -include-pch -Xclang p.pch -Wp,-I,@more -I@more -mllvm -DNOT a.c",
        );
        assert_eq!(command.flags, [""; 0]);
        assert_eq!(command.processor_flags, [""; 0]);
    }

    #[test]
    fn finds_the_target_behind_launchers() {
        let target = |command| parse(command).flags;
        assert_eq!(
            target("env A=b ccache /opt/bin/arm-none-eabi-gcc-12 a.c"),
            ["--target=arm-none-eabi"]
        );
        assert_eq!(target("./launch avr-gcc a.c"), ["--target=avr"]);
        assert_eq!(target("musl-gcc a.c"), [""; 0]);
    }

    #[test]
    fn tells_c_from_other_languages() {
        assert!(parse("cc a.c").compiles_c("c"));
        assert!(parse("c++ -x c a.inc").compiles_c("inc"));
        assert!(!parse("ccache g++-12 a.c").compiles_c("c"));
        assert!(!parse("cc -xc-header a.c").compiles_c("c"));
        assert!(!parse("cc a.S").compiles_c("S"));
    }
}
