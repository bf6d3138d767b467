//! The pass that connects each goal to what it counts without a wire: its sources, the implied
//! outputs upstream, its mechanisms, and the portions of its faults that are judged apart.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use petgraph::Direction::Incoming;
use petgraph::graph::EdgeIndex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::connections::{Connections, Kinds, Pair, Piece, Portion, PortionStep};
use super::graph::Graph;
use super::term::{NodeId, Slot};
use super::upstream::{Upstream, unrelated_sources};
use crate::blocks::{FaultClass, PerClass, Role, basic_event};
use crate::source::{Diagnostic, DiagnosticCode};

/// The most blocks times the goals that each reaches.
pub(super) const MAX_VISITS: usize = 50_000_000;

pub(super) fn too_many_visits(graph: &Graph, goal: NodeId) -> Diagnostic {
    let message = "the goals together have more than 50 million blocks upstream";
    Diagnostic::new(DiagnosticCode::Limit, graph.dag[goal].at, message)
        .help("judge the goals in separate models")
}

/// Fills in [`Graph::connections`]. Past the limit, it leaves all goals without any.
pub(super) fn wire(graph: &mut Graph) -> Result<(), Box<Diagnostic>> {
    let goals = graph.all_goals();
    if goals.is_empty() {
        return Ok(());
    }
    let mut wiring = Wiring {
        graph,
        upstream: Upstream::new(graph),
        ranks: vec![0; graph.dag.node_count()],
        mechanism_of: FxHashMap::default(),
        visits: 0,
    };
    let mut all = Vec::with_capacity(goals.len());
    for goal in goals {
        all.push((goal, wiring.connect(goal)));
        if wiring.visits > MAX_VISITS {
            return Err(too_many_visits(graph, goal).into());
        }
    }
    graph.connections.extend(all);
    Ok(())
}

struct Wiring<'a> {
    graph: &'a Graph,
    upstream: Upstream,
    /// For each node upstream, this has its position among `upstream.blocks`.
    ranks: Vec<u32>,
    /// For each block that protects the goal, this has the mechanism that it names.
    mechanism_of: FxHashMap<NodeId, NodeId>,
    visits: usize,
}

