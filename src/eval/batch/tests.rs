//! The batched evaluator against the plain one, on random models.

use std::fmt::Write;

use rand::RngExt;

use super::machine::{Extension, Machine};
use super::strip::State;
use super::*;
use crate::analysis::{sample, vary};
use crate::eval::Environment;
use crate::math::random::{Generator, stream};
use crate::model::{self, Query, Request};
use crate::source::{Disk, SourceFile};

const PARAMETERS: &str = "use std.rap\nuse std.tree
param x = 0.5 ~ normal(0.5, 1)
param y = 0.5 ~ triangular(x - 1, x, x + 2)
param p: ratio = 50% ~ beta(2, 3)
param r = 100 FIT ~ lognormal(100 FIT, 5)
param n = 2 ~ uniform(0, 3)
param on = true
param cell = \"6T\"
param wanted = ASIL_A
";

/// The values of each parameter in a sweep. Some are out of range, and some on a threshold.
const VALUES: [&str; 8] = [
    "x=[-2, -0.5, 0, 1e-17, 0.1, 0.3, 1, 2.5, 800]",
    "y=[-1, 0, 0.2, 0.30000000000000004, 0.7, 1, 3]",
    "p=[0, 0.1, 0.5, 0.6, 0.8, 0.9, 0.97, 0.99, 0.9899999995, 1, 1.0000000000000002, 1.5]",
    "r=[0 FIT, 1e-3 FIT, 10 FIT, 100 FIT, 333 FIT, 1000 FIT, 1e4 FIT, 1e200 FIT]",
    "n=[0, 1, 2, 3]",
    "on=[false, true]",
    "cell=[\"6T\", \"8T\"]",
    "wanted=[QM, ASIL_B, ASIL_D]",
];

struct Author(Generator);

impl Author {
    /// One of `forms`, its holes filled: `#` a number, `?` a condition, `$` a ratio.
    fn pick(&mut self, forms: &[&str], depth: u32) -> String {
        let form = forms[self.0.random_range(0..forms.len())];
        let fill = |hole: char| match (hole, depth) {
            ('#', 0) => self.pick(&["x", "y", "p", "n", "0", "1", "0.3", "2", "(r / 50 FIT)"], 0),
            ('?', 0) => self.pick(&["on", "(x < y)", "(cell == \"8T\")", "(r >= 100 FIT)"], 0),
            ('$', 0) => self.pick(&["p", "(1 - p)", "0%", "90%", "100%", "(p * p)"], 0),
            ('#', _) => self.pick(NUMBERS, depth - 1),
            ('?', _) => self.pick(CONDITIONS, depth - 1),
            ('$', _) => self.pick(RATIOS, depth - 1),
            _ => hole.to_string(),
        };
        form.chars().map(fill).collect()
    }

    fn model(&mut self) -> String {
        let mut text = PARAMETERS.to_string() + &self.pick(&[MECHANISMS], 0);
        let mut open = vec!["BasicEvent(r)".to_string()];
        for name in (0..self.0.random_range(1..7)).map(|index| format!("b{index}")) {
            let input = open.swap_remove(self.0.random_range(0..open.len()));
            let (form, outputs) = BLOCKS[self.0.random_range(0..BLOCKS.len())];
            let depth = self.0.random_range(0..2);
            writeln!(text, "{name} = {}", self.pick(&[form], depth).replace('@', &input)).unwrap();
            open.extend(outputs.iter().map(|output| format!("{name}{output}")));
        }
        // Each port of the goal gets a flow that varies, and then some of the open ones.
        let mut ports = [1, 2, 3, 4].map(|share| vec![format!("BasicEvent(r / {share}0)")]);
        for flow in open {
            ports[self.0.random_range(0..ports.len())].push(flow);
        }
        let mut arguments: Vec<_> = ports.map(|flows| format!("[{}]", flows.join(", "))).into();
        arguments.push("of: [Coverage(BasicEvent(r), by: m) for m in [first, second]]".into());
        for options in GOAL_OPTIONS {
            if self.0.random_bool(0.5) {
                arguments.push(self.pick(options, 0));
            }
        }
        writeln!(text, "goal = ASIL({})", arguments.join(", ")).unwrap();
        text + &self.pick(&["", "unasked = #\n", "assert ?\n"], 2)
    }
}

