//! What the definition of an atom says of it.

use super::search::Branch;
use super::{Context, Prover};
use crate::bounds::dependencies::Node;
use crate::bounds::library::ModelPath;
use crate::bounds::syntax::Definition;
use crate::bounds::terms::{Atom, Condition, Facet, Function, Guard, ModelCall, Rule};
use crate::domain::numbers::{Linear, Symbol};
use crate::ir::{FunctionId, Operand, Operation, ValueId};
use crate::limits;
use crate::models::Expression;

fn fact(form: Linear, sides: &[&Linear]) -> Guard {
    Guard {
        sides: sides.iter().map(|own| (*own).clone()).collect(),
        ..Guard::new(form, Node::NONE)
    }
}

impl Prover<'_> {
    pub(super) fn by_definition(
        &mut self,
        goal: &Linear,
        symbol: Symbol,
        context: &Context,
        branch: &Branch,
    ) -> bool {
        let (own, is_rising) = (Linear::from(symbol), goal.coefficient(symbol) > 0);
        let facts = match self.terms.atoms.get(symbol).atom.clone() {
            Atom::Value(function, value, _) => {
                return self.by_cases(goal, function, value, context, branch);
            }
            Atom::Wrap(raw, width) => match is_rising {
                true => vec![fact(&own - &raw, &[&(-&raw).plus(width.range().1)])],
                false => vec![fact(&raw - &own, &[&raw.plus(-width.range().0)])],
            },
            Atom::Limit {
                facet,
                own: inner,
                declared,
            } => {
                let beyond = |limit: &Linear| {
                    if facet == Facet::End {
                        &own - limit
                    } else {
                        limit - &own
                    }
                };
                let declared = declared.map(|(limit, node)| Guard::new(beyond(&limit), node));
                declared
                    .into_iter()
                    .chain([fact(beyond(&inner), &[])])
                    .collect()
            }
            Atom::Apply(function @ (Function::Minimum | Function::Maximum), left, right) => {
                let is = |prover: &mut Self, part: &Linear| {
                    let rest = goal.substituted(|own| (own == symbol).then(|| part.clone()));
                    rest.is_some_and(|own| prover.search(&own, context, branch))
                };
                return match is_rising == (function == Function::Minimum) {
                    true => self.in_each([&right, &left], is),
                    false => is(self, &left) || is(self, &right),
                };
            }
            Atom::Apply(Function::Product, left, right) => {
                self.product_facts(&own, [&left, &right], context)
            }
            Atom::Apply(Function::Power, exponent, _) if !is_rising => {
                let room = self
                    .terms
                    .atoms
                    .range(&goal.filtered(|own, _| own != symbol))
                    .0
                    / -goal.coefficient(symbol);
                let most = room
                    .checked_ilog2()
                    .map(|own| ((-&exponent).plus(own), 1_i128 << own));
                Vec::from_iter(most.map(|(side, power)| fact((-&own).plus(power), &[&side])))
            }
            Atom::Apply(function, left, right) => operator_facts(function, &own, &left, &right),
            _ => Vec::new(),
        };
        facts
            .iter()
            .any(|own| self.eliminate(goal, symbol, own, context, branch))
    }

    /// Bounds an atom by a simple fact that is proved apart.
    pub(super) fn by_lemma(
        &mut self,
        goal: &Linear,
        symbol: Symbol,
        context: &Context,
        branch: &Branch,
    ) -> bool {
        let (info, own) = (self.terms.atoms.get(symbol), Linear::from(symbol));
        let is_signed = info.low < 0 && !info.is_address && !matches!(info.atom, Atom::Chosen(..));
        if is_signed && goal.coefficient(symbol) > 0 && goal.terms().len() > 1 {
            return self.eliminate(goal, symbol, &fact(own.clone(), &[&own]), context, branch);
        }
        self.by_result(goal, symbol, context, branch)
    }

    fn product_facts(
        &mut self,
        own: &Linear,
        factors: [&Linear; 2],
        context: &Context,
    ) -> Vec<Guard> {
        let mut facts = vec![fact(own.clone(), &factors)];
        for [one, other] in [factors, [factors[1], factors[0]]] {
            let (low, high) = self.terms.atoms.range(one);
            let mut bounds = vec![fact(one.plus(-1), &[&one.plus(-1)])];
            if high - low <= limits::NARROW_RANGE {
                bounds.extend([fact(one.plus(-low), &[]), fact((-one).plus(high), &[])]);
            }
            let guards = one.symbols().flat_map(|own| context.guards.about(own));
            bounds.extend(
                guards
                    .filter(|own| !own.is_inequation)
                    .take(limits::GUARDS_PER_ATOM / 2)
                    .cloned(),
            );
            for mut bound in bounds {
                if let Some(form) =
                    self.terms
                        .atoms
                        .apply(Function::Product, bound.form.clone(), other.clone())
                {
                    bound.sides.push(other.clone());
                    facts.push(Guard { form, ..bound });
                }
            }
        }
        facts
    }

    /// Takes each operand of a select, or each path of a model, in turn.
    fn by_cases(
        &mut self,
        goal: &Linear,
        function: FunctionId,
        value: ValueId,
        context: &Context,
        branch: &Branch,
    ) -> bool {
        let Definition::Statement(id, operation) =
            self.terms.flow.syntax[function.index()].definition(value)
        else {
            return false;
        };
        match operation {
            Operation::Select {
                condition,
                if_true,
                if_false,
                ..
            } => self.in_each(
                [(true, if_true), (false, if_false)],
                |prover, (holds, operand)| {
                    let condition = Condition::truth(*condition, holds);
                    let Some(guards) = prover.terms.assuming(function, &context.guards, condition)
                    else {
                        return true;
                    };
                    let rest = prover.terms.rewrite(goal, &Rule::Operand(value, *operand));
                    rest.is_some_and(|own| {
                        prover.search(&own, &Context { function, guards }, &branch.afresh())
                    })
                },
            ),
            Operation::Call {
                callee: Operand::Function(callee),
                arguments,
                results,
            } if results.len() == 1 && self.terms.flow.allocation((function, id)).is_none() => {
                let Some(library) = self.terms.flow.library.get(*callee) else {
                    return false;
                };
                library.paths.as_ref().is_some_and(|paths| {
                    self.in_each(
                        paths.iter().filter(|own| own.returns),
                        |prover, path: &ModelPath| {
                            let call = ModelCall {
                                site: (function, id),
                                model: library.model,
                                path,
                                arguments,
                            };
                            prover.after_path(goal, call, value, context, branch) == Some(true)
                        },
                    )
                })
            }
            _ => false,
        }
    }

    fn after_path(
        &mut self,
        goal: &Linear,
        call: ModelCall,
        value: ValueId,
        context: &Context,
        branch: &Branch,
    ) -> Option<bool> {
        let (function, result) = (call.site.0, call.path.result.as_ref()?);
        let Some(facts) = self.terms.model_guards(call, call.path.steps.len()) else {
            return Some(true);
        };
        let facets = match self.terms.facet_of(function, value)? {
            Facet::Address => vec![Facet::Address, Facet::Start, Facet::End],
            number => vec![number],
        };
        let mut pairs = Vec::new();
        for facet in facets {
            let form = match facet {
                Facet::Number(width) => {
                    let exact = self.terms.model_number(call, result)?;
                    self.terms.atoms.wrap(&exact, width)
                }
                _ => self.terms.model_pointer(call, result, facet)?,
            };
            pairs.push((
                self.terms
                    .value_atom(function, value, facet)
                    .symbols()
                    .next()?,
                form,
            ));
        }
        // The caller may have ruled out this result.
        let (symbol, form) = &pairs[0];
        for guard in context
            .guards
            .about(*symbol)
            .filter(|own| own.sides.is_empty())
        {
            let known = guard
                .form
                .substituted(|own| (own == *symbol).then(|| form.clone()))?;
            let is_refuted = match guard.is_inequation {
                true => known.as_constant() == Some(0),
                false => self.terms.atoms.range(&known).1 < 0,
            };
            if is_refuted {
                self.terms.used.push(guard.rests_on);
                return Some(true);
            }
        }
        let is_null = *result == Expression::Null;
        let mut facts = facts;
        for guard in context
            .guards
            .about(*symbol)
            .filter(|own| !own.is_inequation && !is_null)
        {
            let form = guard
                .form
                .substituted(|own| (own == *symbol).then(|| form.clone()))?;
            facts.push(Guard {
                form,
                ..guard.clone()
            });
        }
        let rest = self.terms.rewrite(goal, &Rule::Atoms(&pairs))?;
        let guards = context.guards.with(facts);
        Some(self.search(&rest, &Context { function, guards }, &branch.afresh()))
    }
}

