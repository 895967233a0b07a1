//! From one traced execution to new inputs: the other sides of its branches, and faults at its accesses.

use rustc_hash::FxHashMap;

use super::Search;
use super::campaign::Campaign;
use super::corpus::News;

use crate::ir::{Operator, Predicate};
use crate::witness::executor::code::{Code, Instruction};
use crate::witness::executor::{Manner, Way};
use crate::witness::input::{Input, Source};
use crate::witness::limits::{QUANTUM, QUERY_WORK, RED_ZONE};

use crate::witness::symbolic::{
    Happening, Node, Reach, Slicer, TermId, Terms, Trace, invert, solve,
};

/// A traced execution, while its variants are made.
pub struct Traced {
    pub trace: Trace,
    pub input: Input,
    pub cost: u64,
    slicer: Option<Slicer>,
}

impl Traced {
    pub fn new(trace: Trace, input: Input, cost: u64) -> Self {
        Self {
            trace,
            input,
            cost,
            slicer: None,
        }
    }

    /// An input with which the path up to an event stays, and the goal holds. Adds to the `work`.
    pub fn solve(&mut self, goal: TermId, event: usize, work: &mut u64) -> Option<Input> {
        let slicer = self.slicer.get_or_insert_with(|| Slicer::new(&self.trace));
        let mut free = slicer.variables_of(&self.trace.terms, &[goal]);
        let mut assignment = None;
        // The other variables are set free only if those of the goal do not suffice.
        for is_transitive in [false, true] {
            let own = free.len();
            let events = slicer.slice(&mut free, event, is_transitive);
            if assignment.is_none() && !free.is_empty() && (!is_transitive || free.len() > own) {
                let kept: Vec<TermId> = events
                    .iter()
                    .filter_map(|index| self.trace.events[*index].condition())
                    .collect();
                let answer = solve(&self.trace.terms, goal, &kept, &free);
                (*work, assignment) = (*work + answer.work, answer.assignment);
            }
        }
        *work += std::mem::take(&mut slicer.work);
        Some(self.trace.assigned(&self.input, &assignment?))
    }

    pub fn guess(&self, term: TermId, wanted: u64, prefers_right: bool) -> Option<Input> {
        let assignment = invert(&self.trace.terms, term, wanted, prefers_right)?;
        Some(self.trace.assigned(&self.input, &assignment))
    }

    /// Quick guesses at an input with which an access lies just outside, after it or else before it.
    pub fn guess_faults(&mut self, reach: Reach, is_before: bool) -> Vec<Input> {
        let terms = &mut self.trace.terms;
        let (bytes, size) = (terms[reach.bytes].value, terms[reach.size].value);
        let end = terms.binary(Operator::Add, reach.offset, reach.bytes);
        let goals = match is_before {
            true => vec![(
                reach.offset,
                if terms[reach.bytes].depth == 0 {
                    bytes.wrapping_neg()
                } else {
                    u64::MAX
                },
            )],
            false => vec![
                (
                    reach.bytes,
                    (size + 1).wrapping_sub(terms[reach.offset].value),
                ),
                (
                    reach.offset,
                    if bytes <= 8 {
                        size
                    } else {
                        (size + 1).wrapping_sub(bytes)
                    },
                ),
                (reach.size, terms[end].value.wrapping_sub(1)),
            ],
        };
        goals
            .into_iter()
            .filter_map(|(term, wanted)| self.guess(term, wanted, false))
            .collect()
    }
}

