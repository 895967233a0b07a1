//! The constraints of one call to a model.

use super::graph::{Node, Use};
use super::outside::library_function;
use super::place::{Displacement, FAR};
use super::program::{Argument, Builder, Call, Effect};
use crate::ir::{FunctionId, Operand, Program};
use crate::models::format::{Conversion, PrintPiece, parse_print};
use crate::models::{
    Abi, Bounds, CallsBack, Custody, Expression, Filling, FormatArguments, Model, Owner,
    ParameterKind, Quantity, Relation, Scalar, Step, Variable, Width,
};

/// What a number that a model asks of the target can be in this program.
pub fn bounds_of(program: &Program, quantity: &Quantity) -> Bounds {
    let target = &program.target;
    let declared = |name: &str| {
        let each = target.layouts.get(name);
        each.map(|(offset, bytes)| [offset, bytes].map(|value| (value.into(), value.into())))
            .reduce(|all: [Bounds; 2], one| {
                [0, 1].map(|part| (all[part].0.min(one[part].0), all[part].1.max(one[part].1)))
            })
    };
    let abi = Abi {
        triple: &target.triple,
        int_bytes: target.int_bytes,
        long_bytes: target.long_bytes,
        pointer_bytes: target.pointer_bytes,
        wchar_bytes: target.wchar_bytes,
        declared: &declared,
        uses: &|name| program.globals.iter().any(|global| &*global.symbol == name),
    };
    abi.bounds(quantity)
}

/// Whether it returns null or a new heap buffer, and leaves its address nowhere else.
pub fn returns_new_buffer(model: &Model) -> bool {
    fn is_new(model: &Model, value: &Expression) -> bool {
        let Expression::Variable(variable) = *value else {
            return *value == Expression::Null;
        };
        let is_other = |step: &Step| match step {
            Step::Let { result, value } => *result == variable && !is_new(model, value),
            Step::Allocate { result, owner, .. } => *result == variable && *owner != Owner::Heap,
            Step::Choose { result, .. }
            | Step::Length { result, .. }
            | Step::Load { result, .. }
            | Step::Hidden { result, .. } => *result == variable,
            _ => false,
        };
        variable >= model.parameters.len() && !model.all_steps().any(is_other)
    }
    !model.can_end()
        && !model.all_steps().any(|step| match step {
            Step::Return(value) => !is_new(model, value),
            _ => may_keep_address(step),
        })
}

pub fn may_keep_address(step: &Step) -> bool {
    matches!(
        step,
        Step::Store { .. }
            | Step::Escape { .. }
            | Step::Share { .. }
            | Step::Callback { .. }
            | Step::Print { .. }
            | Step::Scan { .. }
            | Step::Custody(_)
    )
}

struct Run<'a, 'b> {
    builder: &'b mut Builder<'a>,
    model: &'b Model,
    call: &'b Call,
    /// The node of the first variable after the parameters.
    first: Node,
    is_library: bool,
    escaped: Vec<Node>,
    calls_back: Option<CallsBack>,
}

impl Builder<'_> {
    pub fn call_model(&mut self, id: FunctionId, model: &Model, call: &Call) {
        for (kind, argument) in model.parameters.iter().zip(&call.arguments) {
            if matches!(kind, ParameterKind::Signed | ParameterKind::Unsigned) {
                self.graph.flow(argument.node, Node::ESCAPED);
            }
        }
        let is_returned = call.results.len() == 1 && !model.can_end();
        for result in call.results.iter().filter(|_| !is_returned) {
            self.graph.flow(Node::ESCAPED, *result);
        }
        let first = self.graph.nodes(model.variables - model.parameters.len());
        let mut run = Run {
            is_library: library_function(self.program, id).is_some(),
            builder: self,
            model,
            call,
            first,
            escaped: Vec::new(),
            calls_back: None,
        };
        model.steps.iter().for_each(|step| run.step(step));
        if let Run {
            calls_back: Some(how),
            mut escaped,
            ..
        } = run
        {
            // A model that only starts what earlier calls were given may start anything that is lost.
            escaped.extend(escaped.is_empty().then_some(Node::ESCAPED));
            self.starts
                .pointers
                .extend(escaped.into_iter().map(|node| (node, how)));
        }
    }
}

