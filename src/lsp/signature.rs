//! Signature help: the inputs of the call around the cursor, and which one is being given.

use gen_lsp_types as lsp;

use super::analysis::Analysis;
use super::completion::documentation;
use super::cursor::Cursor;
use super::describe::label;
use super::error::RequestError;
use super::workspace::Workspace;
use crate::model::index::Detail;

pub(super) fn help(
    workspace: &mut Workspace,
    params: lsp::TextDocumentPositionParams,
) -> Result<Option<lsp::SignatureHelp>, RequestError> {
    let analysis = workspace.analysis(&params.text_document.uri, Detail::Instances)?;
    Ok(help_at(&analysis, &Cursor::new(&analysis.root.source, analysis.offset(params.position))))
}

fn help_at(analysis: &Analysis, cursor: &Cursor) -> Option<lsp::SignatureHelp> {
    let (bracket, path) = cursor.call()?;
    let callable = analysis.callable(&analysis.follow(&analysis.names_at(cursor), &path)?)?;
    let (&current, earlier) = bracket.items.split_last()?;
    let keys: Vec<_> = earlier.iter().filter_map(|&item| cursor.key(item)).collect();
    let position = |name: &str| callable.entry.inputs.iter().position(|port| port.name == name);
    let shares = callable.takes_shares.then(|| callable.entry.inputs.len() - 1);
    let active = match cursor.key(current) {
        Some(key) => position(key).or(shares),
        None if callable.variadic => Some(0),
        None => {
            let typed = cursor.word.of(cursor.text);
            let positional = earlier.len() - keys.len();
            let open = || {
                callable
                    .entry
                    .inputs
                    .iter()
                    .skip(positional)
                    .filter(|port| !keys.contains(&&*port.name))
            };
            let begun =
                open().find(|port| current == cursor.before.len() && port.name.starts_with(typed));
            begun.or(open().next()).and_then(|port| position(&port.name)).or(shares)
        }
    };

    let columns = |text: &str| text.encode_utf16().count() as u32;
    let mut start = columns(&callable.entry.name) + columns("(");
    let mut parameters = Vec::new();
    for port in &callable.entry.inputs {
        let end = start + columns(&label(port));
        parameters.push(lsp::ParameterInformation {
            label: lsp::ParameterInformationLabel::Tuple((start, end)),
            documentation: documentation(port.doc.clone()),
        });
        start = end + columns(", ");
    }
    let signature = lsp::SignatureInformation {
        label: callable.heading(),
        documentation: documentation(callable.entry.summary()),
        parameters: Some(parameters),
        active_parameter: None,
    };
    // One past the last marks none.
    let active = lsp::ActiveParameter::Int(active.unwrap_or(callable.entry.inputs.len()) as u32);
    Some(lsp::SignatureHelp {
        signatures: vec![signature],
        active_signature: Some(0),
        active_parameter: Some(active),
    })
}
