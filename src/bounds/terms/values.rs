//! The form of each value, from the statement that defines it.

use super::{Atom, Facet, Function, Terms, Time, Width};
use crate::bounds::allocators::Allocator;
use crate::bounds::dependencies::Node;
use crate::bounds::layout::ClassId;
use crate::bounds::syntax::Definition;
use crate::domain::numbers::Linear;
use crate::ir::{
    FunctionId, Limit, Linkage, Member, Operand, Operation, Operator, Shape, Site, Type, TypeId,
    TypeKind, ValueId,
};
use crate::limits;

impl Terms<'_> {
    /// One facet of an operand. `None` if it has none of that kind.
    pub fn term(
        &mut self,
        function: FunctionId,
        operand: &Operand,
        facet: Facet,
    ) -> Option<Linear> {
        match (*operand, facet) {
            (_, Facet::Number(width)) => {
                let (raw, bits) = self.raw(function, operand)?;
                (bits == width.bits).then(|| self.atoms.wrap(&raw, width))
            }
            (Operand::Null, _) => Some(facet.of_null()),
            (Operand::Global { global, offset }, _) => {
                let (address, own) = (
                    self.unknown(Atom::Global(global), Facet::Address, 0),
                    self.subject.program.global(global),
                );
                let end = address.plus(own.size.filter(|_| !own.is_device)?);
                Some(match facet {
                    Facet::Address => address.plus(offset),
                    Facet::Start => address,
                    _ if own.initialiser.is_some() && own.linkage != Linkage::Weak => end,
                    _ => self.atoms.limit(facet, end, None),
                })
            }
            (Operand::Value(value), _) if self.type_of(function, value) == Type::Pointer => {
                Some(self.value(function, value, facet))
            }
            _ => None,
        }
    }

    /// An integer, read with or without a sign.
    pub fn view(
        &mut self,
        function: FunctionId,
        operand: &Operand,
        signed: bool,
    ) -> Option<Linear> {
        let (raw, bits) = self.raw(function, operand)?;
        Some(self.atoms.wrap(&raw, Width { bits, signed }))
    }

    /// A form with the same bits as an integer, and how many those are.
    pub fn raw(&mut self, function: FunctionId, operand: &Operand) -> Option<(Linear, u8)> {
        match *operand {
            Operand::Int { value, bits } => Some((i128::from(value).into(), bits)),
            Operand::Value(value) => match self.facet_of(function, value)? {
                facet @ Facet::Number(width) => {
                    Some((self.value(function, value, facet), width.bits))
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// `Address`, or the width in which an atom of this value counts.
    pub fn facet_of(&self, function: FunctionId, value: ValueId) -> Option<Facet> {
        let syntax = &self.flow.syntax[function.index()];
        let declared = match syntax.definition(value) {
            Definition::Statement(_, Operation::Load { .. }) => None,
            _ => syntax.type_of(&self.flow.layout, &Operand::Value(value)),
        };
        match self.type_of(function, value) {
            Type::Int(bits) => Some(Facet::Number(
                self.width(declared.unwrap_or(TypeId::UNKNOWN), bits),
            )),
            Type::Pointer => Some(Facet::Address),
            Type::Float | Type::Other => None,
        }
    }

    pub fn width(&self, ty: TypeId, bits: u8) -> Width {
        let signed = match self.subject.program.types[ty].kind {
            TypeKind::Integer { signed, .. } if bits > 1 => signed,
            _ => bits == 32,
        };
        Width { bits, signed }
    }

    pub fn class_facet(&self, class: ClassId) -> Option<Facet> {
        let own = self.flow.layout.class(class);
        match self.subject.program.types[own.c_type].kind {
            TypeKind::Pointer { .. } => Some(Facet::Address),
            TypeKind::Integer { .. } if own.bytes <= 8 => {
                Some(Facet::Number(self.width(own.c_type, own.bytes as u8 * 8)))
            }
            _ => None,
        }
    }

    /// The atom that stands for a value itself.
    pub fn value_atom(&mut self, function: FunctionId, value: ValueId, facet: Facet) -> Linear {
        let time = self.time_of(function, value);
        self.unknown(Atom::Value(function, value, facet), facet, time)
    }

    /// The bytes that a call of an allocator asks for.
    pub fn requested(
        &mut self,
        function: FunctionId,
        allocator: &Allocator,
        arguments: &[Operand],
    ) -> Option<Linear> {
        allocator
            .size
            .iter()
            .try_fold(Linear::from(1), |all, index| {
                let factor = self.view(function, arguments.get(*index)?, false)?;
                self.atoms.apply(Function::Product, all, factor)
            })
    }

    fn time_of(&mut self, function: FunctionId, value: ValueId) -> Time {
        let body = self.body(function);
        match self.flow.syntax[function.index()].definition(value) {
            Definition::Parameter(_) => 0,
            Definition::Phi(block, _) => body.cfg.block(block).start,
            Definition::Statement(id, _) => body.cfg.time(id).map_or(1, |own| own + 1),
            Definition::Missing => 1,
        }
    }

    fn type_of(&self, function: FunctionId, value: ValueId) -> Type {
        self.subject.program.function(function).value(value).ty
    }

    fn value(&mut self, function: FunctionId, value: ValueId, facet: Facet) -> Linear {
        let key = (
            function,
            value,
            u8::from(facet == Facet::Start) + 2 * u8::from(facet == Facet::End),
        );
        if let Some((form, node)) = self.values.get(&key) {
            self.used.push(*node);
            return form.clone();
        }
        let mark = self.used.len();
        self.depth += 1;
        let defined = match self.flow.syntax[function.index()].definition(value) {
            Definition::Statement(id, operation) if self.depth < limits::TERM_DEPTH => {
                self.defined((function, id), value, operation, facet)
            }
            _ => None,
        };
        self.depth -= 1;
        let form = defined.unwrap_or_else(|| {
            self.used.truncate(mark);
            let atom = self.value_atom(function, value, facet);
            self.with_room(function, value, facet, atom)
        });
        let node = self.take_used(mark);
        self.used.push(node);
        self.values.insert(key, (form.clone(), node));
        form
    }

    /// Adds to a limit what the types that the pointer may point to say of it.
    fn with_room(
        &mut self,
        function: FunctionId,
        value: ValueId,
        facet: Facet,
        own: Linear,
    ) -> Linear {
        let node = self.flow.value_node(function, value);
        let room = match facet {
            Facet::Start | Facet::End => self.flow.room(node),
            _ => 0,
        };
        if room == 0 {
            return own;
        }
        let address = self.value(function, value, Facet::Address);
        let declared = address.plus(if facet == Facet::End { room } else { 0 });
        self.atoms.limit(facet, own, Some((declared, node)))
    }

    fn defined(
        &mut self,
        site: Site,
        value: ValueId,
        operation: &Operation,
        facet: Facet,
    ) -> Option<Linear> {
        let function = site.0;
        let is_pointer = !matches!(facet, Facet::Number(_));
        match operation {
            Operation::Allocate {
                count,
                element_bytes,
                ..
            } => {
                let address = self.value_atom(function, value, Facet::Address);
                if facet != Facet::End {
                    return Some(address);
                }
                // A negative length gives no bytes, and neither does one whose size wraps.
                let bytes = self
                    .view(function, count, true)?
                    .times((*element_bytes).into())?;
                let bytes = self.atoms.wrap(
                    &bytes,
                    Width {
                        bits: self.word_bits(),
                        signed: true,
                    },
                );
                let end = &address + &bytes;
                Some(if bytes.is_constant() {
                    end
                } else {
                    self.atoms.limit(facet, end, None)
                })
            }
            Operation::Assign { source, .. } if is_pointer => self.term(function, source, facet),
            Operation::Assign { source, .. } => Some(self.raw(function, source)?.0),
            Operation::Offset {
                base, index, scale, ..
            } if is_pointer => {
                let base = self.term(function, base, facet)?;
                if facet != Facet::Address {
                    return Some(base);
                }
                let bytes = self.view(function, index, true)?.times((*scale).into())?;
                let word = Width {
                    bits: self.word_bits(),
                    signed: true,
                };
                Some(&base + &self.atoms.wrap(&bytes, word))
            }
            Operation::Member { base, member, .. } if is_pointer => self.member(
                site,
                value,
                base,
                self.subject.program.member(*member),
                facet,
            ),
            Operation::Confine {
                base,
                bytes,
                member,
                ..
            } if is_pointer => {
                let (outer, address) = (
                    self.term(function, base, facet)?,
                    self.term(function, base, Facet::Address)?,
                );
                let limit = match facet {
                    Facet::Start | Facet::End
                        if self.is_callers_annotation(function, base, bytes) =>
                    {
                        self.flow.trusts_caller = true;
                        let end = &address + &self.view(function, bytes, false)?;
                        if facet == Facet::End { end } else { address }
                    }
                    Facet::Start => self.atoms.apply(Function::Maximum, outer, address)?,
                    Facet::End => {
                        let end = &address + &self.view(function, bytes, true)?;
                        self.atoms.apply(Function::Minimum, outer, end)?
                    }
                    _ => return Some(address),
                };
                Some(match self.subject.program.member(*member).shape {
                    Shape::STRICT => limit,
                    _ => self.atoms.limit(facet, limit, None),
                })
            }
            Operation::Load {
                address,
                bytes,
                shared: false,
                ..
            } => {
                let region = self.flow.regions.accessed.get(&site)?[0].0;
                let facet = match (facet, &*self.flow.regions.get(region).classes) {
                    (Facet::Number(width), _) if u64::from(width.bits) != 8 * bytes => return None,
                    (Facet::Number(width), [class]) => {
                        Facet::Number(self.width(self.flow.layout.class(*class).c_type, width.bits))
                    }
                    _ => facet,
                };
                let address = self.term(function, address, Facet::Address)?;
                let time = self.body(function).cfg.time(site.1)?;
                let loaded = self.load_before(function, time, region, &address, facet)?;
                Some(self.with_room(function, value, facet, loaded))
            }
            Operation::Binary {
                operator,
                left,
                right,
                ..
            } if !is_pointer => self.binary(function, *operator, left, right),
            Operation::Resize { source, signed, .. } => {
                let (raw, bits) = self.raw(function, source)?;
                match facet {
                    Facet::Number(width) if width.bits <= bits => Some(raw),
                    _ => self.view(function, source, *signed),
                }
            }
            Operation::Call { arguments, .. } if is_pointer => {
                let allocator = self.flow.allocation(site)?.0.clone();
                let address = self.value_atom(function, value, Facet::Address);
                if facet == Facet::Address {
                    return Some(address);
                }
                self.used.push(self.flow.value_node(function, value));
                if facet == Facet::Start {
                    return Some(address);
                }
                let end = &address + &self.requested(function, &allocator, arguments)?;
                // It may give more than was asked for.
                Some(self.atoms.limit(facet, end, None))
            }
            _ => None,
        }
    }

    /// Whether `counted_by` or `sized_by` speaks of members that only a library's caller sets.
    fn is_callers_annotation(&self, function: FunctionId, base: &Operand, bytes: &Operand) -> bool {
        let syntax = &self.flow.syntax[function.index()];
        let (mut pending, mut has_count) = (vec![(base, false), (bytes, true)], false);
        while let Some((operand, is_count)) = pending.pop() {
            match (syntax.statement_of(operand), syntax.operation(operand)) {
                (Some(id), Some(Operation::Load { .. })) => {
                    let region = self.flow.regions.accessed[&(function, id)][0].0;
                    let is_callers = |own: &ClassId| {
                        self.flow.facts(*own).is_foreign
                            && self.effects.writers[own.index()].is_empty()
                    };
                    if !self.flow.regions.get(region).classes.iter().all(is_callers) {
                        return false;
                    }
                    has_count |= is_count;
                }
                (_, Some(Operation::Member { base, .. }))
                    if self.flow.room(
                        base.as_value()
                            .map_or(Node::NONE, |own| self.flow.value_node(function, own)),
                    ) > 0 => {}
                (_, Some(operation)) if is_count => {
                    pending.extend(operation.operands().map(|own| (own, true)))
                }
                _ if is_count && operand.as_value().is_none() => {}
                _ => return false,
            }
        }
        has_count
    }

    fn member(
        &mut self,
        site: Site,
        value: ValueId,
        base: &Operand,
        member: &Member,
        facet: Facet,
    ) -> Option<Linear> {
        let function = site.0;
        let parent = self.term(function, base, Facet::Address)?;
        let address = parent.plus(member.offset);
        if facet == Facet::Address {
            return Some(address);
        }
        let (node, room) = self.flow.member_base(site);
        let is_whole = room >= member.offset + member.bytes && room > 0;
        let limit = match (member.shape, facet) {
            (Shape::Array { start, .. } | Shape::Trailing { start, .. }, Facet::Start) => start,
            (Shape::Array { end, .. }, _) => end,
            (Shape::Trailing { .. }, _) if self.flow.runs_on(member) => Limit::None,
            (Shape::Trailing { .. }, _) => Limit::Lenient,
            (Shape::Plain | Shape::Aggregate { .. }, _) => Limit::None,
        };
        let is_array = matches!(member.shape, Shape::Array { .. } | Shape::Trailing { .. });
        let own = address.plus(if facet == Facet::End { member.bytes } else { 0 });
        if limit == Limit::None && !(is_array && facet == Facet::Start) {
            let outer = self.term(function, base, facet)?;
            let declared = parent.plus(if facet == Facet::End { room } else { 0 });
            let is_new = self.flow.room(
                self.flow
                    .value_node(function, base.as_value().unwrap_or(value)),
            ) < room;
            return Some(match is_new {
                true => self.atoms.limit(facet, outer, Some((declared, node))),
                false => outer,
            });
        }
        let own = match (is_whole, facet) {
            (true, _) => {
                self.used.push(node);
                own
            }
            (false, _) => {
                let outer = self.term(function, base, facet)?;
                let tighter =
                    [Function::Maximum, Function::Minimum][usize::from(facet == Facet::End)];
                self.atoms.apply(tighter, outer, own)?
            }
        };
        Some(match limit == Limit::Strict || facet == Facet::Start {
            true => own,
            false => self.atoms.limit(facet, own, None),
        })
    }

    fn binary(
        &mut self,
        function: FunctionId,
        operator: Operator,
        left: &Operand,
        right: &Operand,
    ) -> Option<Linear> {
        let syntax = &self.flow.syntax[function.index()];
        if let (
            Operator::Subtract,
            Some(Operation::Assign { source: one, .. }),
            Some(Operation::Assign { source: other, .. }),
        ) = (operator, syntax.operation(left), syntax.operation(right))
            && ![one, other].contains(&&Operand::Null)
            && let Some(one) = self.term(function, one, Facet::Address)
            && let Some(other) = self.term(function, other, Facet::Address)
        {
            return one.combined(1, &other, -1);
        }
        let ((one, bits), (other, _)) = (self.raw(function, left)?, self.raw(function, right)?);
        let apply = |terms: &mut Self, applied: Function, signed: bool| {
            let (one, other) = (
                terms.view(function, left, signed)?,
                terms.view(function, right, signed)?,
            );
            terms.atoms.apply(applied, one, other)
        };
        let power = |terms: &mut Self| {
            let exponent = terms.view(function, right, false)?;
            let is_undefined = exponent.as_constant().is_some_and(|own| own >= bits.into());
            terms
                .atoms
                .apply(Function::Power, exponent, i128::from(bits).into())
                .filter(|_| !is_undefined)
        };
        match operator {
            Operator::Add => one.combined(1, &other, 1),
            Operator::Subtract => one.combined(1, &other, -1),
            Operator::Multiply => self.atoms.apply(Function::Product, one, other),
            Operator::ShiftLeft => {
                let factor = power(self)?;
                self.atoms.apply(Function::Product, one, factor)
            }
            Operator::ShiftRight { signed } => {
                let (dividend, divisor) = (self.view(function, left, signed)?, power(self)?);
                self.atoms.apply(Function::Floor, dividend, divisor)
            }
            Operator::Divide { signed } => apply(self, Function::Quotient, signed),
            Operator::Remainder { signed } => apply(self, Function::Remainder, signed),
            Operator::And => self.atoms.apply(Function::And(bits), one, other),
            Operator::Or | Operator::Xor => {
                let is_exclusive = operator == Operator::Xor;
                apply(self, Function::Or { is_exclusive }, false)
            }
        }
    }
}
