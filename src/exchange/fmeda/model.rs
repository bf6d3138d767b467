//! Writes an FMEDA as a model: a parameter for each mechanism, a component for each part, one goal.

use indexmap::IndexMap;

use super::table::{Fmeda, Mechanism, Mode, Part};
use crate::exchange::text::{Names, comment, doc_comment, number, percent, string, tidy};

const BLOCKS: [&str; 5] = ["BasicEvent", "Split", "Coverage", "Sum", "ASIL"];
const OUTCOMES: [&str; 3] = ["residual", "latent", "safe"];
/// How the parameters for the two kinds of coverage start.
const PREFIXES: [&str; 2] = ["dc_", "latent_dc_"];

/// Stands before a Coverage whose `.latent` goes to `safe`.
const COVERED_IS_HARMLESS: &str =
    "@allow(crossed_ports, \"in the sheet, this mode is no multi-point fault\")\n";

/// The flows that end as each of [`OUTCOMES`].
type Flows = [Vec<String>; 3];

/// The source of the model, not yet formatted. `origin` says where it is from.
pub(crate) fn model_text(fmeda: &Fmeda, origin: &str, left_out: &[String]) -> String {
    let mut text = comment(&format!("Imported from {origin}.\n{}", fmeda.remark));
    if !left_out.is_empty() {
        text += &comment(&format!("Left out as not safety related: {}.", left_out.join(", ")));
    }
    let mut names = Names::new(&[&BLOCKS[..], &["goal"]].concat());
    let parameters = Parameters::new(fmeda, &mut names);
    text += &parameters.text;
    let mut flows = Flows::default();
    let instances: Vec<_> =
        fmeda.parts.iter().map(|part| names.fresh(&part.name, "part")).collect();
    for (part, name) in fmeda.parts.iter().zip(instances) {
        let component = names.fresh(&format!("{name}_Modes"), "");
        let (mut body, outputs) = body(part, &parameters);
        body.push('\n');
        for ((outcome, inner), outer) in OUTCOMES.iter().zip(outputs).zip(&mut flows) {
            match &inner[..] {
                [] => continue,
                [flow] => body += &format!("out {outcome} = {flow}\n"),
                _ => body += &format!("out {outcome} = Sum({})\n", inner.join(", ")),
            }
            outer.push(format!("{name}.{outcome}"));
        }
        let (port, rate) = part.rate.map_or(("", String::new()), |rate| ("rate: rate", fit(rate)));
        let body: String = body
            .lines()
            .flat_map(|line| [if line.is_empty() { "" } else { "    " }, line, "\n"])
            .collect();
        text += &format!("\ncomponent {component}({port}) {{\n{body}}}\n\n");
        text += &documented(&part.name, &name, &part.remark);
        text += &format!("{name} = {component}({rate})\n");
    }
    text +=
        "\n// Add a line such as `target: ASIL_B,` and `sncv check` enforces it.\ngoal = ASIL(\n";
    for (outcome, flows) in OUTCOMES.iter().zip(flows) {
        if !flows.is_empty() || *outcome == "residual" {
            text += &format!("    {outcome}: [{}],\n", flows.join(", "));
        }
    }
    text.extend(fmeda.total.map(|total| format!("    total: {},\n", fit(total))));
    text.extend(fmeda.lifetime.map(|hours| format!("    lifetime: {} h,\n", number(tidy(hours)))));
    text + ")\n"
}

fn fit(rate: f64) -> String {
    format!("{} FIT", number(tidy(rate)))
}

/// The doc comment of a statement. It keeps the sheet's name for it if the model's name does not.
fn documented(title: &str, name: &str, remark: &str) -> String {
    let is_kept = title.replace([' ', '-'], "_").eq_ignore_ascii_case(name);
    doc_comment(&format!("{}\n{remark}", if is_kept { "" } else { title }))
}

/// The mechanisms of a mode that have an effect: against a violation, and against latency.
fn in_effect(mode: &Mode) -> [Option<&Mechanism>; 2] {
    let has_first = mode.violates && mode.mechanism.coverage > 0.0;
    let is_multi_point = mode.multi_point && (has_first || !mode.violates);
    let has_second = is_multi_point && mode.latent_mechanism.coverage > 0.0;
    [has_first.then_some(&mode.mechanism), has_second.then_some(&mode.latent_mechanism)]
}

/// A parameter for each coverage that a named mechanism has.
struct Parameters {
    names: IndexMap<(usize, String), IndexMap<u64, String>>,
    text: String,
}

