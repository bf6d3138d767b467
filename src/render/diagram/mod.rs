//! The block diagram, as SVG and as DOT.
//!
//! [`parts`] and [`links`] read the evaluated graph once. A [`sheet`] is the level that a [`View`]
//! asks for; [`layout`] places it, and [`draw`] or [`dot`] writes it.

mod caption;
mod dot;
mod draw;
mod fold;
mod layout;
mod links;
mod parts;
mod ports;
mod reach;
mod sheet;
mod style;

use rustc_hash::{FxHashMap, FxHashSet};

use self::links::Links;
use self::parts::Parts;
pub(crate) use self::parts::{MODEL, PartId};
use self::reach::{Along, leading_to};
use self::sheet::{Look, Sheet};
use super::svg::Picture;
use crate::eval::{Goal, Run};
use crate::model::NodeId;
use crate::source::{FileId, closest, quoted_list};

/// Unless told a depth, a diagram opens as many levels as leave it this many boxes.
const COMFORTABLE: usize = 24;

pub(crate) struct Diagram<'a> {
    run: &'a Run,
    goals: FxHashMap<NodeId, &'a Goal>,
    parts: Parts,
    links: Links,
}

/// What a picture shows.
#[derive(Clone)]
pub(crate) struct View {
    /// The part whose inside it is.
    pub root: PartId,
    /// The number of levels that are drawn open.
    pub depth: usize,
    /// Whether a crowded level is cut down to what carries the most.
    pub folds: bool,
    /// Open at any depth, and never folded away.
    wanted: FxHashSet<PartId>,
    closed: FxHashSet<PartId>,
}

/// The most names that are compared with a misspelt one.
const MAX_CANDIDATES: usize = 10_000;

/// Why a name picks no component or list.
#[derive(Debug, thiserror::Error)]
pub(crate) enum NoSuchPart {
    #[error("the model has no component to open")]
    NoneAtAll,
    #[error("no component is named `{name}`; did you mean `{meant}`?")]
    Misspelt { name: String, meant: String },
    #[error("no component is named `{name}`; there are {known}")]
    Unknown { name: String, known: String },
}

impl View {
    pub fn closed(root: PartId) -> Self {
        Self { root, depth: 0, folds: true, wanted: Default::default(), closed: Default::default() }
    }

    pub fn expand(&mut self, diagram: &Diagram, part: PartId) {
        self.wanted.extend(diagram.parts.outwards(part));
    }

    pub fn collapse(&mut self, part: PartId) {
        self.closed.insert(part);
    }

    fn opens(&self, diagram: &Diagram, part: PartId, depth: usize) -> bool {
        !diagram.parts[part].children.is_empty()
            && !self.closed.contains(&part)
            && (depth < self.depth || self.wanted.contains(&part))
    }
}

impl<'a> Diagram<'a> {
    /// With a goal, only of what leads to it. The run must be sound, and have kept its interfaces.
    pub fn new(run: &'a Run, goal: Option<&Goal>) -> Self {
        let drawn = match goal {
            Some(goal) => leading_to(&run.graph, [goal.node], Along::FlowsAndValues),
            None => vec![true; run.graph.dag.node_count()],
        };
        let parts = Parts::new(&run.graph, &drawn);
        let links = links::links(run, &parts);
        let goals = run.goals.iter();
        Self { run, goals: goals.map(|goal| (goal.node, goal)).collect(), parts, links }
    }

    /// The outermost components or lists of that name, or what to tell the user.
    pub fn find(&self, name: &str) -> Result<Vec<PartId>, NoSuchPart> {
        let named: Vec<_> =
            self.parts.with_children().map(|part| (part, self.path(part))).collect();
        let found: Vec<_> = named.iter().filter(|each| each.1 == name).map(|each| each.0).collect();
        let names = || named.iter().map(|each| &*each.1);
        if !found.is_empty() {
            return Ok(found);
        }
        if named.is_empty() {
            return Err(NoSuchPart::NoneAtAll);
        }
        let name = name.to_owned();
        Err(match closest(&name, names().take(MAX_CANDIDATES)) {
            Some(meant) => NoSuchPart::Misspelt { name, meant: meant.into() },
            None => NoSuchPart::Unknown { name, known: quoted_list(names()) },
        })
    }

    /// As many whole levels below `root` as are comfortable to read at once.
    pub fn comfortable_depth(&self, root: PartId) -> usize {
        let mut level = self.parts[root].children.clone();
        let mut boxes = level.len();
        let mut depth = 0;
        loop {
            level = level.iter().flat_map(|&part| &self.parts[part].children).copied().collect();
            boxes += level.len();
            if level.is_empty() || boxes > COMFORTABLE {
                return depth;
            }
            depth += 1;
        }
    }

    fn sheet(&self, view: &View) -> Sheet {
        Sheet::new(self, view, view.root, 0, self.links.all.iter())
    }

    /// The boxes that a view leaves closed, though they could be opened.
    pub fn closed_in(&self, view: &View) -> Vec<PartId> {
        let mut closed = Vec::new();
        self.sheet(view).visit(&mut |sheet| {
            let boxes = (sheet.shapes.iter().filter(|shape| shape.inside.is_none()))
                .filter(|shape| matches!(shape.look, Look::Component | Look::List));
            closed.extend(boxes.filter_map(|shape| shape.part));
        });
        closed
    }

    fn title(&self, view: &View) -> String {
        match view.root {
            MODEL => {
                let file = &self.run.program().sources[FileId::ROOT];
                let name = file.path.as_ref().and_then(|path| path.file_name());
                name.map_or(file.name.clone(), |name| name.display().to_string())
            }
            part => self.path(part),
        }
    }

    /// `link` gives the address that a click on a box leads to. None if the view is too large.
    pub fn svg(&self, view: &View, link: &dyn Fn(PartId) -> Option<String>) -> Option<Picture> {
        let sheet = self.sheet(view);
        let plan = layout::plan(&sheet)?;
        Some(draw::picture(&sheet, &plan, &self.title(view), self.links.incomplete, link))
    }

    pub fn dot(&self, view: &View) -> String {
        dot::graph(&self.sheet(view), &self.title(view))
    }
}
