//! Writes FMEDAs as a workbook whose rates and metrics are live formulas.

use rust_xlsxwriter::{
    DataValidation, DocProperties, ExcelDateTime, Format, FormatAlign, FormatBorder, Formula,
    Workbook, Worksheet, XlsxError,
};
use unicode_width::UnicodeWidthStr;

use super::formula::FormulaWriter;
use super::layout::{Column, GIVEN_TOTAL, LIFETIME, Line, ROW, Value, columns, lines, sums};
use super::summary::{Entry, Places, Summaries, Summary, summaries};
use super::table::{Fmeda, MEAN_LIFE, Metrics};
use crate::blocks::asil::{Metric, MetricFormulas, MultiPoint, ON_THRESHOLD};
use crate::blocks::{Arithmetic, FaultClass};
use crate::eval::Goal;
use crate::exchange::text::{number, one_line};
use crate::value::Level;

/// The row of the headings, from 0. The title and the metrics stand above it, and stay in view.
const HEADER: u32 = 4;
/// A cell above the table. Its label stands to the left of it.
#[derive(Clone, Copy)]
struct Cell {
    row: u32,
    column: u16,
    label: &'static str,
}

const SPFM: Cell = Cell { row: 1, column: 1, label: "SPFM" };
const LFM: Cell = Cell { row: 1, column: 3, label: "LFM" };
const PMHF: Cell = Cell { row: 1, column: 5, label: "PMHF (FIT)" };
const LEVEL: Cell = Cell { row: 1, column: 7, label: "Level" };
const TOTAL: Cell = Cell { row: 2, column: 1, label: GIVEN_TOTAL };
const HOURS: Cell = Cell { row: 2, column: 3, label: LIFETIME };
const TARGET: Cell = Cell { row: 2, column: 5, label: "Target" };
const PERMANENT_SPFM: Cell = Cell { row: 1, column: 10, label: "Permanent SPFM" };
const PERMANENT_LFM: Cell = Cell { row: 1, column: 13, label: "Permanent LFM" };
const TRANSIENT_SPFM: Cell = Cell { row: 2, column: 10, label: "Transient SPFM" };

impl Cell {
    fn name(self) -> String {
        rust_xlsxwriter::utility::row_col_to_cell(self.row, self.column)
    }
}

const RATE: &str = "[=0]0;[<0.001]0.00E+00;0.000";
const METRIC: &str = "0.00##%";

/// The height of a line of text in points, and the most lines that a row can have.
const LINE_HEIGHT: u32 = 15;
const MAX_LINES: usize = 27;
/// The most characters that a cell can hold.
const MAX_TEXT: usize = 32_767;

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
        let widths = widths(&fmeda, &metrics);
        let totals = write_table(sheet, &fmeda, &metrics, &widths)?;
        let places = Places {
            header: HEADER as usize + 1,
            totals: totals as usize + 1,
            hours: HOURS.name(),
        };
        let summaries = summaries(&fmeda, &places);
        let mut last = totals;
        for summary in &summaries.tables {
            last = write_summary(sheet, summary, last + 2, &widths)?;
        }
        write_metrics(sheet, &fmeda, goal, &metrics, &summaries, totals + 1)?;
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

fn widths(fmeda: &Fmeda, metrics: &Metrics) -> Vec<usize> {
    const WIDEST: usize = 48;
    let mut widths: Vec<_> = columns(fmeda).map(|(_, _, width)| usize::from(width)).collect();
    let mut fit =
        |column: usize, value: Value| widths[column] = widths[column].max(room(value).min(WIDEST));
    for line in lines(fmeda) {
        line.values().enumerate().for_each(|(column, value)| fit(column, value));
    }
    for (column, sum) in sums(&metrics.rates) {
        fit(column.position(), Value::Rate(sum));
    }
    for pair in fmeda.dual_point.iter().flat_map(|dual_point| &dual_point.pairs) {
        fit(0, Value::Text(&pair.name));
    }
    fit(usize::from(PMHF.column), Value::Rate(metrics.pmhf));
    widths
}

fn heading_format() -> Format {
    Format::new()
        .set_bold()
        .set_text_wrap()
        .set_font_color("FFFFFF")
        .set_background_color("1F3A5F")
        .set_align(FormatAlign::Center)
        .set_align(FormatAlign::VerticalCenter)
}

/// Not every program fits a row to its wrapped text.
fn fit_height(sheet: &mut Worksheet, row: u32, lines: usize) -> Result<(), XlsxError> {
    if lines > 1 {
        sheet.set_row_height(row, LINE_HEIGHT * lines.min(MAX_LINES) as u32)?;
    }
    Ok(())
}