fn operator_facts(function: Function, own: &Linear, left: &Linear, right: &Linear) -> Vec<Guard> {
    let at_most_left = fact(left - own, &[left]);
    match (function, right.as_constant()) {
        (Function::Floor | Function::Quotient, Some(divisor @ 1..)) => {
            let Some(rest) = left.combined(1, own, -divisor) else {
                return Vec::new();
            };
            let sides = [left];
            let sides = &sides[..usize::from(function == Function::Quotient)];
            vec![fact((-&rest).plus(divisor - 1), &[]), fact(rest, sides)]
        }
        (Function::Floor | Function::Quotient, _) => {
            vec![at_most_left, fact(own.clone(), &[left, right])]
        }
        (Function::Remainder, _) => {
            vec![
                fact((right - own).plus(-1), &[right]),
                fact(own.clone(), &[left]),
                at_most_left,
            ]
        }
        (Function::And(bits), Some(mask @ ..0)) => {
            let fits = (-left).plus((1_i128 << bits) - 1);
            vec![at_most_left, fact((own - left).plus(!mask), &[&fits])]
        }
        (Function::And(_), _) => vec![fact(right - own, &[right]), at_most_left],
        (Function::Or { is_exclusive }, _) => {
            let mut facts = vec![fact(&(left + right) - own, &[])];
            facts.extend(
                [left, right]
                    .map(|part| fact(own - part, &[]))
                    .into_iter()
                    .filter(|_| !is_exclusive),
            );
            facts
        }
        _ => Vec::new(),
    }
}
