//! A model as a tree: blocks, in the instances and lists that hold them.

use rustc_hash::FxHashMap;

use crate::model::{Graph, NodeId, ScopeId, ScopeKind};

pub(crate) type PartId = usize;

pub(crate) const MODEL: PartId = 0;

/// A list with no more parts than this gets no box of its own.
const SHORT_LIST: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Model,
    Block(NodeId),
    /// One of the graph's interfaces. It has no children if it holds only formulas.
    Component(usize),
    /// With the position of its last item.
    List(u32),
}

#[derive(Debug)]
pub(super) struct Part {
    pub kind: Kind,
    pub scope: ScopeId,
    pub parent: PartId,
    /// Each after those that feed it.
    pub children: Vec<PartId>,
    pub blocks: usize,
    /// The last node in it.
    end: NodeId,
}

pub(super) struct Parts {
    all: Vec<Part>,
    /// For each node, the part without children that it is drawn as. Loose arithmetic has none.
    homes: Vec<Option<u32>>,
}

impl std::ops::Index<PartId> for Parts {
    type Output = Part;

    fn index(&self, part: PartId) -> &Part {
        &self.all[part]
    }
}

impl Parts {
    /// Of the nodes that `drawn` marks.
    pub fn new(graph: &Graph, drawn: &[bool]) -> Self {
        let instances: FxHashMap<_, _> =
            graph.interfaces.iter().enumerate().map(|(index, each)| (each.scope, index)).collect();
        let nodes = || graph.nodes().filter(|(id, _)| drawn[id.index()]);
        let mut has_blocks = vec![false; graph.scopes.len()];
        for (_, node) in nodes().filter(|(_, node)| node.definition().is_some()) {
            for (scope, _) in graph.enclosing(node.scope) {
                if std::mem::replace(&mut has_blocks[scope.0 as usize], true) {
                    break;
                }
            }
        }
        let mut parts = Self { all: Vec::new(), homes: vec![None; drawn.len()] };
        parts.add(Kind::Model, ScopeId(0), MODEL);
        let mut holders = FxHashMap::from_iter([(ScopeId(0), MODEL)]);
        for (id, node) in nodes() {
            let is_formula =
                |scope: &ScopeId| !has_blocks[scope.0 as usize] && instances.contains_key(scope);
            let home = if node.definition().is_some() {
                let holder = parts.holder(graph, node.scope, &instances, &mut holders);
                parts.add(Kind::Block(id), node.scope, holder)
            } else if let Some(scope) =
                graph.enclosing(node.scope).map(|(scope, _)| scope).filter(is_formula).last()
            {
                parts.holder(graph, scope, &instances, &mut holders)
            } else {
                continue;
            };
            parts.homes[id.index()] = Some(home as u32);
            parts.all[home].end = id;
        }
        parts.finish();
        parts
    }

    fn add(&mut self, kind: Kind, scope: ScopeId, parent: PartId) -> PartId {
        let id = self.all.len();
        let children = Vec::new();
        let end = NodeId::new(0);
        self.all.push(Part { kind, scope, parent, children, blocks: 0, end });
        self.all[parent].children.extend((id != MODEL).then_some(id));
        id
    }

    /// The part that holds what is made in `scope`.
    fn holder(
        &mut self,
        graph: &Graph,
        scope: ScopeId,
        instances: &FxHashMap<ScopeId, usize>,
        holders: &mut FxHashMap<ScopeId, PartId>,
    ) -> PartId {
        if let Some(&known) = holders.get(&scope) {
            return known;
        }
        let own = &graph.scopes[scope.0 as usize];
        let outer = self.holder(graph, own.parent, instances, holders);
        let holder = match own.kind {
            ScopeKind::Item(position) | ScopeKind::Entry(_, position) => {
                // Only neighbours share a box: a block between them could be both fed by it and feed it.
                let continued = self[outer].children.last().copied().filter(|&last| {
                    self[last].scope == own.parent
                        && matches!(self[last].kind, Kind::List(before) if before < position)
                });
                let list = continued.unwrap_or_else(|| self.add(Kind::List(0), own.parent, outer));
                self.all[list].kind = Kind::List(position);
                list
            }
            _ => match instances.get(&scope) {
                Some(&instance) => self.add(Kind::Component(instance), scope, outer),
                None => outer,
            },
        };
        holders.insert(scope, holder);
        holder
    }

    fn finish(&mut self) {
        for id in (0..self.all.len()).rev() {
            let mut children = Vec::new();
            for child in std::mem::take(&mut self.all[id].children) {
                match &mut self.all[child] {
                    Part { kind: Kind::List(_), children: items, .. }
                        if items.len() <= SHORT_LIST =>
                    {
                        children.append(items)
                    }
                    _ => children.push(child),
                }
            }
            children.iter().for_each(|&child| self.all[child].parent = id);
            // An import is built in the midst of whatever first needs it, and is done before that.
            children.sort_by_key(|&child| self[child].end);
            let blocks = children.iter().map(|&child| self[child].blocks).sum::<usize>();
            let end = children.last().map_or(self[id].end, |&last| self[last].end);
            let part = &mut self.all[id];
            part.blocks = blocks + usize::from(matches!(part.kind, Kind::Block(_)));
            (part.children, part.end) = (children, end);
        }
    }

    pub fn home(&self, node: NodeId) -> Option<PartId> {
        self.homes[node.index()].map(|part| part as PartId)
    }

    /// From `part` outwards, without the model.
    pub fn outwards(&self, part: PartId) -> impl Iterator<Item = PartId> {
        std::iter::successors(Some(part), |&part| Some(self[part].parent))
            .take_while(|&part| part != MODEL)
    }

    /// The child of `holder` that is or holds `part`.
    pub fn child_around(&self, holder: PartId, part: PartId) -> Option<PartId> {
        self.outwards(part).find(|&part| self[part].parent == holder)
    }

    /// Those that can be opened, outer ones first.
    pub fn with_children(&self) -> impl Iterator<Item = PartId> {
        (1..self.all.len()).filter(|&part| !self[part].children.is_empty())
    }
}
