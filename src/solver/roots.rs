//! The roots: the start of the program, and each function that some call has left to be analysed for
//! any caller. They are independent, so they run in parallel and in any order.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use fixedbitset::FixedBitSet;

use super::budget::Budget;
use super::contexts::Solver;
use super::ledger::Ledger;
use super::plan::{Plans, size};
use crate::check::{Room, Supply};
use crate::domain::memory::Promise;
use crate::flow;
use crate::ir::FunctionId;

pub fn solve(
    plans: &Plans,
    entries: &[FunctionId],
    is_library: bool,
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Ledger {
    let program = plans.world.program;
    let mut ledger = Ledger::default();
    let mut start = None;
    match (is_library, entries) {
        (false, [main]) => start = Some(*main),
        _ => entries
            .iter()
            .for_each(|entry| owe_outside_call(plans, &mut ledger, *entry, true)),
    }
    // A library's user may call whatever function it is handed.
    ledger.debts.calls_leaked = is_library;
    for function in program.constructors.iter().chain(&program.destructors) {
        owe_outside_call(plans, &mut ledger, *function, false);
    }
    let queue = Queue {
        plans,
        entries,
        progress,
        claimed: program
            .functions
            .iter()
            .map(|_| AtomicBool::new(false))
            .collect(),
        counts: Mutex::default(),
        found: Mutex::default(),
    };
    let mut opened = FixedBitSet::with_capacity(program.functions.len());
    loop {
        for function in called_from_outside(plans, &ledger, is_library)
            .into_iter()
            .filter(|id| !opened.put(id.index()))
        {
            owe_outside_call(plans, &mut ledger, function, false);
        }
        rayon::scope(|scope| {
            start
                .take()
                .into_iter()
                .for_each(|main| queue.start(scope, main, true));
            queue.claim(scope, &ledger.debts.summarised);
        });
        let mut found = std::mem::take(&mut *lock(&queue.found));
        if found.is_empty() {
            ledger.settle_promises();
            return ledger;
        }
        // Which roots there are does not depend on the threads, and now their order does not either.
        found.sort_unstable_by_key(|entry| entry.0);
        found.into_iter().for_each(|entry| ledger.add(entry.1));
        ledger.debts.tidy();
    }
}

struct Queue<'a> {
    plans: &'a Plans<'a>,
    entries: &'a [FunctionId],
    progress: &'a (dyn Fn(usize, usize) + Sync),
    claimed: Vec<AtomicBool>,
    /// How many roots are done, and how many have been started.
    counts: Mutex<(usize, usize)>,
    found: Mutex<Vec<((bool, FunctionId), Ledger)>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Queue<'a> {
    /// Starts those of the functions that no thread has yet.
    fn claim<'s>(&'s self, scope: &rayon::Scope<'s>, functions: &[FunctionId])
    where
        'a: 's,
    {
        let program = self.plans.world.program;
        let mut new: Vec<FunctionId> = functions
            .iter()
            .copied()
            .filter(|id| {
                program.function(*id).is_defined()
                    && !self.claimed[id.index()].swap(true, Ordering::Relaxed)
            })
            .collect();
        // A thread takes its own latest task first, and the largest should not be left to the end.
        new.sort_unstable_by_key(|id| size(program.function(*id)));
        new.into_iter().for_each(|id| self.start(scope, id, false));
    }

    fn start<'s>(&'s self, scope: &rayon::Scope<'s>, function: FunctionId, is_start: bool)
    where
        'a: 's,
    {
        lock(&self.counts).1 += 1;
        scope.spawn(move |scope| {
            let ledger = solve_root(
                self.plans,
                function,
                is_start,
                self.entries.binary_search(&function).is_ok(),
            );
            self.claim(scope, &ledger.debts.summarised);
            lock(&self.found).push(((!is_start, function), ledger));
            let mut counts = lock(&self.counts);
            counts.0 += 1;
            (self.progress)(counts.0, counts.1);
        });
    }
}

/// The functions that may be called by code, or through pointers, that the analysis does not follow.
fn called_from_outside(plans: &Plans, ledger: &Ledger, is_library: bool) -> Vec<FunctionId> {
    let (summaries, debts) = (plans.summaries, &ledger.debts);
    let is_called = |id: &FunctionId| {
        (debts.calls_lost && summaries.is_address_taken(*id))
            || (debts.runs_unknown_code && !is_library && summaries.is_for_outside(*id))
    };
    let mut functions: Vec<FunctionId> = plans
        .world
        .program
        .function_ids()
        .filter(is_called)
        .collect();
    if debts.calls_leaked {
        functions.extend(
            debts
                .leaked
                .iter()
                .copied()
                .chain(summaries.functions_in_exposed_tables()),
        );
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
        ledger.debts.supplies.push((
            Promise {
                function,
                parameter,
            },
            Supply::Room(Room {
                bytes: bytes.into(),
                is_lasting: false,
            }),
        ));
    }
}

fn solve_root(plans: &Plans, function: FunctionId, is_start: bool, is_entry: bool) -> Ledger {
    let scope = plans.scope(function);
    let entry = if is_start {
        flow::program_start(&scope)
    } else {
        flow::any_caller(&scope, is_entry)
    };
    let mut solver = Solver::new(plans, Budget::new(plans, function, is_start));
    let mut ledger = Ledger::default();
    if let Some(mut root) = solver.solve(function, entry, false) {
        for exit in &mut root.exits {
            exit.escape_all(plans.world);
            ledger.debts.note_leaks(exit);
        }
        ledger.add_root(&root);
    }
    // A function whose analysis failed may have called anything.
    ledger.debts.calls_lost |= !solver.failures.is_empty();
    ledger.debts.runs_unknown_code |= !solver.failures.is_empty();
    ledger.debts.tidy();
    ledger.needs.sort_unstable();
    ledger.needs.dedup();
    Ledger {
        costs: solver.costs,
        failures: solver.failures,
        ..ledger
    }
}
