//! Allocation.

use super::arguments::{Argument, Call};
use super::errors::{EINVAL, ENOMEM};
use super::{Row, SUCCESS, strings};
use crate::domain::Direction;
use crate::domain::memory::Origin;
use crate::ir::Predicate;
use crate::witness::executor::{Ending, Machine, Outcome, Role, Span, UNSET_BYTE, Value};
use crate::witness::limits::LARGEST_ALLOCATION;
use crate::witness::symbolic::Taint;

pub const FUNCTIONS: &[Row] = &[
    ("malloc valloc aligned_alloc/0 memalign/0", |m, c| {
        let size = m.size(c[0]);
        allocate(m, size, UNSET_BYTE)
    }),
    ("calloc", |m, c| {
        let size = product(m, c[0], c[1]);
        allocate(m, size, 0)
    }),
    ("posix_memalign", |m, c| {
        let (alignment, size) = (m.integer(c[1]) as u64, m.size(c[2]));
        if !alignment.is_power_of_two() || alignment < (m.word / 8).into() {
            return Ok(Value::number(EINVAL));
        }
        match allocate(m, size, UNSET_BYTE)? {
            block if block.is_null() => Ok(Value::number(ENOMEM)),
            block => m.store_word(c[0], block).map(|()| SUCCESS),
        }
    }),
    ("realloc", |m, c| {
        let size = m.size(c[1]);
        reallocate(m, c[0], size)
    }),
    ("reallocarray", |m, c| {
        let size = product(m, c[1], c[2]);
        reallocate(m, c[0], size)
    }),
    ("free", |m, c| free(m, c[0]).map(|()| SUCCESS)),
    ("strdup __strdup wide:wcsdup", |m, c| {
        let length = m.string(c[0], c.unit).map(|seen| m.length(&seen))?;
        duplicate(m, c, length)
    }),
    ("strndup __strndup", |m, c| {
        let (_, length) = strings::bounded(m, c[0], c[1], 1)?;
        duplicate(m, c, length)
    }),
];

fn product(m: &mut Machine, count: Argument, size: Argument) -> Value {
    let (count, size) = (m.size(count), m.size(size));
    m.times(count, size)
}

pub fn allocate(m: &mut Machine, size: Value, fill: u8) -> Outcome<Value> {
    let largest = Value::number(LARGEST_ALLOCATION.min(m.address_mask >> 2));
    if !m.test(
        Predicate::LessOrEqual { signed: false },
        m.word,
        size,
        largest,
    ) {
        // AddressSanitizer would stop the program, or the machine may have that much.
        m.rely_on(Taint::CHOICE.term());
    } else if !m.fails() {
        return m.allocate(Origin::Heap(m.site()), size, fill);
    }
    m.set_errno(ENOMEM).map(|()| Value::NULL)
}

pub fn free(m: &mut Machine, block: Argument) -> Outcome<()> {
    if block.is_null() {
        return Ok(());
    }
    let pointer = m.resolved(block.value);
    let buffer = m.memory.buffer_of(pointer).ok_or(Ending::Crash)?;
    if !buffer.is_live {
        return m.span(block, 1.into(), 1, Direction::Write).map(drop);
    }
    // What a caller or the library has handed over may be from the heap.
    let may_be_heap = matches!(buffer.origin, Origin::Heap(_) | Origin::Parameter(_));
    if buffer.role != Role::Unsized && !(may_be_heap && buffer.base == pointer.bits) {
        return Err(Ending::Crash);
    }
    // Which buffer a made-up pointer frees is not known, so none is.
    if !m.trace.terms[pointer.term].taint.has(Taint::ASSUMED) || !m.is_tracing {
        m.memory.release(
            m.memory.extent(pointer.extent).buffer,
            m.code.positions[m.at as usize].location,
        );
    }
    Ok(())
}

pub fn reallocate(m: &mut Machine, old: Argument, size: Value) -> Outcome<Value> {
    if size.is_null() && !old.is_null() {
        return free(m, old).map(|()| Value::NULL);
    }
    let new = allocate(m, size, UNSET_BYTE)?;
    if !new.is_null() {
        move_block(m, new, old)?;
    }
    Ok(new)
}

/// Gives a new block the bytes of an old one, and frees that.
pub fn move_block(m: &mut Machine, new: Value, old: Argument) -> Outcome<()> {
    let pointer = m.resolved(old.value);
    if let Some(buffer) = m.memory.buffer_of(pointer).filter(|own| own.is_live) {
        let (start, size) = (
            pointer.bits.wrapping_sub(buffer.base).min(buffer.size) as usize,
            buffer.size as usize,
        );
        let end = if buffer.is_unset && buffer.lazy.is_none() {
            buffer.data.len().max(start)
        } else {
            size
        };
        let (from, to) = (
            Span {
                range: start..end,
                ..m.whole_span(pointer)
            },
            m.whole_span(new),
        );
        m.charge(from.range.len().min(to.range.len()) as u64 / 16)?;
        m.allow_copy(from.range.len().min(to.range.len()))?;
        m.copy(&to, &from)?;
    }
    free(m, old)
}

fn duplicate(m: &mut Machine, c: &Call, length: Value) -> Outcome<Value> {
    let size = m.times(length.plus(1), c.unit.into());
    let copy = allocate(m, size, UNSET_BYTE)?;
    if !copy.is_null() {
        strings::copy_terminated(m, Argument::internal(copy), c[0], length, c.unit)?;
    }
    Ok(copy)
}
