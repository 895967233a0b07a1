//! Every budget and threshold of the analysis, each with its reason. Those of the search are in `witness/limits.rs`.
//!
//! Reaching a limit costs proofs and never soundness, but for the facts of the platform at the end. Work is counted in
//! statements that are run in one state.

// ---- The budget of a root

/// What a program may spend however small it is: about a second.
pub const PROGRAM_WORK: u64 = 600_000;
/// What each statement adds, which keeps a large program under the time of its compilation.
pub const STATEMENT_WORK: u64 = 30;
/// What each root adds: enough for four tiny callees.
pub const ROOT_WORK: u64 = 4 * PASSES * TINY_CALLEE;
/// Up to so many statements a program can be followed whole from its start, which gets all of `PROGRAM_WORK`.
pub const TINY_PROGRAM: u64 = 1000;
/// Up to so many there is time for a second analysis.
pub const SMALL_PROGRAM: u64 = 3000;
/// Beyond so many, `PROGRAM_WORK` shrinks as the statements bring their own.
pub const LARGE_PROGRAM: u64 = 6000;
/// The start of a program keeps this part of the work, since what it allocates matters everywhere.
pub const START_DIVISOR: u64 = 4;
/// The highest precision needs so much work for each statement under the root.
pub const HIGHEST_PRECISION_WORK: u64 = 400;
/// The parts of a budget that are spent at the highest and at high precision. The rest must cover all that is left.
pub const HIGHEST_PRECISION_DIVISOR: u64 = 8;
pub const HIGH_PRECISION_DIVISOR: u64 = 2;
/// After so many times its budget a root seeks no more fixed points. Giving up loses nearly all, so it comes late.
pub const OVERDRAFT: u64 = 3;
/// Optional work is done only if this many times as much is left, since estimates of it run low.
pub const RESERVE: u64 = 4;

// ---- Calls

/// Solving a function takes about so many passes over it and its callees.
pub const PASSES: u64 = 6;
/// A callee of at most so many statements, like a getter, is cheaper to follow than to summarise.
pub const TINY_CALLEE: u64 = 48;
/// In a large program, a larger callee than this is solved once for all its callers.
pub const SMALL_CALLEE: u64 = 400;
/// So many calls that allocate are followed beyond the budget of a root, each into at most so many statements.
pub const ALLOCATING_CALLS: u64 = 8;
pub const ALLOCATING_CALLEE: u64 = 1000;
/// A deeper call is deferred, which bounds the stack and the length of a call chain.
pub const CALL_DEPTH: usize = 64;
/// A recursion on a small argument is unrolled so deep, if so many times its size can be spared.
pub const UNROLLED_RECURSION: usize = 24;
pub const RECURSION_RESERVE: u64 = 16;
/// A recursion whose entry state has grown so often is solved for any caller instead.
pub const RECURSION_GROWTHS: usize = 10;
/// Each function of a larger table may call through it again, which would square the work.
pub const CALL_TARGETS: usize = 64;
/// A deferred function is solved in at most so many entry states, as long as that comes to so many statements.
pub const ENTRY_STATES: u64 = 6;
pub const REPEATED_STATEMENTS: u64 = 1200;
/// Joining the states of more calls than this costs more than it proves.
pub const JOINED_CALLS: u64 = 256;
/// After so many sweeps over the call graph, roots are solved for any caller, which is needed only once.
pub const SWEEPS_WITH_STATES: usize = 2;
/// A recursion that moves its pointer on lowers what it supplies for ever, so after so many steps it supplies nothing.
pub const PRECONDITION_ITERATIONS: u32 = 64;
/// A call returns the contents of so many new buffers. Functions that each link two results of the next would else
/// double the state at every level.
pub const RETURNED_BUFFERS: usize = 128;

// ---- Trace partitioning

/// How many states stay apart.
#[derive(Clone, Copy)]
pub struct Partitions {
    pub at_join: usize,
    pub at_loop_head: usize,
    /// Into how many one statement may split a state.
    pub per_statement: u8,
}

