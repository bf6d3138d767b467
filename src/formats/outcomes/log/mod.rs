//! Another tool's campaign, read from a table. Where a table could mean two things, that is an error.

mod layout;

use indexmap::IndexMap;

use self::layout::{Columns, Layout};
use super::Tally;
use super::words::{AVERAGES, NO_EFFECT, TOTALS, key, name};
use crate::formats::table::{Cell, Numeral, Row, Sheet, cell_name, sheets};

const MAX_MODES: usize = 100;
const MAX_RUNS: u64 = 1 << 50;

/// What the user says of the table. All else is found out.
#[derive(Default)]
pub(crate) struct Hints<'a> {
    pub(crate) sheet: Option<&'a str>,
    /// The heading of the outcomes.
    pub(crate) column: Option<&'a str>,
    /// The heading of the counts; empty if each row is one run.
    pub(crate) count: Option<&'a str>,
    /// Only the rows that have these texts under these headings count.
    pub(crate) only: Vec<(&'a str, &'a str)>,
    pub(crate) no_effect: Option<Vec<&'a str>>,
    /// All the failure modes, whether they show or not.
    pub(crate) modes: Option<Vec<&'a str>>,
}

impl Hints<'_> {
    fn is_harmless(&self, outcome: &str) -> bool {
        match &self.no_effect {
            Some(words) => words.iter().any(|word| key(word) == key(outcome)),
            None => NO_EFFECT.hold(outcome),
        }
    }
}

/// The names of the failure modes, in the order in which they first show, and the counts.
pub(crate) fn read(bytes: Vec<u8>, hints: &Hints) -> Result<(Vec<String>, Tally), String> {
    let sheets = sheets(bytes)?;
    let (sheet, layout) = pick_sheet(&sheets, hints)?;
    let mut counter = Counter::new(hints);
    let rows = layout.rows(sheet, hints)?;
    for row in &rows {
        match &layout.columns {
            &Columns::Long { outcome, count } => {
                let runs = count.map_or(Ok(1), |column| whole_number(row, column))?;
                let text = row.cell(outcome).text();
                if let Some(column) = count.filter(|_| is_total(row)) {
                    check_total(row, column, runs, counter.runs)?;
                } else if is_total(row) {
                    return Err(format!(
                        "row {} is a summary among single runs; remove it",
                        row.number
                    ));
                } else {
                    counter
                        .add(&text, runs)
                        .map_err(|cause| format!("{} {cause}", place(row, outcome)))?;
                }
            }
            Columns::Wide { outcomes, total } => {
                if row.filled().next().is_some_and(|(_, label)| AVERAGES.hold(&label.text())) {
                    continue;
                }
                let counts = outcomes.iter().map(|(column, _)| whole_number(row, *column));
                let counts: Vec<u64> = counts.collect::<Result<_, _>>()?;
                let runs = counts.iter().fold(0, |sum: u64, &count| sum.saturating_add(count));
                if let Some(column) = *total {
                    check_total(row, column, whole_number(row, column)?, runs)?;
                }
                if is_total(row) && counter.runs > 0 {
                    check_total(row, outcomes[0].0, runs, counter.runs)?;
                    continue;
                }
                for ((column, text), count) in outcomes.iter().zip(counts) {
                    counter.add(text, count).map_err(|cause| {
                        format!("the heading over {} {cause}", place(row, *column))
                    })?;
                }
            }
        }
    }
    counter.finish()
}

fn pick_sheet<'s>(sheets: &'s [Sheet], hints: &Hints) -> Result<(&'s Sheet, Layout), String> {
    let wanted = |sheet: &&Sheet| {
        hints
            .sheet
            .map_or(!sheet.hidden && !sheet.rows.is_empty(), |name| key(name) == key(&sheet.name))
    };
    let mut tried: Vec<_> =
        sheets.iter().filter(wanted).map(|sheet| (sheet, Layout::find(sheet, hints))).collect();
    if tried.iter().any(|(_, layout)| !matches!(layout, Ok(None))) {
        tried.retain(|(_, layout)| !matches!(layout, Ok(None)));
    }
    let names = || sheets.iter().map(|sheet| quoted(&sheet.name)).collect::<Vec<_>>().join(", ");
    match (tried.pop(), hints.sheet) {
        (None, Some(name)) => Err(format!("it has no sheet {}", quoted(name))),
        (None, None) => Err("it is empty".into()),
        (Some((_, Ok(None))), _) => Err(match hints.column {
            Some(heading) => format!("no column is headed {}", quoted(heading)),
            None => "no column is headed like `outcome`, `result` or `no effect`; name the outcomes' heading with `column:`".into(),
        }),
        (Some(_), _) if !tried.is_empty() => Err(format!("more than one of its sheets ({}) holds outcomes; name one with `sheet:`", names())),
        (Some((_, Err(error))), _) => Err(error),
        (Some((sheet, Ok(Some(layout)))), _) => Ok((sheet, layout)),
    }
}

