//! The states at the head of one loop, one for each partition, on their way to a fixed point.

use super::analysis::{Analysis, Domain, Growth, Key, State};
use super::budget::Precision;
use super::pass::Pass;

pub struct Head<A: Analysis> {
    pub key: u64,
    pub state: State<A>,
    pub growths: usize,
    /// Whether an iteration from it has come back. One that only leaves the loop needs no widening.
    pub is_cyclic: bool,
    /// The iteration from this state, once it has been run. The head is stable while it has one.
    pub pass: Option<Pass<A>>,
}

pub struct Heads<A: Analysis> {
    pub all: Vec<Head<A>>,
    pub precision: Precision,
    /// The heads take turns, so that none is widened before the others have added to it.
    turn: usize,
}

impl<A: Analysis> Head<A> {
    fn new((key, state): (u64, State<A>)) -> Self {
        Self {
            key,
            state,
            growths: 0,
            is_cyclic: false,
            pass: None,
        }
    }
}

impl<A: Analysis> Heads<A> {
    pub fn new(partitions: Vec<(u64, State<A>)>, precision: Precision) -> Self {
        Self {
            all: partitions.into_iter().map(Head::new).collect(),
            precision,
            turn: 0,
        }
    }

    pub fn next_unstable(&mut self) -> Option<usize> {
        let count = self.all.len();
        let mut in_turn = (self.turn..self.turn + count).map(|index| index % count);
        let index = in_turn.find(|index| self.all[*index].pass.is_none())?;
        self.turn = index + 1;
        Some(index)
    }

    /// Makes some head allow a state that has come back.
    pub fn absorb(&mut self, analysis: &mut A, (key, state): (u64, State<A>)) {
        let domain = analysis.domain();
        let has_its_shape =
            |head: &Head<A>| domain.key(&head.state, Key::Shape) == domain.key(&state, Key::Shape);
        let index = match self.all.iter().position(|head| head.key == key) {
            Some(index) => index,
            None if self.all.len() < self.precision.partitions().at_loop_head => {
                return self.all.push(Head::new((key, state)));
            }
            None => self
                .all
                .iter()
                .position(has_its_shape)
                .unwrap_or(self.all.len() - 1),
        };
        let head = &mut self.all[index];
        // A head that has not been run since it last grew knows no thresholds, so it is only joined.
        let pass = head.pass.as_ref().filter(|_| head.is_cyclic);
        let growth = pass.map_or(Growth::FirstJoin, |pass| {
            Growth::after(head.growths, &pass.output.thresholds)
        });
        analysis
            .budget()
            .spend(2 * domain.join_cost(&head.state, &state));
        if let Some(grown) = domain.grow(&head.state, &state, growth) {
            head.growths += usize::from(pass.is_some());
            (head.state, head.pass) = (grown, None);
        }
    }
}
