//! Random programs over 8-bit integers run on the machine and on `Numbers` side by side.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::seeded;
use crate::domain::numbers::{Generalisation, Linear, Range, Window};
use crate::domain::{State, Tag, Value, World};
use crate::ir::{Operator, Predicate, Program, ValueId};
use crate::prepass::points_to::PointsTo;

#[derive(Clone, Debug)]
enum Step {
    Constant(i8),
    /// Its value, and how far its range reaches below and above that.
    Input(i8, u8, u8),
    Compute(Operator, Index, Index),
    Guard(Predicate, Index, Index),
}

fn steps() -> impl Strategy<Value = Vec<Step>> {
    let signs = |operator: fn(bool) -> Operator| [operator(false), operator(true)];
    let mut operators = vec![
        Operator::Add,
        Operator::Add,
        Operator::Subtract,
        Operator::Multiply,
        Operator::ShiftLeft,
        Operator::And,
        Operator::Or,
        Operator::Xor,
    ];
    operators.extend(
        [
            signs(|signed| Operator::Divide { signed }),
            signs(|signed| Operator::Remainder { signed }),
            signs(|signed| Operator::ShiftRight { signed }),
        ]
        .concat(),
    );
    let mut predicates = vec![Predicate::Equal];
    predicates.extend([false, true].into_iter().flat_map(|signed| {
        [
            Predicate::Less { signed },
            Predicate::LessOrEqual { signed },
        ]
    }));
    let step = prop_oneof![
        1 => (-9..9i8).prop_map(Step::Constant),
        2 => (prop_oneof![any::<i8>(), 0..9i8], 0..20u8, 0..20u8).prop_map(|(value, below, above)| Step::Input(value, below, above)),
        4 => (select(operators), any::<Index>(), any::<Index>()).prop_map(|(operator, a, b)| Step::Compute(operator, a, b)),
        2 => (select(predicates), any::<Index>(), any::<Index>()).prop_map(|(predicate, a, b)| Step::Guard(predicate, a, b)),
    ];
    prop::collection::vec(step, 4..12)
}

/// `None` where C leaves it undefined.
fn on_machine(operator: Operator, a: i8, b: i8) -> Option<i8> {
    let (x, y) = (a as u8, b as u8);
    Some(match operator {
        Operator::Add => a.wrapping_add(b),
        Operator::Subtract => a.wrapping_sub(b),
        Operator::Multiply => a.wrapping_mul(b),
        Operator::Divide { signed: true } => a.checked_div(b)?,
        Operator::Divide { signed: false } => x.checked_div(y)? as i8,
        Operator::Remainder { signed: true } => a.checked_rem(b)?,
        Operator::Remainder { signed: false } => x.checked_rem(y)? as i8,
        Operator::ShiftLeft => a.checked_shl(y.into())?,
        Operator::ShiftRight { signed: true } => a.checked_shr(y.into())?,
        Operator::ShiftRight { signed: false } => x.checked_shr(y.into())? as i8,
        Operator::And => a & b,
        Operator::Or => a | b,
        Operator::Xor => a ^ b,
    })
}

fn holds(predicate: Predicate, a: i8, b: i8) -> bool {
    let order = |signed| {
        if signed {
            a.cmp(&b)
        } else {
            (a as u8).cmp(&(b as u8))
        }
    };
    match predicate {
        Predicate::Equal => a == b,
        Predicate::NotEqual => a != b,
        Predicate::Less { signed } => order(signed).is_lt(),
        Predicate::LessOrEqual { signed } => order(signed).is_le(),
    }
}

/// A state, and the values of one execution that it must allow.
#[derive(Clone)]
struct Run {
    state: State,
    values: Vec<i8>,
}

impl Run {
    fn form(state: &State, index: usize) -> Linear {
        let Some(Value::Integer { form, .. }) = state.value(ValueId::new(index)) else {
            panic!("value {index} is an integer")
        };
        form.clone()
    }

    fn of(steps: &[Step]) -> Self {
        Self {
            state: State::default(),
            values: Vec::new(),
        }
        .then(&[Step::Input(3, 3, 9)])
        .then(steps)
    }

