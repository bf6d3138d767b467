//! Makes the rows of an FMEDA from a goal. Each source is a part, and the Split behind it gives its modes.

use petgraph::Direction::Incoming;
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};

use super::pairing::pairings;
use super::remarks::{self, Remarks, append};
use super::table::{DualPoint, Fmeda, Kinds, Mechanism, Mode, Pair, Pairing, Part};
use crate::analysis::attribution::{Contribution, contributions, unrelated};
use crate::analysis::mechanisms::{own_documentation, protections_as_wired, unpaired};
use crate::blocks::asil::port;
use crate::blocks::{FaultClass, basic_event, mechanism};
use crate::eval::shares::{Shares, shares};
use crate::eval::{Goal, Run};
use crate::exchange::text::{one_line, tidy};
use crate::model::{NodeId, NodeKind, Slot, Transfer};
use crate::source::Location;
use crate::value::RATE_TOLERANCE;

/// How far, relative to its size, an outcome of a row may be off the model's.
const ROW_TOLERANCE: f64 = 1e-10;

/// A dropped share below this is what the shares of some Splits miss of 100%, and gets no remark.
const LEAST_REMARKED_DROP: f64 = 10.0 * crate::blocks::split::TOLERANCE;

const SECONDS_IN_HOUR: f64 = 3600.0;

/// The run must be sound.
pub(crate) fn export(run: &Run, goal: &Goal) -> Fmeda {
    let dual_point = dual_point(run, goal);
    let pairs = dual_point.as_ref().map_or(&[][..], |dual_point| &dual_point.pairs);
    let paths = Paths::new(run, goal.node, pairs);
    let sources = contributions(run, goal);
    let mut in_scope: FxHashMap<_, usize> = FxHashMap::default();
    for source in &sources {
        *in_scope.entry(scope_of(&source.name)).or_default() += 1;
    }
    let mut parts = Vec::new();
    let mut doubles = run.graph.allowed_doubles.iter().filter(|double| double.goal == goal.node);
    for source in &sources {
        let mut part = paths.part(source, in_scope[&scope_of(&source.name)] == 1);
        if source.double_count.is_some()
            && let Some(double) = doubles.next()
        {
            append(&mut part.remark, paths.remarks.of_second_use(double.edge));
        }
        // The second use of a flow is in the total of neither kind.
        if goal.by_kind && source.double_count.is_some() {
            part.modes.iter_mut().for_each(|mode| mode.kind.clone_from(&source.kind));
        }
        parts.push(part);
    }
    let unrelated = unrelated(run, goal);
    let reasons = remarks::of_unrelated(&run.graph, goal.node);
    for source in &unrelated {
        *in_scope.entry(scope_of(&source.name)).or_default() += 1;
    }
    for (source, &flow) in unrelated.iter().zip(&run.graph.connections(goal.node).unrelated) {
        let scope = scope_of(&source.name).filter(|&scope| in_scope[&Some(scope)] == 1);
        let mut part = paths.unrelated_part(scope.unwrap_or(&source.name), flow);
        append(&mut part.remark, reasons.get(&run.graph.owner(flow)).into_iter().flatten());
        parts.push(part);
    }
    tell_apart(parts.iter_mut().map(|part| &mut part.name));
    let given = |port| run.goal_input(goal.node, port).quantity().map(|quantity| quantity.value);
    // A flow that counts twice has two rows, but is in the goal's total once.
    let has_doubles = sources.iter().any(|source| source.double_count.is_some());
    let mut remark = paths.doc(run.graph.statement(goal.node));
    append(&mut remark, remarks::of_block(&run.graph, goal.node));
    if let Some(variant) = run.program().picked_name() {
        remark = format!("Variant {variant}. {remark}").trim_end().into();
    }
    Fmeda {
        remark,
        parts,
        total: given(port::TOTAL).or(has_doubles.then_some(goal.total)),
        lifetime: given(port::LIFETIME).map(|seconds| seconds / SECONDS_IN_HOUR),
        kinds: goal
            .by_kind
            .then_some(Kinds { permanent: goal.permanent, transient: goal.transient }),
        dual_point,
    }
}

/// Numbers the names that come again. The import takes `a` and `A` for one name.
fn tell_apart<'n>(names: impl Iterator<Item = &'n mut String>) {
    let mut taken = FxHashMap::<_, usize>::default();
    for name in names {
        let count = taken.entry(name.to_lowercase()).and_modify(|count| *count += 1).or_insert(1);
        if *count > 1 {
            *name += &format!(" ({count})");
        }
    }
}

