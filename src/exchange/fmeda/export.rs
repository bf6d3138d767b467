//! Makes the rows of an FMEDA from a goal. Each source is a part, and the Split behind it gives its modes.

use petgraph::Direction::Incoming;
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};

use super::table::{Fmeda, Mechanism, Mode, Part};
use crate::analysis::attribution::{Contribution, contributions};
use crate::blocks::Role;
use crate::blocks::asil::port;
use crate::eval::outcome::{self, Shares};
use crate::eval::{Goal, Run};
use crate::exchange::text::tidy;
use crate::model::{NodeId, NodeKind, ScopeKind, Slot};
use crate::source::Location;

/// The run must be sound.
pub(crate) fn export(run: &Run, goal: &Goal) -> Fmeda {
    let paths = Paths::new(run, goal.node);
    let sources = contributions(run, goal);
    let mut in_scope: FxHashMap<_, usize> = FxHashMap::default();
    sources.iter().for_each(|source| *in_scope.entry(scope_of(&source.name)).or_default() += 1);
    // The import takes `a` and `A` for one part.
    let (mut taken, mut parts) = (FxHashMap::<_, usize>::default(), Vec::new());
    for source in &sources {
        let mut part = paths.part(source, in_scope[&scope_of(&source.name)] == 1);
        let count =
            taken.entry(part.name.to_lowercase()).and_modify(|count| *count += 1).or_insert(1);
        if *count > 1 {
            part.name += &format!(" ({count})");
        }
        parts.push(part);
    }
    let given = |port| run.goal_input(goal.node, port).quantity().map(|quantity| quantity.value);
    // A flow that counts twice has two rows, but is in the goal's total once.
    let has_doubles = sources.iter().any(|source| source.double_count.is_some());
    Fmeda {
        remark: paths.doc(run.graph.statement(goal.node)),
        parts,
        total: given(port::TOTAL).or(has_doubles.then_some(goal.total)),
        lifetime: given(port::LIFETIME).map(|seconds| seconds / 3600.0),
    }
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
}

impl<'r> Paths<'r> {
    fn new(run: &'r Run, goal: NodeId) -> Self {
        let dag = &run.graph.dag;
        let surplus = run.graph.surplus.iter().filter(|surplus| surplus.goal == goal);
        let second_uses: FxHashSet<_> = surplus.map(|surplus| surplus.edge).collect();
        let (mut next, mut seen, mut open) =
            (FxHashMap::default(), FxHashSet::default(), vec![goal]);
        while let Some(node) = open.pop() {
            for edge in
                dag.edges_directed(node, Incoming).filter(|edge| edge.weight().flow_port.is_some())
            {
                if !second_uses.contains(&edge.id()) {
                    next.insert(edge.weight().slot, node);
                }
                if seen.insert(edge.source()) {
                    open.push(edge.source());
                }
            }
        }
        Self {
            run,
            shares: outcome::shares(run, goal, |edge, _| second_uses.contains(&edge)),
            next,
        }
    }

    fn next(&self, flow: Slot, role: Role) -> Option<NodeId> {
        self.next.get(&flow).copied().filter(|&node| self.run.graph.dag[node].role() == Some(role))
    }

    fn doc(&self, name: Location) -> String {
        self.run.program().documentation(name.file, name.span.start)
    }

    /// The doc comment of the innermost statement that makes a node.
    fn own_doc(&self, node: NodeId) -> String {
        let mut scopes = self.run.graph.enclosing(self.run.graph.dag[node].scope);
        let name =
            scopes.find_map(
                |(_, kind)| if let ScopeKind::Binding(name) = kind { Some(*name) } else { None },
            );
        name.map_or(String::new(), |name| self.doc(name))
    }

    /// The outputs of a Split with their shares.
    fn branches(&self, split: NodeId) -> Vec<(Slot, f64)> {
        let node = &self.run.graph.dag[split];
        let given = self.run.value(&node.inputs[1]);
        let named =
            given.entries().filter(|(name, _)| *name != "safe").map(|(_, share)| share.number());
        let mut shares: Vec<_> = named.collect();
        let rest =
            || Some(1.0 - shares.iter().sum::<f64>()).filter(|rest| *rest > 1e-14).unwrap_or(0.0);
        shares.push(given.field("safe").map_or_else(rest, |safe| safe.number()));
        node.outputs().zip(shares).collect()
    }

