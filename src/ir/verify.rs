//! Checks that a program is well formed: ids in range, values defined once, and types that fit.

use super::{
    BlockId, Function, Global, LocationId, Operand, Operation, Piece, Program, Terminator, Type,
    Unit, ValueId,
};

pub(super) type Verdict = Result<(), String>;

pub(super) fn require(holds: bool, otherwise: &str) -> Verdict {
    if holds { Ok(()) } else { Err(otherwise.into()) }
}

pub fn verify_unit(unit: &Unit) -> Verdict {
    let program = &unit.program;
    verify(program)?;
    let mut addresses = unit
        .aliases
        .iter()
        .flat_map(|alias| [alias.name, alias.target]);
    require(
        addresses.all(|address| is_address(program, address)),
        "an alias is not an address",
    )?;
    require(
        unit.tentative
            .iter()
            .all(|id| id.index() < program.globals.len()),
        "no such tentative global",
    )?;
    require(
        unit.constructors
            .iter()
            .all(|(_, id)| id.index() < program.functions.len()),
        "no such constructor",
    )
}

pub fn verify(program: &Program) -> Verdict {
    let target = &program.target;
    require(
        matches!(target.pointer_bytes, 2 | 4 | 8),
        "odd size of a pointer",
    )?;
    require(matches!(target.int_bytes, 2 | 4), "odd size of int")?;
    require(matches!(target.long_bytes, 4 | 8), "odd size of long")?;
    require(
        matches!(target.wchar_bytes, 1 | 2 | 4),
        "odd size of wchar_t",
    )?;
    require(
        program
            .locations
            .iter()
            .all(|location| location.file.index() < program.files.len()),
        "no such file",
    )?;
    let mut run = program.constructors.iter().chain(&program.destructors);
    require(
        run.all(|id| id.index() < program.functions.len()),
        "no such constructor or destructor",
    )?;
    program.types.verify()?;
    for member in &program.members {
        program.types.verify_id(member.c_type)?;
    }
    for global in &program.globals {
        verify_global(program, global)
            .map_err(|cause| format!("in `{}`: {cause}", global.symbol))?;
    }
    for function in &program.functions {
        Verifier { program, function }
            .verify()
            .map_err(|cause| format!("in `{}`: {cause}", function.name))?;
    }
    Ok(())
}

fn is_address(program: &Program, operand: Operand) -> bool {
    match operand {
        Operand::Global { global, .. } => global.index() < program.globals.len(),
        Operand::Function(function) => function.index() < program.functions.len(),
        _ => false,
    }
}

fn verify_location(program: &Program, location: Option<LocationId>) -> Verdict {
    require(
        location.is_none_or(|id| id.index() < program.locations.len()),
        "no such location",
    )
}

fn verify_global(program: &Program, global: &Global) -> Verdict {
    verify_location(program, global.location)?;
    program.types.verify_id(global.c_type)?;
    let mut end = 0;
    for (offset, piece) in global.initialiser.iter().flatten() {
        require(*offset >= end, "pieces overlap")?;
        end = offset.saturating_add(match piece {
            Piece::Bytes(bytes) => bytes.len() as u64,
            Piece::Unknown(bytes) => *bytes,
            Piece::Address { address, arrays } => {
                let mut members = arrays.iter().map(|array| array.0.index());
                require(
                    members.all(|index| index < program.members.len()),
                    "no such member",
                )?;
                require(is_address(program, *address), "a piece is not an address")?;
                program.target.pointer_bytes.into()
            }
        });
    }
    require(
        end <= global.size.unwrap_or(0),
        "the initialiser is too long",
    )
}

struct Verifier<'a> {
    program: &'a Program,
    function: &'a Function,
}

