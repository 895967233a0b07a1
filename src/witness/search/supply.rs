//! More input for a program that has missed a source, or has read one to its end.

use super::Search;
use super::campaign::Campaign;
use super::concolic::{Traced, is_due};
use super::corpus::News;
use crate::witness::input::{Form, Input, Request, Source};
use crate::witness::limits::LONGEST_INPUT;
use crate::witness::sample::FILE_NAME;

/// Many programs want so many arguments before they do anything.
const USUAL_ARGUMENTS: usize = 5;
const MOST_CROSSINGS: usize = 8;
/// Past the usual sizes of a buffer on the stack, of a path, and of a 16-bit count.
const STRETCHES: [usize; 4] = [300, 5_000, 18_000, 70_000];

/// With `count` bytes of `tail`, repeated, behind `start`.
fn extended(input: &Input, source: Source, start: &[u8], tail: &[u8], count: usize) -> Input {
    let mut input = input.clone();
    let bytes = start.iter().chain(tail.iter().cycle().take(count));
    *input.bytes_mut(source) = bytes.copied().take(LONGEST_INPUT).collect();
    input
}

impl Search<'_> {
    /// `is_new` says whether the traced entry has a new edge.
    pub(super) fn supply(
        &mut self,
        campaign: &mut Campaign,
        traced: &Traced,
        request: &Request,
        is_new: bool,
    ) {
        let (source, old) = (request.source, traced.input.get(request.source));
        if let Form::Number { value, bits } = request.form {
            if bits < 8 && old.is_none() && campaign.attempt((request.instruction, "flag")) < 3 {
                let mut input = traced.input.clone();
                input.set_number(source, value ^ 1);
                self.try_input(campaign, input, traced.cost);
            }
            return;
        }
        if old.is_none() && is_due(campaign.attempt((source, "absent"))) {
            self.add_source(campaign, traced, request);
        }
        let old = old.unwrap_or_default();
        if request.is_starved
            && request.form == Form::Bytes
            && (is_new || is_due(campaign.attempt((source, "longer"))))
        {
            let longer = extended(
                &traced.input,
                source,
                old,
                &[0],
                (old.len() / 2).clamp(8, 64),
            );
            self.try_input(campaign, longer, traced.cost);
        }
    }

    fn add_source(&mut self, campaign: &mut Campaign, traced: &Traced, request: &Request) {
        let (mut input, is_argument) = (
            traced.input.clone(),
            matches!(request.source, Source::Argument(1..)),
        );
        *input.bytes_mut(request.source) = if request.form == Form::Text {
            FILE_NAME.into()
        } else {
            b"A\n".into()
        };
        if is_argument {
            // It may be the name of a file.
            let files = input
                .parts
                .iter()
                .filter(|part| matches!(part.0, Source::File(..16)))
                .count();
            input.bytes_mut(Source::File(files as u64));
        }
        if self.try_input(campaign, input.clone(), traced.cost) < News::Edge && is_argument {
            for count in input.arguments().len() + 1..=USUAL_ARGUMENTS {
                *input.bytes_mut(Source::Argument(count as u32)) = count.to_string().into();
                self.try_input(campaign, input.clone(), traced.cost);
            }
        }
    }

    /// Gives the file or stream of an entry to the program with other options: those that have led to new code
    /// and with which it still reads that source.
    pub(super) fn cross(&mut self, campaign: &mut Campaign, index: usize) {
        let entries = &campaign.corpus.entries;
        let (input, cost) = (entries[index].input.clone(), entries[index].cost);
        let is_stream =
            |part: &&(Source, Vec<u8>)| matches!(part.0, Source::Stdin | Source::File(_));
        let Some((source, bytes)) = input
            .parts
            .iter()
            .filter(is_stream)
            .max_by_key(|own| own.1.len())
        else {
            return;
        };
        let (mut tried, mut inputs) = (vec![input.arguments()], Vec::new());
        for other in entries.iter().filter(|own| !own.new_edges.is_empty()) {
            let reads_it = other.requests.iter().any(|own| own.source == *source);
            if reads_it && !tried.contains(&other.input.arguments()) {
                tried.push(other.input.arguments());
                inputs.push(other.input.clone());
            }
        }
        self.work += 20 * entries.len() as u64;
        campaign.mutator.random.shuffle(&mut inputs);
        for mut other in inputs.into_iter().take(MOST_CROSSINGS) {
            other.bytes_mut(*source).clone_from(bytes);
            self.try_input(campaign, other, cost);
        }
    }

    /// Repeats the end of each source of an entry, or all of it, for as long as the program reads on. A loop
    /// that must run thousands of times needs no solver.
    pub(super) fn stretch(&mut self, campaign: &mut Campaign, index: usize) {
        let entry = &campaign.corpus.entries[index];
        let (input, cost, requests) = (entry.input.clone(), entry.cost, entry.requests.clone());
        for request in requests
            .iter()
            .filter(|own| !matches!(own.form, Form::Number { .. }))
        {
            let Some(old) = input.get(request.source).filter(|own| !own.is_empty()) else {
                continue;
            };
            let line = old.strip_suffix(b"\n").unwrap_or(old);
            let end = |bytes: usize| &line[line.len().saturating_sub(bytes)..];
            let turn = campaign.attempt("stretch") as usize;
            let mut tails = vec![
                (line, end(1)),
                (line, end(2 + turn % 3)),
                (old, old),
                (old, &[0]),
            ];
            tails.truncate(if request.form == Form::Text { 2 } else { 4 });
            tails.dedup();
            for (start, tail) in tails {
                let mut earlier = cost;
                for count in STRETCHES {
                    let news = self.try_input(
                        campaign,
                        extended(&input, request.source, start, tail, count),
                        cost + (earlier - cost) * (count / STRETCHES[0]).min(8) as u64,
                    );
                    let steps = self.machine.state.steps;
                    // The later ones are rationed, unless they bring news.
                    let is_affordable = steps * 16 < campaign.allowance() + campaign.spent / 2
                        || (news >= News::Margin && campaign.has_room);
                    if (steps <= earlier && news < News::Margin)
                        || !is_affordable
                        || self.spent() >= campaign.deadline
                    {
                        break;
                    }
                    earlier = steps.max(cost);
                }
            }
        }
    }
}
