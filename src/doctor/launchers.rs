//! Whether the udev rule and the services are there to apply the profiles.

use std::path::PathBuf;

use super::Remark;
use crate::alias::Aliases;
use crate::profile::Reapply;
use crate::store::ProfileFiles;
use crate::system::processes::{self, Process};
use crate::system::service;
use crate::text::{Fault, Source};

const SETUP: &str = "run `sudo v4l2-profile setup`";

#[derive(Clone, Debug, PartialEq, Eq)]
enum Rule {
    Missing,
    Masked(PathBuf),
    LacksProgram(PathBuf),
    OtherBuild(PathBuf),
    Installed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Service {
    Off,
    OtherBuild { process: u32 },
    Running,
}

#[derive(Clone, Debug)]
pub struct Launchers {
    rule: Rule,
    system: Service,
    /// None for root, unless other folders stand in for the installed profiles.
    own: Option<Service>,
    has_other_users_service: bool,
    has_given_folders: bool,
    start_system: &'static str,
    start_own: &'static str,
}

/// What the installed profiles ask for.
#[derive(Clone, Copy, Debug, Default)]
pub struct Needs {
    rule: bool,
    system_service: bool,
    own_service: bool,
}

impl Needs {
    pub fn of(files: &ProfileFiles) -> Self {
        let settings = |is_system| {
            let files = files.in_force().filter(move |file| file.is_system == is_system);
            files.flat_map(|file| &file.profile).flat_map(|profile| profile.all_settings())
        };
        let (has_system, has_own) = (settings(true).count() > 0, settings(false).count() > 0);
        let has_schedule = files
            .in_force()
            .filter(|file| file.is_system)
            .flat_map(|file| &file.profile)
            .any(|it| it.schedule.is_some());
        // With no profile yet, the question is whether one would stick.
        let has_alias = Aliases::of_system(files).names().next().is_some();
        let is_new = !has_system && !has_own && !has_alias;
        Self {
            rule: has_system || has_alias || is_new,
            system_service: is_new
                || has_schedule
                || settings(true).any(|s| s.policy.reapply > Reapply::OnPlug),
            own_service: has_own,
        }
    }
}

impl Launchers {
    pub fn inspect(processes: &[Process], has_given_folders: bool) -> Self {
        let services: Vec<_> = processes.iter().filter(|process| process.is_service()).collect();
        let state = |user: u32| {
            let has_folders =
                |p: &Process| p.arguments.iter().any(|a| a.starts_with("--profile-dir"));
            let found =
                services.iter().find(|p| p.user == user && has_folders(p) == has_given_folders);
            match found {
                None => Service::Off,
                Some(p) if p.is_this_build() == Some(false) => {
                    Service::OtherBuild { process: p.id }
                }
                Some(_) => Service::Running,
            }
        };
        let me = nix::unistd::geteuid().as_raw();
        let rule = rule();
        Self {
            // /proc may be mounted so as to hide other users' processes.
            system: match state(0) {
                Service::Off if me != 0 && service::is_system_unit_active() => Service::Running,
                seen => seen,
            },
            own: (me != 0 || has_given_folders).then(|| state(me)),
            has_other_users_service: services.iter().any(|p| ![0, me].contains(&p.user)),
            has_given_folders,
            start_system: match (service::is_systemd_running(), &rule) {
                (true, Rule::Missing) => SETUP,
                (true, _) => "run `sudo systemctl enable --now v4l2-profile`",
                (false, _) => "have your init system run `v4l2-profile watch` as root",
            },
            start_own: service::user_start_command(),
            rule,
        }
    }

    pub fn judge(&self, needs: Needs) -> Vec<Remark> {
        let mut remarks = Vec::new();
        if !self.has_given_folders {
            remarks.extend([self.judge_rule(needs), self.judge_system_service(needs)]);
        }
        remarks.extend(self.own.and_then(|own| self.judge_own_service(own, needs)));
        if self.has_other_users_service {
            let fault =
                Fault::new("another user's service runs too, and its values are written last");
            remarks
                .push(Remark::note("service", fault.help("run doctor as that user to see them")));
        }
        remarks
    }

