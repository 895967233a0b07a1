//! Core statements as one flat list of instructions, with phis turned into moves.

use rustc_hash::FxHashMap;

use super::fusion::{Fusion, Quick};
use crate::ir::{
    Computation, FunctionId, LocationId, MemberId, Operand, Operation, Operator, Predicate,
    Program, StatementId, Type, ValueId,
};

/// A register: one of the program's constants, or a value of the running function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slot(pub(super) u32);

impl Slot {
    pub(super) const LOCAL: u32 = 1 << 31;

    pub fn local(value: ValueId) -> Self {
        Self(value.0 | Self::LOCAL)
    }

    pub fn is_local(self) -> bool {
        self.0 & Self::LOCAL != 0
    }

    /// In a frame that starts at `base`. There is no branch, since this is the hottest line of all.
    #[inline(always)]
    pub fn index(self, base: usize) -> usize {
        ((self.0 & !Self::LOCAL) as usize).wrapping_add(base & (self.0 as i32 >> 31) as usize)
    }
}

/// `to` counts from the start of the frame.
#[derive(Clone, Copy, Debug)]
pub enum Instruction {
    Move {
        to: u32,
        from: Slot,
    },
    ToInteger {
        to: u32,
        from: Slot,
    },
    ToPointer {
        to: u32,
        from: Slot,
    },
    /// Adds a constant to an integer or a pointer.
    Step {
        to: u32,
        from: Slot,
        by: u64,
        bits: u8,
    },
    Binary {
        to: u32,
        left: Slot,
        right: Slot,
        operator: Operator,
        bits: u8,
    },
    Compare {
        to: u32,
        left: Slot,
        right: Slot,
        predicate: Predicate,
        bits: u8,
    },
    Resize {
        to: u32,
        from: Slot,
        bits: [u8; 2],
        is_signed: bool,
    },
    Offset {
        to: u32,
        base: Slot,
        index: Slot,
        scale: i64,
        bits: u8,
    },
    /// One that `is_plain` bounds nothing.
    Member {
        to: u32,
        base: Slot,
        offset: u32,
        member: MemberId,
        is_plain: bool,
    },
    Load {
        to: u32,
        address: Slot,
        bytes: u8,
        bits: u8,
        is_shared: bool,
    },
    LoadPointer {
        to: u32,
        address: Slot,
    },
    Store {
        address: Slot,
        value: Slot,
        bytes: u8,
    },
    StorePointer {
        address: Slot,
        value: Slot,
    },
    Select {
        to: u32,
        condition: Slot,
        choices: [Slot; 2],
        bits: u8,
    },
    Jump(u32),
    /// The first target is for a false condition.
    Branch {
        condition: Slot,
        targets: [u32; 2],
    },
    /// A comparison whose only use is the branch behind it.
    CompareAndBranch {
        left: Slot,
        right: Slot,
        predicate: Predicate,
        bits: u8,
        targets: [u32; 2],
    },
    /// These hold an index of the table of their name.
    Switch(u32),
    Call(u32),
    Rare(u32),
    Return(u32),
    Unreachable,
}

/// An operand with its type.
#[derive(Clone, Copy, Debug)]
pub struct Typed {
    pub slot: Slot,
    pub ty: Type,
}

pub struct Switch {
    pub value: Slot,
    pub bits: u8,
    /// Sorted. Each leads to a jump of its own, which stands for the edge.
    pub cases: Vec<(u64, u32)>,
    pub default: u32,
}

pub struct Call {
    pub callee: Slot,
    pub direct: Option<FunctionId>,
    pub arguments: Vec<Typed>,
    pub results: Vec<(u32, Type)>,
    /// Whether it passes a struct by value, which lies elsewhere among variable arguments.
    pub passes_copy: bool,
}

/// A statement that is run from its own form.
pub struct Rare<'a> {
    pub operation: &'a Operation,
    pub operands: Vec<Typed>,
    pub computes: Option<Computation>,
}

#[derive(Clone, Copy, Debug)]
pub struct Position {
    pub function: FunctionId,
    /// A move or a jump has none.
    pub statement: Option<StatementId>,
    pub location: Option<LocationId>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Body {
    pub start: u32,

    pub registers: u32,
}

#[derive(Default)]
pub struct Code<'a> {
    pub fusion: Fusion,
    pub instructions: Vec<Instruction>,
    /// By instruction.
    pub positions: Vec<Position>,
    /// By function.
    pub bodies: Vec<Body>,
    pub constants: Vec<Operand>,
    pub switches: Vec<Switch>,
    pub calls: Vec<Call>,
    pub rare: Vec<Rare<'a>>,
    pub returns: Vec<Vec<Slot>>,
    pub(super) slots: FxHashMap<Operand, Slot>,
}

impl<'a> Code<'a> {
    pub fn edges(&self) -> usize {
        2 * self.instructions.len() + self.bodies.len()
    }

    /// Whether it is a call of the library, or a store whose address is more than a member of a struct.
    pub fn may_write_anywhere(&self, at: u32) -> bool {
        match self.fusion.fused[at as usize].operation {
            Quick::Store { address, .. } | Quick::StorePointer { address, .. } => {
                let is_member = matches!(
                    self.instructions[(at as usize).saturating_sub(1)],
                    Instruction::Member { .. }
                );
                address.scale != 0 || (address.displacement == 0 && !is_member)
            }
            _ => matches!(self.instructions[at as usize], Instruction::Call(_)),
        }
    }

    /// The edge of a call through a pointer.
    pub fn edge_into(&self, function: FunctionId) -> u32 {
        2 * self.instructions.len() as u32 + function.0
    }

    /// The edge that a branch takes, or the only one of a jump.
    #[inline(always)]
    pub fn edge(instruction: u32, holds: bool) -> u32 {
        instruction << 1 | u32::from(holds)
    }
}

/// A float is held as its bits.
pub fn bits_of(program: &Program, ty: Type) -> u8 {
    match ty {
        Type::Int(bits) => bits,
        Type::Pointer => program.target.pointer_bytes * 8,
        Type::Float | Type::Other => 64,
    }
}
