//! The primitive steps: their names, their arguments and their results.

use super::expand::Expander;
use super::syntax::{Application, Term, TermKind};
use super::value::Value;
use super::{Outcome, mistake};
use crate::models::{
    Arithmetic, Custody, Expression, Filling, Lender, Owner, Primitive, Scalar, Step, Variable,
    Width,
};

/// How each is written, for the message when it is written otherwise.
const USAGES: [&str; 46] = [
    "min(a, b)",
    "mask(a, b)",
    "sum(index, count, term)",
    "sizeof(type)",
    "offsetof(member)",
    "highest(type)",
    "constant(name)",
    "uses(variable)",
    "get(structure, member, kind)",
    "set(structure, member, value)",
    "allow_null()",
    "sets_errno()",
    "unmap(pointer, bytes)",
    "share(pointer, filling)",
    "date_length(format)",
    "input(low, high)",
    "unknown(low, high)",
    "length(string[, limit])",
    "read(source, count)",
    "write(target, count, filling)",
    "fill(target, count, value)",
    "copy(target, source, count)",
    "permute(target, count, size)",
    "load(address, type)",
    "store(address, value, type)",
    "allocate(bytes)",
    "lend(bytes[, lender])",
    "reclaim(lender)",
    "handle([name])",
    "keep(name, pointer)",
    "kept(name)",
    "attach(name, handle, buffer, bytes)",
    "rewrite(name)",
    "detach(name, handle)",
    "change_environment()",
    "reallocate(old, bytes)",
    "free(pointer)",
    "hidden(name)",
    "print(format, arguments[, room])",
    "scan(format, arguments[, longest])",
    "callback(function[, argument]...)",
    "escape(pointer)",
    "concurrent()",
    "interrupts()",
    "clobber()",
    "exit()",
];

impl<'a> Expander<'a> {
    pub fn primitive(&mut self, line: u32, application: &'a Application) -> Outcome<Value> {
        if let Some(value) = self.layout_step(application)? {
            return Ok(value);
        }
        let width = self.width(application);
        let (name, arguments) = (&*application.name, &application.arguments[..]);
        match (name, arguments) {
            ("min", [left, right]) => self.arithmetic(Arithmetic::Minimum, left, right),
            ("mask", [left, right]) => self.arithmetic(Arithmetic::Mask, left, right),
            ("sum", [index, count, term]) if !word(index).is_empty() => {
                self.sum(word(index), count, term)
            }
            ("input" | "unknown", [low, high]) => {
                let (low, high, input) = (self.integer(low)?, self.integer(high)?, name == "input");
                self.yielding(Value::Integer, |result| Primitive::Choose {
                    result,
                    low,
                    high,
                    input,
                })
            }
            ("length", [string] | [string, _]) => {
                let (string, limit) = (self.pointer(string)?, self.optional(arguments.get(1))?);
                self.yielding(Value::Integer, |result| Primitive::Length {
                    result,
                    string,
                    limit,
                    width,
                })
            }
            ("load", [address, ty]) => {
                let (address, ty) = (self.pointer(address)?, scalar_type(ty, width)?);
                let kind = if ty == Scalar::Pointer {
                    Value::Pointer
                } else {
                    Value::Integer
                };
                self.yielding(kind, |result| Primitive::Load {
                    result,
                    address,
                    ty,
                })
            }
            ("allocate" | "lend", [bytes]) => {
                let bytes = self.integer(bytes)?;
                let owner = if name == "lend" {
                    Owner::Library
                } else {
                    Owner::Heap
                };
                self.yielding(Value::Pointer, |result| Primitive::Allocate {
                    result,
                    bytes,
                    owner,
                })
            }
            ("lend", [bytes, lender]) => {
                let (bytes, lender) = (self.integer(bytes)?, self.lender(lender)?);
                let (result, owner) = (self.fresh(), Owner::Library);
                self.emit(Primitive::Allocate {
                    result,
                    bytes,
                    owner,
                });
                let pointer = Expression::Variable(result);
                self.emit(Primitive::Custody(Custody::Lend { pointer, lender }));
                Ok(Value::Pointer(Expression::Variable(result)))
            }
            ("handle", [] | [_]) if arguments.iter().all(|name| !word(name).is_empty()) => {
                let name = arguments.first().map(|name| word(name).to_owned());
                self.yielding(Value::Pointer, |result| {
                    Primitive::Custody(Custody::Handle { result, name })
                })
            }
            ("kept", [name]) if !word(name).is_empty() => {
                let name = word(name).to_owned();
                self.yielding(Value::Pointer, |result| {
                    Primitive::Custody(Custody::Kept { result, name })
                })
            }
            ("reallocate", [old, bytes]) => {
                let (old, bytes) = (self.pointer(old)?, self.integer(bytes)?);
                self.yielding(Value::Pointer, |result| Primitive::Reallocate {
                    result,
                    old,
                    bytes,
                })
            }
            ("hidden", [name]) if !word(name).is_empty() => {
                let name = word(name).to_owned();
                self.yielding(Value::Pointer, |result| Primitive::Hidden { result, name })
            }
            ("date_length", [format]) => {
                let format = self.pointer(format)?;
                self.yielding(Value::Integer, |result| Primitive::DateLength {
                    result,
                    format,
                    width,
                })
            }
            ("print", [format, list] | [format, list, _]) => {
                let room = self.optional(arguments.get(2))?;
                let (format, arguments) = (self.pointer(format)?, self.list(list)?);
                self.yielding(Value::Integer, |result| Primitive::Print {
                    result,
                    format,
                    arguments,
                    room,
                    width,
                })
            }
            ("scan", [format, list] | [format, list, _]) => {
                let (format, list) = (self.pointer(format)?, self.list(list)?);
                let (longest, arguments) = (self.optional(arguments.get(2))?, list);
                let step = |result| Primitive::Scan {
                    result,
                    format,
                    arguments,
                    longest,
                    width,
                };
                self.yielding(Value::Integer, step)
            }
            ("exit", []) => {
                self.emit(Step::Exit);
                Ok(Value::Nothing)
            }
            _ => {
                let step = self.effect(line, application)?;
                self.emit(step);
                Ok(Value::Nothing)
            }
        }
    }

