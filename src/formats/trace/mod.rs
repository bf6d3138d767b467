//! Memory traces of other simulators and of valgrind, streamed in constant memory.

mod format;
mod lines;
#[cfg(test)]
mod tests;

use std::io::Read;
use std::path::Path;

use rustc_hash::FxHashMap;

use format::{Format, Operation};
use lines::Lines;

use super::{Cause, Position, ReadError};

/// When a transaction happens, in cycles of a clock that the file does not name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Time {
    Unstated,
    At(u64),
    /// After the transaction before it.
    After(u64),
}

/// One read or write of memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Transaction {
    pub(crate) write: bool,
    /// As the file has it: see [`Reader::is_virtual`].
    pub(crate) address: u64,
    /// From 1 to 2^30, where the line says.
    pub(crate) bytes: Option<u64>,
    pub(crate) time: Time,
}

/// A line of a trace file, counted from 1.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TraceLine {
    pub(crate) file: String,
    pub(crate) line: u64,
}

impl std::fmt::Display for TraceLine {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}, {}", self.file, Position::Line(self.line))
    }
}

/// Gives the transactions of a trace one by one. It tells the format from the first line.
pub(crate) struct Reader {
    name: String,
    lines: Lines,
    /// That of the first line, which all others must share.
    format: Option<Format>,
    /// DRAMSys tells delays from absolute cycles only by the extension.
    relative: bool,
    /// The write that follows the read of a modification.
    pending_write: Option<Transaction>,
}

impl Reader {
    /// `path` gives the name, and the size that progress is measured against.
    pub(crate) fn new(path: &Path, content: impl Read + 'static) -> Result<Self, ReadError> {
        let name = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned();
        let lines = Lines::new(content, path.metadata().map_or(u64::MAX, |file| file.len()))
            .map_err(|error| {
                ReadError::from(Cause::Unreadable(error.to_string())).in_file(&name)
            })?;
        let relative = name.to_lowercase().trim_end_matches(".gz").ends_with(".rstl");
        Ok(Self { name, lines, format: None, relative, pending_write: None })
    }

    /// The next transaction. Errors name the file and the line; a file without any transaction is
    /// one.
    #[inline]
    pub(crate) fn next(&mut self) -> Result<Option<Transaction>, ReadError> {
        if self.pending_write.is_some() {
            return Ok(self.pending_write.take());
        }
        match self.read() {
            Ok(None) if self.format.is_none() => {
                Err(ReadError::from(Cause::NoRequests).in_file(&self.name))
            }
            result => result.map_err(|cause| {
                ReadError::at(Position::Line(self.lines.number()), *cause).in_file(&self.name)
            }),
        }
    }

    /// Whether the addresses are a process's own, for [`Pages`] to map. Known after the first
    /// transaction.
    pub(crate) fn is_virtual(&self) -> bool {
        self.format == Some(Format::Lackey)
    }

    /// The share of the file that has been read.
    pub(crate) fn progress(&self) -> f64 {
        self.lines.progress()
    }

    /// Where the latest transaction stands, for an error that the caller finds in it.
    #[cold]
    pub(crate) fn latest_line(&self) -> TraceLine {
        TraceLine { file: self.name.clone(), line: self.lines.number() }
    }

    #[inline]
    fn read(&mut self) -> Result<Option<Transaction>, Box<Cause>> {
        while let Some(line) =
            self.lines.next().map_err(|error| Cause::Unreadable(error.to_string()))?
        {
            let line = format::content(line);
            if line.is_empty() {
                continue;
            }
            let format = match self.format {
                Some(format) => format,
                None => *self.format.insert(Format::detect(line)?),
            };
            let record = format.parse(line).map_err(|problem| Cause::BadLine {
                problem: *problem,
                example: format.example(),
            })?;
            let time = match format {
                Format::DramSys if self.relative => Time::After(record.cycle),
                Format::DramSys | Format::DramSim3 => Time::At(record.cycle),
                Format::Ramulator1 | Format::Ramulator2 | Format::Lackey => Time::Unstated,
            };
            let write = record.operation == Operation::Write;
            let transaction =
                Transaction { write, address: record.address, bytes: record.bytes, time };
            if record.operation == Operation::Modify {
                self.pending_write = Some(Transaction { write: true, ..transaction });
            }
            return Ok(Some(transaction));
        }
        Ok(None)
    }
}

/// Gives virtual pages of 4 KiB their frames from 0 up, in the order of first use.
#[derive(Default)]
pub(crate) struct Pages(FxHashMap<u64, u64>);

impl Pages {
    const BYTES: u64 = 4096;

    /// Holds for the bytes up to the end of that page.
    pub(crate) fn physical(&mut self, address: u64) -> u64 {
        let unused = self.0.len() as u64;
        *self.0.entry(address / Self::BYTES).or_insert(unused) * Self::BYTES + address % Self::BYTES
    }
}
