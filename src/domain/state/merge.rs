//! Joining and widening states, and telling whether one covers another.

use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashSet, FxHasher};

use super::merger::Merger;
use super::{SideEffects, State, get};
use crate::domain::memory::Life;
use crate::domain::numbers::{Aligner, Generalisation, Linear, Side, Symbol};
use crate::domain::{BufferId, Lattice, Part, PartMut, Value, Walk, World};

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
        as_left.numbers = self.numbers.clone();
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
                pointer.targets.iter().for_each(|target| {
                    (target.buffer, target.offset.as_constant().filter(|_| all)).hash(&mut hasher)
                });
            }
            Value::Integer { form, .. } if (all || is_flag) && form.is_constant() => {
                (key, form.constant).hash(&mut hasher)
            }
            _ => {}
        };
        let flags = if let Likeness::Flags(flags) = likeness {
            Some(flags)
        } else {
            None
        };
        self.values().for_each(|(id, value)| {
            add(
                id.0.into(),
                value,
                flags.is_some_and(|flags| flags.contains(id.index())),
            )
        });
        for (_, buffer) in self.buffers() {
            buffer.contents.scalars().for_each(|(offset, value)| {
                add(
                    offset as u64,
                    value,
                    flags.is_some() && offset < 128 && buffer.flags >> offset & 1 == 1,
                )
            });
        }
        for (id, buffer) in self
            .buffers()
            .filter(|(_, buffer)| matches!(buffer.life, Life::Freed(_)))
        {
            (id, buffer.life).hash(&mut hasher);
        }
        hasher.finish()
    }

    /// Differs where one state's value is null, or can be zero, and the other's is not. That tells a
    /// function's success from its failures.
    pub fn outcome(&self) -> u64 {
        let mut hasher = FxHasher::default();
        for (id, value) in self.values() {
            let is_zero = match value {
                Value::Integer { form, .. } => self.numbers.interval(form).contains(0),
                Value::Pointer(pointer) => pointer.is_null(),
                Value::Float | Value::Unknown(_) => false,
            };
            (id, is_zero).hash(&mut hasher);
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
        let aligner = Aligner::new((*self.numbers).clone(), (*other.numbers).clone());
        let widen = mode.widens();
        let mut merger = Merger {
            world,
            aligner,
            widen,
            is_last: matches!(mode, Generalisation::Finish),
            escapes: other
                .escaped_functions
                .iter()
                .copied()
                .map(BufferId::Function)
                .collect(),
        };
        let mut state = Self {
            values: Vec::new(),
            buffers: Vec::new(),
            ..self.clone()
        };
        for (id, left) in &self.values {
            match get(&other.values, *id) {
                Some(right) if left == right => state.values.push((*id, left.clone())),
                Some(right) => state
                    .values
                    .push((*id, Rc::new(merger.values(left, right)))),
                None => left.list_pointees(&mut merger.escapes),
            }
        }
        let mut ids: Vec<BufferId> = self
            .buffers
            .iter()
            .chain(&other.buffers)
            .map(|entry| entry.0)
            .collect();
        ids.sort();
        ids.dedup();
        for id in ids {
            let buffer = match (self.buffer(world, id), other.buffer(world, id)) {
                (Some(left), Some(right)) if left == right => left,
                (Some(left), Some(right)) => Arc::new(merger.buffers(&left, &right)),
                (Some(left), None) => merger.lone_buffer(Side::Left, left),
                (None, right) => {
                    merger.lone_buffer(Side::Right, right.expect("the name is from one side"))
                }
            };
            state.buffers.push((id, buffer));
        }
        if self.stale != other.stale && !other.stale.is_subset(&self.stale) {
            Rc::make_mut(&mut state.stale).union_with(&other.stale);
        }
        state.exposed_stale |= other.exposed_stale;
        state.hidden_stale |= other.hidden_stale;

        state.side_effects = self.side_effects.join(&other.side_effects);
        state.escape(world, merger.escapes);
        (state, merger.aligner)
    }

    fn finish(mut self, aligner: Aligner, mode: Generalisation) -> Self {
        let first_new = aligner.sides[0]
            .next_symbol()
            .max(aligner.sides[1].next_symbol());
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
        let cells = self
            .buffers()
            .flat_map(|(_, buffer)| buffer.contents.scalars().map(|cell| cell.1));
        for value in self.values().map(|entry| entry.1).chain(cells) {
            let Value::Pointer(pointer) = value else {
                continue;
            };
            for target in pointer
                .targets
                .iter()
                .filter(|target| !target.offset.is_constant())
            {
                let Some(buffer) = get(&self.buffers, target.buffer) else {
                    continue;
                };
                let ends = buffer
                    .strings
                    .spans
                    .iter()
                    .flat_map(|span| [&span.end, &span.null]);
                margins.extend(
                    ends.chain(buffer.size.exact())
                        .map(|end| end - &target.offset),
                );
            }
        }
        for (_, buffer) in self.buffers() {
            for span in &buffer.strings.spans {
                margins.push(&span.null - &span.end);
                margins.extend(
                    [&span.end, &span.null]
                        .map(|end| (buffer.size.form() - end).plus(-i128::from(span.unit))),
                );
            }
        }
        margins
    }
}

fn has_placeholder(part: Part) -> bool {
    matches!(part, Part::Form(form) if form.symbols().any(Aligner::is_placeholder))
}

impl Lattice for SideEffects {
    fn join(&self, other: &Self) -> Self {
        Self {
            wrote_escaped: self.wrote_escaped.or(other.wrote_escaped),
            freed_escaped: self.freed_escaped || other.freed_escaped,
            wrote_foreign: self.wrote_foreign || other.wrote_foreign,
            wrote_string: self.wrote_string || other.wrote_string,
            ran_library: self.ran_library || other.ran_library,
            reused_results: self.reused_results || other.reused_results,
            reclaimed: self.reclaimed | other.reclaimed,
            wrote_global: self.wrote_global || other.wrote_global,
        }
    }
}
