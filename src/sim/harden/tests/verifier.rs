//! The verifier must refuse each kind of broken design.

use super::super::problem::{NodeInUse, Version};
use super::super::verify::verify;
use super::*;

/// Processes 0 and 1 on one node each send to one of 2 and 3 on another. Both nodes tolerate one
/// fault.
fn example() -> (Problem, Design) {
    let runs = [10, 4, 6, 2].map(|wcet| Some(Execution { wcet, failure: 1e-3 })).to_vec();
    let messages =
        [(0, 2, 5), (1, 3, 5), (0, 1, 1)].map(|(from, to, time)| Message { from, to, time });
    let problem = Problem {
        processes: vec![Process { recovery: 1, release: 0, deadline: 41 }; 4],
        graph: PrecedenceGraph::new(4, messages.to_vec()).unwrap(),
        nodes: vec![vec![HardeningLevel { cost: 1.0, runs }]; 2],
        allowed_failure: 1e-5,
    };
    let station = |node| NodeInUse {
        version: Version { node, level: 0 },
        reexecutions: 1,
        processes: vec![2 * node, 2 * node + 1],
    };
    let stations = vec![station(0), station(1)];
    (
        problem,
        Design { stations, start: vec![0, 10, 26, 32], departure: vec![Some(21), Some(26), None] },
    )
}

#[test]
fn a_sound_design_passes() {
    let (problem, design) = example();
    assert_eq!(verify(&problem, &design).unwrap().worst_finish, [21, 25, 39, 41]);
}

#[test]
fn each_flaw_is_found() {
    type Edit = fn(&mut Problem, &mut Design);
    let flaws: [(Edit, Violation); 13] = [
        (|_, design| design.stations[1].version.node = 0, Violation::NodeTwice(0)),
        (|_, design| design.stations[1].processes.truncate(1), Violation::Unmapped(3)),
        (|_, design| design.stations[1].processes.push(0), Violation::Unmapped(0)),
        (|problem, _| problem.nodes[1][0].runs[2] = None, Violation::Unmapped(2)),
        (|_, design| design.start[1] = 9, Violation::EarlyStart(1)),
        (|problem, _| problem.processes[0].release = 1, Violation::EarlyStart(0)),
        (|_, design| design.departure[0] = Some(20), Violation::EarlyDeparture(0)),
        (|_, design| design.start[2] = 25, Violation::MissingInput(0)),
        (|_, design| design.departure[1] = None, Violation::MissingInput(1)),
        (
            |problem, _| problem.graph.messages[2] = Message { from: 1, to: 0, time: 1 },
            Violation::MissingInput(2),
        ),
        (|_, design| design.departure[1] = Some(25), Violation::BusConflict(1)),
        (|problem, _| problem.processes[3].deadline = 40, Violation::Late(3)),
        (|_, design| design.stations[1].reexecutions = 0, Violation::Unreliable),
    ];
    for (edit, violation) in flaws {
        let (mut problem, mut design) = example();
        edit(&mut problem, &mut design);
        assert_eq!(verify(&problem, &design), Err(violation));
    }
}

/// The latest end of each of `processes`, by playing each pattern of up to `faults` faults on its
/// own.
fn play(
    problem: &Problem,
    design: &Design,
    level: &HardeningLevel,
    processes: &[usize],
    clock: Time,
    faults: Time,
) -> Vec<Time> {
    let Some((&process, rest)) = processes.split_first() else { return Vec::new() };
    let wcet = level.run(process).wcet;
    let recovery = problem.processes[process].recovery;
    let patterns = (0..=faults).map(|own| {
        let end = clock.max(design.start[process]) + wcet + own * (recovery + wcet);
        [vec![end], play(problem, design, level, rest, end, faults - own)].concat()
    });
    patterns.reduce(|a, b| a.into_iter().zip(b).map(|(a, b)| a.max(b)).collect()).unwrap()
}

#[test]
fn it_sees_what_playing_every_pattern_singly_sees() {
    let mut with_faults = 0;
    for seed in 0..30 {
        let problem = random_problem(seed, 5..=7);
        let Ok((design, replay)) = optimize(&problem, Strategy::Min, HEURISTIC).unwrap().result
        else {
            continue;
        };
        for (station, failure) in design.stations.iter().zip(&replay.station_failure) {
            let level = problem.level(station.version);
            let ends: Vec<_> =
                station.processes.iter().map(|&process| replay.worst_finish[process]).collect();
            assert_eq!(
                ends,
                play(&problem, &design, level, &station.processes, 0, station.reexecutions as Time)
            );
            let failures: Vec<_> =
                station.processes.iter().map(|&process| level.run(process).failure).collect();
            assert!(
                (failure / node_failure(&failures, station.reexecutions as u64) - 1.0).abs()
                    < 1e-13
            );
            with_faults += usize::from(station.reexecutions > 1);
        }
    }
    assert!(with_faults > 5);
}
