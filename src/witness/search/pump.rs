//! Repeats the piece of input that one iteration of a loop has read.
//!
//! ```c
//! while (is_name(*p)) {
//!     if (*p == '%') *out++ = unescape(&p);  // the one case that forgets to make room
//!     else append(&out, *p++);
//! }
//! ```
//!
//! An input that first takes such a way holds `%41` once. The trace shows where the loop's test has looked
//! before and after that iteration, and what lies between is the piece.

use std::ops::Range;

use super::Search;
use super::campaign::Campaign;
use super::concolic::Traced;
use super::corpus::News;
use crate::witness::input::Source;
use crate::witness::limits::{LONGEST_INPUT, QUANTUM};

/// The bytes that are added. The next length is tried while some access comes nearer to its end.
const LENGTHS: [usize; 4] = [64, 600, 5_000, 70_000];
/// How many events before and after a new edge are searched for the loops around it.
const NEARBY_EVENTS: usize = 300;
const PIECES_OF_AN_ITERATION: usize = 2;
const MOST_LEAPS: usize = 3;
const LONGEST_PIECE: usize = 64;

impl Search<'_> {
    pub(super) fn pump(
        &mut self,
        campaign: &mut Campaign,
        traced: &Traced,
        new_edges: &[u32],
        leaps: &[u32],
    ) {
        self.work += traced.trace.terms.len() as u64;
        for (source, piece) in pieces(traced, new_edges, leaps) {
            let Some(bytes) = traced
                .input
                .get(source)
                .and_then(|own| own.get(piece.clone()))
            else {
                continue;
            };
            if campaign.attempt(("pump", bytes, leaps.first())) > 1 {
                continue;
            }
            for length in LENGTHS {
                let (mut input, copies) = (traced.input.clone(), length.div_ceil(bytes.len()));
                let longer = input.bytes_mut(source);
                longer.splice(piece.start..piece.start, bytes.repeat(copies));
                longer.truncate(LONGEST_INPUT);
                let cost = traced.cost + 100 * length as u64;
                let news = self.try_input(campaign, input, cost);
                let share = campaign.allowance() / 4 + campaign.spent / 16 + QUANTUM;
                let is_affordable = 8 * self.machine.state.steps < share;
                if news < News::Margin
                    || !campaign.has_room
                    || !is_affordable
                    || self.spent() >= campaign.deadline
                {
                    break;
                }
            }
        }
    }
}

/// A branch on a byte of input.
#[derive(Clone, Copy)]
struct Test {
    event: usize,
    instruction: u32,
    source: Source,
    position: usize,
}

/// What the innermost loops have read in the iterations that first made a risky write, or took a new edge.
fn pieces(traced: &Traced, new_edges: &[u32], leaps: &[u32]) -> Vec<(Source, Range<usize>)> {
    let (trace, last_bytes) = (&traced.trace, traced.trace.terms.last_bytes());
    let tests = Vec::from_iter(trace.events.iter().enumerate().filter_map(|(event, own)| {
        let variable = trace
            .terms
            .variable_of(last_bytes[own.condition()?.0 as usize])?;
        Some(Test {
            event,
            instruction: own.instruction,
            source: variable.source,
            position: variable.range.start,
        })
    }));
    let before_write = |leap: &u32| {
        let events = *trace.first_writes.get(leap)?;
        tests
            .partition_point(|own| own.event < events)
            .checked_sub(1)
    };
    let is_new = |test: &Test| new_edges.iter().any(|edge| edge / 2 == test.instruction);
    let anchors = leaps.iter().filter_map(before_write).take(MOST_LEAPS);
    let mut pieces = Vec::new();
    for anchor in anchors.chain(tests.iter().rposition(is_new)) {
        for piece in iterations_around(&tests, anchor) {
            if !pieces.contains(&(tests[anchor].source, piece.clone())) {
                pieces.push((tests[anchor].source, piece));
            }
        }
    }
    pieces
}

fn iterations_around(tests: &[Test], anchor: usize) -> Vec<Range<usize>> {
    let Test {
        source,
        position: reached,
        ..
    } = tests[anchor];
    let before = &tests[anchor.saturating_sub(NEARBY_EVENTS)..=anchor];
    let after = &tests[anchor + 1..tests.len().min(anchor + NEARBY_EVENTS)];
    let (mut closed, mut open, mut seen) = (Vec::new(), Vec::new(), Vec::new());
    for test in before.iter().rev().filter(|own| own.source == source) {
        if !seen.contains(&test.instruction) {
            seen.push(test.instruction);
            let is_next = |own: &&Test| {
                (own.instruction, own.source) == (test.instruction, source)
                    && own.position > test.position
            };
            match after.iter().find(is_next) {
                Some(next) => closed.push(test.position..next.position),
                // The input may have ended with this iteration.
                None => open.push(test.position..reached + 1),
            }
        }
    }
    let mut pieces = Vec::new();
    for piece in closed.into_iter().chain(open) {
        let is_fit = (1..=LONGEST_PIECE).contains(&piece.len()) && !pieces.contains(&piece);
        if is_fit && pieces.len() < PIECES_OF_AN_ITERATION {
            pieces.push(piece);
        }
    }
    pieces
}
