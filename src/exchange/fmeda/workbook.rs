//! Writes FMEDAs as a workbook whose rates and metrics are live formulas.

use rust_xlsxwriter::{
    DataValidation, DocProperties, ExcelDateTime, Format, FormatAlign, FormatBorder, Formula,
    Workbook, Worksheet, XlsxError,
};
use unicode_width::UnicodeWidthStr;

use super::layout::{COLUMNS, GIVEN_TOTAL, LIFETIME, Line, PART_RATE, Value, lines, sums};
use super::table::{Fmeda, Metrics};
use crate::blocks::asil::Metric;
use crate::eval::Goal;
use crate::exchange::text::{number, one_line};
use crate::formats::table::column_name;
use crate::value::Level;

/// The row of the headings, from 0. The title and the metrics stand above it, and stay in view.
const HEADER: u32 = 4;
const RATE: &str = "[=0]0;[<0.001]0.00E+00;0.000";

pub(crate) fn workbook<'g>(
    goals: impl Iterator<Item = (&'g Goal, Fmeda)>,
) -> Result<Vec<u8>, XlsxError> {
    let mut book = Workbook::new();
    // With the time of day in it, the same model would not give the same bytes.
    let date = ExcelDateTime::from_ymd(2000, 1, 1)?;
    book.set_properties(&DocProperties::new().set_title("FMEDA").set_creation_datetime(&date));
    let mut taken = vec!["history".to_owned()];
    for (goal, fmeda) in goals {
        let sheet = book.add_worksheet().set_name(sheet_name(&goal.name, &mut taken))?;
        let metrics = fmeda.metrics();
        let totals = write_table(sheet, &fmeda, &metrics)?;
        write_metrics(sheet, &fmeda, goal, &metrics, totals + 1)?;
        sheet.set_freeze_panes(HEADER + 1, 1)?.set_repeat_rows(HEADER, HEADER)?;
        sheet
            .set_margins(0.4, 0.4, 0.5, 0.6, 0.3, 0.3)
            .set_landscape()
            .set_paper_size(9)
            .set_print_fit_to_pages(1, 0);
        sheet.set_footer("&L&A&RPage &P of &N");
    }
    book.save_to_buffer()
}

/// Excel allows 31 characters, not all of them, and takes `a` and `A` for one name.
fn sheet_name(goal: &str, taken: &mut Vec<String>) -> String {
    let plain = goal.replace(['[', ']', ':', '*', '?', '/', '\\', '\''], "_");
    let mut name = clipped(&plain, 31).to_owned();
    let mut count = 1;
    while taken.contains(&name.to_lowercase()) {
        count += 1;
        name = format!("{} {count}", clipped(&plain, 25));
    }
    taken.push(name.to_lowercase());
    name
}

/// The start of a text that fits in so many UTF-16 units, which is how Excel counts.
fn clipped(text: &str, length: usize) -> &str {
    let mut units = 0;
    let end = text.find(|c: char| {
        units += c.len_utf16();
        units > length
    });
    &text[..end.unwrap_or(text.len())]
}

/// The characters that a value takes in its cell, with a margin.
fn room(value: Value) -> usize {
    match value {
        Value::Text(text) => text.width() + 3,
        Value::Rate(rate) | Value::Computed(rate, _) => rate.max(1.0).log10() as usize + 8,
        Value::Ratio(_) | Value::Flag(_) => 0,
    }
}

fn widths(fmeda: &Fmeda, metrics: &Metrics) -> [usize; COLUMNS.len()] {
    const WIDEST: usize = 48;
    let mut widths = COLUMNS.map(|(_, width)| usize::from(width));
    let mut fit =
        |column: usize, value: Value| widths[column] = widths[column].max(room(value).min(WIDEST));
    for line in lines(fmeda) {
        line.values().into_iter().enumerate().for_each(|(column, value)| fit(column, value));
    }
    sums(&metrics.rates).into_iter().for_each(|(column, sum)| fit(column, Value::Rate(sum)));
    // The PMHF stands above the shares.
    fit(5, Value::Rate(metrics.pmhf));
    widths
}

