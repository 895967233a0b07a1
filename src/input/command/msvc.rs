//! Translates the options of MSVC and clang-cl into GCC's.

use super::{Family, file_name, is_listed};

/// Options whose value is joined to them or is the next word, and what stands for them.
const WITH_VALUE: [(&str, &str); 6] = [
    ("D", "-D"),
    ("U", "-U"),
    ("I", "-I"),
    ("FI", "-include"),
    ("external:I", "-isystem"),
    ("imsvc", "-isystem"),
];
const PLAIN: [(&str, &str); 22] = [
    ("TC", "-xc"),
    ("TP", "-xc++"),
    ("J", "-funsigned-char"),
    ("Zp", "-fpack-struct=1"),
    ("X", "-nostdlibinc"),
    ("u", "-undef"),
    ("MT", "-D_MT"),
    ("MTd", "-D_MT -D_DEBUG"),
    ("MD", "-D_MT -D_DLL"),
    ("MDd", "-D_MT -D_DLL -D_DEBUG"),
    ("LDd", "-D_MT -D_DEBUG"),
    ("Oi-", "-fno-builtin"),
    ("openmp", "-fopenmp"),
    ("openmp:llvm", "-fopenmp"),
    ("openmp:experimental", "-fopenmp"),
    ("openmp-", "-fno-openmp"),
    ("std:clatest", "-std=c2x"),
    ("Zc:trigraphs", "-trigraphs"),
    ("arch:SSE2", "-msse2"),
    ("arch:AVX", "-mavx"),
    ("arch:AVX2", "-march=haswell"),
    ("arch:AVX512", "-march=skylake-avx512"),
];
/// Output files, warnings, debug information, code generation, run-time checks, and C++.
const HARMLESS: &str = "c nologo Fa* FA* Fd* Fe* Fi* Fm* Fp* FR* Fr* FS FC FD W* w* external:W* \
    external:anglebrackets diagnostics:* errorReport:* analyze* showIncludes* sourceDependencies* \
    Z7 Zi ZI Zo* Zl Zf ZH:* Zm* Zs O* G* EH* RTC* sdl* guard:* Qspectre* Qpar* Qvec* fp:* favor:* \
    MP* LD JMC* bigobj Brepro hotpatch volatile:* permissive* utf-8 validate-charset* Yc* Yu* Y- \
    source-charset:utf-8 execution-charset:utf-8 Zc:inline* Zc:wchar_t* Zc:forScope* \
    Zc:preprocessor* Zc:__cplusplus* Zc:strictStrings* Zc:rvalueCast* Zc:throwingNew* vm* vd*";
/// clang-cl takes these from clang, with the word after them.
const CLANG_WITH_VALUE: &str = "-Xclang -target -mllvm";

/// The words in GCC's syntax, and the options that are not known.
pub fn translate(words: &[String], file: &str, family: Family) -> (Vec<String>, Vec<String>) {
    let (mut translated, mut unknown) = (Vec::new(), Vec::new());
    // These hold for the whole command, and the last of each wins.
    let (mut language, mut runtime) = ("", "");
    let mut words = words.iter().map(String::as_str);
    while let Some(word) = words.next() {
        let is_path = word.starts_with('/') && file_name(word) == file && !word.contains('=');
        let option = word.strip_prefix(['/', '-']).filter(|_| !is_path);
        let mut value = |joined: &str| match joined {
            "" => words.next().unwrap_or_default().to_string(),
            _ => joined.to_string(),
        };
        let mut source_as = |given, source: &str| {
            language = given;
            source.to_string()
        };
        let Some(option) = option.or(word.strip_prefix('/').filter(|it| is_listed("Tc* Tp*", it)))
        else {
            translated.push(word.into());
            continue;
        };
        if option == "link" {
            break;
        } else if option == "-" {
            translated.extend(words.by_ref().map(String::from));
        } else if let Some(source) = option.strip_prefix("Tc") {
            translated.push(source_as("-xc", &value(source)));
        } else if let Some(source) = option.strip_prefix("Tp") {
            translated.push(source_as("-xc++", &value(source)));
        } else if let Some(&(_, flags)) = PLAIN.iter().find(|(name, _)| *name == option) {
            match option.as_bytes()[0] {
                b'T' => language = flags,
                b'M' => runtime = flags,
                _ => translated.push(flags.into()),
            }
        } else if let Some((flag, joined)) = WITH_VALUE
            .iter()
            .find_map(|&(name, flag)| Some((flag, option.strip_prefix(name)?)))
        {
            let mut value = value(joined);
            // `/DNAME#1` is `/DNAME=1`.
            if let Some(at) = value.find(['=', '#']).filter(|_| flag == "-D") {
                value.replace_range(at..=at, "=");
            }
            translated.extend([flag.into(), value]);
        } else if let Some(output) = option.strip_prefix("Fo") {
            let output = output.strip_prefix(':').map_or(output.into(), value);
            translated.extend(["-o".into(), output]);
        } else if let Some(bytes) = option.strip_prefix("Zp") {
            translated.push(format!("-fpack-struct={bytes}"));
        } else if let Some(standard) = option.strip_prefix("std:") {
            translated.push(format!("-std={standard}"));
        } else if let Some(flag) = option.strip_prefix("clang:") {
            translated.push(flag.into());
        } else if is_listed(CLANG_WITH_VALUE, word) {
            translated.extend([word.into(), value("")]);
        } else if family == Family::ClangCl && is_listed("O1 O2 Ox Od", option) {
            translated.push(word.replace('/', "-").replace("Od", "O0"));
        } else if is_listed(HARMLESS, option) && !is_listed("winsysroot* winsdk*", option) {
        } else if word.starts_with('-') && is_listed("-* f* m* g* o* Q*", option) {
            translated.push(word.into());
        } else {
            unknown.push(word.into());
        }
    }
    let first = language
        .split_whitespace()
        .chain(runtime.split_whitespace());
    translated.splice(..0, first.map(String::from));
    (translated, unknown)
}