    fn then(mut self, steps: &[Step]) -> Self {
        for step in steps {
            let pick = |index: &Index| {
                (
                    Self::form(&self.state, index.index(self.values.len())),
                    *index.get(&self.values),
                )
            };
            let (form, value) = match step {
                Step::Constant(value) => (i128::from(*value).into(), *value),
                Step::Input(value, below, above) => {
                    let range = Range::new(
                        i128::from(*value) - i128::from(*below),
                        i128::from(*value) + i128::from(*above),
                        Tag::CONSTANT,
                    );
                    (self.state.numbers_mut().fresh(range), *value)
                }
                Step::Compute(operator, a, b) => {
                    let ((left, a), (right, b)) = (pick(a), pick(b));
                    let Some(value) = on_machine(*operator, a, b) else {
                        continue;
                    };
                    (
                        self.state.numbers_mut().binary(*operator, &left, &right, 8),
                        value,
                    )
                }
                Step::Guard(predicate, a, b) => {
                    let ((left, a), (right, b)) = (pick(a), pick(b));
                    let numbers = self.state.numbers_mut();
                    let comparand = numbers.comparand(*predicate, &left, &right, 8);
                    numbers
                        .assume_comparison(
                            *predicate,
                            &comparand,
                            holds(*predicate, a, b),
                            Tag::CONSTANT,
                        )
                        .expect("the execution takes this branch");
                    continue;
                }
            };
            self.state
                .set(ValueId::new(self.values.len()), Value::integer(form, 8));
            self.values.push(value);
        }
        self
    }

    /// Keeps only the last values, in reverse, as a block's phis might.
    fn last(mut self, count: usize) -> Self {
        let kept: Vec<usize> = (0..self.values.len()).rev().cycle().take(count).collect();
        let forms: Vec<Linear> = kept
            .iter()
            .map(|index| Self::form(&self.state, *index))
            .collect();
        self.state.retain_values(|_| false);
        forms
            .into_iter()
            .enumerate()
            .for_each(|(index, form)| self.state.set(ValueId::new(index), Value::integer(form, 8)));
        self.state.collect_garbage();
        Self {
            values: kept.iter().map(|index| self.values[*index]).collect(),
            ..self
        }
    }

    /// Whether the state can have all these values at once.
    fn is_allowed_by(&self, state: &State) -> bool {
        let mut numbers = state.numbers().clone();
        self.values.iter().enumerate().all(|(index, value)| {
            let seen = numbers.view(&Self::form(state, index), Window::signed(8));
            numbers.bounds(&seen).contains((*value).into())
                && numbers
                    .assume_equal(&seen, &i128::from(*value).into())
                    .is_ok()
        })
    }
}

#[test]
fn a_state_does_not_allow_every_execution() {
    let run = Run::of(&[]);
    assert!(
        !Run {
            values: vec![13],
            ..run.clone()
        }
        .is_allowed_by(&run.state)
    );
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn operators_and_guards_allow_the_execution(steps in steps()) {
        let run = Run::of(&steps);
        prop_assert!(run.is_allowed_by(&run.state), "{:?}", run.state);
        let run = run.last(3);
        prop_assert!(run.is_allowed_by(&run.state), "after collecting garbage: {:?}", run.state);
    }

    #[test]
    fn joins_and_widenings_allow_both_executions(start in steps(), left in steps(), right in steps(), length in 0..4usize) {
        let (program, points_to) = (Program::default(), PointsTo::default());
        let world = World::new(&program, &points_to, Vec::new());
        let [left, right] = [left, right].map(|steps| Run::of(&start).then(&steps[..length]).last(4));
        for mode in [Generalisation::Join, Generalisation::LoopJoin, Generalisation::Widen { guards: &[] }, Generalisation::Finish] {
            let joined = left.state.join(&right.state, &world, mode);
            prop_assert!(left.is_allowed_by(&joined) && right.is_allowed_by(&joined), "{mode:?}: {joined:?}");
            let grown = left.state.grown_by(&right.state, &world, mode);
            prop_assert!(right.is_allowed_by(grown.as_ref().unwrap_or(&left.state)), "{mode:?}: {grown:?}");
        }
    }
}
