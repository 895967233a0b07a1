//! The primitives of a model that give a variable its value.

use super::{Exact, Path};
use crate::domain::memory::Origin;
use crate::models::{Custody, FormatArguments, Owner, Primitive, Quantity, Relation, Scalar};
use crate::witness::executor::{Ending, Outcome, UNSET_BYTE, Value};
use crate::witness::input::{Source, key};
use crate::witness::library::print::{Rest, print};
use crate::witness::library::{heap, scan};
use crate::witness::limits::LARGEST_ALLOCATION;
use crate::witness::symbolic::Taint;

/// A `Choose` gives the search's number, or one of its two ends if the path needs that.
const WAYS_TO_CHOOSE: usize = 3;

impl Path<'_, '_> {
    /// Says whether the path goes on.
    pub(super) fn perform(&mut self, step: &Primitive<Exact>) -> Outcome<bool> {
        let (result, value) = match step {
            Primitive::Choose {
                result,
                low,
                high,
                input,
            } => {
                if low.number > high.number {
                    return Ok(false);
                }
                (
                    result,
                    self.choose(key((self.visit.key, result)), *low, *high, *input),
                )
            }
            Primitive::Length {
                result,
                string,
                limit,
                width,
            } => {
                let (string, unit) = (string.argument(), self.unit(*width));
                let limit = limit
                    .as_ref()
                    .map_or(u64::MAX, |limit| self.count(limit).bits);
                let seen = self
                    .machine
                    .peek(string.value, unit, limit, |byte| byte == 0)?;
                if !(self.is_dry || self.allows_null && string.is_null()) {
                    self.machine.touch(string, &seen, unit, limit)?;
                }
                let length = self.machine.length(&seen);
                (result, self.integer(length, self.machine.word, false))
            }
            Primitive::Load {
                result,
                address,
                ty,
            } => (result, self.load(address, ty)?),
            Primitive::Allocate { result, bytes, .. }
            | Primitive::Reallocate { result, bytes, .. } => {
                let size = self.count(bytes);
                if size.bits > LARGEST_ALLOCATION {
                    return Ok(false);
                }
                (result, Exact::pointer(self.allocate(step, size)?, u32::MAX))
            }
            Primitive::Hidden { result, name } => {
                (result, Exact::pointer(self.machine.hidden(name)?, u32::MAX))
            }
            Primitive::Custody(Custody::Kept { result, .. }) => {
                (result, Exact::pointer(Value::NULL, u32::MAX))
            }
            Primitive::Custody(Custody::Handle { result, .. }) => {
                let handle = self
                    .machine
                    .lazy_buffer(Origin::Library, self.visit.key, 1)?;
                (
                    result,
                    Exact::pointer(
                        Value {
                            term: self.machine.taint_term(Taint::CHOICE),
                            ..handle
                        },
                        u32::MAX,
                    ),
                )
            }
            Primitive::Print { result, .. }
            | Primitive::Scan { result, .. }
            | Primitive::DateLength { result, .. } => (result, self.format(step)?),
            _ => return self.effect(step).map(|()| true),
        };
        self.variables[*result] = value;
        Ok(true)
    }

    fn choose(&mut self, key: u64, low: Exact, high: Exact, is_input: bool) -> Exact {
        if low.number == high.number {
            return low;
        }
        let source = if is_input {
            Source::Choice(key)
        } else {
            Source::Assumed(key)
        };
        let mut value = self
            .machine
            .choose(source, 0.clamp(low.number, high.number) as u64, 64);
        value = self.made_up(value);
        if self.visit.is_late && is_input {
            value = value.plus(self.visit.count.into());
        }
        let chosen = self.integer(value, 64, low.number < 0 || high.number <= i64::MAX.into());
        let end = match self.decide(WAYS_TO_CHOOSE, false) {
            0 if self.holds(low, Relation::LessOrEqual, chosen)
                && self.holds(chosen, Relation::LessOrEqual, high) =>
            {
                return chosen;
            }
            0 if chosen.number > high.number => high,
            0 | 1 => low,
            _ => high,
        };
        Exact {
            value: self
                .machine
                .depending(end.value.bits, [end.value.term, value.term]),
            ..end
        }
    }

    fn load(&mut self, address: &Exact, ty: &Scalar) -> Outcome<Exact> {
        let (place, bytes) = (
            address.argument(),
            self.number_of(&Quantity::Size(ty.clone()))? as usize,
        );
        let pointer = self.machine.resolved(place.value);
        let is_inside = self
            .machine
            .memory
            .extent(pointer.extent)
            .holds(pointer.bits, bytes as u64)
            && self
                .machine
                .memory
                .buffer_of(pointer)
                .is_some_and(|own| own.is_live);
        let value = match bytes {
            _ if !is_inside && (self.is_dry || self.allows_null && place.is_null()) => Value::NULL,
            1..=8 => {
                self.machine
                    .load(place.operand, place.value, bytes, *ty == Scalar::Pointer)?
            }
            _ => return Err(Ending::Unsupported),
        };
        Ok(match ty {
            Scalar::Pointer => Exact::pointer(value, place.operand),
            _ => self.integer(value, bytes.clamp(1, 8) as u8 * 8, ty.is_signed()),
        })
    }

    fn allocate(&mut self, step: &Primitive<Exact>, size: Value) -> Outcome<Value> {
        let site = self.machine.site();
        match step {
            _ if self.is_dry => Ok(1.into()),
            Primitive::Allocate {
                owner: Owner::Library,
                ..
            } => self.machine.allocate(
                Origin::Returned {
                    site,
                    reused_by: None,
                },
                size,
                UNSET_BYTE,
            ),
            Primitive::Reallocate { old, .. } => {
                let (old, new) = (
                    old.argument(),
                    self.machine
                        .allocate(Origin::Heap(site), size, UNSET_BYTE)?,
                );
                heap::move_block(self.machine, new, old).map(|()| new)
            }
            _ => self.machine.allocate(Origin::Heap(site), size, UNSET_BYTE),
        }
    }

    fn format(&mut self, step: &Primitive<Exact>) -> Outcome<Exact> {
        let (format, arguments, width) = match step {
            Primitive::Print {
                format,
                arguments,
                width,
                ..
            }
            | Primitive::Scan {
                format,
                arguments,
                width,
                ..
            } => (format, Some(arguments), width),
            Primitive::DateLength { format, width, .. } => (format, None, width),
            _ => unreachable!("it has a format"),
        };
        let (format, unit) = (format.argument(), self.unit(*width));
        let rest = match arguments {
            Some(FormatArguments::List(list)) if !self.is_dry => {
                let list = list.argument();
                Rest::listed(self.machine, list)?
            }
            _ => Rest::Given(
                self.arguments
                    .get(self.model.parameters.len()..)
                    .unwrap_or_default(),
            ),
        };
        let machine = &mut *self.machine;
        let value = match step {
            Primitive::DateLength { .. } => {
                let format = if self.is_dry {
                    machine.peek(format.value, unit, u64::MAX, |byte| byte == 0)
                } else {
                    machine.string(format, unit)
                }?;
                Value::with_term(format.length as u64, machine.taint_term(Taint::ASSUMED))
            }
            _ if self.is_dry || format.is_null() => Value::NULL,
            Primitive::Print { .. } => print(machine, format, rest, unit)?.1,
            Primitive::Scan { longest: None, .. } => {
                machine.rely_on(Taint::CHOICE.term());
                scan::scan_descriptor(machine, 0, format, rest, unit)?
            }
            _ => return Err(Ending::Unsupported),
        };
        Ok(self.integer(value, self.machine.int, true))
    }
}
