//! Writes an application as model text.

use std::collections::{BTreeMap, BTreeSet};

use super::Import;
use super::application::Application;
use super::table::Measure;
use crate::exchange::text::{Names, comment, doc_comment, number, string};

const FAULT_MODEL: &str = "\
// The fault model is not in the file. These values are placeholders: fill them in.

/// Transient faults in a node without hardening, while it runs a process.
param fault_rate = 100000 FIT
/// The hardening levels that each node is available in. The first is no hardening.
param levels: count = 3
/// Each further level divides the fault rate by this.
param hardening_gain = 100
/// Each further level adds this share of the execution time.
param hardening_slowdown = 10%
/// Each further level adds this share of the price.
param hardening_cost = 100%
/// The overhead before a re-execution.
param recovery = 0 ms
/// The chance of an hour without a failure that the design must reach.
param reliability_goal: probability = 1 - 1e-5

fn cost(price: number, level: count) -> number = price * (1 + level * hardening_cost)
fn wcet(base: time, level: count) -> time = base * (1 + level * hardening_slowdown)
fn failure(base: time, level: count) -> probability = -expm1(-fault_rate / hardening_gain^level \
* wcet(base, level))
";

/// One run of a task.
struct Process {
    name: String,
    kind: u64,
    release: f64,
    deadline: Option<f64>,
}

struct Node {
    name: String,
    title: String,
    price: f64,
    /// By type of task, an expression.
    times: BTreeMap<u64, String>,
}

pub(super) fn model(application: Application, source: &str) -> Import {
    let (processes, messages) = unroll(&application);
    let nodes = nodes(&application);
    let mut text = comment(&format!("Imported from {source}."));
    text.extend(
        application
            .notes
            .iter()
            .chain(&application.warnings)
            .map(|note| comment(&format!("- {note}"))),
    );
    text += "\nuse std.harden\n\n/// What a time of 1 in the file stands for. The file does not \
             say, so this is a guess.\n";
    text += &format!("param time_unit = {}\n", application.time_unit());
    if application.processors.iter().any(|processor| processor.table.measure == Measure::Cycles) {
        text += "/// A placeholder: the file counts cycles.\nparam cycle_time = 10 ns\n";
    }
    text += &format!(
        "/// The hyperperiod of the task graphs.\nparam period = {}\n\n",
        time(application.hyperperiod)
    );
    text += FAULT_MODEL;
    text += &message_times(&application);
    for Node { name, title, times, .. } in &nodes {
        let entries = times.iter().map(|(kind, time)| format!("type_{kind}: {time}"));
        text +=
            &format!("\n{}{name}_times = {}\n", doc_comment(title), block('{', entries, '}', 0));
    }

    let entries = nodes.iter().map(|node| format!("{}: {}", node.name, levels(node, &processes)));
    let arguments = [
        format!("processes: {}", block('{', processes.iter().map(process_entry), '}', 1)),
        format!("messages: {}", block('[', messages.iter().cloned(), ']', 1)),
        format!("nodes: {}", block('{', entries, '}', 1)),
        "deadline: period".into(),
        "period: period".into(),
        "goal: reliability_goal".into(),
        "per: 1 h".into(),
    ];
    text += &format!("\ndesign = harden.Optimize{}\n", block('(', arguments, ')', 0));
    let Application { notes, warnings, .. } = application;
    Import {
        text,
        processes: processes.len(),
        messages: messages.len(),
        nodes: nodes.len(),
        notes,
        warnings,
    }
}

/// An item a line, for brackets that open on a line at `depth`.
fn block(open: char, items: impl IntoIterator<Item = String>, close: char, depth: usize) -> String {
    let indent = "    ".repeat(depth);
    let lines: String = items.into_iter().map(|item| format!("{indent}    {item},\n")).collect();
    if lines.is_empty() {
        format!("{open}{close}")
    } else {
        format!("{open}\n{lines}{indent}{close}")
    }
}

/// Twelve digits keep what the file says, and drop what binary arithmetic has added.
fn rounded(value: f64) -> String {
    number(format!("{value:.11e}").parse().unwrap_or(value))
}

fn time(value: f64) -> String {
    format!("{} * time_unit", rounded(value))
}

