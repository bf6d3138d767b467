//! The reasons for a model's judgements: the `///` texts of its list items and arguments.

use petgraph::graph::EdgeIndex;

use super::graph::{Graph, NodeId, NodeKind, TrailStep};
use super::program::{Call, ExprKind, Program};
use crate::blocks::{PortKind, split};
use crate::source::Location;

impl Program {
    pub fn has_docs_in(&self, at: Location) -> bool {
        let module = self.modules.get(at.file.0 as usize).and_then(Option::as_ref);
        module.is_some_and(|module| module.docs.has_any_in(at.span))
    }

    /// The documented item, entry or argument of `whole` that has the value at `part`.
    pub fn documented_part(&self, whole: Location, part: Location) -> Option<Location> {
        let module = self.modules.get(whole.file.0 as usize)?.as_ref()?;
        let subject = module.docs.part_of(whole.span, part.span)?;
        (part.file == whole.file).then(|| subject.at(whole.file))
    }

    /// The text that documents the item, entry or argument of `whole` that has the value at `part`.
    pub fn reason(&self, whole: Location, part: Location) -> Option<String> {
        self.reason_of(self.documented_part(whole, part)?)
    }

    fn reason_of(&self, subject: Location) -> Option<String> {
        let text = self.documentation(subject.file, subject.span.start);
        (!text.trim().is_empty()).then_some(text)
    }
}

impl Graph {
    /// The texts of the items and arguments that this use of a flow has passed. The one nearest to
    /// the flow's block comes first, and none comes twice.
    pub fn reasons(&self, edge: EdgeIndex) -> Vec<String> {
        let mut subjects = Vec::new();
        for (_, step) in self.steps_back(edge) {
            if let TrailStep::Reason { subject, .. } = step {
                subjects.push(subject);
            }
        }
        let texts = subjects.into_iter().rev().filter_map(|at| self.program.reason_of(at));
        texts.collect::<indexmap::IndexSet<_>>().into_iter().collect()
    }

    /// The text of the argument that gives a block the input, or a Split the share, of this name.
    /// An input that comes from a mechanism has the text of the mechanism's argument.
    pub fn argument_reason(&self, block: NodeId, name: &str) -> Option<String> {
        let node = &self.dag[block];
        let NodeKind::Block(call) = &node.kind else { return None };
        let definition = node.definition()?;
        let ports = &definition.resolved().signature.ports;
        let is_split = definition.description.named_shares;
        let named_ports = if is_split { &ports[..split::port::SHARES] } else { &ports[..] };
        let Some(port) = named_ports.iter().position(|port| *port.name == *name) else {
            return self.program.reason(node.at, share(call, name).filter(|_| is_split)?);
        };
        if let Some(argument) = argument(call, port, name) {
            return self.program.reason(node.at, argument);
        }
        if ports[port].kind != PortKind::OrFromMechanism {
            return None;
        }
        let by = ports.iter().rposition(|port| port.ty.is_mechanism())?;
        self.argument_reason(self.owner(node.inputs[by].slot()?), name)
    }
}

/// The value that is written for a port, or else the spread that fills it.
fn argument(call: &Call, port: usize, name: &str) -> Option<Location> {
    if let Some(argument) = &call.arguments[port] {
        return Some(argument.at);
    }
    let spread = call.spreads.iter().find(|spread| {
        let may_have_it = spread.keys.as_ref().is_none_or(|keys| keys.contains(name));
        may_have_it && spread.offers.iter().any(|offer| offer.0 == port)
    })?;
    Some(spread.record.at)
}

