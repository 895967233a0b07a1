//! Sorts GCC's and clang's flags of one word by what they change.
//!
//! The lists of `-f` and `-m` flags have names without `no-` and without `=value`.

use super::is_listed;

/// What a flag changes, which decides what becomes of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// The dialect of C. It is passed on.
    Language,
    /// Sizes or layout. It is passed on, and if clang does not take it the file is refused.
    Abi,
    /// The size of `long double`, in bytes. clang has another way to say it.
    LongDouble(u32),
    /// The instruction set, and so some macros. It is passed on if clang takes it.
    Machine,
    /// Only the code that is generated for this machine. The real compiler may want to hear it.
    Tuning,
    /// Nothing that the analysis depends on.
    Harmless,
    Unknown,
}

const LANGUAGE: &str = "-ansi -pthread -nostdinc -nostdlibinc -nobuiltininc -undef -trigraphs";
const ABI: &str = "-EB -EL";
/// Stages, warnings, debug information, dependency files, the assembler and the linker.
const HARMLESS: &str = "-c -S -E -P -C -CC -H -v -w -W* -pedantic* -g* -M* -d* -p -pg -pipe \
    -save-temps* -time -Q* -l* -L* -T* -u* -z* -G* -s -r -shared* -static* -pie -no-pie -nopie -rdynamic \
    -nostdlib* -nostartfiles -nodefaultlibs -nolibc -nostdinc++ -stdlib=* -rtlib=* -unwindlib=* \
    -no-canonical-prefixes -canonical-prefixes -integrated-as -no-integrated-as -emit-llvm \
    -coverage -R* -pass-exit-codes -no-cpp-precomp -ipo* -ip -qopt-* -no-prec-* -prec-* -ax* \
    -vec* -no-vec -traceback -ansi-alias -no-ansi-alias -emit-pch -disable-llvm-passes";

const LANGUAGE_F: &str = "signed-char unsigned-char short-enums short-wchar pack-struct common \
    gnu89-inline ms-extensions ms-compatibility ms-compatibility-version declspec blocks asm \
    gnu-keywords dollars-in-identifiers trigraphs digraphs freestanding hosted builtin builtin-* \
    wrapv openmp strict-flex-arrays single-precision-constant gnuc-version";
const ABI_F: &str = "short-double sso-struct";
/// They define macros such as `__PIC__`, and not every target has them.
const MACHINE_F: &str = "pic PIC pie PIE stack-protector stack-protector-all \
    stack-protector-strong";
/// Optimisations keep the meaning of a program, and instrumentation only stops it sooner.
const HARMLESS_F: &str = "\
    diagnostics-* color-diagnostics ansi-escape-codes message-length max-errors error-limit show-* \
    caret-diagnostics macro-backtrace-limit track-macro-expansion tabstop syntax-only analyzer* \
    dump-* opt-info* save-optimization-record time-* mem-report stack-usage callgraph-info \
    cyclomatic-complexity crash-diagnostics* permissive spell-checking \
    debug-* var-tracking* dwarf* eliminate-unused-* standalone-debug limit-debug-info emit-* \
    merge-* record-* ident verbose-asm random-seed canonical-system-headers working-directory \
    pch-* deps-* coverage-* file-compilation-dir \
    lto* fat-lto-objects thinlto* whole-program* use-* split-* embed-bitcode* integrated-* \
    function-sections data-sections unique-* zero-initialized-in-bss visibility* plt addrsig \
    semantic-interposition direct-access-external-data tls-model emulated-tls leading-underscore \
    exceptions non-call-exceptions unwind-tables asynchronous-unwind-tables rtti threadsafe-statics \
    sanitize* profile* test-coverage instrument-functions* patchable-function-entry xray-* \
    stack-* cf-protection harden* zero-call-used-regs trivial-auto-var-init* zero-init-padding-bits \
    trapv wrapv-pointer strict-aliasing strict-enums strict-volatile-bitfields \
    delete-null-pointer-checks aggressive-loop-optimizations allow-store-data-races finite-loops \
    isolate-erroneous-* lifetime-dse check-new openmp-simd \
    fast-math math-errno finite-math-only trapping-math rounding-math signaling-nans signed-zeros \
    unsafe-* associative-math reciprocal-math fp-* excess-precision float-store cx-* \
    omit-* inline* partial-inlining early-inlining indirect-inlining keep-* optimize-* align-* \
    tree-* ipa-* loop-* graphite* sched* sel-* selective-* modulo-sched* ira-* lra-* gcse* cse-* \
    unroll-* peel-loops unswitch-loops vect* slp-* reorder-* toplevel-reorder unit-at-a-time \
    jump-tables bit-tests thread-jumps crossjumping if-conversion* peephole* rename-registers web \
    move-loop-* branch-* guess-branch-probability caller-saves conserve-stack defer-pop dce dse \
    expensive-optimizations forward-propagate hoist-* code-hoisting shrink-wrap* store-merging \
    strength-reduce rerun-* prefetch-loop-arrays predictive-commoning section-anchors ivopts \
    devirtualize* tracer printf-return-value min-function-alignment live-* fixed-* call-saved-* \
    call-used-* reg-struct-return pcc-struct-return signed-bitfields delayed-branch";

