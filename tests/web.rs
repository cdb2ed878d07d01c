//! The guards of `web`, on a real server on loopback. No test here reaches a camera.

#![cfg(feature = "web")]

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

const SET: &str = "POST /api/cameras/no-such-camera/set";

struct Server {
    process: Child,
    host: String,
    token: String,
    profiles: TempDir,
}

fn web(profiles: &TempDir) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_v4l2-profile"));
    command.arg("web").arg("--profile-dir").arg(profiles.path());
    command.env_remove("SSH_CONNECTION").env_remove("SUDO_USER");
    command
}

impl Server {
    fn start() -> Self {
        Self::with("127.0.0.1:0", |command| command)
    }

    fn with(listen: &str, prepare: impl FnOnce(&mut Command) -> &mut Command) -> Self {
        let profiles = TempDir::new().unwrap();
        let mut command = web(&profiles);
        prepare(&mut command).args(["--listen", listen]);
        let mut process = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let line = BufReader::new(process.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let (address, token) = line.split_once("/?token=").unwrap();
        let host = format!("127.0.0.1:{}", address.rsplit(':').next().unwrap());
        Self { process, host, token: token.into(), profiles }
    }

    fn connect(&self) -> TcpStream {
        let stream = TcpStream::connect(&self.host).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        stream
    }

    /// The whole answer. `headers` get a `Host` unless they have one.
    fn ask(&self, line: &str, headers: &[&str], body: &str) -> String {
        let own_host = format!("Host: {}", self.host);
        let has_host = headers.iter().any(|header| header.starts_with("Host:"));
        let headers = [headers, (!has_host).then_some(&*own_host).as_slice()].concat().join("\r\n");
        let (mut stream, mut answer) = (self.connect(), String::new());
        write!(stream, "{line} HTTP/1.1\r\nConnection: close\r\n{headers}\r\n\r\n{body}").unwrap();
        stream.read_to_string(&mut answer).unwrap();
        answer
    }

    fn status(&self, line: &str, headers: &[&str]) -> String {
        self.ask(line, headers, "")[9..12].into()
    }

    fn bearer(&self) -> String {
        format!("Authorization: Bearer {}", self.token)
    }

    /// Ends it, and gives its standard error.
    fn said(mut self) -> String {
        assert_eq!(self.status("GET /", &[]), "200");
        self.process.kill().unwrap();
        std::io::read_to_string(self.process.stderr.take().unwrap()).unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

#[test]
fn every_route_under_api_needs_the_token() {
    let server = Server::start();
    assert!(server.token.len() == 32 && server.token != Server::start().token);
    let (bearer, in_query) = (server.bearer(), format!("GET /api/cameras?token={}", server.token));
    let wrong =
        ["X: y", "Authorization: Bearer ", &bearer[..bearer.len() - 1], &format!("{bearer}0")];
    for line in
        ["GET /api/cameras", SET, "GET /api/cameras/video0/session", "GET /api/x", &in_query]
    {
        for header in wrong {
            assert_eq!(server.status(line, &[header]), "401", "{line} {header}");
        }
    }
    let refusal = server.ask(SET, &[&bearer], "");
    assert!(refusal.contains(" 404 ") && refusal.contains("no camera is called"), "{refusal}");
}

#[test]
fn the_first_address_gives_a_cookie_that_no_script_can_read() {
    let server = Server::start();
    assert!(!server.ask("GET /?token=wrong", &[], "").contains("set-cookie"));
    let page = server.ask(&format!("GET /?token={}", server.token), &[], "");
    assert!(
        page.contains("content-security-policy: default-src 'none'") && !page.contains("unsafe")
    );
    let cookie = page.lines().find_map(|line| line.strip_prefix("set-cookie: ")).unwrap();
    assert!(cookie.contains("; HttpOnly") && cookie.contains("; SameSite=Strict"));
    let header = format!("Cookie: other=1; {}", cookie.split(';').next().unwrap());
    assert_eq!(server.status(SET, &[&header]), "404");
}

#[test]
fn a_foreign_origin_or_host_is_refused_even_with_the_token() {
    let server = Server::start();
    let own_origin = format!("Origin: http://{}", server.host);
    for (status, header) in [
        ("404", &own_origin[..]),
        ("404", "Host: localhost:1234"),
        ("404", "Host: [::1]:1234"),
        (
            "404",
            &format!("Host: {}", fs::read_to_string("/proc/sys/kernel/hostname").unwrap().trim()),
        ),
        ("403", "Origin: http://example.com"),
        ("403", "Origin: http://127.0.0.1:1"),
        ("403", "Origin: null"),
        ("403", "Sec-Fetch-Site: same-site"),
        ("403", "Host: example.com"),
        ("403", "Host: localhost.example.com"),
        ("403", "Host: example.com@localhost"),
        ("403", "Host: 192.0.2.77"),
    ] {
        assert_eq!(server.status(SET, &[&server.bearer(), header]), status, "{header}");
    }
    assert_eq!(server.status("GET /", &["Host: example.com"]), "403");
}

#[test]
fn a_body_is_json_of_at_most_a_mebibyte() {
    let server = Server::start();
    let padded = |length: usize| format!("{{}}{}", " ".repeat(length - 2));
    for (status, body) in [
        (" 404 ", padded(1 << 20)),
        (" 413 ", padded((1 << 20) + 1)),
        (" 400 ", "gain=1".into()),
        (" 400 ", "[".repeat(100_000)),
    ] {
        let length = format!("Content-Length: {}", body.len());
        let chunked = format!("{:x}\r\n{body}\r\n0\r\n\r\n", body.len());
        for (header, body) in [(&length[..], &body), ("Transfer-Encoding: chunked", &chunked)] {
            let answer = server.ask(SET, &[&server.bearer(), header], body);
            assert!(answer.contains(status) && answer.contains("\"errors\""), "{header}: {answer}");
        }
    }
}

#[test]
fn only_the_files_of_the_page_are_served_and_all_of_them_are() {
    let server = Server::start();
    for file in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/src/web/page")).unwrap() {
        let name = file.unwrap().file_name().into_string().unwrap();
        let status = if name.ends_with(".d.ts") { "404" } else { "200" };
        assert_eq!(server.status(&format!("GET /{name}"), &[]), status, "{name}");
    }
    assert_eq!(server.status("GET /../page.rs", &[]), "404");
}

#[test]
fn stalled_clients_delay_nobody_and_are_counted_and_dropped() {
    let server = Server::start();
    let mut unfinished = server.connect();
    let head = format!("Host: {}\r\n{}\r\nContent-Length: 9", server.host, server.bearer());
    write!(unfinished, "{SET} HTTP/1.1\r\n{head}\r\n\r\n{{").unwrap();
    assert_eq!(server.status("GET /", &[]), "200");
    let silent: Vec<_> = (0..128).map(|_| server.connect()).collect();
    let answers: Vec<_> =
        silent.into_iter().map(|it| std::io::read_to_string(it).unwrap()).collect();
    assert!(answers[0].is_empty() && answers[127].contains(" 503 "), "{answers:?}");
    assert!(std::io::read_to_string(unfinished).unwrap().contains(" 408 "));
    let start = Instant::now();
    while server.status("GET /", &[]) != "200" {
        assert!(start.elapsed() < Duration::from_secs(30), "the connections are still counted");
    }
}

#[test]
fn a_token_file_gives_a_lasting_token_or_says_what_is_wrong() {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("token");
    for contents in [None, Some(""), Some("two words")] {
        contents.inspect(|text| fs::write(&file, text).unwrap());
        let output = web(&folder).arg("--token-file").arg(&file).output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(2) && said.contains("make one with"), "{said}");
    }
    fs::write(&file, "\u{feff}a+b/c=\r\n").unwrap();
    let server = Server::with("127.0.0.1:0", |command| command.arg("--token-file").arg(&file));
    assert_eq!(server.status(SET, &["Authorization: Bearer a+b/c="]), "404");
    assert!(server.ask("GET /?token=a+b/c=", &[], "").contains("set-cookie"));
    assert!(server.said().contains("guessed"));
}

#[test]
fn it_prints_the_ssh_line_warns_beyond_loopback_and_names_a_taken_port() {
    let server = Server::with("127.0.0.1:0", |command| {
        command.env("SSH_CONNECTION", "192.0.2.1 50000 192.0.2.2 2222").env("SUDO_USER", "pi")
    });
    let taken = web(&server.profiles).args(["--listen", &server.host]).output().unwrap();
    assert!(String::from_utf8(taken.stderr).unwrap().contains("address already in use"));
    let (host, port) = (server.host.clone(), server.host.rsplit(':').next().unwrap().to_owned());
    assert!(server.said().contains(&format!("ssh -L {port}:{host} -p 2222 pi@192.0.2.2")));
    assert!(Server::with("0.0.0.0:0", |command| command).said().contains("no TLS"));
    assert_eq!(Server::start().said(), "");
}
