use rand::RngExt;
use rand::seq::IndexedRandom;

use super::error::{Cause, LineError};
use super::{Import, import};
use crate::math::random;

const SAMPLE: &str = include_str!("../../../tests/harden/two-rates.tgff");

fn error(text: &str) -> LineError {
    import("a.tgff", text).unwrap_err().error
}

#[test]
fn a_faster_graph_repeats_with_its_own_releases_and_deadlines() {
    let Import { text: model, notes, .. } = import("folder/a.tgff", SAMPLE).unwrap();
    for line in [
        "// Imported from a.tgff.",
        "param period = 100 * time_unit",
        "g0_sink: {recovery: recovery, deadline: 90 * time_unit},",
        "g1_sink_run1: {recovery: recovery, deadline: 30 * time_unit},",
        "g1_sink_run2: {recovery: recovery, release: 50 * time_unit, deadline: 80 * time_unit},",
        "{from: \"g1_src_run2\", to: \"g1_sink_run2\", time: message_time.type_1},",
        "type_1: 2000 * transfer_time,",
        "param transfer_time = 0.001 * time_unit",
        "/// Small controller",
        "cost: cost(12.5, level),",
    ] {
        assert!(model.lines().any(|written| written.trim() == line), "{line} is not in\n{model}");
    }
    assert!(
        model.contains("g0_filter: wcet(PROC_0_times")
            && !model.contains("g0_filter: wcet(PROC_1_times")
    );
    assert_eq!(
        notes,
        [
            "`TASK_GRAPH 1` runs 2 times in a hyperperiod, so each of its tasks is 2 processes",
            "soft deadlines are left out: 1",
            "the nodes are: `PROC 0`, `PROC 1`",
            "the messages are looked up in: `COMMUN_QUANT 0`",
            "the bus has the speed of `LINK 0`",
            "these sections are not used: `MEMORY 8192`",
        ]
    );
}

#[test]
fn the_layout_does_not_matter() {
    let expected = import("a.tgff", SAMPLE);
    for text in [
        SAMPLE.replace('\n', "\r\n"),
        SAMPLE.replace('\n', "\r"),
        SAMPLE.replace(" {", "\n{"),
        SAMPLE.replace(" {", "{"),
    ] {
        assert_eq!(import("a.tgff", &text), expected);
    }
}

#[test]
fn what_the_file_does_not_give_is_a_placeholder_with_a_warning() {
    let Import { text: model, warnings, .. } = import(
        "a.tgff",
        "@G 0 {\nPERIOD 9\nTASK a TYPE 3\nTASK b TYPE 3\nARC x FROM a TO b TYPE 0\n}",
    )
    .unwrap();
    assert!(
        model.contains("node_times = {\n    type_3: 1 * time_unit,\n}")
            && model.contains("param message_time = 0 ms")
    );
    assert!(
        warnings[0].ends_with("fill in `node_times`")
            && warnings[1].ends_with("set `message_time`")
    );
}

#[test]
fn each_error_has_its_line_and_its_cause() {
    use Cause::*;
    let columns = ["type", "version", "valid", "task_time"].map(String::from).into();
    for (old, new, line, cause) in [
        ("TO sink TYPE 0", "TO snk TYPE 0", 15, UnknownTask("snk".into())),
        ("TO sink TYPE 0", "TO src TYPE 0", 15, Loop { from: "filter".into(), to: "src".into() }),
        (
            "TO sink TYPE 0",
            "TO sink TYPE 7",
            15,
            UnknownArcType { table: "COMMUN_QUANT 0".into(), kind: 7 },
        ),
        ("TO sink TYPE 0", "TO sink", 15, ExpectedForm("ARC name FROM task TO task TYPE number")),
        (
            "TASK filter TYPE 1",
            "TASK filter TYPE 9",
            12,
            UnrunnableTask { task: "filter".into(), kind: 9 },
        ),
        ("TASK filter", "TASK src", 12, RepeatedTask { name: "src".into(), first_line: 11 }),
        ("PERIOD 50", "PERIOD 0", 20, ZeroPeriod),
        ("PERIOD 50", "PERIOD 0.01", 19, TooLarge { processes: 20003, messages: 10002 }),
        ("AT 90", "AT 90,5", 16, DecimalComma("90,5".into())),
        ("AT 90", "AT NaN", 16, NotANumber("NaN".into())),
        ("AT 90\n}", "AT 90", 9, UnclosedSection("TASK_GRAPH 0".into())),
        ("1 0 1 22", "1 0 1 -22", 35, Negative("-22".into())),
        ("1 0 1 22", "1 0 22", 35, RowWidth { columns, found: 3 }),
        ("@HYPERPERIOD", "tg_cnt", 2, OptionFile("tg_cnt".into())),
    ] {
        assert_eq!(error(&SAMPLE.replacen(old, new, 1)), cause.at(line));
    }
    assert_eq!(error(""), NoGraph.at(1));
    let message = import("a.tgff", "@G 0 {").unwrap_err().to_string();
    assert_eq!(message, "a.tgff:1: `@G 0` has no closing `}`");
}

#[test]
fn any_damage_gives_a_valid_model_or_an_error() {
    let pieces = [
        "{", "}", "@", "#", "\n", " ", "\"", "\\", "-1", "0", "1e99", "1e-320", "é", "\u{202E}",
        "if", "TASK", "type",
    ];
    let mut imported = 0;
    for seed in 0..600 {
        let random = &mut random::stream(1, seed);
        let mut words: Vec<_> = SAMPLE.split_inclusive([' ', '\n']).map(String::from).collect();
        for _ in 0..random.random_range(1..4) {
            let at = random.random_range(0..words.len());
            let from = random.random_range(0..words.len());
            let piece = pieces.choose(random).unwrap();
            words[at] = match random.random_range(0..4) {
                0 => String::new(),
                1 => words[from].clone(),
                2 => format!("{piece}{}", words[at]),
                _ => format!("{piece} "),
            };
        }
        match import("a.tgff", &words.concat()) {
            Ok(Import { text: model, .. }) => {
                let parsed = crate::syntax::parse(&model, crate::source::FileId::ROOT);
                assert!(parsed.diagnostics.is_empty(), "seed {seed}:\n{model}");
                imported += 1;
            }
            Err(error) => {
                let message = error.to_string();
                assert!(message.starts_with("a.tgff:") && !message.contains('\n'), "seed {seed}")
            }
        }
    }
    assert!(imported > 30);
}
