//! Where a goal's FITs come from, and what would help most.

use indexmap::IndexMap;
use serde::Serialize;

use super::attribution::{self, Contribution, Unrelated};
use super::mechanisms::{Protection, protections};
use super::sensitivity::{Sensitivity, sensitivities};
use crate::blocks::asil::{Metric, MetricFormulas};
use crate::blocks::basic_event::TRANSIENT;
use crate::blocks::{Factor, Plain};
use crate::eval::{Environment, Goal, Run};
use crate::model::{Graph, NodeId, Slot};
use crate::value::Level;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Grouping {
    #[default]
    Source,
    /// The outermost instance of a component, or else the top-level statement.
    Component,
    Kind,
}

#[derive(Debug, Serialize)]
pub(crate) struct Explanation {
    #[serde(flatten)]
    pub goal: Goal,
    /// Grouped as asked for, the largest residual first.
    pub sources: Vec<Contribution>,
    pub kinds: Vec<KindMetrics>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub mechanisms: Vec<Protection>,
    /// The sources that are not safety related for this goal, in the order of the model.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unrelated: Vec<Unrelated>,
    pub sensitivities: Vec<Sensitivity>,
    /// For the next level, and for a missed target beyond that.
    pub needs: Vec<Need>,
    /// The largest first.
    pub remainders: Vec<Remainder>,
}

/// The metrics of one kind of fault by itself, over the sum of its own sources.
#[derive(Debug, Serialize)]
pub(crate) struct KindMetrics {
    pub name: String,
    pub rate: f64,
    pub residual: f64,
    pub latent: f64,
    pub spfm: f64,
    pub lfm: f64,
}

/// What must go for a level, while the total stays.
#[derive(Debug, Serialize)]
pub(crate) struct Need {
    pub level: Level,
    pub residual: Option<Excess>,
    pub latent: Option<Excess>,
    /// The dual-point term of PMHF, if that alone is past the threshold.
    pub dual_point: Option<f64>,
}

#[derive(Debug, Default, Serialize)]
pub(crate) struct Excess {
    /// In FIT. 0 if the metric is right on a threshold that it must pass.
    pub rate: f64,
    /// The fewest of the rows that hold that much.
    pub held_by: Vec<String>,
}

/// What a Split leaves over, which counts as safe without anybody having said so.
#[derive(Debug, Serialize)]
pub(crate) struct Remainder {
    pub name: String,
    pub rate: f64,
    pub share: f64,
    pub place: String,
}

const MAX_REMAINDERS: usize = 10;

/// The run must be sound.
pub(crate) fn explain(
    run: &Run,
    goal: &Goal,
    by: Grouping,
    environment: &Environment,
) -> Explanation {
    let rows = attribution::contributions(run, goal);
    // A kind's metrics must bear its part of the double counts, too.
    let has_doubles = rows.last().is_some_and(|row| row.double_count.is_some());
    let kinds =
        if has_doubles { kinds(&attribution::with_double_counts(run, goal)) } else { kinds(&rows) };
    // A group may mix the kinds, so what one kind needs is told by source.
    let by_source = goal.by_kind.then(|| rows.clone());
    let mut sources = match by {
        Grouping::Source => rows,
        Grouping::Component => by_component(run, &rows),
        Grouping::Kind => grouped(&rows, |row| row.kind.clone()),
    };
    rank(&mut sources);
    let next = goal.level.next();
    let levels = next
        .into_iter()
        .chain(goal.target.filter(|&target| next.is_some_and(|next| target > next)));
    Explanation {
        goal: goal.clone(),
        needs: levels
            .map(|level| need(goal, level, by_source.as_ref().unwrap_or(&sources)))
            .collect(),
        sources,
        kinds,
        mechanisms: protections(run, goal),
        unrelated: attribution::unrelated(run, goal),
        sensitivities: sensitivities(run, goal, environment),
        remainders: remainders(run, goal),
    }
}