fn dual_point(run: &Run, goal: &Goal) -> Option<DualPoint> {
    let mut pairs = Vec::new();
    for protection in protections_as_wired(run, goal) {
        let inputs = &run.graph.dag[protection.node].inputs;
        let hours = |port: usize| run.value(&inputs[port]).number() / SECONDS_IN_HOUR;
        let mut remark = format!("Covers {}.\n{}", protection.covers(), protection.documentation);
        append(&mut remark, remarks::of_block(&run.graph, protection.node));
        pairs.push(Pair {
            name: one_line(&protection.name),
            remark,
            covered: protection.covered,
            own: protection.own,
            interval: hours(mechanism::port::INTERVAL),
            repair: hours(mechanism::port::REPAIR),
        });
    }
    tell_apart(pairs.iter_mut().map(|pair| &mut pair.name));
    (!pairs.is_empty()).then(|| DualPoint { pairs, unpaired: unpaired(run, goal) })
}

/// `mcu` for `mcu.modes`.
fn scope_of(name: &str) -> Option<&str> {
    name.rsplit_once('.')
        .filter(|(_, last)| !last.contains(['"', '[', '#', ' ']))
        .map(|(scope, _)| scope)
}

/// The ways that the flows take to one goal.
struct Paths<'r> {
    run: &'r Run,
    shares: Vec<Shares>,
    /// The block that each flow enters next.
    next: FxHashMap<Slot, NodeId>,
    remarks: Remarks,
    pairs: &'r [Pair],
    pairings: Vec<Option<Pairing>>,
    /// The name of the mechanism that a Coverage has at `by:`.
    covered_by: FxHashMap<NodeId, &'r str>,
}

impl<'r> Paths<'r> {
    fn new(run: &'r Run, goal: NodeId, pairs: &'r [Pair]) -> Self {
        let dag = &run.graph.dag;
        let doubles = run.graph.allowed_doubles.iter().filter(|double| double.goal == goal);
        let second_uses: FxHashSet<_> = doubles.map(|double| double.edge).collect();
        let mut next = FxHashMap::default();
        let mut seen = FxHashSet::default();
        let mut open = vec![goal];
        open.extend(run.graph.connections(goal).pairs.iter().map(|pair| pair.mechanism));
        while let Some(node) = open.pop() {
            for edge in dag.edges_directed(node, Incoming).filter(|edge| edge.weight().is_flow()) {
                if !second_uses.contains(&edge.id()) {
                    next.insert(edge.weight().slot, node);
                }
                if seen.insert(edge.source()) {
                    open.push(edge.source());
                }
            }
        }
        let mut covered_by = FxHashMap::default();
        for (wired, pair) in run.graph.connections(goal).pairs.iter().zip(pairs) {
            covered_by.extend(wired.coverages.iter().map(|&id| (id, &*pair.name)));
        }
        Self {
            run,
            shares: shares(run, goal, |edge, _| second_uses.contains(&edge)),
            next,
            remarks: Remarks::new(run, goal, &second_uses),
            pairs,
            pairings: pairings(&run.graph, goal, &second_uses),
            covered_by,
        }
    }

    /// The block that a flow enters next, if that divides it into modes as a Split does.
    fn next_split(&self, flow: Slot) -> Option<(NodeId, Transfer<'r>)> {
        let is_mode = |class| matches!(class, None | Some(FaultClass::Safe));
        self.next_block(flow).filter(|(_, block)| {
            !block.only_joins() && block.outlets().all(|(_, outlet)| is_mode(outlet.class))
        })
    }

    fn next_block(&self, flow: Slot) -> Option<(NodeId, Transfer<'r>)> {
        let id = *self.next.get(&flow)?;
        Some((id, self.run.graph.dag[id].transfer()?))
    }

    fn doc(&self, name: Location) -> String {
        self.run.program().documentation(name.file, name.span.start)
    }

    /// The doc comment of the innermost statement that makes a node.
    fn own_doc(&self, node: NodeId) -> String {
        own_documentation(&self.run.graph, node)
    }

    fn source_doc(&self, source: NodeId) -> String {
        let mut docs = vec![self.doc(self.run.graph.statement(source)), self.own_doc(source)];
        docs.dedup();
        docs.retain(|doc| !doc.is_empty());
        docs.extend(remarks::of_block(&self.run.graph, source));
        docs.join("\n").trim().into()
    }

    fn unrelated_part(&self, name: &str, flow: Slot) -> Part {
        let source = self.run.graph.owner(flow);
        let kind = self.run.value(&self.run.graph.dag[source].inputs[basic_event::port::KIND]);
        Part {
            name: name.into(),
            remark: self.source_doc(source),
            rate: Some(self.run.rate(flow)),
            is_unrelated: true,
            modes: vec![Mode { kind: kind.text().into(), ..Mode::whole() }],
        }
    }

    /// The outputs of a Split with their shares.
    fn branches(&self, split: Transfer) -> Vec<(Slot, f64)> {
        split.node.outputs().map(|slot| (slot, split.share(&self.run.values, slot))).collect()
    }

