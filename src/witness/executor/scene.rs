//! The state around a fault, for the finding that tells of it.

use super::Machine;
use super::code::Instruction;
use super::value::{ExtentId, Value};
use crate::domain::Direction;
use crate::finding::{Bounds, BufferSnapshot};
use crate::ir::{Type, ValueId};
use crate::witness::symbolic::{Reach, Taint, TermId};

/// A picture shows no more than the ends of a large buffer.
const MOST_RUNS: usize = 16;
const MOST_POINTERS: usize = 8;

#[derive(Clone, Debug)]
pub struct Scene {
    /// Without its direction and the place of the access.
    pub snapshot: BufferSnapshot,
    /// The instructions of the calls that lead here, from the outermost.
    pub calls: Vec<u32>,
    /// Against the field that it leaves, and against the whole buffer.
    pub reach: Option<Reach>,
    pub buffer_reach: Option<Reach>,
    /// Of the trace up to here: the number of its events, and its taint with that of the sizes.
    pub events: usize,
    pub taint: Taint,
}

impl Scene {
    /// The terms that decide whether the access is a fault.
    pub fn roots(&self) -> Vec<TermId> {
        self.reach
            .iter()
            .flat_map(|own| [own.offset, own.bytes, own.size])
            .collect()
    }
}

pub fn exactly(number: i64) -> Bounds {
    Bounds {
        min: Some(number),
        max: Some(number),
    }
}

impl Machine<'_> {
    pub(super) fn scene(&mut self, pointer: Value, bytes: Value, left: ExtentId) -> Scene {
        let extent = *self.memory.extent(left);
        let buffer = &self.memory.buffers[extent.buffer as usize];
        let size = match extent.is_strict[1] {
            true => extent.size,
            false => (buffer.base + buffer.size).saturating_sub(extent.start),
        };
        let (mut nulls, mut non_nulls) = (Vec::<(i64, i64)>::new(), Vec::new());
        let first = extent.start.wrapping_sub(buffer.base) as usize;
        let held = buffer.data.len().saturating_sub(first).min(size as usize);
        for (offset, at) in (first..).zip(0..held as i64) {
            let is_set =
                buffer.is_known(offset) && !self.byte_taint(buffer, offset).has(Taint::UNSET);
            let runs = if buffer.byte(offset) == 0 {
                &mut nulls
            } else {
                &mut non_nulls
            };
            match runs.last_mut() {
                _ if !is_set => {}
                Some(run) if run.1 == at => run.1 += 1,
                _ => runs.push((at, at + 1)),
            }
        }
        for runs in [&mut nulls, &mut non_nulls] {
            runs.drain(
                runs.len().min(MOST_RUNS / 2)
                    ..runs
                        .len()
                        .saturating_sub(MOST_RUNS / 2)
                        .max(runs.len().min(MOST_RUNS / 2)),
            );
        }
        let fields =
            std::iter::successors(Some(&extent), |own| Some(self.memory.extent(own.outer)));
        let snapshot = BufferSnapshot {
            origin: buffer.origin,
            fields: fields.map_while(|own| own.subobject).collect(),
            direction: Direction::Read,
            size: exactly(size as i64),
            start: exactly(0),
            end: exactly(0),
            nulls,
            non_nulls,
            pointers: self.named_pointers(pointer, extent.start),
            freed_at: buffer.freed_at,
            overflowed_at: None,
        };
        let whole = buffer.extent;
        let [reach, buffer_reach] = [left, whole].map(|id| self.reach(pointer, bytes, id));
        // A size decides a fault though no branch has tested it.
        let sizes = reach.iter().chain(&buffer_reach);
        let taint = sizes.fold(self.trace.taint, |all, own| {
            all | self.trace.terms[own.size].taint
        });
        Scene {
            snapshot,
            calls: self
                .state
                .frames
                .iter()
                .filter_map(|frame| frame.call)
                .collect(),
            reach,
            buffer_reach,
            events: self.trace.events.len(),
            taint,
        }
    }

    /// The operands of the running statement that are variables, and point where `pointer` does. Another
    /// register may still hold what an earlier round or call has left there.
    fn named_pointers(&self, pointer: Value, start: u64) -> Vec<(ValueId, Bounds)> {
        let position = self.code.positions[self.at as usize];
        let (Some(statement), Some(frame)) = (position.statement, self.state.frames.last()) else {
            return Vec::new();
        };
        let function = self.program.function(position.function);
        let is_access = !matches!(
            self.code.instructions[self.at as usize],
            Instruction::Call(_)
        );
        let operands = function.statement(statement).operation.operands();
        let values = operands
            .take(if is_access { 1 } else { MOST_POINTERS })
            .filter_map(|own| own.as_value());
        let inside = |id: ValueId| {
            let value = self.registers[frame.base + id.index()];
            (function.value(id).ty == Type::Pointer && value.extent == pointer.extent)
                .then(|| (id, exactly(value.bits.wrapping_sub(start) as i64)))
        };
        values.filter_map(inside).collect()
    }
}
