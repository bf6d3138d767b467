//! Finds the header of a sheet and gives each column its role.

use super::cell::{as_flag, is_nothing};
use super::findings::{Findings, SHEET, quoted};
use super::options::ColumnChoice;
use super::role::{ColumnRole, words};
use super::unit::{fit_per, of_rates, ratio_per};
use crate::formats::table::{Cell, Numeral, Row, Sheet, column_name};

/// How far down a header may stand, in rows that hold something, and how wide it may be.
const DEPTH: usize = 100;
const WIDTH: usize = 1000;
/// The characters of a heading that are read.
const MAX_HEADING: usize = 300;

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub(crate) index: usize,
    pub(crate) heading: String,
    pub(crate) role: Option<ColumnRole>,
    /// Whether the user gave it its role.
    pub(super) chosen: bool,
}

#[derive(Debug)]
pub(super) struct Header {
    /// The row of the headings, as the sheet numbers it.
    pub(super) number: usize,
    /// Where it stands in the sheet's rows, and the row after the last that belongs to it.
    pub(super) at: usize,
    pub(super) end: usize,
    pub(super) columns: Vec<Column>,
}

impl Header {
    /// The row with the most known headings, if any has two.
    pub(super) fn find(sheet: &Sheet, choices: &[ColumnChoice]) -> Option<Self> {
        let candidates = (0..sheet.rows.len().min(DEPTH)).map(|at| Self::at(sheet, at, choices));
        candidates
            .rev()
            .max_by_key(Self::score)
            .filter(|header| header.score() >= 2)
            .map(|header| header.settled(sheet, choices))
    }