/// Gives the row of the totals.
fn write_table(sheet: &mut Worksheet, fmeda: &Fmeda, metrics: &Metrics) -> Result<u32, XlsxError> {
    let heading = Format::new()
        .set_bold()
        .set_text_wrap()
        .set_font_color("FFFFFF")
        .set_background_color("1F3A5F");
    let heading = heading.set_align(FormatAlign::Center).set_align(FormatAlign::VerticalCenter);
    let widths = widths(fmeda, metrics);
    for ((column, (text, _)), width) in (0..).zip(COLUMNS).zip(widths) {
        sheet
            .set_column_width(column, width as u32)?
            .write_string_with_format(HEADER, column, text, &heading)?;
    }
    sheet.set_row_height(HEADER, 32)?;
    let looks = [
        Looks::new(Format::new().set_border_top(FormatBorder::Thin).set_border_top_color("9AA5B1")),
        Looks::new(Format::new()),
    ];
    let (mut row, mut flags) = (HEADER, Vec::new());
    for line in lines(fmeda) {
        row += 1;
        write_line(sheet, row, &line, &looks[line.place.min(1)])?;
        // Not every program fits a row to its wrapped text.
        let wraps =
            line.values().into_iter().zip(widths).map(|(value, width)| room(value).div_ceil(width));
        if let Some(wraps @ 2..) = wraps.max() {
            sheet.set_row_height(row, 15 * wraps.min(27) as u32)?;
        }
        if flags.is_empty() {
            flags.extend(
                (0..).zip(line.values()).filter_map(|(column, value)| {
                    matches!(value, Value::Flag(_)).then_some(column)
                }),
            );
        }
    }
    // The formulas would read any other answer as no.
    let answers = DataValidation::new().allow_list_strings(&["Y", "N"])?;
    for column in flags {
        sheet.add_data_validation(HEADER + 1, column, row, column, &answers)?;
    }
    let (last, totals) = (row + 1, row + 1);
    let total = Format::new().set_bold().set_border_top(FormatBorder::Medium).set_num_format(RATE);
    for column in 0..COLUMNS.len() as u16 {
        sheet.write_string_with_format(
            totals,
            column,
            if column == 0 { "Total" } else { "" },
            &total,
        )?;
    }
    for (column, sum) in sums(&metrics.rates) {
        // From the heading on, so that a row put in at the top is summed too.
        let formula = format!("SUM({0}{1}:{0}{last})", column_name(column), HEADER + 1);
        sheet.write_formula_with_format(totals, column as u16, cached(&formula, sum), &total)?;
    }
    Ok(totals)
}

struct Looks {
    text: Format,
    rate: Format,
    ratio: Format,
    flag: Format,
    computed: Format,
}

impl Looks {
    fn new(base: Format) -> Self {
        let base = base.set_align(FormatAlign::Top);
        let rate = base.clone().set_num_format(RATE);
        Self {
            // As text, `=1+1` stays what it is even when someone edits the cell.
            text: base
                .clone()
                .set_quote_prefix()
                .set_text_wrap()
                .set_align(FormatAlign::Left)
                .set_indent(1),
            computed: rate.clone().set_background_color("EEF2F6"),
            rate,
            ratio: base.clone().set_num_format("0.0####%"),
            flag: base.set_align(FormatAlign::Center),
        }
    }
}

fn cached(formula: &str, result: f64) -> Formula {
    Formula::new(formula).set_result(number(result))
}

