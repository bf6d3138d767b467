//! The life cycle of the protocol, and which function answers which message.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};

use gen_lsp_types as lsp;
use lsp_server::{Message, Notification, Request, RequestId};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, from_value, json};

use super::diagnostics::Publisher;
use super::error::RequestError;
use super::transport::{Document, Incoming, send, send_error, send_result};
use super::workspace::Workspace;
use super::{
    capabilities, completion, diagnostics, format, hints, hover, navigate, outline, place, rename,
    signature,
};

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
    editor: capabilities::Editor,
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
        let cancelled: Vec<RequestId> = messages.iter().filter_map(cancels).collect();
        for message in messages {
            match message {
                Err(unreadable) => send_error(unreadable.id, &unreadable.error),
                Ok(Message::Request(request)) if cancelled.contains(&request.id) => {
                    send_error(json!(request.id), &RequestError::Cancelled);
                }
                Ok(Message::Request(request)) => {
                    let id = request.id.clone();
                    match guarded(|| self.request(request)) {
                        Ok(result) => send_result(&id, &result),
                        Err(error) => send_error(json!(id), &error),
                    }
                }
                Ok(Message::Notification(note)) if note.method == "exit" => {
                    return ControlFlow::Break(());
                }
                Ok(Message::Notification(note)) if self.phase == Phase::Serving => {
                    log(guarded(|| self.notification(note)));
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
        if hints_are_stale && self.editor.refreshes_hints {
            self.ask("workspace/inlayHint/refresh", Value::Null);
        }
        self.workspace.tidy();
    }

    /// Gives the result as JSON.
    fn request(&mut self, Request { method, params, .. }: Request) -> Result<String, RequestError> {
        let workspace = &mut self.workspace;
        match (&self.phase, &*method) {
            (Phase::Starting, "initialize") => {
                self.initialize(&params);
                Ok(json!(capabilities::of_server()).to_string())
            }
            (Phase::Starting, _) => Err(RequestError::NotInitialized),
            (Phase::ShutDown, _) => Err(RequestError::ShutDown),
            (_, "initialize") => Err(RequestError::AlreadyInitialized),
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
            (_, "textDocument/formatting") => answer(workspace, params, format::format),
            (_, "textDocument/hover") => answer(workspace, params, hover::hover),
            (_, "textDocument/inlayHint") => answer(workspace, params, hints::hints),
            (_, "textDocument/prepareRename") => answer(workspace, params, rename::prepare),
            (_, "textDocument/references") => answer(workspace, params, navigate::references),
            (_, "textDocument/rename") => answer(workspace, params, rename::rename),
            (_, "textDocument/signatureHelp") => answer(workspace, params, signature::help),
            _ => Err(RequestError::UnknownMethod(method)),
        }
    }

    fn notification(
        &mut self,
        Notification { method, params }: Notification,
    ) -> Result<(), RequestError> {
        let workspace = &mut self.workspace;
        match &*method {
            "initialized" if self.editor.watches_files => {
                self.ask("client/registerCapability", json!(capabilities::watch_models()));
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

    fn initialize(&mut self, params: &Value) {
        let folders = params["workspaceFolders"].as_array().into_iter().flatten();
        let uris = folders.map(|folder| &folder["uri"]).chain([&params["rootUri"]]);
        self.workspace.folders = uris.filter_map(Value::as_str).filter_map(place::path).collect();
        self.workspace.folders.dedup();
        self.editor = capabilities::Editor::new(&params["capabilities"]);
        self.phase = Phase::Serving;
    }
}

fn answer<P: DeserializeOwned, R: Serialize>(
    workspace: &mut Workspace,
    params: Value,
    handle: fn(&mut Workspace, P) -> Result<R, RequestError>,
) -> Result<String, RequestError> {
    let result = handle(workspace, from_value(params)?)?;
    serde_json::to_string(&result).map_err(|_| RequestError::Internal)
}

/// A panic in one answer must not take the others from the user.
fn guarded<T>(work: impl FnOnce() -> Result<T, RequestError>) -> Result<T, RequestError> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or(Err(RequestError::Internal))
}

/// A notification gets no answer, so its error goes to the editor's log.
fn log(result: Result<(), RequestError>) {
    if let Err(error) = result {
        let message = error.to_string();
        let params = lsp::LogMessageParams { kind: lsp::MessageType::Error, message };
        send(json!({"method": "window/logMessage", "params": params}));
    }
}
