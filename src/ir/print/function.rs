//! The text form of one function.

use std::fmt::{self, Formatter};

use super::{Printer, linkage, list};
use crate::ir::{
    BlockId, Function, Limit, Member, Operand, Operation, Operator, Parameter, Parent, Pointee,
    Predicate, Shape, Terminator, Type, ValueId,
};

pub struct FunctionPrinter<'a> {
    pub(super) printer: &'a Printer<'a>,
    pub function: &'a Function,
}

impl FunctionPrinter<'_> {
    pub fn write(&self, out: &mut Formatter, name: &str) -> fmt::Result {
        let function = self.function;
        let parameters = function.parameters.iter().map(|own| self.parameter(own));
        let parameters = list(parameters.chain(function.variadic.then(|| "...".into())));
        write!(
            out,
            "\n{}{}function {name}({parameters})",
            linkage(function.linkage),
            if function.is_hidden { "hidden " } else { "" }
        )?;
        write!(
            out,
            "{}",
            if function.never_returns {
                " never returns"
            } else {
                ""
            }
        )?;
        write!(
            out,
            "{}",
            if function.returns_twice {
                " returns twice"
            } else {
                ""
            }
        )?;
        if !function.is_defined() {
            return writeln!(out);
        }
        writeln!(out, " {{")?;
        let mut quoted = None;
        for (index, block) in function.blocks.iter().enumerate() {
            writeln!(out, "  {}:", label(&BlockId::new(index)))?;
            for phi in &block.phis {
                let incoming = phi
                    .incoming
                    .iter()
                    .map(|(from, value)| format!("{}: {}", label(from), self.operand(value)));
                writeln!(
                    out,
                    "    {} = phi {}",
                    self.definition(phi.result),
                    list(incoming)
                )?;
            }
            for statement in block.statement_ids().map(|id| function.statement(id)) {
                self.printer.quote(out, statement.location, &mut quoted)?;
                let results = list(
                    statement
                        .operation
                        .results()
                        .iter()
                        .map(|&value| self.definition(value)),
                );
                let equals = if results.is_empty() { "" } else { " = " };
                writeln!(
                    out,
                    "    {results}{equals}{}",
                    self.operation(&statement.operation)
                )?;
            }
            self.printer.quote(out, block.location, &mut quoted)?;
            writeln!(out, "    {}", self.terminator(&block.terminator))?;
        }
        writeln!(out, "}}")
    }

    fn parameter(&self, parameter: &Parameter) -> String {
        let program = self.printer.program;
        let mut text = self.definition(parameter.value);
        text.extend(
            parameter
                .pointee_bytes(program)
                .map(|bytes| format!(" to {bytes} bytes")),
        );
        let pointee = match parameter.pointee(program) {
            Pointee::Char => Some("char"),
            Pointee::Byte => Some("byte"),
            Pointee::Void => Some("void"),
            Pointee::Function => Some("function"),
            Pointee::Other => None,
        };
        let words = [
            parameter.is_const(program).then_some("const"),
            pointee,
            parameter.is_size(program).then_some("size"),
        ];
        let words: Vec<_> = words.into_iter().flatten().collect();
        if words.is_empty() {
            text
        } else {
            format!("{text} [{}]", words.join(" "))
        }
    }

    pub(super) fn operand(&self, operand: &Operand) -> String {
        let Operand::Value(value) = *operand else {
            return self.printer.constant(operand);
        };
        match &self.function.value(value).name {
            Some(name) => format!("%{}.{}", name.escape_debug(), value.0),
            None => format!("%{}", value.0),
        }
    }

    fn operands(&self, operands: &[Operand]) -> String {
        list(operands.iter().map(|operand| self.operand(operand)))
    }

    fn definition(&self, value: ValueId) -> String {
        let ty = match self.function.value(value).ty {
            Type::Int(bits) => &format!("i{bits}"),
            Type::Pointer => "ptr",
            Type::Float => "float",
            Type::Other => "other",
        };
        format!("{}: {ty}", self.operand(&Operand::Value(value)))
    }

    fn operation(&self, operation: &Operation) -> String {
        let show = |operand| self.operand(operand);
        match operation {
            Operation::Allocate {
                count,
                element_bytes,
                ..
            } => format!("allocate {} * {element_bytes} bytes", show(count)),
            Operation::Assign { source, .. } => show(source),
            Operation::Offset {
                base,
                index,
                scale: 1,
                ..
            } => format!("{} + {}", show(base), show(index)),
            Operation::Offset {
                base, index, scale, ..
            } => format!("{} + {} * {scale}", show(base), show(index)),
            Operation::Release {
                address,
                is_certain,
            } => format!(
                "{}release {}",
                if *is_certain { "" } else { "perhaps " },
                show(address)
            ),
            Operation::Member { base, member, .. } => {
                let member = self.printer.program.member(*member);
                format!(
                    "&{}->{} ({} bytes at {}{})",
                    show(base),
                    member_name(member).escape_debug(),
                    member.bytes,
                    member.offset,
                    limits(member.shape)
                )
            }
            Operation::Confine {
                base,
                bytes,
                member,
                ..
            } => {
                let member = self.printer.program.member(*member);
                format!(
                    "{} as {} ({} bytes{})",
                    show(base),
                    member_name(member).escape_debug(),
                    show(bytes),
                    limits(member.shape)
                )
            }
            Operation::Load {
                address,
                bytes,
                shared,
                ..
            } => {
                format!(
                    "load {bytes} {}bytes at {}",
                    if *shared { "shared " } else { "" },
                    show(address)
                )
            }
            Operation::Store {
                address,
                value,
                bytes,
                shared,
            } => format!(
                "store {} in {bytes} {}bytes at {}",
                show(value),
                if *shared { "shared " } else { "" },
                show(address)
            ),
            Operation::Binary {
                operator,
                left,
                right,
                ..
            } => format!("{} {} {}", show(left), sign(*operator), show(right)),
            Operation::Overflows {
                operator,
                signed,
                left,
                right,
                ..
            } => {
                format!(
                    "overflows {} {}{} {}",
                    show(left),
                    sign(*operator),
                    signedness(*signed),
                    show(right)
                )
            }
            Operation::Compare {
                predicate,
                left,
                right,
                ..
            } => format!("{} {} {}", show(left), relation(*predicate), show(right)),
            Operation::Resize { source, signed, .. } => {
                format!("resize.{} {}", signedness(*signed), show(source))
            }
            Operation::Select {
                condition,
                if_true,
                if_false,
                ..
            } => {
                format!(
                    "{} ? {} : {}",
                    show(condition),
                    show(if_true),
                    show(if_false)
                )
            }
            Operation::Call {
                callee, arguments, ..
            } => format!("call {}({})", show(callee), self.operands(arguments)),
            Operation::StartArguments { list } => format!("start arguments at {}", show(list)),
            Operation::Opaque {
                what,
                inputs,
                touches_memory,
                computes,
                ..
            } => {
                let effect = if *touches_memory {
                    " touches memory"
                } else {
                    ""
                };
                let exact = computes.map_or(String::new(), |own| format!(" computes {own:?}"));
                format!("opaque {what:?}({}){effect}{exact}", self.operands(inputs))
            }
        }
    }

    fn terminator(&self, terminator: &Terminator) -> String {
        match terminator {
            Terminator::Jump(block) => format!("jump {}", label(block)),
            Terminator::Branch {
                condition,
                if_true,
                if_false,
            } => {
                format!(
                    "if {} then {} else {}",
                    self.operand(condition),
                    label(if_true),
                    label(if_false)
                )
            }
            Terminator::Switch {
                value,
                cases,
                default,
            } => {
                let cases = cases
                    .iter()
                    .map(|(case, block)| format!("{case}: {}", label(block)));
                format!(
                    "switch {} {{{}}} else {}",
                    self.operand(value),
                    list(cases),
                    label(default)
                )
            }
            Terminator::Choose(blocks) => format!("choose {}", list(blocks.iter().map(label))),
            Terminator::Return(values) => format!("return {}", self.operands(values))
                .trim_end()
                .into(),
            Terminator::Unreachable => "unreachable".into(),
        }
    }
}