fn is_total(row: &Row) -> bool {
    row.filled().next().is_some_and(|(_, label)| TOTALS.hold(&label.text()))
}

fn check_total(row: &Row, column: usize, stated: u64, sum: u64) -> Result<(), String> {
    if stated == sum {
        Ok(())
    } else {
        Err(format!(
            "the total at {} is {stated}, but the counts add up to {sum}",
            place(row, column)
        ))
    }
}

fn whole_number(row: &Row, column: usize) -> Result<u64, String> {
    let cell = row.cell(column);
    let refuse =
        |why: &str| format!("{} holds {}, {why}", place(row, column), quoted(&cell.text()));
    if let Some(fault) = cell.fault() {
        return Err(format!("{} {fault}", place(row, column)));
    } else if cell.is_empty() {
        return Err(format!("{} is empty, where a count of runs belongs", place(row, column)));
    }
    let figure = Numeral::of(cell)
        .filter(|numeral| numeral.unit.is_empty())
        .map(|numeral| numeral.figure(None));
    let value = match figure {
        None => f64::NAN,
        Some(Ok(figure)) => figure.value,
        // `1,234` can only be a count if the mark groups thousands. So can `1,000`, which no one writes for one run;
        // but a program may print one run as `1.000`.
        Some(Err([small, _])) if small.value.fract() == 0.0 && cell.text().contains('.') => {
            return Err(refuse(
                "in which the point may mark decimals or thousands; write the count without it",
            ));
        }
        Some(Err([_, large])) => large.value,
    };
    if value.fract() == 0.0 && (0.0..=MAX_RUNS as f64).contains(&value) {
        Ok(value as u64)
    } else {
        Err(refuse(
            "which is no count of runs; shares do not tell how sure they are, so give those to a Split directly",
        ))
    }
}

fn place(row: &Row, column: usize) -> String {
    format!("cell {}", cell_name(row.number, column))
}

/// Short, and safe to print whatever the file holds.
fn quoted(text: &str) -> String {
    let shown: String =
        text.chars().take(40).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("`{shown}{}`", if text.chars().nth(40).is_some() { "…" } else { "" })
}

fn is_number(cell: &Cell) -> bool {
    Numeral::of(cell).is_some_and(|numeral| matches!(&*numeral.unit, "" | "%"))
}

struct Counter<'a> {
    hints: &'a Hints<'a>,
    /// By key: the name and the runs.
    modes: IndexMap<String, (String, u64)>,
    no_effect: u64,
    runs: u64,
}

impl<'a> Counter<'a> {
    fn new(hints: &'a Hints) -> Self {
        let modes = hints.modes.iter().flatten().map(|mode| (key(mode), (name(mode), 0))).collect();
        Self { hints, modes, no_effect: 0, runs: 0 }
    }

    fn add(&mut self, outcome: &str, runs: u64) -> Result<(), String> {
        let (key, shown) = (key(outcome), || quoted(outcome));
        self.runs += runs;
        if let Some(fault) = Cell::from_text(outcome).fault() {
            return Err(fault);
        } else if self.runs > MAX_RUNS {
            return Err("brings the runs to more than 2^50".into());
        } else if let Some((_, count)) = self.modes.get_mut(&key) {
            *count += runs;
        } else if key.is_empty() {
            return Err(format!(
                "holds no outcome{}",
                if outcome.is_empty() { String::new() } else { format!(", but {}", shown()) }
            ));
        } else if self.hints.is_harmless(outcome) {
            self.no_effect += runs;
        } else if self.hints.modes.is_some() {
            return Err(format!(
                "holds {}, which is neither among `modes` nor known to mean no effect",
                shown()
            ));
        } else if self.hints.no_effect.is_none() && is_number(&Cell::from_text(outcome)) {
            return Err(format!(
                "holds the code {}; say with `no_effect:` which codes are harmless",
                shown()
            ));
        } else if self.modes.len() == MAX_MODES {
            return Err(format!(
                "holds yet another outcome after {MAX_MODES}; name the right heading with `column:`"
            ));
        } else {
            self.modes.insert(key, (name(outcome), runs));
        }
        Ok(())
    }

    fn finish(self) -> Result<(Vec<String>, Tally), String> {
        if self.runs == 0 {
            return Err("it holds no runs".into());
        }
        let (names, modes) = self.modes.into_values().unzip();
        Ok((names, Tally { modes, no_effect: self.no_effect, reach: 1.0 }))
    }
}
