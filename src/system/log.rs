//! One line in the journal, or in syslog, for each thing that happens unattended.

use std::fmt::Display;
use std::io::{self, Write};
use std::os::unix::net::UnixDatagram;
use std::time::Duration;

use crate::text::printable;

/// journald listens on both; the first is there earlier in a boot.
const SOCKETS: [&str; 2] = ["/run/systemd/journal/dev-log", "/dev/log"];
const DAEMON_FACILITY: u8 = 3 << 3;
const LONGEST_LINE: usize = 2_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error = 3,
    Warning = 4,
    Info = 6,
}

pub fn write(severity: Severity, message: impl Display) {
    let message = printable(&message.to_string());
    let line = &message[..message.floor_char_boundary(LONGEST_LINE)];
    let (priority, process) = (DAEMON_FACILITY | severity as u8, std::process::id());
    let is_sent = send(&format!("<{priority}>v4l2-profile[{process}]: {line}")).is_ok();
    // The copy is a convenience, and a read-only machine must work without it.
    let _ = super::recent::append(severity, line);
    // A unit's standard error goes to the journal too, where the line would appear twice.
    if !is_sent || !is_stderr_the_journal() {
        let _ = writeln!(io::stderr(), "{line}");
    }
}

fn send(datagram: &str) -> io::Result<usize> {
    let socket = UnixDatagram::unbound()?;
    socket.set_write_timeout(Some(Duration::from_millis(250)))?;
    socket.connect(SOCKETS[0]).or_else(|_| socket.connect(SOCKETS[1]))?;
    socket.send(datagram.as_bytes())
}

fn is_stderr_the_journal() -> bool {
    let stream =
        nix::sys::stat::fstat(io::stderr()).map(|file| format!("{}:{}", file.st_dev, file.st_ino));
    stream.is_ok_and(|stream| std::env::var("JOURNAL_STREAM") == Ok(stream))
}
