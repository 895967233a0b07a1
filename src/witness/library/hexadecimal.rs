//! Floats in hexadecimal, as `%a` prints them and `strtod` reads them.

const FRACTION_BITS: u32 = 52;
const FRACTION_DIGITS: usize = 13;

/// Drops so many low bits, and rounds ties to even.
fn rounded(number: u64, dropped: u32) -> u64 {
    let dropped = dropped.min(100);
    let (number, unit) = (u128::from(number), 1u128 << dropped);
    let (kept, twice_rest) = (number >> dropped, 2 * (number % unit));
    (kept + u128::from(twice_rest > unit || (twice_rest == unit && kept % 2 == 1))) as u64
}

/// The value of what follows `0x`, which must be well formed and in lower case.
pub fn parse(text: &str, is_single: bool) -> f64 {
    let (digits, exponent) = text.split_once('p').unwrap_or((text, "0"));
    let mut exponent = exponent
        .parse::<f64>()
        .map_or(0, |own| own.clamp(-1e12, 1e12) as i64);
    let (mut number, mut is_fraction) = (0u64, false);
    for digit in digits.chars().map(|own| own.to_digit(16)) {
        match digit {
            None => is_fraction = true,
            Some(digit) if number >> 60 == 0 => {
                number = number << 4 | u64::from(digit);
                exponent -= 4 * i64::from(is_fraction);
            }
            // A digit so far down only breaks a tie.
            Some(digit) => {
                number |= u64::from(digit != 0);
                exponent += 4 * i64::from(!is_fraction);
            }
        }
    }
    let (precision, least) = if is_single { (24, -149) } else { (53, -1074) };
    let length = i64::from(64 - number.leading_zeros());
    let dropped = (length - precision).max(least - exponent).max(0);
    let kept = rounded(number, dropped.min(100) as u32) as f64;
    // In two steps, since neither the least power nor its inverse is a normal float.
    let exponent = (exponent + dropped).min(1100) as i32;
    let value = kept * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2);
    if is_single {
        (value as f32).into()
    } else {
        value
    }
}

/// What follows `0x`, for a finite float that is not negative.
pub fn spell(number: f64, precision: Option<usize>, is_alternate: bool) -> String {
    let (biased, fraction) = (
        number.to_bits() >> FRACTION_BITS,
        number.to_bits() % (1 << FRACTION_BITS),
    );
    let exponent = if number == 0.0 {
        0
    } else {
        biased.max(1) as i64 - 1023
    };
    let needed = FRACTION_DIGITS.saturating_sub(fraction.trailing_zeros() as usize / 4);
    let precision = precision.unwrap_or(needed);
    let count = precision.min(FRACTION_DIGITS);
    let whole = u64::from(biased > 0) << FRACTION_BITS | fraction;
    let digits = format!(
        "{:01$x}",
        rounded(whole, 4 * (FRACTION_DIGITS - count) as u32),
        count + 1
    );
    let point = if precision > 0 || is_alternate {
        "."
    } else {
        ""
    };
    format!(
        "{}{point}{:0<precision$}p{exponent:+}",
        &digits[..1],
        &digits[1..]
    )
}
