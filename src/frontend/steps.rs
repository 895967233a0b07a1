//! Takes a `getelementptr` apart into steps, and adds up those of a constant address.

use smallvec::SmallVec;

use super::llvm::{Opcode, Value, ValueKind};
use super::members::Enclosing;
use super::symbols::Symbols;
use crate::ir::{Member, Operand};

pub enum Step {
    Bytes(i64),
    Index { index: Value, scale: i64 },
    Member(Member),
}

/// An address that is known when the program is linked.
pub struct ConstantAddress {
    pub symbol: Value,
    pub offset: i64,
    /// The bounded arrays that it was derived from, from the outside in.
    pub arrays: Vec<Enclosing>,
}

impl Symbols {
    /// The steps of a `getelementptr` that yields a single pointer.
    pub fn steps(&mut self, gep: Value) -> SmallVec<[Step; 2]> {
        let mut steps = SmallVec::new();
        let mut ty = gep.indexed_type();
        for (position, index) in gep.operands().skip(1).enumerate() {
            if position > 0 && ty.is_struct() {
                let field = index.as_integer().expect("a field's index is a constant") as u32;
                steps.push(match self.members.fields(ty) {
                    Some(fields) => Step::Member(fields[field as usize].clone()),
                    None => Step::Bytes(self.layout.field_offset(ty, field) as i64),
                });
                ty = ty.field(field);
                continue;
            }
            if position > 0 {
                ty = ty.element();
            }
            let scale = self.layout.size(ty) as i64;
            steps.push(match index.as_integer() {
                Some(index) => Step::Bytes(index.wrapping_mul(scale)),
                None if scale == 0 => Step::Bytes(0),
                None => Step::Index { index, scale },
            });
        }
        steps
    }

    /// `None` for a value that is not a symbol's address plus a constant.
    pub fn constant_address(&mut self, value: Value) -> Option<ConstantAddress> {
        match value.kind() {
            ValueKind::LLVMFunctionValueKind
            | ValueKind::LLVMGlobalVariableValueKind
            | ValueKind::LLVMGlobalAliasValueKind
            | ValueKind::LLVMGlobalIFuncValueKind => {
                return Some(ConstantAddress {
                    symbol: value,
                    offset: 0,
                    arrays: Vec::new(),
                });
            }
            ValueKind::LLVMConstantExprValueKind if !value.ty().is_vector() => {}
            _ => return None,
        }
        match value.opcode()? {
            Opcode::LLVMGetElementPtr => {}
            Opcode::LLVMBitCast | Opcode::LLVMAddrSpaceCast => {
                return self.constant_address(value.operand(0));
            }
            _ => return None,
        }
        let mut address = self.constant_address(value.operand(0))?;
        let mut steps = self.steps(value);
        // clang 14 spells `(char *)&global` as the address of its first member's first element.
        while let Some(Step::Bytes(0) | Step::Member(Member { offset: 0, .. })) = steps.last() {
            steps.pop();
        }
        for step in steps {
            let bytes = match step {
                Step::Bytes(bytes) => bytes,
                Step::Index { .. } => return None,
                Step::Member(member) => {
                    let bytes = member.offset as i64;
                    if member.bounded_array {
                        address.arrays.push(Enclosing {
                            parent_start: address.offset as u64,
                            member,
                        });
                    }
                    bytes
                }
            };
            address.offset = self.wrap(address.offset.wrapping_add(bytes));
        }
        Some(address)
    }

    /// The operand for a constant address. There is none for an address inside a function.
    pub fn address_operand(&mut self, symbol: Value, offset: i64) -> Option<Operand> {
        match self.address(symbol) {
            Operand::Global { global, .. } => Some(Operand::Global { global, offset }),
            function => (offset == 0).then_some(function),
        }
    }

    /// An offset as the target's pointers hold it.
    pub fn wrap(&self, offset: i64) -> i64 {
        let unused = 64 - u32::from(self.pointer_bits());
        offset << unused >> unused
    }
}
