use std::io::Write;

use flate2::write::GzEncoder;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Time::{After, At, Unstated};
use super::{Pages, Reader, Time, Transaction};
use crate::math::random;

fn read(name: &str, bytes: impl AsRef<[u8]>) -> Result<Vec<Transaction>, String> {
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
    assert!(read("a", text + "LD").unwrap_err().starts_with("a, line 100001:"));
}

#[test]
fn errors_name_the_line_and_the_cause() {
    let cut = gzip("LD 1\n".repeat(1000).as_bytes());
    for (bytes, message) in [
        (&b"# nothing\n"[..], "a holds no requests"),
        (b"hello world", "a, line 1: `hello world` is in no known trace format"),
        (b"LD 1\r\n\r\nLOAD 2", "a, line 3: expected an operation (LD, ST), found `LOAD`"),
        (b"LD 1a", "a, line 1: expected an address, found `1a`"),
        (b"LD 0x10000000000000000", "a, line 1: expected an address"),
        (b"LD 1 2", "a, line 1: expected the end of the line, found `2`"),
        (b"0x1 READ 5\n0x2 READ", "a, line 2: expected a cycle, found the end of the line"),
        (b"1: (0) read 0x0", "a, line 1: the length is 0"),
        (b"1: read 0x0\nLD 0", "a, line 2: expected a cycle"),
        (&[b'7'; 300_000], "longer than 256 KiB"),
        (&cut[..cut.len() - 6], "cannot read"),
    ] {
        let error = read("a", bytes).unwrap_err();
        assert!(error.contains(message), "{error}");
    }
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