impl Parameters {
    fn new(fmeda: &Fmeda, scope: &mut Names) -> Self {
        let mut names: IndexMap<_, IndexMap<_, _>> = IndexMap::new();
        for (purpose, mechanism) in
            fmeda.modes().flat_map(|mode| in_effect(mode).into_iter().enumerate())
        {
            if let Some(mechanism) = mechanism.filter(|mechanism| !mechanism.name.is_empty()) {
                let coverages = names.entry((purpose, mechanism.name.to_lowercase())).or_default();
                coverages
                    .entry(tidy(mechanism.coverage).to_bits())
                    .or_insert_with(|| mechanism.name.clone());
            }
        }
        let mut text = String::new();
        for ((purpose, key), coverages) in &mut names {
            let several = coverages.len() > 1;
            for (&bits, name) in coverages {
                let coverage = percent(f64::from_bits(bits));
                let what = ["Coverage", "Latent coverage"][*purpose];
                text += &format!("\n{}", doc_comment(&format!("{what} by {name}")));
                let suffix = if several { &*coverage } else { "" };
                *name =
                    scope.fresh(&format!("{}{} {suffix}", PREFIXES[*purpose], shortened(key)), "");
                text += &format!("param {name}: ratio = {coverage}\n");
            }
        }
        Self { names, text }
    }

    fn value(&self, purpose: usize, mechanism: &Mechanism) -> String {
        let coverages = self.names.get(&(purpose, mechanism.name.to_lowercase()));
        let name = coverages.and_then(|names| names.get(&tidy(mechanism.coverage).to_bits()));
        name.cloned().unwrap_or_else(|| percent(mechanism.coverage))
    }
}

/// The first words of a text that is a sentence rather than a name.
fn shortened(text: &str) -> &str {
    let start = &text[..text.floor_char_boundary(41)];
    if start.len() == text.len() {
        text
    } else {
        start.rsplit_once(' ').map_or(start, |(words, _)| words)
    }
}

fn event(rate: &str, kind: &str) -> String {
    match kind {
        "" | "permanent" => format!("BasicEvent({rate})"),
        kind => format!("BasicEvent({rate}, kind: {})", string(kind)),
    }
}

/// The statements of a part's component, and where its flows end.
fn body(part: &Part, parameters: &Parameters) -> (String, Flows) {
    let mut scope = Names::new(&[&BLOCKS[..], &["rate", "modes", "input", "safe"]].concat());
    let names: Vec<_> = (part.modes.iter())
        .map(|mode| {
            let name = Names::new(&[]).fresh(shortened(&mode.name.to_lowercase()), "mode");
            // A name in a component would hide a parameter.
            let hides = PREFIXES.iter().any(|prefix| name.starts_with(prefix)) || name == "safe";
            scope.fresh(&if hides { format!("mode_{name}") } else { name }, "mode")
        })
        .collect();
    let kind = part.modes.first().map_or("", |mode| &mode.kind);
    let is_split = part.rate.is_some() && part.modes.iter().all(|mode| mode.kind == kind);
    let mut text = String::new();
    let mut flows = Flows::default();
    if is_split {
        let shares = names
            .iter()
            .zip(&part.modes)
            .map(|(name, mode)| format!(", {name}: {}", percent(mode.share)));
        text += &format!("modes = Split({}{})\n", event("rate", kind), shares.collect::<String>());
    }
    for (name, mode) in names.iter().zip(&part.modes) {
        let mut doc = documented(&mode.name, name, &mode.remark);
        let mut flow = match part.rate {
            _ if is_split => format!("modes.{name}"),
            Some(_) => event(&format!("rate * {}", percent(mode.share)), &mode.kind),
            None => event(&fit(mode.rate), &mode.kind),
        };
        let mut bind = |allow: &str, name: &str, value: &str| {
            text += &format!("{}{allow}{name} = {value}\n", std::mem::take(&mut doc))
        };
        let is_harmful = mode.violates || mode.multi_point;
        let mut own = name.clone();
        if is_harmful && mode.safe_share > 0.0 {
            let safe = percent(mode.safe_share);
            let dangerous = format!("1 - {}", percent(mode.safe_share));
            bind("", name, &format!("Split({flow}, safe: {safe}, dangerous: {dangerous})"));
            flows[2].push(format!("{name}.safe"));
            flow = format!("{name}.dangerous");
            own = scope.fresh(&format!("{name}_dangerous"), "");
        }
        let [first, second] = in_effect(mode);
        if first.is_some() || mode.multi_point && !mode.violates {
            let dc = first.map_or("100%".into(), |mechanism| parameters.value(0, mechanism));
            let latent_dc = second.map_or(String::new(), |mechanism| {
                format!(", latent_dc: {}", parameters.value(1, mechanism))
            });
            let has_faults = mode.rate > 0.0 && mode.safe_share < 1.0;
            let allow = if !mode.multi_point && has_faults { COVERED_IS_HARMLESS } else { "" };
            bind(allow, &own, &format!("Coverage({flow}, dc: {dc}{latent_dc})"));
            flows[0].extend(first.map(|_| format!("{own}.residual")));
            // Without the multi-point flag, what is covered is harmless.
            flows[if mode.multi_point { 1 } else { 2 }].push(format!("{own}.latent"));
            continue;
        }
        let is_plain = mode.remark.is_empty() && documented(&mode.name, name, "").is_empty();
        if own == *name && !(is_split && is_plain) {
            bind("", name, &flow);
            flow = own;
        }
        flows[if mode.violates { 0 } else { 2 }].push(flow);
    }
    (text, flows)
}
