//! The constraints of a call of a modelled function.

use super::blocks::{BlockKind, BlockOperation};
use super::calls::{Argument, Call};
use super::conclude::Access;
use super::solver::{Stored, Use};
use super::target::Step;
use super::{At, Flow, Position, Role, Target};
use crate::bounds::dependencies::Node;
use crate::bounds::layout::OwnerId;
use crate::bounds::library::LibraryFunction;
use crate::domain::numbers::gcd;
use crate::ir::{Operand, Piece, Program, Site};
use crate::models::format::{Conversion, Modifier, PrintPiece, parse_print, parse_scan};
use crate::models::{
    Arithmetic, Custody, Expression, Filling, FormatArguments, Owner, Primitive, Quantity, Scalar,
    Step as ModelStep, Width,
};
use crate::prepass::points_to::bounds_of;

/// What the form of an integer tells.
#[derive(Clone, Copy)]
struct Amount {
    exact: Option<i128>,
    stride: u64,
}

impl Amount {
    const UNKNOWN: Self = Self {
        exact: None,
        stride: 1,
    };

    fn exactly(number: i128) -> Self {
        Self {
            exact: Some(number),
            stride: u64::try_from(number.abs()).unwrap_or(1),
        }
    }

    fn times(self, other: Self) -> Self {
        Self {
            exact: self
                .exact
                .zip(other.exact)
                .and_then(|(one, other)| one.checked_mul(other)),
            stride: self.stride.checked_mul(other.stride).unwrap_or(1),
        }
    }

    fn bytes(self) -> Option<u64> {
        self.exact?.try_into().ok()
    }
}

/// One call, and the variables of its model.
struct Instance<'c> {
    call: &'c Call,
    nodes: Node,
    amounts: Vec<Amount>,
    parameters: usize,
    /// Whether it surely takes each of its steps.
    is_straight: bool,
}

impl Instance<'_> {
    fn node(&self, variable: usize) -> Node {
        Node(self.nodes.0 + variable as u32)
    }

    fn operand(&self, expression: &Expression) -> Option<Operand> {
        match expression {
            Expression::Variable(index) if *index < self.parameters => {
                self.call.arguments.get(*index)?.operand
            }
            _ => None,
        }
    }
}

