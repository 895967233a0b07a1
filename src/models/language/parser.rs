//! From tokens to definitions. A name is defined before it is used, so no model can call itself.

mod contracts;
mod inputs;

use std::sync::Arc;

use super::expand::expand;
use super::lexer::Token;
use super::syntax::{
    Application, Comparison, Definition, ParameterType, REST, Statement, StatementKind, Term,
    TermKind,
};
use super::value::fold;
use super::{Entry, MAX_DEPTH, MAX_FILE_SIZE, Outcome, Table, mistake};
use crate::models::{Arithmetic, Relation};

const VERSION: &str = "1";
const MAX_PARAMETERS: usize = 127;
const KEYWORDS: [&str; 12] = [
    "fn", "part", "const", "call", "wide", "either", "or", "if", "else", "require", "return",
    "null",
];

pub fn parse_file(tokens: &[Token], outer: &[&Table]) -> Outcome<Table> {
    let mut parser = Parser {
        tokens,
        outer,
        table: Table::default(),
        depth: 0,
        size: 0,
    };
    parser.header()?;
    while !parser.next().text.is_empty() {
        parser.item()?;
    }
    Ok(parser.table)
}

struct Parser<'a> {
    /// Never empty: the token that ends the file stays.
    tokens: &'a [Token<'a>],
    outer: &'a [&'a Table],
    table: Table,
    depth: usize,
    /// The terms of the models expanded so far.
    size: usize,
}

impl<'a> Parser<'a> {
    fn header(&mut self) -> Outcome<()> {
        if !self.eat("models") {
            return self.expected(&format!("the line `models {VERSION}` first"));
        }
        if !self.eat(VERSION) {
            return self.expected(&format!(
                "version {VERSION}, the one that this release reads"
            ));
        }
        Ok(())
    }

    fn item(&mut self) -> Outcome<()> {
        let line = self.next().line;
        if self.eat("const") {
            let name = self.name()?;
            self.expect("=")?;
            let value = constant(&self.term()?)?;
            return self.define(name, Entry::Constant(value));
        }
        if self.eat("entry") {
            return self.entry_point();
        }
        if self.eat("input") {
            return self.input_variables();
        }
        if self.eat("contract") {
            return self.contract();
        }
        if self.eat("invariant") {
            return self.invariant();
        }
        if self.eat("hook") {
            return self.hook();
        }
        let is_part = self.eat("part");
        if !is_part && !self.eat("fn") {
            return self.expected(
                "`fn`, `part`, `const`, `entry`, `input`, `contract`, `invariant` or `hook`",
            );
        }
        let names = self.separated(",", Self::name)?;
        let definition = if self.eat("=") {
            self.alias()?
        } else {
            self.definition(line)?
        };
        let (model, size) = expand(&definition)?;
        self.size += size;
        if self.size > MAX_FILE_SIZE {
            return mistake(
                line,
                format!("the file expands to over {MAX_FILE_SIZE} terms"),
            );
        }
        let entry = match is_part {
            true => Entry::Part(definition),
            false => Entry::Function(definition, Arc::new(model)),
        };
        names
            .into_iter()
            .try_for_each(|name| self.define(name, entry.clone()))
    }

    fn define(&mut self, name: Token, entry: Entry) -> Outcome<()> {
        match self.table.entries.insert(name.text.into(), entry) {
            Some(_) => mistake(name.line, format!("`{}` is defined twice", name.text)),
            None => Ok(()),
        }
    }

    fn look_up(&self, name: &str) -> Option<&Entry> {
        let mut tables = std::iter::once(&self.table).chain(self.outer.iter().copied());
        tables.find_map(|table| table.entries.get(name))
    }

    fn callee(&self, name: Token) -> Outcome<Arc<Definition>> {
        match self.look_up(name.text) {
            Some(Entry::Part(callee) | Entry::Function(callee, _)) => Ok(callee.clone()),
            _ => mistake(
                name.line,
                format!("no model of `{}` comes before this line", name.text),
            ),
        }
    }

    /// `= other` or `= wide other`: a call that hands on every parameter.
    fn alias(&mut self) -> Outcome<Arc<Definition>> {
        let wide = self.eat("wide");
        let name = self.name()?;
        let (callee, line) = (self.callee(name)?, name.line);
        if !wide {
            return Ok(callee);
        }
        let parameters = callee.parameters.clone();
        let names = parameters
            .iter()
            .map(|(name, _)| TermKind::Name(name.clone()));
        let arguments = names.map(|kind| Term { line, kind }).collect();
        let call = Application {
            name: name.text.into(),
            callee: Some(callee),
            wide,
            arguments,
        };
        Ok(Arc::new(Definition {
            line,
            parameters,
            body: tail_call(line, call),
        }))
    }

