//! Taking a state to another thread. States on one thread share their parts without atomic counts.

use std::rc::Rc;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::State;
use crate::domain::memory::Buffer;
use crate::domain::numbers::Numbers;
use crate::domain::{BufferId, Value};
use crate::ir::ValueId;

/// The state in which a call starts, with nothing that it shares with its thread.
pub struct Detached {
    values: Vec<(ValueId, Value)>,
    buffers: Vec<(BufferId, Arc<Buffer>)>,
    numbers: Numbers,
    stale: FixedBitSet,
    exposed_stale: bool,
    hidden_stale: bool,
    pinned: u32,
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
            pinned: entry.pinned,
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
            pinned: entry.pinned,
            ..Self::default()
        }
    }
}
