//! Pairs the places of a run with the entries of a baseline. Each entry excuses one place.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::key::{keys, line_digest};
use super::{Class, Function};
use crate::report::{Check, InBounds, Obligation, Status};

pub(super) fn apply(
    functions: &BTreeMap<String, Function>,
    checks: &mut [Check],
    obligations: &mut [Obligation],
) {
    let keys = keys(checks, obligations);
    let of_checks = (checks.iter_mut()).map(|it| (Class::of(it), &mut it.status));
    let of_obligations =
        (obligations.iter_mut()).map(|it| (Some(Class::Obligation), &mut it.status));
    let mut places: Vec<_> = (of_checks.chain(of_obligations).zip(&keys))
        .filter_map(|((class, status), key)| Some((class?, status, key)))
        .collect();
    // The worst choose first, since fewer entries cover them.
    places.sort_by_key(|place| Reverse(place.0));

    let mut unused = functions.clone();
    for alike in places.chunk_by_mut(|one, other| one.0 == other.0) {
        // Of twins, the one that is left over should be the one that has changed.
        for needs_same_twin in [true, false] {
            for (class, status, key) in alike.iter_mut().filter(|it| *it.1 == Status::Active) {
                let function = unused.get_mut(&key.heading);
                let Some(entries) = function.and_then(|it| it.places.get_mut(&key.access)) else {
                    continue;
                };
                let fits = |(accepted, twin): &(Class, u32)| {
                    accepted.covers(*class) && (!needs_same_twin || *twin == key.twin)
                };
                if entries.extract_if(.., fits).next().is_some() {
                    **status = Status::Known;
                }
            }
        }
    }

    for (check, key) in checks.iter_mut().zip(&keys) {
        let Some(function) = unused.get(&key.heading) else {
            continue;
        };
        // An open check that has become a fault had no proof to lose.
        let mut left = function.places.get(&key.access).into_iter().flatten();
        check.is_lost_proof |= check.status == Status::Active
            && check.bounds == InBounds::Open
            && function.proved_lines.contains(line_digest(check))
            && !left.any(|entry| entry.0 >= Class::Open);
    }
}
