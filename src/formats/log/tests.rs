use rand::RngExt;

use super::{Hints, read};
use crate::formats::cause::Heading;
use crate::formats::{Cause, Position, ReadError};
use crate::math::random::stream;

fn summary(bytes: impl Into<Vec<u8>>, hints: &Hints) -> String {
    let (names, tally) = read(bytes.into(), hints).unwrap();
    let modes = names.iter().zip(&tally.modes).map(|(name, count)| format!("{name} {count}, "));
    format!("{}no effect {}", modes.collect::<String>(), tally.no_effect)
}

fn refusal(text: &str, hints: &Hints) -> ReadError {
    read(text.into(), hints).err().unwrap_or_else(|| panic!("{text:?} is accepted"))
}

fn in_cell(row: usize, column: usize, cause: Cause) -> ReadError {
    ReadError::at(Position::Cell { row, column }, cause)
}

const SAME: [&str; 16] = [
    "run,outcome\n1,SDC\n2,masked\n3,sdc\n4,CD/IT\n5,No Effect\n6,NE",
    "Outcome\nsdc\nSDC\ncd-it\nok\nok\nok\n",
    "Results\n\noutcome\nsdc\nsdc\ncd it\nnone\nnone\nnone",
    "sdc\nsdc\ncd_it\nbenign\nbenign\nbenign",
    "Results of 3 May;\nMode;bus\n\nid;type;target;Result\n7;flip;status;sdc\n8;flip;pc;sdc\n\
     9;stuck;a;cd/it\n4;flip;a;OK\n5;flip;a;OK\n6;flip;a;OK\nMade by hand",
    "n,outcome\n1,sdc\n2,sdc\n3,cd/it\nn,outcome\n# the second machine\n4,ne\n5,ne\n6,ne",
    "outcome,count\nsdc,2\ncd/it,1\nno_effect,3\nTotal,6",
    "Failure mode\tN\tShare\nSDC\t2\t33%\nCD/IT\t1\t17%\nMasked\t3\t50%",
    "bench,effect,number of faults\na,sdc,1\nb,sdc,1\nb,cd/it,1.0\nb,masked,3",
    "sdc,2\ncd/it,1\nmasked,3",
    "SDC,CD/IT,NE\n2,1,3",
    "Table 4\nBenchmark\tSDC\tCD/IT\tNE\tRuns\nQS\t1\t1\t1\t3\nFFT\t1\t0\t2\t3\n\
     Total\t2\t1\t3\t6\nAvg.\t1\t0.5\t1.5\t3",
    "failure mode,effect\nstuck,sdc\nopen,sdc\nopen,cd/it\nopen,none\nopen,none\nstuck,none",
    "status,outcome\nok,sdc\nok,sdc\nok,cd/it\nok,ne\nok,ne\nok,ne",
    "\u{feff}sep=;\r\n\"Outcome\";\"Count\"\r\n\" SDC \";\"2\"\r\nCD/IT;1\r\n;\r\nNO EFFECT;3\r\n",
    "run,value,outcome\n1,17,sdc\n2,4,sdc\n3,0,cd/it\n4,1,ok\n5,1,ok\n6,9,ok",
];

#[test]
fn a_log_reads_the_same_in_any_layout() {
    for text in SAME {
        assert_eq!(summary(text, &Hints::default()), "sdc 2, cd_it 1, no effect 3", "{text}");
    }
    assert_eq!(
        summary("outcome\n\x1b[32mok\x1b[0m\nＯＫ\n!ok", &Hints::default()),
        "not_ok 1, no effect 2"
    );
    let utf16: Vec<u8> = SAME[14].encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(summary(utf16, &Hints::default()), "sdc 2, cd_it 1, no effect 3");
    assert_eq!(
        summary(b"Ergebnis;Anzahl\nH\xC4NGT;1.234\nok;12 000", &Hints::default()),
        "hängt 1234, no effect 12000"
    );
}

