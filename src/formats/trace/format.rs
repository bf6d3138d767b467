//! One line of each trace format.

use Operation::{Modify, Read, Write};

use crate::formats::{Cause, LineProblem};

/// The box keeps the result small, since one is made for every word of a trace.
type Parsed<T> = Result<T, Box<LineProblem>>;

const MAX_LENGTH: u64 = 1 << 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    DramSys,
    Ramulator2,
    Ramulator1,
    DramSim3,
    Lackey,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operation {
    Read,
    Write,
    /// A read and then a write.
    Modify,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Record {
    pub(super) operation: Operation,
    pub(super) address: u64,
    pub(super) bytes: Option<u64>,
    pub(super) cycle: u64,
}

/// What a line holds besides a comment and the blanks around it.
#[inline]
pub(super) fn content(line: &[u8]) -> &[u8] {
    let end = memchr::memchr(b'#', line).unwrap_or(line.len());
    match line[..end].trim_ascii() {
        // Valgrind's own messages start with `==pid==`, `--pid--` or `**pid**`.
        [mark @ (b'=' | b'-' | b'*'), again, b'0'..=b'9', ..] if mark == again => &[],
        content => content,
    }
}

impl Format {
    /// Tells the format from the first line that is no comment.
    pub(super) fn detect(line: &[u8]) -> Result<Self, Cause> {
        let mut words = Words(line);
        let first = words.next();
        let second = words.next();
        let third = words.next();
        let is_number = |word, radix| matches!(leading_number(word, radix), Some((_, [])));
        let is_word = |word: &[u8]| word.first().is_some_and(u8::is_ascii_alphabetic);
        if line.contains(&b':') && is_number(first, 10) {
            Ok(Self::DramSys)
        } else if line.contains(&b',')
            && first.len() == 1
            && is_word(first)
            && is_number(second, 16)
        {
            Ok(Self::Lackey)
        } else if is_number(first, 16) && is_word(second) {
            Ok(if third.is_empty() { Self::Ramulator1 } else { Self::DramSim3 })
        } else if is_word(first) && second.first().is_some_and(u8::is_ascii_digit) {
            Ok(Self::Ramulator2)
        } else {
            let known =
                [Self::DramSys, Self::Ramulator2, Self::Ramulator1, Self::DramSim3, Self::Lackey];
            let examples = known.map(Self::example).into();
            Err(Cause::UnknownTraceFormat { line: line.into(), examples })
        }
    }

    pub(super) fn example(self) -> &'static str {
        match self {
            Self::DramSys => "`7: read 0x1a2c0` (DRAMSys)",
            Self::Ramulator2 => "`LD 0x1a2c0` (Ramulator 2)",
            Self::Ramulator1 => "`0x1a2c0 R` (Ramulator 1)",
            Self::DramSim3 => "`0x1A2C0 READ 120` (DRAMsim3)",
            Self::Lackey => "`L 04a2c0f8,8` (valgrind lackey)",
        }
    }

    #[inline]
    pub(super) fn parse(self, line: &[u8]) -> Parsed<Record> {
        let mut words = Words(line);
        let mut record = Record { operation: Read, address: 0, bytes: None, cycle: 0 };
        match self {
            Self::DramSys => {
                record.cycle = words.number("a cycle", 10)?;
                if words.follows(b'(') {
                    record.bytes = Some(words.length()?);
                }
                record.operation = words.operation(&[("read", Read), ("write", Write)])?;
                record.address = words.number("an address", 16)?;
                words.skip_data();
            }
            Self::Ramulator2 => {
                record.operation = words.operation(&[("LD", Read), ("ST", Write)])?;
                record.address = words.number("an address", 10)?;
            }
            Self::Ramulator1 => {
                record.address = words.number("an address", 16)?;
                record.operation = words.operation(&[("R", Read), ("W", Write)])?;
            }
            Self::DramSim3 => {
                record.address = words.number("an address", 16)?;
                let known = [
                    ("READ", Read),
                    ("WRITE", Write),
                    ("P_MEM_RD", Read),
                    ("P_MEM_WR", Write),
                    ("P_FETCH", Read),
                ];
                record.operation = words.operation(&known)?;
                record.cycle = words.number("a cycle", 10)?;
            }
            Self::Lackey => {
                record.operation =
                    words.operation(&[("I", Read), ("L", Read), ("S", Write), ("M", Modify)])?;
                record.address = words.number("an address", 16)?;
                if !words.follows(b',') {
                    return Err(expected("a comma and a length", words.next()));
                }
                record.bytes = Some(words.length()?);
            }
        }
        match words.0.trim_ascii_start() {
            [] => Ok(record),
            rest => Err(expected("the end of the line", rest)),
        }
    }
}

