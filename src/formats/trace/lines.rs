//! The lines of a file of any size, compressed or not, in constant memory.

use std::cell::Cell;
use std::io::{self, Cursor, Read};
use std::rc::Rc;

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

use crate::source::encoding::{DETECTION_BYTES, Encoding};

/// The size of the buffer, which is also the longest line.
const BUFFER: usize = 1 << 18;
const GZIP_SIGNATURE: [u8; 2] = [0x1F, 0x8B];

pub(super) struct Lines {
    reader: Box<dyn Read>,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    after_return: bool,
    number: u64,
    consumed: Rc<Cell<u64>>,
    size: u64,
}

/// Counts the file's own bytes, which is the only measure of progress in a compressed one.
struct Counted<R>(R, Rc<Cell<u64>>);

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1.update(|before| before + count as u64);
        Ok(count)
    }
}

/// The first bytes of a stream, and the whole stream.
fn peek(mut reader: impl Read + 'static) -> io::Result<(Vec<u8>, Box<dyn Read>)> {
    let mut head = Vec::new();
    reader.by_ref().take(DETECTION_BYTES as u64).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(reader))))
}

impl Lines {
    pub(super) fn new(file: impl Read + 'static, size: u64) -> io::Result<Self> {
        let consumed = Rc::default();
        let (mut head, mut reader) = peek(Counted(file, Rc::clone(&consumed)))?;
        if head.starts_with(&GZIP_SIGNATURE) {
            (head, reader) = peek(MultiGzDecoder::new(reader))?;
        }
        match Encoding::detect(&head) {
            Encoding::Utf8WithMark => reader.read_exact(&mut [0; 3])?,
            Encoding::Utf16 { big_endian, .. } => {
                let encoding = Some(if big_endian { UTF_16BE } else { UTF_16LE });
                reader = Box::new(
                    DecodeReaderBytesBuilder::new()
                        .encoding(encoding)
                        .strip_bom(true)
                        .build(reader),
                );
            }
            // Only comments hold more than ASCII.
            Encoding::Utf8 | Encoding::Windows1252 => {}
        }
        Ok(Self {
            reader,
            buffer: vec![0; BUFFER],
            start: 0,
            end: 0,
            after_return: false,
            number: 0,
            consumed,
            size,
        })
    }

    /// The number of the latest line, from 1.
    pub(super) fn number(&self) -> u64 {
        self.number
    }

    pub(super) fn progress(&self) -> f64 {
        self.consumed.get() as f64 / self.size.max(1) as f64
    }

    /// The next line without its LF, CRLF or CR.
    #[inline]
    pub(super) fn next(&mut self) -> io::Result<Option<&[u8]>> {
        self.number += 1;
        loop {
            let start = self.start;
            let rest = &self.buffer[start..self.end];
            if let Some(length) = memchr::memchr2(b'\n', b'\r', rest) {
                self.start += length + 1;
                let is_return = rest[length] == b'\r';
                let follows_return = std::mem::replace(&mut self.after_return, is_return);
                let is_end_of_crlf = follows_return && length == 0 && !is_return;
                if !is_end_of_crlf {
                    return Ok(Some(&self.buffer[start..start + length]));
                }
            } else if self.refill()? == 0 {
                self.start = self.end;
                return Ok((self.end > 0).then(|| &self.buffer[..self.end]));
            }
        }
    }

    #[cold]
    fn refill(&mut self) -> io::Result<usize> {
        self.buffer.copy_within(self.start..self.end, 0);
        self.end -= self.start;
        self.start = 0;
        if self.end == BUFFER {
            return Err(io::Error::other(format!("the line is longer than {} KiB", BUFFER >> 10)));
        }
        let mut free = &mut self.buffer[self.end..];
        let room = free.len() as u64;
        let count = io::copy(&mut self.reader.by_ref().take(room), &mut free)? as usize;
        self.end += count;
        Ok(count)
    }
}
