//! The same primitive with other operands, as when the interpreter evaluates them.

use super::{Custody, Filling, FormatArguments, Lender, Primitive};

impl<V> Primitive<V> {
    pub fn map<W>(&self, mut f: impl FnMut(&V) -> W) -> Primitive<W> {
        match self {
            Self::Choose {
                result,
                low,
                high,
                input,
            } => Primitive::Choose {
                result: *result,
                low: f(low),
                high: f(high),
                input: *input,
            },
            Self::Length {
                result,
                string,
                limit,
                width,
            } => Primitive::Length {
                result: *result,
                string: f(string),
                limit: limit.as_ref().map(&mut f),
                width: *width,
            },
            Self::Read {
                source,
                count,
                width,
            } => Primitive::Read {
                source: f(source),
                count: f(count),
                width: *width,
            },
            Self::Write {
                target,
                count,
                filling,
                width,
            } => Primitive::Write {
                target: f(target),
                count: f(count),
                filling: filling.map(&mut f),
                width: *width,
            },
            Self::Copy {
                target,
                source,
                count,
                width,
            } => Primitive::Copy {
                target: f(target),
                source: f(source),
                count: f(count),
                width: *width,
            },
            Self::Permute {
                target,
                count,
                size,
            } => Primitive::Permute {
                target: f(target),
                count: f(count),
                size: f(size),
            },
            Self::Load {
                result,
                address,
                ty,
            } => Primitive::Load {
                result: *result,
                address: f(address),
                ty: ty.clone(),
            },
            Self::Store { address, value, ty } => Primitive::Store {
                address: f(address),
                value: f(value),
                ty: ty.clone(),
            },
            Self::Allocate {
                result,
                bytes,
                owner,
            } => Primitive::Allocate {
                result: *result,
                bytes: f(bytes),
                owner: *owner,
            },
            Self::Reallocate { result, old, bytes } => Primitive::Reallocate {
                result: *result,
                old: f(old),
                bytes: f(bytes),
            },
            Self::Free { pointer } => Primitive::Free {
                pointer: f(pointer),
            },
            Self::Unmap { pointer, bytes } => Primitive::Unmap {
                pointer: f(pointer),
                bytes: f(bytes),
            },
            Self::Share { pointer, input } => Primitive::Share {
                pointer: f(pointer),
                input: *input,
            },
            Self::AllowNull => Primitive::AllowNull,
            Self::SetsErrno => Primitive::SetsErrno,
            Self::Hidden { result, name } => Primitive::Hidden {
                result: *result,
                name: name.clone(),
            },
            Self::Print {
                result,
                format,
                arguments,
                room,
                width,
            } => Primitive::Print {
                result: *result,
                format: f(format),
                arguments: arguments.map(&mut f),
                room: room.as_ref().map(&mut f),
                width: *width,
            },
            Self::DateLength {
                result,
                format,
                width,
            } => Primitive::DateLength {
                result: *result,
                format: f(format),
                width: *width,
            },
            Self::Scan {
                result,
                format,
                arguments,
                longest,
                width,
            } => Primitive::Scan {
                result: *result,
                format: f(format),
                arguments: arguments.map(&mut f),
                longest: longest.as_ref().map(&mut f),
                width: *width,
            },
            Self::Callback {
                function,
                arguments,
            } => Primitive::Callback {
                function: f(function),
                arguments: arguments.iter().map(&mut f).collect(),
            },
            Self::Escape { pointer } => Primitive::Escape {
                pointer: f(pointer),
            },
            Self::Custody(inner) => Primitive::Custody(inner.map(&mut f)),
            Self::Concurrent { interrupts } => Primitive::Concurrent {
                interrupts: *interrupts,
            },
            Self::Clobber => Primitive::Clobber,
        }
    }
}

impl<V> Custody<V> {
    fn map<W>(&self, mut f: impl FnMut(&V) -> W) -> Custody<W> {
        match self {
            Self::Handle { result, name } => Custody::Handle {
                result: *result,
                name: name.clone(),
            },
            Self::Lend { pointer, lender } => Custody::Lend {
                pointer: f(pointer),
                lender: lender.map(&mut f),
            },
            Self::Reclaim(inner) => Custody::Reclaim(inner.map(&mut f)),
            Self::ChangeEnvironment => Custody::ChangeEnvironment,
            Self::Keep { name, pointer } => Custody::Keep {
                name: name.clone(),
                pointer: f(pointer),
            },
            Self::Kept { result, name } => Custody::Kept {
                result: *result,
                name: name.clone(),
            },
            Self::Attach {
                name,
                handle,
                pointer,
                bytes,
            } => Custody::Attach {
                name: name.clone(),
                handle: f(handle),
                pointer: f(pointer),
                bytes: f(bytes),
            },
            Self::Rewrite { name } => Custody::Rewrite { name: name.clone() },
            Self::Detach { name, handle } => Custody::Detach {
                name: name.clone(),
                handle: f(handle),
            },
        }
    }
}

impl<V> Filling<V> {
    fn map<W>(&self, mut f: impl FnMut(&V) -> W) -> Filling<W> {
        match self {
            Self::Input => Filling::Input,
            Self::Unknown => Filling::Unknown,
            Self::Repeat(inner) => Filling::Repeat(f(inner)),
            Self::String => Filling::String,
            Self::Line => Filling::Line,
            Self::Text => Filling::Text,
        }
    }
}

impl<V> FormatArguments<V> {
    fn map<W>(&self, mut f: impl FnMut(&V) -> W) -> FormatArguments<W> {
        match self {
            Self::Variadic => FormatArguments::Variadic,
            Self::List(inner) => FormatArguments::List(f(inner)),
        }
    }
}

impl<V> Lender<V> {
    fn map<W>(&self, mut f: impl FnMut(&V) -> W) -> Lender<W> {
        match self {
            Self::Named(inner) => Lender::Named(inner.clone()),
            Self::Handle(inner) => Lender::Handle(f(inner)),
        }
    }
}