/// Ten cases are enough for a digit.
pub const HIGHEST_PRECISION: Partitions = Partitions {
    at_join: 48,
    at_loop_head: 10,
    per_statement: 10,
};
pub const HIGH_PRECISION: Partitions = Partitions {
    at_join: 12,
    at_loop_head: 4,
    per_statement: 2,
};
pub const MEDIUM_PRECISION: Partitions = Partitions {
    at_join: 4,
    at_loop_head: 2,
    per_statement: 2,
};
/// Between joins so many more stay apart, so that even at low precision a comparison reaches its branch.
pub const EXTRA_STATES: usize = 3;
/// A state is compared with so many others of its key, since a switch can bring thousands together.
pub const COMPARED_STATES: usize = 64;
/// Garbage is collected after so many statements of a block, and at its start with more than so many symbols.
pub const STATEMENTS_BETWEEN_COLLECTIONS: u32 = 24;
pub const UNCOLLECTED_SYMBOLS: usize = 40;

// ---- Loops

/// A loop with at most so many iterations is unrolled: the digits of a 64-bit number.
pub const UNROLLED: i128 = 20;
/// A counting loop that no state leaves early, like one that fills a table, is run to its end up to this length. It
/// needs so many times its cost to spare.
pub const UNROLLED_WITHOUT_EXITS: i128 = 200;
pub const LONG_LOOP_RESERVE: i128 = 8;
/// A loop that no state has left and whose end is not in sight, like a walk over a constant string, gets so many: enough
/// for a short line of text.
pub const UNROLLED_BLINDLY: i128 = 64;
/// Matching the comparisons of two iterations takes quadratic time.
pub const LOOP_TESTS: usize = 256;
/// Each widening tries each threshold.
pub const THRESHOLDS: usize = 48;
/// After so many widenings to thresholds, what still grows goes to the limit of its type.
pub const WIDENINGS: usize = 6;
/// A head that has grown so often is given up, since shapes and contents can go on changing for long.
pub const GROWTHS: usize = 16;
/// One iteration moves a counter by at most this. A steeper line through two iterations is a coincidence.
pub const LOOP_STEP: i128 = 4096;
/// In a nest up to this depth each loop always starts afresh. In a deeper one it does for so much work.
pub const SHALLOW_NEST: usize = 4;
pub const DEEP_NEST_WORK: u64 = 20_000;
/// A nest this deep is flattened. Each level costs one more search of its blocks, and frames on the stack.
pub const LOOP_DEPTH: usize = 32;
/// So is a nest of more irreducible loops than this, each of which doubles the work inside it.
pub const IRREDUCIBLE_DEPTH: usize = 4;

// ---- Numbers

/// Further from a buffer than a slip in a program takes an access. Such a bound is the limit of a type, or a wrap.
pub const FAR: i128 = 1 << 30;
/// Larger numbers in a linear form are refused, so that evaluating it never overflows an `i128`.
pub const COEFFICIENT: i128 = 1 << 40;
pub const CONSTANT: i128 = 1 << 108;
/// A longer sum of integers, as in a checksum, relates nothing of use.
pub const TERMS_OF_INTEGER: usize = 6;
/// A pointer that is moved by many unknown amounts has a term for each, and a proof costs their square. This leaves
/// room for a loop that is unrolled.
pub const TERMS_OF_FORM: usize = 32;
/// Every proof and every join looks at all constraints. A set of them must also fit in 64 bits.
pub const CONSTRAINTS: usize = 40;
/// One proof tries so many combinations, each of at most so many constraints.
pub const PROOF_ATTEMPTS: usize = 160;
pub const CONSTRAINTS_IN_PROOF: u32 = 5;
/// Two constraints can shrink each other's ranges by one for ever, so propagation is cut off.
pub const PROPAGATIONS: usize = 16;
/// Fourier–Motzkin elimination can square the constraints, so a symbol in more pairs takes them with it.
pub const ELIMINATION_PAIRS: usize = 9;
/// Links can wake each other in every order, so there are few, and one assumption follows only so many.
pub const LINKS: usize = 16;
pub const LINK_PROPAGATIONS: u8 = 24;
/// Each candidate constraint of a join takes two proofs. Pairs are tried among so many new symbols.
pub const CANDIDATES_AT_JOIN: usize = 96;
pub const SYMBOLS_PAIRED_AT_JOIN: usize = 6;
/// Case enumeration follows so many definitions back, to so many values that vary.
pub const ENUMERATION_DEPTH: u8 = 7;
pub const ENUMERATION_ARGUMENTS: usize = 5;
/// It tries so many values at a definition, which is frequent, and so many at a guard. Of a wider range it tries only
/// those next to each end.
pub const ENUMERATED_AT_DEFINITION: i128 = 64;
pub const ENUMERATED_AT_GUARD: i128 = 4096;
pub const ENUMERATED_AT_ENDS: i128 = 16;

