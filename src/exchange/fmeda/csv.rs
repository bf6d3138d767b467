//! Writes an FMEDA as CSV: the header, the rows, their totals, the metrics, then the summaries.

use std::io::{self, Write};

use super::layout::{GIVEN_TOTAL, LIFETIME, Value, columns, lines, sums};
use super::summary::{Entry, Places, Summary, summaries};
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
fn write_row<'f>(
    out: &mut dyn Write,
    values: impl IntoIterator<Item = Value<'f>>,
) -> io::Result<()> {
    let quoted = |text: String| {
        if text.contains([',', ';', '"', '|']) {
            format!("\"{}\"", text.replace('"', "\"\""))
        } else {
            text
        }
    };
    writeln!(out, "{}", values.into_iter().map(field).map(quoted).collect::<Vec<_>>().join(","))
}

pub(crate) fn write_csv(fmeda: &Fmeda, out: &mut dyn Write) -> io::Result<()> {
    let width = columns(fmeda).count();
    write_row(out, columns(fmeda).map(|(_, heading, _)| Value::Text(heading)))?;
    for line in lines(fmeda) {
        write_row(out, line.values())?;
    }
    let metrics = fmeda.metrics();
    let mut labelled = |label, figures: &[(usize, Value)]| {
        let mut row = vec![Value::Text(""); width];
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
    // Only the values are written, so the formulas may point anywhere.
    for summary in summaries(fmeda, &Places { totals: 1, ..Places::default() }).tables {
        write_summary(out, &summary, width)?;
    }
    Ok(())
}

fn write_summary(out: &mut dyn Write, summary: &Summary, width: usize) -> io::Result<()> {
    let mut write_padded = |mut row: Vec<Value>| {
        row.resize(width, Value::Text(""));
        write_row(out, row)
    };
    write_padded(Vec::new())?;
    write_padded(summary.headings.iter().map(|heading| Value::Text(heading)).collect())?;
    for row in &summary.rows {
        let mut values = vec![Value::Text(&row.name)];
        values.extend(row.entries.iter().map(|entry| match *entry {
            Entry::Empty => Value::Text(""),
            Entry::Input(number) | Entry::Number(number, _) => Value::Rate(number),
            Entry::Ratio(ratio, _) => Value::Ratio(ratio),
        }));
        values.push(Value::Text(&row.remark));
        write_padded(values)?;
    }
    Ok(())
}
