//! The core statements, their operands, and the ways in which a block ends.

use serde::{Deserialize, Serialize};

use super::{BlockId, Computation, FunctionId, GlobalId, LocationId, MemberId, ValueId};

/// The type of a value. A struct held in registers is split into one value for each scalar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Type {
    /// An integer of 1 to 64 bits.
    Int(u8),
    Pointer,
    /// A `float` or a `double`.
    Float,
    /// Anything else: a vector, a `long double`, a wider integer.
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Operand {
    Value(ValueId),
    /// A constant, sign-extended from `bits`.
    Int {
        value: i64,
        bits: u8,
    },
    /// A `float` or a `double`, as the raw bits of its own width.
    Float(u64),
    Null,
    /// The address `offset` bytes into a global.
    Global {
        global: GlobalId,
        offset: i64,
    },
    Function(FunctionId),
    /// `undef`, or a constant of more than 64 bits. Never one made from an address.
    Unknown(Type),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Phi {
    pub result: ValueId,
    pub incoming: Vec<(BlockId, Operand)>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Statement {
    pub operation: Operation,
    pub location: Option<LocationId>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Operation {
    /// A new stack buffer of `count * element_bytes` bytes. `count` is unsigned.
    Allocate {
        result: ValueId,
        count: Operand,
        element_bytes: u64,
    },
    /// The end of the block of a stack buffer. It does nothing to a null pointer.
    Release {
        address: Operand,
        /// If not, the buffer may live a little longer.
        is_certain: bool,
    },
    /// `result = source`, bit for bit. Also a cast between a pointer and an integer of its width.
    Assign { result: ValueId, source: Operand },
    /// `result = base + index * scale`, in bytes. `index` is signed.
    Offset {
        result: ValueId,
        base: Operand,
        index: Operand,
        scale: i64,
    },
    /// `result = &base->member`.
    Member {
        result: ValueId,
        base: Operand,
        member: MemberId,
    },
    /// `result = base`, as the start of an array of `bytes` bytes that no member of a struct gives:
    /// a row, a member of a union, or the part of an array that `counted_by` allows.
    Confine {
        result: ValueId,
        base: Operand,
        bytes: Operand,
        member: MemberId,
    },
    /// A `volatile` or atomic access is `shared`: something else may have written the bytes.
    Load {
        result: ValueId,
        address: Operand,
        bytes: u64,
        shared: bool,
    },
    Store {
        address: Operand,
        value: Operand,
        bytes: u64,
        shared: bool,
    },
    Binary {
        result: ValueId,
        operator: Operator,
        left: Operand,
        right: Operand,
    },
    /// Whether the exact result of `Add`, `Subtract` or `Multiply` does not fit the operands' width.
    Overflows {
        result: ValueId,
        operator: Operator,
        signed: bool,
        left: Operand,
        right: Operand,
    },
    Compare {
        result: ValueId,
        predicate: Predicate,
        left: Operand,
        right: Operand,
    },
    /// Truncates or extends an integer to the width of `result`.
    Resize {
        result: ValueId,
        source: Operand,
        signed: bool,
    },
    Select {
        result: ValueId,
        condition: Operand,
        if_true: Operand,
        if_false: Operand,
    },
    /// A call, also to the C library: memory intrinsics are calls to `memcpy`, `memmove` and `memset`.
    /// A `byval` argument is a pointer to a copy, which the caller makes with `Allocate` and `memcpy`.
    Call {
        results: Vec<ValueId>,
        callee: Operand,
        arguments: Vec<Operand>,
    },
    /// `va_start`.
    StartArguments { list: Operand },
    /// An instruction that has no statement of its own. Its results are unknown, and addresses among
    /// its inputs escape. If it `touches_memory` it acts like a call to an unknown function.
    Opaque {
        what: String,
        results: Vec<ValueId>,
        inputs: Vec<Operand>,
        touches_memory: bool,
        /// How the results follow from the inputs, for an executor.
        computes: Option<Computation>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide { signed: bool },
    Remainder { signed: bool },
    ShiftLeft,
    ShiftRight { signed: bool },
    And,
    Or,
    Xor,
}

/// "Greater" is "less" with the operands swapped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Predicate {
    Equal,
    NotEqual,
    Less { signed: bool },
    LessOrEqual { signed: bool },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Terminator {
    Jump(BlockId),
    Branch {
        condition: Operand,
        if_true: BlockId,
        if_false: BlockId,
    },
    /// Case values are sign-extended. Also a computed goto, since the address of a label is a number.
    Switch {
        value: Operand,
        cases: Vec<(i64, BlockId)>,
        default: BlockId,
    },
    /// Any one of these blocks: `asm goto` with its fall-through first, or a switch on more than 64 bits.
    Choose(Vec<BlockId>),
    Return(Vec<Operand>),
    Unreachable,
}

impl Operation {
    /// The values that it defines.
    pub fn results(&self) -> &[ValueId] {
        match self {
            Self::Allocate { result, .. }
            | Self::Assign { result, .. }
            | Self::Offset { result, .. }
            | Self::Member { result, .. }
            | Self::Confine { result, .. }
            | Self::Load { result, .. }
            | Self::Binary { result, .. }
            | Self::Overflows { result, .. }
            | Self::Compare { result, .. }
            | Self::Resize { result, .. }
            | Self::Select { result, .. } => std::slice::from_ref(result),
            Self::Call { results, .. } | Self::Opaque { results, .. } => results,
            Self::Store { .. } | Self::Release { .. } | Self::StartArguments { .. } => &[],
        }
    }

    /// The operands that it uses.
    pub fn operands(&self) -> impl Iterator<Item = &Operand> {
        let (fixed, rest): ([Option<&Operand>; 3], &[Operand]) = match self {
            Self::Allocate { count: only, .. }
            | Self::Release { address: only, .. }
            | Self::Assign { source: only, .. }
            | Self::Member { base: only, .. }
            | Self::Load { address: only, .. }
            | Self::Resize { source: only, .. }
            | Self::StartArguments { list: only } => ([Some(only), None, None], &[]),
            Self::Offset {
                base: left,
                index: right,
                ..
            }
            | Self::Confine {
                base: left,
                bytes: right,
                ..
            }
            | Self::Store {
                address: left,
                value: right,
                ..
            }
            | Self::Binary { left, right, .. }
            | Self::Overflows { left, right, .. }
            | Self::Compare { left, right, .. } => ([Some(left), Some(right), None], &[]),
            Self::Select {
                condition,
                if_true,
                if_false,
                ..
            } => ([Some(condition), Some(if_true), Some(if_false)], &[]),
            Self::Call {
                callee, arguments, ..
            } => ([Some(callee), None, None], arguments),
            Self::Opaque { inputs, .. } => ([None; 3], inputs),
        };
        fixed.into_iter().flatten().chain(rest)
    }
}

impl Terminator {
    /// The blocks that may run next, each once.
    pub fn successors(&self) -> Vec<BlockId> {
        let mut blocks = match self {
            Self::Jump(block) => vec![*block],
            Self::Branch {
                if_true, if_false, ..
            } => vec![*if_true, *if_false],
            Self::Switch { cases, default, .. } => {
                cases.iter().map(|case| case.1).chain([*default]).collect()
            }
            Self::Choose(blocks) => blocks.clone(),
            Self::Return(_) | Self::Unreachable => Vec::new(),
        };
        blocks.sort_unstable();
        blocks.dedup();
        blocks
    }

    /// The operands that it uses.
    pub fn operands(&self) -> &[Operand] {
        match self {
            Self::Branch {
                condition: only, ..
            }
            | Self::Switch { value: only, .. } => std::slice::from_ref(only),
            Self::Return(values) => values,
            Self::Jump(_) | Self::Choose(_) | Self::Unreachable => &[],
        }
    }
}

impl Operand {
    pub fn as_value(&self) -> Option<ValueId> {
        match self {
            Self::Value(value) => Some(*value),
            _ => None,
        }
    }
}
