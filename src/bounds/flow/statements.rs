//! The constraints of variables and statements.

use super::blocks::BlockKind;
use super::conclude::Access;
use super::solver::{Stored, Use};
use super::target::Step;
use super::{At, Flow, Frame, Position, Role, Target};
use crate::bounds::dependencies::Node;
use crate::bounds::layout::{OwnerId, OwnerKind};
use crate::bounds::syntax::result_type;
use crate::ir::{
    BlockId, FunctionId, Global, GlobalId, Limit, Linkage, MemberId, Operand, Operation, Operator,
    Piece, Shape, Site, StatementId, Terminator, Type, TypeId, ValueId,
};

impl Flow<'_> {
    pub(super) fn reach(&mut self, id: FunctionId) -> Frame {
        if let Some(frame) = self.frames[id.index()] {
            return frame;
        }
        let values = self.subject.program.function(id).values.len();
        let frame = Frame {
            values: self.dependencies.nodes(values),
            result: self.dependencies.node(),
        };
        self.frames[id.index()] = Some(frame);
        self.unvisited.push(id);
        frame
    }

    pub fn operand_node(&mut self, function: FunctionId, operand: &Operand) -> Node {
        match operand {
            Operand::Value(value) => self.value_node(function, *value),
            Operand::Unknown(Type::Pointer) => self.constant(Target::UNKNOWN),
            _ => self
                .address_of(operand)
                .map_or(Node::NONE, |own| self.constant(own)),
        }
    }

    fn address_of(&mut self, operand: &Operand) -> Option<Target> {
        match *operand {
            Operand::Function(id) => {
                Some(Target::whole(self.layout.untyped(OwnerKind::Function(id))))
            }
            Operand::Global { global: id, offset } => {
                let global = self.subject.program.global(id);
                let bytes = global.size.unwrap_or(0);
                Some(match self.is_literal(global) {
                    true if (0..bytes as i64).contains(&offset) => Target::whole(OwnerId::LITERAL),
                    true => Target::anywhere(OwnerId::LITERAL),
                    false if global.is_device => Target::UNKNOWN,
                    false => {
                        let owner = self.layout.global(id);
                        Target::inside(&self.layout, owner, bytes, offset)
                    }
                })
            }
            _ => None,
        }
    }

    /// Whether it is a constant array of characters that ends in a null.
    fn is_literal(&self, global: &Global) -> bool {
        let is_text = global.c_type == TypeId::UNKNOWN
            || self.layout.is_byte(self.layout.element(global.c_type));
        let ends_in_null = |size: u64| match global.initialiser.as_deref() {
            Some([]) => size > 0,
            Some([(0, Piece::Bytes(bytes))]) => {
                (bytes.len() as u64) < size || bytes.last() == Some(&0)
            }
            _ => false,
        };
        global.constant
            && global.linkage != Linkage::Weak
            && is_text
            && global.size.is_some_and(ends_in_null)
    }

    pub(super) fn add_globals(&mut self) {
        let program = self.subject.program;
        let word = u64::from(program.target.pointer_bytes);
        for (id, global) in (0..).map(GlobalId).zip(&program.globals) {
            if self.is_literal(global) || global.is_device {
                continue;
            }
            let owner = self.layout.global(id);
            self.created.entry(owner).or_default();
            for (offset, piece) in global.initialiser.iter().flatten() {
                let place = |flow: &Self, offset: u64| {
                    Target::inside(&flow.layout, owner, global.size.unwrap_or(0), offset as i64)
                };
                let (words, target) = match piece {
                    Piece::Address { address, arrays } => {
                        let target = self.address_of(address).unwrap_or(Target::UNKNOWN);
                        let target = match arrays.last() {
                            None => target,
                            // The address of a record is also that of its first member.
                            Some((_, 0))
                                if self
                                    .layout
                                    .nesting(target.owner, target.offset as u64)
                                    .any(|own| own.1 == 0) =>
                            {
                                target
                            }
                            Some((member, inside)) => (target
                                .confined(&mut self.layout, Some(program.member(*member).bytes)))
                            .stepped(&self.layout, Step::Constant(*inside as i64)),
                        };
                        (vec![*offset], target)
                    }
                    Piece::Unknown(bytes) => {
                        let words = (*offset..offset + bytes).step_by(word as usize);
                        (words.collect(), Target::UNKNOWN)
                    }
                    Piece::Bytes(_) if owner == OwnerId::BYTES => continue,
                    Piece::Bytes(bytes) => {
                        let set = (*offset..).zip(bytes).filter(|own| *own.1 != 0);
                        let mut words: Vec<u64> = set.map(|own| own.0 - own.0 % word).collect();
                        words.dedup();
                        (words, Target::UNKNOWN)
                    }
                };
                for offset in words {
                    self.initialise(id, place(self, offset), target);
                }
            }
        }
    }

    fn initialise(&mut self, global: GlobalId, place: Target, value: Target) {
        let word = u64::from(self.subject.program.target.pointer_bytes);
        for touched in self.touched(place, Some(word)) {
            let facts = *self.class(touched.class);
            let is_match = |record: &OwnerId| {
                value.position != Position::Anywhere
                    && self
                        .layout
                        .holds(value.owner, value.offset.max(0) as u64, *record, false)
            };
            match facts.declared.filter(|own| !is_match(own)) {
                Some(record) => {
                    self.outside
                        .initialisers
                        .push((global, touched.class, record, value))
                }
                None if self.may_hold_pointer(touched.class) => self.add(facts.contents, value),
                None => {}
            }
        }
    }

    pub(super) fn add_function(&mut self, id: FunctionId) {
        let program = self.subject.program;
        let (function, frame) = (program.function(id), self.reach(id));
        let declared = self.layout.pointee_record(result_type(program, id));
        for (block_id, block) in (0..).map(BlockId).zip(&function.blocks) {
            for phi in &block.phis {
                for (_, operand) in &phi.incoming {
                    self.assign(id, phi.result, operand);
                }
            }
            if let Terminator::Return(values) = &block.terminator {
                for operand in values {
                    let (node, place) = (self.operand_node(id, operand), At::Terminator(block_id));
                    let node =
                        self.converted(node, declared, (id, place), Some(*operand), Role::Passed);
                    self.copy(node, frame.result);
                }
            }
        }
        for (statement, own) in (0..).map(StatementId).zip(&function.statements) {
            self.add_statement((id, statement), &own.operation);
        }
    }

    pub(super) fn is_pointer(&self, function: FunctionId, operand: &Operand) -> bool {
        match operand {
            Operand::Value(value) => {
                self.subject.program.function(function).value(*value).ty == Type::Pointer
            }
            Operand::Int { value, .. } => *value == 0,
            Operand::Unknown(ty) => *ty == Type::Pointer,
            Operand::Float(_) => false,
            Operand::Null | Operand::Global { .. } | Operand::Function(_) => true,
        }
    }

    /// Makes a value hold what a node does, across a cast between pointer and integer too.
    pub(super) fn receive(
        &mut self,
        function: FunctionId,
        value: ValueId,
        from: Node,
        is_pointer: bool,
    ) {
        let result = self.value_node(function, value);
        match (
            self.is_pointer(function, &Operand::Value(value)),
            is_pointer,
        ) {
            (true, true) => self.copy(from, result),
            (true, false) => self.add(result, Target::LOST),
            (false, _) => self.lose(from),
        }
    }

    fn assign(&mut self, function: FunctionId, result: ValueId, source: &Operand) {
        let from = self.operand_node(function, source);
        self.receive(function, result, from, self.is_pointer(function, source));
    }

    /// The node of an operand that is used as an address, whatever its type.
    pub(super) fn address_node(&mut self, function: FunctionId, operand: &Operand) -> Node {
        let node = self.operand_node(function, operand);
        if self.is_pointer(function, operand) {
            return node;
        }
        self.constant(Target::LOST)
    }

    fn add_statement(&mut self, site: Site, operation: &Operation) {
        let id = site.0;
        let syntax = &self.syntax[id.index()];
        match operation {
            Operation::Allocate {
                result,
                count,
                element_bytes,
            } => {
                let declared = Some(syntax.function.value(*result).c_type);
                let ty = declared.filter(|own| *own != TypeId::UNKNOWN);
                let ty = ty.or_else(|| syntax.used_as(&self.layout, *result));
                let bytes = constant(count).and_then(|own| own.checked_mul(*element_bytes));
                let node = self.value_node(id, *result);
                self.create(site, node, ty, (bytes, *element_bytes), BlockKind::Unset);
            }
            Operation::Assign { result, .. } if syntax.is_only_measured(*result) => {}
            Operation::Binary {
                operator: Operator::Subtract,
                left,
                right,
                ..
            } => {
                if let [
                    Some(Operation::Assign { source: one, .. }),
                    Some(Operation::Assign { source: other, .. }),
                ] = [left, right].map(|own| syntax.operation(own))
                {
                    let pair = [one, other].map(|own| self.operand_node(id, own));
                    self.differences.push(pair);
                }
            }
            Operation::Assign { result, source } => self.assign(id, *result, source),
            Operation::Offset {
                result,
                base,
                index,
                scale,
            } => {
                let step = match index {
                    Operand::Int { value, .. } => Step::Constant(value.wrapping_mul(*scale)),
                    _ => Step::MultipleOf(
                        syntax
                            .stride(index)
                            .wrapping_mul(scale.unsigned_abs())
                            .max(1),
                    ),
                };
                let base = self.address_node(id, base);
                self.constrain(base, Use::Step(self.value_node(id, *result), step));
            }
            Operation::Member {
                result,
                base,
                member,
            } => self.add_member(site, *result, base, *member),
            Operation::Confine {
                result,
                base,
                bytes,
                ..
            } => {
                let base = self.address_node(id, base);
                self.constrain(
                    base,
                    Use::Confine(self.value_node(id, *result), constant(bytes)),
                );
            }
            Operation::Load {
                result,
                address,
                bytes,
                ..
            } => {
                let address = self.address_node(id, address);
                self.accesses
                    .push(Access::new(site, address, Some(*bytes), false));
                let usage = Use::Load {
                    result: self.value_node(id, *result),
                    bytes: *bytes,
                    is_pointer: self.is_pointer(id, &Operand::Value(*result)),
                };
                self.constrain(address, usage);
            }
            Operation::Store {
                address,
                value,
                bytes,
                ..
            } => {
                // A header is written by name, as `text[-1]`, and not by a cursor in a loop.
                if let Some(Operation::Offset {
                    base,
                    index: Operand::Int { value: ..0, .. },
                    ..
                }) = syntax.operation(address)
                    && syntax.sources(base) == [*base]
                    && !matches!(syntax.operation(base), Some(Operation::Offset { .. }))
                {
                    self.backward_writes.push(site);
                }
                let address = self.address_node(id, address);
                self.accesses
                    .push(Access::new(site, address, Some(*bytes), true));
                let stored = Stored {
                    site,
                    value: self.operand_node(id, value),
                    operand: Some(*value),
                    bytes: *bytes,
                    is_pointer: self.is_pointer(id, value)
                        && *bytes >= self.subject.program.target.pointer_bytes.into(),
                };
                self.constrain(address, Use::Store(stored));
            }
            Operation::Select {
                result,
                if_true,
                if_false,
                ..
            } => [if_true, if_false]
                .iter()
                .for_each(|own| self.assign(id, *result, own)),
            Operation::Call {
                results,
                callee,
                arguments,
            } => self.add_call(site, results, callee, arguments),
            Operation::StartArguments { list } => {
                let area = self.layout.untyped(OwnerKind::Arguments(id));
                let (list, value) = (
                    self.address_node(id, list),
                    self.constant(Target::anywhere(area)),
                );
                self.add_argument_list(site, list, value);
            }
            Operation::Opaque {
                results,
                inputs,
                touches_memory,
                ..
            } => {
                for input in inputs {
                    let node = self.operand_node(id, input);
                    self.lose(node);
                    if *touches_memory {
                        self.escape(node, site);
                    }
                }
                results
                    .iter()
                    .for_each(|own| self.receive(id, *own, Node::NONE, false));
                if *touches_memory {
                    self.calls.entry(site).or_default().runs_unknown_code = true;
                    self.note_unseen_code(site);
                }
            }
            Operation::Binary { .. }
            | Operation::Release { .. }
            | Operation::Overflows { .. }
            | Operation::Compare { .. }
            | Operation::Resize { .. } => {}
        }
    }

    fn add_member(
        &mut self,
        (id, statement): Site,
        result: ValueId,
        base: &Operand,
        member: MemberId,
    ) {
        let syntax = &self.syntax[id.index()];
        let own = self.subject.program.member(member);
        let is_parent = |ty: &TypeId| {
            self.subject.program.types[*ty]
                .struct_type()
                .map(|own| own.bytes)
                == own.parent_struct().map(|own| own.bytes)
        };
        let declared = syntax
            .type_at(&self.layout, base)
            .filter(|_| own.parent_struct().is_some());
        let parent = declared
            .filter(is_parent)
            .or_else(|| self.layout.parent_type(own));
        let record = parent.and_then(|own| self.layout.record(own));
        let is_unnamed = base
            .as_value()
            .is_some_and(|own| syntax.function.value(own).name.is_none());
        let role = match syntax.operation(base) {
            Some(Operation::Offset {
                base,
                index: Operand::Int { .. },
                ..
            }) if !matches!(
                syntax.operation(base),
                Some(Operation::Offset { .. } | Operation::Member { .. })
            ) =>
            {
                Role::Used
            }
            Some(
                Operation::Offset { .. } | Operation::Member { .. } | Operation::Confine { .. },
            ) if is_unnamed => Role::Subscripted,
            _ => Role::Used,
        };
        let node = self.address_node(id, base);
        let node = self.converted(
            node,
            record,
            (id, At::Statement(statement)),
            Some(*base),
            role,
        );
        self.member_bases.insert((id, statement), node);
        if matches!(own.shape, Shape::Array { start, .. } | Shape::Trailing { start, .. } if start != Limit::Strict)
            && own.offset > 0
            && self.layout.is_byte(self.layout.element(own.c_type))
        {
            self.headers
                .extend(record.filter(|own| self.layout.has_open_end(*own)));
        }
        self.constrain(node, Use::Member(self.value_node(id, result), member));
    }
}

pub fn constant(operand: &Operand) -> Option<u64> {
    match operand {
        Operand::Int { value, .. } => u64::try_from(*value).ok(),
        _ => None,
    }
}
