//! One line of each trace format.

use Operation::{Modify, Read, Write};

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
    pub(super) fn detect(line: &[u8]) -> Result<Self, String> {
        let mut words = Words(line);
        let [first, second, third] = [(); 3].map(|()| words.next());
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
            let known = known.map(Self::example).join(", ");
            Err(format!("{} is in no known trace format: {known}", quote(line)))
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
    pub(super) fn parse(self, line: &[u8]) -> Result<Record, String> {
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
        let word;
        (word, self.0) = self
            .0
            .split_at(self.0.iter().position(|&byte| separates(byte)).unwrap_or(self.0.len()));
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

    fn skip_data(&mut self) {
        if let [b'0', b'x' | b'X', digits @ ..] = self.0.trim_ascii_start()
            && digits.iter().all(u8::is_ascii_hexdigit)
        {
            self.0 = &[];
        }
    }

    #[inline]
    fn number(&mut self, what: &str, radix: u64) -> Result<u64, String> {
        self.skip_separators();
        match leading_number(self.0, radix) {
            Some((value, rest)) if rest.first().is_none_or(|&byte| separates(byte)) => {
                self.0 = rest;
                Ok(value)
            }
            _ => Err(expected(what, self.next())),
        }
    }

    fn length(&mut self) -> Result<u64, String> {
        match self.number("a length", 10)? {
            length @ 1..=MAX_LENGTH => Ok(length),
            length => Err(format!("the length is {length}, but must be between 1 B and 1 GiB")),
        }
    }

    #[inline(always)]
    fn operation(&mut self, known: &[(&str, Operation)]) -> Result<Operation, String> {
        let word = self.next();
        let found = known.iter().find(|(name, _)| word.eq_ignore_ascii_case(name.as_bytes()));
        found.map(|&(_, operation)| operation).ok_or_else(|| {
            let names: Vec<_> = known.iter().map(|&(name, _)| name).collect();
            expected(&format!("an operation ({})", names.join(", ")), word)
        })
    }
}

/// The number that a text starts with, in `radix` or hexadecimal after `0x`, and the rest.
#[inline]
fn leading_number(text: &[u8], radix: u64) -> Option<(u64, &[u8])> {
    // A table, because digits and letters mix unpredictably in an address.
    const DIGITS: [u8; 256] = {
        let (mut table, mut byte) = ([u8::MAX; 256], 0);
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
    let (mut value, mut count) = (0u64, 0);
    for digit in digits
        .iter()
        .map(|&byte| u64::from(DIGITS[usize::from(byte)]))
        .take_while(|&digit| digit < radix)
    {
        (value, count) = (value.checked_mul(radix)?.checked_add(digit)?, count + 1);
    }
    (count > 0).then(|| (value, &digits[count..]))
}

#[cold]
fn expected(what: &str, found: &[u8]) -> String {
    let found = if found.is_empty() { "the end of the line".into() } else { quote(found) };
    format!("expected {what}, found {found}")
}

/// Short, and safe to print whatever the file holds.
fn quote(text: &[u8]) -> String {
    let shown = &text[..text.len().min(40)];
    let more = if shown.len() < text.len() { "…" } else { "" };
    format!("`{}{more}`", String::from_utf8_lossy(shown).escape_debug())
}
