//! What `sncv explain` shows.

use std::io::{self, Write};

use super::counted;
use super::table::Table;
use super::{csv_text, plain, results};
use crate::analysis::attribution::Contribution;
use crate::analysis::explain::{Excess, Explanation, Grouping, Need};
use crate::blocks::asil::Metric;
use crate::units::print;
use crate::value::{RATE_TOLERANCE, sum};

pub(super) const MAX_ROWS: usize = 20;

pub(crate) fn for_people(explanation: &Explanation, by: Grouping) -> String {
    let sections = [
        results::goal(&explanation.goal),
        sources(explanation, by),
        unrelated(explanation),
        kinds(explanation),
        mechanisms(explanation),
        explanation.needs.iter().map(need).collect::<Vec<_>>().join("\n"),
        sensitivities(explanation),
        remainders(explanation),
    ];
    sections.into_iter().filter(|section| !section.is_empty()).collect::<Vec<_>>().join("\n")
}

fn sources(explanation: &Explanation, by: Grouping) -> String {
    let rows = &explanation.sources;
    let residual = explanation.goal.residual;
    let any_dropped = rows.iter().any(|row| row.dropped > 0.0);
    let mut table = Table::new("lrrrrrrr");
    let mut add = |cells: [&str; 8]| table.row(&cells[..if any_dropped { 8 } else { 7 }]);
    add(["", "rate", "residual", "of all", "latent", "detected", "safe", "dropped"]);
    let is_shown =
        |(rank, row): &(usize, &Contribution)| *rank < MAX_ROWS || row.double_count.is_some();
    let (shown, hidden): (Vec<_>, Vec<_>) = rows.iter().enumerate().partition(is_shown);
    let others = hidden.split_first().map(|((_, first), more)| {
        let mut others =
            Contribution { name: format!("{} more", hidden.len()), ..(*first).clone() };
        more.iter().for_each(|(_, row)| others.add(row));
        others
    });
    for row in shown.into_iter().map(|(_, row)| row).chain(&others) {
        let share = if row.residual > 0.0 {
            format!("{}%", print::rounded(100.0 * row.residual / residual, 3))
        } else {
            String::new()
        };
        let [rate, own, latent, detected, safe, dropped] =
            [row.rate, row.residual, row.latent, row.detected, row.safe, row.dropped]
                .map(|rate| print::rounded(rate, 5));
        add([&row.name, &rate, &own, &share, &latent, &detected, &safe, &dropped]);
    }
    format!("By {}, in FIT\n{}", ["source", "component", "kind"][by as usize], table.finish())
}

fn kinds(explanation: &Explanation) -> String {
    let mut table = Table::new("lrrrr");
    table.row(["", "rate", "residual", "SPFM", "LFM"]);
    for kind in explanation.kinds.iter().take(MAX_ROWS) {
        table.row([
            &kind.name,
            &print::fit(kind.rate),
            &Metric::Pmhf.show(kind.residual),
            &Metric::Spfm.show(kind.spfm),
            &Metric::Lfm.show(kind.lfm),
        ]);
    }
    match explanation.kinds.len() {
        0 | 1 => String::new(),
        count => format!(
            "Each kind by itself, over its own sources\n{}{}",
            table.finish(),
            more(count, MAX_ROWS)
        ),
    }
}

fn unrelated(explanation: &Explanation) -> String {
    let sources = &explanation.unrelated;
    if sources.is_empty() {
        return String::new();
    }
    let rate = print::fit(sum(sources.iter().map(|source| source.rate)));
    format!("Not safety related, and in no total: {} of {rate}\n", counted(sources.len(), "source"))
}

fn mechanisms(explanation: &Explanation) -> String {
    let mechanisms = &explanation.mechanisms;
    if mechanisms.is_empty() {
        return String::new();
    }
    let mut table = Table::new("lrrrrl");
    table.row(["", "covers", "own rate", "dual-point term", "residual without it", "in"]);
    for each in mechanisms.iter().take(MAX_ROWS) {
        let covered = each.covered.latent + each.covered.detected;
        let own = each.own.latent + each.own.detected;
        let [covered, own, term, without] = [covered, own, each.dual_point, each.residual_without]
            .map(|rate| print::rounded(rate, 5));
        let blocks = each.covers_naming(2);
        table.row([&each.name, &covered, &own, &term, &without, &blocks]);
    }
    format!("Mechanisms, in FIT\n{}{}", table.finish(), more(mechanisms.len(), MAX_ROWS))
}

