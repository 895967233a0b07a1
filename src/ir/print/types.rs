//! The text form of the table of types, and of what is declared with each type.

use std::fmt::{self, Formatter};

use rustc_hash::FxHashSet;

use super::function::{FunctionPrinter, member_name};
use super::{Printer, list};
use crate::ir::{
    CType, IntegerKind, Operand, Record, RecordField, RecordName, TypeId, TypeKind, ValueId,
};

impl Printer<'_> {
    pub(super) fn types(&self, out: &mut Formatter) -> fmt::Result {
        let program = self.program;
        writeln!(out)?;
        for (id, ty) in program.types.iter() {
            writeln!(out, "type {} = {}", label(id), definition(ty))?;
        }
        let mut declare = |name: &str, id: TypeId| match id {
            TypeId::UNKNOWN => Ok(()),
            _ => writeln!(out, "declared {name}: {}", label(id)),
        };
        // A member has an entry for each way in which it is used.
        let mut seen = FxHashSet::default();
        for member in &program.members {
            if seen.insert((&member.parent, &member.name, member.c_type)) {
                declare(
                    &member_name(member).escape_debug().to_string(),
                    member.c_type,
                )?;
            }
        }
        let names = &self.symbols[program.functions.len()..];
        for (global, name) in program.globals.iter().zip(names) {
            declare(name, global.c_type)?;
        }
        for (function, name) in program.functions.iter().zip(&self.symbols) {
            declare(name, function.c_type)?;
            let printer = FunctionPrinter {
                printer: self,
                function,
            };
            let parameters = function.parameters.iter().map(|own| own.c_type);
            let locals = function.values[function.parameters.len()..].iter();
            let all = parameters.chain(locals.map(|own| own.c_type));
            for (value, id) in (0..).map(ValueId).zip(all) {
                if id != TypeId::UNKNOWN {
                    let value = printer.operand(&Operand::Value(value));
                    declare(&format!("{value} in {name}"), id)?;
                }
            }
        }
        Ok(())
    }
}

fn label(id: TypeId) -> String {
    format!("!{}", id.0)
}

fn definition(ty: &CType) -> String {
    let size = (ty.bytes).map_or(String::new(), |bytes| format!(" ({bytes} bytes)"));
    let bits = ty.bytes.unwrap_or(0).saturating_mul(8);
    match &ty.kind {
        TypeKind::Unknown => format!("unknown{size}"),
        TypeKind::Void => "void".into(),
        TypeKind::Integer { signed, kind } => {
            let kind = match kind {
                IntegerKind::Char => " char",
                IntegerKind::Byte => " byte",
                IntegerKind::Size => " size",
                IntegerKind::Other => "",
            };
            format!("{}{bits}{kind}", if *signed { 's' } else { 'u' })
        }
        TypeKind::Float => format!("f{bits}"),
        TypeKind::Pointer { pointee, is_const } => {
            let qualifier = if *is_const { "const " } else { "" };
            format!("*{qualifier}{}", label(*pointee))
        }
        TypeKind::Array { element, length } => {
            let length = length.map_or(String::new(), |length| length.to_string());
            format!("[{length}]{}", label(*element))
        }
        TypeKind::Record(record) => {
            let fields = record.fields.as_ref();
            let fields = fields.map(|all| format!(" {{{}}}", list(all.iter().map(field))));
            format!("{}{size}{}", heading(record), fields.unwrap_or_default())
        }
        TypeKind::Function {
            result,
            parameters,
            variadic,
        } => {
            let parameters = parameters.iter().copied().map(label);
            let parameters = list(parameters.chain(variadic.then(|| "...".into())));
            format!("({parameters}) -> {}", label(*result))
        }
    }
}

fn heading(record: &Record) -> String {
    let keyword = if record.is_union { "union" } else { "struct" };
    match &record.name {
        RecordName::Tag(tag) => format!("{keyword} {}", tag.escape_debug()),
        RecordName::Typedef(name) => format!("{keyword} typedef {}", name.escape_debug()),
        RecordName::Anonymous => keyword.into(),
    }
}

fn field(field: &RecordField) -> String {
    let name = field.name.as_deref().unwrap_or("?").escape_debug();
    let bits = field.bit_field.map_or(String::new(), |bits| {
        format!(" ({} bits from bit {})", bits.width, bits.start)
    });
    format!("{}: {name} {}{bits}", field.offset, label(field.c_type))
}