#[test]
fn a_doubtful_log_is_refused_with_its_place() {
    use Cause::*;
    let heading = |column, text: &str| Heading { column, text: text.into() };
    let outcomes = |a, b| AmbiguousOutcomes(vec![heading(0, a), heading(1, b)]).into();
    let counts = |column, text| AmbiguousCounts(vec![heading(column, text)]).into();
    let in_row = |row, cause| ReadError::at(Position::Row(row), cause);
    let total = |row, column, stated, sum| {
        ReadError::at(Position::Total { row, column }, WrongTotal { stated, sum })
    };
    for (text, expected) in [
        ("", Empty.into()),
        ("run,outcome\n", NoRuns.into()),
        ("a,b\n1,2", NoOutcomeColumn.into()),
        ("run,outcome\n1,sdc\n2,\n3,ok", in_cell(3, 1, MissingOutcome)),
        ("run,outcome\n1,sdc\n2", in_cell(3, 1, MissingOutcome)),
        ("run,outcome\n1,sdc\n2,#REF!", in_cell(3, 1, ErrorValue("#REF!".into()))),
        ("run,outcome\n1,0\n2,1", in_cell(2, 1, NumericOutcome("0".into()))),
        ("run,note,outcome\n1,a,b,sdc\n2,c,ok", in_row(2, RowTooLong)),
        ("outcome,result\nsdc,ok\nok,ok", outcomes("outcome", "result")),
        ("type,what\nflip,sdc\nflip,ok", outcomes("type", "what")),
        ("outcome,seen\nsdc,20\nok,80", counts(1, "seen")),
        ("n,outcome\n5,sdc\n9,sdc\n12,ok", counts(0, "n")),
        ("runs,outcome\n1,sdc\n2,sdc\n3,ok", counts(0, "runs")),
        ("outcome,count\nsdc,-2", in_cell(2, 1, NotACount("-2".into()))),
        ("outcome,count\nsdc,0.25", in_cell(2, 1, NotACount("0.25".into()))),
        ("outcome,count\nsdc,25%", in_cell(2, 1, NotACount("25%".into()))),
        ("outcome,count\nsdc,1.000", in_cell(2, 1, AmbiguousPoint("1.000".into()))),
        ("outcome,count\nsdc,\nok,5", in_cell(2, 1, MissingCount)),
        ("outcome,count\nsdc,2\nok,5\ntotal,8", total(4, 1, 8, 7)),
        ("outcome\nsdc\nok\nTotal", in_row(4, SummaryAmongRuns)),
        ("SDC (%),NE (%)\n40,60", SharesForCounts(heading(0, "SDC (%)")).into()),
        ("sdc,ne,total\n2,3,6", total(2, 2, 6, 5)),
    ] {
        assert_eq!(refusal(text, &Hints::default()), expected, "{text:?}");
    }
}

#[test]
fn a_message_has_the_place_and_the_cause() {
    let message = |text| refusal(text, &Hints::default()).to_string();
    assert_eq!(message("run,outcome\n1,sdc\n2"), "cell B3 holds no outcome");
    assert_eq!(
        message("outcome,count\nsdc,2\nok,5\ntotal,8"),
        "the total at cell B4 is 8, but the counts add up to 7"
    );
    assert!(message("type,what\nflip,ok").starts_with("`type` (column A) and `what` (column B)"));
}

#[test]
fn hints_settle_the_doubts() {
    let text = "unit,code,seen\ncpu,0,7\ncpu,1,2\ncpu,-1,1\nbus,1,5";
    let hints = || Hints {
        column: Some("Code"),
        count: Some("seen"),
        no_effect: Some(vec!["0"]),
        ..Hints::default()
    };
    assert_eq!(summary(text, &hints()), "code_1 7, code_minus_1 1, no effect 7");
    assert_eq!(
        summary(text, &Hints { count: Some(""), ..hints() }),
        "code_1 2, code_minus_1 1, no effect 1"
    );
    assert_eq!(
        summary(text, &Hints { only: vec![("unit", "BUS")], ..hints() }),
        "code_1 5, no effect 0"
    );
    assert_eq!(
        *refusal(text, &Hints { only: vec![("unit", "ram")], ..hints() }).cause,
        Cause::NothingPassesFilter { heading: "unit".into(), text: "ram".into() }
    );

    let hints = Hints { modes: Some(vec!["hang", "SDC"]), ..Hints::default() };
    assert_eq!(summary("outcome\nsdc\nok", &hints), "hang 0, sdc 1, no effect 1");
    assert_eq!(
        refusal("outcome\nsdx\nok", &hints),
        in_cell(2, 0, Cause::UnlistedOutcome("sdx".into()))
    );
}

#[test]
fn no_damage_to_a_log_panics() {
    const PIECES: [&str; 14] = [
        ",",
        ";",
        "\n",
        "\"",
        "-",
        "1e400",
        "900719925474099",
        "total",
        "ne",
        "count",
        "é",
        "#",
        "\0",
        "",
    ];
    let mut accepted = 0;
    for seed in 0..3000 {
        let mut random = stream(seed, 0);
        let mut bytes = SAME[seed as usize % SAME.len()].as_bytes().to_vec();
        for _ in 0..random.random_range(1..4) {
            let start = random.random_range(0..=bytes.len());
            let end = bytes.len().min(start + random.random_range(0..4));
            bytes.splice(start..end, PIECES[random.random_range(0..PIECES.len())].bytes());
        }
        if let Ok((names, tally)) = read(bytes, &Hints::default()) {
            assert!(tally.runs() > 0 && names.len() == tally.modes.len());
            accepted += 1;
        }
    }
    assert!(accepted > 300);
}
