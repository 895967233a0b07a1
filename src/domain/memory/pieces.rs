//! Integers that are read or overwritten in part, as through a union or a pointer to their bytes.

use super::{Content, Contents, Extent, Probe};
use crate::domain::Value;
use crate::domain::numbers::{Linear, Numbers, Window};
use crate::ir::Operator;

/// The bytes `start..end` of the integer that fills an extent, in the low bits of a form.
fn piece(
    numbers: &mut Numbers,
    extent: &Extent,
    (start, end): (i64, i64),
    big_endian: bool,
) -> Option<Linear> {
    let Content::Scalar(Value::Integer { form, bits }) = &extent.content else {
        return None;
    };
    let below = if big_endian {
        extent.end - end
    } else {
        start - extent.start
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
        let [extent] = self.overlapping(position, position + 1) else {
            return;
        };
        if extent.start == position {
            return;
        }
        let cell = |(start, end): (i64, i64)| {
            let form = piece(numbers, extent, (start, end), big_endian)?;
            Some(Extent {
                start,
                end,
                content: Content::Scalar(Value::integer(form, 8 * (end - start) as u8)),
            })
        };
        if let Some(cells) = [(extent.start, position), (position, extent.end)]
            .map(cell)
            .into_iter()
            .collect()
        {
            self.replace(cells, &mut Vec::new());
        }
    }

    /// The integer at the probe's first position, if its bytes are all parts of known integers.
    pub fn assembled(&self, numbers: &mut Numbers, probe: Probe) -> Option<Linear> {
        let (first, last) = (probe.first, probe.first + probe.bytes);
        let mut sum = Linear::default();
        for extent in self.overlapping(first, last) {
            let (start, end) = (extent.start.max(first), extent.end.min(last));
            let constant = || {
                self.constant(Probe {
                    first: start,
                    bytes: end - start,
                    ..probe
                })
                .map(Linear::from)
            };
            let part = piece(numbers, extent, (start, end), probe.big_endian).or_else(constant)?;
            if end - start == probe.bytes {
                return Some(part);
            }
            let part = numbers.view(&part, Window::unsigned(8 * (end - start) as u8));
            sum = sum.combined(
                1,
                &part,
                1 << (8 * if probe.big_endian {
                    last - end
                } else {
                    start - first
                }),
            )?;
        }
        Some(sum)
    }
}
