//! Seeded fuzzing: whatever a file holds, the import ends with an error, or with an FMEDA whose
//! figures its model and the export of that have too.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::{Options, export, import, model_text, write_csv};
use crate::eval::{Environment, Run};
use crate::formats::table::sheets;
use crate::model::Request;
use crate::source::{Severity, SourceFile};

const SHEETS: [&str; 3] = [
    include_str!("../../../tests/spreadsheets/habits/long_headings.csv"),
    include_str!("../../../tests/spreadsheets/habits/grouped_header.csv"),
    include_str!("../../../tests/spreadsheets/habits/rates_of_modes.csv"),
];
const WORKBOOKS: [&[u8]; 3] = [
    include_bytes!("../../../tests/spreadsheets/habits/merged.xlsx"),
    include_bytes!("../../../tests/spreadsheets/habits/merged.xls"),
    include_bytes!("../../../tests/spreadsheets/habits/merged.ods"),
];
const CELLS: &str = "||0|1|0.25|-1|1e308|1e-320|50%|\"1,234\"|X|N|-|#N/A|Total|SPFM|Lifetime = 3 \
                     h|Given total|FIT|DC|safe|\"|\n|,|ü}";

fn check(bytes: Vec<u8>) {
    let Ok(tables) = sheets(bytes) else { return };
    let read = import(tables, &Options::default());
    let has_error = read.findings.iter().any(|finding| finding.severity == Severity::Error);
    assert_eq!(has_error, read.fmeda.is_none());
    let Some(fmeda) = read.fmeda else { return };
    let rates = fmeda.metrics().rates;
    let outcomes = [rates.residual, rates.latent, rates.detected, rates.safe];
    assert!(outcomes.iter().all(|&rate| rate >= 0.0));
    assert!((outcomes.iter().sum::<f64>() - rates.rate).abs() <= 1e-12 * rates.rate);

    let text = model_text(&fmeda, "a sheet", &read.left_out);
    let file = SourceFile::named("model".into(), text.clone());
    let run = Run::new(file, &Request::default(), &Environment::default());
    assert!(run.is_sound(), "{text}\n{:?}", run.diagnostics);
    let goal = &run.goals[0];
    let mut csv = Vec::new();
    write_csv(&export(&run, goal), &mut csv).unwrap();
    let again = import(sheets(csv).unwrap(), &Options::default());
    assert_eq!(again.tally.wrong, 0, "{text}\n{:?}", again.findings);
    let again = again.fmeda.unwrap().metrics().rates;
    let evaluated = [goal.residual, goal.latent, goal.detected, goal.safe];
    for found in [evaluated, [again.residual, again.latent, again.detected, again.safe]] {
        assert!(
            found.iter().zip(outcomes).all(|(a, b)| (a - b).abs() <= 1e-9 * rates.rate),
            "{text}"
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: std::env::var("PROPTEST_CASES").map_or(200, |cases| cases.parse().unwrap()),
        rng_seed: RngSeed::Fixed(26262),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn edited_cells(
        sheet in select(&SHEETS),
        edits in prop::collection::vec(
            (any::<Index>(), select(CELLS.split('|').collect::<Vec<_>>())),
            1..5,
        ),
    ) {
        let mut cells: Vec<_> = sheet.split_inclusive([',', '\n']).map(String::from).collect();
        for (at, text) in edits {
            let cell = at.get_mut(&mut cells);
            cell.replace_range(..cell.len() - 1, text);
        }
        check(cells.concat().into());
    }

    #[test]
    fn damaged_workbooks(
        book in select(&WORKBOOKS),
        edits in prop::collection::vec(any::<(Index, u8)>(), 1..4),
    ) {
        let mut bytes = book.to_vec();
        for (at, byte) in edits {
            *at.get_mut(&mut bytes) = byte;
        }
        check(bytes);
    }
}
