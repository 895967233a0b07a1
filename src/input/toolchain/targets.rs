//! The targets of cross compilers: clang's name for each, and where their defaults differ.

use super::negotiate::{LONG_DOUBLE, Size, WCHAR};
use crate::input::command::{Compiler, Configuration, Family, Kind, is_listed};

/// The processors that clang compiles C for, with or without a back end.
const ARCHITECTURES: &str = "x86_64* amd64 i386 i486 i586 i686 aarch64* arm* thumb* riscv* mips* \
    powerpc* ppc* s390x sparc* loongarch* m68k avr msp430 xtensa wasm32 wasm64 hexagon csky arc \
    bpf* xcore";
/// Any other target is bare metal.
const SYSTEMS: &str = "linux* uclinux* android* mingw* windows* cygwin msys darwin* macos* ios* \
    tvos* watchos* freebsd* netbsd* openbsd* dragonfly* solaris* aix* haiku fuchsia emscripten wasi*";

/// Processors that clang lacks, with whether they are big-endian by default and the macros that
/// name them. All have ILP32, a signed `char`, and no alignment above 4 bytes.
const ILP32: [(&str, bool, &str); 7] = [
    (
        "nios2",
        false,
        "__nios2__ __NIOS2__ __nios2_little_endian__",
    ),
    ("tricore", false, "__tricore__ __TRICORE__"),
    ("microblazeel", false, "__microblaze__ __MICROBLAZE__"),
    ("microblaze", true, "__microblaze__ __MICROBLAZE__"),
    ("or1k", true, "__or1k__ __OR1K__"),
    ("lm32", true, "__lm32__"),
    ("sh4", false, "__sh__ __SH4__"),
];
const ILP32_LITTLE: &str = "--target=csky-unknown-elf -fsigned-char -U__csky__ -U__CSKY__";
const ILP32_BIG: &str = "--target=lanai -fpack-struct=4 -U__lanai__";
/// One target for each data model that clang has.
const STAND_INS: [&str; 9] = [
    ILP32_LITTLE,
    ILP32_BIG,
    "--target=mipsel-unknown-elf",
    "--target=lanai",
    "--target=m68k-unknown-elf",
    "--target=riscv64-unknown-elf",
    "--target=mips64-unknown-elf",
    "--target=msp430",
    "--target=avr",
];

/// The default is the machine that we run on.
#[derive(Clone, Default)]
pub struct Target {
    /// They come before the command's own, which may undo them.
    pub flags: Vec<String>,
    /// The sizes in which the compiler may differ from clang.
    pub sizes: Vec<Size>,
    /// Whether it is another processor with the same data model.
    pub is_stand_in: bool,
}

impl Target {
    pub fn stand_ins() -> impl Iterator<Item = Self> {
        STAND_INS.into_iter().map(Self::stand_in)
    }

    fn stand_in(flags: &str) -> Self {
        let mut target = Self {
            is_stand_in: true,
            ..Self::default()
        };
        target.add(flags);
        target
    }

    pub fn stand_in_warning(&self, compiler: &Compiler) -> Option<String> {
        let flag = self.flags.first().filter(|_| self.is_stand_in)?;
        Some(format!(
            "clang lacks the target of `{}`, so `{flag}` stands in, which has the same data model",
            compiler.name()
        ))
    }

    pub fn add(&mut self, flags: &str) {
        self.flags.extend(flags.split(' ').map(String::from));
    }

    fn expect(&mut self, size: Size) {
        self.sizes.retain(|other| other.of != size.of);
        self.sizes.push(size);
    }
}

/// What is known of the target of this name, or of this machine. `None` if it is not known.
pub fn find(
    name: Option<&str>,
    configuration: &Configuration,
    gcc_version: Option<u32>,
) -> Option<Target> {
    let family = configuration.compiler.family;
    let mut target = Target::default();
    if let Some(name) = name.filter(|name| !name.starts_with("native")) {
        let triple = triple(name, configuration);
        let architecture = triple.split('-').next()?;
        // clang itself knows every target that a build names for it.
        let is_clangs = family == Family::Clang && configuration.target.is_some();
        if is_clangs || is_listed(ARCHITECTURES, architecture) {
            target.add(&format!("--target={triple}"));
        } else {
            target = ilp32(architecture, configuration)?;
        }
        if matches!(family, Family::Gcc | Family::ArmVendor) {
            add_gcc_defaults(&mut target, &triple, configuration, gcc_version);
        }
    }
    if family == Family::Gcc && gcc_version.is_some_and(|version| version < 10) {
        target.add("-fcommon");
    }
    for flag in &configuration.flags {
        if let Kind::LongDouble(bytes) = flag.kind {
            target.expect(LONG_DOUBLE.has(bytes));
        }
    }
    Some(target)
}

