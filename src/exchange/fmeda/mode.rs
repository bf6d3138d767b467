//! Reads what one row says about its failure mode: what it does, and what covers it.

use super::cell::{as_flag, is_nothing};
use super::findings::{Findings, quoted};
use super::options::Options;
use super::role::ColumnRole;
use super::table::{Mechanism, Mode};
use super::values::{Values, unguarded};
use crate::formats::table::Row;

pub(super) struct ModeReader<'a> {
    values: &'a Values<'a>,
    always_multi_point: bool,
    /// If every row has a latent coverage, a 0 says nothing about its row.
    latent_has_blanks: bool,
}

impl<'a> ModeReader<'a> {
    pub(super) fn new<'r>(
        values: &'a Values<'a>,
        mut rows: impl Iterator<Item = &'r Row>,
        options: &Options,
    ) -> Self {
        let latent_has_blanks =
            rows.any(|row| is_nothing(values.cell(row, ColumnRole::LatentCoverage)));
        Self { values, always_multi_point: options.always_multi_point, latent_has_blanks }
    }

    /// With several columns of remarks, each is led by its heading.
    pub(super) fn remark(&self, row: &Row) -> String {
        let columns = || self.values.header.all(ColumnRole::Remark);
        let several = columns().count() > 1;
        let remarks =
            columns().filter(|column| !is_nothing(row.cell(column.index))).map(|column| {
                let text = row.cell(column.index).text();
                let heading = if several {
                    format!("{}: ", column.heading.replace('\n', " "))
                } else {
                    String::new()
                };
                heading + unguarded(&text)
            });
        remarks.collect::<Vec<_>>().join("\n")
    }

    /// All but the share and the rate.
    pub(super) fn read(&self, row: &Row, findings: &mut Findings) -> Mode {
        let values = self.values;
        let flagged = values.flag(row, ColumnRole::MultiPoint, findings);
        let violates = values.flag(row, ColumnRole::Violates, findings).unwrap_or_else(|| {
            if values.writes_no(ColumnRole::Violates) && flagged != Some(true) {
                findings.error(
                    values.place(row, ColumnRole::Violates),
                    "is empty, while other rows say yes or no; can this mode violate the goal?",
                );
            }
            !values.has(ColumnRole::Violates)
        });
        let (mechanism, _) =
            self.mechanism(row, ColumnRole::Mechanism, ColumnRole::Coverage, violates, findings);
        let covered = violates && mechanism.coverage > 0.0;
        let matters = covered || !violates;
        let (latent_mechanism, stated) = self.mechanism(
            row,
            ColumnRole::LatentMechanism,
            ColumnRole::LatentCoverage,
            matters && flagged == Some(true),
            findings,
        );
        let watched = latent_mechanism.coverage > 0.0;
        let multi_point = if values.has(ColumnRole::MultiPoint) {
            flagged == Some(true) || covered && self.always_multi_point
        } else {
            covered || watched || stated && self.latent_has_blanks
        };
        let at = values.place(row, ColumnRole::MultiPoint);
        if matters && !multi_point && watched {
            let (what, hint) = if covered {
                ("what is covered", "; `--mpf always` applies the coverage")
            } else {
                ("it", "")
            };
            findings.warn(
                at,
                format!(
                    "the row has a latent coverage but is not flagged as a multi-point fault, so \
                     {what} counts as safe{hint}"
                ),
            );
        } else if matters
            && !multi_point
            && flagged.is_none()
            && values.writes_no(ColumnRole::MultiPoint)
        {
            findings.warn(at, "is empty, while other rows say yes or no; it is read as no");
        }
        if !violates && mechanism.coverage > 0.0 && !watched {
            findings.warn(
                values.place(row, ColumnRole::Coverage),
                "has no effect, since the mode is not flagged as violating the goal",
            );
        }
        Mode {
            name: values.name(row, ColumnRole::Mode, findings),
            remark: self.remark(row),
            kind: values.name(row, ColumnRole::Kind, findings).to_lowercase(),
            safe_share: values.number(row, ColumnRole::SafeShare, findings).unwrap_or(0.0),
            violates,
            mechanism,
            multi_point,
            latent_mechanism,
            ..Mode::default()
        }
    }

    /// Also tells whether the row states a coverage, if only of zero.
    fn mechanism(
        &self,
        row: &Row,
        named: ColumnRole,
        covers: ColumnRole,
        matters: bool,
        findings: &mut Findings,
    ) -> (Mechanism, bool) {
        let values = self.values;
        let cell = values.cell(row, named);
        let mut name = values.name(row, named, findings);
        // Some sheets only ask whether there is one.
        let answer = as_flag(cell).filter(|&yes| !yes || name != "1");
        if answer.is_some() {
            name.clear();
        }
        let coverage = values.number(row, covers, findings);
        let denied = answer == Some(false) || !cell.is_empty() && is_nothing(cell);
        match coverage {
            None if matters && !name.is_empty() && values.has(covers) => {
                findings.warn(
                    values.place(row, covers),
                    format!("gives no coverage for {}, so it covers nothing", quoted(&name)),
                );
            }
            Some(coverage) if matters && denied && coverage > 0.0 => {
                findings.warn(
                    values.place(row, covers),
                    "claims a coverage, but the row says that there is no mechanism; the \
                     coverage counts",
                );
            }
            _ => {}
        }
        (Mechanism { name, coverage: coverage.unwrap_or(0.0) }, coverage.is_some())
    }
}
