//! The search from one start: fuzzing and concolic execution by turns.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Search;
use super::corpus::{Corpus, News};
use super::mutate::Mutator;
use super::queue::Queue;
use crate::finding::Sample;
use crate::witness::executor::{Ending, Given, Manner, Recovery, Start, Way};
use crate::witness::input::{Form, Input, Source, key};
use crate::witness::limits::{
    FEW_EMPTY_READS, INPUT_EDGE_CREDIT, LONGEST_RUN, PATIENCE_PER_EDGE, QUANTUM, QUERY_WORK,
    READER_CREDIT, RED_ZONE, SHORT_RUN, SHORT_VARIANT, STATE_EDGE_CREDIT, URGENT_WEIGHT,
};
use crate::witness::sample::seed_inputs;
use crate::witness::starts::Candidate;

/// A shorter set-up is cheaper to run again than to restore.
const LEAST_SKIPPED_STEPS: u64 = 1_000;

/// An input that has already been stretched is longer.
const SHORT_INPUT: usize = 200;

pub struct Campaign {
    pub start: Start,
    weight: u64,
    pub serves_alarm: bool,
    pub holds_alarm: bool,
    /// Whether its last turn has taken an edge that no campaign had.
    pub has_explored: bool,
    /// What new edges have earned it, and it has not been granted yet.
    pub credit: u64,
    /// Whether the newest entry has brought an access nearer to its end, and left room there.
    pub has_room: bool,
    /// A key of each made-up state that an entry has.
    states: FxHashSet<u64>,
    /// The instructions at which it has asked for more input than there was.
    readers: FxHashSet<u32>,
    effort: u64,
    pub corpus: Corpus,
    pub mutator: Mutator,
    pub untraced: Queue,
    /// The entries whose input is yet to be made much longer. The first comes first.
    unstretched: VecDeque<usize>,
    /// How often each thing has been tried, by a key of it.
    attempts: FxHashMap<u64, u32>,
    /// Work in all, up to the last progress, and of its parts.
    pub spent: u64,
    /// What it has been given. A turn can overrun that, and the next is then shorter.
    pub granted: u64,
    progress: u64,
    concolic_work: u64,
    /// On accesses, and on branches. A query that brings a new edge is not counted.
    pub solver_work: [u64; 2],
    stretch_work: u64,
    trim_work: u64,
    pub pump_work: u64,
    long_work: u64,
    /// Where the search's work must end.
    pub deadline: u64,
    pub has_input: bool,
}

impl Campaign {
    pub fn new(
        Candidate {
            start,
            weight,
            serves_alarm,
            holds_alarm,
        }: Candidate,
        effort: u32,
    ) -> Self {
        Self {
            mutator: Mutator::new(),
            start,
            weight,
            serves_alarm,
            holds_alarm,
            has_explored: true,
            credit: 0,
            has_room: false,
            states: FxHashSet::default(),
            readers: FxHashSet::default(),
            effort: effort.into(),
            corpus: Corpus::default(),
            untraced: Queue::default(),
            unstretched: VecDeque::new(),
            attempts: FxHashMap::default(),
            spent: 0,
            granted: 0,
            progress: 0,
            concolic_work: 0,
            solver_work: [0; 2],
            stretch_work: 0,
            trim_work: 0,
            pump_work: 0,
            long_work: 0,
            deadline: 0,
            has_input: false,
        }
    }

    /// Whether it has found nothing in the later half of its work.
    pub fn is_idle(&self) -> bool {
        self.spent > self.allowance() + 5 * QUANTUM + 2 * self.progress
    }

    pub fn weight(&self) -> u64 {
        if self.holds_alarm {
            URGENT_WEIGHT
        } else {
            self.weight
        }
    }

    /// Counts one more attempt at something, and gives how many came before.
    pub fn attempt(&mut self, what: impl std::hash::Hash) -> u32 {
        let count = self.attempts.entry(key(what)).or_default();
        std::mem::replace(count, *count + 1)
    }