/// Gives the row of the totals.
fn write_table(
    sheet: &mut Worksheet,
    fmeda: &Fmeda,
    metrics: &Metrics,
    widths: &[usize],
) -> Result<u32, XlsxError> {
    let heading = heading_format();
    for ((column, (_, text, _)), &width) in (0..).zip(columns(fmeda)).zip(widths) {
        sheet
            .set_column_width(column, width as u32)?
            .write_string_with_format(HEADER, column, text, &heading)?;
    }
    sheet.set_row_height(HEADER, 32)?;
    let looks = [
        Looks::new(Format::new().set_border_top(FormatBorder::Thin).set_border_top_color("9AA5B1")),
        Looks::new(Format::new()),
    ];
    let mut row = HEADER;
    let mut flags = Vec::new();
    for line in lines(fmeda) {
        row += 1;
        write_line(sheet, row, &line, &looks[line.place.min(1)])?;
        let wraps = line.values().zip(widths).map(|(value, &width)| room(value).div_ceil(width));
        fit_height(sheet, row, wraps.max().unwrap_or(1))?;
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
    // Formulas count rows from 1, so the last row's number is the index of the one below it.
    let last = row + 1;
    let totals = last;
    let total = Format::new().set_bold().set_border_top(FormatBorder::Medium).set_num_format(RATE);
    for column in 0..widths.len() as u16 {
        sheet.write_string_with_format(
            totals,
            column,
            if column == 0 { "Total" } else { "" },
            &total,
        )?;
    }
    for (column, sum) in sums(&metrics.rates) {
        // From the heading on, so that a row put in at the top is summed too.
        let formula = format!("SUM({0}{1}:{0}{last})", column.letter(), HEADER + 1);
        sheet.write_formula_with_format(
            totals,
            column.position() as u16,
            cached(&formula, sum),
            &total,
        )?;
    }
    Ok(totals)
}

/// Writes its headings in the row `top`, and gives its last row.
fn write_summary(
    sheet: &mut Worksheet,
    summary: &Summary,
    top: u32,
    widths: &[usize],
) -> Result<u32, XlsxError> {
    const HEADING_LINES: usize = 3;
    let heading = heading_format();
    for (column, text) in (0..).zip(summary.headings) {
        sheet.write_string_with_format(top, column, *text, &heading)?;
    }
    fit_height(sheet, top, HEADING_LINES)?;
    let looks = Looks::new(Format::new());
    let ratio = looks.computed.clone().set_num_format(METRIC);
    let hours = looks.rate.clone().set_num_format("General");
    // A remark takes the rest of the row.
    let remarks = summary.headings.len();
    let remark_width: usize = widths[remarks..].iter().sum();
    let mut row = top;
    for line in &summary.rows {
        row += 1;
        sheet.write_string_with_format(row, 0, clipped(&line.name, MAX_TEXT), &looks.text)?;
        for (column, entry) in (1..).zip(&line.entries) {
            match entry {
                Entry::Empty => continue,
                Entry::Input(value) => sheet.write_number_with_format(row, column, *value, &hours),
                Entry::Number(value, formula) => {
                    let formula = cached(formula, *value);
                    sheet.write_formula_with_format(row, column, formula, &looks.computed)
                }
                Entry::Ratio(value, formula) => {
                    sheet.write_formula_with_format(row, column, cached(formula, *value), &ratio)
                }
            }?;
        }
        let remark = one_line(&line.remark);
        let remark = clipped(&remark, MAX_TEXT);
        sheet.merge_range(
            row,
            remarks as u16,
            row,
            widths.len() as u16 - 1,
            remark,
            &looks.text,
        )?;
        fit_height(sheet, row, room(Value::Text(remark)).div_ceil(remark_width))?;
    }
    Ok(row)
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
                clipped(&one_line(text), MAX_TEXT),
                &looks.text,
            ),
            Value::Rate(rate)
                if usize::from(column) == Column::PartRate.position() && line.place > 0 =>
            {
                let first =
                    format!("{}${}", Column::PartRate.letter(), row as usize + 1 - line.place);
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
                let formula = formula.replace(ROW, &(row + 1).to_string());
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
    summaries: &Summaries,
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
    for cell in [SPFM, LFM, PMHF, LEVEL, TOTAL, HOURS, TARGET] {
        sheet.write_string_with_format(cell.row, cell.column - 1, cell.label, &label)?;
    }
    let input = Format::new()
        .set_align(FormatAlign::Center)
        .set_border(FormatBorder::Thin)
        .set_border_color("9AA5B1");
    let result = input.clone().set_bold().set_background_color("EEF2F6");
    let [spfm, lfm, pmhf] = metric_formulas(totals, summaries.dual_point.as_deref());
    let mut cells = vec![
        (SPFM, cached(&spfm, metrics.spfm), METRIC),
        (LFM, cached(&lfm, metrics.lfm), METRIC),
        (PMHF, cached(&pmhf, metrics.pmhf), RATE),
    ];
    let mut deciding = vec![(Metric::Spfm, SPFM), (Metric::Lfm, LFM)];
    if let Some([permanent, transient]) = &summaries.kinds {
        if !goal.has_total {
            deciding.clear();
        }
        for (metric, cell, source, value) in [
            (Metric::Spfm, PERMANENT_SPFM, &permanent.spfm, goal.permanent.spfm),
            (Metric::Spfm, TRANSIENT_SPFM, &transient.spfm, goal.transient.spfm),
            (Metric::Lfm, PERMANENT_LFM, &permanent.lfm, goal.permanent.lfm),
        ] {
            sheet.write_string_with_format(cell.row, cell.column - 1, cell.label, &label)?;
            cells.push((cell, cached(source, value), METRIC));
            deciding.push((metric, cell));
        }
        sheet.write_string(LEVEL.row + 1, LEVEL.column, "by kind")?;
    }
    deciding.push((Metric::Pmhf, PMHF));
    for (cell, formula, shown) in cells {
        let format = result.clone().set_num_format(shown);
        sheet.write_formula_with_format(cell.row, cell.column, formula, &format)?;
    }
    let level = Formula::new(level_formula(&deciding, goal.strict)).set_result(goal.level.title());
    sheet.write_formula_with_format(LEVEL.row, LEVEL.column, level, &result)?;
    sheet.write_with_format(TOTAL.row, TOTAL.column, fmeda.total, &input)?;
    sheet.write_with_format(HOURS.row, HOURS.column, fmeda.lifetime, &input)?;
    let target = goal.target.map_or("", Level::title);
    sheet.write_string_with_format(TARGET.row, TARGET.column, target, &input)?;
    Ok(())
}

/// The formulas of SPFM, LFM and PMHF, from the sums in the row with this number. `terms` is the
/// sum of the dual-point terms, if they have a table.
fn metric_formulas(totals: u32, terms: Option<&str>) -> [String; 3] {
    let mut math = FormulaWriter::default();
    let sum = |column: Column| format!("{}{totals}", column.letter());
    let residual = math.atom(sum(Column::Class(FaultClass::Residual)));
    let latent = math.atom(sum(Column::Class(FaultClass::Latent)));
    let detected = math.atom(sum(Column::Class(FaultClass::Detected)));
    let given = TOTAL.name();
    let total = math.atom(format!("IF(ISNUMBER({given}),{given},{})", sum(Column::ModeRate)));
    let hours = math.atom(HOURS.name());
    let spfm = math.spfm(residual, total);
    let lfm = math.lfm(residual, latent, total);
    let dual_point = match terms {
        Some(terms) => math.atom(terms),
        None => math.unpaired_term(MultiPoint { latent, detected }, hours, MEAN_LIFE),
    };
    let pmhf = math.add(residual, dual_point);
    [spfm, lfm, pmhf].map(|formula| math.text(formula).to_owned())
}

/// As in a model, a metric very near a threshold is on it.
fn level_formula(deciding: &[(Metric, Cell)], strict: bool) -> String {
    let below = format!("(1-{ON_THRESHOLD:E})");
    let above = format!("(1+{ON_THRESHOLD:E})");
    let mut formula = "\"QM\"".to_owned();
    for &level in &Level::ALL[1..] {
        let condition = |(metric, cell): (Metric, Cell)| {
            let threshold = metric.threshold(level)?;
            let cell = cell.name();
            Some(match metric {
                Metric::Pmhf => format!("{cell}<{threshold}*{below}"),
                Metric::Spfm | Metric::Lfm if strict => format!("{threshold}*{above}<{cell}"),
                Metric::Spfm | Metric::Lfm => format!("{threshold}*{below}<={cell}"),
            })
        };
        let conditions: Vec<_> = deciding.iter().copied().filter_map(condition).collect();
        formula = format!("IF(AND({}),\"{}\",{formula})", conditions.join(","), level.title());
    }
    formula
}
