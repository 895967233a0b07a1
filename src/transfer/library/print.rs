//! `printf` and its kin: how long the output is, and what is read on the way.

use super::expression::exact;
use super::format::Argument;
use super::{Call, Path, Term, slot};
use crate::domain::numbers::{Linear, Range, Window};
use crate::domain::{Nullness, Tag, Value};
use crate::ir::Operand;
use crate::limits;
use crate::models::format::{Amount, Conversion, Modifier, PrintField, PrintPiece, parse_print};
use crate::models::{Filling, FormatArguments, Variable, Width};
use crate::transfer::read::Reading;

impl Call<'_> {
    /// The result is the length of the output, or -1 if a character cannot be converted.
    pub(super) fn print(
        &mut self,
        mut path: Path,
        result: Variable,
        format: &Term,
        arguments: &FormatArguments<Term>,
        room: Option<&Term>,
        width: Width,
    ) -> Vec<Path> {
        let mut done = Vec::from_iter(self.refused_format(&mut path, format, result));
        let measures = room.is_some_and(|room| self.is_literal_zero(room));
        for (mut path, text) in self.read_format(path, format, width) {
            let Some((pieces, readings)) =
                text.and_then(|text| parse_print(&text)).and_then(|pieces| {
                    self.readings(&pieces, arguments)
                        .map(|readings| (pieces, readings))
                })
            else {
                self.unknown_format(&mut path, format, arguments);
                let length = path.state.numbers_mut().fresh(Range::new(
                    -1,
                    self.scope.world.largest_object(),
                    Tag::UNKNOWN_FORMAT,
                ));
                path.state.set(slot(result), exact(length));
                done.push(Path {
                    inner_null: true,
                    ..path
                });
                continue;
            };
            let arguments = self.bind_arguments(&mut path, format, arguments, &readings);
            path.state.set(slot(result), exact(0));
            let mut paths = vec![path];
            let mut may_fail = false;
            for piece in &pieces {
                let lengths: Vec<(Path, Linear)> = paths
                    .into_iter()
                    .flat_map(|path| {
                        let unit = self.unit(width);
                        self.piece(path, piece, &arguments, unit, measures, &mut may_fail)
                    })
                    .collect();
                let add = |(mut path, length): (Path, Linear)| {
                    let total = &self.integer(&mut path, &Term::Variable(result)) + &length;
                    path.state.set(slot(result), exact(total));
                    path
                };
                paths = self.joined_beyond(
                    lengths.into_iter().map(add).collect(),
                    limits::PATHS_IN_MODEL_LOOP,
                );
            }
            for mut path in paths {
                path.tag = Some(Tag::UNMODELLED);
                if may_fail {
                    let mut failed = Path {
                        inner_null: true,
                        ..path.clone()
                    };
                    failed.state.set(slot(result), exact(-1));
                    done.push(failed);
                }
                done.push(path);
            }
        }
        done
    }

    /// The points-to analysis has to foresee the write of a measure, and it knows only literals.
    fn is_literal_zero(&self, term: &Term) -> bool {
        match *term {
            Term::Variable(index) if index < self.model.parameters.len() => {
                matches!(
                    self.arguments.get(index),
                    Some(Operand::Int { value: 0, .. })
                )
            }
            _ => *term == Term::Literal(0),
        }
    }

    fn int(&self) -> Window {
        Window::signed(8 * self.integer_bytes(Modifier::None))
    }

    /// The values that an integer conversion prints.
    fn printed_window(&self, field: &PrintField, signed: bool) -> Window {
        Window {
            bits: 8 * self.integer_bytes(field.modifier),
            signed,
        }
    }

    /// How each argument is passed. `None` where a `va_list` cannot be followed.
    fn readings(
        &self,
        pieces: &[PrintPiece],
        arguments: &FormatArguments<Term>,
    ) -> Option<Vec<Option<Reading>>> {
        let mut readings = Vec::new();
        let mut put = |index: usize, reading| {
            readings.resize(readings.len().max(index + 1), Some(Reading::Pointer));
            readings[index] = reading;
        };
        for piece in pieces {
            let PrintPiece::Field(field) = piece else {
                continue;
            };
            for amount in [field.width, field.precision] {
                if let Some(Amount::Argument(index)) = amount {
                    put(index, Some(Reading::Integer(self.int())));
                }
            }
            let reading = match field.conversion {
                Conversion::Float(_)
                    if field.modifier == Modifier::LongDouble
                        && *arguments != FormatArguments::Variadic =>
                {
                    return None;
                }
                Conversion::Float(_) => None,
                Conversion::Integer { signed, .. } => Some(Reading::Integer(Window {
                    bits: self.int().bits.max(8 * self.integer_bytes(field.modifier)),
                    signed,
                })),
                Conversion::Character => Some(Reading::Integer(self.int())),
                Conversion::String | Conversion::Pointer | Conversion::Count => {
                    Some(Reading::Pointer)
                }
            };
            put(field.argument, reading);
        }
        Some(readings)
    }

    fn piece(
        &mut self,
        mut path: Path,
        piece: &PrintPiece,
        arguments: &[Argument],
        unit: u8,
        measures: bool,
        may_fail: &mut bool,
    ) -> Vec<(Path, Linear)> {
        let field = match piece {
            PrintPiece::Literal(length) => return vec![(path, (*length as i128).into())],
            PrintPiece::ErrorText => {
                let length = path.state.numbers_mut().fresh(Range::new(
                    1,
                    limits::ERROR_TEXT_LENGTH,
                    Tag::UNMODELLED,
                ));
                return vec![(path, length)];
            }
            PrintPiece::Field(field) => field,
        };
        let argument = &arguments[field.argument];
        let precision = field
            .precision
            .map(|amount| self.amount(&mut path, amount, arguments));
        let converts = matches!(field.conversion, Conversion::String | Conversion::Character)
            && self.character_bytes(field.modifier) != unit;
        *may_fail |= converts;
        let bodies = match field.conversion {
            Conversion::String => self.string(
                path,
                argument,
                precision,
                self.character_bytes(field.modifier),
                converts,
            ),
            Conversion::Count => {
                let bytes = i128::from(self.integer_bytes(field.modifier)).into();
                let cases = self.focus(path, &Term::Variable(argument.variable));
                let paths: Vec<Path> = cases
                    .into_iter()
                    .flat_map(|(path, pointer)| {
                        self.fill(
                            path,
                            argument.operand,
                            &pointer,
                            &bytes,
                            &Filling::Unknown,
                            1,
                        )
                    })
                    .collect();
                return paths.into_iter().map(|path| (path, 0.into())).collect();
            }
            Conversion::Integer { signed, base } => {
                self.escape_printed(&mut path, argument);
                let value =
                    self.argument_in(&mut path, argument, self.printed_window(field, signed));
                let length = self
                    .noted_length(&mut path, field, &value)
                    .unwrap_or_else(|| {
                        let numbers = path.state.numbers_mut();
                        let precision = precision.map(|precision| numbers.bounds(&precision));
                        let range = digits(&numbers.bounds(&value), base, field, precision);
                        numbers.fresh(localised(range, field))
                    });
                if measures {
                    self.note_length(&mut path, field, &value, &length);
                }
                vec![(path, length)]
            }
            _ => {
                self.escape_printed(&mut path, argument);
                let range = self.scalar(&mut path, field, argument, precision, converts);
                let length = path.state.numbers_mut().fresh(localised(range, field));
                vec![(path, length)]
            }
        };
        let pad = |(mut path, length): (Path, Linear)| {
            let Some(width) = field.width else {
                return (path, length);
            };
            let width = self.amount(&mut path, width, arguments);
            let numbers = path.state.numbers_mut();
            // A negative width pads on the other side.
            let width = if numbers.proves(&width) {
                width
            } else {
                -&numbers.minimum(&width, &-&width)
            };
            let padded = -&numbers.minimum(&-&length, &-&width);
            (path, padded)
        };
        bodies.into_iter().map(pad).collect()
    }

    /// An address that is printed can be read back.
    fn escape_printed(&self, path: &mut Path, argument: &Argument) {
        let value = self.evaluate(path, &Term::Variable(argument.variable));
        path.state.escape_value(self.scope.world, &value);
    }

    fn argument_in(&self, path: &mut Path, argument: &Argument, window: Window) -> Linear {
        match path.state.value(slot(argument.variable)).cloned() {
            Some(Value::Integer { form, bits }) if bits >= window.bits => {
                self.scope.view(&mut path.state, &form, window)
            }
            _ => path
                .state
                .numbers_mut()
                .fresh(window.range(Tag::UNKNOWN_MEMORY)),
        }
    }

    fn amount(&self, path: &mut Path, amount: Amount, arguments: &[Argument]) -> Linear {
        match amount {
            Amount::Fixed(value) => i128::from(value).into(),
            Amount::Argument(index) => self.argument_in(path, &arguments[index], self.int()),
        }
    }

    /// `%s`. A negative precision is none.
    fn string(
        &mut self,
        mut path: Path,
        argument: &Argument,
        precision: Option<Linear>,
        unit: u8,
        converts: bool,
    ) -> Vec<(Path, Linear)> {
        let string = Term::Variable(argument.variable);
        let whole = self.evaluate(&mut path, &string).to_pointer();
        let mut lengths = Vec::new();
        if whole.null != Nullness::Never && whole.unknown.is_none() {
            // glibc prints "(null)", or nothing if that does not fit the precision.
            let mut path = path.clone();
            let length = path.state.numbers_mut().fresh(Range::new(
                if precision.is_some() { 0 } else { 6 },
                6,
                Tag::NULL_POINTER,
            ));
            lengths.push((path, length));
        }
        let limits = match &precision {
            Some(limit) => vec![
                (self.assuming(path.clone(), limit), Some(limit)),
                (self.assuming(path, &(-limit).plus(-1)), None),
            ],
            None => vec![(Some(path), None)],
        };
        for (path, limit) in limits
            .into_iter()
            .filter_map(|(path, limit)| Some((path?, limit)))
        {
            for (path, pointer) in self.focus(path, &string) {
                // The precision of a wide format counts characters, and each may take several bytes.
                let limit = limit.map(|limit| {
                    if converts && unit == 1 {
                        limit.in_units_of(limits::CHARACTER_BYTES)
                    } else {
                        limit.clone()
                    }
                });
                for (mut path, length) in
                    self.measure(path, argument.operand, &pointer, limit.as_ref(), unit)
                {
                    let most = if unit == 1 {
                        length.clone()
                    } else {
                        length.in_units_of(limits::CHARACTER_BYTES)
                    };
                    let converted = converts
                        .then(|| {
                            path.state
                                .numbers_mut()
                                .fresh_between(&0.into(), &most, Tag::UNMODELLED)
                                .ok()
                        })
                        .flatten();
                    lengths.push((path, converted.unwrap_or(length)));
                }
            }
        }
        lengths
    }

    /// The lengths of a floating-point number, an address or a character, before padding.
    fn scalar(
        &self,
        path: &mut Path,
        field: &PrintField,
        argument: &Argument,
        precision: Option<Linear>,
        converts: bool,
    ) -> Range {
        let precision = precision.map(|precision| path.state.numbers().bounds(&precision));
        match field.conversion {
            Conversion::Character => {
                let value = self.argument_in(
                    path,
                    argument,
                    Window::signed(8 * self.character_bytes(field.modifier)),
                );
                path.inner_null |= !path.state.numbers().proves_nonzero(&value);
                if converts {
                    Range::new(0, i128::from(limits::CHARACTER_BYTES), Tag::UNMODELLED)
                } else {
                    Range::constant(1)
                }
            }
            Conversion::Float(letter) => {
                let decimals = precision
                    .map_or(0, |precision| precision.high.value)
                    .max(if letter == 'a' { 28 } else { 6 });
                let whole = if field.modifier == Modifier::LongDouble {
                    4933
                } else {
                    limits::DOUBLE_DIGITS
                };
                // Sign, point, exponent and the rest take at most a dozen characters.
                Range::new(
                    1,
                    decimals + if letter == 'f' { whole + 2 } else { 12 },
                    Tag::UNMODELLED,
                )
            }
            _ => {
                let digits = precision
                    .map_or(0, |precision| precision.high.value)
                    .max(2 * i128::from(self.scope.world.pointer_bytes()));
                Range::new(1, 3 + digits, Tag::UNMODELLED)
            }
        }
    }
}