const ABI_M: &str = "abi 16 31 32 64 x32 iamcu big-endian little-endian ms-bitfields align-double \
    long-double-80 double double-float-abi int8 int16 int32 short large long32 long64 align-int \
    align-natural align-power bit-align structure-size-boundary 64bit-doubles 32bit-doubles \
    memory-model pointer-size";
/// Values of `-mabi` that choose only a calling convention.
const CONVENTIONS: &str = "sysv ms call0 windowed elfv1 elfv2 altivec no-altivec spe no-spe";
const TUNING_M: &str = "tune longcalls long-calls thumb-interwork text-section-literals relax \
    call-prologues save-restore small-data-limit sdata* gpopt red-zone omit-leaf-frame-pointer \
    preferred-stack-boundary incoming-stack-boundary stackrealign stack-* accumulate-* \
    indirect-branch* function-return retpoline* harden-* record-mcount fentry nop-mcount fix-* \
    skip-rax-setup fp-ret-in-387 80387 fpmath sched-prolog apcs-frame poke-function-name \
    word-relocations slow-flash-data pure-code outline* align-data strict-X hwmult code-region \
    data-region disable-hardware-atomics auto-litpools target-align prefer-vector-width \
    tls-dialect abicalls shared threads windows console";
/// They start with `-m`, but load code, or name files to read or write.
const UNSAFE_M: &str = "llvm* mlir* odule* ulti* ain-file-name link-* dynconfig igrate* t-migrate*";

/// The name that a flag shares with those that undo it: `-fpack-struct=2` has `pack-struct`.
fn name(flag: &str) -> &str {
    let name = flag.get(2..).unwrap_or_default();
    let name = name.strip_prefix("no-").unwrap_or(name);
    name.split('=').next().unwrap_or(name)
}

pub fn of(flag: &str) -> Kind {
    let lists: &[(&str, Kind)] = match flag.as_bytes() {
        [b'-', b'f', ..] => &[
            (LANGUAGE_F, Kind::Language),
            (ABI_F, Kind::Abi),
            (MACHINE_F, Kind::Machine),
            (HARMLESS_F, Kind::Harmless),
        ],
        [b'-', b'm', ..] => &[
            (UNSAFE_M, Kind::Unknown),
            (ABI_M, Kind::Abi),
            (TUNING_M, Kind::Tuning),
            ("*", Kind::Machine),
        ],
        _ if is_listed(LANGUAGE, flag) => return Kind::Language,
        _ if is_listed(ABI, flag) => return Kind::Abi,
        _ if is_listed(HARMLESS, flag) => return Kind::Harmless,
        _ => &[],
    };
    let listed = lists.iter().find(|(list, _)| is_listed(list, name(flag)));
    let kind = match flag.split_once('=') {
        // GCC ignores a standard of C++ in a C file.
        Some(("-std", standard)) if standard.contains("++") => Kind::Harmless,
        Some(("-std", _)) => Kind::Language,
        Some(("-mabi", abi)) if is_listed(CONVENTIONS, abi) => Kind::Machine,
        Some(("-fexec-charset" | "-finput-charset", charset)) if is_utf8(charset) => Kind::Harmless,
        _ if flag == "-fno-signed-bitfields" => Kind::Unknown,
        _ if flag == "-fno-unsigned-bitfields" => Kind::Harmless,
        // Only the negative form names one function.
        _ if flag.starts_with("-fbuiltin-") => Kind::Harmless,
        _ => match long_double_bits(flag) {
            Some(bits) => Kind::LongDouble(bits / 8),
            None => listed.map_or(Kind::Unknown, |&(_, kind)| kind),
        },
    };
    // No flag that a compiler gets to see can hold a path.
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_=+.,:".contains(&byte);
    if kind == Kind::Harmless || flag.bytes().all(is_plain) {
        kind
    } else {
        Kind::Unknown
    }
}

