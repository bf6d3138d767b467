//! What hovers, completions and signatures say about a symbol.

use gen_lsp_types::{MarkupContent, MarkupKind};

use super::analysis::Analysis;
use crate::blocks::Definition;
use crate::model::catalogue::{self, Entry, PortEntry};
use crate::model::index::{DeclarationKind, Symbol};
use crate::model::program::{Def, DefKind};
use crate::source::Location;
use crate::syntax::parse;
use crate::value::{Function, Op, Type};

/// As a model would declare it: `dc: ratio = 90%`.
pub(super) fn label(port: &PortEntry) -> String {
    let PortEntry { name, ty, default, .. } = port;
    match default.as_deref() {
        _ if ty.is_empty() => name.clone(),
        None => format!("{name}: {ty}"),
        Some("") => format!("{name}?: {ty}"),
        Some(default) => {
            format!("{name}: {ty} = {}", default.split_whitespace().collect::<Vec<_>>().join(" "))
        }
    }
}

/// A block, a component or a function.
pub(super) struct Callable {
    /// All its documentation is Markdown.
    pub entry: Entry,
    /// The first input takes all positional arguments.
    pub variadic: bool,
    /// The last input stands for named arguments of any name.
    pub takes_shares: bool,
}

impl Callable {
    pub fn block(definition: &Definition) -> Self {
        let entry = catalogue::native(&definition.description);
        let variadic = definition.description.variadic;
        Self { entry, variadic, takes_shares: definition.description.named_shares }
    }

    pub fn function(function: &Function) -> Self {
        let variadic = matches!(function.op, Op::Min | Op::Max | Op::Sum | Op::Product);
        Self { entry: catalogue::function(function), variadic, takes_shares: false }
    }

    pub fn heading(&self) -> String {
        let inputs: Vec<_> = self.entry.inputs.iter().map(label).collect();
        let result = self.entry.outputs.first().filter(|port| port.name.is_empty());
        let result = result.map_or(String::new(), |port| format!(" -> {}", port.ty));
        format!("{}({}){result}", self.entry.name, inputs.join(", "))
    }
}

/// A line of code, and documentation in Markdown.
pub(super) struct Summary {
    pub heading: String,
    pub doc: String,
}

impl Summary {
    fn of_port(ports: &[PortEntry], name: &str) -> Option<Self> {
        let port = ports.iter().find(|port| port.name == name)?;
        Some(Self { heading: label(port), doc: port.doc.clone() })
    }

    fn of_callable(callable: &Callable) -> Self {
        let Entry { doc, inputs, outputs, .. } = &callable.entry;
        // The ports come before the example.
        let (text, example) = doc.split_at(doc.find("\n\n```").unwrap_or(doc.len()));
        let mut doc = text.to_owned();
        let mut list = |title: &str, ports: Vec<&PortEntry>| {
            let item = |port: &PortEntry| {
                format!("\n- `{}` {}", label(port).replace('`', "'"), port.doc.replace('\n', " "))
            };
            if !ports.is_empty() {
                doc += &format!("\n\n{title}:");
                doc.extend(ports.into_iter().map(item));
            }
        };
        list("Inputs", inputs.iter().filter(|port| !port.doc.is_empty()).collect());
        list("Outputs", outputs.iter().filter(|port| !port.name.is_empty()).collect());
        Self { heading: callable.heading(), doc: (doc + example).trim_start().into() }
    }
}

impl Analysis {
    /// The `///` lines above the line on which a name is declared.
    fn doc(&self, name: Location) -> String {
        let text = &self.program().sources[name.file].text;
        let before = text[..name.span.start as usize].trim_end_matches([' ', '\t']);
        let start = match self.def(name) {
            Some(id) => self.program()[id].statement.start,
            None => {
                before.strip_suffix("out").map_or(name.span.start, |before| before.len() as u32)
            }
        };
        self.as_markdown(self.program().documentation(name.file, start), name)
    }

    /// That of `std` is written as such.
    fn as_markdown(&self, doc: String, at: Location) -> String {
        if self.program().is_std(at.file) { doc } else { plain(&doc) }
    }

