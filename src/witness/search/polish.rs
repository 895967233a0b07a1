//! Makes a witness short, and its fault one that AddressSanitizer sees.

use super::Search;
use super::concolic::{Traced, fault_condition};
use super::judge::Trial;
use crate::witness::executor::{Fault, Manner, Recovery, Way};
use crate::witness::input::{Input, Source};
use crate::witness::limits::{LONGEST_INPUT, POLISH_WORK};
use crate::witness::symbolic::Taint;

/// How good a witness is.
#[derive(Clone, Copy, Debug)]
pub struct Quality {
    /// Whether it leaves the buffer on the side that the analysis has named, which baselines know it by.
    has_kind: bool,
    pub is_free_of_garbage: bool,
    /// Why AddressSanitizer may miss it.
    pub unnoticed: Option<&'static str>,
}

impl Quality {
    fn rank(self) -> (bool, bool, bool) {
        (
            self.has_kind,
            self.is_free_of_garbage,
            self.unnoticed.is_none(),
        )
    }
}

impl Search<'_> {
    /// `None` if the trial has no fault at its place.
    pub(super) fn quality(&mut self, trial: &Trial, is_first: bool) -> Option<Quality> {
        let manner = Manner {
            recovery: Recovery::Native,
            ..Manner::plain(trial.step_limit)
        };
        let fault = self.fault_of(trial, is_first, manner)?;
        let target = self.targets[&trial.place];
        // The sanitizer stops at the first access that leaves a whole buffer.
        let seen = |this: &Self, fault: &Fault| {
            let first = this.machine.faults.iter().find(|own| own.leaves_buffer);
            first
                .filter(|own| own.instruction == trial.place.0)
                .map_or(fault.unnoticed, |own| own.unnoticed)
        };
        let unnoticed = seen(self, &fault);
        let on_zeros = self.fault_of(
            trial,
            is_first,
            Manner {
                garbage: 0,
                ..manner
            },
        );
        Some(Quality {
            has_kind: !target.is_alarm || target.kind == fault.kind,
            is_free_of_garbage: on_zeros.is_some(),
            unnoticed: unnoticed.or_else(|| seen(self, &on_zeros?)),
        })
    }

    /// With as many of the made-up values and of the system's choices as can be at their defaults.
    pub(super) fn without_needless_state(&mut self, trial: &Trial, is_first: bool) -> Input {
        let mut best = trial.input.clone();
        let is_state = |source: &Source| {
            Taint::of(*source) != Taint::INPUT && !matches!(source, Source::Parameter(_))
        };
        let until = self.spent() + POLISH_WORK / 8;
        for source in trial.input.parts.iter().map(|part| part.0).filter(is_state) {
            let mut input = best.clone();
            input.remove(source);
            if self.spent() < until
                && self
                    .fault_of(
                        &Trial {
                            input: &input,
                            ..*trial
                        },
                        is_first,
                        Manner::plain(trial.step_limit),
                    )
                    .is_some()
            {
                best = input;
            }
        }
        best
    }

    pub(super) fn polish(&mut self, trial: &Trial, is_first: bool) -> Input {
        let Some(quality) = self.quality(trial, is_first) else {
            return trial.input.clone();
        };
        let mut polishing = Polishing {
            until: self.spent() + POLISH_WORK,
            search: self,
            trial,
            is_first,
            best: trial.input.clone(),
            quality,
        };
        if !quality.has_kind
            || (trial.start.way == Way::Program && is_first && quality.rank() != (true, true, true))
        {
            polishing.improve();
        }
        polishing.shrink();
        polishing.best
    }
}

struct Polishing<'a, 'b> {
    search: &'a mut Search<'b>,
    trial: &'a Trial<'a>,
    is_first: bool,
    best: Input,
    quality: Quality,
    until: u64,
}

impl Polishing<'_, '_> {
    /// Takes the input if it is better, or else if it is as good and `is_simpler`.
    fn offer(&mut self, mut input: Input, is_simpler: bool) -> bool {
        input.split_arguments();
        if self.search.spent() > self.until || input == self.best {
            return false;
        }
        let step_limit = self.trial.step_limit
            + 100 * input.bytes().saturating_sub(self.trial.input.bytes()) as u64;
        let trial = Trial {
            input: &input,
            step_limit,
            ..*self.trial
        };
        let is_taken = |own: &Quality| {
            own.rank() > self.quality.rank() || (is_simpler && own.rank() == self.quality.rank())
        };
        let Some(quality) = self.search.quality(&trial, self.is_first).filter(is_taken) else {
            return false;
        };
        (self.best, self.quality) = (input, quality);
        true
    }

