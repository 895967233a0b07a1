//! The hot loop: superinstructions, for as long as no term, fault, journal or lazy byte is involved.

use super::Machine;
use super::code::Code;
use super::feedback::Feedback;
use super::fusion::{Address, Extension, Fused, Quick};
use super::memory::{Buffer, Extent};
use super::value::{ExtentId, Value};
use crate::witness::input::number;
use crate::witness::integer::{apply, holds};

/// All that the loop touches, borrowed apart so that it can stay in the processor's registers.
struct Core<'a> {
    registers: &'a mut [Value],
    base: usize,
    extents: &'a [Extent],
    buffers: &'a mut [Buffer],
    feedback: &'a mut Feedback,
    epoch: u32,
    address_mask: u64,
    word_shift: u8,
}

impl Machine<'_> {
    /// Gives the first instruction that the interpreter has to run.
    pub(super) fn run_quickly(&mut self, at: u32, base: usize) -> u32 {
        let mut core = Core {
            registers: &mut self.registers,
            base,
            extents: &self.memory.extents,
            buffers: &mut self.memory.buffers,
            feedback: &mut self.feedback,
            epoch: self.memory.epoch,
            address_mask: self.address_mask,
            word_shift: self.word_shift,
        };
        let (fused, mut at) = (&self.code.fusion.fused[..], at);
        let fuel = self.step_limit.saturating_sub(self.state.steps);
        let mut left = fuel;
        while left > 0
            && let Some(next) = core.step(at, &fused[at as usize])
        {
            (at, left) = (next, left - 1);
        }
        self.state.steps += fuel - left;
        at
    }
}

#[inline(always)]
fn extended(number: u64, Extension { unused, is_signed }: Extension) -> u64 {
    let high = number << (unused[0] & 63);
    let low = if is_signed {
        (high as i64 >> (unused[0] & 63)) as u64
    } else {
        high >> (unused[0] & 63)
    };
    low & u64::MAX >> (unused[1] & 63)
}

#[inline(always)]
fn scaled(index: u64, unused: u8, scale: i64) -> u64 {
    ((index << (unused & 63)) as i64 >> (unused & 63)).wrapping_mul(scale) as u64
}

