//! The constraints of one function's statements. Integers hold no places: an address that becomes one escapes.

use super::Site;
use super::graph::{Node, Use};
use super::place::{Displacement, FAR, limited};
use super::program::{Argument, Builder, Call};
use crate::ir::{
    Function, FunctionId, Operand, Operation, Operator, StatementId, Terminator, Type, ValueId,
};

struct Body<'a, 'b> {
    builder: &'b mut Builder<'a>,
    id: FunctionId,
    function: &'a Function,
    definitions: Vec<Option<&'a Operation>>,
}

impl Builder<'_> {
    pub fn visit(&mut self, id: FunctionId) {
        let function = self.program.function(id);
        let mut definitions = vec![None; function.values.len()];
        for operation in function.statements.iter().map(|own| &own.operation) {
            let results = operation.results().iter();
            results.for_each(|id| definitions[id.index()] = Some(operation));
        }
        let mut body = Body {
            builder: self,
            id,
            function,
            definitions,
        };
        for (index, statement) in function.statements.iter().enumerate() {
            body.statement((id, StatementId::new(index)), &statement.operation);
        }
        for block in &function.blocks {
            for phi in &block.phis {
                phi.incoming
                    .iter()
                    .for_each(|edge| body.assign(phi.result, &edge.1));
            }
            if let Terminator::Return(results) = &block.terminator {
                for (index, result) in results.iter().enumerate() {
                    let (value, returned) = (body.node(result), body.builder.returned(id, index));
                    body.builder.graph.flow(value, returned);
                }
            }
        }
    }
}