impl<'b> Run<'_, 'b> {
    fn variable(&self, variable: Variable) -> Node {
        match variable.checked_sub(self.model.parameters.len()) {
            Some(index) => Node(self.first.0 + index as u32),
            None => (self.call.arguments.get(variable)).map_or(Node::ESCAPED, |own| own.node),
        }
    }

    fn set(&mut self, variable: Variable, value: Node) {
        self.builder.graph.flow(value, self.variable(variable));
    }

    /// The operand, if the expression is one of the call's arguments.
    fn operand(&self, expression: &Expression) -> Option<Operand> {
        match *expression {
            Expression::Variable(index) if index < self.model.parameters.len() => {
                self.call.arguments.get(index)?.operand
            }
            _ => None,
        }
    }

    /// The value, if the call fixes it and it is not negative.
    fn constant(&self, expression: &Expression) -> Option<i64> {
        match (expression, self.operand(expression)) {
            (_, Some(Operand::Int { value, .. })) => Some(value),
            (Expression::Integer(value), _) => i64::try_from(*value).ok(),
            (Expression::Quantity(quantity), _) => {
                let (least, most) = bounds_of(self.builder.program, quantity);
                i64::try_from(least).ok().filter(|_| least == most)
            }
            (Expression::Multiply(a, b), _) => self.constant(a)?.checked_mul(self.constant(b)?),
            _ => None,
        }
        .filter(|value| (0..FAR).contains(value))
    }

    /// The most that it can be.
    fn size_of(&self, ty: &Scalar) -> i64 {
        let (_, most) = bounds_of(self.builder.program, &Quantity::Size(ty.clone()));
        most.min(FAR.into()) as i64
    }

    fn bytes(&self, count: &Expression, width: Width) -> i64 {
        let unit = self.size_of(match width {
            Width::Narrow => &Scalar::Char,
            Width::Wide => &Scalar::Wchar,
        });
        self.constant(count)
            .map_or(FAR, |count| count.saturating_mul(unit).min(FAR))
    }

    fn node(&mut self, expression: &Expression) -> Node {
        let (base, displacement) = match expression {
            Expression::Null | Expression::Integer(0) => return Node::NULL,
            Expression::Variable(variable) => return self.variable(*variable),
            Expression::Add(base, by) => (base, self.displacement(by, 1)),
            Expression::Subtract(base, by) => (base, self.displacement(by, -1)),
            _ => return Node::ESCAPED,
        };
        match self.node(base) {
            // Like `MAP_FAILED`, it points to nothing.
            _ if **base == Expression::Null => Node::NULL,
            Node::NULL | Node::ESCAPED => Node::ESCAPED,
            base => self.moved(base, displacement),
        }
    }

    fn displacement(&self, by: &Expression, sign: i64) -> Displacement {
        match (self.constant(by), by) {
            (Some(bytes), _) => Displacement::Bytes(sign * bytes),
            (None, Expression::Multiply(_, size)) => {
                Displacement::Elements(self.constant(size).unwrap_or(1))
            }
            (None, _) => Displacement::Elements(1),
        }
    }

    fn moved(&mut self, base: Node, displacement: Displacement) -> Node {
        let moved = self.builder.graph.nodes(1);
        self.builder
            .graph
            .add_use(base, Use::Move(moved, displacement));
        moved
    }

    /// An address among the bytes may leave the program and come back.
    fn read(&mut self, source: Node, bytes: i64) {
        let result = Node::ESCAPED;
        self.builder
            .graph
            .add_use(source, Use::Load { result, bytes });
    }

    fn write(&mut self, target: Node, bytes: i64, value: Node) {
        self.builder.write(self.call.site, target, bytes, value);
    }

    /// The bytes pass through an object of their own, so that sources and targets need not be paired.
    fn copy(&mut self, target: Node, source: Node, bytes: i64) {
        let graph = &mut self.builder.graph;
        let object = graph.object();
        graph.add_use(source, Use::CopyTo { object, bytes });
        graph.add_use(target, Use::CopyFrom { object, bytes });
        self.write(target, bytes, Node::NULL);
    }

    fn free(&mut self, pointer: Node) {
        self.builder
            .effects
            .push((self.call.site, Effect::Free(pointer)));
    }

    /// Whether a case starts by requiring two numbers to be equal that the program fixes otherwise.
    fn is_ruled_out(&self, case: &[Step]) -> bool {
        let Some(Step::Require {
            left: left @ Expression::Quantity(_),
            relation: Relation::Equal,
            right,
        }) = case.first()
        else {
            return false;
        };
        self.constant(left)
            .zip(self.constant(right))
            .is_some_and(|(left, right)| left != right)
    }

    fn step(&mut self, step: &Step) {
        match step {
            Step::Let { result, value } => {
                let value = self.node(value);
                self.set(*result, value)
            }
            Step::Choose { result, .. } => self.set(*result, Node::ESCAPED),
            Step::Length { result, string, .. }
            | Step::DateLength {
                result,
                format: string,
                ..
            } => {
                let string = self.node(string);
                self.read(string, FAR);
                self.set(*result, Node::ESCAPED)
            }
            Step::Read {
                source,
                count,
                width,
            } => {
                let source = self.node(source);
                self.read(source, self.bytes(count, *width))
            }
            Step::Write {
                target,
                count,
                filling,
                width,
            } => {
                let value = match filling {
                    Filling::Repeat(character) if self.constant(character) == Some(0) => Node::NULL,
                    _ => Node::ESCAPED,
                };
                let target = self.node(target);
                self.write(target, self.bytes(count, *width), value)
            }
            Step::Copy {
                target,
                source,
                count,
                width,
            } => {
                let (target, source) = (self.node(target), self.node(source));
                self.copy(target, source, self.bytes(count, *width))
            }
            Step::Permute { target, size, .. } => {
                let size = self.constant(size).filter(|size| *size > 0).unwrap_or(1);
                let start = self.node(target);
                let element = self.moved(start, Displacement::Elements(size));
                self.copy(element, element, size)
            }
            Step::Load {
                result,
                address,
                ty,
            } => {
                let (address, bytes) = (self.node(address), self.size_of(ty));
                if *ty == Scalar::Pointer {
                    let result = self.variable(*result);
                    self.builder.loaded_by_models.push(result);
                    self.builder
                        .graph
                        .add_use(address, Use::Load { result, bytes });
                } else {
                    self.read(address, bytes);
                    self.set(*result, Node::ESCAPED);
                }
            }
            Step::Store { address, value, ty } => {
                let (address, value) = (self.node(address), self.node(value));
                self.write(address, self.size_of(ty), value)
            }
            Step::Allocate {
                result,
                owner: Owner::Heap,
                ..
            } => {
                let new = self.builder.allocation(self.call.site).0;
                self.set(*result, new)
            }
            Step::Allocate { result, .. } => {
                // The library may use again what it lent before.
                self.write(self.builder.hidden, FAR, Node::NULL);
                self.set(*result, self.builder.hidden)
            }
            Step::Reallocate { result, old, .. } => {
                let (old, (new, object)) =
                    (self.node(old), self.builder.allocation(self.call.site));
                self.builder
                    .graph
                    .add_use(old, Use::CopyTo { object, bytes: FAR });
                self.free(old);
                self.set(*result, new)
            }
            Step::Share { pointer, .. } => {
                let start = self.node(pointer);
                self.builder.starts.shared.push(start);
                self.builder.graph.flow(start, Node::ESCAPED);
                let anywhere = self.moved(start, Displacement::Elements(1));
                self.write(anywhere, FAR, Node::ESCAPED)
            }
            Step::Free { pointer } | Step::Unmap { pointer, .. } => {
                let pointer = self.node(pointer);
                self.free(pointer)
            }
            Step::Hidden { result, .. } => self.set(*result, self.builder.hidden),
            Step::Print {
                result,
                format,
                arguments,
                room,
                width,
            } => {
                self.set(*result, Node::ESCAPED);
                if room
                    .as_ref()
                    .is_some_and(|room| self.constant(room) == Some(0))
                {
                    // The lengths that it measures are kept in hidden memory.
                    self.write(self.builder.hidden, FAR, Node::NULL);
                }
                match arguments {
                    FormatArguments::Variadic => self.print(format, *width),
                    FormatArguments::List(list) => self.use_list(list),
                }
            }
            Step::Scan {
                result, arguments, ..
            } => {
                self.set(*result, Node::ESCAPED);
                match arguments {
                    FormatArguments::Variadic => self
                        .extras()
                        .iter()
                        .for_each(|extra| self.write(extra.node, FAR, Node::ESCAPED)),
                    FormatArguments::List(list) => self.use_list(list),
                }
            }
            Step::Callback {
                function,
                arguments,
            } => self.callback(function, arguments),
            Step::Escape { pointer } => {
                let pointer = self.node(pointer);
                self.escaped.push(pointer);
                self.builder.graph.flow(pointer, Node::ESCAPED)
            }
            Step::Custody(step) => self.custody(step),
            Step::Clobber if self.is_library => self.builder.run_library_code(self.call.site),
            Step::Clobber => self.builder.run_unknown_code(self.call.site),
            Step::Cases(cases) => {
                for case in cases {
                    if !self.is_ruled_out(case) {
                        case.iter().for_each(|step| self.step(step));
                    }
                }
            }
            Step::Sum(sum) => {
                self.set(sum.index, Node::ESCAPED);
                self.set(sum.result, Node::ESCAPED);
                sum.steps.iter().for_each(|step| self.step(step))
            }
            Step::Return(value) => {
                let value = self.node(value);
                for result in &self.call.results {
                    self.builder.graph.flow(value, *result);
                }
            }
            Step::Concurrent { interrupts: true } => {
                _ = self.calls_back.get_or_insert(CallsBack::AsHandler)
            }
            Step::Concurrent { interrupts: false } => self.calls_back = Some(CallsBack::AsThread),
            Step::Require { .. } | Step::AllowNull | Step::SetsErrno | Step::Exit => {}
        }
    }

    /// All that is in the library's hands between calls is lost.
    fn custody(&mut self, step: &Custody) {
        match step {
            Custody::Handle { result, .. } | Custody::Kept { result, .. } => {
                self.set(*result, Node::ESCAPED)
            }
            Custody::Keep { pointer, .. } | Custody::Attach { pointer, .. } => {
                let pointer = self.node(pointer);
                if let Custody::Attach { .. } = step {
                    self.builder.graph.flow(pointer, self.builder.attached);
                }
                self.write(self.builder.hidden, FAR, pointer)
            }
            Custody::Rewrite { .. } => self.write(self.builder.attached, FAR, Node::ESCAPED),
            Custody::Detach { .. } => self.write(self.builder.hidden, FAR, Node::NULL),
            Custody::ChangeEnvironment => self.write(Node::ESCAPED, FAR, Node::NULL),
            Custody::Lend { .. } | Custody::Reclaim(_) => {}
        }
    }

    fn extras(&self) -> &'b [Argument] {
        let extras = self.call.arguments.get(self.model.parameters.len()..);
        extras.unwrap_or_default()
    }

    /// All that a `va_list` holds is lost, and a format may write through it.
    fn use_list(&mut self, list: &Expression) {
        let list = self.node(list);
        self.write(list, FAR, Node::ESCAPED);
        self.write(Node::ESCAPED, FAR, Node::ESCAPED);
    }

    fn print(&mut self, format: &Expression, width: Width) {
        let text = self.operand(format).filter(|_| width == Width::Narrow);
        let pieces = text
            .and_then(|operand| self.builder.program.literal(&operand))
            .and_then(|text| parse_print(&text));
        for (index, extra) in self.extras().iter().enumerate() {
            let is_converted_by = |test: fn(Conversion) -> bool| {
                pieces.as_ref().is_none_or(|pieces| {
                    pieces.iter().any(|piece| {
                        matches!(piece, PrintPiece::Field(field) if field.argument == index && test(field.conversion))
                    })
                })
            };
            if is_converted_by(|conversion| conversion != Conversion::String) {
                self.builder.graph.flow(extra.node, Node::ESCAPED);
            } else {
                self.read(extra.node, FAR);
            }
            if is_converted_by(|conversion| conversion == Conversion::Count)
                && (extra.is_pointer || pieces.is_some())
            {
                self.write(extra.node, FAR, Node::ESCAPED);
            }
        }
    }

    fn callback(&mut self, function: &Expression, arguments: &[Expression]) {
        let argument = |expression: &Expression| Argument {
            node: self.node(expression),
            operand: None,
            is_pointer: true,
        };
        let call = Call {
            arguments: arguments.iter().map(argument).collect(),
            site: self.call.site,
            results: [Node::ESCAPED].into(),
        };
        match self.operand(function) {
            Some(Operand::Function(id)) if self.builder.models[id.index()].is_none() => {
                self.builder.call(id, &call)
            }
            _ => {
                let function = self.node(function);
                self.builder.graph.flow(function, Node::ESCAPED);
                self.builder.call_unknown(&call)
            }
        }
    }
}
