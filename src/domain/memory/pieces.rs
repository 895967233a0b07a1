//! Integers that are read or overwritten in part, as through a union or a pointer to their bytes.

use super::Escapes;
use super::{Content, Contents, Segment, StridedRead};
use crate::domain::Value;
use crate::domain::numbers::{Linear, Numbers, Window};
use crate::ir::Operator;

/// The bytes `start..end` of the integer that fills an segment, in the low bits of a form.
fn piece(
    numbers: &mut Numbers,
    segment: &Segment,
    (start, end): (i64, i64),
    big_endian: bool,
) -> Option<Linear> {
    let Content::Scalar(Value::Integer { form, bits }) = &segment.content else {
        return None;
    };
    let below = if big_endian {
        segment.end - end
    } else {
        start - segment.start
    };
    Some(if below == 0 {
        form.clone()
    } else {
        numbers.binary(
            Operator::ShiftRight { signed: false },
            form,
            &i128::from(8 * below).into(),
            *bits,
        )
    })
}

impl Contents {
    /// Makes two cells of an integer that `position` lies inside.
    pub fn cut_integer_at(&mut self, numbers: &mut Numbers, position: i64, big_endian: bool) {
        let [segment] = self.overlapping(position, position + 1) else {
            return;
        };
        if segment.start == position {
            return;
        }
        let cell = |(start, end): (i64, i64)| {
            let form = piece(numbers, segment, (start, end), big_endian)?;
            Some(Segment {
                start,
                end,
                content: Content::Scalar(Value::integer(form, 8 * (end - start) as u8)),
            })
        };
        if let Some(cells) = [(segment.start, position), (position, segment.end)]
            .map(cell)
            .into_iter()
            .collect()
        {
            self.replace(cells, &mut Escapes::default());
        }
    }

    /// The integer at the strided's first position, if its bytes are all parts of known integers.
    pub fn assembled(&self, numbers: &mut Numbers, strided: StridedRead) -> Option<Linear> {
        let (first, last) = (strided.first, strided.first + strided.bytes);
        let mut sum = Linear::default();
        for segment in self.overlapping(first, last) {
            let (start, end) = (segment.start.max(first), segment.end.min(last));
            let constant = || {
                self.constant(StridedRead {
                    first: start,
                    bytes: end - start,
                    ..strided
                })
                .map(Linear::from)
            };
            let part =
                piece(numbers, segment, (start, end), strided.big_endian).or_else(constant)?;
            if end - start == strided.bytes {
                return Some(part);
            }
            let part = numbers.view(&part, Window::unsigned(8 * (end - start) as u8));
            sum = sum.combined(
                1,
                &part,
                1 << (8 * if strided.big_endian {
                    last - end
                } else {
                    start - first
                }),
            )?;
        }
        Some(sum)
    }
}
