//! The state at one point of the program: the paper's two maps, from pointers to buffers and
//! from buffers to sizes and contents, with the numbers that both are written in.

mod allocate;
mod context;
mod detach;
mod escape;
mod footprint;
mod garbage;
mod interference;
mod lending;
mod merge;
mod merger;

use std::rc::Rc;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

pub use allocate::mix;
pub use context::Passed;
pub use detach::Detached;

pub use merge::Likeness;

use super::memory::{Buffer, Escapes};
use super::numbers::Numbers;
use super::{BufferId, Part, PartMut, Tag, Value, Walk, World};
use crate::ir::{FunctionId, Operand, ValueId};
use crate::prepass::Lenders;

/// What has happened, since the current call began, to memory that its state may not hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct SideEffects {
    /// Any escaped buffer may have been written.
    wrote_escaped: Option<Tag>,
    /// Any escaped buffer may have been freed.
    freed_escaped: bool,
    /// These kinds of buffer may be the same memory as another, and one of each has been written.
    wrote_foreign: bool,
    wrote_string: bool,
    wrote_global: bool,
    /// The library may have used again a buffer that it lent.
    reused_results: bool,
    /// The library has run, and may have set `errno`.
    ran_library: bool,
    /// These may have taken back what they lent.
    reclaimed: Lenders,
}

/// Cloning is cheap: values, buffers and numbers are shared until they change.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct State {
    /// The live SSA values, sorted.
    values: Vec<(ValueId, Rc<Value>)>,
    /// Sorted. A global that is missing is as it started, unless it is stale.
    buffers: Vec<(BufferId, Arc<Buffer>)>,
    numbers: Rc<Numbers>,
    /// The globals that may have been written while they were missing.
    stale: Rc<FixedBitSet>,
    /// Whether that holds for every exposed global.
    exposed_stale: bool,
    /// The same for what the library keeps between calls.
    hidden_stale: bool,
    side_effects: SideEffects,
    /// The functions whose addresses have escaped since the current call began, sorted.
    escaped_functions: Vec<FunctionId>,
    /// The symbols below this are the caller's. They stay, so that results can be stated in them.
    pinned: u32,
}

fn put<K: Ord + Copy, V>(map: &mut Vec<(K, V)>, key: K, value: V) {
    match map.binary_search_by_key(&key, |entry| entry.0) {
        Ok(index) => map[index].1 = value,
        Err(index) => map.insert(index, (key, value)),
    }
}

fn get<K: Ord + Copy, V>(map: &[(K, V)], key: K) -> Option<&V> {
    map.binary_search_by_key(&key, |entry| entry.0)
        .ok()
        .map(|index| &map[index].1)
}

impl State {
    pub fn numbers(&self) -> &Numbers {
        &self.numbers
    }

    pub fn numbers_mut(&mut self) -> &mut Numbers {
        Rc::make_mut(&mut self.numbers)
    }

    pub fn value(&self, id: ValueId) -> Option<&Value> {
        get(&self.values, id).map(Rc::as_ref)
    }

    pub fn evaluate(&self, world: &World, operand: &Operand) -> Value {
        match operand {
            Operand::Value(id) => self
                .value(*id)
                .cloned()
                .unwrap_or(Value::Unknown(Tag::MERGED_PATHS)),
            constant => world.constant(constant),
        }
    }

    pub fn values(&self) -> impl Iterator<Item = (ValueId, &Value)> {
        self.values.iter().map(|(id, value)| (*id, &**value))
    }

    pub fn set(&mut self, id: ValueId, value: impl Into<Value>) {
        put(&mut self.values, id, Rc::new(value.into()));
    }

    pub fn retain_values(&mut self, mut keep: impl FnMut(ValueId) -> bool) {
        self.values.retain(|entry| keep(entry.0));
    }

    pub fn escaped_functions(&self) -> &[FunctionId] {
        &self.escaped_functions
    }

    /// A measure of the work that it takes to walk the state.
    pub fn weight(&self) -> usize {
        self.values.len()
            + self.numbers.weight()
            + self
                .buffers
                .iter()
                .map(|entry| entry.1.contents.segment_count())
                .sum::<usize>()
    }

    /// The buffers that differ from how the program starts.
    pub fn buffers(&self) -> impl Iterator<Item = (BufferId, &Buffer)> {
        self.buffers.iter().map(|(id, buffer)| (*id, &**buffer))
    }

    /// `None` for a function.
    pub fn buffer(&self, world: &World, id: BufferId) -> Option<Arc<Buffer>> {
        get(&self.buffers, id).cloned().or_else(|| match id {
            BufferId::Global(global) => {
                let usage = world.global_uses[global.index()];
                let stale = usage.volatile
                    || self.stale.contains(global.index())
                    || (usage.exposed && self.exposed_stale);
                Some(world.template(id, stale && !usage.immutable))
            }
            BufferId::Hidden { is_transient, .. } => {
                Some(world.template(id, self.hidden_stale || is_transient))
            }
            _ => None,
        })
    }

    /// Changes a buffer, and lets each buffer escape whose address is dropped on the way.
    pub fn update<T>(
        &mut self,
        world: &World,
        id: BufferId,
        change: impl FnOnce(&mut Buffer, &mut Numbers, &mut Escapes) -> T,
    ) -> Option<T> {
        let index = match self.buffers.binary_search_by_key(&id, |entry| entry.0) {
            Ok(index) => index,
            Err(index) => {
                self.buffers.insert(index, (id, self.buffer(world, id)?));
                index
            }
        };
        let mut escapes = Escapes::default();
        let buffer = Arc::make_mut(&mut self.buffers[index].1);
        let result = change(buffer, Rc::make_mut(&mut self.numbers), &mut escapes);
        if Self::is_shared(world, id, buffer) {
            buffer.forget(Tag::SHARED, &mut escapes);
        }
        self.escape(world, escapes);
        Some(result)
    }

    /// Changes the parts that are `affected`, and keeps sharing every value and buffer that has none.
    fn rewrite(&mut self, affected: impl Fn(Part) -> bool, mut change: impl FnMut(PartMut)) {
        for (_, value) in self
            .values
            .iter_mut()
            .filter(|entry| entry.1.has_part(&affected))
        {
            Rc::make_mut(value).walk_mut(&mut change);
        }
        for (_, buffer) in self
            .buffers
            .iter_mut()
            .filter(|entry| entry.1.has_part(&affected))
        {
            Arc::make_mut(buffer).walk_mut(&mut change);
        }
    }

    fn walk(&self, mut visit: impl FnMut(Part)) {
        self.values
            .iter()
            .for_each(|entry| entry.1.walk(&mut visit));
        self.buffers
            .iter()
            .for_each(|entry| entry.1.walk(&mut visit));
    }
}