    /// The first cells of a column that hold something.
    fn sample<'s>(&self, sheet: &'s Sheet, column: &Column) -> impl Iterator<Item = &'s Cell> {
        let index = column.index;
        sheet.rows[self.end..]
            .iter()
            .take(DEPTH)
            .map(move |row| row.cell(index))
            .filter(|cell| !is_nothing(cell))
    }

    /// `SPF`, `Latent` and `Safe` head rates in one sheet, and flags or ratios in another.
    fn settled(mut self, sheet: &Sheet, choices: &[ColumnChoice]) -> Self {
        for at in 0..self.columns.len() {
            let column = &self.columns[at];
            if column.chosen {
                continue;
            }
            let Some(first) = self.sample(sheet, column).next() else { continue };
            let is_flag = as_flag(first).is_some() && !is_number(first);
            let is_ratio = Numeral::of(first).is_some_and(|numeral| numeral.unit == "%");
            let meant = match column.role {
                Some(ColumnRole::SinglePoint) if is_flag => Some(ColumnRole::Violates),
                Some(ColumnRole::Latent) if is_flag => Some(ColumnRole::MultiPoint),
                Some(ColumnRole::Latent) if is_ratio => Some(ColumnRole::LatentCoverage),
                Some(ColumnRole::Safe) if is_ratio => Some(ColumnRole::SafeShare),
                Some(role) if role.is_computed() && (is_flag || is_ratio) => None,
                _ => continue,
            };
            let is_free = |&role: &ColumnRole| {
                self.index(role).is_none() && choices.iter().all(|choice| choice.role != role)
            };
            self.columns[at].role = meant.filter(is_free);
        }
        self
    }

    fn at(sheet: &Sheet, at: usize, choices: &[ColumnChoice]) -> Self {
        let row = &sheet.rows[at];
        let neighbour =
            |at: usize| sheet.rows.get(at).filter(|other| other.number.abs_diff(row.number) == 1);
        let above = at.checked_sub(1).and_then(neighbour).filter(|above| is_group_row(above));
        let units = neighbour(at + 1).filter(|below| is_unit_row(below));
        let mut header = Self {
            number: row.number,
            at,
            end: at + 1 + usize::from(units.is_some()),
            columns: Vec::new(),
        };
        if is_unit_row(row)
            || row.filled().filter(|(_, cell)| is_number(cell)).count() * 4 > row.filled().count()
        {
            return header;
        }
        let mut group = String::new();
        for index in 0..row.cells.len().max(above.map_or(0, |above| above.cells.len())).min(WIDTH) {
            let text = |row: Option<&Row>| {
                row.map_or(String::new(), |row| {
                    row.cell(index).text().chars().take(MAX_HEADING).collect()
                })
            };
            let upper = text(above);
            let own = text(Some(row));
            let unit = text(units);
            let (mut heading, mut role) = if own.is_empty() {
                // A heading that is merged over both rows stands in the upper one.
                if !upper.is_empty() {
                    group.clear();
                }
                (upper.clone(), ColumnRole::of(&upper))
            } else {
                if !upper.is_empty() {
                    group = upper;
                }
                in_group(&group, own)
            };
            if heading.is_empty() {
                continue;
            }
            if !unit.is_empty() {
                heading = format!("{heading} {unit}");
                role = ColumnRole::of(&heading).or(role);
            }
            header.columns.push(Column { index, heading, role, chosen: false });
        }
        header.tell_latent_by_place();
        header.obey(choices, row);
        header
    }

    /// Many sheets repeat `Mechanism` and `DC` behind the multi-point flag, for the latent faults.
    fn tell_latent_by_place(&mut self) {
        let Some(flag) = self.index(ColumnRole::MultiPoint) else { return };
        for (first, second) in [
            (ColumnRole::Mechanism, ColumnRole::LatentMechanism),
            (ColumnRole::Coverage, ColumnRole::LatentCoverage),
        ] {
            if let [before, behind] =
                self.all(first).map(|column| column.index).collect::<Vec<_>>()[..]
                && (before..behind).contains(&flag)
                && self.index(second).is_none()
            {
                for column in &mut self.columns {
                    if column.index == behind {
                        column.role = Some(second);
                    }
                }
            }
        }
    }

    fn obey(&mut self, choices: &[ColumnChoice], row: &Row) {
        for column in &mut self.columns {
            if choices.iter().any(|choice| column.role == Some(choice.role)) {
                column.role = None;
            }
        }
        for choice in choices.iter().filter(|choice| !choice.column.is_empty()) {
            let key = words(&choice.column);
            let named = |column: &&Column| {
                let own = row.cell(column.index).text();
                column.heading == choice.column
                    || !key.is_empty() && [&*column.heading, &own].map(words).contains(&key)
            };
            let lettered =
                |column: &&Column| column_name(column.index).eq_ignore_ascii_case(&choice.column);
            let mut found: Vec<_> = self.columns.iter().filter(named).collect();
            if found.is_empty() {
                found = self.columns.iter().filter(lettered).collect();
            }
            let mut found: Vec<_> = found.into_iter().cloned().collect();
            found.dedup_by_key(|column| column.index);
            for column in found.into_iter().filter(|column| !is_number(row.cell(column.index))) {
                self.columns.retain(|other| other.index != column.index || other.chosen);
                self.columns.push(Column { role: Some(choice.role), chosen: true, ..column });
            }
            self.columns.sort_by_key(|column| column.index);
        }
    }

    fn score(&self) -> usize {
        ColumnRole::ALL
            .iter()
            .filter(|&&role| role != ColumnRole::Remark && self.index(role).is_some())
            .count()
    }

    pub(super) fn all(&self, role: ColumnRole) -> impl Iterator<Item = &Column> {
        self.columns.iter().filter(move |column| column.role == Some(role))
    }

    pub(super) fn index(&self, role: ColumnRole) -> Option<usize> {
        self.all(role).next().map(|column| column.index)
    }

    fn has_any(&self, roles: &[ColumnRole]) -> bool {
        roles.iter().any(|&role| self.index(role).is_some())
    }

    /// Whether it heads an FMEDA, and not a list of parts or of mechanisms.
    pub(super) fn is_whole(&self) -> bool {
        self.has_any(&[ColumnRole::Rate, ColumnRole::ModeRate])
            && self.has_any(&[ColumnRole::Part, ColumnRole::Mode])
            && self.has_any(&[
                ColumnRole::Violates,
                ColumnRole::Coverage,
                ColumnRole::MultiPoint,
                ColumnRole::LatentCoverage,
            ])
    }

    /// Reports the columns that are missing or stand twice.
    pub(super) fn check(&self, choices: &[ColumnChoice], findings: &mut Findings) {
        let at = (self.number, None);
        for choice in choices.iter().filter(|choice| !choice.column.is_empty()) {
            if self.index(choice.role).is_none() {
                findings.error(at, format!("the header has no column {}", quoted(&choice.column)));
            }
        }
        let needs_part =
            self.has_any(&[ColumnRole::Share]) && !self.has_any(&[ColumnRole::ModeRate]);
        let needed: [(&[ColumnRole], &str); 3] = [
            (&[ColumnRole::Rate, ColumnRole::ModeRate], "the failure rate"),
            (
                if needs_part {
                    &[ColumnRole::Part]
                } else {
                    &[ColumnRole::Part, ColumnRole::Mode]
                },
                "the part",
            ),
            (
                &[
                    ColumnRole::Violates,
                    ColumnRole::Coverage,
                    ColumnRole::MultiPoint,
                    ColumnRole::LatentCoverage,
                ],
                "whether a mode violates the goal",
            ),
        ];
        for (roles, meaning) in needed.into_iter().filter(|(roles, _)| !self.has_any(roles)) {
            let role = roles[0].name();
            findings.error(
                at,
                format!(
                    "no heading is known to give {meaning}; name its column with `--column \
                     {role}=HEADING`"
                ),
            );
        }
        for &role in ColumnRole::ALL.iter().filter(|role| !role.may_repeat()) {
            if let [first, second, ..] = self.all(role).collect::<Vec<_>>()[..] {
                let name = role.name();
                let letter = column_name(first.index);
                findings.error(
                    (self.number, Some(second.index)),
                    format!(
                        "{} and {} in column {letter} could both be the `{name}`; choose with \
                         `--column {name}={letter}` or `--column {name}={}`",
                        quoted(&second.heading),
                        quoted(&first.heading),
                        column_name(second.index),
                    ),
                );
            }
        }
    }

    /// Says what stands in for each column that decides a result and is not there.
    pub(super) fn tell_defaults(&self, sheet: &Sheet, findings: &mut Findings) {
        let defaults = [
            (ColumnRole::Related, "every part counts"),
            (ColumnRole::Violates, "every mode can violate the goal"),
            (ColumnRole::Coverage, "nothing is covered"),
            (
                ColumnRole::MultiPoint,
                "what is covered, or has a latent coverage, is a multi-point fault",
            ),
            (ColumnRole::LatentCoverage, "every multi-point fault is latent"),
        ];
        // If a column of flags or numbers is left over, it may well be the missing one.
        let unused = || self.columns.iter().filter(|column| column.role.is_none());
        let is_answer = |cell| as_flag(cell).is_some() || is_number(cell);
        let left_over = unused().any(|column| self.sample(sheet, column).any(is_answer));
        for column in unused().filter(|column| of_rates(&column.heading).is_some()) {
            let message = format!(
                "the rates under {} are neither counted nor checked",
                quoted(&column.heading)
            );
            findings.warn((self.number, Some(column.index)), message);
        }
        for (role, default) in defaults.into_iter().filter(|&(role, _)| self.index(role).is_none())
        {
            let message = format!("no column gives `{}`, so {default}", role.name());
            if left_over {
                findings.warn(
                    SHEET,
                    format!(
                        "{message}; if one does, name it with `--column {}=HEADING`",
                        role.name()
                    ),
                );
            } else {
                findings.note(SHEET, message);
            }
        }
    }
}

