//! The commands, for bash, that build the program with AddressSanitizer and run it on a witness.

use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Witness, layout};

pub(super) const PROGRAM: &str = "bofa-replay";
/// A command that spells its input out is of no use beyond so many characters.
const LONGEST_INLINE: usize = 400;

/// How the analysed sources are compiled.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Build {
    pub clang: String,
    /// The sources and flags.
    pub arguments: Vec<String>,
}

/// What any build needs in order to run the witness and notice its fault.
pub(super) fn flags(witness: &Witness) -> String {
    match &*witness.start {
        _ if witness.data().is_some() => "-fsanitize=fuzzer,address -g".into(),
        "main" => "-fsanitize=address -g".into(),
        start => {
            let alias = format!("-Wl,--defsym=main={start}");
            format!("-fsanitize=address -g {}", word(alias))
        }
    }
}

pub(super) fn build(witness: &Witness, build: &Build) -> String {
    // An optimiser may remove the faulty access.
    let arguments = (build.arguments.iter()).filter(|argument| !argument.starts_with("-O"));
    let arguments = Vec::from_iter(arguments.map(word)).join(" ");
    let (clang, flags) = (word(&build.clang), flags(witness));
    // As for the analysis, this accepts the old C that clang rejects by default.
    format!("{clang} {flags} {arguments} -Wno-everything -lm -o {PROGRAM}")
}

/// Runs the program on the files in `folder`.
pub(super) fn run_on_folder(witness: &Witness, folder: &Path) -> String {
    // A leading `-` would make the path an option.
    let is_dashed = folder.as_os_str().as_bytes().starts_with(b"-");
    let folder = Path::new(if is_dashed { "." } else { "" }).join(folder);
    let path = |name: &str| word(folder.join(name).as_os_str().as_bytes());
    let (env, here) = match witness.files().next() {
        Some(_) => (format!("env -i -C {}", path(layout::FILES)), "\"$PWD\""),
        None => ("env -i".into(), "."),
    };
    let mut program = format!("{here}/{PROGRAM}");
    match witness.data() {
        Some(_) if here == "." => program += &format!(" {}", path(layout::DATA)),
        Some(_) => program += &format!(" ../{}", layout::DATA),
        None => {}
    }
    let arguments = takes_arguments(witness).then(|| path(layout::ARGUMENTS));
    let variables = (!witness.environment().is_empty()).then(|| path(layout::ENVIRONMENT));
    let stdin = (witness.stdin()).map_or("/dev/null".into(), |_| path(layout::STDIN));
    format!("{env} {} < {stdin}", launch(&program, arguments, variables))
}

/// Runs the program on input that the command spells out, if that is short and has no files.
pub(super) fn run_inline(witness: &Witness) -> Option<String> {
    let size: usize = witness.input.iter().map(|input| input.bytes.0.len()).sum();
    if size > LONGEST_INLINE || witness.files().next().is_some() {
        return None;
    }
    let (arguments, variables) = (witness.arguments(), witness.environment());
    let mut program = format!("./{PROGRAM}");
    let mut setup = String::new();
    if let Some(data) = witness.data() {
        setup = format!("{} > {PROGRAM}.data && ", printf(data));
        program += &format!(" {PROGRAM}.data");
    }
    let run = if !takes_arguments(witness) {
        format!("env -i{} {program}", words(&variables))
    } else if variables.is_empty() {
        let (name, rest) = (word(arguments[0]), words(&arguments[1..]));
        format!("(exec -c -a {name} {program}{rest})")
    } else {
        let piped = |bytes: Vec<u8>| Some(format!("<({})", printf(&bytes)));
        let arguments = piped(layout::terminated(&arguments));
        let variables = piped(layout::terminated(&variables));
        format!("env -i {}", launch(&program, arguments, variables))
    };
    let command = match witness.stdin() {
        Some(stdin) => format!("{setup}{} | {run}", printf(stdin)),
        None => format!("{setup}{run} < /dev/null"),
    };
    (command.len() <= LONGEST_INLINE).then_some(command)
}

/// The arguments of a harness are libFuzzer's own.
fn takes_arguments(witness: &Witness) -> bool {
    witness.data().is_none() && !witness.arguments().is_empty()
}

/// Starts `program` with the strings of two files. Unlike `xargs`, bash can also set `argv[0]`.
fn launch(program: &str, arguments: Option<String>, variables: Option<String>) -> String {
    const EXPORT: &str = r#"mapfile -d "" -u 4 v; export "${v[@]}""#;
    const READ: &str = r#"mapfile -d "" -u 3 a"#;
    const NAMED: &str = r#"-a "$a" "$0" "${a[@]:1}""#;
    match (arguments, variables) {
        (None, None) => program.into(),
        (Some(a), None) => format!("bash -c '{READ}; exec -c {NAMED}' {program} 3< {a}"),
        (None, Some(v)) => format!(r#"bash -c '{EXPORT}; exec "$0" "$@"' {program} 4< {v}"#),
        (Some(a), Some(v)) => {
            format!("bash -c '{READ}; {EXPORT}; exec {NAMED}' {program} 3< {a} 4< {v}")
        }
    }
}

fn printf(bytes: &[u8]) -> String {
    let format = escaped(bytes).replace('%', "%%");
    let end_of_options = if format.starts_with('-') { "-- " } else { "" };
    format!("printf {end_of_options}'{format}'")
}

/// Each after a space.
fn words(words: &[impl AsRef<[u8]>]) -> String {
    words.iter().map(|it| format!(" {}", word(it))).collect()
}

/// Quoted as far as needed, in printable ASCII.
fn word(bytes: impl AsRef<[u8]>) -> String {
    let bytes = bytes.as_ref();
    let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || b"_-+=,./:@%".contains(byte);
    let text = escaped(bytes);
    if !bytes.is_empty() && bytes.iter().all(is_plain) {
        text
    } else if text.len() == bytes.len() {
        format!("'{text}'")
    } else {
        format!("$'{text}'")
    }
}

/// With the escapes that `printf` and `$'…'` share.
fn escaped(bytes: &[u8]) -> String {
    let escape = |&byte: &u8| match byte {
        b'\n' => "\\n".into(),
        // In a SARIF message, `]` could end the text of a link.
        b' '..=b'~' if !b"'\\]".contains(&byte) => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    bytes.iter().map(escape).collect()
}
