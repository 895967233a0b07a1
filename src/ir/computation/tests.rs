use super::Computation::*;
use super::Precision::{Double, Single};
use super::{Computation, FloatFunction, Update};

fn first(computation: Computation, inputs: &[u64]) -> u64 {
    computation.evaluate(inputs)[0]
}

fn single(number: f32) -> u64 {
    number.to_bits().into()
}

#[test]
fn floats_round_in_their_own_precision() {
    let run = |function, precision, inputs: &[u64]| {
        first(
            Float {
                function,
                precision,
            },
            inputs,
        )
    };
    let inputs = [16_777_216.0, 1.0].map(single);
    assert_eq!(run(FloatFunction::Add, Single, &inputs), inputs[0]);
    assert_eq!(run(FloatFunction::Negate, Single, &[0]), 1 << 31);
    let inputs = [0.1, 10.0, -1.0].map(f64::to_bits);
    assert_eq!(run(FloatFunction::MultiplyAdd, Double, &inputs), 0);
    assert_ne!(run(FloatFunction::FusedMultiplyAdd, Double, &inputs), 0);
    assert_eq!(
        run(FloatFunction::Round, Single, &[single(2.5)]),
        single(3.0)
    );
    assert_eq!(
        run(FloatFunction::RoundToEven, Single, &[single(2.5)]),
        single(2.0)
    );
    let inputs = [f32::NAN, 1.0].map(single);
    assert_eq!(run(FloatFunction::MinNumber, Single, &inputs), inputs[1]);
    assert_ne!(run(FloatFunction::Minimum, Single, &inputs), inputs[1]);
}

#[test]
fn comparisons_and_classes_know_nan() {
    let precision = Single;
    for (left, outcome) in [(-0.0, 1), (1.0, 2), (-1.0, 4), (f32::NAN, 8)] {
        for outcomes in 0..16 {
            let holds = first(
                CompareFloats {
                    outcomes,
                    precision,
                },
                &[single(left), 0],
            );
            assert_eq!(holds == 1, outcomes & outcome != 0);
        }
    }
    let positive = [0.0, 1e-40, 1.0, f32::INFINITY];
    let numbers = positive.into_iter().rev().map(|own| -own).chain(positive);
    let in_order = [0x7f80_0001, 0x7fc0_0000]
        .into_iter()
        .chain(numbers.map(single));
    for (bit, raw) in in_order.enumerate() {
        assert_eq!(first(ClassifyFloat { precision }, &[raw, 1 << bit]), 1);
        assert_eq!(first(ClassifyFloat { precision }, &[raw, !(1 << bit)]), 0);
    }
}

#[test]
fn conversions_are_those_of_x86_64() {
    for (number, bits, signed, expected) in [
        (-1.9, 32, true, 0xffff_ffff),
        (3e9, 32, true, 1 << 31),
        (f64::NAN, 64, true, 1 << 63),
        (300.0, 8, false, 44),
        (3e9, 16, false, 0),
        (-1.0, 32, false, 0xffff_ffff),
        (5e9, 32, false, 705_032_704),
        (1e19, 64, false, 10_000_000_000_000_000_000),
        (-1.0, 64, false, u64::MAX),
        (1e30, 64, false, 1 << 63),
    ] {
        let from = Double;
        let found = first(FloatToInteger { from, bits, signed }, &[number.to_bits()]);
        assert_eq!(found, expected, "{number} to {bits} bits");
    }
    let to_single = |bits, signed, raw| {
        first(
            IntegerToFloat {
                bits,
                signed,
                to: Single,
            },
            &[raw],
        )
    };
    assert_eq!(to_single(8, true, 255), single(-1.0));
    assert_eq!(to_single(8, false, 255), single(255.0));
    assert_eq!(
        to_single(64, false, 1 << 60 | 1 << 36 | 1),
        single(2f32.powi(60)) + 1
    );
    assert_eq!(
        first(
            ResizeFloat {
                from: Double,
                to: Single
            },
            &[0.1f64.to_bits()]
        ),
        single(0.1)
    );
}

#[test]
fn bits_stay_within_their_width() {
    let bits = 16;
    assert_eq!(first(SwapBytes { bits }, &[0x1234]), 0x3412);
    assert_eq!(first(ReverseBits { bits }, &[1]), 0x8000);
    assert_eq!(first(LeadingZeros { bits }, &[1]), 15);
    assert_eq!(first(TrailingZeros { bits }, &[0]), 16);
    assert_eq!(first(CountOnes, &[0xf1]), 5);
    let shift = |left, by| first(FunnelShift { left, bits }, &[0x1234, 0x5678, by]);
    assert_eq!([shift(true, 4), shift(true, 16)], [0x2345, 0x1234]);
    assert_eq!([shift(false, 20), shift(false, 0)], [0x4567, 0x5678]);
    for (signed, sum, difference) in [(true, 0x7fff, 0x8000), (false, 0xe000, 0x2000)] {
        assert_eq!(
            first(SaturatingAdd { signed, bits }, &[0x7000, 0x7000]),
            sum
        );
        assert_eq!(
            first(SaturatingSubtract { signed, bits }, &[0x9000, 0x7000]),
            difference
        );
    }
}

#[test]
fn atomic_updates_give_the_new_value() {
    for (update, new) in [
        (Update::Exchange, 2),
        (Update::Add, 1),
        (Update::Nand, 0xfd),
        (Update::Max { signed: true }, 2),
        (Update::Max { signed: false }, 0xff),
        (Update::Min { signed: true }, 0xff),
        (Update::Increment, 0),
        (Update::Decrement, 2),
    ] {
        assert_eq!(
            Computation::Update { update, bits: 8 }.evaluate(&[0xff, 2]),
            [new, 1]
        );
    }
    assert_eq!(CompareExchange.evaluate(&[1, 1, 7]), [7, 1]);
    assert_eq!(CompareExchange.evaluate(&[1, 2, 7]), [1, 0]);
}

#[test]
fn no_width_or_input_panics() {
    for (bits, signed) in (0..=u8::MAX).flat_map(|bits| [(bits, false), (bits, true)]) {
        for computation in [
            SwapBytes { bits },
            LeadingZeros { bits },
            FunnelShift { left: signed, bits },
            SaturatingAdd { signed, bits },
            SaturatingSubtract { signed, bits },
            FloatToInteger {
                from: Double,
                bits,
                signed,
            },
            IntegerToFloat {
                bits,
                signed,
                to: Single,
            },
            Computation::Update {
                update: Update::Increment,
                bits,
            },
        ] {
            computation.evaluate(&[]);
            computation.evaluate(&[u64::MAX; 4]);
        }
    }
}
