//! From the bytes of a model file to tokens.

use super::{Outcome, mistake};

/// Longer symbols come before their prefixes.
const SYMBOLS: [&str; 18] = [
    "...", "==", "!=", "<=", ">=", "<", ">", "=", "(", ")", "{", "}", ",", ":", ";", "+", "-", "*",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token<'a> {
    /// A word, a number or a symbol. Empty at the end of the file.
    pub text: &'a str,
    pub line: u32,
}

/// Reads UTF-16 where a byte-order mark says so, and otherwise UTF-8. Only comments can hold more
/// than ASCII, so a legacy code page loses nothing.
pub fn decode(bytes: &[u8]) -> String {
    let unit: fn([u8; 2]) -> u16 = match bytes {
        [0xff, 0xfe, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] => u16::from_be_bytes,
        _ => return String::from_utf8_lossy(bytes).into_owned(),
    };
    let units: Vec<u16> = bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect();
    String::from_utf16_lossy(&units)
}

/// The tokens of `text`, with an empty one last.
pub fn tokenise(text: &str) -> Outcome<Vec<Token<'_>>> {
    let mut tokens = Vec::new();
    let mut line = 1u32;
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let length = if first == '\n' || first == '\r' {
            line = line.saturating_add(1);
            if rest.starts_with("\r\n") { 2 } else { 1 }
        } else if first.is_whitespace() || first == '\u{feff}' {
            first.len_utf8()
        } else if first == '#' {
            rest.find(['\n', '\r']).unwrap_or(rest.len())
        } else {
            let Some(length) = token_length(rest) else {
                return mistake(line, unexpected(first));
            };
            tokens.push(Token {
                text: &rest[..length],
                line,
            });
            length
        };
        rest = &rest[length..];
    }
    let line = tokens.last().map_or(1, |token| token.line);
    tokens.push(Token { text: "", line });
    Ok(tokens)
}

/// Words may hold dots, as the names of LLVM's intrinsics do.
fn token_length(text: &str) -> Option<usize> {
    let in_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"_$.".contains(byte);
    let word = text.bytes().take_while(in_word).count();
    if word > 0 && !text.starts_with('.') {
        return Some(word);
    }
    SYMBOLS
        .iter()
        .find(|symbol| text.starts_with(**symbol))
        .map(|symbol| symbol.len())
}

fn unexpected(character: char) -> String {
    match character {
        '\0' => "unexpected null byte: save the file as UTF-8 text".to_owned(),
        '/' => "unexpected `/`: comments start with `#`, and there is no division".to_owned(),
        _ => format!("unexpected character `{}`", character.escape_default()),
    }
}
