//! A concrete interpreter of steps, which searches a model's paths for one that fits a real call.

use std::collections::{BTreeSet, VecDeque};

use super::memory::{Memory, Stop, little_endian};
use super::trace::Trace;
use crate::models::format::{Conversion, Modifier, PrintPiece, parse_print};
use crate::models::{
    Abi, Custody, Expression, Filling, Model, Owner, ParameterKind, Quantity, Relation, Scalar,
    Step, Sum, Width, date_length,
};

/// How many values are tried from the low end of a choice.
const NEAR: i128 = 32;
/// Far more than any model needs, so that a search that explodes fails and does not hang.
const MAX_PATHS: usize = 100_000;

/// What is sought of a path.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    /// It stays in bounds, and leaves the result and the memory that the real call did.
    Explain,
    /// It leaves a buffer, so that the analysis cannot call it safe.
    Fault,
    /// It stays in bounds, and never returns.
    Exit,
    /// It calls back with these first two arguments.
    Callback([i64; 2]),
}

pub fn has_path(model: &Model, trace: &Trace, goal: Goal) -> bool {
    let (given, variadic) = trace.arguments.split_at(model.parameters.len());
    let mut variables = vec![0; model.variables];
    for ((variable, &argument), kind) in variables.iter_mut().zip(given).zip(&model.parameters) {
        *variable = match kind {
            ParameterKind::Unsigned => argument.cast_unsigned().into(),
            _ => argument.into(),
        };
    }
    let mut memory = Memory::default();
    for buffer in &trace.buffers {
        memory.adopt(buffer, buffer.before.len());
    }
    let pending = model.steps.iter().rev().map(Task::Step).collect();
    // Breadth first, or a case with many free choices would starve those after it.
    let mut paths = VecDeque::from([Path {
        trace,
        goal,
        variadic,
        variables,
        memory,
        pending,
    }]);
    for _ in 0..MAX_PATHS {
        let Some(mut path) = paths.pop_front() else {
            return false;
        };
        match path.run(&mut paths) {
            Ok(()) => return true,
            Err(Stop::OutOfBounds) if goal == Goal::Fault => return true,
            Err(_) => {}
        }
    }
    panic!("too many paths for {trace}")
}

#[derive(Clone)]
struct Path<'a> {
    trace: &'a Trace,
    goal: Goal,
    /// The arguments of a format, whether they came directly or in a `va_list`.
    variadic: &'a [i64],
    variables: Vec<i128>,
    memory: Memory<'a>,
    /// The next step is the last.
    pending: Vec<Task<'a>>,
}

