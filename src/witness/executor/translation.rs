//! From the blocks of each function to its instructions.

use super::code::{Body, Call, Code, Instruction, Position, Rare, Slot, Switch, Typed, bits_of};
use super::fusion::Fusion;
use crate::ir::{
    BlockId, Function, Operand, Operation, Operator, Program, Shape, Terminator, Type, ValueId,
};
use crate::witness::integer::mask;
use rustc_hash::FxHashMap;

impl<'a> Code<'a> {
    pub fn new(program: &'a Program) -> Self {
        let (mut code, mut fusion) = (Self::default(), Fusion::default());
        for id in program.function_ids() {
            let (function, start) = (program.function(id), code.instructions.len() as u32);
            let mut translation = Translation {
                code: &mut code,
                program,
                function,
                position: Position {
                    function: id,
                    statement: None,
                    location: function.location,
                },
                registers: function.values.len() as u32,
                blocks: Vec::new(),
                pending: Vec::new(),
            };
            let uses = translation.run();
            let registers = translation.registers;
            code.bodies.push(Body { start, registers });
            fusion.extend(program, &code, &uses);
        }
        Self { fusion, ..code }
    }
}

struct Translation<'a, 'b> {
    code: &'b mut Code<'a>,
    program: &'a Program,
    function: &'a Function,
    position: Position,
    registers: u32,
    /// Where each block starts.
    blocks: Vec<u32>,
    /// The targets that are not known yet: an instruction, which of its targets, and the block.
    pending: Vec<(u32, usize, BlockId)>,
}

