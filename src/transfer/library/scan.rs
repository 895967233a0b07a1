//! `scanf` and its kin: each field writes input to its argument, and the scan may stop before any.

use super::expression::exact;
use super::format::Argument;
use super::{Call, Path, Term, slot};
use crate::domain::numbers::{Linear, Window};
use crate::domain::{Direction, Pointer, Tag, Value};
use crate::limits;
use crate::models::format::{Conversion, Modifier, ScanField, parse_scan};
use crate::models::{Filling, FormatArguments, Owner, Quantity, Scalar, Variable, Width};
use crate::transfer::read::Reading;
use crate::transfer::store::put;

impl Call<'_> {
    pub(super) fn scan(
        &mut self,
        mut path: Path,
        result: Variable,
        format: &Term,
        arguments: &FormatArguments<Term>,
        longest: Option<&Term>,
        width: Width,
    ) -> Vec<Path> {
        let mut done = Vec::from_iter(self.refused_format(&mut path, format, result));
        // In a variable it outlives the joins between the fields.
        let kept = longest.map(|longest| {
            let (variable, value) = (self.spare_variable(1), self.evaluate(&mut path, longest));
            path.state.set(slot(variable), value);
            Term::Variable(variable)
        });
        let longest = kept.as_ref();
        let mut stop = |mut path: Path, low: i128, high: i128, tag| {
            let count = path
                .state
                .numbers_mut()
                .fresh_between(&low.into(), &high.into(), tag)
                .expect("the ends are in order");
            path.state.set(slot(result), exact(count));
            done.push(path);
        };
        for (mut path, text) in self.read_format(path, format, width) {
            let Some(fields) = text.and_then(|text| parse_scan(&text)) else {
                self.unknown_format(&mut path, format, arguments);
                stop(
                    path,
                    -1,
                    self.bounds(&Quantity::Highest(Scalar::Int)).1,
                    Tag::UNKNOWN_FORMAT,
                );
                continue;
            };
            let count = fields
                .iter()
                .map(|field| field.argument + 1)
                .max()
                .unwrap_or(0);
            let arguments = self.bind_arguments(
                &mut path,
                format,
                arguments,
                &vec![Some(Reading::Pointer); count],
            );
            let tag = self.input_tag(&path);
            let mut paths = vec![path];
            let mut assigned = 0;
            for (index, field) in fields.iter().enumerate() {
                let argument = &arguments[field.argument];
                let failed: Vec<Path> = (paths.iter())
                    .flat_map(|path| self.failed(path, field, argument, longest, self.unit(width)))
                    .collect();
                for path in failed {
                    // Short of memory, glibc gives up, and takes back what the fields before were given.
                    if field.allocates && assigned > 0 {
                        let mut undone = vec![path.clone()];
                        for earlier in fields[..index].iter().filter(|field| field.allocates) {
                            undone = (undone.into_iter())
                                .flat_map(|path| {
                                    self.assign_null(path, &arguments[earlier.argument])
                                })
                                .collect();
                        }
                        undone.into_iter().for_each(|path| stop(path, -1, -1, tag));
                    }
                    stop(
                        path,
                        if assigned == 0 { -1 } else { assigned },
                        assigned,
                        tag,
                    );
                }
                paths.iter().for_each(|path| {
                    stop(
                        path.clone(),
                        if assigned == 0 { -1 } else { assigned },
                        assigned,
                        tag,
                    )
                });
                let next = paths
                    .into_iter()
                    .flat_map(|path| self.field(path, field, argument, longest, self.unit(width)))
                    .collect();
                paths = self.joined_beyond(next, limits::PATHS_IN_MODEL_LOOP);
                assigned += i128::from(field.conversion != Conversion::Count);
            }
            paths.into_iter().for_each(|path| {
                stop(
                    path,
                    if assigned == 0 { -1 } else { assigned },
                    assigned,
                    tag,
                )
            });
        }
        done
    }

    /// The paths on which a conversion fails after it has stored something.
    fn failed(
        &mut self,
        path: &Path,
        field: &ScanField,
        argument: &Argument,
        longest: Option<&Term>,
        input_unit: u8,
    ) -> Vec<Path> {
        if field.allocates {
            return self.assign_null(path.clone(), argument);
        }
        // A character may not convert, and in some libraries `%5c` fails on less than five.
        let unit = self.character_bytes(field.modifier);
        let can_stop_halfway = match field.conversion {
            Conversion::String => unit != input_unit,
            Conversion::Character => field.width.is_some_and(|width| width > 1),
            _ => false,
        };
        if !can_stop_halfway {
            return Vec::new();
        }
        let mut path = path.clone();
        let longest = longest.map(|longest| self.integer(&mut path, longest));
        let Some(stored) = self.field_length(&mut path, field, longest.as_ref(), input_unit) else {
            return Vec::new();
        };
        self.fill_argument(path, argument, &stored, &Filling::Unknown, unit)
    }

    fn field(
        &mut self,
        mut path: Path,
        field: &ScanField,
        argument: &Argument,
        longest: Option<&Term>,
        input_unit: u8,
    ) -> Vec<Path> {
        let tag = self.input_tag(&path);
        let longest = longest.map(|longest| self.integer(&mut path, longest));
        let bytes = match field.conversion {
            Conversion::String | Conversion::Character => {
                return self.characters(path, field, argument, longest, input_unit);
            }
            Conversion::Integer { .. } | Conversion::Count => self.integer_bytes(field.modifier),
            Conversion::Pointer => self.scope.world.pointer_bytes(),
            Conversion::Float(_) => {
                let ty = Scalar::declared(match field.modifier {
                    Modifier::None => "float",
                    Modifier::Long => "double",
                    _ => "long double",
                });
                let bytes = self.number_of(&mut path, &Quantity::Size(ty));
                return self.fill_argument(path, argument, &bytes, &Filling::Unknown, 1);
            }
        };
        let numbers = path.state.numbers_mut();
        let value = match field.conversion {
            Conversion::Integer { signed, .. } => Value::integer(
                numbers.fresh(
                    Window {
                        bits: bytes * 8,
                        signed,
                    }
                    .range(tag),
                ),
                bytes * 8,
            ),
            Conversion::Count => {
                let most = longest.unwrap_or_else(|| Window::signed(bytes * 8).high().into());
                numbers
                    .fresh_between(&0.into(), &most, tag)
                    .map_or(Value::Unknown(Tag::UNMODELLED), |count| {
                        Value::integer(count, bytes * 8)
                    })
            }
            _ => Value::Unknown(Tag::UNMODELLED),
        };
        path.state.set(slot(self.spare_variable(0)), value);
        self.store_argument(path, argument, bytes)
    }

    fn assign_null(&mut self, mut path: Path, argument: &Argument) -> Vec<Path> {
        let null = Value::Pointer(Pointer::null());
        path.state.set(slot(self.spare_variable(0)), null);
        self.store_argument(path, argument, self.scope.world.pointer_bytes())
    }

    fn fill_argument(
        &mut self,
        path: Path,
        argument: &Argument,
        count: &Linear,
        filling: &Filling<Term>,
        unit: u8,
    ) -> Vec<Path> {
        let cases = self.focus(path, &Term::Variable(argument.variable));
        (cases.into_iter())
            .flat_map(|(path, pointer)| {
                self.fill(path, argument.operand, &pointer, count, filling, unit)
            })
            .collect()
    }

    /// How many characters a `%s`, `%[` or `%c` stores, without a null. `None` if it can store none.
    fn field_length(
        &self,
        path: &mut Path,
        field: &ScanField,
        longest: Option<&Linear>,
        input_unit: u8,
    ) -> Option<Linear> {
        let tag = self.input_tag(path);
        let numbers = path.state.numbers_mut();
        let widest = Linear::from(match (field.width, field.conversion) {
            (Some(width), _) => width.into(),
            (None, Conversion::String) => self.scope.world.largest_object(),
            (None, _) => 1,
        });
        let mut most = longest.map_or(widest.clone(), |longest| numbers.minimum(longest, &widest));
        if self.character_bytes(field.modifier) < input_unit {
            most = most.in_units_of(limits::CHARACTER_BYTES);
        }
        numbers.fresh_between(&1.into(), &most, tag).ok()
    }

    /// Stores the first spare variable through an argument.
    fn store_argument(&mut self, path: Path, argument: &Argument, bytes: u8) -> Vec<Path> {
        let mut paths = Vec::new();
        for (mut path, pointer) in self.focus(path, &Term::Variable(argument.variable)) {
            if self.touch(
                &mut path,
                argument.operand,
                &pointer,
                &i128::from(bytes).into(),
                Direction::Write,
            ) {
                let value = self.evaluate(&mut path, &Term::Variable(self.spare_variable(0)));
                put(
                    self.scope,
                    &mut path.state,
                    &pointer,
                    value,
                    bytes.into(),
                    false,
                );
                paths.push(path);
            }
        }
        paths
    }

    /// `%s`, `%[` and `%c`.
    fn characters(
        &mut self,
        mut path: Path,
        field: &ScanField,
        argument: &Argument,
        longest: Option<Linear>,
        input_unit: u8,
    ) -> Vec<Path> {
        let (unit, is_string) = (
            self.character_bytes(field.modifier),
            field.conversion == Conversion::String,
        );
        let Some(length) = self.field_length(&mut path, field, longest.as_ref(), input_unit) else {
            return Vec::new();
        };
        let count = length.plus(i128::from(is_string));
        // A stream can hold null characters, and a string cannot.
        let filling = match (is_string, longest.is_some()) {
            (true, true) => Filling::String,
            (true, false) => Filling::Line,
            (false, _) => Filling::Input,
        };
        if !field.allocates {
            return self.fill_argument(path, argument, &count, &filling, unit);
        }
        let variable = self.spare_variable(0);
        let Some(mut path) = self.allocate(path, variable, &count.in_units_of(unit), Owner::Heap)
        else {
            return Vec::new();
        };
        let pointer = self
            .evaluate(&mut path, &Term::Variable(variable))
            .to_pointer();
        let filled = self.fill(path, None, &pointer, &count, &filling, unit);
        filled
            .into_iter()
            .flat_map(|path| self.store_argument(path, argument, self.scope.world.pointer_bytes()))
            .collect()
    }
}
