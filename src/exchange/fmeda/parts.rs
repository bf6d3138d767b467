//! Groups the rows by part, and gives each failure mode its rate.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cell::is_nothing;
use super::findings::{Findings, quoted};
use super::lines::{self, Line};
use super::mode::ModeReader;
use super::options::Options;
use super::role::ColumnRole;
use super::table::{Mode, Part, Rates};
use super::values::{BROKEN, Values, unguarded};
use crate::exchange::text::{one_line, percent, tidy};
use crate::formats::table::{Row, cell_name};
use crate::units::print::{self, fit};

/// How far the shares of a part may be from 100%. It is what `Split` allows, less a margin for the
/// rounding of each share to 15 digits when the model is written.
const TOLERANCE: f64 = 0.9 * crate::blocks::split::TOLERANCE;
/// Two cells hold the same number if they differ by no more than this share.
const SAME_NUMBER_TOLERANCE: f64 = 1e-12;
/// The share by which a part's rate may differ from the sum of its modes without a warning.
const RATE_SUM_TOLERANCE: f64 = 1e-6;
/// Percentages that add up to no more than this are likely fractions.
const MAX_SUM_OF_FRACTIONS: f64 = 0.02;

/// The rows of one part.
pub(super) struct Group<'s> {
    /// What its columns call it, the most exact name last.
    names: Vec<String>,
    rows: Vec<(Line, &'s Row)>,
}

/// One amount that the sheet's own figures should hold.
pub(super) struct Entry<'s> {
    pub(super) row: &'s Row,
    /// False for a part as a whole, and for what its shares leave over.
    pub(super) is_mode: bool,
    pub(super) part: usize,
    pub(super) rates: Rates,
    /// The rate that is left out as not safety related.
    pub(super) unrelated: f64,
}

#[derive(Default)]
pub(super) struct Parts<'s> {
    pub(super) parts: Vec<Part>,
    pub(super) entries: Vec<Entry<'s>>,
    /// The parts and modes that are not safety related.
    pub(super) left_out: Vec<String>,
}

/// The columns that name the part, from the coarsest (a block) to the finest (a designator).
fn name_columns(lines: &[(Line, &Row)], values: &Values) -> Vec<usize> {
    let mut columns: Vec<_> =
        values.header.all(ColumnRole::Part).map(|column| column.index).collect();
    if columns.is_empty() {
        columns.extend(values.column(ColumnRole::Mode));
    }
    columns.sort_by_cached_key(|&column| {
        lines
            .iter()
            .map(|(_, row)| row.cell(column).text())
            .filter(|name| !name.is_empty())
            .collect::<FxHashSet<_>>()
            .len()
    });
    columns
}

pub(super) fn group<'s>(
    lines: &[(Line, &'s Row)],
    values: &Values,
    findings: &mut Findings,
) -> Vec<Group<'s>> {
    let columns = name_columns(lines, values);
    let mut groups: Vec<Group> = Vec::new();
    let mut known = FxHashMap::default();
    let mut path = vec![String::new(); columns.len()];
    let mut current = None;
    for &(line, row) in lines {
        if line == Line::Figures {
            current = None;
            continue;
        }
        let mut names = Vec::new();
        for &column in &columns {
            let cell = row.cell(column);
            if let Some(fault) = cell.error() {
                findings.error((row.number, Some(column)), fault);
            }
            let is_ditto = matches!(&*cell.text(), "\"" | "''" | "〃" | "-\"-");
            names.push(if is_ditto { String::new() } else { one_line(unguarded(&cell.text())) });
        }
        if names.iter().any(|name| !name.is_empty()) {
            // A blank stands for the name above, until a coarser column moves on.
            let moved = (0..names.len()).find(|&i| {
                !names[i].is_empty() && names[i].to_lowercase() != path[i].to_lowercase()
            });
            if let Some(moved) = moved {
                path[moved..].clone_from_slice(&names[moved..]);
            }
            current = Some(*known.entry(path.join("\n").to_lowercase()).or_insert_with(|| {
                let names = path.iter().filter(|name| !name.is_empty()).cloned().collect();
                groups.push(Group { names, rows: Vec::new() });
                groups.len() - 1
            }));
        }
        match current {
            Some(index) => groups[index].rows.push((line, row)),
            None => findings.error(
                (row.number, columns.last().copied()),
                "names no part, and no part stands right above it",
            ),
        }
    }
    groups
}

