//! From the sheets of a file to an FMEDA, with an account of how they were read.

use super::audit::{self, Audit, Tally};
use super::cell::as_flag;
use super::findings::{Finding, Findings, SHEET};
use super::header::{Column, Header};
use super::lines::{self, Line};
use super::options::Options;
use super::parts;
use super::role::ColumnRole;
use super::summary;
use super::table::Fmeda;
use super::unit::PERCENT;
use super::values::Values;
use crate::formats::table::{Row, Sheet};
use crate::source::quoted_list;

#[derive(Debug, Default)]
pub(crate) struct Import {
    /// Empty for a text file.
    pub(crate) sheet: String,
    pub(crate) header_row: usize,
    /// Each column, with the unit of its bare numbers if it has one.
    pub(crate) columns: Vec<(Column, &'static str)>,
    pub(crate) findings: Vec<Finding>,
    pub(crate) tally: Tally,
    /// The parts and modes that are not safety related.
    pub(crate) left_out: Vec<String>,
    /// `None` if a finding is an error.
    pub(crate) fmeda: Option<Fmeda>,
}

pub(crate) fn import(sheets: Vec<Sheet>, options: &Options) -> Import {
    let mut import = Import::default();
    let mut findings = Findings::default();
    match choose(sheets, options, &mut findings) {
        Ok((sheet, header)) => import.read(sheet, &header, options, &mut findings),
        Err(problem) => findings.error(SHEET, problem),
    }
    import.findings = findings.into_sorted();
    import
}

/// Why no sheet of a file can be taken as the FMEDA.
#[derive(Debug, thiserror::Error)]
enum SheetError {
    #[error("a text file has no sheets; leave out `--sheet`")]
    TextFile,
    #[error("there is no sheet `{wanted}`, only {}", quoted_list(.names))]
    NoSuchSheet { wanted: String, names: Vec<String> },
    #[error("there is nothing in it")]
    Empty,
    #[error(
        "no row looks like the header of an FMEDA, with headings such as `Part`, `FIT`, `Failure \
         mode` and `DC`; name the columns, as in `--column part=A --column rate=B --column \
         coverage=C`"
    )]
    NoHeader,
    #[error("the sheets {} could each be the FMEDA; choose one with `--sheet`", quoted_list(.0))]
    Ambiguous(Vec<String>),
}

/// The sheet that holds the FMEDA, and its header.
fn choose(
    mut sheets: Vec<Sheet>,
    options: &Options,
    findings: &mut Findings,
) -> Result<(Sheet, Header), SheetError> {
    let names: Vec<_> = sheets.iter().map(|sheet| sheet.name.clone()).collect();
    if let Some(wanted) = &options.sheet {
        if sheets.iter().any(|sheet| sheet.separator.is_some()) {
            return Err(SheetError::TextFile);
        }
        let named = names
            .iter()
            .position(|name| name.trim().to_lowercase() == wanted.trim().to_lowercase());
        let numbered =
            wanted.parse::<usize>().ok().filter(|number| (1..=names.len()).contains(number));
        let index = named.or(numbered.map(|number| number - 1));
        let Some(index) = index else {
            return Err(SheetError::NoSuchSheet { wanted: wanted.clone(), names });
        };
        sheets = vec![sheets.swap_remove(index)];
    }
    if sheets.iter().all(|sheet| sheet.rows.is_empty()) {
        return Err(SheetError::Empty);
    }
    let with_header = |sheet| Header::find(&sheet, &options.columns).map(|header| (sheet, header));
    let mut found: Vec<_> = sheets.into_iter().filter_map(with_header).collect();
    let rank = |(sheet, header): &(Sheet, Header)| {
        (header.is_whole(), header.end < sheet.rows.len(), !sheet.hidden)
    };
    let best = found.iter().map(rank).max().ok_or(SheetError::NoHeader)?;
    found.retain(|candidate| rank(candidate) == best);
    if found.len() > 1 {
        return Err(SheetError::Ambiguous(
            found.into_iter().map(|(sheet, _)| sheet.name).collect(),
        ));
    }
    let (sheet, header) = found.remove(0);
    if options.sheet.is_none() && names.len() > 1 {
        let others = quoted_list(names.iter().filter(|&name| *name != sheet.name));
        findings.note(SHEET, format!("the other sheets are not read: {others}"));
    }
    Ok((sheet, header))
}

