//! Loops. The first rounds are unrolled, and the rest are joined and widened to a fixed point.

use std::rc::Rc;

use super::blocks::Frame;
use super::budget::Pace;
use super::contexts::Solver;
use super::doubt::{Rounds, is_doubtful, withdraw_guesses};
use super::nest::Nest;
use super::order::Loop;
use super::paths::{join_alike, join_work, merge};
use super::record::{Pass, Pending, Test};
use crate::domain::State;
use crate::domain::numbers::{Generalisation, Guard};
use crate::domain::state::Likeness;

const MOST_UNROLLED: i128 = 21;
/// A loop with a constant number of rounds is run to its end, if that is cheap.
const MOST_COUNTED: i128 = 202;
/// A loop with more comparisons than this is too large to unroll.
const MOST_TESTS: usize = 256;
/// A search for evidence runs so many rounds, with so many paths.
const MOST_SEARCHED: usize = 130;
const SEARCHED_PATHS: usize = 6;
/// After so many widenings to guards, what still grows goes to its type's limit.
const MOST_WIDENINGS: usize = 6;
/// A head that has grown so often is given up.
const MOST_GROWTHS: usize = 16;

/// One loop, from the time that states enter it until all have left.
struct Visit<'a> {
    frame: Frame<'a>,
    region: &'a Loop,
    nest: Rc<Nest>,
    rounds: Rounds,
    /// Whether the next round runs only by a guess.
    is_doubtful: bool,
}

/// The state at a loop's head, for one shape.
struct Head {
    shape: u64,
    state: State,
    growths: usize,
    /// Whether a round from it has come back. One that only leaves the loop needs no widening.
    goes_round: bool,
    /// The round from this state, once it has been run.
    round: Option<Round>,
}

impl Head {
    fn new(shape: u64, state: State) -> Self {
        Self {
            shape,
            state,
            growths: 0,
            goes_round: false,
            round: None,
        }
    }
}

struct Round {
    pass: Pass,
    /// The states that come back to the head.
    again: Vec<State>,
    work: u64,
}

/// How to generalise a state that has grown so often. `guards` are from a round that started in it.
pub fn generalisation(growths: usize, guards: &[Guard], by_input: bool) -> Generalisation<'_> {
    match growths {
        0 => Generalisation::LoopJoin,
        1..=MOST_WIDENINGS => Generalisation::Widen { guards, by_input },
        _ => Generalisation::Finish,
    }
}

/// The guards, less their terms that the state does not have.
pub fn guards_over(state: &State, guards: &[Guard]) -> Vec<Guard> {
    let known = |guard: &Guard| Guard {
        form: guard
            .form
            .filtered(|symbol, _| state.numbers().knows(&symbol.into())),
        at: guard.at,
    };
    guards
        .iter()
        .map(known)
        .filter(|guard| !guard.form.is_constant())
        .collect()
}

impl<'a> Solver<'a> {
    pub(super) fn solve_loop(&mut self, frame: Frame<'a>, region: &'a Loop, outer: &mut Pass) {
        let mut pending = outer.take_pending(region.inside.clone());
        if self.budget.pace() == Pace::Spent {
            return self.give_up(frame, region, pending, outer.nest.clone(), outer);
        }
        if region.heads.len() > 1 {
            return self.solve_flattened(frame, region, pending, outer);
        }
        let nest =
            (outer.nest.clone()).unwrap_or_else(|| Rc::new(Nest::new(region.depth, &self.budget)));
        let mut entering = pending.remove(&region.inside.start).unwrap_or_default();
        let side_entries = Pass {
            pending,
            ..Pass::default()
        };
        let mut visit = Visit {
            frame,
            rounds: Rounds::new(frame.function, region.inside.start),
            region,
            nest,
            is_doubtful: false,
        };
        if !side_entries.pending.is_empty() {
            let mut round = self.round(&visit, Vec::new(), side_entries);
            entering.append(&mut round.again);
            outer.commit(round.pass);
        }
        let mut trial = None;
        if self.budget.pace().is_thorough() && !entering.is_empty() {
            (entering, trial) = self.unroll(&mut visit, entering, outer);
        }
        if !entering.is_empty() {
            visit.frame.is_unrolled = false;
            self.iterate(&mut visit, entering, trial, outer);
        }
    }

