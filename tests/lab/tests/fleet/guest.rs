//! A guest that is driven from outside, as a fleet's host is.

use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;
use std::{env, fs, thread};

use tempfile::TempDir;

pub const HERE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fleet");
pub const PROFILES: &str = "/etc/v4l2-profile/profiles";
/// The version of the package that the guest's apt source has.
pub const NEWER: &str = "999";

pub struct Guest {
    lab: Child,
    /// Holds the lab's own temporary folder, through which `ssh.sh` reaches the guest.
    lab_folder: TempDir,
    /// The guest's apt source, which also has the package as it was built.
    packages: TempDir,
}

impl Guest {
    pub fn boot() -> Self {
        let (lab_folder, packages) = (TempDir::new().unwrap(), TempDir::new().unwrap());
        fill_source(packages.path());
        let lab = Command::new(env!("CARGO_BIN_EXE_lab"))
            .args(["run", "--systemd", "--timeout", "1800", "--share"])
            .arg(packages.path())
            .args(["--", &format!("{HERE}/serve.sh")])
            .env("TMPDIR", lab_folder.path())
            .spawn()
            .unwrap();
        let mut guest = Self { lab, lab_folder, packages };
        while !guest.has_exchange() {
            assert_eq!(guest.lab.try_wait().unwrap(), None, "the lab did not start");
            thread::sleep(Duration::from_millis(50));
        }
        guest.sh(&format!("{HERE}/prepare.sh {}", guest.packages.path().display()));
        guest
    }

    fn has_exchange(&self) -> bool {
        let mut jobs = fs::read_dir(&self.lab_folder).unwrap();
        jobs.any(|job| job.unwrap().path().join("exchange").exists())
    }

    /// What `make deb` built, at a path that holds on both sides.
    pub fn deb(&self) -> PathBuf {
        self.packages.path().join("built.package")
    }

    /// A command whose `ssh.sh` leads to this guest.
    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.env("FLEET_LAB", self.lab_folder.path()).stdin(Stdio::null());
        command
    }

    /// Runs shell text in the guest and returns its trimmed output. Panics if any line fails.
    #[track_caller]
    pub fn sh(&self, script: &str) -> String {
        output(self.command(&format!("{HERE}/ssh.sh")).arg(format!("set -e\n{script}")))
    }

    /// What the camera in port 0 itself holds, whatever the driver's cache says.
    pub fn value(&self, control: &str) -> i64 {
        self.sh(&format!("webcam value {control}")).parse().unwrap()
    }

    pub fn write(&self, path: &str, text: &str) {
        let text = shlex::try_quote(text).unwrap();
        self.sh(&format!("printf %s {text} | install -D -m 644 /dev/stdin {path}"));
    }

    pub fn profile_names(&self) -> Vec<String> {
        self.sh(&format!("ls -A {PROFILES}")).lines().map(Into::into).collect()
    }

    /// The service's process, or "0".
    pub fn service_process(&self) -> String {
        self.sh("systemctl show --value --property=MainPID v4l2-profile")
    }
}

impl Drop for Guest {
    fn drop(&mut self) {
        // It may have ended already. QEMU ends with it.
        let _ = self.lab.kill().and_then(|()| self.lab.wait());
    }
}

/// A profile that gives every USB camera these `controls`.
pub fn profile(controls: &str) -> String {
    format!("[match]\ndriver = 'uvcvideo'\n\n[controls]\n{controls}\n")
}

fn fill_source(folder: &Path) {
    let target = env::var("LAB_TARGET").expect("scripts/test-guests sets LAB_TARGET");
    let script = format!(
        "cp \"$0\"/debian/v4l2-profile_*.deb built.package
        dpkg-deb --raw-extract built.package unpacked
        sed -i 's/^Version:.*/Version: {NEWER}/' unpacked/DEBIAN/control
        dpkg-deb --root-owner-group -Znone --build unpacked newer.deb
        dpkg-scanpackages . >Packages"
    );
    output(Command::new("sh").args(["-ec", &script, &target]).current_dir(folder));
}

#[track_caller]
fn output(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let (stdout, stderr) =
        (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    assert!(output.status.success(), "{command:?}: {}\n{stdout}{stderr}", output.status);
    stdout.trim_end().to_owned()
}