fn write_line(
    sheet: &mut Worksheet,
    row: u32,
    line: &Line,
    looks: &Looks,
) -> Result<(), XlsxError> {
    for (column, value) in (0..).zip(line.values()) {
        match value {
            Value::Text(text) => sheet.write_string_with_format(
                row,
                column,
                clipped(&one_line(text), 32_767),
                &looks.text,
            ),
            Value::Rate(rate) if usize::from(column) == PART_RATE && line.place > 0 => {
                let first = format!("{}${}", column_name(PART_RATE), row as usize + 1 - line.place);
                sheet.write_formula_with_format(row, column, cached(&first, rate), &looks.computed)
            }
            Value::Rate(rate) => sheet.write_number_with_format(row, column, rate, &looks.rate),
            Value::Ratio(ratio) => sheet.write_number_with_format(row, column, ratio, &looks.ratio),
            Value::Flag(flag) => sheet.write_string_with_format(
                row,
                column,
                if flag { "Y" } else { "N" },
                &looks.flag,
            ),
            Value::Computed(rate, formula) => {
                let formula = formula.replace('#', &(row + 1).to_string());
                sheet.write_formula_with_format(
                    row,
                    column,
                    cached(&formula, rate),
                    &looks.computed,
                )
            }
        }?;
    }
    Ok(())
}

/// `totals` is the number of the row that holds the sums.
fn write_metrics(
    sheet: &mut Worksheet,
    fmeda: &Fmeda,
    goal: &Goal,
    metrics: &Metrics,
    totals: u32,
) -> Result<(), XlsxError> {
    let title = one_line(&format!(
        "FMEDA of {}{}{}",
        goal.name,
        if fmeda.remark.is_empty() { "" } else { ": " },
        fmeda.remark
    ));
    sheet.write_string_with_format(
        0,
        0,
        clipped(&title, 1000),
        &Format::new().set_bold().set_font_size(14),
    )?;
    let label = Format::new().set_bold().set_align(FormatAlign::Right);
    let labels = [&["SPFM", "LFM", "PMHF (FIT)", "Level"][..], &[GIVEN_TOTAL, LIFETIME, "Target"]];
    for (row, labels) in (1..).zip(labels) {
        for (column, &text) in (0..).step_by(2).zip(labels) {
            sheet.write_string_with_format(row, column, text, &label)?;
        }
    }
    let input = Format::new()
        .set_align(FormatAlign::Center)
        .set_border(FormatBorder::Thin)
        .set_border_color("9AA5B1");
    let result = input.clone().set_bold().set_background_color("EEF2F6");
    let [rate, residual, latent, detected, _] =
        sums(&metrics.rates).map(|(column, _)| format!("{}{totals}", column_name(column)));
    let total = format!("IF(ISNUMBER(B3),B3,{rate})");
    let formulas = [
        (format!("1-{residual}/{total}"), metrics.spfm, "0.00##%"),
        (
            format!("IF({latent}=0,1,IF({total}<={residual},0,1-{latent}/({total}-{residual})))"),
            metrics.lfm,
            "0.00##%",
        ),
        (format!("{residual}+{detected}*{latent}*D3/10^9"), metrics.pmhf, RATE),
    ];
    for (column, (formula, value, shown)) in (1..).step_by(2).zip(formulas) {
        sheet.write_formula_with_format(
            1,
            column,
            cached(&formula, value),
            &result.clone().set_num_format(shown),
        )?;
    }
    sheet.write_formula_with_format(
        1,
        7,
        Formula::new(level_formula(goal.strict)).set_result(goal.level.title()),
        &result,
    )?;
    sheet.write_with_format(2, 1, fmeda.total, &input)?.write_with_format(
        2,
        3,
        fmeda.lifetime,
        &input,
    )?;
    sheet.write_string_with_format(2, 5, goal.target.map_or("", Level::title), &input)?;
    Ok(())
}

/// As in a model, a metric within 1e-9 of a threshold is on it.
fn level_formula(strict: bool) -> String {
    let reaches = if strict { "*(1+10^-9)<" } else { "*(1-10^-9)<=" };
    Level::ALL[1..].iter().fold("\"QM\"".into(), |below, &level| {
        let condition = |(metric, cell): (Metric, &str)| {
            let threshold = metric.threshold(level)?;
            Some(match metric {
                Metric::Pmhf => format!("{cell}<{threshold}*(1-10^-9)"),
                _ => format!("{threshold}{reaches}{cell}"),
            })
        };
        let conditions: Vec<_> =
            Metric::ALL.into_iter().zip(["B2", "D2", "F2"]).filter_map(condition).collect();
        format!("IF(AND({}),\"{}\",{below})", conditions.join(","), level.title())
    })
}
