use super::output::{self, CliError, CliResult};
use crate::blocks::Registry;
use crate::model::catalogue::{self, Entry};
use crate::render::manual;
use crate::render::table::Table;
use crate::source::{DiagnosticCode, closest, quoted_list, std_modules};

const CODES_PER_LINE: usize = 6;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A block, function, module, diagnostic or topic: Coverage, std.dram, dropped_flow, units
    name: Option<String>,
}

/// The sections of the language's manual, each under its heading in lower case.
fn topics() -> impl Iterator<Item = (String, &'static str)> {
    let sections = include_str!("../../docs/language.md").split("\n## ").skip(1);
    sections
        .filter_map(|section| section.split_once('\n'))
        .map(|(heading, text)| (heading.trim().to_lowercase(), text.trim()))
}

pub(super) fn run(arguments: Arguments) -> CliResult {
    let registry = Registry::default();
    let built_in = catalogue::built_in(&registry);
    let modules: Vec<_> = std_modules()
        .filter_map(|name| Some((name, catalogue::module(name, &registry)?)))
        .collect();
    let Some(written) = arguments.name else {
        return output::print(&contents(&built_in, &modules));
    };
    let name = written.trim_start_matches("sncv::").trim_start_matches("std.");
    let entries = || built_in.iter().chain(modules.iter().flat_map(|(_, (_, members))| members));

    let mut found: Vec<_> =
        entries().filter(|entry| entry.name == name).map(manual::entry).collect();
    found.extend(DiagnosticCode::named(name).map(|code| {
        format!("{} ({})\n\n{}", code.name(), code.severity().name(), manual::prose(code.manual()))
    }));
    found.extend(topics().filter(|topic| topic.0 == name).map(|(_, text)| manual::prose(text)));
    for (_, (opening, members)) in modules.iter().filter(|module| module.0 == name) {
        found.push(format!(
            "use std.{name}\n\n{}\n{}",
            manual::prose(opening),
            manual::index(members)
        ));
    }
    let own_name = |entry: &Entry| entry.name.rsplit('.').next().unwrap_or("").to_string();
    if found.is_empty() {
        found.extend(entries().filter(|entry| own_name(entry) == name).map(manual::entry));
    }
    if found.is_empty() {
        let others = DiagnosticCode::ALL
            .iter()
            .map(|code| code.name())
            .chain(std_modules())
            .map(String::from);
        let names: Vec<_> = entries()
            .flat_map(|entry| [entry.name.clone(), own_name(entry)])
            .chain(others)
            .chain(topics().map(|topic| topic.0))
            .collect();
        let hint = closest(name, names.iter().map(String::as_str))
            .map(|name| format!("did you mean `{name}`? "));
        return Err(CliError::Usage(format!(
            "the manual has no entry `{written}`; {}`sncv doc` lists them",
            hint.unwrap_or_default()
        )));
    }
    output::print(&found.join("\n"))
}

fn contents(built_in: &[Entry], modules: &[(&str, (String, Vec<Entry>))]) -> String {
    let of_kind = |kind: &'static str| built_in.iter().filter(move |entry| entry.kind == kind);
    let names = |kind| of_kind(kind).map(|entry| entry.name.as_str()).collect::<Vec<_>>().join(" ");
    let mut table = Table::new("ll");
    for (name, (_, members)) in modules {
        let names =
            members.iter().filter_map(|member| member.name.split_once('.')).map(|(_, name)| name);
        table.row([format!("std.{name}"), names.collect::<Vec<_>>().join(" ")]);
    }
    let codes: Vec<_> = DiagnosticCode::ALL.iter().map(|code| code.name()).collect();
    let codes: String =
        codes.chunks(CODES_PER_LINE).map(|line| format!("  {}\n", line.join(" "))).collect();
    format!(
        "Blocks\n{}\nModules\n{}\nFunctions\n  {}\n\nDistributions\n  {}\n\n\
         Diagnostics\n{codes}\n`sncv doc NAME` shows one of these, or one of the topics {}.\n",
        manual::index(of_kind("block")),
        table.finish(),
        names("function"),
        names("distribution"),
        quoted_list(topics().map(|topic| topic.0)),
    )
}
