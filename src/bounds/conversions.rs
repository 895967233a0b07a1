//! Discharges what the types of pointers and the results of allocators are taken for, or makes obligations of it.

use rustc_hash::FxHashMap;

use super::allocators::{Allocator, Trust};
use super::dependencies::{Node, Obligation};
use super::flow::{At, Role};
use super::layout::{ClassId, OwnerId};
use super::proof::{Context, Prover};
use super::terms::{Facet, Terms, Time};
use super::wording::{Demand, pointer_text};
use crate::domain::numbers::Linear;
use crate::ir::{BlockId, FunctionId, Operand, Terminator};

/// The obligations so far on an address, each with its block.
type Earlier = FxHashMap<(FunctionId, Linear, OwnerId, bool), Vec<(BlockId, Node)>>;

pub fn discharge(prover: &mut Prover) {
    let mut open = Vec::new();
    for index in 0..prover.terms.flow.conversions.len() {
        let flow = &mut prover.terms.flow;
        let conversion = &flow.conversions[index];
        let (function, at) = (conversion.function, conversion.at);
        if conversion.has_match || conversion.mismatches.is_empty() {
            flow.dependencies.rest(conversion.output, conversion.input);
        }
        if conversion.needs_room || !conversion.mismatches.is_empty() {
            let body = prover.terms.body(function);
            let time = match at {
                At::Statement(statement) => body.cfg.time(statement),
                At::Terminator(block) => Some(body.cfg.block(block).end).filter(|own| *own > 0),
            };
            open.extend(time.map(|time| (function, time, index)));
        }
    }
    open.sort_unstable();
    let mut earlier = Earlier::default();
    for (_, time, index) in open {
        let node = convert(prover, index, time, &mut earlier);
        let flow = &mut prover.terms.flow;
        flow.dependencies.rest(flow.conversions[index].output, node);
    }
    let mut allocators = Vec::from_iter(prover.terms.flow.allocator_nodes.clone());
    allocators.sort_unstable();
    for (id, nodes) in allocators {
        check_allocator(prover, id, nodes);
    }
}

fn convert(prover: &mut Prover, index: usize, time: Time, earlier: &mut Earlier) -> Node {
    let conversion = &prover.terms.flow.conversions[index];
    let (function, at, operand, record) = (
        conversion.function,
        conversion.at,
        conversion.operand,
        conversion.record,
    );
    let (is_array, (before, after)) = (conversion.role == Role::Subscripted, conversion.extent);
    let mut others: Vec<OwnerId> = conversion.mismatches.iter().map(|own| own.owner).collect();
    others.sort_unstable();
    others.dedup();

    let flow = &prover.terms.flow;
    let is_raw = !others.is_empty() && flow.is_view(record);
    let body = prover.terms.body(function);
    let block = body.cfg.block_at(time);
    let mut address = None;
    let mut node = prover.attempt(|prover| {
        address = operand.and_then(|own| prover.terms.term(function, &own, Facet::Address));
        true
    });
    let key = address.map(|own| (function, own, record, is_array));
    let implying = key
        .iter()
        .flat_map(|own| [own.clone(), (own.0, own.1.clone(), record, false)]);
    let mut known = implying.filter_map(|own| earlier.get(&own)).flatten();
    let known = known
        .find(|own| body.cfg.dominates(own.0, block))
        .map(|own| own.1);
    if let (Some(operand), None, true) = (operand, known, others.is_empty()) {
        let context = Context {
            function,
            guards: prover.terms.guards_in(function, block),
        };
        let pointer = |terms: &mut Terms, facet| terms.term(function, &operand, facet);
        let proof = prover.attempt(|prover| {
            prover.is_inside(pointer, (before, &i128::from(after).into()), &context)
        });
        if let Some(proof) = proof {
            return proof;
        }
    }

    let program = prover.terms.subject.program;
    let source = program.function(function);
    let location = match at {
        At::Statement(statement) => source.statement(statement).location,
        At::Terminator(block) => source.block(block).location,
    };
    let flow = &mut prover.terms.flow;
    let obligation = known.unwrap_or_else(|| {
        node = None;
        flow.dependencies.obligation(Obligation {
            function,
            location: location.or(source.location),
            demand: Demand::Whole {
                pointer: operand.and_then(|own| pointer_text(program, function, at, own)),
                record,
                is_array,
                is_raw,
            },
        })
    });
    if let (Some(key), None) = (key, known) {
        earlier.entry(key).or_default().push((block, obligation));
    }
    // As long as nothing is written as this type, only the reads through this pointer can go wrong.
    let is_mismatch = !others.is_empty();
    let is_written = |own: &ClassId| {
        (*own != ClassId::BYTES || record == OwnerId::BYTES)
            && !prover.terms.effects.writers[own.index()].is_empty()
    };
    if !others.is_empty() && flow.layout.all_classes(record).iter().any(is_written) {
        others
            .into_iter()
            .chain([record])
            .for_each(|own| flow.confuse(own, obligation));
    } else if is_mismatch {
        for class in flow
            .layout
            .all_classes(record)
            .into_iter()
            .filter(|own| *own != ClassId::BYTES)
        {
            flow.dependencies
                .rest(flow.facts(class).integrity, obligation);
        }
    }
    flow.dependencies
        .all_of(&[obligation, node.unwrap_or(Node::NONE)])
}

