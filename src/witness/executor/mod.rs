//! An exact executor of core statements. It asks nothing of the operating system, and runs no native code.
//!
//! Values are concrete. In a traced execution those that depend on input also carry a term, and the branches
//! on them are recorded, which is concolic execution as in DART and SAGE.

mod calls;
mod check;
pub mod code;
mod contents;
mod feedback;
mod fields;
mod fusion;
mod globals;
mod interpreter;
mod lazy;
mod memory;
mod quick;
mod sanitizer;
mod scene;
mod sources;
mod start;
mod statements;
mod steady;
mod translation;
mod value;
mod varargs;
mod variables;

use rustc_hash::FxHashMap;

use calls::{Frame, Landing};
pub use check::{Fault, Recovery, Span};
use code::Code;
pub use contents::{Text, shadow, shadow_term};
use feedback::Feedback;
use memory::{Mark, Memory};
pub use memory::{Role, UNSET_BYTE};
pub use scene::{Scene, exactly};
pub use sources::Visit;
pub use start::{Given, PROGRAM_NAME, Start, Way};
use steady::Steady;
pub use value::{ExtentId, Value};

use super::input::{Input, Request, Source, number};
use super::library::{self, Exact, System};
use super::limits::{LONGEST_RUN, MOST_EMPTY_READS, RUN_WORK, TRACING_FACTOR};
use super::symbolic::{TermId, Trace};
use crate::ir::{FunctionId, GlobalId, Linkage, Program};
use crate::models::{Model, Models};
use crate::prepass::points_to::{PointsTo, model_of};

/// Why an execution stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// Its start has returned, or it has called `exit` or `abort`.
    Exit,
    Fault,
    /// A fault that is none of bounds: a null pointer, a division by zero.
    Crash,
    /// For input or another thread, neither of which will come.
    Waiting,
    TooLong,
    /// It has reached a limit on memory or depth.
    Exhausted,
    Unsupported,
    /// An exact function leaves this call to its model, and has done nothing yet.
    Inexact,
    /// At the call that `Machine::snapshot` asked for.
    Paused,
}

pub type Outcome<T> = Result<T, Ending>;

/// What runs when a function is called.
#[derive(Clone, Copy)]
pub enum Callee<'a> {
    Defined,
    Exact(Exact),
    Model(&'a Model),
    Unknown,
}

/// All of an execution but its memory and registers.
#[derive(Clone, Debug, Default)]
pub struct State {
    frames: Vec<Frame>,
    /// The buffers of all frames.
    locals: Vec<u32>,
    landings: Vec<(u32, Landing)>,
    pub steps: u64,
    /// Of the library.
    pub calls: u32,
    pub fallible_calls: u32,
    pub empty_reads: u32,
    pub requests: Vec<Request>,
    request_indices: FxHashMap<Source, usize>,
    /// By instruction.
    visits: FxHashMap<u32, u32>,
    /// The number of calls at the first fault.
    first_fault: Option<u32>,
    breaches: u32,
    pub is_stopping: bool,
    pub system: System,
}

/// A state from which executions can go on.
pub struct Snapshot {
    mark: Mark,
    state: State,
    registers: Vec<Value>,
}

/// How to run.
#[derive(Clone, Copy, Debug)]
pub struct Manner {
    pub recovery: Recovery,
    pub is_tracing: bool,
    pub step_limit: u64,
    /// How often it may meet the end of its input, unless it narrows a margin.
    pub empty_reads: u32,
    /// What memory holds that was never written.
    pub garbage: u8,
}

impl Manner {
    pub fn plain(step_limit: u64) -> Self {
        Self {
            recovery: Recovery::Stop,
            is_tracing: false,
            step_limit,
            empty_reads: MOST_EMPTY_READS,
            garbage: UNSET_BYTE,
        }
    }
}

