//! Address arithmetic: a statement for each step, and for each array that the address is confined to.

use super::{Body, integer_bits};
use crate::frontend::enclosing::row;
use crate::frontend::llvm::{LlvmType, Opcode, Value};
use crate::frontend::members::Field;
use crate::frontend::preamble::annotated_line;
use crate::frontend::steps::Step;
use crate::frontend::syntax::{Usage, result_type, usage_by};
use crate::ir::{
    Limit, Member, Operand, Operation, Operator, Parent, Shape, StructType, Type, TypeId,
};

/// What an address is the start of, as far as the expression that computes it tells.
#[derive(Clone)]
pub(super) enum Object {
    Unknown,
    /// A variable, or a member of a struct.
    Whole {
        bytes: u64,
    },
    /// A union, or one of its members.
    Union,
    /// A member, declared on this line, of something at a constant address whose type is not known.
    Folded {
        line: u32,
    },
    /// An element of an array.
    Element {
        bytes: u64,
        is_first: bool,
    },
    /// A member that `counted_by` describes, of the struct at `parent`.
    Counted {
        parent: Operand,
        field: Box<Field>,
    },
}

#[derive(Clone)]
pub(super) struct Address {
    pub pointer: Operand,
    pub object: Object,
}

impl Object {
    pub fn of_type(ty: LlvmType, bytes: u64) -> Self {
        if ty.is_union() {
            Self::Union
        } else {
            Self::Whole { bytes }
        }
    }
}

