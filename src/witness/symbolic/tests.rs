//! Random terms against their plain evaluation.

use fastrand::Rng;

use super::{Encoding, Node, Taint, TermId, Terms, Variable, solve};
use crate::ir::{Operator, Predicate};
use crate::witness::input::Source;
use crate::witness::integer::{apply, holds, mask, resize};

const WIDTHS: [u8; 6] = [1, 8, 13, 16, 32, 64];

/// A term as it was asked for, before `Terms` simplified it. Its operands are indices of earlier ones.
#[derive(Clone, Copy, Debug)]
struct Recipe {
    node: Node,
    bits: u8,
    /// The value of a constant, or the greatest of a variable.
    number: u64,
    id: TermId,
}

#[derive(Default)]
struct Sample {
    terms: Terms,
    recipes: Vec<Recipe>,
}

/// Mostly near an end or a power of two.
fn number(random: &mut Rng, high: u64) -> u64 {
    let any = match random.u8(..5) {
        0 => random.u64(..4),
        1 => high.saturating_sub(random.u64(..3)),
        2 => (1u64 << random.u8(..64)) - random.u64(..2),
        3 => random.u64(..) >> random.u8(..64),
        _ => random.u64(..),
    };
    high.checked_add(1).map_or(any, |count| any % count)
}

fn operator(random: &mut Rng) -> Operator {
    use Operator::*;
    let signed = random.bool();
    let all = [
        Add,
        Subtract,
        Multiply,
        Divide { signed },
        Remainder { signed },
        ShiftLeft,
        ShiftRight { signed },
        And,
        Or,
        Xor,
    ];
    random.choice(all).unwrap()
}

fn predicate(random: &mut Rng) -> Predicate {
    use Predicate::*;
    let signed = random.bool();
    random
        .choice([Equal, NotEqual, Less { signed }, LessOrEqual { signed }])
        .unwrap()
}

impl Sample {
    /// Adds a term of so many bits, and gives the index of its recipe.
    fn grow(&mut self, random: &mut Rng, bits: u8, depth: u8) -> TermId {
        let (other, given) = (random.choice(WIDTHS).unwrap(), number(random, mask(bits)));
        let kind = random.u8(..if depth == 0 { 2 } else { 9 });
        let mut operand = |bits| self.grow(random, bits, depth.saturating_sub(1));
        let node = match kind {
            0 => Node::Constant,
            1 => Node::Variable(0),
            2 | 3 => Node::Resize {
                source: operand(other),
                is_signed: kind == 2,
            },
            4 => Node::Select(operand(1), operand(bits), operand(bits)),
            5..8 if bits == 1 => {
                let (left, right) = (operand(other), operand(other));
                Node::Compare(predicate(random), left, right)
            }
            _ => {
                let (left, right) = (operand(bits), operand(bits));
                Node::Binary(operator(random), left, right)
            }
        };
        let (recipes, terms) = (&self.recipes, &mut self.terms);
        let of = |index: TermId| recipes[index.0 as usize].id;
        let id = match node {
            Node::Variable(_) => {
                let variable = Variable {
                    source: Source::Stdin,
                    range: 0..8,
                    encoding: Encoding::Number,
                };
                terms.variable(variable, Taint::INPUT, (number(random, given), given), bits)
            }
            Node::Resize { source, is_signed } => terms.resize(of(source), bits, is_signed),
            Node::Select(condition, a, b) => terms.select(of(condition), of(a), of(b)),
            Node::Compare(predicate, a, b) => terms.compare(predicate, of(a), of(b)),
            Node::Binary(operator, a, b) if terms[of(b)].node == Node::Constant => {
                terms.with_constant(operator, of(a), terms[of(b)].value)
            }
            Node::Binary(operator, a, b) => terms.binary(operator, of(a), of(b)),
            Node::Constant | Node::Opaque(..) => terms.constant(given, bits),
        };
        self.recipes.push(Recipe {
            node,
            bits,
            number: given,
            id,
        });
        TermId(self.recipes.len() as u32 - 1)
    }

    /// The value of each recipe. `None` if a division traps, which ends an execution.
    fn evaluate(&self, mut variable: impl FnMut(&Recipe) -> u64) -> Option<Vec<u64>> {
        let mut values = Vec::new();
        for recipe in &self.recipes {
            let of = |index: TermId| values[index.0 as usize];
            let bits = |index: TermId| self.recipes[index.0 as usize].bits;
            values.push(match recipe.node {
                Node::Variable(_) => variable(recipe),
                Node::Resize { source, is_signed } => {
                    resize(of(source), bits(source), recipe.bits, is_signed)
                }
                Node::Select(condition, a, b) => of(if of(condition) == 1 { a } else { b }),
                Node::Compare(predicate, a, b) => holds(predicate, bits(a), of(a), of(b)).into(),
                Node::Binary(operator, a, b) => apply(operator, recipe.bits, of(a), of(b))?,
                Node::Constant | Node::Opaque(..) => recipe.number,
            });
        }
        Some(values)
    }

    /// One that an execution could have built.
    fn new(seed: u64, bits: u8, depth: u8) -> Option<Self> {
        let mut sample = Self::default();
        sample.grow(&mut Rng::with_seed(seed), bits, depth);
        let values = sample.evaluate(|own| sample.terms[own.id].value)?;
        for (recipe, value) in sample.recipes.iter().zip(values) {
            assert_eq!(
                sample.terms[recipe.id].value, value,
                "seed {seed}: {recipe:?}"
            );
        }
        Some(sample)
    }
}

#[test]
fn bounds_hold_for_any_values_of_the_variables() {
    let (mut random, mut checked) = (Rng::with_seed(1), 0);
    for seed in 0..12_000 {
        let Some(sample) = Sample::new(seed, WIDTHS[seed as usize % WIDTHS.len()], 3) else {
            continue;
        };
        for values in (0..12).filter_map(|_| sample.evaluate(|own| number(&mut random, own.number)))
        {
            for (recipe, value) in sample.recipes.iter().zip(values) {
                let term = sample.terms[recipe.id];
                assert!(
                    (term.low..=term.high).contains(&value) && value & !term.ones == 0,
                    "seed {seed}: {recipe:?} is {value}, outside {term:?}"
                );
            }
            checked += 1;
        }
    }
    assert!(checked > 50_000, "only {checked} evaluations did not trap");
}

#[test]
fn the_solvers_answers_reach_their_goals() {
    let mut answers = 0;
    for seed in 0..600 {
        let Some(mut sample) = Sample::new(seed, 1, 3) else {
            continue;
        };
        let condition = sample.recipes.last().unwrap().id;
        let wanted = 1 - sample.terms[condition].value;
        let goal = if wanted == 1 {
            condition
        } else {
            sample.terms.with_constant(Operator::Xor, condition, 1)
        };
        if sample.terms[goal].depth == 0 {
            continue;
        }
        let variables = sample
            .recipes
            .iter()
            .filter(|own| matches!(own.node, Node::Variable(_)));
        let free = Vec::from_iter(variables.map(|own| own.id));
        let Some(assignment) = solve(&sample.terms, goal, &[], &free).assignment else {
            continue;
        };
        let values = sample.evaluate(|own| {
            let given = assignment.iter().find(|given| given.0 == own.id);
            let value = given.map_or(sample.terms[own.id].value, |given| given.1);
            assert!(value <= own.number, "seed {seed}: {own:?} is {value}");
            value
        });
        if let Some(values) = values {
            assert_eq!(values.last(), Some(&wanted), "seed {seed}");
            answers += 1;
        }
    }
    assert!(answers > 50, "only {answers} goals were reached");
}
