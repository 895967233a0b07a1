//! The control flow of one function, with a *time* for each statement that grows along every chain of dominators.

use petgraph::algo::dominators::simple_fast;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;

use crate::ir::{BlockId, Function, Linkage, Operand, Operation, Program, StatementId};
use crate::models::Models;
use crate::prepass::points_to::model_of;

/// 0 is the function's entry. A statement has two: one for a call, and the next for what else it does.
pub type Time = u32;

#[derive(Clone, Default)]
pub struct CfgBlock {
    pub predecessors: Vec<BlockId>,
    pub successors: Vec<BlockId>,
    pub dominator: Option<BlockId>,
    pub frontier: Vec<BlockId>,
    /// That of its phis. 0 if nothing leads to it.
    pub start: Time,
    /// That of its terminator.
    pub end: Time,
    pub is_loop_head: bool,
    /// Whether it gets to its terminator.
    pub completes: bool,
}

pub struct Cfg {
    blocks: Vec<CfgBlock>,
    /// In reverse postorder.
    pub order: Vec<BlockId>,
    times: Vec<Time>,
}

impl Cfg {
    pub fn new(program: &Program, models: &Models, function: &Function) -> Self {
        let mut blocks = vec![CfgBlock::default(); function.blocks.len()];
        let mut graph = DiGraph::<(), ()>::with_capacity(blocks.len(), 2 * blocks.len());
        blocks.iter().for_each(|_| _ = graph.add_node(()));
        for (index, block) in function.blocks.iter().enumerate() {
            // A body says nothing of a call where a model or another definition may take its place.
            let returns = |id| match function.statement(id).operation {
                Operation::Call {
                    callee: Operand::Function(callee),
                    ..
                } => {
                    program.function(callee).can_return()
                        || program.function(callee).linkage == Linkage::Weak
                        || model_of(program, models, callee).is_some()
                }
                _ => true,
            };
            blocks[index].completes = block.statement_ids().all(returns);
            if blocks[index].completes {
                blocks[index].successors = block.terminator.successors();
            }
            for successor in &blocks[index].successors {
                graph.add_edge(NodeIndex::new(index), successor.0.into(), ());
            }
        }
        let (mut search, mut order) = (DfsPostOrder::new(&graph, 0.into()), Vec::new());
        while let Some(node) = search.next(&graph) {
            order.push(BlockId::new(node.index()));
        }
        order.reverse();

        let dominators = simple_fast(&graph, 0.into());
        let (mut times, mut time) = (vec![0; function.statements.len()], 0);
        for id in &order {
            let block = &mut blocks[id.index()];
            block.dominator = dominators
                .immediate_dominator(id.0.into())
                .map(|own| BlockId::new(own.index()));
            time += 2;
            block.start = time;
            for statement in function.block(*id).statement_ids() {
                time += 2;
                times[statement.index()] = time;
            }
            time += 2;
            block.end = time;
            for successor in block.successors.clone() {
                let successor = &mut blocks[successor.index()];
                successor.predecessors.push(*id);
                successor.is_loop_head |= successor.start > 0;
            }
        }
        for id in &order {
            let block = blocks[id.index()].clone();
            for predecessor in block
                .predecessors
                .iter()
                .filter(|_| block.predecessors.len() > 1)
            {
                let mut runner = Some(*predecessor);
                while let Some(own) = runner.filter(|own| Some(*own) != block.dominator) {
                    let own = &mut blocks[own.index()];
                    if own.frontier.last() == Some(id) {
                        break;
                    }
                    own.frontier.push(*id);
                    runner = own.dominator;
                }
            }
        }
        Self {
            blocks,
            order,
            times,
        }
    }

    pub fn block(&self, id: BlockId) -> &CfgBlock {
        &self.blocks[id.index()]
    }

    /// `None` if nothing leads to it.
    pub fn time(&self, statement: StatementId) -> Option<Time> {
        Some(self.times[statement.index()]).filter(|own| *own > 0)
    }

    pub fn block_at(&self, time: Time) -> BlockId {
        let after = self
            .order
            .partition_point(|own| self.block(*own).start <= time);
        self.order[after.saturating_sub(1)]
    }

    pub fn statement_at(&self, function: &Function, time: Time) -> Option<StatementId> {
        let block = self.block_at(time);
        let index = (time.checked_sub(self.block(block).start)? / 2).checked_sub(1)?;
        function.block(block).statement_ids().nth(index as usize)
    }

    pub fn dominates(&self, dominator: BlockId, mut block: BlockId) -> bool {
        while self.block(block).start > self.block(dominator).start {
            let Some(next) = self.block(block).dominator else {
                break;
            };
            block = next;
        }
        block == dominator
    }

    /// The one block that each first entry of `block` comes from.
    pub fn only_entry(&self, block: BlockId) -> Option<BlockId> {
        let all = self.block(block).predecessors.iter();
        let mut entries = all.filter(|own| !self.dominates(block, **own));
        entries.next().filter(|_| entries.next().is_none()).copied()
    }
}
