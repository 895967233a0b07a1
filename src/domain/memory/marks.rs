//! String lengths that are not constants: a symbol for the first null after a position.
//!
//! Memory is thought of as going on past the buffer, so a string always has an end. It is
//! unterminated where that end lies outside the buffer.

use super::{Buffer, Probe, Text, clamped};
use crate::domain::numbers::{Bound, Linear, Numbers, Range};
use crate::domain::{Evidence, Loss, World};

const MOST_MARKS: usize = 4;
const MOST_SCANNED: usize = 16;

/// The characters from `start` up to `end` are not null, and the one at `end` is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mark {
    pub unit: u8,
    pub start: Linear,
    pub end: Linear,
    /// A position at or after `end` that holds a null. It outlives a null that is written before
    /// it, as when a line is cut into tokens.
    pub null: Linear,
}

impl Mark {
    /// Whether characters at `position` line up with this string's, and lie at or after its start.
    pub fn reaches(&self, numbers: &Numbers, position: &Linear, unit: u8) -> bool {
        let distance = position - &self.start;
        self.unit == unit && distance.is_multiple_of(unit.into()) && numbers.proves(&distance)
    }
}

/// A new position, a whole number of characters after `start`, at least every floor and at most every ceiling.
fn position_between(
    numbers: &mut Numbers,
    start: &Linear,
    unit: u8,
    floors: &[(Linear, Evidence)],
    ceilings: &[(Linear, Evidence)],
) -> Linear {
    let (low, high) = (&floors[0], &ceilings[0]);
    let steps = |bound: Bound, evidence: Evidence| Bound {
        value: bound.value.div_euclid(unit.into()).max(0),
        evidence: bound.evidence.weaker(evidence),
    };
    let fewest = steps(numbers.lower_bound(&(&low.0 - start)), low.1);
    let most = steps(numbers.upper_bound(&(&high.0 - start)), high.1);
    let length = numbers.fresh(Range::between(
        fewest,
        Bound {
            value: most.value.max(fewest.value),
            ..most
        },
    ));
    let position = start + &length.in_units_of(unit);
    floors
        .iter()
        .for_each(|(floor, evidence)| numbers.note(&(&position - floor), *evidence));
    ceilings
        .iter()
        .for_each(|(ceiling, evidence)| numbers.note(&(ceiling - &position), *evidence));
    position
}