    fn part(&self, source: &Contribution, is_alone_in_scope: bool) -> Part {
        let graph = &self.run.graph;
        let flow = graph.dag[source.node].first_output();
        let has_one_input = |(_, split): &(NodeId, Transfer)| split.intake().items().len() <= 1;
        let mut part = Part { name: source.name.clone(), ..Part::default() };
        if let Some(reason) = &source.double_count {
            part.remark = format!("Counted a second time, and not in the total: {reason}");
            let share = |rate: f64| if rate > 0.0 { rate / source.rate } else { 0.0 };
            part.modes =
                net(Shares::from_fn(|class| share(source.classes()[class])), Mode::whole());
            // Its faults may have passed a mechanism before their second use.
            for mode in part.modes.iter_mut().filter(|mode| mode.multi_point) {
                mode.pairing =
                    if self.pairs.is_empty() { Pairing::Unpaired } else { Pairing::Several };
            }
        } else {
            part.remark = self.source_doc(source.node);
            if let Some((id, split)) = self.next_split(flow).filter(has_one_input) {
                for edge in
                    graph.dag.edges_directed(id, Incoming).filter(|it| it.weight().is_flow())
                {
                    append(&mut part.remark, graph.reasons(edge.id()));
                }
                for (flow, share) in self.branches(split) {
                    let name = graph.output_name(flow);
                    if share > 0.0 || graph.implied(flow).is_none() {
                        part.modes.extend(
                            self.modes(flow, Mode { name: name.into(), share, ..Mode::default() }),
                        );
                    }
                }
                if is_alone_in_scope && let Some(scope) = scope_of(&source.name) {
                    part.name = scope.into();
                }
            } else {
                part.modes = self.modes(flow, Mode::whole());
            }
            part.modes.iter_mut().for_each(|mode| mode.kind.clone_from(&source.kind));
        }
        // A Split's shares may pass 100% by a trace, and those of a sheet may not.
        let sum: f64 = part.modes.iter().map(|mode| mode.share).sum();
        let sum = if sum > 1.0 + RATE_TOLERANCE { sum } else { 1.0 };
        for mode in &mut part.modes {
            mode.rate = source.rate * mode.share;
            mode.share /= sum;
        }
        Part { rate: Some(source.rate * sum), ..part }
    }

    fn modes(&self, flow: Slot, mode: Mode) -> Vec<Mode> {
        let mut rows = self.rows(flow, mode);
        let reasons = self.remarks.of_flow(&self.run.graph, flow);
        for row in &mut rows {
            append(&mut row.remark, &reasons);
        }
        rows
    }

    /// One row if it can be, and as the model has it if that is a single mechanism.
    fn rows(&self, flow: Slot, mode: Mode) -> Vec<Mode> {
        let shares = self.shares[flow.index()];
        let mode = Mode { pairing: self.pairings[flow.index()].unwrap_or_default(), ..mode };
        if let Some(row) = self.as_written(flow, &mode).filter(|row| gives(row, shares)) {
            return vec![row];
        }
        let mut rows = net(shares, mode);
        let mechanisms = self.mechanisms(flow);
        for row in rows.iter_mut().filter(|_| !mechanisms.is_empty()) {
            if row.violates && row.mechanism.coverage > 0.0 {
                row.mechanism.name.clone_from(&mechanisms);
            } else if row.multi_point && row.latent_mechanism.coverage > 0.0 {
                row.latent_mechanism.name.clone_from(&mechanisms);
            }
        }
        for row in &mut rows {
            if let Pairing::Own(position) = row.pairing
                && row.latent_mechanism.name.is_empty()
                && row.latent_mechanism.coverage > 0.0
            {
                row.latent_mechanism.name = format!("self-test of {}", self.pairs[position].name);
            }
        }
        rows
    }

    /// The row of a flow that passes a Coverage, and perhaps first a Split that takes off a safe share.
    fn as_written(&self, mut flow: Slot, mode: &Mode) -> Option<Mode> {
        let mut safe_share = 0.0;
        let mut remark = String::new();
        if let Some((id, split)) = self.next_split(flow) {
            let [(dangerous, _), (_, safe)] = self.branches(split)[..] else { return None };
            flow = dangerous;
            safe_share = safe;
            remark = self.own_doc(id);
        }
        let (id, block) = self.next_block(flow)?;
        let residual = block.meant_as(FaultClass::Residual)?;
        let latent = block.meant_as(FaultClass::Latent)?;
        let violates = self.shares[residual.index()].residual > 0.0;
        let mechanism = |missed: Slot| Some(self.mechanism(id, block.outlet(missed).escaped()?));
        Some(Mode {
            remark: if remark.is_empty() { self.own_doc(id) } else { remark },
            safe_share,
            violates,
            mechanism: if violates { mechanism(residual)? } else { Mechanism::default() },
            multi_point: self.shares[latent.index()].latent > 0.0,
            latent_mechanism: mechanism(latent)?,
            ..mode.clone()
        })
    }

