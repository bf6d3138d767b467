use std::ops::Range;

use crate::blocks::{Block, BlockError, Description, Inputs, Outputs};
use crate::formats::ReadError;
use crate::formats::trace::{Reader, Transaction};
use crate::sim::exposure::Exposure;

const WORD_BYTES: u64 = 4;
/// The transactions between two reports of progress.
const PROGRESS_STEP: u64 = 1 << 16;
const MAX_STRETCHES: usize = 100_000_000;
/// Past this a float skips whole numbers.
const MAX_EXACT: f64 = (1u64 << 53) as f64;

pub(in crate::blocks) struct Propagation;

impl Block for Propagation {
    fn describe(&self) -> Description {
        Description::new(
            "inject.Propagation",
            "The exact chance that a bit flip in memory is read before it is overwritten. The \
             flip hits any 32-bit word, just before any transaction of a trace. A transaction \
             covers its bytes, or one word if it states no size.",
        )
        .simulator(1)
        .input("trace", "string", "A file in any of the formats that `dram.Channel` reads.")
        .input("words", "count", "The size of the memory in 32-bit words.")
        .input_or("base", "count", "0", "The address of its first byte.")
        .input_or(
            "ignore_outside",
            "bool",
            "false",
            "Lets a transaction outside the memory only pass time, rather than be an error.",
        )
        .output("p", "probability", "The chance that the flip is read.")
        .output("transactions", "count", "The length of the trace.")
        .example(
            "use std.inject\n\n\
             copy = inject.Propagation(\"traces/copy.stl\", words: 16)\n\
             assert close(copy.p, 16 / 128, 1e-9)\n",
        )
    }

    fn evaluate(&self, inputs: &Inputs, outputs: &mut Outputs) -> Result<(), BlockError> {
        let words = inputs.number("words", "")?;
        let base = inputs.number("base", "")?;
        if words == 0.0 || base + WORD_BYTES as f64 * words > MAX_EXACT {
            let message = "the memory must have a word, and end below address 2^53";
            return Err(BlockError::out_of_range("words", message));
        }
        let base = base as u64;
        let size = WORD_BYTES * words as u64;
        let ignore_outside = inputs.flag("ignore_outside")?;
        let unreadable = |error: ReadError| BlockError::new(error.to_string()).at(["trace"]);
        let mut trace = Reader::new(&inputs.value("trace").path(), inputs.open("trace")?)
            .map_err(unreadable)?;

        let mut exposure = Exposure::new();
        while let Some(transaction) = trace.next().map_err(unreadable)? {
            let Range { start, end } = bytes_of(&transaction, base);
            // Where a process's words lie in the memory makes no difference, as long as they fit.
            let anywhere = trace.is_virtual() && base == 0 && !ignore_outside;
            let inside = if anywhere { start..end } else { start.max(base)..end.min(base + size) };
            if inside != (start..end) && !ignore_outside {
                let message = format!(
                    "address {:#x} reaches outside the memory, which is {base:#x}..{:#x}",
                    transaction.address,
                    base + size
                );
                let help = "fix `words` or `base`, or write `ignore_outside: true`";
                return Err(at_latest_line(&trace, &message).help(help));
            }
            exposure.access(inside, transaction.write);
            if exposure.transactions.is_multiple_of(PROGRESS_STEP) {
                inputs.progress(trace.progress());
            }
            if exposure.touched > size {
                let message = format!("the trace has by now touched more than {words} words");
                return Err(at_latest_line(&trace, &message).help("raise `words`"));
            }
            if exposure.stretches() > MAX_STRETCHES {
                let message = "the trace touches more than 100 million places, which is the limit";
                return Err(at_latest_line(&trace, message));
            }
        }
        if exposure.touched == 0 {
            let error = BlockError::new("no transaction of the trace lies in the memory");
            return Err(error.at(["trace"]).help("fix `base` or `words`"));
        }
        outputs.set("p", exposure.propagation(size as f64), "")?;
        outputs.set("transactions", exposure.transactions as f64, "")
    }
}

/// The addresses that a transaction covers. Without a size, it covers the word that holds its
/// address.
fn bytes_of(transaction: &Transaction, base: u64) -> Range<u64> {
    let address = transaction.address;
    match transaction.bytes {
        Some(bytes) => address..address.saturating_add(bytes),
        None => {
            let start = address.saturating_sub(address.wrapping_sub(base) % WORD_BYTES);
            start..start.saturating_add(WORD_BYTES)
        }
    }
}

fn at_latest_line(trace: &Reader, message: &str) -> BlockError {
    BlockError::new(format!("{}: {message}", trace.latest_line())).at(["trace"])
}
