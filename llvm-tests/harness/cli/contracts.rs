//! `--emit contracts`, and the items `contract`, `invariant` and `hook`, on the example of `docs/bounds.md`.

use serde_json::Value;

use super::{CORRECT, assert_refused, run, with_files};
use crate::run::Sandbox;

const PAGE: &str = include_str!("../../../docs/bounds.md");
const JOURNAL: &str = include_str!("../../../docs/examples/journal.c");
const HOOKS: &str = include_str!("../../../docs/examples/hooks.models");

const HOOK: &str = "hook allocate = malloc";
const CONTRACT: &str = "contract journal_add(text, length) { bytes(text) >= length }";
const INVARIANT: &str = "invariant sink { bytes(out) >= room }";

/// A sandbox with `a.c`, and these items in `a.models`.
fn with_items(source: &str, items: &[&str]) -> Sandbox {
    let models = format!("models 1\n{}\n", items.join("\n"));
    with_files(&[("a.c", source), ("a.models", models.as_str())])
}

fn report(source: &str, items: &[&str]) -> Value {
    with_items(source, items).report(&["a.c", "--models", "a.models", "--show", "open"])
}

fn has_obligation(report: &Value, text: &str) -> bool {
    let mut obligations = report["obligations"].as_array().into_iter().flatten();
    obligations.any(|own| own["message"].as_str().unwrap().contains(text))
}

#[test]
fn emitted_contracts_close_the_obligations_of_the_caller() {
    let sandbox = with_items(JOURNAL, &[HOOK]);
    let command = "a.c --models a.models --fail-on open";
    run(&sandbox, command).expect_status(1);
    let emitted = run(&sandbox, "a.c --models a.models --emit contracts").expect_status(0);
    sandbox.write("b.models", &emitted.stdout);
    let command = format!("{command} --models b.models --format json");
    let closed = run(&sandbox, &command).expect_status(0).json();
    let bounds = &closed["summary"]["bounds"];
    assert_eq!(closed["summary"]["open"], 0);
    assert_eq!(bounds["proved"], bounds["reachable"]);
}

#[test]
fn a_program_that_needs_nothing_emits_a_file_with_no_items() {
    let sandbox = with_files(&[("a.c", CORRECT)]);
    let emitted = run(&sandbox, "a.c --emit contracts").expect_status(0);
    assert!(emitted.stdout.ends_with("\nmodels 1\n"), "{emitted:#?}");
    sandbox.write("a.models", &emitted.stdout);
    run(&sandbox, "a.c --models a.models").expect_status(0);
}

#[test]
fn each_item_closes_its_own_obligation() {
    let all = [HOOK, CONTRACT, INVARIANT];
    assert_eq!(report(JOURNAL, &all)["summary"]["open"], 0);
    for (item, text) in [
        (HOOK, "`note` must point to a whole `struct note`"),
        (CONTRACT, "must pass `length` bytes in `text`"),
        (INVARIANT, "must leave `room` bytes in `out`"),
    ] {
        let others = Vec::from_iter(all.into_iter().filter(|own| *own != item));
        assert!(has_obligation(&report(JOURNAL, &others), text), "{item}");
    }
}

#[test]
fn items_change_no_verdict() {
    let without = report(JOURNAL, &[]);
    let with = report(JOURNAL, &[HOOK, CONTRACT, INVARIANT]);
    assert_ne!(with["summary"]["unproven"], 0);
    for verdict in ["safe", "unproven"] {
        assert_eq!(with["summary"][verdict], without["summary"][verdict]);
    }
}

#[test]
fn a_clause_that_is_too_weak_closes_nothing() {
    let weak = "contract journal_add(text, length) { bytes(text) >= length - 1 }";
    let found = report(JOURNAL, &[HOOK, weak, INVARIANT]);
    assert!(has_obligation(&found, "must pass `length` bytes in `text`"));
}

#[test]
fn the_librarys_own_stores_are_held_to_an_invariant() {
    let slipped = JOURNAL.replace("sink->room -= length;", "");
    let found = report(&slipped, &[HOOK, CONTRACT, INVARIANT]);
    let text = "`bytes(out) >= room` must hold here";
    assert!(has_obligation(&found, text), "{found}");
}

#[test]
fn a_hook_can_be_a_member() {
    let source = "struct heap { void *(*take)(unsigned long); };\n\
        struct pair { long first, second; };\n\
        static struct pair *pair;\n\
        void start(struct heap *heap) { pair = heap->take(sizeof *pair); }\n\
        void reset(void) { if (pair) pair->second = 0; }\n";
    assert!(has_obligation(&report(source, &[]), "whole `struct pair`"));
    let found = report(source, &["hook heap.take = malloc"]);
    assert_eq!(found["summary"]["open"], 0);
}

#[test]
fn an_empty_invariant_accepts_the_declared_types() {
    let source = "struct link { struct link *next; int value; };\n\
        int second(struct link *link) { return link->next->value; }\n";
    let text = "each pointer to a struct in `struct link`";
    assert!(has_obligation(&report(source, &[]), text));
    assert_eq!(report(source, &["invariant link {}"])["summary"]["open"], 0);
}

#[test]
fn a_clause_that_does_not_fit_the_program_is_refused() {
    let (function, record) = ("contract of `journal_add`", "invariant of `sink`");
    for (head, clause, item) in [
        ("contract journal_add(a, b)", "bytes(b) >= 1", function),
        ("contract journal_add(a, b, c)", "c >= 1", function),
        ("invariant sink", "size >= 1", record),
        ("invariant sink", "bytes(room) >= 1", record),
    ] {
        let sandbox = with_items(JOURNAL, &[format!("{head} {{ {clause} }}").as_str()]);
        let cause = format!("`{clause}` in the {item} does not fit the program");
        assert_refused(run(&sandbox, "a.c --models a.models"), &cause);
    }
}

#[test]
fn items_for_what_the_program_lacks_are_ignored() {
    let items = [
        "contract absent(a) { a > 0 }",
        "invariant absent { a > 0 }",
        "hook absent = malloc",
    ];
    let without = report(JOURNAL, &[]);
    assert_eq!(report(JOURNAL, &items)["summary"], without["summary"]);
}

#[test]
fn the_manual_shows_real_output() {
    let sandbox = with_files(&[("journal.c", JOURNAL), ("hooks.models", HOOKS)]);
    assert!(PAGE.contains(HOOKS));
    let commands = Vec::from_iter(
        PAGE.lines()
            .filter_map(|own| own.strip_prefix("bofa-llvm ")),
    );
    assert_eq!(commands.len(), 4);
    for command in commands {
        if let Some((command, file)) = command.split_once(" > ") {
            let output = run(&sandbox, command).expect_status(0).stdout;
            assert!(PAGE.contains(output.as_str()), "{output}");
            sandbox.write(file, output);
        } else {
            let output = run(&sandbox, command).expect_status(0).stdout;
            assert!(output.contains("\nopen: "), "{output}");
            let starts = ["journal.c:", "in bounds: ", "open: "];
            for line in output.lines() {
                let is_shown = starts.into_iter().any(|start| line.starts_with(start));
                assert!(!is_shown || PAGE.contains(line), "{line}");
            }
        }
    }
}
