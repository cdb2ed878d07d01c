//! A client of `v4l2-profile web` on the guest's loopback.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tungstenite::{ClientRequestBuilder, Message, WebSocket};

use crate::wait_until;

const PATIENCE: Duration = Duration::from_secs(30);

/// Where a server listens, and its token.
pub struct Client {
    host: String,
    token: String,
}

impl Client {
    /// Waits for the address that a server writes to the file `log`.
    #[track_caller]
    pub fn of_log(log: &str) -> Self {
        let text = || std::fs::read_to_string(log).unwrap_or_default();
        wait_until("the server's address", || text().contains('\n'));
        let text = text();
        let address = text.lines().next().and_then(|line| line.strip_prefix("http://"));
        let (host, token) = address.and_then(|it| it.split_once("/?token=")).expect(&text);
        Self { host: host.into(), token: token.into() }
    }

    fn connect(&self) -> TcpStream {
        let stream = TcpStream::connect(&self.host).expect("the server listens");
        stream.set_read_timeout(Some(PATIENCE)).and(stream.set_nodelay(true)).expect("a socket");
        stream
    }

    /// The status and the body. `route` is what follows `/api/cameras`.
    pub fn request(&self, method: &str, route: &str, body: &str) -> (u16, Vec<u8>) {
        let Self { host, token } = self;
        let request = format!(
            "{method} /api/cameras{route} HTTP/1.0\r\nHost: {host}\r\nAuthorization: Bearer {token}\r\n\
             Content-Length: {}\r\n\r\n{body}",
            body.len()
        );
        let (mut stream, mut answer) = (self.connect(), Vec::new());
        stream
            .write_all(request.as_bytes())
            .and(stream.read_to_end(&mut answer))
            .expect("an answer");
        let end = answer.windows(4).position(|bytes| bytes == b"\r\n\r\n").expect("a head");
        let status = String::from_utf8_lossy(&answer[9..12]).parse().expect("a status");
        (status, answer.split_off(end + 4))
    }

    /// The same, for an answer that must have this status and be JSON.
    #[track_caller]
    pub fn json(&self, status: u16, method: &str, route: &str, body: &str) -> Value {
        let (actual, answer) = self.request(method, route, body);
        assert_eq!(actual, status, "{route} {body}: {}", String::from_utf8_lossy(&answer));
        serde_json::from_slice(&answer).expect("JSON")
    }

    /// Opens a camera as the page does.
    pub fn page(&self, camera: &str) -> Page {
        let address = format!("ws://{}/api/cameras/{camera}/session", self.host);
        let request = ClientRequestBuilder::new(address.parse().expect("an address"))
            .with_header("Authorization", format!("Bearer {}", self.token));
        Page(tungstenite::client(request, self.connect()).expect("a WebSocket").0)
    }
}

/// What the page's script does on its WebSocket. While it is not read, it answers no ping.
pub struct Page(WebSocket<TcpStream>);

impl Page {
    /// Sends one of the requests of `protocol.d.ts`.
    pub fn send(&mut self, request: &Value) {
        self.0.send(request.to_string().into()).expect("the server listens");
    }

    /// Moves a slider.
    pub fn set(&mut self, name: &str, value: i64) {
        let literal = value.to_string();
        self.send(&json!({ "do": "set", "number": 1, "name": name, "literal": literal, "may_switch": false }));
    }

    /// Asks for one more frame.
    pub fn look(&mut self) {
        self.send(&json!({ "do": "next" }));
    }

    /// Waits for a frame that was asked for.
    #[track_caller]
    pub fn frame(&mut self) -> Vec<u8> {
        self.await_message("a frame", Message::is_binary).into_data().into()
    }

    /// Waits for news whose JSON contains `part`, and asks for another frame after each that comes.
    #[track_caller]
    pub fn await_news(&mut self, part: &str) -> String {
        let fits = |it: &Message| matches!(it, Message::Text(text) if text.contains(part));
        self.await_message(part, fits).to_string()
    }

    #[track_caller]
    fn await_message(&mut self, what: &str, fits: impl Fn(&Message) -> bool) -> Message {
        let (start, mut last_trouble) = (Instant::now(), String::new());
        loop {
            match self.0.read() {
                Ok(message) if fits(&message) => return message,
                Ok(Message::Text(text)) if text.contains(r#""text":"#) => {
                    last_trouble = text.to_string()
                }
                Ok(Message::Binary(_)) => self.look(),
                Ok(_) => {}
                Err(error) => panic!("waiting for {what}: {error}"),
            }
            assert!(
                start.elapsed() < PATIENCE,
                "timed out waiting for {what}, after {last_trouble}"
            );
        }
    }
}
