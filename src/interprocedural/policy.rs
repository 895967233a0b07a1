//! How much work a root may take, and which of its calls are followed.

use rustc_hash::FxHashSet;

use super::plan::{Plans, size};
use crate::engine::{Budget, Precision};
use crate::ir::{FunctionId, Site};
use crate::limits;

/// The budget of one root, with all the contexts under it.
pub struct Policy {
    pub budget: Budget,
    /// The cost of the largest callee that is followed.
    largest_callee: u64,
    /// Whether it is the start of a program that can be followed whole.
    follows_all: bool,
    /// The calls that are followed beyond the budget, because they allocate.
    allocating_calls: FxHashSet<Site>,
}

impl Policy {
    /// The start of the program gets the most, and every other root a share by its size.
    pub fn new(plans: &Plans, root: FunctionId, is_start: bool) -> Self {
        let (own, all) = (size(plans.world.program.function(root)), plans.program_size);
        let allowance =
            limits::PROGRAM_WORK * limits::LARGE_PROGRAM / all.max(limits::LARGE_PROGRAM);
        let share = match is_start {
            true => (limits::PROGRAM_WORK * limits::TINY_PROGRAM / all.max(limits::TINY_PROGRAM))
                .max(allowance / limits::START_DIVISOR),
            false => allowance * own / all.max(1),
        };
        let effort = u64::from(plans.settings.effort);
        let limit = (share + limits::STATEMENT_WORK * own + limits::ROOT_WORK) * effort;
        let best = if limit / limits::HIGH_PRECISION_DIVISOR < limits::STATEMENT_WORK * own {
            Precision::Low
        } else if plans.is_second_analysis {
            Precision::Medium
        } else if limit < limits::HIGHEST_PRECISION_WORK * plans.cost(root) {
            Precision::High
        } else {
            Precision::Highest
        };
        Self {
            budget: Budget::new(limit, best),
            largest_callee: (share / limits::PASSES).max(limits::SMALL_CALLEE) * effort,
            follows_all: is_start && all <= limits::LARGE_PROGRAM,
            allocating_calls: FxHashSet::default(),
        }
    }

    /// Whether the callee gets a context of its own. That goes by what the caller would lose with only its summary.
    pub fn follows(&mut self, plans: &Plans, site: Site, callee: FunctionId) -> bool {
        let (cost, spent, limit) = (plans.cost(callee), self.budget.spent(), self.budget.limit());
        let is_affordable = cost <= self.largest_callee && spent + limits::PASSES * cost <= limit;
        let is_cheap = is_affordable || (cost <= limits::TINY_CALLEE && spent < 2 * limit);
        if !plans.world.program.function(callee).can_return() {
            return !plans.settings.summarises_calls && is_affordable && self.follows_all;
        }
        if !plans.summaries.of(callee).mod_ref.allocates {
            return !plans.settings.summarises_calls && is_cheap;
        }
        is_cheap || self.follows_allocation(plans, site, cost)
    }

    /// A summary says nothing of the buffers that a call allocates, so a few such calls are followed beyond the budget.
    /// One that is followed in one iteration of a loop must be in the next too, or its buffers are unknown after all.
    fn follows_allocation(&mut self, plans: &Plans, site: Site, cost: u64) -> bool {
        let most = limits::ALLOCATING_CALLS * u64::from(plans.settings.effort);
        if self.budget.spent()
            >= limits::OVERDRAFT * self.budget.limit()
                + most * limits::PASSES * limits::ALLOCATING_CALLEE
        {
            return false;
        }
        if cost <= limits::ALLOCATING_CALLEE && (self.allocating_calls.len() as u64) < most {
            self.allocating_calls.insert(site);
        }
        self.allocating_calls.contains(&site)
    }
}