    fn is_perfect(&self) -> bool {
        self.quality.rank() == (true, true, true)
    }

    /// Moves the access to just outside its whole buffer, by the solver or by a longer input.
    fn improve(&mut self) {
        let (input, target) = (self.best.clone(), self.search.targets[&self.trial.place]);
        let Some(fault) = self.search.trace_fault(
            &Trial {
                input: &input,
                ..*self.trial
            },
            self.is_first,
        ) else {
            return;
        };
        let scene = fault.scene.expect("a traced fault has a scene");
        let mut traced = Traced::new(
            std::mem::take(&mut self.search.machine.trace),
            input.clone(),
            0,
        );
        let is_before = match target.is_alarm {
            true => target.kind.is_before_start(),
            false => fault.kind.is_before_start(),
        };
        let sides = if target.is_alarm {
            &[is_before][..]
        } else {
            &[is_before, !is_before]
        };
        for (reach, is_before) in [scene.buffer_reach, scene.reach]
            .into_iter()
            .flatten()
            .flat_map(|own| sides.iter().map(move |side| (own, *side)))
        {
            for guess in traced.guess_faults(reach, is_before) {
                self.offer(guess, false);
            }
            let goal = fault_condition(&mut traced.trace.terms, reach, Some(is_before));
            if !self.is_perfect()
                && traced.trace.terms[goal].depth > 0
                && traced.trace.terms[goal].value == 0
            {
                let solution = traced.solve(goal, scene.events, &mut self.search.work);
                solution.map(|input| self.offer(input, false));
            }
        }
        for (source, bytes) in input
            .parts
            .iter()
            .filter(|part| Taint::of(part.0) == Taint::INPUT)
        {
            let line = bytes.strip_suffix(b"\n").unwrap_or(bytes);
            for added in [64, 1000, 10_000] {
                for (at, piece) in [
                    (line.len(), &line[line.len().saturating_sub(1)..]),
                    (line.len(), b"A"),
                    (bytes.len(), bytes),
                    (line.len() / 2, &line[line.len() / 2..][..line.len().min(1)]),
                ] {
                    let mut longer = input.clone();
                    longer
                        .bytes_mut(*source)
                        .splice(at..at, piece.iter().copied().cycle().take(added));
                    longer.bytes_mut(*source).truncate(LONGEST_INPUT);
                    if !self.is_perfect() {
                        self.offer(longer, false);
                    }
                }
            }
        }
    }

    /// Delta debugging: drops whole sources, then ever smaller pieces. What is left becomes `A` where it can.
    fn shrink(&mut self) {
        for index in (0..self.best.arguments().len()).rev() {
            let (mut input, mut arguments) = (self.best.clone(), self.best.arguments());
            arguments.remove(index);
            input.set_arguments(arguments);
            self.offer(input, true);
        }
        for source in Vec::from_iter(self.best.parts.iter().map(|part| part.0)) {
            let mut input = self.best.clone();
            input.remove(source);
            let is_number = matches!(
                source,
                Source::Assumed(_) | Source::Choice(_) | Source::Failure
            );
            if (!matches!(source, Source::Argument(1..)) && self.offer(input, true)) || is_number {
                continue;
            }
            self.by_pieces(source, |bytes, piece| drop(bytes.drain(piece)));
            self.by_pieces(source, |bytes, piece| bytes[piece].fill(b'A'));
        }
    }

    fn by_pieces(&mut self, source: Source, change: impl Fn(&mut Vec<u8>, std::ops::Range<usize>)) {
        /// Among more pieces than these, few can go.
        const MOST_FAILURES: usize = 48;
        let length = |this: &Self| this.best.get(source).map_or(0, <[u8]>::len);
        let mut size = length(self).next_power_of_two();
        while size > 0 {
            let (mut end, mut failures) = (length(self), 0);
            while end > 0 && failures < MOST_FAILURES && self.search.spent() <= self.until {
                let (start, mut input) = (end.saturating_sub(size), self.best.clone());
                change(input.bytes_mut(source), start..end);
                self.search.work += 10 + input.bytes() as u64 / 32;
                failures += usize::from(input != self.best && !self.offer(input, true));
                end = start.min(length(self));
            }
            size /= 2;
        }
    }
}
