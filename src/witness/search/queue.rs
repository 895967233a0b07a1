//! The entries that wait to be traced. There is seldom time for all, so those come first that have brought
//! the most for what they cost, as in SAGE's generational search.

use std::collections::BinaryHeap;

use super::corpus::{Entry, News};

/// What tracing costs beside the steps of the execution.
const OVERHEAD: u64 = 3_000;

#[derive(Default)]
pub struct Queue {
    /// Scores and indices. Of two equals the later entry comes first.
    waiting: BinaryHeap<(u64, usize)>,
}

impl Queue {
    pub fn push(&mut self, index: usize, entry: &Entry, news: News) {
        let gain = match news {
            News::None | News::Cheaper => return,
            News::Count => 1,
            News::Margin => 8,
            News::Edge => 16 * (1 + entry.new_edges.len().max(1).ilog2() as u64),
        };
        let gain = if !entry.leaps.is_empty() || entry.is_hungry {
            16 * gain
        } else {
            gain
        };
        self.waiting
            .push(((gain << 24) / (entry.cost + OVERHEAD), index));
    }

    pub fn pop(&mut self) -> Option<usize> {
        self.waiting.pop().map(|own| own.1)
    }

    pub fn len(&self) -> usize {
        self.waiting.len()
    }

    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }
}
