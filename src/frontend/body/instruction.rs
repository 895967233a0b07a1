//! Instructions and constant expressions, other than calls and address arithmetic.

use smallvec::smallvec;

use super::address::Object;
use super::{Body, Operands, integer_bits};
use crate::frontend::computations;
use crate::frontend::llvm::{IntPredicate, Opcode, Value};
use crate::frontend::scalars::{is_split, scalar_type, scalars, scalars_before};
use crate::frontend::syntax::Usage;
use crate::ir::{Operand, Operation, Operator, Predicate, Type};

impl Body<'_> {
    /// Adds the statements of an instruction or a constant expression, and returns its result.
    pub(super) fn lower(&mut self, instruction: Value) -> Operands {
        use Opcode::*;
        let opcode = instruction.opcode().expect("an instruction has an opcode");
        let modelled = match opcode {
            LLVMRet | LLVMBr | LLVMSwitch | LLVMIndirectBr | LLVMUnreachable | LLVMFence => {
                Some(Operands::new())
            }
            LLVMAlloca => Some(self.lower_alloca(instruction)),
            LLVMLoad => Some(self.load(instruction)),
            LLVMStore => Some(self.store(instruction)),
            LLVMAtomicRMW | LLVMAtomicCmpXchg => Some(self.update_atomically(instruction)),
            LLVMCall | LLVMCallBr => Some(self.lower_call(instruction)),
            LLVMFreeze => Some(match self.symbols.scopes.marker(instruction) {
                Some(marker) => self.lower_marker(instruction, marker),
                None => self.operands(instruction.operand(0)),
            }),
            LLVMExtractElement | LLVMInsertElement => {
                self.check_lane(instruction);
                None
            }
            LLVMSelect => self.lower_select(instruction),
            LLVMExtractValue | LLVMInsertValue => self.move_part(instruction),
            _ => self
                .scalar_result(instruction, opcode)
                .map(|result| smallvec![result]),
        };
        modelled.unwrap_or_else(|| {
            let what = format!("{opcode:?}")
                .trim_start_matches("LLVM")
                .to_lowercase();
            self.opaque(
                &what,
                instruction.operands(),
                instruction.ty(),
                opcode == LLVMVAArg,
                computations::of_instruction(self.symbols.layout, instruction),
            )
        })
    }

    fn scalar_result(&mut self, instruction: Value, opcode: Opcode) -> Option<Operand> {
        use Opcode::*;
        let operator = match opcode {
            LLVMGetElementPtr if instruction.ty().is_pointer() => {
                let mut address =
                    self.lower_gep(instruction, self.symbols.syntax.usage(instruction));
                address.pointer =
                    self.view_as(address.pointer, self.views.get(&instruction).cloned());
                return Some(self.note_object(instruction, address));
            }
            LLVMICmp => return self.lower_compare(instruction),
            LLVMTrunc | LLVMZExt | LLVMSExt | LLVMPtrToInt | LLVMPtrToAddr | LLVMIntToPtr
            | LLVMBitCast | LLVMAddrSpaceCast => return self.cast(instruction, opcode == LLVMSExt),
            LLVMAdd => Operator::Add,
            LLVMSub => Operator::Subtract,
            LLVMMul => Operator::Multiply,
            LLVMSDiv | LLVMUDiv => Operator::Divide {
                signed: opcode == LLVMSDiv,
            },
            LLVMSRem | LLVMURem => Operator::Remainder {
                signed: opcode == LLVMSRem,
            },
            LLVMShl => Operator::ShiftLeft,
            LLVMAShr | LLVMLShr => Operator::ShiftRight {
                signed: opcode == LLVMAShr,
            },
            LLVMAnd => Operator::And,
            LLVMOr => Operator::Or,
            LLVMXor => Operator::Xor,
            _ => return None,
        };
        let ty = Type::Int(integer_bits(instruction)?);
        if operator == Operator::And
            && let Some(result) = self.character_class(instruction)
        {
            return Some(result);
        }
        let (left, right) = (
            self.operand(instruction.operand(0)),
            self.operand(instruction.operand(1)),
        );
        Some(self.binary(ty, operator, left, right))
    }

    /// The operand for a count or an index, which must be of a width that the analysis follows.
    pub(super) fn integer_operand(&mut self, value: Value) -> Operand {
        match integer_bits(value) {
            Some(_) => self.operand(value),
            None => Operand::Unknown(Type::Int(self.symbols.pointer_bits())),
        }
    }

    fn load(&mut self, load: Value) -> Operands {
        let start = self.address(load.operand(0), load, Usage::Other);
        if matches!(&start.object, Object::Counted { field, .. } if field.count.is_some_and(|count| count.is_pointer))
        {
            self.objects.insert(load, start.object.clone());
        }
        let start = self.confine_to_count(&start, load.operand(0));
        let shared = load.is_shared();
        let bits = self.symbols.pointer_bits();
        let bytes = u64::from(bits / 8);
        // The analysis keeps the number of a label only if it is read as an integer.
        if is_only_jumped_to(load) && self.symbols.layout.size(load.ty()) == bytes {
            let source = self.compute(Type::Int(bits), |result| Operation::Load {
                result,
                address: start,
                bytes,
                shared,
            });
            return smallvec![
                self.compute(Type::Pointer, |result| Operation::Assign { result, source })
            ];
        }
        let mut results = Operands::new();
        for scalar in scalars(self.symbols.layout, load.ty()) {
            let (address, bytes) = (self.offset(start, scalar.offset as i64), scalar.bytes);
            results.push(self.compute(scalar.ty, |result| Operation::Load {
                result,
                address,
                bytes,
                shared,
            }));
        }
        results
    }

    fn store(&mut self, store: Value) -> Operands {
        let values = self.operands(store.operand(0));
        let start = self.pointer(store.operand(1), store);
        for (scalar, value) in scalars(self.symbols.layout, store.operand(0).ty())
            .into_iter()
            .zip(values)
        {
            let address = self.offset(start, scalar.offset as i64);
            self.add(Operation::Store {
                address,
                value,
                bytes: scalar.bytes,
                shared: store.is_shared(),
            });
        }
        Operands::new()
    }

    /// The new value comes from an `Opaque`, so that a pointer that is swapped in escapes.
    fn update_atomically(&mut self, update: Value) -> Operands {
        let address = self.pointer(update.operand(0), update);
        let ty = update.operand(1).ty();
        let bytes = self.symbols.layout.access_size(ty);
        let old = self.compute(scalar_type(ty), |result| Operation::Load {
            result,
            address,
            bytes,
            shared: true,
        });
        let mut inputs = vec![old];
        inputs.extend(update.operands().skip(1).map(|input| self.operand(input)));
        let (new, swapped) = (
            self.new_value(scalar_type(ty)),
            self.new_value(Type::Int(1)),
        );
        let what = "atomic update".into();
        self.add(Operation::Opaque {
            what,
            results: vec![new, swapped],
            inputs,
            touches_memory: false,
            computes: computations::of_atomic(self.symbols.layout, update),
        });
        self.add(Operation::Store {
            address,
            value: Operand::Value(new),
            bytes,
            shared: true,
        });
        if update.is(Opcode::LLVMAtomicCmpXchg) {
            smallvec![old, Operand::Value(swapped)]
        } else {
            smallvec![old]
        }
    }

    fn lower_select(&mut self, select: Value) -> Option<Operands> {
        integer_bits(select.operand(0))?;
        let condition = self.operand(select.operand(0));
        let choices = self
            .operands(select.operand(1))
            .into_iter()
            .zip(self.operands(select.operand(2)));
        let scalars = scalars(self.symbols.layout, select.ty());
        let results = scalars.iter().zip(choices);
        Some(
            results
                .map(|(scalar, (if_true, if_false))| {
                    self.select(scalar.ty, condition, if_true, if_false)
                })
                .collect(),
        )
    }

    /// `extractvalue` and `insertvalue` only rearrange the scalars of a split aggregate.
    fn move_part(&mut self, instruction: Value) -> Option<Operands> {
        let (layout, aggregate) = (self.symbols.layout, instruction.operand(0));
        if !is_split(aggregate.ty()) {
            return None;
        }
        let mut whole = self.operands(aggregate);
        let start = scalars_before(layout, aggregate.ty(), &instruction.indices());
        if instruction.is(Opcode::LLVMExtractValue) {
            return Some(whole[start..][..scalars(layout, instruction.ty()).len()].into());
        }
        let part = self.operands(instruction.operand(1));
        whole[start..][..part.len()].copy_from_slice(&part);
        Some(whole)
    }

    fn lower_compare(&mut self, compare: Value) -> Option<Operand> {
        use IntPredicate::*;
        if scalar_type(compare.operand(0).ty()) == Type::Other {
            return None;
        }
        let (left, right) = (
            self.operand(compare.operand(0)),
            self.operand(compare.operand(1)),
        );
        let signed = matches!(
            compare.predicate(),
            LLVMIntSLT | LLVMIntSLE | LLVMIntSGT | LLVMIntSGE
        );
        Some(match compare.predicate() {
            LLVMIntEQ => self.compare(Predicate::Equal, left, right),
            LLVMIntNE => self.compare(Predicate::NotEqual, left, right),
            LLVMIntSLT | LLVMIntULT => self.compare(Predicate::Less { signed }, left, right),
            LLVMIntSGT | LLVMIntUGT => self.compare(Predicate::Less { signed }, right, left),
            LLVMIntSLE | LLVMIntULE => self.compare(Predicate::LessOrEqual { signed }, left, right),
            LLVMIntSGE | LLVMIntUGE => self.compare(Predicate::LessOrEqual { signed }, right, left),
        })
    }

    /// A cast among integers and pointers.
    fn cast(&mut self, cast: Value, signed: bool) -> Option<Operand> {
        let word = self.symbols.pointer_bits();
        let source = cast.operand(0);
        let pointer_bytes = u64::from(word / 8);
        let odd_pointer = |value: Value| {
            value.ty().is_pointer() && self.symbols.layout.size(value.ty()) != pointer_bytes
        };
        if odd_pointer(source) || odd_pointer(cast) {
            return None;
        }
        Some(match (scalar_type(source.ty()), scalar_type(cast.ty())) {
            (Type::Pointer, Type::Pointer) => self.operand(source),
            (Type::Int(from), Type::Int(to)) => {
                let source = self.operand(source);
                self.resize(source, from, to, signed)
            }
            (Type::Pointer, Type::Int(to)) => {
                let whole = self.offset_from_null(source).unwrap_or_else(|| {
                    let source = self.operand(source);
                    self.compute(Type::Int(word), |result| Operation::Assign {
                        result,
                        source,
                    })
                });
                self.resize(whole, word, to, false)
            }
            (Type::Int(from), Type::Pointer) => {
                let source = self.operand(source);
                let source = self.resize(source, from, word, false);
                self.compute(Type::Pointer, |result| Operation::Assign { result, source })
            }
            _ => return None,
        })
    }
}

/// clang sends all the computed gotos of a function through one phi.
fn is_only_jumped_to(value: Value) -> bool {
    let only = |value: Value, holds: &dyn Fn(Value) -> bool| {
        value.users().next().is_some() && value.users().all(holds)
    };
    let jumps = |user: Value| user.is(Opcode::LLVMIndirectBr);
    only(value, &|user| {
        jumps(user) || user.is(Opcode::LLVMPHI) && only(user, &jumps)
    })
}
