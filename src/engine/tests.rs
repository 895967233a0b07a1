//! The engine on an analysis that has nothing to do with buffers, over random graphs.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use super::order::Order;
use super::{Analysis, Budget, Domain, Graph, Growth, Key, Mode, Output, Precision, solve};
use crate::ir::BlockId;

/// A counter modulo 8, to which each block adds its own number. A state is a set of its values, as bits.
#[derive(Clone, Copy)]
struct Sets;

impl Domain for Sets {
    type State = u8;
    type Threshold = ();

    fn join(self, left: &u8, right: &u8) -> u8 {
        left | right
    }

    fn grow(self, head: &u8, state: &u8, _: Growth<()>) -> Option<u8> {
        Some(head | state).filter(|grown| grown != head)
    }

    fn simplify(self, _: &mut u8) {}

    fn generalise(self, _: &mut u8) {}

    fn key(self, state: &u8, _: Key) -> u64 {
        state.trailing_zeros().into()
    }

    fn are_close(self, _: &u8, _: &u8) -> bool {
        false
    }

    fn cost(self, _: &u8) -> usize {
        1
    }

    fn join_cost(self, _: &u8, _: &u8) -> usize {
        1
    }
}

struct Counter<'a> {
    graph: &'a Graph,
    budget: Budget,
    has_given_up: bool,
}

impl Analysis for Counter<'_> {
    type Domain = Sets;
    /// Each block with a value that reaches it.
    type Log = BTreeSet<(u32, u32)>;

    fn domain(&self) -> Sets {
        Sets
    }

    fn budget(&mut self) -> &mut Budget {
        &mut self.budget
    }

    fn append(log: &mut Self::Log, later: Self::Log) {
        log.extend(later);
    }

    fn run_block(
        &mut self,
        block: BlockId,
        states: Vec<u8>,
        _: Mode,
        output: &mut Output<Self>,
    ) -> Vec<(BlockId, u8)> {
        self.budget.spend(states.len());
        let mut next = Vec::new();
        for state in states {
            output.log.extend(
                (0..8)
                    .filter(|value| state >> value & 1 == 1)
                    .map(|value| (block.0, value)),
            );
            next.extend(
                self.graph
                    .successors(block)
                    .iter()
                    .map(|to| (*to, state.rotate_left(block.0))),
            );
        }
        next
    }

    fn havoc(&mut self, _: &[BlockId], heads: &[BlockId], _: Vec<u8>) -> Vec<u8> {
        self.has_given_up = true;
        vec![u8::MAX; heads.len()]
    }

    fn discard(&mut self, _: u8, _: &mut Self::Log) {}
}

/// Each block goes on to the next, or jumps.
fn successors(jumps: &[Index]) -> Vec<Vec<BlockId>> {
    let targets = |(block, jump): (usize, &Index)| {
        [(block + 1).min(jumps.len() - 1), jump.index(jumps.len())]
            .map(BlockId::new)
            .to_vec()
    };
    jumps.iter().enumerate().map(targets).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// An edge that went back to any other block would be lost, with all the executions that take it.
    #[test]
    fn every_back_edge_goes_to_a_head_of_a_loop_around_it(
        jumps in prop::collection::vec(any::<Index>(), 1..300),
    ) {
        let successors = successors(&jumps);
        let order = Order::new(&successors);
        prop_assert_eq!(order.blocks().len(), jumps.len());
        for (from, block) in order.blocks().iter().enumerate() {
            for to in successors[block.index()].iter().map(|id| order.position(*id)) {
                let is_head = order.loops_around(from).any(|region| region.heads.contains(&to));
                prop_assert!(from < to || is_head);
            }
        }
    }

    #[test]
    fn the_log_has_every_execution_and_no_more_unless_the_budget_ran_out(
        jumps in prop::collection::vec(any::<Index>(), 1..24),
        limit in prop::sample::select(vec![0, 30, 300, 30_000]),
    ) {
        let graph = Graph::new(successors(&jumps), vec![false; jumps.len()]);
        let (mut reached, mut pending) = (BTreeSet::new(), vec![(0, 0)]);
        while let Some((block, value)) = pending.pop() {
            if reached.insert((block, value)) {
                let next = graph.successors(BlockId(block)).iter();
                pending.extend(next.map(|to| (to.0, (value + block) % 8)));
            }
        }
        let budget = Budget::new(limit, Precision::Highest);
        let mut counter = Counter { graph: &graph, budget, has_given_up: false };
        let log = solve(&mut counter, &graph, 1).log;
        prop_assert!(reached.is_subset(&log));
        prop_assert!(counter.has_given_up || reached == log);
    }
}
