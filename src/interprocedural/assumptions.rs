//! What the verdicts of a run rest on. `docs/soundness.md` explains each.

use super::plan::Plans;
use super::record::Dependencies;
use crate::prepass::effects::Callee;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assumption {
    /// Its name on the soundness page.
    pub id: &'static str,
    pub text: &'static str,
}

/// For the claim on bounds alone.
pub const WELL_BEHAVED_CALLER: Assumption = Assumption {
    id: "well-behaved-caller",
    text: "For `bounds` alone: the library's caller does not forge or overwrite the library's own objects, keeps `counted_by` and `sized_by` on the members that it alone sets, and its allocators return what was asked for and do nothing else.",
};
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
    text: "Library functions do what their models say. A stream's buffer is alive when `main` returns, a `putenv` string whenever the library reads it in passing, and an argument until `getopt` is done with it. A private mapping does not follow later changes to its file. Only modelled functions give the library memory to keep, and the program stores nothing in `envp`.",
};
const PROGRAM_START: Assumption = Assumption {
    id: "program-start",
    text: "`main` starts once from outside, with at least one argument, and `argv` is as Linux lays it out.",
};
const ENTRY_POINTERS: Assumption = Assumption {
    id: "entry-pointers",
    text: "A pointer that an entry point is given is null, or points to at least one live object of its declared type, or as many as `[static N]` says.",
};
const UNKNOWN_CODE: Assumption = Assumption {
    id: "unknown-code",
    text: "Code outside the program touches only what it is given or what is exported, and calls only functions that it is given or that the program exports and does not use. A function that glibc defines reaches the program's own globals only through what it is given, model or not.",
};
const CONCURRENCY: Assumption = Assumption {
    id: "concurrency",
    text: "Memory changes between two statements only if it is volatile or atomic, or if a thread, signal handler or callback that the program hands to the C library or a modelled function can write or free it. None of those writes an argument or an environment string that the program holds.",
};
const DECLARATIONS: Assumption = Assumption {
    id: "declarations",
    text: "A function with `alloc_size` and no body returns null or that many bytes, and a fixed address holds the registers that the program declares there.",
};

pub fn used(plans: &Plans, found: &Dependencies, is_library: bool) -> Vec<Assumption> {
    let has_models = plans
        .world
        .program
        .function_ids()
        .any(|id| matches!(plans.summaries.callee(id), Callee::Model(..)));
    let program = plans.world.program;
    let trusts_declarations = program.globals.iter().any(|global| global.is_device)
        || (found.unmodelled.iter()).any(|id| !program.function(*id).allocation_size.is_empty());
    let all = [
        (NO_EARLIER_FAULT, true),
        (AS_COMPILED, true),
        (ADDRESS_SPACE, true),
        (CONCURRENCY, true),
        (LIBRARY_MODELS, has_models),
        (DECLARATIONS, trusts_declarations),
        (PROGRAM_START, !is_library),
        (ENTRY_POINTERS, is_library),
        (UNKNOWN_CODE, found.runs_unknown_code || found.calls_escaped),
    ];
    all.into_iter()
        .filter_map(|(assumption, is_used)| is_used.then_some(assumption))
        .collect()
}
