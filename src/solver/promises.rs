//! What lies behind each parameter of the functions that were analysed for any caller: the least
//! that any call supplies.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use crate::check::{Room, Supply};
use crate::domain::memory::Promise;

/// A recursion that moves its pointer on lowers its promise for ever, so after this many steps it gives nothing.
const MOST_LOWERINGS: u32 = 64;

/// A promise that is missing has no limit: only null is ever passed.
pub fn settle(supplies: &[(Promise, Supply)]) -> FxHashMap<Promise, Room> {
    let mut passed_on: FxHashMap<Promise, Vec<(Promise, i128, bool)>> = FxHashMap::default();
    let mut pending = BinaryHeap::new();
    for (promise, supply) in supplies {
        match *supply {
            Supply::Room(room) => pending.push(Reverse((room, *promise))),
            Supply::Rest {
                of,
                skipped,
                after_free,
            } => passed_on
                .entry(of)
                .or_default()
                .push((*promise, skipped, after_free)),
        }
    }
    let mut settled: FxHashMap<Promise, (Room, u32)> = FxHashMap::default();
    while let Some(Reverse((limit, promise))) = pending.pop() {
        let (room, lowerings) = settled.entry(promise).or_insert((
            Room {
                bytes: i128::MAX,
                is_lasting: true,
            },
            0,
        ));
        let lowered = Room {
            bytes: room.bytes.min(limit.bytes).max(0),
            is_lasting: room.is_lasting && limit.is_lasting,
        };
        if lowered == *room {
            continue;
        }
        *lowerings += 1;
        *room = if *lowerings > MOST_LOWERINGS {
            Room::NONE
        } else {
            lowered
        };
        for &(next, skipped, after_free) in passed_on.get(&promise).into_iter().flatten() {
            let rest = if after_free && !room.is_lasting {
                Room::NONE
            } else {
                Room {
                    bytes: room.bytes - skipped,
                    ..*room
                }
            };
            pending.push(Reverse((rest, next)));
        }
    }
    settled
        .into_iter()
        .map(|(promise, (room, _))| (promise, room))
        .collect()
}
