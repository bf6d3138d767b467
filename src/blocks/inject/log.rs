use super::{read_file, refuse, shares};
use crate::blocks::{Block, BlockError, Description, Inputs, Outputs};
use crate::formats::log::{self, Hints};
use crate::math::random::Dirichlet;
use crate::math::tally::Tally;
use crate::value::{Value, keys};

/// What a campaign tells and a log does not.
const UNTOLD: [(&str, &str); 4] =
    [("reads", "count"), ("writes", "count"), ("cycles", "count"), ("propagation", "probability")];

pub(in crate::blocks) struct Log;

impl Block for Log {
    fn describe(&self) -> Description {
        let block = Description::new(
            "inject.Log",
            "Reads another tool's campaign from a table: an outcome a row, with or without a \
             count, or a column of counts for each outcome. Every outcome that does not mean \
             \"no effect\" is a failure mode, named in lower case: `CD/IT` becomes `cd_it`.",
        )
        .input("file", "string", "A CSV, TSV, xlsx, xls or ods file.")
        .optional(
            "column",
            "string",
            "The heading of the outcomes, if it is not one like `outcome` or `result`.",
        )
        .optional(
            "count",
            "string",
            "The heading of the counts, if it is not one like `count` or `runs`; `\"\"` if each \
             row is one run.",
        )
        .optional(
            "no_effect",
            "[string]",
            "The harmless outcomes, instead of `no effect`, `masked`, `ok` and the like.",
        )
        .optional(
            "modes",
            "[string]",
            "All failure modes. One that never shows is then 0 with an upper bound, and any \
             other outcome is an error.",
        )
        .input_or(
            "only",
            "{string}",
            "{}",
            "Counts only the rows that have these texts under these headings: `{unit: \"bus\"}`.",
        )
        .optional("sheet", "string", "The sheet of a workbook, if several hold outcomes.")
        .example(
            "use std.inject\n\n\
             log = inject.Log(\"logs/memory-flips.csv\", only: {benchmark: \"QS\"})\n\
             assert log.modes.sdc == 138 / 500\n",
        );
        let untold = |block: Description, (name, ty)| {
            block.output(name, ty, "A log does not tell this, so reading it is an error.")
        };
        UNTOLD.into_iter().fold(shares::describe(block, "{probability}"), untold)
    }

    fn evaluate(&self, inputs: &Inputs, outputs: &mut Outputs) -> Result<(), BlockError> {
        let (modes, tally) = read(inputs)?;
        for (name, _) in UNTOLD {
            let error =
                BlockError::new(format!("a log holds only outcomes, so it does not tell `{name}`"));
            outputs.withhold(name, error.help("`inject.Campaign` measures it"))?;
        }
        shares::put(outputs, &keys(modes), &tally)
    }

    fn keys(&self, _output: &str, inputs: &Inputs) -> Result<Option<Vec<String>>, BlockError> {
        let is_gap = |value: &Value| matches!(value, Value::Gap(_));
        let known =
            !inputs.values.iter().any(|value| is_gap(value) || value.items().iter().any(is_gap));
        if !known {
            return Ok(None);
        }
        let (modes, _) = read(inputs)?;
        Ok(Some(modes))
    }

    fn draws(&self) -> bool {
        true
    }

    fn draw(&self, outputs: &mut Outputs, dirichlet: &mut Dirichlet) -> Result<(), BlockError> {
        shares::draw(outputs, dirichlet)
    }
}

fn read(inputs: &Inputs) -> Result<(Vec<String>, Tally), BlockError> {
    let given = |name| inputs.has(name).then(|| inputs.value(name));
    let texts = |name| given(name).map(|list| list.items().iter().map(Value::text).collect());
    let hints = Hints {
        sheet: given("sheet").map(Value::text),
        column: given("column").map(Value::text),
        count: given("count").map(Value::text),
        only: inputs
            .value("only")
            .entries()
            .map(|(heading, text)| (heading, text.text()))
            .collect(),
        no_effect: texts("no_effect"),
        modes: texts("modes"),
    };
    log::read(read_file(inputs, "file")?, &hints).map_err(|cause| refuse(inputs, "file", cause))
}
