//! What C becomes in core statements.

use super::{Core, compile};
use crate::run::Sandbox;

#[test]
fn statements_stand_under_their_source_line() {
    let sandbox = Sandbox::new();
    sandbox.write("a.c", "void f(int *p, long i) {\n  p[i] = 7;\n}\n");
    let text = sandbox
        .run(&["--emit", "core", "a.c"])
        .expect_status(0)
        .stdout;
    Core(text).has(&[
        "%p.0: ptr to 4 bytes",
        "// a.c:2: p[i] = 7;\n",
        "%p.0 + %i.1 * 4",
        "store 7 in 4 bytes",
    ]);
}

#[test]
fn an_uninitialised_local_is_unknown() {
    let core = Core::of_source(
        "int branch(int c) { int u; if (c) u = 3; return u; }
         int looping(int n) { int u, r = 0; while (n--) { r = u; u = 3; } return r; }
         int undefined(int c) { int u = 3; if (c) u = 1 << 40; return u; }",
        &[],
    );
    for function in ["branch", "looping", "undefined"] {
        core.function(function)
            .has(&["%u: i32 = phi", "unknown"])
            .lacks("allocate");
    }
}

#[test]
fn a_local_that_is_overrun_stays_in_memory() {
    let core = Core::of_source(
        "void direct(void) { char c; *(int *)&c = 1; }
         void through_pointer(void) { char c; int *p = (int *)&c; *p = 1; }
         void dynamic(int n) { char *p = __builtin_alloca(n); *p = 1; }",
        &[],
    );
    for function in ["direct", "through_pointer"] {
        core.function(function)
            .has(&["allocate 1 * 1 bytes", "store 1 in 4 bytes at %c"]);
    }
    core.function("dynamic")
        .has(&["allocate % * 1 bytes", "store 1 in 1 bytes"]);
}

#[test]
fn the_locals_of_a_caller_of_setjmp_stay_in_memory() {
    let source = "#include <setjmp.h>\njmp_buf b; int f(void) { int x = 1; if (setjmp(b)) return x; x = 2; return 0; }";
    for flags in [&[][..], &["-fno-builtin"]] {
        Core::of_source(source, flags).has(&[
            "%x: ptr = allocate",
            "store 2 in 4 bytes at %x",
            "returns twice",
        ]);
    }
}

#[test]
fn dead_code_keeps_its_checks_and_gains_none() {
    Core::of_source(
        "void f(char *p, int n) { return; dead: n++; p[3] = 1; }",
        &[],
    )
    .has(&["return", "store 1 in 1 bytes", "unreachable"])
    .lacks("load");
}

#[test]
fn only_an_array_before_the_last_member_is_bounded() {
    let core = Core::of_source(
        "struct s { char a[8]; int *p; struct s *next; char tail[2]; } __attribute__((aligned(64)));
         struct bits { char a[3]; unsigned b : 20; };
         union u { char a[4]; long l; };
         void f(struct s *s, struct bits *b, union u *u, int i) {
             s->a[i] = s->tail[i]; b->a[i] = 1; b->b = 1; u->a[i] = 2;
         }",
        &[],
    );
    core.has(&[
        "s.tail (2 bytes at 24)",
        "s.a (8 bytes at 0, bounded)",
        "bits.a (3 bytes at 0, bounded)",
    ]);
    assert_eq!(core.0.matches("bounded").count(), 2);
}

#[test]
fn a_folded_member_of_a_global_is_recovered() {
    let core = Core::of_source(
        "#include <string.h>
         struct inner { char t[4]; int k; };
         struct outer { char a[8]; char b[8]; struct inner i; int n; } g, list[2], set = {{1}, {2}};
         extern struct outer elsewhere;
         void stream_open(void *);
         void indexed(int i) { g.a[i] = 0; }
         void constant(void) { g.a[9] = 0; }
         void initialised(int i) { set.a[i] = 0; }
         void external(int i) { elsewhere.a[i] = 0; }
         void string(char *s) { strcpy(g.a, s); }
         void nested(char *s) { strcpy(g.i.t, s); }
         void bytes(char *s) { memcpy(g.b, s, 9); }
         void whole(void) { memset(&g, 0, sizeof g); memset(&list[1], 0, sizeof g); memset(&g.i, 0, 8); stream_open(&g); }",
        &[],
    );
    for function in ["indexed", "constant", "initialised", "external", "string"] {
        core.function(function)
            .has(&["->outer.a (8 bytes at 0, bounded)"]);
    }
    core.function("nested")
        .has(&["&@g+16->inner.t (4 bytes at 0, bounded)"]);
    core.function("bytes")
        .has(&["&@g->outer.b (8 bytes at 8, bounded)"]);
    core.function("whole").lacks("bounded");
}

