//! Format strings of the `printf` and `scanf` families.

#[cfg(test)]
mod tests;

/// The length modifier of a conversion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modifier {
    None,
    /// `hh`
    Char,
    /// `h`
    Short,
    /// `l`
    Long,
    /// `ll`, `q` and `j`
    LongLong,
    /// `z` and `t`
    Size,
    /// `L`
    LongDouble,
}

/// A field width or a precision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Amount {
    Fixed(u32),
    /// Given by the `int` argument with this index.
    Argument(usize),
}

/// What a conversion converts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conversion {
    Integer {
        signed: bool,
        base: u8,
    },
    /// With its letter in lower case: `a`, `e`, `f` or `g`.
    Float(char),
    Character,
    /// `%s`, and `%[...]` of `scanf`.
    String,
    Pointer,
    /// `%n`
    Count,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PrintPiece {
    /// So many characters, printed as they stand.
    Literal(usize),
    /// `%m`
    ErrorText,
    Field(PrintField),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PrintField {
    /// The index of its argument, from 0 after the format.
    pub argument: usize,
    pub conversion: Conversion,
    pub modifier: Modifier,
    pub width: Option<Amount>,
    pub precision: Option<Amount>,
    /// The flag `+` or a space.
    pub always_signed: bool,
    /// The flag `#`.
    pub alternate: bool,
    /// The flag `'` or `I`: the locale decides the length.
    pub localised: bool,
}

/// A conversion of `scanf` that assigns to an argument.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ScanField {
    /// The index of its argument, from 0 after the format.
    pub argument: usize,
    pub conversion: Conversion,
    pub modifier: Modifier,
    pub width: Option<u32>,
    /// The flag `m`: the argument receives a pointer to a new heap buffer.
    pub allocates: bool,
}

/// Parses the characters of a `printf` format, without its null. `None` if any part is not understood.
pub fn parse_print(format: &[u32]) -> Option<Vec<PrintPiece>> {
    let mut cursor = Cursor::new(format);
    let mut pieces = Vec::new();
    while let Some(character) = cursor.advance() {
        if character == '%' && !cursor.eat('%') {
            pieces.push(cursor.print_piece()?);
        } else if let Some(PrintPiece::Literal(length)) = pieces.last_mut() {
            *length += 1;
        } else {
            pieces.push(PrintPiece::Literal(1));
        }
    }
    Some(pieces)
}

/// Parses the characters of a `scanf` format, without its null. `None` if any part is not understood.
pub fn parse_scan(format: &[u32]) -> Option<Vec<ScanField>> {
    let mut cursor = Cursor::new(format);
    let mut fields = Vec::new();
    while let Some(character) = cursor.advance() {
        if character == '%' && !cursor.eat('%') {
            cursor.scan_field(&mut fields)?;
        }
    }
    Some(fields)
}

/// glibc's `NL_ARGMAX`.
const MAX_POSITION: u32 = 4096;

struct Cursor<'a> {
    rest: &'a [u32],
    next_argument: usize,
    /// Whether arguments are named as in `%2$d`. A format that mixes both ways is undefined.
    positional: Option<bool>,
}

impl<'a> Cursor<'a> {
    fn new(rest: &'a [u32]) -> Self {
        Self {
            rest,
            next_argument: 0,
            positional: None,
        }
    }

    /// What follows a `%` of `printf`.
    fn print_piece(&mut self) -> Option<PrintPiece> {
        if self.eat('m') {
            return Some(PrintPiece::ErrorText);
        }
        let position = self.position();
        let (mut always_signed, mut alternate, mut localised) = (false, false, false);
        while let Some(flag) = self.eat_any("+ #'I-0") {
            always_signed |= matches!(flag, '+' | ' ');
            alternate |= flag == '#';
            localised |= matches!(flag, '\'' | 'I');
        }
        let width = self.amount()?;
        let precision = match self.eat('.') {
            true => Some(self.amount()?.unwrap_or(Amount::Fixed(0))),
            false => None,
        };
        let (conversion, modifier) = self.conversion()?;
        Some(PrintPiece::Field(PrintField {
            argument: self.argument(position)?,
            conversion,
            modifier,
            width,
            precision,
            always_signed,
            alternate,
            localised,
        }))
    }

