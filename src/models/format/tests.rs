//! Format strings against what C and glibc say that they mean.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

fn characters(format: &str) -> Vec<u32> {
    format.chars().map(u32::from).collect()
}

fn print_fields(format: &str) -> Vec<PrintField> {
    let pieces = parse_print(&characters(format)).expect(format).into_iter();
    let field = |piece| {
        if let PrintPiece::Field(field) = piece {
            Some(field)
        } else {
            None
        }
    };
    pieces.filter_map(field).collect()
}

#[test]
fn literals_are_counted_and_joined() {
    let pieces = parse_print(&characters("100%% é%m!"));
    assert_eq!(
        pieces.unwrap(),
        [
            PrintPiece::Literal(6),
            PrintPiece::ErrorText,
            PrintPiece::Literal(1)
        ]
    );
}

#[test]
fn a_print_field_keeps_its_flags_and_amounts() {
    let expected = PrintField {
        argument: 0,
        conversion: Conversion::Integer {
            signed: false,
            base: 16,
        },
        modifier: Modifier::LongLong,
        width: Some(Amount::Fixed(12)),
        precision: Some(Amount::Fixed(0)),
        always_signed: true,
        alternate: true,
        localised: true,
    };
    assert_eq!(print_fields("%-#' 012.llX"), [expected]);
}

#[test]
fn stars_take_arguments_before_their_field() {
    let amounts = |format| -> Vec<_> {
        let fields = print_fields(format).into_iter();
        fields
            .map(|field| (field.width, field.precision, field.argument))
            .collect()
    };
    let star = |index| Some(Amount::Argument(index));
    assert_eq!(
        amounts("%*.*s%m%d"),
        [(star(0), star(1), 2), (None, None, 3)]
    );
    assert_eq!(
        amounts("%3$*1$.*2$s%1$d"),
        [(star(0), star(1), 2), (None, None, 0)]
    );
}

#[test]
fn modifiers_and_synonyms_are_normalised() {
    use Modifier::*;
    let fields = print_fields("%hhd%hd%ld%lld%qd%jd%Ld%zu%td%LG%S%C%p");
    let modifiers: Vec<_> = fields.iter().map(|field| field.modifier).collect();
    let long_long = [LongLong; 4];
    let rest = [Size, Size, LongDouble, Long, Long, None];
    assert_eq!(
        modifiers,
        [&[Char, Short, Long][..], &long_long, &rest].concat()
    );
    assert_eq!(fields[9].conversion, Conversion::Float('g'));
    assert_eq!(fields[10].conversion, Conversion::String);
}

#[test]
fn what_is_undefined_is_refused() {
    for format in [
        "%",
        "%5",
        "%y",
        "%hs",
        "%lp",
        "%1$d%d",
        "%d%2$d",
        "%0$d",
        "%2147483648d",
        "%5%",
    ] {
        assert_eq!(parse_print(&characters(format)), None, "printf {format}");
        assert_eq!(parse_scan(&characters(format)), None, "scanf {format}");
    }
    for format in ["%[abc", "%[]", "%[^]", "%md", "%as", "%.3s", "%h[a]"] {
        assert_eq!(parse_scan(&characters(format)), None, "scanf {format}");
    }
}

#[test]
fn scan_fields_are_those_that_assign() {
    let fields = parse_scan(&characters("%*d %15s%%%[^]%d]%0c %3mls%hhn")).unwrap();
    let found: Vec<_> = fields
        .iter()
        .map(|f| (f.argument, f.conversion, f.modifier, f.width, f.allocates))
        .collect();
    let expected = [
        (0, Conversion::String, Modifier::None, Some(15), false),
        (1, Conversion::String, Modifier::None, None, false),
        (2, Conversion::Character, Modifier::None, None, false),
        (3, Conversion::String, Modifier::Long, Some(3), true),
        (4, Conversion::Count, Modifier::Char, None, false),
    ];
    assert_eq!(found, expected);
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn no_format_has_more_fields_than_percent_signs(format in "[%%%*$.0-9hlLdsmc\\[\\]^ ]{0,12}") {
        let (signs, format) = (format.matches('%').count(), characters(&format));
        let pieces = parse_print(&format).unwrap_or_default();
        prop_assert!(pieces.iter().filter(|piece| matches!(piece, PrintPiece::Field(_))).count() <= signs);
        prop_assert!(parse_scan(&format).unwrap_or_default().len() <= signs);
    }
}
