//! The states of `domain`, as the engine sees them.

use fixedbitset::FixedBitSet;

use crate::domain::numbers::{Generalisation, Guard};
use crate::domain::state::Likeness;
use crate::domain::{State, World};
use crate::engine::{Domain, Growth, Key};

#[derive(Clone, Copy)]
pub struct StateLattice<'a> {
    pub world: &'a World<'a>,
    /// The values of the function that only ever hold one of a few constants.
    pub flags: &'a FixedBitSet,
}

impl Domain for StateLattice<'_> {
    type State = State;
    type Threshold = Guard;

    fn join(self, left: &State, right: &State) -> State {
        let mut joined = left.join(right, self.world, Generalisation::Join);
        joined.collect_garbage();
        joined
    }

    fn grow(self, head: &State, state: &State, growth: Growth<Guard>) -> Option<State> {
        let guards: Vec<Guard>;
        let mode = match growth {
            Growth::Join => Generalisation::Join,
            Growth::FirstJoin => Generalisation::LoopJoin,
            Growth::WidenToTop => Generalisation::Finish,
            Growth::Widen(thresholds) => {
                // The symbols that an iteration has made mean nothing at the head.
                let at_head = |guard: &Guard| Guard {
                    form: guard
                        .form
                        .filtered(|symbol, _| head.numbers().knows(&symbol.into())),
                    ..*guard
                };
                guards = thresholds
                    .iter()
                    .map(at_head)
                    .filter(|guard| !guard.form.is_constant())
                    .collect();
                Generalisation::Widen { guards: &guards }
            }
        };
        head.grown_by(state, self.world, mode)
    }

    fn simplify(self, state: &mut State) {
        state.collect_garbage();
    }

    fn generalise(self, state: &mut State) {
        state.numbers_mut().unlink();
    }

    fn key(self, state: &State, key: Key) -> u64 {
        match key {
            Key::Constants => state.signature(Likeness::Constants),
            Key::Flags => state.signature(Likeness::Flags(self.flags)),
            Key::Shape => state.signature(Likeness::Shape),
            Key::Outcome => state.outcome(),
        }
    }

    fn are_close(self, left: &State, right: &State) -> bool {
        left.has_slots_of(right)
    }

    fn cost(self, state: &State) -> usize {
        1 + state.weight() / 8
    }

    fn join_cost(self, left: &State, right: &State) -> usize {
        (4 + right.weight() / 2)
            * left
                .numbers()
                .difficulty()
                .max(right.numbers().difficulty())
    }
}

/// An entry state that can be joined with that of another call, whose symbols mean other things.
pub fn apart_from_caller(mut state: State) -> State {
    state.unpin();
    state.numbers_mut().unlink();
    state.collect_garbage();
    state
}
