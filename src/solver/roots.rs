//! The roots: the start of the program, and each function that some call has left to be analysed later.

use std::cell::LazyCell;

use fixedbitset::FixedBitSet;

use super::budget::{self, Budget};
use super::contexts::Solver;
use super::demands::{self, Demand, Way};
use super::ledger::{Alarm, Ledger};
use super::plan::Plans;
use super::schedule::Schedule;
use crate::check::{Room, Supply};
use crate::domain::memory::Promise;
use crate::flow;
use crate::ir::FunctionId;

/// After so many sweeps functions are analysed for any caller, which is needed only once.
const SWEEPS_WITH_STATES: usize = 2;

pub struct Root {
    pub function: FunctionId,
    pub start: Start,
}

pub enum Start {
    Program,
    Calls(Vec<Demand>),
    AnyCaller,
}

impl Root {
    /// Orders the roots of one sweep.
    pub fn key(&self) -> (FunctionId, u8) {
        let rank = match self.start {
            Start::Program => 0,
            Start::Calls(_) => 1,
            Start::AnyCaller => 2,
        };
        (self.function, rank)
    }
}

pub fn solve(plans: &Plans, is_library: bool, progress: &(dyn Fn(usize, usize) + Sync)) -> Ledger {
    let program = plans.world.program;
    let mut ledger = Ledger::default();
    let mut main = None;
    match (is_library, plans.entries) {
        (false, [only]) => main = Some(*only),
        (_, entries) => entries
            .iter()
            .for_each(|entry| owe_outside_call(plans, &mut ledger, *entry, true)),
    }
    // A library's user may call whatever function it is handed.
    ledger.debts.calls_leaked = is_library;
    for function in program.constructors.iter().chain(&program.destructors) {
        owe_outside_call(plans, &mut ledger, *function, false);
    }
    let schedule = Schedule::new(plans, progress);
    let mut opened = FixedBitSet::with_capacity(program.functions.len());
    for sweep in 0.. {
        for function in called_from_outside(plans, &ledger, is_library)
            .into_iter()
            .filter(|id| !opened.put(id.index()))
        {
            owe_outside_call(plans, &mut ledger, function, false);
        }
        let general = std::mem::take(&mut ledger.debts.summarised);
        if !schedule.sweep(
            main.take(),
            &general,
            sweep < SWEEPS_WITH_STATES,
            &mut ledger,
        ) {
            break;
        }
        ledger.debts.tidy();
    }
    ledger.settle_promises();
    ledger
}

/// The functions that may be called by code, or through pointers, that the analysis does not follow.
fn called_from_outside(plans: &Plans, ledger: &Ledger, is_library: bool) -> Vec<FunctionId> {
    let (summaries, debts) = (plans.summaries, &ledger.debts);
    // In a large program they would be found in the end, and all that they call analysed again.
    let is_foregone = !budget::is_small(plans);
    let hands_over_unseen = debts.calls_leaked
        && debts
            .leaked
            .iter()
            .any(|id| plans.world.pointees.is_unseen(*id));
    let runs_unknown_code = debts.runs_unknown_code || hands_over_unseen;
    let is_called = |id: &FunctionId| {
        ((debts.calls_lost || is_foregone) && summaries.is_address_taken(*id))
            || ((runs_unknown_code || is_foregone)
                && !is_library
                && plans.world.pointees.is_for_outside(*id))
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
    functions.retain(|id| plans.world.pointees.is_open(*id));
    functions.extend(plans.world.pointees.hooks());
    // What a function with a failed analysis calls is not known.
    for (function, _) in &ledger.failures {
        functions.extend(plans.world.pointees.callees(*function));
    }
    functions
}

/// An entry point's pointers are taken to point to one object of their declared type. No other unseen call supplies anything.
fn owe_outside_call(plans: &Plans, ledger: &mut Ledger, function: FunctionId, is_entry: bool) {
    ledger.debts.summarised.push(function);
    for (parameter, declared) in (0..).zip(&plans.world.program.function(function).parameters) {
        let bytes = declared
            .pointee_bytes(plans.world.program)
            .filter(|_| is_entry)
            .unwrap_or(0);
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

/// The faults that a function has by itself, whatever its callers do.
fn alarms_for_any_caller(plans: &Plans, function: FunctionId) -> Vec<Alarm> {
    let entry = flow::any_caller(&plans.scope(function), false);
    let mut solver = Solver::new(plans, Budget::new(plans, function, false));
    let context = solver.solve(function, entry, false);
    context.map_or_else(Vec::new, |context| context.alarms)
}

/// Gives what the root has found, and the calls that it leaves to others.
pub fn solve_root(plans: &Plans, root: Root) -> (Ledger, Vec<Demand>) {
    let (function, key) = (root.function, root.key());
    let scope = plans.scope(function);
    let is_start = matches!(root.start, Start::Program);
    let is_entry = plans.entries.binary_search(&function).is_ok();
    let is_called = matches!(root.start, Start::Calls(_));
    let mut ledger = Ledger::default();
    let entries = match root.start {
        Start::Program => vec![(flow::program_start(&scope), Way::default())],
        Start::AnyCaller => vec![(flow::any_caller(&scope, is_entry), Way::default())],
        Start::Calls(calls) => {
            demands::entry_states(plans, function, calls, &mut ledger.debts.supplies)
        }
    };
    let mut demands = Vec::new();
    let general_alarms = LazyCell::new(|| alarms_for_any_caller(plans, function));
    for (entry, way) in entries {
        let mut solver = Solver::new(plans, Budget::new(plans, function, is_start));
        if let Some(mut context) = solver.solve(function, entry, false) {
            for exit in &mut context.exits {
                exit.escape_all(plans.world);
                ledger.debts.note_leaks(exit);
            }
            for alarm in &mut context.alarms {
                if is_called && alarm.is_doubtful(way.is_sure) {
                    alarm.confirm(&general_alarms);
                }
            }
            demands.append(&mut ledger.add_root(&context, &way));
        }
        // A function whose analysis failed may have called anything.
        ledger.debts.calls_lost |= !solver.failures.is_empty();
        ledger.debts.runs_unknown_code |= !solver.failures.is_empty();
        ledger.add(Ledger {
            is_exhausted: is_start && solver.budget.is_exceeded(),
            costs: solver.costs,
            failures: solver.failures,
            ..Ledger::default()
        });
    }
    for entry in demands.iter_mut().flat_map(|demand| &mut demand.entry) {
        entry.order = Some(key);
    }
    ledger.debts.tidy();
    ledger.needs.sort_unstable();
    ledger.needs.dedup();
    (ledger, demands)
}