fn label(block: &BlockId) -> String {
    format!("block{}", block.0)
}

fn signedness(signed: bool) -> char {
    if signed { 's' } else { 'u' }
}

fn sign(operator: Operator) -> String {
    match operator {
        Operator::Add => "+".into(),
        Operator::Subtract => "-".into(),
        Operator::Multiply => "*".into(),
        Operator::Divide { signed } => format!("/{}", signedness(signed)),
        Operator::Remainder { signed } => format!("%{}", signedness(signed)),
        Operator::ShiftLeft => "<<".into(),
        Operator::ShiftRight { signed } => format!(">>{}", signedness(signed)),
        Operator::And => "&".into(),
        Operator::Or => "|".into(),
        Operator::Xor => "^".into(),
    }
}

fn relation(predicate: Predicate) -> String {
    match predicate {
        Predicate::Equal => "==".into(),
        Predicate::NotEqual => "!=".into(),
        Predicate::Less { signed } => format!("<{}", signedness(signed)),
        Predicate::LessOrEqual { signed } => format!("<={}", signedness(signed)),
    }
}

pub(super) fn member_name(member: &Member) -> String {
    let name = member.name.as_deref().unwrap_or("?");
    match &member.parent {
        Parent::Struct(parent) => format!("{}.{name}", parent.tag),
        Parent::Union => "a member of a union".into(),
        Parent::Matrix => "a row".into(),
        Parent::Vector => "a vector".into(),
    }
}

fn limits(shape: Shape) -> &'static str {
    match shape {
        Shape::Array {
            end: Limit::Strict, ..
        } => ", bounded",
        Shape::Array {
            end: Limit::Lenient,
            ..
        } => ", lenient",
        _ => "",
    }
}