/// The rest of a line.
struct Words<'a>(&'a [u8]);

fn separates(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b':' | b',' | b'(' | b')')
}

impl<'a> Words<'a> {
    /// Empty at the end of the line.
    #[inline]
    fn next(&mut self) -> &'a [u8] {
        self.skip_separators();
        let length = self.0.iter().position(|&byte| separates(byte)).unwrap_or(self.0.len());
        let (word, rest) = self.0.split_at(length);
        self.0 = rest;
        word
    }

    #[inline]
    fn skip_separators(&mut self) {
        self.0 = &self.0[self.0.iter().take_while(|&&byte| separates(byte)).count()..];
    }

    /// Whether `mark` stands before the next word.
    fn follows(&self, mark: u8) -> bool {
        self.0.iter().take_while(|&&byte| separates(byte)).any(|&byte| byte == mark)
    }

    /// Passes over the data that DRAMSys may write behind an address.
    fn skip_data(&mut self) {
        if let [b'0', b'x' | b'X', digits @ ..] = self.0.trim_ascii_start()
            && digits.iter().all(u8::is_ascii_hexdigit)
        {
            self.0 = &[];
        }
    }

    #[inline]
    fn number(&mut self, what: &'static str, radix: u64) -> Parsed<u64> {
        self.skip_separators();
        match leading_number(self.0, radix) {
            Some((value, rest)) if rest.first().is_none_or(|&byte| separates(byte)) => {
                self.0 = rest;
                Ok(value)
            }
            _ => Err(expected(what, self.next())),
        }
    }

    fn length(&mut self) -> Parsed<u64> {
        match self.number("a length", 10)? {
            length @ 1..=MAX_LENGTH => Ok(length),
            length => Err(LineProblem::BadLength(length).into()),
        }
    }

    #[inline(always)]
    fn operation(&mut self, known: &[(&'static str, Operation)]) -> Parsed<Operation> {
        let word = self.next();
        match known.iter().find(|(name, _)| word.eq_ignore_ascii_case(name.as_bytes())) {
            Some(&(_, operation)) => Ok(operation),
            None => Err(unknown_operation(known, word)),
        }
    }
}

/// The number that a text starts with, in `radix` or hexadecimal after `0x`, and the rest.
#[inline]
fn leading_number(text: &[u8], radix: u64) -> Option<(u64, &[u8])> {
    // A table, because digits and letters mix unpredictably in an address.
    const DIGITS: [u8; 256] = {
        let mut table = [u8::MAX; 256];
        let mut byte = 0;
        while byte < 128u8 {
            if let Some(digit) = (byte as char).to_digit(16) {
                table[byte as usize] = digit as u8;
            }
            byte += 1;
        }
        table
    };
    let (digits, radix) = match text {
        [b'0', b'x' | b'X', digits @ ..] => (digits, 16),
        digits => (digits, radix),
    };
    let mut value = 0u64;
    let mut count = 0;
    for &byte in digits {
        let digit = u64::from(DIGITS[usize::from(byte)]);
        if digit >= radix {
            break;
        }
        value = value.checked_mul(radix)?.checked_add(digit)?;
        count += 1;
    }
    (count > 0).then(|| (value, &digits[count..]))
}

#[cold]
fn expected(what: &'static str, found: &[u8]) -> Box<LineProblem> {
    Box::new(LineProblem::Expected { what, found: found.into() })
}

#[cold]
fn unknown_operation(known: &[(&'static str, Operation)], found: &[u8]) -> Box<LineProblem> {
    let known = known.iter().map(|&(name, _)| name).collect();
    Box::new(LineProblem::UnknownOperation { known, found: found.into() })
}