impl Wiring<'_> {
    fn connect(&mut self, goal: NodeId) -> Connections {
        let graph = self.graph;
        self.upstream.search(graph, goal);
        let (unrelated, visits) = unrelated_sources(graph, goal);
        self.visits += self.upstream.blocks.len() + visits;

        self.mechanism_of.clear();
        for (&mechanism, blocks) in &self.upstream.mechanisms {
            self.mechanism_of.extend(blocks.iter().map(|&block| (block, mechanism)));
        }

        let mut sources = Vec::new();
        let mut implied = PerClass::<Vec<Slot>>::default();
        for (rank, &id) in (0..).zip(&self.upstream.blocks) {
            self.ranks[id.index()] = rank;
            let node = &graph.dag[id];
            if node.role() == Some(Role::Source) {
                sources.push(node.first_output());
                continue;
            }
            for (slot, outlet) in node.transfer().into_iter().flat_map(|block| block.outlets()) {
                if let Some(class) = outlet.implied()
                    && self.upstream.first_use(slot).is_none()
                {
                    implied[class].push(slot);
                }
            }
        }
        let kinds = self.kinds(&sources);
        let (pairs, unpaired) = self.pairs(&sources);
        let unrelated = unrelated.into_iter().map(|(source, _)| source).collect();
        Connections { sources, unrelated, implied, kinds, pairs, unpaired }
    }

    fn kinds(&mut self, sources: &[Slot]) -> Option<Kinds> {
        let graph = self.graph;
        let is_transient = |source: Slot| {
            let kind = &graph.dag[graph.owner(source)].inputs[basic_event::port::KIND];
            kind.constant().is_some_and(|kind| kind.text() == basic_event::TRANSIENT)
        };
        let condition = |source: Slot| graph.transient_if.get(&source).copied();
        if !sources.iter().any(|&source| is_transient(source) || condition(source).is_some()) {
            return None;
        }
        let mut portion = |wanted: bool| {
            let mut trace = Trace::default();
            for &slot in sources {
                if let Some(condition) = condition(slot) {
                    let piece = trace.compute(PortionStep::Source { slot, condition, wanted });
                    self.begin(&mut trace, slot, piece);
                } else if is_transient(slot) == wanted {
                    self.begin(&mut trace, slot, Piece::Whole(slot));
                }
            }
            self.follow(trace, &FxHashSet::default())
        };
        Some(Kinds { permanent: portion(false), transient: portion(true) })
    }

    /// The pair of each mechanism, and the portion that is left.
    fn pairs(&mut self, sources: &[Slot]) -> (Vec<Pair>, Option<Portion>) {
        let mut pairs = Vec::new();
        let mut paired = FxHashSet::default();
        for (mechanism, coverages) in self.upstream.mechanisms.clone() {
            if self.visits > MAX_VISITS {
                break;
            }
            let covered = self.multi_point_outputs(&coverages);
            let own = self.multi_point_outputs(&[mechanism]);
            pairs.push(Pair {
                mechanism,
                coverages,
                function: self.portion(&covered, &covered.iter().copied().collect()),
                own: self.portion(&own, &FxHashSet::default()),
            });
            paired.extend(covered.into_iter().chain(own));
        }
        let unpaired = (!pairs.is_empty()).then(|| self.portion(sources, &paired));
        (pairs, unpaired)
    }

    /// What a mechanism misses does not pair with it, even if a later one covers that.
    fn multi_point_outputs(&self, blocks: &[NodeId]) -> Vec<Slot> {
        let blocks = blocks.iter().filter_map(|&id| self.graph.dag[id].transfer());
        let outlets = blocks.flat_map(|block| block.outlets());
        let multi_point = outlets.filter(|(_, outlet)| {
            matches!(outlet.class, Some(FaultClass::Latent | FaultClass::Detected))
        });
        multi_point.map(|(slot, _)| slot).collect()
    }

    /// The faults in `starts`, as far as they do not come to one of `stops` later.
    fn portion(&mut self, starts: &[Slot], stops: &FxHashSet<Slot>) -> Portion {
        let mut trace = Trace::default();
        for &slot in starts {
            self.begin(&mut trace, slot, Piece::Whole(slot));
        }
        self.follow(trace, stops)
    }

    fn begin(&self, trace: &mut Trace, slot: Slot, piece: Piece) {
        trace.portion.starts.push(piece);
        self.pass_on(trace, slot, piece);
    }

    /// Hands a piece of a flow to each block that takes the flow.
    fn pass_on(&self, trace: &mut Trace, slot: Slot, piece: Piece) {
        let graph = self.graph;
        let uses = self.upstream.uses(slot);
        for &edge in uses {
            let taker = graph.taker(edge);
            match graph.dag[edge].class_at_goal() {
                Some(class) if taker == self.upstream.goal => {
                    trace.ends[class].push((End::Wired(edge), piece));
                }
                _ => trace.waiting.push(Reverse((taker, edge, piece))),
            }
        }
        if uses.is_empty()
            && let Some(class) = graph.implied(slot)
        {
            let rank = self.ranks[graph.owner(slot).index()];
            trace.ends[class].push((End::Implied(rank), piece));
        }
    }

    /// Takes the waiting pieces through the blocks, in topological order.
    fn follow(&mut self, mut trace: Trace, stops: &FxHashSet<Slot>) -> Portion {
        let mut pieces = Vec::new();
        while let Some(Reverse((id, _, piece))) = trace.waiting.pop() {
            // Each mechanism has portions of its own, so many can make this quadratic.
            self.visits += usize::from(!self.upstream.mechanisms.is_empty());
            pieces.push(piece);
            let has_more = trace.waiting.peek().is_some_and(|Reverse(next)| next.0 == id);
            if has_more {
                continue;
            }
            let input = if self.fill_block(id, &pieces) {
                None
            } else {
                Some(trace.compute(PortionStep::Sum(pieces.clone())))
            };
            pieces.clear();
            if let Some(&mechanism) = self.mechanism_of.get(&id) {
                trace.portion.mechanisms.push(mechanism);
            }
            for slot in self.graph.dag[id].outputs().filter(|slot| !stops.contains(slot)) {
                let piece = match input {
                    Some(input) => trace.compute(PortionStep::Output { input, slot }),
                    None => Piece::Whole(slot),
                };
                self.pass_on(&mut trace, slot, piece);
            }
        }
        let Trace { mut portion, mut ends, .. } = trace;
        portion.ends = PerClass::from_fn(|class| {
            ends[class].sort_unstable();
            ends[class].iter().map(|&(_, piece)| piece).collect()
        });
        portion
    }

    /// Whether the pieces are all that a block takes, so that its outputs belong to them wholly.
    fn fill_block(&self, id: NodeId, pieces: &[Piece]) -> bool {
        let wires = self.graph.dag.edges_directed(id, Incoming);
        let flows = wires.filter(|edge| edge.weight().is_flow());
        pieces.iter().all(|piece| matches!(piece, Piece::Whole(_)))
            && flows.take(pieces.len() + 1).count() == pieces.len()
    }
}

/// A portion while it is being followed.
#[derive(Default)]
struct Trace {
    portion: Portion,
    /// The pieces that have come to a block, by the block and then by the order of its arguments.
    waiting: BinaryHeap<Reverse<(NodeId, EdgeIndex, Piece)>>,
    ends: PerClass<Vec<(End, Piece)>>,
}

/// Orders the pieces at a goal's port, so that their sum does not depend on the order of statements.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum End {
    Wired(EdgeIndex),
    Implied(u32),
}

impl Trace {
    fn compute(&mut self, step: PortionStep) -> Piece {
        self.portion.steps.push(step);
        Piece::Computed(self.portion.steps.len() as u32 - 1)
    }
}
