//! How long the output of a `strftime` format can be.

/// The digits and the sign of an `int`. A `struct tm` may hold any.
const NUMBER: u32 = 11;

/// The most characters for any fields. Takes those of a format, without its null. `None` if the locale or the time zone
/// has a say, or a part is not understood.
pub fn date_length(format: &[u32]) -> Option<u32> {
    let mut total = 0;
    let mut characters = format.iter().map(|&code| char::from_u32(code));
    while let Some(character) = characters.next() {
        total += match character {
            Some('%') => conversion(characters.next()??)?,
            _ => 1,
        };
    }
    Some(total)
}

fn conversion(letter: char) -> Option<u32> {
    let numbers = match letter {
        '%' | 'n' | 't' => return Some(1),
        _ if "CdegGHIjklmMSuUVwWyY".contains(letter) => 1,
        'R' | 's' | 'z' => 2,
        'D' | 'F' | 'T' => 3,
        _ => return None,
    };
    Some(numbers * (NUMBER + 1) - 1)
}

#[cfg(test)]
mod tests {
    use super::date_length;

    #[test]
    fn numbers_have_a_limit_and_names_have_none() {
        let length = |text: &str| date_length(&Vec::from_iter(text.chars().map(u32::from)));
        assert_eq!(length("%H:%M:%S"), Some(35));
        assert_eq!(length("%T"), length("%H:%M:%S"));
        assert_eq!(length("100%%"), Some(4));
        assert_eq!([length("%A"), length("%40Y"), length("%")], [None; 3]);
    }
}