fn is_utf8(charset: &str) -> bool {
    is_listed("utf-8 utf8", &charset.to_ascii_lowercase())
}

fn long_double_bits(flag: &str) -> Option<u32> {
    let bits = match flag.strip_prefix("-mlong-double") {
        Some(rest) => rest.strip_prefix(['-', '='])?,
        None => flag.strip_prefix("-m")?.strip_suffix("bit-long-double")?,
    };
    // The x87's 80 bits are padded to a size that depends on the target.
    bits.parse().ok().filter(|&bits| bits != 80)
}

/// Whether `later` undoes `earlier`.
pub fn undoes(later: &str, earlier: &str) -> bool {
    fn setting(flag: &str) -> &str {
        match name(flag) {
            _ if flag.starts_with("-std=") || flag == "-ansi" => "std",
            _ if matches!(flag, "-EB" | "-EL") => "big-endian",
            _ if !flag.starts_with("-f") && !flag.starts_with("-m") => flag,
            // `-fpack-struct=N` and `-fpack-struct` are two settings.
            "pack-struct" if flag.contains('=') => "pack-struct=",
            "unsigned-char" => "signed-char",
            "hosted" => "freestanding",
            "little-endian" => "big-endian",
            "16" | "31" | "32" | "x32" => "64",
            name if name.contains("long-double") => "long-double",
            name => name,
        }
    }
    setting(later) == setting(earlier)
}

/// Whether a flag only restores GCC's default. clang lacks these, or reads them otherwise.
pub fn restores_default(flag: &str) -> bool {
    let flags = "-fno-short-wchar -fno-short-double -fsso-struct=native -mno-align-double \
        -mno-int8 -mno-short -mno-align-int -mstructure-size-boundary=8";
    is_listed(flags, flag)
}

/// A spelling that both GCC and clang take.
pub fn common_spelling(flag: &str) -> &str {
    match flag {
        "-fstrict-flex-arrays" => "-fstrict-flex-arrays=3",
        "-fno-strict-flex-arrays" => "-fstrict-flex-arrays=0",
        "-fno-strict-overflow" => "-fwrapv",
        "-fstrict-overflow" => "-fno-wrapv",
        "-fno-hosted" => "-ffreestanding",
        "-fno-freestanding" => "-fhosted",
        "-pthreads" => "-pthread",
        "-qopenmp" | "-fiopenmp" | "-openmp" => "-fopenmp",
        // With GCC's runtime, clang ignores the pragmas.
        _ if flag.starts_with("-fopenmp=") => "-fopenmp",
        _ => flag,
    }
}

/// The macros of a level of optimisation, such as `-O2`. `__NO_INLINE__` stays defined, as it does
/// with `-O2 -fno-inline`.
pub fn optimisation_macros(level: &str) -> &'static [&'static str] {
    match level {
        "-O0" => &[],
        "-Os" | "-Oz" => &["-D__OPTIMIZE__", "-D__OPTIMIZE_SIZE__"],
        _ => &["-D__OPTIMIZE__"],
    }
}

/// The macros that a flag defines or takes back, where clang cannot be given the flag itself.
pub fn implied_macros(flag: &str) -> Vec<&'static str> {
    let sanitizers = flag.strip_prefix("-fsanitize=").unwrap_or_default();
    let of_sanitizer = |name| match name {
        "address" | "kernel-address" => Some("-D__SANITIZE_ADDRESS__"),
        "thread" => Some("-D__SANITIZE_THREAD__"),
        _ => None,
    };
    match flag {
        "-ffast-math" | "-Ofast" => vec!["-D__FAST_MATH__"],
        "-fno-fast-math" => vec!["-U__FAST_MATH__"],
        _ => sanitizers.split(',').filter_map(of_sanitizer).collect(),
    }
}
