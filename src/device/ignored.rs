//! Writes that a USB camera was seen not to take, which uvcvideo's cache would hide from then on.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use super::Identity;
use super::record::PlugRecord;
use crate::control::{Control, Id, Value};
use crate::v4l2::{Node, Which};

#[derive(Debug, Default)]
pub struct IgnoredWrites {
    /// None for a device whose driver has no such cache.
    camera: Option<Identity>,
    /// What the camera held, by the control and the value that it was sent.
    held: OnceCell<BTreeMap<String, i64>>,
}

fn key(id: Id, sent: i64) -> String {
    format!("{id}={sent}")
}

impl IgnoredWrites {
    pub fn of(identity: &Identity) -> Self {
        Self { camera: identity.is_uvc().then(|| identity.clone()), held: OnceCell::new() }
    }

    fn held(&self) -> &BTreeMap<String, i64> {
        let read = || self.camera.as_ref().map(|camera| PlugRecord::NOT_HELD.values(camera));
        self.held.get_or_init(|| read().unwrap_or_default())
    }

    /// What the camera holds when the driver answers `cached`.
    pub fn correct(&self, id: Id, cached: Value) -> Value {
        let held = cached.as_int().and_then(|sent| self.held().get(&key(id, sent)));
        held.map_or(cached, |held| Value::Int(*held))
    }

    /// A control that has ignored one write may ignore any, and the cache would not tell.
    pub fn is_in_doubt(&self, id: Id, read: &Value) -> bool {
        let prefix = format!("{id}=");
        let mut seen = self.held().iter().filter(|(key, _)| key.starts_with(&prefix));
        seen.next_back().is_some_and(|(_, held)| read.as_int() != Some(*held))
    }

    /// Writes once more, to learn whether reads reach the camera. If they do, they will show when
    /// the value holds, and no record is needed.
    pub fn note(&self, node: &Node, control: &Control, sent: &Value, held: &Value) -> Option<()> {
        let camera = self.camera.as_ref().filter(|_| control.id.is_v4l2())?;
        let key = Some(key(control.id, sent.as_int()?)).filter(|k| !self.held().contains_key(k))?;
        node.set(Which::Current, &[(control, sent.clone())]).ok()?;
        node.get_one(Which::Current, control).ok().filter(|read| read == sent)?;
        PlugRecord::NOT_HELD.add(camera, &[(&key, held.as_int())])
    }
}
