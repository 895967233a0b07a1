//! Runs roots in parallel, each after all the roots that can call it. So a root knows all its calls when
//! it starts, and what it finds does not depend on the threads.

use std::sync::{Mutex, MutexGuard, PoisonError};

use fixedbitset::FixedBitSet;

use super::deferred::Deferred;
use super::plan::{Plans, size};
use super::results::Results;
use super::root::{Root, Start};
use crate::ir::FunctionId;

/// Hears how many roots are done, of how many have started.
pub type Progress<'a> = &'a (dyn Fn(usize, usize) + Sync);

/// What stays from one sweep over the call graph to the next.
pub struct Schedule<'a> {
    plans: &'a Plans<'a>,
    progress: Progress<'a>,
    /// For each component of the call graph, the others that it calls.
    callees: Vec<Vec<usize>>,
    shared: Mutex<Shared>,
}

#[derive(Default)]
struct Shared {
    /// The start of the program, until its turn comes.
    start: Option<Root>,
    /// By function: the calls that wait for it to start.
    calls: Vec<Vec<Deferred>>,
    /// By component: how many of its callers, and then of its own roots, are not done.
    unfinished: Vec<usize>,
    /// The functions that are analysed for any caller.
    for_any_caller: FixedBitSet,
    /// What is supplied to those.
    results: Results,
    found: Vec<((FunctionId, u8), Results)>,
    keeps_states: bool,
    done: usize,
    started: usize,
}

impl<'a> Schedule<'a> {
    pub fn new(plans: &'a Plans<'a>, progress: Progress<'a>) -> Self {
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
            shared: Mutex::new(Shared {
                calls: (0..count).map(|_| Vec::new()).collect(),
                for_any_caller: FixedBitSet::with_capacity(count),
                ..Shared::default()
            }),
        }
    }

    /// Analyses `main` from the start of the program, some functions `for_any_caller`, and all that
    /// they leave to other roots. Says whether there was anything to do.
    pub fn sweep(
        &self,
        main: Option<FunctionId>,
        for_any_caller: &[FunctionId],
        keeps_states: bool,
        results: &mut Results,
    ) -> bool {
        let mut shared = self.lock();
        shared.keeps_states = keeps_states;
        shared.unfinished = vec![0; self.callees.len()];
        for callee in self.callees.iter().flatten() {
            shared.unfinished[*callee] += 1;
        }
        for id in for_any_caller {
            shared.calls[id.index()].push(Deferred {
                function: *id,
                entry: None,
                supplies: Vec::new(),
            });
        }
        let tops = (0..self.callees.len()).filter(|index| shared.unfinished[*index] == 0);
        let tops: Vec<usize> = tops.collect();
        shared.start = main.map(|function| Root {
            function,
            start: Start::Program,
        });
        let roots = self.release(&mut shared, tops);
        drop(shared);
        rayon::scope(|scope| self.spawn(scope, roots));
        let mut shared = self.lock();
        let mut found = std::mem::take(&mut shared.found);
        found.sort_unstable_by_key(|entry| entry.0);
        let has_worked = !found.is_empty();
        found.into_iter().for_each(|entry| results.add(entry.1));
        results.add(std::mem::take(&mut shared.results));
        has_worked
    }

    fn lock(&self) -> MutexGuard<'_, Shared> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The roots of these components, whose callers are done, or of their callees where they have none.
    fn release(&self, shared: &mut Shared, mut ready: Vec<usize>) -> Vec<Root> {
        let mut roots = Vec::new();
        while let Some(component) = ready.pop() {
            let before = roots.len();
            roots.extend(
                shared
                    .start
                    .take_if(|main| self.plans.component(main.function) == component),
            );
            for id in &self.plans.summaries.components()[component] {
                roots.extend(self.claim(shared, *id));
            }
            shared.unfinished[component] = roots.len() - before;
            if roots.len() == before {
                self.finish(shared, component, &mut ready);
            }
        }
        roots
    }

    fn finish(&self, shared: &mut Shared, component: usize, ready: &mut Vec<usize>) {
        for callee in &self.callees[component] {
            shared.unfinished[*callee] -= 1;
            if shared.unfinished[*callee] == 0 {
                ready.push(*callee);
            }
        }
    }

    /// The root that answers the calls which wait for a function, unless one has done so already.
    fn claim(&self, shared: &mut Shared, function: FunctionId) -> Option<Root> {
        let calls = std::mem::take(&mut shared.calls[function.index()]);
        if calls.is_empty() || !self.plans.world.program.function(function).is_defined() {
            return None;
        }
        let has_states = calls.iter().all(|call| call.entry.is_some());
        if has_states && !shared.for_any_caller.contains(function.index()) {
            let start = Start::Calls(calls);
            return Some(Root { function, start });
        }
        let supplies = calls.into_iter().flat_map(|call| call.supplies);
        shared.results.dependencies.supplies.extend(supplies);
        let start = Start::AnyCaller;
        (!shared.for_any_caller.put(function.index())).then_some(Root { function, start })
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
        let (results, calls) = root.solve(self.plans);
        let mut shared = self.lock();
        shared.found.push((key, results));
        shared.done += 1;
        (self.progress)(shared.done, shared.started);
        let mut roots = Vec::new();
        for mut call in calls {
            let (callee, is_recursive) = (
                call.function,
                self.plans.component(call.function) == component,
            );
            call.entry.take_if(|_| is_recursive || !shared.keeps_states);
            shared.calls[callee.index()].push(call);
            if is_recursive {
                roots.extend(self.claim(&mut shared, callee));
            }
        }
        shared.unfinished[component] += roots.len();
        shared.unfinished[component] -= 1;
        if shared.unfinished[component] == 0 {
            let mut ready = Vec::new();
            self.finish(&mut shared, component, &mut ready);
            roots = self.release(&mut shared, ready);
        }
        roots
    }
}