/// A heading under the name of its group: `DC` under `Latent faults` is the latent coverage.
fn in_group(group: &str, own: String) -> (String, Option<ColumnRole>) {
    let joined = format!("{group} {own}");
    let has = |pieces: &[&str]| pieces.iter().any(|piece| words(group).concat().contains(piece));
    let latent = has(&["latent", "mpf", "multi", "lfm"]);
    let residual = has(&["residual", "single", "spf"]);
    let role = match ColumnRole::of(&own) {
        Some(ColumnRole::Mechanism) if latent && !residual => ColumnRole::LatentMechanism,
        Some(ColumnRole::Coverage) if latent && !residual => ColumnRole::LatentCoverage,
        Some(ColumnRole::Rate) if latent && !residual => ColumnRole::Latent,
        Some(ColumnRole::Rate) if residual && !latent => ColumnRole::Residual,
        None if !group.is_empty() && ColumnRole::of(&joined) != ColumnRole::of(group) => {
            match ColumnRole::of(&joined) {
                Some(role) => role,
                None => return (own, None),
            }
        }
        role => return (own, role),
    };
    (joined, Some(role))
}

fn is_number(cell: &Cell) -> bool {
    Numeral::of(cell).is_some_and(|numeral| numeral.unit.len() < 4)
}

/// A lone cell in the first column is a title.
fn is_group_row(row: &Row) -> bool {
    row.filled().any(|(index, _)| index > 0) && !row.filled().any(|(_, cell)| is_number(cell))
}

fn is_unit_row(row: &Row) -> bool {
    let is_unit = |text: &str| fit_per(text).or(ratio_per(text)).is_some();
    let is_legend = |text: &str| {
        ["", "yn", "yesno", "text", "unit", "units", "01"].contains(&&*words(text).concat())
    };
    row.filled().any(|(_, cell)| is_unit(&cell.text()))
        && row
            .filled()
            .all(|(_, cell)| is_unit(&cell.text()) || !is_number(cell) && is_legend(&cell.text()))
}
