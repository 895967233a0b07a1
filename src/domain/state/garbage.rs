//! Dropping the buffers that no pointer reaches, and the symbols that no slot uses.

use rustc_hash::FxHashSet;

use super::State;
use crate::domain::numbers::Symbol;
use crate::domain::{BufferId, Part, PartMut, Walk};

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
        let live = self.symbols();
        if !self.numbers.has_only(&live) {
            self.numbers_mut().retain(live);
        }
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

    pub(super) fn drop_unreachable_buffers(&mut self) {
        let is_own = |id: &BufferId| matches!(id, BufferId::Own { .. });
        let first_own = self.buffers.partition_point(|entry| !is_own(&entry.0));
        let (roots, own) = self.buffers.split_at(first_own);
        if own.is_empty() {
            return;
        }
        let mut pending = Vec::new();
        self.values
            .iter()
            .for_each(|entry| entry.1.list_pointees(&mut pending));
        roots
            .iter()
            .for_each(|entry| entry.1.list_pointees(&mut pending));
        let mut reached = vec![false; own.len()];
        while let Some(id) = pending.pop() {
            if let Ok(index) = own.binary_search_by_key(&id, |entry| entry.0)
                && !std::mem::replace(&mut reached[index], true)
            {
                own[index].1.list_pointees(&mut pending);
            }
        }
        let mut keep = std::iter::repeat_n(true, first_own).chain(reached);
        self.buffers.retain(|_| keep.next() == Some(true));
    }
}