impl Flow<'_> {
    pub(super) fn add_model(&mut self, call: &Call, function: &LibraryFunction) {
        let (model, site) = (function.model, call.site);
        let mut instance = Instance {
            call,
            nodes: self.dependencies.nodes(model.variables),
            amounts: vec![Amount::UNKNOWN; model.variables],
            parameters: model.parameters.len(),
            is_straight: function.paths.as_ref().is_some_and(|own| own.len() == 1)
                && matches!(call.callee, Some(Operand::Function(_))),
        };
        for (index, argument) in call.arguments.iter().enumerate().take(instance.parameters) {
            self.copy(argument.node, instance.node(index));
            if !argument.is_pointer {
                self.add(instance.node(index), Target::LOST);
            }
            instance.amounts[index] = match argument.operand {
                Some(Operand::Int { value, .. }) if value >= 0 => Amount::exactly(value.into()),
                Some(operand) => Amount {
                    exact: None,
                    stride: self.syntax[site.0.index()].stride(&operand),
                },
                None => Amount::UNKNOWN,
            };
        }
        if self.subject.points_to.runs_unknown_code(site)
            && !self.subject.is_library
            && matches!(call.callee, Some(Operand::Function(_)))
        {
            self.calls.entry(site).or_default().may_call_kept = true;
        }
        // A variable may be set in several cases.
        let mut is_set = vec![false; model.variables];
        for step in model.all_steps() {
            match step {
                ModelStep::Let { result, value } => {
                    let node = self.pointer(&instance, value);
                    self.copy(node, instance.node(*result));
                    let is_again = std::mem::replace(&mut is_set[*result], true);
                    let is_summed = function.paths.is_none();
                    instance.amounts[*result] = match is_again || is_summed {
                        true => Amount::UNKNOWN,
                        false => self.amount(&instance, value),
                    };
                }
                ModelStep::Primitive(primitive) => self.add_primitive(&instance, primitive),
                ModelStep::Return(value) => {
                    let node = self.pointer(&instance, value);
                    let is_pointer = value.root().is_some()
                        || matches!(value, Expression::Null | Expression::Integer(0));
                    for result in &call.results {
                        self.receive(site.0, *result, node, is_pointer);
                    }
                }
                ModelStep::Require { .. }
                | ModelStep::Cases(_)
                | ModelStep::Sum(_)
                | ModelStep::Exit => {}
            }
        }
        if model.can_end() {
            self.return_unknown(call);
        }
    }

    fn amount(&self, instance: &Instance, expression: &Expression) -> Amount {
        match expression {
            Expression::Integer(number) => Amount::exactly(*number),
            Expression::Variable(variable) => instance.amounts[*variable],
            Expression::Quantity(quantity) => quantity_of(self.subject.program, quantity),
            Expression::Binary(operator, left, right) => {
                let (left, right) = (self.amount(instance, left), self.amount(instance, right));
                let both = left.exact.zip(right.exact);
                let exact = match operator {
                    Arithmetic::Multiply => return left.times(right),
                    Arithmetic::Mask => return Amount::UNKNOWN,
                    Arithmetic::Add => both.and_then(|(one, other)| one.checked_add(other)),
                    Arithmetic::Subtract => both.and_then(|(one, other)| one.checked_sub(other)),
                    Arithmetic::Minimum => both.map(|(one, other)| one.min(other)),
                };
                let stride = gcd(left.stride.into(), right.stride.into()) as u64;
                exact.map_or(Amount { exact, stride }, Amount::exactly)
            }
            Expression::Null => Amount::UNKNOWN,
        }
    }

    fn pointer(&mut self, instance: &Instance, expression: &Expression) -> Node {
        match expression {
            Expression::Variable(variable) => instance.node(*variable),
            Expression::Binary(operator, base, added) if expression.root().is_some() => {
                let (base, added) = (self.pointer(instance, base), self.amount(instance, added));
                let step = match added.exact.and_then(|own| i64::try_from(own).ok()) {
                    Some(bytes) if *operator == Arithmetic::Add => Step::Constant(bytes),
                    _ => Step::MultipleOf(added.stride),
                };
                self.stepped(base, step)
            }
            _ => Node::NONE,
        }
    }

    fn add_primitive(&mut self, instance: &Instance, primitive: &Primitive) {
        let (program, site) = (self.subject.program, instance.call.site);
        let bytes_of = |flow: &Self, count: &Expression, width: Width| {
            let unit = [1, program.target.wchar_bytes][usize::from(width == Width::Wide)];
            flow.amount(instance, count)
                .times(Amount::exactly(unit.into()))
        };
        let size_of = |ty: &Scalar| quantity_of(program, &Quantity::Size(ty.clone()));
        match primitive {
            Primitive::Write {
                target,
                count,
                filling,
                width,
            } => {
                let kind = match filling {
                    Filling::Repeat(own) if self.amount(instance, own).exact == Some(0) => {
                        BlockKind::Clear
                    }
                    _ => BlockKind::Overwrite,
                };
                self.add_block(instance, kind, target, None, bytes_of(self, count, *width));
            }
            Primitive::Copy {
                target,
                source,
                count,
                width,
            } => {
                let bytes = bytes_of(self, count, *width);
                self.add_block(instance, BlockKind::Copy, target, Some(source), bytes);
            }
            Primitive::Permute { target, size, .. } => {
                let bytes = Amount::UNKNOWN.times(self.amount(instance, size));
                self.add_block(instance, BlockKind::Copy, target, Some(target), bytes);
            }
            Primitive::Load {
                result,
                address,
                ty,
            } => {
                let (address, bytes) = (self.pointer(instance, address), size_of(ty).bytes());
                self.accesses.push(Access::new(site, address, bytes, false));
                let usage = Use::Load {
                    result: instance.node(*result),
                    bytes: bytes.unwrap_or(1),
                    is_pointer: *ty == Scalar::Pointer,
                };
                self.constrain(address, usage);
            }
            Primitive::Store { address, value, ty } if *ty == Scalar::Pointer => {
                let stored = Stored {
                    site,
                    value: self.pointer(instance, value),
                    operand: None,
                    bytes: program.target.pointer_bytes.into(),
                    is_pointer: true,
                };
                let address = self.pointer(instance, address);
                self.accesses
                    .push(Access::new(site, address, Some(stored.bytes), true));
                self.constrain(address, Use::Store(stored));
            }
            Primitive::Store { address, ty, .. } => {
                self.add_block(instance, BlockKind::Overwrite, address, None, size_of(ty));
            }
            Primitive::Allocate {
                result,
                owner: Owner::Heap,
                ..
            }
            | Primitive::Reallocate { result, .. } => {
                self.add(instance.node(*result), Target::anywhere(OwnerId::BYTES));
                if let Primitive::Reallocate { old, .. } = primitive {
                    let new = Expression::Variable(*result);
                    self.add_block(instance, BlockKind::Copy, &new, Some(old), Amount::UNKNOWN);
                }
            }
            Primitive::Allocate { result, .. }
            | Primitive::Hidden { result, .. }
            | Primitive::Custody(Custody::Handle { result, .. } | Custody::Kept { result, .. }) => {
                self.add(instance.node(*result), Target::UNKNOWN);
            }
            Primitive::Print {
                format, arguments, ..
            } => self.add_print(instance, format, arguments),
            Primitive::Scan {
                format, arguments, ..
            } => self.add_scan(instance, format, arguments),
            Primitive::Callback {
                function,
                arguments,
            } => {
                let argument = |own: &Expression| Argument {
                    node: self.pointer(instance, own),
                    operand: None,
                    is_pointer: own.root().is_some() || *own == Expression::Null,
                };
                let call = Call {
                    site,
                    callee: None,
                    arguments: arguments.iter().map(argument).collect(),
                    results: Vec::new(),
                };
                let function = self.pointer(instance, function);
                self.add_call_through(function, call);
            }
            Primitive::Share { pointer, .. }
            | Primitive::Escape { pointer }
            | Primitive::Custody(Custody::Keep { pointer, .. } | Custody::Attach { pointer, .. }) =>
            {
                let node = self.pointer(instance, pointer);
                self.escape(node, site);
                if matches!(primitive, Primitive::Share { .. }) {
                    self.copy(node, self.outside.shared);
                }
            }
            Primitive::Clobber | Primitive::Concurrent { .. } => {
                self.calls.entry(site).or_default().runs_unknown_code = true;
            }
            Primitive::Choose { result, .. } => self.add(instance.node(*result), Target::UNKNOWN),
            Primitive::Length { string: source, .. } | Primitive::Read { source, .. } => {
                // A pointer that is read as bytes may come back.
                let source = self.pointer(instance, source);
                let usage = Use::Load {
                    result: Node::NONE,
                    bytes: 1,
                    is_pointer: false,
                };
                let bytes = self.stepped(source, Step::MultipleOf(1));
                self.constrain(bytes, usage);
            }
            Primitive::DateLength { .. }
            | Primitive::Free { .. }
            | Primitive::Unmap { .. }
            | Primitive::AllowNull
            | Primitive::SetsErrno
            | Primitive::Custody(_) => {}
        }
    }

    fn add_block(
        &mut self,
        instance: &Instance,
        kind: BlockKind,
        target: &Expression,
        source: Option<&Expression>,
        bytes: Amount,
    ) {
        let operands = instance.operand(target).filter(|_| instance.is_straight);
        let operation = BlockOperation {
            site: instance.call.site,
            kind,
            target: self.block_pointer(instance, target, bytes),
            source: source.map_or(Node::NONE, |own| self.block_pointer(instance, own, bytes)),
            bytes: bytes.bytes(),
            stride: bytes.stride,
            operands: operands.map(|own| (own, source.and_then(|own| instance.operand(own)))),
        };
        self.blocks.push(operation);
    }

    /// A copy of one record through a variable that points to one uses the pointer as that type.
    fn block_pointer(&mut self, instance: &Instance, pointer: &Expression, bytes: Amount) -> Node {
        let (node, operand, site) = (
            self.pointer(instance, pointer),
            instance.operand(pointer),
            instance.call.site,
        );
        let declared =
            operand.and_then(|own| self.syntax[site.0.index()].type_of(&self.layout, &own));
        let record = declared.and_then(|own| self.layout.pointee_record(own));
        let record = record.filter(|own| Some(self.layout.owner(*own).bytes) == bytes.bytes());
        self.converted(
            node,
            record,
            (site.0, At::Statement(site.1)),
            operand,
            Role::Subscripted,
        )
    }

    fn overwrite(&mut self, site: Site, target: Node, bytes: Option<u64>) {
        self.blocks.push(BlockOperation {
            site,
            kind: BlockKind::Overwrite,
            target,
            source: Node::NONE,
            bytes,
            stride: 1,
            operands: None,
        });
    }

    fn format_arguments(&mut self, instance: &Instance, arguments: &FormatArguments) -> Node {
        match arguments {
            FormatArguments::List(_) => self.constant(Target::LOST),
            FormatArguments::Variadic => {
                let all = self.dependencies.node();
                let rest = instance.call.arguments.iter().skip(instance.parameters);
                rest.for_each(|own| self.copy(own.node, all));
                all
            }
        }
    }

    fn add_print(&mut self, instance: &Instance, format: &Expression, arguments: &FormatArguments) {
        let text = instance
            .operand(format)
            .and_then(|own| self.subject.program.literal(&own));
        let is_address = |own: &PrintPiece| matches!(own, PrintPiece::Field(field) if field.conversion == Conversion::Pointer);
        if text
            .as_ref()
            .and_then(|own| parse_print(own))
            .is_none_or(|own| own.iter().any(is_address))
        {
            let all = self.format_arguments(instance, arguments);
            self.lose(all);
        }
        if text.is_none_or(|own| may_count(&own)) {
            let (format, all) = (
                self.pointer(instance, format),
                self.format_arguments(instance, arguments),
            );
            self.formats.push((instance.call.site, format, all));
        }
    }

    /// `%n` writes through an argument, so a format that may hold one may write through any.
    pub(super) fn follow_formats(&mut self) {
        let counts = |piece: &(u64, Piece)| match &piece.1 {
            Piece::Bytes(bytes) => {
                bytes.windows(2).any(|own| own == b"%n")
                    || (bytes.contains(&b'%')
                        && has_count(&Vec::from_iter(bytes.iter().map(|own| u32::from(*own)))))
            }
            _ => false,
        };
        let program = self.subject.program;
        let constants = program.globals.iter().filter(|own| own.constant);
        let mut pieces = constants.flat_map(|own| own.initialiser.iter().flatten());
        let has_counting_literal = !self.formats.is_empty() && pieces.any(counts);
        for (site, format, arguments) in std::mem::take(&mut self.formats) {
            let is_literal = |own: &Target| *own == Target::new(OwnerId::LITERAL, Position::Whole);
            match !has_counting_literal && self.targets(format).iter().all(is_literal) {
                true => self.formats.push((site, format, arguments)),
                false => self.overwrite(site, arguments, None),
            }
        }
    }

    fn add_scan(&mut self, instance: &Instance, format: &Expression, arguments: &FormatArguments) {
        let (program, site) = (self.subject.program, instance.call.site);
        let text = instance
            .operand(format)
            .and_then(|own| program.literal(&own));
        let fields = text.filter(|_| *arguments == FormatArguments::Variadic);
        let Some(fields) = fields.and_then(|own| parse_scan(&own)) else {
            let all = self.format_arguments(instance, arguments);
            return self.overwrite(site, all, None);
        };
        for field in fields {
            let bytes = match (field.conversion, field.modifier) {
                (Conversion::Integer { .. }, Modifier::None) => {
                    Some(program.target.int_bytes.into())
                }
                (Conversion::Integer { .. }, _) => Some(8),
                _ => None,
            };
            if let Some(argument) = instance
                .call
                .arguments
                .get(instance.parameters + field.argument)
            {
                self.overwrite(site, argument.node, bytes);
            }
        }
    }
}

fn quantity_of(program: &Program, quantity: &Quantity) -> Amount {
    match bounds_of(program, quantity) {
        (low, high) if low == high => Amount::exactly(low),
        _ => Amount::UNKNOWN,
    }
}

fn has_count(format: &[u32]) -> bool {
    let is_count = |own: &PrintPiece| matches!(own, PrintPiece::Field(field) if field.conversion == Conversion::Count);
    let texts = format.split(|own| *own == 0);
    texts
        .filter_map(parse_print)
        .any(|pieces| pieces.iter().any(is_count))
}

fn may_count(format: &[u32]) -> bool {
    parse_print(format).is_none() || has_count(format)
}
