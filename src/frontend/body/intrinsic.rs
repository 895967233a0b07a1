//! LLVM's intrinsic functions.

use smallvec::smallvec;

use super::{Body, Operands, integer_bits};
use crate::frontend::computations;
use crate::frontend::llvm::Value;
use crate::frontend::target::va_list_bytes;
use crate::ir::{Operand, Operation, Operator, Predicate, Type};

/// Intrinsics that do nothing that the analysis can see.
const WITHOUT_EFFECT: [&str; 16] = [
    "lifetime",
    "dbg",
    "assume",
    "stacksave",
    "stackrestore",
    "va_end",
    "prefetch",
    "debugtrap",
    "donothing",
    "sideeffect",
    "invariant",
    "var.annotation",
    "fake.use",
    "experimental.noalias",
    "instrprof",
    "clear_cache",
];
/// Intrinsics that return their first argument.
const IDENTITIES: [&str; 7] = [
    "expect",
    "threadlocal.address",
    "annotation",
    "ptr.annotation",
    "launder.invariant",
    "strip.invariant",
    "ssa.copy",
];

impl Body<'_> {
    /// `name` is without `llvm.`, but with the suffixes for its types.
    pub(super) fn lower_intrinsic(&mut self, call: Value, name: &str) -> Operands {
        let is = |family: &str| {
            name.strip_prefix(family)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        let arguments = call.arguments();
        if WITHOUT_EFFECT.into_iter().any(is) {
            return self.unknown(call.ty());
        }
        if IDENTITIES.into_iter().any(is) {
            return self.operands(arguments[0]);
        }
        if let Some(function) = ["memcpy", "memmove", "memset"]
            .into_iter()
            .find(|family| is(family))
        {
            let target = self.pointer(arguments[0], call);
            let source = self.pointer(arguments[1], call);
            let count = self.integer_operand(arguments[2]);
            match count {
                // An assignment of a volatile struct.
                Operand::Int {
                    value: bytes @ 0.., ..
                } if function != "memset" && !arguments[3].is_zero() => {
                    let (bytes, shared) = (bytes as u64, true);
                    let value = self.compute(Type::Other, |result| Operation::Load {
                        result,
                        address: source,
                        bytes,
                        shared,
                    });
                    self.add(Operation::Store {
                        address: target,
                        value,
                        bytes,
                        shared,
                    });
                }
                _ => self.call_memory_function(function, [target, source, count]),
            }
        } else if is("va_start") {
            let list = self.operand(arguments[0]);
            self.add(Operation::StartArguments { list });
        } else if is("va_copy") {
            let (target, source) = (self.operand(arguments[0]), self.operand(arguments[1]));
            self.call_memory_function(
                "memcpy",
                [
                    target,
                    source,
                    self.word(va_list_bytes(self.symbols.target())),
                ],
            );
        } else if is("trap") || is("ubsantrap") {
            let abort = self.symbols.library_function("abort", &[]);
            self.symbols.unit.program.functions[abort.index()].never_returns = true;
            return self.call(Operand::Function(abort), Vec::new(), call.ty());
        } else if is("eh.sjlj.setjmp") || is("eh.sjlj.longjmp") {
            let (callee, buffer) = (self.operand(call.callee()), self.operand(arguments[0]));
            return self.call(callee, vec![buffer], call.ty());
        } else if let Some(results) = self.arithmetic(call, name, &arguments) {
            return results;
        } else {
            let touches_memory = self.passes_pointer(call) && !call.callee().touches_no_memory();
            return self.opaque(
                &format!("llvm.{name}"),
                arguments.into_iter(),
                call.ty(),
                touches_memory,
                computations::of_intrinsic(call, name).filter(|_| !touches_memory),
            );
        }
        Operands::new()
    }

    fn arithmetic(&mut self, call: Value, name: &str, arguments: &[Value]) -> Option<Operands> {
        let (family, rest) = name.split_once('.')?;
        if family == "objectsize" {
            // "Unknown" is always a right answer: the least or the greatest size, as the call asks.
            let value = if arguments[1].is_zero() { -1 } else { 0 };
            return Some(smallvec![Operand::Int {
                value,
                bits: integer_bits(call)?
            }]);
        }
        let bits = integer_bits(*arguments.first()?)?;
        let (ty, signed) = (Type::Int(bits), family.starts_with('s'));
        let result = match family {
            "sadd" | "uadd" | "ssub" | "usub" | "smul" | "umul"
                if rest.starts_with("with.overflow") =>
            {
                let operator = match &family[1..] {
                    "add" => Operator::Add,
                    "sub" => Operator::Subtract,
                    _ => Operator::Multiply,
                };
                let (left, right) = (self.operand(arguments[0]), self.operand(arguments[1]));
                let wrapped = self.binary(ty, operator, left, right);
                let overflows = |result| Operation::Overflows {
                    result,
                    operator,
                    signed,
                    left,
                    right,
                };
                return Some(smallvec![wrapped, self.compute(Type::Int(1), overflows)]);
            }
            "smin" | "umin" | "smax" | "umax" => {
                let (left, right) = (self.operand(arguments[0]), self.operand(arguments[1]));
                let less = self.compare(Predicate::Less { signed }, left, right);
                if family.ends_with("min") {
                    self.select(ty, less, left, right)
                } else {
                    self.select(ty, less, right, left)
                }
            }
            "abs" => {
                let (value, zero) = (self.operand(arguments[0]), Operand::Int { value: 0, bits });
                let negated = self.binary(ty, Operator::Subtract, zero, value);
                let negative = self.compare(Predicate::Less { signed: true }, value, zero);
                self.select(ty, negative, negated, value)
            }
            "ctlz" | "cttz" | "ctpop" if bits >= 8 => {
                let count = self.opaque(
                    &format!("llvm.{name}"),
                    arguments[..1].iter().copied(),
                    call.ty(),
                    false,
                    computations::of_intrinsic(call, name),
                )[0];
                let limit = Operand::Int {
                    value: i64::from(bits) + 1,
                    bits,
                };
                self.binary(ty, Operator::Remainder { signed: false }, count, limit)
            }
            _ => return None,
        };
        Some(smallvec![result])
    }
}