    fn judge_rule(&self, needs: Needs) -> Remark {
        let fault = match &self.rule {
            Rule::Installed => return Remark::fine("rule", "the udev rule is installed"),
            Rule::Missing => {
                Fault::new("no udev rule is installed to apply the system's profiles on plug")
                    .help(SETUP)
            }
            Rule::Masked(path) => {
                Fault::new(format!("the udev rule is masked by {}", path.display()))
                    .help(format!("remove that file, and {SETUP}"))
            }
            Rule::LacksProgram(path) => {
                Fault::new(format!("the udev rule runs {}, which is not there", path.display()))
                    .help(SETUP)
            }
            Rule::OtherBuild(path) => Fault::new(format!(
                "the udev rule runs {}, which is another version than this program",
                path.display()
            ))
            .help("run `setup` as root from the version that you want to keep"),
        };
        Remark::finding_if(needs.rule, "rule", fault)
    }

    fn judge_system_service(&self, needs: Needs) -> Remark {
        match self.system {
            Service::Running => Remark::fine("service", "the system service is running"),
            Service::OtherBuild { process } => {
                other_build("the system service", process, "sudo systemctl restart v4l2-profile")
            }
            Service::Off => Remark::finding_if(
                needs.system_service,
                "service",
                Fault::new(
                    "the system service is not running, so the system's profiles are not applied \
                     when a stream starts",
                )
                .help(self.start_system),
            ),
        }
    }

    fn judge_own_service(&self, own: Service, needs: Needs) -> Option<Remark> {
        Some(match own {
            Service::Running => Remark::fine("service", "your service is running"),
            Service::OtherBuild { process } => {
                other_build("your service", process, "systemctl --user restart v4l2-profile")
            }
            Service::Off if self.has_given_folders => Remark::finding(
                "service",
                Fault::new("no service is running for these profile folders")
                    .help("run `v4l2-profile watch` with the same --profile-dir"),
            ),
            Service::Off if needs.own_service => Remark::finding(
                "service",
                Fault::new(
                    "your service is not running, and nothing else applies your own profiles",
                )
                .help(format!("run `{}`", self.start_own)),
            ),
            Service::Off => return None,
        })
    }
}

fn other_build(service: &str, process: u32, restart: &str) -> Remark {
    let message = format!("{service} (process {process}) is another version than this program");
    Remark::finding("service", Fault::new(message).help(format!("run `{restart}`")))
}

fn rule() -> Rule {
    let Some(path) = service::rule_file() else { return Rule::Missing };
    let program = Source::read(&path).ok().and_then(|rule| {
        let mut commands = rule.text.lines().filter(|line| !line.trim_start().starts_with('#'));
        let command = commands.find_map(|line| line.split_once("RUN+=\""))?.1;
        command.split([' ', '"']).next().map(PathBuf::from)
    });
    match program {
        None => Rule::Masked(path),
        Some(program) if !program.is_file() => Rule::LacksProgram(program),
        Some(program) if processes::is_this_build(&program) == Some(false) => {
            Rule::OtherBuild(program)
        }
        Some(_) => Rule::Installed,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::doctor::Verdict;

    fn findings(rule: Rule, system: Service, own: Option<Service>, needs: Needs) -> Vec<String> {
        let launchers = Launchers {
            rule,
            system,
            own,
            has_other_users_service: false,
            has_given_folders: false,
            start_system: "system",
            start_own: "own",
        };
        let found = launchers.judge(needs).into_iter().filter(|r| r.verdict == Verdict::Finding);
        found.filter_map(|remark| remark.fault.help).collect()
    }

    #[test]
    fn only_what_the_profiles_need_is_missed() {
        let (off, on) = (Service::Off, Service::Running);
        let plug = Needs { rule: true, ..Needs::default() };
        let own = Needs { own_service: true, ..Needs::default() };
        assert_eq!(findings(Rule::Missing, off, None, plug), [SETUP]);
        assert!(findings(Rule::Installed, off, Some(off), plug).is_empty());
        assert_eq!(
            findings(Rule::Installed, off, None, Needs { system_service: true, ..plug }),
            ["system"]
        );
        assert!(findings(Rule::Missing, off, Some(on), own).is_empty());
        assert_eq!(findings(Rule::Installed, on, Some(off), own), ["run `own`"]);
    }
}
