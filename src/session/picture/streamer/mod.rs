//! Takes the picture from a streamer's HTTP address: one JPEG after another, or a multipart stream.

use std::fmt;
use std::io::{self, BufRead, BufReader, Read};
use std::str::FromStr;
use std::time::{Duration, Instant};

use memchr::memmem;
use ureq::Agent;
use ureq::http::Uri;

use super::Frame;
use crate::limits::PICTURE_BYTES;
use crate::text::{cause, shortened};

/// For a connection, for the next byte, and for the whole of one picture.
const PATIENCE: Duration = Duration::from_secs(4);
/// An address that gives one JPEG is asked no more often than this.
const BETWEEN_REQUESTS: Duration = Duration::from_millis(100);

/// An `http` address that the user gave.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Address(Uri);

impl FromStr for Address {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let whole = if text.contains("://") { text.into() } else { format!("http://{text}") };
        let uri =
            whole.parse::<Uri>().ok().filter(|uri| uri.host().is_some_and(|it| !it.is_empty()));
        match uri {
            Some(uri) if uri.scheme_str() == Some("http") => Ok(Self(uri)),
            Some(_) => Err("only http:// is supported; give the streamer's own port".into()),
            None => {
                Err("it is not an address such as http://localhost:8080/?action=snapshot".into())
            }
        }
    }
}

/// Only the host and the port, since the rest may hold a password.
impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.0.host().unwrap_or_default(), self.0.port_u16().unwrap_or(80))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Failure {
    #[error("it answered {0}")]
    Status(String),
    #[error("its answer was empty")]
    Empty,
    #[error("its answer is not a JPEG, but {0}")]
    NoJpeg(String),
    #[error("it sent more than the limit of {} MiB for a picture", PICTURE_BYTES >> 20)]
    TooLarge,
    #[error("it sent no picture for {} s", PATIENCE.as_secs())]
    Stalled,
    #[error("its stream ended")]
    Ended,
    #[error("{0}")]
    Connection(String),
}

impl From<ureq::Error> for Failure {
    fn from(error: ureq::Error) -> Self {
        match error {
            ureq::Error::Timeout(_) => Self::Stalled,
            ureq::Error::Io(error) if error.kind() == io::ErrorKind::UnexpectedEof => Self::Ended,
            ureq::Error::Io(error) => Self::Connection(cause(&error)),
            other => Self::Connection(shortened(&other.to_string())),
        }
    }
}

pub struct Streamer {
    agent: Agent,
    address: Address,
    /// The body of a multipart answer, and its boundary.
    stream: Option<(Body, String)>,
    next_request: Instant,
}

impl Streamer {
    pub fn new(address: Address) -> Self {
        // A proxy or a redirect would be an address that the user did not give.
        let config = Agent::config_builder()
            .proxy(None)
            .max_redirects(0)
            .http_status_as_error(false)
            .timeout_resolve(Some(PATIENCE))
            .timeout_connect(Some(PATIENCE))
            .timeout_recv_response(Some(PATIENCE))
            .timeout_per_read(Some(PATIENCE));
        Self { agent: config.build().into(), address, stream: None, next_request: Instant::now() }
    }

    /// After a failure, the next call starts anew.
    pub fn next_frame(&mut self) -> Result<Frame, Failure> {
        let Some((mut body, boundary)) = self.stream.take() else { return self.request() };
        let frame = frame(&body.next_part(&boundary)?, "another kind of stream")?;
        self.stream = Some((body, boundary));
        Ok(frame)
    }

    fn request(&mut self) -> Result<Frame, Failure> {
        std::thread::sleep(self.next_request.saturating_duration_since(Instant::now()));
        self.next_request = Instant::now() + BETWEEN_REQUESTS;
        let answer = self.agent.get(&self.address.0).call()?;
        if !answer.status().is_success() {
            return Err(Failure::Status(answer.status().to_string()));
        }
        let kind = answer.headers().get("content-type").and_then(|kind| kind.to_str().ok());
        let kind = kind.unwrap_or("of no stated type").to_owned();
        let body = Body::new(answer.into_body().into_reader());
        let Some(boundary) = boundary(&kind) else {
            return frame(&body.rest()?, &kind);
        };
        self.stream = Some((body, boundary));
        self.next_frame()
    }
}

