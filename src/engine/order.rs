//! Bourdoncle's weak topological order: the blocks in a row, in which each loop is a run that starts with its head.
//!
//! A state machine of `goto`s makes about as many nested loops as it has labels. Solving each inside the
//! next would take time exponential in their number, so such a nest is *flattened*: it counts as one loop
//! with many heads.

use std::ops::Range;

use crate::ir::BlockId;
use crate::limits;

/// A place in the order.
pub type Position = usize;

pub struct Order {
    blocks: Vec<BlockId>,
    positions: Vec<Position>,
    loops: Vec<Loop>,
    /// By position: the index of the innermost loop around it.
    innermost: Vec<Option<usize>>,
}

pub struct Loop {
    pub inside: Range<Position>,
    /// The targets of its back edges, in order. There are several only if it is flattened.
    pub heads: Vec<Position>,
    /// How many loops lie one inside another here, with this one.
    pub depth: usize,
    /// The index of the loop around it.
    outer: Option<usize>,
}

impl Loop {
    pub fn is_outermost(&self) -> bool {
        self.outer.is_none()
    }
}

struct Search<'a> {
    successors: &'a [Vec<BlockId>],
    numbers: Vec<usize>,
    next: usize,
    /// The blocks that have been left, and whose loop is still being searched, in postorder.
    members: Vec<usize>,
    /// How many loops are being taken apart.
    depth: usize,
    /// From the last block to the first, each with the length of the loop that it heads.
    reversed: Vec<(usize, Option<usize>)>,
}

const DONE: usize = usize::MAX;

impl Search<'_> {
    /// Gives the least number of an unfinished block that the block can reach.
    fn visit(&mut self, block: usize) -> usize {
        let first_member = self.members.len();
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
            let before = self.reversed.len();
            if is_loop {
                self.place_members(block, first_member);
            }
            self.reversed
                .push((block, is_loop.then_some(self.reversed.len() - before + 1)));
        } else {
            self.members.push(block);
        }
        head
    }

    /// Orders the blocks of a loop but its head, which means searching them again for inner loops.
    fn place_members(&mut self, head: usize, first_member: usize) {
        let is_deepest = self.depth + 1 == limits::LOOP_DEPTH;
        for member in self.members.drain(first_member..) {
            self.numbers[member] = if is_deepest { DONE } else { 0 };
            self.reversed.extend(is_deepest.then_some((member, None)));
        }
        self.depth += 1;
        for successor in self.successors[head].iter().rev().map(|id| id.index()) {
            if self.numbers[successor] == 0 {
                self.visit(successor);
            }
        }
        self.depth -= 1;
    }
}

impl Order {
    pub fn new(successors: &[Vec<BlockId>]) -> Self {
        let mut search = Search {
            successors,
            numbers: vec![0; successors.len()],
            next: 0,
            members: Vec::new(),
            depth: 0,
            reversed: Vec::new(),
        };
        search.visit(0);
        let mut order = Self {
            blocks: Vec::new(),
            positions: vec![Position::MAX; successors.len()],
            loops: Vec::new(),
            innermost: Vec::new(),
        };
        let mut open: Option<usize> = None;
        for (position, (block, length)) in search.reversed.into_iter().rev().enumerate() {
            open = (order.outwards(open)).find(|index| position < order.loops[*index].inside.end);
            if let Some(length) = length {
                order.loops.push(Loop {
                    inside: position..position + length,
                    heads: vec![position],
                    depth: 1,
                    outer: open,
                });
                open = Some(order.loops.len() - 1);
            }
            order.blocks.push(BlockId::new(block));
            order.positions[block] = position;
            order.innermost.push(open);
        }
        order.flatten_deep_nests(successors);
        order
    }

    fn flatten_deep_nests(&mut self, successors: &[Vec<BlockId>]) {
        let mut is_irreducible = vec![false; self.loops.len()];
        for (from, to) in self.edges(0..self.blocks.len(), successors) {
            let entered = (self.outwards(self.innermost[to]))
                .take_while(|index| !self.loops[*index].inside.contains(&from));
            entered.for_each(|index| is_irreducible[index] |= self.loops[index].inside.start != to);
        }
        let mut irreducible_depths = vec![0; self.loops.len()];
        // Inner loops come after the loops around them.
        for index in (0..self.loops.len()).rev() {
            let irreducible_depth = irreducible_depths[index] + usize::from(is_irreducible[index]);
            let Loop { depth, outer, .. } = self.loops[index];
            if let Some(outer) = outer {
                self.loops[outer].depth = self.loops[outer].depth.max(depth + 1);
                irreducible_depths[outer] = irreducible_depths[outer].max(irreducible_depth);
            } else if depth == limits::LOOP_DEPTH || irreducible_depth > limits::IRREDUCIBLE_DEPTH {
                self.flatten(index, successors);
            }
        }
    }

    fn flatten(&mut self, index: usize, successors: &[Vec<BlockId>]) {
        let inside = self.loops[index].inside.clone();
        let back_edges = (self.edges(inside.clone(), successors)).filter(|(from, to)| to <= from);
        let mut heads: Vec<Position> = back_edges.map(|edge| edge.1).collect();
        heads.sort_unstable();
        heads.dedup();
        (self.loops[index].heads, self.loops[index].depth) = (heads, 1);
        self.innermost[inside].fill(Some(index));
    }

    /// The edges that start at these positions.
    fn edges(
        &self,
        positions: Range<Position>,
        successors: &[Vec<BlockId>],
    ) -> impl Iterator<Item = (Position, Position)> {
        positions.flat_map(move |from| {
            let targets = successors[self.blocks[from].index()].iter();
            targets.map(move |to| (from, self.position(*to)))
        })
    }

    /// The indices of a loop and of the loops around it.
    fn outwards(&self, first: Option<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(first, |index| self.loops[*index].outer)
    }

    pub fn blocks(&self) -> &[BlockId] {
        &self.blocks
    }

    pub fn position(&self, block: BlockId) -> Position {
        self.positions[block.index()]
    }

    /// The loops around a position, from the innermost.
    pub fn loops_around(&self, position: Position) -> impl Iterator<Item = &Loop> {
        (self.outwards(self.innermost[position])).map(|index| &self.loops[index])
    }
}
