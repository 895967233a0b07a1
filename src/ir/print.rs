//! The text form of a program, for people to read.

use std::fmt::{self, Display, Formatter};

use rustc_hash::FxHashMap;

use super::{
    BlockId, Function, Global, Linkage, LocationId, Operand, Operation, Operator, Piece, Predicate,
    Program, SourceFile, Terminator, Type, ValueId,
};

/// Longer pieces of an initialiser are cut short.
const MOST_BYTES_SHOWN: usize = 64;

/// The program as text. Statements stand under the line that they come from, as `source` gives it.
pub fn print(program: &Program, source: &dyn Fn(&SourceFile) -> Option<String>) -> String {
    let texts: Vec<_> = program.files.iter().map(source).collect();
    let lines = texts
        .iter()
        .map(|text| text.iter().flat_map(|text| text.lines()).collect())
        .collect();
    let functions = program.functions.iter().map(|function| &function.name);
    let symbols = distinct(functions.chain(program.globals.iter().map(|global| &global.symbol)));
    Printer {
        program,
        lines,
        symbols,
    }
    .to_string()
}

/// Numbers the later ones among symbols of one name: the statics of different files.
fn distinct<'a>(names: impl Iterator<Item = &'a String>) -> Vec<String> {
    let mut counts = FxHashMap::default();
    let number = |name: &'a String| match *counts
        .entry(name)
        .and_modify(|count| *count += 1)
        .or_insert(1)
    {
        1 => format!("@{}", name.escape_debug()),
        count => format!("@{}#{count}", name.escape_debug()),
    };
    names.map(number).collect()
}

struct Printer<'a> {
    program: &'a Program,
    lines: Vec<Vec<&'a str>>,
    /// The names of the functions, and then those of the globals.
    symbols: Vec<String>,
}

impl Display for Printer<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let program = self.program;
        writeln!(out, "target {}", program.target.triple.escape_debug())?;
        for (role, functions) in [
            ("constructor", &program.constructors),
            ("destructor", &program.destructors),
        ] {
            for function in functions {
                writeln!(out, "{role} {}", self.symbols[function.index()])?;
            }
        }
        for (global, name) in program
            .globals
            .iter()
            .zip(&self.symbols[program.functions.len()..])
        {
            self.global(out, global, name)?;
        }
        for (function, name) in program.functions.iter().zip(&self.symbols) {
            FunctionPrinter {
                printer: self,
                function,
            }
            .write(out, name)?;
        }
        Ok(())
    }
}

impl Printer<'_> {
    fn global(&self, out: &mut Formatter, global: &Global, name: &str) -> fmt::Result {
        let kind = if global.constant {
            "constant"
        } else {
            "global"
        };
        let size = global.size.map_or("?".into(), |size| size.to_string());
        write!(
            out,
            "{}{kind} {name}: {size} bytes",
            linkage(global.linkage)
        )?;
        let Some(pieces) = &global.initialiser else {
            return writeln!(out, ", defined elsewhere");
        };
        let pieces = pieces.iter().map(|(offset, piece)| match piece {
            Piece::Bytes(bytes) if bytes.len() > MOST_BYTES_SHOWN => {
                format!(
                    "{offset}: \"{}\"... ({} bytes)",
                    bytes[..MOST_BYTES_SHOWN].escape_ascii(),
                    bytes.len()
                )
            }
            Piece::Bytes(bytes) => format!("{offset}: \"{}\"", bytes.escape_ascii()),
            Piece::Address(address) => format!("{offset}: {}", self.constant(address)),
            Piece::Unknown(bytes) => format!("{offset}: {bytes} unknown bytes"),
        });
        writeln!(out, " = {{{}}}", list(pieces))
    }

    fn constant(&self, operand: &Operand) -> String {
        match *operand {
            Operand::Int { value, bits: 1 } => (value != 0).to_string(),
            Operand::Int { value, .. } => value.to_string(),
            Operand::Null => "null".into(),
            Operand::Function(function) => self.symbols[function.index()].clone(),
            Operand::Global { global, offset } => {
                let name = &self.symbols[self.program.functions.len() + global.index()];
                if offset == 0 {
                    name.clone()
                } else {
                    format!("{name}{offset:+}")
                }
            }
            Operand::Unknown(_) | Operand::Value(_) => "unknown".into(),
        }
    }

    /// Quotes the source line of `location`, unless it is the one that was quoted last.
    fn quote(
        &self,
        out: &mut Formatter,
        location: Option<LocationId>,
        last: &mut Option<(usize, u32)>,
    ) -> fmt::Result {
        let Some(location) = location.map(|id| self.program.locations[id.index()]) else {
            return Ok(());
        };
        let (file, line) = (location.file.index(), location.line);
        if last.replace((file, line)) == Some((file, line)) {
            return Ok(());
        }
        let text = self.lines[file]
            .get((line as usize).wrapping_sub(1))
            .map_or("", |text| text.trim());
        let quoted = format!("{}:{line}: {text}", self.program.files[file].path);
        writeln!(
            out,
            "    // {}",
            quoted.trim_end().replace(char::is_control, " ")
        )
    }
}

struct FunctionPrinter<'a> {
    printer: &'a Printer<'a>,
    function: &'a Function,
}

impl FunctionPrinter<'_> {
    fn write(&self, out: &mut Formatter, name: &str) -> fmt::Result {
        let function = self.function;
        let parameters =
            function
                .parameters
                .iter()
                .map(|parameter| match parameter.pointee_bytes {
                    Some(bytes) => format!("{} to {bytes} bytes", self.definition(parameter.value)),
                    None => self.definition(parameter.value),
                });
        let parameters = list(parameters.chain(function.variadic.then(|| "...".into())));
        write!(
            out,
            "\n{}function {name}({parameters})",
            linkage(function.linkage)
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

    fn operand(&self, operand: &Operand) -> String {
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
            Operation::Member { base, member, .. } => {
                let member = self.printer.program.member(*member);
                let name = format!(
                    "{}.{}",
                    member.parent,
                    member.name.as_deref().unwrap_or("?")
                );
                let bounded = if member.bounded_array {
                    ", bounded"
                } else {
                    ""
                };
                format!(
                    "&{}->{} ({} bytes at {}{bounded})",
                    show(base),
                    name.escape_debug(),
                    member.bytes,
                    member.offset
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
            } => format!(
                "store {} in {bytes} bytes at {}",
                show(value),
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
                ..
            } => {
                let effect = if *touches_memory {
                    " touches memory"
                } else {
                    ""
                };
                format!("opaque {what:?}({}){effect}", self.operands(inputs))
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

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

fn label(block: &BlockId) -> String {
    format!("block{}", block.0)
}

fn linkage(linkage: Linkage) -> &'static str {
    match linkage {
        Linkage::Private => "private ",
        Linkage::Exported => "",
        Linkage::Weak => "weak ",
    }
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