    pub fn callable(&self, symbol: &Symbol) -> Option<Callable> {
        let def = match symbol {
            Symbol::Block(definition) => return Some(Callable::block(definition)),
            Symbol::Function(function) => return Some(Callable::function(function)),
            Symbol::Named(name) => Some(&self.program()[self.def(*name)?]),
            _ => None,
        };
        let def = def.filter(|def| matches!(def.kind, DefKind::Routine(_)))?;
        let text = self.text(def.statement.at(def.name.file));
        let parsed = parse(text, def.name.file);
        let mut entry = catalogue::written(
            self.text(def.name).into(),
            parsed.tree.first()?,
            &def.ty,
            text,
            &parsed.docs,
        );
        for port in entry.inputs.iter_mut().chain(&mut entry.outputs) {
            port.doc = self.as_markdown(std::mem::take(&mut port.doc), def.name);
        }
        entry.doc = self.doc(def.name);
        Some(Callable { entry, variadic: false, takes_shares: false })
    }

    /// Of its value, or of the result of calling it.
    pub fn type_of<'a>(&'a self, symbol: &'a Symbol) -> Option<&'a Type> {
        let program = self.program();
        match symbol {
            Symbol::Named(name) => self.def(*name).map(|id| &program[id].ty).or(program
                .index
                .declared
                .get(name)
                .map(|declared| &declared.1)),
            Symbol::Block(definition) => Some(&definition.resolved().signature.result),
            Symbol::Output(definition, index) => definition.resolved().outputs.get(*index),
            Symbol::Other(ty) => Some(ty),
            Symbol::Input(..) | Symbol::Function(_) => None,
        }
    }

    pub fn summary(&self, name: &str, symbol: &Symbol) -> Option<Summary> {
        if let Some(callable) = self.callable(symbol) {
            return Some(Summary::of_callable(&callable));
        }
        let typed =
            |word: &str| Some(format!("{word}{name}: {}", type_name(self.type_of(symbol)?)));
        let at = match symbol {
            Symbol::Named(at) => *at,
            Symbol::Input(block, _) => {
                return Summary::of_port(&Callable::block(block).entry.inputs, name);
            }
            Symbol::Output(block, position) => {
                // An entry of a later output goes by its whole path, such as `permanent.spfm`.
                let name = &block.description.outputs[*position].name;
                return Summary::of_port(&Callable::block(block).entry.outputs, name);
            }
            _ => return Some(Summary { heading: typed("")?, doc: String::new() }),
        };
        let program = self.program();
        let heading = match self.def(at).map(|id| &program[id]) {
            Some(def @ Def { kind: DefKind::Import(_), .. }) => {
                self.text(def.statement.at(at.file)).into()
            }
            Some(Def { kind: DefKind::Param(_), .. }) => typed("param ")?,
            None if program.index.declared.get(&at)?.0 == DeclarationKind::Output => typed("out ")?,
            _ => typed("")?,
        };
        Some(Summary { heading, doc: self.doc(at) })
    }
}

/// The outputs of a block go by its name.
fn type_name(ty: &Type) -> String {
    match ty {
        Type::Record(record) if let Some(owner) = &record.owner => owner.to_string(),
        Type::List(item) => format!("[{}]", type_name(item)),
        _ => ty.to_string(),
    }
}

/// Markdown that shows the text as it is, so that no model can put a link or a picture in a hover.
/// Only `code` keeps its meaning.
pub(super) fn plain(text: &str) -> String {
    let line = |line: &str| {
        let has_code = line.matches('`').count().is_multiple_of(2) && !line.contains("``");
        let mut escaped = String::new();
        let mut in_code = false;
        for c in line.chars() {
            let is_mark = c == '`' && has_code;
            in_code ^= is_mark;
            if !is_mark && !in_code && "\\`*_[]<>#~|&".contains(c) {
                escaped.push('\\');
            }
            escaped.push(c);
        }
        escaped
    };
    text.lines().map(line).collect::<Vec<_>>().join("\n")
}

pub(super) fn markdown(value: String) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value }
}