fn check_allocator(prover: &mut Prover, id: FunctionId, (size, novelty): (Node, Node)) {
    let Some(allocator) = prover.terms.flow.allocators.of_function(id).cloned() else {
        return;
    };
    let function = prover.terms.subject.program.function(id);
    let (node, location, proof) = match allocator.trust {
        Trust::Declared => return,
        Trust::Pool => (novelty, function.location, None),
        Trust::Wrapper => (
            size,
            function.location,
            prover.attempt(|prover| returns_enough(prover, id, &allocator)),
        ),
    };
    let dependencies = &mut prover.terms.flow.dependencies;
    let on = proof.unwrap_or_else(|| {
        dependencies.obligation(Obligation {
            function: id,
            location,
            demand: Demand::Allocator(allocator.size.clone()),
        })
    });
    dependencies.rest(node, on);
    // A wrapper's blocks are as new as those that it passes on.
    let syntax = &prover.terms.flow.syntax[id.index()];
    for block in syntax
        .returned()
        .flat_map(|own| syntax.sources(own))
        .filter(|_| allocator.trust == Trust::Wrapper)
    {
        let flow = &mut prover.terms.flow;
        let Some(site) = syntax.statement_of(&block).map(|own| (id, own)) else {
            continue;
        };
        for callee in flow
            .calls
            .get(&site)
            .map_or(Vec::new(), |own| own.callees.clone())
        {
            let inner = flow
                .allocator_nodes
                .get(&callee)
                .map_or(Node::NONE, |own| own.1);
            flow.dependencies.rest(novelty, inner);
        }
    }
}

fn returns_enough(prover: &mut Prover, id: FunctionId, allocator: &Allocator) -> bool {
    let (function, body) = (
        prover.terms.subject.program.function(id),
        prover.terms.body(id),
    );
    let parameters: Vec<Operand> = function
        .parameters
        .iter()
        .map(|own| Operand::Value(own.value))
        .collect();
    let Some(bytes) = prover.terms.requested(id, allocator, &parameters) else {
        return false;
    };
    body.cfg
        .order
        .iter()
        .all(|block| match &function.block(*block).terminator {
            Terminator::Return(values) if body.cfg.block(*block).completes => {
                let context = Context {
                    function: id,
                    guards: prover.terms.guards_in(id, *block),
                };
                prover.is_inside(
                    |terms, facet| terms.term(id, values.first()?, facet),
                    (0, &bytes),
                    &context,
                )
            }
            _ => true,
        })
}
