//! What the branches on the way to a point say.

use std::rc::Rc;

use super::{Atom, Facet, Terms, Width};
use crate::bounds::dependencies::Node;
use crate::bounds::syntax::Definition;
use crate::domain::numbers::{Linear, Symbol};
use crate::ir::{
    BlockId, FunctionId, Operand, Operation, Operator, Phi, Predicate, Terminator, Type,
};
use crate::limits;

/// `form >= 0` or `form != 0`, provided that each of `sides` is not negative.
#[derive(Clone)]
pub struct Guard {
    pub form: Linear,
    pub is_inequation: bool,
    pub sides: Vec<Linear>,
    pub rests_on: Node,
}

/// A list that shares its tail with those of the dominators.
#[derive(Clone, Default)]
pub struct Guards(Option<Rc<Link>>);

struct Link {
    facts: Facts,
    /// A bit for each symbol of its guards, and of all later ones.
    symbols: u128,
    all_symbols: u128,
    rest: Guards,
}

#[derive(Default)]
struct Facts {
    guards: Vec<Guard>,
    /// Blocks, each with a bit for the predecessors that it was not entered from.
    exclusions: Vec<(BlockId, u64)>,
}

/// A relation between an operand and another that a branch has found to hold.
#[derive(Clone, Copy)]
pub struct Condition {
    pub predicate: Predicate,
    pub left: Operand,
    pub right: Operand,
}

fn bit(symbol: Symbol) -> u128 {
    1 << (symbol.0 % 128)
}

impl Guard {
    pub fn new(form: Linear, rests_on: Node) -> Self {
        Self {
            form,
            is_inequation: false,
            sides: Vec::new(),
            rests_on,
        }
    }
}

impl Guards {
    pub fn with(&self, guards: Vec<Guard>) -> Self {
        self.with_facts(Facts {
            guards,
            exclusions: Vec::new(),
        })
    }

    /// The nearest first.
    pub fn about(&self, symbol: Symbol) -> impl Iterator<Item = &Guard> {
        let links = self
            .links()
            .take_while(move |own| own.all_symbols & bit(symbol) != 0);
        let guards = links
            .filter(move |own| own.symbols & bit(symbol) != 0)
            .flat_map(|own| &own.facts.guards);
        guards.filter(move |own| own.form.coefficient(symbol) != 0)
    }

    pub fn all(&self) -> impl Iterator<Item = &Guard> {
        self.links().flat_map(|own| &own.facts.guards)
    }

    /// Whether a pointer was found to be null. `address` may be that of one of its members.
    pub fn says_null(&self, address: &Linear) -> bool {
        let [(root, 1)] = *address.terms() else {
            return false;
        };
        let at_most_zero = -&Linear::from(root);
        self.about(root)
            .any(|own| !own.is_inequation && own.form == at_most_zero)
    }

    pub fn excluded(&self, block: BlockId) -> u64 {
        let all = self.links().flat_map(|own| &own.facts.exclusions);
        all.filter(|own| own.0 == block)
            .fold(0, |all, own| all | own.1)
    }

    fn links(&self) -> impl Iterator<Item = &Link> {
        std::iter::successors(self.0.as_deref(), |own| own.rest.0.as_deref())
    }

    fn with_facts(&self, facts: Facts) -> Self {
        if facts.guards.is_empty() && facts.exclusions.is_empty() {
            return self.clone();
        }
        let symbols = facts
            .guards
            .iter()
            .flat_map(|own| own.form.symbols())
            .fold(0, |all, own| all | bit(own));
        Self(Some(Rc::new(Link {
            facts,
            symbols,
            all_symbols: symbols | self.0.as_ref().map_or(0, |own| own.all_symbols),
            rest: self.clone(),
        })))
    }
}

impl Condition {
    fn negated(self) -> Self {
        let (predicate, left, right) = match self.predicate {
            Predicate::Equal => (Predicate::NotEqual, self.left, self.right),
            Predicate::NotEqual => (Predicate::Equal, self.left, self.right),
            Predicate::Less { signed } => {
                (Predicate::LessOrEqual { signed }, self.right, self.left)
            }
            Predicate::LessOrEqual { signed } => {
                (Predicate::Less { signed }, self.right, self.left)
            }
        };
        Self {
            predicate,
            left,
            right,
        }
    }

    fn replacing(self, old: Operand, new: Operand) -> Self {
        let [left, right] = [self.left, self.right].map(|own| if own == old { new } else { own });
        Self {
            left,
            right,
            ..self
        }
    }

