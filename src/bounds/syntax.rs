//! What the statements of one function say by their form alone: definitions, uses and declared types.

use std::cell::OnceCell;

use rustc_hash::FxHashSet;

use super::layout::Layout;
use crate::domain::numbers::gcd;
use crate::ir::{
    BlockId, Function, FunctionId, Operand, Operation, Operator, Phi, Program, StatementId,
    Terminator, Type, TypeId, TypeKind, ValueId,
};
use crate::limits;

#[derive(Clone, Copy)]
pub enum Definition<'a> {
    Parameter(usize),
    Phi(BlockId, &'a Phi),
    Statement(StatementId, &'a Operation),
    Missing,
}

#[derive(Clone, Copy)]
pub enum Use<'a> {
    Phi(ValueId),
    Statement(&'a Operation),
    Return,
}

pub struct Syntax<'a> {
    pub program: &'a Program,
    pub function: &'a Function,
    definitions: Vec<Definition<'a>>,
    uses: OnceCell<Vec<Vec<Use<'a>>>>,
}

impl<'a> Syntax<'a> {
    pub fn new(program: &'a Program, id: FunctionId) -> Self {
        let function = program.function(id);
        let mut definitions = vec![Definition::Missing; function.values.len()];
        for (index, parameter) in function.parameters.iter().enumerate() {
            definitions[parameter.value.index()] = Definition::Parameter(index);
        }
        for (id, block) in (0..).map(BlockId).zip(&function.blocks) {
            for phi in &block.phis {
                definitions[phi.result.index()] = Definition::Phi(id, phi);
            }
        }
        for (id, statement) in (0..).map(StatementId).zip(&function.statements) {
            for result in statement.operation.results() {
                definitions[result.index()] = Definition::Statement(id, &statement.operation);
            }
        }
        Self {
            program,
            function,
            definitions,
            uses: OnceCell::new(),
        }
    }

