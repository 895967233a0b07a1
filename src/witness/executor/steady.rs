//! The members of global structs that keep their initial values, though others beside them are written.
//!
//! ```c
//! struct protocol lcp = {.number = 0xc021, .input = on_lcp, .is_enabled = 1};  // only the flag ever changes
//! ```
//!
//! This goes by types, and misses a copy of the whole struct. That is enough for the search, since the
//! program does have these values at its start.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{GlobalId, Operand, Operation, Program, Shape, Site, StatementId, StructType};

#[derive(Default)]
pub struct Steady {
    /// The loads of a member whose address the program uses for nothing else.
    loads: FxHashSet<Site>,
    /// The places in globals whose constant addresses it does use for something else.
    named: FxHashSet<(GlobalId, i64)>,
}

impl Steady {
    pub fn new(program: &Program) -> Self {
        let mut loads: Vec<(Site, (&StructType, u64))> = Vec::new();
        let (mut changing, mut named) = (FxHashSet::default(), FxHashSet::default());
        // The address of a whole global is also that of its first member.
        let mut note = |operand: &Operand, is_target: bool| {
            if let Operand::Global { global, offset } = *operand
                && (offset != 0 || is_target)
            {
                named.insert((global, offset));
            }
        };
        for (_, address) in program.initial_addresses() {
            note(address, false);
        }
        for id in program.function_ids() {
            let function = program.function(id);
            let members: FxHashMap<_, _> = (function.statements.iter())
                .filter_map(|own| match own.operation {
                    Operation::Member { result, member, .. } => {
                        let member = program.member(member);
                        let name = (member.parent_struct()?, member.offset);
                        (member.shape == Shape::Plain).then_some((result, name))
                    }
                    _ => None,
                })
                .collect();
            let member_of = |operand: &Operand| members.get(&operand.as_value()?).copied();
            let mut uses = FxHashMap::<Operand, i32>::default();
            for operand in function.operands() {
                if member_of(operand).is_some() || matches!(operand, Operand::Global { .. }) {
                    *uses.entry(*operand).or_default() += 1;
                }
            }
            for (index, statement) in (0..).map(StatementId).zip(&function.statements) {
                match &statement.operation {
                    Operation::Load { address, .. } => {
                        uses.entry(*address).and_modify(|count| *count -= 1);
                        loads.extend(member_of(address).map(|member| ((id, index), member)));
                    }
                    Operation::Store { address, .. } => note(address, true),
                    _ => {}
                }
            }
            for (operand, _) in uses.iter().filter(|own| *own.1 > 0) {
                changing.extend(member_of(operand));
                note(operand, false);
            }
        }
        loads.retain(|own| !changing.contains(&own.1));
        Self {
            loads: loads.into_iter().map(|own| own.0).collect(),
            named,
        }
    }

    /// Whether this load, at this place in a global, gives the initial value.
    pub fn holds(&self, load: Site, global: GlobalId, offset: usize) -> bool {
        self.loads.contains(&load) && !self.named.contains(&(global, offset as i64))
    }
}
