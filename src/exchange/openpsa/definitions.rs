//! The gates, events and parameters of all files, and what a name refers to.

use rustc_hash::FxHashMap;

use super::problems::Problems;
use super::xml::Element;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Gate,
    BasicEvent,
    HouseEvent,
    Parameter,
}

impl Kind {
    /// From the tag of a reference.
    pub(super) fn of(tag: &str) -> Option<Self> {
        match tag {
            "gate" => Some(Self::Gate),
            "basic-event" => Some(Self::BasicEvent),
            "house-event" => Some(Self::HouseEvent),
            "parameter" => Some(Self::Parameter),
            _ => None,
        }
    }

    pub(super) fn noun(self) -> &'static str {
        match self {
            Self::Gate => "gate",
            Self::BasicEvent => "basic event",
            Self::HouseEvent => "house event",
            Self::Parameter => "parameter",
        }
    }
}

pub(super) struct Definition<'a> {
    pub(super) kind: Kind,
    pub(super) element: &'a Element,
    /// The name, behind the path of its container if it is private.
    pub(super) id: String,
    /// The fault tree and the components around it, each followed by a dot.
    container: String,
    pub(super) body: Option<&'a Element>,
}

#[derive(Default)]
pub(super) struct Definitions<'a> {
    pub(super) all: Vec<Definition<'a>>,
    /// The labels of the files, fault trees and components.
    pub(super) labels: String,
    /// The position of each definition by its full path, and of each public one by its name.
    by_path: FxHashMap<(Namespace, String), usize>,
    public: FxHashMap<(Namespace, String), usize>,
}

/// A parameter may have the name of an event.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Namespace {
    Events,
    Parameters,
}

impl Namespace {
    fn of(kind: Option<Kind>) -> Self {
        if kind == Some(Kind::Parameter) { Self::Parameters } else { Self::Events }
    }
}

/// The definitions that a name may refer to.
pub(super) struct Meanings {
    /// The one that it has by the rules of the format.
    pub proper: Option<usize>,
    /// The nearest in a container around the user's own. The format does not look there.
    pub outer: Option<usize>,
}

impl<'a> Definitions<'a> {
    pub(super) fn read(&mut self, root: &'a Element, problems: &mut Problems) {
        if root.tag == "opsa-mef" {
            self.read_container(root, "", false, problems);
        } else {
            problems.add(
                root,
                format!("the root element is <{}>; an Open-PSA file has <opsa-mef>", root.tag),
            );
        }
    }

    fn read_container(
        &mut self,
        container: &'a Element,
        path: &str,
        private: bool,
        problems: &mut Problems,
    ) {
        self.labels += &description(container);
        for element in content(container) {
            let tag = element.tag.as_str();
            let kind = tag.strip_prefix("define-").and_then(Kind::of);
            if tag == "model-data" {
                self.read_container(element, path, private, problems);
                continue;
            }
            if kind.is_none() && !matches!(tag, "define-fault-tree" | "define-component") {
                problems.unsupported(element, "in a fault tree model");
                continue;
            }
            let Some(name) = element.get("name").filter(|name| !name.is_empty()) else {
                problems.add(element, format!("<{tag}> has no name"));
                continue;
            };
            let private = match element.get("role") {
                None => private,
                Some("private") => true,
                Some("public") => false,
                Some(role) => {
                    problems.add(element, format!("a role is `private` or `public`, not `{role}`"));
                    private
                }
            };
            match kind {
                Some(kind) => self.define(kind, element, name, path, private, problems),
                None => self.read_container(element, &format!("{path}{name}."), private, problems),
            }
        }
    }

    fn define(
        &mut self,
        kind: Kind,
        element: &'a Element,
        name: &str,
        container: &str,
        private: bool,
        problems: &mut Problems,
    ) {
        let space = Namespace::of(Some(kind));
        let path = format!("{container}{name}");
        let mut repeated = self.by_path.insert((space, path.clone()), self.all.len()).is_some();
        if !private {
            repeated |= self.public.insert((space, name.into()), self.all.len()).is_some();
        }
        if repeated {
            problems.add(element, format!("`{name}` is defined twice"));
        }
        let mut content = content(element);
        let body = content.next();
        if let Some(extra) = content.next() {
            problems.add(extra, format!("`{name}` has a second definition, <{}>", extra.tag));
        }
        if !element.text.is_empty() {
            problems.add(element, format!("`{name}` holds text, where only elements may stand"));
        }
        let id = if private { path } else { name.into() };
        self.all.push(Definition { kind, element, id, container: container.into(), body });
    }

    /// A name is looked up in the user's own container, and then among the public names. One with
    /// a dot may also be a full path. As in SCRAM, a definition of the `wanted` kind comes first.
    pub(super) fn find(&self, name: &str, wanted: Option<Kind>, user: usize) -> Meanings {
        let space = Namespace::of(wanted);
        let within = |path: &str| self.by_path.get(&(space, format!("{path}{name}"))).copied();
        let container = &self.all[user].container;
        let public = self.public.get(&(space, name.into())).copied();
        let full_path = if name.contains('.') { within("") } else { None };
        let visible = || [within(container), full_path, public].into_iter().flatten();
        let is_wanted = |&index: &usize| Some(self.all[index].kind) == wanted;
        let proper = visible().find(is_wanted).or(visible().next());
        if proper.is_some() && proper == within(container) {
            return Meanings { proper, outer: None };
        }
        let around = container.rmatch_indices('.').skip(1).map(|(dot, _)| &container[..=dot]);
        Meanings { proper, outer: around.chain([""]).find_map(within) }
    }
}

fn content(element: &Element) -> impl Iterator<Item = &Element> {
    element.children.iter().filter(|child| !matches!(child.tag.as_str(), "label" | "attributes"))
}

/// The label and the attributes, a line each.
pub(super) fn description(element: &Element) -> String {
    let mut lines = String::new();
    for child in &element.children {
        if child.tag == "label" {
            lines += &(child.text.replace(['\r', '\n'], " ") + "\n");
        } else if child.tag == "attributes" {
            for attribute in &child.children {
                let [name, value] =
                    ["name", "value"].map(|key| attribute.get(key).unwrap_or_default());
                lines += &format!("{name}: {value}\n");
            }
        }
    }
    lines
}