fn frame(bytes: &[u8], kind: &str) -> Result<Frame, Failure> {
    if bytes.trim_ascii().is_empty() {
        return Err(Failure::Empty);
    }
    let kind = if kind.contains("jpeg") { "broken" } else { kind };
    Frame::of_jpeg(bytes).ok_or_else(|| Failure::NoJpeg(shortened(kind)))
}

/// Without the dashes, since streamers disagree on whether the header has them.
fn boundary(content_type: &str) -> Option<String> {
    let mut parameters = content_type.split(';').filter_map(|part| part.split_once('='));
    let (_, value) = parameters.find(|(name, _)| name.trim().eq_ignore_ascii_case("boundary"))?;
    Some(format!("--{}", value.trim().trim_matches('"').trim_start_matches('-')))
}

/// Bounds the time and the bytes that each picture may take.
struct Body {
    reader: BufReader<Box<dyn Read + Send>>,
    unread: Vec<u8>,
    deadline: Instant,
}

impl Body {
    fn new(reader: impl Read + Send + 'static) -> Self {
        let reader = BufReader::with_capacity(1 << 16, Box::new(reader) as Box<_>);
        Self { reader, unread: Vec::new(), deadline: Instant::now() + PATIENCE }
    }

    fn read_more(&mut self) -> Result<(), Failure> {
        let more = self.reader.fill_buf().map_err(ureq::Error::from)?;
        let count = more.len();
        self.unread.extend(more);
        self.reader.consume(count);
        match count {
            0 => Err(Failure::Ended),
            _ if self.unread.len() > PICTURE_BYTES => Err(Failure::TooLarge),
            _ if self.deadline < Instant::now() => Err(Failure::Stalled),
            _ => Ok(()),
        }
    }

    fn rest(mut self) -> Result<Vec<u8>, Failure> {
        loop {
            match self.read_more() {
                Err(Failure::Ended) => return Ok(self.unread),
                result => result?,
            }
        }
    }

    /// What comes before `mark`, which stays unread.
    fn before(&mut self, mark: &[u8]) -> Result<Vec<u8>, Failure> {
        let mut searched = 0;
        loop {
            if let Some(at) = memmem::find(&self.unread[searched..], mark) {
                return self.take(searched + at);
            }
            searched = self.unread.len().saturating_sub(mark.len());
            self.read_more()?;
        }
    }

    fn take(&mut self, count: usize) -> Result<Vec<u8>, Failure> {
        while self.unread.len() < count {
            self.read_more()?;
        }
        let rest = self.unread.split_off(count);
        Ok(std::mem::replace(&mut self.unread, rest))
    }

    fn line(&mut self) -> Result<String, Failure> {
        let line = self.before(b"\n")?;
        self.take(1)?;
        Ok(String::from_utf8_lossy(&line).trim().to_ascii_lowercase())
    }

    fn next_part(&mut self, boundary: &str) -> Result<Vec<u8>, Failure> {
        self.deadline = Instant::now() + PATIENCE;
        self.before(boundary.as_bytes())?;
        let mut length = None;
        while let header = self.line()?
            && !header.is_empty()
        {
            let stated = header.strip_prefix("content-length:").map(str::trim);
            length = stated.and_then(|number| number.parse().ok()).or(length);
        }
        // With its length, a picture need not wait for the start of the next.
        match length {
            Some(length) if length > PICTURE_BYTES => Err(Failure::TooLarge),
            Some(length) => self.take(length),
            None => self.before(boundary.as_bytes()),
        }
    }
}

#[cfg(test)]
mod tests;
