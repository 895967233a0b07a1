//! Preconditions and postconditions: how a goal becomes one, and how one is checked.

use super::hypotheses::Kind;
use super::search::Branch;
use super::{Context, Prover};
use crate::bounds::dependencies::{Node, Obligation};
use crate::bounds::syntax::Definition;
use crate::bounds::terms::{Atom, Condition, Facet, Guard, Load, Rule, Time, Version};
use crate::bounds::wording::{Demand, Need, Slot};
use crate::domain::numbers::{Linear, Symbol};
use crate::ir::{FunctionId, Operand, Operation, Parameter, Predicate, Site, Terminator, Type};

/// The results of a function that a postcondition is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Outcome {
    Any,
    Zero,
    NonZero,
    NonNegative,
}

/// A call of one function of the program.
#[derive(Clone, Copy)]
struct Call {
    site: Site,
    time: Time,
    callee: FunctionId,
}

impl Prover<'_> {
    pub(super) fn only_callee(&self, site: Site) -> Option<FunctionId> {
        let (flow, program) = (&self.terms.flow, self.terms.subject.program);
        let facts = flow.calls.get(&site)?;
        let is_plain =
            !facts.runs_unknown_code && !facts.calls_back && !facts.has_foreign_allocator;
        match facts.callees[..] {
            [only]
                if is_plain
                    && program.function(only).is_defined()
                    && flow.library.get(only).is_none() =>
            {
                Some(only)
            }
            _ => None,
        }
    }

    /// The guards of a statement and its time, if anything leads to it.
    pub fn context_of(&mut self, (function, statement): Site) -> Option<(Context, Time)> {
        let body = self.terms.body(function);
        let time = body.cfg.time(statement)?;
        let guards = self.terms.guards_in(function, body.cfg.block_at(time));
        Some((Context { function, guards }, time))
    }

    pub(super) fn holds_at_calls(&mut self, form: &Linear, function: FunctionId) -> bool {
        if self.terms.flow.started_outside.contains(&function) {
            let Some(obligation) = self.entry_obligation(form, function) else {
                return false;
            };
            self.terms.used.push(obligation);
        }
        let callers = self.terms.effects.callers[function.index()].clone();
        self.in_each(callers, |prover, site| prover.holds_at_call(form, site))
    }

    pub(super) fn holds_at_call(&mut self, form: &Linear, site: Site) -> bool {
        let Some((context, time)) = self.context_of(site) else {
            return true;
        };
        let goal = self.terms.rewrite(form, &Rule::Call(site, time));
        !self.terms.flow.calls[&site].calls_back
            && goal.is_some_and(|own| self.prove(&own, &context))
    }

    /// An entry point may need of its caller only what C's conventions suggest: room for a length that it is given.
    fn entry_obligation(&mut self, form: &Linear, id: FunctionId) -> Option<Node> {
        let subject = self.terms.subject;
        let function = subject.program.function(id);
        if !subject.is_library || !subject.entries.contains(&id) {
            return None;
        }
        let need = self.need(form)?;
        let is_integer = |own: &Parameter| matches!(function.value(own.value).ty, Type::Int(_));
        let is_conventional = match need {
            Need::Bytes {
                count: None, bytes, ..
            } => bytes == 0 || !function.parameters.iter().any(is_integer),
            Need::Bytes {
                pointer: Slot::Parameter(pointer),
                count: Some(Slot::Parameter(count)),
                bytes,
            } => {
                let element = function.parameters[pointer]
                    .pointee_bytes(subject.program)
                    .unwrap_or(1);
                pointer.abs_diff(count) <= 2 && bytes == element
            }
            _ => true,
        };
        let is_of_parameters = need.slots().all(|own| matches!(own, Slot::Parameter(_)));
        (is_conventional && is_of_parameters).then(|| {
            let obligation = Obligation {
                function: id,
                location: function.location,
                demand: Demand::Caller(None, need),
            };
            self.terms.flow.dependencies.obligation(obligation)
        })
    }

    /// The form as a convention on a pointer, if it is one.
    pub(super) fn need(&self, form: &Linear) -> Option<Need> {
        let mut parts = Vec::new();
        for (symbol, factor) in form.terms() {
            let mut atom = &self.terms.atoms.get(*symbol).atom;
            if let Atom::Wrap(raw, _) = atom {
                atom = self.terms.atoms.only(raw).filter(|_| raw.constant == 0)?;
            }
            let (slot, facet) = match atom {
                Atom::Value(function, value, facet) => {
                    match self.terms.flow.syntax[function.index()].definition(*value) {
                        Definition::Parameter(index) => (Slot::Parameter(index), *facet),
                        _ => return None,
                    }
                }
                Atom::Load(load) => (
                    Slot::Member(self.terms.scalar_class(load.region, load.facet)?),
                    load.facet,
                ),
                _ => return None,
            };
            let order = match facet {
                Facet::End => 0,
                Facet::Address => 1 + u8::from(*factor < 0),
                Facet::Start => 3,
                Facet::Number(_) => 4,
            };
            parts.push((order, slot, *factor));
        }
        parts.sort_by_key(|own| own.0);
        let bytes = u64::try_from(-form.constant).ok()?;
        match (&parts[..], bytes) {
            (&[(0, pointer, 1), (2, same, -1)], _) if pointer == same => Some(Need::Bytes {
                pointer,
                count: None,
                bytes,
            }),
            (&[(0, pointer, 1), (2, same, -1), (4, count, factor @ ..0)], 0) if pointer == same => {
                Some(Need::Bytes {
                    pointer,
                    count: Some(count),
                    bytes: factor.unsigned_abs(),
                })
            }
            (&[(1, pointer, 1), (3, same, -1)], 0) if pointer == same => Some(Need::Bytes {
                pointer,
                count: None,
                bytes: 0,
            }),
            (&[(0, pointer, 1), (2, end, -1)], 0) => Some(Need::Reaches { pointer, end }),
            _ => None,
        }
    }

    pub(super) fn holds_at_returns(
        &mut self,
        form: &Linear,
        function: FunctionId,
        outcome: Outcome,
    ) -> bool {
        let (body, source) = (
            self.terms.body(function),
            self.terms.subject.program.function(function),
        );
        self.in_each(&body.cfg.order, |prover, block| {
            let (Terminator::Return(values), true) = (
                &source.block(*block).terminator,
                body.cfg.block(*block).completes,
            ) else {
                return true;
            };
            let result = values.first().copied().filter(|_| values.len() == 1);
            let mut guards = prover.terms.guards_in(function, *block);
            if let Some(condition) = result.and_then(|own| prover.condition(function, own, outcome))
            {
                match prover.terms.assuming(function, &guards, condition) {
                    Some(known) => guards = known,
                    None => return true,
                }
            }
            let goal = prover.terms.rewrite(
                form,
                &Rule::Return(function, body.cfg.block(*block).end, result),
            );
            goal.is_some_and(|own| prover.prove(&own, &Context { function, guards }))
        })
    }

    fn condition(
        &mut self,
        function: FunctionId,
        result: Operand,
        outcome: Outcome,
    ) -> Option<Condition> {
        let zero = match self.terms.raw(function, &result) {
            Some((_, bits)) => Operand::Int { value: 0, bits },
            None => Operand::Null,
        };
        let (predicate, left, right) = match outcome {
            Outcome::Any => return None,
            Outcome::Zero => (Predicate::Equal, result, zero),
            Outcome::NonZero => (Predicate::NotEqual, result, zero),
            Outcome::NonNegative => (Predicate::LessOrEqual { signed: true }, zero, result),
        };
        Some(Condition {
            predicate,
            left,
            right,
        })
    }

    fn call_at(&mut self, site: Site) -> Option<Call> {
        Some(Call {
            site,
            callee: self.only_callee(site)?,
            time: self.terms.body(site.0).cfg.time(site.1)?,
        })
    }

    /// What the guards say of a call's result.
    fn outcome(&mut self, call: Call, context: &Context) -> Option<Outcome> {
        let &[result] = self
            .terms
            .subject
            .program
            .function(call.site.0)
            .statement(call.site.1)
            .operation
            .results()
        else {
            return None;
        };
        let facet = self.terms.facet_of(call.site.0, result)?;
        let symbol = self
            .terms
            .value_atom(call.site.0, result, facet)
            .symbols()
            .next()?;
        let info = self.terms.atoms.get(symbol);
        let (is_signed, mut low, mut high, mut is_nonzero) =
            (info.low < 0, info.low, info.high, false);
        for guard in context
            .guards
            .about(symbol)
            .filter(|own| own.sides.is_empty())
        {
            match (guard.form.terms(), guard.is_inequation) {
                ([_], true) => is_nonzero |= guard.form.constant == 0,
                ([(_, 1)], false) => low = low.max(-guard.form.constant),
                ([(_, -1)], false) => high = high.min(guard.form.constant),
                _ => continue,
            }
            self.terms.used.push(guard.rests_on);
        }
        match (low, high) {
            (0, 0) => Some(Outcome::Zero),
            _ if is_nonzero || low > 0 || high < 0 => Some(Outcome::NonZero),
            (0, _) if is_signed => Some(Outcome::NonNegative),
            _ => None,
        }
    }

    /// Asks the callee for the goal itself, where the goal is about nothing but the call.
    pub(super) fn through_call(
        &mut self,
        goal: &Linear,
        site: Site,
        context: &Context,
        branch: &Branch,
    ) -> bool {
        let Some(call) = self.call_at(site) else {
            return false;
        };
        let parameters = self.parameters(call);
        let Some(form) = self.as_postcondition(goal, call, &parameters) else {
            return false;
        };
        let fact = self.postcondition(&form, call, context);
        fact.is_some_and(|own| self.subtract(goal, &own, (1, 1), context, &branch.afresh()))
    }

    /// Asks the callee whether its result is bounded by a parameter, or has room for one.
    pub(super) fn by_result(
        &mut self,
        goal: &Linear,
        symbol: Symbol,
        context: &Context,
        branch: &Branch,
    ) -> bool {
        let Atom::Value(function, value, facet) = self.terms.atoms.get(symbol).atom else {
            return false;
        };
        let Definition::Statement(id, _) =
            self.terms.flow.syntax[function.index()].definition(value)
        else {
            return false;
        };
        let Some(call) = self.call_at((function, id)) else {
            return false;
        };
        let mut result = |facet| self.terms.unknown(Atom::Result(facet), facet, 0);
        let (own, address) = (result(facet), result(Facet::Address));
        let callee = self.terms.subject.program.function(call.callee);
        callee.parameters.iter().any(|parameter| {
            let Some(number @ Facet::Number(_)) = self.terms.facet_of(call.callee, parameter.value)
            else {
                return false;
            };
            let count = self.terms.value_atom(call.callee, parameter.value, number);
            let form = match facet {
                Facet::Number(_) if goal.coefficient(symbol) < 0 => &count - &own,
                Facet::End => &(&own - &address) - &count,
                _ => return false,
            };
            let fact = self.postcondition(&form, call, context);
            fact.is_some_and(|own| self.eliminate(goal, symbol, &own, context, branch))
        })
    }

    fn postcondition(&mut self, form: &Linear, call: Call, context: &Context) -> Option<Guard> {
        let mut at_call = None;
        let node = self.attempt(|prover| {
            let outcome = prover.outcome(call, context).unwrap_or(Outcome::Any);
            at_call = prover
                .terms
                .rewrite(form, &Rule::Call(call.site, call.time));
            at_call.is_some()
                && prover.assume(Kind::Postcondition(call.callee, outcome), &form.reduced())
        })?;
        Some(Guard::new(at_call?, node))
    }

    /// The caller's atoms that are arguments, in terms of the callee's parameters. It is a guess, and need not be exact.
    fn parameters(&mut self, call: Call) -> Vec<(Symbol, Linear)> {
        let program = self.terms.subject.program;
        let Operation::Call { arguments, .. } = &program
            .function(call.site.0)
            .statement(call.site.1)
            .operation
        else {
            return Vec::new();
        };
        let (mark, mut pairs) = (self.terms.used.len(), Vec::new());
        for (parameter, argument) in program
            .function(call.callee)
            .parameters
            .iter()
            .zip(arguments)
        {
            let facets = match self.terms.facet_of(call.callee, parameter.value) {
                Some(Facet::Address) => vec![Facet::Address, Facet::Start, Facet::End],
                number => Vec::from_iter(number),
            };
            for facet in facets {
                let Some(mut given) = self.terms.term(call.site.0, argument, facet) else {
                    continue;
                };
                let formal = self.terms.value_atom(call.callee, parameter.value, facet);
                while let [(symbol, 1)] = *given.terms() {
                    pairs.push((symbol, formal.plus(-given.constant)));
                    match &self.terms.atoms.get(symbol).atom {
                        Atom::Limit { own: inner, .. } | Atom::Wrap(inner, _) => {
                            given = inner.plus(given.constant)
                        }
                        _ => break,
                    }
                }
            }
        }
        self.terms.used.truncate(mark);
        pairs
    }

    fn as_postcondition(
        &mut self,
        form: &Linear,
        call: Call,
        parameters: &[(Symbol, Linear)],
    ) -> Option<Linear> {
        let mut result = Linear::from(form.constant);
        for (symbol, factor) in form.terms() {
            let info = self.terms.atoms.get(*symbol);
            let formal = match (
                parameters.iter().find(|own| own.0 == *symbol),
                info.atom.clone(),
            ) {
                (Some(pair), _) => pair.1.clone(),
                (_, Atom::Value(_, _, facet)) if info.time == call.time + 1 => {
                    self.terms.unknown(Atom::Result(facet), facet, 0)
                }
                (_, Atom::Global(_)) => (*symbol).into(),
                (_, Atom::Load(load)) => {
                    let address = self.as_postcondition(&load.address, call, parameters)?;
                    let version = match load.version.time == call.time
                        || self.terms.atoms.time(&load.address) >= call.time
                    {
                        true => Version::EXIT,
                        false => Version {
                            function: call.callee,
                            time: 0,
                        },
                    };
                    self.terms.unknown(
                        Atom::Load(Load {
                            address,
                            version,
                            ..load
                        }),
                        load.facet,
                        0,
                    )
                }
                (_, Atom::Wrap(raw, width)) => {
                    let raw = self.as_postcondition(&raw, call, parameters)?;
                    self.terms.atoms.wrap(&raw, width)
                }
                _ => return None,
            };
            result = result.combined(1, &formal, (*factor).into())?;
        }
        Some(result)
    }
}
