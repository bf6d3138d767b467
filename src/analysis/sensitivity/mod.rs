//! How each parameter moves a goal.

mod finite_difference;
mod gradient;
mod reverse;
mod tape;

use self::finite_difference::FiniteDifferences;
use self::gradient::Gradient;
use self::reverse::Differentiability;
use crate::eval::{Environment, Goal, Run};

/// p·∂y/∂p: the change of each result for a relative change of the parameter. Rates are in FIT.
#[derive(Clone, Debug, serde::Serialize)]
pub(crate) struct Sensitivity {
    pub param: String,
    pub residual: Option<f64>,
    pub spfm: Option<f64>,
    pub lfm: Option<f64>,
    pub pmhf: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<NoGradient>,
}

/// Why a parameter has no numbers. The messages are values of the JSON form, so they stay.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub(crate) enum NoGradient {
    #[error("decides the structure")]
    Structural,
    #[error("acts through a simulation")]
    Simulated,
    #[error("cannot change by a little")]
    Isolated,
    #[error("has no finite slope here")]
    NotFinite,
}

impl serde::Serialize for NoGradient {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// Gives one for each number in a parameter, the most influential first. The run must be sound.
pub(crate) fn sensitivities(run: &Run, goal: &Goal, environment: &Environment) -> Vec<Sensitivity> {
    let graph = &run.graph;
    let adjoints = reverse::differentiate(run, goal.node);
    let mut differences = None;
    let mut all = Vec::new();
    for param in &graph.params {
        let slot = graph.dag[param.node].first_output().index();
        let Some(value) = run.values[slot].quantity().map(|quantity| quantity.value) else {
            continue;
        };
        let adjoint = adjoints[slot];
        let gradient = match adjoint.differentiability {
            Differentiability::Structural => Err(NoGradient::Structural),
            Differentiability::Simulated => Err(NoGradient::Simulated),
            _ if value == 0.0 => Ok(Gradient::default()),
            Differentiability::Opaque => differences
                .get_or_insert_with(|| FiniteDifferences::new(run, goal.node, environment))
                .gradient(param.node)
                .ok_or(NoGradient::Isolated),
            Differentiability::Independent | Differentiability::Smooth => {
                let relative = adjoint.gradient.scaled(value);
                if relative.is_finite() { Ok(relative) } else { Err(NoGradient::NotFinite) }
            }
        };
        let known = gradient.ok();
        all.push(Sensitivity {
            param: graph.program.qualified(graph.program[param.def].name) + &param.path,
            residual: known.map(|gradient| gradient.residual),
            spfm: known.map(|gradient| gradient.spfm),
            lfm: known.map(|gradient| gradient.lfm),
            pmhf: known.map(|gradient| gradient.pmhf),
            note: gradient.err(),
        });
    }
    // A parameter without numbers comes after all others.
    let size = |slope: Option<f64>| slope.map_or(-1.0, f64::abs);
    all.sort_by(|a, b| {
        size(b.residual)
            .total_cmp(&size(a.residual))
            .then(size(b.lfm).total_cmp(&size(a.lfm)))
            .then(a.param.cmp(&b.param))
    });
    all
}
