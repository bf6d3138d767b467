//! A flow block that no other file knows of works in every part of the program.

use std::sync::Mutex;

use super::Factor::{Complement, Ratio};
use super::{Definition, Description, FaultClass, FlowBlock, Outlet, Role};
use crate::analysis::explain::{Grouping, explain};
use crate::analysis::sweep::{Axis, Grid, Sweep};
use crate::analysis::vary;
use crate::eval::batch::{Points, Stop, Study};
use crate::eval::{Environment, Run};
use crate::exchange::fmeda::export;
use crate::model::Request;
use crate::render::diagram::{Diagram, MODEL, View};
use crate::source::SourceFile;
use crate::value::Keys;

/// A quick check that reports faults, and a slow one behind it that only masks them.
struct TwoChecks;

const QUICK: usize = 1;
const SLOW: usize = 2;

impl FlowBlock for TwoChecks {
    fn describe(&self) -> Description {
        Description::new("TwoChecks", "")
            .role(Role::Flow)
            .input("input", "flow", "")
            .input("quick", "ratio", "")
            .input("slow", "ratio", "")
            .output("reported", "flow", "")
            .output("masked", "flow", "")
            .output("missed", "flow", "")
    }

    fn outlet(&self, output: usize, _shares: Option<&Keys>) -> Outlet {
        [
            Outlet::new([Ratio(QUICK)]).counted_as(FaultClass::Detected),
            Outlet::new([Complement(QUICK), Ratio(SLOW)]).meant_as(FaultClass::Latent),
            Outlet::new([Complement(QUICK), Complement(SLOW)]).meant_as(FaultClass::Residual),
        ][output]
    }
}

/// Of 100 FIT, 80 are reported, 15 masked and 5 missed.
const CHECKS: &str = "param slow = 75%\nchecks = TwoChecks(BasicEvent(100 FIT), 80%, slow)\n";
const GOAL: &str = "goal = ASIL(checks.missed, checks.masked)";

fn request() -> Request {
    let mut request = Request { keep_interfaces: true, ..Request::default() };
    request.registry.add_definition(Definition::of_flows(TwoChecks)).unwrap();
    request
}

fn file(text: String) -> SourceFile {
    SourceFile::named("model".into(), text)
}

fn run(text: String) -> Run {
    Run::new(file(text), &request(), &Environment::default())
}

#[track_caller]
fn assert_near<const N: usize>(found: [f64; N], expected: [f64; N]) {
    let is_near =
        found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-12);
    assert!(is_near, "{found:?} is not {expected:?}");
}

#[test]
fn the_lints_know_it() {
    let codes = |text: String| -> Vec<_> {
        run(text).diagnostics.iter().map(|diagnostic| diagnostic.code.name()).collect()
    };
    assert!(codes(format!("{CHECKS}{GOAL}")).is_empty());
    assert_eq!(codes(format!("{CHECKS}goal = ASIL(checks.missed)")), ["dropped_flow"]);
    let twice = "goal = ASIL([checks.missed, checks.masked], checks.masked)";
    assert_eq!(codes(format!("{CHECKS}{twice}")), ["double_count"]);
    let crossed = "goal = ASIL(checks.masked, checks.missed)";
    assert_eq!(codes(format!("{CHECKS}{crossed}")), ["crossed_ports"]);
    // Without a slow check, nothing is masked, and that output needs no wire.
    assert!(codes("goal = ASIL(TwoChecks(BasicEvent(1 FIT), 80%, 0%).missed)".into()).is_empty());
}

#[test]
fn explain_attributes_and_differentiates_through_it() {
    let run = run(format!("{CHECKS}{GOAL}"));
    let explanation = explain(&run, &run.goals[0], Grouping::Source, &Environment::default());
    let row = &explanation.sources[0];
    assert_near([row.residual, row.latent, row.detected], [5.0, 15.0, 80.0]);
    // The residual is 20 FIT · (1 − slow), so slow · ∂residual/∂slow is −15 FIT.
    assert_near([explanation.sensitivities[0].residual.unwrap()], [-15.0]);
}

#[test]
fn a_sweep_runs_it_as_vector_code() {
    let text = format!("{CHECKS}{GOAL}");
    let environment = Environment::default();
    let range = ["slow=0%..100%".to_owned()];
    let vary =
        vary::resolve(&range, file(text.clone()), &request(), &environment).unwrap().remove(0);
    let grid = Grid::new(vec![Axis::new(&vary, Some(5), false).unwrap()]).unwrap();
    let program = run(text).graph.program.clone();
    let study =
        Study { program, inputs: vec![vary.input], drawn_from: None, steering: None, environment };
    let sweep = Sweep::new(study, grid, &[], true).unwrap();
    assert!(sweep.batch.is_all_vector_code());

    let column = sweep.batch.columns.iter().position(|column| column.name == "goal.residual");
    let residuals = Mutex::new(Vec::new());
    let fold =
        |found: &mut Vec<f64>, points: &Points| found.extend(&points.columns[column.unwrap()]);
    let take = |found| {
        residuals.lock().unwrap().extend(found);
        Ok::<_, Stop>(())
    };
    sweep.run(fold, take).unwrap();
    assert_near(residuals.into_inner().unwrap().try_into().unwrap(), [20.0, 15.0, 10.0, 5.0, 0.0]);
}

#[test]
fn the_export_has_its_net_effect() {
    let run = run(format!("{CHECKS}{GOAL}"));
    let fmeda = export(&run, &run.goals[0]);
    let rates = fmeda.metrics().rates;
    assert_near([rates.residual, rates.latent, rates.detected], [5.0, 15.0, 80.0]);
    assert_eq!(fmeda.parts[0].modes[0].mechanism.name, "checks");
}

#[test]
fn the_diagram_shows_its_ratios_and_its_unwired_output() {
    let run = run(format!("{CHECKS}{GOAL}"));
    let svg = Diagram::new(&run, None).svg(&View::closed(MODEL), &|_| None).unwrap().svg;
    for text in ["TwoChecks", "quick 80%", "slow 75%", "missed", "masked", "reported"] {
        assert!(svg.contains(text), "{text}");
    }
}
