//! One level of the diagram: its boxes, and the wires between their ports.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::fold::fold;
use super::links::{Fate, Link};
use super::parts::PartId;
use super::ports::{self, MAX_PORTS, Side};
use super::{Diagram, View};
use crate::model::Slot;
use crate::render::svg::shortened;
use crate::units::print;
use crate::value::sum;

/// Longer texts lose their middle; the tooltip has a name in full.
const MAX_TEXT: usize = 30;

/// The most names on a side of a box that stands for unlike parts.
const MAX_FOLDED_PORTS: usize = 4;

/// A port whose flows part in more ways than this gets one wire to each place instead.
const MAX_WAYS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Look {
    Source,
    /// A block that covers faults.
    Mechanism,
    /// A `Mechanism`, which such blocks name with `by:`.
    NamedMechanism,
    Block,
    Goal,
    MissedGoal,
    Component,
    List,
    Folded,
    /// An input of the component that the sheet is the inside of.
    Inlet,
    Outlet,
}

#[derive(Debug)]
pub(super) struct Shape {
    pub look: Look,
    pub title: String,
    pub lines: Vec<String>,
    pub tooltip: String,
    pub part: Option<PartId>,
    pub inputs: Vec<Port>,
    pub outputs: Vec<Port>,
    /// If it is drawn open.
    pub inside: Option<Sheet>,
}

#[derive(Debug)]
pub(super) struct Port {
    /// In an open box, that of the inlet or outlet that continues it.
    pub name: Rc<str>,
    pub label: String,
}

/// A shape, and one of its inputs or outputs.
pub(super) type Place = (usize, usize);

/// All of it arrives at each of its branches, so that one label is true for them all.
#[derive(Debug)]
pub(super) struct Wire {
    pub from: Place,
    pub label: String,
    pub fate: Fate,
    /// Empty for a flow that ends where it is made.
    pub branches: Vec<Branch>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Branch {
    pub to: Place,
    pub fate: Fate,
    pub twice: bool,
}

/// Wires run from earlier shapes to later ones.
#[derive(Debug, Default)]
pub(super) struct Sheet {
    pub shapes: Vec<Shape>,
    pub wires: Vec<Wire>,
}

impl Shape {
    pub fn new(look: Look, title: String) -> Self {
        let inputs = Vec::new();
        let outputs = Vec::new();
        let lines = Vec::new();
        Self {
            look,
            title,
            lines,
            tooltip: String::new(),
            part: None,
            inputs,
            outputs,
            inside: None,
        }
    }
}

/// A link as one sheet sees it: the children that it joins. The outside is none.
struct Crossing<'a> {
    link: &'a Link,
    from: Option<usize>,
    to: Option<usize>,
}

/// The slots that leave by one port, each with where it goes.
type Departures = IndexMap<Slot, Vec<Branch>, FxBuildHasher>;

struct Builder<'a> {
    diagram: &'a Diagram<'a>,
    view: &'a View,
    holder: PartId,
    crossings: Vec<Crossing<'a>>,
    /// For each crossing, the shape and the name of the port at which it starts, and ends.
    starts: Vec<Option<(usize, Rc<str>)>>,
    ends: Vec<Option<(usize, Rc<str>)>>,
    sheet: Sheet,
}

impl Sheet {
    /// The inside of `holder`, which is `depth` levels down in the picture. `links` has all that
    /// start or end in it.
    pub fn new<'a>(
        diagram: &'a Diagram,
        view: &'a View,
        holder: PartId,
        depth: usize,
        links: impl Iterator<Item = &'a Link>,
    ) -> Self {
        let parts = &diagram.parts;
        let children = &diagram.parts[holder].children;
        let positions: FxHashMap<_, _> = children.iter().copied().zip(0..).collect();
        let position = |part| Some(positions[&parts.child_around(holder, part)?]);
        let crossing = |link: &'a Link| {
            let from = position(link.from);
            let to = link.to.and_then(|to| position(to.part));
            from.or(to).map(|_| Crossing { link, from, to })
        };
        let crossings: Vec<_> = links.filter_map(crossing).collect();
        let starts = vec![None; crossings.len()];
        let ends = vec![None; crossings.len()];
        let sheet = Self::default();
        let mut builder = Builder { diagram, view, holder, crossings, starts, ends, sheet };
        builder.terminals(Side::In);
        builder.boxes(depth);
        builder.terminals(Side::Out);
        builder.wires();
        for shape in &mut builder.sheet.shapes {
            let ports = shape.inputs.iter_mut().chain(&mut shape.outputs);
            let texts = shape.lines.iter_mut().chain(ports.map(|port| &mut port.label));
            for text in texts.chain([&mut shape.title]) {
                *text = shortened(text, MAX_TEXT).into();
            }
        }
        builder.sheet
    }

    /// At every depth.
    pub fn visit(&self, visit: &mut impl FnMut(&Self)) {
        visit(self);
        self.shapes.iter().flat_map(|shape| &shape.inside).for_each(|sheet| sheet.visit(visit));
    }

    /// The inlet or outlet for a port of the box around the sheet.
    pub fn terminal(&self, look: Look, port: &Port) -> Option<usize> {
        self.shapes.iter().position(|shape| shape.look == look && shape.tooltip == *port.name)
    }
}

