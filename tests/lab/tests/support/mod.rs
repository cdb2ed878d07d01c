//! What the tests of the product share. They run the real binary, as root, inside the guest.

#![allow(dead_code, unused_imports, reason = "each test target uses a part")]

mod process;
pub mod service;

use std::fs;
use std::io::ErrorKind;
use std::path::Path;
use std::process::Command;
use std::sync::OnceLock;
use std::time::Duration;

pub use lab::{Model, Module, Webcam, kernel_is_at_least, sh, wait_until};
pub use process::{Background, activity, await_idle};

pub const ETC: &str = "/etc/v4l2-profile/profiles";
pub const UVC: &str = "[match]\ndriver = 'uvcvideo'\n";
pub const PROJECT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

/// Puts the program under test on the PATH, once, clears what an earlier test left, and changes to
/// an empty folder.
pub fn clean_slate() {
    static SCRATCH: OnceLock<String> = OnceLock::new();
    lab::require_guest();
    // The guest sees the project at its own path, which a fixed name might hold.
    let scratch = SCRATCH.get_or_init(|| {
        sh("install -m 755 \"$LAB_PROGRAM\" /usr/bin/v4l2-profile && mktemp -d /tmp/XXXXXX")
            .trim()
            .into()
    });
    for folder in [
        "/etc/v4l2-profile",
        "/run/v4l2-profile",
        "/usr/lib/v4l2-profile",
        "/home/alice/.config",
        "/home/alice/.local/state",
        scratch,
    ] {
        if let Err(error) = fs::remove_dir_all(folder) {
            assert_eq!(error.kind(), ErrorKind::NotFound, "cannot remove {folder}");
        }
    }
    fs::create_dir(scratch).unwrap();
    std::env::set_current_dir(scratch).unwrap();
}

/// Plugs a camera on a clean slate, and leaves the driver's own transfers out of its log.
pub fn fresh(model: Model) -> Webcam {
    clean_slate();
    let camera = model.plug(0);
    camera.clear_log();
    camera
}

pub fn c920() -> Model {
    Model::named("c920")
}

pub fn write(path: &str, text: &str) {
    let path = std::path::absolute(path).unwrap();
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
}

pub fn read(path: &str) -> String {
    String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).into_owned()
}

pub fn exists(path: &str) -> bool {
    Path::new(path).exists()
}

/// `p.toml`, for any USB camera.
pub fn profile(controls: &str) {
    write("p.toml", &format!("{UVC}[controls]\n{controls}\n"));
}

/// Standard output and then standard error.
#[derive(Debug)]
pub struct Said(pub String);

impl Said {
    #[track_caller]
    pub fn says(&self, part: &str) -> &Self {
        assert!(self.0.contains(part), "{part:?} is not in:\n{}", self.0);
        self
    }

    #[track_caller]
    pub fn omits(&self, part: &str) -> &Self {
        assert!(!self.0.contains(part), "{part:?} is in:\n{}", self.0);
        self
    }
}

fn command(line: &str) -> Command {
    let words = shlex::split(line).unwrap();
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]);
    command
}

/// Runs a command line, with no shell, and requires its exit status.
#[track_caller]
pub fn exits(status: i32, line: &str) -> Said {
    let output = command(line).output().unwrap();
    let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert_eq!(output.status.code(), Some(status), "{line}\n{said}");
    Said(said)
}

#[track_caller]
pub fn run(status: i32, arguments: &str) -> Said {
    exits(status, &format!("v4l2-profile {arguments}"))
}

pub fn as_user(user: &str) -> String {
    format!(
        "setpriv --reuid {user} --regid {user} --init-groups env HOME=/home/{user} XDG_RUNTIME_DIR=/run/user/1500"
    )
}

/// What `v4l2-ctl` reads from a control.
pub fn held(node: &str, control: &str) -> String {
    let said = exits(0, &format!("v4l2-ctl -d {node} -C {control}")).0;
    said.split_once(':').unwrap().1.trim().to_owned()
}

#[track_caller]
pub fn await_value(camera: &Webcam, control: &str, value: i64) {
    wait_until(&format!("{control} to be {value}"), || camera.value(control) == value);
}

/// Long enough for the service to have done what it must not do. For anything that must happen,
/// a start included, wait for the thing itself.
pub fn give_it_time() {
    std::thread::sleep(Duration::from_millis(1500));
}

/// The shipped udev rule, installed until this is dropped.
pub struct Rule;

impl Rule {
    pub fn install() -> Self {
        sh(&format!(
            "cp {PROJECT}/udev-rules/90-v4l2-profile.rules /etc/udev/rules.d/ && : >/run/syslog"
        ));
        reload_rules();
        Self
    }

    #[track_caller]
    pub fn await_log(&self, part: &str) -> Said {
        wait_until(&format!("{part:?} in the log"), || read("/run/syslog").contains(part));
        Said(read("/run/syslog"))
    }
}

impl Drop for Rule {
    fn drop(&mut self) {
        sh("rm /etc/udev/rules.d/90-v4l2-profile.rules");
        reload_rules();
    }
}

/// udev now and then keeps its old rules after a reload, so a rule with a new token proves one.
fn reload_rules() {
    const SCRIPT: &str = r#"token=$(date +%s%N)
        echo "KERNEL==\"null\", ENV{LAB_RELOAD}=\"$token\"" >/etc/udev/rules.d/99-lab-reload.rules
        udevadm control --reload && udevadm trigger --settle /dev/null
        udevadm info /dev/null | grep "$token" || :"#;
    wait_until("udev to load its rules", || !sh(SCRIPT).is_empty());
}