    pub fn definition(&self, value: ValueId) -> Definition<'a> {
        self.definitions[value.index()]
    }

    pub fn operation(&self, operand: &Operand) -> Option<&'a Operation> {
        match self.definition(operand.as_value()?) {
            Definition::Statement(_, operation) => Some(operation),
            _ => None,
        }
    }

    pub fn statement_of(&self, operand: &Operand) -> Option<StatementId> {
        match self.definition(operand.as_value()?) {
            Definition::Statement(id, _) => Some(id),
            _ => None,
        }
    }

    pub fn uses(&self, value: ValueId) -> &[Use<'a>] {
        &self.uses.get_or_init(|| uses_in(self.function))[value.index()]
    }

    pub fn returned(&self) -> impl Iterator<Item = &'a Operand> + use<'a> {
        let blocks = self.function.blocks.iter();
        blocks.filter_map(|block| match &block.terminator {
            Terminator::Return(values) => values.first(),
            _ => None,
        })
    }

    /// What an operand may be a copy of, behind phis and selects.
    pub fn sources(&self, operand: &Operand) -> Vec<Operand> {
        let (mut seen, mut pending, mut found) = (FxHashSet::default(), vec![*operand], Vec::new());
        while let Some(next) = pending.pop() {
            match next.as_value().map(|value| self.definition(value)) {
                _ if !seen.insert(next) => {}
                Some(Definition::Phi(_, phi)) => {
                    pending.extend(phi.incoming.iter().map(|edge| edge.1));
                }
                Some(Definition::Statement(
                    _,
                    Operation::Select {
                        if_true, if_false, ..
                    },
                )) => pending.extend([*if_true, *if_false]),
                _ => found.push(next),
            }
        }
        found
    }

    /// The value, and the phis and selects that it flows into.
    pub fn copies(&self, value: ValueId) -> Vec<ValueId> {
        let (mut found, mut done) = (vec![value], 0);
        while let Some(next) = found.get(done).copied() {
            for own in self.uses(next) {
                if let Use::Phi(copy) | Use::Statement(&Operation::Select { result: copy, .. }) =
                    *own
                    && !found.contains(&copy)
                {
                    found.push(copy);
                }
            }
            done += 1;
        }
        found
    }

    /// Whether an address that was cast to a number is only compared, subtracted from another or cut short.
    pub fn is_only_measured(&self, number: ValueId) -> bool {
        let is_cast = |own: &Operand| matches!(self.operation(own), Some(Operation::Assign { .. }));
        let measures = |usage: &Use| match usage {
            Use::Statement(Operation::Binary {
                operator,
                left,
                right,
                ..
            }) => match (operator, right) {
                (Operator::Subtract, _) => is_cast(left) && is_cast(right),
                (Operator::And | Operator::Remainder { .. }, Operand::Int { value, .. }) => {
                    (0..1 << 16).contains(value)
                }
                _ => false,
            },
            Use::Statement(Operation::Compare { .. }) => true,
            _ => false,
        };
        self.function.value(number).ty != Type::Pointer && self.uses(number).iter().all(measures)
    }

    /// The type that the code uses a new block as. Any answer is sound, since each use is checked against it.
    pub fn used_as(&self, layout: &Layout, value: ValueId) -> Option<TypeId> {
        let copies = self.copies(value);
        let declared = |own: &ValueId| self.pointee(self.function.value(*own).c_type);
        let by_use = |own: &ValueId| {
            let mut uses = self.uses(*own).iter();
            uses.find_map(|usage| self.type_of_use(layout, Operand::Value(*own), *usage))
        };
        let mut hints = copies
            .iter()
            .flat_map(|own| [declared(own), by_use(own)])
            .flatten();
        let first = hints.next()?;
        // A struct is often allocated through a pointer to bytes, or to its first member.
        let bytes = |ty: &TypeId| self.program.types[*ty].bytes;
        let records = hints.filter(|ty| self.program.types[*ty].as_record().is_some());
        Some(
            records.fold(first, |best, own| match bytes(&own) > bytes(&best) {
                true => own,
                false => best,
            }),
        )
    }

    /// The declared type of what an address points to.
    pub fn type_at(&self, layout: &Layout, address: &Operand) -> Option<TypeId> {
        let mut address = address;
        while let Some(Operation::Offset { base, .. } | Operation::Confine { base, .. }) =
            self.operation(address)
        {
            address = base;
        }
        let ty = match (address, self.operation(address)) {
            (Operand::Global { global, offset }, _) => {
                self.type_inside(self.program.global(*global).c_type, *offset as u64)
            }
            (_, Some(Operation::Member { base, member, .. })) => {
                // The member's own type may be that of another struct with the same layout.
                let member = self.program.member(*member);
                let parent = self
                    .type_at(layout, base)
                    .map(|own| &self.program.types[own]);
                let parent =
                    parent.filter(|own| own.bytes == member.parent_struct().map(|own| own.bytes));
                let mut fields = parent
                    .and_then(|own| own.as_record().filter(|own| !own.is_union)?.fields.as_ref())
                    .into_iter()
                    .flatten();
                fields
                    .rfind(|own| own.offset == member.offset)
                    .map_or(member.c_type, |own| own.c_type)
            }
            (_, Some(Operation::Allocate { result, .. })) => self.function.value(*result).c_type,
            _ => self.pointee(self.type_of(layout, address)?)?,
        };
        Some(layout.element(ty))
    }

    /// The declared type of a value.
    pub fn type_of(&self, layout: &Layout, operand: &Operand) -> Option<TypeId> {
        let value = operand.as_value()?;
        let ty = match self.definition(value) {
            Definition::Parameter(index) => self.function.parameters[index].c_type,
            Definition::Statement(_, Operation::Load { address, .. }) => {
                self.type_at(layout, address).unwrap_or(TypeId::UNKNOWN)
            }
            Definition::Statement(
                _,
                Operation::Call {
                    callee: Operand::Function(callee),
                    ..
                },
            ) => result_type(self.program, *callee),
            _ => TypeId::UNKNOWN,
        };
        // A variable's type tells of a cast.
        let types = [self.function.value(value).c_type, ty];
        let is_pointer_to_record = |own: &&TypeId| {
            self.program
                .types
                .pointee(**own)
                .is_some_and(|own| own.as_record().is_some())
        };
        types
            .iter()
            .find(is_pointer_to_record)
            .or(types.iter().rfind(|own| **own != TypeId::UNKNOWN))
            .copied()
    }

    /// A number that the operand is a multiple of, unless it wraps. 0 for zero.
    pub fn stride(&self, operand: &Operand) -> u64 {
        self.stride_within(operand, limits::SYNTAX_DEPTH)
    }

    fn stride_within(&self, operand: &Operand, depth: u32) -> u64 {
        let inner = |own: &Operand| self.stride_within(own, depth - 1);
        // A narrow number may well wrap, which keeps only its factors of two.
        let is_narrow = |own: ValueId| {
            self.function.value(own).ty != Type::Int(self.program.target.pointer_bytes * 8)
        };
        let stride = match (operand, self.operation(operand)) {
            (Operand::Int { value, .. }, _) => value.unsigned_abs(),
            _ if depth == 0 => 1,
            (_, Some(Operation::Resize { source, .. })) => inner(source),
            (
                _,
                Some(Operation::Binary {
                    operator,
                    left,
                    right,
                    ..
                }),
            ) => match operator {
                Operator::Multiply => inner(left).checked_mul(inner(right)).unwrap_or(1),
                Operator::Add | Operator::Subtract => {
                    gcd(inner(left).into(), inner(right).into()) as u64
                }
                _ => 1,
            },
            _ => 1,
        };
        match operand.as_value().is_some_and(is_narrow) && stride > 0 {
            true => 1 << stride.trailing_zeros(),
            false => stride,
        }
    }

    fn type_of_use(&self, layout: &Layout, operand: Operand, usage: Use) -> Option<TypeId> {
        match usage {
            Use::Return => self.pointee(result_of(self.program, self.function)),
            Use::Statement(Operation::Member { member, .. }) => {
                layout.parent_type(self.program.member(*member))
            }
            Use::Statement(Operation::Store { address, value, .. }) if *value == operand => {
                self.pointee(self.type_at(layout, address)?)
            }
            Use::Statement(Operation::Call {
                callee: Operand::Function(callee),
                arguments,
                ..
            }) => {
                let index = arguments.iter().position(|own| *own == operand)?;
                self.pointee(self.program.function(*callee).parameters.get(index)?.c_type)
            }
            _ => None,
        }
    }

    fn type_inside(&self, ty: TypeId, offset: u64) -> TypeId {
        let types = &self.program.types;
        match &types[ty].kind {
            TypeKind::Array { element, .. } => {
                self.type_inside(*element, offset % types[*element].bytes.unwrap_or(1).max(1))
            }
            TypeKind::Record(record) if !record.is_union => {
                let field = record
                    .fields
                    .iter()
                    .flatten()
                    .rfind(|own| own.offset <= offset);
                field.map_or(ty, |own| self.type_inside(own.c_type, offset - own.offset))
            }
            _ => ty,
        }
    }

    /// Where it is complete.
    pub fn pointee(&self, pointer: TypeId) -> Option<TypeId> {
        match self.program.types[pointer].kind {
            TypeKind::Pointer { pointee, .. } => {
                self.program.types[pointee]
                    .bytes
                    .filter(|bytes| *bytes > 0)?;
                (self.program.types[pointee].kind != TypeKind::Void).then_some(pointee)
            }
            _ => None,
        }
    }
}

pub fn result_type(program: &Program, function: FunctionId) -> TypeId {
    result_of(program, program.function(function))
}

fn result_of(program: &Program, function: &Function) -> TypeId {
    match program.types[function.c_type].kind {
        TypeKind::Function { result, .. } => result,
        _ => TypeId::UNKNOWN,
    }
}

fn uses_in(function: &Function) -> Vec<Vec<Use<'_>>> {
    let mut uses = vec![Vec::new(); function.values.len()];
    let mut add = |operand: &Operand, usage| {
        if let Operand::Value(value) = operand {
            uses[value.index()].push(usage);
        }
    };
    for statement in &function.statements {
        let operation = &statement.operation;
        operation
            .operands()
            .for_each(|own| add(own, Use::Statement(operation)));
    }
    for block in &function.blocks {
        for phi in &block.phis {
            phi.incoming
                .iter()
                .for_each(|edge| add(&edge.1, Use::Phi(phi.result)));
        }
        if let Terminator::Return(values) = &block.terminator {
            values.iter().for_each(|own| add(own, Use::Return));
        }
    }
    uses
}
