//! A block's name, ports and documentation.

/// What a block is, said once. The checker, `sncv doc` and editors all read it.
///
/// Types are written as in a model: `"rate"`, `"probability<bit>"`, `"[time]"`. An output's may
/// end in the unit that people see it in: `"time as ns"`.
#[derive(Clone, Debug)]
pub struct Description {
    /// `Coverage`, or `dram.Channel` for a member of `std.dram`.
    pub(crate) name: String,
    pub(crate) doc: String,
    pub(crate) example: String,
    pub(crate) inputs: Vec<PortDescription>,
    /// One without a name is the block's value. One that starts with `_` is hidden from models.
    pub(crate) outputs: Vec<PortDescription>,
    pub(crate) role: Role,
    /// The first input takes all positional arguments, as a list.
    pub(crate) variadic: bool,
    /// It starts another program, and each call declares its own outputs.
    pub(crate) is_program: bool,
    /// Each named argument is a share, and an output of that name.
    pub(crate) named_shares: bool,
    /// The ports that are added from here on are later ones.
    pub(super) adds_later_ports: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct PortDescription {
    pub name: String,
    pub ty: String,
    pub default: Option<String>,
    pub presence: Presence,
    pub doc: String,
    pub kind: PortKind,
    /// It was added after the block's first release. A spread neither fills nor passes it, so that
    /// a model which happens to have an entry of this name keeps its meaning.
    pub is_later: bool,
}

/// How an input takes its argument.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum PortKind {
    /// As its type says.
    #[default]
    Plain,
    /// If the call leaves it out but names a mechanism, it is that mechanism's input of this name.
    OrFromMechanism,
    /// It takes blocks, and hands each one's outputs to the goal's ports of the same names.
    WholeBlocks,
    /// It takes any block or flow, and stands for the sources of that.
    Unrelated,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Presence {
    Required,
    /// Has a default, or may be absent.
    Optional,
}

/// What the flow lints, the evaluator and the analyses must know of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// It makes a flow from a rate.
    Source,
    /// It divides or joins flows, as its `FlowBlock` says.
    Flow,
    /// A flow block that other blocks name with `by:`.
    Mechanism,
    Goal,
    /// Quick, and run whenever it is needed.
    Formula,
    /// Slow. Its results are valid for as long as the version stays.
    Simulator {
        version: u32,
    },
}

impl Role {
    /// Whether its outputs are flows.
    pub fn gives_flows(self) -> bool {
        match self {
            Self::Source | Self::Flow | Self::Mechanism => true,
            Self::Goal | Self::Formula | Self::Simulator { .. } => false,
        }
    }
}

impl Description {
    /// A block with no ports yet.
    pub fn new(name: &str, doc: &str) -> Self {
        Self {
            name: name.into(),
            doc: doc.into(),
            example: String::new(),
            inputs: Vec::new(),
            outputs: Vec::new(),
            role: Role::Formula,
            variadic: false,
            is_program: false,
            named_shares: false,
            adds_later_ports: false,
        }
    }

    /// An input that every call must give.
    pub fn input(mut self, name: &str, ty: &str, doc: &str) -> Self {
        self.inputs.push(self.port(name, ty, None, Presence::Required, doc));
        self
    }

    /// An input with a default, which is a literal such as `"60 s"`, `"true"` or `"[]"`.
    pub fn input_or(mut self, name: &str, ty: &str, default: &str, doc: &str) -> Self {
        self.inputs.push(self.port(name, ty, Some(default), Presence::Optional, doc));
        self
    }

    /// An input that may be absent: see [`super::Inputs::has`].
    pub fn optional(mut self, name: &str, ty: &str, doc: &str) -> Self {
        self.inputs.push(self.port(name, ty, None, Presence::Optional, doc));
        self
    }

    /// An output, which a model reads as `block.name`.
    pub fn output(mut self, name: &str, ty: &str, doc: &str) -> Self {
        self.outputs.push(self.port(name, ty, None, Presence::Required, doc));
        self
    }

    /// A small, whole model that uses the block.
    pub fn example(mut self, model: &str) -> Self {
        self.example = model.into();
        self
    }

    /// Marks the block as slow, so that its results are cached. Raise `version` whenever the same
    /// inputs would give other outputs.
    pub fn simulator(self, version: u32) -> Self {
        self.role(Role::Simulator { version })
    }

    pub(crate) fn role(mut self, role: Role) -> Self {
        self.role = role;
        self
    }

    pub(crate) fn variadic(mut self) -> Self {
        self.variadic = true;
        self
    }

    pub(crate) fn named_shares(mut self) -> Self {
        self.named_shares = true;
        self
    }

    /// Marks the ports that follow as added after the block's first release. Each such input needs
    /// a default. An output named `a.b` is the entry `b` of a record `a`.
    pub(crate) fn later_ports(mut self) -> Self {
        self.adds_later_ports = true;
        self
    }

    /// Sets the kind of the input that was added last.
    pub(crate) fn of_kind(mut self, kind: PortKind) -> Self {
        if let Some(input) = self.inputs.last_mut() {
            input.kind = kind;
        }
        self
    }

    pub(crate) fn or_from_mechanism(self) -> Self {
        self.of_kind(PortKind::OrFromMechanism)
    }

    fn port(
        &self,
        name: &str,
        ty: &str,
        default: Option<&str>,
        presence: Presence,
        doc: &str,
    ) -> PortDescription {
        PortDescription {
            name: name.into(),
            ty: ty.into(),
            default: default.map(Into::into),
            presence,
            doc: doc.into(),
            kind: PortKind::Plain,
            is_later: self.adds_later_ports,
        }
    }
}

impl PortDescription {
    /// Whether models cannot name it.
    pub(crate) fn is_hidden(&self) -> bool {
        self.name.starts_with('_')
    }

    /// This is `permanent` for `permanent.spfm`, and else the whole name.
    pub(crate) fn output_name(&self) -> &str {
        self.name.split_once('.').map_or(&self.name, |(output, _)| output)
    }

    /// This is `spfm` for `permanent.spfm`, and else the whole name.
    pub(crate) fn entry_name(&self) -> &str {
        self.name.split_once('.').map_or(&self.name, |(_, entry)| entry)
    }
}
