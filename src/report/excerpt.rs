//! A source line cut around the expression that a location points at.

use super::Location;
use super::lexer::literal_length;
use super::source::Sources;
use super::wording::printable;

/// The three parts of a line, safe to print.
#[derive(Debug, serde::Serialize)]
pub(super) struct Excerpt {
    pub before: String,
    pub marked: String,
    pub after: String,
}

impl Excerpt {
    /// `None` if the file or the line is missing.
    pub fn at(location: &Location, sources: &mut Sources) -> Option<Self> {
        let source = sources.get(&location.file)?;
        let (text, offset) = source.position(location.line, location.column)?;
        // A column past the end of the line means that the file has changed.
        let (start, length) = if location.column == 0 || offset == text.len() {
            (text.len() - text.trim_start().len(), text.trim().len())
        } else {
            (offset, expression_length(&text[offset..]))
        };
        Some(Self {
            before: printable(&text[..start]),
            marked: printable(&text[start..start + length]),
            after: printable(&text[start + length..]),
        })
    }
}

/// Debug information gives only where an expression starts, or its operator. This guesses the end.
fn expression_length(text: &str) -> usize {
    let is_name = |c: char| c.is_alphanumeric() || c == '_';
    let operand = text.trim_start_matches(['*', '&']);
    let mut rest = if operand.starts_with(is_name) || operand.starts_with('(') {
        operand.trim_start_matches(is_name)
    } else {
        let operator = text.len()
            - text
                .trim_start_matches(|c| "=+-*/%&|^<>!".contains(c))
                .len();
        let first = text.chars().next().map_or(0, char::len_utf8);
        return literal_length(text).unwrap_or(operator.max(first));
    };
    loop {
        if let Some(field) = rest.strip_prefix("->").or_else(|| rest.strip_prefix('.')) {
            rest = field.trim_start_matches(is_name);
        } else if let Some(length) = group_length(rest) {
            rest = &rest[length..];
        } else {
            return (text.len() - rest.len()).max(1);
        }
    }
}

/// The length of the bracketed group that `text` starts with, if it closes on this line.
fn group_length(text: &str) -> Option<usize> {
    let mut depth = 0;
    let mut rest = Some(text).filter(|text| text.starts_with(['(', '[']))?;
    loop {
        let first = rest.chars().next()?;
        match first {
            '(' | '[' => depth += 1,
            ')' | ']' => depth -= 1,
            _ => {}
        }
        rest = &rest[literal_length(rest).unwrap_or(first.len_utf8())..];
        if depth == 0 {
            return Some(text.len() - rest.len());
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::expression_length;

    #[test]
    fn an_expression_ends_after_its_postfix_operators() {
        for (text, marked) in [
            ("strcpy(a, \")\"); f();", "strcpy(a, \")\")"),
            ("user->name[i + 1] + 2", "user->name[i + 1]"),
            ("*(p + 1);", "*(p + 1)"),
            ("+= 2;", "+="),
            ("= *p;", "="),
            ("memcpy(a,", "memcpy"),
            ("(a +", "("),
            ("\"a b\";", "\"a b\""),
        ] {
            assert_eq!(&text[..expression_length(text)], marked);
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]
        #[test]
        fn an_expression_is_whole_characters(text in r#"[a*&()\[\]"'\\.>= é字→-]{1,12}"#) {
            let length = expression_length(&text);
            prop_assert!(length > 0 && text.is_char_boundary(length));
        }
    }
}
