//! Places and regions, against the offsets and bytes that they stand for. The C files in
//! `llvm-tests/summaries` test the analysis as a whole.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::place::{Motion, ObjectId, Place, Region};

/// A step, and the index with which one execution takes it.
type Step = (Motion, i64);

fn steps() -> impl Strategy<Value = Vec<Step>> {
    let step = prop_oneof![
        (-16..32i64).prop_map(|bytes| (Motion::Bytes(bytes), 1)),
        (1..25i64, -2..4i64).prop_map(|(bytes, index)| (Motion::Elements(bytes), index)),
        (0..24i64).prop_map(|offset| {
            let motion = Motion::Member {
                offset,
                parent_bytes: 32,
                array_bytes: None,
            };
            (motion, 1)
        }),
    ];
    prop::collection::vec(step, 0..4)
}

/// The place after some steps, and the offset that the execution has.
fn walk(steps: &[Step]) -> (Place, i64) {
    let start = (Place::start(ObjectId(0)), 0);
    steps.iter().fold(start, |(place, at), &(motion, index)| {
        let (Motion::Bytes(bytes) | Motion::Elements(bytes) | Motion::Member { offset: bytes, .. }) = motion;
        (place.moved(motion), at + index * bytes)
    })
}

fn has_all(region: Region, start: i64, bytes: i64) -> bool {
    (start.max(0)..start + bytes).all(|byte| region.meets(byte, byte + 1))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..ProptestConfig::with_cases(2000) })]

    #[test]
    fn a_join_reaches_the_bytes_of_both_places(left in steps(), right in steps(), bytes in 1..9i64) {
        let (left, right) = (walk(&left), walk(&right));
        let joined = left.0.join(right.0);
        for (place, at) in [left, right] {
            prop_assert!(joined.covers(place));
            prop_assert!(has_all(place.region(bytes), at, bytes));
            prop_assert!(has_all(joined.region(bytes), at, bytes));
        }
    }

    #[test]
    fn regions_with_a_common_byte_overlap(left in steps(), right in steps(), widths in [1..9i64, 1..9i64]) {
        let (left, right) = (walk(&left).0.region(widths[0]), walk(&right).0.region(widths[1]));
        let is_common = |byte| left.meets(byte, byte + 1) && right.meets(byte, byte + 1);
        prop_assert!(left.overlaps(right) || !(0..700).any(is_common));
    }

    #[test]
    fn a_copied_cell_lands_in_its_region(cell in steps(), source in steps(), target in steps(), bytes in 8..64i64) {
        let ((cell, stored), (source, from), (target, to)) = (walk(&cell), walk(&source), walk(&target));
        if stored >= from.max(0) && stored + 8 <= from + bytes {
            prop_assert!(has_all(source.copied(cell.region(8), target, bytes), to + stored - from, 8));
        }
    }
}

#[test]
fn fields_of_an_array_of_structs_stay_apart() {
    let element = Place::start(ObjectId(0)).moved(Motion::Elements(32));
    let member = |offset, array_bytes| {
        element.moved(Motion::Member {
            offset,
            parent_bytes: 32,
            array_bytes,
        })
    };
    let character = member(8, Some(16)).moved(Motion::Elements(1)).region(1);
    assert!(character.overlaps(member(20, None).region(4)));
    assert!(!character.overlaps(member(0, None).region(8)));
    assert!(!character.overlaps(member(24, None).region(8)));
}
