//! The items `entry` and `input`, which tell the search for witnesses what the outside chooses.

use std::sync::Arc;

use super::{MAX_PARAMETERS, Parser, constant};
use crate::models::Convention;
use crate::models::language::lexer::Token;
use crate::models::language::{Outcome, mistake};

/// No input of the search is longer.
const MAX_FIXED_BYTES: i128 = 100_000;

/// A parameter as it is written. Its length may name one that comes later.
enum Declared<'a> {
    Plain(Convention),
    BytesOf(Token<'a>),
}

impl<'a> Parser<'a> {
    /// `input a, b`, behind its keyword.
    pub(super) fn input_variables(&mut self) -> Outcome<()> {
        let names = self.separated(",", Self::name)?;
        let variables = &mut self.table.input_variables;
        variables.extend(names.iter().map(|name| name.text.into()));
        Ok(())
    }

    /// `entry a, b(parameters)`, behind its keyword.
    pub(super) fn entry_point(&mut self) -> Outcome<()> {
        let names = self.separated(",", Self::name)?;
        let parameters = self.parenthesised(Self::entry_parameter)?;
        if parameters.len() > MAX_PARAMETERS {
            let message = format!("an entry has at most {MAX_PARAMETERS} parameters");
            return mistake(names[0].line, message);
        }
        let conventions: Arc<[Convention]> = resolve_lengths(&parameters)?.into();
        for Token { text, line } in names {
            let known = &mut self.table.conventions;
            if known.insert(text.into(), conventions.clone()).is_some() {
                return mistake(line, format!("`{text}` is an entry twice"));
            }
        }
        Ok(())
    }

    fn entry_parameter(&mut self) -> Outcome<(Token<'a>, Declared<'a>)> {
        let name = self.name()?;
        let declared = if !self.eat(":") {
            Declared::Plain(Convention::Unknown)
        } else if self.eat("input") {
            Declared::Plain(Convention::Integer)
        } else if self.eat("string") {
            Declared::Plain(Convention::String)
        } else if self.eat("bytes") {
            self.expect("(")?;
            let bytes = self.byte_count()?;
            self.expect(")")?;
            bytes
        } else {
            return self.expected("`input`, `string` or `bytes`");
        };
        Ok((name, declared))
    }

    fn byte_count(&mut self) -> Outcome<Declared<'a>> {
        let is_constant = matches!(
            self.look_up(self.next().text),
            Some(super::Entry::Constant(_))
        );
        if self.at_name() && !is_constant {
            return Ok(Declared::BytesOf(self.advance()));
        }
        let term = self.term()?;
        match constant(&term)? {
            count @ 1..=MAX_FIXED_BYTES => Ok(Declared::Plain(Convention::Block(count as u32))),
            _ => mistake(
                term.line,
                format!("`bytes` takes a number from 1 to {MAX_FIXED_BYTES}"),
            ),
        }
    }
}

fn resolve_lengths(parameters: &[(Token, Declared)]) -> Outcome<Vec<Convention>> {
    let mut conventions = vec![Convention::Unknown; parameters.len()];
    let position = |name: &Token| parameters.iter().position(|own| own.0.text == name.text);
    for (index, (name, declared)) in parameters.iter().enumerate() {
        if position(name) != Some(index) {
            return mistake(name.line, format!("`{}` is defined twice", name.text));
        }
        match declared {
            Declared::Plain(Convention::Unknown) => {}
            Declared::Plain(convention) => conventions[index] = *convention,
            Declared::BytesOf(length) => {
                let is_free = |other: &usize| {
                    matches!(parameters[*other].1, Declared::Plain(Convention::Unknown))
                        && conventions[*other] == Convention::Unknown
                };
                let Some(other) = position(length).filter(is_free) else {
                    let message = format!(
                        "`{}` must be a parameter without a type, and the length of no other",
                        length.text
                    );
                    return mistake(length.line, message);
                };
                (conventions[index], conventions[other]) =
                    (Convention::Bytes, Convention::LengthOf(index));
            }
        }
    }
    Ok(conventions)
}