fn unit_name(role: ColumnRole, scale: f64) -> &'static str {
    match scale {
        PERCENT if role.is_ratio() => "percent",
        _ if !role.is_rate() => "",
        1.0 => "FIT",
        1e3 => "FPMH",
        1e9 => "/h",
        _ => "/year",
    }
}

impl Import {
    fn read(
        &mut self,
        mut sheet: Sheet,
        header: &Header,
        options: &Options,
        findings: &mut Findings,
    ) {
        self.sheet = sheet.name.clone();
        self.header_row = header.number;
        self.columns = header.columns.iter().map(|column| (column.clone(), "")).collect();
        header.check(&options.columns, findings);
        if findings.has_errors() {
            return;
        }
        summary::set_aside(&mut sheet, header, findings);
        header.tell_defaults(&sheet, findings);
        lines::fill_merges(&mut sheet, header, findings);
        let mut values = Values::new(header);
        let lines = lines::sort(&sheet, &values, findings);
        let rows = |figures: bool| -> Vec<&Row> {
            lines
                .iter()
                .filter(|(line, _)| (*line == Line::Figures) == figures)
                .map(|&(_, row)| row)
                .collect()
        };
        let data = rows(false);
        let figures = rows(true);
        values.study(&sheet, &data, options, findings);
        let groups = parts::group(&lines, &values, findings);
        let recast = parts::has_rates_of_modes(&groups, &values);
        if recast {
            values.recast(ColumnRole::Rate, ColumnRole::ModeRate);
        }
        for (column, unit) in &mut self.columns {
            column.role = column.role.map(|role| {
                if recast && role == ColumnRole::Rate { ColumnRole::ModeRate } else { role }
            });
            *unit = column.role.map_or("", |role| unit_name(role, values.scale(role)));
        }
        for role in [ColumnRole::Violates, ColumnRole::MultiPoint]
            .into_iter()
            .filter(|&role| values.has(role))
        {
            if !data.is_empty() && data.iter().all(|row| as_flag(values.cell(row, role)).is_none())
            {
                findings.warn(
                    (header.number, values.column(role)),
                    "no row is marked in this column, so each is read as no",
                );
            }
        }
        let read = parts::read(&groups, &values, options, findings);
        let titles = sheet.rows[..header.at].iter().filter(|row| row.filled().count() <= 2);
        let titles = titles
            .filter(|row| figures.binary_search_by_key(&row.number, |row| row.number).is_err());
        let mut fmeda = Fmeda {
            remark: titles.map(lines::text).collect::<Vec<_>>().join("\n"),
            parts: read.parts,
            lifetime: options.lifetime,
            ..Fmeda::default()
        };
        audit::read_settings(&figures, &values, &mut fmeda, findings);
        if findings.has_errors() {
            return;
        }
        let metrics = fmeda.metrics();
        if fmeda.parts.is_empty() {
            let lack = if read.left_out.is_empty() {
                "there is no failure mode below the header"
            } else {
                "no part is safety related"
            };
            return findings.error((header.number, None), lack);
        } else if metrics.total == 0.0 {
            return findings.error(SHEET, "every failure rate is zero, so there are no metrics");
        }
        let mut audit = Audit { values: &values, findings, tally: Tally::default() };
        audit.columns(&read.entries);
        audit.figures(&figures, &read.entries, &metrics);
        self.tally = audit.tally;
        self.left_out = read.left_out;
        self.fmeda = Some(fmeda);
    }
}
