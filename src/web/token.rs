//! The secret that a browser or a script must show.

use std::fs::File;
use std::io::Read;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use super::limits::TOKEN_BYTES;
use crate::text::{Fault, Source, cause};

/// These need no escaping in an address, a cookie or a header.
const PUNCTUATION: &str = "-._~+/=";
const SHORT: usize = 16;
const HOW_TO_MAKE_ONE: &str = "make one with: (umask 077; head -c 20 /dev/urandom | base32 >FILE)";

pub struct Token(String);

impl Token {
    pub fn random() -> Result<Self, Fault> {
        let mut bytes = [0; 16];
        File::open("/dev/urandom")
            .and_then(|mut source| source.read_exact(&mut bytes))
            .map_err(|error| Fault::new(format!("cannot make a token: {}", cause(&error))))?;
        Ok(Self(format!("{:032x}", u128::from_ne_bytes(bytes))))
    }

    /// With a warning if it is a poor secret. No message quotes it.
    pub fn read(path: &Path) -> Result<(Self, Option<Fault>), Fault> {
        let fault = |what| Fault::new(format!("{} {what}", path.display())).help(HOW_TO_MAKE_ONE);
        let source = Source::read(path).map_err(|fault| fault.help(HOW_TO_MAKE_ONE))?;
        let token = source.text.trim();
        let is_plain = |c: char| c.is_ascii_alphanumeric() || PUNCTUATION.contains(c);
        if !(1..=TOKEN_BYTES).contains(&token.len()) || !token.chars().all(is_plain) {
            return Err(fault(format!(
                "holds no token, which is one word of up to {TOKEN_BYTES} ASCII letters, digits and {PUNCTUATION}"
            )));
        }
        let is_public = path.metadata().is_ok_and(|file| file.permissions().mode() & 0o004 != 0);
        let weakness = match token.len() {
            ..SHORT => Some("holds a token that is short enough to be guessed"),
            _ => {
                is_public.then_some("can be read by every user, who can then use the server as you")
            }
        };
        Ok((Self(token.into()), weakness.map(|what| fault(what.into()))))
    }

    pub fn reveal(&self) -> &str {
        &self.0
    }

    /// Takes the same time wherever the first difference is.
    pub fn is(&self, shown: &str) -> bool {
        let differences = self.0.bytes().zip(shown.bytes()).fold(0, |all, (a, b)| all | (a ^ b));
        std::hint::black_box(differences) == 0 && shown.len() == self.0.len()
    }
}
