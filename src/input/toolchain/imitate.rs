//! Asks the build's compiler for its target, macros and headers, and gives clang the same.

use std::path::Path;

use super::Toolchain;
use super::installation::Headers;
use super::negotiate::{self, LONG_DOUBLE, WCHAR};
use super::probe::{Description, Macros, Probe};
use super::targets::{self, Target};
use crate::input::command::{Configuration, Family, is_listed};

/// The macros on which clang must agree with the compiler.
const DATA_MODEL: &str = "__SIZEOF_POINTER__ __SIZEOF_INT__ __SIZEOF_LONG__ __SIZEOF_LONG_LONG__ \
    __SIZEOF_SHORT__ __SIZEOF_SIZE_T__ __SIZEOF_PTRDIFF_T__ __SIZEOF_FLOAT__ __SIZEOF_DOUBLE__ \
    __CHAR_BIT__ __BYTE_ORDER__ __CHAR_UNSIGNED__";
/// What no macro tells, and on which clang must agree too.
const LAYOUT: [&str; 9] = [
    "sizeof(enum { only }) == 1",
    "sizeof(struct { char c; }) == 1",
    "sizeof(struct { char c; short x; }) == 1 + sizeof(short)",
    "sizeof(struct { char c; long x; }) == 2 + sizeof(long)",
    "sizeof(struct { char c; long x; }) == 2 * sizeof(long)",
    "sizeof(struct { char c; void *x; }) == 2 * sizeof(void *)",
    "sizeof(struct { char c; long long x; }) == 2 * sizeof(long long)",
    "sizeof(struct { char c; double x; }) == 2 * sizeof(double)",
    "sizeof(struct { char c : 1; int x : 1; }) > sizeof(int)",
];
const SHORT_ENUMS: usize = 0;

/// They must go with the types of clang's own literals and operators, or are its keywords.
const STAY_CLANGS: &str = "__SIZE_TYPE__ __PTRDIFF_TYPE__ __WCHAR_TYPE__ __CHAR16_TYPE__ \
    __CHAR32_TYPE__ __STDC_VERSION__ __has_* __NO_INLINE__ __flash*";
/// Code reads these to choose the extensions that it uses.
const IDENTITY: &str = "__GNUC* __clang* __llvm__ __VERSION__ __INTEL_* __ARMCC_VERSION";
/// clang's own headers need these, where the compiler's have other ways.
const FOR_CLANGS_HEADERS: &str = "__INT* __UINT* __SIZE* __PTRDIFF* __WCHAR* __WINT* __SIG_ATOMIC* \
    __BOOL* __SHRT* __LONG* __LLONG* __BITINT* __POINTER* __FLT* __DBL* __LDBL* __CHAR* __CLANG_* \
    __ATOMIC* __MEMORY_SCOPE* __FPCLASS* __STDC_EMBED*";
/// GCC has these types from version 7, and glibc then uses them. `_Float128` depends on the target.
const FLOAT_TYPES: [&str; 4] = [
    "-D_Float32=float",
    "-D_Float64=double",
    "-D_Float32x=double",
    "-D_Float64x=long double",
];

/// What the compiler has answered.
struct Original {
    description: Description,
    layout: Option<Vec<bool>>,
}

pub fn toolchain(
    clang: &Path,
    driver: &Path,
    configuration: &Configuration,
) -> Result<Toolchain, String> {
    let name = configuration.compiler.name();
    let original = Original::ask(driver, configuration)
        .map_err(|cause| format!("its compiler `{name}` cannot be queried: {cause}"))?;
    let mut first_cause = None;
    for target in original.candidates(configuration) {
        match original.imitate(clang, &target, configuration) {
            Ok(toolchain) => return Ok(toolchain),
            Err(cause) => _ = first_cause.get_or_insert(cause),
        }
    }
    let cause = first_cause.unwrap_or_default();
    Err(format!("clang cannot stand in for `{name}`: {cause}"))
}

impl Original {
    /// The compiler gets only flags that name no file, and the sysroot.
    fn ask(driver: &Path, configuration: &Configuration) -> Result<Self, String> {
        let family = configuration.compiler.family;
        let mut flags = Vec::from_iter((family == Family::Zig).then(|| "cc".to_string()));
        // GCC has one target. One that is named is the user's, for clang.
        let target = configuration
            .target
            .iter()
            .filter(|_| family != Family::Gcc);
        flags.extend(target.map(|target| format!("--target={target}")));
        let sysroot = configuration.sysroot.iter();
        flags.extend(sysroot.map(|root| format!("--sysroot={root}")));
        flags.extend(configuration.flags.iter().map(|flag| flag.text.clone()));
        let probe = Probe::new(driver, &flags);
        let description = probe.describe()?;
        if description.macros.0.is_empty() {
            return Err("it lists no macros for `-E -dM`".into());
        }
        Ok(Self {
            description,
            layout: probe.evaluate(&LAYOUT),
        })
    }

