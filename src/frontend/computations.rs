//! Tells what the instructions and intrinsics that become `Opaque` statements compute.

use super::llvm::{DataLayout, LlvmType, Opcode, TypeKind, Value};
use super::scalars::scalar_type;
use crate::ir::{Computation, FloatFunction, Precision, Type, Update};

pub fn of_instruction(layout: DataLayout, instruction: Value) -> Option<Computation> {
    use Opcode::*;
    let opcode = instruction.opcode()?;
    let (source, result) = (instruction.operands().next()?.ty(), instruction.ty());
    let function = match opcode {
        LLVMFAdd => FloatFunction::Add,
        LLVMFSub => FloatFunction::Subtract,
        LLVMFMul => FloatFunction::Multiply,
        LLVMFDiv => FloatFunction::Divide,
        LLVMFRem => FloatFunction::Remainder,
        LLVMFNeg => FloatFunction::Negate,
        LLVMFCmp => {
            return Some(Computation::CompareFloats {
                outcomes: instruction.float_outcomes(),
                precision: precision(source)?,
            });
        }
        LLVMFPToSI | LLVMFPToUI => {
            return Some(Computation::FloatToInteger {
                from: precision(source)?,
                bits: bits(result)?,
                signed: opcode == LLVMFPToSI,
            });
        }
        LLVMSIToFP | LLVMUIToFP => {
            return Some(Computation::IntegerToFloat {
                bits: bits(source)?,
                signed: opcode == LLVMSIToFP,
                to: precision(result)?,
            });
        }
        LLVMFPExt | LLVMFPTrunc => {
            return Some(Computation::ResizeFloat {
                from: precision(source)?,
                to: precision(result)?,
            });
        }
        LLVMBitCast => return fits_word(layout, result).then_some(Computation::BitCast),
        _ => return None,
    };
    Some(Computation::Float {
        function,
        precision: precision(result)?,
    })
}

/// `name` is without `llvm.`, but with the suffixes for its types.
pub fn of_intrinsic(call: Value, name: &str) -> Option<Computation> {
    let source = call.arguments().first()?.ty();
    let (family, rest) = name.split_once('.')?;
    if family == "is" && rest.starts_with("constant") {
        return Some(Computation::Zero);
    }
    if let Some(precision) = precision(source) {
        return Some(match family {
            "is" if rest.starts_with("fpclass") => Computation::ClassifyFloat { precision },
            _ => Computation::Float {
                function: float_function(family)?,
                precision,
            },
        });
    }
    let (bits, signed) = (bits(source)?, family.starts_with('s'));
    Some(match family {
        "bswap" => Computation::SwapBytes { bits },
        "bitreverse" => Computation::ReverseBits { bits },
        "ctlz" => Computation::LeadingZeros { bits },
        "cttz" => Computation::TrailingZeros { bits },
        "ctpop" => Computation::CountOnes,
        "fshl" | "fshr" => Computation::FunnelShift {
            left: family == "fshl",
            bits,
        },
        "sadd" | "uadd" if rest.starts_with("sat") => Computation::SaturatingAdd { signed, bits },
        "ssub" | "usub" if rest.starts_with("sat") => {
            Computation::SaturatingSubtract { signed, bits }
        }
        _ => return None,
    })
}

/// For an `atomicrmw` or a `cmpxchg`.
pub fn of_atomic(layout: DataLayout, instruction: Value) -> Option<Computation> {
    let ty = instruction.operand(1).ty();
    if !fits_word(layout, ty) {
        return None;
    }
    if instruction.is(Opcode::LLVMAtomicCmpXchg) {
        return Some(Computation::CompareExchange);
    }
    let float = |function| Some(Update::Float(function, precision(ty)?));
    // The numbers are those of `LLVMAtomicRMWBinOp`.
    let update = match instruction.atomic_operator() {
        0 => Update::Exchange,
        _ if ty.is_vector() => return None,
        1 => Update::Add,
        2 => Update::Subtract,
        3 => Update::And,
        4 => Update::Nand,
        5 => Update::Or,
        6 => Update::Xor,
        7 => Update::Max { signed: true },
        8 => Update::Min { signed: true },
        9 => Update::Max { signed: false },
        10 => Update::Min { signed: false },
        11 => float(FloatFunction::Add)?,
        12 => float(FloatFunction::Subtract)?,
        13 => float(FloatFunction::MaxNumber)?,
        14 => float(FloatFunction::MinNumber)?,
        15 => Update::Increment,
        16 => Update::Decrement,
        17 => Update::SubtractIfEnough,
        18 => Update::SaturatingSubtract,
        19 => float(FloatFunction::Maximum)?,
        20 => float(FloatFunction::Minimum)?,
        _ => return None,
    };
    let bits = 8 * layout.access_size(ty) as u8;
    Some(Computation::Update { update, bits })
}

fn float_function(family: &str) -> Option<FloatFunction> {
    use FloatFunction::*;
    Some(match family {
        "fmuladd" => MultiplyAdd,
        "fma" => FusedMultiplyAdd,
        "fabs" => Absolute,
        "sqrt" => SquareRoot,
        "floor" => Floor,
        "ceil" => Ceiling,
        "trunc" => Truncate,
        "round" => Round,
        "rint" | "nearbyint" | "roundeven" => RoundToEven,
        "copysign" => CopySign,
        "minnum" | "minimumnum" => MinNumber,
        "maxnum" | "maximumnum" => MaxNumber,
        "minimum" => Minimum,
        "maximum" => Maximum,
        "pow" => Power,
        "exp" => Exp,
        "exp2" => Exp2,
        "log" => Log,
        "log2" => Log2,
        "log10" => Log10,
        "sin" => Sin,
        "cos" => Cos,
        "tan" => Tan,
        _ => return None,
    })
}

fn precision(ty: LlvmType) -> Option<Precision> {
    match ty.kind() {
        TypeKind::LLVMFloatTypeKind => Some(Precision::Single),
        TypeKind::LLVMDoubleTypeKind => Some(Precision::Double),
        _ => None,
    }
}

fn bits(ty: LlvmType) -> Option<u8> {
    match scalar_type(ty) {
        Type::Int(bits) => Some(bits),
        _ => None,
    }
}

fn fits_word(layout: DataLayout, ty: LlvmType) -> bool {
    ty.is_sized()
        && ty.kind() != TypeKind::LLVMScalableVectorTypeKind
        && layout.access_size(ty) <= 8
}
