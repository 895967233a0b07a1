//! The typed values of terms, and arithmetic on them.

use super::{Outcome, mistake};
use crate::models::{Arithmetic, Expression, FormatArguments};

/// What a term stands for.
#[derive(Clone, Debug)]
pub enum Value {
    Integer(Expression),
    Pointer(Expression),
    List(FormatArguments),
    /// A parameter with no type.
    Ignored,
    /// What a step without a result gives.
    Nothing,
}

impl Value {
    pub fn unlike<T>(&self, line: u32, wanted: &str) -> Outcome<T> {
        let found = match self {
            Value::Integer(_) => "an integer",
            Value::Pointer(_) => "a pointer",
            Value::List(_) => "a list of arguments",
            Value::Ignored => "a parameter that was given no type",
            Value::Nothing => "a step that does not always give a result",
        };
        mistake(line, format!("expected {wanted}, found {found}"))
    }

    pub fn size(&self) -> usize {
        match self {
            Value::Integer(expression) | Value::Pointer(expression) => nodes(expression),
            _ => 1,
        }
    }
}

pub fn nodes(expression: &Expression) -> usize {
    match expression {
        Expression::Binary(_, left, right) => 1 + nodes(left) + nodes(right),
        _ => 1,
    }
}

/// `left operator right`, worked out at once where it can be.
pub fn combine(
    line: u32,
    operator: Arithmetic,
    left: Expression,
    right: Expression,
) -> Outcome<Expression> {
    Ok(match (operator, left, right) {
        (_, Expression::Integer(left), Expression::Integer(right)) => {
            Expression::Integer(fold(line, operator, left, right)?)
        }
        (Arithmetic::Multiply, left, Expression::Integer(1)) => left,
        (_, left, right) => Expression::Binary(operator, left.into(), right.into()),
    })
}

pub fn fold(line: u32, operator: Arithmetic, left: i128, right: i128) -> Outcome<i128> {
    let value = match operator {
        Arithmetic::Add => left.saturating_add(right),
        Arithmetic::Subtract => left.saturating_sub(right),
        Arithmetic::Multiply => left.saturating_mul(right),
        Arithmetic::Minimum => left.min(right),
        Arithmetic::Mask => left & right & i128::from(u64::MAX),
    };
    match u64::try_from(value.unsigned_abs()) {
        Ok(_) => Ok(value),
        Err(_) => mistake(line, "this constant does not fit in 64 bits"),
    }
}
