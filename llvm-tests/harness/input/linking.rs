//! Several files, objects and archives as one program.

use std::fs;

use super::compilers::source;
use super::{Core, compile, expect_refusal};
use crate::run::Sandbox;

const LTO: [&str; 2] = ["-g", "-flto"];

#[track_caller]
fn link(first: &str, second: &str) -> Core {
    let sandbox = Sandbox::new();
    sandbox.write("a.c", first);
    sandbox.write("b.c", second);
    Core::of(&sandbox, &["a.c", "b.c", "./a.c", "--", "-fcommon"])
}

#[test]
fn statics_of_one_name_stay_apart() {
    let core = link(
        "static char t[2]; static char *get(void) { return t; } char *a(void) { return get(); }",
        "static char t[9]; static char *get(void) { return t; } char *b(void) { return get(); }",
    );
    core.has(&["@t: 2 bytes", "@t#2: 9 bytes"]);
    core.function("b").has(&["call @get#2()"]);
    core.function("get#2").has(&["return @t#2"]);
}

#[test]
fn the_firmest_definition_wins() {
    let core = link(
        "__attribute__((weak)) int f(void) { return 1; } char common[4], set[8]; extern char open[];
         char *g(void) { return open; }",
        "int f(void) { return 2; } char common[16], set[8] = \"x\", open[5];",
    );
    core.function("f").has(&["return 2"]);
    core.lacks("return 1").lacks("weak").lacks("#2");
    for global in [
        "@common: 16 bytes",
        "@set: 8 bytes = {0: \"x",
        "@open: 5 bytes",
    ] {
        core.has(&[global]);
    }
}

#[test]
fn a_declaration_may_differ_from_the_definition() {
    let core = link(
        "int f(); extern int data(void); void *g(void) { f(1, 2); return data; }",
        "void f(char *p) {} char data[3];",
    );
    core.function("g").has(&["call @f(1, 2)", "return @data"]);
    core.has(&["global @data: 3 bytes"]).lacks("function @data");
}

