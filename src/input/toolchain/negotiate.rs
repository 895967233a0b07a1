//! Finds out which of a configuration's flags clang takes, and makes its sizes the compiler's.

use std::path::Path;

use super::ignored;
use super::probe::Probe;
use super::targets::Target;
use crate::input::clang::WrongSize;
use crate::input::command::{Configuration, Flag, Kind};

/// A type whose size differs between compilers for one target, and which few programs use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct RareType {
    name: &'static str,
    /// A regular expression for its uses.
    uses: &'static str,
    /// The macro that has its size.
    pub size: &'static str,
    /// The flags of clang's front end that change it.
    flags: &'static [&'static str],
}

pub const LONG_DOUBLE: RareType = RareType {
    name: "long double",
    uses: r"\b(long\s+double|double\s+long)\b",
    size: "__SIZEOF_LONG_DOUBLE__",
    flags: &["-mlong-double-64", "-mlong-double-128"],
};
pub const WCHAR: RareType = RareType {
    name: "wchar_t",
    uses: r#"\b(wchar_t\b|L")"#,
    size: "__SIZEOF_WCHAR_T__",
    flags: &["-fwchar-type=short", "-fwchar-type=int"],
};

#[derive(Clone, Copy)]
pub struct Size {
    pub of: RareType,
    bytes: u32,
}

impl RareType {
    pub fn has(self, bytes: u32) -> Size {
        Size { of: self, bytes }
    }
}

pub struct Agreed {
    pub flags: Vec<String>,
    /// For the flags, or parts of flags, that clang does not take and that change no size.
    pub warnings: Vec<String>,
}

/// The error is for a flag that changes the ABI and that clang does not take.
pub fn flags(
    clang: &Path,
    target: &Target,
    configuration: &Configuration,
) -> Result<Agreed, String> {
    // A stand-in is chosen for its byte order, and cannot change it.
    let is_moot = |flag: &Flag| {
        target.is_stand_in && (flag.text.ends_with("-endian") || flag.text.starts_with("-E"))
    };
    let of_kind = |kind| {
        let flags = configuration.flags.iter();
        let flags = flags.filter(|flag| flag.kind == kind && !is_moot(flag));
        Vec::from_iter(flags.map(|flag| flag.text.clone()))
    };
    let (abi, mut machine) = (of_kind(Kind::Abi), of_kind(Kind::Machine));
    let mut flags = [target.flags.clone(), of_kind(Kind::Language)].concat();
    if configuration.has("-fpack-struct") {
        // Unlike GCC, clang lets a limit on alignment win over this flag.
        flags.push("-fpack-struct=1".into());
    }
    let sysroot = configuration.sysroot.iter();
    flags.extend(sysroot.map(|root| format!("--sysroot={root}")));
    let mut warnings = Vec::new();
    let accepts = |flags: &[String], more: &[String]| Probe::new(clang, flags).accepts(more);

    let all = [&abi[..], &machine].concat();
    if all.is_empty() || accepts(&flags, &all).is_ok() {
        flags.extend(all);
        return Ok(Agreed { flags, warnings });
    }
    accepts(&flags, &[]).map_err(|cause| format!("clang cannot compile it: {cause}"))?;
    if let Err(cause) = accepts(&flags, &abi) {
        let abi = abi.join(" ");
        return Err(format!(
            "clang lacks the ABI that `{abi}` asks for: {cause}"
        ));
    }
    flags.extend(abi);
    // The other flags may need the processor's features.
    machine.sort_by_key(|flag| !names_processor(flag));
    for flag in machine {
        let is_taken = |flag: &String| accepts(&flags, std::slice::from_ref(flag)).is_ok();
        let taken = Some(flag.clone()).filter(is_taken);
        let taken = taken.or_else(|| with_known_extensions(&flag, is_taken, &mut warnings));
        match taken {
            Some(taken) => flags.push(taken),
            None => warnings.push(ignored(&flag)),
        }
    }
    Ok(Agreed { flags, warnings })
}

fn names_processor(flag: &str) -> bool {
    flag.starts_with("-march=") || flag.starts_with("-mcpu=")
}

/// A processor like `-march=rv32imac_zicsr_xvendor` or `-mcpu=cortex-m33+nodsp`, with only the
/// extensions that clang takes.
fn with_known_extensions(
    flag: &str,
    is_taken: impl Fn(&String) -> bool,
    warnings: &mut Vec<String>,
) -> Option<String> {
    // RISC-V's first extension with a long name needs no underscore before it.
    let (separator, starts) = match flag.starts_with("-march=rv") {
        true => ('_', &['_', 'x', 'z'][..]),
        false => ('+', &['+'][..]),
    };
    let (base, extensions) = flag.split_at(flag.find(starts).filter(|_| names_processor(flag))?);
    let mut taken = Some(base.to_string()).filter(&is_taken)?;
    for extension in extensions.split(separator).filter(|it| !it.is_empty()) {
        let longer = format!("{taken}{separator}{extension}");
        if is_taken(&longer) {
            taken = longer;
        } else {
            let warning = ignored(extension);
            warnings.push(format!("in `{flag}`, {warning}"));
        }
    }
    Some(taken)
}

/// Adds the flags that give clang these sizes, and returns those for which it has none.
pub fn sizes(
    clang: &Path,
    flags: &mut Vec<String>,
    wanted: &[Size],
) -> Result<Vec<WrongSize>, String> {
    let mut wrong = Vec::new();
    for &Size { of, bytes } in wanted {
        let size_with = |more: &[String]| {
            let macros = Probe::new(clang, &[flags, more].concat()).macros();
            let macros = macros.map_err(|cause| format!("clang cannot compile it: {cause}"))?;
            Ok::<_, String>(macros.number(of.size))
        };
        if size_with(&[])? == Some(bytes) {
            continue;
        }
        let mut remedies = (of.flags.iter()).map(|&flag| ["-Xclang", flag].map(String::from));
        match remedies.find(|remedy| size_with(remedy) == Ok(Some(bytes))) {
            Some(remedy) => flags.extend(remedy),
            None => wrong.push(WrongSize {
                name: of.name,
                uses: of.uses,
                bytes,
            }),
        }
    }
    Ok(wrong)
}
