//! Format strings of the `printf` and `scanf` families.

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
pub fn parse_print(_format: &[u32]) -> Option<Vec<PrintPiece>> {
    None
}

/// Parses the characters of a `scanf` format, without its null. `None` if any part is not understood.
pub fn parse_scan(_format: &[u32]) -> Option<Vec<ScanField>> {
    None
}
