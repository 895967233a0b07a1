//! What the text of a function says of its values. A wrong hint about a sign costs precision alone.

use fixedbitset::FixedBitSet;

use crate::ir::{Function, Operand, Operation, Operator, Predicate, Program, StatementId, ValueId};

pub struct Hints {
    definitions: Vec<Option<StatementId>>,
    signed: Vec<Option<bool>>,
    /// The values that only ever hold one of a few literals.
    pub flags: FixedBitSet,
    /// Whether the function names `errno`.
    pub reads_errno: bool,
}

impl Hints {
    pub fn new(program: &Program, function: &Function) -> Self {
        let mut hints = Self {
            definitions: vec![None; function.values.len()],
            signed: vec![None; function.values.len()],
            flags: flags(function),
            reads_errno: function.operands().any(|operand| {
                matches!(operand, Operand::Function(id) if program.function(*id).names_errno())
            }),
        };
        for block in function.blocks.iter().rev() {
            for id in block.statement_ids().rev() {
                let operation = &function.statement(id).operation;
                operation
                    .results()
                    .iter()
                    .for_each(|result| hints.definitions[result.index()] = Some(id));
                hints.learn(operation);
            }
            for phi in &block.phis {
                phi.incoming.iter().for_each(|(_, operand)| {
                    hints.suggest(operand, hints.signed[phi.result.index()])
                });
            }
        }
        hints
    }

    fn learn(&mut self, operation: &Operation) {
        let signed = match *operation {
            Operation::Resize { signed, .. }
            | Operation::Overflows { signed, .. }
            | Operation::Compare {
                predicate: Predicate::Less { signed } | Predicate::LessOrEqual { signed },
                ..
            }
            | Operation::Binary {
                operator:
                    Operator::Divide { signed }
                    | Operator::Remainder { signed }
                    | Operator::ShiftRight { signed },
                ..
            } => Some(signed),
            Operation::Binary { result, .. }
            | Operation::Assign { result, .. }
            | Operation::Select { result, .. } => self.signed[result.index()],
            _ => None,
        };
        operation
            .operands()
            .for_each(|operand| self.suggest(operand, signed));
    }

    fn suggest(&mut self, operand: &Operand, signed: Option<bool>) {
        if let (Some(id), Some(_)) = (operand.as_value(), signed) {
            self.signed[id.index()] = signed;
        }
    }

    /// With no hint, the widest integers are sizes and the others are `int` or `char`.
    pub fn is_signed(&self, id: ValueId, bits: u8) -> bool {
        bits > 1 && self.signed[id.index()].unwrap_or(bits < 64)
    }

    pub fn definition(&self, id: ValueId) -> Option<StatementId> {
        self.definitions[id.index()]
    }
}

fn flags(function: &Function) -> FixedBitSet {
    let mut choices: Vec<(ValueId, Vec<&Operand>)> = Vec::new();
    choices.extend(
        function
            .blocks
            .iter()
            .flat_map(|block| &block.phis)
            .map(|phi| {
                (
                    phi.result,
                    phi.incoming.iter().map(|edge| &edge.1).collect(),
                )
            }),
    );
    for statement in &function.statements {
        match &statement.operation {
            Operation::Select {
                result,
                if_true,
                if_false,
                ..
            } => choices.push((*result, vec![if_true, if_false])),
            Operation::Resize { result, source, .. } => choices.push((*result, vec![source])),
            Operation::Compare { result, .. } => choices.push((*result, Vec::new())),
            _ => {}
        }
    }
    let mut flags = FixedBitSet::with_capacity(function.values.len());
    flags.extend(choices.iter().map(|choice| choice.0.index()));
    // A few sweeps settle any real function, and a wrong flag only costs time.
    for (id, operands) in choices.iter().cycle().take(4 * choices.len()) {
        if !operands.iter().all(|operand| {
            operand
                .as_value()
                .is_none_or(|value| flags.contains(value.index()))
        }) {
            flags.remove(id.index());
        }
    }
    flags
}
