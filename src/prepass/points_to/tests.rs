//! Places and regions, against the offsets and bytes that they stand for. The C files in
//! `llvm-tests/summaries` test the analysis as a whole.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::place::{Displacement, ObjectId, Place, Region};
use crate::ir::{Member, MemberId, Parent, Program, Shape, StructType, TypeId};

/// A step, and the index with which one execution takes it.
type Step = (Displacement, i64);

fn steps() -> impl Strategy<Value = Vec<Step>> {
    let step = prop_oneof![
        (-16..32i64).prop_map(|bytes| (Displacement::Bytes(bytes), 1)),
        (1..25i64, -2..4i64).prop_map(|(bytes, index)| (Displacement::Elements(bytes), index)),
    ];
    prop::collection::vec(step, 0..4)
}

/// The place after some steps, and the offset that the execution has.
fn walk(steps: &[Step]) -> (Place, i64) {
    let start = (Place::start(ObjectId(0)), 0);
    steps
        .iter()
        .fold(start, |(place, at), &(displacement, index)| {
            let (Displacement::Bytes(bytes) | Displacement::Elements(bytes)) = displacement else {
                unreachable!("no step is to a member")
            };
            (
                place.moved(&Program::default(), displacement),
                at + index * bytes,
            )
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

/// `struct entry { long key; char name[16]; long value; }`, and a member of another struct.
fn program() -> Program {
    let member = |tag: &str, offset, bytes, shape| Member {
        parent: Parent::Struct(StructType {
            tag: tag.into(),
            bytes: 32,
        }),
        name: None,
        offset,
        bytes,
        shape,
        c_type: TypeId::UNKNOWN,
    };
    let members = vec![
        member("entry", 0, 8, Shape::Plain),
        member("entry", 8, 16, Shape::STRICT),
        member("entry", 24, 8, Shape::Plain),
        member("header", 0, 8, Shape::Plain),
    ];
    Program {
        members,
        ..Program::default()
    }
}

const KEY: Displacement = Displacement::Member(MemberId(0));
const NAME: Displacement = Displacement::Member(MemberId(1));
const VALUE: Displacement = Displacement::Member(MemberId(2));
const HEADER: Displacement = Displacement::Member(MemberId(3));

fn region(motions: &[Displacement], bytes: i64) -> Region {
    let (program, start) = (program(), Place::start(ObjectId(0)));
    let place = motions.iter().fold(start, |place, displacement| {
        place.moved(&program, *displacement)
    });
    place.region(bytes)
}

#[test]
fn fields_of_an_array_of_structs_stay_apart() {
    let element = Displacement::Elements(32);
    let character = region(&[element, NAME, Displacement::Elements(1)], 1);
    assert!(character.overlaps(region(&[element, Displacement::Bytes(20)], 4)));
    assert!(!character.overlaps(region(&[element, KEY], 8)));
    assert!(!character.overlaps(region(&[element, VALUE], 8)));
}

#[test]
fn a_cast_after_any_step_may_lead_out_of_an_array() {
    let key = region(&[KEY], 8);
    assert!(!region(&[NAME, Displacement::Elements(1)], 1).overlaps(key));
    for cast in [KEY, HEADER] {
        assert!(region(&[NAME, Displacement::Elements(1), cast], 8).overlaps(key));
    }
    assert!(!region(&[NAME, HEADER, Displacement::Elements(1)], 8).overlaps(key));
}
