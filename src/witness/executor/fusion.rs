//! Superinstructions for `quick.rs`: an access takes in the arithmetic of its address, and jumps vanish.
//!
//! Each stands at the index of the instruction that it is made from, so that the interpreter can take over
//! wherever one does not apply.

use rustc_hash::FxHashMap;

use super::code::{Code, Instruction, Slot};
use crate::ir::{Operator, Predicate, Program, Shape, ValueId};
use crate::witness::integer::mask;

/// A longer chain of jumps is left as it is.
const MOST_JUMPS: usize = 8;

#[derive(Clone, Copy, Debug)]
pub struct Fused {
    pub operation: Quick,
    pub next: u32,
}

/// `base + displacement + inside + index * scale`, where the last two must stay in an array of `limit` bytes.
#[derive(Clone, Copy, Debug)]
pub struct Address {
    pub base: Slot,
    pub displacement: i32,
    pub inside: i32,
    pub index: Slot,
    pub scale: i32,
    /// 0 for no array.
    pub limit: u32,
    /// The bits above the index's sign.
    pub unused: u8,
}

/// How loaded bytes become a result: the bits above them, and those above the result.
#[derive(Clone, Copy, Debug)]
pub struct Extension {
    pub unused: [u8; 2],
    pub is_signed: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Quick {
    /// The interpreter has to run it.
    Slow,
    Nothing,
    Move {
        to: u32,
        from: Slot,
    },
    Step {
        to: u32,
        from: Slot,
        by: u64,
        mask: u64,
    },
    Add {
        to: u32,
        left: Slot,
        right: Slot,
        mask: u64,
    },
    Subtract {
        to: u32,
        left: Slot,
        right: Slot,
        mask: u64,
    },
    And {
        to: u32,
        left: Slot,
        right: Slot,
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
    Extend {
        to: u32,
        from: Slot,
        extension: Extension,
    },
    Offset {
        to: u32,
        base: Slot,
        index: Slot,
        scale: i64,
        unused: u8,
    },
    Member {
        to: u32,
        base: Slot,
        offset: u32,
    },
    Load {
        to: u32,
        address: Address,
        extension: Extension,
    },
    LoadElement {
        to: u32,
        address: Address,
        extension: Extension,
    },
    LoadPointer {
        to: u32,
        address: Address,
    },
    Store {
        value: Slot,
        address: Address,
        bytes: u8,
    },
    StorePointer {
        value: Slot,
        address: Address,
    },
    Branch {
        condition: Slot,
        targets: [u32; 2],
    },
    /// With `is_negated` the instruction's condition is the opposite.
    BranchIfEqual {
        left: Slot,
        right: Slot,
        is_negated: bool,
        targets: [u32; 2],
    },
    BranchIfLess {
        left: Slot,
        right: Slot,
        sign: u64,
        is_negated: bool,
        targets: [u32; 2],
    },
}

#[derive(Default)]
pub struct Fusion {
    /// By instruction.
    pub fused: Vec<Fused>,
    /// For an access, the instructions that it has taken in, in their order.
    absorbed: FxHashMap<u32, Vec<u32>>,
}

impl Fusion {
    /// Adds the instructions of the function that has just been translated. `uses` counts those of its values.
    pub fn extend(&mut self, program: &Program, code: &Code, uses: &[u8]) {
        let (first, mut definitions) = (self.fused.len(), FxHashMap::default());
        for (at, instruction) in code.instructions.iter().enumerate().skip(first) {
            let mut matcher = Matcher {
                program,
                code,
                definitions: &definitions,
                absorbed: Vec::new(),
            };
            self.fused.push(Fused {
                operation: matcher.quick(*instruction),
                next: at as u32 + 1,
            });
            let mut absorbed = matcher.absorbed;
            absorbed.sort_unstable();
            absorbed
                .iter()
                .for_each(|own| self.fused[*own as usize].operation = Quick::Nothing);
            self.absorbed
                .extend((!absorbed.is_empty()).then_some((at as u32, absorbed)));
            match *instruction {
                Instruction::Step { to, .. }
                | Instruction::Offset { to, .. }
                | Instruction::Member { to, .. }
                | Instruction::Resize { to, .. }
                    if uses[to as usize] == 1 =>
                {
                    definitions.insert(Slot::local(ValueId(to)), at as u32);
                }
                Instruction::Jump(target) => self.fused[at].next = target,
                _ => {}
            }
            // Only what stands in the same block is taken in.
            if code.positions[at].statement.is_none()
                || matches!(instruction, Instruction::CompareAndBranch { .. })
            {
                definitions.clear();
            }
        }
        for at in first..self.fused.len().saturating_sub(1) {
            self.widen_load(at, uses);
        }
        for at in first..self.fused.len() {
            let mut own = self.fused[at];
            own.next = self.destination(own.next);
            if let Quick::Branch { targets, .. }
            | Quick::BranchIfEqual { targets, .. }
            | Quick::BranchIfLess { targets, .. } = &mut own.operation
            {
                *targets = targets.map(|target| self.destination(target));
            }
            self.fused[at] = own;
        }
    }

    /// What the interpreter has to run before this instruction, when it takes over.
    pub fn pending(&self, at: u32) -> &[u32] {
        match self.fused[at as usize].operation {
            Quick::Slow => &[],
            _ => self.absorbed.get(&at).map_or(&[], Vec::as_slice),
        }
    }

    /// A load whose only use is the extension behind it does both.
    fn widen_load(&mut self, at: usize, uses: &[u8]) {
        let second = self.fused[at + 1].operation;
        let own = &mut self.fused[at];
        if let Quick::Load { to, extension, .. } | Quick::LoadElement { to, extension, .. } =
            &mut own.operation
            && let Quick::Extend {
                to: result,
                from,
                extension: wider,
            } = second
            && from == Slot::local(ValueId(*to))
            && uses[*to as usize] == 1
            && extension.unused == [wider.unused[0]; 2]
        {
            (*to, *extension, own.next) = (result, wider, own.next + 1);
        }
    }

    /// Past all that does nothing.
    fn destination(&self, mut at: u32) -> u32 {
        for _ in 0..MOST_JUMPS {
            match self.fused.get(at as usize) {
                Some(Fused {
                    operation: Quick::Nothing,
                    next,
                }) => at = *next,
                _ => break,
            }
        }
        at
    }
}

struct Matcher<'a> {
    program: &'a Program,
    code: &'a Code<'a>,
    /// The pure instructions of this block whose results have one use.
    definitions: &'a FxHashMap<Slot, u32>,
    absorbed: Vec<u32>,
}

impl Matcher<'_> {
    fn quick(&mut self, instruction: Instruction) -> Quick {
        use Instruction as I;
        match instruction {
            I::Jump(_) => Quick::Nothing,
            I::Move { to, from } => Quick::Move { to, from },
            I::ToInteger { to, from } => Quick::Extend {
                to,
                from,
                extension: Extension {
                    unused: [0; 2],
                    is_signed: false,
                },
            },
            I::Step { to, from, by, bits } => Quick::Step {
                to,
                from,
                by,
                mask: mask(bits),
            },
            I::Binary {
                to,
                left,
                right,
                operator,
                bits,
            } => match operator {
                Operator::Add => Quick::Add {
                    to,
                    left,
                    right,
                    mask: mask(bits),
                },
                Operator::Subtract => Quick::Subtract {
                    to,
                    left,
                    right,
                    mask: mask(bits),
                },
                Operator::And => Quick::And { to, left, right },
                _ => Quick::Binary {
                    to,
                    left,
                    right,
                    operator,
                    bits,
                },
            },
            I::Compare {
                to,
                left,
                right,
                predicate,
                bits,
            } => Quick::Compare {
                to,
                left,
                right,
                predicate,
                bits,
            },
            I::Resize {
                to,
                from,
                bits,
                is_signed,
            } => Quick::Extend {
                to,
                from,
                extension: Extension {
                    unused: bits.map(|own| 64 - own),
                    is_signed,
                },
            },
            I::Offset {
                to,
                base,
                index,
                scale,
                bits,
            } => Quick::Offset {
                to,
                base,
                index,
                scale,
                unused: 64 - bits,
            },
            I::Member {
                to,
                base,
                offset,
                is_plain: true,
                ..
            } => Quick::Member { to, base, offset },
            I::Load {
                to,
                address,
                bytes,
                bits,
                ..
            } => {
                let (address, extension) = (
                    self.address(address),
                    Extension {
                        unused: [64 - 8 * bytes, 64 - bits],
                        is_signed: false,
                    },
                );
                match address.scale == 0 && address.limit == 0 {
                    true => Quick::Load {
                        to,
                        address,
                        extension,
                    },
                    false => Quick::LoadElement {
                        to,
                        address,
                        extension,
                    },
                }
            }
            I::LoadPointer { to, address } => Quick::LoadPointer {
                to,
                address: self.address(address),
            },
            I::Store {
                address,
                value,
                bytes,
            } => Quick::Store {
                value,
                address: self.address(address),
                bytes,
            },
            I::StorePointer { address, value } => Quick::StorePointer {
                value,
                address: self.address(address),
            },
            I::Branch { condition, targets } => Quick::Branch { condition, targets },
            I::CompareAndBranch {
                left,
                right,
                predicate,
                bits,
                targets,
            } => {
                let sign = |signed: bool| u64::from(signed) << (bits - 1);
                match predicate {
                    Predicate::Equal => Quick::BranchIfEqual {
                        left,
                        right,
                        is_negated: false,
                        targets,
                    },
                    Predicate::NotEqual => Quick::BranchIfEqual {
                        left,
                        right,
                        is_negated: true,
                        targets,
                    },
                    Predicate::Less { signed } => Quick::BranchIfLess {
                        left,
                        right,
                        sign: sign(signed),
                        is_negated: false,
                        targets,
                    },
                    Predicate::LessOrEqual { signed } => Quick::BranchIfLess {
                        left: right,
                        right: left,
                        sign: sign(signed),
                        is_negated: true,
                        targets,
                    },
                }
            }
            _ => Quick::Slow,
        }
    }

