//! Whether anything writes a global, and whether its address goes anywhere.

use fixedbitset::FixedBitSet;

use super::PointsTo;
use super::program::global_object;
use crate::ir::{GlobalId, Operand, Operation, Program};

impl PointsTo {
    pub fn is_written(&self, id: GlobalId) -> bool {
        self.whole_program.globals().contains(id.index())
    }

    /// Those that a file of models declares to be filled from outside.
    pub fn input_variables(&self) -> &[GlobalId] {
        &self.input_variables
    }

    /// Those that need not start as their initialisers say.
    pub fn replaceable_globals(&self) -> &FixedBitSet {
        &self.replaceable
    }

    /// Whether code that does not name it may have a pointer to it.
    pub fn is_exposed(&self, id: GlobalId) -> bool {
        self.escaped[global_object(id).index()] || self.passed.contains(id.index())
    }

    /// The globals that a value may point to without being computed from their names, step by step.
    pub(super) fn passed_globals(
        &self,
        program: &Program,
        loaded_by_models: impl Iterator<Item = super::Node>,
    ) -> FixedBitSet {
        let mut sets: Vec<_> = loaded_by_models.map(|node| self.set(node)).collect();
        for id in program.function_ids() {
            let function = program.function(id);
            let mut is_named = FixedBitSet::with_capacity(function.values.len());
            for statement in &function.statements {
                if let Operation::Offset { result, base, .. }
                | Operation::Member { result, base, .. }
                | Operation::Confine { result, base, .. } = statement.operation
                {
                    let from_name = match base {
                        Operand::Value(base) => is_named.contains(base.index()),
                        other => matches!(other, Operand::Global { .. }),
                    };
                    is_named.set(result.index(), from_name);
                }
            }
            let others = self
                .value_sets(program, id)
                .filter(|(value, _)| !is_named.contains(value.index()));
            sets.extend(others.map(|(_, set)| set));
        }
        let objects = sets
            .into_iter()
            .flat_map(|set| &set.places)
            .map(|place| place.object.index());
        objects
            .filter(|index| *index < program.globals.len())
            .collect()
    }
}
