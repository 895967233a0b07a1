//! Taking the start of a call to another thread. States on one thread share their parts without atomic counts.

use std::rc::Rc;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::{State, get};
use crate::domain::memory::Buffer;
use crate::domain::numbers::Numbers;
use crate::domain::{BufferId, Value, Walk};
use crate::ir::ValueId;

/// The state in which a call starts, with nothing that it shares with its thread.
pub struct Detached {
    values: Vec<(ValueId, Value)>,
    buffers: Vec<(BufferId, Arc<Buffer>)>,
    numbers: Numbers,
    stale: FixedBitSet,
    exposed_stale: bool,
    hidden_stale: bool,
}

impl State {
    /// Drops from an entry state the static buffers that its call neither names nor is given, and what only
    /// they point to. That is sound if no caller resumes from the call.
    pub fn drop_unused_statics(&mut self, named: &FixedBitSet) {
        let mut pending: Vec<BufferId> = self
            .buffers()
            .map(|entry| entry.0)
            .filter(|id| matches!(id, BufferId::Global(global) if named.contains(global.index())))
            .collect();
        self.values()
            .for_each(|entry| entry.1.list_pointees(&mut pending));
        let mut reached = FxHashSet::default();
        while let Some(id) = pending.pop() {
            if let (true, Some(buffer)) = (reached.insert(id), get(&self.buffers, id)) {
                buffer.list_pointees(&mut pending);
            }
        }
        for (id, _) in self
            .buffers
            .extract_if(.., |entry| !reached.contains(&entry.0))
        {
            match id {
                BufferId::Global(global) if !self.stale.contains(global.index()) => {
                    Rc::make_mut(&mut self.stale).grow_and_insert(global.index())
                }
                BufferId::Hidden { .. } => self.hidden_stale = true,
                _ => {}
            }
        }
        self.unpin();
        self.collect_garbage();
    }
}

impl From<&State> for Detached {
    fn from(entry: &State) -> Self {
        Self {
            values: (entry.values().map(|(id, value)| (id, value.clone()))).collect(),
            buffers: entry.buffers.clone(),
            numbers: entry.numbers().clone(),
            stale: FixedBitSet::clone(&entry.stale),
            exposed_stale: entry.exposed_stale,
            hidden_stale: entry.hidden_stale,
        }
    }
}

impl From<Detached> for State {
    fn from(entry: Detached) -> Self {
        let values = entry.values.into_iter();
        Self {
            values: values.map(|(id, value)| (id, Rc::new(value))).collect(),
            buffers: entry.buffers,
            numbers: Rc::new(entry.numbers),
            stale: Rc::new(entry.stale),
            exposed_stale: entry.exposed_stale,
            hidden_stale: entry.hidden_stale,
            ..Self::default()
        }
    }
}