/// A process for each run of each task in a hyperperiod, and the messages between them.
fn unroll(application: &Application) -> (Vec<Process>, Vec<String>) {
    let all_tasks = || application.graphs.iter().flat_map(|(graph, _)| graph.tasks.keys());
    let has_clashes = all_tasks().collect::<BTreeSet<_>>().len() < all_tasks().count();
    let mut names = Names::new(&[]);
    let mut processes: Vec<Process> = Vec::new();
    let mut messages = Vec::new();
    for (index, (graph, repeats)) in application.graphs.iter().enumerate() {
        let number =
            graph.section.arguments.first().map_or(index.to_string(), |&number| number.into());
        let prefix = if has_clashes { format!("g{number}_") } else { String::new() };
        for run in 0..*repeats {
            let suffix = if *repeats > 1 { format!("_run{}", run + 1) } else { String::new() };
            let first = processes.len();
            let release = application.hyperperiod * run as f64 / *repeats as f64;
            processes.extend(graph.tasks.iter().map(|(name, task)| {
                Process {
                    name: names.fresh(&format!("{prefix}{name}{suffix}"), "task"),
                    kind: task.kind,
                    release,
                    deadline: task
                        .deadline
                        .map(|time| release + time)
                        .filter(|&time| time < application.hyperperiod),
                }
            }));
            messages.extend(graph.arcs.iter().map(|arc| {
                let [from, to] =
                    [arc.from, arc.to].map(|task| string(&processes[first + task].name));
                let time = match application.communication {
                    Some(_) => format!("message_time.type_{}", arc.kind),
                    None => "message_time".into(),
                };
                format!("{{from: {from}, to: {to}, time: {time}}}")
            }));
        }
    }
    (processes, messages)
}

fn process_entry(process: &Process) -> String {
    let release = if process.release > 0.0 {
        format!(", release: {}", time(process.release))
    } else {
        String::new()
    };
    let deadline = process
        .deadline
        .map_or(String::new(), |deadline| format!(", deadline: {}", time(deadline)));
    format!("{}: {{recovery: recovery{release}{deadline}}}", process.name)
}

fn message_times(application: &Application) -> String {
    if !application.has_arcs() {
        return String::new();
    }
    let Some(table) = &application.communication else {
        return "\n/// A placeholder: the time of each message on the bus.\nparam message_time = \
                0 ms\n"
            .into();
    };
    let mut text = String::from("\n");
    let unit = if table.measure == Measure::Quantity { "transfer_time" } else { "time_unit" };
    if table.measure == Measure::Quantity {
        let (start, value) = application
            .transfer_time
            .map_or(("A placeholder: the", "0 ms".into()), |value| ("The", time(value)));
        text += &format!(
            "/// {start} time for one unit of data on the bus.\nparam transfer_time = {value}\n"
        );
    }
    let kinds: BTreeSet<_> =
        application.graphs.iter().flat_map(|(graph, _)| &graph.arcs).map(|arc| arc.kind).collect();
    let entries =
        kinds.iter().map(|kind| format!("type_{kind}: {} * {unit}", number(table.by_type[kind])));
    text += &doc_comment(&format!("From {}.", table.section.name()));
    text + &format!("message_time = {}\n", block('{', entries, '}', 0))
}

fn nodes(application: &Application) -> Vec<Node> {
    if application.processors.is_empty() {
        let times = application.task_types.iter().map(|&kind| (kind, time(1.0))).collect();
        let title = "Placeholders: the execution time of each type of task.".into();
        return vec![Node { name: "node".into(), title, price: 1.0, times }];
    }
    let mut names = Names::new(&[]);
    let nodes = application.processors.iter().map(|processor| {
        let table = &processor.table;
        let section = table.section;
        let unit = if table.measure == Measure::Cycles { "cycle_time" } else { "time_unit" };
        Node {
            name: names.fresh(&section.name(), "node"),
            title: if section.title.contains(char::is_alphanumeric) {
                section.title.into()
            } else {
                String::new()
            },
            price: processor.price.unwrap_or(1.0),
            times: table
                .by_type
                .iter()
                .map(|(&kind, &value)| (kind, format!("{} * {unit}", number(value))))
                .collect(),
        }
    });
    nodes.collect()
}

fn levels(node: &Node, processes: &[Process]) -> String {
    let by_process = |function: &str| {
        let runnable = processes.iter().filter(|process| node.times.contains_key(&process.kind));
        let entries = runnable.map(|Process { name, kind, .. }| {
            format!("{name}: {function}({}_times.type_{kind}, level)", node.name)
        });
        format!("{function}: {}", block('{', entries, '}', 4))
    };
    let fields = [
        format!("cost: cost({}, level)", number(node.price)),
        by_process("wcet"),
        by_process("failure"),
    ];
    format!(
        "[\n            {}\n            for level in 0..levels\n        ]",
        block('{', fields, '}', 3)
    )
}
