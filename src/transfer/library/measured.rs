//! The lengths that `snprintf(NULL, 0, …)` found for its numbers, so that the call which then prints
//! the same numbers gets the same lengths.
//!
//! Each is a record in hidden memory, where joins and calls reach it. A record never goes out of
//! date: it only says how long one number is in one format.

use super::memory::hidden;
use super::{Call, Path};
use crate::domain::numbers::{Linear, Window};
use crate::domain::{Target, Value};
use crate::limits;
use crate::models::format::{Amount, Conversion, PrintField};
use crate::transfer::paper::read;
use crate::transfer::read::Reading;
use crate::transfer::store::put;

/// The format, the number and its length.
const CELLS: [i128; 3] = [0, 8, 16];

fn record(index: usize) -> Target {
    hidden(&format!("printed {index}"), false)
}

/// A number, never 0, for all that decides the length of an integer before padding, but its value.
fn style(field: &PrintField) -> Option<i128> {
    let Conversion::Integer { signed, base } = field.conversion else {
        return None;
    };
    let precision = match field.precision {
        None => 0,
        Some(Amount::Fixed(digits)) => i128::from(digits) + 1,
        Some(Amount::Argument(_)) => return None,
    };
    let flags = [signed, field.always_signed, field.alternate];
    let start = precision << 8 | i128::from(base);
    (!field.localised && field.argument < limits::MEASURED_ARGUMENTS).then(|| {
        flags
            .iter()
            .fold(start, |all, &flag| all << 1 | i128::from(flag))
    })
}

impl Call<'_> {
    pub(super) fn note_length(
        &self,
        path: &mut Path,
        field: &PrintField,
        value: &Linear,
        length: &Linear,
    ) {
        let Some(style) = style(field).filter(|_| !length.is_constant()) else {
            return;
        };
        let forms = [style.into(), value.clone(), length.clone()];
        for (offset, form) in CELLS.into_iter().zip(forms) {
            let cell = record(field.argument).moved(&offset.into()).into();
            let value = Value::integer(form, 64);
            put(self.scope, &mut path.state, &cell, value, 8, false);
        }
    }

    pub(super) fn noted_length(
        &self,
        path: &mut Path,
        field: &PrintField,
        value: &Linear,
    ) -> Option<Linear> {
        let (style, record) = (style(field)?, record(field.argument));
        if !path.state.buffers().any(|(id, _)| id == record.buffer) {
            return None;
        }
        let word = Window::signed(64);
        let [noted_style, noted_value, length] = CELLS.map(|offset| {
            let cell = record.moved(&offset.into());
            match read(self.scope, &mut path.state, &cell, Reading::Integer(word)) {
                Value::Integer { form, .. } => Some(form),
                _ => None,
            }
        });
        // Within one style, no two values have the same 64 bits.
        let numbers = path.state.numbers();
        let is_same = numbers.constant(&noted_style?) == Some(style)
            && numbers.proves_equal(&noted_value?, value);
        let length = length.filter(|_| is_same)?;
        Some(self.scope.view(&mut path.state, &length, word))
    }
}
