//! The designs that `harden.Optimize` has found, as tables.

use super::plain;
use super::table::Table;
use crate::blocks::harden::timetable::{OUTPUT, Timetable, Verdict};
use crate::eval::Run;
use crate::units::{Dimension, Quantity, Unit, print};

/// The significant digits of costs, of times and of probabilities.
const COST_DIGITS: usize = 7;
const TIME_DIGITS: usize = 6;
const CHANCE_DIGITS: usize = 5;

/// One call of `harden.Optimize`.
pub(crate) struct Design {
    pub name: String,
    pub verdict: Verdict,
    outputs: Vec<String>,
}

/// The designs that were evaluated, in the order of the model.
pub(crate) fn designs(run: &Run) -> Vec<Design> {
    let mut nodes = Vec::new();
    let mut designs = Vec::new();
    for (id, node) in run.graph.nodes() {
        let Some(definition) = node.definition() else { continue };
        let ports = &definition.description.outputs;
        let Some(position) = ports.iter().position(|port| port.name == OUTPUT) else { continue };
        if let Ok(verdict) = serde_json::from_str(run.values[node.range().start + position].text())
        {
            let outputs = ports.iter().map(|port| port.name.clone()).collect();
            nodes.push(id);
            designs.push(Design { name: String::new(), verdict, outputs });
        }
    }
    for (design, name) in designs.iter_mut().zip(run.graph.distinct_names(&nodes)) {
        design.name = name;
    }
    designs
}

/// A table with a head. `alignments` has an `l` or an `r` for each column.
pub(crate) struct Listing {
    pub alignments: &'static str,
    pub head: Vec<&'static str>,
    pub rows: Vec<Vec<String>>,
}

impl Design {
    /// Whether a named value, such as `design.start.P1`, is one of its outputs.
    pub fn has_output(&self, name: &str) -> bool {
        let rest = name.strip_prefix(&self.name).and_then(|rest| rest.strip_prefix('.'));
        let output = rest.and_then(|rest| rest.split(['.', '[']).next());
        output.is_some_and(|output| self.outputs.iter().any(|own| own == output))
    }

    pub fn headline(&self) -> String {
        match &self.verdict {
            Verdict::Infeasible(cause) => cause.clone(),
            Verdict::Feasible(table) => {
                let proof = if table.is_optimal {
                    "proved optimal"
                } else {
                    "the cheapest found, not proved optimal"
                };
                let cost = table.nodes.iter().map(|node| node.cost).sum();
                format!("cost {}, {proof}", print::rounded(cost, COST_DIGITS))
            }
        }
    }

    pub fn for_people(&self) -> String {
        let mut text = format!("{}: {}\n", plain(&self.name), plain(&self.headline()));
        let Verdict::Feasible(timetable) = &self.verdict else { return text };
        text.extend(margins(timetable).map(|line| format!("  {line}\n")));
        for Listing { alignments, head, rows } in listings(timetable) {
            let mut table = Table::new(alignments);
            table.row(head);
            for row in rows {
                table.row(row);
            }
            text.extend(["\n", &table.finish()]);
        }
        text
    }
}

/// The unit that all times of a schedule are shown in.
pub(crate) fn time_unit(table: &Timetable) -> Unit {
    print::fitting_unit(
        Quantity { value: table.deadline / 10.0, dimension: Dimension::TIME },
        false,
    )
}

pub(crate) fn time(seconds: f64, unit: &Unit) -> String {
    print::with_unit(&print::rounded(unit.number(seconds), TIME_DIGITS), unit.text())
}

/// How the design stands to its deadline and to its reliability goal.
pub(crate) fn margins(table: &Timetable) -> [String; 2] {
    let unit = time_unit(table);
    let length =
        table.nodes.iter().flat_map(|node| &node.jobs).map(|job| job.worst_end).fold(0.0, f64::max);
    let per = print::for_people(Quantity { value: table.per, dimension: Dimension::TIME });
    [
        format!(
            "ends by {} at worst; the deadline is {}",
            time(length, &unit),
            time(table.deadline, &unit)
        ),
        format!(
            "fails within {per} with a chance of {}; the goal allows {}",
            print::rounded(table.risk, CHANCE_DIGITS),
            print::rounded(table.allowed_risk, CHANCE_DIGITS)
        ),
    ]
}

/// The tables of the nodes, the processes, and the bus if it is used.
pub(crate) fn listings(table: &Timetable) -> Vec<Listing> {
    let unit = time_unit(table);
    let time = |seconds| time(seconds, &unit);
    let nodes = table.nodes.iter().map(|node| {
        let cells = [
            node.level.to_string(),
            print::rounded(node.cost, COST_DIGITS),
            node.reexecutions.to_string(),
            print::rounded(node.failure, CHANCE_DIGITS),
        ];
        [node.name.clone()].into_iter().chain(cells).collect()
    });
    let head = vec!["node", "level", "cost", "re-executions", "failure in one iteration"];
    let mut listings = vec![Listing { alignments: "lrrrr", head, rows: nodes.collect() }];

    let jobs = || table.nodes.iter().flat_map(|node| node.jobs.iter().map(move |job| (node, job)));
    let mut head = vec!["node", "process", "start", "end", "worst end"];
    if jobs().any(|(_, job)| job.deadline != table.deadline) {
        head.push("deadline");
    }
    let columns = head.len();
    let rows = jobs().map(|(node, job)| {
        let times = [job.start, job.end, job.worst_end, job.deadline].map(time);
        [node.name.clone(), job.process.clone()].into_iter().chain(times).take(columns).collect()
    });
    listings.push(Listing { alignments: "llrrrr", head, rows: rows.collect() });

    if !table.transfers.is_empty() {
        let rows = table
            .transfers
            .iter()
            .map(|sent| vec![sent.from.clone(), sent.to.clone(), time(sent.start), time(sent.end)]);
        listings.push(Listing {
            alignments: "llrr",
            head: vec!["on the bus from", "to", "start", "end"],
            rows: rows.collect(),
        });
    }
    listings
}
