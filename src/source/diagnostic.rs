use super::Location;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Severity {
    Note,
    Warning,
    Error,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

macro_rules! codes {
    ($($variant:ident $name:literal $severity:ident,)*) => {
        /// One name serves as code, fixture in `tests/diagnostics` and entry in `docs/diagnostics.md`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) enum DiagnosticCode { $($variant,)* }

        impl DiagnosticCode {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            pub fn severity(self) -> Severity {
                match self { $(Self::$variant => Severity::$severity,)* }
            }
        }
    };
}

codes! {
    Syntax "syntax" Error,
    UnknownName "unknown_name" Error,
    DuplicateName "duplicate_name" Error,
    UnknownPort "unknown_port" Error,
    UnboundPort "unbound_port" Error,
    TypeMismatch "type_mismatch" Error,
    UnitMismatch "unit_mismatch" Error,
    LayerMismatch "layer_mismatch" Error,
    Cycle "cycle" Error,
    OutOfRange "out_of_range" Error,
    SplitOverOne "split_over_one" Error,
    Limit "limit" Error,
    BlockFailed "block_failed" Error,
    TargetMissed "target_missed" Error,
    AssertFailed "assert_failed" Error,
    DroppedFlow "dropped_flow" Error,
    DoubleCount "double_count" Error,
    TotalMismatch "total_mismatch" Warning,
    DominantSource "dominant_source" Warning,
    AmbiguousTemperature "ambiguous_temperature" Warning,
    CrossedPorts "crossed_ports" Warning,
    UnwiredSource "unwired_source" Warning,
    DroppedTarget "dropped_target" Warning,
    DroppedVariant "dropped_variant" Warning,
    RepeatedMechanism "repeated_mechanism" Warning,
    MisspeltKind "misspelt_kind" Warning,
    MaskedPermanent "masked_permanent" Warning,
    PmhfEstimate "pmhf_estimate" Warning,
    Unused "unused" Warning,
    NotJudged "not_judged" Note,
}

impl DiagnosticCode {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|code| code.name() == name)
    }

    /// Its entry in `docs/diagnostics.md`, without the heading.
    pub fn manual(self) -> &'static str {
        let mut entries = include_str!("../../docs/diagnostics.md").split("\n## ");
        entries
            .find_map(|entry| entry.strip_prefix(self.name())?.strip_prefix(['\r', '\n']))
            .unwrap_or("")
            .trim()
    }

    pub fn may_be_allowed(self) -> bool {
        self.severity() == Severity::Warning
            || matches!(self, Self::DroppedFlow | Self::DoubleCount)
    }

    /// A verdict says that the design falls short, not that the model is wrong: its numbers stand.
    pub fn is_verdict(self) -> bool {
        matches!(self, Self::TargetMissed | Self::AssertFailed | Self::NotJudged)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Diagnostic {
    pub code: DiagnosticCode,
    pub severity: Severity,
    pub message: String,
    pub at: Location,
    /// Stands under `at`.
    pub label: String,
    /// Other places that belong to the problem.
    pub related: Vec<(Location, String)>,
    /// The calls that lead to `at`, innermost first.
    pub instances: Vec<(Location, String)>,
    pub help: Option<String>,
    /// A replacement that an editor can apply.
    pub fix: Option<(Location, String)>,
}

impl Diagnostic {
    pub fn new(code: DiagnosticCode, at: Location, message: impl Into<String>) -> Self {
        Self {
            code,
            severity: code.severity(),
            message: message.into(),
            at,
            label: String::new(),
            related: Vec::new(),
            instances: Vec::new(),
            help: None,
            fix: None,
        }
    }

    pub fn label(mut self, text: impl Into<String>) -> Self {
        self.label = text.into();
        self
    }

    pub fn related(mut self, at: Location, text: impl Into<String>) -> Self {
        self.related.push((at, text.into()));
        self
    }

    pub fn help(mut self, text: impl Into<String>) -> Self {
        self.help = Some(text.into());
        self
    }

    pub fn fix(mut self, at: Location, replacement: impl Into<String>) -> Self {
        self.fix = Some((at, replacement.into()));
        self
    }

    /// "Did you mean", in place of the text at `at`, if there is a candidate.
    pub fn suggest(self, candidate: Option<&str>) -> Self {
        let at = self.at;
        match candidate {
            Some(name) => self.help(format!("did you mean `{name}`?")).fix(at, name),
            None => self,
        }
    }
}

/// Whether the model is wrong, so that none of its numbers may be shown.
pub(crate) fn has_errors(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.iter().any(|d| d.severity == Severity::Error && !d.code.is_verdict())
}

/// Puts diagnostics in reading order and drops exact repeats.
pub(crate) fn sort(diagnostics: &mut Vec<Diagnostic>) {
    diagnostics.sort_by_key(|diagnostic| (diagnostic.at, diagnostic.code));
    diagnostics.dedup();
}