impl Buffer {
    /// The mark of the string at `start`: one that is there, or a new one from what the others and the sets say.
    pub fn mark_at(&self, world: &World, numbers: &mut Numbers, start: &Linear, unit: u8) -> Mark {
        let strings = &self.strings;
        let starts = numbers.bounds(start);
        let aligned = start.is_multiple_of(unit.into());
        let known_nulls = strings
            .nulls
            .elements_from(clamped(starts.high.value), unit.into())
            .filter(|_| aligned);
        let last_null = known_nulls
            .map(|nulls| Linear::from(i128::from(nulls.1)))
            .filter(|null| self.holds(numbers, &null.plus(unit)));
        let earlier: Vec<&Mark> = strings
            .marks
            .iter()
            .filter(|mark| mark.reaches(numbers, start, unit))
            .collect();
        let containing = earlier
            .iter()
            .find(|mark| mark.start == *start || numbers.proves_at_most(start, &mark.end));
        if let Some(end) = strings
            .constant_end(&starts, unit)
            .or_else(|| self.scanned_end(world, &starts, unit))
        {
            let end = Linear::from(i128::from(end));
            if let Some(mark) = containing {
                let _ = numbers.assume_equal(&mark.end, &end, Evidence::EXACT);
            }
            return Mark {
                unit,
                start: start.clone(),
                null: last_null.unwrap_or_else(|| end.clone()),
                end,
            };
        }
        let mut evidence =
            self.contents
                .evidence(clamped(starts.low.value), self.limit(numbers), numbers);
        let mut floors = vec![(start.clone(), evidence)];
        let run_end = strings.non_nulls(unit).run_end(clamped(starts.low.value));
        if aligned && starts.low.value >= 0 && starts.high.value < run_end.into() {
            floors.push((i128::from(run_end).into(), evidence));
        }
        let mut ceilings: Vec<_> = known_nulls
            .map(|nulls| (Linear::from(i128::from(nulls.0)), evidence))
            .into_iter()
            .collect();
        if let Some(mark) = containing {
            floors
                .iter()
                .for_each(|floor| numbers.note(&(&mark.end - &floor.0), floor.1));
            ceilings.push((mark.null.clone(), Evidence::Lost(Loss::Relation)));
            ceilings
                .iter()
                .for_each(|ceiling| numbers.note(&(&ceiling.0 - &mark.end), ceiling.1));
            return Mark {
                start: start.clone(),
                ..(*mark).clone()
            };
        }
        // A null that the string may or may not reach makes a missing terminator a guess.
        let may_reach = |null: &Linear| !numbers.proves_less(null, start);
        let doubtful = strings
            .marks
            .iter()
            .any(|mark| mark.unit == unit && may_reach(&mark.null))
            || strings
                .nulls
                .elements_from(clamped(starts.low.value), unit.into())
                .is_some();
        let ahead = strings
            .marks
            .iter()
            .filter(|mark| mark.unit == unit && (&mark.null - start).is_multiple_of(unit.into()));
        let null = ahead
            .map(|mark| &mark.null)
            .find(|null| numbers.proves_at_most(start, null))
            .cloned();
        ceilings.extend(null.clone().map(|null| (null, evidence)));
        if doubtful {
            evidence = evidence.weaker(Evidence::Lost(Loss::Relation));
        }
        ceilings.push((start.plus(world.largest_object()), evidence));
        let end = position_between(numbers, start, unit, &floors, &ceilings);
        Mark {
            unit,
            start: start.clone(),
            null: null.or(last_null).unwrap_or_else(|| end.clone()),
            end,
        }
    }

    /// The end of a short string whose bytes were written as something else, such as wide characters.
    fn scanned_end(&self, world: &World, start: &Range, unit: u8) -> Option<i64> {
        let start = clamped(start.as_constant().filter(|start| *start >= 0)?);
        let character = |first| {
            self.contents.constant(Probe {
                first,
                last: first,
                stride: 1,
                bytes: unit.into(),
                signed: false,
                big_endian: world.program.target.big_endian,
            })
        };
        let characters = (start..)
            .step_by(unit.into())
            .take(MOST_SCANNED)
            .map_while(|position| Some((position, character(position)?)));
        characters
            .into_iter()
            .find(|character| character.1 == 0)
            .map(|null| null.0)
    }

    /// Keeps a mark, unless one that it has says the same.
    pub fn keep_mark(&mut self, mark: Mark) {
        let marks = &mut self.strings.marks;
        if self.many
            || marks.iter().any(|old| {
                old.unit == mark.unit
                    && (old.start == mark.start
                        || (old.end == mark.end && !mark.start.is_constant()))
            })
        {
            return;
        }
        if marks.len() == MOST_MARKS {
            marks.remove(
                marks
                    .iter()
                    .position(|old| !old.start.is_constant())
                    .unwrap_or(0),
            );
        }
        marks.push(mark);
    }

