//! Processes that run beside a test, and what `/proc` says of them.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::UnixDatagram;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use super::{command, read, sh, wait_until};

/// A process of ours that is killed when this is dropped.
///
/// If it is the product and has failed, and the test never asked for its status, the test fails:
/// a dead service leaves everything alone, and would pass any check that nothing happens.
pub struct Background(pub Child);

impl Background {
    pub fn start(line: &str, log: &str) -> Self {
        Self::spawn(command(line), log)
    }

    /// Starts `watch`, and returns once it has reported that it is ready and has nothing left to do.
    #[track_caller]
    pub fn service(line: &str, log: &str) -> Self {
        let folder =
            tempfile::Builder::new().permissions(fs::Permissions::from_mode(0o755)).tempdir();
        let folder = folder.unwrap();
        let path = folder.path().join("notify");
        let socket = UnixDatagram::bind(&path).unwrap();
        socket.set_nonblocking(true).unwrap();
        fs::set_permissions(&path, fs::Permissions::from_mode(0o666)).unwrap();

        let mut command = command(line);
        command.env("NOTIFY_SOCKET", &path);
        let mut service = Self::spawn(command, log);
        wait_until("the service to be ready", || {
            assert_eq!(service.0.try_wait().unwrap(), None, "the service ended:\n{}", read(log));
            let mut message = [0; 64];
            socket.recv(&mut message).is_ok() && message.starts_with(b"READY=1")
        });
        await_idle(service.0.id());
        service
    }

    fn spawn(mut command: Command, log: &str) -> Self {
        let log = fs::File::create(log).unwrap();
        command.stdin(Stdio::null()).stdout(log.try_clone().unwrap()).stderr(log);
        Self(command.spawn().unwrap())
    }

    pub fn signal(&self, name: &str) {
        sh(&format!("kill -{name} {}", self.0.id()));
    }

    /// Waits until the process has opened a node, and has gone on to wait for something.
    #[track_caller]
    pub fn await_open(&self) {
        wait_until("a node to be opened", || activity(self.0.id()).0 > 0);
        await_idle(self.0.id());
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        // The name is there until someone has taken the status.
        let is_product = read(&format!("/proc/{}/comm", self.0.id())) == "v4l2-profile\n";
        let failure = self.0.try_wait().ok().flatten().filter(|status| !status.success());
        let log = fs::read_link(format!("/proc/{}/fd/2", self.0.id())).ok();
        let _ = self.0.kill();
        let _ = self.0.wait();
        if is_product && std::thread::panicking() {
            let said = log.filter(|log| log.is_file()).and_then(|log| fs::read_to_string(log).ok());
            eprintln!("v4l2-profile said:\n{}", said.unwrap_or_default());
        } else if let Some(status) = failure.filter(|_| is_product) {
            panic!("v4l2-profile ended unnoticed, with {status}");
        }
    }
}

/// The nodes that a process has open, and how often its threads have been woken.
#[track_caller]
pub fn activity(process: u32) -> (usize, u64) {
    let statuses = thread_statuses(process);
    let counts = statuses.iter().flat_map(|status| status.lines());
    let switches = counts.filter_map(|line| line.split_once("ctxt_switches:"));
    let is_node = |fd: &PathBuf| {
        let target = fs::read_link(fd).unwrap_or_default();
        ["/dev/v", "/dev/radio"].iter().any(|name| target.to_string_lossy().starts_with(name))
    };
    (
        entries(process, "fd").filter(is_node).count(),
        switches.map(|(_, count)| count.trim().parse::<u64>().unwrap()).sum(),
    )
}

/// Waits until every thread sleeps, which none does that has yet to handle an event or end a transfer.
#[track_caller]
pub fn await_idle(process: u32) {
    let is_idle = || thread_statuses(process).iter().all(|status| status.contains("State:\tS"));
    // Twice, since a thread may have woken one that was already read.
    wait_until("the process to be idle", || is_idle() && is_idle());
}

/// Panics if the process has ended.
#[track_caller]
fn thread_statuses(process: u32) -> Vec<String> {
    let status = read(&format!("/proc/{process}/status"));
    assert!(!status.is_empty() && !status.contains("State:\tZ"), "process {process} has ended");
    entries(process, "task").flat_map(|task| fs::read_to_string(task.join("status"))).collect()
}

fn entries(process: u32, folder: &str) -> impl Iterator<Item = PathBuf> {
    fs::read_dir(format!("/proc/{process}/{folder}")).unwrap().flatten().map(|entry| entry.path())
}
