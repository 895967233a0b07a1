//! Searches the paths of a model for one that fits a real call.

use std::collections::{BTreeSet, VecDeque};
use std::ops::Range;

use super::memory::{Memory, Stop, little_endian};
use super::trace::Trace;
use crate::models::format::{Conversion, Modifier, PrintPiece, parse_print};
use crate::models::{
    Abi, Arithmetic, Custody, End, Filling, Model, Owner, ParameterKind, Primitive, Quantity,
    Relation, Scalar, Semantics, Variable, Width, date_length, interpret,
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
    // Breadth first, or a case with many free choices would starve those after it.
    let mut pending = VecDeque::from([Vec::new()]);
    for _ in 0..MAX_PATHS {
        let Some(decisions) = pending.pop_front() else {
            return false;
        };
        let mut path = Path {
            trace,
            goal,
            variadic,
            variables: variables.clone(),
            memory: memory.clone(),
            decisions: decisions.iter(),
            ways_on: 0,
            outcome: Err(Stop::Rejected),
        };
        interpret(&mut path, (), model);
        match path.outcome {
            Ok(()) => return true,
            Err(Stop::OutOfBounds) if goal == Goal::Fault => return true,
            Err(_) => {
                pending.extend((0..path.ways_on).map(|way| [&decisions[..], &[way]].concat()))
            }
        }
    }
    panic!("too many paths for {trace}")
}

/// One run of a model, which stops at the first choice that its decisions do not cover.
struct Path<'a> {
    trace: &'a Trace,
    goal: Goal,
    /// The arguments of a format, whether they came directly or in a `va_list`.
    variadic: &'a [i64],
    variables: Vec<i128>,
    memory: Memory<'a>,
    decisions: std::slice::Iter<'a, usize>,
    /// How many ways there are at that choice.
    ways_on: usize,
    /// Whether it meets the goal.
    outcome: Result<(), Stop>,
}

fn require(holds: bool) -> Result<(), Stop> {
    if holds { Ok(()) } else { Err(Stop::Rejected) }
}