// ---- Pointers and buffers

/// Each target of a pointer is a state at each access. With more the pointer becomes unknown.
pub const TARGETS: usize = 24;
/// The same for the pointers in one array.
pub const TARGETS_OF_ELEMENT: usize = 32;
/// Comparing two pointers gives a state for each pair of their targets.
pub const COMPARED_TARGET_PAIRS: usize = 12;
/// So many older buffers of a site stay apart in an unrolled loop.
pub const BUFFERS_OF_SITE: u8 = 16;
/// A write copies all the segments of its buffer, so a buffer with more is forgotten. Loads add to them up to the second.
pub const SEGMENTS: usize = 256;
pub const SEGMENTS_TO_CACHE: usize = 48;
/// The members of an array's elements that are told apart, and those that one load may meet.
pub const LANES: usize = 16;
pub const LOAD_PHASES: i64 = 32;
/// Each write asks for a proof about each value at a variable offset, and about each string of variable length.
pub const RECENT_CELLS: usize = 6;
pub const STRING_SPANS: usize = 4;
/// A string that was written as something else, such as wide characters, is read for so many characters.
pub const SCANNED_CHARACTERS: usize = 16;
/// A binary table has a run of nulls every few bytes.
pub const POSITION_RANGES: usize = 64;
/// A load from a table of so many pointers gives one state for each.
pub const TABLE_CASES: i128 = 16;
/// A load from a longer table of pointers is unknown, since gathering its targets takes quadratic time.
pub const TABLE_POINTERS: usize = 1024;
/// Each load from a table of numbers reads all that it can reach.
pub const TABLE_ELEMENTS: i64 = 1 << 16;
/// A mask up to a page asks about an address's alignment, and gives away too little to rebuild it.
pub const ALIGNMENT: i128 = 4096;
/// The distance between two buffers is kept in at least 32 bits.
pub const DISTANCE_BETWEEN_BUFFERS: i128 = u32::MAX as i128;

// ---- Models

/// Paths multiply at each step of a model. With more than this they are joined.
pub const PATHS_IN_MODEL: usize = 24;
/// The same after each conversion of a format, and each iteration of a model's loop.
pub const PATHS_IN_MODEL_LOOP: usize = 6;
/// A model's loop, as in `readv`, is unrolled so far. POSIX promises no longer vector.
pub const UNROLLED_IN_MODEL: i128 = 16;
/// Each call of the library that may use a kept pointer looks at all of them.
pub const KEPT_POINTERS: usize = 4;
/// A format is read at each call.
pub const FORMAT_LENGTH: i64 = 1 << 14;
/// Each argument whose printed length is remembered takes a buffer in the state.
pub const MEASURED_ARGUMENTS: usize = 8;

// ---- Points-to

/// A larger set escapes, which keeps the analysis close to linear.
pub const PLACES: usize = 64;
/// A pointer that is moved in a loop would else get a place for each offset.
pub const PLACES_IN_OBJECT: usize = 4;
/// Each load from an object looks at all its cells.
pub const CELLS_OF_OBJECT: usize = 512;
/// Wrappers of an allocator are recognised through so many others.
pub const WRAPPER_DEPTH: usize = 6;
/// A longer run of constant bytes counts as numbers throughout, which saves searching it for null pointers.
pub const INITIALISER_BYTES: usize = 4096;

// ---- The claim on bounds. A step is one goal that the prover looks at.

