use super::*;

fn parse(command: &str) -> CommandLine {
    let words = Quoting::of_command(command).split(command).unwrap();
    CommandLine::parse(&words, "a.c")
}

fn flags(command: &str) -> String {
    let flags = parse(command).configuration.flags;
    Vec::from_iter(flags.into_iter().map(|flag| flag.text)).join(" ")
}

fn preprocessor(command: &str) -> String {
    parse(command).preprocessor.join(" ")
}

#[test]
fn splits_by_the_rules_of_each_system() {
    let split = |quoting: Quoting, text| quoting.split(text).unwrap().join("|");
    let shell = r#"a\ b '\"' "\q\"" #c "" -D"a\$$b" '$$'"#;
    assert_eq!(split(Quoting::Shell, shell), r#"a b|\"|\q"|#c||-Da$b|$$"#);
    assert_eq!(split(Quoting::Gcc, "'a\\'b'\r\n#c \"\\q\""), "a'b|#c|q");
    let windows = r#"C:\a\cl.exe /I"b c\\" /DT=\"x\" 'd "e""f""#;
    assert_eq!(
        split(Quoting::Windows, windows),
        r#"C:\a\cl.exe|/Ib c\|/DT="x"|'d|e"f"#
    );
    assert_eq!(Quoting::Shell.split("cc 'a"), None);
    assert_eq!(Quoting::of_command(r"C:\bin\gcc -Ia\b"), Quoting::Windows);
    assert_eq!(Quoting::of_command("clang-cl '-DA B'"), Quoting::Shell);
}

#[test]
fn finds_the_compiler_behind_launchers() {
    let compiler = |command| {
        let compiler = parse(command).configuration.compiler;
        (compiler.family, compiler.target.unwrap_or_default())
    };
    for (command, family, target) in [
        (
            "env A=b ccache /x/arm-none-eabi-gcc-12.2.1",
            Family::Gcc,
            "arm-none-eabi",
        ),
        ("./launch avr-gcc a.c", Family::Gcc, "avr"),
        ("xcrun -sdk macosx clang17 a.c", Family::Clang, ""),
        (
            "i686-w64-mingw32-gcc-posix",
            Family::Gcc,
            "i686-w64-mingw32",
        ),
        (
            r"C:\VC\Hostx64\x86\CL.EXE",
            Family::Msvc,
            "i686-pc-windows-msvc",
        ),
        (
            "clang --driver-mode=cl",
            Family::ClangCl,
            "x86_64-pc-windows-msvc",
        ),
        ("clang-cl-18 /c", Family::ClangCl, "x86_64-pc-windows-msvc"),
        ("zig cc a.c", Family::Zig, ""),
        ("ccache sdcc my-gcc.c", Family::Unknown, ""),
    ] {
        assert_eq!(compiler(command), (family, target.into()), "{command}");
    }
}

#[test]
fn reads_macros_and_folders_in_the_drivers_order() {
    assert_eq!(
        preprocessor("cc -Wp,-UC,-MD,x.d -DA=1 --define-macro B --include-directory=i -I@j a.c"),
        "-D A=1 -D B -I i -I ./@j -U C"
    );
    assert_eq!(
        preprocessor("gcc -iprefix p/ -iwithprefixbefore a -iwithprefix b -Ic"),
        "-isystem p/b -I c -I p/a"
    );
    assert_eq!(parse("cc -Os -O2").optimisation, ["-D__OPTIMIZE__"]);
}

#[test]
fn the_last_of_two_flags_wins() {
    assert_eq!(flags("gcc -fshort-wchar -fno-short-wchar"), "");
    assert_eq!(flags("gcc -mint8 -mno-int8 -m32 -m64"), "-m64");
    assert_eq!(flags("gcc -funsigned-char --signed-char"), "-fsigned-char");
    assert_eq!(flags("gcc -ansi --std c99 --machine-avx"), "-std=c99 -mavx");
    assert_eq!(
        flags("gcc -fno-builtin-a -fno-builtin-b -fstrict-flex-arrays"),
        "-fno-builtin-a -fno-builtin-b -fstrict-flex-arrays=3"
    );
}

#[test]
fn keeps_nothing_that_runs_or_writes_anything() {
    let command = parse(
        "cc -fplugin=p.so -Xclang -load -Xclang p.so -fpass-plugin=p.so -B tools -wrapper sh \
         --config c -MD -MF -DNOT -save-temps -mllvm -DNOT -mdynconfig=p.so -mcpu=../p -D@f \
         -module-dependency-dir d a.c",
    );
    assert_eq!(command.preprocessor, [""; 0]);
    assert_eq!(command.configuration.flags, []);
    assert_eq!(command.dropped.len(), 11, "{:?}", command.dropped);
}

#[test]
fn lists_only_flags_that_may_matter_as_dropped() {
    let command = parse(
        "CPATH=i gcc -O2 -g3 -Wall -pipe -ffunction-sections -fno-tree-pre --param a=1 -flto=auto \
         -fexec-charset=UTF-8 -fexec-charset=IBM1047 -funsigned-bitfields -I- --novel -c a.c && rm -f b",
    );
    assert_eq!(
        command.dropped.join(" "),
        "-fexec-charset=IBM1047 -funsigned-bitfields -I- --novel CPATH=i"
    );
}

#[test]
fn translates_msvc_options() {
    let command = r"cl /nologo /MDd /MT /DA#1 /D B /I..\inc /FIpre.h /Zp2 /J /W4 /Za /Foo\a.obj /c /Users/a.c /link /DLL";
    assert_eq!(
        preprocessor(command),
        "-D _MT -D A=1 -D B -I ../inc -Xclang -include -Xclang pre.h"
    );
    assert_eq!(flags(command), "-fpack-struct=2 -funsigned-char");
    assert_eq!(parse(command).dropped, ["/Za"]);
    assert_eq!(parse(command).output.unwrap(), "o/a.obj");
}

#[test]
fn tells_c_from_other_languages() {
    for (command, is_c) in [
        ("cc a.c", true),
        ("c++ -x c a.c -x none", true),
        ("cc a.c -x c++ b.inc", true),
        ("icx -xCORE-AVX2 a.c", true),
        ("cl /TP /Tcsrc/a.c", true),
        ("ccache g++-12 a.c", false),
        ("zig c++ a.c", false),
        ("cc -xc-header a.c", false),
        ("cl a.c /TP", false),
        ("cl /Tp/src/a.c", false),
    ] {
        assert_eq!(parse(command).compiles_c("c"), is_c, "{command}");
    }
    assert!(!parse("cc a.S").compiles_c("S"));
}