    fn definition(&mut self, line: u32) -> Outcome<Arc<Definition>> {
        let parameters = self.parenthesised(Self::parameter)?;
        if parameters.len() > MAX_PARAMETERS {
            return mistake(
                line,
                format!("a model has at most {MAX_PARAMETERS} parameters"),
            );
        }
        if parameters
            .iter()
            .rev()
            .skip(1)
            .any(|(name, _)| &**name == REST)
        {
            return mistake(line, "`...` must be the last parameter");
        }
        let body = if self.eat("=") {
            let (line, wide) = (self.next().line, self.eat("wide"));
            tail_call(line, self.application(wide, true)?)
        } else {
            self.block()?
        };
        Ok(Arc::new(Definition {
            line,
            parameters,
            body,
        }))
    }

    fn parameter(&mut self) -> Outcome<(Box<str>, ParameterType)> {
        if self.eat(REST) {
            return Ok((REST.into(), ParameterType::List));
        }
        let name = self.variable()?;
        if !self.eat(":") {
            return Ok((name, ParameterType::Ignored));
        }
        let ty = match self.next().text {
            "pointer" => ParameterType::Pointer,
            "handle" => ParameterType::Handle,
            "signed" => ParameterType::Signed,
            "unsigned" => ParameterType::Unsigned,
            "any" => ParameterType::Any,
            "va_list" => ParameterType::List,
            _ => {
                return self
                    .expected("`pointer`, `signed`, `unsigned`, `any`, `handle` or `va_list`");
            }
        };
        self.advance();
        Ok((name, ty))
    }

    fn block(&mut self) -> Outcome<Vec<Statement>> {
        self.expect("{")?;
        self.descend()?;
        let mut statements = Vec::new();
        while !self.eat("}") {
            let line = self.next().line;
            statements.push(Statement {
                line,
                kind: self.statement()?,
            });
            self.eat(";");
        }
        self.depth -= 1;
        Ok(statements)
    }

    fn statement(&mut self) -> Outcome<StatementKind> {
        let second = self.tokens.get(1).map_or("", |token| token.text);
        Ok(if self.eat("return") {
            StatementKind::Return(self.term()?)
        } else if self.eat("require") {
            StatementKind::Require(self.separated(",", Self::comparison)?)
        } else if self.eat("either") {
            StatementKind::Either(self.separated("or", Self::block)?)
        } else if self.eat("if") {
            let (condition, then) = (self.comparison()?, self.block()?);
            let otherwise = if self.eat("else") {
                self.block()?
            } else {
                Vec::new()
            };
            StatementKind::If(condition, then, otherwise)
        } else if second == "=" {
            let name = self.variable()?;
            self.advance();
            StatementKind::Bind(name, self.term()?)
        } else if matches!(self.next().text, "call" | "wide") || (self.at_name() && second == "(") {
            StatementKind::Do(self.factor()?)
        } else {
            return self.expected("a step or `}`");
        })
    }

    fn comparison(&mut self) -> Outcome<Comparison> {
        let first = self.term()?;
        let (relation, swapped) = match self.next().text {
            "==" => (Relation::Equal, false),
            "!=" => (Relation::NotEqual, false),
            "<" => (Relation::Less, false),
            "<=" => (Relation::LessOrEqual, false),
            ">" => (Relation::Less, true),
            ">=" => (Relation::LessOrEqual, true),
            _ => return self.expected("a comparison"),
        };
        self.advance();
        let second = self.term()?;
        let (left, right) = if swapped {
            (second, first)
        } else {
            (first, second)
        };
        Ok(Comparison {
            left,
            relation,
            right,
        })
    }

    fn term(&mut self) -> Outcome<Term> {
        self.chain(
            &[("+", Arithmetic::Add), ("-", Arithmetic::Subtract)],
            |parser| parser.chain(&[("*", Arithmetic::Multiply)], Self::factor),
        )
    }

    /// Operands joined from the left. Each link makes the tree one deeper, so it counts as nesting.
    fn chain(
        &mut self,
        operators: &[(&str, Arithmetic)],
        operand: fn(&mut Self) -> Outcome<Term>,
    ) -> Outcome<Term> {
        let depth = self.depth;
        let mut left = operand(self)?;
        while let Some(&(_, operator)) = operators.iter().find(|(symbol, _)| self.eat(symbol)) {
            self.descend()?;
            let line = left.line;
            let kind = TermKind::Arithmetic(operator, Box::new(left), Box::new(operand(self)?));
            left = Term { line, kind };
        }
        self.depth = depth;
        Ok(left)
    }

