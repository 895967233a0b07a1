//! Just enough of C's lexical rules to tell comments from code.

/// One line, taken apart.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Line<'a> {
    /// The code, without comments and without white space outside literals.
    pub code: String,
    /// The text of each comment, or of the part of it that is on this line.
    pub comments: Vec<&'a str>,
}

/// Takes a file's lines in order.
#[derive(Default)]
pub(super) struct Lexer {
    in_block_comment: bool,
}

impl Lexer {
    pub fn split<'a>(&mut self, mut rest: &'a str) -> Line<'a> {
        let mut line = Line::default();
        while let Some(first) = rest.chars().next() {
            if self.in_block_comment {
                let end = rest.split_once("*/");
                self.in_block_comment = end.is_none();
                let (comment, after) = end.unwrap_or((rest, ""));
                line.comments.push(comment);
                rest = after;
            } else if first == '/' && rest.starts_with("//") {
                line.comments.push(&rest[2..]);
                break;
            } else if first == '/' && rest.starts_with("/*") {
                self.in_block_comment = true;
                rest = &rest[2..];
            } else {
                let length = literal_length(rest).unwrap_or(first.len_utf8());
                if !first.is_whitespace() {
                    line.code.push_str(&rest[..length]);
                }
                rest = &rest[length..];
            }
        }
        line
    }
}

/// The length of the string or character literal that `text` starts with, if it closes.
pub(super) fn literal_length(text: &str) -> Option<usize> {
    let quote = text.bytes().next().filter(|b| matches!(b, b'"' | b'\''))?;
    let mut escaped = false;
    let inside = text.bytes().skip(1).position(|byte| {
        let closes = byte == quote && !escaped;
        escaped = byte == b'\\' && !escaped;
        closes
    })?;
    Some(inside + 2)
}
