//! Flattened nests of loops, by Bourdoncle's iterative strategy. Each head keeps one state, and the blocks are swept
//! in order until no back edge makes a head grow. A sweep runs each block at most once.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::analysis::{Analysis, Domain, Growth, Mode, State, Threshold};
use super::budget::Precision;
use super::graph::Graph;
use super::order::{Loop, Position};
use super::partition::partition_head;
use super::pass::{Pass, Pending};

/// States that stayed apart would only be joined at the next head, at many times the cost.
const MODE: Mode = Mode {
    is_unrolled: false,
    best: Precision::Low,
};

struct Head<A: Analysis> {
    state: State<A>,
    /// How often a back edge has made it grow.
    growths: usize,
    /// From the blocks between it and the next head, in its last run.
    thresholds: Vec<Threshold<A>>,
    /// Whether the next sweep runs it even if it does not grow.
    is_due: bool,
}

struct Sweeper<'a, A: Analysis> {
    analysis: &'a mut A,
    graph: &'a Graph,
    region: &'a Loop,
    heads: FxHashMap<Position, Head<A>>,
}

/// The sweep at the fixed point, or `None` if the budget is exhausted first.
pub fn solve_flattened<A: Analysis>(
    analysis: &mut A,
    graph: &Graph,
    region: &Loop,
    entering: &Pending<A>,
) -> Option<Pass<A>> {
    let mut sweeper = Sweeper {
        analysis,
        graph,
        region,
        heads: FxHashMap::default(),
    };
    let mut grown: Vec<Position> = Vec::new();
    loop {
        // Most sweeps start only from the heads that have grown. A proof needs one from all of them.
        let is_whole = grown.is_empty();
        let mut pass = Pass::new(Pending::<A>::new());
        if is_whole {
            pass.pending = entering.clone();
            grown.extend(sweeper.heads.keys());
        }
        for position in grown {
            pass.pending.entry(position).or_default();
            sweeper
                .heads
                .entry(position)
                .and_modify(|head| head.is_due = true);
        }
        grown = sweeper.sweep(&mut pass)?;
        if is_whole && grown.is_empty() {
            return Some(pass);
        }
    }
}

impl<A: Analysis> Sweeper<'_, A> {
    /// Runs all that is pending in the loop, and gives the heads that its back edges make grow.
    fn sweep(&mut self, pass: &mut Pass<A>) -> Option<Vec<Position>> {
        let (heads, mut rest) = (&self.region.heads, self.region.inside.clone());
        while let Some(position) = pass.first_pending(rest.clone()) {
            if self.analysis.budget().precision() == Precision::Exhausted {
                return None;
            }
            let later = heads.partition_point(|head| *head <= position);
            rest.start = heads.get(later).copied().unwrap_or(rest.end);
            match heads[later - 1] == position {
                true => self.run_head(position..rest.start, pass),
                false => self.run_blocks(position..rest.start, pass),
            }
        }
        let back_edges = pass.take_pending(self.region.inside.clone()).into_iter();
        Some(
            back_edges
                .filter_map(|(position, states)| {
                    self.grow(position, states, true).then_some(position)
                })
                .collect(),
        )
    }

    /// Runs a head and the blocks up to the next, unless nothing new has come to it.
    fn run_head(&mut self, positions: Range<Position>, pass: &mut Pass<A>) {
        let position = positions.start;
        let arriving = pass.pending.remove(&position).unwrap_or_default();
        let has_grown = self.grow(position, arriving, false);
        let mut head = self
            .heads
            .remove(&position)
            .expect("a state has reached it");
        if std::mem::take(&mut head.is_due) || has_grown {
            pass.output.thresholds.clear();
            pass.run(
                self.analysis,
                self.graph,
                position,
                vec![head.state.clone()],
                MODE,
            );
            self.run_blocks(position + 1..positions.end, pass);
            head.thresholds = std::mem::take(&mut pass.output.thresholds);
        }
        self.heads.insert(position, head);
    }

    fn run_blocks(&mut self, mut rest: Range<Position>, pass: &mut Pass<A>) {
        while let Some(position) = pass.first_pending(rest.clone()) {
            rest.start = position + 1;
            pass.run_pending(self.analysis, self.graph, position, MODE);
        }
    }

    /// Makes a head allow these states, and says whether it had to grow. Every cycle has a back edge, so only those widen.
    fn grow(&mut self, position: Position, states: Vec<State<A>>, is_back_edge: bool) -> bool {
        let (domain, budget) = (self.analysis.domain(), self.analysis.budget());
        let Some((_, state)) = partition_head(domain, budget, states, Precision::Low).pop() else {
            return false;
        };
        let Some(head) = self.heads.get_mut(&position) else {
            self.heads.insert(
                position,
                Head {
                    state,
                    growths: 0,
                    thresholds: Vec::new(),
                    is_due: false,
                },
            );
            return true;
        };
        let growth = if is_back_edge {
            Growth::after(head.growths, &head.thresholds)
        } else {
            Growth::Join
        };
        budget.spend(2 * domain.join_cost(&head.state, &state));
        let Some(grown) = domain.grow(&head.state, &state, growth) else {
            return false;
        };
        head.state = grown;
        head.growths += usize::from(is_back_edge);
        true
    }
}