impl Body<'_> {
    /// The operand for a pointer, as one instruction or constant uses it.
    pub(super) fn pointer(&mut self, value: Value, user: Value) -> Operand {
        let address = self.address(value, user, Usage::Other);
        self.confine_to_count(&address, value)
    }

    /// `later` is the usage of the user's own result.
    pub(super) fn address(&mut self, value: Value, user: Value, later: Usage) -> Address {
        if value.is_constant() && value.ty().is_pointer() {
            let usage = usage_by(self.symbols.layout, value, user, || later);
            return self.constant_pointer(value, Some(user), usage);
        }
        Address {
            pointer: self.operand(value),
            object: self.objects.get(&value).cloned().unwrap_or(Object::Unknown),
        }
    }

    /// Keeps what an instruction's address is the start of, and gives its operand.
    pub(super) fn note_object(&mut self, instruction: Value, address: Address) -> Operand {
        if !instruction.is_constant() {
            self.objects.insert(instruction, address.object);
        }
        address.pointer
    }

    pub(super) fn lower_gep(&mut self, gep: Value, usage: Usage) -> Address {
        let base = gep.operand(0);
        let mut address = self.address(base, gep, usage);
        address.pointer = self.confine_to_count(&address, base);
        if let (Some(product), Usage::Subscript) = (self.symbols.syntax.row_product(base), usage) {
            address.pointer =
                self.confine_to_variable_row(address.pointer, product, base, Shape::STRICT);
        }
        let mut steps = self.symbols.steps(gep);
        // clang 14 spells `(char *)&global` as the address of its first member's first element.
        while gep.is_constant() && steps.last().is_some_and(Step::is_zero) {
            steps.pop();
        }
        let mut address = steps.into_iter().fold(address, |address, step| match step {
            Step::Field(field) => self.enter_field(address, field, usage),
            Step::Bytes(bytes) => Address {
                pointer: self.offset(address.pointer, bytes),
                object: Object::Unknown,
            },
            Step::Element { array, ty, index } => {
                let pointer = match array {
                    Some(array) => self.enter_array(&address, array, usage),
                    None => self.view_as(address.pointer, self.symbols.members.struct_type(ty)),
                };
                let (bytes, is_first) = (self.symbols.layout.size(ty), index.is_zero());
                let pointer = match self.symbols.step_bytes(&step) {
                    Some(bytes) => self.offset(pointer, bytes),
                    None => {
                        let (index, scale) = (self.index(index), bytes as i64);
                        self.compute(Type::Pointer, |result| Operation::Offset {
                            result,
                            base: pointer,
                            index,
                            scale,
                        })
                    }
                };
                let object = match array {
                    None if is_first && !ty.is_array() => Object::Unknown,
                    _ => Object::Element { bytes, is_first },
                };
                Address { pointer, object }
            }
        });
        // `(char *)&rows[1]` has no step that enters the row.
        if let (
            Object::Element {
                bytes,
                is_first: false,
            },
            Usage::String,
        ) = (&address.object, usage)
            && !gep.is_constant()
            && result_type(gep).is_array()
        {
            address.pointer = self.member(
                address.pointer,
                &row(*bytes, TypeId::UNKNOWN, Shape::GUESSED),
            );
        }
        if let Some(product) = self.symbols.syntax.row_product(gep)
            && let Some(shape) = row_shape(usage, !product.operand(0).is_zero())
        {
            address.pointer = self.confine_to_variable_row(address.pointer, product, gep, shape);
        }
        address
    }

    pub(super) fn enter_field(&mut self, parent: Address, field: Field, usage: Usage) -> Address {
        let mut member = field.member.clone();
        if matches!(parent.object, Object::Element { bytes, .. } if Some(bytes) == member.parent_struct().map(|own| own.bytes))
        {
            member.shape = member.shape.followed();
        }
        member.shape = as_used(member.shape, usage);
        let pointer = self.member(parent.pointer, &member);
        let object = match field {
            Field { count: Some(_), .. } => Object::Counted {
                parent: parent.pointer,
                field: Box::new(field),
            },
            Field { is_union: true, .. } => Object::Union,
            _ => Object::Whole {
                bytes: member.bytes,
            },
        };
        Address { pointer, object }
    }

    /// The pointer to the start of an array that is about to be indexed, or to decay.
    fn enter_array(&mut self, address: &Address, array: LlvmType, usage: Usage) -> Operand {
        if !array.is_array() || self.symbols.unit.optimised {
            return address.pointer;
        }
        let (bytes, c_type) = (
            self.symbols.layout.size(array),
            self.symbols.members.array_type(array),
        );
        let declarations = &self.symbols.members.declarations;
        let member = match address.object {
            _ if bytes == 0 => return address.pointer,
            Object::Whole { bytes: own } if own == bytes => return address.pointer,
            Object::Folded { line }
                if let Some(parent) = declarations.starting_with_array(line, bytes) =>
            {
                let first = declarations.fields(parent).swap_remove(0).0;
                return self.enter_field(address.clone(), first, usage).pointer;
            }
            Object::Union | Object::Folded { .. } => {
                let shape =
                    match as_used(declarations.array_shape(Some(array.length()), true), usage) {
                        // A union is often filled or copied whole through one of its members.
                        Shape::Trailing { start, .. }
                            if !matches!(usage, Usage::Subscript | Usage::String) =>
                        {
                            Shape::Trailing {
                                start,
                                end: Limit::Lenient,
                            }
                        }
                        shape => shape,
                    };
                Member {
                    parent: Parent::Union,
                    ..row(bytes, c_type, shape)
                }
            }
            // A cast to an array of one element is an old way to say nothing of its length.
            Object::Unknown | Object::Whole { .. } if array.length() == 1 => {
                row(bytes, c_type, Shape::GUESSED)
            }
            _ => {
                // A pointer to a row may point to any.
                let is_later = matches!(
                    address.object,
                    Object::Element {
                        is_first: false,
                        ..
                    } | Object::Unknown
                );
                let shape = match address.pointer {
                    Operand::Global { .. } => global_row_shape(usage, is_later),
                    _ => row_shape(usage, is_later),
                };
                let Some(shape) = shape else {
                    return address.pointer;
                };
                row(bytes, c_type, shape)
            }
        };
        self.member(address.pointer, &member)
    }

    /// `address` has found the row by `product`.
    fn confine_to_variable_row(
        &mut self,
        base: Operand,
        product: Value,
        address: Value,
        shape: Shape,
    ) -> Operand {
        let element = address.indexed_type();
        let (length, size) = (
            self.index(product.operand(1)),
            self.word(self.symbols.layout.size(element) as i64),
        );
        let bytes = self.binary(
            Type::Int(self.symbols.pointer_bits()),
            Operator::Multiply,
            length,
            size,
        );
        let members = &mut self.symbols.members;
        let element = members.struct_type(element);
        let c_type = members.declarations.table.array_of(element);
        self.confine(base, bytes, &row(0, c_type, shape))
    }

    /// Holds a pointer that is about to be used to what `counted_by` allows. The count is read only now,
    /// since `a->items[a->count++]` raises it first. A pointer that is kept may be meant for a later count.
    pub(super) fn confine_to_count(&mut self, address: &Address, value: Value) -> Operand {
        let Object::Counted { parent, field } = &address.object else {
            return address.pointer;
        };
        let Some(count) = field
            .count
            .filter(|count| count.is_pointer == value.is(Opcode::LLVMLoad))
        else {
            return address.pointer;
        };
        let (bits, word) = (8 * count.bytes as u8, self.symbols.pointer_bits());
        let counter = Member {
            name: None,
            offset: count.offset,
            bytes: count.bytes,
            shape: Shape::Plain,
            c_type: TypeId::UNKNOWN,
            ..field.member.clone()
        };
        let counter = self.member(*parent, &counter);
        let length = self.compute(Type::Int(bits), |result| Operation::Load {
            result,
            address: counter,
            bytes: count.bytes,
            shared: false,
        });
        let length = self.resize(length, bits, word, count.signed);
        let bytes = self.binary(
            Type::Int(word),
            Operator::Multiply,
            length,
            self.word(count.element_bytes as i64),
        );
        let usage = self.symbols.syntax.usage(value);
        let end = if usage == Usage::Other {
            Limit::Lenient
        } else {
            Limit::Strict
        };
        let shape = as_used(
            Shape::Array {
                start: Limit::Lenient,
                end,
            },
            usage,
        );
        self.confine(
            address.pointer,
            bytes,
            &Member {
                shape,
                ..field.member.clone()
            },
        )
    }

    /// The address of a member that an annotation marks, where no step of its own leads to it.
    pub(super) fn lower_annotation(&mut self, call: Value, line: u32) -> Operand {
        let (base, usage) = (call.operand(0), self.symbols.syntax.usage(call));
        let address = match base.is_constant() {
            true => self.folded_member(base, line, usage),
            false => Address {
                pointer: self.operand(base),
                object: Object::Union,
            },
        };
        self.note_object(call, address)
    }

    /// Says that a pointer is used as one to a struct, which may take it out of an array member.
    pub(super) fn view_as(&mut self, pointer: Operand, ty: Option<StructType>) -> Operand {
        let Some(ty) = ty else { return pointer };
        let whole = Member {
            bytes: ty.bytes,
            parent: Parent::Struct(ty),
            name: None,
            offset: 0,
            shape: Shape::Plain,
            c_type: TypeId::UNKNOWN,
        };
        self.member(pointer, &whole)
    }

    /// An index that is wider than a pointer is truncated.
    pub(super) fn index(&mut self, index: Value) -> Operand {
        let (operand, word) = (self.integer_operand(index), self.symbols.pointer_bits());
        let bits = integer_bits(index).unwrap_or(word);
        self.resize(operand, bits, bits.min(word), true)
    }

    pub(super) fn offset(&mut self, base: Operand, bytes: i64) -> Operand {
        match base {
            _ if self.symbols.wrap(bytes) == 0 => base,
            Operand::Global { global, offset } => Operand::Global {
                global,
                offset: self.symbols.wrap(offset.wrapping_add(bytes)),
            },
            _ => {
                let index = self.word(bytes);
                self.compute(Type::Pointer, |result| Operation::Offset {
                    result,
                    base,
                    index,
                    scale: 1,
                })
            }
        }
    }

    pub(super) fn member(&mut self, base: Operand, member: &Member) -> Operand {
        let is_plain = matches!(
            member.shape,
            Shape::Plain | Shape::Aggregate { is_followed: false }
        );
        if is_plain && matches!(base, Operand::Global { .. }) {
            return self.offset(base, member.offset as i64);
        }
        if member.parent_struct().is_none() {
            return self.confine(base, self.word(member.bytes as i64), member);
        }
        let member = self.symbols.member_id(member);
        self.compute(Type::Pointer, |result| Operation::Member {
            result,
            base,
            member,
        })
    }

    fn confine(&mut self, base: Operand, bytes: Operand, member: &Member) -> Operand {
        let member = self.symbols.member_id(member);
        self.compute(Type::Pointer, |result| Operation::Confine {
            result,
            base,
            bytes,
            member,
        })
    }

    /// The number that an address is, if it is counted from null, as in a hand-written `offsetof`.
    pub(super) fn offset_from_null(&mut self, address: Value) -> Option<Operand> {
        if annotated_line(address).is_some() {
            return self.offset_from_null(address.operand(0));
        }
        if !address.is(Opcode::LLVMGetElementPtr) {
            return (address.is_constant() && address.is_zero()).then(|| self.word(0));
        }
        let mut sum = self.offset_from_null(address.operand(0))?;
        let word = self.symbols.pointer_bits();
        for step in self.symbols.steps(address) {
            let bytes = match (self.symbols.step_bytes(&step), step) {
                (None, Step::Element { ty, index, .. }) => {
                    let (value, bits) = (
                        self.integer_operand(index),
                        integer_bits(index).unwrap_or(word),
                    );
                    let value = self.resize(value, bits, word, true);
                    self.binary(
                        Type::Int(word),
                        Operator::Multiply,
                        value,
                        self.word(self.symbols.layout.size(ty) as i64),
                    )
                }
                (bytes, _) => self.word(bytes.unwrap_or(0)),
            };
            sum = self.binary(Type::Int(word), Operator::Add, sum, bytes);
        }
        Some(sum)
    }
}

/// An array that is indexed by its name is not meant to be stepped back from.
fn as_used(shape: Shape, usage: Usage) -> Shape {
    let start = Limit::Strict;
    match shape {
        _ if !matches!(usage, Usage::Subscript | Usage::Access) => shape,
        Shape::Array { end, .. } => Shape::Array { start, end },
        Shape::Trailing { end, .. } => Shape::Trailing { start, end },
        _ => shape,
    }
}

/// A pointer into the first row is the usual way to walk a whole matrix. From a later row that is rare.
fn row_shape(usage: Usage, is_later: bool) -> Option<Shape> {
    match usage {
        Usage::Subscript | Usage::String => Some(Shape::STRICT),
        _ => is_later.then_some(Shape::GUESSED),
    }
}

/// A constant does not tell `matrix[0]` from `(char *)matrix`, or from a local that holds either.
pub(super) fn global_row_shape(usage: Usage, is_later: bool) -> Option<Shape> {
    match usage {
        Usage::String if !is_later => Some(Shape::GUESSED),
        _ => row_shape(usage, is_later),
    }
}