/// Without shares, a rate that differs between the rows of a part can only be each mode's own.
pub(super) fn has_rates_of_modes(groups: &[Group], values: &Values) -> bool {
    let differs = |group: &Group| {
        let modes = group.rows.iter().filter(|(line, _)| *line == Line::Mode);
        let rates: Vec<_> = modes
            .map(|(_, row)| values.number(row, ColumnRole::Rate, &mut Findings::default()))
            .collect();
        rates.iter().all(Option::is_some) && rates.windows(2).any(|pair| pair[0] != pair[1])
    };
    !values.has(ColumnRole::Share)
        && !values.has(ColumnRole::ModeRate)
        && groups.iter().any(differs)
}

pub(super) fn read<'s>(
    groups: &[Group<'s>],
    values: &Values,
    options: &Options,
    findings: &mut Findings,
) -> Parts<'s> {
    let rows = groups.iter().flat_map(|group| &group.rows).filter(|(line, _)| *line == Line::Mode);
    let modes = ModeReader::new(values, rows.map(|&(_, row)| row), options);
    let marks_each_row = groups.iter().any(|group| {
        group.rows[1..].iter().any(|(_, row)| !values.cell(row, ColumnRole::Related).is_empty())
    });
    let spells_yes = groups.iter().any(|group| {
        values
            .cell(group.rows[0].1, ColumnRole::Related)
            .text()
            .starts_with(['y', 'Y', 't', 'T', '1'])
    });
    let mut reader = Reader {
        values,
        modes,
        marks_each_row,
        spells_yes,
        findings,
        read: Parts::default(),
        count: 0,
    };
    for group in groups {
        let mut rows = &group.rows[..];
        while !rows.is_empty() {
            let (own, rest) = rows.split_at(reader.next_part_of_same_name(rows));
            reader.part(&group.names, own);
            rows = rest;
        }
    }
    reader.read.entries.sort_by_key(|entry| entry.row.number);
    reader.read
}

struct Reader<'a, 's> {
    values: &'a Values<'a>,
    modes: ModeReader<'a>,
    /// Whether `safety_related` is given on more than a part's first row.
    marks_each_row: bool,
    /// Whether it is given as a word, and not with a cross whose absence is an answer.
    spells_yes: bool,
    findings: &'a mut Findings,
    read: Parts<'s>,
    count: usize,
}

fn differ(a: f64, b: f64) -> bool {
    (a - b).abs() > SAME_NUMBER_TOLERANCE * a.max(b)
}

