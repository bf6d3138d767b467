//! What the model claims for a goal: its mechanisms, the parts that it leaves out, and its reasons.

use super::page::{Cell, Section, Table};
use super::{MAX_ROWS, left_out};
use crate::analysis::explain::Explanation;
use crate::analysis::mechanisms::unpaired;
use crate::analysis::reasons;
use crate::blocks::Plain;
use crate::blocks::asil::{MetricFormulas, MultiPoint, port};
use crate::eval::totals::mean_life;
use crate::eval::{Goal, Run};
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

/// These tables are always complete, since no other command lists the reasons of one goal.
pub(super) fn reasons(run: &Run, goal: &Goal, section: &mut Section) {
    let reasons::Reasons { flows, inputs } = reasons::reasons(run, goal);
    if flows.is_empty() && inputs.is_empty() {
        return;
    }
    section.heading("Reasons");
    let mut table = Table::new("lrll", &["Flow", "Rate", "Goes to", "Reason"]);
    for each in flows {
        let rate = print::fit(each.rate).into();
        table.row([Cell::code(each.flow), rate, Cell::code(each.taker), each.text.into()]);
    }
    section.table(table);
    let mut table = Table::new("lll", &["Block", "Input", "Reason"]);
    for (block, reason) in inputs {
        table.row([Cell::code(block), Cell::word(reason.input), reason.text.into()]);
    }
    section.table(table);
}