    /// The primitives that give no result.
    fn effect(&mut self, line: u32, application: &'a Application) -> Outcome<Primitive> {
        let width = self.width(application);
        Ok(match (&*application.name, &application.arguments[..]) {
            ("read", [source, count]) => Primitive::Read {
                source: self.pointer(source)?,
                count: self.integer(count)?,
                width,
            },
            (name @ ("write" | "fill"), [target, count, contents]) => Primitive::Write {
                target: self.pointer(target)?,
                count: self.integer(count)?,
                filling: match name {
                    "fill" => Filling::Repeat(self.integer(contents)?),
                    _ => filling(contents)?,
                },
                width,
            },
            ("copy", [target, source, count]) => Primitive::Copy {
                target: self.pointer(target)?,
                source: self.pointer(source)?,
                count: self.integer(count)?,
                width,
            },
            ("permute", [target, count, size]) => Primitive::Permute {
                target: self.pointer(target)?,
                count: self.integer(count)?,
                size: self.integer(size)?,
            },
            ("store", [address, value, ty]) => {
                let (address, ty) = (self.pointer(address)?, scalar_type(ty, width)?);
                let value = match ty {
                    Scalar::Pointer => self.pointer(value)?,
                    _ => self.integer(value)?,
                };
                Primitive::Store { address, value, ty }
            }
            ("free", [pointer]) => Primitive::Free {
                pointer: self.pointer(pointer)?,
            },
            ("unmap", [pointer, bytes]) => Primitive::Unmap {
                pointer: self.pointer(pointer)?,
                bytes: self.integer(bytes)?,
            },
            ("share", [pointer, contents]) => Primitive::Share {
                pointer: self.pointer(pointer)?,
                input: match word(contents) {
                    "input" => true,
                    "unknown" => false,
                    _ => return mistake(contents.line, "expected `input` or `unknown`"),
                },
            },
            ("allow_null", []) => Primitive::AllowNull,
            ("sets_errno", []) => Primitive::SetsErrno,
            ("callback", [function, arguments @ ..]) => {
                let function = self.pointer(function)?;
                let arguments = arguments
                    .iter()
                    .map(|argument| Ok(self.scalar(argument)?.0));
                Primitive::Callback {
                    function,
                    arguments: arguments.collect::<Outcome<_>>()?,
                }
            }
            ("escape", [pointer]) => Primitive::Escape {
                pointer: self.pointer(pointer)?,
            },
            ("concurrent", []) => Primitive::Concurrent { interrupts: false },
            ("interrupts", []) => Primitive::Concurrent { interrupts: true },
            ("clobber", []) => Primitive::Clobber,

            _ => Primitive::Custody(self.custody(line, application)?),
        })
    }