    /// Finds the fixed point. `trial` is a round from `entering`, if one has been run.
    fn iterate(
        &mut self,
        visit: &mut Visit<'a>,
        entering: Vec<State>,
        mut trial: Option<Round>,
        outer: &mut Pass,
    ) {
        let is_hurried = visit.nest.is_hurried(&self.budget);
        let pace = if is_hurried {
            Pace::Lean
        } else {
            self.budget.pace()
        };
        let mut heads: Vec<Head> = self
            .by_shape(visit.frame, entering.clone(), pace)
            .into_iter()
            .map(|(shape, state)| Head::new(shape, state))
            .collect();
        if let Some(earlier) = visit.nest.take_head(visit.region.inside.start) {
            let Head { shape, state, .. } = std::mem::replace(&mut heads[0], Head::new(0, earlier));
            self.feed(visit, &mut heads, pace, (shape, state), false);
            trial = None;
        }
        trial.take_if(|_| heads.len() > 1);
        let mut turn = 0;
        while let Some(index) = (turn..turn + heads.len())
            .map(|index| index % heads.len())
            .find(|index| heads[*index].round.is_none())
        {
            turn = index + 1;
            if self.budget.pace() == Pace::Spent || heads[index].growths > MOST_GROWTHS {
                let states = heads.into_iter().map(|head| head.state).collect();
                let entering = Pending::from([(visit.region.inside.start, states)]);
                let nest = Some(visit.nest.clone());
                return self.give_up(visit.frame, visit.region, entering, nest, outer);
            }
            let is_trial = trial.is_some();
            let mut round = trial.take().unwrap_or_else(|| {
                self.round(visit, vec![heads[index].state.clone()], Pass::default())
            });
            if visit.is_doubtful {
                visit.rounds.mark(&mut round.pass, true);
            }
            // After that, widening itself makes values up.
            visit.is_doubtful |= heads[index].growths < 2 && is_doubtful(&round.pass, &round.again);
            if heads[index].growths == 0 {
                round
                    .pass
                    .guards
                    .iter()
                    .for_each(|guard| outer.add_guard(guard.clone()));
            }
            heads[index].goes_round |= !round.again.is_empty();
            let again = self.by_shape(visit.frame, std::mem::take(&mut round.again), pace);
            let exits = || {
                round
                    .pass
                    .tests
                    .iter()
                    .filter(|test| test.can_exit && !test.at.2)
            };
            let by_input = round.pass.has_input
                && exits().next().is_some()
                && exits().all(|test| test.is_on_input);
            // A trial keeps the buffers of one site apart, so other shapes may come back than from the head.
            if is_trial && again.iter().any(|back| back.0 != heads[index].shape) {
                continue;
            }
            // Before any widening, a finding still has the evidence that later rounds lose.
            if heads[index].growths < 2 {
                outer.record.copy_alarms(&round.pass.record);
            }
            heads[index].round = Some(round);
            for back in again {
                self.feed(visit, &mut heads, pace, back, by_input);
            }
            // It only suggests how the head grows: a proof needs a round from the head itself.
            heads[index].round.take_if(|_| is_trial);
        }
        if is_hurried {
            (visit.nest).keep_head(visit.region.inside.start, heads[0].state.clone());
        }
        let rounds: Vec<Round> = heads.into_iter().filter_map(|head| head.round).collect();
        if rounds
            .iter()
            .any(|round| round.pass.record.has_widened_fault())
        {
            self.seek_evidence(visit, entering, outer);
        }
        rounds
            .into_iter()
            .for_each(|round| outer.commit(round.pass));
    }

