//! Finds the least sets that meet the constraints, by sending each new target along each use of its node.

use smallvec::SmallVec;

use super::target::Step;
use super::{At, Conversion, Flow, Position, Role, Target};
use crate::bounds::dependencies::Node;
use crate::bounds::layout::{ClassId, OwnerId, Touched};
use crate::ir::{FunctionId, MemberId, Operand, Operation, Site};
use crate::limits;

#[derive(Clone, Default)]
pub struct NodeState {
    /// Sorted.
    pub targets: SmallVec<[Target; 1]>,
    unsent: SmallVec<[Target; 1]>,
    uses: Vec<Use>,
    /// How many of its targets are records.
    records: usize,
}

#[derive(Clone, Copy)]
pub enum Use {
    Copy(Node),

    /// The address goes where it is not followed.
    Lose,
    Step(Node, Step),
    Member(Node, MemberId),
    Confine(Node, Option<u64>),
    Convert(usize),
    Load {
        result: Node,
        bytes: u64,
        is_pointer: bool,
    },
    Store(Stored),
    Call(usize),
}

#[derive(Clone, Copy)]
pub struct Stored {
    pub site: Site,
    pub value: Node,
    pub operand: Option<Operand>,
    pub bytes: u64,
    /// Whether it is a pointer or zero. Anything else makes a pointer in its place unknown.
    pub is_pointer: bool,
}

