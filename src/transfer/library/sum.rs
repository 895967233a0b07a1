//! The one loop of models: some steps for each element of a vector, as in `readv`.

use super::expression::exact;
use super::{Call, Path, slot};
use crate::domain::numbers::Range;
use crate::domain::{Tag, Value};
use crate::limits;
use crate::models::{Expression, Step, Sum};

impl Call<'_> {
    pub(super) fn sum(&mut self, mut path: Path, sum: &Sum) -> Vec<Path> {
        let count = self.integer(&mut path, &sum.count);
        let rounds = path.state.numbers().upper_bound(&count).value;
        if rounds > limits::UNROLLED_IN_MODEL {
            return vec![self.summarise(path, sum)];
        }
        path.state.set(slot(sum.result), exact(0));
        let (mut going, mut done) = (vec![path], Vec::new());
        for round in 0..rounds {
            let mut next = Vec::new();
            for mut path in going {
                let left = self.integer(&mut path, &sum.count).plus(-round);
                done.extend(self.assuming(path.clone(), &-&left));
                path.state.set(slot(sum.index), exact(round));
                next.extend(self.assuming(path, &left.plus(-1)));
            }
            next = self.steps(next, &sum.steps);
            for path in &mut next {
                let before = self.integer(path, &Expression::Variable(sum.result));
                let total = &before + &self.integer(path, &sum.term);
                path.state.set(slot(sum.result), exact(total));
            }
            going = self.joined_beyond(next, limits::PATHS_IN_MODEL_LOOP);
        }
        done.extend(going);
        done
    }

    /// Forgets all that any round can do, and then checks one round that stands for each.
    fn summarise(&mut self, mut path: Path, sum: &Sum) -> Path {
        let world = self.scope.world;
        let pointers: Vec<Value> = (0..self.model.variables)
            .filter_map(|variable| path.state.value(slot(variable)).cloned())
            .collect();
        for pointer in &pointers {
            path.state.escape_value(world, pointer);
        }
        if Step::nested(&sum.steps).any(Step::writes) {
            self.scope.clobber(&mut path.state, Tag::LIBRARY_RESULT);
        }
        let last = Expression::Subtract(sum.count.clone().into(), Expression::Integer(1).into());
        let round = self.choose(
            path.clone(),
            sum.index,
            [&Expression::Integer(0), &last],
            true,
        );
        self.steps(Vec::from_iter(round), &sum.steps);
        let any = Range::new(-1 << 66, 1 << 66, Tag::LIBRARY_RESULT);
        let total = path.state.numbers_mut().fresh(any);
        path.state.set(slot(sum.result), exact(total));
        path
    }
}