/// The value that is written for a share of a Split, or else the spread that gives it.
fn share(call: &Call, name: &str) -> Option<Location> {
    let shares = call.arguments.get(split::port::SHARES)?.as_ref()?;
    if let ExprKind::Record(record) = &shares.kind
        && let Some(position) = record.0.get_index_of(name)
    {
        return Some(record.1[position].at);
    }
    let mut spreads = call.spreads.iter();
    let spread = spreads.find(|it| it.keys.as_ref().is_none_or(|keys| keys.contains(name)))?;
    Some(spread.record.at)
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use petgraph::visit::EdgeRef;

    use crate::model::{Graph, Request, compile, expand};
    use crate::source::{Disk, SourceFile};

    /// In `text`, `<why>` stands for the line `/// why`.
    fn graph(text: &str) -> Graph {
        let text = text.replace('<', "\n/// ").replace('>', "\n");
        let root = SourceFile::new(std::path::Path::new("model.sncv"), text);
        let program = Arc::new(compile(root, &Request::default(), &Disk));
        assert_eq!(program.diagnostics, []);
        let graph = expand(&program, &[], &Disk);
        assert_eq!(graph.diagnostics, []);
        graph
    }

    /// Each wire that has reasons, as `flow, taker: reasons`.
    fn wires(text: &str) -> Vec<String> {
        let graph = graph(text);
        let mut wires = Vec::new();
        for edge in graph.dag.edge_references() {
            let reasons = graph.reasons(edge.id());
            if !reasons.is_empty() {
                let (flow, taker) =
                    (graph.slot_name(edge.weight().slot), graph.name(edge.target()));
                wires.push(format!("{flow}, {taker}: {}", reasons.join(" ")));
            }
        }
        wires.sort();
        wires
    }

    const PART: &str = "/// Not a reason.\nR = Split(BasicEvent(1 FIT), a: 50%, b: 50%)\n";

    #[test]
    fn a_reason_follows_its_wire_and_no_other() {
        for (model, expected) in [
            ("g = ASIL([<one> R.a, R.b])", &["R.a, g: one"][..]),
            ("g = ASIL(R.a, <port> safe: [<item> (R.b)])", &["R.b, g: item port"]),
            ("x = [<in> [<most> R.a]]\ng = ASIL([<out> x, R.b])", &["R.a, g: most in out"]),
            ("g = ASIL(<same> [<same> R.a], R.b)", &["R.a, g: same"]),
            ("g = ASIL([<part> R])", &["R.a, g: part", "R.b, g: part"]),
            ("s = Sum(R.a, <second> R.b)\ng = ASIL(s)", &["R.b, s: second"]),
            ("s = Sum(<only> R.a)\ng = ASIL([s, R.b])", &["R.a, s: only"]),
            ("g = ASIL([R, <call> BasicEvent(1 FIT)])", &["g[1], g: call"]),
            ("x = [R.a, <own> R.b]\ng = ASIL(x[0], x[1])", &["R.b, g: own"]),
            (
                "g = ASIL([<each> x for x in [<first> R.a, R.b]])",
                &["R.a, g: first each", "R.b, g: each"],
            ),
            ("g = ASIL(R.a, <spread> ..{<entry> safe: R.b})", &["R.b, g: entry spread"]),
            (
                "e = BasicEvent(1 FIT)\ng = ASIL(R, <port> unrelated: [<lamp> e])",
                &["e, g: lamp port"],
            ),
            (
                "c = Coverage(R, dc: 9%)\ng = ASIL(of: [<block> c])",
                &["c.detected, g: block", "c.latent, g: block", "c.residual, g: block"],
            ),
            (
                "component W(<no> x: flow) {<no> out y = [<inside> x] }
                g = ASIL([<after> W(<before> R.a).y, R.b])",
                &["R.a, g: before inside after"],
            ),
        ] {
            assert_eq!(wires(&format!("{PART}{model}")), expected, "{model}");
        }
    }

    #[test]
    fn an_argument_has_its_own_reason_or_that_of_what_fills_it() {
        let graph = graph(
            "R = Split(BasicEvent(1 FIT), <share> a: 50%, b: 25%, <table> ..{c: 25%})
            m = Mechanism(<manual> dc: 99%, <hidden> latent_dc: 90%)
            c = Coverage([<item> R], latent_dc: 50%, <named> by: m)
            g = ASIL(of: c, <spread> ..{lifetime: 1 h})",
        );
        let reason = |block: &str, input: &str| {
            let mut nodes = graph.dag.node_indices();
            let node = nodes.rfind(|&node| graph.name(node) == block).unwrap();
            graph.argument_reason(node, input).unwrap_or_default()
        };
        assert_eq!(["a", "b", "c"].map(|share| reason("R", share)), ["share", "", "table"]);
        let inputs = ["input", "dc", "latent_dc", "by", "absent"];
        assert_eq!(inputs.map(|input| reason("c", input)), ["", "manual", "", "named", ""]);
        assert_eq!(["lifetime", "target"].map(|input| reason("g", input)), ["spread", ""]);
    }
}