    /// From the access back to its base. A member can only loosen the pointer's extent, unless it is an array.
    fn address(&mut self, slot: Slot) -> Address {
        let mut own = Address {
            base: slot,
            displacement: 0,
            inside: 0,
            index: slot,
            scale: 0,
            limit: 0,
            unused: 0,
        };
        let mut has_member = false;
        while let Some(&at) = self.definitions.get(&own.base) {
            let moved = |by: i64| own.displacement.checked_add(i32::try_from(by).ok()?);
            match self.code.instructions[at as usize] {
                Instruction::Step { from, by, .. } if let Some(sum) = moved(by as i64) => {
                    (own.base, own.displacement) = (from, sum)
                }
                Instruction::Offset {
                    base,
                    index,
                    scale,
                    bits,
                    ..
                } if own.scale == 0
                    && own.limit == 0
                    && let Ok(scale @ 1..) = i32::try_from(scale) =>
                {
                    (own.base, own.index, own.scale, own.unused) = (base, index, scale, 64 - bits);
                    self.narrow_index(&mut own);
                }
                Instruction::Member {
                    base,
                    offset,
                    member,
                    ..
                } if let Some(sum) = moved(offset.into()) => {
                    let member = self.program.member(member);
                    match (
                        member.shape,
                        u32::try_from(member.bytes),
                        member.parent_struct(),
                    ) {
                        (Shape::Plain | Shape::Aggregate { .. }, _, Some(_)) => {
                            (own.displacement, has_member) = (sum, true)
                        }
                        (Shape::STRICT, Ok(bytes @ 1..), Some(_))
                            if own.limit == 0 && !has_member && offset < 1 << 31 =>
                        {
                            (own.inside, own.displacement, own.limit) =
                                (own.displacement, offset as i32, bytes)
                        }
                        _ => break,
                    }
                    own.base = base;
                }
                _ => break,
            }
            self.absorbed.push(at);
        }
        own
    }

    /// Takes the index from before its extension.
    fn narrow_index(&mut self, address: &mut Address) {
        if let Some(&at) = self.definitions.get(&address.index)
            && let Instruction::Resize {
                from,
                bits,
                is_signed,
                ..
            } = self.code.instructions[at as usize]
            && bits[0] < bits[1]
        {
            (address.index, address.unused) = (from, if is_signed { 64 - bits[0] } else { 0 });
            self.absorbed.push(at);
        }
    }
}