/// What a program may spend however small it is, and what each statement adds.
pub const PROOF_STEPS_AT_LEAST: u64 = 200_000;
pub const PROOF_STEPS_PER_STATEMENT: u64 = 10;
/// For one check with all its hypotheses. The first that needs an invariant pays for the others.
pub const PROOF_STEPS_PER_QUESTION: u64 = 10_000;
/// The same in the first round, which every check gets.
pub const PROOF_STEPS_IN_A_HURRY: u64 = 150;
/// For one goal in one function. Most proofs take under twenty, and the rest is spent on goals that are false.
pub const PROOF_STEPS_PER_GOAL: u64 = 200;
/// An accepted clause is checked at all its stores or calls at once.
pub const QUESTIONS_PER_CLAUSE: u64 = 20;
/// How many facts one proof may chain, and how many of them may be guards.
pub const PROOF_DEPTH: u32 = 16;
pub const GUARDS_PER_PROOF: usize = 5;
/// The nearest guards on a value are the likeliest to matter.
pub const GUARDS_PER_ATOM: usize = 10;
/// A goal with more atoms has left the relations that programs keep.
pub const GOAL_ATOMS: usize = 7;
/// A range up to this wide comes from a mask or a small type, and is tried before any relation.
pub const NARROW_RANGE: i128 = 1 << 16;
/// How many tests of a loop's other variables are tried as its count.
pub const COUNTERS_PER_LOOP: usize = 3;
/// How many hypotheses may wait for each other: in all, for one struct, and at one other point.
pub const NESTED_HYPOTHESES: usize = 120;
pub const NESTED_INVARIANTS: usize = 6;
pub const NESTED_AT_ONE_POINT: usize = 3;
/// How many hypotheses may differ only in their constants.
pub const CONSTANTS_PER_HYPOTHESIS: usize = 24;
/// An invariant is checked on each record of an initialiser, up to so many.
pub const INITIALISED_RECORDS: usize = 4096;
/// A product of longer sums is left unknown.
pub const PRODUCT_TERMS: usize = 4;
/// How deep a value's definitions are followed, which bounds the stack.
pub const TERM_DEPTH: u32 = 2000;
/// The same where only the form of an expression matters.
pub const SYNTAX_DEPTH: u32 = 6;
/// How many writes to other objects a load looks past.
pub const SKIPPED_WRITES: usize = 32;
/// How many guards before a phi count once a test has singled out its edge, as in `a && b && c`.
pub const THREADED_BLOCKS: usize = 8;
/// How many blocks are searched for the first writes to a new object.
pub const UNSET_BLOCKS: usize = 400;
/// A `void *` that may point to more records is lost, which keeps the sets small.
pub const RECORDS_PER_POINTER: usize = 24;
/// A model with more paths proves no bounds.
pub const MODEL_PATHS: usize = 64;
/// How many allocators may wrap each other against the order of their definitions.
pub const ALLOCATOR_LAYERS: usize = 5;
/// A longer function that frees its argument is a destructor, and not the counterpart of an allocator.
pub const RELEASER_STATEMENTS: usize = 24;

// ---- Findings

/// A larger bound is that of a type or of the address space, and tells a reader nothing.
pub const SHOWN_BOUND: i128 = 1 << 48;
/// The picture of a buffer has room for no more pointers.
pub const SHOWN_POINTERS: usize = 32;

// ---- Facts of the platform. Proofs rest on these.

/// Linux allows 32 pages for one argument, and pages have up to 64 KiB.
pub const ARGUMENT_LENGTH: i128 = 1 << 21;
/// Linux gives all arguments and their pointers fewer bytes than this.
pub const ARGUMENT_COUNT: i128 = 1 << 24;
/// Linux keeps the last 4095 negative results for errors.
pub const ERROR_NUMBER: i128 = 4095;
/// The size of glibc's buffer for `%m`, less the null.
pub const ERROR_TEXT_LENGTH: i128 = 1023;
/// glibc's `MB_LEN_MAX`: the bytes of one character in any locale.
pub const CHARACTER_BYTES: u8 = 16;
/// The digits before the point in the largest `double`.
pub const DOUBLE_DIGITS: i128 = 309;
/// No address space has room for a larger buffer.
pub const LARGEST_BLOCK: i128 = 1 << 56;
