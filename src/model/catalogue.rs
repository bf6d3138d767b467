//! The manual entries of blocks, functions and the members of `std`, from their own descriptions.

use super::program::DefKind;
use super::{Request, compile};
use crate::blocks::{Description, Presence, Registry};
use crate::source::{Disk, SourceFile, Span, std_module};
use crate::syntax::ast::{Ports, Statement, StatementKind};
use crate::syntax::{Docs, parse};
use crate::value::{FUNCTIONS, Op, Type};

/// What the manual and an editor say of one block, component, function or value.
#[derive(Debug)]
pub(crate) struct Entry {
    /// As a model writes it: `Coverage`, `dram.Sec`.
    pub name: String,
    /// `block`, `component`, `function`, `distribution` or `value`.
    pub kind: &'static str,
    /// Markdown, with its example in a fence.
    pub doc: String,
    pub inputs: Vec<PortEntry>,
    /// One without a name is the value itself.
    pub outputs: Vec<PortEntry>,
}

#[derive(Debug, Default)]
pub(crate) struct PortEntry {
    pub name: String,
    pub ty: String,
    /// An input that may be left out has one. It is empty if the input then has no value.
    pub default: Option<String>,
    pub doc: String,
}

pub(crate) fn function(function: &crate::value::Function) -> Entry {
    Entry {
        name: function.name.into(),
        kind: if matches!(function.op, Op::Distribution(_)) { "distribution" } else { "function" },
        doc: function.doc.into(),
        inputs: function
            .inputs
            .iter()
            .map(|&name| PortEntry { name: name.into(), ..PortEntry::default() })
            .collect(),
        outputs: Vec::new(),
    }
}

/// What a model has without an import.
pub(crate) fn built_in(registry: &Registry) -> Vec<Entry> {
    registry
        .members("")
        .map(|(_, block)| native(&block.description))
        .chain(FUNCTIONS.iter().filter(|each| !each.name.starts_with('_')).map(function))
        .collect()
}

/// The opening comment of `std.<name>`, and its members.
pub(crate) fn module(name: &str, registry: &Registry) -> Option<(String, Vec<Entry>)> {
    let text = std_module(name)?;
    let opening = text
        .lines()
        .map_while(|line| line.strip_prefix("//").filter(|rest| !rest.starts_with('/')));
    let opening: Vec<_> = opening.map(|line| line.strip_prefix(' ').unwrap_or(line)).collect();
    let request = Request { registry: registry.clone(), ..Request::default() };
    let program = compile(SourceFile::named(format!("std.{name}"), text.into()), &request, &Disk);
    let parsed = parse(text, Default::default());
    let entry = |statement: &Statement| {
        let own = statement.name().filter(|own| !own.of(text).starts_with('_'))?;
        let def = program.defs.iter().find(|def| {
            def.name == own.at(Default::default()) && !matches!(def.kind, DefKind::Broken)
        })?;
        Some(written(format!("{name}.{}", own.of(text)), statement, &def.ty, text, &parsed.docs))
    };
    let natives = registry
        .members(name)
        .filter(|(name, _)| !name.starts_with('_'))
        .map(|(_, block)| native(&block.description));
    Some((opening.join("\n"), natives.chain(parsed.tree.iter().filter_map(entry)).collect()))
}

pub(crate) fn native(description: &Description) -> Entry {
    let ports = |ports: &[crate::blocks::PortDescription]| {
        let port = |port: &crate::blocks::PortDescription| PortEntry {
            name: port.name.clone(),
            ty: port.ty.split(" as ").next().unwrap_or("").into(),
            default: (port.presence == Presence::Optional)
                .then(|| port.default.clone().unwrap_or_default()),
            doc: port.doc.clone(),
        };
        ports.iter().filter(|port| !port.name.starts_with('_')).map(port).collect()
    };
    let doc = match description.example.trim() {
        "" => description.doc.clone(),
        example => format!("{}\n\n```sncv\n{example}\n```", description.doc),
    };
    Entry {
        name: description.name.clone(),
        kind: "block",
        doc,
        inputs: ports(&description.inputs),
        outputs: ports(&description.outputs),
    }
}

/// A top-level statement of `text`, whose value or result has the type `ty`.
pub(crate) fn written(
    name: String,
    statement: &Statement,
    ty: &Type,
    text: &str,
    docs: &Docs,
) -> Entry {
    let doc = |at: Span| docs.of(text, at.start);
    let inputs = |ports: &Ports| {
        let port = |port: &crate::syntax::ast::Port| PortEntry {
            name: port.name.of(text).into(),
            ty: port.ty.span.of(text).split_whitespace().collect::<Vec<_>>().join(" "),
            default: port.default.as_ref().map(|default| default.span.of(text).into()),
            doc: doc(port.name),
        };
        ports.ports.iter().map(port).collect()
    };
    let value = |doc: String| vec![PortEntry { ty: ty.to_string(), doc, ..PortEntry::default() }];
    let (kind, inputs, outputs) = match &statement.kind {
        StatementKind::Function(function) => {
            ("function", inputs(&function.ports), value(String::new()))
        }
        StatementKind::Component(component) => {
            let output = |inner: &Statement| {
                let StatementKind::Output { name, .. } = inner.kind else { return None };
                let ty = crate::value::show::part(ty, name.of(text)).to_string();
                Some(PortEntry {
                    name: name.of(text).into(),
                    ty,
                    default: None,
                    doc: doc(inner.span),
                })
            };
            (
                "component",
                inputs(&component.ports),
                component.body.iter().filter_map(output).collect(),
            )
        }
        _ => {
            let written = statement.values().next().map_or("", |value| value.span.of(text));
            (
                "value",
                Vec::new(),
                value(format!("`{}`", written.split_whitespace().collect::<Vec<_>>().join(" "))),
            )
        }
    };
    Entry { name, kind, doc: doc(statement.span), inputs, outputs }
}

impl Entry {
    /// Such as `Coverage(input, dc, latent_dc: 0%)`.
    pub fn usage(&self) -> String {
        let input = |port: &PortEntry| match port.default.as_deref() {
            None => port.name.clone(),
            Some(default) => format!("{}: {default}", port.name).trim_end().into(),
        };
        match self.kind {
            "value" => self.name.clone(),
            _ => format!(
                "{}({})",
                self.name,
                self.inputs.iter().map(input).collect::<Vec<_>>().join(", ")
            ),
        }
    }

    /// The first sentence of its documentation.
    pub fn summary(&self) -> String {
        let paragraph = self.doc.split("\n\n").next().unwrap_or("").replace('\n', " ");
        paragraph.split_inclusive(". ").next().unwrap_or("").trim().into()
    }
}
