//! `[match]`: which devices a profile is for.

use super::pattern;
use crate::control::Literal;
use crate::device::{Distinction, Identity, NodeKind};
use crate::text::{Fault, listed, quoted, shortened};

/// Longer than any name, serial or path, and short enough to keep matching quick.
const LONGEST_PATTERN: usize = 512;
/// Longer lists of patterns are not compared, since that takes quadratic time.
const MOST_COMPARED: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MatchKey {
    Name,
    Driver,
    Usb,
    Serial,
    Path,
    Interface,
    Host,
    Kind,
}

impl MatchKey {
    pub const ALL: [Self; 8] = [
        Self::Name,
        Self::Driver,
        Self::Usb,
        Self::Serial,
        Self::Path,
        Self::Interface,
        Self::Host,
        Self::Kind,
    ];

    pub fn name(self) -> &'static str {
        ["name", "driver", "usb", "serial", "path", "interface", "host", "kind"][self as usize]
    }

    /// Whether the key is about a model, not about one unit of it or where that is.
    pub fn is_of_model(self) -> bool {
        matches!(self, Self::Name | Self::Driver | Self::Usb | Self::Kind)
    }

    /// What `device` has for this key.
    pub fn of(self, device: &Identity) -> Option<String> {
        let text = match self {
            Self::Name => Some(device.name.clone()),
            Self::Driver => Some(device.driver.clone()),
            Self::Usb => device.usb.clone(),
            Self::Serial => device.serial.clone(),
            Self::Path => device.path.clone(),
            Self::Interface => device.interface.map(|number| number.to_string()),
            Self::Host => None,
            Self::Kind => Some(device.kind.name().to_owned()),
        };
        text.filter(|text| !text.trim().is_empty())
    }

    fn holds(self, wanted: &str, device: &Identity, host: &str) -> bool {
        match self {
            Self::Name => {
                [&device.name, &device.node_name]
                    .into_iter()
                    .any(|name| pattern::matches_name(wanted, name))
                    || device
                        .product
                        .as_ref()
                        .is_some_and(|product| pattern::matches(wanted, product))
            }
            Self::Host => [host, host.split('.').next().unwrap_or(host)]
                .into_iter()
                .any(|h| pattern::matches(wanted, h)),
            Self::Kind if device.is_loopback() => [NodeKind::Capture, NodeKind::Output]
                .into_iter()
                .any(|kind| pattern::matches(wanted, kind.name())),
            key => key.of(device).is_some_and(|text| pattern::matches(wanted, &text)),
        }
    }

    fn may_agree(self, a: &str, b: &str) -> bool {
        // A name also matches without the kernel's suffix, and a host without its domain.
        let short = |text| match self {
            Self::Name => str::split(text, ':').next().unwrap_or(text),
            Self::Host => str::split(text, '.').next().unwrap_or(text),
            _ => text,
        };
        // A `*` before the port stands only for the controller.
        let ports = a.split_once("usb-0:").zip(b.split_once("usb-0:"));
        ports.is_none_or(|(a, b)| pattern::intersect(a.1, b.1))
            && [(a, b), (short(a), b), (a, short(b))].iter().any(|(a, b)| pattern::intersect(a, b))
    }

    /// One alternative as a pattern. A value that no device can have is surely a typo.
    fn pattern(self, literal: &Literal) -> Result<String, Fault> {
        let text = match (self, literal) {
            (Self::Interface, number) if number.as_int().is_some() => {
                number.as_int().map(|n| n.to_string())
            }
            (Self::Serial | Self::Host | Self::Name, Literal::Int(number)) => {
                Some(number.to_string())
            }
            (_, other) => other.as_text().map(|text| text.trim().to_owned()),
        };
        let is_wild = |text: &str| text.contains(['*', '?']);
        let is_hex =
            |half: &str| half.len() == 4 && half.bytes().all(|byte| byte.is_ascii_hexdigit());
        let kinds = NodeKind::ALL.map(NodeKind::name);
        let is_possible = |text: &String| match self {
            _ if text.is_empty() || text.len() > LONGEST_PATTERN => false,
            Self::Usb => {
                is_wild(text) || text.split_once(':').is_some_and(|(v, p)| is_hex(v) && is_hex(p))
            }
            Self::Interface => is_wild(text) || text.parse::<u8>().is_ok(),
            Self::Kind => kinds.iter().any(|kind| pattern::matches(text, kind)),
            _ => true,
        };
        let help = || match self {
            Self::Usb => "it takes vendor and product, such as \"046d:082d\"".into(),
            Self::Interface => "it takes a number from 0 to 255".into(),
            Self::Kind => format!("the choices are {}", listed(kinds.map(quoted))),
            _ => format!("it takes text in quotes, of 1 to {LONGEST_PATTERN} bytes, or a list"),
        };
        text.filter(is_possible).ok_or_else(|| {
            let given = shortened(&literal.to_string());
            Fault::new(format!("{} cannot be {given}", self.name())).help(help())
        })
    }
}

