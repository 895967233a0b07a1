//! Case splits that keep a value linear where an operation alone would lose it.

use smallvec::{SmallVec, smallvec};

use super::Scope;
use crate::domain::State;
use crate::domain::numbers::{Linear, Window};

/// One state for each way in which `form` wraps into `window`, if there are two.
pub fn by_wrapping(
    scope: &Scope,
    state: State,
    form: &Linear,
    window: Window,
) -> SmallVec<[State; 2]> {
    if !scope.splits() || state.numbers().fitted(form, window).is_some() {
        return smallvec![state];
    }
    let range = state.numbers().bounds(form);
    let (low, high) = range.ends();
    // The first value that wraps otherwise than the lowest.
    let border = low + window.high() - window.wrap(low) + 1;
    if high >= border + window.modulus() || high - low >= window.modulus() - 1 {
        return smallvec![state];
    }
    let sides = [
        (state.clone(), form.plus(-border)),
        (state, (-form).plus(border - 1)),
    ];
    sides
        .into_iter()
        .filter_map(|(mut state, side)| state.numbers_mut().assume(&side).ok().map(|()| state))
        .collect()
}

/// One state for each value of the only symbol in `forms`, if it has few.
pub fn by_value(scope: &Scope, state: State, forms: &[&Linear]) -> SmallVec<[State; 2]> {
    let mut symbols = forms.iter().flat_map(|form| form.symbols());
    let Some(symbol) = symbols
        .next()
        .filter(|first| symbols.all(|other| other == *first))
        .map(Linear::from)
    else {
        return smallvec![state];
    };
    let range = state.numbers().interval(&symbol);
    let (low, high) = range.ends();
    if high - low >= scope.most_cases.into() {
        return smallvec![state];
    }
    let case = |value: i128| {
        let mut state = state.clone();
        state
            .numbers_mut()
            .assume_equal(&symbol, &value.into())
            .ok()
            .map(|()| state)
    };
    (low..=high).filter_map(case).collect()
}
