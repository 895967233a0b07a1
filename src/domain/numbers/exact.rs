//! The results of operators that are constants, or linear forms of their operands.

use super::{Linear, Window};
use crate::ir::Operator;

/// The result where it is a linear form of the operands.
pub(super) fn linear(
    operator: Operator,
    left: &Linear,
    right: &Linear,
    bits: u8,
) -> Option<Linear> {
    let constant = |form: &Linear| {
        form.as_constant()
            .map(|value| Window::signed(bits).wrap(value))
    };
    let (form, known) = if left.is_constant() {
        (right, constant(left))
    } else {
        (left, constant(right))
    };
    let result = match (operator, known) {
        (Operator::Add, _) => left.combined(1, right, 1),
        (Operator::Subtract, _) => left.combined(1, right, -1),
        (Operator::Multiply, Some(factor)) => form.times(factor),
        (Operator::ShiftLeft, _) => {
            left.times(1 << constant(right).filter(|n| (0..bits.into()).contains(n))?)
        }
        (Operator::Xor, Some(-1)) => Some((-form).plus(-1)),
        (Operator::Xor, None) if left == right => Some(0.into()),
        (Operator::And | Operator::Or, None) if left == right => Some(left.clone()),
        (Operator::And, Some(0)) => Some(0.into()),
        (Operator::And, Some(-1)) | (Operator::Or | Operator::Xor, Some(0)) => Some(form.clone()),
        _ => None,
    }?;
    // Whole turns of the constant change no bit.
    Some(result.plus(-(result.constant / (4 << bits)) * (4 << bits)))
}

/// The result on constants, in the signed window. `None` where C leaves it undefined.
pub fn fold(operator: Operator, left: i128, right: i128, bits: u8) -> Option<i128> {
    let view = |signed| {
        let window = Window { bits, signed };
        (window.wrap(left), window.wrap(right))
    };
    let amount = Some(view(false).1).filter(|amount| *amount < bits.into());
    let (a, b) = view(true);
    let exact = match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide { signed } => view(signed).0.checked_div(view(signed).1)?,
        Operator::Remainder { signed } => view(signed).0.checked_rem(view(signed).1)?,
        Operator::ShiftLeft => a << amount?,
        Operator::ShiftRight { signed } => view(signed).0 >> amount?,
        Operator::And => a & b,
        Operator::Or => a | b,
        Operator::Xor => a ^ b,
    };
    Some(Window::signed(bits).wrap(exact))
}
