//! Finds the known streamer that holds a camera, and the address of its picture.

use std::os::unix::fs::MetadataExt;

use crate::device::Identity;
use crate::system::processes::{self, Process};

struct Known {
    program: &'static str,
    port_flags: &'static [&'static str],
    usual_port: u16,
    path: &'static str,
}

const SNAPSHOT: &str = "/?action=snapshot";
const KNOWN: [Known; 5] = [
    Known { program: "ustreamer", port_flags: &["--port", "-p"], usual_port: 8080, path: SNAPSHOT },
    Known {
        program: "camera-streamer",
        port_flags: &["--http-port"],
        usual_port: 8080,
        path: SNAPSHOT,
    },
    Known {
        program: "mjpg_streamer",
        port_flags: &["--port", "-p"],
        usual_port: 8080,
        path: SNAPSHOT,
    },
    // Its -p names a file, and its port is in its configuration.
    Known { program: "motion", port_flags: &[], usual_port: 8081, path: "/current" },
    Known {
        program: "go2rtc",
        port_flags: &[],
        usual_port: 1984,
        path: "/api/frame.jpeg?src=NAME",
    },
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Holder {
    pub program: &'static str,
    /// For the user to give to `--picture`. Nothing here contacts it.
    pub address: String,
}

impl Holder {
    pub fn of(camera: &Identity) -> Option<Self> {
        let nodes = camera.nodes().iter().flat_map(|node| node.metadata());
        let numbers: Vec<_> = nodes.map(|node| node.rdev()).collect();
        let names_it = |process: &Process| {
            let paths = words(&process.arguments).filter(|word| word.starts_with("/dev/"));
            paths.flat_map(std::fs::metadata).any(|node| numbers.contains(&node.rdev()))
        };
        let all = processes::all();
        let known =
            || all.iter().filter_map(|it| Some((it, Self::run_as(&it.name, &it.arguments)?)));
        // Only root sees another user's open files, but anyone its command line.
        let user = nix::unistd::geteuid();
        let is_hidden = |process: &Process| !user.is_root() && process.user != user.as_raw();
        let names_no_node =
            |it: &Process| !words(&it.arguments).any(|word| word.starts_with("/dev/"));
        known()
            .find(|(process, _)| process.has_open(&numbers))
            .or_else(|| known().find(|(process, _)| is_hidden(process) && names_it(process)))
            .or_else(|| known().find(|(process, _)| is_hidden(process) && names_no_node(process)))
            .map(|(_, holder)| holder)
    }

    fn run_as(name: &str, arguments: &[String]) -> Option<Self> {
        // A streamer may rename its main thread, and crowsnest runs `ustreamer.bin`.
        let file = arguments.first()?.rsplit('/').next()?.trim_end_matches(".bin");
        let known = KNOWN.iter().find(|known| [name, file].contains(&known.program))?;
        let words: Vec<_> = words(arguments).collect();
        let port = (0..words.len()).rev().find_map(|at| {
            let joined = known.port_flags.iter().find_map(|flag| words[at].strip_prefix(flag))?;
            if joined.is_empty() { words.get(at + 1)?.parse().ok() } else { joined.parse().ok() }
        });
        let address =
            format!("http://localhost:{}{}", port.unwrap_or(known.usual_port), known.path);
        Some(Self { program: known.program, address })
    }
}

/// mjpg_streamer has the options of each plug-in in one argument.
fn words(arguments: &[String]) -> impl Iterator<Item = &str> {
    arguments.iter().flat_map(|argument| argument.split([' ', '='])).filter(|word| !word.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_port_comes_from_the_command_line() {
        let address = |line| Some(Holder::run_as("main", &shlex::split(line).unwrap())?.address);
        for (line, ending) in [
            ("ustreamer -d /dev/video0", "8080/?action=snapshot"),
            ("/opt/ustreamer.bin --persistent -p 8082", "8082/?action=snapshot"),
            ("ustreamer -p8083", "8083/?action=snapshot"),
            ("camera-streamer --http-port=8081", "8081/?action=snapshot"),
            ("./mjpg_streamer -o 'output_http.so -w www -p 9000'", "9000/?action=snapshot"),
            ("motion -p 4711", "8081/current"),
        ] {
            assert_eq!(address(line), Some(format!("http://localhost:{ending}")));
        }
        assert_eq!(address("emotion --port 1"), None);
    }
}
