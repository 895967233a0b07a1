//! Joining and widening states, and telling whether one covers another.

use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashSet, FxHasher};

use super::{Reach, State, get};
use crate::domain::memory::{Blender, Buffer, Life, Mark, Size};
use crate::domain::numbers::{Aligner, Generalisation, Linear, Side, Slot, Symbol};
use crate::domain::{BufferId, Lattice, Loss, Part, PartMut, Pointer, Target, Value, Walk, World};

/// A pointer with more targets than this becomes unknown.
const MOST_TARGETS: usize = 24;

/// How alike two states are that have the same `State::signature`.
#[derive(Clone, Copy, Debug)]
pub enum Likeness<'a> {
    /// Their pointers have the same buffers, and the same buffers are alive.
    Shape,
    /// So are their flags: these values, and the cells that were last given a literal.
    Flags(&'a FixedBitSet),
    /// So are all their constants.
    Constants,
}

struct Merger<'a> {
    world: &'a World<'a>,
    aligner: Aligner,
    widen: bool,
    /// A set of positions that shrinks by no more than this is widened away.
    set_step: i64,
    leaks: Vec<BufferId>,
}

impl State {
    /// A state that allows all that either does. Both have had their garbage collected.
    pub fn join(&self, other: &Self, world: &World, mode: Generalisation) -> Self {
        let (aligned, aligner) = self.align(other, world, mode);
        aligned.finish(aligner, mode)
    }

    /// `None` if this state allows all that `other` does, and else their join or widening.
    pub fn grown_by(&self, other: &Self, world: &World, mode: Generalisation) -> Option<Self> {
        let (aligned, aligner) = self.align(other, world, mode);
        if self.covers(&aligned, &aligner) {
            return None;
        }
        let mut grown = aligned.finish(aligner, mode);
        grown.collect_garbage();
        // A join may find the proofs that the test above missed, and give this state again under new names.
        let (aligned, aligner) = self.align(&grown, world, mode);
        (!self.covers(&aligned, &aligner)).then_some(grown)
    }

    fn covers(&self, aligned: &Self, aligner: &Aligner) -> bool {
        let mut as_left = aligned.clone();
        as_left.rewrite(has_placeholder, |part| {
            if let PartMut::Form(form) = part {
                *form = aligner.left_form(form);
            }
        });
        (as_left.numbers, as_left.forks) = (self.numbers.clone(), self.forks);
        as_left == *self && aligner.left_covers_right(&aligned.kept_symbols())
    }

    /// Whether the two differ in nothing but what is known of their symbols.
    pub fn has_slots_of(&self, other: &Self) -> bool {
        self.values == other.values && self.buffers == other.buffers
    }

    pub fn signature(&self, likeness: Likeness) -> u64 {
        let mut hasher = FxHasher::default();
        let all = matches!(likeness, Likeness::Constants);
        let mut add = |key: u64, value: &Value, is_flag: bool| match value {
            Value::Pointer(pointer) if pointer.unknown.is_none() => {
                (key, pointer.targets.is_empty()).hash(&mut hasher);
                pointer.targets.iter().for_each(|target| (target.buffer, target.offset.as_constant().filter(|_| all)).hash(&mut hasher));
            }
            Value::Integer { form, .. } if (all || is_flag) && form.is_constant() => (key, form.constant).hash(&mut hasher),
            _ => {}
        };
        let flags = if let Likeness::Flags(flags) = likeness { Some(flags) } else { None };
        self.values().for_each(|(id, value)| add(id.0.into(), value, flags.is_some_and(|flags| flags.contains(id.index()))));
        for (_, buffer) in self.buffers() {
            buffer.contents.scalars().for_each(|(offset, value)| add(offset as u64, value, flags.is_some() && offset < 128 && buffer.flags >> offset & 1 == 1));
        }
        for (id, buffer) in self.buffers().filter(|(_, buffer)| matches!(buffer.life, Life::Freed(_))) {
            (id, buffer.life).hash(&mut hasher);
        }
        hasher.finish()
    }

    fn kept_symbols(&self) -> FxHashSet<Symbol> {
        let mut symbols = self.symbols();
        symbols.retain(|symbol| !Aligner::is_placeholder(*symbol));
        symbols
    }

