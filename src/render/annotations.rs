//! Diagnostics for the tools of a pull request: SARIF 2.1.0 and GitHub's workflow commands.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::Problem;
use crate::source::DiagnosticCode;

const URI: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

fn sentence(problem: &Problem) -> String {
    problem
        .help
        .as_ref()
        .map_or(problem.message.clone(), |help| format!("{}\nhelp: {help}", problem.message))
}

pub(crate) fn sarif(problems: &[Problem]) -> Value {
    let driver = json!({
        "name": "sncv",
        "version": env!("CARGO_PKG_VERSION"),
        "rules": DiagnosticCode::ALL.iter().map(sarif_rule).collect::<Vec<_>>(),
    });
    json!({
        "version": "2.1.0",
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "runs": [{
            "tool": {"driver": driver},
            "columnKind": "unicodeCodePoints",
            "results": problems.iter().map(sarif_result).collect::<Vec<_>>(),
        }],
    })
}

fn sarif_rule(code: &DiagnosticCode) -> Value {
    json!({
        "id": code.name(),
        "shortDescription": {"text": code.manual().lines().next()},
        "help": {"text": code.manual(), "markdown": code.manual()},
        "defaultConfiguration": {"level": code.severity().name()},
    })
}

fn sarif_result(problem: &Problem) -> Value {
    let region = json!({
        "startLine": problem.line,
        "startColumn": problem.column,
        "endLine": problem.end_line,
        "endColumn": problem.end_column,
    });
    let related = problem.related.iter().enumerate().map(|(id, other)| {
        let region = json!({"startLine": other.line, "startColumn": other.column});
        json!({
            "id": id,
            "physicalLocation": sarif_location(&other.file, region),
            "message": sarif_message(&other.message),
        })
    });
    let mut result = json!({
        "ruleId": problem.code,
        "ruleIndex": DiagnosticCode::ALL.iter().position(|code| code.name() == problem.code),
        "level": problem.severity,
        "message": sarif_message(&sentence(problem)),
        "locations": [{"physicalLocation": sarif_location(&problem.file, region)}],
        "relatedLocations": related.collect::<Vec<_>>(),
    });
    if let Some(occurrence) = &problem.occurrence {
        result["properties"] = json!(occurrence);
    }
    result
}

fn sarif_location(file: &str, region: Value) -> Value {
    let uri = utf8_percent_encode(&file.replace(std::path::MAIN_SEPARATOR, "/"), URI).to_string();
    let scheme = if uri.starts_with('/') { "file://" } else { "" };
    json!({"artifactLocation": {"uri": format!("{scheme}{uri}")}, "region": region})
}

/// Square brackets would make a link, and braces a placeholder.
fn sarif_message(text: &str) -> Value {
    let text = text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]");
    json!({"text": text.replace('{', "{{").replace('}', "}}")})
}

/// One line. Users' text cannot end it or start another command.
pub(crate) fn github(problem: &Problem) -> String {
    let data = |text: &str| text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A");
    let property = |text: &str| data(text).replace(':', "%3A").replace(',', "%2C");
    let command = if problem.severity == "note" { "notice" } else { problem.severity };
    let Problem { line, column, end_line, end_column, .. } = problem;
    // GitHub takes columns only within one line.
    let columns = if line == end_line {
        format!(",col={column},endColumn={end_column}")
    } else {
        String::new()
    };
    let file = property(&problem.file);
    let title = property(&format!("sncv::{}", problem.code));
    let message = super::plain(&data(&sentence(problem))).into_owned();
    format!(
        "::{command} file={file},line={line},endLine={end_line}{columns},title={title}::{message}"
    )
}