/// The locale may group digits, and have its own.
fn localised(range: Range, field: &PrintField) -> Range {
    match field.localised {
        true => Range::new(
            range.low.value,
            range.high.value * 2 * i128::from(limits::CHARACTER_BYTES),
            Tag::UNMODELLED,
        ),
        false => range,
    }
}

/// The lengths of the integers of a range.
fn digits(values: &Range, base: u8, field: &PrintField, precision: Option<Range>) -> Range {
    let length = |value: i128, precision: i128| {
        let digits = value
            .unsigned_abs()
            .checked_ilog(base.into())
            .map_or(0, |digits| i128::from(digits) + 1)
            .max(if precision < 0 { 1 } else { precision });
        let signed = matches!(field.conversion, Conversion::Integer { signed: true, .. });
        digits + i128::from(value < 0 || (signed && field.always_signed))
    };
    let (fewest, most) = precision.map_or((1, 1), |precision| precision.ends());
    let prefix = if field.alternate {
        if base == 8 { 1 } else { 2 }
    } else {
        0
    };
    let longest = |value: i128| length(value, most).max(length(value, fewest)) + prefix;
    let nearest = 0.clamp(values.low.value, values.high.value);
    let shortest = length(nearest, if fewest < 0 && most >= 0 { 0 } else { fewest });
    Range::new(
        shortest,
        longest(values.low.value).max(longest(values.high.value)),
        values.tag(),
    )
}
