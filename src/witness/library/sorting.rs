//! `qsort` and `bsearch`.

use super::arguments::Call;
use super::{Row, SUCCESS};
use crate::domain::Direction;
use crate::domain::memory::Origin;
use crate::witness::executor::{Ending, Machine, Outcome, Span, Value};
use crate::witness::integer::signed;

pub const FUNCTIONS: &[Row] = &[("qsort qsort_r", sort), ("bsearch", search)];

fn order(m: &mut Machine, compare: Value, arguments: &[Value]) -> Outcome<std::cmp::Ordering> {
    m.charge(4)?;
    let result = m.call_back(compare, arguments)?;
    m.rely_on(result.term);
    Ok(signed(result.bits, m.int).cmp(&0))
}

/// A merge sort, as glibc's is, so that equal elements keep their order.
fn sort(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let (count, size) = (m.size(c[1]), m.size(c[2]));
    if count.bits < 2 || size.is_null() {
        return Ok(SUCCESS);
    }
    let bytes = m.times(count, size);
    m.note_late_access(c[0], bytes);
    let span = m.span(c[0], bytes, 1, Direction::Write)?;
    if span.range.len() as u64 != bytes.bits {
        return Err(Ending::Fault);
    }
    m.charge_text(span.range.len())?;
    m.charge(4 * count.bits)?;
    let (size, mut sorted) = (size.bits as usize, Vec::from_iter(0..count.bits as usize));
    merge_sort(&mut sorted, &mut |left, right| {
        let arguments = [
            c[0].plus(left * size).value,
            c[0].plus(right * size).value,
            c[4].value,
        ];
        order(m, c[3].value, &arguments).map(std::cmp::Ordering::is_le)
    })?;
    // The comparison may have freed the array.
    let span = m.span(c[0], bytes, 1, Direction::Write)?;
    if span.range.is_empty() {
        return Err(Ending::Fault);
    }
    let copy = m.memory.allocate(Origin::Library, bytes.bits, 0)?;
    let copy = m.whole_span(copy);
    m.copy(&copy, &span)?;
    let element = |span: &Span, index: usize| {
        let start = span.range.start + index * size;
        Span {
            range: start..start + size,
            ..span.clone()
        }
    };
    for (to, from) in sorted.into_iter().enumerate() {
        m.charge(10)?;
        m.copy(&element(&span, to), &element(&copy, from))?;
    }
    m.memory.release(copy.buffer, None);
    Ok(SUCCESS)
}

/// The program's comparison can fail, and need not be an order, so the standard sort will not do.
fn merge_sort(
    items: &mut [usize],
    is_in_order: &mut impl FnMut(usize, usize) -> Outcome<bool>,
) -> Outcome<()> {
    if items.len() < 2 {
        return Ok(());
    }
    let (left, right) = items.split_at_mut(items.len() / 2);
    merge_sort(left, is_in_order)?;
    merge_sort(right, is_in_order)?;
    let (mut left, mut right, mut merged) = (&left[..], &right[..], Vec::new());
    while let ([a, ..], [b, ..]) = (left, right) {
        let first = if is_in_order(*a, *b)? {
            &mut left
        } else {
            &mut right
        };
        merged.extend(first.split_off_first());
    }
    merged.extend(left.iter().chain(right));
    items.copy_from_slice(&merged);
    Ok(())
}

fn search(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let (mut low, mut high, size) = (0, m.integer(c[2]) as u64, m.integer(c[3]) as u64);
    while low < high {
        let middle = low.midpoint(high);
        let element = c[1].value.plus(middle.wrapping_mul(size));
        match order(m, c[4].value, &[c[0].value, element])? {
            std::cmp::Ordering::Less => high = middle,
            std::cmp::Ordering::Greater => low = middle + 1,
            std::cmp::Ordering::Equal => return Ok(element),
        }
    }
    Ok(Value::NULL)
}
