//! Dropping the buffers that no pointer reaches, and the symbols that no slot uses.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::State;
use crate::domain::numbers::{Linear, Symbol};
use crate::domain::{BufferId, Part, PartMut, Tag, Walk, World};
use crate::limits;

impl State {
    pub fn collect_garbage(&mut self) {
        self.drop_unreachable_buffers();
        let numbers = self.numbers.clone();
        let has_constant = |part: Part| matches!(part, Part::Form(form) if form.symbols().any(|symbol| numbers.constant(&symbol.into()).is_some()));
        if numbers.has_constant_symbol() {
            self.rewrite(has_constant, |part| {
                if let PartMut::Form(form) = part {
                    *form = numbers.simplified(form);
                }
            });
        }
        drop(numbers);
        if self.numbers.weight() > limits::TERMS_OF_FORM {
            self.shorten_forms();
        }
        let live = self.symbols();
        if !self.numbers.has_only(&live) {
            self.numbers_mut().retain(live);
        }
    }

    /// Puts one new symbol in place of each long sum.
    fn shorten_forms(&mut self) {
        let is_long = |form: &Linear| form.terms().len() > limits::TERMS_OF_FORM;
        let mut numbers = self.numbers.clone();
        let mut sums: FxHashMap<Linear, Linear> = FxHashMap::default();
        let mut shorten = |form: &Linear| {
            let sum = sums
                .entry(form.without_constant())
                .or_insert_with_key(|sum| {
                    let range = numbers.bounds(sum);
                    Rc::make_mut(&mut numbers).fresh(range)
                });
            sum.plus(form.constant)
        };
        self.rewrite(
            |part| matches!(part, Part::Form(form) if is_long(form)),
            |part| match part {
                PartMut::Form(form) if is_long(form) => *form = shorten(form),
                _ => {}
            },
        );
        self.numbers = numbers;
    }

    /// The symbols of its slots, and the pinned ones.
    pub(super) fn symbols(&self) -> FxHashSet<Symbol> {
        let mut live: FxHashSet<Symbol> = (0..self.pinned).map(Symbol).collect();
        self.walk(|part| {
            if let Part::Form(form) = part {
                live.extend(form.symbols());
            }
        });
        live
    }

    /// Forgets what a returning call's buffers hold, but for those that the fewest pointers lead to.
    pub fn forget_distant_buffers(&mut self, world: &World) {
        if self.buffers.len() <= limits::RETURNED_BUFFERS {
            return;
        }
        let distant = self
            .reachable_own()
            .into_iter()
            .skip(limits::RETURNED_BUFFERS);
        let distant: Vec<BufferId> = distant.map(|index| self.buffers[index].0).collect();
        for id in distant {
            self.update(world, id, |buffer, _, escapes| {
                buffer.forget(Tag::BUDGET, escapes)
            });
        }
        self.collect_garbage();
    }

    pub(super) fn drop_unreachable_buffers(&mut self) {
        let (first_own, mut reached) = (self.first_own(), self.reachable_own());
        if first_own + reached.len() < self.buffers.len() {
            reached.sort_unstable();
            let mut keep =
                (0..).map(|index| index < first_own || reached.binary_search(&index).is_ok());
            self.buffers.retain(|_| keep.next() == Some(true));
        }
    }

    /// The call's own buffers come last, and stay only while a pointer reaches them.
    fn first_own(&self) -> usize {
        (self.buffers).partition_point(|entry| !matches!(entry.0, BufferId::Own { .. }))
    }

    /// The indices of the own buffers that some pointer reaches, breadth first.
    fn reachable_own(&self) -> Vec<usize> {
        let (roots, own) = self.buffers.split_at(self.first_own());
        if own.is_empty() {
            return Vec::new();
        }
        let mut pointees = Vec::new();
        self.values
            .iter()
            .for_each(|entry| entry.1.list_pointees(&mut pointees));
        roots
            .iter()
            .for_each(|entry| entry.1.list_pointees(&mut pointees));
        let (mut is_reached, mut reached) = (vec![false; own.len()], Vec::with_capacity(own.len()));
        let mut next = 0;
        while let Some(&id) = pointees.get(next) {
            next += 1;
            if let Ok(index) = own.binary_search_by_key(&id, |entry| entry.0)
                && !std::mem::replace(&mut is_reached[index], true)
            {
                reached.push(roots.len() + index);
                own[index].1.list_pointees(&mut pointees);
            }
        }
        reached
    }
}
