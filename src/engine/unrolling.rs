//! Whether to unroll a loop once more. The comparisons of two iterations tell how many are left:
//!
//! ```c
//! for (i = 0; i < 8; i++)   /* `i` and 8 are 8 apart, then 7, so 7 iterations are left */
//! ```

use super::analysis::Comparison;
use super::budget::Budget;
use super::order::Position;
use crate::limits;

/// A comparison directly inside a loop, over all the states of one iteration.
#[derive(Clone, Copy)]
pub struct LoopTest {
    pub position: Position,
    pub comparison: Comparison,
    pub can_exit: bool,
}

/// What one iteration has shown.
pub struct Progress<'a> {
    /// How many came before it.
    pub done: i128,
    pub before: &'a [LoopTest],
    pub now: &'a [LoopTest],
    /// Whether some state has left the loop in it.
    pub has_exits: bool,
    pub work: u64,
}

impl LoopTest {
    pub fn is_at(&self, position: Position, id: u32) -> bool {
        (self.position, self.comparison.id) == (position, id)
    }
}

impl Progress<'_> {
    pub fn is_worth_unrolling(&self, budget: &Budget) -> bool {
        let can_run = |iterations: i128| budget.can_spare(self.work * iterations as u64);
        match self.iterations_left() {
            Some(left) if self.done + left <= limits::UNROLLED => can_run(left),
            // States that left in every iteration would pile up behind the loop.
            _ if self.has_exits => false,
            Some(left) => {
                self.done + left <= limits::UNROLLED_WITHOUT_EXITS
                    && can_run(limits::LONG_LOOP_RESERVE * left)
            }
            None => self.done < limits::UNROLLED_BLINDLY && can_run(limits::RESERVE.into()),
        }
    }

    /// The fewest iterations after which some comparison changes its outcome, if any is on its way there.
    fn iterations_left(&self) -> Option<i128> {
        if self.before.len() > limits::LOOP_TESTS {
            return None;
        }
        let left = |test: &LoopTest| {
            let before = self
                .before
                .iter()
                .find(|old| old.is_at(test.position, test.comparison.id))?;
            iterations_left(test, before.comparison.distance)
        };
        self.now.iter().filter_map(left).min()
    }
}

fn iterations_left(test: &LoopTest, before: i128) -> Option<i128> {
    let Comparison {
        distance,
        is_constant,
        ..
    } = test.comparison;
    let step = before - distance;
    if step <= 0 || !(test.can_exit || is_constant) {
        return None;
    }
    let left = distance / step + 1;
    // A character of a constant string can come closer to a limit too, but seldom by a counter's step.
    let is_counter = is_constant && test.can_exit && (step as u128).is_power_of_two();
    (is_counter || left <= limits::UNROLLED).then_some(left)
}
