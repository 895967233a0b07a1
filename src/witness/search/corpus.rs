//! The inputs that a campaign keeps, and the coverage by which it chooses them, as in AFL.

use rustc_hash::FxHashMap;

use crate::witness::executor::Machine;
use crate::witness::executor::code::Code;
use crate::witness::input::{Form, Input, Request, Source};
use crate::witness::limits::QUANTUM;

/// What is known of one edge.
#[derive(Clone, Copy, Default)]
pub struct Edge {
    /// A bit for each range of counts with which it has been taken.
    counts: u8,
    /// The cheapest entry that takes it, and its cost.
    owner: u32,
    cost: u32,
}

/// The edges of the campaign that is running. The others keep theirs aside, since they are many and small.
pub struct Coverage {
    edges: Vec<Edge>,
}

pub struct Entry {
    pub input: Input,
    pub requests: Vec<Request>,
    /// Its steps.
    pub cost: u64,
    /// For how many edges and margins it is the best.
    owned: u32,
    /// How often it has been picked, weighed by how little it had that was new.
    pub picks: u32,
    /// Those that it was the first to take.
    pub new_edges: Vec<u32>,
    /// The risky checks that it was the first to pass, or at which it has left much less room.
    pub leaps: Vec<u32>,
    /// Whether it is the first to ask in vain for input at some statement.
    pub is_hungry: bool,
}

#[derive(Default)]
pub struct Corpus {
    pub entries: Vec<Entry>,
    /// The edges that have been taken. While the campaign rests, with what is known of each.
    edges: Vec<(u32, Edge)>,
    /// By instruction and side.
    margins: FxHashMap<u32, Margin>,
}

/// The room that executions have left beside an access.
#[derive(Clone, Copy)]
struct Margin {
    first: u32,
    least: u32,
    /// The entry that has the least.
    owner: u32,
}

impl Margin {
    /// Whether a narrower one is worth an entry. A buffer that fills byte by byte would get thousands.
    fn is_bettered_by(self, margin: u32) -> bool {
        const NEAR: u32 = 16;
        margin < NEAR
            || margin <= self.least - self.least / 4
            || (self.first - margin) / 2 >= self.first - self.least
    }
}

/// What an execution has brought, from the least to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum News {
    None,
    /// It takes a known edge at less cost.
    Cheaper,
    Count,
    Margin,
    Edge,
}

impl Coverage {
    pub fn new(code: &Code) -> Self {
        Self {
            edges: vec![Edge::default(); code.edges()],
        }
    }

    pub fn has(&self, edge: u32) -> bool {
        self.edges[edge as usize].counts != 0
    }

    /// Of the machine's last execution.
    pub fn news(&self, corpus: &Corpus, machine: &Machine, input: &Input) -> News {
        let (feedback, cost) = (&machine.feedback, cost(machine, input));
        let is_nearer = |name: &u32| {
            let known = corpus.margins.get(name);
            known.is_none_or(|known| known.is_bettered_by(feedback.margin(*name).min(known.least)))
        };
        let mut news = match feedback.narrowed.iter().any(is_nearer) {
            true => News::Margin,
            false => News::None,
        };
        for edge in &feedback.taken {
            let known = self.edges[*edge as usize];
            if known.counts & count_range(feedback.hits[*edge as usize]) == 0 {
                news = news.max(if known.counts == 0 {
                    News::Edge
                } else {
                    News::Count
                });
            } else if cost < known.cost - known.cost / 3 {
                news = news.max(News::Cheaper);
            }
        }
        news
    }
}

fn count_range(hits: u8) -> u8 {
    match hits {
        0..=3 => 1 << hits >> 1,
        4..=7 => 8,
        8..=15 => 16,
        16..=31 => 32,
        32..=127 => 64,
        _ => 128,
    }
}

/// A short input is also quicker to mutate in the right place.
fn cost(machine: &Machine, input: &Input) -> u32 {
    u32::try_from(machine.state.steps + 20 * input.bytes() as u64).unwrap_or(u32::MAX)
}

impl Corpus {
    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    pub fn wake(&self, coverage: &mut Coverage, machine: &mut Machine) {
        for (index, edge) in &self.edges {
            coverage.edges[*index as usize] = *edge;
        }
        for (name, margin) in &self.margins {
            let least = &mut machine.feedback.margins[*name as usize / 2][*name as usize % 2];
            *least = (*least).min(margin.least);
        }
    }

    pub fn rest(&mut self, coverage: &mut Coverage, machine: &mut Machine) {
        for (index, edge) in &mut self.edges {
            *edge = std::mem::take(&mut coverage.edges[*index as usize]);
        }
        self.margins
            .keys()
            .for_each(|name| machine.feedback.forget_margins(name / 2));
    }