    /// The targets to try, the likeliest first.
    fn candidates(&self, configuration: &Configuration) -> impl Iterator<Item = Target> {
        let Description { target, macros, .. } = &self.description;
        // musl-gcc only wraps a compiler for glibc, and reports that one's target.
        let musl = configuration.compiler.target.as_ref();
        let name = (musl.filter(|name| name.ends_with("musl")))
            .or(target.as_ref())
            .or(configuration.target.as_ref())
            .or(configuration.compiler.target.as_ref());
        let version = macros
            .number("__GNUC__")
            .filter(|_| macros.get("__clang__").is_none());
        let own = targets::find(name.map(String::as_str), configuration, version);
        // A wrapper, or the way in which GCC was built, may choose the narrower of two ABIs.
        let narrow = own.clone().map(|mut target| {
            target.add("-m32");
            target
        });
        own.into_iter().chain(narrow).chain(Target::stand_ins())
    }

    fn imitate(
        &self,
        clang: &Path,
        target: &Target,
        configuration: &Configuration,
    ) -> Result<Toolchain, String> {
        let theirs = &self.description.macros;
        // What clang rejects changes only macros, and those are now known.
        let mut flags = negotiate::flags(clang, target, configuration)?.flags;
        flags.extend(self.dialect().into_iter().map(String::from));
        let sizes = [LONG_DOUBLE, WCHAR].map(|rare| Some(rare.has(theirs.number(rare.size)?)));
        let sizes = Vec::from_iter(sizes.into_iter().flatten());
        let wrong_sizes = negotiate::sizes(clang, &mut flags, &sizes)?;
        let probe = Probe::new(clang, &flags);
        let ours = probe.macros()?;
        for name in DATA_MODEL.split_whitespace() {
            if let Some((theirs, ours)) = theirs.get(name).zip(ours.get(name))
                && theirs != ours
            {
                return Err(format!("its `{name}` is {theirs}, and clang's is {ours}"));
            }
        }
        if let Some(theirs) = &self.layout {
            let ours = probe.evaluate(&LAYOUT).ok_or("clang tells no sizes")?;
            if let Some(index) = (0..LAYOUT.len()).find(|&index| ours[index] != theirs[index]) {
                return Err(format!("they differ in whether `{}`", LAYOUT[index]));
            }
        }
        let mut identity = differences(&ours, theirs, |name| is_listed(IDENTITY, name));
        if !identity.is_empty() {
            // clang would take it for a function and lose the arguments, so make it an error.
            identity.push("-D__builtin_va_arg_pack=void".into());
        }
        if !identity.is_empty() && theirs.get("__FLT32_MANT_DIG__").is_some() {
            let widest = ours
                .get("__FLOAT128__")
                .map_or("long double", |_| "__float128");
            identity.extend(FLOAT_TYPES.map(String::from));
            identity.push(format!("-D_Float128={widest}"));
        }
        Ok(Toolchain {
            macros: differences(&ours, theirs, |name| !is_listed(IDENTITY, name)),
            identity,
            headers: Headers::as_listed(&self.description.folders, configuration),
            wrong_sizes,
            warnings: Vec::from_iter(target.stand_in_warning(&configuration.compiler)),
            flags,
        })
    }

    /// The flags for what the compiler does by default or was told to do.
    fn dialect(&self) -> Vec<&'static str> {
        let macros = &self.description.macros;
        let has = |name| macros.get(name).is_some();
        let mut flags = Vec::new();
        if has("__CHAR_BIT__") {
            let is_unsigned = has("__CHAR_UNSIGNED__");
            flags.push(if is_unsigned {
                "-funsigned-char"
            } else {
                "-fsigned-char"
            });
        }
        if let Some(wchar) = macros.get("__WCHAR_TYPE__") {
            let is_unsigned = wchar.contains("unsigned");
            let sign = if is_unsigned {
                "-fno-signed-wchar"
            } else {
                "-fsigned-wchar"
            };
            flags.extend(["-Xclang", sign]);
        }
        if let Some(layout) = &self.layout {
            flags.push(if layout[SHORT_ENUMS] {
                "-fshort-enums"
            } else {
                "-fno-short-enums"
            });
        }
        // In strict mode a standard was named, and clang has been told.
        if !has("__STRICT_ANSI__") {
            flags.extend(match macros.number("__STDC_VERSION__") {
                None => has("__GNUC__").then_some("-std=gnu89"),
                Some(199901) => Some("-std=gnu99"),
                Some(201112) => Some("-std=gnu11"),
                Some(202311) => Some("-std=gnu2x"),
                Some(_) => None,
            });
        }
        flags
    }
}

/// The `-U` and `-D` flags that turn `ours` into `theirs`, for the macros that `concerns` picks.
fn differences(ours: &Macros, theirs: &Macros, concerns: impl Fn(&str) -> bool) -> Vec<String> {
    let may_change = |name: &str| concerns(name) && !is_listed(STAY_CLANGS, name);
    let surplus = ours.0.iter().filter(|(name, (_, body))| {
        let is_needed = is_listed(FOR_CLANGS_HEADERS, name) || body.contains("__attribute__");
        may_change(name) && !is_needed && !theirs.0.contains_key(*name)
    });
    let changed = (theirs.0.iter())
        .filter(|&(name, definition)| may_change(name) && ours.0.get(name) != Some(definition));
    let undefine = surplus.map(|(name, _)| format!("-U{name}"));
    let define = changed.map(|(name, (parameters, body))| format!("-D{name}{parameters}={body}"));
    undefine.chain(define).collect()
}
