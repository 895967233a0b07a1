//! The ways through each library model, as straight lists of steps over its parameters and what it chooses.

use std::rc::Rc;

use crate::ir::{FunctionId, Program};
use crate::limits;
use crate::models::{
    Arithmetic, End, Expression, Iterations, Model, Models, Primitive, Quantity, Relation,
    Semantics, Sum, Variable, Width, interpret,
};
use crate::prepass::points_to::model_of;
use crate::prepass::{ModelSummary, Retained};

#[derive(Clone)]
pub enum PathStep {
    Require(Expression, Relation, Expression),
    Primitive(Primitive),
}

#[derive(Clone, Default)]
pub struct ModelPath {
    pub steps: Vec<PathStep>,
    pub returns: bool,
    /// `None` where it is unknown.
    pub result: Option<Expression>,
    lets: Vec<(Variable, Expression)>,
}

pub struct LibraryFunction<'a> {
    pub model: &'a Model,
    pub summary: ModelSummary,
    /// `None` if it has a loop, or too many.
    pub paths: Option<Vec<ModelPath>>,
}

/// By function.
pub struct Library<'a>(Vec<Option<Rc<LibraryFunction<'a>>>>);

impl<'a> Library<'a> {
    pub fn new(program: &Program, models: &'a Models) -> Self {
        let retained = Retained::new(program, models);
        let function = |model| Rc::new(LibraryFunction::new(model, &retained));
        let all = program.function_ids();
        Self(
            all.map(|id| model_of(program, models, id).map(function))
                .collect(),
        )
    }

    pub fn get(&self, id: FunctionId) -> Option<Rc<LibraryFunction<'a>>> {
        self.0[id.index()].clone()
    }
}

impl<'a> LibraryFunction<'a> {
    pub fn new(model: &'a Model, retained: &Retained) -> Self {
        let mut paths = Paths(Some(Vec::new()));
        interpret(&mut paths, ModelPath::default(), model);
        Self {
            model,
            summary: ModelSummary::new(model, retained),
            paths: paths.0,
        }
    }

    /// The parameter that counts the bytes of its one write, as for `memset` and `memcpy`.
    pub fn written_count(&self) -> Option<usize> {
        match self.model.primitives().collect::<Vec<_>>()[..] {
            [Primitive::Write { count, width, .. } | Primitive::Copy { count, width, .. }] => {
                match count {
                    Expression::Variable(index)
                        if *width == Width::Narrow && *index < self.model.parameters.len() =>
                    {
                        Some(*index)
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }
}

impl ModelPath {
    pub fn primitives(&self) -> impl Iterator<Item = &Primitive> {
        self.steps.iter().filter_map(|step| match step {
            PathStep::Primitive(primitive) => Some(primitive),
            PathStep::Require(..) => None,
        })
    }

    fn expanded(&self, expression: &Expression) -> Expression {
        match expression {
            Expression::Variable(variable) => {
                let value = self.lets.iter().rfind(|own| own.0 == *variable);
                value.map_or(expression, |own| &own.1).clone()
            }
            Expression::Binary(operator, left, right) => Expression::Binary(
                *operator,
                self.expanded(left).into(),
                self.expanded(right).into(),
            ),
            _ => expression.clone(),
        }
    }
}

struct Paths(Option<Vec<ModelPath>>);

impl Semantics for Paths {
    type Path = ModelPath;
    type Value = Expression;

    fn constant(&mut self, number: i128) -> Expression {
        Expression::Integer(number)
    }

    fn null(&mut self) -> Expression {
        Expression::Null
    }

    fn quantity(&mut self, _: &mut ModelPath, quantity: &Quantity) -> Expression {
        Expression::Quantity(quantity.clone())
    }

    fn variable(&mut self, variable: Variable) -> Expression {
        Expression::Variable(variable)
    }

    fn compute(
        &mut self,
        _: &mut ModelPath,
        operator: Arithmetic,
        left: Expression,
        right: Expression,
    ) -> Expression {
        Expression::Binary(operator, left.into(), right.into())
    }

    fn assign(&mut self, path: &mut ModelPath, variable: Variable, value: Expression) {
        path.lets.push((variable, path.expanded(&value)));
    }

    fn require(
        &mut self,
        mut path: ModelPath,
        left: Expression,
        relation: Relation,
        right: Expression,
    ) -> Option<ModelPath> {
        let step = PathStep::Require(path.expanded(&left), relation, path.expanded(&right));
        path.steps.push(step);
        Some(path)
    }

    fn apply(&mut self, mut path: ModelPath, primitive: Primitive) -> Vec<ModelPath> {
        let primitive = primitive.map(|own| path.expanded(own));
        path.steps.push(PathStep::Primitive(primitive));
        vec![path]
    }

    fn finish(&mut self, mut path: ModelPath, end: End<Expression>) {
        if let End::Return(result) = end {
            (path.returns, path.result) = (true, result.map(|own| path.expanded(&own)));
        }
        self.0.take_if(|all| all.len() == limits::MODEL_PATHS);
        self.0.iter_mut().for_each(|all| all.push(path.clone()));
    }

    fn iterations(&mut self, after: ModelPath, _: &Sum, _: Expression) -> Iterations<ModelPath> {
        self.0 = None;
        Iterations::Summarised { each: None, after }
    }

    fn merge(&mut self, mut paths: Vec<ModelPath>, _: bool) -> Vec<ModelPath> {
        if self.0.is_none() || paths.len() > limits::MODEL_PATHS {
            self.0 = None;
            paths.clear();
        }
        paths
    }
}