fn rank(sources: &mut [Contribution]) {
    sources.sort_unstable_by(|a, b| {
        let larger = |part: fn(&Contribution) -> f64| part(b).total_cmp(&part(a));
        larger(|row| row.residual)
            .then(larger(|row| row.latent))
            .then(larger(|row| row.rate))
            .then_with(|| a.name.cmp(&b.name))
    });
}

/// The rows of sources, gathered by component and ranked.
pub(crate) fn by_component(run: &Run, rows: &[Contribution]) -> Vec<Contribution> {
    let mut components = grouped(rows, |row| component(&run.graph, row.node));
    rank(&mut components);
    components
}

fn component(graph: &Graph, source: NodeId) -> String {
    match graph.instances_around(graph.dag[source].scope).last() {
        Some(scope) => graph.path(scope),
        None => graph.program.qualified(graph.statement(source)),
    }
}

/// A double count keeps its own row.
fn grouped(rows: &[Contribution], group: impl Fn(&Contribution) -> String) -> Vec<Contribution> {
    let mut groups = IndexMap::<String, Contribution>::new();
    for row in rows.iter().filter(|row| row.double_count.is_none()) {
        match groups.entry(group(row)) {
            indexmap::map::Entry::Occupied(mut all) => all.get_mut().add(row),
            indexmap::map::Entry::Vacant(place) => {
                let name = place.key().clone();
                place.insert(Contribution { name, ..row.clone() });
            }
        }
    }
    groups
        .into_values()
        .chain(rows.iter().filter(|row| row.double_count.is_some()).cloned())
        .collect()
}

fn kinds(rows: &[Contribution]) -> Vec<KindMetrics> {
    let kind = |Contribution { name, rate, residual, latent, .. }| {
        let spfm = Plain::new().spfm(residual, rate);
        let lfm = Plain::new().lfm(residual, latent, rate);
        (rate > 0.0).then_some(KindMetrics { name, rate, residual, latent, spfm, lfm })
    };
    let mut kinds: Vec<_> =
        grouped(rows, |row| row.kind.clone()).into_iter().filter_map(kind).collect();
    kinds.sort_by(|a, b| a.name.cmp(&b.name));
    kinds
}

/// Faults that one SPFM or LFM is about.
struct JudgedFaults<'a> {
    rows: Vec<&'a Contribution>,
    residual: f64,
    latent: f64,
    total: f64,
    spfm: f64,
    /// The LFM of transient faults is not judged.
    lfm: Option<f64>,
}

/// The groups of faults whose metrics must all hold. The faults within a group do not overlap.
fn judged_faults<'a>(goal: &Goal, rows: &'a [Contribution]) -> Vec<Vec<JudgedFaults<'a>>> {
    let mut groups = Vec::new();
    if !goal.by_kind || goal.has_total {
        let Goal { residual, latent, total, spfm, lfm, .. } = *goal;
        let rows = rows.iter().collect();
        groups.push(vec![JudgedFaults { rows, residual, latent, total, spfm, lfm: Some(lfm) }]);
    }
    if goal.by_kind {
        groups.push(faults_by_kind(goal, rows));
    }
    groups
}

fn faults_by_kind<'a>(goal: &Goal, rows: &'a [Contribution]) -> Vec<JudgedFaults<'a>> {
    let kinds = [(goal.permanent, false), (goal.transient, true)];
    let faults = kinds.map(|(kind, is_transient)| JudgedFaults {
        rows: rows.iter().filter(|row| (row.kind == TRANSIENT) == is_transient).collect(),
        residual: kind.residual,
        latent: kind.latent,
        total: kind.total,
        spfm: kind.spfm,
        lfm: (!is_transient).then_some(kind.lfm),
    });
    faults.into()
}

