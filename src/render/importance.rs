//! What `sncv explain` shows of a fault tree.

use std::io::{self, Write};

use super::explanation::{MAX_ROWS, more};
use super::table::Table;
use super::{csv_text, plain};
use crate::analysis::importance::TreeExplanation;
use crate::units::print::{exact, rounded};

pub(crate) fn for_people(tree: &TreeExplanation) -> String {
    let age = tree.hours.map_or(String::new(), |hours| format!(" after {} h", rounded(hours, 6)));
    let heading = format!(
        "{}: the top event has the probability {}{age}\n",
        plain(&tree.name),
        rounded(tree.probability, 6)
    );
    [heading, events(tree), cut_sets(tree)].join("\n")
}

fn events(tree: &TreeExplanation) -> String {
    let Some(events) = &tree.events else {
        return "The tree is too large for the importance of its events.\n".into();
    };
    let mut table = Table::new("llrrrr");
    table.row(["", "kind", "probability", "criticality", "Birnbaum", "top if it occurs"]);
    for event in events.iter().take(MAX_ROWS) {
        let [probability, birnbaum, top] =
            [event.probability, event.birnbaum, event.top_if_occurred].map(|p| rounded(p, 4));
        let criticality = rounded(100.0 * event.criticality, 3) + "%";
        table.row([&event.name, &event.kind, &probability, &criticality, &birnbaum, &top]);
    }
    format!(
        "Events by criticality: the part of that probability that goes if the event cannot occur\n{}{}",
        table.finish(),
        more(events.len(), MAX_ROWS)
    )
}

fn cut_sets(tree: &TreeExplanation) -> String {
    let Some(count) = tree.cut_set_count else {
        return "The tree is too large for its cut sets.\n".into();
    };
    if tree.cut_sets.is_empty() {
        return "No set of events that can occur causes the top event.\n".into();
    }
    let mut table = Table::new("rl");
    for set in &tree.cut_sets {
        let events = if set.events.is_empty() {
            "no event: the top holds until one occurs".into()
        } else {
            set.events.join(", ")
        };
        table.row([rounded(set.probability, 4), events]);
    }
    format!("The most probable minimal cut sets, of {}\n{}", rounded(count, 15), table.finish())
}

pub(crate) fn write_csv(trees: &[TreeExplanation], out: impl Write) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record([
        "tree",
        "event",
        "kind",
        "probability",
        "criticality",
        "birnbaum",
        "top_if_occurred",
    ])?;
    for tree in trees {
        for event in tree.events.iter().flatten() {
            let names =
                [&tree.name, &event.name, &event.kind].map(|text| csv_text(text).into_owned());
            let numbers =
                [event.probability, event.criticality, event.birnbaum, event.top_if_occurred]
                    .map(exact);
            writer.write_record(names.iter().chain(&numbers))?;
        }
    }
    writer.flush()
}
