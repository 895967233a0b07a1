//! The verdict on one access in one state: `0 ≤ offset` and `offset + bytes ≤ size`.

use std::borrow::Cow;
use std::sync::Arc;

use super::snapshot::BufferSnapshot;
use super::weigh::{is_certain, weigh};
use super::{Kind, Room, Verdict};
use crate::domain::memory::{Buffer, Life, Origin, ParameterId};
use crate::domain::numbers::{Bound, Linear, Numbers};
use crate::domain::{Access, Direction, Tag, Field, State, Subobject, Target, World};
use crate::transfer::shares_state;
use crate::ir::{FunctionId, Limit, Shape};

#[derive(Clone, Debug)]
pub enum Judgement {
    /// The pointer is null, which is no overflow.
    Null,
    Safe,
    /// Safe if every caller supplies this much.
    SafeIf(ParameterId, Room),
    /// Unproven, for want of a buffer.
    Unknown(Tag),
    Fault(Arc<Fault>),
}

/// An access that may leave a known buffer.
#[derive(Clone, Debug)]
pub struct Fault {
    pub verdict: Verdict,
    pub kind: Kind,
    /// Why it is unproven.
    pub tag: Option<Tag>,
    /// Whether its state is one pick among several that the analysis could not tell apart.
    pub is_merged: bool,
    /// The most bytes by which it leaves the buffer.
    pub excess: Bound,
    pub snapshot: BufferSnapshot,
}

impl Judgement {
    pub fn is_safe(&self) -> bool {
        matches!(self, Self::Safe | Self::SafeIf(..))
    }

    pub fn is_definite(&self) -> bool {
        matches!(self, Self::Fault(fault) if fault.verdict == Verdict::Definite)
    }

    /// Whether it is shown by default.
    pub fn is_alarm(&self) -> bool {
        matches!(self, Self::Fault(fault) if fault.verdict >= Verdict::Possible && !fault.is_merged)
    }

    /// Whether only a guard against a lost value keeps it from being shown.
    pub fn is_in_doubt(&self) -> bool {
        matches!(self, Self::Fault(fault) if fault.tag == Some(Tag::GUARD))
    }

    pub fn follows_overflow(&self) -> bool {
        matches!(self, Self::Fault(fault) if fault.snapshot.overflowed_at.is_some())
    }

    /// Grows with the verdict.
    pub fn rank(&self) -> u8 {
        match self {
            Self::Null => 0,
            Self::Safe | Self::SafeIf(..) => 1,
            Self::Unknown(_) => 2,
            Self::Fault(_) if !self.is_alarm() => 3,
            Self::Fault(_) => 4 + u8::from(self.is_definite()),
        }
    }

    /// The verdict on a check, given its worst judgement, whether all its judgements are definite, and
    /// whether the faulty ones may lie on no real path.
    pub fn settled(self, all_definite: bool, is_guess: bool) -> Self {
        let Self::Fault(fault) = &self else {
            return self;
        };
        let (verdict, tag) = match fault.verdict {
            _ if all_definite => (Verdict::Definite, None),
            Verdict::Definite | Verdict::Possible if fault.is_merged || is_guess => {
                (Verdict::Unproven, Some(Tag::MERGED_PATHS))
            }
            Verdict::Definite => (Verdict::Possible, None),
            _ => return self,
        };
        Self::Fault(Arc::new(Fault {
            verdict,
            tag,
            is_merged: false,
            ..Fault::clone(fault)
        }))
    }
}

/// One side of a buffer or a field that an access is not proved to respect.
struct Breach<'a> {
    verdict: Verdict,
    tag: Option<Tag>,
    is_before: bool,
    excess: Bound,
    field: Option<&'a Field>,
}

