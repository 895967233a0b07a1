//! The constraints of one call to a model.

use super::graph::{Node, Use};
use super::outside::library_function;
use super::place::{Displacement, FAR};
use super::program::{Argument, Builder, Call, Effect};
use crate::ir::{FunctionId, Operand, Program};
use crate::models::format::{Conversion, PrintPiece, parse_print};
use crate::models::{
    Abi, Arithmetic, Bounds, CallsBack, Custody, End, Filling, FormatArguments, Iterations, Model,
    Owner, ParameterKind, Primitive, Quantity, Relation, Scalar, Semantics, Sum, Variable, Width,
    interpret,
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

/// What the constraints need to know of an operand of the model. A node is made only where it is used as a pointer.
#[derive(Clone)]
struct Term {
    base: Node,
    displacements: Vec<Displacement>,
    /// Its value, if the call fixes it and it is not negative.
    constant: Option<i64>,
    /// It is a multiple of this.
    factor: i64,
    /// The argument of the call that it is.
    operand: Option<Operand>,
    is_null: bool,
}

impl Term {
    fn new(base: Node, constant: Option<i64>) -> Self {
        Self {
            base,
            displacements: Vec::new(),
            constant: constant.filter(|value| (0..FAR).contains(value)),
            factor: 1,
            operand: None,
            is_null: false,
        }
    }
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
        interpret(&mut run, (), model);
        if let Run {
            calls_back: Some(how),
            mut escaped,
            ..
        } = run
        {
            // A model that only starts what earlier calls were given may start anything that has escaped.
            escaped.extend(escaped.is_empty().then_some(Node::ESCAPED));
            self.starts
                .pointers
                .extend(escaped.into_iter().map(|node| (node, how)));
        }
    }
}

/// The analysis ignores the order of steps, so there is one path, and it takes every case.
impl Semantics for Run<'_, '_> {
    type Path = ();
    type Value = Term;

    fn constant(&mut self, number: i128) -> Term {
        let base = if number == 0 {
            Node::NULL
        } else {
            Node::ESCAPED
        };
        Term::new(base, i64::try_from(number).ok())
    }

    fn null(&mut self) -> Term {
        Term {
            is_null: true,
            ..Term::new(Node::NULL, None)
        }
    }

    fn quantity(&mut self, _: &mut (), quantity: &Quantity) -> Term {
        let (least, most) = bounds_of(self.builder.program, quantity);
        Term::new(
            Node::ESCAPED,
            i64::try_from(least).ok().filter(|_| least == most),
        )
    }

    fn variable(&mut self, variable: Variable) -> Term {
        let argument = self
            .call
            .arguments
            .get(variable)
            .filter(|_| variable < self.model.parameters.len());
        let operand = argument.and_then(|argument| argument.operand);
        let constant = match operand {
            Some(Operand::Int { value, .. }) => Some(value),
            _ => None,
        };
        Term {
            operand,
            ..Term::new(self.node_of(variable), constant)
        }
    }

    fn compute(&mut self, _: &mut (), operator: Arithmetic, left: Term, right: Term) -> Term {
        let sign = match (operator, left.base) {
            (Arithmetic::Multiply, _) => {
                let product = left
                    .constant
                    .zip(right.constant)
                    .and_then(|(a, b)| a.checked_mul(b));
                return Term {
                    factor: right.constant.unwrap_or(1),
                    ..Term::new(Node::ESCAPED, product)
                };
            }
            // Like `MAP_FAILED`, it points to nothing.
            _ if left.is_null => return Term::new(Node::NULL, None),
            (Arithmetic::Minimum | Arithmetic::Mask, _) | (_, Node::NULL | Node::ESCAPED) => {
                return Term::new(Node::ESCAPED, None);
            }
            (Arithmetic::Add, _) => 1,
            (Arithmetic::Subtract, _) => -1,
        };
        let mut displacements = left.displacements;
        displacements.push(match right.constant {
            Some(bytes) => Displacement::Bytes(sign * bytes),
            None => Displacement::Elements(right.factor),
        });
        Term {
            displacements,
            ..Term::new(left.base, None)
        }
    }