    fn factor(&mut self) -> Outcome<Term> {
        self.descend()?;
        let Token { text, line } = self.next();
        let applied = self.tokens.get(1).is_some_and(|token| token.text == "(");
        let kind = if self.eat("(") {
            let inner = self.term()?;
            self.expect(")")?;
            inner.kind
        } else if self.eat("-") {
            let zero = Term {
                line,
                kind: TermKind::Integer(0),
            };
            TermKind::Arithmetic(
                Arithmetic::Subtract,
                Box::new(zero),
                Box::new(self.factor()?),
            )
        } else if self.eat("null") {
            TermKind::Null
        } else if self.eat(REST) {
            TermKind::Name(REST.into())
        } else if text.starts_with(|first: char| first.is_ascii_digit()) {
            TermKind::Integer(number(self.advance())?)
        } else if matches!(text, "call" | "wide") || (self.at_name() && applied) {
            let (wide, is_call) = (self.eat("wide"), self.eat("call"));
            TermKind::Apply(self.application(wide, is_call)?)
        } else if self.at_type_of_two_words() {
            self.advance();
            TermKind::Name(format!("{text} {}", self.advance().text).into())
        } else if self.at_name() {
            self.advance();
            match self.look_up(text) {
                Some(&Entry::Constant(value)) => TermKind::Constant(text.into(), value),
                _ => TermKind::Name(text.into()),
            }
        } else {
            return self.expected("a value");
        };
        self.depth -= 1;
        Ok(Term { line, kind })
    }

    fn application(&mut self, wide: bool, is_call: bool) -> Outcome<Application> {
        let name = self.name()?;
        let callee = is_call.then(|| self.callee(name)).transpose()?;
        let arguments = self.parenthesised(Self::term)?;
        Ok(Application {
            name: name.text.into(),
            callee,
            wide,
            arguments,
        })
    }

    fn parenthesised<T>(&mut self, element: fn(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        self.expect("(")?;
        if self.eat(")") {
            return Ok(Vec::new());
        }
        let elements = self.separated(",", element)?;
        if self.eat(")") {
            Ok(elements)
        } else {
            self.expected("`,` or `)`")
        }
    }

    fn separated<T>(&mut self, by: &str, element: fn(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        let mut elements = vec![element(self)?];
        while self.eat(by) {
            elements.push(element(self)?);
        }
        Ok(elements)
    }

    fn variable(&mut self) -> Outcome<Box<str>> {
        let Token { text, line } = self.name()?;
        match self.look_up(text) {
            Some(Entry::Constant(_)) => mistake(line, format!("`{text}` is a constant")),
            _ => Ok(text.into()),
        }
    }

    fn name(&mut self) -> Outcome<Token<'a>> {
        if self.at_name() {
            Ok(self.advance())
        } else {
            self.expected("a name")
        }
    }

    fn at_name(&self) -> bool {
        let text = self.next().text;
        text.starts_with(|first: char| first.is_ascii_alphabetic() || "_$".contains(first))
            && !KEYWORDS.contains(&text)
    }

    /// `struct` is no keyword: it starts a type only as a whole argument, where no other two words can stand.
    fn at_type_of_two_words(&self) -> bool {
        let [first, second, end, ..] = self.tokens else {
            return false;
        };
        matches!(first.text, "struct" | "union" | "long")
            && second
                .text
                .starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
            && matches!(end.text, ")" | ",")
    }

    fn descend(&mut self) -> Outcome<()> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return mistake(
                self.next().line,
                format!("this nests deeper than {MAX_DEPTH} levels"),
            );
        }
        Ok(())
    }

    fn next(&self) -> Token<'a> {
        self.tokens[0]
    }

    fn advance(&mut self) -> Token<'a> {
        let token = self.next();
        if self.tokens.len() > 1 {
            self.tokens = &self.tokens[1..];
        }
        token
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.next().text == text;
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, text: &str) -> Outcome<()> {
        if self.eat(text) {
            Ok(())
        } else {
            self.expected(&format!("`{text}`"))
        }
    }

    fn expected<T>(&self, wanted: &str) -> Outcome<T> {
        match self.next() {
            Token { text: "", line } => {
                mistake(line, format!("expected {wanted}, but the file ends"))
            }
            Token { text, line } => mistake(line, format!("expected {wanted}, found `{text:.60}`")),
        }
    }
}

fn tail_call(line: u32, call: Application) -> Vec<Statement> {
    let kind = StatementKind::Return(Term {
        line,
        kind: TermKind::Apply(call),
    });
    vec![Statement { line, kind }]
}

fn number(Token { text, line }: Token) -> Outcome<i128> {
    let value = match text.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16),
        // C would read it as octal, and guessing either way misreads somebody's file.
        None if text.len() > 1 && text.starts_with('0') => {
            return mistake(line, format!("write `{text:.60}` without its leading zero"));
        }
        None => text.parse(),
    };
    value
        .map(i128::from)
        .or_else(|_| mistake(line, format!("`{text:.60}` is not a number of 64 bits")))
}

fn constant(term: &Term) -> Outcome<i128> {
    match &term.kind {
        TermKind::Integer(value) | TermKind::Constant(_, value) => Ok(*value),
        TermKind::Arithmetic(operator, left, right) => {
            fold(term.line, *operator, constant(left)?, constant(right)?)
        }
        _ => mistake(
            term.line,
            "a constant is made of numbers and earlier constants",
        ),
    }
}
