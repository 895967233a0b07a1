//! Liveness analysis: which SSA values can still be used, so that states drop the others.

use crate::ir::{BlockId, Function, Operand, StatementId, ValueId};

pub struct Liveness {
    /// By block, sorted: the values that are live after its phis.
    at_start: Vec<Vec<ValueId>>,
    /// By block, sorted: those that its terminator or what follows it uses.
    at_end: Vec<Vec<ValueId>>,
    /// By value: the statement with the highest id that uses it.
    last_uses: Vec<Option<StatementId>>,
    /// By value: the block that defines it.
    homes: Vec<BlockId>,
}

impl Liveness {
    /// Walks back from each use to the definition, so the cost follows the size of the answer.
    pub fn new(function: &Function, predecessors: &[Vec<BlockId>]) -> Self {
        let mut liveness = Self {
            at_start: vec![Vec::new(); function.blocks.len()],
            at_end: vec![Vec::new(); function.blocks.len()],
            last_uses: vec![None; function.values.len()],
            homes: Vec::new(),
        };
        // Each with whether a phi or the entry defines it. Uses say whether they are at the block's end.
        let mut homes = vec![(0, true); function.values.len()];
        let mut uses: Vec<(ValueId, usize, bool)> = Vec::new();
        for (index, block) in function.blocks.iter().enumerate() {
            for phi in &block.phis {
                homes[phi.result.index()] = (index, true);
                uses.extend(
                    phi.incoming.iter().filter_map(|(from, operand)| {
                        Some((operand.as_value()?, from.index(), true))
                    }),
                );
            }
            for id in block.statement_ids() {
                let operation = &function.statement(id).operation;
                operation
                    .results()
                    .iter()
                    .for_each(|result| homes[result.index()] = (index, false));
                for value in operation.operands().filter_map(Operand::as_value) {
                    liveness.last_uses[value.index()] =
                        liveness.last_uses[value.index()].max(Some(id));
                    uses.push((value, index, false));
                }
            }
            uses.extend(
                block
                    .terminator
                    .operands()
                    .iter()
                    .filter_map(|operand| Some((operand.as_value()?, index, true))),
            );
        }
        uses.sort_unstable_by(|a, b| b.cmp(a));
        let add = |values: &mut Vec<ValueId>, value: ValueId| {
            values.last() != Some(&value) && {
                values.push(value);
                true
            }
        };
        while let Some((value, block, is_at_end)) = uses.pop() {
            if is_at_end {
                add(&mut liveness.at_end[block], value);
            }
            let (home, is_phi) = homes[value.index()];
            let is_new = (block != home || is_phi) && add(&mut liveness.at_start[block], value);
            if is_new && block != home {
                uses.extend(
                    predecessors[block]
                        .iter()
                        .map(|predecessor| (value, predecessor.index(), true)),
                );
            }
        }
        liveness.homes = homes.into_iter().map(|home| BlockId::new(home.0)).collect();
        liveness
    }

    pub fn home(&self, value: ValueId) -> Option<BlockId> {
        self.homes.get(value.index()).copied()
    }

    pub fn live_at_start(&self, block: BlockId) -> &[ValueId] {
        &self.at_start[block.index()]
    }

    pub fn is_live_at_start(&self, block: BlockId, value: ValueId) -> bool {
        self.at_start[block.index()].binary_search(&value).is_ok()
    }

    pub fn is_live_after(&self, block: BlockId, statement: StatementId, value: ValueId) -> bool {
        self.last_uses
            .get(value.index())
            .is_some_and(|last| *last > Some(statement))
            || self.at_end[block.index()].binary_search(&value).is_ok()
    }
}
