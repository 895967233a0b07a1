//! Bourdoncle's weak topological order: the blocks in a row, in which each loop is a run that starts with its head.

use std::ops::Range;

use crate::ir::{BlockId, Function};

/// A place in the order.
pub type Position = usize;

pub struct Order {
    blocks: Vec<BlockId>,
    positions: Vec<Position>,
    /// For the head of a loop, the position after the loop.
    loop_ends: Vec<Option<Position>>,
    /// The head of the innermost loop around each position.
    heads: Vec<Option<Position>>,
}

struct Search<'a> {
    successors: &'a [Vec<BlockId>],
    numbers: Vec<usize>,
    next: usize,
    stack: Vec<usize>,
    /// From the last block to the first, each with the length of the loop that it heads.
    reversed: Vec<(usize, Option<usize>)>,
}

const DONE: usize = usize::MAX;

impl Search<'_> {
    /// Gives the least number on the stack that the block can reach.
    fn visit(&mut self, block: usize) -> usize {
        self.stack.push(block);
        self.next += 1;
        self.numbers[block] = self.next;
        let (mut head, mut is_loop) = (self.next, false);
        for successor in self.successors[block].iter().rev().map(|id| id.index()) {
            let reached = if self.numbers[successor] == 0 {
                self.visit(successor)
            } else {
                self.numbers[successor]
            };
            if reached <= head {
                (head, is_loop) = (reached, true);
            }
        }
        if head == self.numbers[block] {
            self.numbers[block] = DONE;
            while let Some(member) = self.stack.pop().filter(|member| *member != block) {
                self.numbers[member] = 0;
            }
            let before = self.reversed.len();
            for successor in self.successors[block]
                .iter()
                .rev()
                .map(|id| id.index())
                .filter(|_| is_loop)
            {
                if self.numbers[successor] == 0 {
                    self.visit(successor);
                }
            }
            self.reversed
                .push((block, is_loop.then_some(self.reversed.len() - before + 1)));
        }
        head
    }
}

impl Order {
    pub fn new(function: &Function, successors: &[Vec<BlockId>]) -> Self {
        let mut search = Search {
            successors,
            numbers: vec![0; function.blocks.len()],
            next: 0,
            stack: Vec::new(),
            reversed: Vec::new(),
        };
        search.visit(0);
        let mut order = Self {
            blocks: Vec::new(),
            positions: vec![Position::MAX; function.blocks.len()],
            loop_ends: Vec::new(),
            heads: Vec::new(),
        };
        let mut open: Vec<Range<Position>> = Vec::new();
        for (position, (block, length)) in search.reversed.into_iter().rev().enumerate() {
            while open.pop_if(|innermost| innermost.end == position).is_some() {}
            open.extend(length.map(|length| position..position + length));
            order.blocks.push(BlockId::new(block));
            order.positions[block] = position;
            order.loop_ends.push(length.map(|length| position + length));
            order
                .heads
                .push(open.last().map(|innermost| innermost.start));
        }
        order
    }

    pub fn blocks(&self) -> &[BlockId] {
        &self.blocks
    }

    pub fn position(&self, block: BlockId) -> Position {
        self.positions[block.index()]
    }

    /// The loop whose head is at this position.
    pub fn loop_at(&self, head: Position) -> Option<Range<Position>> {
        self.loop_ends[head].map(|end| head..end)
    }

    /// How many loops lie one inside another among these positions.
    pub fn depth(&self, positions: Range<Position>) -> usize {
        let mut ends: Vec<Position> = Vec::new();
        let depth_at = |position: Position| {
            while ends.pop_if(|end| *end == position).is_some() {}
            ends.extend(self.loop_ends[position]);
            ends.len()
        };
        positions.map(depth_at).max().unwrap_or(0)
    }

    pub fn innermost_loop(&self, position: Position) -> Option<Range<Position>> {
        self.loop_at(self.heads[position]?)
    }
}
