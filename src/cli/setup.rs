//! `setup`: what a package would install, for a binary that came from `cargo install`.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::args::Setup;
use super::output::{DIM, GOOD, NOTABLE, Output, PLAIN, note_line, styled};
use super::{CommandResult, generate};
use crate::reconcile::Status;
use crate::system::service::{UNIT as SERVICE, is_systemd_running};
use crate::system::{folders, is_root, service, trust, udevd};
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
        _ if args.load_rule => {
            steps.load_rule();
            steps.replay_plugs()
        }
        (false, false) => steps.install_system(),
        (false, true) => steps.remove_system(),
        (true, false) => steps.install_user(&myself),
        (true, true) => steps.remove_user(),
    };
    steps.output.errors(done.err().as_slice(), Status::Differs);
    steps.output.json.insert("changed".into(), steps.has_changed.into());
    Ok(steps.output)
}

fn system_unit(name: &str) -> PathBuf {
    Path::new("/etc/systemd/system").join(name)
}

/// The unit that every user has.
fn global_unit() -> PathBuf {
    Path::new("/etc/systemd/user").join(SERVICE)
}

fn own_unit() -> Result<PathBuf, Fault> {
    let config = folders::user_config().ok_or_else(|| {
        Fault::new("--user is for a user other than root").help("run it without sudo")
    })?;
    Ok(config.join("systemd/user").join(SERVICE))
}