fn unit(width: Width) -> i128 {
    size_of(if width == Width::Wide {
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

impl Semantics for Path<'_> {
    type Path = ();
    type Value = i128;

    fn constant(&mut self, number: i128) -> i128 {
        number
    }

    fn null(&mut self) -> i128 {
        0
    }

    fn quantity(&mut self, _: &mut (), wanted: &Quantity) -> i128 {
        quantity(wanted)
    }

    fn variable(&mut self, variable: Variable) -> i128 {
        self.variables[variable]
    }

    fn compute(&mut self, _: &mut (), operator: Arithmetic, left: i128, right: i128) -> i128 {
        match operator {
            Arithmetic::Add => left + right,
            Arithmetic::Subtract => left - right,
            Arithmetic::Multiply => left * right,
            Arithmetic::Minimum => left.min(right),
            Arithmetic::Mask => left & right,
        }
    }

    fn assign(&mut self, _: &mut (), variable: Variable, value: i128) {
        self.variables[variable] = value;
    }

    fn require(&mut self, _: (), left: i128, relation: Relation, right: i128) -> Option<()> {
        let holds = match relation {
            Relation::Equal => left == right,
            Relation::NotEqual => left != right,
            Relation::Less => left < right,
            Relation::LessOrEqual => left <= right,
        };
        holds.then_some(())
    }

    fn apply(&mut self, _: (), primitive: Primitive<i128>) -> Vec<()> {
        if let (Primitive::Callback { arguments, .. }, Goal::Callback(real)) =
            (&primitive, self.goal)
        {
            let mut pairs = real.iter().zip(arguments);
            self.outcome = require(pairs.all(|(&real, &model)| model == real.into()));
            return Vec::new();
        }
        let result = self.execute(primitive);
        Vec::from_iter(result.map_err(|stop| self.outcome = Err(stop)))
    }

    fn finish(&mut self, _: (), end: End<i128>) {
        self.outcome = match end {
            End::Return(result) => self.explains(result),
            End::Exit => require(self.goal == Goal::Exit),
        };
    }

    fn cases(&mut self, count: usize) -> Range<usize> {
        self.decide(0..count).map_or(0..0, |case| case..case + 1)
    }
}

impl Path<'_> {
    fn decide<T>(&mut self, ways: impl IntoIterator<Item = T>) -> Result<T, Stop> {
        let mut ways = ways.into_iter();
        match self.decisions.next() {
            Some(way) => Ok(ways.nth(*way).unwrap()),
            None => {
                self.ways_on = ways.count();
                Err(Stop::Rejected)
            }
        }
    }

    fn explains(&self, result: Option<i128>) -> Result<(), Stop> {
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

    /// Any real buffer that the new one may be. Those may be larger than the model says.
    fn allocate(&mut self, bytes: i128, owner: Owner, kept: &[u8]) -> Result<i128, Stop> {
        let size = usize::from(u16::try_from(bytes).or(Err(Stop::Rejected))?);
        let regions = if owner == Owner::Heap {
            &self.trace.allocated
        } else {
            &self.trace.lent
        };
        if self.goal == Goal::Fault || (owner == Owner::Library && regions.is_empty()) {
            return Ok(self.memory.invent(size));
        }
        let kept = &kept[..kept.len().min(size)];
        let real = self.decide(regions.iter().filter(|real| real.after.len() >= size))?;
        let address = self.memory.adopt(real, size);
        if let Ok((start, _)) = self.memory.range(address, kept.len() as i128) {
            start.copy_from_slice(kept);
        }
        Ok(address)
    }

    fn execute(&mut self, primitive: Primitive<i128>) -> Result<(), Stop> {
        match primitive {
            Primitive::Choose {
                result, low, high, ..
            } => self.variables[result] = self.decide(self.candidates(low, high))?,
            // Only a function that returns the place shows where it is.
            Primitive::Hidden { result, .. } => {
                self.variables[result] = match self.decide([true, false])? {
                    true => self.allocate(64, Owner::Library, &[])?,
                    false => self.memory.invent(64),
                }
            }
            Primitive::DateLength {
                result,
                format,
                width,
            } => {
                let text = self.memory.string(format, unit(width), i128::MAX)?;
                let most = date_length(&text);
                self.variables[result] =
                    self.decide(self.candidates(0, most.map_or(1 << 56, i128::from)))?;
            }
            Primitive::Allocate {
                result,
                bytes,
                owner,
            } => self.variables[result] = self.allocate(bytes, owner, &[])?,
            Primitive::Reallocate { result, old, bytes } => {
                let kept = self.memory.free(old);
                self.variables[result] = self.allocate(bytes, Owner::Heap, &kept)?
            }
            Primitive::Length {
                result,
                string,
                limit,
                width,
            } => {
                let limit = limit.unwrap_or(i128::MAX);
                self.variables[result] =
                    self.memory.string(string, unit(width), limit)?.len() as i128;
            }
            Primitive::Read {
                source,
                count,
                width,
            } => {
                self.memory.range(source, count * unit(width))?;
            }
            Primitive::Write {
                target,
                count,
                filling,
                width,
            } => {
                self.write(target, count, unit(width), filling)?;
            }
            Primitive::Copy {
                target,
                source,
                count,
                width,
            } => {
                let size = count * unit(width);
                let bytes = self.memory.range(source, size)?.0.to_vec();
                let (written, _) = self.memory.range(target, size)?;
                written
                    .iter_mut()
                    .zip(bytes)
                    .for_each(|(to, from)| *to = from);
            }
            Primitive::Permute {
                target,
                count,
                size,
            } => {
                let (bytes, real) = self.memory.range(target, size * count)?;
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
            Primitive::Load {
                result,
                address,
                ty,
            } => {
                let bits = self.memory.load(address, size_of(&ty))?;
                self.variables[result] = if size_of(&ty) == 4 && ty.is_signed() {
                    (bits as i32).into()
                } else {
                    bits.into()
                };
            }
            Primitive::Store { address, value, ty } => {
                self.write(address, 1, size_of(&ty), Filling::Repeat(value))?;
            }
            Primitive::Free { pointer } | Primitive::Unmap { pointer, .. } => {
                drop(self.memory.free(pointer))
            }
            Primitive::Share { pointer, .. } => self.memory.take_real_bytes(pointer),
            Primitive::SetsErrno => {}
            Primitive::AllowNull => self.memory.allows_null = true,
            Primitive::Print { result, format, .. } | Primitive::Scan { result, format, .. }
                if format == 0 =>
            {
                self.variables[result] = -1
            }
            Primitive::Print {
                result,
                format,
                width,
                ..
            } => {
                let format = self.memory.string(format, unit(width), i128::MAX)?;
                self.variables[result] = self.print(&format)?;
            }
            // The cases scan one `int`. What a format means is the analysis's part, not a model's.
            Primitive::Scan {
                result,
                format,
                width,
                ..
            } => {
                require(
                    self.memory.string(format, unit(width), i128::MAX)?
                        == ['%', 'd'].map(u32::from),
                )?;
                if self.trace.result as i32 == 1 || self.goal == Goal::Fault {
                    self.write(self.variadic[0].into(), 4, 1, Filling::Input)?;
                }
                self.variables[result] = (self.trace.result as i32).into();
            }
            Primitive::Custody(Custody::Handle { result, .. }) => {
                self.variables[result] = self.trace.result.into()
            }
            // A case is one call, so nothing has been kept before it.
            Primitive::Custody(Custody::Kept { result, .. }) => self.variables[result] = 0,
            Primitive::Callback { .. }
            | Primitive::Custody(_)
            | Primitive::Escape { .. }
            | Primitive::Concurrent { .. }
            | Primitive::Clobber => {}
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
        filling: Filling<i128>,
    ) -> Result<(), Stop> {
        let repeated = if let Filling::Repeat(value) = filling {
            value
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
}
