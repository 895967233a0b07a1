//! Sets of byte positions, kept as ranges, so that a gigabyte of zeros is one entry.

use crate::domain::Lattice;
use crate::limits;

/// Positions at which something must hold. Fewer positions say less, so a join intersects.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Positions {
    /// Half-open, sorted, and not touching.
    ranges: Vec<(i64, i64)>,
}

impl Positions {
    pub fn ranges(&self) -> &[(i64, i64)] {
        &self.ranges
    }

    pub fn insert(&mut self, start: i64, end: i64) {
        if start >= end {
            return;
        }
        let first = self.ranges.partition_point(|range| range.1 < start);
        let last = self.ranges.partition_point(|range| range.0 <= end);
        let merged = self.ranges[first..last]
            .iter()
            .fold((start, end), |all, range| {
                (all.0.min(range.0), all.1.max(range.1))
            });
        self.ranges.splice(first..last, [merged]);
        if self.ranges.len() > limits::POSITION_RANGES {
            self.ranges.remove(limits::POSITION_RANGES - 2);
        }
    }

    pub fn remove(&mut self, start: i64, end: i64) {
        let first = self.ranges.partition_point(|range| range.1 <= start);
        let last = self.ranges.partition_point(|range| range.0 < end);
        if start < end && first < last {
            let rests = [
                (self.ranges[first].0, start),
                (end, self.ranges[last - 1].1),
            ];
            self.ranges.splice(
                first..last,
                rests.into_iter().filter(|rest| rest.0 < rest.1),
            );
        }
    }

    /// The first position from `start` on that is not in the set.
    pub fn run_end(&self, start: i64) -> i64 {
        let index = self.ranges.partition_point(|range| range.1 <= start);
        self.ranges
            .get(index)
            .filter(|range| range.0 <= start)
            .map_or(start, |range| range.1)
    }

    pub fn covers(&self, start: i64, end: i64) -> bool {
        self.run_end(start) >= end
    }

    /// The first and the last aligned element of `unit` bytes from `start` on that lies wholly in the set.
    pub fn elements_from(&self, start: i64, unit: i64) -> Option<(i64, i64)> {
        let elements = |range: &(i64, i64)| {
            let (first, last) = (
                (range.0.max(start) + unit - 1) / unit * unit,
                range.1 / unit * unit - unit,
            );
            (first <= last).then_some((first, last))
        };
        Some((
            self.ranges.iter().find_map(elements)?.0,
            self.ranges.iter().rev().find_map(elements)?.1,
        ))
    }

    /// Drops each range that has shrunk since `before`.
    pub fn widen_from(&mut self, before: &Self) {
        self.ranges
            .retain(|range| before.ranges.binary_search(range).is_ok());
    }

    /// The ranges inside `start..end`.
    pub fn within(&self, start: i64, end: i64) -> impl Iterator<Item = (i64, i64)> + '_ {
        self.ranges
            .iter()
            .map(move |range| (range.0.max(start), range.1.min(end)))
            .filter(|range| range.0 < range.1)
    }
}

impl Lattice for Positions {
    fn join(&self, other: &Self) -> Self {
        Self {
            ranges: self
                .ranges
                .iter()
                .flat_map(|range| other.within(range.0, range.1))
                .collect(),
        }
    }
}