/// The condition that an access leaves its buffer. With `side`, that it lands in the red zone before or after.
pub fn fault_condition(terms: &mut Terms, reach: Reach, is_before: Option<bool>) -> TermId {
    let (less, bits) = (Predicate::Less { signed: false }, terms[reach.offset].bits);
    let (zero, near) = (terms.constant(0, bits), terms.constant(RED_ZONE, bits));
    let room = terms.binary(Operator::Subtract, reach.size, reach.offset);
    let (is_past, is_too_long) = (
        terms.compare(less, reach.size, reach.offset),
        terms.compare(less, room, reach.bytes),
    );
    let mut condition = terms.binary(Operator::Or, is_past, is_too_long);
    if let Some(is_before) = is_before {
        let (distance, limit) = match is_before {
            true => (
                terms.with_constant(Operator::Add, reach.offset, RED_ZONE),
                near,
            ),
            false => (
                reach.offset,
                terms.with_constant(Operator::Add, reach.size, RED_ZONE),
            ),
        };
        let is_near = terms.compare(less, distance, limit);
        condition = terms.binary(Operator::And, condition, is_near);
    }
    let has_bytes = terms.compare(Predicate::NotEqual, reach.bytes, zero);
    terms.binary(Operator::And, condition, has_bytes)
}

/// Whether to try something again that has been tried so often: at first, and then ever more rarely.
pub fn is_due(attempts: u32) -> bool {
    attempts < 2 || (attempts.is_power_of_two() && attempts.trailing_zeros().is_multiple_of(2))
}