#[test]
fn an_alias_means_the_definition_beside_it() {
    let core = link(
        "__attribute__((weak)) int f(void) { return 1; } int old(void) __attribute__((alias(\"f\")));
         static int fallback(void) { return 3; } int hook(void) __attribute__((weak, alias(\"fallback\")));
         int a(void) { return hook(); }",
        "int f(void) { return 2; } int hook(void) { return 4; } int old(void); int b(void) { return old() + f(); }",
    );
    core.function("b").has(&["call @f()", "call @f#2()"]);
    core.function("f").has(&["return 1"]);
    core.function("a").has(&["call @hook()"]);
    core.function("hook").has(&["return 4"]);
}

#[test]
fn an_ifunc_calls_what_its_resolver_returns() {
    link(
        "static int real(int n) { return n; } static void *pick(void) { return real; }
         int f(int) __attribute__((ifunc(\"pick\")));",
        "int f(int); int g(void) { return f(1); }",
    )
    .function("f")
    .has(&["call @pick()", "call %(%)"]);
}

#[test]
fn constructors_run_by_priority() {
    link(
        "__attribute__((constructor)) void late(void) {} __attribute__((destructor)) void last(void) {}",
        "__attribute__((constructor(200))) void early(void) {}",
    )
    .has(&["constructor @early", "constructor @late", "destructor @last"]);
}

#[test]
fn a_struct_copy_never_calls_the_programs_own_memcpy() {
    let core = link(
        "void *memcpy(void *d, const void *s, unsigned long n) { return d; }",
        "struct s { char a[40]; }; void copy(struct s *d, struct s *s) { *d = *s; }",
    );
    core.function("copy").has(&["call @memcpy#2("]);
    core.has(&["function @memcpy#2(%: ptr, %: ptr, %: i64)\n"]);
}

#[test]
fn files_that_do_not_link_are_refused() {
    let sandbox = Sandbox::new();
    compile(&sandbox, "a", "int f(void) { return 1; }", &LTO);
    compile(&sandbox, "b", "int f(void) { return 2; }", &LTO);
    compile(
        &sandbox,
        "c",
        "int g;",
        &["-g", "-flto", "--target=powerpc-linux-gnu"],
    );
    expect_refusal(
        &sandbox,
        &["a.o", "b.o"],
        &["b.o: it defines `f`, and so does a.o"],
    );
    expect_refusal(
        &sandbox,
        &["a.o", "c.o"],
        &["c.o: it is for `powerpc", "a.o is for"],
    );
}

#[test]
fn takes_the_objects_and_archives_of_an_lto_build() {
    let sandbox = Sandbox::new();
    compile(
        &sandbox,
        "main",
        "int f(void), g(void); int main(void) { return f() + g(); }",
        &LTO,
    );
    compile(&sandbox, "other", "int main(void) { return 9; }", &LTO);
    compile(
        &sandbox,
        "thin",
        "int f(void) { return 1; }",
        &["-g", "-flto=thin"],
    );
    compile(
        &sandbox,
        "fat",
        "int g(void) { return 2; }",
        &["-g", "-flto", "-ffat-lto-objects"],
    );
    for (mode, archive) in [("rcS", "whole.a"), ("rcST", "thin.a")] {
        sandbox.tool("ar", &[mode, archive, "other.o", "thin.o", "fat.o"]);
        Core::of(&sandbox, &["main.o", archive])
            .has(&["return 1", "return 2"])
            .lacks("return 9");
        assert!(
            sandbox
                .run(&["main.o", archive])
                .stderr
                .contains("(other.o) is left out")
        );
    }
}

/// Makes `lib.a` of one member for each source, in this order.
fn archive(sandbox: &Sandbox, sources: &[&str]) {
    for (index, source) in sources.iter().enumerate() {
        compile(sandbox, &format!("m{index}"), source, &LTO);
        sandbox.tool("ar", &["rcS", "lib.a", &format!("m{index}.o")]);
    }
}

#[test]
fn a_weak_definition_pulls_no_member_in() {
    let sandbox = Sandbox::new();
    archive(
        &sandbox,
        &[&fs::read_to_string(source("weak_lib.c")).unwrap()],
    );
    let main = source("weak_main.c").display().to_string();
    sandbox
        .run(&[&main, "lib.a", "--", "-DBAD"])
        .expect_status(1);
    sandbox.run(&[&main, "lib.a"]).expect_status(0);
    sandbox
        .run(&[&main, "m0.o", "--", "-DBAD"])
        .expect_status(0);
}

#[test]
fn takes_the_members_that_a_linker_takes() {
    let sandbox = Sandbox::new();
    archive(
        &sandbox,
        &[
            "int late(void) { return 1; }",
            "int late(void); int first(void) { return late(); } int hook(void) { return 2; }",
            "__attribute__((weak)) int twice(void) { return 3; }",
            "int twice(void) { return 4; }",
            "int optional(void) { return 5; }",
            "__attribute__((constructor)) void unused(void) {}",
        ],
    );
    sandbox.write(
        "main.c",
        "int first(void), twice(void); __attribute__((weak)) int optional(void);
         __attribute__((weak)) int hook(void) { return 6; }
         int main(void) { return first() + twice() + hook() + (optional ? optional() : 0); }",
    );
    let core = Core::of(&sandbox, &["main.c", "lib.a"]);
    core.has(&["return 1", "return 2", "return 3"]);
    for absent in ["return 4", "return 5", "return 6", "@unused"] {
        core.lacks(absent);
    }
    Core::of(&sandbox, &["main.c", "lib.a", "--entry", "optional"]).has(&["return 5"]);
    // With no `main` it is a library, whose users may need any member.
    Core::of(&sandbox, &["lib.a"]).has(&["return 1", "return 5", "@unused"]);
}
