//! Reads and writes messages. `lsp_server` stops at the first bad one; this reader finds the next.

use std::io::{BufRead, Read, Write};

use lsp_server::{Message, RequestId};
use serde_json::{Value, json};

use super::error::RequestError;

/// Room for the largest model, with its escapes.
const MAX_MESSAGE_BYTES: u64 = 512 << 20;

pub(super) type Incoming = Result<Message, Box<Unreadable>>;

/// What came in and is no message.
pub(super) struct Unreadable {
    /// It is null if none could be found.
    pub id: Value,
    pub error: RequestError,
}

/// The parameters of a message about a whole file.
#[derive(serde::Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Document {
    pub text_document: gen_lsp_types::TextDocumentIdentifier,
}

pub(super) fn send_error(id: Value, error: &RequestError) {
    send(json!({"id": id, "error": {"code": error.code() as i32, "message": error.to_string()}}));
}

pub(super) fn send(mut message: Value) {
    message["jsonrpc"] = "2.0".into();
    write(&message.to_string());
}

/// `result` is JSON already: as a tree of values, a long one would cost more than a check.
pub(super) fn send_result(id: &RequestId, result: &str) {
    write(&format!(r#"{{"jsonrpc":"2.0","id":{},"result":{result}}}"#, json!(id)));
}

fn write(body: &str) {
    let mut output = std::io::stdout().lock();
    // If the editor is gone, the input ends too, and the server with it.
    let _ = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len()).and(output.flush());
}

/// `None` when the input ends.
pub(super) fn read(input: &mut impl BufRead) -> Option<Incoming> {
    let mut line = Vec::new();
    let mut length = None;
    let length = loop {
        line.clear();
        input.take(MAX_MESSAGE_BYTES).read_until(b'\n', &mut line).ok().filter(|&n| n > 0)?;
        // After a wrong length, the rest of a body stands before the next header.
        let header = String::from_utf8_lossy(&line).to_ascii_lowercase();
        match (header.rsplit_once("content-length:"), length) {
            (Some((_, n)), _) => length = n.trim().parse().ok().filter(|&n| n <= MAX_MESSAGE_BYTES),
            (None, Some(length)) if header.trim().is_empty() => break length,
            _ => {}
        }
    };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok()?;
    Some(decode(&String::from_utf8_lossy(&body)))
}

fn decode(body: &str) -> Incoming {
    let value: Value = serde_json::from_str(body)
        .or_else(|_| serde_json::from_str(&without_half_characters(body)))
        .map_err(|error| Unreadable { id: Value::Null, error: RequestError::NotJson(error) })?;
    let id = value["id"].clone();
    match serde_json::from_value(value) {
        // A request whose id is malformed would pass for a notification.
        Ok(message) if id.is_null() || !matches!(message, Message::Notification(_)) => Ok(message),
        _ => Err(Box::new(Unreadable { id, error: RequestError::NotAMessage })),
    }
}

/// An editor's buffer may hold half of a surrogate pair, which Rust's strings cannot. Dropping the
/// message would leave the server with another text than the editor, so U+FFFD takes its place.
fn without_half_characters(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let mut repaired = String::new();
    let mut rest = json;
    while let Some(at) = rest.find('\\') {
        repaired += &rest[..at];
        rest = &rest[at..];
        let (length, whole) = match unit(rest) {
            Some(0xD800..0xDC00) if matches!(unit(&rest[6..]), Some(0xDC00..0xE000)) => (12, true),
            Some(0xD800..0xE000) => (6, false),
            _ => (if rest.starts_with("\\\\") { 2 } else { 1 }, true),
        };
        repaired += if whole { &rest[..length] } else { "\u{FFFD}" };
        rest = &rest[length..];
    }
    repaired + rest
}
