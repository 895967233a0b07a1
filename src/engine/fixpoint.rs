//! Bourdoncle's recursive strategy: blocks run in order, and a loop reaches its fixed point before any block behind it
//! runs. The first iterations of a loop are unrolled, and the rest are joined and widened. There is no narrowing,
//! since widening stops at the loop's own guards.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::analysis::{Analysis, Mode, Output, State};
use super::budget::Precision;
use super::graph::Graph;
use super::heads::Heads;
use super::order::{Loop, Position};
use super::partition::{merge, partition_head};
use super::pass::{Pass, Pending};
use super::sweep::solve_flattened;
use super::unrolling::{LoopTest, Progress};
use crate::ir::BlockId;
use crate::limits;

/// Runs a function from the state at its entry.
pub fn solve<A: Analysis>(analysis: &mut A, graph: &Graph, entry: State<A>) -> Output<A> {
    let mut pass = Pass::new([(0, vec![entry])].into());
    let mut solver = Solver {
        analysis,
        graph,
        resumes_from: u64::MAX,
        fixed_points: FxHashMap::default(),
    };
    solver.run_range(0..graph.order.blocks().len(), true, &mut pass);
    pass.output
}

struct Solver<'a, A: Analysis> {
    analysis: &'a mut A,
    graph: &'a Graph,
    /// An inner loop that starts afresh in each iteration of the outer makes the cost exponential in their depth. So
    /// once this much work is spent in a deep nest, each of its loops resumes from its last fixed point.
    resumes_from: u64,
    fixed_points: FxHashMap<Position, State<A>>,
}

/// One pass over the body of a loop.
struct Iteration<A: Analysis> {
    pass: Pass<A>,
    /// The states that come back to the head.
    back: Vec<State<A>>,
    work: u64,
}

