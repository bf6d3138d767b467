//! What the server and the editor tell each other that they can do.

use gen_lsp_types as lsp;
use serde_json::{Value, json};

/// The abilities of the editor that the server makes use of.
#[derive(Default)]
pub(super) struct Editor {
    pub refreshes_hints: bool,
    pub watches_files: bool,
}

impl Editor {
    /// Reads only these entries, so that an odd one elsewhere does not keep an editor out.
    pub fn new(capabilities: &Value) -> Self {
        let workspace = &capabilities["workspace"];
        Self {
            refreshes_hints: workspace["inlayHint"]["refreshSupport"] == true,
            watches_files: workspace["didChangeWatchedFiles"]["dynamicRegistration"] == true,
        }
    }
}

fn characters(list: &[&str]) -> Option<Vec<String>> {
    Some(list.iter().map(|&character| character.into()).collect())
}

pub(super) fn of_server() -> lsp::InitializeResult {
    let sync = lsp::TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(lsp::TextDocumentSyncKind::Incremental),
        save: Some(true.into()),
        ..Default::default()
    };
    let actions = lsp::CodeActionOptions {
        code_action_kinds: Some(vec![lsp::CodeActionKind::QuickFix]),
        ..Default::default()
    };
    let completion =
        lsp::CompletionOptions { trigger_characters: characters(&["."]), ..Default::default() };
    let rename = lsp::RenameOptions { prepare_provider: Some(true), ..Default::default() };
    let signatures = lsp::SignatureHelpOptions {
        trigger_characters: characters(&["(", ","]),
        retrigger_characters: characters(&[":"]),
        ..Default::default()
    };
    let folders = lsp::WorkspaceFoldersServerCapabilities {
        supported: Some(true),
        change_notifications: Some(true.into()),
    };
    let workspace =
        lsp::WorkspaceOptions { workspace_folders: Some(folders), ..Default::default() };
    let capabilities = lsp::ServerCapabilities {
        position_encoding: Some(lsp::PositionEncodingKind::UTF16),
        text_document_sync: Some(sync.into()),
        code_action_provider: Some(actions.into()),
        completion_provider: Some(completion),
        definition_provider: Some(true.into()),
        document_formatting_provider: Some(true.into()),
        document_highlight_provider: Some(true.into()),
        document_symbol_provider: Some(true.into()),
        hover_provider: Some(true.into()),
        inlay_hint_provider: Some(true.into()),
        references_provider: Some(true.into()),
        rename_provider: Some(rename.into()),
        signature_help_provider: Some(signatures),
        workspace: Some(workspace),
        ..Default::default()
    };
    let version = Some(env!("CARGO_PKG_VERSION").into());
    let server_info = Some(lsp::ServerInfo { name: "sncv".into(), version });
    lsp::InitializeResult { capabilities, server_info }
}

/// Asks to be told when a model on the disk changes. The notice itself is enough: after each one,
/// the files that were read are looked at.
pub(super) fn watch_models() -> lsp::RegistrationParams {
    let glob_pattern = lsp::GlobPattern::Pattern("**/*.[sS][nN][cC][vV]".into());
    let watchers = vec![lsp::FileSystemWatcher { glob_pattern, kind: None }];
    let registration = lsp::Registration {
        id: "models".into(),
        method: "workspace/didChangeWatchedFiles".into(),
        register_options: Some(json!(lsp::DidChangeWatchedFilesRegistrationOptions { watchers })),
    };
    lsp::RegistrationParams { registrations: vec![registration] }
}
