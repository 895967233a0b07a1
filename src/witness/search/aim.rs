//! Mutation aimed by taint, for what the solver cannot see through: an entry of a table, a float, the length
//! of a printed number. The trace still tells which input such a value comes from.

use rustc_hash::FxHashMap;

use super::Search;
use super::campaign::Campaign;
use super::concolic::Traced;
use crate::ir::Predicate;
use crate::witness::integer::mask;
use crate::witness::symbolic::{Encoding, Happening, Node, Reach, Taint, TermId};

/// One character of each class that tables commonly tell apart.
const CLASSES: &[u8] = b"a0 AZ\n-\x80\xff\x01.\"\\\xc3\xe2";
/// A test of more bytes than these is a comparison of strings or a checksum.
const FEW_BYTES: usize = 3;
const MOST_PLACES: usize = 12;
/// A loop that counts up to a number of the input looks like a table without end.
const MOST_ROWS: u32 = 100;

impl Search<'_> {
    /// Tries other characters in the last byte that a branch depends on.
    pub(super) fn aim_at_edge(
        &mut self,
        campaign: &mut Campaign,
        traced: &Traced,
        condition: TermId,
        edge: u32,
    ) {
        let terms = &traced.trace.terms;
        let mut bytes = terms.input_behind(&[condition], &mut self.work);
        bytes.retain(|id| {
            terms
                .variable_of(*id)
                .is_some_and(|own| own.encoding == Encoding::Byte)
        });
        let Some(&last) = bytes.last().filter(|_| bytes.len() <= FEW_BYTES) else {
            return;
        };
        for character in CLASSES {
            if !self.coverage.has(edge) && self.spent() < campaign.deadline {
                let assignment = vec![(last, (*character).into())];
                let input = traced.trace.assigned(&traced.input, &assignment);
                self.try_input(campaign, input, traced.cost);
            }
        }
    }

    /// A loop that looks input up in a table has one branch for all rows, so coverage asks for only one of them.
    pub(super) fn aim_at_tables(&mut self, campaign: &mut Campaign, traced: &Traced, until: u64) {
        let terms = &traced.trace.terms;
        let mut last_keys = FxHashMap::default();
        for event in &traced.trace.events {
            let (Happening::Branch(test), at) = (&event.what, event.instruction) else {
                continue;
            };
            let Node::Compare(Predicate::Equal | Predicate::NotEqual, left, right) =
                terms[*test].node
            else {
                continue;
            };
            let (wanted, row) = if terms[left].taint == Taint::NONE {
                (right, left)
            } else {
                (left, right)
            };
            if terms[row].taint != Taint::NONE
                || !terms[wanted].taint.has(Taint::INPUT | Taint::CHOICE)
            {
                continue;
            }
            let (value, key) = (terms[wanted].value, terms[row].value);
            let is_next_row = (last_keys.insert(at, (value, key)))
                .is_some_and(|earlier| earlier.0 == value && earlier.1 != key);
            if is_next_row
                && self.spent() < until.min(campaign.deadline)
                && campaign.attempt((at, key, "row")) < 2
                && campaign.attempt((at, "rows")) < MOST_ROWS
                && let Some(input) = traced.guess(wanted, key, false)
            {
                self.try_input(campaign, input, traced.cost);
            }
        }
    }

    /// Tries extreme values in the input that an access depends on.
    pub(super) fn aim_at_access(
        &mut self,
        campaign: &mut Campaign,
        traced: &Traced,
        event: usize,
        reach: Reach,
    ) {
        let (trace, terms) = (&traced.trace, &traced.trace.terms);
        let mut places = terms.input_behind(&[reach.offset, reach.bytes], &mut self.work);
        places.drain(..places.len().saturating_sub(MOST_PLACES));
        let variables = Vec::from_iter(places.iter().filter_map(|id| terms.variable_of(*id)));
        let mut inputs = Vec::new();
        for earlier in trace.events[..event].iter().rev().take(1000) {
            if let Happening::Suggestion(splice) = &earlier.what
                && inputs.len() < 4
                && (variables.iter()).any(|own| {
                    own.source == splice.source && splice.range.contains(&own.range.start)
                })
            {
                let mut input = traced.input.clone();
                splice.apply(&mut input);
                inputs.push(input);
            }
        }
        let extremes = |id: &TermId| match terms.variable_of(*id)?.encoding {
            Encoding::Byte => Some([0xff, 0x80]),
            Encoding::Length => None,
            _ => Some([mask(terms[*id].bits.min(31)), mask(terms[*id].bits) << 31]),
        };
        for choice in 0..2 {
            let each = places
                .iter()
                .filter_map(|id| Some((*id, extremes(id)?[choice])));
            let assignment = Vec::from_iter(each.map(|(id, own)| (id, own & mask(terms[id].bits))));
            inputs.push(trace.assigned(&traced.input, &assignment));
        }
        for input in inputs {
            if input != traced.input && self.spent() < campaign.deadline {
                self.try_input(campaign, input, traced.cost);
            }
        }
    }
}
