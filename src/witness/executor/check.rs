//! The check of one access, and what is kept of a fault.

use std::ops::Range;

use super::memory::{Extent, Role};
use super::value::{ExtentId, Value};
use super::{Ending, Machine, Outcome};
use crate::domain::Direction;
use crate::finding::Kind;
use crate::ir::Operator;
use crate::witness::symbolic::{Happening, Reach, Taint, TermId};

/// After so many, an execution that goes on behind its faults is in a loop of them.
const MOST_BREACHES: u32 = 20_000;

/// What an execution does after a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recovery {
    Stop,
    /// It goes on as the analysis does, as if the bytes outside had not been written.
    Skip,
    /// It goes on as the compiled program does, until it leaves a whole buffer.
    Native,
}

#[derive(Clone, Debug)]
pub struct Fault {
    pub instruction: u32,
    pub operand: u32,
    pub kind: Kind,
    pub direction: Direction,
    /// Whether no earlier statement had one.
    pub is_first: bool,
    /// Up to it.
    pub steps: u64,
    pub buffer: u32,
    /// Whether the search has made that buffer up, and with it all that points to it.
    pub is_made_up: bool,
    /// From the start of the buffer or field that it leaves.
    pub offset: i64,
    pub bytes: u64,
    pub leaves_buffer: bool,
    /// Why AddressSanitizer may miss it.
    pub unnoticed: Option<&'static str>,
    /// Only in a traced execution.
    pub scene: Option<Box<super::scene::Scene>>,
}

/// The part of an access that takes effect.
#[derive(Clone, Debug, Default)]
pub struct Span {
    pub buffer: u32,
    /// In the buffer.
    pub range: Range<usize>,
    /// The bytes of the access before it.
    pub skipped: usize,
}

