//! Joining two values or two buffers. Numbers that differ get a placeholder from the aligner.

use std::sync::Arc;

use crate::domain::memory::Escapes;
use crate::domain::memory::{Buffer, Size, StringSpan, WeakJoin};
use crate::domain::numbers::{Aligner, Linear, Side, Slot};
use crate::domain::{Lattice, Part, Pointer, Tag, Target, Value, Walk, World};
use crate::limits;

pub(super) struct Merger<'a> {
    pub world: &'a World<'a>,
    pub aligner: Aligner,
    pub widen: bool,
    /// Whether it is the widening that must end the iteration, which also drops each range of positions that shrinks.
    pub is_last: bool,
    pub escapes: Escapes,
}

impl Merger<'_> {
    fn offset_slot(&self) -> Slot {
        Slot::Offset {
            bits: self.world.pointer_bits(),
        }
    }

    fn sizes(&mut self, left: &Linear, right: &Linear) -> Linear {
        self.aligner.both(
            left,
            right,
            Slot::Size {
                most: 2 * self.world.largest_object(),
            },
        )
    }

    pub fn values(&mut self, left: &Value, right: &Value) -> Value {
        let is_address = |value: &Value| match value {
            Value::Integer { form, .. } => form.as_constant() == Some(0),
            other => matches!(other, Value::Pointer(_)),
        };
        match (left, right) {
            _ if left == right => left.clone(),
            (
                Value::Integer { form: a, bits },
                Value::Integer {
                    form: b,
                    bits: same,
                },
            ) if bits == same => Value::integer(
                self.aligner.both(a, b, Slot::Integer { bits: *bits }),
                *bits,
            ),
            _ if is_address(left) && is_address(right) => {
                Value::Pointer(self.pointers(&left.to_pointer(), &right.to_pointer()))
            }
            _ => {
                [left, right]
                    .iter()
                    .for_each(|value| value.list_pointees(&mut self.escapes));
                match (left, right) {
                    (Value::Unknown(tag), _) | (_, Value::Unknown(tag)) => Value::Unknown(*tag),
                    _ => Value::Unknown(Tag::MERGED_PATHS),
                }
            }
        }
    }

    /// One target for each shape. There are more after two buffers have become one summary.
    fn squeezed(&mut self, side: Side, pointer: &Pointer) -> Pointer {
        let numbers = &mut self.aligner.sides[side as usize];
        let mut squeezed = Pointer {
            targets: Default::default(),
            ..pointer.clone()
        };
        for target in &pointer.targets {
            match squeezed
                .targets
                .iter_mut()
                .find(|known| known.buffer == target.buffer && known.field == target.field)
            {
                Some(known) if known.offset == target.offset => {}
                Some(known) => {
                    known.offset = numbers.fresh(
                        numbers
                            .bounds(&known.offset)
                            .join(&numbers.bounds(&target.offset)),
                    )
                }
                None => squeezed.targets.push(target.clone()),
            }
        }
        squeezed
    }

    fn pointers(&mut self, left: &Pointer, right: &Pointer) -> Pointer {
        let (left, right) = (
            self.squeezed(Side::Left, left),
            self.squeezed(Side::Right, right),
        );
        let null = left.null.join(&right.null);
        let crowded = (left.targets.len().max(right.targets.len()) > limits::TARGETS)
            .then_some(Tag::MERGED_PATHS);
        if let Some(tag) = left.unknown.or(right.unknown).or(crowded) {
            self.escapes.extend(
                left.targets
                    .iter()
                    .chain(&right.targets)
                    .map(|target| target.buffer),
            );
            return Pointer {
                null,
                ..Pointer::unknown(tag)
            };
        }
        let slot = self.offset_slot();
        let mut unmatched: Vec<&Target> = right.targets.iter().collect();
        let mut pointer = Pointer {
            null,
            is_merged: left.is_merged || right.is_merged,
            ..Pointer::null()
        };
        for own in &left.targets {
            let mut target = own.clone();
            match unmatched.iter().position(|theirs| theirs.has_shape_of(own)) {
                Some(index) => {
                    let theirs = unmatched.remove(index);
                    let mut forms = [&theirs.offset].into_iter().chain(theirs.field_forms());
                    target.change_forms(|form| {
                        self.aligner.both(
                            form,
                            forms.next().expect("the shapes are the same"),
                            slot,
                        )
                    });
                }
                None => target.change_forms(|form| self.aligner.one(Side::Left, form, slot)),
            }
            pointer.targets.push(target);
        }
        for theirs in unmatched {
            let mut target = theirs.clone();
            target.change_forms(|form| self.aligner.one(Side::Right, form, slot));
            pointer.targets.push(target);
        }
        pointer
    }

    pub fn lone_buffer(&mut self, side: Side, mut buffer: Arc<Buffer>) -> Arc<Buffer> {
        if buffer.has_part(|part| matches!(part, Part::Form(form) if !form.is_constant())) {
            let slot = Slot::Size {
                most: self.world.largest_object(),
            };
            Arc::make_mut(&mut buffer).change_forms(|form| self.aligner.one(side, form, slot));
        }
        buffer
    }

    pub fn buffers(&mut self, left: &Buffer, right: &Buffer) -> Buffer {
        let size = self.sizes(left.size.form(), right.size.form());
        let is_summary = left.is_summary || right.is_summary;
        let mut strings = left.strings.join_sets(&right.strings);
        if self.is_last {
            strings.widen_sets_from(&left.strings);
        }
        if !is_summary {
            strings.spans = self.spans(left, right);
        }
        let contents = if left.contents == right.contents {
            left.contents.clone()
        } else {
            // Cells are paired first and joined after, since joining them adds symbols to the numbers.
            let mut pairs = Vec::new();
            let mut weak_join = WeakJoin {
                big_endian: self.world.program.target.big_endian,
                widen: self.widen,
                escapes: &mut self.escapes,
            };
            let [a, b] = &self.aligner.sides;
            let mut contents = weak_join.join([&left.contents, &right.contents], [a, b], |a, b| {
                pairs.push((a.clone(), b.clone()));
                Some(Value::integer(0, 8))
            });
            let mut pairs = pairs.into_iter();
            contents.change_scalars(|| {
                pairs
                    .next()
                    .map(|(a, b)| self.values(&a, &b))
                    .expect("each cell has its pair")
            });
            contents
        };
        let buffer = Buffer {
            origin: left.origin.join(&right.origin),
            objects: left.objects.filter(|_| left.objects == right.objects),
            role: left.role.join(&right.role),
            size: if left.size.exact().and(right.size.exact()).is_some() {
                Size::Exact(size)
            } else {
                Size::AtLeast(size)
            },
            life: left.life.join(&right.life),
            lenders: left.lenders | right.lenders,
            is_summary,
            each_terminated: left.each_terminated && right.each_terminated,
            escaped: left.escaped || right.escaped,
            strings,
            flags: left.flags & right.flags,
            contents,
            recent: left
                .recent
                .iter()
                .filter(|recent| right.recent.contains(recent))
                .cloned()
                .collect(),
            written: if left.contents.may_be_uninitialised()
                && right.contents.may_be_uninitialised()
            {
                self.sizes(&left.written, &right.written)
            } else {
                0.into()
            },
        };
        if left.escaped != right.escaped {
            buffer.list_pointees(&mut self.escapes);
        }
        buffer
    }

    /// The spans that both sides have, or can work out.
    fn spans(&mut self, left: &Buffer, right: &Buffer) -> Vec<StringSpan> {
        let like = |buffer: &Buffer, span: &StringSpan| {
            buffer
                .strings
                .spans
                .iter()
                .find(|own| own.unit == span.unit && own.start == span.start)
                .cloned()
        };
        let added = right
            .strings
            .spans
            .iter()
            .filter(|span| !self.widen && like(left, span).is_none());
        let wanted: Vec<&StringSpan> = left
            .strings
            .spans
            .iter()
            .chain(added)
            .take(limits::STRING_SPANS)
            .collect();
        let mut spans = Vec::new();
        for span in wanted {
            let mut find = |side: usize, buffer: &Buffer| {
                let derivable = span.start.is_constant() && !buffer.is_forgotten();
                like(buffer, span).or_else(|| {
                    derivable.then(|| {
                        buffer.span_at(
                            self.world,
                            &mut self.aligner.sides[side],
                            &span.start,
                            span.unit,
                        )
                    })
                })
            };
            if let (Some(a), Some(b)) = (find(0, left), find(1, right)) {
                spans.push(StringSpan {
                    end: self.sizes(&a.end, &b.end),
                    null: self.sizes(&a.null, &b.null),
                    ..span.clone()
                });
            }
        }
        spans
    }
}
