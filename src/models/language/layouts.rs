//! The primitive steps that ask the program's target and headers: sizes, members and limits.

use super::expand::Expander;
use super::primitives::{scalar_type, word};
use super::syntax::{Application, Term, TermKind};
use super::value::Value;
use super::{Outcome, mistake};
use crate::models::{Arithmetic, Constant, Expression, Primitive, Quantity, Scalar, Width};

impl<'a> Expander<'a> {
    /// `None` for any other step.
    pub fn layout_step(&mut self, application: &'a Application) -> Outcome<Option<Value>> {
        let width = self.width(application);
        let quantity = match (&*application.name, &application.arguments[..]) {
            ("sizeof", [ty]) => match any_type(ty, width)? {
                Scalar::Char => return Ok(Some(Value::Integer(Expression::Integer(1)))),
                ty => Quantity::Size(ty),
            },
            ("offsetof", [name]) => Quantity::Offset(member(name)?.into()),
            ("highest", [ty]) => Quantity::Highest(any_type(ty, width)?),
            ("constant", [name]) => Quantity::Constant(constant(name)?),
            ("uses", [name]) if !word(name).is_empty() => Quantity::Uses(word(name).into()),
            ("get", [base, name, kind]) => return self.get(base, name, kind).map(Some),
            ("set", [base, name, value]) => return self.set(base, name, value).map(Some),
            _ => return Ok(None),
        };
        Ok(Some(Value::Integer(Expression::Quantity(quantity))))
    }

    fn get(&mut self, base: &'a Term, name: &Term, kind: &Term) -> Outcome<Value> {
        let (address, name) = (self.address(base, name)?, member(name)?.into());
        let result = self.fresh();
        let variable = Expression::Variable(result);
        let (ty, value) = match word(kind) {
            "pointer" => (Scalar::Pointer, Value::Pointer(variable)),
            sign @ ("signed" | "unsigned") => {
                let signed = sign == "signed";
                (Scalar::Declared { name, signed }, Value::Integer(variable))
            }
            _ => return mistake(kind.line, "expected `pointer`, `signed` or `unsigned`"),
        };
        self.emit(Primitive::Load {
            result,
            address,
            ty,
        });
        Ok(value)
    }

    fn set(&mut self, base: &'a Term, name: &Term, value: &'a Term) -> Outcome<Value> {
        let address = self.address(base, name)?;
        let (value, ty) = match self.scalar(value)? {
            (pointer, true) => (pointer, Scalar::Pointer),
            (integer, false) => (integer, Scalar::declared(member(name)?)),
        };
        self.emit(Primitive::Store { address, value, ty });
        Ok(Value::Nothing)
    }

    fn address(&mut self, base: &'a Term, name: &Term) -> Outcome<Expression> {
        let offset = Expression::Quantity(Quantity::Offset(member(name)?.into()));
        Ok(Expression::Binary(
            Arithmetic::Add,
            self.pointer(base)?.into(),
            offset.into(),
        ))
    }
}

fn any_type(term: &Term, width: Width) -> Outcome<Scalar> {
    scalar_type(term, width).or_else(|_| match word(term) {
        "" => mistake(term.line, "expected a type or a member"),
        name => Ok(Scalar::declared(name)),
    })
}

fn member(term: &Term) -> Outcome<&str> {
    match word(term) {
        name if name.contains('.') => Ok(name),
        _ => mistake(term.line, "expected a member, like `struct stat.st_size`"),
    }
}

fn constant(term: &Term) -> Outcome<Constant> {
    let name = match &term.kind {
        TermKind::Constant(name, _) => name,
        _ => word(term),
    };
    match Constant::NAMES.iter().find(|entry| entry.0 == name) {
        Some(entry) => Ok(entry.1),
        None => {
            let names = Constant::NAMES.map(|entry| entry.0).join(", ");
            mistake(term.line, format!("expected one of {names}"))
        }
    }
}
