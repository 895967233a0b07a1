//! The judgement on one access in one state: whether its buffer is alive, and how its obligations come out.

use std::borrow::Cow;
use std::sync::Arc;

use smallvec::SmallVec;

use super::bounds::obligations;
use super::condition::{Check, Kind, Obligation, Side, Status};
use super::precondition::Capacity;
use super::snapshot::BufferSnapshot;
use crate::domain::memory::{Life, Origin, ParameterId};
use crate::domain::numbers::{Numbers, Range};
use crate::domain::{Access, Direction, Field, State, Subobject, Tag, World};
use crate::ir::Shape;

#[derive(Clone, Debug)]
pub enum Judgement {
    /// The pointer is null, which is no overflow.
    Null,
    Proved,
    /// Proved under a precondition: that every caller passes this much behind a parameter.
    ProvedIf(ParameterId, Capacity),
    /// Open, for want of a buffer.
    Unknown(Tag),
    Failed(Arc<Failure>),
}

/// How an access may leave a known buffer.
#[derive(Clone, Debug)]
pub struct Violation {
    pub place: Check,
    pub status: Status,
    /// The end that it may cross. With none, the buffer may be dead.
    pub side: Option<Side>,
    /// By how many bytes.
    pub excess: Range,
    /// Whether the buffer is one of several that a join has left the pointer with.
    pub is_merged: bool,
    /// Whether it reads a string from one of several offsets.
    pub is_moving_string: bool,
}

#[derive(Clone, Debug)]
pub struct Failure {
    pub violation: Violation,
    pub is_alarm: bool,
    pub snapshot: BufferSnapshot,
}

/// Says whether a violation is an alarm. That only decides which failure of a check is kept to describe it.
pub type Ranking = fn(&Violation) -> bool;

impl Judgement {
    pub fn is_proved(&self) -> bool {
        matches!(self, Self::Proved | Self::ProvedIf(..))
    }

    pub fn is_refuted(&self) -> bool {
        matches!(self, Self::Failed(failure) if failure.violation.status == Status::Refuted)
    }

    /// Of all the judgements on a check, the one with the highest severity stands.
    pub fn severity(&self) -> (u8, [bool; 3]) {
        match self {
            Self::Null => (0, [false; 3]),
            Self::Proved | Self::ProvedIf(..) => (1, [false; 3]),
            Self::Unknown(_) => (2, [false; 3]),
            Self::Failed(failure) => (
                3,
                [
                    failure.is_alarm,
                    self.is_refuted(),
                    failure.snapshot.overflowed_at.is_none(),
                ],
            ),
        }
    }
}

pub fn judge(
    world: &World,
    place: Check,
    state: &State,
    access: &Access,
    ranking: Ranking,
) -> Judgement {
    let mut numbers = Cow::Borrowed(state.numbers());
    if numbers.proves(&-&access.bytes) {
        return Judgement::Proved;
    }
    if let Some(tag) = access.pointer.unknown {
        return Judgement::Unknown(tag);
    }
    let Some(target) = access.pointer.single() else {
        return Judgement::Null;
    };
    let Some(buffer) = state.buffer(world, target.buffer) else {
        return Judgement::Unknown(Tag::UNKNOWN_BUFFER);
    };
    // An access of no bytes is safe anywhere, so only the others count.
    let may_be_empty = !numbers.proves(&access.bytes.plus(-1));
    if may_be_empty && numbers.to_mut().assume(&access.bytes.plus(-1)).is_err() {
        return Judgement::Proved;
    }
    let fail = |mut violation: Violation, field: Option<&Field>| {
        let is_alarm = ranking(&violation);
        if may_be_empty {
            violation.status = Status::Open;
        }
        let snapshot = BufferSnapshot::new(
            state,
            &numbers,
            &buffer,
            access,
            field,
            is_alarm || violation.status == Status::Refuted,
        );
        Judgement::Failed(Arc::new(Failure {
            violation,
            is_alarm,
            snapshot,
        }))
    };
    let dead = |status, tag| Violation {
        place,
        status,
        side: None,
        excess: Range::new(0, 0, tag),
        is_merged: access.pointer.is_merged,
        is_moving_string: false,
    };
    let life = State::life_in(world, place.site.0, &buffer);
    if matches!(life, Life::Freed(_)) {
        return fail(dead(Status::Refuted, Tag::CONSTANT), None);
    }
    let target = target.for_access(world.program, &numbers, &access.bytes);
    let violations: SmallVec<[InField; 4]> = obligations(world, place, &buffer, &target, access)
        .into_iter()
        .filter_map(|own| violation(&numbers, &own, access))
        .collect();
    if let ([(only, None)], Origin::Parameter(parameter)) = (&violations[..], buffer.origin)
        && only.side == Some(Side::End)
        && only.excess.high.value < world.largest_object()
    {
        let capacity = Capacity {
            bytes: only.excess.high.value,
            is_lasting: life != Life::Live,
        };
        return Judgement::ProvedIf(parameter, capacity);
    }
    match worst(world, violations.into_iter(), ranking) {
        Some((violation, field)) => fail(violation, field),
        None if life == Life::MaybeFreed => fail(dead(Status::Open, Tag::MAYBE_FREED), None),
        None => Judgement::Proved,
    }
}

/// A violation, with the field that it leaves.
type InField<'a> = (Violation, Option<&'a Field>);

fn violation<'a>(
    numbers: &Numbers,
    obligation: &Obligation<'a>,
    access: &Access,
) -> Option<InField<'a>> {
    let status = Some(obligation.decide(numbers)).filter(|status| *status != Status::Proved)?;
    let (Kind::Bound(side, field), excess) = (obligation.kind, -&obligation.condition);
    let excess = Range::between(numbers.interval(&excess).low, numbers.upper_bound(&excess));
    let excess = obligation.approximation.map_or(excess, |tag| {
        Range::new(excess.low.value, excess.high.value, tag)
    });
    Some((
        Violation {
            place: obligation.place,
            status,
            side: Some(side),
            excess,
            is_merged: access.pointer.is_merged,
            is_moving_string: access.direction == Direction::ReadString
                && numbers
                    .constant(&access.pointer.targets[0].offset)
                    .is_none(),
        },
        field,
    ))
}

/// The one that describes the access. Among equals the innermost field counts.
fn worst<'a>(
    world: &World,
    violations: impl Iterator<Item = InField<'a>>,
    ranking: Ranking,
) -> Option<InField<'a>> {
    let severity = |violation: &Violation| (violation.status, ranking(violation));
    violations.reduce(|known, next| {
        // Baselines know an access that leaves a last array, and also its object, by the name of the object.
        let is_around = [known.0.side, next.0.side] == [Some(Side::End); 2]
            && known.1.is_some_and(|field| !is_inner_array(world, field));
        let (old, new) = (severity(&known.0), severity(&next.0));
        if old < new || (old == new && new.1 && is_around) {
            next
        } else {
            known
        }
    })
}

/// Whether it is an array in the midst of a struct.
fn is_inner_array(world: &World, field: &Field) -> bool {
    let Subobject::Member(id) = field.subobject else {
        return false;
    };
    let member = world.program.member(id);
    member.parent_struct().is_some_and(|parent| {
        member.offset + member.bytes < parent.bytes && member.shape == Shape::STRICT
    })
}
