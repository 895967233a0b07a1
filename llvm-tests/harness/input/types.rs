//! The table of types: what the front end puts in it, and how the linker merges it.

use std::collections::{HashMap, HashSet};

use regex_lite::{Captures, Regex};

use super::{Core, compile, expect_refusal};
use crate::run::Sandbox;

/// The types that `--emit core` prints, with each reference spelled out.
/// A struct or union is referred to by its heading, with a `'` for each earlier one that has the same.
struct Table {
    records: Vec<String>,
    declared: Vec<String>,
}

impl Table {
    fn of(core: &Core) -> Self {
        let lines = |start| {
            core.0
                .lines()
                .filter_map(move |line| line.strip_prefix(start))
        };
        let (mut spellings, mut records) = (HashMap::new(), Vec::new());
        let (mut headings, mut seen) = (Vec::new(), HashSet::new());
        for (id, text) in lines("type ").map(|line| line.split_once(" = ").unwrap()) {
            assert!(seen.insert(text), "`{text}` is twice in\n{}", core.0);
            if !text.starts_with("struct") && !text.starts_with("union") {
                spellings.insert(id, text.to_owned());
                continue;
            }
            let heading = text.split(" (").next().unwrap();
            let earlier = headings.iter().filter(|own| **own == heading).count();
            let name = format!("{heading}{}", "'".repeat(earlier));
            records.push(text.replacen(heading, &name, 1));
            spellings.insert(id, name);
            headings.push(heading);
        }
        let reference = Regex::new(r"!\d+").unwrap();
        let spell = |text: &str| {
            let mut text = text.to_owned();
            while reference.is_match(&text) {
                let spelling = |id: &Captures| &spellings[&id[0]];
                text = reference.replace_all(&text, spelling).into_owned();
            }
            text
        };
        Self {
            records: records.iter().map(|text| spell(text)).collect(),
            declared: lines("declared ").map(spell).collect(),
        }
    }

    fn of_sources(sources: &[&str]) -> Self {
        Self::of(&linked(sources))
    }

    /// These must be all its structs and unions.
    #[track_caller]
    fn has_records(&self, expected: &[&str]) -> &Self {
        let (mut found, mut expected) = (self.records.clone(), expected.to_vec());
        found.sort();
        expected.sort();
        assert_eq!(found, expected);
        self
    }

    #[track_caller]
    fn declares(&self, expected: &[&str]) -> &Self {
        for line in expected {
            let is_there = self.declared.iter().any(|own| own == line);
            assert!(is_there, "no `{line}` in {:#?}", self.declared);
        }
        self
    }
}

fn linked(sources: &[&str]) -> Core {
    let sandbox = Sandbox::new();
    let files = ["a.c", "b.c", "c.c"];
    for (file, source) in files.iter().zip(sources) {
        sandbox.write(file, source);
    }
    Core::of(&sandbox, &files[..sources.len()])
}

#[test]
fn scalars_keep_their_size_and_sign_behind_typedefs() {
    let source = "#include <stddef.h>
        typedef size_t length; typedef const char text; typedef volatile short port;
        char c; signed char sc; unsigned char uc; _Bool b; unsigned long ul; length n; port p;
        enum { BELOW = -1 } e; float f; double d; _Complex double z; text *s; char *const fixed = 0;
        void *any; int matrix[2][3]; int (*print)(text *, ...); void (*hook)(void);";
    Table::of_sources(&[source]).declares(&[
        "@c: s8 char",
        "@sc: s8 byte",
        "@uc: u8 byte",
        "@b: u8",
        "@ul: u64",
        "@n: u64 size",
        "@p: s16",
        "@e: s32",
        "@f: f32",
        "@d: f64",
        "@z: unknown (16 bytes)",
        "@s: *const s8 char",
        "@fixed: *s8 char",
        "@any: *void",
        "@hook: *() -> void",
        "@matrix: [2][3]s32",
        "@print: *(*const s8 char, ...) -> s32",
    ]);
    Table::of(&Core::of_source("char c;", &["-funsigned-char"])).declares(&["@c: u8 char"]);
}

#[test]
fn parameters_results_locals_and_members_have_their_declared_types() {
    let source = "struct big { long all[4]; unsigned *last; }; struct result { int code; };
        struct result *f(struct big copy, short n) {
            char name[8]; unsigned *cursor = copy.last; name[n] = *cursor; return 0;
        }";
    Table::of_sources(&[source])
        .declares(&[
            "@f: (struct big, s16) -> *struct result",
            "%copy in @f: *struct big",
            "%n in @f: s16",
            "%name in @f: [8]s8 char",
            "%cursor in @f: *u32",
            "big.last: *u32",
        ])
        .has_records(&[
            "struct big (40 bytes) {0: all [4]s64, 32: last *u32}",
            "struct result (4 bytes) {0: code s32}",
        ]);
}

#[test]
fn recursive_structs_of_two_modules_are_one_entry() {
    let header = "struct node { struct node *next; struct list *owner; };
        struct list { struct node *head; void (*drop)(struct list *); };";
    let first = format!("{header} struct node a; void *f(struct node *p) {{ return p->next; }}");
    let second = format!("{header} int i; struct list b;");
    Table::of_sources(&[&first, &second])
        .has_records(&[
            "struct node (16 bytes) {0: next *struct node, 8: owner *struct list}",
            "struct list (16 bytes) {0: head *struct node, 8: drop *(*struct list) -> void}",
        ])
        .declares(&["@a: struct node", "@b: struct list", "@i: s32"]);
}

