//! The life cycle of the protocol, and which function answers which message.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};

use gen_lsp_types as lsp;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, from_value, json};

use super::diagnostics::Publisher;
use super::transport::{Incoming, send, send_result};
use super::workspace::Workspace;
use super::{completion, diagnostics, hints, hover, navigate, outline, place, rename, signature};

/// Why a request has no result.
pub(super) struct Refusal(ErrorCode, String);

impl<T: Into<String>> From<T> for Refusal {
    fn from(message: T) -> Self {
        Self(ErrorCode::RequestFailed, message.into())
    }
}

#[derive(Default, PartialEq)]
enum Phase {
    #[default]
    Starting,
    Serving,
    ShutDown,
}

#[derive(Default)]
pub(super) struct Server {
    phase: Phase,
    /// What the editor said that it can do.
    capabilities: Value,
    workspace: Workspace,
    publisher: Publisher,
    requests_sent: i32,
}

impl Server {
    pub fn is_shut_down(&self) -> bool {
        self.phase == Phase::ShutDown
    }

    /// Handles the messages in order, then brings the diagnostics up to date.
    pub fn take(&mut self, messages: Vec<Incoming>) -> ControlFlow<()> {
        let cancels = |message: &Incoming| match message {
            Ok(Message::Notification(note)) if note.method == "$/cancelRequest" => {
                from_value(note.params["id"].clone()).ok()
            }
            _ => None,
        };
        let cancelled: Vec<lsp_server::RequestId> = messages.iter().filter_map(cancels).collect();
        for message in messages {
            match message {
                Err(refusal) => send(refusal),
                Ok(Message::Request(request)) => {
                    let id = request.id.clone();
                    let answer = match cancelled.contains(&id) {
                        true => Err(Refusal(ErrorCode::RequestCanceled, "cancelled".into())),
                        false => guarded(|| self.request(request)),
                    };
                    match answer {
                        Ok(result) => send_result(&id, &result),
                        Err(Refusal(code, why)) => {
                            send(json!(Response::new_err(id, code as i32, why)))
                        }
                    }
                }
                Ok(Message::Notification(note)) if note.method == "exit" => {
                    return ControlFlow::Break(());
                }
                Ok(Message::Notification(note)) if self.phase == Phase::Serving => {
                    log(guarded(|| self.notification(note).map_err(invalid)));
                }
                Ok(_) => {}
            }
        }
        self.publish();
        ControlFlow::Continue(())
    }

    fn publish(&mut self) {
        if self.phase != Phase::Serving {
            return;
        }
        let mut hints_are_stale = false;
        for uri in self.workspace.open_uris() {
            log(guarded(|| {
                hints_are_stale |= self.publisher.check(&mut self.workspace, &uri)?;
                Ok(())
            }));
        }
        self.publisher.publish(&self.workspace);
        if hints_are_stale && self.capabilities["workspace"]["inlayHint"]["refreshSupport"] == true
        {
            self.ask("workspace/inlayHint/refresh", Value::Null);
        }
        self.workspace.tidy();
    }

    /// Gives the result as JSON.
    fn request(&mut self, Request { method, params, .. }: Request) -> Result<String, Refusal> {
        let workspace = &mut self.workspace;
        match (&self.phase, &*method) {
            (Phase::Starting, "initialize") => Ok(self.initialize(params).to_string()),
            (Phase::Starting, _) => {
                Err(Refusal(ErrorCode::ServerNotInitialized, "send `initialize` first".into()))
            }
            (Phase::ShutDown, _) => {
                Err(Refusal(ErrorCode::InvalidRequest, "the server is shut down".into()))
            }
            (_, "initialize") => {
                Err(Refusal(ErrorCode::InvalidRequest, "the server is running".into()))
            }
            (_, "shutdown") => {
                self.publish();
                self.phase = Phase::ShutDown;
                Ok("null".into())
            }
            (_, "textDocument/codeAction") => answer(workspace, params, diagnostics::quick_fixes),
            (_, "textDocument/completion") => answer(workspace, params, completion::complete),
            (_, "textDocument/definition") => answer(workspace, params, navigate::definition),
            (_, "textDocument/documentHighlight") => {
                answer(workspace, params, navigate::highlights)
            }
            (_, "textDocument/documentSymbol") => answer(workspace, params, outline::outline),
            (_, "textDocument/formatting") => answer(workspace, params, formatting),
            (_, "textDocument/hover") => answer(workspace, params, hover::hover),
            (_, "textDocument/inlayHint") => answer(workspace, params, hints::hints),
            (_, "textDocument/prepareRename") => answer(workspace, params, rename::prepare),
            (_, "textDocument/references") => answer(workspace, params, navigate::references),
            (_, "textDocument/rename") => answer(workspace, params, rename::rename),
            (_, "textDocument/signatureHelp") => answer(workspace, params, signature::help),
            _ => Err(Refusal(ErrorCode::MethodNotFound, format!("`{method}` is not supported"))),
        }
    }

