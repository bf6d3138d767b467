//! A small editor that speaks the protocol to the real program.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};

pub struct Editor {
    pub server: Child,
    inbox: Receiver<Value>,
    home: tempfile::TempDir,
    /// By file name.
    pub texts: HashMap<String, String>,
    /// The last ones for each URI.
    diagnostics: HashMap<String, Value>,
    /// All that was no answer and no diagnostics.
    pub other: Vec<Value>,
    count: i64,
}

impl Editor {
    /// Before `initialize`.
    pub fn start() -> Self {
        let home = tempfile::tempdir().unwrap();
        std::fs::create_dir(home.path().join("my modèls")).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_sncv"));
        command.arg("lsp").env("SNCV_CACHE_DIR", home.path().join("cache"));
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut output, (sender, inbox)) =
            (BufReader::new(server.stdout.take().unwrap()), channel());
        std::thread::spawn(move || {
            let mut header = String::new();
            while output.read_line(&mut header).unwrap() > 0 {
                let length: usize =
                    header.strip_prefix("Content-Length: ").unwrap().trim().parse().unwrap();
                let mut body = vec![0; length + 2];
                output.read_exact(&mut body).unwrap();
                let _ = sender.send(serde_json::from_slice(&body).unwrap());
                header.clear();
            }
        });
        Self {
            server,
            inbox,
            home,
            texts: HashMap::new(),
            diagnostics: HashMap::new(),
            other: Vec::new(),
            count: 0,
        }
    }

    pub fn new() -> Self {
        let mut editor = Self::start();
        let workspace = json!({"inlayHint": {"refreshSupport": true}, "didChangeWatchedFiles": {"dynamicRegistration": true}});
        editor
            .request(
                "initialize",
                json!({"rootUri": editor.uri(""), "capabilities": {"workspace": workspace}}),
            )
            .unwrap();
        editor.notify("initialized", json!({}));
        editor
    }

    /// With `text` open as `a.sncv`.
    pub fn with(text: &str) -> Self {
        let mut editor = Self::new();
        editor.open("a.sncv", text);
        editor
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.home.path().join("my modèls").join(name)
    }

    /// Runs a command beside the server, with the same cache.
    pub fn sncv(&self, arguments: &[&str]) -> std::process::Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sncv"));
        command.current_dir(self.path("")).env("SNCV_CACHE_DIR", self.home.path().join("cache"));
        command.args(arguments).output().unwrap()
    }

    pub fn uri(&self, name: &str) -> String {
        match name.contains(':') {
            true => name.into(),
            false => format!("file://{}", self.path(name).display())
                .replace(' ', "%20")
                .replace('è', "%C3%A8"),
        }
    }

    pub fn name(&self, uri: &str) -> String {
        uri.strip_prefix(&self.uri("")).map_or(uri.into(), |name| name.replace("%20", " "))
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn send(&mut self, body: &str) {
        self.send_bytes(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string());
    }

    pub fn receive(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            let message =
                self.inbox.recv_timeout(Duration::from_secs(120)).expect("the server answers");
            assert_ne!(message["error"]["code"], -32603, "the server panicked");
            let publishes = message["method"] == "textDocument/publishDiagnostics";
            if publishes {
                let params = &message["params"];
                self.diagnostics
                    .insert(params["uri"].as_str().unwrap().into(), params["diagnostics"].clone());
            }
            if wanted(&message) {
                return message;
            }
            assert!(
                !message["params"]["message"].to_string().contains("internal error"),
                "the server panicked"
            );
            self.other.extend((!publishes).then_some(message));
        }
    }

    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, Value> {
        self.count += 1;
        let id = self.count;
        self.send(
            &json!({"jsonrpc": "2.0", "id": id, "method": method, "params": params}).to_string(),
        );
        let answer = self.receive(|message| message["id"] == id && message["method"].is_null());
        answer.get("result").cloned().ok_or_else(|| answer["error"].clone())
    }

    /// A `textDocument/` request.
    pub fn ask(&mut self, method: &str, name: &str, mut params: Value) -> Result<Value, Value> {
        params["textDocument"] = json!({"uri": self.uri(name)});
        self.request(&format!("textDocument/{method}"), params)
    }

    /// The same at the `|` in `place`, which without it is a part of the text.
    pub fn ask_at(
        &mut self,
        method: &str,
        name: &str,
        place: &str,
        mut params: Value,
    ) -> Result<Value, Value> {
        let text = &self.texts[name];
        params["position"] = position(
            text,
            text.find(&place.replace('|', "")).expect(place) + place.find('|').unwrap(),
        );
        self.ask(method, name, params)
    }

    pub fn save(&mut self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
        self.texts.entry(name.into()).or_insert(text.into());
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.texts.insert(name.into(), text.into());
        let document =
            json!({"uri": self.uri(name), "languageId": "sncv", "version": 0, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
    }

    /// Types `new` over the first `old`, and gives the new version.
    pub fn replace(&mut self, name: &str, old: &str, new: &str) -> i64 {
        let text = self.texts.get_mut(name).unwrap();
        let start = text.find(old).expect(old);
        let range =
            json!({"start": position(text, start), "end": position(text, start + old.len())});
        text.replace_range(start..start + old.len(), new);
        self.count += 1;
        let document = json!({"uri": self.uri(name), "version": self.count});
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": document, "contentChanges": [{"range": range, "text": new}]}),
        );
        self.count
    }

    /// As they stand once the server has dealt with all that was sent.
    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        // The first answer may come before the diagnostics; the second cannot.
        for _ in 0..2 {
            self.request("$/ping", Value::Null).unwrap_err();
        }
        self.diagnostics
            .get(&self.uri(name))
            .map_or(Vec::new(), |all| all.as_array().unwrap().clone())
    }

    /// Each as its code and the text that it marks.
    pub fn problems(&mut self, name: &str) -> Vec<String> {
        let all = self.diagnostics(name);
        all.iter()
            .map(|each| {
                format!(
                    "{} {}",
                    each["code"].as_str().unwrap(),
                    slice(&self.texts[name], &each["range"])
                )
            })
            .collect()
    }

    /// The text after these edits.
    pub fn edited(&self, name: &str, edits: &Value) -> String {
        let mut text = self.texts[name].clone();
        let mut edits: Vec<_> = edits
            .as_array()
            .unwrap()
            .iter()
            .map(|edit| (span(&text, &edit["range"]), edit))
            .collect();
        edits.sort_by_key(|(span, _)| std::cmp::Reverse(span.start));
        edits
            .into_iter()
            .for_each(|(span, edit)| text.replace_range(span, edit["newText"].as_str().unwrap()));
        text
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill().and(self.server.wait());
    }
}