pub(super) fn more(count: usize, shown: usize) -> String {
    if count > shown {
        format!("  … and {} more; `--format json` lists all\n", count - shown)
    } else {
        String::new()
    }
}

/// A sentence for each thing that a level needs.
pub(crate) fn demands(need: &Need) -> Vec<String> {
    let sentence = |excess: &Excess, kind: &str| {
        let amount = if excess.rate > 0.0 { print::fit(excess.rate) } else { "any part".into() };
        let holders = crate::source::quoted_list(&excess.held_by);
        format!(
            "{amount} of the {kind} faults must go; {holders} {} that much",
            if excess.held_by.len() == 1 { "holds" } else { "hold" }
        )
    };
    let dual_point = need.dual_point.map(|rate| {
        format!(
            "the dual-point term of {} must shrink: report more of the latent faults",
            print::fit(rate)
        )
    });
    let excesses = [(&need.residual, "residual"), (&need.latent, "latent")].into_iter();
    excesses
        .filter_map(|(excess, kind)| Some(sentence(excess.as_ref()?, kind)))
        .chain(dual_point)
        .collect()
}

fn need(need: &Need) -> String {
    let lines: String =
        demands(need).iter().map(|sentence| format!("  {}\n", plain(sentence))).collect();
    format!("For {}, with the same total\n{lines}", need.level.title())
}

/// With its sign, and 0 for what is only rounding beside `whole`.
pub(crate) fn change(amount: f64, whole: f64, digits: usize) -> String {
    match amount {
        _ if amount.abs() <= RATE_TOLERANCE * whole.abs() => "0".into(),
        0.0.. => format!("+{}", print::rounded(amount, digits)),
        _ => print::rounded(amount, digits),
    }
}

fn sensitivities(explanation: &Explanation) -> String {
    let mut table = Table::new("lrrrl");
    table.row(["", "residual, FIT", "SPFM, points", "LFM, points", ""]);
    for each in explanation.sensitivities.iter().take(MAX_ROWS) {
        let residual =
            each.residual.map(|slope| change(slope / 100.0, explanation.goal.residual, 3));
        let [spfm, lfm] =
            [each.spfm, each.lfm].map(|slope| slope.map(|slope| change(slope, 100.0, 3)));
        table.row(
            [Some(each.param.clone()), residual, spfm, lfm, each.note.map(|note| note.to_string())]
                .map(Option::unwrap_or_default),
        );
    }
    match explanation.sensitivities.len() {
        0 => String::new(),
        count => format!(
            "If a parameter grows by 1% of its value\n{}{}",
            table.finish(),
            more(count, MAX_ROWS)
        ),
    }
}

fn remainders(explanation: &Explanation) -> String {
    let mut table = Table::new("lrrl");
    for remainder in explanation.remainders.iter().take(5) {
        table.row([
            &remainder.name,
            &print::fit(remainder.rate),
            &print::percent(remainder.share),
            &remainder.place,
        ]);
    }
    if explanation.remainders.is_empty() {
        String::new()
    } else {
        format!(
            "The largest Split remainders, which count as safe: a mistyped share would hide here\n{}",
            table.finish()
        )
    }
}

/// The rows of all goals.
pub(crate) fn write_csv(explanations: &[Explanation], out: impl Write) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    let rates = ["rate", "residual", "latent", "detected", "safe", "dropped"]
        .map(|column| format!("{column} [FIT]"));
    writer.write_record(["goal", "name", "kind"].map(String::from).iter().chain(&rates))?;
    for (goal, row) in
        explanations.iter().flat_map(|each| each.sources.iter().map(|row| (&each.goal.name, row)))
    {
        let rates = [row.rate, row.residual, row.latent, row.detected, row.safe, row.dropped]
            .map(print::exact);
        writer.write_record(
            [goal, &row.name, &row.kind]
                .map(|text| csv_text(text).into_owned())
                .iter()
                .chain(&rates),
        )?;
    }
    writer.flush()
}
