//! One pass over some blocks: the states that wait at each, and what running them has given.

use std::collections::BTreeMap;
use std::ops::Range;

use super::analysis::{Analysis, Mode, Output, State};
use super::graph::Graph;
use super::order::Position;
use super::partition::merge;
use super::unrolling::LoopTest;
use crate::limits;

pub type Pending<A> = BTreeMap<Position, Vec<State<A>>>;

pub struct Pass<A: Analysis> {
    pub pending: Pending<A>,
    pub output: Output<A>,
    /// Those of its own blocks, and none of an inner loop.
    pub tests: Vec<LoopTest>,
}

impl<A: Analysis> Pass<A> {
    pub fn new(pending: Pending<A>) -> Self {
        Self {
            pending,
            output: Output::default(),
            tests: Vec::new(),
        }
    }

    pub fn first_pending(&self, positions: Range<Position>) -> Option<Position> {
        self.pending.range(positions).next().map(|entry| *entry.0)
    }

    pub fn take_pending(&mut self, positions: Range<Position>) -> Pending<A> {
        self.pending.extract_if(positions, |_, _| true).collect()
    }

    /// Runs a block that heads no loop, in the states that wait there.
    pub fn run_pending(&mut self, analysis: &mut A, graph: &Graph, position: Position, mode: Mode) {
        let mut states = self.pending.remove(&position).unwrap_or_default();
        let most = mode.precision(analysis.budget()).partitions().at_join;
        if graph.is_join(graph.order.blocks()[position]) {
            states = merge(analysis.domain(), analysis.budget(), states, most);
        } else if states.len() > most + limits::EXTRA_STATES {
            states = merge(
                analysis.domain(),
                analysis.budget(),
                states,
                most + limits::EXTRA_STATES,
            );
        }
        self.run(analysis, graph, position, states, mode);
    }

    /// Runs a block in exactly these states.
    pub fn run(
        &mut self,
        analysis: &mut A,
        graph: &Graph,
        position: Position,
        states: Vec<State<A>>,
        mode: Mode,
    ) {
        let block = graph.order.blocks()[position];
        for (next, state) in analysis.run_block(block, states, mode, &mut self.output) {
            self.pending
                .entry(graph.order.position(next))
                .or_default()
                .push(state);
        }
        let can_exit = !self.output.comparisons.is_empty() && graph.can_exit(position);
        for comparison in self.output.comparisons.drain(..) {
            // A statement makes at most two comparisons, in each of its states.
            match self
                .tests
                .iter_mut()
                .rev()
                .take(2)
                .find(|known| known.is_at(position, comparison.id))
            {
                Some(LoopTest {
                    comparison: known, ..
                }) => {
                    known.distance = known.distance.max(comparison.distance);
                    known.is_constant &= comparison.is_constant;
                }
                None => self.tests.push(LoopTest {
                    position,
                    comparison,
                    can_exit,
                }),
            }
        }
    }

    /// The guard of an inner loop may bound a variable of this one too.
    pub fn adopt_thresholds(&mut self, inner: &Self) {
        for threshold in &inner.output.thresholds {
            self.output.add_threshold(threshold.clone());
        }
    }

    /// Takes on a pass over an inner loop, whose states and log count.
    pub fn commit(&mut self, mut inner: Self) {
        for (position, mut states) in inner.pending {
            self.pending
                .entry(position)
                .or_default()
                .append(&mut states);
        }
        self.output.returns.append(&mut inner.output.returns);
        A::append(&mut self.output.log, inner.output.log);
    }
}