impl Verifier<'_> {
    fn verify(&self) -> Verdict {
        let function = self.function;
        verify_location(self.program, function.location)?;
        self.program.types.verify_id(function.c_type)?;
        for (value, parameter) in (0..).map(ValueId).zip(&function.parameters) {
            require(parameter.value == value, "a parameter is out of order")?;
            self.program.types.verify_id(parameter.c_type)?;
        }
        for value in &function.values {
            self.program.types.verify_id(value.c_type)?;
            verify_location(self.program, value.declared)?;
            require(is_valid(value.ty), "odd width of a value")?;
        }
        self.definitions()?;
        for statement in &function.statements {
            verify_location(self.program, statement.location)?;
            self.operation(&statement.operation)?;
        }
        self.blocks()
    }

    fn definitions(&self) -> Verdict {
        let function = self.function;
        let parameters = function.parameters.iter().map(|parameter| &parameter.value);
        let phis = function
            .blocks
            .iter()
            .flat_map(|block| &block.phis)
            .map(|phi| &phi.result);
        let results = function
            .statements
            .iter()
            .flat_map(|statement| statement.operation.results());
        let mut defined = vec![false; function.values.len()];
        for value in parameters.chain(phis).chain(results) {
            let seen = defined.get_mut(value.index()).ok_or("no such value")?;
            require(!std::mem::replace(seen, true), "a value is defined twice")?;
        }
        require(!defined.contains(&false), "a value is never defined")
    }

    fn blocks(&self) -> Verdict {
        let blocks = &self.function.blocks;
        let mut predecessors = vec![Vec::new(); blocks.len()];
        let mut next = 0;
        for (id, block) in (0..).map(BlockId).zip(blocks) {
            verify_location(self.program, block.location)?;
            require(
                block.statements.start == next && next <= block.statements.end,
                "blocks are not in sequence",
            )?;
            next = block.statements.end;
            for successor in block.terminator.successors() {
                require(successor.index() != 0, "the entry block has a predecessor")?;
                predecessors
                    .get_mut(successor.index())
                    .ok_or("no such block")?
                    .push(id);
            }
            for operand in block.terminator.operands() {
                let fits = match (&block.terminator, self.type_of(operand)?) {
                    (Terminator::Branch { .. }, ty) => ty == Type::Int(1),
                    (Terminator::Switch { .. }, ty) => matches!(ty, Type::Int(_)),
                    _ => true,
                };
                require(fits, "a terminator has an operand of the wrong type")?;
            }
        }
        require(
            next as usize == self.function.statements.len(),
            "the blocks do not cover the statements",
        )?;
        for (block, predecessors) in blocks.iter().zip(predecessors) {
            for phi in &block.phis {
                let sources = phi.incoming.iter().map(|incoming| &incoming.0);
                require(
                    sources.eq(&predecessors),
                    "a phi does not list the predecessors",
                )?;
                for (_, operand) in &phi.incoming {
                    require(
                        self.type_of(operand)? == self.result(phi.result),
                        "a phi mixes types",
                    )?;
                }
            }
        }
        Ok(())
    }

    fn result(&self, value: ValueId) -> Type {
        self.function.value(value).ty
    }

    fn type_of(&self, operand: &Operand) -> Result<Type, String> {
        let ty = match *operand {
            Operand::Value(value) => {
                self.function
                    .values
                    .get(value.index())
                    .ok_or("no such value")?
                    .ty
            }
            Operand::Int { bits, .. } => Type::Int(bits),
            Operand::Float(_) => Type::Float,
            Operand::Unknown(ty) => ty,
            Operand::Null => Type::Pointer,
            Operand::Global { .. } | Operand::Function(_) => {
                require(
                    is_address(self.program, *operand),
                    "no such function or global",
                )?;
                Type::Pointer
            }
        };
        require(is_valid(ty), "odd width of an operand").map(|()| ty)
    }

    fn operation(&self, operation: &Operation) -> Verdict {
        use Type::{Int, Pointer};
        let mut operands = smallvec::SmallVec::<[Type; 8]>::new();
        for operand in operation.operands() {
            operands.push(self.type_of(operand)?);
        }
        let result = operation.results().first().map(|&value| self.result(value));
        let word = Int(self.program.target.pointer_bytes * 8);
        let as_bits = |ty| if ty == Pointer { word } else { ty };
        let fits = match (operation, result, &operands[..]) {
            (Operation::Member { member, .. }, Some(Pointer), [Pointer])
            | (Operation::Confine { member, .. }, Some(Pointer), [Pointer, Int(_)]) => {
                member.index() < self.program.members.len()
            }
            (Operation::Assign { .. }, Some(result), &[source]) => {
                as_bits(result) == as_bits(source)
            }
            (Operation::Binary { .. }, Some(result @ Int(_)), &[left, right])
            | (Operation::Select { .. }, Some(result), &[Int(1), left, right]) => {
                left == result && right == result
            }
            (Operation::Overflows { .. }, Some(Int(1)), [left @ Int(_), right])
            | (Operation::Compare { .. }, Some(Int(1)), [left @ (Int(_) | Pointer), right]) => {
                left == right
            }
            (
                Operation::Opaque {
                    computes: Some(_),
                    results,
                    touches_memory,
                    ..
                },
                _,
                _,
            ) => results.len() <= 2 && !touches_memory,
            (Operation::Allocate { .. }, Some(Pointer), [Int(_)])
            | (Operation::Offset { .. }, Some(Pointer), [Pointer, Int(_)])
            | (Operation::Resize { .. }, Some(Int(_)), [Int(_)])
            | (Operation::Opaque { .. }, _, _)
            | (
                Operation::Load { .. }
                | Operation::Store { .. }
                | Operation::Release { .. }
                | Operation::Call { .. }
                | Operation::StartArguments { .. },
                _,
                [Pointer, ..],
            ) => true,
            _ => false,
        };
        if fits {
            Ok(())
        } else {
            Err(format!("the types do not fit in {operation:?}"))
        }
    }
}

fn is_valid(ty: Type) -> bool {
    !matches!(ty, Type::Int(0 | 65..))
}
