//! Which events of a fault tree matter, and which sets of them cause its top event.

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::blocks::tree::{Analyze, Logic, identity};
use crate::eval::Run;
use crate::model::{Node, NodeId};
use crate::value::Value;

const LEADING_CUT_SETS: usize = 10;

#[derive(Serialize)]
pub(crate) struct TreeExplanation {
    pub name: String,
    pub hours: Option<f64>,
    pub probability: f64,
    /// The most critical first. Absent if working them out passes the limit, as are the cut sets.
    pub events: Option<Vec<Importance>>,
    pub cut_set_count: Option<f64>,
    /// The most probable ones.
    pub cut_sets: Vec<CutSet>,
}

#[derive(Serialize)]
pub(crate) struct Importance {
    pub name: String,
    pub kind: String,
    pub probability: f64,
    /// P(top if it occurs) − P(top if it does not)
    pub birnbaum: f64,
    /// The part of the top event's probability that goes if this event cannot occur.
    pub criticality: f64,
    /// The top event's probability if this event has occurred.
    pub top_if_occurred: f64,
}

#[derive(Serialize)]
pub(crate) struct CutSet {
    pub events: Vec<String>,
    pub probability: f64,
}

/// One for each `tree.Analyze` that has a result and whose name is `wanted`.
pub(crate) fn explain_trees(run: &Run, wanted: impl Fn(&str) -> bool) -> Vec<TreeExplanation> {
    let graph = &run.graph;
    let calls = |block: &str| -> Vec<NodeId> {
        let is_call = |node: &Node| {
            node.definition().is_some_and(|definition| definition.description.name == block)
                && !matches!(run.values[node.range().start], Value::Gap(_))
        };
        graph.nodes().filter(|(_, node)| is_call(node)).map(|(id, _)| id).collect()
    };
    let trees = calls(Analyze::NAME);
    let events = calls("tree.Event");
    let identities =
        events.iter().map(|&event| identity(&run.values[graph.dag[event].range().start]));
    let names: FxHashMap<usize, String> = identities.zip(graph.distinct_names(&events)).collect();
    let trees =
        graph.distinct_names(&trees).into_iter().zip(trees).filter(|(name, _)| wanted(name));
    let explained = |(name, tree): (String, NodeId)| {
        let [top, time] = [0, 1].map(|port| run.value(&graph.dag[tree].inputs[port]));
        explain(name, &top, Analyze::hours(&time), &names)
    };
    trees.filter_map(explained).collect()
}

fn explain(
    name: String,
    top: &Value,
    hours: Option<f64>,
    names: &FxHashMap<usize, String>,
) -> Option<TreeExplanation> {
    let logic = Logic::below(top).ok()?;
    let diagram = logic.diagram().ok()?;
    let chances = logic.chances(hours.unwrap_or(0.0));
    let evaluation = diagram.evaluate(&chances);
    let probability = evaluation.top().yes;
    let name_of =
        |event: usize| names.get(&logic.events[event].identity).cloned().unwrap_or_default();
    let importance = |(event, birnbaum): (usize, f64)| Importance {
        name: name_of(event),
        kind: logic.events[event].kind.into(),
        probability: chances[event].yes,
        birnbaum,
        criticality: if probability > 0.0 {
            birnbaum * chances[event].yes / probability
        } else {
            0.0
        },
        top_if_occurred: (probability + birnbaum * chances[event].no).clamp(0.0, 1.0),
    };
    let events = evaluation.birnbaum().ok().map(|all| {
        let mut events: Vec<Importance> = all.into_iter().enumerate().map(importance).collect();
        events.sort_by(|a, b| b.criticality.abs().total_cmp(&a.criticality.abs()));
        events
    });
    let found = evaluation.cut_sets(LEADING_CUT_SETS).ok();
    let cut_sets = found.iter().flat_map(|found| &found.leading).map(|set| CutSet {
        events: set.events.iter().map(|&event| name_of(event)).collect(),
        probability: set.probability,
    });
    let cut_sets = cut_sets.collect();
    let cut_set_count = found.as_ref().map(|found| found.count);
    Some(TreeExplanation { name, hours, probability, events, cut_set_count, cut_sets })
}
