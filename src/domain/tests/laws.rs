//! One test of the laws of a join, for every lattice.

use std::fmt::Debug;

use proptest::prelude::*;
use proptest::sample::select;

use super::seeded;
use crate::domain::memory::{Background, Life, Origin, Positions, Role};
use crate::domain::numbers::Range;
use crate::domain::{Lattice, Nullness, Tag};
use crate::ir::GlobalId;

/// `meaning` leaves out the differences that stand for the same set.
fn obeys_laws<T: Lattice + Debug, M: PartialEq + Debug>(
    [a, b, c]: [T; 3],
    meaning: impl Fn(&T) -> M,
) {
    assert_eq!(meaning(&a.join(&a)), meaning(&a), "idempotent");
    assert_eq!(meaning(&a.join(&b)), meaning(&b.join(&a)), "commutative");
    assert_eq!(
        meaning(&a.join(&b).join(&c)),
        meaning(&a.join(&b.join(&c))),
        "associative"
    );
    assert_eq!(
        meaning(&a.join(&b).join(&a)),
        meaning(&a.join(&b)),
        "an upper bound"
    );
}

fn three<T: Debug>(one: impl Strategy<Value = T>) -> impl Strategy<Value = [T; 3]> {
    prop::array::uniform3(one)
}

fn range() -> impl Strategy<Value = Range> {
    (-20..20i128, 0..6i128, 1..5i128).prop_map(|(low, steps, stride)| {
        Range::new(low, low + steps * stride, Tag::CONSTANT).with_stride(stride)
    })
}

/// A set, and the same set as a table.
fn positions() -> impl Strategy<Value = (Positions, [bool; 32])> {
    prop::collection::vec((any::<bool>(), 0..24usize, 0..8usize), 0..8).prop_map(|edits| {
        let (mut set, mut table) = (Positions::default(), [false; 32]);
        for (inserts, start, length) in edits {
            let edit = if inserts {
                Positions::insert
            } else {
                Positions::remove
            };
            edit(&mut set, start as i64, (start + length) as i64);
            table[start..start + length].fill(inserts);
        }
        (set, table)
    })
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn finite_lattices_obey_the_laws(
        nullness in three(select(vec![Nullness::Never, Nullness::Maybe, Nullness::Displaced])),
        lives in three(select(vec![Life::Live, Life::MaybeFreed, Life::Freed(None)])),
        roles in three(select(vec![Role::Plain, Role::Constant, Role::StringVector, Role::SharedString, Role::Foreign])),
        origins in three(select(vec![Origin::Global(GlobalId(0)), Origin::Global(GlobalId(1)), Origin::Argument, Origin::Mixed])),
        backgrounds in three(select(vec![Background::NOTHING, Background::UNINITIALISED, Background::UNKNOWN, Background::repeat(0), Background::repeat(1)])),
    ) {
        obeys_laws(nullness, Clone::clone);

        obeys_laws(lives, Clone::clone);
        obeys_laws(roles, Clone::clone);
        obeys_laws(origins, Clone::clone);
        obeys_laws(backgrounds, |background| (background.read(1).integers, background.read(1).unknown.is_some(), background.uninitialised));
    }


    #[test]
    fn ranges_obey_the_laws(all in three(range())) {
        obeys_laws(all, |range| (range.ends(), range.stride));
    }

    #[test]
    fn a_join_or_a_widening_of_ranges_holds_both(a in range(), b in range()) {
        let joined = a.join(&b);
        let widened = a.widened(&joined, (-128, 127));
        for value in (-30..60).filter(|value| a.contains(*value) || b.contains(*value)) {
            prop_assert!(joined.contains(value) && widened.contains(value), "{value} in {joined:?} and {widened:?}");
        }
    }

    #[test]
    fn positions_obey_the_laws_and_agree_with_a_table(all in three(positions())) {
        let [(a, in_a), (b, in_b), _] = &all;
        for position in 0..32 {
            let holds = |set: &Positions| set.covers(position as i64, position as i64 + 1);
            prop_assert_eq!(holds(a), in_a[position]);
            prop_assert_eq!(holds(&a.join(b)), in_a[position] && in_b[position]);
        }
        obeys_laws(all.map(|entry| entry.0), Clone::clone);
    }
}