/// Keys that must all hold, each through one of its patterns.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Matcher {
    rules: Vec<(MatchKey, Vec<String>)>,
}

impl Matcher {
    /// For this device and, as far as `distinction` goes, no other.
    pub fn of(device: &Identity, distinction: Distinction) -> Self {
        let has_suffix = device.short_name() != device.name.trim();
        let text = |key| match key {
            MatchKey::Name if distinction.node_name => Some(device.node_name.clone()),
            // The suffix may be all that tells a colour camera from its infrared sibling.
            MatchKey::Name if has_suffix && !distinction.interface => {
                Some(device.short_name().to_owned())
            }
            MatchKey::Path if !distinction.path => None,
            MatchKey::Interface if !distinction.interface => None,
            MatchKey::Kind if device.kind == NodeKind::Capture => None,
            key => key.of(device),
        };
        let rule = |key| Some((key, vec![pattern::literal(&text(key)?)]));
        Self { rules: MatchKey::ALL.into_iter().filter_map(rule).collect() }
    }

    /// Adds a key, with one value or a list of alternatives.
    pub fn require(&mut self, key: MatchKey, value: &Literal) -> Result<(), Fault> {
        let patterns = match value {
            Literal::Array(none) if none.is_empty() => {
                return Err(Fault::new("an empty list matches no device")
                    .help("give a value, or remove the line"));
            }
            Literal::Array(several) => {
                several.iter().map(|one| key.pattern(one)).collect::<Result<_, _>>()?
            }
            one => vec![key.pattern(one)?],
        };
        self.rules.push((key, patterns));
        Ok(())
    }

    pub fn rules(&self) -> &[(MatchKey, Vec<String>)] {
        &self.rules
    }

    /// The alternatives for `key`, if it is among the rules.
    pub fn patterns(&self, key: MatchKey) -> Option<&[String]> {
        self.rules.iter().find(|(own, _)| *own == key).map(|(_, patterns)| patterns.as_slice())
    }

    /// The keys that do not hold for `device`.
    pub fn mismatches(&self, device: &Identity, host: &str) -> impl Iterator<Item = MatchKey> {
        let names_kind = self.rules.iter().any(|(key, _)| *key == MatchKey::Kind);
        let failing = self
            .rules
            .iter()
            .filter(|(key, any)| !any.iter().any(|one| key.holds(one, device, host)));
        failing
            .map(|(key, _)| *key)
            .chain((!names_kind && !device.kind.is_camera()).then_some(MatchKey::Kind))
    }

    /// Whether one device could match both. In doubt, it could.
    pub fn may_overlap(&self, other: &Self) -> bool {
        self.rules.iter().all(|(key, own)| {
            let others = other.patterns(*key).filter(|it| it.len().max(own.len()) <= MOST_COMPARED);
            others
                .is_none_or(|others| own.iter().any(|a| others.iter().any(|b| key.may_agree(a, b))))
        })
    }

    pub fn matches(&self, device: &Identity, host: &str) -> bool {
        self.mismatches(device, host).next().is_none()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{c920_identity, profile};

    fn holds(keys: &str, device: &Identity) -> bool {
        profile(&format!("[match]\n{keys}"))
            .matcher
            .unwrap()
            .matches(device, "kiosk-17.example.org")
    }

    #[test]
    fn every_key_must_hold_through_one_of_its_alternatives() {
        let camera = c920_identity();
        for keys in [
            "driver = 'UVCVIDEO'\nusb = ['1532:0e05', '046D:*']",
            "serial = ' a1b2* '\npath = 'usb-0:1:1.0'\ninterface = 0",
            "interface = '00'\nhost = 'kiosk-??'\nkind = 'Capture'",
        ] {
            assert!(holds(keys, &camera), "{keys}");
        }
        for keys in [
            "driver = 'uvcvideo'\nserial = 'B'",
            "interface = 2",
            "host = 'kiosk'",
            "kind = 'radio'",
        ] {
            assert!(!holds(keys, &camera), "{keys}");
        }
    }

    #[test]
    fn a_key_that_the_device_lacks_never_holds() {
        assert!(!holds("serial = '*'", &Identity { serial: None, ..c920_identity() }));
    }

    #[test]
    fn other_kinds_than_cameras_must_be_named() {
        let radio = Identity { kind: NodeKind::Radio, ..c920_identity() };
        assert!(!holds("name = '*'", &radio));
        assert!(holds("kind = ['vbi', 'radio']", &radio));
    }
}
