//! The least that any call supplies for each parameter. A function may pass on what it was given itself, so this is a
//! fixed point, which is found like shortest paths: the smallest supply first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use crate::domain::memory::ParameterId;
use crate::limits;
use crate::obligation::{Capacity, Supply};

/// A parameter that is missing has no limit: only null is ever passed.
pub fn least_supplied(supplies: &[(ParameterId, Supply)]) -> FxHashMap<ParameterId, Capacity> {
    let mut passed_on: FxHashMap<ParameterId, Vec<(ParameterId, i128, bool)>> =
        FxHashMap::default();
    let mut pending = BinaryHeap::new();
    for (parameter, supply) in supplies {
        match *supply {
            Supply::Capacity(capacity) => pending.push(Reverse((capacity, *parameter))),
            Supply::Rest {
                of,
                skipped,
                after_free,
            } => passed_on
                .entry(of)
                .or_default()
                .push((*parameter, skipped, after_free)),
        }
    }
    let mut settled: FxHashMap<ParameterId, (Capacity, u32)> = FxHashMap::default();
    while let Some(Reverse((limit, parameter))) = pending.pop() {
        let (capacity, lowerings) = settled.entry(parameter).or_insert((
            Capacity {
                bytes: i128::MAX,
                is_lasting: true,
            },
            0,
        ));
        let lowered = Capacity {
            bytes: capacity.bytes.min(limit.bytes).max(0),
            is_lasting: capacity.is_lasting && limit.is_lasting,
        };
        if lowered == *capacity {
            continue;
        }
        *lowerings += 1;
        *capacity = if *lowerings > limits::PRECONDITION_ITERATIONS {
            Capacity::NONE
        } else {
            lowered
        };
        for &(next, skipped, after_free) in passed_on.get(&parameter).into_iter().flatten() {
            let rest = if after_free && !capacity.is_lasting {
                Capacity::NONE
            } else {
                Capacity {
                    bytes: capacity.bytes - skipped,
                    ..*capacity
                }
            };
            pending.push(Reverse((rest, next)));
        }
    }
    settled
        .into_iter()
        .map(|(parameter, (capacity, _))| (parameter, capacity))
        .collect()
}
