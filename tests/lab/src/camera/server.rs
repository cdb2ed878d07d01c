//! The process that is the camera.
//!
//! One thread reads the link and never sleeps, so that a cancellation is heard at once. Control
//! transfers, orders and the frames of each stream have a thread each.

use std::collections::BTreeMap;
use std::io::{Read, Write};
use std::os::unix::net::{UnixListener, UnixStream};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Mutex, MutexGuard};
use std::time::Instant;
use std::{fs, process, thread};

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::Port;
use super::device::{Device, Response};
use super::usbip::{Link, Urb};

/// What a test can tell a running camera.
#[derive(Serialize, Deserialize)]
#[serde(tag = "order")]
pub enum Order {
    Forget,
    Hang { hangs: bool },
    UnplugAfter { transfers: u32 },
}

/// The camera's answer once it has carried out an order.
pub const DONE: &str = "done";

struct Server {
    link: Link,
    device: Mutex<Device>,
}

/// Attaches the camera that the port's file describes, detaches from the caller, and serves.
pub fn serve(port: Port) -> Result<()> {
    let device = Device::new(toml::from_str(&port.read("toml")?)?, port)?;
    if port.file("sock").exists() {
        fs::remove_file(port.file("sock"))?;
    }
    let orders = UnixListener::bind(port.file("sock"))?;
    let link = Link::new(port.attach()?);
    nix::unistd::daemon(false, true)?;
    fs::write(port.file("pid"), process::id().to_string())?;

    let interfaces = device.streaming_interfaces();
    let server = &Server { link, device: Mutex::new(device) };
    thread::scope(|scope| {
        let mut endpoints = BTreeMap::new();
        for endpoint in interfaces.into_iter().chain([0]) {
            let (sender, queue) = mpsc::channel();
            endpoints.insert(u32::from(endpoint), sender);
            scope.spawn(move || match endpoint {
                0 => exit(server.answer_transfers(queue)),
                _ => exit(server.send_frames(endpoint, queue)),
            });
        }
        scope.spawn(|| exit(server.take_orders(&orders)));
        while let Ok(urb) = server.link.receive() {
            endpoints[&urb.endpoint].send(urb).expect("a thread ends only with the process");
        }
        exit(Ok(()))
    })
}

/// Ends the process, which drops the link: to the kernel, an unplug.
fn exit(result: Result<()>) -> ! {
    if let Err(error) = &result {
        eprintln!("webcam: {error:#}");
    }
    process::exit(result.is_err().into())
}

impl Server {
    fn device(&self) -> MutexGuard<'_, Device> {
        self.device.lock().expect("no thread has panicked")
    }

    fn answer_transfers(&self, queue: Receiver<Urb>) -> Result<()> {
        for urb in queue.iter().filter(|urb| self.link.is_pending(urb)) {
            let outcome = self.device().transfer(urb.setup, &urb.data)?;
            match outcome {
                Response::Answer(reply) => self.link.complete(&urb, reply)?,
                Response::SlowAnswer(reply, latency) => {
                    thread::sleep(latency);
                    self.link.complete(&urb, reply)?;
                }
                Response::Silence => {}
                Response::Unplug => break,
            }
        }
        Ok(())
    }

    /// The first frame comes one interval after it is asked for, however the last stream ended.
    fn send_frames(&self, interface: u8, queue: Receiver<Urb>) -> Result<()> {
        let (mut odd, mut last_frame) = (false, Instant::now());
        let mut requests = queue.iter().filter(|urb| self.link.is_pending(urb));
        while let Some(urb) = requests.next() {
            let interval = self.device().committed(interface).interval();
            let due = last_frame.max(urb.received) + interval;
            thread::sleep(due.saturating_duration_since(Instant::now()));
            if self.link.is_pending(&urb) {
                (odd, last_frame) = (!odd, Instant::now());
                let frame = self.device().frame(interface, odd)?;
                let parts = frame.chunks(urb.length);
                for (part, urb) in parts.zip([urb].into_iter().chain(&mut requests)) {
                    self.link.complete(&urb, Ok(part.into()))?;
                }
            }
        }
        Ok(())
    }

    fn take_orders(&self, orders: &UnixListener) -> Result<()> {
        for caller in orders.incoming() {
            // A caller that is killed half-way must not unplug the camera.
            if let Err(error) = self.obey(caller?) {
                eprintln!("webcam: {error:#}");
            }
        }
        Ok(())
    }

    fn obey(&self, mut caller: UnixStream) -> Result<()> {
        let mut text = String::new();
        caller.read_to_string(&mut text)?;
        match toml::from_str(&text)? {
            Order::Forget => self.device().forget()?,
            Order::Hang { hangs } => self.device().spec.hangs = hangs,
            Order::UnplugAfter { transfers } => self.device().spec.unplug_after = Some(transfers),
        }
        Ok(caller.write_all(DONE.as_bytes())?)
    }
}
