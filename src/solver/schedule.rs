//! Runs roots in parallel, each after all the roots that can call it. So a root knows all its calls when
//! it starts, and what it finds does not depend on the threads.

use std::sync::{Mutex, MutexGuard, PoisonError};

use fixedbitset::FixedBitSet;

use super::demands::Demand;
use super::ledger::Ledger;
use super::plan::{Plans, size};
use super::roots::{Root, Start, solve_root};
use crate::ir::FunctionId;

/// What stays from one sweep over the call graph to the next.
pub struct Schedule<'a> {
    plans: &'a Plans<'a>,
    progress: &'a (dyn Fn(usize, usize) + Sync),
    /// For each component of the call graph, the others that it calls.
    callees: Vec<Vec<usize>>,
    board: Mutex<Board>,
}

#[derive(Default)]
struct Board {
    /// The start of the program, until its turn comes.
    start: Option<Root>,
    /// By function: the calls that wait for it to start.
    demands: Vec<Vec<Demand>>,
    /// By component: how many of its callers, and then of its own roots, are not done.
    unfinished: Vec<usize>,
    /// The functions that are analysed for any caller.
    general: FixedBitSet,
    /// What is supplied to those.
    ledger: Ledger,
    found: Vec<((FunctionId, u8), Ledger)>,
    keeps_states: bool,
    done: usize,
    started: usize,
}

impl<'a> Schedule<'a> {
    pub fn new(plans: &'a Plans<'a>, progress: &'a (dyn Fn(usize, usize) + Sync)) -> Self {
        let summaries = plans.summaries;
        let callees_of = |(index, component): (usize, &Vec<FunctionId>)| {
            let functions = component.iter().flat_map(|id| summaries.called_by(*id));
            let mut callees: Vec<usize> = functions.map(|id| plans.component(id)).collect();
            callees.sort_unstable();
            callees.dedup();
            callees.retain(|callee| *callee != index);
            callees
        };
        let count = plans.world.program.functions.len();
        Self {
            plans,
            progress,
            callees: (summaries.components().iter().enumerate().map(callees_of)).collect(),
            board: Mutex::new(Board {
                demands: (0..count).map(|_| Vec::new()).collect(),
                general: FixedBitSet::with_capacity(count),
                ..Board::default()
            }),
        }
    }

    /// Analyses `main` from the start of the program, the `general` functions for any caller, and all that
    /// they leave to other roots. Says whether there was anything to do.
    pub fn sweep(
        &self,
        main: Option<FunctionId>,
        general: &[FunctionId],
        keeps_states: bool,
        ledger: &mut Ledger,
    ) -> bool {
        let mut board = self.lock();
        board.keeps_states = keeps_states;
        board.unfinished = vec![0; self.callees.len()];
        for callee in self.callees.iter().flatten() {
            board.unfinished[*callee] += 1;
        }
        for id in general {
            board.demands[id.index()].push(Demand::from_outside(*id));
        }
        let tops = (0..self.callees.len()).filter(|index| board.unfinished[*index] == 0);
        let tops: Vec<usize> = tops.collect();
        board.start = main.map(|function| Root {
            function,
            start: Start::Program,
        });
        let roots = self.release(&mut board, tops);
        drop(board);
        rayon::scope(|scope| self.spawn(scope, roots));
        let mut board = self.lock();
        let mut found = std::mem::take(&mut board.found);
        found.sort_unstable_by_key(|entry| entry.0);
        let has_worked = !found.is_empty();
        found.into_iter().for_each(|entry| ledger.add(entry.1));
        ledger.add(std::mem::take(&mut board.ledger));
        has_worked
    }

    fn lock(&self) -> MutexGuard<'_, Board> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The roots of these components, whose callers are done, or of their callees where they have none.
    fn release(&self, board: &mut Board, mut ready: Vec<usize>) -> Vec<Root> {
        let mut roots = Vec::new();
        while let Some(component) = ready.pop() {
            let before = roots.len();
            roots.extend(
                board
                    .start
                    .take_if(|main| self.plans.component(main.function) == component),
            );
            for id in &self.plans.summaries.components()[component] {
                roots.extend(self.claim(board, *id));
            }
            board.unfinished[component] = roots.len() - before;
            if roots.len() == before {
                self.finish(board, component, &mut ready);
            }
        }
        roots
    }

    fn finish(&self, board: &mut Board, component: usize, ready: &mut Vec<usize>) {
        for callee in &self.callees[component] {
            board.unfinished[*callee] -= 1;
            if board.unfinished[*callee] == 0 {
                ready.push(*callee);
            }
        }
    }

    /// The root that answers the calls which wait for a function, unless one has done so already.
    fn claim(&self, board: &mut Board, function: FunctionId) -> Option<Root> {
        let demands = std::mem::take(&mut board.demands[function.index()]);
        if demands.is_empty() || !self.plans.world.program.function(function).is_defined() {
            return None;
        }
        let has_states = demands.iter().all(|demand| demand.entry.is_some());
        if has_states && !board.general.contains(function.index()) {
            let start = Start::Calls(demands);
            return Some(Root { function, start });
        }
        let supplies = demands.into_iter().flat_map(|demand| demand.supplies);
        board.ledger.debts.supplies.extend(supplies);
        let start = Start::AnyCaller;
        (!board.general.put(function.index())).then_some(Root { function, start })
    }

    fn spawn<'s>(&'s self, scope: &rayon::Scope<'s>, mut roots: Vec<Root>)
    where
        'a: 's,
    {
        self.lock().started += roots.len();
        // A thread takes its own latest task first, and the largest should not be left to the end.
        roots.sort_by_key(|root| size(self.plans.world.program.function(root.function)));
        for root in roots {
            scope.spawn(move |scope| {
                let next = self.run(root);
                self.spawn(scope, next);
            });
        }
    }

    /// Gives the roots that can start once this one is done.
    fn run(&self, root: Root) -> Vec<Root> {
        let key = root.key();
        let component = self.plans.component(root.function);
        let (ledger, demands) = solve_root(self.plans, root);
        let mut board = self.lock();
        board.found.push((key, ledger));
        board.done += 1;
        (self.progress)(board.done, board.started);
        let mut roots = Vec::new();
        for mut demand in demands {
            let (callee, is_recursive) = (
                demand.function,
                self.plans.component(demand.function) == component,
            );
            demand
                .entry
                .take_if(|_| is_recursive || !board.keeps_states);
            board.demands[callee.index()].push(demand);
            if is_recursive {
                roots.extend(self.claim(&mut board, callee));
            }
        }
        board.unfinished[component] += roots.len();
        board.unfinished[component] -= 1;
        if board.unfinished[component] == 0 {
            let mut ready = Vec::new();
            self.finish(&mut board, component, &mut ready);
            roots = self.release(&mut board, ready);
        }
        roots
    }
}
