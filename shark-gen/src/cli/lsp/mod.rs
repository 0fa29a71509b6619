//! `shark lsp`: problems, fixes, completion, hover and definitions, in any editor.
//!
//! The editor's messages come in, and replies and diagnostics go out. `document` holds each open
//! file, and `schemas` its compiled schema. `diagnostics` finds the problems and their fixes.
//! `cursor` works out what the cursor is on, and `assist` says what the schema knows of it.

mod assist;
mod cursor;
mod diagnostics;
mod document;
mod schemas;

use std::collections::BTreeMap;
use std::io::{self, ErrorKind};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use document::{Columns, Document};
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use schemas::Schemas;
use serde_json::{Value as Json, json};

use super::args::SchemaArgs;
use super::console::Failure;

/// How often the schemas are looked at while the editor is silent.
const POLL: Duration = Duration::from_millis(500);

struct Server {
    schemas: Schemas,
    columns: Columns,
    /// By URI.
    documents: BTreeMap<String, Document>,
    is_shut_down: bool,
}

pub fn run(given: SchemaArgs) -> Result<(), Failure> {
    let messages = listen();
    let mut server = Server {
        schemas: Schemas::new(given),
        columns: Columns::Utf16,
        documents: BTreeMap::new(),
        is_shut_down: false,
    };
    loop {
        // Only the last of several changes that have queued up is worth checking.
        let has_work = server.documents.values().any(|document| document.is_stale);
        match messages.recv_timeout(if has_work { Duration::ZERO } else { POLL }) {
            Ok(Message::Request(request)) => send(server.answer(&request)),
            Ok(Message::Notification(notification)) if notification.method != "exit" => {
                server.note(&notification)
            }
            Ok(Message::Response(_)) => {}
            Err(RecvTimeoutError::Timeout) => server.publish(),
            Ok(_) | Err(RecvTimeoutError::Disconnected) => {
                return if server.is_shut_down {
                    Ok(())
                } else {
                    Err(Failure::Reported)
                };
            }
        }
    }
}

/// A message that is not JSON is passed over, where lsp-server's own loop would end.
fn listen() -> Receiver<Message> {
    let (sender, messages) = channel();
    std::thread::spawn(move || {
        loop {
            match Message::read(&mut io::stdin().lock()) {
                Ok(Some(message)) => drop(sender.send(message)),
                Err(error) if error.kind() == ErrorKind::InvalidData => {}
                _ => return,
            }
        }
    });
    messages
}

fn send(message: impl Into<Message>) {
    // With the editor gone, its end of the input closes too.
    let _ = message.into().write(&mut io::stdout().lock());
}

fn publish(uri: &str, diagnostics: &[Json]) {
    send(Notification::new(
        "textDocument/publishDiagnostics".to_owned(),
        json!({ "uri": uri, "diagnostics": diagnostics }),
    ));
}

impl Server {
    fn answer(&mut self, Request { id, method, params }: &Request) -> Response {
        let refuse =
            |code: ErrorCode, why: &str| Response::new_err(id.clone(), code as i32, why.to_owned());
        let handler = match method.as_str() {
            "initialize" => return Response::new_ok(id.clone(), self.initialize(params)),
            "shutdown" => {
                self.is_shut_down = true;
                return Response::new_ok(id.clone(), ());
            }
            "textDocument/codeAction" => diagnostics::fixes,
            "textDocument/completion" => assist::complete,
            "textDocument/hover" => assist::hover,
            "textDocument/definition" => assist::define,
            _ => {
                return refuse(
                    ErrorCode::MethodNotFound,
                    "shark lsp does not have this method",
                );
            }
        };
        let Some(document) = params["textDocument"]["uri"]
            .as_str()
            .and_then(|uri| self.documents.get(uri))
        else {
            return Response::new_ok(id.clone(), ());
        };
        let groups = self.schemas.of(document).unwrap_or_default();
        let line = params["position"]["line"]
            .as_u64()
            .or(params["range"]["start"]["line"].as_u64());
        let answer = || {
            let (part, loaded) = document.part_at(&groups, line?.try_into().ok()?)?;
            handler(loaded, &part, params)
        };
        match catch_unwind(AssertUnwindSafe(answer)) {
            Ok(result) => Response::new_ok(id.clone(), result),
            Err(_) => refuse(
                ErrorCode::InternalError,
                "shark lsp has failed on this request",
            ),
        }
    }

    fn initialize(&mut self, params: &Json) -> Json {
        let offered = params["capabilities"]["general"]["positionEncodings"].as_array();
        self.columns = offered
            .into_iter()
            .flatten()
            .find_map(|name| Columns::by_name(name.as_str()?))
            .unwrap_or(Columns::Utf16);
        let capabilities = json!({
            "positionEncoding": self.columns.name(),
            "textDocumentSync": { "openClose": true, "change": 2 },
            "codeActionProvider": { "codeActionKinds": ["quickfix"] },
            "completionProvider": { "triggerCharacters": ["\"", ".", "["] },
            "hoverProvider": true,
            "definitionProvider": true,
        });
        json!({
            "capabilities": capabilities,
            "serverInfo": { "name": "shark", "version": env!("CARGO_PKG_VERSION") }
        })
    }

    fn note(&mut self, Notification { method, params }: &Notification) {
        let Some(uri) = params["textDocument"]["uri"].as_str() else {
            return;
        };
        match (method.as_str(), self.documents.get_mut(uri)) {
            ("textDocument/didOpen", _) => {
                let text = params["textDocument"]["text"].as_str().unwrap_or_default();
                self.documents
                    .insert(uri.to_owned(), Document::new(uri, text, self.columns));
            }
            ("textDocument/didChange", Some(document)) => {
                if let Some(changes) = params["contentChanges"].as_array() {
                    for change in changes {
                        document.change(change);
                    }
                }
            }
            ("textDocument/didClose", Some(_)) => {
                self.documents.remove(uri);
                publish(uri, &[]);
            }
            _ => {}
        }
    }

    fn publish(&mut self) {
        let has_changed = self.schemas.forget_if_changed();
        for (uri, document) in &mut self.documents {
            if std::mem::take(&mut document.is_stale) || has_changed {
                let schema = self.schemas.of(document);
                if let Ok([first, ..]) = schema.as_deref() {
                    document.set_format(first.loading.format_of(&document.path));
                }
                publish(
                    uri,
                    &catch_unwind(AssertUnwindSafe(|| diagnostics::all(schema, document)))
                        .unwrap_or_default(),
                );
            }
        }
    }
}
