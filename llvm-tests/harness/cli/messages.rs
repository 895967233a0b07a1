//! The words of findings and warnings.

use super::*;

fn field(report: &Value, name: &str) -> Vec<String> {
    let findings = report["findings"].as_array().unwrap().iter();
    findings
        .map(|it| it[name].as_str().unwrap_or_default().into())
        .collect()
}

#[test]
fn an_access_is_quoted_as_it_was_written() {
    let written = [
        "local[i + 1]",
        "p->next->inner.name[i]",
        "p->matrix[i][2]",
        "global.text[p->count - 1]",
        "rows[i][0]",
        "v[-1]",
        "many[i].value",
        "p->hidden[i]",
        "(*list)->next->count",
        "local[i * 2 + 1]",
        "local[(i + 1) * 2]",
        "local[i - (p->count >> 1)]",
        "local[length(v) - 1]",
    ];
    let mut source = String::from(
        "struct inner { int value; char name[8]; } many[4];
        struct node { struct node *next; struct inner inner; int matrix[3][4]; char *text; int count;
                      struct { int hidden[2], after; }; } global;
        char **rows;
        int length(int *);\n",
    );
    for (number, lvalue) in written.iter().enumerate() {
        let parameters = "struct node *p, struct node **list, int i, int *v";
        source += &format!("void f{number}({parameters}) {{ int local[4]; {lvalue} = 1; }}\n");
    }
    source += "void cast(char *q) { *(int *)q = 1; }";
    let sandbox = with_files(&[("a.c", &source)]);
    let messages = field(
        &sandbox.report(&["a.c", "--show", "unproven", "--search", "0"]),
        "message",
    );
    let quoted = written.map(|it| format!("the write to `{}`", it));
    for words in quoted
        .iter()
        .map(|it| &**it)
        .chain(["the write through `q`"])
    {
        assert!(
            messages.iter().any(|it| it.contains(words)),
            "no {words} in {messages:#?}"
        );
    }
}

#[test]
fn faults_are_told_in_the_words_of_the_source() {
    let allocator = "static void *get(size_t n) { void *block = malloc(n); if (!block) abort(); return block; }";
    for (body, message, fix) in [
        (
            "char a[4]; a[4] = 0;",
            "the write to `a[4]` goes 1 byte past the end of `a`",
            "`a` needs 5 bytes",
        ),
        (
            "char a[4] = {0}; return a[4];",
            "the read of `a[4]` goes 1 byte past the end of `a`",
            "",
        ),
        (
            "char a[4]; scanf(\"%4s\", a);",
            "scanf may write",
            "`a` needs 5 bytes",
        ),
        (
            "struct { int x, y; } a[1], b = {0}; a[n > 0] = b;",
            "the assignment ",
            "`a` needs 16 bytes",
        ),
        (
            "char a[4], b[8] = {0}; memcpy(a, b, 8);",
            "memcpy writes 4 bytes",
            "`a` needs 8 bytes, or memcpy",
        ),
        (
            "char *name = get(4); name[4] = 0;",
            "past the end of the buffer that `name` points into",
            "the buffer that",
        ),
        (
            "char *name = malloc(4); if (name) name[4] = 0;",
            "past the end of `name`",
            "`name` needs",
        ),
        (
            "return \"abc\"[getchar() & 127];",
            "past the end of a literal",
            "",
        ),
        (
            "return v[0][strlen(v[0]) + 2];",
            "past the end of a command-line argument",
            "",
        ),
        (
            "char a[8]; strcpy(a, v[0]);",
            "strcpy may write",
            "strcpy can touch at most 8 bytes",
        ),
    ] {
        let headers = "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>";
        let source = format!("{headers}\n{allocator}\nint main(int n, char **v) {{ {body} }}");
        let report = with_files(&[("a.c", &source)]).report(&["a.c", "--search", "0"]);
        let (messages, fixes) = (field(&report, "message"), field(&report, "fix"));
        assert!(
            messages.len() == 1 && messages[0].contains(message),
            "{body}: {messages:?}"
        );
        assert!(!messages[0].contains("__"));
        assert!(
            fixes[0].starts_with(fix) && fixes[0].is_empty() == fix.is_empty(),
            "{body}: {fixes:?}"
        );
    }
}

#[test]
fn one_cause_is_one_finding() {
    let source = "#include <stdlib.h>
static int second(int *p) { return p[1]; }
int main(int n, char **v) {
    char a[4], b[4];
    if (n == 1) a[4] = 0;
    if (n == 2) a[5] = 0;
    if (n == 3) b[4] = 0;
    int *p = calloc(2, sizeof *p);
    if (!p) return 0;
    free(p);
    return n == 4 ? p[0] : second(p);
}
";
    let sandbox = with_files(&[("a.c", source)]);
    let text = run(&sandbox, "a.c").stdout;
    assert_eq!(text.matches(" --> ").count(), 3, "{text}");
    assert!(
        text.contains("a.c:6:22: definite overflow: the write to `a[5]`"),
        "{text}"
    );
    let report = sandbox.report(&["a.c"]);
    // The findings are on lines 2, 5, 6, 7 and 11.
    let first = field(&report, "fingerprint");
    assert_eq!(
        field(&report, "folded_under"),
        [&first[4], "", &first[1], "", ""]
    );
}

#[test]
fn an_exclusion_matches_the_file_that_a_finding_names() {
    let generated = format!("#line 1 \"grammar.y\"\n{FAULTY}");
    let sandbox = with_files(&[("parser.c", &generated), ("grammar.y", FAULTY)]);
    assert_eq!(places(&sandbox.report(&["parser.c"])), ["grammar.y:3"]);
    let outcome = run(
        &sandbox,
        "parser.c --exclude *.y --exclude vendor --include *.c --include src",
    );
    let warnings = [
        "warning: --include src matches no file",
        "warning: --exclude vendor matches no file",
        "warning: there is no memory access to check; see whether the flags and patterns leave any code",
    ];
    assert_eq!(
        Vec::from_iter(outcome.expect_status(0).stderr.lines()),
        warnings
    );
}

#[test]
fn a_file_that_is_left_out_comes_with_advice() {
    let sandbox = with_files(&[("a.c", "#include \"config.h\""), ("b.c", "int x = ;")]);
    write_database(&sandbox, &["a.c", "b.c", "parser.c"]);
    let errors = run(&sandbox, "-p .").expect_status(2).stderr;
    for (file, advice) in [
        ("a.c", "build first"),
        ("b.c", "--exclude"),
        ("parser.c", "build first"),
    ] {
        let is_it = |line: &str| line.contains(&format!("/{file}: ")) && line.contains(advice);
        assert!(errors.lines().any(is_it), "{errors}");
    }
}
