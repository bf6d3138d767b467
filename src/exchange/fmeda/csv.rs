//! Writes an FMEDA as CSV: the header, the rows, their totals, then the metrics.

use std::io::{self, Write};

use super::layout::{COLUMNS, GIVEN_TOTAL, LIFETIME, Value, lines, sums};
use super::table::Fmeda;
use crate::exchange::text::{number, one_line, percent, tidy};
use crate::formats::escape::csv_text;

fn field(value: Value) -> String {
    match value {
        Value::Text(text) => csv_text(&one_line(text)).into(),
        Value::Rate(rate) => number(tidy(rate)),
        // The last digits of `1 - coverage` are noise.
        Value::Computed(rate, _) => number(format!("{rate:.12e}").parse().unwrap_or(rate)),
        Value::Ratio(ratio) => percent(ratio),
        Value::Flag(flag) => if flag { "Y" } else { "N" }.into(),
    }
}

/// Also quotes around the separators of other countries, where a bare `;` would start a new cell.
fn write_row(out: &mut dyn Write, values: [Value; COLUMNS.len()]) -> io::Result<()> {
    let quoted = |text: String| {
        if text.contains([',', ';', '"', '|']) {
            format!("\"{}\"", text.replace('"', "\"\""))
        } else {
            text
        }
    };
    writeln!(out, "{}", values.map(field).map(quoted).join(","))
}

pub(crate) fn write_csv(fmeda: &Fmeda, out: &mut dyn Write) -> io::Result<()> {
    write_row(out, COLUMNS.map(|(_, heading, _)| Value::Text(heading)))?;
    for line in lines(fmeda) {
        write_row(out, line.values())?;
    }
    let metrics = fmeda.metrics();
    let mut labelled = |label, figures: &[(usize, Value)]| {
        let mut row = [Value::Text(""); COLUMNS.len()];
        row[0] = Value::Text(label);
        figures.iter().for_each(|&(column, figure)| row[column] = figure);
        write_row(out, row)
    };
    let sums = sums(&metrics.rates).into_iter();
    let totals: Vec<_> = sums.map(|(column, sum)| (column.position(), Value::Rate(sum))).collect();
    labelled("Total", &totals)?;
    let figures = [
        (GIVEN_TOTAL, fmeda.total.map(Value::Rate)),
        (LIFETIME, fmeda.lifetime.map(Value::Rate)),
        ("SPFM", Some(Value::Ratio(metrics.spfm))),
        ("LFM", Some(Value::Ratio(metrics.lfm))),
        ("PMHF (FIT)", Some(Value::Rate(metrics.pmhf))),
    ];
    for (label, figure) in figures {
        if let Some(figure) = figure {
            labelled(label, &[(1, figure)])?;
        }
    }
    Ok(())
}
