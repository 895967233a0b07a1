//! What a whole program gives the library to keep. Most give it nothing, and then no call has to look.

use crate::ir::{GlobalId, Operand, Operation, Program};
use crate::models::{Custody, Expression, Model, Models, Primitive};
use crate::prepass::points_to::model_of;

/// The name under which `putenv` keeps its strings.
pub const ENVIRONMENT: &str = "environment";
/// The names of the variable that points to the environment.
const ENVIRON: [&str; 3] = ["environ", "_environ", "__environ"];
/// Functions on local time, `error` and `lgamma` set them in passing.
const SET_IN_PASSING: [&str; 5] = [
    "tzname",
    "timezone",
    "daylight",
    "error_message_count",
    "signgam",
];

#[derive(Clone, Debug, Default)]
pub struct Retained {
    /// The names under which the states have to follow what is kept.
    followed: Vec<String>,
    /// The globals that the library may write in any call.
    changing: Vec<GlobalId>,
    /// Whether some of those are attached, like the buffer of a stream.
    pub attaches_globals: bool,
    /// Whether the program may put a vector of its own in `environ`.
    pub replaces_environment: bool,
}

impl Retained {
    pub fn new(program: &Program, models: &Models) -> Self {
        let mut retained = Self::default();
        let mut environs = Vec::new();
        for (index, global) in program.globals.iter().enumerate() {
            if global.initialiser.is_some() {
                continue;
            }
            if ENVIRON.contains(&&*global.symbol) {
                environs.push(GlobalId::new(index));
            } else if SET_IN_PASSING.contains(&&*global.symbol) {
                retained.changing.push(GlobalId::new(index));
            }
        }
        let keepers: Vec<Keeper> = program
            .function_ids()
            .map(|id| model_of(program, models, id).map_or_else(Keeper::default, Keeper::new))
            .collect();
        let note_use = |retained: &mut Self, operand: &Operand| match operand {
            Operand::Function(id) => retained.note_call(program, &keepers[id.index()], &[]),
            Operand::Global { global, .. } => {
                retained.replaces_environment |= environs.contains(global)
            }
            _ => {}
        };
        for function in &program.functions {
            for statement in &function.statements {
                let skipped = match &statement.operation {
                    Operation::Load { .. } => continue,
                    Operation::Call {
                        callee: Operand::Function(id),
                        arguments,
                        ..
                    } => {
                        retained.note_call(program, &keepers[id.index()], arguments);
                        1
                    }
                    _ => 0,
                };
                for operand in statement.operation.operands().skip(skipped) {
                    note_use(&mut retained, operand);
                }
            }
            for block in &function.blocks {
                let edges = block.phis.iter().flat_map(|phi| &phi.incoming);
                edges.for_each(|edge| note_use(&mut retained, &edge.1));
                for operand in block.terminator.operands().iter() {
                    note_use(&mut retained, operand);
                }
            }
        }
        for (_, address) in program.initial_addresses() {
            note_use(&mut retained, address);
        }
        retained.changing.extend(environs);
        if retained.replaces_environment {
            retained.follow(ENVIRONMENT);
        }
        retained
    }

    pub fn follows(&self, name: &str) -> bool {
        self.followed.iter().any(|followed| followed == name)
    }

    pub fn changes(&self, global: GlobalId) -> bool {
        self.changing.contains(&global)
    }

    fn follow(&mut self, name: &str) {
        if !self.follows(name) {
            self.followed.push(name.to_owned());
        }
    }

    /// A constant never changes, and a global outlives whatever it is attached to.
    fn note_call(&mut self, program: &Program, keeper: &Keeper, arguments: &[Operand]) {
        for step in &keeper.steps {
            let (Custody::Keep { name, pointer } | Custody::Attach { name, pointer, .. }) = step
            else {
                continue;
            };
            let argument = match pointer {
                Expression::Null => continue,
                Expression::Variable(index) if *index < keeper.parameters => arguments.get(*index),
                _ => None,
            };
            match argument {
                Some(Operand::Null) => {}
                Some(Operand::Global { global, .. }) if program.global(*global).constant => {}
                Some(Operand::Global { global, .. }) if matches!(step, Custody::Attach { .. }) => {
                    self.changing.push(*global);
                    self.attaches_globals = true;
                }
                _ => self.follow(name),
            }
        }
    }
}

/// The steps of a function's model that keep a pointer.
#[derive(Default)]
struct Keeper<'a> {
    parameters: usize,
    steps: Vec<&'a Custody>,
}

impl<'a> Keeper<'a> {
    fn new(model: &'a Model) -> Self {
        let keeping = |step: &'a Primitive| match step {
            Primitive::Custody(step @ (Custody::Keep { .. } | Custody::Attach { .. })) => {
                Some(step)
            }
            _ => None,
        };
        Self {
            parameters: model.parameters.len(),
            steps: model.primitives().filter_map(keeping).collect(),
        }
    }
}
