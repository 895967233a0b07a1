//! Whether a margin that is not proved is evidence of a fault, or only of what the analysis has lost.

use crate::domain::memory::{Buffer, Origin, Role};
use crate::domain::numbers::{Bound, FAR, Linear, Numbers, Range};
use crate::domain::{Evidence, Loss};

/// Whether the margin is negative in every execution.
pub fn is_certain(numbers: &Numbers, margin: &Linear) -> bool {
    numbers.proves(&(-margin).plus(-1))
}

/// Why an `excess` is no evidence, if it is none. A read past the end of a buffer comes with its offset.
pub fn weigh(
    numbers: &Numbers,
    margin: &Linear,
    excess: Bound,
    overread: Option<(&Buffer, &Linear)>,
) -> Option<Loss> {
    if is_certain(numbers, margin) {
        return unreal_path(numbers, margin, excess)
            .or_else(|| overread.and_then(|(buffer, start)| merged_scan(numbers, buffer, start)));
    }
    if excess.evidence.is_lost() {
        return excess.evidence.loss();
    }
    let by_ranges = numbers.interval(margin).low;
    let is_by_ranges = by_ranges.value == -excess.value;
    // A value that is below a lost one lends it no evidence.
    if is_by_ranges && margin.terms().len() == 1 && by_ranges.evidence.is_made_up() {
        return by_ranges.evidence.loss();
    }
    // Among so many merged values, some relation is sure to have been lost.
    if (excess.evidence == Evidence::Merged && margin.terms().len() > 2)
        || (excess.value >= FAR && numbers.only_lost_values_are_far())
    {
        return Some(Loss::Relation);
    }
    let (buffer, start) = overread?;
    lost_terminator(numbers, buffer).or_else(|| merged_scan(numbers, buffer, start))
}

/// A certain fault is more likely on no real path if a lost value needs a wrap to get there, or
/// if only a made-up relation between lost values makes it certain.
fn unreal_path(numbers: &Numbers, margin: &Linear, excess: Bound) -> Option<Loss> {
    let most = numbers.upper_bound(margin);
    let needs_relation = numbers.interval(margin).high.value >= 0;
    let is_unreal = match (excess.evidence.is_made_up(), most.evidence.is_made_up()) {
        (true, true) if needs_relation => true,
        (false, false) => false,
        _ => most.value <= -FAR,
    };
    excess
        .evidence
        .weaker(most.evidence)
        .loss()
        .filter(|_| is_unreal)
}

/// A program finds the end of what it gets from outside by a null. Once the analysis has lost the
/// contents, it no longer sees that the tests for that null bound the offset.
fn lost_terminator(numbers: &Numbers, buffer: &Buffer) -> Option<Loss> {
    let is_outside = matches!(
        buffer.origin,
        Origin::Argument | Origin::ArgumentVector | Origin::Returned { .. }
    );
    let contents = (is_outside && !buffer.size.form().is_constant())
        .then(|| buffer.contents.evidence(0, buffer.limit(numbers), numbers))?;
    contents.loss().filter(|_| contents.is_made_up())
}

/// Where a scan of a constant text stops is fixed, and a merge of its offsets forgets where.
fn merged_scan(numbers: &Numbers, buffer: &Buffer, start: &Linear) -> Option<Loss> {
    let is_text = || {
        let end = buffer.strings.constant_end(&Range::constant(0), 1);
        end.is_some_and(|end| buffer.size.form().as_constant() == Some(i128::from(end) + 1))
    };
    (buffer.role == Role::Constant && numbers.has_merged_symbol(start) && is_text())
        .then_some(Loss::Relation)
}
