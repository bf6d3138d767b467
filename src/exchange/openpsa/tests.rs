use rand::RngExt;

use super::import;
use crate::model::{Request, compile};
use crate::source::{Disk, SourceFile, has_errors};

const FILES: [&str; 2] = [
    include_str!("../../../tests/data/openpsa/brakes.xml"),
    include_str!("../../../tests/data/openpsa/brakes-data.xml"),
];

/// Swaps, drops and repeats tags, attribute values and single characters.
#[test]
fn a_damaged_file_gives_problems_or_a_model_that_checks() {
    let mut random = crate::math::random::stream(6, 0);
    let mut models = 0;
    for round in 0..1500 {
        let marks: &[char] = [&['<'][..], &['"'], &['e', ' ', '>']][round % 3];
        let mut files = FILES.map(|text| (String::from("f.xml"), text.to_owned()));
        let damaged = round % 2;
        let mut pieces: Vec<&str> = FILES[damaged].split_inclusive(marks).collect();
        let (here, there) =
            (random.random_range(0..pieces.len()), random.random_range(0..pieces.len()));
        match random.random_range(0..4) {
            0 => pieces.swap(here, there),
            1 => pieces[here] = "",
            2 => pieces[here] = pieces[there],
            _ => {
                pieces.insert(here, ["-", "\n", "\u{202E}", "&#10;x = (", "1e999", "\\"][there % 6])
            }
        }
        files[damaged].1 = pieces.concat();
        match import(&files) {
            Err(problems) => assert!(problems[0].to_string().starts_with("f.xml:")),
            Ok(import) => {
                let program = compile(
                    SourceFile::named("m".into(), import.text.clone()),
                    &Request::default(),
                    &Disk,
                );
                assert!(
                    !has_errors(&program.diagnostics),
                    "{:?}\n{}",
                    program.diagnostics,
                    import.text
                );
                models += 1;
            }
        }
    }
    assert!(models > 100, "{models}");
}
