//! How many bytes lie behind each parameter of the functions that were analysed for any caller: the
//! fewest that any call supplies.

use rustc_hash::FxHashMap;

use crate::check::Supply;
use crate::domain::memory::Promise;

/// A recursion that moves its pointer on lowers its promise for ever, so after this many steps it gives nothing.
const MOST_LOWERINGS: u32 = 64;

/// A promise that is missing has no limit: only null is ever passed.
pub fn settle(supplies: &[(Promise, Supply)]) -> FxHashMap<Promise, i128> {
    let mut passed_on: FxHashMap<Promise, Vec<(Promise, i128)>> = FxHashMap::default();
    let mut pending = std::collections::BinaryHeap::new();
    for (promise, supply) in supplies {
        match *supply {
            Supply::Bytes(bytes) => pending.push((-bytes, *promise)),
            Supply::Rest(source, offset) => passed_on.entry(source).or_default().push((*promise, offset)),
        }
    }
    let mut settled: FxHashMap<Promise, (i128, u32)> = FxHashMap::default();
    while let Some((negated, promise)) = pending.pop() {
        let (bytes, lowerings) = settled.entry(promise).or_insert((i128::MAX, 0));
        if (-negated).max(0) < *bytes {
            *lowerings += 1;
            *bytes = if *lowerings > MOST_LOWERINGS { 0 } else { (-negated).max(0) };
            pending.extend(passed_on.get(&promise).into_iter().flatten().map(|(next, offset)| (offset - *bytes, *next)));
        }
    }
    settled.into_iter().map(|(promise, (bytes, _))| (promise, bytes)).collect()
}
