//! How long the output of a `strftime` format can be.

/// The digits and the sign of an `int`. A `struct tm` may hold any.
const NUMBER: u32 = 11;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DateLength {
    /// For an ordinary date in the C locale, with the longest names.
    pub usual: u32,
    /// For any fields. `None` if the locale or the time zone has a say.
    pub most: Option<u32>,
}

/// Takes the characters of a format, without its null. `None` if any part is not understood.
pub fn date_length(format: &[u32]) -> Option<DateLength> {
    let mut total = DateLength {
        usual: 0,
        most: Some(0),
    };
    let mut characters = format.iter().map(|&code| char::from_u32(code));
    while let Some(character) = characters.next() {
        let (usual, most) = match character {
            Some('%') => conversion(characters.next()??)?,
            _ => (1, Some(1)),
        };
        total.usual += usual;
        total.most = total.most.zip(most).map(|(sum, most)| sum + most);
    }
    Some(total)
}

fn conversion(letter: char) -> Option<(u32, Option<u32>)> {
    let numbers = |usual, count| (usual, Some(count * (NUMBER + 1) - 1));
    Some(match letter {
        '%' | 'n' | 't' => (1, Some(1)),
        'u' | 'w' => numbers(1, 1),
        'C' | 'd' | 'e' | 'g' | 'H' | 'I' | 'k' | 'l' | 'm' | 'M' | 'S' | 'U' | 'V' | 'W' | 'y' => {
            numbers(2, 1)
        }
        'j' => numbers(3, 1),
        'G' | 'Y' => numbers(4, 1),
        'R' | 'z' => numbers(5, 2),
        'D' | 'T' => numbers(8, 3),
        'F' => numbers(10, 3),
        's' => numbers(10, 2),
        'p' | 'P' => (2, None),
        'a' | 'b' | 'h' | 'Z' => (3, None),
        'x' | 'X' => (8, None),
        'A' | 'B' => (9, None),
        'r' => (11, None),
        'c' => (24, None),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::date_length;

    #[test]
    fn numbers_have_a_limit_and_names_have_none() {
        let length = |text: &str| {
            let found = date_length(&Vec::from_iter(text.chars().map(u32::from)))?;
            Some((found.usual, found.most))
        };
        assert_eq!(length("%H:%M:%S"), Some((8, Some(35))));
        assert_eq!(length("%T"), length("%H:%M:%S"));
        assert_eq!(length("%A 100%%"), Some((14, None)));
        assert_eq!((length("%40Y"), length("%")), (None, None));
    }
}
