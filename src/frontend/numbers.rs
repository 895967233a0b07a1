//! The bits of constants that are plain numbers. The address of a label is one.

use super::llvm::{LlvmType, Opcode, TypeKind, Value, ValueKind};
use super::symbols::Symbols;

/// An optimiser gives a deleted label the address 1.
const FIRST_LABEL: i64 = 2;

impl Symbols {
    /// The number that stands for the address of a block. No other block of the module has it.
    pub fn label(&mut self, block: Value) -> i64 {
        let next = FIRST_LABEL + self.labels.len() as i64;
        *self.labels.entry(block).or_insert(next)
    }

    /// The bits of a constant of at most 64 bits that needs no linker, zero-extended.
    pub fn number(&mut self, constant: Value) -> Option<u64> {
        use Opcode::*;
        let ty = constant.ty();
        let bits = self.width(ty)?;
        let raw = match constant.kind() {
            _ if constant.is_zero() => 0,
            _ if ty.is_vector() => self.lanes(constant)?,
            ValueKind::LLVMConstantFPValueKind => {
                constant.float_as_integer(bits).as_integer()? as u64
            }
            ValueKind::LLVMBlockAddressValueKind => self.label(constant.labelled_block()) as u64,
            _ => match constant.opcode() {
                None => constant.as_integer()? as u64,
                Some(LLVMIntToPtr | LLVMPtrToInt | LLVMTrunc | LLVMBitCast) => {
                    self.number(constant.operand(0))?
                }
                Some(opcode @ (LLVMAdd | LLVMSub)) => {
                    let left = self.number(constant.operand(0))?;
                    let right = self.number(constant.operand(1))?;
                    match opcode {
                        LLVMAdd => left.wrapping_add(right),
                        _ => left.wrapping_sub(right),
                    }
                }
                Some(LLVMGetElementPtr) => {
                    let (base, offset) = self.constant_base(constant)?;
                    self.number(base)?.wrapping_add(offset as u64)
                }
                Some(_) => return None,
            },
        };
        Some(raw & u64::MAX >> (64 - bits))
    }

    /// As a bit cast to an integer joins them.
    fn lanes(&mut self, vector: Value) -> Option<u64> {
        let (count, bits) = (vector.ty().lanes(), self.width(vector.ty().element())?);
        let big_endian = self.target().big_endian;
        (0..count).try_fold(0, |raw, index| {
            let place = if big_endian { count - 1 - index } else { index };
            Some(raw | self.number(vector.element(index)?)? << (place * bits))
        })
    }

    fn width(&self, ty: LlvmType) -> Option<u32> {
        use TypeKind::*;
        let bits = match ty.kind() {
            LLVMIntegerTypeKind => ty.bits(),
            LLVMHalfTypeKind | LLVMBFloatTypeKind | LLVMFloatTypeKind | LLVMDoubleTypeKind
            | LLVMPointerTypeKind => 8 * self.layout.access_size(ty) as u32,
            LLVMVectorTypeKind => self.width(ty.element())?.checked_mul(ty.lanes())?,
            _ => return None,
        };
        (bits <= 64).then_some(bits)
    }
}