impl<'a> Body<'a, '_> {
    fn definition(&self, operand: &Operand) -> Option<&'a Operation> {
        self.definitions[operand.as_value()?.index()]
    }

    /// As in `p - n`.
    fn is_negation(&self, operand: &Operand) -> bool {
        matches!(
            self.definition(operand),
            Some(Operation::Binary {
                operator: Operator::Subtract,
                left: Operand::Int { value: 0, .. },
                ..
            })
        )
    }

    fn is_pointer(&self, operand: &Operand) -> bool {
        match operand {
            Operand::Value(id) => self.function.value(*id).ty == Type::Pointer,
            Operand::Int { .. } | Operand::Float(_) | Operand::Unknown(_) => false,
            Operand::Null | Operand::Global { .. } | Operand::Function(_) => true,
        }
    }

    /// The pointer that an operand is, or is a cast of.
    fn uncast(&self, operand: &'a Operand) -> Option<&'a Operand> {
        match self.definition(operand) {
            Some(Operation::Assign { source, .. }) if !self.is_pointer(operand) => Some(source),
            _ => Some(operand),
        }
        .filter(|source| self.is_pointer(source))
    }

    /// Reads an operand. A cast makes a pointer escape here, unless it is only compared or subtracted.
    fn node(&mut self, operand: &'a Operand) -> Node {
        match (operand, self.uncast(operand)) {
            (Operand::Value(id), None) => self.builder.value(self.id, *id),
            (Operand::Value(id), Some(source)) => {
                if source != operand {
                    self.escape(source);
                }
                self.builder.value(self.id, *id)
            }
            _ => self.builder.address(operand),
        }
    }

    fn escape(&mut self, operand: &'a Operand) {
        let node = self.node(operand);
        self.builder.graph.flow(node, Node::ESCAPED);
    }

    fn assign(&mut self, result: ValueId, source: &'a Operand) {
        let (from, to) = (self.node(source), self.builder.value(self.id, result));
        self.builder.graph.flow(from, to);
    }

    fn derive(&mut self, result: ValueId, base: &'a Operand, displacement: Displacement) {
        let (from, to) = (self.node(base), self.builder.value(self.id, result));
        self.builder
            .graph
            .add_use(from, Use::Move(to, displacement));
    }

    fn statement(&mut self, site: Site, operation: &'a Operation) {
        let word = u64::from(self.builder.program.target.pointer_bytes);
        match operation {
            Operation::Allocate { result, count, .. } => {
                self.escape(count);
                let (new, to) = (
                    self.builder.allocation(site).0,
                    self.builder.value(self.id, *result),
                );
                self.builder.graph.flow(new, to);
            }
            // A tag like `SIG_IGN` points to nothing. An address of a device is a global.
            Operation::Assign {
                source: Operand::Int {
                    value: -4095..4096, ..
                },
                ..
            } => {}
            Operation::Assign { result, source } => {
                if self.function.value(*result).ty == Type::Pointer || !self.is_pointer(source) {
                    self.assign(*result, source);
                }
            }
            Operation::Offset {
                result,
                base,
                index,
                scale,
            } => {
                self.escape(index);
                let displacement = match index {
                    Operand::Int { value, .. } => Displacement::Bytes(value.wrapping_mul(*scale)),
                    _ if *scale == 1 && self.is_negation(index) => Displacement::Back,
                    _ => Displacement::Elements(*scale),
                };
                self.derive(*result, base, displacement);
                // An old way to make a pointer of an integer.
                if *base == Operand::Null {
                    let to = self.builder.value(self.id, *result);
                    self.builder.graph.flow(Node::ESCAPED, to);
                }
            }
            Operation::Member {
                result,
                base,
                member,
            } => self.derive(*result, base, Displacement::Member(*member)),
            Operation::Confine {
                result,
                base,
                bytes,
                member,
            } => {
                let (member, is_constant) = (*member, matches!(bytes, Operand::Int { .. }));
                self.derive(
                    *result,
                    base,
                    Displacement::Confine {
                        member,
                        is_constant,
                    },
                )
            }
            Operation::Load {
                result,
                address,
                bytes,
                ..
            } => {
                let (address, bytes) = (self.node(address), limited(*bytes));
                let result = self.builder.value(self.id, *result);
                self.builder
                    .graph
                    .add_use(address, Use::Load { result, bytes });
            }
            Operation::Store {
                address,
                value,
                bytes,
                ..
            } => {
                let stored = match self.node(value) {
                    Node::NULL if *bytes < word => Node::ESCAPED,
                    node => node,
                };
                let (address, bytes) = (self.node(address), limited(*bytes));
                self.builder.write(site, address, bytes, stored);
            }
            Operation::Compare { .. } | Operation::Release { .. } => {}
            Operation::Binary {
                operator: Operator::Subtract,
                left,
                right,
                ..
            } if self.uncast(left).and(self.uncast(right)).is_some() => {
                let pair = [left, right].map(|side| self.node(self.uncast(side).unwrap_or(side)));
                self.builder.differences.push(pair);
            }
            Operation::Select {
                result,
                if_true,
                if_false,
                ..
            } => [if_true, if_false]
                .into_iter()
                .for_each(|choice| self.assign(*result, choice)),
            Operation::Call {
                results,
                callee,
                arguments,
            } => {
                let call = self.call(site, arguments, results);
                match callee {
                    Operand::Function(id) => self.builder.call(*id, &call),
                    _ => {
                        let callee = self.node(callee);
                        self.builder.call_through(callee, call)
                    }
                }
            }
            Operation::StartArguments { list } => {
                let list = self.node(list);
                self.builder.write(site, list, FAR, Node::ESCAPED);
            }
            Operation::Binary { .. }
            | Operation::Overflows { .. }
            | Operation::Resize { .. }
            | Operation::Opaque { .. } => {
                operation.operands().for_each(|input| self.escape(input));
                for result in operation.results() {
                    let to = self.builder.value(self.id, *result);
                    self.builder.graph.flow(Node::ESCAPED, to);
                }
                if let Operation::Opaque {
                    touches_memory: true,
                    ..
                } = operation
                {
                    self.builder.enter_unknown_code(site);
                }
            }
        }
    }

    fn call(&mut self, site: Site, arguments: &'a [Operand], results: &[ValueId]) -> Call {
        let argument = |operand: &'a Operand| Argument {
            node: self.node(operand),
            operand: Some(*operand),
            is_pointer: self.is_pointer(operand),
        };
        Call {
            site,
            arguments: arguments.iter().map(argument).collect(),
            results: results
                .iter()
                .map(|result| self.builder.value(self.id, *result))
                .collect(),
        }
    }
}
