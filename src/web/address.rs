//! This machine's names and addresses, and how a browser elsewhere reaches it.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::os::unix::process::parent_id;
use std::{env, fs, iter};

use nix::ifaddrs::getifaddrs;
use nix::unistd::{User, getuid};

use crate::system::host_name;

/// No one on the internet can answer for a name under these.
const LOCAL_DOMAINS: [&str; 6] = ["local", "lan", "home", "home.arpa", "internal", "localdomain"];

fn own_addresses() -> impl Iterator<Item = IpAddr> {
    getifaddrs().into_iter().flatten().filter_map(|interface| {
        let address = interface.address?;
        let v4 = address.as_sockaddr_in().map(|v4| v4.ip().into());
        v4.or_else(|| Some(address.as_sockaddr_in6()?.ip().into()))
    })
}

/// `host` is as in a URL, without the port. DNS is not asked, since a foreign site controls its answers.
pub fn is_this_machine(host: &str) -> bool {
    match host.trim_matches(['[', ']']).parse::<IpAddr>().map(|ip| ip.to_canonical()) {
        Ok(ip) => ip.is_loopback() || own_addresses().any(|own| own == ip),
        Err(_) => is_name_of(&host_name(), host),
    }
}

fn is_name_of(machine: &str, host: &str) -> bool {
    let (machine, host) = (machine.to_lowercase(), host.trim_end_matches('.').to_lowercase());
    let short = machine.split('.').next().unwrap_or_default();
    let domain = host.strip_prefix(short).and_then(|rest| rest.strip_prefix('.'));
    ["localhost", &machine, short].contains(&&*host)
        || domain.is_some_and(|domain| LOCAL_DOMAINS.contains(&domain))
}

/// In place of "every address", the one that a browser most likely reaches.
pub fn reachable(listening: SocketAddr) -> SocketAddr {
    if !listening.ip().is_unspecified() {
        return listening;
    }
    let by_ssh = ssh_connection().and_then(|connection| server_of(&connection));
    let mut candidates = by_ssh.map(|server| server.ip()).into_iter().chain(own_addresses());
    let outward = candidates.find(|ip| ip.is_ipv4() && !ip.is_loopback());
    SocketAddr::new(outward.unwrap_or(Ipv4Addr::LOCALHOST.into()), listening.port())
}

/// Over SSH, the command that brings a port on loopback to the user's own computer.
pub fn ssh_command(listening: SocketAddr) -> Option<String> {
    let server = server_of(&ssh_connection()?)?;
    let own_name = || Some(User::from_uid(getuid()).ok()??.name);
    let user = env::var("SUDO_USER").ok().or_else(own_name).map(|user| user + "@");
    let port = (server.port() != 22).then(|| format!(" -p {}", server.port()));
    let (user, port) = (user.unwrap_or_default(), port.unwrap_or_default());
    Some(format!("ssh -L {}:{listening}{port} {user}{}", listening.port(), server.ip()))
}

/// sudo drops the variable, but its own process still has it.
fn ssh_connection() -> Option<String> {
    let parent = |process: &u32| {
        let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
        status.lines().find_map(|line| line.strip_prefix("PPid:")?.trim().parse().ok())
    };
    let of_process = |process| {
        let environment = fs::read(format!("/proc/{process}/environ")).ok()?;
        let mut variables = environment.split(|&byte| byte == 0);
        let value = variables.find_map(|variable| variable.strip_prefix(b"SSH_CONNECTION="))?;
        String::from_utf8(value.into()).ok()
    };
    env::var("SSH_CONNECTION").ok().or_else(|| {
        env::var_os("SUDO_USER")?;
        iter::successors(Some(parent_id()), parent).find_map(of_process)
    })
}

fn server_of(ssh_connection: &str) -> Option<SocketAddr> {
    let [_, _, address, port] = ssh_connection.split(' ').collect::<Vec<_>>()[..] else {
        return None;
    };
    Some(SocketAddr::new(address.parse().ok()?, port.parse().ok()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_ours_only_under_a_domain_that_no_stranger_controls() {
        let is_ours = |host| is_name_of("Printer.example.org", host);
        for host in ["localhost", "printer", "PRINTER.local.", "printer.lan", "printer.example.org"]
        {
            assert!(is_ours(host), "{host}");
        }
        for host in ["printer.example.com", "localhost.example.com", "a.local", "printerlan", ""] {
            assert!(!is_ours(host), "{host}");
        }
    }
}
