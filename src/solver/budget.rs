//! Budgets of work. They count statements and joins, never seconds, so every machine gives the same report.

use rustc_hash::FxHashSet;

use super::plan::{Plans, size};
use crate::domain::memory::Site;
use crate::ir::FunctionId;

/// What a program may spend however small it is.
const ALLOWANCE: u64 = 600_000;
/// Beyond this size a program can seldom be followed whole from its start, which then gets less.
const FOLLOWED_WHOLE: u64 = 1000;
/// Beyond this size the allowance itself shrinks.
const LARGE: u64 = 6000;
/// What each statement adds.
const PER_STATEMENT: u64 = 30;
/// A pass over a function and its callees is taken to cost so many times their size.
const ROUNDS: u64 = 6;
/// After so many times its limit, a root seeks no more fixed points.
const SPENT: u64 = 3;
/// A root is lavish if its budget is so many times its cost.
const LAVISH: u64 = 400;
/// Callees up to this size are always worth a context.
const TINY: u64 = 48;
/// In a large program, callees beyond this size are analysed once for all callers.
const SMALL: u64 = 400;
/// Callees up to this size are worth a context if they allocate, at so many calls under one root.
const BUILDER: u64 = 1000;
const MOST_BUILDERS: usize = 8;
/// A function is analysed for several kinds of entry state, as long as that comes to so many statements.
const REPEATED: u64 = 1200;
const MOST_KINDS: u64 = 6;
/// A function with more calls than this has its entry states dropped, and not joined.
const MOST_JOINED: u64 = 256;

/// How much care is left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pace {
    /// Even paths that differ in their numbers alone stay apart.
    Lavish,
    /// Paths stay apart, and short loops are unrolled.
    Thorough,
    /// A few paths stay apart, and only the first round of a loop is unrolled.
    Plain,
    /// One state at each join.
    Lean,
    /// One pass over each loop, and no new context.
    Spent,
}

impl Pace {
    /// How many states stay apart where paths meet.
    pub fn paths(self) -> usize {
        match self {
            Self::Lavish => 48,
            Self::Thorough => 12,
            Self::Plain => 4,
            Self::Lean | Self::Spent => 1,
        }
    }

    /// How many states stay apart at the head of a loop.
    pub fn heads(self) -> usize {
        match self {
            Self::Lavish => 10,
            Self::Thorough => 4,
            Self::Plain => 2,
            Self::Lean | Self::Spent => 1,
        }
    }

    /// Into how many states one statement may split a state.
    pub fn cases(self) -> u8 {
        match self {
            Self::Lavish => 10,
            Self::Thorough | Self::Plain => 2,
            Self::Lean | Self::Spent => 1,
        }
    }

    pub fn is_thorough(self) -> bool {
        self <= Self::Plain
    }
}

/// What a caller loses if it goes on with its callee's summary.
#[derive(Clone, Copy)]
pub enum Worth {
    /// The callee never returns.
    Nothing,
    Values,
    /// The callee allocates, and nothing would be known of the new buffers.
    Buffers,
}

pub fn is_small(plans: &Plans) -> bool {
    plans.program_size <= LARGE / 2
}

/// Whether a function is analysed once for each of so many `kinds` of entry state, joined from `states`.
pub fn affords_entries(plans: &Plans, function: FunctionId, kinds: usize, states: usize) -> bool {
    let own = size(plans.world.program.function(function));
    let effort = u64::from(plans.settings.effort);
    let most = (REPEATED / own).clamp(1, MOST_KINDS) * effort;
    kinds as u64 <= most && states as u64 <= MOST_JOINED * effort
}

/// The budget of one root, with all the contexts under it.
pub struct Budget {
    spent: u64,
    limit: u64,
    /// The cost of the largest callee that is followed.
    largest_callee: u64,
    lavish_until: u64,
    thorough_until: u64,
    is_plain: bool,
    /// Whether the whole program can be followed from here.
    is_ample: bool,
    /// The calls that allocate, and are followed though they are not affordable.
    builders: FxHashSet<Site>,
    most_builders: usize,
    /// Even those are followed only until so much is spent, since each may call the next many times.
    builders_until: u64,
    summarises_calls: bool,
}

impl Budget {
    /// The start of a small program gets the whole allowance, and every other root its share.
    pub fn new(plans: &Plans, root: FunctionId, is_start: bool) -> Self {
        let own = size(plans.world.program.function(root));
        let allowance = ALLOWANCE * LARGE / plans.program_size.max(LARGE);
        let is_ample = is_start && plans.program_size <= LARGE;
        let share = if is_start {
            (ALLOWANCE * FOLLOWED_WHOLE / plans.program_size.max(FOLLOWED_WHOLE)).max(allowance / 4)
        } else {
            allowance * own / plans.program_size.max(1)
        };
        let limit =
            (share + PER_STATEMENT * own + 4 * ROUNDS * TINY) * u64::from(plans.settings.effort);
        let can_be_thorough = limit >= 2 * PER_STATEMENT * own;
        let largest_callee = (share / ROUNDS).max(SMALL) * u64::from(plans.settings.effort);
        let most_builders = MOST_BUILDERS * plans.settings.effort as usize;
        Self {
            spent: 0,
            limit,
            largest_callee,
            is_ample,
            builders: FxHashSet::default(),
            most_builders,
            builders_until: SPENT * limit + most_builders as u64 * ROUNDS * BUILDER,
            summarises_calls: plans.settings.summarises_calls,
            is_plain: plans.is_second_try,
            lavish_until: if limit >= LAVISH * plans.cost(root) {
                limit / 8
            } else {
                0
            },
            thorough_until: if can_be_thorough { limit / 2 } else { 0 },
        }
    }

    pub fn spend(&mut self, work: usize) {
        self.spent += work as u64;
    }

    /// Whether the root has had to leave calls and loops to cheaper means.
    pub fn is_exceeded(&self) -> bool {
        self.spent > self.limit
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    pub fn pace(&self) -> Pace {
        match self.spent {
            spent if spent < self.thorough_until && self.is_plain => Pace::Plain,
            spent if spent < self.lavish_until => Pace::Lavish,
            spent if spent < self.thorough_until => Pace::Thorough,
            spent if spent < SPENT * self.limit => Pace::Lean,
            _ => Pace::Spent,
        }
    }

    /// Whether so much more work leaves most of the thorough part for the rest.
    pub fn can_spare(&self, work: u64) -> bool {
        !self.is_plain && self.spent + 4 * work < self.thorough_until
    }

    /// Whether a callee of this cost gets a context of its own.
    pub fn grants_context(&mut self, site: Site, cost: u64, worth: Worth) -> bool {
        let is_affordable = cost <= self.largest_callee && self.spent + ROUNDS * cost <= self.limit;
        let is_tiny = cost <= TINY && self.spent < 2 * self.limit;
        match worth {
            Worth::Nothing | Worth::Values if self.summarises_calls => false,
            Worth::Nothing => is_affordable && self.is_ample,
            Worth::Values => is_affordable || is_tiny,
            Worth::Buffers if is_affordable || is_tiny => true,
            Worth::Buffers if self.spent >= self.builders_until => false,
            Worth::Buffers => {
                // A call that is followed in one round of a loop must be in the next, or all is lost after all.
                if cost <= BUILDER && self.builders.len() < self.most_builders {
                    self.builders.insert(site);
                }
                self.builders.contains(&site)
            }
        }
    }
}