impl Search<'_> {
    pub(super) fn explore(&mut self, campaign: &mut Campaign, index: usize) {
        let entry = &campaign.corpus.entries[index];
        let is_outdone = entry.new_edges.is_empty() && !campaign.corpus.is_favoured(index);
        let is_costly = index > 0
            && entry.cost > QUANTUM / 2 + campaign.allowance() / 8 + campaign.spent / 1000;
        if (is_outdone && campaign.untraced.len() > 16)
            || (is_costly && entry.cost > 2 * campaign.corpus.entries[0].cost)
        {
            return;
        }
        let (mut input, cost, requests, new_edges) = (
            entry.input.clone(),
            entry.cost,
            entry.requests.clone(),
            entry.new_edges.clone(),
        );
        let left = campaign.deadline.saturating_sub(self.spent()) / 64;
        let manner = Manner {
            is_tracing: true,
            ..self.manner((8 * cost + 1000).min(left))
        };
        self.machine.run(&campaign.start, &mut input, manner);
        campaign.corpus.discard(&mut self.machine);
        let mut traced = Traced::new(std::mem::take(&mut self.machine.trace), input, cost);
        self.work += 10 * traced.trace.events.len() as u64;

        let leaps = campaign.corpus.entries[index].leaps.clone();
        let share = campaign.spent / if leaps.is_empty() { 24 } else { 6 };
        if !(new_edges.is_empty() && leaps.is_empty())
            && campaign.pump_work <= campaign.allowance() / 4 + share
        {
            let before = self.spent();
            self.pump(campaign, &traced, &new_edges, &leaps);
            if !leaps.is_empty() {
                self.cross(campaign, index);
            }
            campaign.pump_work += self.spent() - before;
        }

        let until =
            (self.spent() + QUANTUM + campaign.allowance() + 16 * cost).min(campaign.deadline);
        for request in &requests {
            if self.spent() < until && self.open > 0 {
                self.supply(campaign, &traced, request, !new_edges.is_empty());
            }
        }

        // Of the events of one instruction, the first and the last are tried. Accesses come first.
        let mut ends: FxHashMap<_, (usize, usize)> = FxHashMap::default();
        for (index, event) in traced.trace.events.iter().enumerate() {
            let which = match &event.what {
                Happening::Access(reach) => traced.trace.terms[reach.size].high,
                Happening::Suggestion(splice) => crate::witness::input::key(&splice.bytes),
                _ => 0,
            };
            let name = (
                event.instruction,
                std::mem::discriminant(&event.what),
                which,
            );
            ends.entry(name).or_insert((index, index)).1 = index;
        }
        let mut chosen: Vec<usize> = ends
            .values()
            .flat_map(|(first, last)| [*first, *last])
            .collect();
        chosen.sort_by_key(|index| {
            (
                !matches!(traced.trace.events[*index].what, Happening::Access(_)),
                *index,
            )
        });
        chosen.dedup();
        // One long trace must not starve the rest.
        let share = self.spent() + QUANTUM + campaign.allowance() + campaign.spent / 8 + 32 * cost;
        let until = share.min(campaign.deadline);
        for event in chosen {
            if self.spent() < until && self.open > 0 {
                self.vary(campaign, &mut traced, event);
            }
        }
        self.aim_at_tables(campaign, &traced, until.max(self.spent() + 16 * cost));
    }

    fn vary(&mut self, campaign: &mut Campaign, traced: &mut Traced, event: usize) {
        let at = traced.trace.events[event].instruction;
        match traced.trace.events[event].what.clone() {
            Happening::Access(reach) => self.break_out(campaign, traced, event, reach),
            Happening::Branch(term) => {
                let own = traced.trace.terms[term];
                if let Node::Compare(_, left, right) = own.node {
                    let constants = [left, right]
                        .map(|id| traced.trace.terms[id])
                        .into_iter()
                        .filter(|side| side.depth == 0);
                    constants.for_each(|side| campaign.mutator.learn_number(side.value));
                }
                match self.machine.code.instructions[at as usize] {
                    Instruction::Switch(index) => {
                        let switch = &self.machine.code.switches[index as usize];
                        let mut others = (0..).map(|step: u64| own.low.wrapping_add(step));
                        let other = others.find(|value| {
                            switch
                                .cases
                                .binary_search_by_key(value, |case| case.0)
                                .is_err()
                        });
                        for (value, target) in switch
                            .cases
                            .iter()
                            .copied()
                            .chain(other.map(|value| (value, switch.default)))
                        {
                            campaign.mutator.learn_number(value);
                            self.take_edge(
                                campaign,
                                traced,
                                event,
                                (term, value),
                                Code::edge(target, false),
                            );
                        }
                    }
                    _ => self.take_edge(
                        campaign,
                        traced,
                        event,
                        (term, own.value ^ 1),
                        Code::edge(at, own.value == 0),
                    ),
                }
            }
            Happening::Condition(term) => {
                let own = traced.trace.terms[term];
                if own.bits == 1
                    && own.depth > 0
                    && is_due(campaign.attempt((at, "condition", own.value)))
                    && let Some(input) = traced.guess(term, own.value ^ 1, false)
                {
                    self.try_input(campaign, input, traced.cost);
                }
            }
            Happening::Suggestion(splice) => {
                campaign.mutator.learn_token(&splice.bytes);
                if is_due(campaign.attempt((at, &splice.bytes))) {
                    let mut input = traced.input.clone();
                    splice.apply(&mut input);
                    self.try_input(campaign, input, traced.cost);
                }
            }
            Happening::Fallible(call, _) => {
                if is_due(campaign.attempt((at, "failure"))) {
                    let mut input = traced.input.clone();
                    input.set_number(Source::Failure, call.into());
                    self.try_input(campaign, input, traced.cost);
                }
            }
        }
    }

    fn take_edge(
        &mut self,
        campaign: &mut Campaign,
        traced: &mut Traced,
        event: usize,
        (term, wanted): (TermId, u64),
        edge: u32,
    ) {
        let own = traced.trace.terms[term];
        if own.depth == 0 && !self.coverage.has(edge) && is_due(campaign.attempt((edge, "aim")) + 1)
        {
            self.aim_at_edge(campaign, traced, term, edge);
        }
        if own.depth == 0 || own.value == wanted || !(own.low..=own.high).contains(&wanted) {
            return;
        }
        // When there is little else to do, a known edge is tried too: in another setting it may lead further.
        let is_known = self.coverage.has(edge);
        if is_known && campaign.untraced.len() > 24 {
            return;
        }
        let attempts = campaign.attempt(edge);
        if !(is_due(attempts) || attempts < if is_known { 24 } else { 3 }) {
            return;
        }
        let mut earlier = None;
        for prefers_right in [false, true] {
            let guess = traced.guess(term, wanted, prefers_right);
            if let Some(input) = guess
                .clone()
                .filter(|_| guess != earlier && (is_known || !self.coverage.has(edge)))
            {
                self.try_input(campaign, input, traced.cost);
            }
            earlier = guess;
        }
        if !self.coverage.has(edge) && is_due(attempts) {
            let wanted = traced.trace.terms.constant(wanted, own.bits);
            let goal = traced.trace.terms.compare(Predicate::Equal, term, wanted);
            self.ask_solver(campaign, traced, goal, event);
        }
    }

    fn break_out(
        &mut self,
        campaign: &mut Campaign,
        traced: &mut Traced,
        event: usize,
        reach: Reach,
    ) {
        let at = traced.trace.events[event].instruction;
        let goal = fault_condition(&mut traced.trace.terms, reach, None);
        let is_alarm = (0..4).any(|operand| {
            self.targets
                .get(&(at, operand))
                .is_some_and(|own| own.is_alarm)
        });
        let own = traced.trace.terms[goal];
        // Made-up state decides no fault, though it may confirm an alarm.
        let is_worthwhile = own
            .taint
            .has(crate::witness::symbolic::Taint::INPUT | crate::witness::symbolic::Taint::CHOICE)
            || (is_alarm && campaign.start.way != Way::Inside);
        if own.value == 1 || !is_worthwhile || !self.machine.feedback.is_open(at) {
            return;
        }
        if own.depth == 0 {
            if own.high == 1 && is_due(campaign.attempt((at, "aim")) + 1) {
                self.aim_at_access(campaign, traced, event, reach);
            }
            return;
        }
        let attempts = campaign.attempt((at, "access"));
        if !(is_due(attempts) || (is_alarm && attempts < 32)) {
            return;
        }
        for input in [false, true]
            .map(|is_before| traced.guess_faults(reach, is_before))
            .concat()
        {
            if self.machine.feedback.is_open(at) {
                self.try_input(campaign, input, traced.cost);
            }
        }
        if self.machine.feedback.is_open(at) && (is_due(attempts) || is_alarm) {
            self.ask_solver(campaign, traced, goal, event);
        }
        if self.machine.feedback.is_open(at) && self.risky.contains(&at) {
            self.tighten(campaign, traced, event, reach);
        }
    }

    /// Where input decides the size of a buffer, a small one shows a fault that a large one puts off.
    fn tighten(
        &mut self,
        campaign: &mut Campaign,
        traced: &mut Traced,
        event: usize,
        reach: Reach,
    ) {
        const SMALL: u64 = 16;
        let (at, terms) = (
            traced.trace.events[event].instruction,
            &mut traced.trace.terms,
        );
        let size = terms[reach.size];
        if size.depth == 0
            || size.value <= 4 * SMALL
            || size.low > SMALL
            || self.machine.feedback.margin(2 * at + 1) <= SMALL as u32
        {
            return;
        }
        if is_due(campaign.attempt((at, "tighten"))) {
            let (less_one, limit) = (
                terms.with_constant(Operator::Add, reach.size, u64::MAX),
                terms.constant(SMALL, size.bits),
            );
            let goal = terms.compare(Predicate::Less { signed: false }, less_one, limit);
            let solution = traced.solve(goal, event, &mut self.work);
            solution.map(|input| self.try_input(campaign, input, traced.cost));
        }
    }

    fn ask_solver(
        &mut self,
        campaign: &mut Campaign,
        traced: &mut Traced,
        goal: TermId,
        event: usize,
    ) {
        let is_urgent = campaign.holds_alarm;
        let is_branch = !matches!(traced.trace.events[event].what, Happening::Access(_));
        let spent = campaign.solver_work[usize::from(is_branch)];
        let share = campaign.spent / if is_urgent { 3 } else { 24 };
        if (spent == 0 && campaign.serves_alarm)
            || spent + QUERY_WORK <= campaign.allowance() + share
        {
            let mut work = 0;
            let solution = traced.solve(goal, event, &mut work);
            self.work += work;
            let news = solution.map(|input| self.try_input(campaign, input, traced.cost));
            if news != Some(News::Edge) {
                campaign.solver_work[usize::from(is_branch)] += work;
            }
        }
    }
}
