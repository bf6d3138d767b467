//! What can be wrong with a temperature, and how it is said.

use crate::model::program::{DefId, Program};
use crate::source::{Diagnostic, DiagnosticCode, Location};
use crate::units::print;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Misuse {
    /// A temperature is added to a temperature.
    Added,
    /// A temperature is scaled or negated, or is taken from a difference.
    Scaled,
    /// A temperature stands where a difference is wanted, or beside one.
    NotADifference,
    /// A difference stands where a temperature is wanted.
    NotATemperature,
    /// A difference is divided by a temperature, or the other way round.
    Quotient,
    /// The reciprocals of a difference and of a temperature are added, or `exp` takes the former.
    Reciprocal,
    /// The weights of a mean add up to this, or with `None` to something that is not fixed.
    Weights(Option<f64>),
    /// A temperature is compared with a constant in `K` that is too small to be one.
    ColdLimit,
    /// 273.15 K is added to a temperature.
    ConvertedByHand,
    /// The model took too many steps to follow.
    Unchecked,
}

#[derive(Debug)]
pub(super) struct Finding {
    pub misuse: Misuse,
    pub at: Location,
    /// The `degC` that the value at fault goes back to.
    pub celsius: Option<Location>,
    /// The difference that it stands beside.
    pub difference: Option<Location>,
    /// The calls that lead to `at`, outermost first.
    pub calls: Vec<(Location, DefId)>,
    /// No correct model can mean this, so it is an error.
    pub is_certain: bool,
    /// A later step gave the value a kind again, as `/ 2` does for `t1 + t2`.
    pub is_withdrawn: bool,
}

impl Finding {
    /// A warning.
    pub fn new(
        misuse: Misuse,
        at: Location,
        celsius: Option<Location>,
        calls: Vec<(Location, DefId)>,
    ) -> Self {
        Self {
            misuse,
            at,
            celsius,
            difference: None,
            calls,
            is_certain: false,
            is_withdrawn: false,
        }
    }

    pub fn diagnostic(&self, program: &Program) -> Diagnostic {
        let code = if self.is_certain {
            DiagnosticCode::UnitMismatch
        } else {
            DiagnosticCode::AmbiguousTemperature
        };
        let (message, help) = self.words();
        let mut diagnostic = Diagnostic::new(code, self.at, message).help(help);
        if let Misuse::Weights(Some(weight)) = self.misuse {
            diagnostic = diagnostic.label(format!("they add up to {}", print::rounded(weight, 4)));
        }
        let is_in_sight = |celsius: &Location| {
            celsius.file == self.at.file && self.at.span.contains(celsius.span)
        };
        if let Some(celsius) = self.celsius.filter(|celsius| !is_in_sight(celsius)) {
            diagnostic = diagnostic.related(celsius, "it is in `degC` here");
        }
        if let Some(difference) = self.difference
            && difference != self.at
        {
            diagnostic = diagnostic.related(difference, "a difference of temperatures");
        }
        for &(at, callee) in self.calls.iter().rev() {
            let name = program.qualified(program[callee].name);
            diagnostic.instances.push((at, format!("in this `{name}`")));
        }
        diagnostic
    }

    fn words(&self) -> (&'static str, &'static str) {
        const IN_KELVIN: &str = "write a difference of temperatures in `K`";
        const IN_KELVIN_ANYWAY: &str = "`10 degC` is 283.15 K; write a difference in `K`, \
            and a temperature too if the absolute scale is meant";
        match (self.misuse, self.is_certain) {
            (Misuse::Added | Misuse::Scaled | Misuse::NotADifference, true) => {
                ("`degC` is a point on a scale, but a difference is needed here", IN_KELVIN)
            }
            (Misuse::Added | Misuse::Scaled | Misuse::NotADifference, false) => (
                "`degC` is a point on a scale, but a difference seems to be meant here",
                IN_KELVIN_ANYWAY,
            ),
            (Misuse::NotATemperature, true) => {
                ("this is a difference of temperatures, which has no value in `degC`", IN_KELVIN)
            }
            (Misuse::NotATemperature, false) => (
                "this seems to be a difference of temperatures, which has no value in `degC`",
                IN_KELVIN,
            ),
            (Misuse::Quotient, _) => (
                "`degC` is a point on a scale, but the other side of this quotient is a difference",
                IN_KELVIN_ANYWAY,
            ),
            (Misuse::Reciprocal, _) => (
                "this divides by a difference of temperatures, where a temperature seems meant",
                "a temperature less a value in `degC` is a difference; to lower it, subtract `K`",
            ),
            (Misuse::Weights(Some(_)), _) => (
                "the weights of these temperatures do not add up to 1",
                "fix the weights, or divide by their sum",
            ),
            (Misuse::Weights(None), _) => (
                "the weights of these temperatures may not add up to 1",
                "a weight is uncertain or a block's result, so divide by the sum of the weights",
            ),
            (Misuse::ColdLimit, _) => (
                "this temperature is compared with a value in `K` that seems to be a difference",
                "write the limit of a temperature in `degC`, and every part of a difference in `K`",
            ),
            (Misuse::ConvertedByHand, _) => (
                "this seems to convert `degC` to `K`, but the value is on the absolute scale already",
                "`85 degC` is 358.15 K, so remove this term",
            ),
            (Misuse::Unchecked, _) => (
                "the model is too large to check all its uses of `degC`",
                "pass temperatures through fewer calls, or write them in `K`",
            ),
        }
    }
}
