//! Splits a command or a response file into words. Nothing is expanded, and `#` starts no comment.

use super::Compiler;

/// Whose rules for quotes and backslashes a text follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quoting {
    /// A POSIX shell's.
    Shell,
    /// GCC's, in response files: a backslash escapes any character, even in quotes.
    Gcc,
    /// Those of Microsoft's C runtime: a backslash is special only before a double quote.
    Windows,
}

impl Quoting {
    /// A database does not say which system wrote it, but the compiler's name does.
    pub fn of_command(command: &str) -> Self {
        let words = split_windows(command);
        let (compiler, ..) = Compiler::of_command(&words);
        // clang-cl also runs under a shell, where some build systems put words in single quotes.
        let single_quotes = words.iter().any(|word| word.starts_with('\''));
        if compiler.runs_on_windows() || (compiler.has_msvc_syntax() && !single_quotes) {
            Self::Windows
        } else {
            Self::Shell
        }
    }

    pub fn of_response_files(words: &[String]) -> Self {
        if Compiler::of_command(words).0.has_msvc_syntax() {
            Self::Windows
        } else {
            Self::Gcc
        }
    }

    /// `None` if a quote is not closed.
    pub fn split(self, text: &str) -> Option<Vec<String>> {
        if self == Self::Windows {
            return Some(split_windows(text));
        }
        let mut words = Vec::new();
        let mut word: Option<String> = None;
        let mut quote = None;
        let mut characters = text.chars().peekable();
        while let Some(character) = characters.next() {
            let escapes = |next: &char| match (self, quote) {
                (Self::Shell, Some('\'')) => false,
                (Self::Shell, Some(_)) => "$`\"\\\n".contains(*next),
                _ => true,
            };
            match character {
                '\\' => match characters.next_if(escapes) {
                    Some('\n') if self == Self::Shell => {}
                    escaped => {
                        word.get_or_insert_default().push(escaped.unwrap_or('\\'));
                        // CMake writes a dollar as `\$$`, escaped for the shell and then for Make.
                        if escaped == Some('$') && self == Self::Shell {
                            characters.next_if_eq(&'$');
                        }
                    }
                },
                _ if quote == Some(character) => quote = None,
                '"' | '\'' if quote.is_none() => {
                    quote = Some(character);
                    word.get_or_insert_default();
                }
                _ if quote.is_none() && character.is_ascii_whitespace() => {
                    words.extend(word.take());
                }
                _ => word.get_or_insert_default().push(character),
            }
        }
        words.extend(word);
        quote.is_none().then_some(words)
    }
}

/// The end of the text closes a quote.
fn split_windows(text: &str) -> Vec<String> {
    let mut words = Vec::new();
    let mut word: Option<String> = None;
    let mut quoted = false;
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        if !quoted && character.is_ascii_whitespace() {
            words.extend(word.take());
            continue;
        }
        let word = word.get_or_insert_default();
        match character {
            '\\' => {
                let run = 1 + std::iter::from_fn(|| characters.next_if_eq(&'\\')).count();
                let before_quote = characters.peek() == Some(&'"');
                word.push_str(&"\\".repeat(if before_quote { run / 2 } else { run }));
                if before_quote && run % 2 == 1 {
                    word.extend(characters.next());
                }
            }
            '"' if quoted && characters.next_if_eq(&'"').is_some() => word.push('"'),
            '"' => quoted = !quoted,
            _ => word.push(character),
        }
    }
    words.extend(word);
    words
}
