//! The built-in models against the real glibc: a model must cover whatever a real call does.
//!
//! It needs the crate's private parts, so it is compiled with the unit tests.

mod memory;
mod search;
mod trace;

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::LazyLock;

use crate::models::{Models, Primitive, Step};
use search::{Goal, has_path};
use trace::{End, Trace};

static TRACES: LazyLock<Vec<Trace>> = LazyLock::new(trace::record);

/// The functions that no case calls although their models claim something, and why.
const NOT_CALLED: [(&str, &str); 6] = [
    (
        "llvm.memcpy llvm.memmove llvm.memset",
        "intrinsics, which share the models of their functions",
    ),
    (
        "sigsetjmp",
        "in glibc a macro for `__sigsetjmp`, whose model it shares",
    ),
    (
        "syslog vsyslog __syslog_chk __vsyslog_chk",
        "they would write to the system's log",
    ),
    (
        "__errno",
        "newlib's name for `__errno_location`, whose model it shares",
    ),
    (
        "daemon",
        "the process that returns is one that the probe cannot wait for",
    ),
    (
        "__ctype_b_loc __ctype_tolower_loc __ctype_toupper_loc",
        "their tables lie inside glibc's locale data, where no call shows a bound",
    ),
];

/// Their cases run only on a glibc that has them.
fn is_recent(function: &str) -> bool {
    ["__isoc23_", "lcpy", "lcat", "memset_explicit"]
        .iter()
        .any(|part| function.contains(part))
}

fn covers(models: &Models, trace: &Trace) -> bool {
    let model = models.get(&trace.function).expect(&trace.function);
    let reaches = |goal| has_path(model, trace, goal);
    match trace.end {
        End::Absent => is_recent(&trace.function),
        End::Faulted => reaches(Goal::Fault),
        End::Exited => reaches(Goal::Exit),
        End::Returned => {
            let mut callbacks = trace.callbacks.iter().copied().map(Goal::Callback);
            reaches(Goal::Explain) && callbacks.all(reaches)
        }
    }
}

#[test]
fn the_models_cover_every_real_call() {
    let models = Models::builtin();
    let uncovered = TRACES.iter().filter(|trace| !covers(&models, trace));
    let failures: Vec<_> = uncovered.map(Trace::to_string).collect();
    let ended = |end| TRACES.iter().filter(|trace| trace.end == end).count();
    for end in [End::Returned, End::Faulted, End::Exited, End::Absent] {
        println!("{end:?}: {} calls", ended(end));
    }
    assert!(
        failures.is_empty(),
        "no path of the model fits these calls:\n{}",
        failures.join("\n")
    );
}

#[test]
fn wrong_models_are_caught() {
    let wrong = [
        "strcpy(t: pointer, s: pointer) { write(t, length(s), text); return t }",
        "strncpy(t: pointer, s: pointer, n: unsigned) { write(t, length(s, n), text); return t }",
        "strlen(s: pointer) { return unknown(0, 100) }",
        "memcmp(a: pointer, b: pointer, n: unsigned) { read(a, n) }",
        "strdup(s: pointer) = heap_string(length(s))",
        "malloc(n: unsigned) = malloc(n + 1)",
        "free(p) {}",
        "read(d, t: pointer, n: unsigned) { got = input(0, n); write(t, got, input); return got }",
        "recv(d, t: pointer, n: unsigned) = read(d, t, n)",
        "swprintf(t: pointer, n: unsigned, f: pointer, ...) = wide snprintf(t, n, f, ...)",
        "isdigit(c: signed) = within(c, 48, 56)",
        "fopen(p: pointer, m: pointer) { length(p); length(m) }",
        "readv(d, v: pointer, n: signed) = readv(d, v, min(n, 1))",
        "fgetc(stream) { return input(-1, 127) }",
        "error(status, number, f: pointer, ...) = errx(0, f, ...)",
        "qsort(b: pointer, n: unsigned, s: unsigned, f: pointer) { permute(b, n, s); callback(f, b, b) }",
    ];
    for text in wrong {
        let (function, _) = text.split_once('(').unwrap();
        let mut models = Models::builtin();
        models
            .add(
                Path::new(function),
                format!("models 1 fn {text}").as_bytes(),
            )
            .unwrap();
        let mut traces = TRACES.iter().filter(|trace| trace.function == function);
        assert!(traces.any(|trace| !covers(&models, trace)), "{text}");
    }
}

/// Whether a real call could contradict it. The others only make the analysis forget, or bear on later calls.
fn claims_something(step: &Step) -> bool {
    !matches!(
        step.as_primitive(),
        Some(
            Primitive::AllowNull
                | Primitive::SetsErrno
                | Primitive::Escape { .. }
                | Primitive::Concurrent { .. }
                | Primitive::Clobber
                | Primitive::Custody(_)
        )
    )
}

#[test]
fn every_model_has_a_case_or_a_reason() {
    let table = super::table();
    // A case that only ever faults has tested nothing but a bad argument.
    let finished = TRACES.iter().filter(|trace| trace.end != End::Faulted);
    let called: BTreeSet<_> = finished.map(|trace| &*trace.function).collect();
    let lacks_a_case = |name: &&str| {
        !called.contains(name)
            && table
                .model(name)
                .unwrap()
                .steps
                .iter()
                .any(claims_something)
    };
    let lacking: BTreeSet<_> = table.functions().filter(lacks_a_case).collect();
    let excused = NOT_CALLED
        .iter()
        .flat_map(|(names, _)| names.split(' '))
        .collect();
    let wrong: Vec<_> = lacking.symmetric_difference(&excused).collect();
    assert!(
        wrong.is_empty(),
        "each needs either a case or a reason in `NOT_CALLED`: {wrong:?}"
    );
}
