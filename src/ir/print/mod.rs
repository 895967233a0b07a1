//! The text form of a program, for people to read.

mod function;
mod types;

use std::fmt::{self, Display, Formatter};

use rustc_hash::FxHashMap;

use super::{Global, Linkage, LocationId, Operand, Piece, Program, SourceFile};
use function::FunctionPrinter;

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
        self.types(out)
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
            Piece::Address { address, .. } => format!("{offset}: {}", self.constant(address)),
            Piece::Unknown(bytes) => format!("{offset}: {bytes} unknown bytes"),
        });
        writeln!(out, " = {{{}}}", list(pieces))
    }

    fn constant(&self, operand: &Operand) -> String {
        match *operand {
            Operand::Int { value, bits: 1 } => (value != 0).to_string(),
            Operand::Int { value, .. } => value.to_string(),
            Operand::Float(raw) => format!("float {raw:#x}"),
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

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

fn linkage(linkage: Linkage) -> &'static str {
    match linkage {
        Linkage::Private => "private ",
        Linkage::Exported => "",
        Linkage::Weak => "weak ",
    }
}