impl Builder<'_> {
    fn most_ports(&self) -> usize {
        if self.view.folds { MAX_PORTS } else { usize::MAX }
    }

    /// A shape for each port of the holder on that side.
    fn terminals(&mut self, side: Side) {
        let crosses = |crossing: &Crossing| match side {
            Side::In => crossing.from.is_none(),
            Side::Out => crossing.to.is_none() && crossing.link.to.is_some(),
        };
        let crossing: Vec<_> =
            (0..self.crossings.len()).filter(|&index| crosses(&self.crossings[index])).collect();
        let links: Vec<_> =
            crossing.iter().map(|&index| (self.holder, self.crossings[index].link)).collect();
        let names = ports::names(self.diagram, side, &links, self.most_ports());
        let (look, unnamed, places) = match side {
            Side::In => (Look::Inlet, "in", &mut self.starts),
            Side::Out => (Look::Outlet, "out", &mut self.ends),
        };
        let first = self.sheet.shapes.len();
        let mut known = IndexSet::new();
        for (index, name) in crossing.into_iter().zip(names) {
            places[index] = Some((first + known.insert_full(name).0, "".into()));
        }
        self.sheet.shapes.extend(known.iter().map(|name| Shape {
            tooltip: name.to_string(),
            ..Shape::new(look, if name.is_empty() { unnamed } else { name }.into())
        }));
    }

    /// The children in each box.
    fn groups(&self) -> Vec<Vec<usize>> {
        let children = &self.diagram.parts[self.holder].children;
        if !self.view.folds {
            return (0..children.len()).map(|child| vec![child]).collect();
        }
        let mut weights = vec![0.0; children.len()];
        let mut wires = Vec::new();
        for &Crossing { link, from, to } in
            self.crossings.iter().filter(|each| each.from != each.to)
        {
            from.into_iter().chain(to).for_each(|child| weights[child] += link.weight);
            wires.extend(from.zip(to));
        }
        for (weight, child) in weights.iter_mut().zip(children) {
            if self.view.wanted.contains(child) {
                *weight = f64::INFINITY;
            }
        }
        wires.sort_unstable_by_key(|wire| wire.1);
        fold(&weights, &wires)
    }

    fn boxes(&mut self, depth: usize) {
        let diagram = self.diagram;
        let groups = self.groups();
        let children = &diagram.parts[self.holder].children;
        let mut group_of = vec![0; children.len()];
        for (group, members) in groups.iter().enumerate() {
            members.iter().for_each(|&member| group_of[member] = group);
        }
        let mut touching = vec![Vec::new(); groups.len()];
        for (index, crossing) in self.crossings.iter().enumerate() {
            let [from, to] =
                [crossing.from, crossing.to].map(|end| end.map(|child| group_of[child]));
            for group in from.into_iter().chain(to.filter(|_| to != from)) {
                touching[group].push((index, from == Some(group), to == Some(group)));
            }
        }
        for (members, touching) in groups.iter().zip(touching) {
            let members: Vec<_> = members.iter().map(|&member| children[member]).collect();
            let links = || touching.iter().map(|&(index, ..)| self.crossings[index].link);
            let is_last = !links().zip(&touching).any(|(link, each)| link.to.is_some() && !each.2);
            let mut shape = match members[..] {
                [part] => diagram.shape(part, self.holder, is_last),
                _ => diagram.folded(&members),
            };
            shape.inside =
                (shape.part.filter(|&part| self.view.opens(diagram, part, depth))).map(|part| {
                    Sheet::new(
                        diagram,
                        self.view,
                        part,
                        depth + 1,
                        links().collect::<Vec<_>>().into_iter(),
                    )
                });
            for side in [Side::In, Side::Out] {
                let own = touching.iter().filter(|&&(index, starts, ends)| {
                    // An open box shows its loose ends where they are.
                    let is_shown =
                        self.crossings[index].link.to.is_some() || shape.inside.is_none();
                    is_shown && starts != ends && starts == (side == Side::Out)
                });
                let (indices, links): (Vec<_>, Vec<_>) = (own.map(|&(index, ..)| index))
                    .filter_map(|index| {
                        let Crossing { link, from, to } = self.crossings[index];
                        Some((index, (children[if side == Side::In { to } else { from }?], link)))
                    })
                    .unzip();
                let most = if shape.part.is_some() { self.most_ports() } else { MAX_FOLDED_PORTS };
                let places = if side == Side::In { &mut self.ends } else { &mut self.starts };
                for (index, name) in
                    indices.into_iter().zip(ports::names(diagram, side, &links, most))
                {
                    places[index] = Some((self.sheet.shapes.len(), name));
                }
            }
            self.sheet.shapes.push(shape);
        }
    }

    fn wires(&mut self) {
        let mut inputs = vec![IndexSet::<_, FxBuildHasher>::default(); self.sheet.shapes.len()];
        // A flow, a reading of its rate and each kind of loose end are wires of their own.
        let mut ports = IndexMap::<_, Departures, FxBuildHasher>::default();
        for ((crossing, start), end) in self.crossings.iter().zip(&self.starts).zip(&self.ends) {
            let (Some(start), &Link { slot, fate, twice, to, .. }) = (start, crossing.link) else {
                continue;
            };
            // The second use is where it arrives, not where it leaves the sheet.
            let twice = twice && crossing.to.is_some();
            let sort = (to.is_none() || !fate.is_flow()).then_some(fate);
            let branches = ports.entry((start.clone(), sort)).or_default().entry(slot).or_default();
            branches.extend(end.as_ref().map(|(shape, name)| Branch {
                to: (*shape, inputs[*shape].insert_full(name.clone()).0),
                fate,
                twice,
            }));
        }
        for (shape, names) in self.sheet.shapes.iter_mut().zip(inputs) {
            for name in names {
                shape
                    .inputs
                    .push(Port { label: self.diagram.port_label(shape, &name, true), name });
            }
        }
        // What a mechanism protects comes first, then the outputs in the order in which they are
        // made, and loose ends last.
        ports.sort_by_cached_key(|((shape, _), sort), slots| {
            let protects = *sort == Some(Fate::Protection);
            (*shape, sort.is_some_and(Fate::is_flow), !protects, slots.keys().min().copied())
        });
        for (((from, name), sort), departures) in ports {
            for (slots, branches) in bundles(departures) {
                let label = match (sort, &slots[..]) {
                    (Some(Fate::Protection), _) => String::new(),
                    (Some(Fate::Value), &[slot]) => self.diagram.value_label(slot, &name),
                    (Some(Fate::Value), _) => format!("{} values", slots.len()),
                    _ => print::fit(sum(slots.iter().map(|&slot| self.diagram.run.rate(slot)))),
                };
                let fate = branches.iter().map(|branch| branch.fate).chain(sort).max();
                let shape = &mut self.sheet.shapes[from];
                self.sheet.wires.push(Wire {
                    from: (from, shape.outputs.len()),
                    label: shortened(&label, MAX_TEXT).into(),
                    fate: fate.unwrap_or(Fate::Unjudged),
                    branches,
                });
                let label = self.diagram.port_label(shape, &name, false);
                shape.outputs.push(Port { name: name.clone(), label });
            }
        }
    }
}

