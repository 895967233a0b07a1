//! The roots that outside code calls. Solving one may hand out another function, so the call graph is swept until no
//! new root turns up.

use fixedbitset::FixedBitSet;

use super::plan::Plans;
use super::results::Results;
use super::schedule::{Progress, Schedule};
use crate::domain::memory::ParameterId;
use crate::ir::FunctionId;
use crate::limits;
use crate::obligation::{Capacity, Supply};

pub fn solve_all_roots(plans: &Plans, is_library: bool, progress: Progress) -> Results {
    let (program, mut results) = (plans.world.program, Results::default());
    let mut main = plans.entries.first().copied().filter(|_| !is_library);
    for entry in plans.entries.iter().filter(|_| is_library) {
        add_outside_call(plans, &mut results, *entry, true);
    }
    // A library's user may call whatever function it is handed.
    results.dependencies.calls_escaped = is_library;
    for function in program.constructors.iter().chain(&program.destructors) {
        add_outside_call(plans, &mut results, *function, false);
    }
    let schedule = Schedule::new(plans, progress);
    let mut added = FixedBitSet::with_capacity(program.functions.len());
    for sweep in 0.. {
        for function in called_from_outside(plans, &results, is_library) {
            if !added.put(function.index()) {
                add_outside_call(plans, &mut results, function, false);
            }
        }
        let for_any_caller = std::mem::take(&mut results.dependencies.for_any_caller);
        if !schedule.sweep(
            main.take(),
            &for_any_caller,
            sweep < limits::SWEEPS_WITH_STATES,
            &mut results,
        ) {
            break;
        }
        results.dependencies.deduplicate();
    }
    results.check_preconditions();
    results
}

/// The functions that may be called by code, or through pointers, that the analysis does not follow.
fn called_from_outside(plans: &Plans, results: &Results, is_library: bool) -> Vec<FunctionId> {
    let (summaries, points_to, found) = (
        plans.summaries,
        plans.world.points_to,
        &results.dependencies,
    );
    // In a large program they would turn up in the end, and all that they call would be solved again.
    let calls_unknown_pointer = found.calls_unknown_pointer || !plans.is_small();
    let hands_out_unseen = found.calls_escaped
        && found
            .escaped_functions
            .iter()
            .any(|id| points_to.is_unseen(*id));
    let runs_unknown_code = found.runs_unknown_code || hands_out_unseen || !plans.is_small();
    let is_called = |id: &FunctionId| {
        (calls_unknown_pointer && summaries.is_address_taken(*id))
            || (runs_unknown_code && !is_library && points_to.is_for_outside(*id))
    };
    let mut functions: Vec<FunctionId> = plans
        .world
        .program
        .function_ids()
        .filter(is_called)
        .collect();
    if found.calls_escaped {
        functions.extend(
            found
                .escaped_functions
                .iter()
                .copied()
                .chain(summaries.functions_in_exposed_tables()),
        );
    }
    functions.retain(|id| points_to.is_open(*id));
    functions.extend(points_to.hooks());
    // What a function with a failed analysis calls is not known.
    functions.extend(
        results
            .failures
            .iter()
            .flat_map(|failure| points_to.callees(failure.0)),
    );
    functions
}

/// An entry point's pointers are taken to point to one object of their declared type. No other unseen call supplies anything.
fn add_outside_call(plans: &Plans, results: &mut Results, function: FunctionId, is_entry: bool) {
    results.dependencies.for_any_caller.push(function);
    for (parameter, declared) in (0..).zip(&plans.world.program.function(function).parameters) {
        let bytes = declared
            .pointee_bytes(plans.world.program)
            .filter(|_| is_entry)
            .unwrap_or(0)
            .into();
        results.dependencies.supplies.push((
            ParameterId {
                function,
                parameter,
            },
            Supply::Capacity(Capacity {
                bytes,
                is_lasting: false,
            }),
        ));
    }
}
