//! Carries a form from one point to another: back over an edge, into a caller, or onto one object.

use super::{Atom, Facet, Load, Terms, Time, Version};
use crate::bounds::syntax::Definition;
use crate::domain::numbers::{Linear, Symbol};
use crate::ir::{BlockId, FunctionId, GlobalId, Operand, Operation, Site, ValueId};

pub enum Rule<'r> {
    /// From the start of `block` to the end of `from`.
    Edge {
        function: FunctionId,
        block: BlockId,
        from: BlockId,
    },
    /// One value is known to be this operand.
    Operand(ValueId, Operand),
    /// The facets of one load are those of this operand, or else what was there before its version.
    Load(&'r Load, Option<Operand>),
    /// From a callee's contract to a call.
    Call(Site, Time),
    /// From a postcondition to a return.
    Return(FunctionId, Time, Option<Operand>),
    /// From an invariant to the record at this address, just before this time.
    Object(FunctionId, Time, &'r Linear),
    /// From an invariant to how a record in a variable starts. Without one, to how the variables do.
    Initial(Option<(GlobalId, u64)>),
    /// From an invariant to a record of zeros.
    Zero,
    Atoms(&'r [(Symbol, Linear)]),
}

impl Terms<'_> {
    pub fn rewrite(&mut self, form: &Linear, rule: &Rule) -> Option<Linear> {
        let mut result = Linear::from(form.constant);
        for (symbol, factor) in form.terms() {
            result = result.combined(1, &self.rewrite_atom(*symbol, rule)?, (*factor).into())?;
        }
        Some(result)
    }

    fn rewrite_atom(&mut self, symbol: Symbol, rule: &Rule) -> Option<Linear> {
        let time = self.atoms.get(symbol).time;
        match *rule {
            Rule::Edge {
                function, block, ..
            } if time < self.body(function).cfg.block(block).start => {
                return Some(symbol.into());
            }
            Rule::Atoms(pairs) => {
                if let Some(pair) = pairs.iter().find(|own| own.0 == symbol) {
                    return Some(pair.1.clone());
                }
            }
            _ => {}
        }
        match (self.atoms.get(symbol).atom.clone(), rule) {
            (Atom::Value(function, value, facet), _) => {
                self.rewrite_value(symbol, function, value, facet, rule)
            }
            (Atom::Result(facet), Rule::Return(function, _, operand)) => {
                self.term(*function, &(*operand)?, facet)
            }
            (Atom::Result(facet), Rule::Call(site, _)) => {
                let statement = self.subject.program.function(site.0).statement(site.1);
                let &[result] = statement.operation.results() else {
                    return None;
                };
                match (facet, self.facet_of(site.0, result)?) {
                    (Facet::Number(_), _) => self.term(site.0, &Operand::Value(result), facet),
                    (_, Facet::Address) => Some(self.value_atom(site.0, result, facet)),
                    _ => None,
                }
            }
            (Atom::This, Rule::Object(_, _, address)) => Some((*address).clone()),
            (Atom::Load(load), _) => self.rewrite_load(symbol, &load, rule),
            (Atom::Wrap(raw, width), _) => {
                let raw = self.rewrite(&raw, rule)?;
                Some(self.atoms.wrap(&raw, width))
            }
            (Atom::Apply(function, left, right), _) => {
                let (left, right) = (self.rewrite(&left, rule)?, self.rewrite(&right, rule)?);
                self.atoms.apply(function, left, right)
            }
            // A limit is only known to lie beyond its parts, so that of other parts would be another number.
            (Atom::Limit { .. }, Rule::Operand(..) | Rule::Atoms(_) | Rule::Load(..)) => {
                Some(symbol.into())
            }
            (Atom::Limit { .. }, _) => None,
            _ => Some(symbol.into()),
        }
    }

    fn rewrite_value(
        &mut self,
        symbol: Symbol,
        function: FunctionId,
        value: ValueId,
        facet: Facet,
        rule: &Rule,
    ) -> Option<Linear> {
        match (self.flow.syntax[function.index()].definition(value), rule) {
            (Definition::Phi(own, phi), Rule::Edge { block, from, .. }) if own == *block => self
                .term(
                    function,
                    &phi.incoming.iter().find(|edge| edge.0 == *from)?.1,
                    facet,
                ),
            (Definition::Parameter(index), Rule::Call(site, _)) => {
                match &self
                    .subject
                    .program
                    .function(site.0)
                    .statement(site.1)
                    .operation
                {
                    Operation::Call { arguments, .. } => {
                        self.term(site.0, arguments.get(index)?, facet)
                    }
                    _ => None,
                }
            }
            (_, Rule::Call(..)) => None,
            (_, Rule::Operand(own, operand)) if *own == value => {
                self.term(function, operand, facet)
            }
            _ => Some(symbol.into()),
        }
    }

    fn rewrite_load(&mut self, symbol: Symbol, load: &Load, rule: &Rule) -> Option<Linear> {
        let Load {
            region,
            facet,
            version,
            ..
        } = *load;
        let (function, before) = match *rule {
            Rule::Zero => return Some(facet.of_null()),
            Rule::Initial(record) => {
                let (global, offset) = match (self.atoms.only(&load.address)?, record) {
                    (Atom::This, Some(record)) => record,
                    (Atom::Global(global), _) => (*global, 0),
                    _ => return None,
                };
                return self.initial(
                    global,
                    offset + u64::try_from(load.address.constant).ok()?,
                    facet,
                );
            }
            Rule::Load(own, stored)
                if (own.region, &own.address, own.version) == (region, &load.address, version) =>
            {
                match stored {
                    Some(stored) => return self.term(version.function, &stored, facet),
                    None => (version.function, version.time),
                }
            }
            Rule::Edge {
                function,
                block,
                from,
            } if version.time == self.body(function).cfg.block(block).start => {
                (function, self.body(function).cfg.block(from).end)
            }
            Rule::Call(site, time) => (site.0, time + u32::from(version == Version::EXIT)),
            Rule::Return(function, time, _) if version == Version::EXIT => (function, time),
            Rule::Object(function, time, _) => (function, time),
            _ => {
                let address = self.rewrite(&load.address, rule)?;
                return match address == load.address {
                    true => Some(symbol.into()),
                    false => self.load_before(
                        version.function,
                        version.time + 1,
                        region,
                        &address,
                        facet,
                    ),
                };
            }
        };
        let address = self.rewrite(&load.address, rule)?;
        self.load_before(function, before, region, &address, facet)
    }
}
