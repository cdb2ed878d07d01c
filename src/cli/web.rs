//! `web`: says where the page is, and serves it.

use std::io::{Write, stderr, stdout};
use std::slice;

use super::CommandResult;
use super::args::Web;
use super::output::Output;
use crate::store::Store;
use crate::text::{Fault, printable};
use crate::web::{self, Cameras, Server, Token};

pub fn run(args: &Web, store: &Store) -> CommandResult {
    store.read(&[])?;
    let (token, weakness) = match &args.token_file {
        Some(path) => Token::read(path)?,
        None => (Token::random()?, None),
    };
    let (cameras, absences) = Cameras::new(store, args.picture.clone())?;
    let server = Server::bind(args.listen, token, store.clone(), cameras, warn)?;
    // The server is of use also when nobody reads these.
    let _ = writeln!(stdout(), "{}", server.url());
    weakness.iter().chain(&absences).for_each(warn);
    if !server.address.ip().to_canonical().is_loopback() {
        warn(&Fault::new("there is no TLS, so anyone who sees the traffic can take the token, watch and change the cameras")
            .help("on a network that you do not trust, listen on loopback and use `ssh -L`"));
    } else if let Some(command) = web::ssh_command(server.address) {
        let advice = "To open that address on your own computer, first run this there:";
        let _ = writeln!(stderr(), "{advice}\n  {}", printable(&command));
    }
    server.run()?;
    Ok(Output::default())
}

fn warn(fault: &Fault) {
    let mut output = Output::default();
    output.warnings(slice::from_ref(fault));
    output.print(false);
}
