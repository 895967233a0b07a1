//! Takes a goal back past the point where its newest atom gets its value.

use super::hypotheses::Kind;
use super::search::Branch;
use super::{Context, Prover};
use crate::bounds::dependencies::Node;
use crate::bounds::flow::BlockKind;
use crate::bounds::syntax::Definition;
use crate::bounds::terms::{Atom, FAR, Facet, Function, Guard, Load, Rule, Time, Write};
use crate::domain::numbers::{Linear, Symbol, divide_up};
use crate::ir::{BlockId, FunctionId, Operand, Operation};
use crate::limits;

impl Prover<'_> {
    /// Nothing comes of keeping the newest atom unless something is known of where it comes from.
    pub(super) fn may_keep(&self, symbol: Symbol, branch: &Branch) -> bool {
        match self.terms.atoms.get(symbol).atom {
            Atom::Chosen(..) => false,
            Atom::Apply(Function::Minimum | Function::Maximum, ..) => false,
            Atom::Value(function, value, _) if branch.kept.is_empty() => {
                match self.terms.flow.syntax[function.index()].definition(value) {
                    Definition::Parameter(_) | Definition::Phi(..) => true,
                    Definition::Statement(id, Operation::Call { .. }) => {
                        self.only_callee((function, id)).is_some()
                    }
                    _ => false,
                }
            }
            _ => true,
        }
    }

    pub(super) fn lift(&mut self, goal: &Linear, context: &Context, branch: &Branch) -> bool {
        self.is_plausible(goal)
            && (self.lift_as_it_is(goal, context, branch)
                || self.lift_with_length(goal, context, branch))
    }

    /// In `if (length > 0) *data = 0`, what the code relies on is that `data` has `length` elements.
    fn lift_with_length(&mut self, goal: &Linear, context: &Context, branch: &Branch) -> bool {
        let atoms = &self.terms.atoms;
        if goal.constant >= 0 || !goal.symbols().all(|own| atoms.get(own).is_address) {
            return false;
        }
        let is_length = |own: &&Guard| match own.form.terms() {
            [(symbol, 1)] => {
                own.form.constant < 0
                    && matches!(atoms.get(*symbol).atom, Atom::Value(..) | Atom::Load(_))
                    && atoms.get(*symbol).high > limits::NARROW_RANGE
            }
            _ => false,
        };
        let lengths: Vec<&Guard> = context
            .guards
            .all()
            .take(limits::GUARDS_PER_ATOM)
            .filter(is_length)
            .collect();
        lengths
            .into_iter()
            .take(limits::COUNTERS_PER_LOOP)
            .any(|guard| {
                let factor = divide_up(-goal.constant, -guard.form.constant);
                branch.using(guard).is_some_and(|next| {
                    self.subtract(goal, guard, (1, factor), context, &next.afresh())
                })
            })
    }

    fn lift_as_it_is(&mut self, goal: &Linear, context: &Context, branch: &Branch) -> bool {
        if self.by_invariant(goal, context.function) {
            return true;
        }
        let (function, time) = (context.function, self.terms.atoms.time(goal));
        if time == 0 {
            return self.assume(Kind::Precondition(function), goal);
        }
        let body = self.terms.body(function);
        let block = body.cfg.block_at(time);
        if time == body.cfg.block(block).start {
            return self.through_phis(goal, block, context, branch);
        }
        let Some(statement) = body
            .cfg
            .statement_at(self.terms.subject.program.function(function), time)
        else {
            return false;
        };
        let zero = |load: &Load| match load.facet {
            Facet::Number(width) => Operand::Int {
                value: 0,
                bits: width.bits,
            },
            _ => Operand::Null,
        };
        match (
            body.writer_at(time).map(|own| &own.write),
            self.load_of_version(goal, time),
        ) {
            (
                Some(&Write::Store {
                    address,
                    value,
                    bytes,
                }),
                Some(load),
            ) => {
                let class = self.terms.scalar_class(load.region, load.facet);
                class.is_some_and(|own| self.terms.flow.layout.class(own).bytes == bytes)
                    && self.through_store(goal, &load, (Some(address), value), context, branch)
            }
            (
                Some(
                    Write::Range(BlockKind::Clear | BlockKind::Zeroed | BlockKind::Unset, _)
                    | Write::Creation(_),
                ),
                Some(load),
            ) => self.through_store(goal, &load, (None, zero(&load)), context, branch),
            _ => self.through_call(goal, (function, statement), context, branch),
        }
    }

    /// No program relies on where its buffers lie, or on one of gigabytes.
    fn is_plausible(&self, goal: &Linear) -> bool {
        let is_address = |own: &&(Symbol, i64)| self.terms.atoms.get(own.0).is_address;
        let shift: i64 = goal
            .terms()
            .iter()
            .filter(is_address)
            .map(|own| own.1)
            .sum();
        let is_huge = goal.constant < -limits::FAR
            && goal.terms().iter().all(|own| is_address(&own) || own.1 < 0);
        (shift == 0 || goal.constant > FAR / 2) && !is_huge
    }

    fn load_of_version(&self, form: &Linear, time: Time) -> Option<Load> {
        let newest = form
            .symbols()
            .map(|own| self.terms.atoms.get(own))
            .filter(|own| own.time == time);
        newest.into_iter().find_map(|own| match &own.atom {
            Atom::Load(load) if load.version.time == time => Some(load.clone()),
            atom => atom
                .parts()
                .find_map(|part| self.load_of_version(part, time)),
        })
    }

    /// The write hits the member that is loaded, or that of another object.
    fn through_store(
        &mut self,
        goal: &Linear,
        load: &Load,
        (address, value): (Option<Operand>, Operand),
        context: &Context,
        branch: &Branch,
    ) -> bool {
        let Some(class) = self.terms.scalar_class(load.region, load.facet) else {
            return false;
        };
        let is_member = self
            .terms
            .flow
            .layout
            .record_type(self.terms.flow.layout.class(class).owner)
            .is_some();
        if self.terms.flow.facts(class).is_overwritten || (address.is_none() && !is_member) {
            return false;
        }
        let by_rule = |prover: &mut Self, rule: &Rule| {
            let rest = prover.terms.rewrite(goal, rule);
            rest.is_some_and(|own| own != *goal && prover.search(&own, context, &branch.afresh()))
        };
        let by_equality = |prover: &mut Self| {
            let target = prover
                .terms
                .term(context.function, &address?, Facet::Address)?;
            let [(root, 1)] = *load.address.terms() else {
                return None;
            };
            let is_older = prover.terms.atoms.time(&target) < load.version.time;
            is_older.then(|| {
                by_rule(
                    prover,
                    &Rule::Atoms(&[(root, target.plus(-load.address.constant))]),
                )
            })
        };
        self.in_each([true, false], |prover, hits| match hits {
            true => {
                by_rule(prover, &Rule::Load(load, Some(value))) || by_equality(prover) == Some(true)
            }
            false => by_rule(prover, &Rule::Load(load, None)),
        })
    }

    fn through_phis(
        &mut self,
        goal: &Linear,
        block: BlockId,
        context: &Context,
        branch: &Branch,
    ) -> bool {
        let (function, body) = (context.function, self.terms.body(context.function));
        let kind = Kind::Join {
            function,
            block,
            excluded: context.guards.excluded(block),
        };
        if self.assume(kind, goal) {
            return true;
        }
        // In `while (n--) *p++ = 0`, what stays the same is the room less the count.
        let head = body.cfg.block(block);
        let is_counter = |own: &&Guard| {
            head.is_loop_head
                && self.terms.atoms.time(&own.form) == head.start
                && own.form.symbols().any(|own| goal.coefficient(own) == 0)
        };
        let counters: Vec<&Guard> = context
            .guards
            .all()
            .take(limits::GUARDS_PER_ATOM * 2)
            .filter(is_counter)
            .collect();
        let size = Some(-goal.constant).filter(|own| (2..=limits::NARROW_RANGE).contains(own));
        let step = self
            .step(goal, function, block)
            .filter(|_| !counters.is_empty());
        counters
            .into_iter()
            .take(limits::COUNTERS_PER_LOOP)
            .any(|guard| {
                let Some(mut next) = branch.using(guard) else {
                    return false;
                };
                next.kept.clear();
                let factors = match (step, self.step(&guard.form, function, block)) {
                    (Some(own @ ..=-1), Some(theirs @ ..=-1)) => vec![(-theirs, -own)],
                    (Some(own @ ..=-1), Some(theirs @ 0..))
                        if guard.is_inequation && theirs > 0 =>
                    {
                        vec![(theirs, own)]
                    }
                    (Some(0..), _) | (Some(_), Some(_)) => Vec::new(),
                    _ => size.into_iter().chain([1]).map(|own| (1, own)).collect(),
                };
                factors
                    .into_iter()
                    .any(|own| self.subtract(goal, guard, own, context, &next))
            })
    }

    /// What one iteration of a loop adds to a form, if that is a constant and nothing wraps.
    fn step(&mut self, form: &Linear, function: FunctionId, block: BlockId) -> Option<i128> {
        let (body, mark) = (self.terms.body(function), self.terms.used.len());
        let from = *body
            .cfg
            .block(block)
            .predecessors
            .last()
            .filter(|_| body.cfg.block(block).is_loop_head)?;
        let next = self.terms.rewrite(
            form,
            &Rule::Edge {
                function,
                block,
                from,
            },
        );
        self.terms.used.truncate(mark);
        let [now, next] = [form, &next?].map(|own| self.terms.atoms.unwrapped(own, 1));
        next.combined(1, &now, -1)?.as_constant()
    }

    pub(super) fn holds_on_edges(
        &mut self,
        form: &Linear,
        function: FunctionId,
        block: BlockId,
        excluded: u64,
    ) -> bool {
        let body = self.terms.body(function);
        let edges = body.cfg.block(block).predecessors.iter().enumerate();
        let edges = edges.filter(|(index, _)| *index >= 64 || excluded >> index & 1 == 0);
        self.in_each(edges, |prover, (_, &from)| {
            let mut guards = prover.terms.guards_on(function, from, block);
            if body.cfg.dominates(block, from) {
                guards = guards.with(vec![Guard::new(form.clone(), Node::NONE)]);
            }
            let goal = prover.terms.rewrite(
                form,
                &Rule::Edge {
                    function,
                    block,
                    from,
                },
            );
            goal.is_some_and(|own| prover.prove(&own, &Context { function, guards }))
        })
    }
}
