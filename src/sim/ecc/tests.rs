use proptest::prelude::*;

use super::Construction::{Hamming, Hsiao, Sec};
use super::matrix::MatrixError;
use super::*;

/// Runs each pattern of `flips` bits through a decoder, one by one.
fn decode_each(columns: &[u64], flips: u32) -> DecoderCounts {
    let mut counts = DecoderCounts::default();
    for error in (0..1_u32 << columns.len()).filter(|error| error.count_ones() == flips) {
        let bits = || 0..columns.len();
        let syndrome =
            bits().filter(|bit| (error >> bit) & 1 == 1).fold(0, |s, bit| s ^ columns[bit]);
        let matches: Vec<usize> = bits().filter(|&bit| columns[bit] == syndrome).collect();
        *match matches[..] {
            _ if syndrome == 0 => &mut counts.undetected,
            [bit] if error == 1 << bit => &mut counts.corrected,
            [_] => &mut counts.miscorrected,
            _ => &mut counts.detected,
        } += 1;
    }
    counts
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_text_is_a_code_or_an_error(text in "([01]{4}[ ,#/x\u{e9}]?[01]\r?\n){0,5}") {
        if let Ok(code) = LinearCode::parse(&text) {
            let [single, ..] = code.outcomes();
            prop_assert_eq!(single.total(), code.bits() as u64);
        }
    }

    #[test]
    fn counts_agree_with_a_decoder(columns in prop::collection::vec(0..32_u64, 3..12)) {
        let expected = [1, 2, 3].map(|flips| decode_each(&columns, flips));
        prop_assert_eq!(LinearCode { columns }.outcomes(), expected);
    }
}

#[test]
fn known_codes() {
    let [_, double, triple] = Hamming.code(4, None).unwrap().outcomes();
    assert_eq!((double.miscorrected, double.total(), triple.undetected), (21, 21, 7));

    let [_, double, _] = Sec.code(128, None).unwrap().outcomes();
    assert_eq!((double.miscorrected, double.total()), (1536, 9180));

    let [_, double, triple] = Hsiao.code(64, None).unwrap().outcomes();
    assert_eq!((double.detected, triple.total()), (2556, 59640));
    let share = triple.miscorrected as f64 / 59640.0;
    assert!((0.56..0.57).contains(&share), "{share}");
}

#[test]
fn every_construction_keeps_its_promise() {
    let sizes =
        (1..70).map(|data| (data, None)).chain([(256, Some(16)), (8, Some(64)), (247, None)]);
    for (data, check) in sizes {
        for construction in [Hamming, Sec, Hsiao] {
            let code = construction.code(data, check.filter(|_| construction != Hamming)).unwrap();
            let [single, double, _] = code.outcomes();
            assert_eq!((code.data_bits(), single.corrected), (data, code.bits() as u64));
            if construction == Hsiao {
                assert_eq!(double.detected, double.total());
                let ones =
                    |row| code.columns.iter().filter(|&column| (column >> row) & 1 == 1).count();
                let loads: Vec<usize> = (0..code.bits() - data).map(ones).collect();
                assert!(loads.iter().max().unwrap() - loads.iter().min().unwrap() <= 1);
            }
        }
    }
}

#[test]
fn reads_a_matrix_in_any_layout() {
    for text in [
        "1010101\n0110011\n0001111",
        "# H\r\n1,0,1,0,1,0,1\r\n0 1 1 0 | 0 1 1\r\n\r\n[0001111] // last\r\n",
    ] {
        assert_eq!(LinearCode::parse(text).unwrap().columns, [1, 2, 3, 4, 5, 6, 7]);
    }
}

#[test]
fn names_what_is_wrong() {
    for (text, expected) in [
        ("1011\n012", MatrixError::NotBinary { line: 2, found: '2' }),
        ("1011\n\n011", MatrixError::UnevenRows { line: 3, found: 3, first: 4 }),
        ("# empty", MatrixError::Empty),
        ("100\n010\n001\n111", MatrixError::TooFewColumns { rows: 4, columns: 3 }),
        (&"1011\n".repeat(65), MatrixError::TooManyRows),
        (&"1".repeat(5000), MatrixError::TooManyDataBits),
    ] {
        assert_eq!(LinearCode::parse(text).unwrap_err(), expected);
    }
    assert_eq!(Hsiao.code(0, None).unwrap_err(), SizeError::DataBits(0));
    let expected = SizeError::CheckBits { data_bits: 64, allowed: 8..=64, given: 7 };
    assert_eq!(Hsiao.code(64, Some(7)).unwrap_err(), expected);
}
