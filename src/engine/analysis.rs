//! What the engine asks of an analysis.

use super::budget::{Budget, Precision};
use crate::ir::BlockId;
use crate::limits;

/// An abstract domain: states, and the operations that combine them.
pub trait Domain: Copy {
    type State: Clone + PartialEq;
    /// A bound at which widening may stop, such as the guard of a loop.
    type Threshold: Clone + PartialEq;

    /// A state that allows all that either does.
    fn join(self, left: &Self::State, right: &Self::State) -> Self::State;

    /// `None` if `head` allows all that `state` does, and else a state that allows both.
    fn grow(
        self,
        head: &Self::State,
        state: &Self::State,
        growth: Growth<Self::Threshold>,
    ) -> Option<Self::State>;

    /// Drops what nothing can observe. A state is simplified before it is joined or compared.
    fn simplify(self, state: &mut Self::State);

    /// Drops what is unlikely to hold in every iteration of a loop.
    fn generalise(self, state: &mut Self::State);

    fn key(self, state: &Self::State, key: Key) -> u64;

    /// Whether a join of the two would lose next to nothing.
    fn are_close(self, left: &Self::State, right: &Self::State) -> bool;

    /// The work of simplifying a state.
    fn cost(self, state: &Self::State) -> usize;

    fn join_cost(self, left: &Self::State, right: &Self::State) -> usize;
}

/// The ways to sort states into partitions. States with equal keys are the first to be joined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    /// The shape, and all constants.
    Constants,
    /// The shape, and the variables that only ever hold one of a few constants.
    Flags,
    /// What pointers point to.
    Shape,
    /// Which values are zero, which tells a function's success from its failure.
    Outcome,
}

/// How far a loop's head goes beyond a state that comes back to it.
#[derive(Clone, Copy, Debug)]
pub enum Growth<'a, T> {
    Join,
    /// The join after the first iteration, which may look for variables that change in step.
    FirstJoin,
    /// A bound that has moved jumps to the nearest threshold that holds.
    Widen(&'a [T]),
    /// A bound that has moved is given up.
    WidenToTop,
}

impl<'a, T> Growth<'a, T> {
    /// For a head that has grown so often.
    pub fn after(growths: usize, thresholds: &'a [T]) -> Self {
        match growths {
            0 => Self::FirstJoin,
            _ if growths <= limits::WIDENINGS => Self::Widen(thresholds),
            _ => Self::WidenToTop,
        }
    }
}

pub type State<A> = <<A as Analysis>::Domain as Domain>::State;
pub type Threshold<A> = <<A as Analysis>::Domain as Domain>::Threshold;

/// The transfer functions of one function.
pub trait Analysis: Sized {
    type Domain: Domain;
    /// What the analysis sees on its way. The engine keeps the logs of converged iterations, and drops the others.
    type Log: Default;

    fn domain(&self) -> Self::Domain;

    fn budget(&mut self) -> &mut Budget;

    fn append(log: &mut Self::Log, later: Self::Log);

    /// Runs a block in each of these states. Gives its successors, with their states.
    fn run_block(
        &mut self,
        block: BlockId,
        states: Vec<State<Self>>,
        mode: Mode,
        output: &mut Output<Self>,
    ) -> Vec<(BlockId, State<Self>)>;

    /// For each of a loop's `heads`, a state that allows anything that its `blocks` could make of `states`.
    fn havoc(
        &mut self,
        blocks: &[BlockId],
        heads: &[BlockId],
        states: Vec<State<Self>>,
    ) -> Vec<State<Self>>;

    /// Hears of a state that is not run on, because one from `havoc` stands for it.
    fn discard(&mut self, state: State<Self>, log: &mut Self::Log);
}

/// How a block is run.
#[derive(Clone, Copy)]
pub struct Mode {
    /// Whether every loop around it is being unrolled.
    pub is_unrolled: bool,
    /// It gets no more precision than this, whatever the budget.
    pub best: Precision,
}

impl Mode {
    pub fn precision(self, budget: &Budget) -> Precision {
        budget.precision().min(self.best)
    }
}

/// A comparison that a block has made. The engine estimates from these how often a loop runs.
#[derive(Clone, Copy)]
pub struct Comparison {
    /// Tells it from the others of its block.
    pub id: u32,
    /// How far apart its operands can be.
    pub distance: i128,
    pub is_constant: bool,
}

/// What running blocks gives, beside the states that go on to other blocks.
pub struct Output<A: Analysis> {
    pub returns: Vec<State<A>>,
    pub log: A::Log,
    pub thresholds: Vec<Threshold<A>>,
    /// Those of the last block alone.
    pub comparisons: Vec<Comparison>,
}

impl<A: Analysis> Default for Output<A> {
    fn default() -> Self {
        Self {
            returns: Vec::new(),
            log: A::Log::default(),
            thresholds: Vec::new(),
            comparisons: Vec::new(),
        }
    }
}

impl<A: Analysis> Output<A> {
    pub fn add_threshold(&mut self, threshold: Threshold<A>) {
        if self.thresholds.len() < limits::THRESHOLDS && !self.thresholds.contains(&threshold) {
            self.thresholds.push(threshold);
        }
    }
}
