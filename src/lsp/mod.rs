//! The language server. It gets its results from [`crate::eval::Run::new`], as `sncv check` does.

mod analysis;
mod buffer;
mod capabilities;
mod completion;
mod cursor;
mod describe;
mod diagnostics;
mod error;
mod format;
mod hints;
mod hover;
mod library;
mod navigate;
mod outline;
mod place;
mod reasons;
mod rename;
mod scope;
mod server;
mod signature;
mod symbols;
mod transport;
mod values;
mod workspace;

use std::io;
use std::sync::mpsc;

use server::Server;

/// Serves one editor over standard input and output. Tells whether it asked to shut down first.
pub(crate) fn serve() -> bool {
    let (sender, inbox) = mpsc::channel();
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Some(message) = transport::read(&mut input) {
            if sender.send(message).is_err() {
                break;
            }
        }
    });
    crate::model::on_deep_stack(move || {
        let mut server = Server::default();
        // All that has come in is taken at once, so a burst of keystrokes is checked only once.
        while let Ok(first) = inbox.recv() {
            if server.take([first].into_iter().chain(inbox.try_iter()).collect()).is_break() {
                break;
            }
        }
        server.is_shut_down()
    })
}
