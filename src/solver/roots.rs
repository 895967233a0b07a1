//! The roots: the start of the program, and each function that some call has left to be analysed for
//! any caller. They are independent, so each wave of them runs in parallel and in any order.

use std::sync::atomic::{AtomicUsize, Ordering};

use fixedbitset::FixedBitSet;
use rayon::prelude::*;

use super::budget::Budget;
use super::contexts::Solver;
use super::ledger::Ledger;
use super::plan::{Plans, size};
use crate::check::{Room, Supply};
use crate::domain::memory::Promise;
use crate::flow;
use crate::ir::FunctionId;

pub fn solve(plans: &Plans, entries: &[FunctionId], is_library: bool, progress: &(dyn Fn(usize, usize) + Sync)) -> Ledger {
    let program = plans.world.program;
    let mut ledger = Ledger::default();
    let mut start = None;
    match (is_library, entries) {
        (false, [main]) => start = Some(*main),
        _ => entries.iter().for_each(|entry| owe_outside_call(plans, &mut ledger, *entry, true)),
    }
    // A library's user may call whatever function it is handed.
    ledger.debts.calls_leaked = is_library;
    for function in program.constructors.iter().chain(&program.destructors) {
        owe_outside_call(plans, &mut ledger, *function, false);
    }
    let (mut solved, mut opened) = (FixedBitSet::with_capacity(program.functions.len()), FixedBitSet::with_capacity(program.functions.len()));
    let (done, mut total) = (AtomicUsize::new(0), 0);
    loop {
        for function in called_from_outside(plans, &ledger, is_library).into_iter().filter(|id| !opened.put(id.index())) {
            owe_outside_call(plans, &mut ledger, function, false);
        }
        let owed = std::mem::take(&mut ledger.debts.summarised).into_iter().filter(|id| program.function(*id).is_defined() && !solved.put(id.index()));
        let mut wave: Vec<(FunctionId, bool)> = start.take().map(|main| (main, true)).into_iter().chain(owed.map(|id| (id, false))).collect();
        if wave.is_empty() {
            return ledger;
        }
        // The largest first, so that no thread is left with one at the end.
        wave.sort_unstable_by_key(|(id, is_start)| (std::cmp::Reverse(size(program.function(*id))), *id, *is_start));
        total += wave.len();
        let solve = |(index, (id, is_start)): (usize, (FunctionId, bool))| {
            let found = solve_root(plans, id, is_start, entries.binary_search(&id).is_ok());
            progress(done.fetch_add(1, Ordering::Relaxed) + 1, total);
            (index, found)
        };
        let mut found: Vec<(usize, Ledger)> = wave.into_iter().enumerate().par_bridge().map(solve).collect();
        found.sort_unstable_by_key(|entry| entry.0);
        found.into_iter().for_each(|entry| ledger.add(entry.1));
        ledger.debts.leaked.sort_unstable();
        ledger.debts.leaked.dedup();
    }
}

/// The functions that may be called by code, or through pointers, that the analysis does not follow.
fn called_from_outside(plans: &Plans, ledger: &Ledger, is_library: bool) -> Vec<FunctionId> {
    let (summaries, debts) = (plans.summaries, &ledger.debts);
    let is_called = |id: &FunctionId| (debts.calls_lost && summaries.is_address_taken(*id)) || (debts.runs_unknown_code && !is_library && summaries.is_for_outside(*id));
    let mut functions: Vec<FunctionId> = plans.world.program.function_ids().filter(is_called).collect();
    if debts.calls_leaked {
        functions.extend(debts.leaked.iter().copied().chain(summaries.functions_in_exposed_tables()));
    }
    // What a function with a failed analysis calls is not known.
    for (function, _) in &ledger.failures {
        functions.extend(summaries.called_by(*function));
    }
    functions
}

/// An entry point's pointers are taken to point to one object of their declared type. No other unseen call supplies anything.
fn owe_outside_call(plans: &Plans, ledger: &mut Ledger, function: FunctionId, is_entry: bool) {
    ledger.debts.summarised.push(function);
    for (parameter, declared) in (0..).zip(&plans.world.program.function(function).parameters) {
        let bytes = declared.pointee_bytes.filter(|_| is_entry).unwrap_or(0);
        ledger.debts.supplies.push((Promise { function, parameter }, Supply::Room(Room { bytes: bytes.into(), is_lasting: false })));
    }
}

fn solve_root(plans: &Plans, function: FunctionId, is_start: bool, is_entry: bool) -> Ledger {
    let scope = plans.scope(function);
    let entry = if is_start { flow::program_start(&scope) } else { flow::any_caller(&scope, is_entry) };
    let mut solver = Solver::new(plans, Budget::new(plans, function, is_start));
    let mut ledger = Ledger::default();
    if let Some(mut root) = solver.solve(function, entry, false) {
        for exit in &mut root.exits {
            exit.escape_all(plans.world);
            ledger.debts.leaked.extend(exit.leaked_functions());
        }
        ledger.add_root(&root);
    }
    ledger.debts.calls_lost |= !solver.failures.is_empty();
    ledger.debts.tidy();
    ledger.needs.sort_unstable();
    ledger.needs.dedup();
    Ledger { costs: solver.costs, failures: solver.failures, ..ledger }
}