    pub fn has_stalled(&self, has_open_alarms: bool) -> bool {
        let Some(first) = self.corpus.entries.first() else {
            return false;
        };
        let is_urgent = has_open_alarms && self.serves_alarm;
        let mut patience = PATIENCE_PER_EDGE * (self.corpus.edge_count() as u64 + 4) * self.effort;
        patience *= if is_urgent { 3 } else { 1 };
        patience /= match self.start.way {
            Way::Program => 1,
            _ if self.has_input || is_urgent => 8,
            _ => 64,
        };
        let is_fixed = first.requests.is_empty() && self.untraced.is_empty();
        is_fixed || self.spent - self.progress > patience.max(self.progress)
    }

    /// Work that a costly technique may take before it has to keep to its share.
    pub fn allowance(&self) -> u64 {
        if self.start.way == Way::Program {
            24 * QUERY_WORK
        } else {
            0
        }
    }

    /// The steps that a variant of an execution of this `cost` may take.
    pub fn step_limit(&self, cost: u64, input: &Input) -> u64 {
        let least = if self.corpus.entries.is_empty() {
            SHORT_RUN
        } else {
            SHORT_VARIANT
        };
        least + 3 * cost + 100 * input.bytes() as u64
    }
}

impl Search<'_> {
    /// Goes on with a campaign until it has spent what it is granted.
    pub(super) fn advance(&mut self, campaign: &mut Campaign, seeds: &[Sample], deadline: u64) {
        let until = deadline.min(self.spent() + campaign.granted.saturating_sub(campaign.spent));
        campaign.corpus.wake(&mut self.coverage, &mut self.machine);
        campaign.deadline = deadline;
        while self.goes_on(until) && !campaign.has_stalled(self.open_alarms > 0) {
            let (before, entries) = (self.spent(), campaign.corpus.entries.len());
            let has_input_to_mutate = campaign
                .corpus
                .entries
                .first()
                .is_some_and(|own| !own.requests.is_empty());
            if entries == 0 {
                self.begin(campaign, seeds);
            } else if (campaign.concolic_work <= campaign.spent * 5 / 12 || !has_input_to_mutate)
                && let Some(mut index) = campaign.untraced.pop()
            {
                if campaign.trim_work <= campaign.allowance() / 4 + campaign.spent / 8 {
                    index = self.trim(campaign, index);
                    campaign.trim_work += self.spent() - before;
                }
                let (before, pumping) = (self.spent(), campaign.pump_work);
                self.explore(campaign, index);
                campaign.concolic_work += self.spent() - before - (campaign.pump_work - pumping);
            } else if campaign.stretch_work < campaign.allowance() + campaign.spent / 12
                && let Some(index) = campaign.unstretched.pop_front()
            {
                self.stretch(campaign, index);
                campaign.stretch_work += self.spent() - before;
            } else {
                self.fuzz(campaign, QUANTUM.min(until - before));
            }
            self.work += 20;
            let has_progressed = campaign.progress > campaign.spent;
            campaign.spent += self.spent() - before;
            if has_progressed {
                campaign.progress = campaign.spent;
            }
        }
        campaign.corpus.rest(&mut self.coverage, &mut self.machine);
    }

    fn begin(&mut self, campaign: &mut Campaign, seeds: &[Sample]) {
        let mut first = Input::default();
        for given in &campaign.start.parameters {
            if let Given::Bytes(source @ Source::Parameter(_)) | Given::Block(source, _) = given {
                *first.bytes_mut(*source) = vec![0; 8];
            }
        }
        self.try_input(campaign, first, 0);
        let cost = campaign.corpus.entries[0].cost;
        for input in Vec::from_iter(
            seeds
                .iter()
                .flat_map(|seed| seed_inputs(seed, &campaign.start)),
        ) {
            // The seeds get at most half of what is left.
            if campaign.start.way != Way::Inside && self.spent() < campaign.deadline / 2 {
                self.try_input(campaign, input, cost + LONGEST_RUN / 100);
            }
        }
    }

    pub(super) fn manner(&self, step_limit: u64) -> Manner {
        let recovery = if self.open_alarms > 0 {
            Recovery::Skip
        } else {
            Recovery::Stop
        };
        Manner {
            recovery,
            empty_reads: FEW_EMPTY_READS,
            ..Manner::plain(step_limit)
        }
    }

    /// Runs a variant of an execution of this `cost`, and keeps it if it brings news.
    pub(super) fn try_input(
        &mut self,
        campaign: &mut Campaign,
        mut input: Input,
        cost: u64,
    ) -> News {
        input.split_arguments();
        let manner = self.manner(campaign.step_limit(cost, &input));
        let ending = self.machine.run(&campaign.start, &mut input, manner);
        self.consider(campaign, &mut input, ending, manner).0
    }

    /// Learns from the execution that has just ended. Also says whether it has run others for that.
    pub(super) fn consider(
        &mut self,
        campaign: &mut Campaign,
        input: &mut Input,
        mut ending: Ending,
        mut manner: Manner,
    ) -> (News, bool) {
        let (executions, mut best) = (self.machine.executions, News::None);
        // Whether it is the program's run without input, which all others start like.
        let mut is_lone = false;
        loop {
            let is_first = campaign.corpus.entries.is_empty();
            let news = if is_first {
                News::Edge
            } else {
                self.news(campaign, input)
            };
            best = best.max(news);
            // A path on which a call fails is tried for its faults, but leads nowhere else.
            if news == News::None || input.get(Source::Failure).is_some() {
                campaign.corpus.discard(&mut self.machine);
                if !is_lone {
                    break;
                }
            } else {
                self.keep(campaign, input, news, ending);
            }
            let share =
                campaign.allowance() + campaign.spent / if news == News::Edge { 4 } else { 12 };
            is_lone |= is_first && campaign.start.way == Way::Program;
            let has_time = campaign.long_work <= share || is_lone;
            let left = campaign.deadline.saturating_sub(self.spent()) / 4;
            let is_promising = ending == Ending::TooLong
                && (news >= News::Margin || is_lone)
                && self.machine.faults.is_empty();
            if !(is_promising && has_time && manner.step_limit < LONGEST_RUN.min(left)) {
                break;
            }
            manner.step_limit = (8 * manner.step_limit).min(left);
            ending = self.machine.run(&campaign.start, input, manner);
            campaign.long_work += self.machine.state.steps;
        }
        if campaign.start.way == Way::Program && input.get(Source::Failure).is_none() {
            let is_cut = matches!(
                ending,
                Ending::TooLong | Ending::Exhausted | Ending::Unsupported
            );
            self.is_blocked = Some(is_cut && self.is_blocked != Some(false));
        }
        for fault in std::mem::take(&mut self.machine.faults) {
            self.examine(campaign, input, &fault, manner.step_limit);
        }
        (best, self.machine.executions > executions)
    }

    pub(super) fn news(&self, campaign: &Campaign, input: &Input) -> News {
        self.coverage.news(&campaign.corpus, &self.machine, input)
    }

    /// Makes an entry of the execution that has just ended, and gives its index.
    pub(super) fn keep(
        &mut self,
        campaign: &mut Campaign,
        input: &Input,
        news: News,
        ending: Ending,
    ) -> usize {
        let feedback = &self.machine.feedback;
        let has_room = |name: &u32| u64::from(feedback.margin(*name)) > RED_ZONE;
        campaign.has_room = feedback.narrowed.iter().any(has_room);
        let is_leap = |name: &u32| {
            self.risky.contains(&(name / 2)) && campaign.corpus.is_leap(&self.machine, *name)
        };
        let leaps = feedback
            .narrowed
            .iter()
            .copied()
            .filter(is_leap)
            .map(|name| name / 2);
        let leaps = Vec::from_iter(leaps.filter(|_| ending != Ending::TooLong));
        self.passed
            .extend(self.machine.feedback.narrowed.iter().map(|own| own / 2));
        let index = campaign
            .corpus
            .add(&mut self.coverage, &mut self.machine, input, news);
        let entry = &mut campaign.corpus.entries[index];
        entry.leaps = leaps;
        for request in entry
            .requests
            .iter()
            .filter(|own| own.form == Form::Bytes && own.is_starved)
        {
            if campaign.readers.insert(request.instruction) {
                let rivals = self.readers.entry(request.instruction).or_default();
                *rivals += 1;
                (entry.is_hungry, campaign.credit) =
                    (true, campaign.credit + READER_CREDIT / *rivals);
            }
        }
        self.work += 200 + 10 * entry.requests.len() as u64;
        campaign.has_input |= entry
            .requests
            .iter()
            .any(|own| !matches!(own.source, Source::Assumed(_)));
        let made_up = (entry.input.parts.iter()).filter(|own| matches!(own.0, Source::Assumed(_)));
        let is_new_state = campaign
            .states
            .insert(made_up.map(key).fold(0, u64::wrapping_add));
        let credit = if is_new_state {
            STATE_EDGE_CREDIT
        } else {
            INPUT_EDGE_CREDIT
        };
        for edge in &entry.new_edges {
            let earned = &mut self.earnings[*edge as usize];
            campaign.has_explored |= *earned < credit;
            campaign.credit += u64::from(credit.saturating_sub(*earned));
            *earned = credit.max(*earned);
            let position = self.machine.code.positions.get(*edge as usize / 2);
            if campaign.start.way != Way::Inside {
                self.entered.extend(position.map(|own| own.function));
            }
        }
        // An access that is coming near to its end is worth as much.
        campaign.has_explored |=
            news == News::Margin && campaign.has_input && input.bytes() > SHORT_INPUT;
        if ending == Ending::TooLong {
            // Its variants are not to run ever longer.
            (entry.cost, entry.picks) = (entry.cost / 2, entry.picks + 4);
        }
        campaign.untraced.push(index, entry, news);
        if news >= News::Margin
            && ending != Ending::TooLong
            && !campaign.corpus.entries[index].input.parts.is_empty()
        {
            match news {
                News::Margin if campaign.corpus.entries[index].input.bytes() < SHORT_INPUT => {
                    campaign.unstretched.push_front(index)
                }
                News::Edge => campaign.unstretched.push_back(index),
                _ => {}
            }
        }
        // Made-up state moves an access at will.
        if news == News::Edge || (news == News::Margin && campaign.has_input) {
            campaign.progress = u64::MAX;
        }
        index
    }

    /// Mutates one source of one entry, again and again.
    fn fuzz(&mut self, campaign: &mut Campaign, work: u64) {
        let (index, until) = (
            campaign.corpus.pick(&mut campaign.mutator.random),
            self.spent() + work,
        );
        let (before, entry) = (self.spent(), &campaign.corpus.entries[index]);
        let (mut input, cost) = (entry.input.clone(), entry.cost);
        let Some(request) = campaign.mutator.choose_request(&entry.requests).cloned() else {
            return;
        };
        if let Some(graft) = campaign
            .mutator
            .graft(&input, request.source, &campaign.corpus)
        {
            self.try_input(campaign, graft, cost);
        }
        let is_stream = request.form == Form::Bytes;
        let snapshot = (is_stream
            && request.calls > 0
            && request.steps > LEAST_SKIPPED_STEPS
            && request.steps < work * 20)
            .then(|| {
                self.machine.snapshot(
                    &campaign.start,
                    &mut input,
                    Manner::plain(request.steps + SHORT_RUN),
                    request.calls,
                )
            });
        let snapshot = snapshot.flatten();
        campaign.corpus.discard(&mut self.machine);
        let until = if snapshot.is_some() {
            self.spent() + work.max(4 * request.steps)
        } else {
            until
        };
        // A number has few values that matter.
        for _ in 0..if matches!(request.form, Form::Number { .. }) {
            8
        } else {
            256
        } {
            input
                .parts
                .clone_from(&campaign.corpus.entries[index].input.parts);
            self.work += campaign.mutator.mutate(
                &mut input,
                &request,
                &campaign.corpus,
                index,
                snapshot.is_none(),
            );
            let manner = self.manner(campaign.step_limit(cost, &input));
            let ending = match &snapshot {
                Some(snapshot) => self.machine.resume(snapshot, &mut input, manner),
                None => self.machine.run(&campaign.start, &mut input, manner),
            };
            if self.consider(campaign, &mut input, ending, manner).1 || self.spent() >= until {
                break;
            }
        }
        // A costly entry has had several turns at once.
        campaign.corpus.entries[index].picks +=
            ((self.spent() - before) / QUANTUM / 2).min(1 << 16) as u32;
    }
}