    /// Widening has left a check open. Runs further rounds one by one, to see whether it really fails.
    fn seek_evidence(&mut self, visit: &Visit<'a>, mut states: Vec<State>, outer: &mut Pass) {
        for _ in 0..MOST_SEARCHED {
            if states.is_empty()
                || visit.is_doubtful
                || self.budget.pace() != Pace::Lavish
                || visit.nest.is_hurried(&self.budget)
            {
                return;
            }
            states = merge(self.plans.world, &mut self.budget, states, SEARCHED_PATHS);
            let round = self.round(visit, states, Pass::default());
            if outer.record.copy_alarms(&round.pass.record) {
                return;
            }
            states = round.again;
        }
    }

    /// Makes some head allow a state that has come back.
    fn feed(
        &mut self,
        visit: &Visit,
        heads: &mut Vec<Head>,
        pace: Pace,
        (shape, mut state): (u64, State),
        by_input: bool,
    ) {
        let index = match heads.iter().position(|head| head.shape == shape) {
            Some(index) => index,
            None if heads.len() < pace.heads() => {
                return heads.push(Head::new(shape, state));
            }
            None => heads
                .iter()
                .position(|head| {
                    head.state.signature(Likeness::Shape) == state.signature(Likeness::Shape)
                })
                .unwrap_or(heads.len() - 1),
        };
        let head = &mut heads[index];
        let guards = head
            .round
            .as_ref()
            .filter(|_| head.goes_round)
            .map(|round| guards_over(&head.state, &round.pass.guards));
        // A head that has not been run since it grew knows no guards yet.
        let mode = guards.as_ref().map_or(Generalisation::LoopJoin, |guards| {
            generalisation(head.growths, guards, by_input)
        });
        if visit.is_doubtful {
            head.state.forks.add(visit.rounds.first);
            state.forks.add(visit.rounds.later);
        }
        self.budget.spend(2 * join_work(&head.state, &state));
        if let Some(grown) = head.state.grown_by(&state, self.plans.world, mode) {
            *head = Head {
                state: grown,
                growths: head.growths + usize::from(guards.is_some()),
                round: None,
                ..*head
            };
        }
    }

    /// As many states as the pace allows at a head, one for each shape.
    pub(super) fn by_shape(
        &mut self,
        frame: Frame,
        mut states: Vec<State>,
        pace: Pace,
    ) -> Vec<(u64, State)> {
        let (world, most) = (self.plans.world, pace.heads());
        for state in &mut states {
            state.numbers_mut().unlink();
            state.collect_garbage();
        }
        let shape = |state: &State| match pace {
            Pace::Lean | Pace::Spent => 0,
            Pace::Plain => state.signature(Likeness::Shape),
            Pace::Lavish | Pace::Thorough => {
                state.signature(Likeness::Flags(&frame.plan.hints.flags))
            }
        };
        let keys: [&dyn Fn(&State) -> u64; 3] =
            [&shape, &|state| state.signature(Likeness::Shape), &|_| 0];
        for (index, key) in keys.into_iter().enumerate() {
            if index == 0 || states.len() > most {
                states = join_alike(world, &mut self.budget, states, key, |_, _| true);
            }
        }
        states
            .iter_mut()
            .for_each(|state| state.numbers_mut().unlink());
        states
            .into_iter()
            .map(|state| (shape(&state), state))
            .collect()
    }

    fn round(&mut self, visit: &Visit<'a>, states: Vec<State>, mut pass: Pass) -> Round {
        let (frame, inside) = (visit.frame, &visit.region.inside);
        pass.nest = Some(visit.nest.clone());
        let before = self.budget.spent();
        let frame = Frame {
            first_of_round: states
                .iter()
                .map(|state| state.numbers().next_symbol())
                .max()
                .unwrap_or(frame.first_of_round),
            ..frame
        };
        if !states.is_empty() {
            self.run_block(frame, inside.start, states, &mut pass);
        }
        self.run_range(frame, inside.start + 1..inside.end, &mut pass);
        Round {
            again: pass.pending.remove(&inside.start).unwrap_or_default(),
            pass,
            work: self.budget.spent() - before,
        }
    }

