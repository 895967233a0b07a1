//! Takes a `getelementptr` apart into steps, and adds up those of a constant address.

use smallvec::SmallVec;

use super::llvm::{LlvmType, Opcode, Value, ValueKind};
use super::members::Field;
use super::symbols::Symbols;
use crate::ir::Operand;

/// A number that is nearer to zero than this is more often a tag, like `SIG_IGN` or `MAP_FAILED`, than an address.
const LOWEST_DEVICE_ADDRESS: u64 = 4096;

pub enum Step {
    /// To a member of a struct.
    Field(Field),
    /// To a field of a union, or of a type that clang made up.
    Bytes(i64),
    /// To an element of type `ty`: of an `array`, or else by pointer arithmetic.
    Element {
        array: Option<LlvmType>,
        ty: LlvmType,
        index: Value,
    },
}

impl Step {
    pub fn is_zero(&self) -> bool {
        match self {
            Self::Field(field) => field.member.offset == 0,
            Self::Bytes(bytes) => *bytes == 0,
            Self::Element { index, .. } => index.is_zero(),
        }
    }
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
                    Some(fields) => Step::Field(fields[field as usize].clone()),
                    None => Step::Bytes(self.layout.field_offset(ty, field) as i64),
                });
                ty = ty.field(field);
                continue;
            }
            let array = (position > 0).then_some(ty);
            ty = array.map_or(ty, LlvmType::element);
            // A leading zero only turns the pointer into what it points to.
            if position > 0 || !index.is_zero() || gep.operand_count() == 2 {
                steps.push(Step::Element { array, ty, index });
            }
        }
        steps
    }

    /// How far a step moves, if that is constant.
    pub fn step_bytes(&self, step: &Step) -> Option<i64> {
        match *step {
            Step::Field(ref field) => Some(field.member.offset as i64),
            Step::Bytes(bytes) => Some(bytes),
            Step::Element { ty, .. } if self.layout.size(ty) == 0 => Some(0),
            Step::Element { ty, index, .. } => Some(
                index
                    .as_integer()?
                    .wrapping_mul(self.layout.size(ty) as i64),
            ),
        }
    }

    /// What a constant pointer is computed from, and its offset from that.
    pub fn constant_base(&mut self, value: Value) -> Option<(Value, i64)> {
        match value.opcode() {
            _ if !value.is_constant() || !value.ty().is_pointer() => None,
            Some(Opcode::LLVMBitCast | Opcode::LLVMAddrSpaceCast) => {
                self.constant_base(value.operand(0))
            }
            Some(Opcode::LLVMGetElementPtr) => {
                let (base, mut offset) = self.constant_base(value.operand(0))?;
                for step in self.steps(value) {
                    offset = self.wrap(offset.wrapping_add(self.step_bytes(&step)?));
                }
                Some((base, offset))
            }
            _ => Some((value, 0)),
        }
    }

    /// For a symbol's address plus a constant, the two.
    pub fn constant_address(&mut self, value: Value) -> Option<(Value, i64)> {
        self.constant_base(value)
            .filter(|(base, _)| is_symbol(*base))
    }

    /// The same, where the symbol is a variable and the offset is not negative.
    pub fn place_in_variable(&mut self, value: Value) -> Option<(Value, u64)> {
        let (symbol, offset) = self.constant_address(value)?;
        let is_variable = symbol.kind() == ValueKind::LLVMGlobalVariableValueKind;
        Some((symbol, offset.try_into().ok()?)).filter(|_| is_variable)
    }

    /// The operand for a constant pointer that is made from a number, if that looks like an address.
    pub fn device_address(&mut self, value: Value) -> Option<Operand> {
        let (base, offset) = self.constant_base(value)?;
        let address = self.wrap(number_behind(base)?.wrapping_add(offset));
        (address.unsigned_abs() >= LOWEST_DEVICE_ADDRESS).then(|| self.fixed_address(address))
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

pub fn is_symbol(value: Value) -> bool {
    matches!(
        value.kind(),
        ValueKind::LLVMFunctionValueKind
            | ValueKind::LLVMGlobalVariableValueKind
            | ValueKind::LLVMGlobalAliasValueKind
            | ValueKind::LLVMGlobalIFuncValueKind
    )
}

/// The number that a constant pointer is a cast of.
pub fn number_behind(pointer: Value) -> Option<i64> {
    let is_cast = pointer.is_constant() && pointer.is(Opcode::LLVMIntToPtr);
    is_cast.then(|| pointer.operand(0).as_integer())?
}
