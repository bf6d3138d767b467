use std::io::Write;

use flate2::write::GzEncoder;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Time::{After, At, Unstated};
use super::{Pages, Reader, Time, Transaction};
use crate::formats::{Cause, LineProblem, Position, ReadError};
use crate::math::random;

fn read(name: &str, bytes: impl AsRef<[u8]>) -> Result<Vec<Transaction>, ReadError> {
    let mut reader = Reader::new(name.as_ref(), std::io::Cursor::new(bytes.as_ref().to_vec()))?;
    std::iter::from_fn(|| reader.next().transpose()).collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

type Expected = (bool, u64, Option<u64>, Time);

const SAMPLES: [(&str, &str, &[Expected]); 6] = [
    (
        "a.stl",
        "7: read 0x1a2c0\n120: (64) write 0x40 0xff00\n",
        &[(false, 0x1A2C0, None, At(7)), (true, 0x40, Some(64), At(120))],
    ),
    ("a.rstl", "3: read 0x1a2e0\n", &[(false, 0x1A2E0, None, After(3))]),
    (
        "a",
        "LD 0x1a2c0\nST 107200\n",
        &[(false, 0x1A2C0, None, Unstated), (true, 107_200, None, Unstated)],
    ),
    ("a", "0x1a2c0 R\n0x20 W\n", &[(false, 0x1A2C0, None, Unstated), (true, 0x20, None, Unstated)]),
    (
        "a",
        "0x1A2C0 READ 120\n0x20 WRITE 130\n",
        &[(false, 0x1A2C0, None, At(120)), (true, 0x20, None, At(130))],
    ),
    (
        "a",
        "==41== Lackey, an example Valgrind tool\nI  0400,3\n S 1ffe,8\n==41== \n M 20,4\n",
        &[
            (false, 0x400, Some(3), Unstated),
            (true, 0x1FFE, Some(8), Unstated),
            (false, 0x20, Some(4), Unstated),
            (true, 0x20, Some(4), Unstated),
        ],
    ),
];

#[test]
fn every_format_is_read_however_it_was_saved() {
    for (name, text, expected) in SAMPLES {
        let expected: Vec<_> = expected
            .iter()
            .map(|&(write, address, bytes, time)| Transaction { write, address, bytes, time })
            .collect();
        for bytes in [
            text.into(),
            text.trim_end().into(),
            text.to_uppercase().into(),
            text.to_lowercase().replace(' ', "\t").into(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            format!("\u{FEFF}# µC: 1, 2\n\n{}", text.replace('\n', " # note\n\n")).into(),
            format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            gzip(text.as_bytes()),
        ] {
            assert_eq!(read(name, bytes).as_ref(), Ok(&expected), "{text}");
        }
    }
}

#[test]
fn lines_cross_the_buffer_whole() {
    let text: String = (0..100_000).map(|index| format!("LD {index}\r\n")).collect();
    assert!(read("a", &text).unwrap().iter().map(|transaction| transaction.address).eq(0..100_000));
    assert_eq!(read("a", text + "LD").unwrap_err().position, Some(Position::Line(100_001)));
}

#[test]
fn a_bad_line_is_refused_with_its_number_and_its_problem() {
    let expected = |what, found: &str| LineProblem::Expected { what, found: found.into() };
    let load = LineProblem::UnknownOperation { known: vec!["LD", "ST"], found: "LOAD".into() };
    for (text, line, expected) in [
        ("LD 1\r\n\r\nLOAD 2", 3, load),
        ("LD 1a", 1, expected("an address", "1a")),
        ("LD 0x10000000000000000", 1, expected("an address", "0x10000000000000000")),
        ("LD 1 2", 1, expected("the end of the line", "2")),
        ("0x1 READ 5\n0x2 READ", 2, expected("a cycle", "")),
        ("1: (0) read 0x0", 1, LineProblem::BadLength(0)),
        ("1: read 0x0\nLD 0", 2, expected("a cycle", "LD")),
    ] {
        let error = read("a", text).unwrap_err();
        assert_eq!(error.position, Some(Position::Line(line)));
        assert!(matches!(*error.cause, Cause::BadLine { problem, .. } if problem == expected));
    }
}

#[test]
fn a_file_that_is_no_trace_is_refused() {
    let cause = |bytes: &[u8]| *read("a", bytes).unwrap_err().cause;
    assert_eq!(cause(b"# nothing\n"), Cause::NoRequests);
    assert!(matches!(cause(b"hello world"), Cause::UnknownTraceFormat { .. }));
    assert!(matches!(cause(&[b'7'; 300_000]), Cause::Unreadable(why) if why.contains("256 KiB")));
    let packed = gzip("LD 1\n".repeat(1000).as_bytes());
    assert!(matches!(cause(&packed[..packed.len() - 6]), Cause::Unreadable(_)));
}

#[test]
fn a_message_has_the_file_the_line_and_the_cause() {
    assert_eq!(read("a", "").unwrap_err().to_string(), "a holds no requests");
    assert_eq!(
        read("a", "LD 1\nLD").unwrap_err().to_string(),
        "a, line 2: expected an address, found the end of the line; \
         lines here look like `LD 0x1a2c0` (Ramulator 2)"
    );
}

#[test]
fn damaged_traces_are_read_or_refused() {
    let mut generator = random::stream(1, 0);
    for _ in 0..2000 {
        let (name, text, _) = SAMPLES.choose(&mut generator).unwrap();
        let mut bytes = text.as_bytes().to_vec();
        for _ in 0..generator.random_range(1..4) {
            let at = generator.random_range(0..bytes.len());
            let new = [*b"0x9fF:(), #\n\r\t-=".choose(&mut generator).unwrap(), generator.random()];
            let end = at + generator.random_range(0..2);
            bytes.splice(at..end, new.into_iter().take(generator.random_range(0..3)));
        }
        match read(name, &bytes) {
            Ok(transactions) => assert!(!transactions.is_empty()),
            Err(error) => {
                let error = error.to_string();
                assert!(error.starts_with(name) && !error.contains(char::is_control), "{error}")
            }
        }
    }
}

#[test]
fn pages_get_frames_in_the_order_of_first_use() {
    let mut pages = Pages::default();
    assert_eq!(
        [0x7FFF_F123, 0x4008, 0x7FFF_FFFF].map(|address| pages.physical(address)),
        [0x123, 0x1008, 0xFFF]
    );
}
