//! Deep nests of loops. A loop that starts afresh in each round of the one around it costs some
//! rounds to the power of its depth. One that goes on from its last fixed point mostly costs one round.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::budget::Budget;
use super::order::Position;
use crate::domain::State;

/// Up to this depth, loops always start afresh.
const SHALLOW: usize = 4;
/// A deeper nest does so for this much work, in which short loops are unrolled to their end.
const PATIENCE: u64 = 20_000;

/// An outermost loop, while it is being solved.
pub struct Nest {
    /// The work spent at which its loops stop starting afresh.
    hurry_from: u64,
    /// The last fixed point at each head.
    heads: RefCell<FxHashMap<Position, State>>,
}

impl Nest {
    pub fn new(depth: usize, budget: &Budget) -> Self {
        Self {
            hurry_from: match depth > SHALLOW {
                true => budget.spent() + PATIENCE,
                false => u64::MAX,
            },
            heads: RefCell::default(),
        }
    }

    pub fn is_hurried(&self, budget: &Budget) -> bool {
        budget.spent() >= self.hurry_from
    }

    pub fn take_head(&self, position: Position) -> Option<State> {
        self.heads.borrow_mut().remove(&position)
    }

    pub fn keep_head(&self, position: Position, state: State) {
        self.heads.borrow_mut().insert(position, state);
    }
}