pub fn position(text: &str, offset: usize) -> Value {
    let before = &text[..offset];
    json!({"line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap().encode_utf16().count()})
}

pub fn offset(text: &str, position: &Value) -> usize {
    let start = text
        .split_inclusive('\n')
        .take(position["line"].as_u64().unwrap() as usize)
        .map(str::len)
        .sum();
    let units: Vec<_> = text[start..]
        .encode_utf16()
        .take(position["character"].as_u64().unwrap() as usize)
        .collect();
    start + String::from_utf16(&units).unwrap().len()
}

fn span(text: &str, range: &Value) -> std::ops::Range<usize> {
    offset(text, &range["start"])..offset(text, &range["end"])
}

pub fn slice<'a>(text: &'a str, range: &Value) -> &'a str {
    &text[span(text, range)]
}

/// One field of each item of a list.
pub fn each<'a>(list: &'a Value, field: &str) -> Vec<&'a str> {
    list.as_array().unwrap().iter().map(|item| item[field].as_str().unwrap()).collect()
}

/// The example of the language's manual.
pub const MEMORY: &str = r#"/// Failure rate of the DRAM array.
param dram_rate = 2300 FIT

/// On-die single-error correction.
component SecEcc(single: flow, double: flow, miscorrection: ratio = 17%) {
    correct = Coverage(single, dc: 100%)
    decode = Split(double, stays: 1 - miscorrection, grows: miscorrection)
    broken = BasicEvent(0.1 FIT)

    /// Still two bits.
    out double = decode.stays
    out triple = decode.grows
    out latent = Sum(correct.latent, broken)
}

array = Split(BasicEvent(dram_rate), single: 70%, double: 7.5%, multi: 22.5%)
sec = SecEcc(..array) // on die

goal = ASIL(
    residual: [sec.double, sec.triple, array.multi],
    latent: sec.latent,
    target: ASIL_A,
)

assert goal.residual < 700 FIT, "budget of the memory subsystem"
"#;
