//! The control-flow graph of one function.

use super::order::{Order, Position};
use crate::ir::BlockId;

pub struct Graph {
    pub(super) order: Order,
    successors: Vec<Vec<BlockId>>,
    predecessors: Vec<Vec<BlockId>>,
    /// By block: whether it only decides on what its predecessors have computed, like the end of `a && b`.
    /// States stay apart there, since a join would lose which condition holds.
    forwards: Vec<bool>,
}

impl Graph {
    /// Both lists go by block. The first block is the entry.
    pub fn new(successors: Vec<Vec<BlockId>>, forwards: Vec<bool>) -> Self {
        let mut predecessors = vec![Vec::new(); successors.len()];
        for (index, targets) in successors.iter().enumerate() {
            for target in targets {
                predecessors[target.index()].push(BlockId::new(index));
            }
        }
        Self {
            order: Order::new(&successors),
            successors,
            predecessors,
            forwards,
        }
    }

    pub fn successors(&self, block: BlockId) -> &[BlockId] {
        &self.successors[block.index()]
    }

    pub fn predecessors(&self) -> &[Vec<BlockId>] {
        &self.predecessors
    }

    /// Whether the states that reach a block are to be joined there.
    pub(super) fn is_join(&self, block: BlockId) -> bool {
        self.predecessors[block.index()].len() > 1 && !self.forwards[block.index()]
    }

    /// Whether the branch at this position can end the loop around it.
    pub(super) fn can_exit(&self, position: Position) -> bool {
        let Some(region) = self.order.loops_around(position).next() else {
            return false;
        };
        let is_outside = |next: &BlockId| !region.inside.contains(&self.order.position(*next));
        let leaves = |block: BlockId| self.successors(block).iter().any(is_outside);
        let forwards_to_exit = |next: &BlockId| {
            self.forwards[next.index()] && self.order.position(*next) > position && leaves(*next)
        };
        let block = self.order.blocks()[position];
        leaves(block) || self.successors(block).iter().any(forwards_to_exit)
    }
}