#[test]
fn structs_in_registers_are_split_and_byval_is_copied() {
    Core::of_source(
        "struct pair { char *p; long n; } make(void); struct big { char a[40]; }; void take(struct big);
         struct pair f(struct big *b) { take(*b); return make(); }",
        &[],
    )
    .has(&["allocate 1 * 40 bytes", "call @memcpy(%, %b, 40)", "call @take(%)", "%: ptr, %: i64 = call @make()", "return %, %"]);
}

#[test]
fn builtins_become_arithmetic() {
    let core = Core::of_source(
        "int product(unsigned long a, unsigned long b, unsigned long *r) { return __builtin_mul_overflow(a, b, r); }
         int least(int a, int b) { return __builtin_elementwise_min(a, b); }
         int greatest(unsigned a, unsigned b) { return __builtin_elementwise_max(a, b); }
         int zeros(unsigned a) { return __builtin_clz(a); }
         long most(char *p) { return __builtin_object_size(p, 0); }
         long fewest(char *p) { return __builtin_object_size(p, 2); }
         short narrow(char *p) { return (short)p; }",
        &[],
    );
    core.function("product")
        .has(&["%a * %b", "overflows %a *u %b"]);
    core.function("least").has(&["%a <s %b", "? %a : %b"]);
    core.function("greatest").has(&["%a <u %b", "? %b : %a"]);
    core.function("zeros").has(&["opaque", "%u 33"]);
    core.function("most").has(&["return -1"]);
    core.function("fewest").has(&["return 0"]);
    core.function("narrow")
        .has(&["%: i64 = %p", "%: i16 = resize.u"]);
}