const MECHANISMS: &str = "\
first = Mechanism($, $, BasicEvent(r / 7), self_test: $, interval: abs(y) * 1 h, repair: n * 1 h)
second = Mechanism(dc: $, faults: BasicEvent(3 FIT, kind: \"transient\"), repair: (x + 2.4) * 1 h)
";

/// Each block with the outputs that must be wired. `@` stands for its input.
const BLOCKS: [(&str, &[&str]); 9] = [
    ("Coverage(@, dc: $, latent_dc: $)", &[".residual", ".latent"]),
    ("Coverage(@, by: first)", &[".residual", ".latent", ".detected"]),
    ("Coverage(@, dc: $, by: second)", &[".residual", ".latent"]),
    ("Split(@, a: $ / 2, b: $ / 2, c: 0% * $)", &[".a", ".b", ".c"]),
    ("Split(@, safe: 1 - p, a: p)", &[".a"]),
    ("Sum(@, [BasicEvent($ * r) for i in 0..3 * n], BasicEvent(7 FIT))", &[""]),
    ("Sum(@, BasicEvent(r, kind: \"transient\"))", &[""]),
    ("Sum(@, BasicEvent(9 FIT, kind: if x < y then \"transient\" else cell))", &[""]),
    ("if on then Sum(@) else Sum(@, BasicEvent(abs(#) * 1 FIT))", &[""]),
];

/// A goal gets at most one of each.
const GOAL_OPTIONS: [&[&str]; 5] = [
    &["total: r + 1 FIT"],
    &["lifetime: abs(x) * 1e4 h", "lifetime: 8000 h"],
    &["strict: true", "strict: on"],
    &["by_kind: true", "by_kind: (x < y)"],
    &["target: wanted"],
];

#[rustfmt::skip]
const NUMBERS: &[&str] = &[
    "(# + #)", "(# - #)", "(# * #)", "(# / #)", "(-#)", "(abs(#) ^ #)", "exp(#)", "expm1(#)", "floor(#)", "ceil(#)",
    "min(#, #, #)", "max(#, #)", "sum(#, #, #)", "sum(#, x, y, p, #, 0.1, x, y, #)", "product(#, #, #)", "$",
    "(if ? then # else #)", "(if x > 0 then ln(x) + # else #)", "(if ? then sqrt(#) else 1 / #)", "[#, #, 3, 4][n]",
    "(if ? then max(log10(#), 0) ^ 0 else ln1p(abs(#)))", "interpolate($, [0, 0.5, 1], [#, 2, 7])",
];

#[rustfmt::skip]
const CONDITIONS: &[&str] = &[
    "(# < #)", "(# <= #)", "(# == #)", "(# != #)", "(# > #)", "(? and ?)", "(? or ?)", "(not ?)", "(? == ?)",
    "close(#, #, 0.1)", "([#, #] == [x, 1])",
];

#[rustfmt::skip]
const RATIOS: &[&str] = &[
    "$", "($ * $)", "min(abs(#), 1)", "(if ? then $ else $)", "binomial_above(1, 8, $)", "rap.WordError($, 16).p",
    "rap.SramVoltage(0.7 V + $ * 0.1 V, cell).p", "tree.Analyze(tree.Or(tree.Event($), tree.Event($))).probability",
];

/// Gives how many points were sound, and how many of those the first kernel took itself.
fn compare(seed: u64, draws: bool) -> (usize, usize) {
    let mut author = Author(stream(seed, 0));
    let root = SourceFile::named("model".into(), author.model());
    let forms = [
        "#",
        "?",
        "if ? then \"a\" else cell",
        "[#, #]",
        "max(goal.level, wanted)",
        "goal",
        "goal.permanent",
        "goal.transient",
    ];
    let texts = forms.map(|form| author.pick(&[form], 2));
    let queries =
        texts.iter().map(|text| Query { origin: "--get".into(), text: text.clone() }).collect();
    let (environment, request) =
        (Environment::default(), Request { queries, ..Request::default() });
    let program = Arc::new(model::compile(root.clone(), &request, &Disk));
    assert!(
        !crate::source::has_errors(&program.diagnostics),
        "{:?}\n{}",
        program.diagnostics,
        root.text
    );

    let mut varies =
        vary::resolve(&VALUES.map(String::from), root.clone(), &Request::default(), &environment)
            .unwrap();
    varies.retain(|_| author.0.random_bool(0.6));
    let inputs = varies.iter().map(|vary| vary.input.clone()).collect();
    let mut study = Study { program, inputs, drawn_from: None, steering: None, environment };
    if draws {
        let nominal = Run::new(root.clone(), &request, &study.environment);
        if !nominal.is_sound() {
            return (0, 0);
        }
        study =
            sample::drawing(Study { program: nominal.graph.program.clone(), ..study }, &nominal);
    }
    let mut number = |input: usize| match varies.get(input).map(|vary| &vary.values) {
        Some(vary::Values::List(values)) if !draws => {
            values[author.0.random_range(0..values.len())]
        }
        _ => author.0.random_range(-3.0..3.0),
    };
    let points: Vec<Vec<f64>> =
        (0..40).map(|_| (0..study.width()).map(&mut number).collect()).collect();
    let runs: Vec<_> = points.iter().map(|point| study.evaluate(point).ok()).collect();
    let Some(first) = runs.iter().position(Option::is_some) else { return (0, 0) };
    let run = study.evaluate(&points[first]).unwrap();
    let columns = texts
        .iter()
        .enumerate()
        .flat_map(|(index, text)| Column::of_answer(&run, index, text, false))
        .collect();
    let batch =
        Batch { continues_on_error: true, ..Batch::new(study, columns, &points[first], run) };
    let fill = |batched: &mut Points| {
        for (input, list) in batched.inputs.iter_mut().enumerate() {
            list.iter_mut().zip(&points).for_each(|(number, point)| *number = point[input]);
        }
    };
    let mut worker = Worker::new(&batch);
    // The second time, it has a kernel for each structure.
    for _ in 0..2 {
        worker.evaluate(points.len(), fill).unwrap();
        for (index, run) in runs.iter().enumerate() {
            let context = || format!("seed {seed} at {:?}\n{}", points[index], root.text);
            for (column, numbers) in batch.columns.iter().zip(&worker.points.columns) {
                let found = (!numbers[index].is_nan())
                    .then(|| column.kind.decode(numbers[index], &worker.points.others));
                assert_eq!(
                    found,
                    run.as_ref().and_then(|run| column.read(run)),
                    "{}, {}",
                    column.name,
                    context()
                );
            }
            let misses =
                run.iter().flat_map(|run| &run.diagnostics).any(|found| found.code.is_verdict());
            assert_eq!(worker.points.misses.contains(&index), misses, "{}", context());
        }
    }
    // The worker has used the widest vector instructions. The others must give the same bits.
    let widest = worker.points.columns.clone();
    let mut states = vec![State::Done; points.len()];
    for extension in Extension::available() {
        let mut machine = Machine::new(&batch.first);
        machine.extension = extension;
        machine.run(&batch, &batch.first, &mut worker.points, &mut states);
        for (position, _) in
            batch.columns.iter().enumerate().filter(|each| each.1.kind != Kind::Other)
        {
            for index in (0..points.len()).filter(|&index| states[index] == State::Done) {
                let found = worker.points.columns[position][index];
                assert_eq!(found, widest[position][index], "{extension:?}, seed {seed}");
            }
        }
    }
    (runs.iter().flatten().count(), states.iter().filter(|state| **state == State::Done).count())
}

fn agree(seeds: u64, draws: bool) {
    let counts = (0..seeds).map(|seed| model::on_deep_stack(|| compare(seed, draws)));
    let (sound, batched) = counts.fold((0, 0), |sum, count| (sum.0 + count.0, sum.1 + count.1));
    // Else the plain evaluator would have been compared with itself.
    assert!(sound as u64 > 10 * seeds && 3 * batched > sound, "{batched} of {sound}");
}

#[test]
fn swept_points_agree_with_the_plain_evaluator_to_the_last_bit() {
    agree(60, false);
}

#[test]
fn drawn_points_agree_with_the_plain_evaluator_to_the_last_bit() {
    agree(45, true);
}

#[test]
fn a_sweep_of_the_battery_stays_on_the_vector_path() {
    let path = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/battery.sncv");
    let root = SourceFile::new(&path, std::fs::read_to_string(&path).unwrap());
    let request = Request::default();
    let environment = Environment::default();
    let ranges = [
        "lifetime=1000 h..20000 h",
        "common_cause=0%..10%",
        "comparator_dc=90%..100%",
        "controller.soft_rate=100 FIT..2000 FIT",
        "rates.self_heating=0 K..30 K",
    ];
    let varies = vary::resolve(&ranges.map(String::from), root.clone(), &request, &environment);
    let inputs: Vec<_> = varies.unwrap().into_iter().map(|vary| vary.input).collect();
    let point = |share: f64| -> Vec<f64> {
        let between = |(low, high): (f64, f64)| low + share * (high - low);
        inputs.iter().map(|input| between(input.bounds)).collect()
    };
    let points = [0.0, 0.3, 0.7, 1.0].map(point);
    let program = Arc::new(model::compile(root, &request, &Disk));
    let study = Study { program, inputs, drawn_from: None, steering: None, environment };
    let run = study.evaluate(&points[0]).unwrap();
    let columns = Column::of_goals(&run, &["pmhf", "permanent.spfm", "level"]);
    let batch = Batch::new(study, columns, &points[0], run);
    assert!(batch.is_all_vector_code());

    let mut batched = Points::default();
    batched.reset(&batch, points.len());
    for (input, list) in batched.inputs.iter_mut().enumerate() {
        *list = points.iter().map(|point| point[input]).collect();
    }
    let mut states = vec![State::Done; points.len()];
    Machine::new(&batch.first).run(&batch, &batch.first, &mut batched, &mut states);
    assert_eq!(states, [State::Done; 4]);
    assert_eq!(batch.columns.len(), 9);
    for (index, point) in points.iter().enumerate() {
        let run = batch.study.evaluate(point).unwrap();
        for (column, numbers) in batch.columns.iter().zip(&batched.columns) {
            assert_eq!(numbers[index], encode(&column.read(&run).unwrap()), "{}", column.name);
        }
    }
}