pub struct Machine<'a> {
    pub program: &'a Program,
    pub code: &'a Code<'a>,
    points_to: &'a PointsTo,
    models: &'a Models,
    /// By function.
    callees: Vec<Callee<'a>>,
    /// The addresses of functions and globals.
    functions: Vec<Value>,
    globals: Vec<Value>,
    /// The globals that other files can write.
    exported: Vec<GlobalId>,
    steady: Steady,
    library_variables: FxHashMap<&'a str, GlobalId>,
    /// What libFuzzer calls before a harness.
    pub harness_initialiser: Option<FunctionId>,
    /// The bits of a pointer and of an `int`.
    pub word: u8,
    pub int: u8,
    word_shift: u8,
    pub address_mask: u64,

    pub memory: Memory,
    /// The constants, then the values of each frame.
    registers: Vec<Value>,
    pub state: State,
    /// The running instruction, wherever the interpreter has called for help.
    pub at: u32,
    /// Whether the sanitizer leaves out what the running call reads now.
    is_unchecked_read: bool,
    returned: Value,
    /// How many callbacks are running, and the frames below the innermost.
    pub nesting: u32,
    floor: usize,
    recent_fields: [ExtentId; 256],
    /// With the globals as they are initialised, and with those forgotten that are ever written.
    initial: Option<Snapshot>,
    running: Option<Snapshot>,

    input: Input,
    failing_call: u32,
    recovery: Recovery,
    pub is_tracing: bool,
    /// Whether every access takes the slow path.
    is_careful: bool,
    step_limit: u64,
    empty_reads: u32,
    pause_at: Option<u32>,

    pub feedback: Feedback,
    pub faults: Vec<Fault>,
    pub trace: Trace,
    variables: FxHashMap<u64, TermId>,
    /// What the program prints, if that is wanted.
    pub output: Option<Vec<u8>>,
    /// Of all executions.
    pub work: u64,
    pub executions: u64,
}

impl<'a> Machine<'a> {
    /// Fails if the globals do not fit the executor's memory.
    pub fn new(
        program: &'a Program,
        code: &'a Code<'a>,
        models: &'a Models,
        points_to: &'a PointsTo,
    ) -> Outcome<Self> {
        let callee = |id: FunctionId| {
            let name = &program.function(id).name;
            let exact = library::exact(name, models.get(name)).filter(|_| !models.overrides(name));
            match (model_of(program, models, id), exact) {
                (None, _) if program.function(id).is_defined() => Callee::Defined,
                (_, Some(exact)) => Callee::Exact(exact),
                (Some(model), _) => Callee::Model(model),
                (None, None) => Callee::Unknown,
            }
        };
        let ids = || (0..).map(GlobalId).zip(&program.globals);
        let word = program.target.pointer_bytes * 8;
        let mut machine = Self {
            program,
            code,
            points_to,
            models,
            callees: program.function_ids().map(callee).collect(),
            functions: Vec::new(),
            globals: Vec::new(),
            exported: (ids().filter(|own| {
                own.1.linkage != Linkage::Private && own.1.initialiser.is_some() && !own.1.constant
            }))
            .map(|own| own.0)
            .collect(),
            steady: Steady::new(program),
            library_variables: (ids().filter(|own| own.1.initialiser.is_none()))
                .map(|(id, global)| (&*global.symbol, id))
                .collect(),
            harness_initialiser: program.function_ids().find(|id| {
                program.function(*id).name == "LLVMFuzzerInitialize"
                    && program.function(*id).is_defined()
            }),
            word,
            int: program.target.int_bytes * 8,
            word_shift: program.target.pointer_bytes.ilog2() as u8,
            address_mask: super::integer::mask(word),
            memory: Memory::new(word),
            registers: Vec::new(),
            state: State::default(),
            at: 0,
            returned: Value::NULL,
            is_unchecked_read: false,
            nesting: 0,
            floor: 0,
            recent_fields: [ExtentId::NONE; 256],
            initial: None,
            running: None,
            input: Input::default(),
            failing_call: 0,
            recovery: Recovery::Stop,
            is_tracing: false,
            is_careful: true,
            step_limit: u64::MAX,
            empty_reads: MOST_EMPTY_READS,
            pause_at: None,
            feedback: Feedback::new(code),
            faults: Vec::new(),
            trace: Trace::default(),
            variables: FxHashMap::default(),
            output: None,
            work: 0,
            executions: 0,
        };
        machine.create_globals()?;
        library::initialise(&mut machine)?;
        machine.state.steps = 0;
        machine.initial = Some(machine.save());
        Ok(machine)
    }

