//! What the model claims for a goal: its mechanisms, and the parts that it leaves out.

use super::page::{Cell, Section, Table};
use super::{MAX_ROWS, left_out};
use crate::analysis::explain::Explanation;
use crate::analysis::mechanisms::unpaired;
use crate::blocks::Plain;
use crate::blocks::asil::{MetricFormulas, MultiPoint, port};
use crate::eval::Run;
use crate::eval::totals::mean_life;
use crate::units::{Dimension, Quantity, print};

/// The rows of a table that show at once.
const SHOWN: usize = 30;

const LISTS_ALL: &str = "sncv explain --format json";

pub(super) fn mechanisms(run: &Run, explanation: &Explanation, section: &mut Section) {
    let Explanation { goal, mechanisms, .. } = explanation;
    if mechanisms.is_empty() {
        return;
    }
    let head = [
        "Mechanism",
        "Covered",
        "of it latent",
        "Own faults",
        "of it latent",
        "Exposure",
        "Dual-point term",
        "Residual without it",
    ];
    let lifetime = run.goal_input(goal.node, port::LIFETIME).quantity();
    let rate = |rate: f64| Cell::from(print::rounded(rate, 5));
    let rates = |faults: MultiPoint| [faults.latent + faults.detected, faults.latent].map(rate);
    let term = |term: f64| if lifetime.is_some() { rate(term) } else { Cell::faint("–") };
    let mut table = Table::new("lrrrrrrr", &head).showing(SHOWN);
    let mut claims = Table::new("lll", &["Mechanism", "Covers", "Description"]).showing(SHOWN);
    for each in mechanisms.iter().take(MAX_ROWS) {
        let exposure = Quantity { value: each.exposure, dimension: Dimension::TIME };
        let mut cells = vec![Cell::code(&each.name)];
        cells.extend(rates(each.covered));
        cells.extend(rates(each.own));
        cells.push(print::for_people(exposure).into());
        cells.extend([term(each.dual_point), rate(each.residual_without)]);
        table.row(cells);
        claims.row([
            Cell::code(&each.name),
            Cell::code(each.covers()),
            Cell::from(&each.documentation),
        ]);
    }
    section.heading("Safety mechanisms");
    section.table(claims);
    section.table(table);
    left_out(mechanisms.len(), LISTS_ALL, section);
    let mut note = "Rates are in FIT. The exposure is how long a reported fault stays.".to_owned();
    if let Some(lifetime) = lifetime {
        let faults = unpaired(run, goal);
        let estimate = Plain::new().unpaired_term(faults, lifetime.value, mean_life());
        note += &format!(
            " Of the faults that belong to no mechanism, {} are detected and {} latent. They add \
             an estimated {} to PMHF.",
            print::fit(faults.detected),
            print::fit(faults.latent),
            print::fit(estimate)
        );
    }
    section.note(&note);
}

pub(super) fn unrelated(Explanation { unrelated, .. }: &Explanation, section: &mut Section) {
    if unrelated.is_empty() {
        return;
    }
    let mut table = Table::new("lr", &["Source", "Rate"]).showing(SHOWN);
    for source in unrelated.iter().take(MAX_ROWS) {
        table.row([Cell::code(&source.name), print::fit(source.rate).into()]);
    }
    if unrelated.len() > 1 {
        table.foot(["All".into(), print::fit(unrelated.iter().map(|source| source.rate).sum())]);
    }
    section.heading("Not safety related");
    section.note("The goal lists these at `unrelated`, so they are in none of its totals.");
    section.table(table);
    left_out(unrelated.len(), LISTS_ALL, section);
}
