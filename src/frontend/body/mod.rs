//! Lowers the body of one function. This file has the state, and the ways to add to it.

mod address;
mod blocks;
mod call;
mod constant;
mod ctype;
mod instruction;
mod intrinsic;
mod names;
mod stack;
mod vector;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::llvm::{LlvmType, Value, ValueKind};
use super::scalars::{is_split, parts, scalar_type, scalars};
use super::symbols::Symbols;
use super::syntax::Usage;
use crate::ir::{
    Block, Computation, LocationId, Operand, Operation, Operator, Predicate, Statement, StructType,
    Terminator, Type, TypeId, ValueId, ValueInfo,
};
use address::Object;

/// What an LLVM value becomes: one operand for each of its scalars.
type Operands = SmallVec<[Operand; 1]>;

struct Body<'a> {
    symbols: &'a mut Symbols,
    values: Vec<ValueInfo>,
    statements: Vec<Statement>,
    lowered: FxHashMap<Value, Operands>,
    objects: FxHashMap<Value, Object>,
    /// Each buffer of a local that is allocated at the start of its block, by its `alloca`.
    instances: FxHashMap<Value, Vec<ValueId>>,
    /// The struct that each variable's value is declared to point to, where bytes were added to get it.
    views: FxHashMap<Value, StructType>,
    /// The location of the statements that are being added.
    location: Option<LocationId>,
}

/// Gives a function its body.
pub fn define_function(symbols: &mut Symbols, function: Value) {
    define(symbols, function, |body| {
        let mut parameters = (0..).map(|index| Operand::Value(ValueId(index)));
        for parameter in function.parameters() {
            let count = scalars(body.symbols.layout, parameter.ty()).len();
            body.lowered
                .insert(parameter, parameters.by_ref().take(count).collect());
        }
        body.find_views(function);
        let blocks = body.lower_blocks(function);
        body.name_values(function);
        blocks
    });
}

/// Gives an ifunc the body that it stands for: it calls the function that its resolver returns.
pub fn define_ifunc(symbols: &mut Symbols, ifunc: Value) {
    define(symbols, ifunc, |body| {
        let arguments = (0..body.values.len())
            .map(|index| Operand::Value(ValueId::new(index)))
            .collect();
        let resolver = body.operand(ifunc.operand(0));
        let chosen = body.call(resolver, Vec::new(), ifunc.ty())[0];
        let results = body.call(chosen, arguments, ifunc.content_type().result());
        vec![Block {
            phis: Vec::new(),
            statements: 0..body.statement_count(),
            terminator: Terminator::Return(results.into_vec()),
            location: None,
        }]
    });
}

fn define(symbols: &mut Symbols, symbol: Value, lower: impl FnOnce(&mut Body) -> Vec<Block>) {
    let Operand::Function(id) = symbols.address(symbol) else {
        return;
    };
    let declared = symbols.unit.program.function(id);
    let mut body = Body {
        values: declared.values.clone(),
        location: declared.location,
        statements: Vec::new(),
        lowered: FxHashMap::default(),
        objects: FxHashMap::default(),
        instances: FxHashMap::default(),
        views: FxHashMap::default(),
        symbols,
    };
    let blocks = lower(&mut body);
    let function = &mut body.symbols.unit.program.functions[id.index()];
    function.blocks = blocks;
    function.values = body.values;
    function.statements = body.statements;
}

