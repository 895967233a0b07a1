//! What all contexts share: the settings, the call graph, and each function's graph, liveness and size.

use std::sync::OnceLock;

use super::lattice::StateLattice;
use crate::domain::World;
use crate::engine::Graph;
use crate::ir::{Block, Function, FunctionId, Operation, Program, StatementId, Terminator};
use crate::limits;
use crate::obligation::Ranking;
use crate::prepass::effects::Summaries;
use crate::prepass::{Hints, Liveness};
use crate::transfer::Scope;

/// How to analyse a program.
#[derive(Clone, Debug)]
pub struct Settings {
    /// Multiplies every budget of work.
    pub effort: u32,
    /// Whether to fill `Analysis::states`.
    pub record_states: bool,
    /// Whether to follow only the calls that allocate, as a large program may have to.
    pub summarises_calls: bool,
    /// With none, no failure is an alarm, and input is not even tagged.
    pub ranking: Option<Ranking>,
}

pub struct Plan {
    pub graph: Graph,
    pub hints: Hints,
    pub liveness: Liveness,
}

pub struct Plans<'a> {
    pub world: &'a World<'a>,
    pub summaries: &'a Summaries<'a>,
    pub settings: &'a Settings,
    /// Sorted.
    pub entries: &'a [FunctionId],
    plans: Vec<OnceLock<Plan>>,
    /// The index of each function's strongly connected component in the call graph.
    components: Vec<usize>,
    /// The size of each function with its callees.
    costs: Vec<u64>,
    pub program_size: u64,
    /// Whether to keep few states apart, as the first analysis did not.
    pub is_second_analysis: bool,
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
        let plans = costs.iter().map(|_| OnceLock::new()).collect();
        Self {
            world,
            summaries,
            settings,
            entries,
            components,
            plans,
            costs,
            program_size,
            is_second_analysis: false,
        }
    }

    pub fn of(&self, id: FunctionId) -> &Plan {
        self.plans[id.index()]
            .get_or_init(|| Plan::new(self.world.program, self.world.program.function(id)))
    }

    pub fn cost(&self, id: FunctionId) -> u64 {
        self.costs[id.index()]
    }

    pub fn component(&self, id: FunctionId) -> usize {
        self.components[id.index()]
    }

    pub fn is_small(&self) -> bool {
        self.program_size <= limits::SMALL_PROGRAM
    }

    /// Whether the states of its deferred calls are worth keeping. An entry point, or a function that is recursive
    /// through others, is solved for any caller anyway.
    pub fn starts_from_calls(&self, id: FunctionId) -> bool {
        self.summaries.components()[self.component(id)].len() == 1
            && self.entries.binary_search(&id).is_err()
    }

    pub fn lattice(&self, id: FunctionId) -> StateLattice<'_> {
        StateLattice {
            world: self.world,
            flags: &self.of(id).hints.flags,
        }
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
        let successors = function
            .blocks
            .iter()
            .map(|block| block.terminator.successors())
            .collect();
        let graph = Graph::new(
            successors,
            function
                .blocks
                .iter()
                .map(|block| forwards_phis(function, block))
                .collect(),
        );
        Self {
            hints: Hints::new(program, function),
            liveness: Liveness::new(function, graph.predecessors()),
            graph,
        }
    }
}

/// Whether a block only branches on its phis or returns them, as at the end of `a && b` or of a function.
fn forwards_phis(function: &Function, block: &Block) -> bool {
    let is_arithmetic = |id| {
        matches!(
            function.statement(id).operation,
            Operation::Compare { .. } | Operation::Resize { .. } | Operation::Binary { .. }
        )
    };
    !block.phis.is_empty()
        && matches!(
            block.terminator,
            Terminator::Branch { .. } | Terminator::Return(_)
        )
        && block.statement_ids().all(is_arithmetic)
}
