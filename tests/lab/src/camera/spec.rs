//! The keys of a camera file. `docs/lab.md` explains them.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::topology::Function;
use super::uvc::Request;

/// The text of one of the lab's own camera files.
pub fn built_in(name: &str) -> Option<String> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/cameras");
    std::fs::read_to_string(format!("{folder}/{name}.toml")).ok()
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Spec {
    pub usb: String,
    pub product: Option<String>,
    pub maker: Option<String>,
    pub serial: Option<String>,
    pub extension_guid: Option<String>,
    #[serde(default)]
    pub latency_ms: u64,
    #[serde(default)]
    pub busy_writes: u32,
    #[serde(default)]
    pub busy_reads: u32,
    #[serde(default)]
    pub stream_resets: Vec<String>,
    #[serde(default)]
    pub stream_resets_after_ms: u64,
    #[serde(default)]
    pub stream_ignores_writes_ms: u64,
    pub unplug_after: Option<u32>,
    #[serde(default)]
    pub hangs: bool,
    #[serde(default)]
    pub scene: bool,
    #[serde(default)]
    pub photo: bool,
    #[serde(default)]
    pub controls: BTreeMap<String, ControlSpec>,
    #[serde(default, rename = "function")]
    pub functions: Vec<Function>,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ControlSpec {
    pub min: Option<Fields>,
    pub max: Option<Fields>,
    pub step: Option<Fields>,
    pub default: Option<Fields>,
    pub value: Option<Fields>,
    pub selector: Option<u8>,
    pub length: Option<usize>,
    pub guid: Option<String>,
    pub info: Option<u8>,
    pub stalls: Vec<Request>,
    pub error: Option<u8>,
    pub ignores_writes: bool,
    pub rounds_to: Option<std::num::NonZeroU32>,
    pub write_resets: Vec<String>,
    pub moves_ms: u64,
    pub needs_change: bool,
    pub needs_stream: bool,
    pub gated_by: Option<(String, Vec<i64>)>,
    pub reads: Option<Fields>,
    pub tags: Vec<Vec<u8>>,
}

/// One number for all the fields of a control, or a number for each.
#[derive(Clone, Deserialize)]
#[serde(untagged)]
pub enum Fields {
    All(i64),
    Each(Vec<i64>),
}