impl Core<'_> {
    #[inline(always)]
    fn get(&self, slot: super::code::Slot) -> Value {
        self.registers[slot.index(self.base)]
    }

    #[inline(always)]
    fn set(&mut self, to: u32, value: Value) {
        self.registers[self.base.wrapping_add(to as usize)] = value;
    }

    #[inline(always)]
    fn branch(&mut self, at: u32, holds: bool, targets: &[u32; 2]) -> Option<u32> {
        // A real branch lets the processor run ahead, where a choice of data would make it wait.
        if holds {
            self.feedback.note_edge(Code::edge(at, true));
            Some(targets[1])
        } else {
            self.feedback.note_edge(Code::edge(at, false));
            Some(targets[0])
        }
    }

    /// `None` before it has changed anything.
    #[inline(always)]
    fn step(&mut self, at: u32, fused: &Fused) -> Option<u32> {
        match fused.operation {
            Quick::Slow => return None,
            Quick::Nothing => {}
            Quick::Move { to, from } => self.set(to, self.get(from)),
            Quick::Step { to, from, by, mask } => {
                let value = self.get(from);
                self.set(
                    to,
                    Value {
                        bits: value.bits.wrapping_add(by) & mask,
                        ..value
                    },
                )
            }
            Quick::Add {
                to,
                left,
                right,
                mask,
            } => self.set(
                to,
                Value::number(self.get(left).bits.wrapping_add(self.get(right).bits) & mask),
            ),
            Quick::Subtract {
                to,
                left,
                right,
                mask,
            } => self.set(
                to,
                Value::number(self.get(left).bits.wrapping_sub(self.get(right).bits) & mask),
            ),
            Quick::And { to, left, right } => self.set(
                to,
                Value::number(self.get(left).bits & self.get(right).bits),
            ),
            Quick::Binary {
                to,
                left,
                right,
                operator,
                bits,
            } => self.set(
                to,
                Value::number(apply(
                    operator,
                    bits,
                    self.get(left).bits,
                    self.get(right).bits,
                )?),
            ),
            Quick::Compare {
                to,
                left,
                right,
                predicate,
                bits,
            } => self.set(
                to,
                Value::number(
                    holds(predicate, bits, self.get(left).bits, self.get(right).bits).into(),
                ),
            ),
            Quick::Extend {
                to,
                from,
                extension,
            } => self.set(to, Value::number(extended(self.get(from).bits, extension))),
            Quick::Offset {
                to,
                base,
                index,
                scale,
                unused,
            } => {
                let pointer = self.get(base);
                let bits = pointer
                    .bits
                    .wrapping_add(scaled(self.get(index).bits, unused, scale));
                self.set(
                    to,
                    Value {
                        bits: bits & self.address_mask,
                        ..pointer
                    },
                )
            }
            Quick::Member { to, base, offset } => {
                let pointer = self.get(base);
                if self.extents[pointer.extent.0 as usize].depth > 0 {
                    return None;
                }
                self.set(
                    to,
                    Value {
                        bits: pointer.bits.wrapping_add(offset.into()) & self.address_mask,
                        ..pointer
                    },
                )
            }
            Quick::Load {
                to,
                ref address,
                extension,
            } => {
                let (_, _, word) =
                    self.load::<false>(at, address, usize::from(8 - extension.unused[0] / 8))?;
                self.set(to, Value::number(extended(word, extension)))
            }
            Quick::LoadElement {
                to,
                ref address,
                extension,
            } => {
                let (_, _, word) =
                    self.load::<true>(at, address, usize::from(8 - extension.unused[0] / 8))?;
                self.set(to, Value::number(extended(word, extension)))
            }
            Quick::LoadPointer { to, ref address } => {
                let (buffer, offset, word) =
                    self.load::<true>(at, address, 1 << (self.word_shift & 3))?;
                let bits = word & self.address_mask;
                let extent = self.buffers[buffer].pointer_in(offset >> (self.word_shift & 3), bits);
                self.set(
                    to,
                    Value {
                        extent: extent.or((bits == 0).then_some(ExtentId::NONE))?,
                        ..Value::number(bits)
                    },
                )
            }
            Quick::Store {
                value,
                ref address,
                bytes,
            } => drop(self.store(at, address, self.get(value).bits, bytes.into())?),
            Quick::StorePointer { value, ref address } => {
                let value = self.get(value);
                let (buffer, offset) =
                    self.store(at, address, value.bits, 1 << (self.word_shift & 3))?;
                self.buffers[buffer].set_pointer(
                    offset >> (self.word_shift & 3),
                    (value.extent, value.bits as u32),
                );
            }
            Quick::Branch {
                condition,
                ref targets,
            } => return self.branch(at, self.get(condition).bits == 1, targets),
            Quick::BranchIfEqual {
                left,
                right,
                is_negated,
                ref targets,
            } => {
                return self.branch(
                    at,
                    (self.get(left).bits == self.get(right).bits) != is_negated,
                    targets,
                );
            }
            Quick::BranchIfLess {
                left,
                right,
                sign,
                is_negated,
                ref targets,
            } => {
                return self.branch(
                    at,
                    (self.get(left).bits ^ sign < self.get(right).bits ^ sign) != is_negated,
                    targets,
                );
            }
        }
        Some(fused.next)
    }

    /// The buffer, the offset in it, and the room before and after the access.
    #[inline(always)]
    fn locate<const IS_ELEMENT: bool>(
        &self,
        address: &Address,
        bytes: usize,
    ) -> Option<(usize, usize, [u64; 2])> {
        let pointer = self.get(address.base);
        let mut inside = 0;
        if IS_ELEMENT {
            inside = scaled(
                self.get(address.index).bits,
                address.unused,
                address.scale.into(),
            )
            .wrapping_add_signed(address.inside.into());
        }
        let place = pointer
            .bits
            .wrapping_add_signed(address.displacement.into())
            .wrapping_add(inside);
        let extent = &self.extents[pointer.extent.0 as usize];
        let mut room = [
            place.checked_sub(extent.low)?,
            extent.high.checked_sub(place)?.checked_sub(bytes as u64)?,
        ];
        if IS_ELEMENT && address.limit != 0 {
            room = [
                inside,
                u64::from(address.limit)
                    .checked_sub(inside)?
                    .checked_sub(bytes as u64)?,
            ];
        }
        let buffer = &self.buffers[extent.buffer as usize];
        let offset = place.wrapping_sub(buffer.base) as usize;
        if let Some(lazy) = &buffer.lazy
            && lazy.is_known.get(offset..)?.get(..bytes)?.contains(&false)
        {
            return None;
        }
        Some((extent.buffer as usize, offset, room))
    }

    /// With the buffer and the offset, a word whose low bytes are those asked for.
    #[inline(always)]
    fn load<const IS_ELEMENT: bool>(
        &mut self,
        at: u32,
        address: &Address,
        bytes: usize,
    ) -> Option<(usize, usize, u64)> {
        let (buffer, offset, room) = self.locate::<IS_ELEMENT>(address, bytes)?;
        let held = self.buffers[buffer].data.get(offset..)?;
        let word = match held.first_chunk::<8>() {
            Some(word) => u64::from_le_bytes(*word),
            None => number(held.get(..bytes)?),
        };
        self.feedback.note_margins(at, room);
        Some((buffer, offset, word))
    }

    #[inline(always)]
    fn store(
        &mut self,
        at: u32,
        address: &Address,
        number: u64,
        bytes: usize,
    ) -> Option<(usize, usize)> {
        let (index, offset, room) = self.locate::<true>(address, bytes)?;
        // A constant never gets the epoch, since that takes a write.
        let buffer = Some(&mut self.buffers[index]).filter(|own| own.epoch == self.epoch)?;
        let held = buffer.data.get_mut(offset..)?;
        match bytes {
            1 => *held.first_mut()? = number as u8,
            2 => *held.first_chunk_mut()? = (number as u16).to_le_bytes(),
            4 => *held.first_chunk_mut()? = (number as u32).to_le_bytes(),
            8 => *held.first_chunk_mut()? = number.to_le_bytes(),
            _ => return None,
        }
        self.feedback.note_margins(at, room);
        Some((index, offset))
    }
}
