//! The device's end of a USB/IP link (the kernel's `Documentation/usb/usbip_protocol.rst`).

use std::collections::HashSet;
use std::io::{self, Read, Write};
use std::os::unix::net::UnixStream;
use std::sync::{Mutex, MutexGuard};
use std::time::Instant;

use nix::errno::Errno;

use super::uvc::Reply;

const CMD_UNLINK: u32 = 2;
const RET_SUBMIT: u32 = 3;
const RET_UNLINK: u32 = 4;
const HEADER: usize = 48;

/// A USB request block.
pub struct Urb {
    pub endpoint: u32,
    pub setup: [u8; 8],
    pub data: Vec<u8>,
    pub received: Instant,
    pub length: usize,
    number: u32,
    inward: bool,
}

pub struct Link {
    socket: UnixStream,
    /// The requests that are neither answered nor cancelled. Its lock also keeps writes whole.
    pending: Mutex<HashSet<u32>>,
}

impl Link {
    pub fn new(socket: UnixStream) -> Self {
        Self { socket, pending: Mutex::default() }
    }

    /// Waits for the next request, and handles cancellations on the way.
    pub fn receive(&self) -> io::Result<Urb> {
        loop {
            let mut header = [0; HEADER];
            (&self.socket).read_exact(&mut header)?;
            let word = |index: usize| u32::from_be_bytes(header.as_chunks().0[index]);
            let number = word(1);
            if word(0) == CMD_UNLINK {
                // The kernel blocks until it hears this, and a time-out with it.
                let mut pending = self.pending();
                let status = pending.remove(&word(5)).then_some(Errno::ECONNRESET);
                self.send(RET_UNLINK, number, status, 0, &[])?;
                continue;
            }
            let (inward, length) = (word(3) == 1, word(6) as usize);
            let mut data = vec![0; if inward { 0 } else { length }];
            (&self.socket).read_exact(&mut data)?;
            self.pending().insert(number);
            let (endpoint, setup) = (word(4), header.as_chunks().0[5]);
            let received = Instant::now();
            return Ok(Urb { endpoint, setup, data, received, number, inward, length });
        }
    }

    pub fn is_pending(&self, urb: &Urb) -> bool {
        self.pending().contains(&urb.number)
    }

    /// Answers a request, unless it was cancelled: the kernel would drop the link for that.
    pub fn complete(&self, urb: &Urb, reply: Reply) -> io::Result<()> {
        let mut pending = self.pending();
        if !pending.remove(&urb.number) {
            return Ok(());
        }
        match reply {
            Err(_) => self.send(RET_SUBMIT, urb.number, Some(Errno::EPIPE), 0, &[]),
            Ok(_) if !urb.inward => self.send(RET_SUBMIT, urb.number, None, urb.length, &[]),
            Ok(data) => {
                let length = data.len().min(urb.length);
                self.send(RET_SUBMIT, urb.number, None, length, &data[..length])
            }
        }
    }

    fn pending(&self) -> MutexGuard<'_, HashSet<u32>> {
        self.pending.lock().expect("no thread has panicked")
    }

    fn send(
        &self,
        command: u32,
        number: u32,
        error: Option<Errno>,
        length: usize,
        data: &[u8],
    ) -> io::Result<()> {
        let status = error.map_or(0, |errno| -(errno as i32)).cast_unsigned();
        let words = [command, number, 0, 0, 0, status, length as u32];
        let mut packet = words.map(u32::to_be_bytes).concat();
        packet.resize(HEADER, 0);
        packet.extend_from_slice(data);
        (&self.socket).write_all(&packet)
    }
}