    /// The join, with a placeholder in each slot whose numbers differ.
    fn align(&self, other: &Self, world: &World, mode: Generalisation) -> (Self, Aligner) {
        let is_guess = self.forks.iter().any(|fork| other.forks.contradicts(fork));
        let aligner = Aligner::new((*self.numbers).clone(), (*other.numbers).clone(), is_guess);
        let widen = mode.widens();
        let mut merger = Merger { world, aligner, widen, set_step: if matches!(mode, Generalisation::Finish) { i64::MAX } else { 4 }, leaks: other.leaked.iter().copied().map(BufferId::Function).collect() };
        let mut state = Self { values: Vec::new(), buffers: Vec::new(), ..self.clone() };
        for (id, left) in &self.values {
            match get(&other.values, *id) {
                Some(right) if left == right => state.values.push((*id, left.clone())),
                Some(right) => state.values.push((*id, Rc::new(merger.values(left, right)))),
                None => left.list_pointees(&mut merger.leaks),
            }
        }
        let mut ids: Vec<BufferId> = self.buffers.iter().chain(&other.buffers).map(|entry| entry.0).collect();
        ids.sort();
        ids.dedup();
        for id in ids {
            let buffer = match (self.buffer(world, id), other.buffer(world, id)) {
                (Some(left), Some(right)) if left == right => left,
                (Some(left), Some(right)) => Arc::new(merger.buffers(&left, &right)),
                (Some(left), None) => merger.lone_buffer(Side::Left, left),
                (None, right) => merger.lone_buffer(Side::Right, right.expect("the name is from one side")),
            };
            state.buffers.push((id, buffer));
        }
        if self.stale != other.stale && !other.stale.is_subset(&self.stale) {
            Rc::make_mut(&mut state.stale).union_with(&other.stale);
        }
        state.exposed_stale |= other.exposed_stale;
        state.forks = self.forks.join(&other.forks);
        state.reach = self.reach.join(&other.reach);
        state.escape(world, merger.leaks);
        (state, merger.aligner)
    }

    fn finish(mut self, aligner: Aligner, mode: Generalisation) -> Self {
        let first_new = aligner.sides[0].next_symbol().max(aligner.sides[1].next_symbol());
        let joined = aligner.solve(self.kept_symbols(), mode);
        self.rewrite(has_placeholder, |part| {
            if let PartMut::Form(form) = part {
                *form = joined.form(form);
            }
        });
        let mut margins = self.margins();
        margins.retain(|margin| margin.symbols().any(|symbol| symbol >= first_new));
        self.numbers = Rc::new(joined.numbers(mode, &margins));
        self
    }

    /// The distances that checks will ask about: from pointers to string ends, and from both to buffer ends.
    fn margins(&self) -> Vec<Linear> {
        let mut margins = Vec::new();
        let cells = self.buffers().flat_map(|(_, buffer)| buffer.contents.scalars().map(|cell| cell.1));
        for value in self.values().map(|entry| entry.1).chain(cells) {
            let Value::Pointer(pointer) = value else { continue };
            for target in pointer.targets.iter().filter(|target| !target.offset.is_constant()) {
                let Some(buffer) = get(&self.buffers, target.buffer) else { continue };
                let ends = buffer.strings.marks.iter().flat_map(|mark| [&mark.end, &mark.null]);
                margins.extend(ends.chain(buffer.size.exact()).map(|end| end - &target.offset));
            }
        }
        for (_, buffer) in self.buffers() {
            for mark in &buffer.strings.marks {
                margins.push(&mark.null - &mark.end);
                margins.extend([&mark.end, &mark.null].map(|end| (buffer.size.form() - end).plus(-i128::from(mark.unit))));
            }
        }
        margins
    }
}

fn has_placeholder(part: Part) -> bool {
    matches!(part, Part::Form(form) if form.symbols().any(Aligner::is_placeholder))
}

impl Lattice for Reach {
    fn join(&self, other: &Self) -> Self {
        Self {
            wrote_escaped: self.wrote_escaped.or(other.wrote_escaped),
            freed_escaped: self.freed_escaped || other.freed_escaped,
            wrote_foreign: self.wrote_foreign || other.wrote_foreign,
            wrote_string: self.wrote_string || other.wrote_string,
            reused_results: self.reused_results || other.reused_results,
            wrote_global: self.wrote_global || other.wrote_global,
        }
    }
}