    fn assign(&mut self, _: &mut (), variable: Variable, value: Term) {
        let value = self.node(&value);
        self.set(variable, value)
    }

    fn require(&mut self, _: (), left: Term, relation: Relation, right: Term) -> Option<()> {
        let differ = left
            .constant
            .zip(right.constant)
            .is_some_and(|(left, right)| left != right);
        (!(differ && relation == Relation::Equal)).then_some(())
    }

    fn apply(&mut self, _: (), primitive: Primitive<Term>) -> Vec<()> {
        self.constrain(&primitive);
        vec![()]
    }

    fn finish(&mut self, _: (), end: End<Term>) {
        if let End::Return(Some(value)) = end {
            let value = self.node(&value);
            for result in &self.call.results {
                self.builder.graph.flow(value, *result);
            }
        }
    }

    fn iterations(&mut self, _: (), sum: &Sum, _: Term) -> Iterations<()> {
        self.set(sum.index, Node::ESCAPED);
        self.set(sum.result, Node::ESCAPED);
        Iterations::Summarised {
            each: Some(()),
            after: (),
        }
    }

    fn merge(&mut self, mut paths: Vec<()>, _: bool) -> Vec<()> {
        paths.dedup();
        paths
    }
}

impl<'b> Run<'_, 'b> {
    fn node_of(&self, variable: Variable) -> Node {
        match variable.checked_sub(self.model.parameters.len()) {
            Some(index) => Node(self.first.0 + index as u32),
            None => (self.call.arguments.get(variable)).map_or(Node::ESCAPED, |own| own.node),
        }
    }

    fn set(&mut self, variable: Variable, value: Node) {
        self.builder.graph.flow(value, self.node_of(variable));
    }

    /// The most that it can be.
    fn size_of(&self, ty: &Scalar) -> i64 {
        let (_, most) = bounds_of(self.builder.program, &Quantity::Size(ty.clone()));
        most.min(FAR.into()) as i64
    }

    fn bytes(&self, count: &Term, width: Width) -> i64 {
        let unit = self.size_of(match width {
            Width::Narrow => &Scalar::Char,
            Width::Wide => &Scalar::Wchar,
        });
        count
            .constant
            .map_or(FAR, |count| count.saturating_mul(unit).min(FAR))
    }

    fn node(&mut self, term: &Term) -> Node {
        (term.displacements.iter()).fold(term.base, |base, by| self.moved(base, *by))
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

    fn constrain(&mut self, primitive: &Primitive<Term>) {
        match primitive {
            Primitive::Choose { result, .. } => self.set(*result, Node::ESCAPED),
            Primitive::Length { result, string, .. }
            | Primitive::DateLength {
                result,
                format: string,
                ..
            } => {
                let string = self.node(string);
                self.read(string, FAR);
                self.set(*result, Node::ESCAPED)
            }
            Primitive::Read {
                source,
                count,
                width,
            } => {
                let source = self.node(source);
                self.read(source, self.bytes(count, *width))
            }
            Primitive::Write {
                target,
                count,
                filling,
                width,
            } => {
                let value = match filling {
                    Filling::Repeat(character) if character.constant == Some(0) => Node::NULL,
                    _ => Node::ESCAPED,
                };
                let target = self.node(target);
                self.write(target, self.bytes(count, *width), value)
            }
            Primitive::Copy {
                target,
                source,
                count,
                width,
            } => {
                let (target, source) = (self.node(target), self.node(source));
                self.copy(target, source, self.bytes(count, *width))
            }
            Primitive::Permute { target, size, .. } => {
                let size = size.constant.filter(|size| *size > 0).unwrap_or(1);
                let start = self.node(target);
                let element = self.moved(start, Displacement::Elements(size));
                self.copy(element, element, size)
            }
            Primitive::Load {
                result,
                address,
                ty,
            } => {
                let (address, bytes) = (self.node(address), self.size_of(ty));
                if *ty == Scalar::Pointer {
                    let result = self.node_of(*result);
                    self.builder.loaded_by_models.push(result);
                    self.builder
                        .graph
                        .add_use(address, Use::Load { result, bytes });
                } else {
                    self.read(address, bytes);
                    self.set(*result, Node::ESCAPED);
                }
            }
            Primitive::Store { address, value, ty } => {
                let (address, value) = (self.node(address), self.node(value));
                self.write(address, self.size_of(ty), value)
            }
            Primitive::Allocate {
                result,
                owner: Owner::Heap,
                ..
            } => {
                let new = self.builder.allocation(self.call.site).0;
                self.set(*result, new)
            }
            Primitive::Allocate { result, .. } => {
                // The library may use again what it lent before.
                self.write(self.builder.hidden, FAR, Node::NULL);
                self.set(*result, self.builder.hidden)
            }
            Primitive::Reallocate { result, old, .. } => {
                let (old, (new, object)) =
                    (self.node(old), self.builder.allocation(self.call.site));
                self.builder
                    .graph
                    .add_use(old, Use::CopyTo { object, bytes: FAR });
                self.free(old);
                self.set(*result, new)
            }
            Primitive::Share { pointer, .. } => {
                let start = self.node(pointer);
                self.builder.starts.shared.push(start);
                self.builder.graph.flow(start, Node::ESCAPED);
                let anywhere = self.moved(start, Displacement::Elements(1));
                self.write(anywhere, FAR, Node::ESCAPED)
            }
            Primitive::Free { pointer } | Primitive::Unmap { pointer, .. } => {
                let pointer = self.node(pointer);
                self.free(pointer)
            }
            Primitive::Hidden { result, .. } => self.set(*result, self.builder.hidden),
            Primitive::Print {
                result,
                format,
                arguments,
                room,
                width,
            } => {
                self.set(*result, Node::ESCAPED);
                if room.as_ref().is_some_and(|room| room.constant == Some(0)) {
                    // The lengths that it measures are kept in hidden memory.
                    self.write(self.builder.hidden, FAR, Node::NULL);
                }
                match arguments {
                    FormatArguments::Variadic => self.print(format, *width),
                    FormatArguments::List(list) => self.use_list(list),
                }
            }
            Primitive::Scan {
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
            Primitive::Callback {
                function,
                arguments,
            } => self.callback(function, arguments),
            Primitive::Escape { pointer } => {
                let pointer = self.node(pointer);
                self.escaped.push(pointer);
                self.builder.graph.flow(pointer, Node::ESCAPED)
            }
            Primitive::Custody(step) => self.custody(step),
            Primitive::Clobber if self.is_library => self.builder.run_library_code(self.call.site),
            Primitive::Clobber => self.builder.run_unknown_code(self.call.site),
            Primitive::Concurrent { interrupts: true } => {
                _ = self.calls_back.get_or_insert(CallsBack::AsHandler)
            }
            Primitive::Concurrent { interrupts: false } => {
                self.calls_back = Some(CallsBack::AsThread)
            }
            Primitive::AllowNull | Primitive::SetsErrno => {}
        }
    }

    /// All that is in the library's hands between calls has escaped.
    fn custody(&mut self, step: &Custody<Term>) {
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

    /// All that a `va_list` holds has escaped, and a format may write through it.
    fn use_list(&mut self, list: &Term) {
        let list = self.node(list);
        self.write(list, FAR, Node::ESCAPED);
        self.write(Node::ESCAPED, FAR, Node::ESCAPED);
    }

    fn print(&mut self, format: &Term, width: Width) {
        let text = format.operand.filter(|_| width == Width::Narrow);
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

    fn callback(&mut self, function: &Term, arguments: &[Term]) {
        let argument = |term: &Term| Argument {
            node: self.node(term),
            operand: None,
            is_pointer: true,
        };
        let call = Call {
            arguments: arguments.iter().map(argument).collect(),
            site: self.call.site,
            results: [Node::ESCAPED].into(),
        };
        match function.operand {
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
