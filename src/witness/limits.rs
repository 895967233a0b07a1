//! The budgets and thresholds of the search. Work is counted in steps of the executor, never in seconds.

use crate::ir::Program;

/// The work of about a second, and of one unit of the analysis.
const SECOND: u64 = 130_000_000;
const ANALYSIS_UNIT: u64 = 140;
/// What `clang -O2` takes for a statement, what reading one takes, and what both take for a file's headers.
const OPTIMISING_STATEMENT: u64 = 10_000;
const READING_STATEMENT: u64 = 3_500;
const HEADERS: u64 = SECOND / 20;
/// Sixty programs on one library then take about four times as long as one.
const FAMILY_MEMBER: u64 = SECOND / 8;

/// A run is to take no longer than `clang -O2`, or five seconds if that is more. The search gets what reading
/// and the analysis leave of that, and in any case a tenth, or a second. The programs of one build
/// share much of their code, so each of many gets fewer of these seconds. A family of programs gets more for each further `main`.
pub fn budget(program: &Program, analysis_work: u64, programs: usize) -> u64 {
    let statements = statements(program);
    let files = program
        .files
        .iter()
        .filter(|own| own.path.ends_with(".c"))
        .count();
    let compiling = |statement: u64| statement * statements as u64 + HEADERS * files as u64;
    let whole = compiling(OPTIMISING_STATEMENT).max(5 * SECOND / programs.isqrt().max(1) as u64);
    let before = compiling(READING_STATEMENT) + ANALYSIS_UNIT * analysis_work;
    let mains = program
        .functions
        .iter()
        .filter(|own| own.name == "main")
        .count() as u64;
    let left = whole
        .saturating_sub(before)
        .max(whole / 10)
        .max(SECOND / programs.isqrt().max(1) as u64);
    left + FAMILY_MEMBER * mains.saturating_sub(1)
}

pub fn statements(program: &Program) -> usize {
    let each = program.functions.iter().map(|own| own.statements.len());
    each.sum()
}

/// A program of at most so many statements keeps its alarms without a witness if the executor cannot run it.
pub const SMALL_PROGRAM: usize = 2_000;

/// What each start gets in the first round. It doubles from round to round, but leaves room for so many rounds.
pub const FIRST_SLICE: u64 = 60_000;
pub const FEWEST_ROUNDS: u64 = 16;
/// The share of a start that has an alarm, or that a file of models names. That of others is 1 to 3.
pub const URGENT_WEIGHT: u64 = 30;
/// What a start earns with a new edge: one that input has led to, and one that made-up state has.
pub const INPUT_EDGE_CREDIT: u32 = 80_000;
pub const STATE_EDGE_CREDIT: u32 = 3_000;
/// What the first start earns that gets to a read of input. The nth gets an nth of it.
pub const READER_CREDIT: u64 = 1_500_000;
/// A start is given up after so much work without progress, for each edge that it has covered.
pub const PATIENCE_PER_EDGE: u64 = 400_000;
/// What one input of the corpus gets before the next is picked.
pub const QUANTUM: u64 = 200_000;
/// What shrinking one witness may cost.
pub const POLISH_WORK: u64 = 12_000_000;

/// Any execution may take this long. One that makes progress is repeated with more.
pub const SHORT_RUN: u64 = 50_000;
/// A variant of a known execution gets less, since most that run on are in an endless loop.
pub const SHORT_VARIANT: u64 = 12_000;
/// An execution that needs more is not found.
pub const LONGEST_RUN: u64 = 60_000_000;
/// The fixed cost of an execution, and of a call of the library.
pub const RUN_WORK: u64 = 300;
pub const CALL_WORK: u64 = 30;
/// A step that the interpreter has to take, and one that is traced, cost so many quick ones.
pub const SLOW_STEP: u64 = 4;
pub const TRACING_FACTOR: u64 = 5;

/// Linux passes no longer argument, and few overflows need a longer file.
pub const LONGEST_INPUT: usize = 100_000;
pub const MOST_ARGUMENTS: usize = 12;
pub const MOST_PACKETS: u32 = 6;
/// A program that has met the end of its input so often waits for more.
pub const MOST_EMPTY_READS: u32 = 300;
/// The same for a variant that has come no nearer to a fault.
pub const FEW_EMPTY_READS: u32 = 48;

/// A native stack of 8 MiB holds about so many frames under AddressSanitizer.
pub const DEEPEST_CALL: usize = 2_000;
pub const LARGEST_LOCAL: u64 = 6 << 20;
/// Callbacks recurse on the executor's own stack.
pub const DEEPEST_CALLBACK: u32 = 8;
/// Whether a larger `malloc` succeeds depends on the machine.
pub const LARGEST_ALLOCATION: u64 = 1 << 31;
/// Bounds on one execution's memory: the bytes that it writes, and its buffers and fields.
pub const MOST_BYTES: u64 = 96 << 20;
pub const MOST_BUFFERS: usize = 500_000;
pub const MOST_EXTENTS: usize = 2_000_000;
/// An execution that makes up more values than this is lost in them.
pub const MOST_SOURCES: usize = 1_500;
/// Memory that is made on first use ends in null after so many pointers, so that lists end.
pub const DEEPEST_LAZY_POINTER: u8 = 4;

/// Beyond these a trace keeps only the origin of a value.
pub const MOST_TERMS: usize = 1_500_000;
pub const MOST_EVENTS: usize = 300_000;
/// Z3 gets no deeper term, and no more branch conditions with a query.
pub const DEEPEST_TERM: u16 = 80;
pub const LARGEST_SLICE: usize = 60;
/// Z3's `rlimit` for one query, what setting one up costs, and the steps that one of its units is worth.
pub const SOLVER_UNITS: u32 = 50_000;
pub const QUERY_WORK: u64 = 200_000;
pub const WORK_PER_SOLVER_UNIT: u64 = 60;

/// AddressSanitizer keeps at least this many bytes free beside a buffer.
pub const RED_ZONE: u64 = 12;