#[test]
fn what_is_not_modelled_is_opaque() {
    let core = Core::of_source(
        "void swap(long *p, long v) { __atomic_exchange_n(p, v, 5); }
         void barrier(void) { __asm__(\"\" ::: \"memory\"); }
         void pointer(char *p) { __asm__(\"\" :: \"r\"(p)); }
         double pure(double d, int n) { __asm__(\"\" : \"+r\"(n)); return d * n; }
         int jump(int n) { static void *to[] = {&&a, &&b}; goto *to[n]; a: return 1; b: return 2; }",
        &[],
    );
    core.function("swap").has(&[
        "load 8 shared bytes at %p",
        "opaque",
        "store % in 8 shared bytes at %p",
    ]);
    core.function("barrier").has(&["touches memory"]);
    core.function("pointer").has(&["(%p) touches memory"]);
    core.function("pure")
        .has(&["opaque \"inline assembly\"(%n)", "opaque \"fmul\""])
        .lacks("touches");
    core.function("jump")
        .has(&["load 8 bytes", "switch % {2: block"]);
}

#[test]
fn opaque_statements_say_what_they_compute() {
    Core::of_source(
        "typedef short pair __attribute__((vector_size(4)));
         int scale(float f) { return f * 1.5f; }
         unsigned swap(unsigned n) { return __builtin_bswap32(n); }
         void count(short *p) { __atomic_fetch_sub(p, 1, 5); }
         void fill(pair *p) { *p = (pair){1, 2}; }",
        &[],
    )
    .has(&[
        "float 0x3fc00000) computes Float { function: Multiply, precision: Single }",
        "FloatToInteger { from: Single, bits: 32, signed: true }",
        "SwapBytes { bits: 32 }",
        "Update { update: Subtract, bits: 16 }",
        "(131073) computes BitCast",
    ]);
}

#[test]
fn parameters_keep_their_declared_types() {
    Core::of_source(
        "#include <stddef.h>
         typedef const unsigned char octet;
         struct two { char *a, *b; };
         struct big { long a[4]; };
         __attribute__((visibility(\"hidden\")))
         struct big f(struct two t, char *const s, octet *b, const void *v, int (*g)(void), const size_t n) {
             return (struct big){0};
         }",
        &[],
    )
    .has(&[
        "hidden function @f",
        "%s: ptr to 1 bytes [char]",
        "%b: ptr to 1 bytes [const byte]",
        "%v: ptr [const void]",
        "%g: ptr [function]",
        "%n: i64 [size]",
    ]);
}

#[test]
fn a_character_class_becomes_a_call() {
    let core = Core::of_source(
        "#include <ctype.h>\nint test(int c) { return isdigit(c) ? 4 : 5; } int value(int c) { return isblank(c); }",
        &[],
    );
    core.function("test")
        .has(&["load 2 bytes", "call @isdigit(%c)"])
        .lacks("2048");
    core.function("value")
        .has(&["call @isblank(%c)", "? 1 : 0"]);
}

#[test]
fn initialisers_are_compact_and_in_the_order_of_the_target() {
    let source = "char big[1 << 22] = \"a\"; int zero[1 << 28]; short t[2] = {1, 0x203};
                  struct { char c; short *p; int n; } s = {1, &t[1], 4}; extern char open[];
                  char *use(void) { return open; }";
    Core::of_source(source, &[])
        .has(&["@big: 4194304 bytes = {0: \"a\\x00"])
        .lacks("...")
        .has(&["@zero: 1073741824 bytes = {}"])
        .has(&[
            r#"@t: 4 bytes = {0: "\x01\x00\x03\x02"}"#,
            r#"@s: 24 bytes = {0: "\x01", 8: @t+2, 16: "\x04\x00\x00\x00"}"#,
            "@open: ? bytes, defined elsewhere",
        ]);
    Core::of_source(source, &["--target=powerpc-linux-gnu"]).has(&[
        r#"@t: 4 bytes = {0: "\x00\x01\x02\x03"}"#,
        r#"@s: 12 bytes = {0: "\x01", 4: @t+2, 8: "\x00\x00\x00\x04"}"#,
    ]);
}

#[test]
fn sources_lose_no_access_and_may_be_old() {
    Core::of_source(
        "#include <string.h>
         old(a, b) char *b; { char s[2]; int *p = a; long *l = b; undeclared(); s[5] = 1; return memcmp(\"a\", \"b\", 9); }",
        &["-O2", "-Werror", "-Wall"],
    )
    .has(&["call @undeclared()", "%s + 5", "store 1", "call @memcmp("]);
}

#[test]
fn fortified_calls_are_located_at_the_users_line() {
    let source = "#include <string.h>\n#include <stdlib.h>\nint f(char *d, char *s) {\nstrcpy(d, s);\nreturn atoi(s); }";
    let fortified = ["-g", "-O2", "-D_FORTIFY_SOURCE=2", "-emit-llvm"];
    let sandbox = Sandbox::new();
    compile(
        &sandbox,
        "a",
        source,
        &[&fortified[..], &["-Xclang", "-disable-llvm-passes"]].concat(),
    );
    let unoptimised = sandbox.run(&["--emit", "core", "a.o"]).expect_status(0);
    assert_eq!(unoptimised.stderr, "");
    Core(unoptimised.stdout)
        .has(&["a.c:4:", "call @strcpy(", "a.c:5:", "call @atoi("])
        .lacks("/usr/include");

    compile(&sandbox, "a", source, &fortified);
    let optimised = sandbox.run(&["--emit", "core", "a.o"]).expect_status(0);
    assert!(
        optimised.stderr.contains("a.o: the bitcode is optimised"),
        "{optimised:?}"
    );
    Core(optimised.stdout)
        .has(&["a.c:4:", "strcpy"])
        .lacks("/usr/include");
}

#[test]
fn text_without_debug_information_works_with_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.ll",
        "define { i32, ptr } @f(i1 %c, ptr %p) {
         entry:
           %loaded = load { i32, ptr }, ptr %p
           br i1 %c, label %change, label %done
         change:
           %changed = insertvalue { i32, ptr } %loaded, ptr null, 1
           br label %done
         done:
           %result = phi { i32, ptr } [ %loaded, %entry ], [ %changed, %change ]
           ret { i32, ptr } %result
         }",
    );
    Core::of(&sandbox, &["a.ll"]).has(&[
        "load 4 bytes",
        "% + 8",
        "load 8 bytes",
        "i32 = phi",
        "ptr = phi block0: %, block1: null",
    ]);
    assert!(sandbox.run(&["a.ll"]).stderr.contains("add -g"));
}
