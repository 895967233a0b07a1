//! The typed values of terms, and arithmetic on them.

use super::syntax::Operator;
use super::{Outcome, mistake};
use crate::models::{Expression, FormatArguments};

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
        Expression::Add(left, right)
        | Expression::Subtract(left, right)
        | Expression::Multiply(left, right)
        | Expression::Mask(left, right)
        | Expression::Minimum(left, right) => 1 + nodes(left) + nodes(right),
        _ => 1,
    }
}

/// `left operator right`, worked out at once where it can be.
pub fn combine(
    line: u32,
    operator: Operator,
    left: Expression,
    right: Expression,
) -> Outcome<Expression> {
    Ok(match (operator, left, right) {
        (_, Expression::Integer(left), Expression::Integer(right)) => {
            Expression::Integer(fold(line, operator, left, right)?)
        }
        (Operator::Multiply, left, Expression::Integer(1)) => left,
        (Operator::Add, left, right) => Expression::Add(left.into(), right.into()),
        (Operator::Subtract, left, right) => Expression::Subtract(left.into(), right.into()),
        (Operator::Multiply, left, right) => Expression::Multiply(left.into(), right.into()),
        (Operator::Mask, left, right) => Expression::Mask(left.into(), right.into()),
        (Operator::Minimum, left, right) => Expression::Minimum(left.into(), right.into()),
    })
}

pub fn fold(line: u32, operator: Operator, left: i128, right: i128) -> Outcome<i128> {
    let value = match operator {
        Operator::Add => left.saturating_add(right),
        Operator::Subtract => left.saturating_sub(right),
        Operator::Multiply => left.saturating_mul(right),
        Operator::Minimum => left.min(right),
        Operator::Mask => left & right & i128::from(u64::MAX),
    };
    match u64::try_from(value.unsigned_abs()) {
        Ok(_) => Ok(value),
        Err(_) => mistake(line, "this constant does not fit in 64 bits"),
    }
}