impl<'s> Reader<'_, 's> {
    /// For cells that are read again later, or that do not count.
    fn quietly(&self, row: &Row, role: ColumnRole) -> Option<f64> {
        self.values.number(row, role, &mut Findings::default())
    }

    /// Where another part of the same name starts: the shares are full, and the rate is a new one.
    fn next_part_of_same_name(&mut self, rows: &[(Line, &Row)]) -> usize {
        let mut rate = None;
        let mut shares = 0.0;
        for (at, (_, row)) in rows.iter().enumerate() {
            let own = self.quietly(row, ColumnRole::Rate);
            if !differ(shares, 1.0)
                && shares > 0.0
                && rate.zip(own).is_some_and(|(rate, own)| differ(rate, own))
            {
                let message = format!(
                    "has the name of the part in row {} but another rate, so it is a part of its \
                     own",
                    rows[0].1.number
                );
                self.findings.warn(self.values.place(row, ColumnRole::Rate), message);
                return at;
            }
            rate = rate.or(own);
            shares += self.quietly(row, ColumnRole::Share).unwrap_or(0.0);
        }
        rows.len()
    }

    /// The number that the rows of a part give once, or repeat.
    fn shared(&mut self, rows: &[(Line, &Row)], role: ColumnRole) -> Option<f64> {
        let mut first = None;
        for (_, row) in rows {
            let at = self.values.place(row, role);
            let cell = self.values.cell(row, role);
            if is_nothing(cell) && (first.is_some() || self.values.has(ColumnRole::ModeRate)) {
                continue;
            }
            match (first, self.values.number(row, role, self.findings)) {
                (None, Some(value)) => first = Some((value, row.number, cell)),
                (Some((first, above, other)), Some(value)) if differ(first, value) => {
                    let own = quoted(&cell.text());
                    let other = quoted(&other.text());
                    let above = cell_name(above, at.1.unwrap_or(0));
                    self.findings.error(
                        at,
                        format!(
                            "{own} differs from {other}, which {above} gives for the same part"
                        ),
                    );
                }
                _ => {}
            }
        }
        first.map(|(value, ..)| value)
    }

    /// Whether each row is safety related. A blank follows the part's first answer.
    fn related(&mut self, rows: &[(Line, &Row)]) -> Vec<bool> {
        let values = self.values;
        let role = ColumnRole::Related;
        let flags: Vec<_> =
            rows.iter().map(|(_, row)| values.flag(row, role, self.findings)).collect();
        let first = flags.iter().flatten().next().copied();
        if first.is_none() && values.writes_no(role) {
            self.findings.error(
                values.place(rows[0].1, role),
                "is empty, while other parts say yes or no; is this one safety related?",
            );
        }
        if first.is_none() && !values.writes_no(role) && self.spells_yes {
            let message = "is empty, which is read as not safety related; write N if that is meant";
            self.findings.warn(values.place(rows[0].1, role), message);
        }
        if first == Some(true) && self.marks_each_row && !values.writes_no(role) {
            for ((_, row), _) in rows.iter().zip(&flags).filter(|(_, flag)| flag.is_none()) {
                self.findings.warn(
                    values.place(row, role),
                    "is empty, but the part is marked as safety related, so the row counts",
                );
            }
        }
        flags
            .iter()
            .map(|flag| flag.or(first).unwrap_or(!values.has(role) || values.writes_no(role)))
            .collect()
    }

    fn quantity(&mut self, rows: &[(Line, &Row)]) -> f64 {
        let quantity = self.shared(rows, ColumnRole::Quantity).unwrap_or(1.0);
        if differ(quantity, 1.0)
            && !self.values.header.all(ColumnRole::Quantity).any(|column| column.chosen)
        {
            let letter = crate::formats::table::column_name(
                self.values.column(ColumnRole::Quantity).unwrap_or(0),
            );
            self.findings.error(
                self.values.place(rows[0].1, ColumnRole::Quantity),
                format!(
                    "the rate may be that of one piece or of all {quantity}; multiply with \
                     `--column quantity={letter}`, or not with `--column quantity=`"
                ),
            );
        }
        quantity
    }

    fn enter(&mut self, row: &'s Row, is_mode: bool, rates: Rates, unrelated: f64) {
        self.read.entries.push(Entry { row, is_mode, part: self.count, rates, unrelated });
    }

    fn part(&mut self, names: &[String], rows: &[(Line, &'s Row)]) {
        let values = self.values;
        let first = rows[0].1;
        let name = names.last().cloned().unwrap_or_default();
        let says_more = |(line, row): &(Line, &Row)| {
            *line == Line::Mode
                || !values.cell(row, ColumnRole::Rate).is_empty()
                || !values.cell(row, ColumnRole::Related).is_empty()
        };
        if !rows.iter().any(says_more) {
            for (_, row) in rows {
                self.findings.note(
                    (row.number, None),
                    format!("holds no failure mode and is skipped: {}", quoted(&lines::text(row))),
                );
            }
            return;
        }
        self.count += 1;
        let related = self.related(rows);
        if !related.contains(&true) {
            return self.leave_out(name, rows);
        }
        let quantity = self.quantity(rows);
        let rate = self.shared(rows, ColumnRole::Rate).map(|rate| rate * quantity);
        let mut remarks = names[..names.len().saturating_sub(1)].to_vec();
        remarks.extend(
            rows.iter()
                .filter(|(line, _)| *line == Line::Part)
                .map(|(_, row)| self.modes.remark(row)),
        );
        let mut part = Part { name, remark: remarks.join("\n"), rate, ..Part::default() };
        let mut modes: Vec<_> = rows
            .iter()
            .zip(related)
            .filter(|((line, _), _)| *line == Line::Mode)
            .map(|(&(_, row), related)| (row, related))
            .collect();
        if modes.is_empty() {
            if values.has(ColumnRole::Mode) {
                let message = format!("{} has no failure mode", quoted(&part.name));
                return self.findings.error(values.place(first, ColumnRole::Mode), message);
            }
            modes.push((first, true));
        }
        let mut sum = 0.0;
        let mut shares = 0.0;
        let mut by_shares = true;
        for &(row, related) in &modes {
            let (share, own) = self.amount(row, first, rate, modes.len() == 1);
            let own = if share.is_some() { own } else { own * quantity };
            sum += own;
            shares += share.unwrap_or(0.0);
            by_shares &= share.is_some();
            if related {
                let mode = Mode {
                    share: share.unwrap_or(0.0),
                    rate: own,
                    ..self.modes.read(row, self.findings)
                };
                self.enter(row, true, mode.rates(), 0.0);
                part.modes.push(mode);
            } else {
                let mode = values.name(row, ColumnRole::Mode, &mut Findings::default());
                self.findings.warn(
                    values.place(row, ColumnRole::Related),
                    "is not safety related, unlike the rest of its part; the row is left out",
                );
                self.read.left_out.push(format!("{} ({mode})", part.name));
                self.enter(row, true, Rates::default(), own);
                part.rate = None;
            }
        }
        let last = modes[modes.len() - 1].0;
        if by_shares {
            self.check_shares(&mut part, rate.unwrap_or(BROKEN), shares, modes[0].0, last);
        } else {
            part.rate = None;
            if let Some(rate) = rate.filter(|rate| (rate - sum).abs() > RATE_SUM_TOLERANCE * rate) {
                let message = format!(
                    "is {}, but the modes of {} add up to {}, which is what counts",
                    fit(rate),
                    quoted(&part.name),
                    fit(sum)
                );
                self.findings.warn(values.place(first, ColumnRole::Rate), message);
            }
        }
        self.read.parts.push(part);
    }

    /// The share of the part's rate that a row has, if it goes by that, and the row's rate.
    fn amount(
        &mut self,
        row: &Row,
        first: &Row,
        rate: Option<f64>,
        is_alone: bool,
    ) -> (Option<f64>, f64) {
        let values = self.values;
        let share = values.number(row, ColumnRole::Share, self.findings);
        if let Some((share, rate)) = share.zip(rate) {
            return (Some(share), rate * share);
        }
        if let Some(own) = values.number(row, ColumnRole::ModeRate, self.findings) {
            return (None, own);
        }
        match rate {
            Some(rate) if is_alone => return (Some(1.0), rate),
            _ if values.has(ColumnRole::ModeRate)
                && (rate.is_some() || !values.has(ColumnRole::Rate)) =>
            {
                self.findings.error(
                    values.place(row, ColumnRole::ModeRate),
                    "is empty, but the mode needs a failure rate",
                );
            }
            Some(_) if values.has(ColumnRole::Share) => {
                self.findings.error(
                    values.place(row, ColumnRole::Share),
                    "gives no share, but the part has several modes",
                );
            }
            Some(_) if row.number != first.number => self.findings.error(
                values.place(row, ColumnRole::Rate),
                "the part has several modes and no column gives their shares; name it with \
                 `--column share=HEADING`, or the modes' own rates with `--column \
                 mode_rate=HEADING`",
            ),
            Some(_) => {}
            None => self.findings.error(
                values.place(first, ColumnRole::Rate),
                "is empty, but the part needs a failure rate",
            ),
        }
        (Some(BROKEN), BROKEN)
    }

    fn check_shares(
        &mut self,
        part: &mut Part,
        rate: f64,
        shares: f64,
        first: &Row,
        last: &'s Row,
    ) {
        let at = self.values.place(last, ColumnRole::Share);
        let sum = || {
            let column = at.1.unwrap_or(0);
            let cells = format!(
                "{} to {}",
                cell_name(first.number, column),
                cell_name(last.number, column)
            );
            format!(
                "the shares of {} ({cells}) add up to {}",
                quoted(&part.name),
                print::percent(shares)
            )
        };
        if shares > 1.0 + TOLERANCE {
            self.findings.error(at, format!("{}, which is over 100%", sum()));
        } else if shares > 0.0
            && shares <= MAX_SUM_OF_FRACTIONS
            && self.values.scale(ColumnRole::Share) < 1.0
        {
            self.findings.error(
                at,
                format!(
                    "{}, read as percentages like the column's numbers above 1; write the whole \
                     column one way",
                    sum()
                ),
            );
        } else if shares < 1.0 - TOLERANCE && !rate.is_nan() {
            let share = (tidy(1.0 - shares) * 1e14).round() / 1e14;
            self.findings
                .warn(at, format!("{}; the other {} count as safe", sum(), fit(rate * share)));
            let remark = format!("The sheet gives no failure mode for this {}.", percent(share));
            let kind = part.modes.first().map(|mode| mode.kind.clone()).unwrap_or_default();
            let rest = Mode {
                name: "unlisted".into(),
                remark,
                kind,
                share,
                rate: rate * share,
                ..Mode::default()
            };
            self.enter(last, false, rest.rates(), 0.0);
            part.modes.push(rest);
        }
    }

    fn leave_out(&mut self, name: String, rows: &[(Line, &'s Row)]) {
        let first = |role| rows.iter().find_map(|(_, row)| self.quietly(row, role));
        let of_modes =
            || rows.iter().filter_map(|(_, row)| self.quietly(row, ColumnRole::ModeRate)).sum();
        let rate = first(ColumnRole::Rate).unwrap_or_else(of_modes)
            * first(ColumnRole::Quantity).unwrap_or(1.0);
        self.enter(rows[0].1, false, Rates::default(), if rate.is_nan() { 0.0 } else { rate });
        for (_, row) in rows {
            self.enter(row, true, Rates::default(), 0.0);
        }
        let extent =
            if rows.len() > 1 { format!(", with its {} rows", rows.len()) } else { String::new() };
        self.findings.note(
            (rows[0].1.number, None),
            format!("{} is not safety related and is left out{extent}", quoted(&name)),
        );
        self.read.left_out.push(name);
    }
}