    fn notification(
        &mut self,
        Notification { method, params }: Notification,
    ) -> serde_json::Result<()> {
        let workspace = &mut self.workspace;
        match &*method {
            "initialized"
                if self.capabilities["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"]
                    == true =>
            {
                // The notice itself is enough: after each one, the files that were read are looked at.
                let watch = json!({
                    "id": "models",
                    "method": "workspace/didChangeWatchedFiles",
                    "registerOptions": {"watchers": [{"globPattern": "**/*.[sS][nN][cC][vV]"}]},
                });
                self.ask("client/registerCapability", json!({"registrations": [watch]}));
            }
            "textDocument/didOpen" => {
                workspace.open(from_value::<lsp::DidOpenTextDocumentParams>(params)?.text_document)
            }
            "textDocument/didChange" => workspace.change(from_value(params)?),
            "textDocument/didClose" => {
                workspace.close(&from_value::<Document>(params)?.text_document.uri)
            }
            "workspace/didChangeWorkspaceFolders" => {
                let params: lsp::DidChangeWorkspaceFoldersParams = from_value(params)?;
                workspace.change_folders(params.event);
            }
            // A simulation may have reached the cache since.
            "textDocument/didSave" => workspace.forget_results(),
            _ => {}
        }
        Ok(())
    }

    fn ask(&mut self, method: &str, params: Value) {
        self.requests_sent += 1;
        send(json!(Request { id: self.requests_sent.into(), method: method.into(), params }));
    }

    fn initialize(&mut self, mut params: Value) -> Value {
        let folders = params["workspaceFolders"]
            .as_array()
            .into_iter()
            .flatten()
            .map(|folder| &folder["uri"]);
        let uris = folders.chain([&params["rootUri"]]).filter_map(Value::as_str);
        self.workspace.folders = uris.filter_map(place::path).collect();
        self.workspace.folders.dedup();
        self.capabilities = params.get_mut("capabilities").map(Value::take).unwrap_or_default();
        self.phase = Phase::Serving;
        json!({
            "serverInfo": {"name": "sncv", "version": env!("CARGO_PKG_VERSION")},
            "capabilities": {
                "positionEncoding": "utf-16",
                "textDocumentSync": {"openClose": true, "change": lsp::TextDocumentSyncKind::Incremental, "save": true},
                "codeActionProvider": {"codeActionKinds": ["quickfix"]},
                "completionProvider": {"triggerCharacters": ["."]},
                "definitionProvider": true,
                "documentFormattingProvider": true,
                "documentHighlightProvider": true,
                "documentSymbolProvider": true,
                "hoverProvider": true,
                "inlayHintProvider": true,
                "referencesProvider": true,
                "renameProvider": {"prepareProvider": true},
                "workspace": {"workspaceFolders": {"supported": true, "changeNotifications": true}},
                "signatureHelpProvider": {"triggerCharacters": ["(", ","], "retriggerCharacters": [":"]},
            },
        })
    }
}

/// The parameters of a message about a whole file.
#[derive(serde::Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Document {
    pub text_document: lsp::TextDocumentIdentifier,
}

fn answer<P: DeserializeOwned, R: Serialize>(
    workspace: &mut Workspace,
    params: Value,
    handle: fn(&mut Workspace, P) -> Result<R, Refusal>,
) -> Result<String, Refusal> {
    serde_json::to_string(&handle(workspace, from_value(params).map_err(invalid)?)?)
        .map_err(|error| error.to_string().into())
}

fn invalid(error: serde_json::Error) -> Refusal {
    Refusal(ErrorCode::InvalidParams, error.to_string())
}

/// A fault in one answer must not take the others from the user.
fn guarded<T>(work: impl FnOnce() -> Result<T, Refusal>) -> Result<T, Refusal> {
    let fault = || {
        Refusal(
            ErrorCode::InternalError,
            "sncv met a fault of its own; its log has the place".into(),
        )
    };
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(fault()))
}

fn log(outcome: Result<(), Refusal>) {
    if let Err(Refusal(_, message)) = outcome {
        send(
            json!({"method": "window/logMessage", "params": {"type": lsp::MessageType::Error, "message": message}}),
        );
    }
}

/// One edit from the first line that changes to the last. None for a file with a syntax error.
fn formatting(
    workspace: &mut Workspace,
    params: Document,
) -> Result<Option<Vec<lsp::TextEdit>>, Refusal> {
    let source = workspace.source(&params.text_document.uri)?;
    let Ok(new) = crate::syntax::format(&source.text) else { return Ok(None) };
    fn shared<'a>(old: impl Iterator<Item = &'a str>, new: impl Iterator<Item = &'a str>) -> usize {
        old.zip(new).take_while(|(old, new)| old == new).map(|(line, _)| line.len()).sum()
    }
    let old = &source.text;
    let head = shared(old.split_inclusive('\n'), new.split_inclusive('\n'));
    let tail =
        shared(old[head..].split_inclusive('\n').rev(), new[head..].split_inclusive('\n').rev());
    let range = place::range(&source, crate::source::Span::new(head, old.len() - tail));
    let edit = lsp::TextEdit { range, new_text: new[head..new.len() - tail].into() };
    Ok(Some(if *old == new { Vec::new() } else { vec![edit] }))
}
