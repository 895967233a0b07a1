//! Random writes land in a real array and in a `Buffer` side by side.

use proptest::prelude::*;

use super::seeded;
use crate::domain::memory::{Background, Buffer, NullPattern, Origin, Payload, StridedRead, Write};
use crate::domain::numbers::{Generalisation, Linear, Range, Window};
use crate::domain::{BufferId, State, Tag, Target, Value, World};
use crate::ir::{Program, ValueId};
use crate::prepass::points_to::PointsTo;

const SIZE: usize = 24;

/// A number that the analysis knows only to within `slack`.
#[derive(Clone, Copy, Debug)]
struct Blurred {
    value: usize,
    slack: usize,
}

#[derive(Clone, Debug)]
enum Edit {
    Character(Blurred, u8),
    Integer(Blurred, u32),
    Fill(Blurred, Blurred, u8),
    /// So many letters, and a null.
    String(Blurred, Blurred),
}

fn edits() -> impl Strategy<Value = Vec<Edit>> {
    let blurred = |most: usize| {
        (0..most, prop_oneof![Just(0), 0..4usize])
            .prop_map(|(value, slack)| Blurred { value, slack })
    };
    let edit = prop_oneof![
        (blurred(20), 0..3u8).prop_map(|(at, byte)| Edit::Character(at, byte)),
        (blurred(16), prop_oneof![0..3u32, any::<u32>()])
            .prop_map(|(at, value)| Edit::Integer(at, value)),
        (blurred(10), blurred(8), 0..3u8).prop_map(|(at, count, byte)| Edit::Fill(at, count, byte)),
        (blurred(10), blurred(7)).prop_map(|(at, length)| Edit::String(at, length)),
    ];
    prop::collection::vec(edit, 0..6)
}

#[derive(Clone)]
struct Run {
    state: State,
    id: BufferId,
    bytes: [u8; SIZE],
}

impl Run {
    fn new(world: &World) -> Self {
        let mut state = State::default();
        let id = state.allocate(
            world,
            0,
            false,
            Buffer::zeroed(Origin::Library, SIZE as i128),
        );
        state.set(ValueId(0), Target::new(id, 0));
        Self {
            state,
            id,
            bytes: [0; SIZE],
        }
    }

    fn form(&mut self, number: Blurred) -> Linear {
        let range = Range::new(
            number.value.saturating_sub(number.slack) as i128,
            (number.value + number.slack) as i128,
            Tag::CONSTANT,
        );
        self.state.numbers_mut().fresh(range)
    }

    fn then(mut self, world: &World, edits: &[Edit]) -> Self {
        let of_byte = |byte: u8| {
            if byte == 0 {
                NullPattern::Zeros
            } else {
                NullPattern::NonNull { unit: 1 }
            }
        };
        for edit in edits {
            let (Edit::Character(at, _)
            | Edit::Integer(at, _)
            | Edit::Fill(at, ..)
            | Edit::String(at, _)) = *edit;
            let target = Target::new(self.id, self.form(at));
            let (real, bytes, payload, text) = match *edit {
                Edit::Character(_, byte) => (
                    vec![byte],
                    1.into(),
                    Payload::Scalar(Value::integer(i128::from(byte), 8)),
                    of_byte(byte),
                ),
                Edit::Integer(_, value) => (
                    value.to_le_bytes().to_vec(),
                    4.into(),
                    Payload::Scalar(Value::integer(i128::from(value), 32)),
                    NullPattern::Unknown(Tag::CONSTANT),
                ),
                Edit::Fill(_, count, byte) => (
                    vec![byte; count.value],
                    self.form(count),
                    Payload::Each(Background::repeat(byte).into()),
                    of_byte(byte),
                ),
                Edit::String(_, count) => {
                    let length = self.form(count);
                    let text = NullPattern::String {
                        unit: 1,
                        null: &target.offset + &length,
                    };
                    (
                        [vec![b'a'; count.value], vec![0]].concat(),
                        length.plus(1),
                        Payload::Each(Background::UNKNOWN.into()),
                        text,
                    )
                }
            };
            self.bytes[at.value..][..real.len()].copy_from_slice(&real);
            self.state.write(
                world,
                Write {
                    target: &target,
                    bytes,
                    payload,
                    text,
                    unit: Some(1),
                    at: None,
                },
            );
        }
        self.state.collect_garbage();
        self
    }

    /// The first thing that the state says and the real bytes contradict.
    fn contradiction(&self, world: &World, state: &State) -> Option<String> {
        let buffer = state.buffer(world, self.id).expect("a value points to it");
        (0..SIZE - 2).find_map(|position| {
            let (first, byte) = (position as i64, self.bytes[position]);
            let mut numbers = state.numbers().clone();
            let end = buffer
                .span_at(world, &mut numbers, &i128::from(first).into(), 1)
                .end;
            let real_end = (position..SIZE)
                .find(|later| self.bytes[*later] == 0)
                .expect("no edit reaches the last byte");
            let pair = StridedRead {
                first,
                last: first,
                stride: 1,
                bytes: 2,
                signed: false,
                big_endian: false,
            };
            let real_pair = i128::from(u16::from_le_bytes([byte, self.bytes[position + 1]]));
            let mut allows = |form: &Linear, bits: u8, real: i128| {
                let seen = numbers.view(form, Window::unsigned(bits));
                numbers.bounds(&seen).contains(real)
            };
            let gathered = buffer
                .contents
                .gather(StridedRead { bytes: 1, ..pair }, state.numbers());
            let claims = [
                (
                    "null",
                    !buffer.strings.nulls.covers(first, first + 1) || byte == 0,
                ),
                (
                    "non-null",
                    !buffer.strings.non_nulls(1).covers(first, first + 1) || byte != 0,
                ),
                ("end of the string", allows(&end, 64, real_end as i128)),
                (
                    "byte",
                    gathered.unknown.is_some()
                        || gathered.integers.is_some_and(|range| {
                            [0, 256]
                                .iter()
                                .any(|turn| range.contains(i128::from(byte) - turn))
                        }),
                ),
                ("pair of bytes", {
                    let mut numbers = state.numbers().clone();
                    buffer
                        .contents
                        .assembled(&mut numbers, pair)
                        .map(|form| numbers.view(&form, Window::unsigned(16)))
                        .is_none_or(|seen| numbers.bounds(&seen).contains(real_pair))
                }),
            ];
            claims
                .iter()
                .find(|claim| !claim.1)
                .map(|claim| format!("{} at {position} of {:?}: {state:?}", claim.0, self.bytes))
        })
    }
}

#[test]
fn a_buffer_does_not_allow_any_bytes() {
    let (program, points_to) = (Program::default(), PointsTo::default());
    let world = World::new(&program, &points_to, Vec::new());
    let mut run = Run::new(&world);
    run.bytes[5] = 1;
    assert!(run.contradiction(&world, &run.state).is_some());
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn writes_and_joins_agree_with_real_bytes(start in edits(), left in edits(), right in edits()) {
        let (program, points_to) = (Program::default(), PointsTo::default());
        let world = World::new(&program, &points_to, Vec::new());
        let start = Run::new(&world).then(&world, &start);
        let [left, right] = [left, right].map(|edits| start.clone().then(&world, &edits));
        prop_assert_eq!(left.contradiction(&world, &left.state), None);
        for mode in [Generalisation::Join, Generalisation::Finish] {
            let joined = left.state.join(&right.state, &world, mode);
            prop_assert_eq!(left.contradiction(&world, &joined), None);
            prop_assert_eq!(right.contradiction(&world, &joined), None);
        }
    }
}