    fn save(&mut self) -> Snapshot {
        let registers = self.registers[self.code.constants.len()..self.registers_in_use()].into();
        Snapshot {
            mark: self.memory.mark(),
            state: self.state.clone(),
            registers,
        }
    }

    fn restore(&mut self, snapshot: &Snapshot) {
        self.memory.restore(&snapshot.mark);
        self.state.clone_from(&snapshot.state);
        self.registers[self.code.constants.len()..][..snapshot.registers.len()]
            .copy_from_slice(&snapshot.registers);
        self.memory.work +=
            snapshot.registers.len() as u64 / 8 + 4 * snapshot.state.requests.len() as u64;
    }

    fn reset(&mut self, way: Way) {
        if way == Way::Program || self.running.is_none() {
            let initial = self.initial.take().expect("it is made with the machine");
            self.restore(&initial);
            (self.initial, self.running) = (Some(initial), None);
        }
        if way != Way::Program {
            let running = self.running.take().unwrap_or_else(|| {
                self.forget_written_globals();
                self.save()
            });
            self.restore(&running);
            self.running = Some(running);
        }
    }

    /// Runs an input. What came of it is in `faults`, `feedback`, `state` and `trace`.
    pub fn run(&mut self, start: &Start, input: &mut Input, manner: Manner) -> Ending {
        self.reset(start.way);
        self.execute(input, manner, |this| {
            if start.way == Way::Program {
                library::start_program(this)?;
            }
            this.begin(start)?;
            this.finish()
        })
    }

    /// The state before a call of the library, counted from 1. It is void after the next `run`.
    pub fn snapshot(
        &mut self,
        start: &Start,
        input: &mut Input,
        manner: Manner,
        call: u32,
    ) -> Option<Snapshot> {
        self.pause_at = Some(call);
        let ending = self.run(start, input, manner);
        self.pause_at = None;
        (ending == Ending::Paused && self.faults.is_empty()).then(|| self.save())
    }

    /// Goes on from a snapshot, with an input that differs only in what had not been asked for.
    pub fn resume(&mut self, snapshot: &Snapshot, input: &mut Input, manner: Manner) -> Ending {
        self.restore(snapshot);
        self.execute(input, manner, Self::finish)
    }

    fn finish(&mut self) -> Outcome<()> {
        self.interpret(0)?;
        library::end_program(self)
    }

    fn execute(
        &mut self,
        input: &mut Input,
        manner: Manner,
        body: impl FnOnce(&mut Self) -> Outcome<()>,
    ) -> Ending {
        std::mem::swap(&mut self.input, input);
        self.failing_call = self.input.get(Source::Failure).map_or(0, number) as u32;
        (self.recovery, self.is_tracing, self.step_limit) = (
            manner.recovery,
            manner.is_tracing,
            manner.step_limit.min(LONGEST_RUN),
        );
        self.empty_reads = manner.empty_reads;
        self.is_careful = self.is_tracing || self.program.target.big_endian;
        (self.nesting, self.floor, self.memory.garbage) = (0, 0, manner.garbage);
        self.feedback.clear();
        self.faults.clear();
        if self.is_tracing {
            self.trace = Trace::default();
            self.variables.clear();
        }
        let before = self.state.steps;
        let ending = body(self).err().unwrap_or(Ending::Exit);
        let steps = self.state.steps - before + std::mem::take(&mut self.memory.work);
        self.work += RUN_WORK + self.feedback.taken.len() as u64 + self.input.bytes() as u64 / 16;
        self.work += if self.is_tracing {
            TRACING_FACTOR * (steps + 2 * self.trace.terms.len() as u64)
        } else {
            steps
        };
        self.executions += 1;
        std::mem::swap(&mut self.input, input);
        ending
    }

    /// Counts work that is no instruction.
    #[inline]
    pub fn charge(&mut self, work: u64) -> Outcome<()> {
        self.state.steps = self
            .state
            .steps
            .saturating_add(work + std::mem::take(&mut self.memory.work));
        if self.state.steps <= self.step_limit {
            return Ok(());
        }
        self.state.steps = self.state.steps.min(self.step_limit.saturating_mul(2));
        Err(Ending::TooLong)
    }
}
