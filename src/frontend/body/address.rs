//! Address arithmetic, and the array members that clang folds out of constant addresses.
//!
//! `&global.first` is just `@global` in bitcode. Where the use of such an address shows that the
//! array is meant and not the whole struct, the `Member` step is put back.

use super::{Body, integer_bits};
use crate::frontend::llvm::{Opcode, Value, ValueKind};
use crate::frontend::members::Enclosing;
use crate::frontend::steps::{ConstantAddress, Step};
use crate::ir::{Member, Operand, Operation, Type};

/// What a pointer is used as.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Use {
    Plain,
    /// It is indexed as an array of so many bytes.
    Array(u64),
    /// It is passed to a string function.
    String,
    /// It is passed to a function like `memcpy`, which may well be meant for a whole struct.
    Bytes,
}

impl Body<'_> {
    pub(super) fn pointer(&mut self, value: Value, used_as: Use) -> Operand {
        self.constant_pointer(value, used_as)
            .unwrap_or_else(|| self.operand(value))
    }

    pub(super) fn lower_gep(&mut self, gep: Value) -> Operand {
        let mut pointer = self.pointer(gep.operand(0), self.base_use(gep));
        let mut pending = 0i64;
        for step in self.symbols.steps(gep) {
            match step {
                Step::Bytes(bytes) => pending = pending.wrapping_add(bytes),
                Step::Index { index, scale } => {
                    let base = self.offset(pointer, std::mem::take(&mut pending));
                    let index = self.index(index);
                    pointer = self.compute(Type::Pointer, |result| Operation::Offset {
                        result,
                        base,
                        index,
                        scale,
                    });
                }
                Step::Member(member) => {
                    let base = self.offset(pointer, std::mem::take(&mut pending));
                    pointer = self.member(base, &member);
                }
            }
        }
        self.offset(pointer, pending)
    }

    fn base_use(&self, gep: Value) -> Use {
        let ty = gep.indexed_type();
        // In a constant, clang 15 and 16 carry an index that is too large into the one before it.
        if ty.is_array()
            && gep.operand_count() > 2
            && (gep.is_constant() || gep.operand(1).is_zero())
        {
            Use::Array(self.symbols.layout.size(ty))
        } else {
            Use::Plain
        }
    }

    /// An index that is wider than a pointer is truncated.
    fn index(&mut self, index: Value) -> Operand {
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

    fn member(&mut self, base: Operand, member: &Member) -> Operand {
        let member = self.symbols.member_id(member);
        self.compute(Type::Pointer, |result| Operation::Member {
            result,
            base,
            member,
        })
    }

    /// A constant address, with a `Member` step for each bounded array that it is derived from.
    pub(super) fn constant_pointer(&mut self, value: Value, used_as: Use) -> Option<Operand> {
        let address = self.address_with_arrays(value, used_as)?;
        let mut pointer = self.symbols.address(address.symbol);
        let mut reached = 0i64;
        for array in &address.arrays {
            let parent = self.offset(pointer, (array.parent_start as i64).wrapping_sub(reached));
            pointer = self.member(parent, &array.member);
            reached = start(array) as i64;
        }
        Some(self.offset(pointer, address.offset.wrapping_sub(reached)))
    }

    fn address_with_arrays(&mut self, value: Value, used_as: Use) -> Option<ConstantAddress> {
        let mut address = self.symbols.constant_address(value)?;
        // `global.first[9]` is an array-typed step from `@global`, inside the constant.
        let mut inner = value;
        while inner.kind() == ValueKind::LLVMConstantExprValueKind {
            let base = inner.operand(0);
            if inner.is(Opcode::LLVMGetElementPtr) {
                let at_base = self.symbols.constant_address(base)?;
                let found = self.folded_arrays(&at_base, self.base_use(inner));
                let position = at_base.arrays.len();
                address.arrays.splice(position..position, found);
            }
            inner = base;
        }
        let found = self.folded_arrays(&address, used_as);
        address.arrays.extend(found);
        address
            .arrays
            .dedup_by(|inner, outer| same_place(inner, outer));
        Some(address)
    }

    /// The bounded arrays around an address, inside those that it names, that its use points to.
    fn folded_arrays(&mut self, address: &ConstantAddress, used_as: Use) -> Vec<Enclosing> {
        let is_variable = address.symbol.kind() == ValueKind::LLVMGlobalVariableValueKind;
        let (Ok(offset), true) = (
            u64::try_from(address.offset),
            is_variable && used_as != Use::Plain,
        ) else {
            return Vec::new();
        };
        let mut around = self.symbols.members.enclosing(address.symbol, offset);
        if let Some(named) = address.arrays.last() {
            // If the address has left the array that it names, what lies there says nothing.
            let inside = around.iter().position(|member| same_place(member, named));
            around.drain(..inside.map_or(around.len(), |position| position + 1));
        }
        around.retain(|candidate| {
            candidate.member.bounded_array
                && match used_as {
                    Use::Array(bytes) => bytes <= candidate.member.bytes,
                    Use::Bytes => candidate.parent_start != offset,
                    Use::String | Use::Plain => true,
                }
        });
        around
    }
}

fn start(array: &Enclosing) -> u64 {
    array.parent_start.wrapping_add(array.member.offset)
}

fn same_place(left: &Enclosing, right: &Enclosing) -> bool {
    (start(left), left.member.bytes) == (start(right), right.member.bytes)
}
