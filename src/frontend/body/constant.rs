//! Constant addresses, and the members and rows that clang folds out of them.
//!
//! `&global.first` is just `@global` in bitcode. With the preamble, an annotation marks the member.
//! Without it, the use of the address decides: a subscript or a string function means the array,
//! and for any other use the array is a guess, which an access can leave without an alarm.

use super::Body;
use super::address::{Address, Object, global_row_shape};
use crate::frontend::enclosing::Enclosing;
use crate::frontend::llvm::{Opcode, Value};
use crate::frontend::members::Field;
use crate::frontend::preamble::annotated_line;
use crate::frontend::steps::{is_symbol, number_behind};
use crate::frontend::syntax::Usage;
use crate::ir::{Member, Parent, Shape};

impl Body<'_> {
    pub(super) fn constant_pointer(
        &mut self,
        value: Value,
        user: Option<Value>,
        usage: Usage,
    ) -> Address {
        let address = self.constant_as_written(value, user, usage);
        match self.symbols.place_in_variable(value) {
            Some(place) => {
                let names_no_member = is_symbol(value)
                    || value.is(Opcode::LLVMGetElementPtr) && value.indexed_type().is_integer(8);
                let may_be_variable = names_no_member && self.symbols.syntax.has_folded_pointers;
                self.restore_arrays(address, place, user, usage, may_be_variable)
            }
            None => address,
        }
    }

    fn constant_as_written(&mut self, value: Value, user: Option<Value>, usage: Usage) -> Address {
        let unknown = |pointer| Address {
            pointer,
            object: Object::Unknown,
        };
        if is_symbol(value) {
            let ty = value.content_type();
            let bytes = if ty.is_sized() {
                self.symbols.layout.size(ty)
            } else {
                0
            };
            return Address {
                pointer: self.symbols.address(value),
                object: Object::of_type(ty, bytes),
            };
        }
        // A small number is an address too where it is used as one at once, like a port of an AVR.
        let is_used = user.is_some_and(|user| {
            matches!(usage, Usage::Subscript | Usage::Access) || annotated_line(user).is_some()
        });
        match (value.opcode(), number_behind(value)) {
            (Some(Opcode::LLVMGetElementPtr), _) => self.lower_gep(value, usage),
            (_, Some(number)) if is_used => unknown(self.symbols.fixed_address(number)),
            _ => unknown(match self.symbols.device_address(value) {
                Some(address) => address,
                None => self.other_constant(value)[0],
            }),
        }
    }

    /// The first member of what a constant points to, which an annotation says is used.
    pub(super) fn folded_member(&mut self, base: Value, line: u32, usage: Usage) -> Address {
        let parent = self.constant_as_written(base, Some(base), Usage::Access);
        let place = self.symbols.place_in_variable(base);
        let first = place.and_then(|(variable, offset)| {
            let parts = self.symbols.members.enclosing(variable, offset).parts;
            parts
                .into_iter()
                .find(|part| part.parent_start == offset && part.member.parent != Parent::Matrix)
        });
        // On another line, a cast has chosen another struct than the declared one.
        match first.filter(|part| part.line.is_none_or(|own| own == line)) {
            Some(Enclosing {
                member,
                line,
                is_union,
                count,
                ..
            }) => self.enter_field(
                parent,
                Field {
                    member,
                    line,
                    is_union,
                    count,
                },
                usage,
            ),
            None if matches!(parent.object, Object::Union) => parent,
            None => Address {
                object: Object::Folded { line },
                ..parent
            },
        }
    }

    /// An address that may be the value of a `const` variable may point into any array around it.
    fn restore_arrays(
        &mut self,
        mut address: Address,
        (variable, offset): (Value, u64),
        user: Option<Value>,
        usage: Usage,
        may_be_variable: bool,
    ) -> Address {
        let is_optimised = self.symbols.unit.optimised;
        let gep = user.filter(|user| user.is(Opcode::LLVMGetElementPtr));
        // The size of what the user takes it for, if that is an array or a struct.
        let indexed = gep
            .map(Value::indexed_type)
            .filter(|ty| ty.is_array() || ty.is_struct());
        let indexed_bytes = indexed.map(|ty| self.symbols.layout.size(ty));
        let is_needless = match usage {
            Usage::String => false,
            Usage::Subscript | Usage::Access => {
                gep.is_none() || (is_optimised && indexed.is_none())
            }
            Usage::Bytes => false,
            Usage::Other => is_optimised && indexed.is_none(),
        };
        if (is_needless && !may_be_variable)
            || !(variable.content_type().is_array() || variable.content_type().is_struct())
        {
            return address;
        }
        let around = self.symbols.members.enclosing(variable, offset);
        let mut reached = offset;
        let is_annotated = self.symbols.syntax.is_annotated;
        if around.ends_in_union && !is_annotated {
            address.object = Object::Union;
        }
        let in_union = around.array_in_union.filter(|_| may_be_variable);
        for part in around.parts.into_iter().chain(in_union) {
            let is_folded = part.parent_start == offset;
            let is_row = part.member.parent == Parent::Matrix;
            let is_inside = indexed_bytes.is_some_and(|bytes| part.member.bytes < bytes);
            // An optimiser turns every step into bytes, so any array around the address may be meant.
            let is_hidden = match is_row {
                true => is_folded,
                false => !is_annotated && (is_folded || is_optimised),
            } && !is_needless;
            let is_guess = may_be_variable && part.is_bounded_member();
            if is_inside || !(is_hidden || is_guess) {
                continue;
            }
            let shape = match (usage, indexed) {
                // The user's own step enters the row.
                (_, Some(_)) if is_row => None,
                _ if is_row => global_row_shape(
                    if usage == Usage::String {
                        usage
                    } else {
                        Usage::Other
                    },
                    part.is_later_row,
                ),
                // A struct that holds nothing but this member may itself be what is indexed.
                (_, Some(ty))
                    if ty.is_struct()
                        && part.is_bounded()
                        && Some(part.member.bytes) == indexed_bytes =>
                {
                    None
                }
                _ if !is_hidden => Some(Shape::GUESSED),
                (Usage::String, None)
                    if part.is_bounded() && is_given_size_of_parent(user, &part.member) =>
                {
                    Some(Shape::GUESSED)
                }
                (Usage::String, _) | (_, Some(_)) => Some(part.member.shape),
                (Usage::Bytes, _) if !is_folded => Some(part.member.shape),
                _ if part.is_bounded() => Some(Shape::GUESSED),
                _ => Some(part.member.shape),
            };
            if !is_row && Some(part.member.bytes) == indexed_bytes && !part.is_union {
                address.object = Object::Whole {
                    bytes: part.member.bytes,
                };
            }
            let Some(shape) = shape.filter(|shape| *shape != Shape::Plain) else {
                continue;
            };
            let parent = self.offset(
                address.pointer,
                part.parent_start.wrapping_sub(reached) as i64,
            );
            reached = part.start();
            address.pointer = self.member(
                parent,
                &Member {
                    shape,
                    ..part.member
                },
            );
        }
        address.pointer = self.offset(address.pointer, offset.wrapping_sub(reached) as i64);
        address
    }
}

/// As in `snprintf((char *)&all, sizeof all, …)`.
fn is_given_size_of_parent(user: Option<Value>, member: &Member) -> bool {
    let arguments = user
        .filter(|own| own.is(Opcode::LLVMCall))
        .map(Value::arguments);
    let sizes = arguments
        .into_iter()
        .flatten()
        .filter_map(|argument| u64::try_from(argument.as_integer()?).ok());
    member
        .parent_struct()
        .is_some_and(|parent| sizes.into_iter().any(|bytes| bytes == parent.bytes))
}
