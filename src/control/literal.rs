use std::fmt;

use serde::Deserialize;

use crate::text::quoted;

/// A value as a person wrote it, before a control gives it a meaning.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(untagged)]
pub enum Literal {
    Bool(bool),
    Int(i64),
    Float(f64),
    Text(String),
    Array(Vec<Literal>),
    Table(std::collections::BTreeMap<String, Literal>),
    /// An unquoted word from a command line: a number if the control takes one, else text.
    #[serde(skip)]
    Word(String),
    /// The device's default, even where the text "default" would mean something else.
    #[serde(skip)]
    Default,
}

impl Literal {
    /// Reads the right side of `NAME=VALUE`, where only arrays, tables and quotes are TOML.
    pub fn from_argument(text: &str) -> Self {
        let is_toml = text.starts_with(['[', '{', '"']);
        let parsed = is_toml.then(|| toml::de::ValueDeserializer::parse(text).ok()).flatten();
        parsed.and_then(|value| Self::deserialize(value).ok()).unwrap_or(Self::Word(text.into()))
    }

    pub fn as_text(&self) -> Option<&str> {
        match self {
            Self::Text(text) | Self::Word(text) => Some(text),
            _ => None,
        }
    }

    /// A whole number, also in quotes, in hexadecimal, or with a needless `.0`.
    pub fn as_int(&self) -> Option<i64> {
        match self {
            Self::Int(number) => Some(*number),
            Self::Float(number) if number.fract() == 0.0 && number.abs() < 9e15 => {
                Some(*number as i64)
            }
            other => {
                let text = other.as_text()?.trim().to_ascii_lowercase();
                match text.strip_prefix("0x") {
                    Some(digits) => i64::from_str_radix(digits, 16).ok(),
                    None => text.parse().ok(),
                }
            }
        }
    }

    pub fn as_bool(&self) -> Option<bool> {
        match (self, self.as_int()) {
            (Self::Bool(truth), _) => Some(*truth),
            (_, Some(number @ (0 | 1))) => Some(number == 1),
            _ => match self.as_text()?.trim().to_ascii_lowercase().as_str() {
                "true" | "on" | "yes" => Some(true),
                "false" | "off" | "no" => Some(false),
                _ => None,
            },
        }
    }
}

/// As TOML.
impl fmt::Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(truth) => write!(f, "{truth}"),
            Self::Int(number) => write!(f, "{number}"),
            Self::Float(number) => write!(f, "{number:?}"),
            Self::Word(word) if self.as_int().is_some_and(|n| n.to_string() == *word) => {
                f.write_str(word)
            }
            Self::Text(text) | Self::Word(text) => f.write_str(&quoted(text)),
            Self::Default => f.write_str("\"default\""),
            Self::Array(items) => {
                let items: Vec<_> = items.iter().map(Self::to_string).collect();
                write!(f, "[{}]", items.join(", "))
            }
            Self::Table(fields) => {
                let key = crate::text::toml_key;
                let fields: Vec<_> =
                    fields.iter().map(|(k, v)| format!("{} = {v}", key(k))).collect();
                write!(f, "{{ {} }}", fields.join(", "))
            }
        }
    }
}
