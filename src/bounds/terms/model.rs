//! The expressions and conditions of one path through a model, at one call.

use super::atoms::UNBOUNDED;
use super::{Atom, Facet, Function, Guard, Terms};
use crate::bounds::dependencies::Node;
use crate::bounds::library::{ModelPath, PathStep};
use crate::domain::numbers::Linear;
use crate::ir::{Operand, Site};
use crate::limits;
use crate::models::{Arithmetic, Expression, Model, ParameterKind, Primitive, Relation, Width};
use crate::prepass::points_to::bounds_of;

#[derive(Clone, Copy)]
pub struct ModelCall<'c> {
    pub site: Site,
    pub model: &'c Model,
    pub path: &'c ModelPath,
    pub arguments: &'c [Operand],
}

impl Terms<'_> {
    pub fn model_number(&mut self, call: ModelCall, expression: &Expression) -> Option<Linear> {
        match expression {
            Expression::Integer(number) => Some((*number).into()),
            Expression::Null => None,
            Expression::Quantity(quantity) => match bounds_of(self.subject.program, quantity) {
                (low, high) if low == high => Some(low.into()),
                _ => None,
            },
            Expression::Variable(variable) => match call.model.parameters.get(*variable) {
                Some(kind @ (ParameterKind::Signed | ParameterKind::Unsigned)) => self.view(
                    call.site.0,
                    call.arguments.get(*variable)?,
                    *kind == ParameterKind::Signed,
                ),
                Some(_) => None,
                None => {
                    let time = self.body(call.site.0).cfg.time(call.site.1)?;
                    let atom = Atom::Chosen(call.site, *variable, Facet::Start);
                    Some(
                        self.atoms
                            .intern(atom, (-UNBOUNDED, UNBOUNDED), time + 1, false),
                    )
                }
            },
            Expression::Binary(operator, left, right) => {
                let (left, right) = (
                    self.model_number(call, left)?,
                    self.model_number(call, right)?,
                );
                match operator {
                    Arithmetic::Add => left.combined(1, &right, 1),
                    Arithmetic::Subtract => left.combined(1, &right, -1),
                    Arithmetic::Multiply => self.atoms.apply(Function::Product, left, right),
                    Arithmetic::Minimum => self.atoms.apply(Function::Minimum, left, right),
                    Arithmetic::Mask => self.atoms.apply(Function::And(64), left, right),
                }
            }
        }
    }

    pub fn model_pointer(
        &mut self,
        call: ModelCall,
        expression: &Expression,
        facet: Facet,
    ) -> Option<Linear> {
        match expression {
            Expression::Null => Some(facet.of_null()),
            Expression::Variable(variable) if *variable < call.model.parameters.len() => {
                self.term(call.site.0, call.arguments.get(*variable)?, facet)
            }
            Expression::Variable(variable) => {
                let bytes = call.path.primitives().find_map(|own| match own {
                    Primitive::Allocate { result, bytes, .. }
                    | Primitive::Reallocate { result, bytes, .. } => {
                        (result == variable).then(|| bytes.clone())
                    }

                    _ => None,
                })?;
                let time = self.body(call.site.0).cfg.time(call.site.1)?;
                let address = self.unknown(
                    Atom::Chosen(call.site, *variable, Facet::Address),
                    Facet::Address,
                    time + 1,
                );
                match facet {
                    Facet::End => address.combined(1, &self.model_number(call, &bytes)?, 1),
                    _ => Some(address),
                }
            }
            Expression::Binary(
                operator @ (Arithmetic::Add | Arithmetic::Subtract),
                base,
                added,
            ) => {
                let base = self.model_pointer(call, base, facet)?;
                let sign = if *operator == Arithmetic::Add { 1 } else { -1 };
                match facet {
                    Facet::Address => base.combined(1, &self.model_number(call, added)?, sign),
                    _ => Some(base),
                }
            }
            _ => None,
        }
    }

    pub fn character_bytes(&self, width: Width) -> i128 {
        match width {
            Width::Narrow => 1,
            Width::Wide => self.subject.program.target.wchar_bytes.into(),
        }
    }

    /// What holds after the first `steps` of the path. `None` if it cannot be taken.
    pub fn model_guards(&mut self, call: ModelCall, steps: usize) -> Option<Vec<Guard>> {
        let (mut guards, mut allows_null) = (Vec::new(), false);
        for step in &call.path.steps[..steps] {
            allows_null |= matches!(step, PathStep::Primitive(Primitive::AllowNull));
            for form in self.step_facts(call, step, allows_null).unwrap_or_default() {
                if self.atoms.range(&form).1 < 0 {
                    return None;
                }
                self.variants(form, Node::NONE, &mut guards);
            }
        }
        Some(guards)
    }

    fn step_facts(
        &mut self,
        call: ModelCall,
        step: &PathStep,
        allows_null: bool,
    ) -> Option<Vec<Linear>> {
        let mut number = |own: &Expression| self.model_number(call, own);
        match step {
            PathStep::Require(left, relation, right) => {
                let difference = number(right)?.combined(1, &number(left)?, -1)?;
                Some(match relation {
                    Relation::Equal => vec![-&difference, difference],
                    Relation::Less => vec![difference.plus(-1)],
                    Relation::LessOrEqual => vec![difference],
                    Relation::NotEqual if difference.as_constant() == Some(0) => vec![(-1).into()],
                    Relation::NotEqual => Vec::new(),
                })
            }
            PathStep::Primitive(Primitive::Choose {
                result, low, high, ..
            }) => {
                let chosen = number(&Expression::Variable(*result))?;
                let bounds = [
                    number(low).map(|own| &chosen - &own),
                    number(high).map(|own| &own - &chosen),
                ];
                Some(bounds.into_iter().flatten().collect())
            }
            PathStep::Primitive(
                Primitive::Print { result, .. } | Primitive::DateLength { result, .. },
            ) => Some(vec![number(&Expression::Variable(*result))?]),
            PathStep::Primitive(Primitive::Length {
                result,
                string,
                limit,
                width,
            }) => {
                let length = number(&Expression::Variable(*result))?;
                let mut facts = vec![length.clone(), (-&length).plus(limits::LARGEST_BLOCK)];
                facts.extend(limit.as_ref().and_then(number).map(|own| &own - &length));
                // Had the string left its buffer, that would have been the first fault.
                let read = length
                    .plus(i128::from(limit.is_none()))
                    .times(self.character_bytes(*width))?;
                let [start, address, end] = [Facet::Start, Facet::Address, Facet::End]
                    .map(|own| self.model_pointer(call, string, own));
                if let (Some(start), Some(address), Some(end), false) =
                    (start, address, end, allows_null || limit.is_some())
                {
                    facts.extend([&(&end - &address) - &read, &address - &start]);
                }
                Some(facts)
            }
            PathStep::Primitive(_) => None,
        }
    }
}
