use rand::RngExt;
use statrs::distribution::{Beta, ContinuousCDF};

use super::Tally;
use super::log::{Hints, read};
use crate::math::random::stream;

#[test]
fn bounds_are_clopper_pearsons() {
    for (count, runs) in [(1, 10), (5, 10), (81, 263), (3000, 6000), (499, 500)] {
        let (low, high) =
            Tally { modes: vec![count], no_effect: runs - count, reach: 0.5 }.bounds();
        let (count, rest) = (count as f64, (runs - count) as f64);
        assert!((Beta::new(count, rest + 1.0).unwrap().cdf(2.0 * low[0]) - 0.025).abs() < 1e-9);
        assert!((Beta::new(count + 1.0, rest).unwrap().cdf(2.0 * high[0]) - 0.975).abs() < 1e-9);
    }
    // With none or all of n runs, a bound solves p^n = 0.025.
    for runs in [1, 20, 1 << 40] {
        let (low, high) = Tally { modes: vec![0, runs], no_effect: 0, reach: 1.0 }.bounds();
        let log = 0.025_f64.ln() / runs as f64;
        assert_eq!((low[0], high[1]), (0.0, 1.0));
        assert!(
            (high[0] / -log.exp_m1() - 1.0).abs() < 1e-9 && (low[1] / log.exp() - 1.0).abs() < 1e-9
        );
    }
}

#[test]
fn drawn_shares_have_the_moments_of_the_posterior() {
    let tally = Tally { modes: vec![0, 7], no_effect: 10, reach: 0.1 };
    let draws: Vec<_> = (0..20_000).map(|index| tally.draw(&mut stream(0, index))).collect();
    for (mode, mean) in [(0, 1.0 / 20.0), (1, 8.0 / 20.0)] {
        let moment = |power| {
            draws.iter().map(|shares| (shares.modes[mode] / 0.1 - mean).powi(power)).sum::<f64>()
                / 2e4
        };
        let variance: f64 = mean * (1.0 - mean) / 21.0;
        assert!(
            moment(1).abs() < 4.0 * (variance / 2e4).sqrt()
                && (moment(2) / variance - 1.0).abs() < 0.08
        );
    }
    assert!(draws.iter().all(|shares| (shares.failure + shares.no_effect - 1.0).abs() < 1e-15));
    assert!(
        Tally { modes: vec![], no_effect: 10, reach: 1.0 }.draw(&mut stream(0, 0)).failure > 0.0
    );
}

fn summary(bytes: impl Into<Vec<u8>>, hints: &Hints) -> String {
    match read(bytes.into(), hints) {
        Ok((names, tally)) => {
            let modes =
                names.iter().zip(&tally.modes).map(|(name, count)| format!("{name} {count}, "));
            format!("{}no effect {}", modes.collect::<String>(), tally.no_effect)
        }
        Err(error) => error,
    }
}

const SAME: [&str; 16] = [
    "run,outcome\n1,SDC\n2,masked\n3,sdc\n4,CD/IT\n5,No Effect\n6,NE",
    "Outcome\nsdc\nSDC\ncd-it\nok\nok\nok\n",
    "Results\n\noutcome\nsdc\nsdc\ncd it\nnone\nnone\nnone",
    "sdc\nsdc\ncd_it\nbenign\nbenign\nbenign",
    "Results of 3 May;\nMode;bus\n\nid;type;target;Result\n7;flip;status;sdc\n8;flip;pc;sdc\n9;stuck;a;cd/it\n4;flip;a;OK\n5;flip;a;OK\n6;flip;a;OK\nMade by hand",
    "n,outcome\n1,sdc\n2,sdc\n3,cd/it\nn,outcome\n# the second machine\n4,ne\n5,ne\n6,ne",
    "outcome,count\nsdc,2\ncd/it,1\nno_effect,3\nTotal,6",
    "Failure mode\tN\tShare\nSDC\t2\t33%\nCD/IT\t1\t17%\nMasked\t3\t50%",
    "bench,effect,number of faults\na,sdc,1\nb,sdc,1\nb,cd/it,1.0\nb,masked,3",
    "sdc,2\ncd/it,1\nmasked,3",
    "SDC,CD/IT,NE\n2,1,3",
    "Table 4\nBenchmark\tSDC\tCD/IT\tNE\tRuns\nQS\t1\t1\t1\t3\nFFT\t1\t0\t2\t3\nTotal\t2\t1\t3\t6\nAvg.\t1\t0.5\t1.5\t3",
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
    let cases = [
        ("", "it is empty"),
        ("run,outcome\n", "no runs"),
        ("a,b\n1,2", "`column:`"),
        ("run,outcome\n1,sdc\n2,\n3,ok", "cell B3 holds no outcome"),
        ("run,outcome\n1,sdc\n2", "cell B3 holds no outcome"),
        ("run,outcome\n1,sdc\n2,#REF!", "cell B3 holds the error value"),
        ("run,outcome\n1,0\n2,1", "`no_effect:`"),
        ("run,note,outcome\n1,a,b,sdc\n2,c,ok", "row 2 has more cells"),
        ("outcome,result\nsdc,ok\nok,ok", "`outcome` (column A) and `result` (column B)"),
        ("type,what\nflip,sdc\nflip,ok", "`type` (column A) and `what` (column B)"),
        ("outcome,seen\nsdc,20\nok,80", "`seen` (column B) may or may not count"),
        ("n,outcome\n5,sdc\n9,sdc\n12,ok", "`n` (column A) may or may not count"),
        ("runs,outcome\n1,sdc\n2,sdc\n3,ok", "`runs` (column A) may or may not count"),
        ("outcome,count\nsdc,-2", "cell B2 holds `-2`"),
        ("outcome,count\nsdc,0.25", "no count of runs"),
        ("outcome,count\nsdc,25%", "no count of runs"),
        ("outcome,count\nsdc,1.000", "decimals or thousands"),
        ("outcome,count\nsdc,\nok,5", "cell B2 is empty"),
        (
            "outcome,count\nsdc,2\nok,5\ntotal,8",
            "the total at cell B4 is 8, but the counts add up to 7",
        ),
        ("outcome\nsdc\nok\nTotal", "row 4 is a summary"),
        ("SDC (%),NE (%)\n40,60", "holds shares"),
        ("sdc,ne,total\n2,3,6", "cell C2 is 6"),
    ];
    for (text, cause) in cases {
        let error = summary(text, &Hints::default());
        assert!(error.contains(cause), "{text:?} gives {error:?}");
    }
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
        summary(text, &Hints { only: vec![("unit", "ram")], ..hints() }),
        "no row has `ram` under `unit`"
    );

    let hints = Hints { modes: Some(vec!["hang", "SDC"]), ..Hints::default() };
    assert_eq!(summary("outcome\nsdc\nok", &hints), "hang 0, sdc 1, no effect 1");
    assert!(summary("outcome\nsdx\nok", &hints).starts_with("cell A2 holds `sdx`"));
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
