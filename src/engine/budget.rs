//! A budget of work, and the precision that is left as it is spent. Work is counted in statements and joins, never
//! in seconds, so every machine gives the same report.

use crate::limits::{self, Partitions};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precision {
    /// No fixed point is sought: a loop forgets all that it may change, and runs once.
    Exhausted,
    /// One state at each join, and no unrolling.
    Low,
    /// A few states stay apart, and only the first iteration of a loop is unrolled.
    Medium,
    /// Short loops are unrolled.
    High,
    /// Even states that differ in their numbers alone stay apart.
    Highest,
}

impl Precision {
    pub fn partitions(self) -> Partitions {
        match self {
            Self::Highest => limits::HIGHEST_PRECISION,
            Self::High => limits::HIGH_PRECISION,
            Self::Medium => limits::MEDIUM_PRECISION,
            Self::Low | Self::Exhausted => Partitions {
                at_join: 1,
                at_loop_head: 1,
                per_statement: 1,
            },
        }
    }

    pub fn unrolls(self) -> bool {
        self >= Self::Medium
    }
}

pub struct Budget {
    spent: u64,
    limit: u64,
    /// The precision at the start.
    best: Precision,
}

impl Budget {
    pub fn new(limit: u64, best: Precision) -> Self {
        Self {
            spent: 0,
            limit,
            best,
        }
    }

    pub fn spend(&mut self, work: usize) {
        self.spent += work as u64;
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    pub fn limit(&self) -> u64 {
        self.limit
    }

    pub fn precision(&self) -> Precision {
        self.best.min(match self.spent {
            spent if spent < self.limit / limits::HIGHEST_PRECISION_DIVISOR => Precision::Highest,
            spent if spent < self.limit / limits::HIGH_PRECISION_DIVISOR => Precision::High,
            spent if spent < self.limit * limits::OVERDRAFT => Precision::Low,
            _ => Precision::Exhausted,
        })
    }

    /// Whether so much optional work leaves most of the high precision for what comes after it.
    pub fn can_spare(&self, work: u64) -> bool {
        self.best >= Precision::High
            && self.spent + limits::RESERVE * work < self.limit / limits::HIGH_PRECISION_DIVISOR
    }
}
