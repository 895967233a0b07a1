//! The one interpreter of models. It follows the steps and evaluates their operands, and a `Semantics` says what
//! values and primitives are: abstract states, points-to constraints, or one concrete execution.

use std::ops::Range;

use super::{Arithmetic, Expression, Model, Primitive, Quantity, Relation, Step, Sum, Variable};

pub trait Semantics {
    /// What differs between two ways through a call. A semantics with one state has `()`.
    type Path: Clone;
    type Value: Clone;

    fn constant(&mut self, number: i128) -> Self::Value;
    fn null(&mut self) -> Self::Value;
    fn quantity(&mut self, path: &mut Self::Path, quantity: &Quantity) -> Self::Value;
    fn variable(&mut self, variable: Variable) -> Self::Value;
    fn compute(
        &mut self,
        path: &mut Self::Path,
        operator: Arithmetic,
        left: Self::Value,
        right: Self::Value,
    ) -> Self::Value;
    fn assign(&mut self, path: &mut Self::Path, variable: Variable, value: Self::Value);

    /// The path on which the relation holds, if there can be one.
    fn require(
        &mut self,
        path: Self::Path,
        left: Self::Value,
        relation: Relation,
        right: Self::Value,
    ) -> Option<Self::Path>;
    /// The paths that go on after the primitive.
    fn apply(&mut self, path: Self::Path, primitive: Primitive<Self::Value>) -> Vec<Self::Path>;
    fn finish(&mut self, path: Self::Path, end: End<Self::Value>);

    /// Which of so many cases to follow.
    fn cases(&mut self, count: usize) -> Range<usize> {
        0..count
    }

    /// How to follow a sum of `count` terms.
    fn iterations(
        &mut self,
        path: Self::Path,
        _sum: &Sum,
        _count: Self::Value,
    ) -> Iterations<Self::Path> {
        Iterations::AtMost(path, i128::MAX)
    }

    /// Sees the paths after each step, or after each iteration of a sum, and may join them.
    fn merge(&mut self, paths: Vec<Self::Path>, _ends_iteration: bool) -> Vec<Self::Path> {
        paths
    }
}

/// How a path leaves the model.
pub enum End<V> {
    /// Without a value, the result is unknown.
    Return(Option<V>),
    Exit,
}

pub enum Iterations<P> {
    /// One by one.
    AtMost(P, i128),
    /// One iteration stands for `each`. The path `after` the sum already has the effects of them all.
    Summarised { each: Option<P>, after: P },
}

/// Runs a model on a path whose parameters are set.
pub fn interpret<S: Semantics>(semantics: &mut S, path: S::Path, model: &Model) {
    for path in run_steps(semantics, vec![path], &model.steps) {
        semantics.finish(path, End::Return(None));
    }
}

/// Gives the paths that have not ended.
fn run_steps<S: Semantics>(
    semantics: &mut S,
    mut paths: Vec<S::Path>,
    steps: &[Step],
) -> Vec<S::Path> {
    for step in steps {
        if paths.is_empty() {
            break;
        }
        let next = paths
            .into_iter()
            .flat_map(|path| run_step(semantics, path, step))
            .collect();
        paths = semantics.merge(next, false);
    }
    paths
}

fn run_step<S: Semantics>(semantics: &mut S, mut path: S::Path, step: &Step) -> Vec<S::Path> {
    let mut value_of = |expression: &Expression| evaluate(semantics, &mut path, expression);
    match step {
        Step::Let { result, value } => {
            let value = value_of(value);
            semantics.assign(&mut path, *result, value);
            vec![path]
        }
        Step::Primitive(primitive) => {
            let primitive = primitive.map(value_of);
            semantics.apply(path, primitive)
        }
        Step::Require {
            left,
            relation,
            right,
        } => {
            let (left, right) = (value_of(left), value_of(right));
            Vec::from_iter(semantics.require(path, left, *relation, right))
        }
        Step::Cases(cases) => {
            let followed = &cases[semantics.cases(cases.len())];
            std::iter::repeat_n(path, followed.len())
                .zip(followed)
                .flat_map(|(path, case)| run_steps(semantics, vec![path], case))
                .collect()
        }
        Step::Sum(sum) => {
            let count = value_of(&sum.count);
            match semantics.iterations(path, sum, count) {
                Iterations::AtMost(path, most) => unroll(semantics, path, sum, most),
                Iterations::Summarised { each, after } => {
                    run_steps(semantics, Vec::from_iter(each), &sum.steps);
                    vec![after]
                }
            }
        }
        Step::Return(value) => {
            let value = value_of(value);
            semantics.finish(path, End::Return(Some(value)));
            Vec::new()
        }
        Step::Exit => {
            semantics.finish(path, End::Exit);
            Vec::new()
        }
    }
}

fn unroll<S: Semantics>(
    semantics: &mut S,
    mut path: S::Path,
    sum: &Sum,
    most: i128,
) -> Vec<S::Path> {
    let zero = semantics.constant(0);
    semantics.assign(&mut path, sum.result, zero);
    let (mut going, mut done) = (vec![path], Vec::new());
    for index in 0..most {
        if going.is_empty() {
            break;
        }
        let (index, mut next) = (semantics.constant(index), Vec::new());
        for mut path in going {
            let count = evaluate(semantics, &mut path, &sum.count);
            done.extend(semantics.require(
                path.clone(),
                count.clone(),
                Relation::LessOrEqual,
                index.clone(),
            ));
            semantics.assign(&mut path, sum.index, index.clone());
            next.extend(semantics.require(path, index.clone(), Relation::Less, count));
        }
        next = run_steps(semantics, next, &sum.steps);
        for path in &mut next {
            let (before, term) = (
                semantics.variable(sum.result),
                evaluate(semantics, path, &sum.term),
            );
            let total = semantics.compute(path, Arithmetic::Add, before, term);
            semantics.assign(path, sum.result, total);
        }
        going = semantics.merge(next, true);
    }
    done.extend(going);
    done
}

fn evaluate<S: Semantics>(
    semantics: &mut S,
    path: &mut S::Path,
    expression: &Expression,
) -> S::Value {
    match expression {
        Expression::Integer(number) => semantics.constant(*number),
        Expression::Null => semantics.null(),
        Expression::Variable(variable) => semantics.variable(*variable),
        Expression::Quantity(quantity) => semantics.quantity(path, quantity),
        Expression::Binary(operator, left, right) => {
            let (left, right) = (
                evaluate(semantics, path, left),
                evaluate(semantics, path, right),
            );
            semantics.compute(path, *operator, left, right)
        }
    }
}
