//! Blocks, phis and terminators.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Body, as_operands, integer_bits};
use crate::frontend::llvm::{Opcode, Value};
use crate::ir::{Block, BlockId, Operation, Phi, Terminator, Type};

/// A value that a block hands to a phi of one of its successors.
struct Outgoing {
    successor: usize,
    /// The first of the phis that the LLVM phi is split into.
    first_phi: usize,
    value: Value,
}

impl Body<'_> {
    /// Blocks are lowered and numbered in reverse postorder, so a value is known before its uses.
    pub(super) fn lower_blocks(&mut self, function: Value) -> Vec<Block> {
        let order = reverse_postorder(function);
        let ids: FxHashMap<Value, BlockId> =
            order.iter().copied().zip((0..).map(BlockId)).collect();

        let mut outgoing: FxHashMap<Value, Vec<Outgoing>> = FxHashMap::default();
        let mut phis: Vec<Vec<Phi>> = vec![Vec::new(); order.len()];
        for (successor, block) in order.iter().enumerate() {
            for phi in block
                .instructions()
                .take_while(|phi| phi.is(Opcode::LLVMPHI))
            {
                let first_phi = phis[successor].len();
                for (predecessor, value) in phi.incoming() {
                    let edges = outgoing.entry(predecessor).or_default();
                    // LLVM repeats an entry for each case of a switch that takes the edge.
                    if edges.last().is_none_or(|last| {
                        (last.successor, last.first_phi) != (successor, first_phi)
                    }) {
                        edges.push(Outgoing {
                            successor,
                            first_phi,
                            value,
                        });
                    }
                }
                let results = self.new_values(phi.ty());
                self.lowered.insert(phi, as_operands(&results));
                phis[successor].extend(results.into_iter().map(|result| Phi {
                    result,
                    incoming: Vec::new(),
                }));
            }
        }

        let mut blocks = Vec::with_capacity(order.len());
        for &block in &order {
            let start = self.statement_count();
            self.lower_instructions(block.instructions());
            let terminator = self.terminator(block.terminator(), &ids);
            for edge in outgoing.remove(&block).unwrap_or_default() {
                let operands = self.operands(edge.value);
                for (phi, operand) in phis[edge.successor][edge.first_phi..]
                    .iter_mut()
                    .zip(operands)
                {
                    phi.incoming.push((ids[&block], operand));
                }
            }
            blocks.push(self.finish_block(start, terminator));
        }
        for (block, phis) in blocks.iter_mut().zip(phis) {
            block.phis = phis;
        }

        if order
            .iter()
            .any(|block| block.terminator().is(Opcode::LLVMIndirectBr))
        {
            blocks.push(self.finish_block(self.statement_count(), Terminator::Unreachable));
        }

        // The checks of dead code still get a verdict. Its edges are dropped.
        for block in function
            .blocks()
            .filter(|block| !ids.contains_key(block) && may_hold_check(*block))
        {
            let start = self.statement_count();
            self.lower_instructions(
                block
                    .instructions()
                    .filter(|&instruction| !touches_promoted_local(instruction)),
            );
            blocks.push(self.finish_block(start, Terminator::Unreachable));
        }
        blocks
    }

    fn finish_block(&self, start: u32, terminator: Terminator) -> Block {
        Block {
            phis: Vec::new(),
            statements: start..self.statement_count(),
            terminator,
            location: self.location,
        }
    }

    fn lower_instructions(&mut self, instructions: impl Iterator<Item = Value>) {
        for instruction in instructions.filter(|instruction| !instruction.is(Opcode::LLVMPHI)) {
            // An instruction that has no line takes that of the one before it.
            self.location = self
                .symbols
                .locations
                .of_instruction(instruction)
                .or(self.location);
            let operands = self.lower(instruction);
            if !operands.is_empty() {
                self.lowered.insert(instruction, operands);
            }
        }
    }

    fn terminator(&mut self, instruction: Value, ids: &FxHashMap<Value, BlockId>) -> Terminator {
        let targets: Vec<BlockId> = instruction
            .successors()
            .iter()
            .map(|block| ids[block])
            .collect();
        match (instruction.opcode(), &targets[..]) {
            (Some(Opcode::LLVMRet), _) => Terminator::Return(
                instruction
                    .operands()
                    .flat_map(|value| self.operands(value))
                    .collect(),
            ),
            (_, []) => Terminator::Unreachable,
            (Some(Opcode::LLVMIndirectBr), _) => self.computed_goto(instruction, ids),
            (_, &[only]) => Terminator::Jump(only),
            (Some(Opcode::LLVMBr), &[if_true, if_false]) => Terminator::Branch {
                condition: self.operand(instruction.condition()),
                if_true,
                if_false,
            },
            (Some(Opcode::LLVMSwitch), &[default, ref cases @ ..])
                if integer_bits(instruction.operand(0)).is_some() =>
            {
                let values =
                    (1..).map_while(|successor| instruction.case_value(successor).as_integer());
                Terminator::Switch {
                    value: self.operand(instruction.operand(0)),
                    cases: values
                        .take(cases.len())
                        .zip(cases.iter().copied())
                        .collect(),
                    default,
                }
            }
            _ => Terminator::Choose(targets),
        }
    }

    /// An address that is no label leads to the unreachable block that follows those in `ids`.
    fn computed_goto(&mut self, goto: Value, ids: &FxHashMap<Value, BlockId>) -> Terminator {
        let source = self.operand(goto.operand(0));
        let word = Type::Int(self.symbols.pointer_bits());
        let value = self.compute(word, |result| Operation::Assign { result, source });
        let case = |block| {
            let number = self.symbols.label(block);
            (self.symbols.wrap(number), ids[&block])
        };
        let mut cases: Vec<_> = goto.successors().into_iter().map(case).collect();
        cases.sort_unstable();
        cases.dedup();
        Terminator::Switch {
            value,
            cases,
            default: BlockId::new(ids.len()),
        }
    }
}

/// In dead code `mem2reg` leaves the loads and stores of a promoted local, with no address.
fn touches_promoted_local(instruction: Value) -> bool {
    match instruction.opcode() {
        Some(Opcode::LLVMLoad) => instruction.operand(0).is_undefined(),
        Some(Opcode::LLVMStore) => instruction.operand(1).is_undefined(),
        _ => false,
    }
}

fn may_hold_check(block: Value) -> bool {
    use Opcode::*;
    block.instructions().any(|instruction| {
        matches!(
            instruction.opcode(),
            Some(
                LLVMLoad
                    | LLVMStore
                    | LLVMCall
                    | LLVMCallBr
                    | LLVMAtomicRMW
                    | LLVMAtomicCmpXchg
                    | LLVMVAArg
            )
        )
    })
}

/// The blocks that can be reached, with the first successor first where there is a choice.
fn reverse_postorder(function: Value) -> Vec<Value> {
    let visit = |block: Value| (block, block.terminator().successors());
    let mut seen: FxHashSet<Value> = function.blocks().take(1).collect();
    let mut stack: Vec<_> = function.blocks().take(1).map(visit).collect();
    let mut order = Vec::new();
    while let Some((block, successors)) = stack.last_mut() {
        match successors.pop() {
            Some(next) if seen.insert(next) => stack.push(visit(next)),
            Some(_) => {}
            None => {
                order.push(*block);
                stack.pop();
            }
        }
    }
    order.reverse();
    order
}