impl Body<'_> {
    /// The operand for a value that is not split.
    fn operand(&mut self, value: Value) -> Operand {
        self.operands(value)[0]
    }

    /// A constant may need statements, which are added at each use.
    fn operands(&mut self, value: Value) -> Operands {
        if let Some(operands) = self.lowered.get(&value) {
            return operands.clone();
        }
        let ty = value.ty();
        if let Some(number) = value.as_integer() {
            return smallvec![Operand::Int {
                value: number,
                bits: ty.bits() as u8
            }];
        }
        // An instruction gets here only from a block that cannot be reached.
        if !value.is_constant() || value.is_undefined() {
            return self.unknown(ty);
        }
        if is_split(ty) {
            let count = parts(self.symbols.layout, ty).len() as u32;
            return (0..count)
                .filter_map(|index| value.element(index))
                .flat_map(|part| self.operands(part))
                .collect();
        }
        if ty.is_pointer() {
            return smallvec![self.constant_pointer(value, None, Usage::Other).pointer];
        }
        self.other_constant(value)
    }

    /// A constant that is no number, no aggregate and no plain address.
    fn other_constant(&mut self, value: Value) -> Operands {
        let ty = value.ty();
        match value.kind() {
            _ if value.is_undefined() => self.unknown(ty),
            ValueKind::LLVMConstantPointerNullValueKind => smallvec![Operand::Null],
            ValueKind::LLVMConstantExprValueKind => self.lower(value),
            _ => match self.symbols.number(value) {
                Some(raw) => smallvec![self.number_as(scalar_type(ty), raw)],
                // A vector, say, that may hold addresses.
                None if value.operand_count() > 0 => {
                    self.opaque("constant", value.operands(), ty, false, None)
                }
                None => self.unknown(ty),
            },
        }
    }

    /// A float, the address of a label, or a small vector.
    fn number_as(&mut self, ty: Type, raw: u64) -> Operand {
        let value = raw as i64;
        match ty {
            Type::Float => Operand::Float(raw),
            Type::Pointer => {
                let source = self.word(value);
                self.compute(ty, |result| Operation::Assign { result, source })
            }
            _ => self.compute(ty, |result| Operation::Opaque {
                what: "constant".into(),
                results: vec![result],
                inputs: vec![Operand::Int { value, bits: 64 }],
                touches_memory: false,
                computes: Some(Computation::BitCast),
            }),
        }
    }

    fn unknown(&self, ty: LlvmType) -> Operands {
        scalars(self.symbols.layout, ty)
            .iter()
            .map(|scalar| Operand::Unknown(scalar.ty))
            .collect()
    }

    fn statement_count(&self) -> u32 {
        self.statements.len() as u32
    }

    fn new_value(&mut self, ty: Type) -> ValueId {
        self.values.push(ValueInfo {
            ty,
            name: None,
            declared: None,
            c_type: TypeId::UNKNOWN,
            is_inlined_parameter: false,
        });
        ValueId::new(self.values.len() - 1)
    }

    fn new_values(&mut self, ty: LlvmType) -> Vec<ValueId> {
        scalars(self.symbols.layout, ty)
            .iter()
            .map(|scalar| self.new_value(scalar.ty))
            .collect()
    }

    fn add(&mut self, operation: Operation) {
        self.statements.push(Statement {
            operation,
            location: self.location,
        });
    }

    /// Adds a statement that has one result.
    fn compute(&mut self, ty: Type, operation: impl FnOnce(ValueId) -> Operation) -> Operand {
        let result = self.new_value(ty);
        self.add(operation(result));
        Operand::Value(result)
    }

    fn binary(&mut self, ty: Type, operator: Operator, left: Operand, right: Operand) -> Operand {
        self.compute(ty, |result| Operation::Binary {
            result,
            operator,
            left,
            right,
        })
    }

    fn compare(&mut self, predicate: Predicate, left: Operand, right: Operand) -> Operand {
        self.compute(Type::Int(1), |result| Operation::Compare {
            result,
            predicate,
            left,
            right,
        })
    }

    fn select(
        &mut self,
        ty: Type,
        condition: Operand,
        if_true: Operand,
        if_false: Operand,
    ) -> Operand {
        self.compute(ty, |result| Operation::Select {
            result,
            condition,
            if_true,
            if_false,
        })
    }

    fn resize(&mut self, source: Operand, from: u8, to: u8, signed: bool) -> Operand {
        if from == to {
            return source;
        }
        self.compute(Type::Int(to), |result| Operation::Resize {
            result,
            source,
            signed,
        })
    }

    fn opaque(
        &mut self,
        what: &str,
        inputs: impl Iterator<Item = Value>,
        ty: LlvmType,
        touches_memory: bool,
        computes: Option<Computation>,
    ) -> Operands {
        let inputs = inputs.flat_map(|input| self.operands(input)).collect();
        let results = self.new_values(ty);
        let operands = as_operands(&results);
        self.add(Operation::Opaque {
            what: what.into(),
            results,
            inputs,
            touches_memory,
            computes,
        });
        operands
    }

    /// An integer of the width of a pointer.
    fn word(&self, value: i64) -> Operand {
        Operand::Int {
            value: self.symbols.wrap(value),
            bits: self.symbols.pointer_bits(),
        }
    }
}

fn as_operands(values: &[ValueId]) -> Operands {
    values.iter().copied().map(Operand::Value).collect()
}

/// The width of an integer that the analysis follows.
fn integer_bits(value: Value) -> Option<u8> {
    match scalar_type(value.ty()) {
        Type::Int(bits) => Some(bits),
        _ => None,
    }
}
