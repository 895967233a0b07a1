//! Links the members of a family into one program.
//!
//! While they are linked, each name that a member defines carries the units that define it, so that the names of two
//! members do not clash.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::bindings::meanings;
use crate::input::Failure;
use crate::input::plan::Plan;
use crate::ir::{
    self, Block, BlockId, Function, FunctionId, Linkage, Operand, Operation, Parameter, Program,
    Statement, Terminator, TypeId, Types, Unit, ValueId, ValueInfo,
};

/// Starts what is added to a name. No symbol has it.
const MARK: char = '\0';

/// That of one member.
struct Main<'a> {
    /// With its mark.
    name: String,
    function: &'a Function,
    types: &'a Types,
}

pub fn link(members: &[Plan]) -> Result<Program, Failure> {
    let mut units: BTreeMap<usize, (&str, Unit)> = BTreeMap::new();
    let mut mains = Vec::new();
    let mut unused = FxHashSet::default();
    for plan in members {
        let meanings = meanings(plan);
        let marked = |name: &str| match &meanings[name].definers[..] {
            [] => name.to_owned(),
            definers => format!("{name}{MARK}{definers:?}"),
        };
        for (&index, lowered) in &plan.units {
            let renamed = || (&*lowered.name, renamed(&lowered.unit, marked));
            units.entry(index).or_insert_with(renamed);
        }
        let (lowered, function) = plan.main().expect("a library is in no family");
        mains.push(Main {
            name: marked("main"),
            function,
            types: &lowered.unit.program.types,
        });
        unused.extend(unused_exports(plan).map(marked));
    }
    let mut named = Vec::from_iter(units.values().map(|(name, unit)| (*name, unit)));
    let start = start(&mains, named[0].1);
    named.push((named[0].0, &start));
    let mut program = ir::link(&named).map_err(|error| Failure::new(error.file, error.cause))?;

    let is_unused = |id: &FunctionId| unused.contains(&program.function(*id).name);
    program.unused_by_a_member = program.function_ids().filter(is_unused).collect();
    let unmark = |name: &mut String| name.truncate(name.find(MARK).unwrap_or(name.len()));
    for function in &mut program.functions {
        if mains.iter().any(|main| main.name == function.name) {
            function.linkage = Linkage::Private;
        }
        unmark(&mut function.name);
    }
    (program.globals.iter_mut()).for_each(|global| unmark(&mut global.symbol));
    Ok(program)
}

fn renamed(unit: &Unit, marked: impl Fn(&str) -> String) -> Unit {
    let mut unit = unit.clone();
    let functions = (unit.program.functions.iter_mut()).map(|it| (it.linkage, &mut it.name));
    let globals = (unit.program.globals.iter_mut()).map(|it| (it.linkage, &mut it.symbol));
    for (_, name) in functions
        .chain(globals)
        .filter(|it| it.0 != Linkage::Private)
    {
        *name = marked(name);
    }
    unit
}

/// The functions that a program exports and makes no use of. A use in a weak definition may be overridden.
fn unused_exports(plan: &Plan) -> impl Iterator<Item = &str> {
    let mut used = FxHashSet::from_iter(["main"]);
    for program in plan.units.values().map(|lowered| &lowered.unit.program) {
        let functions = (program.functions.iter()).filter(|it| it.linkage != Linkage::Weak);
        let initial = (program.initial_addresses())
            .filter(|(id, _)| program.global(*id).linkage != Linkage::Weak);
        let operands = functions.flat_map(Function::operands);
        for operand in operands.chain(initial.map(|it| it.1)) {
            if let Operand::Function(id) = operand
                && program.function(*id).linkage != Linkage::Private
            {
                used.insert(&program.function(*id).name);
            }
        }
    }
    let exported =
        (plan.functions()).filter(|it| it.is_defined() && it.linkage != Linkage::Private);
    (exported.map(|it| &*it.name)).filter(move |name| !used.contains(name))
}

/// A unit for the target of `like`, with a `main` that hands its arguments to any one of `mains`.
fn start(mains: &[Main], like: &Unit) -> Unit {
    let longest = mains
        .iter()
        .max_by_key(|main| main.function.parameters.len());
    let longest = longest.expect("a family has members");
    let mut start = declaration("main", longest.function);
    start.parameters.clone_from(&longest.function.parameters);
    for (value, like) in start.values.iter_mut().zip(&longest.function.values) {
        value.c_type = like.c_type;
    }
    let block = |statements, terminator| Block {
        phis: Vec::new(),
        statements,
        terminator,
        location: None,
    };
    let choices = (1..=mains.len()).map(BlockId::new).collect();
    start.blocks.push(block(0..0, Terminator::Choose(choices)));
    for (index, main) in (0..).zip(mains) {
        let arguments =
            (0..main.function.parameters.len()).map(|at| Operand::Value(ValueId::new(at)));
        start.statements.push(Statement {
            operation: Operation::Call {
                results: Vec::new(),
                callee: Operand::Function(FunctionId::new(index as usize + 1)),
                arguments: arguments.collect(),
            },
            location: None,
        });
        (start.blocks).push(block(index..index + 1, Terminator::Return(Vec::new())));
    }
    let mut unit = Unit::default();
    unit.program.target = like.program.target.clone();
    unit.program.types = longest.types.clone();
    unit.program.functions.push(start);
    (unit.program.functions).extend(
        mains
            .iter()
            .map(|main| declaration(&main.name, main.function)),
    );
    unit
}

/// With the parameters of `like`, but none of its unit's types and locations.
fn declaration(name: &str, like: &Function) -> Function {
    let parameter = |own: &Parameter| Parameter {
        c_type: TypeId::UNKNOWN,
        ..own.clone()
    };
    let value = |own: &Parameter| ValueInfo {
        declared: None,
        c_type: TypeId::UNKNOWN,
        ..like.value(own.value).clone()
    };
    Function {
        name: name.into(),
        location: None,
        c_type: TypeId::UNKNOWN,
        is_hidden: false,
        never_returns: false,
        parameters: like.parameters.iter().map(parameter).collect(),
        values: like.parameters.iter().map(value).collect(),
        blocks: Vec::new(),
        statements: Vec::new(),
        ..like.clone()
    }
}
