//! Repeats section 7 of Izosimov et al., and measures the heuristic against the proved optimum.
//!
//! `cargo bench --bench hardening -- [acceptance] [gap] [time] [--plot FILE.svg]`

mod application;
#[path = "../common/cpu.rs"]
mod cpu;
mod plot;

use application::{Application, Technology};

const STRATEGIES: [&str; 3] = ["min", "max", "opt"];
const ERROR_RATES: [f64; 3] = [1e-12, 1e-11, 1e-10];
const DEGRADATIONS: [f64; 4] = [0.05, 0.25, 0.5, 1.0];
/// The paper's limits on the cost of an architecture.
const BUDGETS: [f64; 3] = [15.0, 20.0, 25.0];
const APPLICATIONS: u64 = 150;
const HEURISTIC_ALONE: &str = "proof_steps: 0";

struct Answer {
    /// Infinite without a design.
    cost: f64,
    is_proved: bool,
    /// CPU time, from the model's text to its results.
    seconds: f64,
}

fn solve(application: &Application, technology: Technology, arguments: &str) -> Answer {
    let model = sncv::Model::from_text(application.model(technology, arguments));
    let start = cpu::seconds(cpu::Of::Process);
    let results = model.evaluate().unwrap();
    let is = |output| results.text(output).unwrap() == "true";
    Answer {
        cost: if is("design.feasible") {
            results.number("design.cost", "").unwrap()
        } else {
            f64::INFINITY
        },
        is_proved: is("design.optimal"),
        seconds: cpu::seconds(cpu::Of::Process) - start,
    }
}

/// The percentage of applications that each strategy finds a design for, for each budget.
type Shares = [[f64; 3]; 3];

fn accepted(applications: &[Application], technology: Technology) -> Shares {
    let mut shares = Shares::default();
    for application in applications {
        let costs = STRATEGIES.map(|name| {
            solve(application, technology, &format!("strategy: {name:?}, {HEURISTIC_ALONE}")).cost
        });
        assert!(costs[2] <= costs[0].min(costs[1]), "OPT is worse than a baseline: {costs:?}");
        for (row, budget) in shares.iter_mut().zip(BUDGETS) {
            for (share, _) in row.iter_mut().zip(costs).filter(|(_, cost)| *cost <= budget) {
                *share += 100.0 / applications.len() as f64;
            }
        }
    }
    shares
}

/// The settings of the paper's Fig. 6.
fn acceptance(plot_file: Option<&String>) {
    let size = |seed| if seed % 2 == 0 { 20 } else { 40 };
    let applications: Vec<_> =
        (0..APPLICATIONS).map(|seed| Application::generate(seed, size(seed))).collect();
    println!("\n% of {APPLICATIONS} applications accepted, as MIN / MAX / OPT\n");
    println!(
        "| Error rate | Degradation | Cost ≤ 15 | Cost ≤ 20 | Cost ≤ 25 |\n|---|---|---|---|---|"
    );
    let mut results = Vec::new();
    for error_rate in ERROR_RATES {
        for degradation in DEGRADATIONS
            .into_iter()
            .filter(|&share| error_rate == 1e-11 || share == 0.05 || share == 1.0)
        {
            let technology = Technology { error_rate, degradation };
            let shares = accepted(&applications, technology);
            let cells = shares.map(|[min, max, opt]| format!("{min:.0} / {max:.0} / {opt:.0}"));
            println!("| {error_rate:e} | {}% | {} |", degradation * 100.0, cells.join(" | "));
            results.push((technology, shares[1]));
        }
    }
    if let Some(file) = plot_file {
        plot::draw(file, &results).unwrap();
    }
}

/// Goes through all twelve pairs of error rate and degradation.
fn mixed(seed: u64) -> Technology {
    Technology {
        error_rate: ERROR_RATES[seed as usize % 3],
        degradation: DEGRADATIONS[seed as usize % 4],
    }
}

fn gap() {
    println!(
        "\nThe heuristic alone against the proved optimum, {APPLICATIONS} applications of each \
         size\n"
    );
    println!(
        "| Processes | Proved | Of those feasible | Optimum found | No design found | Mean \
         excess cost |\n|---|---|---|---|---|---|"
    );
    for processes in [6, 8, 12, 16] {
        let mut proved = 0;
        let mut excess = Vec::new();
        for seed in 0..APPLICATIONS {
            let application = Application::generate(seed, processes);
            let exact = solve(&application, mixed(seed), "");
            proved += u32::from(exact.is_proved);
            if exact.is_proved && exact.cost.is_finite() {
                excess.push(
                    solve(&application, mixed(seed), HEURISTIC_ALONE).cost / exact.cost - 1.0,
                );
            }
        }
        let count = |value: f64| excess.iter().filter(|&&excess| excess == value).count();
        // Finding nothing counts as twice the cost.
        let sum: f64 =
            excess.iter().map(|&excess| if excess.is_finite() { excess } else { 1.0 }).sum();
        let feasible = excess.len();
        let mean = 100.0 * sum / excess.len() as f64;
        println!(
            "| {processes} | {proved} | {feasible} | {} | {} | {mean:.1}% |",
            count(0.0),
            count(f64::INFINITY)
        );
    }
}

fn time() {
    const COUNT: u64 = 24;
    println!("\nCPU seconds for OPT, {COUNT} applications of each size\n");
    println!(
        "| Processes | Heuristic alone, mean | Longest | With the exact search, mean | Longest | \
         Proved |\n|---|---|---|---|---|---|"
    );
    for processes in [12, 20, 40] {
        let [alone, whole] = [HEURISTIC_ALONE, ""].map(|arguments| {
            let answers = (0..COUNT)
                .map(|seed| solve(&Application::generate(seed, processes), mixed(seed), arguments));
            answers.collect::<Vec<_>>()
        });
        let cells = [&alone, &whole].map(|answers| {
            let seconds = || answers.iter().map(|answer| answer.seconds);
            format!(
                "{:.2} | {:.2}",
                seconds().sum::<f64>() / COUNT as f64,
                seconds().fold(0.0, f64::max)
            )
        });
        println!(
            "| {processes} | {} | {} |",
            cells.join(" | "),
            whole.iter().filter(|answer| answer.is_proved).count()
        );
    }
}

fn main() {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let has = |word: &str| arguments.iter().any(|argument| argument == word);
    // `cargo test --all-targets` runs this too, without optimization.
    if !has("--bench") {
        return;
    }
    let wants = |part| has(part) || !["acceptance", "gap", "time"].into_iter().any(has);
    if wants("acceptance") {
        acceptance(arguments.iter().skip_while(|argument| *argument != "--plot").nth(1));
    }
    if wants("gap") {
        gap();
    }
    if wants("time") {
        time();
    }
}
