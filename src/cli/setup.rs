//! `setup`: what a package would install, for a binary that came from `cargo install`.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::args::Setup;
use super::output::{DIM, GOOD, Output, PLAIN, styled};
use super::{CommandResult, generate};
use crate::reconcile::Status;
use crate::system::service::{UNIT as SERVICE, is_systemd_running};
use crate::system::{folders, is_root, service, trust};
use crate::text::{Fault, cause, install_file};

const PROGRAM: &str = "/usr/local/bin/v4l2-profile";
/// The path in the rule and the units as they are shipped.
const PACKAGED_PROGRAM: &str = "/usr/bin/v4l2-profile";
const RESUME: &str = "v4l2-profile-resume.service";
const USER_UNIT: &str = include_str!("../../packaging/systemd/user/v4l2-profile.service");

pub fn run(args: &Setup) -> CommandResult {
    let staging =
        std::env::var_os("DESTDIR").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    let myself = std::env::current_exe()
        .map_err(|error| Fault::new(format!("cannot find this program: {}", cause(&error))))?;
    if !args.user && !is_root() && staging.is_none() {
        let help = format!(
            "run `sudo {} setup`, or `v4l2-profile setup --user` for a service of your own",
            myself.display()
        );
        return Err(Fault::new("setup needs root").help(help).into());
    }
    let mut steps = Steps { staging, output: Output::default(), has_changed: false };
    let done = match (args.user, args.remove) {
        (false, false) => steps.install_system(),
        (false, true) => steps.remove_system(),
        (true, remove) => steps.user(&myself, remove),
    };
    steps.output.errors(done.err().as_slice(), Status::Differs);
    steps.output.json.insert("changed".into(), steps.has_changed.into());
    Ok(steps.output)
}

/// All but the program itself.
fn system_files() -> Vec<(PathBuf, Vec<u8>)> {
    let launchers = [
        (
            format!("/etc/udev/rules.d/{}", service::RULE),
            include_str!("../../udev-rules/90-v4l2-profile.rules"),
        ),
        (
            format!("/etc/systemd/system/{SERVICE}"),
            include_str!("../../packaging/systemd/system/v4l2-profile.service"),
        ),
        (
            format!("/etc/systemd/system/{RESUME}"),
            include_str!("../../packaging/systemd/system/v4l2-profile-resume.service"),
        ),
        (format!("/etc/systemd/user/{SERVICE}"), USER_UNIT),
    ];
    let launchers = launchers
        .map(|(path, text)| (path.into(), text.replace(PACKAGED_PROGRAM, PROGRAM).into_bytes()));
    let shared = generate::shared_files()
        .into_iter()
        .map(|(path, bytes)| (Path::new("/usr/local/share").join(path), bytes));
    launchers.into_iter().chain(shared).collect()
}

struct Steps {
    /// `DESTDIR`: files go under it, and no command is run.
    staging: Option<PathBuf>,
    output: Output,
    has_changed: bool,
}

impl Steps {
    fn install_system(&mut self) -> Result<(), Fault> {
        if self.staging.is_none() {
            // Root will run what is put there.
            Path::new(PROGRAM).parent().map_or(Ok(()), trust::require_root_only)?;
        }
        let program = fs::read("/proc/self/exe")
            .map_err(|error| Fault::new(format!("cannot read this program: {}", cause(&error))))?;
        self.install(Path::new(PROGRAM), &program, 0o755)?;
        for (path, contents) in system_files() {
            self.install(&path, &contents, 0o644)?;
        }
        folders::create(&self.staged(Path::new(folders::ADMIN_PROFILES)))?;
        self.udevadm(&["control", "--reload"])?;
        self.command("systemctl", &["enable", SERVICE, RESUME])?;
        self.command("systemctl", &["--global", "enable", SERVICE])?;
        if is_systemd_running() {
            self.command(
                "systemctl",
                &[if self.has_changed { "restart" } else { "start" }, SERVICE],
            )
        } else {
            self.udevadm(&["trigger", "--action=add", "--subsystem-match=video4linux"])
        }
    }

