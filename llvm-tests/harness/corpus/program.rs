//! A test program, and what its comments say of it.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use crate::run::in_repository;

/// From the most harmless to the worst.
pub const VERDICTS: [&str; 5] = ["unreachable", "safe", "unproven", "possible", "definite"];
/// From the strongest claim to the weakest.
pub const BOUNDS: [&str; 3] = ["proved", "conditional", "open"];
const KINDS: [&str; 6] = [
    "overflow",
    "underflow",
    "overread",
    "underread",
    "unterminated-string",
    "use-after-free",
];

#[derive(Default)]
pub struct Program {
    /// The file itself, then those of `// files:`.
    pub files: Vec<PathBuf>,
    /// `// unseen:`, the files that only the sanitizers get.
    pub unseen: Vec<PathBuf>,
    /// `// options:`, for the analyser.
    pub options: Vec<String>,
    /// `// flags:`, for clang.
    pub flags: Vec<String>,
    /// `// input:`
    pub inputs: Vec<String>,
    /// `// elsewhere: unproven`
    pub tolerates_unproven: bool,
    /// `// no sanitizer:`, with a reason.
    pub skips_sanitizers: bool,
    pub expectations: Vec<Expectation>,
    pub claims: Vec<Claim>,
    /// The lines with `// fault: lifetime`, as `file:line`.
    pub lifetime_faults: Vec<String>,
}

/// `// bounds(VARIANT): claim` or `// obligation(VARIANT): text`
pub struct Claim {
    /// As `file:line`.
    pub place: String,
    /// The macro under which it holds. `None` is always.
    pub variant: Option<String>,
    pub wanted: Wanted,
}

pub enum Wanted {
    /// The weakest claim among the line's checks.
    Bounds(&'static str),
    /// A part of the message of an obligation on the line.
    Obligation(String),
}

/// `// expect(VARIANT): level kind`
pub struct Expectation {
    pub file: PathBuf,
    pub line: u64,
    /// The macro under which it holds. `None` is always.
    pub variant: Option<String>,
    /// As written.
    pub wanted: String,
    pub verdicts: &'static [&'static str],
    pub kind: Option<&'static str>,
}

impl Program {
    pub fn read(path: &Path) -> Self {
        let mut program = Self {
            files: vec![path.to_owned()],
            ..Self::default()
        };
        let mut next = 0;
        while let Some(file) = program.files.get(next).cloned() {
            program.scan(&file, &fs::read_to_string(&file).unwrap());
            next += 1;
        }
        program
    }

    /// A comment that starts with `//` is a directive, so that a misspelt one cannot go unseen.
    pub fn scan(&mut self, file: &Path, source: &str) {
        for (line, text) in (1..).zip(source.lines()) {
            if let Some((_, comment)) = text.split_once("// ") {
                for directive in comment.split(" // ") {
                    let understood = self.directive(file, line, directive);
                    assert!(
                        understood.is_some(),
                        "{}:{line}: bad directive `{directive}`",
                        short(file)
                    );
                }
            }
        }
    }

    fn directive(&mut self, file: &Path, line: u64, directive: &str) -> Option<()> {
        let (name, value) = directive.split_once(": ")?;
        match name {
            "files" => self
                .files
                .extend(value.split(' ').map(|other| file.with_file_name(other))),
            "unseen" => self.unseen.push(file.with_file_name(value)),
            "options" => self.options.extend(shlex::split(value)?),
            "flags" => self.flags.extend(shlex::split(value)?),
            "input" => self.inputs.push(value.to_owned()),
            "elsewhere" if value == "unproven" => self.tolerates_unproven = true,
            "no sanitizer" => self.skips_sanitizers = true,
            "fault" if value == "lifetime" => self.lifetime_faults.push(place(file, line)),
            _ if !name.starts_with("expect") => {
                self.claims.push(Claim::parse(file, line, name, value)?)
            }
            _ => self
                .expectations
                .push(Expectation::parse(file, line, name, value)?),
        }
        Some(())
    }

    /// The plain program, then each macro that an expectation names.
    pub fn variants(&self) -> impl Iterator<Item = Option<&str>> {
        let named = self
            .expectations
            .iter()
            .map(|expectation| expectation.variant.as_deref());
        let claimed = self.claims.iter().map(|claim| claim.variant.as_deref());
        let all = named.chain(claimed).chain([None]);
        all.collect::<BTreeSet<_>>().into_iter()
    }

    /// The flags that make clang compile this variant.
    pub fn clang_flags(&self, variant: Option<&str>) -> impl Iterator<Item = String> {
        self.flags
            .iter()
            .cloned()
            .chain(variant.map(|name| format!("-D{name}")))
    }
}

impl Expectation {
    fn parse(file: &Path, line: u64, name: &str, wanted: &str) -> Option<Self> {
        let variant = variant_of(name.strip_prefix("expect")?)?;
        let (level, kind) = match wanted.split_once(' ') {
            Some((level, kind)) => (level, Some(KINDS.into_iter().find(|&known| known == kind)?)),
            None => (wanted, None),
        };
        let verdicts = match level {
            "shown" => &VERDICTS[3..],
            "not-safe" => &VERDICTS[2..],
            _ => std::slice::from_ref(VERDICTS.iter().find(|&&verdict| verdict == level)?),
        };
        Some(Self {
            file: file.to_owned(),
            line,
            variant,
            wanted: wanted.to_owned(),
            verdicts,
            kind,
        })
    }

    pub fn holds_in(&self, variant: Option<&str>) -> bool {
        self.variant.is_none() || self.variant.as_deref() == variant
    }

    /// Whether it says that the line leaves a buffer in some execution.
    pub fn is_fault(&self) -> bool {
        self.verdicts
            .iter()
            .any(|verdict| VERDICTS[3..].contains(verdict))
    }

    pub fn place(&self) -> String {
        place(&self.file, self.line)
    }
}

impl Claim {
    fn parse(file: &Path, line: u64, name: &str, value: &str) -> Option<Self> {
        let (rest, wanted) = match name.strip_prefix("bounds") {
            Some(rest) => {
                let known = BOUNDS.into_iter().find(|&known| known == value)?;
                (rest, Wanted::Bounds(known))
            }
            None => (
                name.strip_prefix("obligation")?,
                Wanted::Obligation(value.to_owned()),
            ),
        };
        Some(Self {
            place: place(file, line),
            variant: variant_of(rest)?,
            wanted,
        })
    }

    pub fn holds_in(&self, variant: Option<&str>) -> bool {
        self.variant.is_none() || self.variant.as_deref() == variant
    }
}

/// Reads what follows the name of a directive: `(MACRO)`, or nothing.
fn variant_of(rest: &str) -> Option<Option<String>> {
    if rest.is_empty() {
        return Some(None);
    }
    Some(Some(rest.strip_prefix('(')?.strip_suffix(')')?.to_owned()))
}

fn place(file: &Path, line: u64) -> String {
    format!("{}:{line}", short(file))
}

/// A path as it is written from the top of the checkout.
pub fn short(path: &Path) -> String {
    path.strip_prefix(in_repository(""))
        .unwrap_or(path)
        .display()
        .to_string()
}
