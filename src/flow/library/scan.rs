//! `scanf` and its kin: each field writes input to its argument, and the scan may stop before any.

use super::expression::exact;
use super::format::Argument;
use super::{Call, Path, slot};
use crate::domain::numbers::{Linear, Window};
use crate::domain::{Direction, Evidence, Loss, Value};
use crate::flow::load::Reading;
use crate::flow::store::put;
use crate::models::format::{Conversion, Modifier, ScanField, parse_scan};
use crate::models::{Expression, Filling, FormatArguments, Owner, Variable, Width};

/// A wide character of input can become this many bytes.
const LONGEST_CHARACTER: u8 = 16;

impl Call<'_> {
    pub(super) fn scan(
        &mut self,
        path: Path,
        result: Variable,
        format: &Expression,
        arguments: &FormatArguments,
        longest: Option<&Expression>,
        width: Width,
    ) -> Vec<Path> {
        let mut done = Vec::new();
        let mut stop = |mut path: Path, low: i128, high: i128, evidence| {
            let count = path
                .state
                .numbers_mut()
                .fresh_between(&low.into(), &high.into(), evidence)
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
                    i32::MAX.into(),
                    Evidence::Lost(Loss::UnknownFormat),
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
            let evidence = self.input_evidence(&path);
            let mut paths = vec![path];
            let mut assigned = 0;
            for field in &fields {
                paths.iter().for_each(|path| {
                    stop(
                        path.clone(),
                        if assigned == 0 { -1 } else { assigned },
                        assigned,
                        evidence,
                    )
                });
                let next = paths
                    .into_iter()
                    .flat_map(|path| {
                        self.field(
                            path,
                            field,
                            &arguments[field.argument],
                            longest,
                            self.unit(width),
                        )
                    })
                    .collect();
                paths = self.thinned(next, 4);
                assigned += i128::from(field.conversion != Conversion::Count);
            }
            paths.into_iter().for_each(|path| {
                stop(
                    path,
                    if assigned == 0 { -1 } else { assigned },
                    assigned,
                    evidence,
                )
            });
        }
        done
    }

    fn field(
        &mut self,
        mut path: Path,
        field: &ScanField,
        argument: &Argument,
        longest: Option<&Expression>,
        input_unit: u8,
    ) -> Vec<Path> {
        let evidence = self.input_evidence(&path);
        let longest = longest.map(|longest| self.integer(&mut path, longest));
        let bytes = match field.conversion {
            Conversion::String | Conversion::Character => {
                return self.characters(path, field, argument, longest, input_unit);
            }
            Conversion::Integer { .. } | Conversion::Count => self.integer_bytes(field.modifier),
            Conversion::Pointer => self.scope.world.pointer_bytes(),
            Conversion::Float(_) if field.modifier == Modifier::None => 4,
            Conversion::Float(_) if field.modifier == Modifier::Long => 8,
            Conversion::Float(_) => self.scope.world.program.target.long_double_bytes(),
        };
        let numbers = path.state.numbers_mut();
        let value = match field.conversion {
            Conversion::Integer { signed, .. } => Value::integer(
                numbers.fresh(
                    Window {
                        bits: bytes * 8,
                        signed,
                    }
                    .range(evidence),
                ),
                bytes * 8,
            ),
            Conversion::Count => {
                let most = longest.unwrap_or_else(|| Window::signed(bytes * 8).high().into());
                numbers
                    .fresh_between(&0.into(), &most, evidence)
                    .map_or(Value::Unknown(Loss::Unmodelled), |count| {
                        Value::integer(count, bytes * 8)
                    })
            }
            _ => Value::Unknown(Loss::Unmodelled),
        };
        path.state.set(slot(self.spare_variable(0)), value);
        self.assign(path, argument, bytes)
    }

    /// Stores the first spare variable through an argument.
    fn assign(&mut self, path: Path, argument: &Argument, bytes: u8) -> Vec<Path> {
        let mut paths = Vec::new();
        for (mut path, pointer) in self.focus(path, &Expression::Variable(argument.variable)) {
            if self.touch(
                &mut path,
                argument.operand,
                &pointer,
                &i128::from(bytes).into(),
                Direction::Write,
            ) {
                let value = self.evaluate(&mut path, &Expression::Variable(self.spare_variable(0)));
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
        let evidence = self.input_evidence(&path);
        let numbers = path.state.numbers_mut();
        let widest = Linear::from(field.width.map_or(
            if is_string {
                self.scope.world.largest_object()
            } else {
                1
            },
            i128::from,
        ));
        let most = longest
            .as_ref()
            .map_or(widest.clone(), |longest| numbers.minimum(longest, &widest));
        let most = if unit < input_unit {
            most.in_units_of(LONGEST_CHARACTER)
        } else {
            most
        };
        let Ok(length) = numbers.fresh_between(&1.into(), &most, evidence) else {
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
            let cases = self.focus(path, &Expression::Variable(argument.variable));
            return cases
                .into_iter()
                .flat_map(|(path, pointer)| {
                    self.fill(path, argument.operand, &pointer, &count, &filling, unit)
                })
                .collect();
        }
        let variable = self.spare_variable(0);
        let Some(mut path) = self.allocate(path, variable, &count.in_units_of(unit), Owner::Heap)
        else {
            return Vec::new();
        };
        let pointer = self
            .evaluate(&mut path, &Expression::Variable(variable))
            .to_pointer();
        let filled = self.fill(path, None, &pointer, &count, &filling, unit);
        filled
            .into_iter()
            .flat_map(|path| self.assign(path, argument, self.scope.world.pointer_bytes()))
            .collect()
    }
}
