//! Checks by value that the weights of a mean add up to 1.
//!
//! The shapes of the other pass hold for any values, so they cannot tell `a * t + b * t0` from a
//! mean. This one computes the model from its constants and parameters, and the weights with it.

mod arithmetic;
mod sample;
mod walk;

use super::finding::{Finding, Misuse};
use super::{MAX_DEPTH, MAX_EXTRA_STEPS, Supplement};
use crate::model::program::{DefId, DefKind, Program};
use crate::source::Location;
use sample::{Sample, stand_in};

/// The values that the parameters have in one trial.
#[derive(Clone, Default)]
struct Point {
    /// These replace the parameters' own values.
    pinned: Vec<(DefId, Sample)>,
    /// Each parameter with a distribution is moved off its value, as a draw would move it.
    is_drawn: bool,
}

/// The state of one computation of the model.
struct Trial<'a> {
    program: &'a Program,
    definitions: Vec<Sample>,
    locals: Vec<Sample>,
    /// The calls that are being followed, outermost first.
    calls: Vec<(Location, DefId)>,
    findings: Vec<Finding>,
    /// The number of values so far that could not be computed.
    opaque_values: u64,
    steps_left: usize,
    depth: usize,
}

/// Tries the model as it is set, with its uncertain parameters moved, and at each value of a study.
pub(super) fn findings(program: &Program, supplement: &Supplement) -> Vec<Finding> {
    let mut own = Trial::run(program, &Point::default());
    let mut first = Point::default();
    let mut others = Vec::new();
    for (id, values) in &supplement.varied {
        let list = own.expression(values);
        let mut values = list.items().into_iter().map(|value| (*id, value));
        first.pinned.extend(values.next());
        others.extend(values);
    }
    let mut findings = if first.pinned.is_empty() {
        own.standing()
    } else {
        Trial::run(program, &first).standing()
    };
    let mut points = Vec::new();
    for other in others {
        let mut point = first.clone();
        point.pinned.push(other);
        points.push(point);
    }
    let is_uncertain =
        |kind: &DefKind| matches!(kind, DefKind::Param(param) if param.distribution.is_some());
    if program.defs.iter().any(|def| is_uncertain(&def.kind)) {
        points.push(Point { is_drawn: true, ..first });
    }
    for point in &points {
        findings.extend(Trial::run(program, point).standing());
    }
    findings
}

impl<'a> Trial<'a> {
    fn run(program: &'a Program, point: &Point) -> Self {
        let bytes: usize = program.sources.iter().map(|source| source.text.len()).sum();
        let mut trial = Self {
            program,
            definitions: vec![Sample::Opaque(0); program.defs.len()],
            locals: Vec::new(),
            calls: Vec::new(),
            findings: Vec::new(),
            opaque_values: 0,
            steps_left: bytes + MAX_EXTRA_STEPS,
            depth: 0,
        };
        for &id in &program.order {
            trial.definitions[id.0 as usize] = trial.definition(id, point);
        }
        for assertion in &program.assertions {
            trial.expression(&assertion.condition);
        }
        for (query, _) in &program.queries {
            trial.expression(&query.expr);
        }
        trial
    }

    fn definition(&mut self, id: DefId, point: &Point) -> Sample {
        if let Some((_, value)) = point.pinned.iter().rfind(|pin| pin.0 == id) {
            return value.clone();
        }
        let program = self.program;
        match &program[id].kind {
            DefKind::Value(value) => self.expression(&value.expr),
            DefKind::Param(param) => {
                let mut value = self.expression(&param.value.expr);
                if point.is_drawn
                    && param.distribution.is_some()
                    && let Sample::Number(number) = &mut value
                {
                    let factor = stand_in(id.0.into());
                    number.value = if number.value == 0.0 { factor } else { number.value * factor };
                    number.is_stand_in = true;
                }
                value
            }
            DefKind::Routine(_) | DefKind::Broken | DefKind::Import(_) => self.opaque(),
        }
    }

    fn standing(mut self) -> Vec<Finding> {
        self.findings.retain(|finding| !finding.is_withdrawn);
        self.findings
    }

    fn opaque(&mut self) -> Sample {
        self.opaque_values += 1;
        Sample::Opaque(self.opaque_values)
    }

    /// Counts steps. Once that is refused, the trial has said so and finds nothing more.
    fn step(&mut self, steps: usize, at: Location) -> bool {
        if self.steps_left == 0 {
            return false;
        }
        self.steps_left = self.steps_left.saturating_sub(steps);
        if self.steps_left == 0 || self.depth > MAX_DEPTH {
            self.steps_left = 0;
            // The steps that were cut off might have withdrawn these.
            self.findings.iter_mut().for_each(|finding| finding.is_withdrawn = true);
            self.report(Misuse::Unchecked, at, None);
        }
        self.steps_left > 0
    }

    /// Gives the position of the new finding.
    fn report(&mut self, misuse: Misuse, at: Location, celsius: Option<Location>) -> usize {
        self.findings.push(Finding::new(misuse, at, celsius, self.calls.clone()));
        self.findings.len() - 1
    }
}