/// Slots that go to the same places share a wire.
fn bundles(mut departures: Departures) -> Vec<(Vec<Slot>, Vec<Branch>)> {
    let join = |known: &mut Branch, other: &Branch| {
        (known.fate, known.twice) = (known.fate.max(other.fate), known.twice || other.twice)
    };
    let bundled = |ways: &mut dyn Iterator<Item = (Slot, &[Branch])>| {
        let mut bundles = IndexMap::<Vec<_>, (Vec<_>, Vec<_>), FxBuildHasher>::default();
        for (slot, branches) in ways {
            let places = branches.iter().map(|branch| branch.to).collect();
            let bundle = bundles.entry(places).or_insert_with(|| (Vec::new(), branches.to_vec()));
            bundle.0.push(slot);
            bundle.1.iter_mut().zip(branches).for_each(|(known, other)| join(known, other));
        }
        bundles.into_values().collect::<Vec<_>>()
    };
    for branches in departures.values_mut() {
        branches.sort_by_key(|branch| branch.to);
        branches
            .dedup_by(|other, known| (known.to == other.to).then(|| join(known, other)).is_some());
    }
    let whole = bundled(&mut departures.iter().map(|(&slot, branches)| (slot, &branches[..])));
    if whole.len() <= MAX_WAYS {
        return whole;
    }
    bundled(
        &mut departures.iter().flat_map(|(&slot, all)| all.chunks(1).map(move |one| (slot, one))),
    )
}
