//! Variable arguments. `va_start` puts them all where the ABI has those that no register holds, and says
//! that the registers are used up. `va_arg`, which is ordinary code on most targets, then finds them.

use super::code::bits_of;
use super::memory::Role;
use super::value::Value;
use super::{Ending, Machine, Outcome};
use crate::domain::memory::Origin;
use crate::ir::Type;

/// Of `va_list` on x86-64: where it holds the address of the next argument, and the offsets in the area
/// of saved registers at which those for integers and for floats end.
const SYSTEM_V_CURSOR: u64 = 8;
const SYSTEM_V_REGISTERS_END: [u64; 2] = [48, 176];
/// Of `va_list` on 64-bit Arm: where it holds the two offsets that are negative while registers are left.
const ARM_OFFSETS: u64 = 24;

impl Machine<'_> {
    fn is_system_v(&self) -> bool {
        let target = &self.program.target;
        target.triple.starts_with("x86_64") && !target.is_windows() && self.word == 64
    }

    /// The bytes of an argument, and the multiple of bytes at which it lies and which it takes.
    fn slot_of(&self, ty: Type) -> (usize, u64) {
        let (bytes, triple) = (
            bits_of(self.program, ty).div_ceil(8),
            &self.program.target.triple,
        );
        let is_packed = triple.starts_with('i') || self.word < 32;
        (
            bytes.into(),
            if is_packed {
                self.word / 8
            } else {
                bytes.max(self.word / 8)
            }
            .into(),
        )
    }

    pub(super) fn start_arguments(&mut self, list: Value) -> Outcome<()> {
        let frame = self.state.frames.last().expect("a statement has a frame");
        let word = usize::from(self.word / 8);
        let area = match (frame.extras.clone(), frame.call) {
            (_, None) => self.lazy_buffer(Origin::Mixed, self.at.into(), 1)?,
            (Some(extras), _)
                if extras.iter().all(|own| own.1 != Type::Other)
                    && !self.program.target.big_endian =>
            {
                let area = self.memory.allocate(
                    Origin::Library,
                    16 * extras.len() as u64,
                    super::memory::UNSET_BYTE,
                )?;
                self.memory.newest().role = Role::Unsized;
                self.state
                    .locals
                    .push(self.memory.extent(area.extent).buffer);
                let mut end: u64 = 0;
                for (value, ty) in extras {
                    let (bytes, unit) = self.slot_of(ty);
                    let start = end.next_multiple_of(unit);
                    end = start + (bytes as u64).next_multiple_of(unit);
                    self.store(0, area.plus(start), value, bytes)?;
                }
                area
            }
            _ => return Err(Ending::Unsupported),
        };
        let target = &self.program.target;
        if self.is_system_v() {
            self.store(0, list, Value::number(SYSTEM_V_REGISTERS_END[0]), 4)?;
            self.store(0, list.plus(4), Value::number(SYSTEM_V_REGISTERS_END[1]), 4)?;
            return self.store(0, list.plus(SYSTEM_V_CURSOR), area, word);
        }
        if target.triple.starts_with("aarch64")
            && !target.is_windows()
            && !target.triple.contains("apple")
        {
            self.store(0, list.plus(ARM_OFFSETS), Value::NULL, 8)?;
        }
        self.store(0, list, area, word)
    }

    /// `va_arg`, for a list that `start_arguments` has set up at this address.
    pub fn next_argument(&mut self, operand: u32, list: Value, ty: Type) -> Outcome<Value> {
        let (place, word) = (
            list.plus(if self.is_system_v() {
                SYSTEM_V_CURSOR
            } else {
                0
            }),
            usize::from(self.word / 8),
        );
        let mut cursor = self.load(operand, place, word, true)?;
        let value = self.argument_at(operand, &mut cursor, ty)?;
        self.store(operand, place, cursor, word)?;
        Ok(value)
    }

    /// Where the arguments of a `va_list` start that a library function is given.
    pub fn cursor_of(&mut self, operand: u32, list: Value) -> Outcome<Value> {
        let is_cursor = self
            .memory
            .buffer_of(self.resolved(list))
            .is_some_and(|own| own.origin == Origin::Library);
        match (is_cursor, self.is_system_v()) {
            (true, _) => Ok(list),
            (_, true) => self.load(operand, list.plus(SYSTEM_V_CURSOR), 8, true),
            _ => self.load(operand, list, usize::from(self.word / 8), true),
        }
    }

    pub fn argument_at(&mut self, operand: u32, cursor: &mut Value, ty: Type) -> Outcome<Value> {
        let (bytes, unit) = self.slot_of(ty);
        cursor.bits = cursor
            .bits
            .checked_next_multiple_of(unit)
            .ok_or(Ending::Crash)?;
        let value = self.load(operand, *cursor, bytes, ty == Type::Pointer)?;
        *cursor = cursor.plus((bytes as u64).next_multiple_of(unit));
        Ok(value)
    }
}
