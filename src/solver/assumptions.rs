//! What the verdicts of a run rest on. `docs/soundness.md` explains each.

use super::Assumption;
use super::ledger::Ledger;
use super::plan::Plans;
use crate::flow::effects::Callee;

const NO_EARLIER_FAULT: Assumption = Assumption {
    id: "no-earlier-fault",
    text: "An access outside a buffer changes nothing outside it, nor does the use of a pointer that was never set, and an access through a null pointer ends the execution.",
};
const AS_COMPILED: Assumption = Assumption {
    id: "as-compiled",
    text: "The program runs as its bitcode says: integers wrap, and a pointer stays with the buffer that it was derived from.",
};
const ADDRESS_SPACE: Assumption = Assumption {
    id: "address-space",
    text: "No buffer is larger than the address space, the stack does not run out, and addresses do not wrap when they are compared.",
};
const LIBRARY_MODELS: Assumption = Assumption {
    id: "library-models",
    text: "Library functions do what their models say. A stream's buffer is alive when `main` returns, and a `putenv` string whenever the library reads it in passing. Only modelled functions give the library memory to keep, and the program stores nothing in `envp`.",
};
const PROGRAM_START: Assumption = Assumption {
    id: "program-start",
    text: "`main` starts once from outside, with at least one argument, and `argv` is as Linux lays it out.",
};
const ENTRY_POINTERS: Assumption = Assumption {
    id: "entry-pointers",
    text: "A pointer that an entry point is given is null, or points to at least one live object of its declared type.",
};
const UNKNOWN_CODE: Assumption = Assumption {
    id: "unknown-code",
    text: "Code outside the program touches only what it is given or what is exported, and calls only functions that it is given or that the program exports and does not use.",
};
const CONCURRENCY: Assumption = Assumption {
    id: "concurrency",
    text: "Memory changes between two statements only if it is volatile or atomic, or if a thread or signal handler that the program starts with a modelled function can write it. Nothing frees a buffer while another thread uses it.",
};

pub fn used(plans: &Plans, ledger: &Ledger, is_library: bool) -> Vec<Assumption> {
    let has_models = plans
        .world
        .program
        .function_ids()
        .any(|id| matches!(plans.summaries.callee(id), Callee::Model(..)));
    let all = [
        (NO_EARLIER_FAULT, true),
        (AS_COMPILED, true),
        (ADDRESS_SPACE, true),
        (CONCURRENCY, true),
        (LIBRARY_MODELS, has_models),
        (PROGRAM_START, !is_library),
        (ENTRY_POINTERS, is_library),
        (
            UNKNOWN_CODE,
            ledger.debts.runs_unknown_code || ledger.debts.calls_leaked,
        ),
    ];
    all.into_iter()
        .filter_map(|(assumption, is_used)| is_used.then_some(assumption))
        .collect()
}
