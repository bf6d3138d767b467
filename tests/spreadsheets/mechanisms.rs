//! The export of goals with mechanisms, unrelated parts and `by_kind`.

use super::*;
use crate::common::assert_close;

const BOARD: &str = include_str!("board.sncv");

fn exported(model: &str, goal: &str) -> Vec<Vec<String>> {
    let text = Folder::with_model(model).succeed(&["export", "model.sncv", "--goal", goal]).stdout;
    let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(text.as_bytes());
    reader.deserialize().map(Result::unwrap).collect()
}

#[track_caller]
fn row<'a>(rows: &'a [Vec<String>], name: &str) -> &'a [String] {
    rows.iter().find(|row| row[0] == name).unwrap_or_else(|| panic!("no {name} in {rows:?}"))
}

fn number(cell: &str) -> f64 {
    cell.trim_end_matches('%').parse().unwrap()
}

#[test]
fn pmhf_has_the_term_of_each_mechanism_and_the_estimate_of_the_rest() {
    let rows = exported(BOARD, "overcharge");
    // The monitor covers 1069.2 FIT, 53.46 of them latent. Of its own 20 FIT, 2 are latent.
    let monitor =
        (4000.0 * (2.0 * 1069.2 + 53.46 * 20.0) + 60.0 * (18.0 * 1069.2 + 1015.74 * 20.0)) * 1e-9;
    let rest = 39.6 * 9.9 * 8000.0 * 1e-9;
    assert_close(number(&row(&rows, "monitor")[8]), monitor, 1e-12);
    assert_close(number(&row(&rows, "(no mechanism)")[8]), rest, 1e-12);
    assert_close(number(&row(&rows, "PMHF (FIT)")[1]), 12.1 + monitor + rest, 1e-12);
    assert_eq!(
        row(&rows, "monitor")[9],
        "Covers bad_supply. The coverage is from the safety manual of U9."
    );
    assert!(!rows.concat().concat().contains("Fixed"), "{rows:?}");
    assert_close(number(&row(&exported(BOARD, "timeless"), "PMHF (FIT)")[1]), 10.8, 1e-12);
}

#[test]
fn rows_name_their_mechanism_and_unrelated_parts_are_in_no_total() {
    let rows = exported(BOARD, "overcharge");
    let cells = |name, columns: [usize; 3]| columns.map(|column| row(&rows, name)[column].clone());
    assert_eq!(cells("U1", [9, 12, 18]), ["monitor", "monitor", "monitor: covered"]);
    assert_eq!(cells("U9", [12, 13, 18]), ["self-test of monitor", "90%", "monitor: own fault"]);
    assert_eq!(cells("LED1", [1, 2, 19]), ["2", "N", "It only shows that the board has power."]);
    assert_eq!(row(&rows, "Total")[6], "2690");
}

#[test]
fn every_kind_but_transient_is_permanent() {
    let rows = exported(BOARD, "overcharge");
    assert_eq!(row(&rows, "permanent")[1..3], ["1890", "11.3"]);
    assert_close(number(&row(&rows, "transient")[4]), 99.9, 1e-12);
}

#[test]
fn what_the_rows_cannot_feed_is_said_to_be_fixed() {
    let rows = exported(BOARD, "in_series");
    // `crc` leaves 900 FIT latent, and `timeout` detects 50. Both have the 30 FIT of the clock.
    let crc = 5000.0 * (30.0 * 900.0 + 900.0 * 30.0);
    let timeout = 5000.0 * 12.0 * 50.0 + 5.0 * (18.0 * 50.0 + 50.0 * 30.0);
    let pmhf = 50.5 + (crc + timeout + 39.6 * 9.9 * 1e4) * 1e-9;
    assert_close(number(&row(&rows, "PMHF (FIT)")[1]), pmhf, 1e-12);
    assert_eq!(row(&rows, "link")[18], "several");
    assert_says(&row(&rows, "crc")[9], &["Fixed", "900 FIT in column B"]);
    assert_says(&row(&rows, "permanent")[6], &["Fixed", "double count"]);
}

#[test]
fn the_import_says_what_it_does_not_carry_over() {
    let folder = Folder::with_model(BOARD);
    let goal = folder.goals("model.sncv").remove(0);
    for file in ["fmeda.csv", "fmeda.xlsx"] {
        folder.succeed(&["export", "model.sncv", "-o", file, "--goal", "overcharge"]);
        let (imported, run) = folder.import(file, &[]);
        let keys = ["residual", "latent", "detected", "safe", "spfm", "lfm"];
        assert_figures(&imported, &keys.map(|key| (key, goal[key].as_f64().unwrap())));
        assert_says(&run.stderr, &["add `by_kind: true`", "its PMHF and its level may differ"]);
        assert_says(&folder.read("imported.sncv"), &["not safety related: LED1"]);
    }
}

#[test]
fn each_reason_is_in_the_rows_that_it_is_about() {
    let rows = exported(include_str!("reasons.sncv"), "goal");
    let remarks: Vec<_> = rows[1..4].iter().map(|row| [&*row[3], &*row[19]]).collect();
    let open = "open: From the field returns. The <b>voltage</b> rises. dc: Safety manual, 4.2.";
    let short = "'=1+1, and the contactor opens.";
    assert_eq!(remarks, [["open", open], ["short", short], ["all", "Only for the workshop."]]);
}
