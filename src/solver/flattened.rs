//! Flattened loops, by Bourdoncle's iterative strategy. Each head keeps one state, and the blocks are swept
//! in order until no back edge makes a head grow. A sweep runs each block at most once.

use rustc_hash::FxHashMap;

use super::blocks::Frame;
use super::budget::Pace;
use super::contexts::Solver;
use super::loops::{generalisation, guards_over};
use super::order::{Loop, Position};
use super::paths::join_work;
use super::record::{Pass, Pending};
use crate::domain::State;
use crate::domain::numbers::{Generalisation, Guard};

struct Head {
    state: State,
    /// How often a back edge has made it grow.
    growths: usize,
    /// The comparisons between it and the next head, in its last run.
    guards: Vec<Guard>,
    /// Whether the next sweep runs it even if it does not grow.
    is_due: bool,
}

type Heads = FxHashMap<Position, Head>;

impl<'a> Solver<'a> {
    pub(super) fn solve_flattened(
        &mut self,
        frame: Frame<'a>,
        region: &Loop,
        entering: Pending,
        outer: &mut Pass,
    ) {
        let frame = Frame {
            is_unrolled: false,
            // Paths that stayed apart would only be joined at the next head, at many times the cost.
            best_pace: Pace::Lean,
            ..frame
        };
        let mut heads = Heads::default();
        let mut grown: Vec<Position> = Vec::new();
        loop {
            // Most sweeps start only from the heads that have grown. A proof needs one from all of them.
            let (is_first, is_whole) = (heads.is_empty(), grown.is_empty());
            let mut pass = Pass::default();
            if is_whole {
                pass.pending = entering.clone();
                grown.extend(heads.keys());
            }
            for position in grown {
                pass.pending.entry(position).or_default();
                heads.entry(position).and_modify(|head| head.is_due = true);
            }
            grown = match self.sweep(frame, region, &mut heads, &mut pass) {
                Some(grown) => grown,
                None => return self.give_up(frame, region, entering, None, outer),
            };
            if is_whole && grown.is_empty() {
                return outer.commit(pass);
            }
            // Before any widening, a finding still has the evidence that later sweeps lose.
            if is_first {
                outer.record.copy_alarms(&pass.record);
            }
        }
    }

    /// Runs all that is pending in the loop, and gives the heads that its back edges make grow.
    /// `None` if the budget is spent first.
    fn sweep(
        &mut self,
        frame: Frame<'a>,
        region: &Loop,
        heads: &mut Heads,
        pass: &mut Pass,
    ) -> Option<Vec<Position>> {
        let mut rest = region.inside.clone();
        while let Some(position) = pass.first_pending(rest.clone()) {
            if self.budget.pace() == Pace::Spent {
                return None;
            }
            let later = region.heads.partition_point(|head| *head <= position);
            rest.start = region.heads.get(later).copied().unwrap_or(rest.end);
            if region.heads[later - 1] != position {
                self.run_range(frame, position..rest.start, pass);
                continue;
            }
            let arriving = pass.pending.remove(&position).unwrap_or_default();
            let has_grown = self.grow_head(frame, heads, position, arriving, false);
            let head = heads.get_mut(&position).expect("a state has reached it");
            if std::mem::take(&mut head.is_due) || has_grown {
                pass.guards.clear();
                self.run_block(frame, position, vec![head.state.clone()], pass);
                self.run_range(frame, position + 1..rest.start, pass);
                head.guards = guards_over(&head.state, &pass.guards);
            }
        }
        let back_edges = pass.take_pending(region.inside.clone()).into_iter();
        let grown = back_edges.filter_map(|(position, states)| {
            (self.grow_head(frame, heads, position, states, true)).then_some(position)
        });
        Some(grown.collect())
    }

    /// Makes a head allow these states, and says whether it had to grow. Every cycle has a back edge, so
    /// only those widen.
    fn grow_head(
        &mut self,
        frame: Frame,
        heads: &mut Heads,
        position: Position,
        states: Vec<State>,
        is_back_edge: bool,
    ) -> bool {
        let Some((_, state)) = self.by_shape(frame, states, Pace::Lean).pop() else {
            return false;
        };
        let Some(head) = heads.get_mut(&position) else {
            let head = Head {
                state,
                growths: 0,
                guards: Vec::new(),
                is_due: false,
            };
            heads.insert(position, head);
            return true;
        };
        let mode = match is_back_edge {
            true => generalisation(head.growths, &head.guards, false),
            false => Generalisation::Join,
        };
        self.budget.spend(2 * join_work(&head.state, &state));
        let Some(grown) = head.state.grown_by(&state, self.plans.world, mode) else {
            return false;
        };
        head.state = grown;
        head.growths += usize::from(is_back_edge);
        true
    }
}