pub fn is_bare_metal(triple: &str) -> bool {
    !triple.split('-').any(|part| is_listed(SYSTEMS, part))
}

/// clang's spelling of a target.
pub fn triple(name: &str, configuration: &Configuration) -> String {
    if name == "musl" {
        return format!("{}-linux-musl", std::env::consts::ARCH);
    } else if name == "mingw32" {
        return "i686-w64-mingw32".into();
    }
    let mut parts: Vec<&str> = name.split('-').collect();
    if configuration.compiler.family == Family::Zig {
        // As in `x86_64-linux-gnu.2.17`, which has a version of glibc.
        for part in &mut parts {
            *part = part.split('.').next().unwrap_or(part);
        }
    }
    for part in &mut parts {
        *part = match *part {
            "x86" => "i686",
            "freestanding" => "none",
            "embed" => "elf",
            "uclibc" => "gnu",
            "uclibcgnueabi" => "gnueabi",
            "uclibcgnueabihf" => "gnueabihf",
            "muslgnueabi" => "musleabi",
            other => other,
        };
    }
    // One GCC serves both widths of RISC-V, whatever its name.
    if matches!(parts[0], "riscv" | "riscv32" | "riscv64") {
        let says = configuration
            .value("-mabi=")
            .or(configuration.value("-march="));
        let says = says.filter(|value| is_listed("ilp32* lp64* rv*", value));
        let is_wide = is_listed("lp64* rv64* riscv64", says.unwrap_or(parts[0]));
        parts[0] = if is_wide { "riscv64" } else { "riscv32" };
    }
    parts.join("-")
}

fn ilp32(architecture: &str, configuration: &Configuration) -> Option<Target> {
    let &(_, by_default, macros) = ILP32.iter().find(|(name, ..)| *name == architecture)?;
    let says = |flags: [&str; 3]| flags.iter().any(|flag| configuration.has(flag));
    let is_big = says(["-EB", "-meb", "-mbig-endian"])
        || (by_default && !says(["-EL", "-mel", "-mlittle-endian"]));
    let mut target = Target::stand_in(if is_big { ILP32_BIG } else { ILP32_LITTLE });
    let order = if is_big { "BIG" } else { "LITTLE" };
    // newlib must be told the byte order of floating point.
    target.add(&format!("-D__IEEE_{order}_ENDIAN"));
    let macros = macros.split(' ').map(|name| format!("-D{name}"));
    target.flags.extend(macros);
    Some(target)
}

fn add_gcc_defaults(
    target: &mut Target,
    triple: &str,
    configuration: &Configuration,
    gcc_version: Option<u32>,
) {
    let architecture = triple.split('-').next().unwrap_or(triple);
    let is = |names| is_listed(names, architecture);
    let is_bare = is_bare_metal(triple);
    let abi = configuration.value("-mabi=");
    // The AAPCS leaves the size of an enum to the platform.
    let is_aapcs = abi.map_or(is_bare && triple.contains("eabi"), |abi| abi == "aapcs");
    if is("arm* thumb*") && is_aapcs {
        target.add("-fshort-enums");
    }
    if is("arc") {
        target.add("-funsigned-char");
    }
    if is("xtensa") && is_bare {
        target.add("-fshort-wchar");
    }
    if is("msp430") && !configuration.has("-fshort-wchar") {
        target.expect(WCHAR.has(4));
    }
    if is("mips64 mips64el") && abi.is_none() && (is_bare || triple.ends_with("-gnu")) {
        // On bare metal it is o64, which clang lacks, and which differs only in `long double`.
        target.add("-mabi=n32");
        target.expect(LONG_DOUBLE.has(if is_bare { 8 } else { 16 }));
    }
    if is("m68k") {
        target.expect(LONG_DOUBLE.has(12));
    }
    let is_new_avr = is("avr") && gcc_version.is_none_or(|version| version >= 10);
    if is_new_avr || (is("powerpc powerpcle ppc sparc") && is_bare) {
        target.expect(LONG_DOUBLE.has(8));
    }
    // newlib takes these types from the compiler, and GCC makes them no narrower than `int`.
    if is_bare && !is("avr") {
        for bits in [8, 16] {
            target.flags.extend([
                format!("-D__INT_FAST{bits}_TYPE__=int"),
                format!("-D__INT_FAST{bits}_MAX__=__INT_MAX__"),
                format!("-D__INT_FAST{bits}_WIDTH__=__INT_WIDTH__"),
                format!("-D__UINT_FAST{bits}_TYPE__=unsigned int"),
                format!("-D__UINT_FAST{bits}_MAX__=(__INT_MAX__*2U+1U)"),
            ]);
        }
    }
}