impl Machine<'_> {
    /// Checks an access through an operand of the running statement.
    pub fn access(
        &mut self,
        operand: u32,
        pointer: Value,
        bytes: Value,
        direction: Direction,
    ) -> Outcome<Span> {
        let mut pointer = self.resolved(pointer);
        if pointer.extent == ExtentId::NONE {
            return if bytes.is_null() {
                Ok(Span::default())
            } else {
                Err(Ending::Crash)
            };
        }
        if !self
            .memory
            .extent(pointer.extent)
            .holds(pointer.bits, bytes.bits)
        {
            pointer.extent = self.extent_for_access(pointer, bytes.bits);
        }
        let extent = *self.memory.extent(pointer.extent);
        if self.is_tracing {
            self.trace_access(pointer, bytes);
            if direction == Direction::Write && self.feedback.is_open(self.at) {
                let events = self.trace.events.len();
                self.trace.first_writes.entry(self.at).or_insert(events);
            }
        }
        let buffer = &self.memory.buffers[extent.buffer as usize];
        let (base, role) = (self.memory.extent(buffer.extent).start, buffer.role);
        if bytes.is_null() {
            return Ok(Span::default());
        }
        let (mut low, mut high) = (extent.low, extent.high);
        if extent.holds(pointer.bits, bytes.bits) && buffer.is_live {
            self.feedback.note_margins(
                self.at,
                [pointer.bits - low, high - pointer.bits - bytes.bits],
            );
        } else {
            (low, high) = self.breach(operand, pointer, bytes, direction)?;
        }
        if direction == Direction::Write && matches!(role, Role::Constant | Role::Function(_)) {
            return Err(Ending::Crash);
        }
        let (start, end) = (
            pointer.bits.max(low),
            pointer.bits.saturating_add(bytes.bits).min(high),
        );
        if start >= end {
            return Ok(Span::default());
        }
        self.charge((end - start) / 32)?;
        Ok(Span {
            buffer: extent.buffer,
            range: (start - base) as usize..(end - base) as usize,
            skipped: (start - pointer.bits) as usize,
        })
    }

    /// With the extent that its address gives it, if it has none.
    pub fn resolved(&self, pointer: Value) -> Value {
        match pointer.extent {
            ExtentId::NONE if !pointer.is_null() => Value {
                extent: self.memory.resolve(pointer.bits),
                ..pointer
            },
            _ => pointer,
        }
    }

    /// Records a fault. Gives the addresses within which the access takes effect.
    #[cold]
    fn breach(
        &mut self,
        operand: u32,
        pointer: Value,
        bytes: Value,
        direction: Direction,
    ) -> Outcome<(u64, u64)> {
        let innermost = *self.memory.extent(pointer.extent);
        let buffer = &self.memory.buffers[innermost.buffer as usize];
        let (whole, is_live) = (*self.memory.extent(buffer.extent), buffer.is_live);
        let offset_in = |extent: &Extent| {
            crate::witness::integer::signed(pointer.bits.wrapping_sub(extent.start), self.word)
        };
        let side = |extent: &Extent| {
            let (offset, sized) = (
                offset_in(extent),
                extent.subobject.is_some() || buffer.role != Role::Unsized,
            );
            let is_after = i128::from(offset) + i128::from(bytes.bits) > i128::from(extent.size);
            [offset < 0, is_after]
                .into_iter()
                .zip(extent.is_strict)
                .position(|(out, strict)| out && strict && sized)
        };
        let mut id = if is_live {
            pointer.extent
        } else {
            buffer.extent
        };
        while is_live && id != ExtentId::NONE && side(self.memory.extent(id)).is_none() {
            id = self.memory.extent(id).outer;
        }
        if id == ExtentId::NONE || matches!(buffer.role, Role::Function(_) | Role::Stream(_)) {
            return Err(Ending::Crash);
        }
        let leaves_buffer = !is_live || side(&whole).is_some();
        let kind = match (side(self.memory.extent(id)), direction) {
            _ if !is_live => Kind::UseAfterFree,
            (Some(0), Direction::Write) => Kind::Underflow,
            (Some(0), _) => Kind::Underread,
            (_, Direction::Write) => Kind::Overflow,
            (_, Direction::Read) => Kind::Overread,
            (_, Direction::ReadString) => Kind::UnterminatedString,
        };
        let is_made_up = buffer.role == Role::Unsized;
        let unnoticed = self.blind_spot(buffer, id, leaves_buffer.then(|| offset_in(&whole)));
        let is_first = *self.state.first_fault.get_or_insert(self.state.calls) == self.state.calls
            && self
                .faults
                .first()
                .is_none_or(|first| first.instruction == self.at);
        let is_same = |own: &Fault| {
            (own.instruction, own.operand, own.leaves_buffer) == (self.at, operand, leaves_buffer)
        };
        if !self.faults.iter().any(is_same) {
            let offset = offset_in(self.memory.extent(id));
            let scene = self
                .is_tracing
                .then(|| Box::new(self.scene(pointer, bytes, id)));
            self.faults.push(Fault {
                instruction: self.at,
                operand,
                kind,
                direction,
                is_first,
                steps: self.state.steps,
                buffer: innermost.buffer,
                is_made_up,
                offset,
                bytes: bytes.bits,
                leaves_buffer,
                unnoticed,
                scene,
            });
        }
        self.state.breaches += 1;
        // A call may have a fault on its other operand too, so it is finished first.
        self.state.is_stopping |= self.state.breaches > MOST_BREACHES
            || self.recovery == Recovery::Stop
            || (self.recovery == Recovery::Native && leaves_buffer);
        Ok(match self.recovery {
            _ if !is_live => (0, 0),
            Recovery::Native => (whole.low, whole.high),
            _ => (innermost.low, innermost.high),
        })
    }

    /// The terms of an access against one of the extents around its pointer.
    pub(super) fn reach(
        &mut self,
        pointer: Value,
        bytes: Value,
        against: ExtentId,
    ) -> Option<Reach> {
        let (mut address, mut next) = (pointer, pointer.extent);
        while next != against {
            let field = *self.memory.extent(next);
            if !field.start_term.is_none() {
                let inside = address.plus(field.start.wrapping_neg());
                address = self.binary(
                    Operator::Add,
                    self.word,
                    Value::with_term(field.start, field.start_term),
                    inside,
                );
            }
            next = field.outer;
        }
        let extent = *self.memory.extent(against);
        if address.term.0 | bytes.term.0 | extent.size_term.0 == 0 {
            return None;
        }
        Some(Reach {
            offset: self.term_of(address.plus(extent.start.wrapping_neg()), self.word),
            bytes: self.term_of(bytes, self.word),
            size: self.term_of(Value::with_term(extent.size, extent.size_term), self.word),
        })
    }

    fn trace_access(&mut self, pointer: Value, bytes: Value) {
        let taint = self.address_taint(pointer) | self.trace.terms[bytes.term].taint;
        self.trace.taint = self.trace.taint | taint;
        let mut next = pointer.extent;
        while next != ExtentId::NONE
            && self.feedback.is_open(self.at)
            && !self.trace.terms.is_full()
        {
            let extent = *self.memory.extent(next);
            let is_sized = extent.subobject.is_some()
                || self.memory.buffers[extent.buffer as usize].role != Role::Unsized;
            if extent.is_strict[1]
                && is_sized
                && let Some(reach) = self.reach(pointer, bytes, next)
            {
                self.record(Happening::Access(reach));
            }
            next = extent.outer;
        }
    }

    /// The terms that say where a pointer points.
    pub(super) fn address_terms(&self, pointer: Value) -> impl Iterator<Item = TermId> + use<'_> {
        let first = Some(self.memory.extent(pointer.extent));
        let fields = std::iter::successors(first, |own| {
            own.subobject.map(|_| self.memory.extent(own.outer))
        });
        fields
            .map(|own| own.start_term)
            .chain([pointer.term])
            .filter(|term| !term.is_none())
    }

    fn address_taint(&self, pointer: Value) -> Taint {
        let taints = self
            .address_terms(pointer)
            .map(|term| self.trace.terms[term].taint);
        taints.fold(Taint::NONE, |all, own| all | own)
    }
}
