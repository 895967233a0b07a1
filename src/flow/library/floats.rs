//! Which floating-point values are unchecked input, so that `%f` can print over 300 characters of one.
//!
//! States do not follow such values. Here the ones that are copied into each other form a class, whatever
//! the path, with one place for each variable and each member of a struct type. A class is unchecked input
//! if a model gives input to it and the program only copies and prints it. That is evidence, and no proof
//! rests on it.

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{
    FunctionId, GlobalId, MemberId, Operand, Operation, Program, Terminator, Type, ValueId,
};
use crate::models::{Models, Step};
use crate::pointees::model_of;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Input,
    /// Anything else: a constant, a computation, a comparison, or memory that has no name here.
    Other,
    /// An SSA value, or the local that it is the address of.
    Value(FunctionId, ValueId),
    Result(FunctionId),
    Member(MemberId),
    Global(GlobalId),
}

/// What a model does with floating-point numbers.
#[derive(Clone, Copy, Default)]
struct Role {
    gives_input: bool,
    prints: bool,
    scans: bool,
}

pub fn unchecked_input(program: &Program, models: &Models) -> FxHashSet<(FunctionId, ValueId)> {
    let role = |id| {
        let steps = model_of(program, models, id).into_iter();
        steps
            .flat_map(|model| model.all_steps())
            .fold(Role::default(), |role, step| Role {
                gives_input: role.gives_input || matches!(step, Step::Choose { input: true, .. }),
                prints: role.prints || matches!(step, Step::Print { .. }),
                scans: role.scans || matches!(step, Step::Scan { .. }),
            })
    };
    let roles: Vec<Role> = program.function_ids().map(role).collect();
    let copies: Vec<[Node; 2]> = (program.function_ids())
        .flat_map(|id| copies_in(program, &roles, id))
        .collect();

    let mut numbers = FxHashMap::default();
    let mut classes = UnionFind::new(2 * copies.len());
    let mut marks = Vec::new();
    for pair in copies {
        let mut number = |node| {
            let next = numbers.len();
            *numbers.entry(node).or_insert(next)
        };
        match pair {
            [mark @ (Node::Input | Node::Other), node] | [node, mark @ Node::Other] => {
                marks.push((number(node), mark))
            }
            [from, to] => drop(classes.union(number(from), number(to))),
        }
    }
    let marked: FxHashSet<_> = (marks.into_iter())
        .map(|(number, mark)| (classes.find(number), mark))
        .collect();
    let is_unchecked =
        |class| marked.contains(&(class, Node::Input)) && !marked.contains(&(class, Node::Other));
    let values = numbers.into_iter().filter_map(|(node, number)| match node {
        Node::Value(function, value) if is_unchecked(classes.find(number)) => {
            Some((function, value))
        }
        _ => None,
    });
    values.collect()
}

/// Each is a source and a target.
fn copies_in(program: &Program, roles: &[Role], id: FunctionId) -> Vec<[Node; 2]> {
    let function = program.function(id);
    let is_float = |value: ValueId| function.value(value).ty == Type::Float;
    let float = |operand: &Operand| match *operand {
        Operand::Value(value) if is_float(value) => Some(Node::Value(id, value)),
        Operand::Float(_) | Operand::Unknown(Type::Float) => Some(Node::Other),
        _ => None,
    };
    let operations = || {
        function
            .statements
            .iter()
            .map(|statement| &statement.operation)
    };
    let places: FxHashMap<ValueId, Node> = operations()
        .filter_map(|operation| match *operation {
            Operation::Allocate { result, .. } => Some((result, Node::Value(id, result))),
            Operation::Member { result, member, .. } => Some((result, Node::Member(member))),
            _ => None,
        })
        .collect();
    let place = |address: &Operand| match *address {
        Operand::Global { global, .. } => Node::Global(global),
        Operand::Value(value) => places.get(&value).copied().unwrap_or(Node::Other),
        _ => Node::Other,
    };

    let mut copies = Vec::new();
    for operation in operations() {
        let source = match operation {
            Operation::Load { address, .. } => place(address),
            Operation::Store { address, value, .. } => {
                // A local often has a constant before it is read into.
                let pair = float(value).map(|value| [value, place(address)]);
                copies.extend(pair.filter(|pair| !matches!(pair, [Node::Other, Node::Value(..)])));
                continue;
            }
            Operation::Call {
                callee: Operand::Function(callee),
                arguments,
                ..
            } => {
                let (role, called) = (roles[callee.index()], program.function(*callee));
                if role.scans {
                    copies.extend(
                        arguments
                            .iter()
                            .map(|address| [Node::Input, place(address)]),
                    );
                }
                for (index, argument) in arguments.iter().enumerate().filter(|_| !role.prints) {
                    let parameter = called.parameters.get(index).filter(|_| called.is_defined());
                    let target =
                        parameter.map_or(Node::Other, |own| Node::Value(*callee, own.value));
                    copies.extend(float(argument).map(|argument| [argument, target]));
                }
                let reads_literal = arguments
                    .first()
                    .is_some_and(|text| program.literal(text).is_some());
                match called.is_defined() {
                    true => Node::Result(*callee),
                    false if role.gives_input && !reads_literal => Node::Input,
                    false => Node::Other,
                }
            }
            Operation::Assign { source, .. } => float(source).unwrap_or(Node::Other),
            _ => {
                copies.extend(
                    operation
                        .operands()
                        .filter_map(float)
                        .map(|used| [used, Node::Other]),
                );
                Node::Other
            }
        };
        let results = operation
            .results()
            .iter()
            .filter(|result| is_float(**result));
        copies.extend(results.map(|result| [source, Node::Value(id, *result)]));
    }
    for block in &function.blocks {
        for phi in &block.phis {
            let sources = phi.incoming.iter().filter_map(|edge| float(&edge.1));
            copies.extend(sources.map(|source| [source, Node::Value(id, phi.result)]));
        }
        if let Terminator::Return(results) = &block.terminator {
            copies.extend(
                results
                    .iter()
                    .filter_map(float)
                    .map(|source| [source, Node::Result(id)]),
            );
        }
    }
    copies
}