#[derive(Clone, Copy)]
enum Task<'a> {
    Step(&'a Step),
    /// Adds the term of the round that has just ended, and starts the next.
    Round(&'a Sum),
}

fn require(holds: bool) -> Result<(), Stop> {
    if holds { Ok(()) } else { Err(Stop::Rejected) }
}

fn unit(width: &Width) -> i128 {
    size_of(if *width == Width::Wide {
        &Scalar::Wchar
    } else {
        &Scalar::Char
    })
}

/// The probe runs on x86-64. With no declarations, this also tests the sizes that stand in for them.
fn quantity(quantity: &Quantity) -> i128 {
    let abi = Abi {
        triple: "x86_64-pc-linux-gnu",
        int_bytes: 4,
        long_bytes: 8,
        pointer_bytes: 8,
        wchar_bytes: 4,
        declared: &|_| None,
        uses: &|_| false,
    };
    let (least, most) = abi.bounds(quantity);
    assert_eq!(least, most, "{quantity:?} is not known");
    least
}

fn size_of(ty: &Scalar) -> i128 {
    quantity(&Quantity::Size(ty.clone()))
}

impl<'a> Path<'a> {
    /// Succeeds if this path meets the goal. Where it branches it adds to `others` and stops.
    fn run(&mut self, others: &mut VecDeque<Self>) -> Result<(), Stop> {
        while let Some(task) = self.pending.pop() {
            let step = match task {
                Task::Step(step) => step,
                Task::Round(sum) => {
                    self.variables[sum.result] += self.value(&sum.term);
                    self.start_round(sum, self.variables[sum.index] + 1);
                    continue;
                }
            };
            let branches: Vec<Self> = match step {
                Step::Return(value) => return self.finish(Some(self.value(value))),
                Step::Exit => return require(self.goal == Goal::Exit),
                Step::Hidden { result, .. } => {
                    // Only a function that returns the place shows where it is.
                    let mut paths = self.allocations(*result, 64, Owner::Library, &[]);
                    paths
                        .push(self.branch(|path| path.variables[*result] = path.memory.invent(64)));
                    paths
                }
                Step::Callback { arguments, .. } if let Goal::Callback(real) = self.goal => {
                    return require(
                        real.iter()
                            .zip(arguments)
                            .all(|(&real, model)| self.value(model) == real.into()),
                    );
                }
                Step::Cases(cases) => cases
                    .iter()
                    .map(|case| self.branch(|path| path.schedule(case)))
                    .collect(),
                Step::Choose {
                    result, low, high, ..
                } => {
                    let values = self.candidates(self.value(low), self.value(high));
                    values
                        .into_iter()
                        .map(|value| self.branch(|path| path.variables[*result] = value))
                        .collect()
                }
                Step::Sum(sum) => {
                    self.variables[sum.result] = 0;
                    self.start_round(sum, 0);
                    continue;
                }
                Step::DateLength {
                    result,
                    format,
                    width,
                } => {
                    let text = self
                        .memory
                        .string(self.value(format), unit(width), i128::MAX)?;
                    let most = date_length(&text).and_then(|length| length.most);
                    let values = self.candidates(0, most.map_or(1 << 56, i128::from));
                    values
                        .into_iter()
                        .map(|value| self.branch(|path| path.variables[*result] = value))
                        .collect()
                }
                Step::Allocate {
                    result,
                    bytes,
                    owner,
                } => self.allocations(*result, self.value(bytes), *owner, &[]),
                Step::Reallocate { result, old, bytes } => {
                    let kept = self.memory.free(self.value(old));
                    self.allocations(*result, self.value(bytes), Owner::Heap, &kept)
                }
                _ => {
                    self.execute(step)?;
                    continue;
                }
            };
            others.extend(branches);
            return Err(Stop::Rejected);
        }
        self.finish(None)
    }

    fn schedule(&mut self, steps: &'a [Step]) {
        self.pending.extend(steps.iter().rev().map(Task::Step));
    }

    fn start_round(&mut self, sum: &'a Sum, index: i128) {
        if index < self.value(&sum.count) {
            self.variables[sum.index] = index;
            self.pending.push(Task::Round(sum));
            self.schedule(&sum.steps);
        }
    }

    fn branch(&self, change: impl FnOnce(&mut Self)) -> Self {
        let mut path = self.clone();
        change(&mut path);
        path
    }

    fn finish(&self, result: Option<i128>) -> Result<(), Stop> {
        let differs =
            |value| (value - i128::from(self.trace.result)) % (1 << self.trace.result_bits) != 0;
        require(
            self.goal == Goal::Explain
                && !result.is_some_and(differs)
                && self.memory.matches_reality(),
        )
    }

    /// Too few can only fail the test, never pass it.
    fn candidates(&self, low: i128, high: i128) -> Vec<i128> {
        let mut values = self.trace.landmarks();
        values.push(high);
        values.extend(low..low + NEAR);
        let mut seen = BTreeSet::new();
        values.retain(|value| (low..=high).contains(value) && seen.insert(*value));
        values
    }

    /// One path for each real buffer that the new one may be. Those may be larger than the model says.
    fn allocations(&self, result: usize, bytes: i128, owner: Owner, kept: &[u8]) -> Vec<Self> {
        let Ok(size) = u16::try_from(bytes).map(usize::from) else {
            return Vec::new();
        };
        let regions = if owner == Owner::Heap {
            &self.trace.allocated
        } else {
            &self.trace.lent
        };
        if self.goal == Goal::Fault || (owner == Owner::Library && regions.is_empty()) {
            return vec![self.branch(|path| path.variables[result] = path.memory.invent(size))];
        }
        let kept = &kept[..kept.len().min(size)];
        let adopt = |real| {
            self.branch(|path| {
                let address = path.memory.adopt(real, size);
                path.variables[result] = address;
                if let Ok((start, _)) = path.memory.range(address, kept.len() as i128) {
                    start.copy_from_slice(kept);
                }
            })
        };
        regions
            .iter()
            .filter(|real| real.after.len() >= size)
            .map(adopt)
            .collect()
    }

    /// The steps that do not branch.
    fn execute(&mut self, step: &Step) -> Result<(), Stop> {
        match step {
            Step::Let { result, value } => self.variables[*result] = self.value(value),
            Step::Length {
                result,
                string,
                limit,
                width,
            } => {
                let limit = limit.as_ref().map_or(i128::MAX, |limit| self.value(limit));
                self.variables[*result] = self
                    .memory
                    .string(self.value(string), unit(width), limit)?
                    .len() as i128;
            }
            Step::Read {
                source,
                count,
                width,
            } => {
                self.memory
                    .range(self.value(source), self.value(count) * unit(width))?;
            }
            Step::Write {
                target,
                count,
                filling,
                width,
            } => {
                self.write(self.value(target), self.value(count), unit(width), filling)?;
            }
            Step::Copy {
                target,
                source,
                count,
                width,
            } => {
                let size = self.value(count) * unit(width);
                let bytes = self.memory.range(self.value(source), size)?.0.to_vec();
                let (written, _) = self.memory.range(self.value(target), size)?;
                written
                    .iter_mut()
                    .zip(bytes)
                    .for_each(|(to, from)| *to = from);
            }
            Step::Permute {
                target,
                count,
                size,
            } => {
                let (size, count) = (self.value(size), self.value(count));
                let (bytes, real) = self.memory.range(self.value(target), size * count)?;
                let sorted = |bytes: &[u8]| {
                    let mut elements: Vec<_> =
                        bytes.chunks(size as usize).map(<[u8]>::to_vec).collect();
                    elements.sort();
                    elements
                };
                if let (Some(real), Goal::Explain) = (real, self.goal) {
                    require(sorted(bytes) == sorted(real))?;
                    bytes.copy_from_slice(real);
                }
            }
            Step::Load {
                result,
                address,
                ty,
            } => {
                let bits = self.memory.load(self.value(address), size_of(ty))?;
                self.variables[*result] = if size_of(ty) == 4 && ty.is_signed() {
                    (bits as i32).into()
                } else {
                    bits.into()
                };
            }
            Step::Store { address, value, ty } => {
                self.write(
                    self.value(address),
                    1,
                    size_of(ty),
                    &Filling::Repeat(value.clone()),
                )?;
            }
            Step::Free { pointer } | Step::Unmap { pointer, .. } => {
                drop(self.memory.free(self.value(pointer)))
            }
            Step::Share { pointer, .. } => self.memory.take_real_bytes(self.value(pointer)),
            Step::SetsErrno => {}
            Step::AllowNull => self.memory.allows_null = true,
            Step::Print { result, format, .. } | Step::Scan { result, format, .. }
                if self.value(format) == 0 =>
            {
                self.variables[*result] = -1
            }
            Step::Print {
                result,
                format,
                width,
                ..
            } => {
                let format = self
                    .memory
                    .string(self.value(format), unit(width), i128::MAX)?;
                self.variables[*result] = self.print(&format)?;
            }
            // The cases scan one `int`. What a format means is the analysis's part, not a model's.
            Step::Scan {
                result,
                format,
                width,
                ..
            } => {
                require(
                    self.memory
                        .string(self.value(format), unit(width), i128::MAX)?
                        == ['%', 'd'].map(u32::from),
                )?;
                if self.trace.result as i32 == 1 || self.goal == Goal::Fault {
                    self.write(self.variadic[0].into(), 4, 1, &Filling::Input)?;
                }
                self.variables[*result] = (self.trace.result as i32).into();
            }
            Step::Require {
                left,
                relation,
                right,
            } => {
                let (left, right) = (self.value(left), self.value(right));
                require(match relation {
                    Relation::Equal => left == right,
                    Relation::NotEqual => left != right,
                    Relation::Less => left < right,
                    Relation::LessOrEqual => left <= right,
                })?;
            }
            Step::Custody(Custody::Handle { result, .. }) => {
                self.variables[*result] = self.trace.result.into()
            }
            // A case is one call, so nothing has been kept before it.
            Step::Custody(Custody::Kept { result, .. }) => self.variables[*result] = 0,
            Step::Callback { .. }
            | Step::Custody(_)
            | Step::Escape { .. }
            | Step::Concurrent { .. }
            | Step::Clobber => {}
            _ => unreachable!("{step:?} branches or ends a path"),
        }
        Ok(())
    }

    /// Takes the real bytes, if the filling allows them. No model writes the same byte in two ways,
    /// but for an unknown filling first.
    fn write(
        &mut self,
        target: i128,
        count: i128,
        unit: i128,
        filling: &Filling,
    ) -> Result<(), Stop> {
        let repeated = if let Filling::Repeat(value) = filling {
            self.value(value)
        } else {
            0
        };
        let repeated = little_endian(&repeated.to_le_bytes()[..unit as usize]);
        let (bytes, real) = self.memory.range(target, count * unit)?;
        let (Some(real), Goal::Explain) = (real, self.goal) else {
            return Ok(());
        };
        bytes.copy_from_slice(real);
        let characters: Vec<u64> = real.chunks(unit as usize).map(little_endian).collect();
        let first_null = characters.iter().position(|&character| character == 0);
        require(match filling {
            Filling::Input | Filling::Unknown => true,
            Filling::Repeat(_) => characters.iter().all(|&character| character == repeated),
            Filling::String => first_null == Some(characters.len() - 1),
            Filling::Line => characters.last() == Some(&0),
            Filling::Text => first_null.is_none(),
        })
    }

    /// The cases print `%d`, `%s`, and with `%ls` a character that the locale lacks.
    fn print(&mut self, format: &[u32]) -> Result<i128, Stop> {
        let mut length = 0;
        for piece in parse_print(format).unwrap() {
            length += match piece {
                PrintPiece::Literal(count) => count,
                PrintPiece::ErrorText => unreachable!("no case prints %m"),
                PrintPiece::Field(field) => match (
                    self.variadic[field.argument],
                    field.conversion,
                    field.modifier,
                ) {
                    (0, Conversion::String, _) => "(null)".len(),
                    (string, Conversion::String, Modifier::None) => {
                        self.memory.string(string.into(), 1, i128::MAX)?.len()
                    }
                    (string, Conversion::String, _) => {
                        return self.memory.string(string.into(), 4, i128::MAX).map(|_| -1);
                    }
                    (number, ..) => number.to_string().len(),
                },
            };
        }
        Ok(length as i128)
    }

    fn value(&self, expression: &Expression) -> i128 {
        match expression {
            Expression::Integer(value) => *value,
            Expression::Null => 0,
            Expression::Variable(variable) => self.variables[*variable],
            Expression::Quantity(wanted) => quantity(wanted),
            Expression::Mask(left, right) => self.value(left) & self.value(right),
            Expression::Add(left, right) => self.value(left) + self.value(right),
            Expression::Subtract(left, right) => self.value(left) - self.value(right),
            Expression::Multiply(left, right) => self.value(left) * self.value(right),
            Expression::Minimum(left, right) => self.value(left).min(self.value(right)),
        }
    }
}
