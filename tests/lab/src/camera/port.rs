//! A port of the kernel's virtual USB host controller, and the files of the camera on it.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, Write};
use std::net::Shutdown;
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use super::server::{DONE, Order};
use crate::guest::{self, output, settle, wait};

const RUN: &str = "/run/webcam";
const VHCI: &str = "/sys/devices/platform/vhci_hcd.0";
const PORTS: u8 = 4;
const HIGH_SPEED: u8 = 3;
/// `VDEV_ST_NULL` in the controller's `status` file.
const FREE: &str = "004";

/// Exists only inside the guest.
#[derive(Clone, Copy)]
pub struct Port(u8);

impl Port {
    pub fn new(number: u8) -> Result<Self> {
        guest::check()?;
        ensure!(number < PORTS, "the ports are 0 to {}", PORTS - 1);
        Ok(Self(number))
    }

    /// Starts a camera and waits for udev. There is no node if the camera unplugs itself first.
    pub fn plug(self, spec: &toml::Table) -> Result<Option<String>> {
        if !Path::new(VHCI).exists() || !Path::new("/sys/module/uvcvideo").exists() {
            output(Command::new("modprobe").args(["-a", "vhci-hcd", "uvcvideo"]))?;
        }
        ensure!(!self.occupied(), "port {self} has a camera already");
        fs::create_dir_all(RUN)?;
        fs::write(self.file("toml"), spec.to_string())?;
        let status = Command::new("/usr/local/bin/webcam")
            .args(["serve", &self.to_string()])
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(File::create(self.file("err"))?)
            .status()?;
        ensure!(status.success(), "the camera did not start: {}", self.read("err")?.trim_end());

        let mut node = None;
        wait("uvcvideo to bind", || {
            node = self.capture_node().or(node.take());
            node.is_some() || !self.occupied()
        })?;
        // The read waits for the device's lock, which uvcvideo holds until it has made every node.
        // It fails if the camera has gone, and then there is nothing to wait for.
        let _ = fs::read(self.usb_device().join("bConfigurationValue"));
        settle()?;
        if !self.linked() {
            self.unplug()?;
        }
        Ok(node)
    }

    /// Hands one end of a new link to the kernel, and returns the other.
    pub(super) fn attach(self) -> Result<UnixStream> {
        let (ours, kernels) = UnixStream::pair()?;
        let request = format!("{self} {} {} {HIGH_SPEED}", kernels.as_raw_fd(), self.0 + 1);
        fs::write(format!("{VHCI}/attach"), request).context("cannot attach")?;
        Ok(ours)
    }

    /// Pulls the cable, if it is in, and waits for udev.
    pub fn unplug(self) -> Result<()> {
        if let Err(error) = fs::write(format!("{VHCI}/detach"), self.to_string()) {
            ensure!(!self.linked(), "cannot detach port {self}: {error}");
        }
        wait("the camera to go", || {
            !self.occupied() && UnixStream::connect(self.file("sock")).is_err()
        })?;
        settle()
    }

    /// Returns once the camera has carried out the order.
    pub fn order(self, order: Order) -> Result<()> {
        let mut camera = UnixStream::connect(self.file("sock"))
            .with_context(|| format!("port {self} has no camera"))?;
        camera.write_all(toml::to_string(&order)?.as_bytes())?;
        camera.shutdown(Shutdown::Write)?;
        ensure!(io::read_to_string(camera)? == DONE, "the camera on port {self} did not answer");
        Ok(())
    }

    /// The fields of a control as the camera holds them, with commas between.
    pub fn value(self, control: &str) -> Result<String> {
        let state = self.read("state")?;
        let mut lines = state.lines().filter_map(|line| line.split_once(' '));
        let found = lines.find(|(name, _)| *name == control);
        let (_, value) = found.with_context(|| format!("the camera has no control {control}"))?;
        Ok(value.to_owned())
    }

    pub fn file(self, kind: &str) -> PathBuf {
        format!("{RUN}/{self}.{kind}").into()
    }

    pub fn read(self, kind: &str) -> Result<String> {
        let path = self.file(kind);
        fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))
    }

    pub fn occupied(self) -> bool {
        self.linked() || self.usb_device().exists()
    }

    pub fn capture_node(self) -> Option<String> {
        let nodes = fs::read_dir(self.interface().join("video4linux")).ok()?;
        let is_first =
            |node: &fs::DirEntry| fs::read(node.path().join("index")).is_ok_and(|i| i == b"0\n");
        let node = nodes.flatten().find(is_first)?;
        Some(format!("/dev/{}", node.file_name().display()))
    }

    fn linked(self) -> bool {
        let table = fs::read_to_string(format!("{VHCI}/status")).unwrap_or_default();
        let row = table.lines().nth(usize::from(self.0) + 1);
        row.and_then(|row| row.split_whitespace().nth(2)).is_some_and(|status| status != FREE)
    }

    /// The folder in sysfs. The guest has no other host controller, so this one is bus 1.
    pub fn usb_device(self) -> PathBuf {
        format!("{VHCI}/usb1/1-{}", self.0 + 1).into()
    }

    fn interface(self) -> PathBuf {
        self.usb_device().join(format!("1-{}:1.0", self.0 + 1))
    }
}

impl fmt::Display for Port {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