impl Merger<'_> {
    fn offset_slot(&self) -> Slot {
        Slot::Offset { bits: self.world.pointer_bits() }
    }

    fn extents(&mut self, left: &Linear, right: &Linear) -> Linear {
        self.aligner.both(left, right, Slot::Extent { most: 2 * self.world.largest_object() })
    }

    fn values(&mut self, left: &Value, right: &Value) -> Value {
        let is_address = |value: &Value| match value {
            Value::Integer { form, .. } => form.as_constant() == Some(0),
            other => matches!(other, Value::Pointer(_)),
        };
        match (left, right) {
            _ if left == right => left.clone(),
            (Value::Integer { form: a, bits }, Value::Integer { form: b, bits: same }) if bits == same => {
                Value::integer(self.aligner.both(a, b, Slot::Integer { bits: *bits }), *bits)
            }
            _ if is_address(left) && is_address(right) => Value::Pointer(self.pointers(&left.to_pointer(), &right.to_pointer())),
            _ => {
                [left, right].iter().for_each(|value| value.list_pointees(&mut self.leaks));
                match (left, right) {
                    (Value::Unknown(loss), _) | (_, Value::Unknown(loss)) => Value::Unknown(*loss),
                    _ => Value::Unknown(Loss::Relation),
                }
            }
        }
    }

    /// One target for each shape. There are more after two buffers have become one summary.
    fn squeezed(&mut self, side: Side, pointer: &Pointer) -> Pointer {
        let numbers = &mut self.aligner.sides[side as usize];
        let mut squeezed = Pointer { targets: Default::default(), ..pointer.clone() };
        for target in &pointer.targets {
            match squeezed.targets.iter_mut().find(|known| known.buffer == target.buffer && known.field == target.field) {
                Some(known) if known.offset == target.offset => {}
                Some(known) => known.offset = numbers.fresh(numbers.bounds(&known.offset).join(&numbers.bounds(&target.offset))),
                None => squeezed.targets.push(target.clone()),
            }
        }
        squeezed
    }

    fn pointers(&mut self, left: &Pointer, right: &Pointer) -> Pointer {
        let (left, right) = (self.squeezed(Side::Left, left), self.squeezed(Side::Right, right));
        let null = left.null.join(&right.null);
        let crowded = (left.targets.len().max(right.targets.len()) > MOST_TARGETS).then_some(Loss::Relation);
        if let Some(loss) = left.unknown.or(right.unknown).or(crowded) {
            self.leaks.extend(left.targets.iter().chain(&right.targets).map(|target| target.buffer));
            return Pointer { null, ..Pointer::unknown(loss) };
        }
        let slot = self.offset_slot();
        let mut unmatched: Vec<&Target> = right.targets.iter().collect();
        let mut pointer = Pointer { null, guessed: left.guessed || right.guessed, ..Pointer::null() };
        for own in &left.targets {
            let mut target = own.clone();
            match unmatched.iter().position(|theirs| theirs.has_shape_of(own)) {
                Some(index) => {
                    let theirs = unmatched.remove(index);
                    let mut forms = [&theirs.offset].into_iter().chain(theirs.fields().map(|field| &field.start));
                    target.change_forms(|form| self.aligner.both(form, forms.next().expect("the shapes are the same"), slot));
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

    fn lone_buffer(&mut self, side: Side, mut buffer: Arc<Buffer>) -> Arc<Buffer> {
        if buffer.has_part(|part| matches!(part, Part::Form(form) if !form.is_constant())) {
            let slot = Slot::Extent { most: self.world.largest_object() };
            Arc::make_mut(&mut buffer).change_forms(|form| self.aligner.one(side, form, slot));
        }
        buffer
    }

    fn buffers(&mut self, left: &Buffer, right: &Buffer) -> Buffer {
        let size = self.extents(left.size.form(), right.size.form());
        let many = left.many || right.many;
        let mut strings = left.strings.join_sets(&right.strings);
        if self.widen {
            strings.widen_sets_from(&left.strings, self.set_step);
        }
        if !many {
            strings.marks = self.marks(left, right);
        }
        let contents = if left.contents == right.contents {
            left.contents.clone()
        } else {
            // Cells are paired first and joined after, since joining them adds symbols to the numbers.
            let mut pairs = Vec::new();
            let mut blender = Blender { big_endian: self.world.program.target.big_endian, widen: self.widen, leaks: &mut self.leaks };
            let [a, b] = &self.aligner.sides;
            let mut contents = blender.join([&left.contents, &right.contents], [a, b], |a, b| {
                pairs.push((a.clone(), b.clone()));
                Some(Value::integer(0, 8))
            });
            let mut pairs = pairs.into_iter();
            contents.change_scalars(|| pairs.next().map(|(a, b)| self.values(&a, &b)).expect("each cell has its pair"));
            contents
        };
        let buffer = Buffer {
            origin: left.origin.join(&right.origin),
            role: left.role.join(&right.role),
            size: if left.size.exact().and(right.size.exact()).is_some() { Size::Exact(size) } else { Size::AtLeast(size) },
            life: left.life.join(&right.life),
            many,
            each_terminated: left.each_terminated && right.each_terminated,
            escaped: left.escaped || right.escaped,
            strings,
            flags: left.flags & right.flags,
            contents,
            recent: left.recent.iter().filter(|recent| right.recent.contains(recent)).cloned().collect(),
            written: if left.contents.may_be_uninitialised() && right.contents.may_be_uninitialised() { self.extents(&left.written, &right.written) } else { 0.into() },
        };
        if left.escaped != right.escaped {
            buffer.list_pointees(&mut self.leaks);
        }
        buffer
    }

    /// The marks that both sides have, or can work out.
    fn marks(&mut self, left: &Buffer, right: &Buffer) -> Vec<Mark> {
        let like = |buffer: &Buffer, mark: &Mark| buffer.strings.marks.iter().find(|own| own.unit == mark.unit && own.start == mark.start).cloned();
        let added = right.strings.marks.iter().filter(|mark| !self.widen && like(left, mark).is_none());
        let wanted: Vec<&Mark> = left.strings.marks.iter().chain(added).take(4).collect();
        let mut marks = Vec::new();
        for mark in wanted {
            let mut find = |side: usize, buffer: &Buffer| {
                let derivable = mark.start.is_constant() && !buffer.is_forgotten();
                like(buffer, mark).or_else(|| derivable.then(|| buffer.mark_at(self.world, &mut self.aligner.sides[side], &mark.start, mark.unit)))
            };
            if let (Some(a), Some(b)) = (find(0, left), find(1, right)) {
                marks.push(Mark { end: self.extents(&a.end, &b.end), null: self.extents(&a.null, &b.null), ..mark.clone() });
            }
        }
        marks
    }
}