    fn is_false(self) -> bool {
        let number = |operand: Operand, signed: bool| match operand {
            Operand::Int { value, bits } => Some(Width { bits, signed }.wrap(value.into())),
            Operand::Null => Some(0),
            _ => None,
        };
        let both = |signed| number(self.left, signed).zip(number(self.right, signed));
        match self.predicate {
            Predicate::Equal => both(true).is_some_and(|own| own.0 != own.1),
            Predicate::NotEqual => both(true).is_some_and(|own| own.0 == own.1),
            Predicate::Less { signed } => both(signed).is_some_and(|own| own.0 >= own.1),
            Predicate::LessOrEqual { signed } => both(signed).is_some_and(|own| own.0 > own.1),
        }
    }

    pub fn truth(operand: Operand, holds: bool) -> Self {
        Self {
            predicate: if holds {
                Predicate::NotEqual
            } else {
                Predicate::Equal
            },
            left: operand,
            right: Operand::Int { value: 0, bits: 1 },
        }
    }
}

impl Terms<'_> {
    pub fn guards_in(&mut self, function: FunctionId, block: BlockId) -> Guards {
        let body = self.body(function);
        let (mut chain, mut next) = (Vec::new(), Some(block));
        let mut guards = loop {
            let Some(own) = next else {
                break Guards::default().with(
                    self.entry_guards
                        .get(&function)
                        .cloned()
                        .unwrap_or_default(),
                );
            };
            if let Some(known) = self.guards.get(&(function, own)) {
                break known.clone();
            }
            chain.push(own);
            next = body.cfg.block(own).dominator;
        };
        for own in chain.into_iter().rev() {
            let mut facts = Facts::default();
            if let Some(entry) = body.cfg.only_entry(own) {
                self.add_edge(function, entry, own, 0, &mut facts);
            }
            guards = guards.with_facts(facts);
            self.guards.insert((function, own), guards.clone());
        }
        guards
    }

    pub fn guards_on(&mut self, function: FunctionId, from: BlockId, to: BlockId) -> Guards {
        let mut facts = Facts::default();
        self.add_edge(function, from, to, 0, &mut facts);
        self.guards_in(function, from).with_facts(facts)
    }

    /// `None` if the condition cannot hold.
    pub fn assuming(
        &mut self,
        function: FunctionId,
        guards: &Guards,
        condition: Condition,
    ) -> Option<Guards> {
        let mut facts = Facts::default();
        self.add_condition(function, condition, 0, &mut facts);
        (!condition.is_false()).then(|| guards.with_facts(facts))
    }

    /// `form >= 0`, as it stands and with its wrapped numbers opened.
    pub fn variants(&mut self, form: Linear, rests_on: Node, found: &mut Vec<Guard>) {
        if self.atoms.range(&form).0 >= 0 {
            return;
        }
        let mut opened = Guard::new(form.clone(), rests_on);
        while let Some((symbol, raw, width)) = self.first_wrap(&opened.form) {
            // The wrapped number is on the guard's side of the exact one unless that has left the range.
            let (factor, (low, high)) = (opened.form.coefficient(symbol), width.range());
            let side = if factor > 0 {
                raw.plus(-low)
            } else {
                (-&raw).plus(high)
            };
            opened
                .sides
                .extend(Some(side).filter(|own| self.atoms.range(own).0 < 0));
            match opened
                .form
                .substituted(|own| (own == symbol).then(|| raw.clone()))
            {
                Some(next) => opened.form = next,
                None => break,
            }
        }
        let is_opened = opened.form != form;
        found.extend(Some(opened).filter(|_| is_opened));
        // A number that is in the range of both signs is the same in both.
        for (symbol, factor) in form.terms() {
            if let Atom::Wrap(raw, width) = &self.atoms.get(*symbol).atom {
                let others = self.atoms.range(&form.filtered(|own, _| own != *symbol)).1;
                let (own, half) = (self.atoms.range(raw), 1 << (width.bits - 1));
                if !width.signed && *factor < 0 && own.0 > others - 2 * half {
                    found.push(Guard::new(raw.clone(), rests_on));
                } else if width.signed && *factor > 0 && others <= 0 && own.1 < 2 * half {
                    found.push(Guard::new((-raw).plus(half - 1), rests_on));
                }
            }
        }
        found.push(Guard::new(form, rests_on));
    }

    fn first_wrap(&self, form: &Linear) -> Option<(Symbol, Linear, Width)> {
        form.symbols()
            .find_map(|own| match &self.atoms.get(own).atom {
                Atom::Wrap(raw, width) => Some((own, raw.clone(), *width)),
                _ => None,
            })
    }

    fn add_edge(
        &mut self,
        function: FunctionId,
        from: BlockId,
        to: BlockId,
        depth: u32,
        facts: &mut Facts,
    ) {
        let source = self.subject.program.function(function);
        let mut add = |condition| self.add_condition(function, condition, depth, facts);
        match &source.block(from).terminator {
            Terminator::Branch {
                condition,
                if_true,
                if_false,
            } if if_true != if_false => add(Condition::truth(*condition, *if_true == to)),
            Terminator::Switch {
                value: left @ Operand::Value(value),
                cases,
                default,
            } if *default != to => {
                let values = cases.iter().filter(|own| own.1 == to).map(|own| own.0);
                let (Type::Int(bits), Some(low), Some(high)) =
                    (source.value(*value).ty, values.clone().min(), values.max())
                else {
                    return;
                };
                let [low, high] = [low, high].map(|value| Operand::Int { value, bits });
                let at_most = Predicate::LessOrEqual { signed: true };
                let mut compare = |predicate, left, right| {
                    add(Condition {
                        predicate,
                        left,
                        right,
                    })
                };
                if low == high {
                    return compare(Predicate::Equal, *left, low);
                }
                compare(at_most, low, *left);
                compare(at_most, *left, high);
            }
            _ => {}
        }
    }

    fn add_condition(
        &mut self,
        function: FunctionId,
        condition: Condition,
        depth: u32,
        facts: &mut Facts,
    ) {
        let syntax = &self.flow.syntax[function.index()];
        let Condition {
            predicate,
            left,
            right,
        } = condition;
        let holds = match (predicate, right) {
            _ if depth >= limits::SYNTAX_DEPTH => return,
            (Predicate::NotEqual, Operand::Int { value: 0, .. }) => Some(true),
            (Predicate::Equal, Operand::Int { value: 0, .. }) => Some(false),
            _ => None,
        };
        let is_flag = matches!(right, Operand::Int { bits: 1, .. });
        let inner = match (holds, syntax.operation(&left)) {
            (
                Some(holds),
                Some(&Operation::Compare {
                    predicate,
                    left,
                    right,
                    ..
                }),
            ) => {
                let inner = Condition {
                    predicate,
                    left,
                    right,
                };
                vec![if holds { inner } else { inner.negated() }]
            }
            (Some(holds), Some(Operation::Resize { source, .. }))
                if self.is_extension(function, &left, source) =>
            {
                let bits = self.raw(function, source).map_or(1, |own| own.1);
                vec![Condition {
                    right: Operand::Int { value: 0, bits },
                    ..Condition::truth(*source, holds)
                }]
            }
            (
                Some(holds),
                Some(Operation::Binary {
                    operator,
                    left,
                    right,
                    ..
                }),
            ) if is_flag => match (operator, holds, right) {
                (Operator::And, true, _) | (Operator::Or, false, _) => {
                    vec![
                        Condition::truth(*left, holds),
                        Condition::truth(*right, holds),
                    ]
                }
                (Operator::Xor, _, Operand::Int { value: -1, .. }) => {
                    vec![Condition::truth(*left, !holds)]
                }
                _ => Vec::new(),
            },
            _ => Vec::new(),
        };
        inner
            .iter()
            .for_each(|own| self.add_condition(function, *own, depth + 1, facts));
        for operand in [left, right] {
            if let Some(Definition::Phi(block, phi)) =
                operand.as_value().map(|own| syntax.definition(own))
            {
                self.add_exclusions(function, block, phi, condition, depth, facts);
            }
        }
        if inner.is_empty() {
            let mark = self.used.len();
            self.add_comparison(function, condition, mark, facts);
            self.used.truncate(mark);
        }
    }

    fn is_extension(&mut self, function: FunctionId, result: &Operand, source: &Operand) -> bool {
        let bits = |own: &Operand| match self.facet_of(function, own.as_value()?)? {
            Facet::Number(width) => Some(width.bits),
            _ => None,
        };
        bits(source).is_some() && bits(result) > bits(source)
    }

    /// A test of a phi rules out the edges whose constants fail it. If one edge is left, its guards hold too.
    fn add_exclusions(
        &mut self,
        function: FunctionId,
        block: BlockId,
        phi: &Phi,
        condition: Condition,
        depth: u32,
        facts: &mut Facts,
    ) {
        let body = self.body(function);
        let own = body.cfg.block(block);
        if own.is_loop_head || own.predecessors.len() > 64 {
            return;
        }
        let (mut excluded, mut left) = (0, Vec::new());
        for (index, from) in own.predecessors.iter().enumerate() {
            let incoming = phi
                .incoming
                .iter()
                .find(|edge| edge.0 == *from)
                .map(|edge| edge.1);
            let on_edge = incoming.map(|own| condition.replacing(Operand::Value(phi.result), own));
            match on_edge.is_some_and(Condition::is_false) {
                true => excluded |= 1 << index,
                false => left.push((*from, on_edge)),
            }
        }
        facts
            .exclusions
            .extend(Some((block, excluded)).filter(|_| excluded != 0));
        let [(from, Some(on_edge))] = left[..] else {
            return;
        };
        let is_constant = |own: &Operand| own.as_value().is_none_or(|own| own == phi.result);
        if [condition.left, condition.right].iter().all(is_constant) {
            self.add_condition(function, on_edge, depth + 1, facts);
        }
        self.add_edge(function, from, block, depth + 1, facts);
        let chain = std::iter::successors(Some(from), |own| body.cfg.block(*own).dominator);
        for to in chain
            .take_while(|to| Some(*to) != own.dominator)
            .take(limits::THREADED_BLOCKS)
        {
            if let Some(from) = body.cfg.only_entry(to) {
                self.add_edge(function, from, to, depth + 1, facts);
            }
        }
    }

    fn add_comparison(
        &mut self,
        function: FunctionId,
        condition: Condition,
        mark: usize,
        facts: &mut Facts,
    ) -> Option<()> {
        let Condition {
            predicate,
            left,
            right,
        } = condition;
        let addresses = self.term(function, &left, Facet::Address).zip(self.term(
            function,
            &right,
            Facet::Address,
        ));
        let is_pointer = addresses.is_some();
        let (one, other) = match (addresses, predicate) {
            (Some(both), _) => both,
            (None, Predicate::Less { signed } | Predicate::LessOrEqual { signed }) => (
                self.view(function, &left, signed)?,
                self.view(function, &right, signed)?,
            ),
            (None, _) => {
                let (raw, _) = self.raw(function, &left)?;
                let (low, high) = self.atoms.range(&raw);
                // Either sign would do. That of the operands wraps least.
                let signed = low < 0 && -2 * low >= high;
                (
                    self.view(function, &left, signed)?,
                    self.view(function, &right, signed)?,
                )
            }
        };
        let difference = other.combined(1, &one, -1)?;
        let (low, high) = self.atoms.range(&difference);
        let mut forms = match predicate {
            Predicate::Less { .. } => vec![difference.plus(-1)],
            Predicate::LessOrEqual { .. } => vec![difference.clone()],
            Predicate::Equal => vec![-&difference, difference.clone()],
            Predicate::NotEqual if low == 0 && !is_pointer => vec![difference.plus(-1)],
            Predicate::NotEqual if high == 0 && !is_pointer => vec![(-&difference).plus(-1)],
            Predicate::NotEqual => Vec::new(),
        };
        let is_inequation = forms.is_empty();
        if is_inequation && right == Operand::Null {
            forms.extend(
                self.allocated_size(function, &one)
                    .map(|own| (-&own).plus(limits::LARGEST_BLOCK)),
            );
        }
        let node = self.take_used(mark);
        if is_inequation {
            let bits = self.raw(function, &left).map(|own| own.1);
            let form = bits.map_or(difference.clone(), |bits| {
                self.atoms.unwrapped(&difference, bits)
            });
            facts.guards.push(Guard {
                is_inequation,
                ..Guard::new(form, node)
            });
        }
        forms
            .into_iter()
            .for_each(|own| self.variants(own, node, &mut facts.guards));
        Some(())
    }

    /// The size of the block that starts at an address.
    fn allocated_size(&mut self, function: FunctionId, address: &Linear) -> Option<Linear> {
        let &Atom::Value(_, value, _) =
            self.atoms.only(address).filter(|_| address.constant == 0)?
        else {
            return None;
        };
        let Definition::Statement(id, Operation::Call { arguments, .. }) =
            self.flow.syntax[function.index()].definition(value)
        else {
            return None;
        };
        let allocator = self.flow.allocation((function, id))?.0.clone();
        self.used.push(self.flow.value_node(function, value));
        self.requested(function, &allocator, arguments)
    }
}