    fn remove_system(&mut self) -> Result<(), Fault> {
        if self.staged(Path::new("/etc/systemd/system")).join(SERVICE).exists() {
            if is_systemd_running() {
                self.command("systemctl", &["stop", SERVICE])?;
            }
            self.command("systemctl", &["disable", SERVICE, RESUME])?;
            self.command("systemctl", &["--global", "disable", SERVICE])?;
        }
        for path in system_files().into_iter().map(|(path, _)| path).chain([PROGRAM.into()]) {
            self.remove(&path)?;
        }
        self.udevadm(&["control", "--reload"])?;
        if is_systemd_running() {
            self.command("systemctl", &["daemon-reload"])?;
        }
        self.say(DIM, "kept", folders::ADMIN_PROFILES);
        Ok(())
    }

    fn user(&mut self, program: &Path, remove: bool) -> Result<(), Fault> {
        let config = folders::user_config().ok_or_else(|| {
            Fault::new("--user is for a user other than root").help("run it without sudo")
        })?;
        let unit = config.join("systemd/user").join(SERVICE);
        if remove {
            if self.staged(&unit).exists() {
                self.command("systemctl", &["--user", "disable", "--now", SERVICE])?;
            }
            return self.remove(&unit);
        }
        let program = crate::text::quoted(&program.to_string_lossy().replace('%', "%%"));
        self.install(&unit, USER_UNIT.replace(PACKAGED_PROGRAM, &program).as_bytes(), 0o644)?;
        self.command("systemctl", &["--user", "enable", SERVICE])?;
        self.command("systemctl", &["--user", "restart", SERVICE])
    }

    fn staged(&self, path: &Path) -> PathBuf {
        self.staging.as_ref().map_or_else(
            || path.to_owned(),
            |root| root.join(path.strip_prefix("/").unwrap_or(path)),
        )
    }

    fn say(&mut self, style: anstyle::Style, verb: &str, what: impl std::fmt::Display) {
        self.output.line(format_args!(
            "{} {}",
            styled(style, format_args!("{verb:>9}")),
            styled(PLAIN, what)
        ));
    }

    fn install(&mut self, path: &Path, contents: &[u8], mode: u32) -> Result<(), Fault> {
        let path = self.staged(path);
        let is_ours = |old: fs::Metadata| {
            old.is_file()
                && old.mode() & 0o7777 == mode
                && old.uid() == nix::unistd::geteuid().as_raw()
        };
        if path.symlink_metadata().is_ok_and(is_ours)
            && fs::read(&path).is_ok_and(|old| old == contents)
        {
            self.say(DIM, "unchanged", path.display());
            return Ok(());
        }
        path.parent().map_or(Ok(()), folders::create)?;
        install_file(&path, contents, mode)?;
        self.has_changed = true;
        self.say(GOOD, "installed", path.display());
        Ok(())
    }

    fn remove(&mut self, path: &Path) -> Result<(), Fault> {
        let path = self.staged(path);
        match fs::remove_file(&path) {
            Ok(()) => self.has_changed = true,
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => return Ok(()),
            Err(error) => {
                return Err(Fault::new(format!(
                    "cannot remove {}: {}",
                    path.display(),
                    cause(&error)
                )));
            }
        }
        self.say(GOOD, "removed", path.display());
        Ok(())
    }

    fn udevadm(&mut self, arguments: &[&str]) -> Result<(), Fault> {
        if Path::new("/run/udev/control").exists() {
            self.command("udevadm", arguments)
        } else {
            Ok(())
        }
    }

    /// A machine without the program has no use for the step.
    fn command(&mut self, program: &str, arguments: &[&str]) -> Result<(), Fault> {
        if self.staging.is_some() {
            return Ok(());
        }
        let line = format!("{program} {}", arguments.join(" "));
        let failure =
            |complaint: &str| Fault::new(format!("`{line}` failed: {}", complaint.trim()));
        match Command::new(program).args(arguments).output() {
            Ok(ending) if ending.status.success() => self.say(GOOD, "ran", &line),
            Ok(ending) => return Err(failure(&String::from_utf8_lossy(&ending.stderr))),
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
                self.say(DIM, "skipped", format_args!("{line}: there is no {program}"));
            }
            Err(error) => return Err(failure(&cause(&error))),
        }
        Ok(())
    }
}