/// `function` makes the access.
pub fn judge(world: &World, function: FunctionId, state: &State, access: &Access) -> Judgement {
    let mut numbers = Cow::Borrowed(state.numbers());
    if numbers.proves(&-&access.bytes) {
        return Judgement::Safe;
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
    if may_be_empty
        && numbers
            .to_mut()
            .assume(&access.bytes.plus(-1))
            .is_err()
    {
        return Judgement::Safe;
    }
    let fault = |verdict: Verdict, kind, tag, excess, field| {
        let verdict = if may_be_empty {
            verdict.min(Verdict::Possible)
        } else {
            verdict
        };
        let snapshot = BufferSnapshot::new(
            state,
            &numbers,
            &buffer,
            access,
            field,
            verdict >= Verdict::Possible,
        );
        Judgement::Fault(Arc::new(Fault {
            verdict,
            kind,
            tag,
            is_merged: access.pointer.is_merged,
            excess,
            snapshot,
        }))
    };
    let nothing = Bound {
        value: 0,
        tag: Tag::CONSTANT,
    };
    if matches!(buffer.life, Life::Freed(_)) {
        return fault(Verdict::Definite, Kind::UseAfterFree, None, nothing, None);
    }
    let life = State::life_in(world, function, &buffer);
    let target = target.for_access(world.program, &numbers, &access.bytes);
    match worst_breach(world, function, &numbers, &buffer, &target, access) {
        None if life == Life::MaybeFreed => fault(
            Verdict::Unproven,
            Kind::UseAfterFree,
            Some(Tag::MAYBE_FREED),
            nothing,
            None,
        ),
        None => Judgement::Safe,
        Some(breach) => match (buffer.origin, life) {
            (Origin::Parameter(parameter_id), life)
                if breach.field.is_none()
                    && !breach.is_before
                    && breach.excess.value < world.largest_object() =>
            {
                Judgement::SafeIf(
                    parameter_id,
                    Room {
                        bytes: breach.excess.value,
                        is_lasting: life != Life::Live,
                    },
                )
            }
            _ => fault(
                breach.verdict,
                kind(access.direction, breach.is_before),
                breach.tag,
                breach.excess,
                breach.field,
            ),
        },
    }
}

fn kind(direction: Direction, is_before: bool) -> Kind {
    match (direction, is_before) {
        (Direction::Write, true) => Kind::Underflow,
        (Direction::Write, false) => Kind::Overflow,
        (_, true) => Kind::Underread,
        (Direction::Read, false) => Kind::Overread,
        (Direction::ReadString, false) => Kind::UnterminatedString,
    }
}

/// Whether it is an array in the midst of a struct. An access that leaves any other field and also what is
/// around that is reported against the larger, which is the name that baselines know it by.
fn is_inner_array(world: &World, field: &Field) -> bool {
    let Subobject::Member(id) = field.subobject else {
        return false;
    };
    let member = world.program.member(id);
    member.parent_struct().is_some_and(|parent| {
        member.offset + member.bytes < parent.bytes && member.shape == Shape::STRICT
    })
}

/// Among equals the first counts, so that the end of the whole buffer is the worst only where all else holds.
fn worst_breach<'a>(
    world: &World,
    function: FunctionId,
    numbers: &Numbers,
    buffer: &Buffer,
    target: &'a Target,
    access: &Access,
) -> Option<Breach<'a>> {
    let (start, end) = (&target.offset, &target.offset + &access.bytes);
    let inexact = match buffer.origin {
        _ if buffer.size.exact().is_some() => None,
        Origin::Parameter(_) => Some(Tag::UNKNOWN_CALLER),
        _ if buffer.is_summary => Some(Tag::SUMMARY),
        _ => Some(Tag::UNKNOWN_SIZE),
    };
    let mut worst: Option<Breach> = None;
    let mut require =
        |margin: Linear, is_before: bool, field: Option<&'a Field>, doubt: Option<Tag>| {
            if numbers.proves(&margin) {
                return;
            }
            let excess = numbers.lower_bound(&margin).negated();
            let tag = doubt.or_else(|| {
                let is_overread =
                    !is_before && field.is_none() && access.direction != Direction::Write;
                weigh(
                    numbers,
                    &margin,
                    excess,
                    is_overread.then_some((buffer, start)),
                )
            });
            let verdict = match tag {
                Some(_) => Verdict::Unproven,
                None if is_certain(numbers, &margin) => Verdict::Definite,
                None => Verdict::Possible,
            };
            let replaces = |worst: &Breach| {
                let is_shown_too = worst.verdict == verdict && verdict >= Verdict::Possible;
                worst.verdict < verdict
                    || (is_shown_too
                        && !is_before
                        && !worst.is_before
                        && worst.field.is_some_and(|own| !is_inner_array(world, own)))
            };
            if worst.as_ref().is_none_or(replaces) {
                worst = Some(Breach {
                    verdict,
                    tag,
                    is_before,
                    excess,
                    field,
                });
            }
        };
    for field in target.fields() {
        let doubt = |limit: Limit, tag: Tag| (limit == Limit::Lenient).then_some(tag);
        let after = match field.subobject {
            Subobject::Allocation(allocator)
                if shares_state(world.program, function, allocator) =>
            {
                Limit::Lenient
            }
            _ => field.after,
        };
        if after != Limit::None {
            require(
                &field.end() - &end,
                false,
                Some(field),
                doubt(after, Tag::LENIENT_ARRAY),
            );
        }
        if field.before != Limit::None {
            let tag = if field.after == Limit::None {
                Tag::HEADER
            } else {
                Tag::LENIENT_ARRAY
            };
            require(
                start - &field.start,
                true,
                Some(field),
                doubt(field.before, tag),
            );
        }
    }
    // What lies at a fixed address is what the program declares there.
    let is_declared = |field: &Field| field.before.min(field.after) == Limit::Strict;
    if world.is_device(target.buffer) && target.fields().any(is_declared) {
        return worst;
    }
    // A caller's pointer, and a symbol of a linker script, may point into the middle of something.
    let may_be_inside = matches!(
        buffer.origin,
        Origin::Parameter(_) | Origin::Mixed | Origin::Global(_)
    );
    require(start.clone(), true, None, inexact.filter(|_| may_be_inside));
    let ends_inside = buffer.each_terminated
        && access.direction == Direction::ReadString
        && access.bytes.stride() <= 1
        && start.as_constant() == Some(0);
    if !ends_inside {
        require(buffer.size.form() - &end, false, None, inexact);
    }
    worst
}