fn need(goal: &Goal, level: Level, rows: &[Contribution]) -> Need {
    let missed = |metric: Metric, value: f64| {
        metric.threshold(level).filter(|_| !metric.is_met(value, level, goal.strict))
    };
    let mut for_spfm = Vec::new();
    let mut for_lfm = Vec::new();
    for group in judged_faults(goal, rows) {
        let mut of_group: Option<Excess> = None;
        for faults in group {
            if let Some(threshold) = missed(Metric::Spfm, faults.spfm) {
                let allowed = (1.0 - threshold) * faults.total;
                let own = excess(faults.residual - allowed, &faults.rows, |row| row.residual);
                let all = of_group.get_or_insert_default();
                all.rate += own.rate;
                all.held_by.extend(own.held_by);
            }
            if let Some(threshold) = faults.lfm.and_then(|lfm| missed(Metric::Lfm, lfm)) {
                let allowed = (1.0 - threshold) * (faults.total - faults.residual).max(0.0);
                for_lfm.push(excess(faults.latent - allowed, &faults.rows, |row| row.latent));
            }
        }
        for_spfm.extend(of_group);
    }
    let latent = for_lfm.into_iter().max_by(|a, b| a.rate.total_cmp(&b.rate));
    let pmhf_threshold = missed(Metric::Pmhf, goal.pmhf);
    let for_pmhf = pmhf_threshold.map(|threshold| {
        let rows: Vec<_> = rows.iter().collect();
        excess((goal.pmhf - threshold).min(goal.residual), &rows, |row| row.residual)
    });
    let larger = for_spfm.into_iter().chain(for_pmhf).max_by(|a, b| a.rate.total_cmp(&b.rate));
    let dual_point = goal.pmhf - goal.residual;
    let is_too_much_alone = pmhf_threshold.is_some_and(|threshold| dual_point >= threshold);
    Need {
        level,
        residual: larger.filter(|_| goal.residual > 0.0),
        latent,
        dual_point: is_too_much_alone.then_some(dual_point),
    }
}

/// Finds the fewest rows whose `part` adds up to `rate`.
fn excess(rate: f64, rows: &[&Contribution], part: fn(&Contribution) -> f64) -> Excess {
    let mut holders: Vec<_> = rows.iter().filter(|row| part(row) > 0.0).collect();
    holders.sort_by(|a, b| part(b).total_cmp(&part(a)));
    let mut excess = Excess { rate: rate.max(0.0), held_by: Vec::new() };
    let mut held = 0.0;
    for row in holders {
        if held >= excess.rate && held > 0.0 {
            break;
        }
        held += part(row);
        excess.held_by.push(row.name.clone());
    }
    excess
}

fn remainders(run: &Run, goal: &Goal) -> Vec<Remainder> {
    let graph = &run.graph;
    // A share that is named `safe` is one that somebody has judged.
    let is_unnamed = |slot: Slot| {
        let outlet = graph.dag[graph.owner(slot)].transfer().map(|block| block.outlet(slot));
        outlet.is_some_and(|own| own.factors().any(|factor| matches!(factor, Factor::Remainder(_))))
    };
    let unwired = graph.connections(goal.node).implied.safe.iter().copied();
    let mut slots: Vec<_> =
        unwired.filter(|&slot| run.rate(slot) > 0.0 && is_unnamed(slot)).collect();
    slots.sort_by(|&a, &b| run.rate(b).total_cmp(&run.rate(a)).then(a.cmp(&b)));
    let remainder = |slot| {
        let id = graph.owner(slot);
        let rate = run.rate(slot);
        let input: f64 = graph.dag[id].outputs().map(|output| run.rate(output)).sum();
        let at = if graph.program.is_std(graph.dag[id].at.file) {
            graph.statement(id)
        } else {
            graph.dag[id].at
        };
        Remainder {
            name: graph.name(id),
            rate,
            share: rate / input,
            place: graph.program.sources.place(at),
        }
    };
    slots.into_iter().take(MAX_REMAINDERS).map(remainder).collect()
}