impl<A: Analysis> Solver<'_, A> {
    fn precision(&mut self) -> Precision {
        self.analysis.budget().precision()
    }

    fn resumes(&mut self) -> bool {
        self.analysis.budget().spent() >= self.resumes_from
    }

    fn run_range(&mut self, mut rest: Range<Position>, is_unrolled: bool, pass: &mut Pass<A>) {
        while let Some(position) = pass.first_pending(rest.clone()) {
            let loops = self.graph.order.loops_around(position);
            match loops
                .take_while(|region| region.inside.start >= rest.start)
                .last()
            {
                Some(region) => {
                    rest.start = region.inside.end;
                    self.solve_loop(region, is_unrolled, pass);
                }
                None => {
                    rest.start = position + 1;
                    pass.run_pending(self.analysis, self.graph, position, mode(is_unrolled));
                }
            }
        }
    }

    fn solve_loop(&mut self, region: &Loop, is_unrolled: bool, outer: &mut Pass<A>) {
        let mut pending = outer.take_pending(region.inside.clone());
        if region.is_outermost() {
            let is_deep = region.depth > limits::SHALLOW_NEST;
            self.resumes_from = if is_deep {
                self.analysis.budget().spent() + limits::DEEP_NEST_WORK
            } else {
                u64::MAX
            };
            self.fixed_points.clear();
        }
        if self.precision() == Precision::Exhausted {
            return self.havoc(region, pending, outer);
        }
        if region.heads.len() > 1 {
            return match solve_flattened(self.analysis, self.graph, region, &pending) {
                Some(pass) => outer.commit(pass),
                None => self.havoc(region, pending, outer),
            };
        }
        let mut states = pending.remove(&region.inside.start).unwrap_or_default();
        if !pending.is_empty() {
            // A `goto` has led into the body.
            let mut iteration = self.iteration(region, Vec::new(), pending, is_unrolled);
            states.append(&mut iteration.back);
            outer.commit(iteration.pass);
        }
        let mut last = None;
        if self.precision().unrolls() && !states.is_empty() {
            (states, last) = self.unroll(region, states, is_unrolled, outer);
        }
        if !states.is_empty() {
            self.iterate(region, states, last, outer);
        }
    }

    /// Runs the body once: from the head in `states`, and from inside where something is `pending`.
    fn iteration(
        &mut self,
        region: &Loop,
        states: Vec<State<A>>,
        pending: Pending<A>,
        is_unrolled: bool,
    ) -> Iteration<A> {
        let (head, before) = (region.inside.start, self.analysis.budget().spent());
        let mut pass = Pass::new(pending);
        if !states.is_empty() {
            pass.run(self.analysis, self.graph, head, states, mode(is_unrolled));
        }
        self.run_range(head + 1..region.inside.end, is_unrolled, &mut pass);
        Iteration {
            back: pass.pending.remove(&head).unwrap_or_default(),
            pass,
            work: self.analysis.budget().spent() - before,
        }
    }

    /// Runs the first iteration on its own, and further ones while the end of the loop is in sight. Gives the states
    /// that are left, and the iteration from them that put the end out of sight.
    fn unroll(
        &mut self,
        region: &Loop,
        mut states: Vec<State<A>>,
        is_unrolled: bool,
        outer: &mut Pass<A>,
    ) -> (Vec<State<A>>, Option<Iteration<A>>) {
        let mut before: Vec<LoopTest> = Vec::new();
        for done in 0..=limits::UNROLLED_WITHOUT_EXITS {
            if states.is_empty() || self.resumes() || self.precision() == Precision::Exhausted {
                break;
            }
            let most = self.precision().partitions().at_join;
            states = merge(self.analysis.domain(), self.analysis.budget(), states, most);
            let mut iteration =
                self.iteration(region, states.clone(), Pending::<A>::new(), is_unrolled);
            let pass = &mut iteration.pass;
            let has_exits = !pass.pending.is_empty() || !pass.output.returns.is_empty();
            let progress = Progress {
                done,
                before: &before,
                now: &pass.tests,
                has_exits,
                work: iteration.work,
            };
            if done == 0 {
                outer.adopt_thresholds(pass);
            } else if !iteration.back.is_empty()
                && !progress.is_worth_unrolling(self.analysis.budget())
            {
                return (states, Some(iteration));
            }
            before = std::mem::take(&mut pass.tests);
            outer.commit(iteration.pass);
            states = iteration.back;
        }
        (states, None)
    }

    /// Finds the fixed point. `last` is an iteration from `states` that has been run already.
    fn iterate(
        &mut self,
        region: &Loop,
        states: Vec<State<A>>,
        last: Option<Iteration<A>>,
        outer: &mut Pass<A>,
    ) {
        let (position, resumes) = (region.inside.start, self.resumes());
        let precision = if resumes {
            Precision::Low
        } else {
            self.precision()
        };
        let mut heads = Heads::new(self.partition(states, precision), precision);
        match (self.fixed_points.remove(&position), last) {
            (Some(earlier), _) => {
                let entering = std::mem::replace(&mut heads.all[0].state, earlier);
                heads.absorb(self.analysis, (0, entering));
            }
            (None, Some(last)) if heads.all.len() == 1 => self.reuse(&mut heads, last, outer),
            _ => {}
        }
        while let Some(index) = heads.next_unstable() {
            if self.precision() == Precision::Exhausted
                || heads.all[index].growths > limits::GROWTHS
            {
                let states = heads.all.into_iter().map(|head| head.state).collect();
                return self.havoc(region, [(position, states)].into(), outer);
            }
            let iteration = self.iteration(
                region,
                vec![heads.all[index].state.clone()],
                Pending::<A>::new(),
                false,
            );
            let back = self.partition(iteration.back, precision);
            self.propagate(&mut heads, index, iteration.pass, back, outer);
        }
        if resumes {
            self.fixed_points
                .insert(position, heads.all[0].state.clone());
        }
        heads
            .all
            .into_iter()
            .filter_map(|head| head.pass)
            .for_each(|pass| outer.commit(pass));
    }

    /// Lets the last unrolled iteration make the only head grow, which saves running one. It did not start from the head
    /// itself, so it proves nothing, and it is of no use if it leads to another partition.
    fn reuse(&mut self, heads: &mut Heads<A>, last: Iteration<A>, outer: &mut Pass<A>) {
        let back = self.partition(last.back, heads.precision);
        if back.iter().all(|state| state.0 == heads.all[0].key) {
            self.propagate(heads, 0, last.pass, back, outer);
            heads.all[0].pass = None;
        }
    }

    /// Takes the states that a `pass` from one head has brought `back` to the heads.
    fn propagate(
        &mut self,
        heads: &mut Heads<A>,
        index: usize,
        pass: Pass<A>,
        back: Vec<(u64, State<A>)>,
        outer: &mut Pass<A>,
    ) {
        let head = &mut heads.all[index];
        if head.growths == 0 {
            outer.adopt_thresholds(&pass);
        }
        head.is_cyclic |= !back.is_empty();
        head.pass = Some(pass);
        back.into_iter()
            .for_each(|state| heads.absorb(self.analysis, state));
    }

    fn partition(&mut self, states: Vec<State<A>>, precision: Precision) -> Vec<(u64, State<A>)> {
        partition_head(
            self.analysis.domain(),
            self.analysis.budget(),
            states,
            precision,
        )
    }

    /// Gives up on a fixed point. All that the loop may change is forgotten, which leaves states that hold at its heads
    /// in every iteration, and one pass from there runs each block at most once.
    fn havoc(&mut self, region: &Loop, entering: Pending<A>, outer: &mut Pass<A>) {
        let blocks = self.graph.order.blocks();
        let heads: Vec<BlockId> = region.heads.iter().map(|head| blocks[*head]).collect();
        let states = entering.values().flatten().cloned().collect();
        let invariants = self
            .analysis
            .havoc(&blocks[region.inside.clone()], &heads, states);
        let mut pass = Pass::new(entering);
        let ends = region.heads[1..].iter().chain([&region.inside.end]);
        for ((&head, &end), state) in region.heads.iter().zip(ends).zip(invariants) {
            pass.run(self.analysis, self.graph, head, vec![state], mode(false));
            self.run_range(head + 1..end, false, &mut pass);
        }
        for state in pass
            .take_pending(region.inside.clone())
            .into_values()
            .flatten()
        {
            self.analysis.discard(state, &mut pass.output.log);
        }
        outer.commit(pass);
    }
}

fn mode(is_unrolled: bool) -> Mode {
    Mode {
        is_unrolled,
        best: Precision::Highest,
    }
}
