//! The import of an FMEDA sheet: its options, its findings, and the account of its columns.

use std::path::Path;

use super::draft::Draft;
use crate::cli::output::{self, CliError, CliResult};
use crate::exchange::fmeda::{self, ColumnChoice, Import, Options, UnitChoice};
use crate::exchange::text::one_line;
use crate::formats::table::{self, DecimalMark, Numeral, column_name};
use crate::render::table::Table;
use crate::render::{counted, plain};
use crate::source::Severity;
use crate::units::{Dimension, Unit};

#[derive(clap::Args)]
#[command(next_help_heading = "FMEDA sheets")]
#[group(id = "fmeda")]
pub(super) struct Arguments {
    /// The sheet of a workbook, by name or number
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,

    /// Give a column its role, by heading or letter, as in 'coverage=DC %' or rate=C
    #[arg(long, value_name = "ROLE=COLUMN")]
    column: Vec<ColumnChoice>,

    /// Say what a column's bare numbers are, as in coverage=percent, share=fraction or rate=/h
    #[arg(long, value_name = "ROLE=UNIT")]
    unit: Vec<UnitChoice>,

    /// The decimal mark, where the sheet leaves it open
    #[arg(long, value_name = "MARK", value_parser = ["point", "comma"])]
    decimal: Option<String>,

    /// Which covered faults are multi-point faults: those that the sheet flags, or all
    #[arg(long, value_name = "WHEN", value_parser = ["flagged", "always"])]
    #[arg(default_value = "flagged")]
    mpf: String,

    /// The goal's lifetime for the PMHF, as in '15 years'
    #[arg(long, value_name = "TIME", value_parser = hours)]
    lifetime: Option<f64>,
}

#[derive(Debug, thiserror::Error)]
#[error("write a time with its unit, such as '100000 h' or '15 years'")]
struct NotATime;

/// A lifetime of this many seconds or more can only be a typing error.
const MAX_LIFETIME: f64 = 1e30;
const SECONDS_PER_HOUR: f64 = 3600.0;

fn hours(text: &str) -> Result<f64, NotATime> {
    let numeral = Numeral::parse(text).ok_or(NotATime)?;
    let unit = Unit::parse(&numeral.unit).map_err(|_| NotATime)?;
    let figure = numeral.figure(Some(DecimalMark::Point)).map_err(|_| NotATime)?;
    let seconds = unit.quantity(figure.value).value;
    if unit.dimension() != Dimension::TIME || !(0.0..MAX_LIFETIME).contains(&seconds) {
        return Err(NotATime);
    }
    Ok(seconds / SECONDS_PER_HOUR)
}

pub(super) fn draft(path: &Path, bytes: Vec<u8>, arguments: &Arguments) -> CliResult<Draft> {
    let sheets = table::sheets(bytes)
        .map_err(|cause| CliError::Usage(format!("cannot read `{}`: {cause}", path.display())))?;
    let mark = |mark| if mark == "point" { DecimalMark::Point } else { DecimalMark::Comma };
    let options = Options {
        sheet: arguments.sheet.clone(),
        columns: arguments.column.clone(),
        units: arguments.unit.clone(),
        decimal: arguments.decimal.as_deref().map(mark),
        always_multi_point: arguments.mpf == "always",
        lifetime: arguments.lifetime,
    };
    let import = fmeda::import(sheets, &options);
    let within = |file: &str| match &*import.sheet {
        "" => one_line(file),
        sheet => one_line(&format!("{file}, sheet `{sheet}`")),
    };
    let origin = within(&path.to_string_lossy());
    let mut account = columns(&import, &origin);
    let Some(table) = &import.fmeda else {
        output::say(&account);
        show_findings(&import, &origin);
        return Err(CliError::Reported(1));
    };
    show_findings(&import, &origin);
    let modes = counted(table.modes().count(), "failure mode");
    let parts = counted(table.parts.len(), "part");
    account += &format!("\nThe model has {modes} of {parts}.\n");
    account += &match (import.tally.checked, import.tally.wrong) {
        (0, _) => "The sheet works out no figures of its own that could be checked.\n".into(),
        (1, 0) => "The one figure that the sheet works out agrees with its rows.\n".into(),
        (checked, 0) => {
            format!("All {checked} figures that the sheet works out agree with its rows.\n")
        }
        (checked, wrong) => format!(
            "The rows disagree with {wrong} of the {checked} figures that the sheet works out.\n"
        ),
    };
    let name = within(&path.file_name().unwrap_or_default().to_string_lossy());
    let has_warnings = import.findings.iter().any(|finding| finding.severity == Severity::Warning);
    Ok(Draft {
        text: fmeda::model_text(table, &name, &import.left_out),
        account,
        has_warnings,
        is_slow: false,
    })
}

/// What was taken for what.
fn columns(import: &Import, origin: &str) -> String {
    if import.columns.is_empty() {
        return String::new();
    }
    let mut table = Table::new("lll");
    for (column, unit) in &import.columns {
        let role = column.role.map_or("not used", |role| role.name());
        let role = if unit.is_empty() { role.into() } else { format!("{role} ({unit})") };
        table.row([column_name(column.index), role, one_line(&column.heading)]);
    }
    format!("{} has its header in row {}:\n{}", plain(origin), import.header_row, table.finish())
}

fn show_findings(import: &Import, origin: &str) {
    /// A wrong column makes an error of every row. Warnings and notes are all shown.
    const MAX_ERRORS: usize = 100;
    let mut text = String::new();
    let mut errors = 0;
    for finding in &import.findings {
        errors += usize::from(finding.severity == Severity::Error);
        if finding.severity != Severity::Error || errors <= MAX_ERRORS {
            let place = finding.place().map_or(String::new(), |place| format!(", {place}"));
            text += &format!("{}: {origin}{place}: {}\n", finding.severity.name(), finding.message);
        }
    }
    if errors > MAX_ERRORS {
        text += &format!("… and {} more\n", counted(errors - MAX_ERRORS, "error"));
    }
    output::say(&text);
}
