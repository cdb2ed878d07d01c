//! A test's handle on a plugged camera.

use std::fs;
use std::process::{Child, Command, Stdio};

use crate::camera::{Order, Port};
use crate::guest::{cleaned_up, or_panic, wait_until};

/// A plugged camera, unplugged on drop.
#[must_use = "dropping it unplugs the camera"]
pub struct Webcam {
    port: Port,
    node: Option<String>,
}

impl Webcam {
    pub(crate) fn new(port: Port, node: Option<String>) -> Self {
        Self { port, node }
    }

    /// Takes over a camera that `webcam plug` attached, before boot for instance.
    #[track_caller]
    pub fn attached(port: u8) -> Self {
        let port = or_panic(Port::new(port));
        assert!(port.occupied(), "no camera is plugged into port {port}");
        Self::new(port, port.capture_node())
    }

    /// The capture node. Panics if the camera unplugged itself before the node was seen.
    #[track_caller]
    pub fn node(&self) -> &str {
        self.node.as_deref().expect("the camera left too early to have a node")
    }

    /// Whether the kernel still sees the camera.
    pub fn is_plugged(&self) -> bool {
        self.port.occupied()
    }

    /// What the camera itself holds for a control of one field, whatever the driver's cache says.
    #[track_caller]
    pub fn value(&self, control: &str) -> i64 {
        match self.values(control)[..] {
            [value] => value,
            _ => panic!("{control} has several fields: use `values`"),
        }
    }

    /// Every field of a control: pan and tilt, or the bytes of an extension control.
    #[track_caller]
    pub fn values(&self, control: &str) -> Vec<i64> {
        let text = or_panic(self.port.value(control));
        let number = |field: &str| field.parse().expect("the state holds numbers");
        text.split(',').map(number).collect()
    }

    /// The lines of the log without their time, such as `SET_CUR gain 0a00` or `STREAM`.
    pub fn log(&self) -> Vec<String> {
        let text = self.read("log");
        let lines = text.lines().filter_map(|line| line.split_once(' '));
        lines.map(|(_, event)| event.to_owned()).collect()
    }

    /// Empties the log.
    pub fn clear_log(&self) {
        fs::write(self.port.file("log"), "").expect("the log is writable");
    }

    /// The number of control transfers in the log.
    pub fn transfers(&self) -> usize {
        self.count(|line| line != "STREAM")
    }

    /// The number of writes in the log, refused ones included.
    pub fn writes(&self) -> usize {
        self.count(|line| line.starts_with("SET_CUR"))
    }

    /// What the last stream asked of the camera, such as `MJPG 96x72 15`.
    pub fn streamed_format(&self) -> String {
        self.read("format").trim_end().to_owned()
    }

    /// Drops every value to its default without notice to the driver, as a loss of power in suspend does.
    #[track_caller]
    pub fn forget(&self) {
        or_panic(self.port.order(Order::Forget));
    }

    /// Makes the camera leave control transfers unanswered, or answer new ones again.
    #[track_caller]
    pub fn hang(&self, hangs: bool) {
        or_panic(self.port.order(Order::Hang { hangs }));
    }

    /// Makes the camera unplug itself upon that many more control transfers.
    #[track_caller]
    pub fn unplug_after(&self, transfers: u32) {
        or_panic(self.port.order(Order::UnplugAfter { transfers }));
    }

    /// Lets the kernel suspend the camera once it has been idle for half a second.
    pub fn allow_autosuspend(&self) {
        let delay = self.port.usb_device().join("power/autosuspend_delay_ms");
        fs::write(delay, "500").expect("the camera is plugged");
    }

    /// Whether the kernel has suspended the camera.
    pub fn is_asleep(&self) -> bool {
        let status = self.port.usb_device().join("power/runtime_status");
        fs::read(status).expect("the camera is plugged") == b"suspended\n"
    }

    /// Pulls the cable, and returns once udev has settled.
    pub fn unplug(self) {
        drop(self);
    }

    /// Starts `v4l2-ctl` streaming, and returns once the camera has seen the commit.
    #[track_caller]
    pub fn stream(&self) -> Stream {
        self.stream_from(self.node())
    }

    /// The same on another of the camera's nodes.
    #[track_caller]
    pub fn stream_from(&self, node: &str) -> Stream {
        let commits = || self.count(|line| line == "STREAM");
        let before = commits();
        let child = Command::new("v4l2-ctl")
            .args(["--device", node, "--stream-mmap", "--silent"])
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn();
        let stream = Stream(child.expect("v4l2-ctl starts"));
        wait_until("the stream to start", || commits() > before);
        stream
    }

    fn count(&self, wanted: impl Fn(&str) -> bool) -> usize {
        self.log().iter().filter(|line| wanted(line)).count()
    }

    fn read(&self, kind: &str) -> String {
        or_panic(self.port.read(kind))
    }
}

impl Drop for Webcam {
    fn drop(&mut self) {
        cleaned_up(self.port.unplug());
    }
}

/// A running stream, stopped on drop.
#[must_use = "dropping it stops the stream"]
pub struct Stream(Child);

impl Drop for Stream {
    fn drop(&mut self) {
        let stopped = self.0.kill().and_then(|()| self.0.wait());
        cleaned_up(stopped.map(drop).map_err(Into::into));
    }
}