#[test]
fn anonymous_records_bit_fields_and_flexible_arrays_keep_their_layout() {
    let source = "typedef struct { int x; } point; typedef struct { int x; } other;
        struct packet { unsigned kind : 3, flags : 9; union { point at; struct { char tag; }; }; other rest[]; } *p;";
    Table::of_sources(&[source]).has_records(&[
        "struct packet (8 bytes) {0: kind u32 (3 bits from bit 0), 0: flags u32 (9 bits from bit 3), \
         4: ? union, 8: rest []struct typedef other}",
        "union (4 bytes) {0: at struct typedef point, 0: ? struct}",
        "struct (1 bytes) {0: tag s8 char}",
        "struct typedef point (4 bytes) {0: x s32}",
        "struct typedef other (4 bytes) {0: x s32}",
    ]);
}

#[test]
fn structs_of_one_tag_stay_apart_however_deep_they_differ() {
    let outer = "struct outer { struct inner **link; }";
    let first = format!("struct inner {{ int x; }}; {outer} a;");
    let second = format!("struct inner {{ float x; }}; {outer} b;");
    Table::of_sources(&[&first, &second, "struct outer *c;"])
        .has_records(&[
            "struct inner (4 bytes) {0: x s32}",
            "struct inner' (4 bytes) {0: x f32}",
            "struct outer (8 bytes) {0: link **struct inner}",
            "struct outer' (8 bytes) {0: link **struct inner'}",
            "struct outer''",
        ])
        .declares(&[
            "@a: struct outer",
            "@b: struct outer'",
            "@c: *struct outer''",
        ]);
}

#[test]
fn a_declared_struct_resolves_to_its_one_definition() {
    let handle = "struct handle { struct state *state; }";
    let first = format!("{handle} a;");
    let second = format!("struct state {{ struct handle *back; }}; {handle} b;");
    Table::of_sources(&[&first, &second, "struct handle *c;"])
        .has_records(&[
            "struct handle (8 bytes) {0: state *struct state}",
            "struct state (8 bytes) {0: back *struct handle}",
        ])
        .declares(&["@c: *struct handle"]);
}

#[test]
fn a_typedef_or_a_union_of_its_name_does_not_complete_a_struct() {
    let others = "typedef struct { int x; } item; item b; union item { int y; } c;";
    Table::of_sources(&["struct item *a;", others])
        .has_records(&[
            "struct item",
            "struct typedef item (4 bytes) {0: x s32}",
            "union item (4 bytes) {0: y s32}",
        ])
        .declares(&["@a: *struct item"]);
}

#[test]
fn a_parameter_has_no_size_that_its_own_file_does_not_know() {
    linked(&[
        "struct state; void opaque(struct state *p) {}",
        "struct state { long x; }; void known(struct state *p) {}",
    ])
    .has(&["@opaque(%p: ptr)", "@known(%p: ptr to 8 bytes)"]);
}

#[test]
fn without_debug_information_an_array_still_tells_its_struct() {
    let sandbox = Sandbox::new();
    let header = "struct cell { int x; }; struct grid { int n; struct cell cells[4]; };";
    let source = format!("{header} void *f(struct grid *g) {{ return &g->cells; }}");
    compile(&sandbox, "bare", &source, &["-emit-llvm"]);
    Table::of(&Core::of(&sandbox, &["bare.o"]))
        .has_records(&["struct cell (4 bytes)"])
        .declares(&["grid.?: []struct cell"]);

    sandbox.write("a.c", "struct cell { int x; } one;");
    Table::of(&Core::of(&sandbox, &["bare.o", "a.c"]))
        .has_records(&["struct cell (4 bytes) {0: x s32}"]);
}

#[test]
fn line_tables_alone_declare_no_types() {
    let sandbox = Sandbox::new();
    let flags = ["-emit-llvm", "-gline-tables-only"];
    compile(&sandbox, "a", "int f(int x) { return x; }", &flags);
    Core::of(&sandbox, &["a.o"]).lacks("declared");
}

#[test]
fn a_table_that_no_c_program_has_is_refused() {
    let module = |member: &str| {
        format!(
            "@g = global i32 0, !dbg !1
            !llvm.module.flags = !{{!0}}
            !llvm.dbg.cu = !{{!3}}
            !0 = !{{i32 2, !\"Debug Info Version\", i32 3}}
            !1 = !DIGlobalVariableExpression(var: !2, expr: !DIExpression())
            !2 = distinct !DIGlobalVariable(name: \"g\", type: !5, isDefinition: true)
            !3 = distinct !DICompileUnit(language: DW_LANG_C11, file: !4)
            !4 = !DIFile(filename: \"a.c\", directory: \".\")
            !5 = distinct !DICompositeType(tag: DW_TAG_structure_type, name: \"s\", size: 32, elements: !{{!6}})
            !6 = !DIDerivedType(tag: DW_TAG_member, name: \"m\", size: 32, {member})
            !7 = !DIBasicType(name: \"int\", size: 32, encoding: DW_ATE_signed)"
        )
    };
    let sandbox = Sandbox::new();
    sandbox.write("good.ll", module("baseType: !7"));
    Table::of(&Core::of(&sandbox, &["good.ll"])).has_records(&["struct s (4 bytes) {0: m s32}"]);
    for (member, cause) in [
        ("baseType: !5", "a type lies inside itself"),
        ("baseType: !7, offset: 8", "a field lies outside its struct"),
    ] {
        sandbox.write("bad.ll", module(member));
        expect_refusal(&sandbox, &["bad.ll"], &["bad.ll", cause]);
    }
}
