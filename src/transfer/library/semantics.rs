//! What the interpreter of models does on abstract states: the paths split at each case and each buffer.

use super::expression::exact;
use super::{Call, Path, Term, memory, slot};
use crate::domain::numbers::Range;
use crate::domain::{BufferId, Tag, Target, Value};
use crate::limits;
use crate::models::{
    Arithmetic, End, Iterations, Primitive, Quantity, Relation, Semantics, Step, Sum, Variable,
};
use crate::prepass::ERRNO;
use crate::transfer::apply_effects;

impl Semantics for Call<'_> {
    type Path = Path;
    type Value = Term;

    fn constant(&mut self, number: i128) -> Term {
        Term::Literal(number)
    }

    fn null(&mut self) -> Term {
        Term::Null
    }

    fn quantity(&mut self, path: &mut Path, quantity: &Quantity) -> Term {
        Term::Number(self.number_of(path, quantity))
    }

    fn variable(&mut self, variable: Variable) -> Term {
        Term::Variable(variable)
    }

    fn compute(&mut self, path: &mut Path, operator: Arithmetic, left: Term, right: Term) -> Term {
        self.arithmetic(path, operator, left, &right)
    }

    fn assign(&mut self, path: &mut Path, variable: Variable, value: Term) {
        let value = self.evaluate(path, &value);
        path.state.set(slot(variable), value);
    }

    fn require(&mut self, path: Path, left: Term, relation: Relation, right: Term) -> Option<Path> {
        self.assume(path, &left, relation, &right)
    }

    fn finish(&mut self, mut path: Path, end: End<Term>) {
        match end {
            End::Exit => self.execution.histories.push(path.accesses),
            End::Return(None) => self.return_to_caller(path, None),
            End::Return(Some(value)) => {
                let value = self.evaluate(&mut path, &value);
                for (path, value) in self.split_on_failure(path, value) {
                    self.return_to_caller(path, Some(value));
                }
            }
        }
    }

    /// A long sum forgets all that any iteration can do, and then checks one that stands for each.
    fn iterations(&mut self, mut path: Path, sum: &Sum, count: Term) -> Iterations<Path> {
        path.measured = None;
        let count = self.integer(&mut path, &count);
        let most = path.state.numbers().upper_bound(&count).value;
        if most <= limits::UNROLLED_IN_MODEL {
            return Iterations::AtMost(path, most);
        }
        let values: Vec<Value> = (0..self.model.variables)
            .filter_map(|variable| path.state.value(slot(variable)).cloned())
            .collect();
        for value in &values {
            path.state.escape_value(self.scope.world, value);
        }
        if Step::nested(&sum.steps)
            .filter_map(Step::as_primitive)
            .any(Primitive::writes)
        {
            self.scope.clobber(&mut path.state, Tag::LIBRARY_RESULT);
        }
        let ends = [&Term::Literal(0), &Term::Number(count.plus(-1))];
        let each = self.choose(path.clone(), sum.index, ends, true);
        let any = Range::new(-1 << 66, 1 << 66, Tag::LIBRARY_RESULT);
        let total = path.state.numbers_mut().fresh(any);
        path.state.set(slot(sum.result), exact(total));
        Iterations::Summarised { each, after: path }
    }

    fn merge(&mut self, paths: Vec<Path>, ends_iteration: bool) -> Vec<Path> {
        match ends_iteration {
            true => self.joined_beyond(paths, limits::PATHS_IN_MODEL_LOOP),
            false => self.joined_beyond(paths, limits::PATHS_IN_MODEL),
        }
    }

    fn apply(&mut self, mut path: Path, primitive: Primitive<Term>) -> Vec<Path> {
        let world = self.scope.world;
        if matches!(
            primitive,
            Primitive::Write { .. }
                | Primitive::Store { .. }
                | Primitive::Permute { .. }
                | Primitive::Scan { .. }
                | Primitive::Print { .. }
                | Primitive::Callback { .. }
                | Primitive::Share { .. }
                | Primitive::Clobber
        ) {
            path.measured = None;
        }
        match &primitive {
            Primitive::Choose {
                result,
                low,
                high,
                input,
            } => {
                return self
                    .choose(path, *result, [low, high], *input)
                    .into_iter()
                    .collect();
            }
            Primitive::Length {
                result,
                string,
                limit,
                width,
            } => return self.length(path, *result, string, limit.as_ref(), *width),
            Primitive::Read {
                source,
                count,
                width,
            } => return self.read(path, source, count, *width),
            Primitive::Write {
                target,
                count,
                filling,
                width,
            } => return self.write(path, target, count, filling, *width),
            Primitive::Copy {
                target,
                source,
                count,
                width,
            } => return self.copy(path, [target, source], count, *width),
            Primitive::Permute {
                target,
                count,
                size,
            } => return self.permute(path, target, count, size),
            Primitive::Load {
                result,
                address,
                ty,
            } => return self.load(path, *result, address, ty),
            Primitive::Store { address, value, ty } => return self.store(path, address, value, ty),
            Primitive::Allocate {
                result,
                bytes,
                owner,
            } => {
                let bytes = self.integer(&mut path, bytes);
                return self
                    .allocate(path, *result, &bytes, *owner)
                    .into_iter()
                    .collect();
            }
            Primitive::Reallocate { result, old, bytes } => {
                return self.reallocate(path, *result, old, bytes);
            }
            Primitive::Free { pointer } => return self.free(path, pointer),
            Primitive::Unmap { pointer, bytes } => return self.unmap(path, pointer, bytes),
            Primitive::Share { pointer, input } => return self.share(path, pointer, *input),
            Primitive::AllowNull => path.allows_null = true,
            Primitive::SetsErrno => path.sets_errno = true,
            Primitive::DateLength {
                result,
                format,
                width,
            } => return self.date_length(path, *result, format, *width),
            Primitive::Hidden { result, name } => path.state.set(
                slot(*result),
                memory::hidden(name, self.model_summary.spoils_hidden || name == ERRNO),
            ),
            Primitive::Print {
                result,
                format,
                arguments,
                room,
                width,
            } => return self.print(path, *result, format, arguments, room.as_ref(), *width),
            Primitive::Scan {
                result,
                format,
                arguments,
                longest,
                width,
            } => return self.scan(path, *result, format, arguments, longest.as_ref(), *width),
            Primitive::Callback {
                function,
                arguments,
            } => self.callback(&mut path, function, arguments),
            Primitive::Escape { pointer } => {
                let value = self.evaluate(&mut path, pointer);
                let is_bodiless = |target: &Target| matches!(target.buffer, BufferId::Function(id) if !world.program.function(id).is_defined());
                if !self.model_summary.interrupts
                    && value.to_pointer().targets.iter().any(is_bodiless)
                {
                    self.hand_to_unknown(&mut path, pointer);
                }
                path.state.escape_value(world, &value);
            }
            Primitive::Custody(step) => return self.custody(path, step),
            Primitive::Concurrent { .. } => {}
            Primitive::Clobber => apply_effects(
                self.scope.summaries.unknown_code(),
                world,
                &mut path.state,
                &[],
                Tag::SHARED,
            ),
        }
        vec![path]
    }
}