/// The rule and the units, as they are shipped.
fn launchers() -> [(PathBuf, &'static str); 4] {
    [
        (
            Path::new("/etc/udev/rules.d").join(service::RULE),
            include_str!("../../udev-rules/90-v4l2-profile.rules"),
        ),
        (system_unit(SERVICE), include_str!("../../packaging/systemd/system/v4l2-profile.service")),
        (
            system_unit(RESUME),
            include_str!("../../packaging/systemd/system/v4l2-profile-resume.service"),
        ),
        (global_unit(), USER_UNIT),
    ]
}

/// The man pages and completions.
fn shared_files() -> impl Iterator<Item = (PathBuf, Vec<u8>)> {
    let files = generate::shared_files().into_iter();
    files.map(|(path, bytes)| (Path::new("/usr/local/share").join(path), bytes))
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
        for (path, text) in launchers() {
            if !self.keep_mask(&path) {
                self.install(&path, text.replace(PACKAGED_PROGRAM, PROGRAM).as_bytes(), 0o644)?;
            }
        }
        shared_files().try_for_each(|(path, contents)| self.install(&path, &contents, 0o644))?;
        folders::create(&self.staged(Path::new(folders::ADMIN_PROFILES)))?;
        self.load_rule();
        self.for_each_unit("enable")?;
        if is_systemd_running() && self.has_unit(&system_unit(SERVICE)) {
            let verb = if self.has_changed { "restart" } else { "start" };
            self.systemctl(&[verb, SERVICE])
        } else {
            self.replay_plugs()
        }
    }

    fn remove_system(&mut self) -> Result<(), Fault> {
        if is_systemd_running() && self.has_unit(&system_unit(SERVICE)) {
            self.systemctl(&["stop", SERVICE])?;
        }
        self.for_each_unit("disable")?;
        for (path, _) in launchers() {
            if !self.keep_mask(&path) {
                self.remove(&path)?;
            }
        }
        shared_files().try_for_each(|(path, _)| self.remove(&path))?;
        self.remove(Path::new(PROGRAM))?;
        self.load_rule();
        if is_systemd_running() {
            self.systemctl(&["daemon-reload"])?;
        }
        self.say(DIM, "kept", folders::ADMIN_PROFILES);
        Ok(())
    }

    fn for_each_unit(&mut self, verb: &str) -> Result<(), Fault> {
        let units = [
            (system_unit(SERVICE), &[verb, SERVICE][..]),
            (system_unit(RESUME), &[verb, RESUME]),
            (global_unit(), &["--global", verb, SERVICE]),
        ];
        for (path, arguments) in units {
            if self.has_unit(&path) {
                self.systemctl(arguments)?;
            }
        }
        Ok(())
    }

    fn install_user(&mut self, program: &Path) -> Result<(), Fault> {
        let unit = own_unit()?;
        if self.keep_mask(&unit) {
            return Err(Fault::new("your service is masked, so it was not set up")
                .help("run `systemctl --user unmask v4l2-profile`, and then this again"));
        }
        let program = crate::text::quoted(&program.to_string_lossy().replace('%', "%%"));
        self.install(&unit, USER_UNIT.replace(PACKAGED_PROGRAM, &program).as_bytes(), 0o644)?;
        self.systemctl(&["--user", "enable", SERVICE])?;
        self.systemctl(&["--user", "restart", SERVICE])
    }

    fn remove_user(&mut self) -> Result<(), Fault> {
        let unit = own_unit()?;
        if !self.keep_mask(&unit) {
            if self.has_unit(&unit) {
                self.systemctl(&["--user", "disable", "--now", SERVICE])?;
                self.remove(&unit)?;
                self.systemctl(&["--user", "daemon-reload"])?;
            } else {
                self.say(DIM, "absent", format_args!("{}: nothing to remove", unit.display()));
            }
            let mut shared =
                service::SHARED_USER_UNITS.iter().map(|at| Path::new(at).join(SERVICE));
            let in_force = shared.find(|path| self.staged(path).exists());
            if let Some(path) = in_force.filter(|path| self.has_unit(path)) {
                self.say(DIM, "kept", format_args!("{}, which every user has", path.display()));
                self.output.line(note_line(
                    "to do without that service, run `systemctl --user mask --now v4l2-profile`",
                ));
            }
        }
        if let Some(profiles) = folders::user_profiles().filter(|it| self.staged(it).exists()) {
            self.say(DIM, "kept", profiles.display());
        }
        Ok(())
    }

    fn has_unit(&self, path: &Path) -> bool {
        self.staged(path).metadata().is_ok_and(|file| file.len() > 0)
    }

    /// Whether `path` is an empty file or a link to `/dev/null`, with which someone turned it off.
    fn keep_mask(&mut self, path: &Path) -> bool {
        let path = self.staged(path);
        let is_mask = path.metadata().is_ok_and(|file| file.len() == 0);
        if is_mask {
            self.say(NOTABLE, "masked", format_args!("{}: left as it is", path.display()));
        }
        is_mask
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

    /// A failure is reported, but is no reason to leave the units half done.
    fn load_rule(&mut self) {
        if self.staging.is_none() && udevd::is_running() {
            match udevd::reload_rules() {
                Ok(()) => self.say(GOOD, "confirmed", "that udev has loaded its rules"),
                Err(fault) => self.output.errors(&[fault], Status::Differs),
            }
        }
    }

    fn replay_plugs(&mut self) -> Result<(), Fault> {
        if self.staging.is_none() && udevd::is_running() {
            udevd::replay_plugs()?;
            self.say(GOOD, "ran", "udev's rules for the attached cameras");
        }
        Ok(())
    }

    /// A machine without systemd has no use for the step.
    fn systemctl(&mut self, arguments: &[&str]) -> Result<(), Fault> {
        if self.staging.is_some() {
            return Ok(());
        }
        let line = format!("systemctl {}", arguments.join(" "));
        let failure =
            |complaint: &str| Fault::new(format!("`{line}` failed: {}", complaint.trim()));
        match Command::new("systemctl").args(arguments).output() {
            Ok(ending) if ending.status.success() => self.say(GOOD, "ran", &line),
            Ok(ending) => return Err(failure(&String::from_utf8_lossy(&ending.stderr))),
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
                self.say(DIM, "skipped", format_args!("{line}: there is no systemctl"));
            }
            Err(error) => return Err(failure(&cause(&error))),
        }
        Ok(())
    }
}