    /// What follows a `%` of `scanf`. Adds it to `fields` if it assigns.
    fn scan_field(&mut self, fields: &mut Vec<ScanField>) -> Option<()> {
        let position = self.position();
        let mut assigns = true;
        while let Some(flag) = self.eat_any("*'I") {
            assigns &= flag != '*';
        }
        // glibc takes a width of 0 as none.
        let width = self.number()?.filter(|&width| width > 0);
        let allocates = self.eat('m');
        let start = self.rest;
        let modifier = self.modifier();
        let (conversion, modifier) = if self.eat('[') {
            self.skip_set()?;
            checked(Conversion::String, modifier)?
        } else {
            self.rest = start;
            self.conversion()?
        };
        let is_text = matches!(conversion, Conversion::String | Conversion::Character);
        // Before C99, glibc reads `%as` as `%ms`; since then as a number and a letter.
        let ambiguous = start.first() == Some(&u32::from('a')) && self.eat_any("sS[").is_some();
        if ambiguous || (allocates && !is_text) {
            return None;
        }
        if assigns {
            let argument = self.argument(position)?;
            fields.push(ScanField {
                argument,
                conversion,
                modifier,
                width,
                allocates,
            });
        }
        Some(())
    }

    /// A `]` that comes first is a member of the set.
    fn skip_set(&mut self) -> Option<()> {
        self.eat('^');
        self.advance()?;
        while self.advance()? != ']' {}
        Some(())
    }

    fn conversion(&mut self) -> Option<(Conversion, Modifier)> {
        let mut modifier = self.modifier();
        let mut letter = self.advance()?;
        if matches!((letter, modifier), ('C' | 'S', Modifier::None)) {
            (letter, modifier) = (letter.to_ascii_lowercase(), Modifier::Long);
        }
        let unsigned = |base| Conversion::Integer {
            signed: false,
            base,
        };
        let conversion = match letter {
            'd' | 'i' => Conversion::Integer {
                signed: true,
                base: 10,
            },
            'u' => unsigned(10),
            'o' => unsigned(8),
            'x' | 'X' => unsigned(16),
            'a' | 'e' | 'f' | 'g' | 'A' | 'E' | 'F' | 'G' => {
                Conversion::Float(letter.to_ascii_lowercase())
            }
            'c' => Conversion::Character,
            's' => Conversion::String,
            'p' => Conversion::Pointer,
            'n' => Conversion::Count,
            _ => return None,
        };
        checked(conversion, modifier)
    }

    fn modifier(&mut self) -> Modifier {
        match self.eat_any("hlqjzZtL") {
            None => Modifier::None,
            Some('h') if self.eat('h') => Modifier::Char,
            Some('h') => Modifier::Short,
            Some('l') if !self.eat('l') => Modifier::Long,
            Some('l' | 'q' | 'j') => Modifier::LongLong,
            Some('L') => Modifier::LongDouble,
            Some(_) => Modifier::Size,
        }
    }

    /// The outer `None` is a mistake, the inner one an amount that is left out.
    fn amount(&mut self) -> Option<Option<Amount>> {
        if self.eat('*') {
            let position = self.position();
            return Some(Some(Amount::Argument(self.argument(position)?)));
        }
        Some(self.number()?.map(Amount::Fixed))
    }

    /// The index that an `n$` names, if one comes next.
    fn position(&mut self) -> Option<usize> {
        let start = self.rest;
        if let Some(Some(position @ 1..=MAX_POSITION)) = self.number()
            && self.eat('$')
        {
            return Some(position as usize - 1);
        }
        self.rest = start;
        None
    }

    fn argument(&mut self, position: Option<usize>) -> Option<usize> {
        if self.positional.replace(position.is_some()) == Some(position.is_none()) {
            return None;
        }
        self.next_argument += 1;
        Some(position.unwrap_or(self.next_argument - 1))
    }

    /// The outer `None` is a number above `INT_MAX`, the inner one no digits.
    fn number(&mut self) -> Option<Option<u32>> {
        let mut number: Option<i32> = None;
        while let Some(digit) = self.eat_any("0123456789") {
            let digit = digit as i32 - '0' as i32;
            number = Some(number.unwrap_or(0).checked_mul(10)?.checked_add(digit)?);
        }
        Some(number.map(i32::unsigned_abs))
    }

    fn advance(&mut self) -> Option<char> {
        let (&first, rest) = self.rest.split_first()?;
        self.rest = rest;
        Some(char::from_u32(first).unwrap_or(char::REPLACEMENT_CHARACTER))
    }

    fn eat_any(&mut self, characters: &str) -> Option<char> {
        characters.chars().find(|&character| self.eat(character))
    }

    fn eat(&mut self, character: char) -> bool {
        let rest = self.rest.strip_prefix(&[u32::from(character)]);
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }
}

/// Refuses the pairs that C leaves undefined, but for glibc's `%Ld`, which is `%lld`.
fn checked(conversion: Conversion, modifier: Modifier) -> Option<(Conversion, Modifier)> {
    use {Conversion as C, Modifier as M};
    match (conversion, modifier) {
        (C::Integer { .. } | C::Count, M::LongDouble) => Some((conversion, M::LongLong)),
        (C::Integer { .. } | C::Count, _)
        | (_, M::None)
        | (C::Float(_), M::Long | M::LongDouble)
        | (C::Character | C::String, M::Long) => Some((conversion, modifier)),
        _ => None,
    }
}
