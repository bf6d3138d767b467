use crate::blocks::{Block, BlockError, Description, Inputs, Outputs};
use crate::formats::trace::Reader;
use crate::sim::exposure::Exposure;

const MAX_STRETCHES: usize = 100_000_000;
/// Past this a float skips whole numbers.
const MAX_EXACT: f64 = (1u64 << 53) as f64;

pub(in crate::blocks) struct Propagation;

impl Block for Propagation {
    fn describe(&self) -> Description {
        Description::new(
            "inject.Propagation",
            "The exact chance that a bit flip in memory is read before it is overwritten. The flip hits any 32-bit word, \
             just before any transaction of a trace. A transaction covers its bytes, or one word if it states no size.",
        )
        .simulator(1)
        .input("trace", "string", "A file in any of the formats that `dram.Channel` reads.")
        .input("words", "count", "The size of the memory in 32-bit words.")
        .input_or("base", "count", "0", "The address of its first byte.")
        .input_or("ignore_outside", "bool", "false", "Lets a transaction outside the memory only pass time, rather than be an error.")
        .output("p", "probability", "The chance that the flip is read.")
        .output("transactions", "count", "The length of the trace.")
        .example("use std.inject\n\ncopy = inject.Propagation(\"traces/copy.stl\", words: 16)\nassert close(copy.p, 16 / 128, 1e-9)\n")
    }

    fn evaluate(&self, inputs: &Inputs, outputs: &mut Outputs) -> Result<(), BlockError> {
        let (words, base) = (inputs.number("words", "")?, inputs.number("base", "")?);
        if words == 0.0 || base + 4.0 * words > MAX_EXACT {
            return Err(BlockError::out_of_range(
                "words",
                "the memory must have a word, and end below address 2^53",
            ));
        }
        let (base, size, ignore_outside) =
            (base as u64, 4 * words as u64, inputs.flag("ignore_outside")?);
        let failed = |message: String| BlockError::new(message).at(["trace"]);
        let mut trace =
            Reader::new(&inputs.value("trace").path(), inputs.open("trace")?).map_err(failed)?;
        let mut exposure = Exposure::new();
        while let Some(transaction) = trace.next().map_err(failed)? {
            let address = transaction.address;
            let start = transaction
                .bytes
                .map_or(address.saturating_sub(address.wrapping_sub(base) % 4), |_| address);
            let end = start.saturating_add(transaction.bytes.unwrap_or(4));
            // Where a process's words lie in the memory makes no difference, as long as they fit.
            let anywhere = trace.is_virtual() && base == 0 && !ignore_outside;
            let inside = if anywhere { start..end } else { start.max(base)..end.min(base + size) };
            if inside != (start..end) && !ignore_outside {
                let message = format!(
                    "address {address:#x} reaches outside the memory, which is {base:#x}..{:#x}",
                    base + size
                );
                return Err(failed(trace.locate(&message))
                    .help("fix `words` or `base`, or write `ignore_outside: true`"));
            }
            exposure.access(inside, transaction.write);
            if exposure.transactions.is_multiple_of(1 << 16) {
                inputs.progress(trace.progress());
            }
            if exposure.touched > size {
                return Err(failed(
                    trace.locate(&format!("the trace has by now touched more than {words} words")),
                )
                .help("raise `words`"));
            } else if exposure.stretches() > MAX_STRETCHES {
                return Err(failed(trace.locate(
                    "the trace touches more than 100 million places, which is the limit",
                )));
            }
        }
        if exposure.touched == 0 {
            return Err(failed("no transaction of the trace lies in the memory".into())
                .help("fix `base` or `words`"));
        }
        outputs.set("p", exposure.propagation(size as f64), "")?;
        outputs.set("transactions", exposure.transactions as f64, "")
    }
}
