use super::{Block, BlockError, Description, Inputs, Outputs};
use crate::sim::ecc::{Construction, DecoderCounts, LinearCode, SizeError};
use crate::source::read_text;
use crate::value::{Record, Value, keys};

const OUTCOMES: &str =
    "{corrected: ratio, detected: ratio, miscorrected: ratio, undetected: ratio}";

const DOC: &str = "\
Counts what a syndrome decoder makes of every pattern of one, two and three flipped bits. Give \
`data_bits` and `kind`, or `matrix`.

The decoder flips the one bit whose column of the parity-check matrix equals the syndrome. A \
pattern is `undetected` if its syndrome is zero, `detected` if no column or several equal it, \
`corrected` if the flip repairs the word, and else `miscorrected`.

| `kind` | Columns |
|---|---|
| `\"hamming\"` | 1, 2, 3, …, as in Hamming's \"Error Detecting and Error Correcting Codes\" |
| `\"sec\"` | All of odd weight, then even ones of which no three cancel, so that few double \
errors are miscorrected |
| `\"hsiao\"` | Odd weight, lightest first, rows balanced, as in Hsiao's \"A Class of Optimal \
Minimum Odd-weight-column SEC-DED Codes\" |";

const EXAMPLE: &str = "\
use std.ecc

on_die = ecc.Code(128, \"sec\")
assert on_die.bits == 136 and on_die.double.miscorrected == 1536 / 9180

decoded = Split(BasicEvent(100 FIT), ..on_die.double)
assert close(decoded.miscorrected, 16.732 FIT, 1e-4)
";

pub(super) struct EccCode;

impl Block for EccCode {
    fn describe(&self) -> Description {
        Description::new("ecc.Code", DOC)
            .optional("data_bits", "count", "The bits that the code protects, up to 4096.")
            .optional("kind", "string", "`\"hamming\"`, `\"sec\"` or `\"hsiao\"`.")
            .optional(
                "matrix",
                "string",
                "A file with a parity-check matrix: a row of 0 and 1 a line.",
            )
            .optional("check_bits", "count", "Up to 64, if a `kind` is to have more than it needs.")
            .output("bits", "count", "The length of a word, with its check bits.")
            .output("data_bits", "count", "That length less the rank of the matrix.")
            .output("single", OUTCOMES, "The shares of all single errors.")
            .output("double", OUTCOMES, "The shares of all double errors.")
            .output("triple", OUTCOMES, "The shares of all triple errors.")
            .example(EXAMPLE)
    }

    fn evaluate(&self, inputs: &Inputs, outputs: &mut Outputs) -> Result<(), BlockError> {
        let code =
            match ["data_bits", "kind", "matrix", "check_bits"].map(|input| inputs.has(input)) {
                [true, true, false, _] => constructed(inputs)?,
                [false, false, true, false] => read(inputs)?,
                _ => {
                    let error = BlockError::new(
                        "a code takes either `data_bits` and `kind`, or `matrix` alone",
                    );
                    return Err(error
                        .help("write `ecc.Code(64, \"hsiao\")` or `ecc.Code(matrix: \"h.txt\")`"));
                }
            };
        outputs.put("bits", Value::plain(code.bits() as f64))?;
        outputs.put("data_bits", Value::plain(code.data_bits() as f64))?;
        for (name, outcomes) in ["single", "double", "triple"].into_iter().zip(code.outcomes()) {
            outputs.put(name, shares(outcomes))?;
        }
        Ok(())
    }
}

fn constructed(inputs: &Inputs) -> Result<LinearCode, BlockError> {
    let construction = match inputs.text("kind")? {
        "hamming" => Construction::Hamming,
        "sec" => Construction::Sec,
        "hsiao" => Construction::Hsiao,
        other => {
            let error = BlockError::out_of_range("kind", format!("`{other}` is no kind of code"));
            return Err(error.help("the kinds are \"hamming\", \"sec\" and \"hsiao\""));
        }
    };
    let count = |name| inputs.value(name).number() as usize;
    let check_bits = inputs.has("check_bits").then(|| count("check_bits"));
    construction.code(count("data_bits"), check_bits).map_err(|error| {
        let input = match error {
            SizeError::DataBits(_) => "data_bits",
            SizeError::CheckBits { .. } => "check_bits",
        };
        BlockError::out_of_range(input, error.to_string())
    })
}

fn read(inputs: &Inputs) -> Result<LinearCode, BlockError> {
    let name = inputs.text("matrix")?;
    let refuse = |cause: &dyn std::fmt::Display| {
        BlockError::new(format!("`{name}` is no parity-check matrix: {cause}")).at(["matrix"])
    };
    let text = read_text(inputs.open("matrix")?).map_err(|error| refuse(&error))?;
    LinearCode::parse(&text).map_err(|error| refuse(&error))
}

fn shares(outcomes: DecoderCounts) -> Value {
    let DecoderCounts { corrected, detected, miscorrected, undetected } = outcomes;
    let share = |count: u64| Value::plain(count as f64 / outcomes.total() as f64);
    let keys = keys(["corrected", "detected", "miscorrected", "undetected"]);
    let values = [corrected, detected, miscorrected, undetected].map(share).into();
    Value::Record(Record { keys, values }.into())
}
