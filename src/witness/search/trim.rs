//! Cuts an entry down to what its new edges need, as AFL does. Its descendants are then quicker to run and
//! to trace, and a mutation more often lands where it matters.

use super::Search;
use super::campaign::Campaign;
use super::corpus::News;
use crate::witness::input::{Form, Input, Source};

/// There is little to gain from a shorter input.
const LEAST_BYTES: usize = 12;
const MOST_FAILURES: u32 = 10;

struct Trimming {
    best: Input,
    edges: Vec<u32>,
    cost: u64,
    failures: u32,
}

impl Search<'_> {
    /// Gives the index of the entry that now stands for the new edges of this one.
    pub(super) fn trim(&mut self, campaign: &mut Campaign, index: usize) -> usize {
        let entry = &campaign.corpus.entries[index];
        let is_text = |source: &Source| {
            let request = entry.requests.iter().find(|own| own.source == *source);
            request.is_some_and(|own| !matches!(own.form, Form::Number { .. }))
        };
        let mut sources = Vec::from_iter(entry.input.parts.iter().map(|own| own.0).filter(is_text));
        let length = |source: &Source| entry.input.get(*source).map_or(0, <[u8]>::len);
        if entry.new_edges.is_empty() || sources.iter().map(length).sum::<usize>() < LEAST_BYTES {
            return index;
        }
        sources.sort_by_key(|source| std::cmp::Reverse(length(source)));
        let mut trimming = Trimming {
            best: entry.input.clone(),
            edges: entry.new_edges.clone(),
            cost: entry.cost,
            failures: 0,
        };
        for place in (0..trimming.best.arguments().len()).rev() {
            let (mut input, mut arguments) = (trimming.best.clone(), trimming.best.arguments());
            arguments.remove(place);
            input.set_arguments(arguments);
            self.offer_cut(campaign, &mut trimming, input);
        }
        trimming.failures /= 2;
        for source in sources {
            self.cut_pieces(campaign, &mut trimming, source);
        }
        let mut best = trimming.best;
        if best == campaign.corpus.entries[index].input {
            return index;
        }
        let manner = self.manner(campaign.step_limit(trimming.cost, &best));
        let ending = self.machine.run(&campaign.start, &mut best, manner);
        let news = self.news(campaign, &best).max(News::Cheaper);
        let shorter = self.keep(campaign, &best, news, ending);
        let edges = std::mem::take(&mut campaign.corpus.entries[index].new_edges);
        let leaps = std::mem::take(&mut campaign.corpus.entries[index].leaps);
        let entry = &mut campaign.corpus.entries[shorter];
        (entry.new_edges, entry.picks, entry.leaps) = (edges, 0, leaps);
        shorter
    }

    /// Halves, then quarters, and so on, each from the end.
    fn cut_pieces(&mut self, campaign: &mut Campaign, trimming: &mut Trimming, source: Source) {
        let length = |trimming: &Trimming| trimming.best.get(source).map_or(0, <[u8]>::len);
        let mut size = length(trimming) / 2;
        while size >= 2 && trimming.failures < MOST_FAILURES {
            let mut end = length(trimming);
            while end > 0 && trimming.failures < MOST_FAILURES {
                let (start, mut input) = (end.saturating_sub(size), trimming.best.clone());
                input.bytes_mut(source).drain(start..end);
                self.offer_cut(campaign, trimming, input);
                end = start;
            }
            size = size.min(length(trimming)) / 2;
        }
    }

    fn offer_cut(&mut self, campaign: &mut Campaign, trimming: &mut Trimming, mut input: Input) {
        if self.spent() >= campaign.deadline {
            trimming.failures = MOST_FAILURES;
            return;
        }
        let manner = self.manner(campaign.step_limit(trimming.cost / 2, &input));
        let ending = self.machine.run(&campaign.start, &mut input, manner);
        let hits = &self.machine.feedback.hits;
        let has_edges = trimming.edges.iter().all(|edge| hits[*edge as usize] > 0);
        // An input that ends too soon is a good test by itself.
        if self.news(campaign, &input) > News::Count || !self.machine.faults.is_empty() {
            self.consider(campaign, &mut input, ending, manner);
        } else {
            campaign.corpus.discard(&mut self.machine);
        }
        match has_edges {
            true => trimming.best = input,
            false => trimming.failures += 1,
        }
    }
}