    /// Runs the first round on its own, and further rounds while the end of the loop is in sight.
    /// Gives the states that are left, and the round from them that put the end out of sight.
    fn unroll(
        &mut self,
        visit: &mut Visit<'a>,
        mut states: Vec<State>,
        outer: &mut Pass,
    ) -> (Vec<State>, Option<Round>) {
        let mut earlier: Vec<Test> = Vec::new();
        for done in 0..MOST_COUNTED {
            if visit.nest.is_hurried(&self.budget) || self.budget.pace() == Pace::Spent {
                break;
            }
            let most = self.budget.pace().paths();
            states = merge(self.plans.world, &mut self.budget, states, most);
            let mut round = self.round(visit, states.clone(), Pass::default());
            let has_exits = !round.pass.pending.is_empty() || !round.pass.returns.is_empty();
            let left = rounds_left(&earlier, &round.pass.tests, self.budget.pace());
            let is_guess = is_doubtful(&round.pass, &round.again);
            let is_first_guess = is_guess && !visit.is_doubtful;
            let goes_on = done == 0
                || is_first_guess
                || round.again.is_empty()
                || match left {
                    Some(left) if done + left < MOST_UNROLLED => {
                        self.budget.can_spare(round.work * left as u64)
                    }
                    Some(left) => {
                        !has_exits
                            && done + left < MOST_COUNTED
                            && self.budget.can_spare(8 * round.work * left as u64)
                    }
                    None => {
                        !has_exits
                            && done < 3 * MOST_UNROLLED
                            && self.budget.can_spare(round.work * 4)
                    }
                };
            if !goes_on {
                return (states, Some(round));
            }
            // Even a lost value allows only so many rounds, as when it is divided in each.
            let is_later = visit.is_doubtful && left.is_none();
            visit.is_doubtful = is_later || is_guess;
            if is_first_guess && done > 0 {
                withdraw_guesses(&mut round.pass, &states);
            }
            if visit.is_doubtful {
                visit.rounds.mark(&mut round.pass, is_later);
            }
            round
                .pass
                .guards
                .iter()
                .filter(|_| done == 0)
                .for_each(|guard| outer.add_guard(guard.clone()));
            earlier = std::mem::take(&mut round.pass.tests);
            outer.commit(round.pass);
            states = round.again;
            if states.is_empty() {
                break;
            }
        }
        (states, None)
    }
}

/// How many more rounds it takes until something that is compared meets its limit, if anything is on the way there.
fn rounds_left(earlier: &[Test], now: &[Test], pace: Pace) -> Option<i128> {
    let left = |test: &Test| {
        let before = earlier
            .iter()
            .filter(|_| earlier.len() <= MOST_TESTS)
            .find(|old| old.at == test.at)?
            .reach;
        let step = before - test.reach;
        if step <= 0 || !(test.can_exit || test.is_constant) {
            return None;
        }
        if test.can_exit && test.reach > step / 64 && before / test.reach >= 4 && step > 64 {
            // It is divided in each round, as when a number is printed.
            return Some((test.reach.ilog(before / test.reach) + 1).into());
        }
        let rounds = test.reach / step + 1;
        // A character of a constant string can come closer to a limit too, but seldom by a counter's step.
        let is_counter = test.is_constant && test.can_exit && (step as u128).is_power_of_two();
        (is_counter
            || rounds
                < if test.is_constant || pace == Pace::Lavish {
                    MOST_UNROLLED
                } else {
                    MOST_UNROLLED / 2
                })
        .then_some(rounds)
    };
    now.iter().filter_map(left).min()
}
