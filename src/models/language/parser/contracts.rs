//! The items `contract`, `invariant` and `hook`, which close obligations of the claim on bounds.

use super::{Entry, Parser, number};
use crate::models::language::lexer::Token;
use crate::models::language::{Outcome, mistake};
use crate::models::{Clause, Measure, Subject};

/// Keeps each sum of a clause far from the limits of the prover's numbers.
const MAX_NUMBER: i128 = 1 << 64;
const MAX_FACTOR: i128 = 1 << 32;

impl<'a> Parser<'a> {
    /// `contract f, g(parameters) { clauses }`, behind its keyword.
    pub(super) fn contract(&mut self) -> Outcome<()> {
        let names = self.separated(",", Self::name)?;
        let parameters = self.parenthesised(Self::name)?;
        let clauses = self.clauses(Some(&parameters))?;
        for name in names {
            self.table
                .contracts
                .entry(name.text.into())
                .or_default()
                .extend(clauses.clone());
        }
        Ok(())
    }

    /// `invariant name { clauses }`, behind its keyword.
    pub(super) fn invariant(&mut self) -> Outcome<()> {
        self.eat("struct");
        let name = self.name()?;
        let clauses = self.clauses(None)?;
        self.table
            .invariants
            .entry(name.text.into())
            .or_default()
            .extend(clauses);
        Ok(())
    }

    /// `hook variable, record.member = model`, behind its keyword.
    pub(super) fn hook(&mut self) -> Outcome<()> {
        let names = self.separated(",", Self::name)?;
        self.expect("=")?;
        let function = self.name()?;
        let Some(Entry::Function(_, model)) = self.look_up(function.text).cloned() else {
            return mistake(
                function.line,
                format!("no model of `{}` comes before this line", function.text),
            );
        };
        self.table
            .hooks
            .extend(names.iter().map(|name| (name.text.into(), model.clone())));
        Ok(())
    }

    fn clauses(&mut self, parameters: Option<&[Token]>) -> Outcome<Vec<Clause>> {
        self.expect("{")?;
        let mut clauses = Vec::new();
        while !self.eat("}") {
            let first = self.tokens;
            let mut clause = Clause {
                terms: Vec::new(),
                constant: 0,
                text: String::new(),
            };
            self.linear_sum(parameters, 1, &mut clause)?;
            let Some(relation) = ["<=", ">=", "==", "<", ">"]
                .into_iter()
                .find(|own| self.eat(own))
            else {
                return self.expected("`<`, `<=`, `==`, `>=` or `>`");
            };
            self.linear_sum(parameters, -1, &mut clause)?;
            let words = first[..first.len() - self.tokens.len()]
                .iter()
                .map(|own| own.text);
            clause.text = Vec::from_iter(words)
                .join(" ")
                .replace(" ( ", "(")
                .replace(" )", ")");
            let signs: &[i128] = match relation {
                "==" => &[1, -1],
                "<" | "<=" => &[-1],
                _ => &[1],
            };
            for sign in signs {
                let terms: Vec<_> = clause
                    .terms
                    .iter()
                    .map(|own| (own.0.clone(), own.1 * sign))
                    .collect();
                if terms
                    .iter()
                    .any(|own| matches!(own, (Measure::Bytes(_), ..0)))
                {
                    return mistake(
                        first[0].line,
                        "a clause can only say that there are at least so many bytes",
                    );
                }
                clauses.push(Clause {
                    terms,
                    constant: clause.constant * sign - i128::from(relation.len() == 1),
                    text: clause.text.clone(),
                });
            }
            let _ = self.eat(",") || self.eat(";");
        }
        Ok(clauses)
    }

    fn linear_sum(
        &mut self,
        parameters: Option<&[Token]>,
        side: i128,
        clause: &mut Clause,
    ) -> Outcome<()> {
        let mut sign = if self.eat("-") { -side } else { side };
        loop {
            let (line, mut factor, mut measure) = (self.next().line, sign, None);
            loop {
                match self.linear_factor(parameters)? {
                    Ok(number) => factor = factor.saturating_mul(number),
                    Err(own) if measure.is_none() => measure = Some(own),
                    Err(_) => return mistake(line, "a clause can multiply only by constants"),
                }
                if !self.eat("*") {
                    break;
                }
            }
            match measure {
                Some(measure) if factor.saturating_abs() <= MAX_FACTOR => {
                    clause.terms.push((measure, factor))
                }
                None if factor.saturating_abs() <= MAX_NUMBER => clause.constant += factor,
                _ => return mistake(line, "this number is too large for a clause"),
            }
            sign = match ["+", "-"].into_iter().find(|own| self.eat(own)) {
                Some("+") => side,
                Some(_) => -side,
                None => return Ok(()),
            };
        }
    }

    /// A constant, or else what it measures.
    fn linear_factor(&mut self, parameters: Option<&[Token]>) -> Outcome<Result<i128, Measure>> {
        if self
            .next()
            .text
            .starts_with(|own: char| own.is_ascii_digit())
        {
            return Ok(Ok(number(self.advance())?));
        }
        let mut name = self.name()?;
        let is_bytes = name.text == "bytes" && self.eat("(");
        if is_bytes {
            name = self.name()?;
            self.expect(")")?;
        }
        let position = parameters.map(|all| all.iter().position(|own| own.text == name.text));
        let subject = match (position, self.look_up(name.text)) {
            (Some(Some(index)), _) => Subject::Parameter(index),
            (_, Some(Entry::Constant(value))) if !is_bytes => return Ok(Ok(*value)),
            (Some(None), _) => {
                return mistake(
                    name.line,
                    format!("`{}` is no parameter of this contract", name.text),
                );
            }
            (None, _) => Subject::Member(name.text.into()),
        };
        Ok(Err(if is_bytes {
            Measure::Bytes(subject)
        } else {
            Measure::Value(subject)
        }))
    }
}