    /// It is named after the `Mechanism`, the parameter at the Coverage's port, or the Coverage.
    fn mechanism(&self, id: NodeId, port: usize) -> Mechanism {
        let graph = &self.run.graph;
        let node = &graph.dag[id];
        let input = &node.inputs[port];
        let coverage = self.run.value(input).number();
        if let Some(&name) = self.covered_by.get(&id) {
            return Mechanism { name: if coverage > 0.0 { name } else { "" }.into(), coverage };
        }
        let origin = input.slot().map(|slot| graph.owner(graph.before_checks(slot)));
        let name = match (origin, node.definition()) {
            (Some(origin), Some(block)) if matches!(graph.dag[origin].kind, NodeKind::Param) => {
                // The import starts the name of such a parameter with that of the port.
                let prefix = format!("{}_", block.description.inputs[port].name);
                graph.name(origin).trim_start_matches(&prefix).to_owned()
            }
            _ if coverage > 0.0 => graph.name(id),
            _ => String::new(),
        };
        Mechanism { name, coverage }
    }

    /// The first few statements with a Coverage that a flow meets.
    fn mechanisms(&self, flow: Slot) -> String {
        const NAMED: usize = 4;
        const SEARCHED: usize = 64;
        let graph = &self.run.graph;
        let mut nodes = Vec::from_iter(self.next.get(&flow).copied());
        let mut names = Vec::new();
        let mut at = 0;
        while let Some(&node) = nodes.get(at).filter(|_| at < SEARCHED) {
            if graph.dag[node].transfer().is_some_and(Transfer::covers) {
                let name = graph.name(node);
                let statement = scope_of(&name).unwrap_or(&name);
                let name = self.covered_by.get(&node).copied().unwrap_or(statement).to_owned();
                if !names.contains(&name) {
                    names.push(name);
                }
            }
            for next in
                graph.dag[node].outputs().take(SEARCHED).filter_map(|flow| self.next.get(&flow))
            {
                if nodes.len() <= SEARCHED && !nodes.contains(next) {
                    nodes.push(*next);
                }
            }
            at += 1;
        }
        if names.len() > NAMED || (at < nodes.len() && !names.is_empty()) {
            names.truncate(NAMED);
            names.push("…".into());
        }
        names.join(", ")
    }
}

impl Mode {
    fn whole() -> Self {
        Self { name: "all".into(), share: 1.0, ..Self::default() }
    }
}

/// Whether a row has these outcomes, also once a spreadsheet has cut its ratios to 15 digits.
fn gives(row: &Mode, shares: Shares) -> bool {
    let mut row = Mode { rate: 1.0, ..row.clone() };
    for ratio in
        [&mut row.safe_share, &mut row.mechanism.coverage, &mut row.latent_mechanism.coverage]
    {
        *ratio = tidy(*ratio);
    }
    let rates = row.rates().classes();
    let is_close = |class| (rates[class] - shares[class]).abs() <= ROW_TOLERANCE * shares[class];
    FaultClass::ALL.into_iter().all(is_close)
}

/// The row with the net effect of all that a flow passes. A coverage very near 100% has too few
/// digits to tell what it leaves, and then each outcome gets a row of its own.
fn net(mut shares: Shares, mut mode: Mode) -> Vec<Mode> {
    let dropped = 1.0 - shares.total();
    if dropped > RATE_TOLERANCE {
        shares.safe += dropped;
    }
    if dropped > LEAST_REMARKED_DROP {
        mode.remark = "What the model drops from this flow is shown as safe.".into();
    }
    let row = |Shares { residual, latent, detected, safe }, mode: Mode| {
        let ratio = |part: f64, rest: f64| if part > 0.0 { part / (part + rest) } else { 0.0 };
        let unnamed = |coverage| Mechanism { name: String::new(), coverage };
        let multi_point = latent + detected;
        Mode {
            safe_share: if residual + multi_point > 0.0 {
                ratio(safe, residual + multi_point)
            } else {
                0.0
            },
            violates: residual > 0.0,
            mechanism: unnamed(if residual > 0.0 { ratio(multi_point, residual) } else { 0.0 }),
            multi_point: multi_point > 0.0,
            latent_mechanism: unnamed(ratio(detected, latent)),
            ..mode
        }
    };
    let whole = row(shares, mode.clone());
    if gives(&whole, shares) {
        return vec![whole];
    }
    let own = |class: FaultClass| {
        let mode = Mode {
            name: format!("{}, {}", mode.name, class.name()),
            share: mode.share * shares[class],
            ..mode.clone()
        };
        row(Shares::only(class), mode)
    };
    FaultClass::ALL.into_iter().filter(|&class| shares[class] > 0.0).map(own).collect()
}