    /// A mark after a write of `from..to`. `None` where the write may cover its start from before.
    pub(super) fn mark_after(
        &self,
        world: &World,
        numbers: &mut Numbers,
        mark: &Mark,
        from: &Linear,
        to: &Linear,
        text: &Text,
    ) -> Option<Mark> {
        let unit = mark.unit;
        if numbers.proves_at_most(to, &mark.start)
            || numbers.proves_at_most(&mark.null.plus(unit), from)
        {
            return Some(mark.clone());
        }
        if !mark.reaches(numbers, from, unit) || !(to - from).is_multiple_of(unit.into()) {
            // Wherever nulls land, they only shorten a string.
            let guess = |position: &Linear| [(position.clone(), Evidence::Lost(Loss::Relation))];
            let shortened = |numbers| Mark {
                end: position_between(
                    numbers,
                    &mark.start,
                    unit,
                    &guess(&mark.start),
                    &guess(&mark.end),
                ),
                ..mark.clone()
            };
            return matches!(text, Text::Zeros).then(|| shortened(numbers));
        }
        let old_null = (matches!(text, Text::Zeros) || numbers.proves_at_most(to, &mark.null))
            .then_some(&mark.null);
        let (text, new_null) = match text {
            Text::Zeros if numbers.proves_less(from, to) => (
                Text::String {
                    unit,
                    null: from.clone(),
                },
                Some(to.plus(-i128::from(unit))),
            ),
            Text::String { unit: own, null }
            | Text::Terminated {
                unit: own, null, ..
            } if *own == unit => (text.clone(), Some(null.clone())),
            Text::NonNull { unit: own } if *own == unit => (text.clone(), None),
            Text::Unknown(_) => (text.clone(), None),
            _ => (Text::Unknown(Evidence::Lost(Loss::UnknownMemory)), None),
        };
        let end = match numbers.proves_less(&mark.end, from) {
            true => mark.end.clone(),
            false => self.end_after(world, numbers, mark, (from, to), &text, old_null),
        };
        let null = match (old_null, new_null) {
            (Some(old), Some(new))
                if !numbers.proves_less(old, &new) && self.holds(numbers, &old.plus(unit)) =>
            {
                old.clone()
            }
            (_, Some(new)) => new,
            (Some(old), None) => old.clone(),
            (None, None) => end.clone(),
        };
        Some(Mark {
            end,
            null,
            ..mark.clone()
        })
    }

    fn end_after(
        &self,
        world: &World,
        numbers: &mut Numbers,
        mark: &Mark,
        (from, to): (&Linear, &Linear),
        text: &Text,
        old_null: Option<&Linear>,
    ) -> Linear {
        const GUESS: Evidence = Evidence::Lost(Loss::Relation);
        let continues = numbers.proves_at_most(from, &mark.end);
        let floor = |numbers: &mut Numbers, written: &Linear| {
            if continues {
                written.clone()
            } else {
                numbers.minimum(&mark.end, written)
            }
        };
        let mut ceilings: Vec<_> = old_null
            .map(|null| (null.clone(), GUESS))
            .into_iter()
            .collect();
        // What lies behind the write decides whether a string that it leaves open is really unterminated.
        let old_high = numbers.interval(&mark.end).high;
        let open = match old_high.value >= self.limit(numbers).into() {
            true => old_high.evidence,
            false => self.contents.evidence(
                clamped(numbers.interval(to).low.value),
                self.limit(numbers),
                numbers,
            ),
        };
        let farthest = mark.start.plus(world.largest_object());
        let floors = match text {
            Text::String { null, .. } if continues || null == from => return floor(numbers, null),
            Text::String { null, .. } => {
                ceilings = vec![(null.clone(), GUESS)];
                vec![(floor(numbers, null), GUESS)]
            }
            Text::Terminated { null, evidence, .. } => {
                ceilings = vec![(null.clone(), *evidence)];
                vec![(floor(numbers, from), *evidence)]
            }
            Text::NonNull { .. } if numbers.proves_at_most(to, &mark.end) => {
                return mark.end.clone();
            }
            Text::NonNull { .. } => {
                if let Some(end) = self
                    .strings
                    .constant_end(&numbers.interval(&mark.start), mark.unit)
                {
                    return i128::from(end).into();
                }
                ceilings.push((farthest, if continues { open } else { GUESS }));
                [
                    Some((mark.end.clone(), GUESS)),
                    continues.then(|| (to.clone(), GUESS)),
                ]
                .into_iter()
                .rev()
                .flatten()
                .collect()
            }
            Text::Unknown(evidence) => {
                ceilings.iter_mut().for_each(|ceiling| {
                    ceiling.1 = numbers.interval(&ceiling.0).high.evidence.weaker(*evidence)
                });
                ceilings.push((farthest, open.weaker(*evidence)));
                vec![(floor(numbers, from), *evidence)]
            }
            Text::Zeros => unreachable!("zeros reach here as a string or as unknown"),
        };
        position_between(numbers, &mark.start, mark.unit, &floors, &ceilings)
    }
}
