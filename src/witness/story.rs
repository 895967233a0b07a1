//! From a traced execution to a finding: the values at the fault, and the few steps that lead to it.

use std::cmp::Ordering;

use super::executor::code::Instruction;
use super::executor::{Fault, Machine, Scene, Start, exactly};
use super::input::{Input, Source, number};
use super::integer::signed;
use super::symbolic::{Happening, Mishap, Node, Taint, TermId};
use super::{sample, starts};
use crate::finding::{
    self, Check, Claim, Expressions, Finding, Replay, TraceStep, Verdict, Witness, callee_name,
    describe, place,
};

use crate::ir::{Operation, Operator, Predicate};

const MOST_BRANCHES: usize = 4;

/// `fault` is one of the machine's last execution, which was traced.
pub fn tell(
    machine: &Machine,
    start: &Start,
    input: &Input,
    fault: &Fault,
    replay: Replay,
) -> Finding {
    let (program, scene) = (
        machine.program,
        fault.scene.as_deref().expect("a traced fault has a scene"),
    );
    let site = |instruction: u32| {
        let position = machine.code.positions[instruction as usize];
        (
            position.function,
            position
                .statement
                .expect("a call or an access is a statement"),
        )
    };
    let callees = scene
        .calls
        .iter()
        .skip(1)
        .chain([&fault.instruction])
        .map(|own| site(*own).0);
    let mut calls: Vec<_> = scene
        .calls
        .iter()
        .map(|own| site(*own))
        .zip(callees)
        .collect();
    // Of a recursion, each call is shown once.
    let mut seen = rustc_hash::FxHashSet::default();
    calls.retain(|call| seen.insert(*call));

    let (start_offset, end) = (
        i128::from(fault.offset),
        i128::from(fault.offset) + i128::from(fault.bytes),
    );
    let size = scene.snapshot.size.max.unwrap_or(0);
    let excess = if start_offset < 0 {
        -start_offset
    } else {
        end - i128::from(size)
    };
    let snapshot = finding::BufferSnapshot {
        direction: fault.direction,
        start: exactly(fault.offset),
        end: i64::try_from(end).map_or(
            finding::Bounds {
                min: Some(fault.offset),
                max: None,
            },
            exactly,
        ),
        ..scene.snapshot.clone()
    };
    let claim = Claim::Fault(finding::Fault {
        verdict: Verdict::Possible,
        kind: fault.kind,
        reason: None,
        excess: Some(excess).filter(|bytes| *bytes < crate::limits::FAR),
        bound_at: None,
        snapshot: &snapshot,
    });
    let mut finding = describe(
        program,
        Check {
            site: site(fault.instruction),
            operand: fault.operand,
        },
        claim,
        &calls,
    );
    finding.trace.extend(steps(machine, input, scene));
    finding.witness = Some(Witness {
        start: program.function(start.function).name.clone(),
        input: sample::to_sample(machine, start, input),
        convention: starts::convention(program, start),
        replay,
    });
    finding
}

/// The call that fails, and the last branches that share input with the access, or else the last on any input.
fn steps(machine: &Machine, input: &Input, scene: &Scene) -> Vec<TraceStep> {
    let (trace, events) = (&machine.trace, &machine.trace.events[..scene.events]);
    let step = |instruction: u32, message: String| {
        let place = place(
            machine.program,
            machine.code.positions[instruction as usize].location,
        )?;
        Some(TraceStep {
            message,
            place: Some(place),
            is_call: false,
        })
    };
    let failing = input.get(Source::Failure).map(number);
    let failure = events.iter().find(
        |own| matches!(own.what, Happening::Fallible(call, _) if Some(call.into()) == failing),
    );
    let failure = failure.and_then(|event| {
        let position = machine.code.positions[event.instruction as usize];
        let name = callee_name(machine.program, (position.function, position.statement?));
        let message = match event.what {
            Happening::Fallible(_, Mishap::Signal) => format!("a signal arrives during {name}"),
            _ => format!("{name} fails"),
        };
        step(event.instruction, message)
    });

    let is_branch = |index: &usize| matches!(events[*index].what, Happening::Branch(term) if trace.terms[term].taint.has(Taint::INPUT | Taint::CHOICE));
    let mut related: Vec<usize> = trace
        .component(&scene.roots(), scene.events)
        .events
        .into_iter()
        .filter(is_branch)
        .collect();
    if related.is_empty() {
        related = (0..events.len()).filter(is_branch).collect();
    }
    let mut told: Vec<usize> = Vec::new();
    for index in related.iter().rev() {
        let line =
            |index: &usize| machine.code.positions[events[*index].instruction as usize].location;
        if told.len() < MOST_BRANCHES && !told.iter().any(|own| line(own) == line(index)) {
            told.push(*index);
        }
    }
    let branches = told.iter().rev().filter_map(|index| {
        let event = &events[*index];
        let times = match related
            .iter()
            .filter(|own| events[**own].instruction == event.instruction)
            .count()
        {
            1 => String::new(),
            several => format!(", the last of {several} times"),
        };
        let what = match machine.code.instructions[event.instruction as usize] {
            Instruction::Switch(_) => {
                let term = machine.trace.terms[event.condition()?];
                format!(
                    "the input selects the case for {}",
                    signed(term.value, term.bits)
                )
            }
            _ => outcome(machine, event.instruction, event.condition()?),
        };
        step(event.instruction, format!("{what}{times}"))
    });
    failure.into_iter().chain(branches).collect()
}

/// The relation that held between the operands of a test.
fn outcome(machine: &Machine, instruction: u32, condition: TermId) -> String {
    let terms = &machine.trace.terms;
    let (predicate, left, right) = match terms[condition].node {
        Node::Compare(predicate, left, right) => (predicate, terms[left], terms[right]),
        Node::Binary(Operator::Xor, inner, _) => return outcome(machine, instruction, inner),
        _ => return "the input decides this branch".into(),
    };
    let is_unsigned = matches!(
        predicate,
        Predicate::Less { signed: false } | Predicate::LessOrEqual { signed: false }
    );
    let is_pointer = |term: &super::symbolic::Term| {
        term.bits == machine.word && machine.memory.resolve(term.value).0 != 0
    };
    if is_pointer(&left) || is_pointer(&right) {
        return "the input decides this branch".into();
    }
    let spell = |term: &super::symbolic::Term| match is_unsigned || term.bits <= 8 {
        true => i128::from(term.value),
        false => signed(term.value, term.bits).into(),
    };
    // The side that comes from the input stands first.
    let side = usize::from(left.taint == Taint::NONE);
    let (own, other) = (spell(&[left, right][side]), spell(&[right, left][side]));
    let relation = match (predicate, own.cmp(&other)) {
        (_, Ordering::Equal) => String::new(),
        (Predicate::Equal | Predicate::NotEqual, _) => format!(", not {other}"),
        (_, Ordering::Less) => format!(", below {other}"),
        (_, Ordering::Greater) => format!(", above {other}"),
    };
    match compared_expression(machine, instruction, side) {
        Some(name) => format!("`{name}` is {own}{relation}"),
        None => format!("the input makes this {own}{relation}"),
    }
}

fn compared_expression(machine: &Machine, instruction: u32, side: usize) -> Option<String> {
    let position = machine.code.positions[instruction as usize];
    let site = (position.function, position.statement?);
    let compare = &machine.program.function(site.0).statement(site.1).operation;
    let operand = (compare.operands().nth(side))
        .filter(|own| matches!(compare, Operation::Compare { .. }) && own.as_value().is_some())?;
    Expressions::at(machine.program, site).number(*operand)
}
