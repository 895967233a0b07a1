//! What all contexts share: the program, and each function's order, liveness and cost.

use std::sync::OnceLock;

use super::Settings;
use super::budget::Worth;
use super::liveness::Liveness;
use super::order::{Loop, Order, Position};
use crate::domain::World;
use crate::flow::effects::Summaries;
use crate::flow::{Hints, Scope};
use crate::ir::{BlockId, Function, FunctionId, Operation, Program, StatementId, Terminator};

pub struct Plan {
    pub hints: Hints,
    pub order: Order,
    pub liveness: Liveness,
    successors: Vec<Vec<BlockId>>,
    predecessors: Vec<Vec<BlockId>>,
}

pub struct Plans<'a> {
    pub world: &'a World<'a>,
    pub summaries: &'a Summaries<'a>,
    pub settings: &'a Settings,
    /// Sorted.
    pub entries: &'a [FunctionId],
    plans: Vec<OnceLock<Plan>>,
    /// The index of each function's component of the call graph.
    components: Vec<usize>,
    /// The size of each function with its callees.
    costs: Vec<u64>,
    pub program_size: u64,
    /// Whether to keep few paths apart, as the first try did not.
    pub is_second_try: bool,
}

pub fn size(function: &Function) -> u64 {
    (function.statements.len() + function.blocks.len()) as u64
}

impl<'a> Plans<'a> {
    pub fn new(
        world: &'a World<'a>,
        summaries: &'a Summaries<'a>,
        settings: &'a Settings,
        entries: &'a [FunctionId],
    ) -> Self {
        let program = world.program;
        let program_size = program.functions.iter().map(size).sum();
        let mut costs = vec![0; program.functions.len()];
        let mut components = vec![0; program.functions.len()];
        for (index, component) in summaries.components().iter().enumerate() {
            let mut callees: Vec<FunctionId> = component
                .iter()
                .flat_map(|id| summaries.called_by(*id))
                .collect();
            callees.sort_unstable();
            callees.dedup();
            let own: u64 = component.iter().map(|id| size(program.function(*id))).sum();
            let cost =
                (own + callees.iter().map(|id| costs[id.index()]).sum::<u64>()).min(program_size);
            for id in component {
                (costs[id.index()], components[id.index()]) = (cost, index);
            }
        }
        Self {
            world,
            summaries,
            settings,
            entries,
            components,
            plans: costs.iter().map(|_| OnceLock::new()).collect(),
            costs,
            program_size,
            is_second_try: false,
        }
    }

    pub fn of(&self, id: FunctionId) -> &Plan {
        self.plans[id.index()]
            .get_or_init(|| Plan::new(self.world.program, self.world.program.function(id)))
    }

    pub fn cost(&self, id: FunctionId) -> u64 {
        self.costs[id.index()]
    }

    pub fn worth(&self, id: FunctionId) -> Worth {
        if !self.world.program.function(id).can_return() {
            Worth::Nothing
        } else if self.summaries.of(id).conduct.allocates {
            Worth::Buffers
        } else {
            Worth::Values
        }
    }

    pub fn component(&self, id: FunctionId) -> usize {
        self.components[id.index()]
    }

    /// Whether the states of its calls are worth keeping: it may well not be analysed for any caller.
    pub fn starts_from_calls(&self, id: FunctionId) -> bool {
        self.summaries.components()[self.component(id)].len() == 1
            && self.entries.binary_search(&id).is_err()
    }

    /// The scope at the start of a function.
    pub fn scope(&self, id: FunctionId) -> Scope<'_> {
        let function = self.world.program.function(id);
        Scope {
            world: self.world,
            summaries: self.summaries,
            function,
            hints: &self.of(id).hints,
            site: (id, StatementId(0)),
            at: function.location,
            keep_apart: false,
            most_cases: 1,
        }
    }
}

impl Plan {
    fn new(program: &Program, function: &Function) -> Self {
        let successors: Vec<Vec<BlockId>> = function
            .blocks
            .iter()
            .map(|block| block.terminator.successors())
            .collect();
        let mut predecessors = vec![Vec::new(); successors.len()];
        for (index, targets) in successors.iter().enumerate() {
            targets
                .iter()
                .for_each(|target| predecessors[target.index()].push(BlockId::new(index)));
        }
        Self {
            hints: Hints::new(program, function),
            order: Order::new(&successors),
            liveness: Liveness::new(function, &predecessors),
            successors,
            predecessors,
        }
    }

    pub fn count_successors(&self, block: BlockId) -> usize {
        self.successors[block.index()].len()
    }

    pub fn is_join(&self, block: BlockId) -> bool {
        self.predecessors[block.index()].len() > 1
    }

    /// Whether a block only passes on what its phis say, as at the end of `a && b` or of a function.
    pub fn is_junction(function: &Function, id: BlockId) -> bool {
        let block = function.block(id);
        let is_light = |id| {
            matches!(
                function.statement(id).operation,
                Operation::Compare { .. } | Operation::Resize { .. } | Operation::Binary { .. }
            )
        };
        let decides = matches!(
            block.terminator,
            Terminator::Branch { .. } | Terminator::Return(_)
        );
        !block.phis.is_empty()
            && decides
            && block.statements.len() <= 3
            && block.statement_ids().all(is_light)
    }

    /// Whether the branch at this position can end the loop around it.
    pub fn can_exit(&self, function: &Function, position: Position) -> bool {
        let Some(Loop { inside, .. }) = self.order.loops_around(position).next() else {
            return false;
        };
        let leaves = |block: &BlockId| {
            self.successors[block.index()]
                .iter()
                .any(|next| !inside.contains(&self.order.position(*next)))
        };
        let block = self.order.blocks()[position];
        leaves(&block)
            || self.successors[block.index()].iter().any(|next| {
                Self::is_junction(function, *next)
                    && self.order.position(*next) > position
                    && leaves(next)
            })
    }
}