    fn custody(&mut self, line: u32, application: &'a Application) -> Outcome<Custody> {
        let arguments = &application.arguments[..];
        let name = arguments.first().map_or("", word).to_owned();
        Ok(match (&*application.name, arguments) {
            ("reclaim", [lender]) => Custody::Reclaim(self.lender(lender)?),
            ("change_environment", []) => Custody::ChangeEnvironment,
            (step, _) if name.is_empty() => return misused(line, step),
            ("keep", [_, pointer]) => Custody::Keep {
                name,
                pointer: self.pointer(pointer)?,
            },
            ("attach", [_, handle, pointer, bytes]) => Custody::Attach {
                name,
                handle: self.pointer(handle)?,
                pointer: self.pointer(pointer)?,
                bytes: self.integer(bytes)?,
            },
            ("rewrite", [_]) => Custody::Rewrite { name },
            ("detach", [_, handle]) => Custody::Detach {
                name,
                handle: self.pointer(handle)?,
            },
            (step, _) => return misused(line, step),
        })
    }

    /// `hidden(name)`, or a handle.
    fn lender(&mut self, term: &'a Term) -> Outcome<Lender> {
        if let TermKind::Apply(application) = &term.kind
            && let ("hidden", None, [name]) = (
                &*application.name,
                &application.callee,
                &application.arguments[..],
            )
            && !word(name).is_empty()
        {
            return Ok(Lender::Named(word(name).to_owned()));
        }
        self.pointer(term).map(Lender::Handle)
    }

    fn yielding(
        &mut self,
        kind: fn(Expression) -> Value,
        step: impl FnOnce(Variable) -> Primitive,
    ) -> Outcome<Value> {
        let result = self.fresh();
        self.emit(step(result));
        Ok(kind(Expression::Variable(result)))
    }

    fn optional(&mut self, term: Option<&'a Term>) -> Outcome<Option<Expression>> {
        term.map(|term| self.integer(term)).transpose()
    }
}

fn misused<T>(line: u32, name: &str) -> Outcome<T> {
    match USAGES
        .iter()
        .find(|usage| usage.split('(').next() == Some(name))
    {
        Some(usage) => mistake(line, format!("this step is written `{usage}`")),
        None => mistake(
            line,
            format!("unknown step `{name}`; a model is used by `call {name}(...)`"),
        ),
    }
}

/// The bare word that a term is, or the empty string.
pub fn word(term: &Term) -> &str {
    match &term.kind {
        TermKind::Name(name) => name,
        _ => "",
    }
}

pub fn scalar_type(term: &Term, width: Width) -> Outcome<Scalar> {
    Ok(match (word(term), width) {
        ("char", _) | ("character", Width::Narrow) => Scalar::Char,
        ("wchar_t", _) | ("character", Width::Wide) => Scalar::Wchar,
        ("int", _) => Scalar::Int,
        ("long", _) => Scalar::Long,
        ("size_t", _) => Scalar::Size,
        ("pointer", _) => Scalar::Pointer,
        _ => {
            let types = "`char`, `wchar_t`, `character`, `int`, `long`, `size_t` or `pointer`";
            return mistake(term.line, format!("expected {types}"));
        }
    })
}

fn filling(term: &Term) -> Outcome<Filling> {
    Ok(match word(term) {
        "input" => Filling::Input,
        "unknown" => Filling::Unknown,
        "string" => Filling::String,
        "line" => Filling::Line,
        "text" => Filling::Text,
        _ => {
            return mistake(
                term.line,
                "expected `input`, `unknown`, `string`, `line` or `text`",
            );
        }
    })
}
