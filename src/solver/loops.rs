//! Loops. The first rounds are unrolled, and the rest are joined and widened to a fixed point.

use std::ops::Range;

use super::blocks::Frame;
use super::budget::Pace;
use super::contexts::Solver;
use super::order::Position;
use super::paths::{join_alike, join_work, merge};
use super::record::{Pass, Test};
use crate::domain::numbers::{Generalisation, Guard};
use crate::domain::state::Likeness;
use crate::domain::{Loss, State, Value};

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
    pub(super) fn solve_loop(
        &mut self,
        frame: Frame<'a>,
        inside: Range<Position>,
        outer: &mut Pass,
    ) {
        let mut entering = outer.pending.remove(&inside.start).unwrap_or_default();
        let mut side_entries = Pass::default();
        side_entries
            .pending
            .extend(outer.pending.extract_if(inside.clone(), |_, _| true));
        if !side_entries.pending.is_empty() {
            let mut round = self.round(frame, &inside, Vec::new(), side_entries);
            entering.append(&mut round.again);
            outer.commit(round.pass);
        }
        if self.budget.pace().is_thorough() && !entering.is_empty() {
            entering = self.unroll(frame, &inside, entering, outer);
        }
        if entering.is_empty() {
            return;
        }
        let frame = Frame {
            is_unrolled: false,
            ..frame
        };
        let most = self.budget.pace().heads();
        let mut heads: Vec<Head> = self
            .by_shape(frame, entering.clone(), most)
            .into_iter()
            .map(|(shape, state)| Head::new(shape, state))
            .collect();
        let mut turn = 0;
        while let Some(index) = (turn..turn + heads.len())
            .map(|index| index % heads.len())
            .find(|index| heads[*index].round.is_none())
        {
            turn = index + 1;
            if self.budget.pace() == Pace::Spent || heads[index].growths > MOST_GROWTHS {
                return self.give_up(
                    frame,
                    &inside,
                    heads.into_iter().map(|head| head.state).collect(),
                    outer,
                );
            }
            let mut round = self.round(
                frame,
                &inside,
                vec![heads[index].state.clone()],
                Pass::default(),
            );
            if heads[index].growths == 0 {
                round
                    .pass
                    .guards
                    .iter()
                    .for_each(|guard| outer.add_guard(guard.clone()));
            }
            heads[index].goes_round |= !round.again.is_empty();
            let again = self.by_shape(frame, std::mem::take(&mut round.again), most);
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
            // Before any widening, a finding still has the evidence that later rounds lose.
            if heads[index].growths < 2 {
                outer.record.copy_alarms(&round.pass.record);
            }
            heads[index].round = Some(round);
            for (shape, state) in again {
                self.feed(&mut heads, most, shape, state, by_input);
            }
        }
        let rounds: Vec<Round> = heads.into_iter().filter_map(|head| head.round).collect();
        if rounds
            .iter()
            .any(|round| round.pass.record.has_widened_fault())
        {
            self.seek_evidence(frame, &inside, entering, outer);
        }
        rounds
            .into_iter()
            .for_each(|round| outer.commit(round.pass));
    }

    /// Widening has left a check open. Runs further rounds one by one, to see whether it really fails.
    fn seek_evidence(
        &mut self,
        frame: Frame<'a>,
        inside: &Range<Position>,
        mut states: Vec<State>,
        outer: &mut Pass,
    ) {
        for _ in 0..MOST_SEARCHED {
            if states.is_empty() || self.budget.pace() != Pace::Lavish {
                return;
            }
            states = merge(self.plans.world, &mut self.budget, states, SEARCHED_PATHS);
            let round = self.round(frame, inside, states, Pass::default());
            if outer.record.copy_alarms(&round.pass.record) {
                return;
            }
            states = round.again;
        }
    }

    /// Makes some head allow a state that has come back.
    fn feed(
        &mut self,
        heads: &mut Vec<Head>,
        most: usize,
        shape: u64,
        state: State,
        by_input: bool,
    ) {
        let index = match heads.iter().position(|head| head.shape == shape) {
            Some(index) => index,
            None if heads.len() < most => {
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

    /// At most `most` states, one for each shape.
    fn by_shape(&mut self, frame: Frame, mut states: Vec<State>, most: usize) -> Vec<(u64, State)> {
        let world = self.plans.world;
        for state in &mut states {
            state.numbers_mut().unlink();
            state.collect_garbage();
        }
        let shape = |state: &State| match most {
            1 => 0,
            2 => state.signature(Likeness::Shape),
            _ => state.signature(Likeness::Flags(&frame.plan.hints.flags)),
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

    fn round(
        &mut self,
        frame: Frame<'a>,
        inside: &Range<Position>,
        states: Vec<State>,
        mut pass: Pass,
    ) -> Round {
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

    /// Runs the first round on its own, and further rounds while the end of the loop is in sight. Gives the states that are left.
    fn unroll(
        &mut self,
        frame: Frame<'a>,
        inside: &Range<Position>,
        mut states: Vec<State>,
        outer: &mut Pass,
    ) -> Vec<State> {
        let mut earlier: Vec<Test> = Vec::new();
        for done in 0..MOST_COUNTED {
            let most = self.budget.pace().paths();
            states = merge(self.plans.world, &mut self.budget, states, most);
            let mut round = self.round(frame, inside, states.clone(), Pass::default());
            let has_exits = !round.pass.pending.is_empty() || !round.pass.returns.is_empty();
            let goes_on = done == 0
                || round.again.is_empty()
                || match rounds_left(&earlier, &round.pass.tests, self.budget.pace()) {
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
                break;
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
        states
    }

    /// One round from a state that allows anything that the loop could do.
    fn give_up(
        &mut self,
        frame: Frame<'a>,
        inside: &Range<Position>,
        mut states: Vec<State>,
        outer: &mut Pass,
    ) {
        let scope = self.plans.scope(frame.function);
        states
            .iter_mut()
            .for_each(|state| state.escape_all(scope.world));
        let mut state = merge(scope.world, &mut self.budget, states, 1).remove(0);
        let is_defined_inside = |id| {
            frame
                .plan
                .liveness
                .home(id)
                .is_some_and(|block| inside.contains(&frame.plan.order.position(block)))
        };
        let changing: Vec<_> = state
            .values()
            .map(|entry| entry.0)
            .filter(|id| is_defined_inside(*id))
            .collect();
        changing
            .into_iter()
            .for_each(|id| state.set(id, Value::Unknown(Loss::Budget)));
        let effects = scope.summaries.of(frame.function);
        state.overwrite_globals_within(scope.world, &effects.written, effects.footprint);
        state.clobber_within(scope.world, effects.footprint, Loss::Budget);
        if effects.conduct.frees {
            state.free_escaped_within(scope.world, effects.footprint);
        }
        let mut round = self.round(frame, inside, vec![state], Pass::default());
        for state in &mut round.again {
            state.escape_all(scope.world);
            round.pass.record.debts.note_leaks(state);
        }
        outer.commit(round.pass);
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