    /// Gives the margins that the last execution has narrowed their earlier values back.
    pub fn discard(&self, machine: &mut Machine) {
        for name in std::mem::take(&mut machine.feedback.narrowed) {
            let earlier = self.margins.get(&name).map_or(u32::MAX, |own| own.least);
            let is_open = machine.feedback.is_open(name / 2);
            machine.feedback.margins[name as usize / 2][name as usize % 2] =
                if is_open { earlier } else { 0 };
        }
    }

    /// Keeps the input of the machine's last execution. Gives its index.
    pub fn add(
        &mut self,
        coverage: &mut Coverage,
        machine: &mut Machine,
        input: &Input,
        news: News,
    ) -> usize {
        let (index, input) = (
            self.entries.len() as u32,
            trimmed(input, &machine.state.requests),
        );
        let cost = cost(machine, &input);
        self.entries.push(Entry {
            input,
            requests: mutable(&machine.state.requests),
            cost: machine.state.steps,
            owned: 0,
            leaps: Vec::new(),
            is_hungry: false,
            picks: 2 * u32::from(news < News::Margin) + (machine.state.steps / QUANTUM) as u32,
            new_edges: Vec::from_iter(
                machine
                    .feedback
                    .taken
                    .iter()
                    .copied()
                    .filter(|edge| !coverage.has(*edge)),
            ),
        });
        for edge in &machine.feedback.taken {
            let known = &mut coverage.edges[*edge as usize];
            if known.counts == 0 {
                self.edges.push((*edge, Edge::default()));
            }
            if known.counts == 0 || cost < known.cost {
                let earlier = (known.counts != 0).then_some(known.owner);
                self.transfer(earlier, index);
                (known.owner, known.cost) = (index, cost);
            }
            known.counts |= count_range(machine.feedback.hits[*edge as usize]);
        }
        for name in std::mem::take(&mut machine.feedback.narrowed) {
            let (least, earlier) = (
                machine.feedback.margin(name),
                self.margins.get(&name).copied(),
            );
            let margin = Margin {
                first: earlier.map_or(least, |own| own.first.max(least)),
                least,
                owner: index,
            };
            self.margins.insert(name, margin);
            self.transfer(earlier.map(|own| own.owner), index);
        }
        index as usize
    }

    fn transfer(&mut self, from: Option<u32>, to: u32) {
        self.entries[to as usize].owned += 1;
        from.inspect(|index| self.entries[*index as usize].owned -= 1);
    }

    /// Whether the machine's last execution has passed a check for the first time, or with half the room after it.
    pub fn is_leap(&self, machine: &Machine, name: u32) -> bool {
        let known = self.margins.get(&name);
        name % 2 == 1 && known.is_none_or(|own| machine.feedback.margin(name) < own.least / 2)
    }

    pub fn is_favoured(&self, index: usize) -> bool {
        self.entries[index].owned > 0
    }

    /// The least picked of a few. Recent entries, and those that are the best for something, come first.
    pub fn pick(&mut self, random: &mut fastrand::Rng) -> usize {
        let count = self.entries.len();
        let rank = |index: &usize| {
            let own = &self.entries[*index];
            let factor = match (own.owned, !own.leaps.is_empty()) {
                (0, _) => 48,
                (_, false) => 4,
                (_, true) => 1,
            };
            (own.picks + 1) * factor
        };
        let drawn = (0..8)
            .map(|turn| random.usize(if turn < 2 { count.saturating_sub(8) } else { 0 }..count));
        let index = drawn.min_by_key(rank).expect("some were drawn");
        self.entries[index].picks += 1;
        index
    }
}

/// Of very many numbers only the last, which are nearest to where the execution has got.
fn mutable(requests: &[Request]) -> Vec<Request> {
    const MOST_NUMBERS: usize = 150;
    let first = requests.len().saturating_sub(MOST_NUMBERS);
    let is_kept = |(index, own): &(usize, &Request)| {
        *index >= first || !matches!(own.form, Form::Number { .. })
    };
    requests
        .iter()
        .enumerate()
        .filter(is_kept)
        .map(|own| own.1.clone())
        .collect()
}

/// Without what the execution has not read.
fn trimmed(input: &Input, requests: &[Request]) -> Input {
    let mut used = vec![None; input.parts.len()];
    for request in requests {
        let length = if request.form == Form::Bytes {
            request.used
        } else {
            usize::MAX
        };
        request
            .position
            .inspect(|position| used[*position] = Some(length));
    }
    let kept = |((source, bytes), used): (&(Source, Vec<u8>), Option<usize>)| {
        Some((*source, bytes[..used?.min(bytes.len())].into()))
    };
    Input {
        parts: input.parts.iter().zip(used).filter_map(kept).collect(),
    }
}