impl<'a> Translation<'a, '_> {
    /// Gives how often each value is used.
    fn run(&mut self) -> Vec<u8> {
        let function = self.function;
        let mut uses = vec![0u8; function.values.len()];
        for value in function.operands().filter_map(Operand::as_value) {
            uses[value.index()] = uses[value.index()].saturating_add(1);
        }
        for (id, block) in (0..).map(BlockId).zip(&function.blocks) {
            let start = self.next();
            self.blocks.push(start);
            for statement in block.statement_ids() {
                self.position.statement = Some(statement);
                self.position.location = function.statement(statement).location;
                let instruction = self.statement(&function.statement(statement).operation);
                self.add(instruction);
            }
            (self.position.statement, self.position.location) = (None, block.location);
            let is_private = |value: u32| uses[value as usize] == 1;
            self.terminator(id, &block.terminator, start, is_private);
        }
        for (at, which, block) in std::mem::take(&mut self.pending) {
            self.aim(at, which, self.blocks[block.index()]);
        }
        uses
    }

    fn next(&self) -> u32 {
        self.code.instructions.len() as u32
    }

    fn add(&mut self, instruction: Instruction) -> u32 {
        self.code.instructions.push(instruction);
        self.code.positions.push(self.position);
        self.next() - 1
    }

    fn aim(&mut self, at: u32, which: usize, target: u32) {
        match &mut self.code.instructions[at as usize] {
            Instruction::Branch { targets, .. } | Instruction::CompareAndBranch { targets, .. } => {
                targets[which] = target
            }
            jump => *jump = Instruction::Jump(target),
        }
    }

    fn slot(&mut self, operand: &Operand) -> Slot {
        if let Operand::Value(value) = operand {
            return Slot::local(*value);
        }
        *self.code.slots.entry(*operand).or_insert_with(|| {
            self.code.constants.push(*operand);
            Slot(self.code.constants.len() as u32 - 1)
        })
    }

    fn type_of(&self, operand: &Operand) -> Type {
        match operand {
            Operand::Value(value) => self.function.value(*value).ty,
            Operand::Int { bits, .. } => Type::Int(*bits),
            Operand::Float(_) => Type::Float,
            Operand::Unknown(ty) => *ty,
            Operand::Null | Operand::Global { .. } | Operand::Function(_) => Type::Pointer,
        }
    }

    fn typed(&mut self, operand: &Operand) -> Typed {
        Typed {
            slot: self.slot(operand),
            ty: self.type_of(operand),
        }
    }

    fn bits(&self, operand: &Operand) -> u8 {
        bits_of(self.program, self.type_of(operand))
    }

    fn statement(&mut self, operation: &'a Operation) -> Instruction {
        let to = operation.results().first().map_or(0, |result| result.0);
        let result = Operand::Value(ValueId(to));
        let word = self.program.target.pointer_bytes * 8;
        let is_pointer = |this: &Self, operand| this.type_of(operand) == Type::Pointer;
        match operation {
            Operation::Assign { source, .. } => {
                let from = self.slot(source);
                match (is_pointer(self, source), is_pointer(self, &result)) {
                    (true, false) => Instruction::ToInteger { to, from },
                    (false, true) => Instruction::ToPointer { to, from },
                    _ => Instruction::Move { to, from },
                }
            }
            Operation::Offset {
                base,
                index: Operand::Int { value, .. },
                scale,
                ..
            } => {
                let by = value.wrapping_mul(*scale) as u64;
                Instruction::Step {
                    to,
                    from: self.slot(base),
                    by,
                    bits: word,
                }
            }
            Operation::Offset {
                base, index, scale, ..
            } => Instruction::Offset {
                to,
                base: self.slot(base),
                index: self.slot(index),
                scale: *scale,
                bits: self.bits(index),
            },
            Operation::Member { base, member, .. } => Instruction::Member {
                to,
                base: self.slot(base),
                offset: self.program.member(*member).offset as u32,
                member: *member,
                is_plain: matches!(
                    self.program.member(*member).shape,
                    Shape::Plain | Shape::Aggregate { is_followed: false }
                ),
            },
            Operation::Load { address, .. } if is_pointer(self, &result) => {
                Instruction::LoadPointer {
                    to,
                    address: self.slot(address),
                }
            }
            Operation::Load {
                address,
                bytes: bytes @ 1..=8,
                shared,
                ..
            } => Instruction::Load {
                to,
                address: self.slot(address),
                bytes: *bytes as u8,
                bits: self.bits(&result).min(*bytes as u8 * 8),
                is_shared: *shared,
            },
            Operation::Store { address, value, .. } if is_pointer(self, value) => {
                Instruction::StorePointer {
                    address: self.slot(address),
                    value: self.slot(value),
                }
            }
            Operation::Store {
                address,
                value,
                bytes: bytes @ 1..=8,
                ..
            } => Instruction::Store {
                address: self.slot(address),
                value: self.slot(value),
                bytes: *bytes as u8,
            },
            Operation::Binary {
                operator: operator @ (Operator::Add | Operator::Subtract),
                left,
                right: Operand::Int { value, bits },
                ..
            } => {
                let by = if *operator == Operator::Add {
                    *value
                } else {
                    value.wrapping_neg()
                };
                Instruction::Step {
                    to,
                    from: self.slot(left),
                    by: by as u64,
                    bits: *bits,
                }
            }
            Operation::Binary {
                operator,
                left,
                right,
                ..
            } => Instruction::Binary {
                to,
                left: self.slot(left),
                right: self.slot(right),
                operator: *operator,
                bits: self.bits(&result),
            },
            Operation::Compare {
                predicate,
                left,
                right,
                ..
            } => Instruction::Compare {
                to,
                left: self.slot(left),
                right: self.slot(right),
                predicate: *predicate,
                bits: self.bits(left),
            },
            Operation::Resize { source, signed, .. } => Instruction::Resize {
                to,
                from: self.slot(source),
                bits: [self.bits(source), self.bits(&result)],
                is_signed: *signed,
            },
            Operation::Select {
                condition,
                if_true,
                if_false,
                ..
            } => Instruction::Select {
                to,
                condition: self.slot(condition),
                choices: [self.slot(if_false), self.slot(if_true)],
                bits: self.bits(&result),
            },
            Operation::Call {
                results,
                callee,
                arguments,
            } => self.call(results, callee, arguments),
            _ => {
                let operands = operation.operands().map(|own| self.typed(own)).collect();
                let computes = match operation {
                    Operation::Opaque { computes, .. } => *computes,
                    _ => None,
                };
                self.code.rare.push(Rare {
                    operation,
                    operands,
                    computes,
                });
                Instruction::Rare(self.code.rare.len() as u32 - 1)
            }
        }
    }

    fn call(
        &mut self,
        results: &[ValueId],
        callee: &Operand,
        arguments: &[Operand],
    ) -> Instruction {
        // The copy of a struct is released right behind the call.
        let next = self
            .position
            .statement
            .and_then(|id| self.function.statements.get(id.index() + 1));
        let passes_copy = matches!(next.map(|own| &own.operation),
            Some(Operation::Release { address: address @ Operand::Value(copy), .. })
                if arguments.contains(address) && self.function.value(*copy).name.is_none());
        let call = Call {
            callee: self.slot(callee),
            direct: match callee {
                Operand::Function(id) => Some(*id),
                _ => None,
            },
            arguments: arguments.iter().map(|own| self.typed(own)).collect(),
            results: results
                .iter()
                .map(|id| (id.0, self.function.value(*id).ty))
                .collect(),
            passes_copy,
        };
        self.code.calls.push(call);
        Instruction::Call(self.code.calls.len() as u32 - 1)
    }

    /// The instructions of the block begin at `start`.
    fn terminator(
        &mut self,
        block: BlockId,
        terminator: &Terminator,
        start: u32,
        is_private: impl Fn(u32) -> bool,
    ) {
        match terminator {
            Terminator::Jump(target) => self.edge(block, *target),
            Terminator::Branch {
                condition,
                if_true,
                if_false,
            } => {
                let (condition, targets) = (self.slot(condition), [0; 2]);
                let at = match self.code.instructions[start as usize..].last() {
                    Some(&Instruction::Compare {
                        to,
                        left,
                        right,
                        predicate,
                        bits,
                    }) if Slot::local(ValueId(to)) == condition && is_private(to) => {
                        let fused = Instruction::CompareAndBranch {
                            left,
                            right,
                            predicate,
                            bits,
                            targets,
                        };
                        *self.code.instructions.last_mut().expect("it was just read") = fused;
                        self.next() - 1
                    }
                    _ => self.add(Instruction::Branch { condition, targets }),
                };
                for (which, target) in [(1, *if_true), (0, *if_false)] {
                    if self.function.block(target).phis.is_empty() {
                        self.pending.push((at, which, target));
                    } else {
                        self.aim(at, which, self.next());
                        self.edge(block, target);
                    }
                }
            }
            Terminator::Switch {
                value,
                cases,
                default,
            } => {
                self.add(Instruction::Switch(self.code.switches.len() as u32));
                let mut edges = FxHashMap::default();
                for target in terminator.successors() {
                    edges.insert(target, self.next());
                    self.edge(block, target);
                }
                let bits = self.bits(value);
                let each = cases
                    .iter()
                    .map(|(case, target)| (*case as u64 & mask(bits), edges[target]));
                let mut cases = Vec::from_iter(each);
                cases.sort_unstable();
                let value = self.slot(value);
                self.code.switches.push(Switch {
                    value,
                    bits,
                    cases,
                    default: edges[default],
                });
            }
            Terminator::Return(values) => {
                let values = values.iter().map(|value| self.slot(value)).collect();
                self.add(Instruction::Return(self.code.returns.len() as u32));
                self.code.returns.push(values);
            }
            // What decides among the blocks is not in the program, so the execution ends.
            Terminator::Unreachable | Terminator::Choose(_) => {
                self.add(Instruction::Unreachable);
            }
        }
    }

    /// The moves for the phis of `target`, and the jump there.
    fn edge(&mut self, source: BlockId, target: BlockId) {
        let mut moves: Vec<(u32, Slot)> = Vec::new();
        for phi in &self.function.block(target).phis {
            let incoming = phi.incoming.iter().find(|edge| edge.0 == source);
            let operand = incoming
                .map(|edge| edge.1)
                .filter(|own| own.as_value() != Some(phi.result));
            moves.extend(operand.map(|operand| (phi.result.0, self.slot(&operand))));
        }
        // Phis take their values at once, so one that an earlier move overwrites is put aside first.
        let order: FxHashMap<u32, usize> = (moves.iter().zip(0..))
            .map(|(own, index)| (own.0 | Slot::LOCAL, index))
            .collect();
        for (index, (_, from)) in moves.iter_mut().enumerate() {
            if order.get(&from.0).is_some_and(|written| *written < index) {
                self.add(Instruction::Move {
                    to: self.registers,
                    from: *from,
                });
                *from = Slot::local(ValueId(self.registers));
                self.registers += 1;
            }
        }
        for (to, from) in moves {
            self.add(Instruction::Move { to, from });
        }
        let jump = self.add(Instruction::Jump(0));
        self.pending.push((jump, 0, target));
    }
}
