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

/// In cycles of a clock that the file does not name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Time {
    Unstated,
    At(u64),
    /// After the transaction before it.
    After(u64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Transaction {
    pub(crate) write: bool,
    /// As the file has it: see [`Reader::is_virtual`].
    pub(crate) address: u64,
    /// From 1 to 2^30, where the line says.
    pub(crate) bytes: Option<u64>,
    pub(crate) time: Time,
}

pub(crate) struct Reader {
    name: String,
    lines: Lines,
    /// That of the first line, which all others must share.
    format: Option<Format>,
    /// DRAMSys tells delays from absolute cycles only by the extension.
    relative: bool,
    /// The write that follows the read of a modification.
    then: Option<Transaction>,
}

impl Reader {
    /// `path` gives the name, and the size that progress is measured against.
    pub(crate) fn new(path: &Path, content: impl Read + 'static) -> Result<Self, String> {
        let name = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned();
        let lines = Lines::new(content, path.metadata().map_or(u64::MAX, |file| file.len()))
            .map_err(|error| format!("cannot read {name}: {error}"))?;
        let relative = name.to_lowercase().trim_end_matches(".gz").ends_with(".rstl");
        Ok(Self { name, lines, format: None, relative, then: None })
    }

    /// The next transaction. Errors name the file and the line; a file without any transaction is one.
    #[inline]
    pub(crate) fn next(&mut self) -> Result<Option<Transaction>, String> {
        if self.then.is_some() {
            return Ok(self.then.take());
        }
        match self.read() {
            Ok(None) if self.format.is_none() => Err(format!("{} holds no requests", self.name)),
            result => result.map_err(|error| self.locate(&error)),
        }
    }

    /// Whether the addresses are a process's own, for [`Pages`] to map. Known after the first transaction.
    pub(crate) fn is_virtual(&self) -> bool {
        self.format == Some(Format::Lackey)
    }

    /// The share of the file that has been read.
    pub(crate) fn progress(&self) -> f64 {
        self.lines.progress()
    }

    /// Adds the place of the latest transaction to a message.
    pub(crate) fn locate(&self, message: &str) -> String {
        format!("{}, line {}: {message}", self.name, self.lines.number())
    }

    #[inline]
    fn read(&mut self) -> Result<Option<Transaction>, String> {
        while let Some(line) =
            self.lines.next().map_err(|error| format!("cannot read it: {error}"))?
        {
            let line = format::content(line);
            if line.is_empty() {
                continue;
            }
            let format = match self.format {
                Some(format) => format,
                None => *self.format.insert(Format::detect(line)?),
            };
            let record = format
                .parse(line)
                .map_err(|error| format!("{error}; lines here look like {}", format.example()))?;
            let time = match format {
                Format::DramSys if self.relative => Time::After(record.cycle),
                Format::DramSys | Format::DramSim3 => Time::At(record.cycle),
                Format::Ramulator1 | Format::Ramulator2 | Format::Lackey => Time::Unstated,
            };
            let write = record.operation == Operation::Write;
            let transaction =
                Transaction { write, address: record.address, bytes: record.bytes, time };
            if record.operation == Operation::Modify {
                self.then = Some(Transaction { write: true, ..transaction });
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
