use super::input::{self, NamedProblem};
use super::obstacle;
use super::timetable::{self, Timetable, Verdict};
use crate::blocks::{Block, BlockError, Description, Inputs, Outputs};
use crate::sim::harden::{self, Design, Replay, Time};
use crate::units::Dimension;
use crate::value::{Record, Value, keys};

/// What only a feasible design has: name, type and documentation.
const DESIGN: [(&str, &str, &str); 10] = [
    ("cost", "number", "Of the nodes in use."),
    ("length", "time as ms", "When the last process ends, with the worst faults."),
    ("failure", "probability", "The chance that one iteration fails."),
    ("reliability", "probability", "The chance that no iteration fails within `per`."),
    ("level", "{count}", "By node in use: its hardening level, from 1."),
    ("reexecutions", "{count}", "By node in use: how many faults it tolerates in one iteration."),
    ("node", "{string}", "By process: where it runs."),
    ("start", "{time} as ms", "By process: when it starts, unless a fault on its node delays it."),
    ("worst_end", "{time} as ms", "By process: when it ends, with the worst faults."),
    (
        "message_start",
        "[time] as ms",
        "In the order of `messages`: when each leaves. Within a node, when its sender ends \
         without faults.",
    ),
];

const EXAMPLE: &str = r#"use std.harden

design = harden.Optimize(
    processes: {sense: {recovery: 15 ms}, act: {recovery: 15 ms}},
    messages: [{from: "sense", to: "act", time: 10 ms}],
    nodes: {
        ecu: [
            {cost: 16, wcet: {sense: 60 ms, act: 60 ms}, failure: {sense: 1.2e-3, act: 1.3e-3}},
            {cost: 32, wcet: {sense: 75 ms, act: 75 ms}, failure: {sense: 1.2e-5, act: 1.3e-5}},
        ],
    },
    deadline: 300 ms,
    period: 360 ms,
    goal: 1 - 1e-5,
)
assert design.cost == 32
"#;

pub(crate) struct Optimize;

impl Block for Optimize {
    fn describe(&self) -> Description {
        let description = Description::new(
            "harden.Optimize",
            "The cheapest choice of nodes, hardening levels, mapping, re-executions and schedule \
             that meets the reliability goal, and the deadline even when every node suffers all \
             the faults that it tolerates.",
        )
        .simulator(1)
        .input(
            "processes",
            "{{recovery: time, release?: time, deadline?: time}}",
            "By name: the overhead before a re-execution, and if it has them, its earliest start \
             and a deadline of its own.",
        )
        .input_or(
            "messages",
            "[{from: string, to: string, time: time}]",
            "[]",
            "Who waits for \
                                                                                 whom, and the \
                                                                                 time on the bus \
                                                                                 if they are on \
                                                                                 different nodes.",
        )
        .input(
            "nodes",
            "{[{cost: number, wcet: {time}, failure: {probability<task>}}]}",
            "By name: its hardening levels, the least hardened first. Each has, by process, the \
             worst-case execution time and the chance that one execution fails. A process absent \
             from `wcet` cannot run there.",
        )
        .input("deadline", "time", "For every process, from the start of the iteration.")
        .input("period", "time", "From one iteration to the next.")
        .input("goal", "probability", "The reliability to reach within `per`.")
        .input_or("per", "time", "1 h", "The time that `goal` is stated for.")
        .input_or(
            "strategy",
            "string",
            r#""opt""#,
            "`\"opt\"` may use any level, `\"min\"` only each node's first and `\"max\"` only \
             its last.",
        )
        .input_or(
            "effort",
            "count",
            "1",
            "Multiplies the breadth and the patience of the heuristic.",
        )
        .input_or(
            "proof_steps",
            "count",
            "2e8",
            "Bounds the exact search that follows it. With \
                                                  0, the heuristic's design stands.",
        )
        .output(
            "feasible",
            "bool",
            "Whether a design was found. If not, reading one of its \
                                     outputs is an error that says why.",
        )
        .output(
            "optimal",
            "bool",
            "Whether it is proved that no design is cheaper; or, if none \
                                    was found, that none exists.",
        );
        let description = DESIGN
            .iter()
            .fold(description, |description, (name, ty, doc)| description.output(name, ty, doc));
        description.output(timetable::OUTPUT, "string", "For tables and charts.").example(EXAMPLE)
    }

    fn validate(&self, inputs: &Inputs) -> Result<(), BlockError> {
        input::read(inputs).map(drop)
    }

    fn evaluate(&self, inputs: &Inputs, outputs: &mut Outputs) -> Result<(), BlockError> {
        let named = input::read(inputs)?;
        let outcome = harden::optimize(&named.problem, named.strategy, named.effort).map_err(
            |violation| {
                BlockError::new(format!(
                    "the verifier refuses the design that the search found: {violation}"
                ))
                .help("this is an internal error; please report it with the model")
            },
        )?;
        outputs.set_flag("feasible", outcome.result.is_ok())?;
        outputs.set_flag("optimal", outcome.is_proved)?;
        let verdict = match &outcome.result {
            Ok((design, replay)) => {
                let table = Timetable::new(&named, design, replay, outcome.is_proved);
                set_design(&named, design, replay, &table, outputs)?;
                Verdict::Feasible(table)
            }
            Err(obstacle) => {
                let error = obstacle::error(&named, obstacle, outcome.is_proved);
                for (name, ..) in DESIGN {
                    outputs.withhold(name, error.clone())?;
                }
                Verdict::Infeasible(error.to_string())
            }
        };
        let json =
            serde_json::to_string(&verdict).map_err(|error| BlockError::new(error.to_string()))?;
        outputs.set_text(timetable::OUTPUT, &json)
    }
}

fn set_design(
    named: &NamedProblem,
    design: &Design,
    replay: &Replay,
    table: &Timetable,
    outputs: &mut Outputs,
) -> Result<(), BlockError> {
    let problem = &named.problem;
    let time = |&ticks: &Time| Value::Number(named.clock.seconds(ticks), Dimension::TIME);
    outputs.set("cost", design.cost(problem), "")?;
    outputs.put("length", time(replay.worst_finish.iter().max().unwrap_or(&0)))?;
    outputs.set("failure", replay.failure, "")?;
    outputs.set("reliability", harden::reliability(replay.failure, named.iterations), "")?;

    let nodes = keys(table.nodes.iter().map(|node| &*node.name));
    let by_node = |count: fn(&timetable::Node) -> usize| {
        let values = table.nodes.iter().map(|node| Value::plain(count(node) as f64)).collect();
        Value::Record(Record { keys: nodes.clone(), values }.into())
    };
    outputs.put("level", by_node(|node| node.level))?;
    outputs.put("reexecutions", by_node(|node| node.reexecutions))?;

    let mut homes = vec![Value::Absent; design.start.len()];
    let mut ends = design.start.clone();
    for station in &design.stations {
        for &process in &station.processes {
            homes[process] = Value::string(named.nodes[station.version.node]);
            ends[process] += problem.level(station.version).run(process).wcet;
        }
    }
    let processes = keys(named.processes.iter().copied());
    let by_process = |values| Value::Record(Record { keys: processes.clone(), values }.into());
    outputs.put("node", by_process(homes))?;
    outputs.put("start", by_process(design.start.iter().map(time).collect()))?;
    outputs.put("worst_end", by_process(replay.worst_finish.iter().map(time).collect()))?;
    let departures = design.departure.iter().zip(&problem.graph.messages);
    outputs.put(
        "message_start",
        Value::list(departures.map(|(at, message)| time(&at.unwrap_or(ends[message.from])))),
    )
}