    fn part(&self, source: &Contribution, is_alone_in_scope: bool) -> Part {
        let graph = &self.run.graph;
        let flow = Slot(graph.dag[source.node].slots.start);
        let has_one_input = |&split: &NodeId| graph.dag[split].inputs[0].items().len() <= 1;
        let mut part = Part { name: source.name.clone(), ..Part::default() };
        if let Some(reason) = &source.double_count {
            part.remark = format!("Counted a second time, and not in the total: {reason}");
            let outcomes = [source.residual, source.latent, source.detected, source.safe];
            part.modes = net(
                outcomes.map(|rate| if rate > 0.0 { rate / source.rate } else { 0.0 }),
                Mode::whole(),
            );
        } else {
            let mut docs = vec![self.doc(graph.statement(source.node)), self.own_doc(source.node)];
            docs.dedup();
            part.remark = docs.join("\n").trim().into();
            if let Some(split) = self.next(flow, Role::Split).filter(has_one_input) {
                for (flow, share) in self.branches(split) {
                    let name = graph.output_name(flow);
                    if share > 0.0 || name != "safe" {
                        part.modes.extend(
                            self.modes(flow, Mode { name: name.into(), share, ..Mode::default() }),
                        );
                    }
                }
                part.name = scope_of(&source.name)
                    .filter(|_| is_alone_in_scope)
                    .unwrap_or(&source.name)
                    .into();
            } else {
                part.modes = self.modes(flow, Mode::whole());
            }
            part.modes.iter_mut().for_each(|mode| mode.kind.clone_from(&source.kind));
        }
        // A Split's shares may pass 100% by a trace, and those of a sheet may not.
        let sum = Some(part.modes.iter().map(|mode| mode.share).sum())
            .filter(|&sum: &f64| sum > 1.0 + 1e-12)
            .unwrap_or(1.0);
        for mode in &mut part.modes {
            mode.rate = source.rate * mode.share;
            mode.share /= sum;
        }
        Part { rate: Some(source.rate * sum), ..part }
    }

    /// One row if it can be, and as the model has it if that is a single mechanism.
    fn modes(&self, flow: Slot, mode: Mode) -> Vec<Mode> {
        let shares = self.shares[flow.index()];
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
        rows
    }

    /// The row of a flow that passes a Coverage, and perhaps first a Split that takes off a safe share.
    fn as_written(&self, mut flow: Slot, mode: &Mode) -> Option<Mode> {
        let (mut safe_share, mut remark) = (0.0, String::new());
        if let Some(split) = self.next(flow, Role::Split) {
            let [(dangerous, _), (_, safe)] = self.branches(split)[..] else { return None };
            (flow, safe_share, remark) = (dangerous, safe, self.own_doc(split));
        }
        let node = self.next(flow, Role::Coverage)?;
        let first = self.run.graph.dag[node].range().start;
        let violates = self.shares[first][0] > 0.0;
        Some(Mode {
            remark: if remark.is_empty() { self.own_doc(node) } else { remark },
            safe_share,
            violates,
            mechanism: if violates { self.mechanism(node, 1, "dc_") } else { Mechanism::default() },
            multi_point: self.shares[first + 1][1] > 0.0,
            latent_mechanism: self.mechanism(node, 2, "latent_dc_"),
            ..mode.clone()
        })
    }

    /// Named after the parameter at the Coverage's port, or else after the Coverage.
    fn mechanism(&self, node: NodeId, port: usize, prefix: &str) -> Mechanism {
        let graph = &self.run.graph;
        let input = &graph.dag[node].inputs[port];
        let coverage = self.run.value(input).number();
        let mut origin = input.slot().map(|slot| graph.owner(slot));
        while let Some(check) =
            origin.filter(|&origin| matches!(graph.dag[origin].kind, NodeKind::Check(_)))
        {
            origin = graph.dag[check].inputs[0].slot().map(|slot| graph.owner(slot));
        }
        let name = match origin.filter(|&origin| matches!(graph.dag[origin].kind, NodeKind::Param))
        {
            Some(parameter) => graph.name(parameter).trim_start_matches(prefix).to_owned(),
            None if coverage > 0.0 => graph.name(node),
            None => String::new(),
        };
        Mechanism { name, coverage }
    }

    /// The first few statements with a Coverage that a flow meets.
    fn mechanisms(&self, flow: Slot) -> String {
        const NAMED: usize = 4;
        const SEARCHED: usize = 64;
        let graph = &self.run.graph;
        let (mut nodes, mut names, mut at) =
            (Vec::from_iter(self.next.get(&flow).copied()), Vec::new(), 0);
        while let Some(&node) = nodes.get(at).filter(|_| at < SEARCHED) {
            if graph.dag[node].role() == Some(Role::Coverage) {
                let name = graph.name(node);
                let name = scope_of(&name).map_or(&*name, |scope| scope).to_owned();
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
        if names.len() > NAMED || at < nodes.len() && !names.is_empty() {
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
    let rates = row.rates();
    let close = |(found, share): (f64, f64)| (found - share).abs() <= 1e-10 * share;
    [rates.residual, rates.latent, rates.detected, rates.safe].into_iter().zip(shares).all(close)
}

/// The row with the net effect of all that a flow passes. A coverage very near 100% has too few
/// digits to tell what it leaves, and then each outcome gets a row of its own.
fn net(mut shares: Shares, mut mode: Mode) -> Vec<Mode> {
    let dropped = 1.0 - shares.iter().sum::<f64>();
    if dropped > 1e-12 {
        shares[3] += dropped;
    }
    if dropped > 1e-8 && shares[3] > 0.0 {
        mode.remark = "What the model drops from this flow is shown as safe.".into();
    }
    let row = |[residual, latent, detected, safe]: Shares, mode: Mode| {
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
    let outcomes = ["residual", "latent", "detected", "safe"].into_iter().enumerate();
    let own = |(outcome, name): (usize, &str)| {
        let mode = Mode {
            name: format!("{}, {name}", mode.name),
            share: mode.share * shares[outcome],
            ..mode.clone()
        };
        row(std::array::from_fn(|other| f64::from(other == outcome)), mode)
    };
    outcomes.filter(|&(outcome, _)| shares[outcome] > 0.0).map(own).collect()
}