impl Flow<'_> {
    pub(super) fn add(&mut self, node: Node, target: Target) {
        if node == Node::NONE {
            return;
        }
        let (is_record, lost) = (self.layout.record_type(target.owner).is_some(), self.lost);
        let is_pool = node == lost || self.outside.is_pool(node);
        let state = self.state(node);
        if let Err(index) = state.targets.binary_search(&target) {
            if is_record && state.records >= limits::RECORDS_PER_POINTER && !is_pool {
                self.add(lost, Target::anywhere(target.owner));
                return self.add(node, Target::LOST);
            }
            state.records += usize::from(is_record);
            state.targets.insert(index, target);
            state.unsent.push(target);
            if state.unsent.len() == 1 {
                self.pending.push_back(node);
            }
        }
    }

    pub(super) fn constant(&mut self, target: Target) -> Node {
        let dependencies = &mut self.dependencies;
        let node = *self
            .constants
            .entry(target)
            .or_insert_with(|| dependencies.node());
        self.add(node, target);
        node
    }

    pub(super) fn constrain(&mut self, node: Node, usage: Use) {
        if node == Node::NONE {
            return;
        }
        match usage {
            Use::Copy(result)
            | Use::Step(result, _)
            | Use::Member(result, _)
            | Use::Confine(result, _)
            | Use::Load { result, .. } => self.dependencies.rest(result, node),
            Use::Lose | Use::Convert(_) | Use::Store(_) | Use::Call(_) => {}
        }
        let state = self.state(node);
        state.uses.push(usage);
        for target in state.targets.clone() {
            self.send(target, usage);
        }
    }

    pub(super) fn copy(&mut self, from: Node, to: Node) {
        if from != to && self.edges.insert((from, to)) {
            self.constrain(from, Use::Copy(to));
        }
    }

    pub(super) fn stepped(&mut self, from: Node, step: Step) -> Node {
        let result = self.dependencies.node();
        self.constrain(from, Use::Step(result, step));
        result
    }

    /// The node of `input` as a pointer to `record`, or `input` itself if there is none.
    pub(super) fn converted(
        &mut self,
        input: Node,
        record: Option<OwnerId>,
        (function, at): (FunctionId, At),
        operand: Option<Operand>,
        role: Role,
    ) -> Node {
        let Some(record) = record.filter(|_| input != Node::NONE) else {
            return input;
        };
        let key = (input, function, at, record);
        if let Some(index) = self.conversion_indices.get(&key) {
            return self.conversions[*index].output;
        }
        let (index, output) = (self.conversions.len(), self.dependencies.node());
        self.conversion_indices.insert(key, index);
        self.conversions.push(Conversion {
            function,
            at,
            operand,
            record,
            input,
            output,
            role,
            needs_room: false,
            extent: (0, self.layout.owner(record).bytes),
            mismatches: Vec::new(),
            has_match: false,
        });
        self.constrain(input, Use::Convert(index));
        output
    }

    /// False if there was nothing to do.
    pub(super) fn propagate(&mut self) -> bool {
        let has_work = !self.pending.is_empty() || !self.unvisited.is_empty();
        loop {
            while let Some(function) = self.unvisited.pop() {
                self.add_function(function);
            }
            let Some(node) = self.pending.pop_front() else {
                return has_work;
            };
            let unsent = std::mem::take(&mut self.nodes[node.index()].unsent);
            for index in 0..self.nodes[node.index()].uses.len() {
                let usage = self.nodes[node.index()].uses[index];
                unsent.iter().for_each(|target| self.send(*target, usage));
            }
        }
    }

    /// Lets a class hold pointers that the program has not stored there as such.
    pub(super) fn scramble(&mut self, class: ClassId, with: Target) {
        let facts = *self.class(class);
        if facts.declared.is_none() && self.may_hold_pointer(class) {
            self.add(facts.contents, with);
            // What was there may have been changed only in part.
            if with == Target::LOST {
                self.lose(facts.contents);
            }
        }
    }

    pub(super) fn lose(&mut self, node: Node) {
        if self.edges.insert((node, self.lost)) {
            self.constrain(node, Use::Lose);
        }
    }

    pub fn may_hold_pointer(&self, class: ClassId) -> bool {
        let bytes = self.layout.class(class).bytes;
        bytes == 0 || bytes == u64::from(self.subject.program.target.pointer_bytes)
    }

    pub(super) fn touched(&self, target: Target, bytes: Option<u64>) -> Vec<Touched> {
        let mut found = Vec::new();
        target.touched(&self.layout, bytes, &mut found);
        found
    }

    fn state(&mut self, node: Node) -> &mut NodeState {
        if self.nodes.len() <= node.index() {
            self.nodes.resize_with(node.index() + 1, NodeState::default);
        }
        &mut self.nodes[node.index()]
    }

    fn send(&mut self, target: Target, usage: Use) {
        match usage {
            Use::Copy(result) => self.add(result, target),
            Use::Lose => self.add(self.lost, Target::anywhere(target.owner)),
            Use::Step(result, step) => self.add(result, target.stepped(&self.layout, step)),
            Use::Member(result, member) => {
                let target = target.member(&mut self.layout, self.subject.program.member(member));
                self.add(result, target);
            }
            Use::Confine(result, bytes) => {
                let target = target.confined(&mut self.layout, bytes);
                self.add(result, target);
            }
            Use::Convert(index) => self.convert(index, target),
            Use::Load {
                result,
                bytes,
                is_pointer,
            } => self.load(target, result, bytes, is_pointer),
            Use::Store(stored) => self.store(target, stored),
            Use::Call(index) => self.bind(index, target),
        }
    }

    fn convert(&mut self, index: usize, target: Target) {
        let conversion = &mut self.conversions[index];
        if conversion.record == OwnerId::BYTES {
            let is_behind = matches!(
                (target.position, target.offset),
                (Position::Advanced, 0) | (Position::Anywhere, _)
            ) && self.layout.record_type(target.owner).is_some();
            conversion.has_match = true;
            conversion
                .mismatches
                .extend(Some(target).filter(|_| is_behind));
            let output = conversion.output;
            return self.add(
                output,
                if is_behind {
                    Target::anywhere(OwnerId::BYTES)
                } else {
                    target
                },
            );
        }
        let (offset, is_member) = (
            target.offset.max(0) as u64,
            matches!(conversion.role, Role::Used | Role::Subscripted),
        );
        let is_match = target.position != Position::Anywhere
            && (self
                .layout
                .holds(target.owner, offset, conversion.record, is_member)
                || (is_member
                    && self
                        .layout
                        .looks_like(target.owner, offset, conversion.record)));
        conversion.has_match |= is_match;
        let result = match (target.position, conversion.role) {
            _ if !is_match => {
                conversion.mismatches.push(target);
                match conversion.role {
                    Role::Subscripted => Target::new(conversion.record, Position::Indexed),
                    _ => Target::whole(conversion.record),
                }
            }
            (Position::Whole, _)
            | (Position::Advanced, Role::Advanced)
            | (_, Role::Subscripted) => target,
            _ => {
                conversion.needs_room = true;
                // Only the record that is asked for is known to be whole, and none around it.
                let wanted = self.layout.owner(conversion.record).bytes;
                let mut nesting = self.layout.nesting(target.owner, target.offset as u64);
                match nesting.find(|own| own.1 == 0 && self.layout.owner(own.0).bytes == wanted) {
                    Some((owner, _)) => Target::whole(owner),
                    None => {
                        let whole = Target {
                            position: Position::Whole,
                            ..target
                        };
                        let (before, after) = conversion.extent;
                        conversion.extent = (
                            before.max(target.offset as u64),
                            after.max(whole.room(&self.layout)),
                        );
                        whole
                    }
                }
            }
        };
        let output = conversion.output;
        self.add(output, result);
    }

    fn load(&mut self, target: Target, result: Node, bytes: u64, is_pointer: bool) {
        let is_raw = target.position == Position::Anywhere
            && self.layout.record_type(target.owner).is_some();
        if is_pointer && (is_raw || target.owner == OwnerId::OUTSIDE) {
            self.add(
                result,
                if is_raw {
                    Target::LOST
                } else {
                    Target::UNKNOWN
                },
            );
        }
        if is_raw || target.owner == OwnerId::OUTSIDE {
            return self.add(self.lost, Target::anywhere(target.owner));
        }
        let is_word = bytes >= u64::from(self.subject.program.target.pointer_bytes);
        for Touched { class, is_exact } in self.touched(target, Some(bytes)) {
            let is_element = is_exact || self.layout.class(class).bytes == 0;
            let (contents, holds_pointers) =
                (self.class(class).contents, self.may_hold_pointer(class));
            if is_pointer && is_element && holds_pointers {
                self.copy(contents, result);
            } else if holds_pointers
                && (is_word || !is_element || target.position == Position::Anywhere)
            {
                self.lose(contents);
            }
            if is_pointer && (!(is_element && holds_pointers) || self.layout.is_number(class)) {
                self.add(result, Target::LOST);
            }
        }
    }

    fn store(&mut self, target: Target, stored: Stored) {
        let (function, statement) = stored.site;
        if target.owner == OwnerId::OUTSIDE {
            return self.hand_over(stored.value, stored.site);
        }
        for Touched { class, is_exact } in self.touched(target, Some(stored.bytes)) {
            let facts = *self.class(class);
            let is_element = is_exact
                || (self.layout.class(class).bytes == 0
                    && ![ClassId::BYTES, ClassId::LOST].contains(&class));
            let is_raw = target.position == Position::Anywhere
                && self.layout.record_type(target.owner).is_some();
            if !self.may_hold_pointer(class) || !is_element || is_raw {
                self.scramble(class, Target::LOST);
                self.lose(stored.value);
                continue;
            }
            let value = match stored.is_pointer {
                true => stored.value,
                false if self.layout.is_number(class) => continue,
                false => {
                    self.scramble(class, Target::LOST);
                    self.constant(Target::LOST)
                }
            };
            let place = (function, At::Statement(statement));
            // Text and tables are often allocated behind the struct that points to them.
            let tail = Some(OwnerId::BYTES).filter(|_| {
                self.layout
                    .is_pointer_to_numbers(self.layout.class(class).c_type)
            });
            let syntax = &self.syntax[function.index()];
            let role = match stored.operand.and_then(|own| syntax.operation(&own)) {
                Some(Operation::Offset { base, .. })
                    if matches!(syntax.operation(base), Some(Operation::Load { .. })) =>
                {
                    Role::Advanced
                }
                _ => Role::Stored,
            };
            let value = self.converted(value, facts.declared.or(tail), place, stored.operand, role);
            self.copy(value, facts.contents);
        }
    }
}
