//! A camera file that a test changes before it plugs the camera.

use toml::{Table, Value};

use crate::Webcam;
use crate::camera::{Port, built_in};
use crate::guest::or_panic;

/// The description of a camera. `docs/lab.md` lists its keys.
#[derive(Clone)]
#[must_use]
pub struct Model(Table);

impl Model {
    /// One of the files in `tests/lab/cameras`, by its name without `.toml`.
    #[track_caller]
    pub fn named(name: &str) -> Self {
        let Some(text) = built_in(name) else {
            panic!("the lab has no camera named {name}");
        };
        Self(text.parse().expect("a camera file is TOML"))
    }

    /// Sets a dotted key, such as `controls.gain.stalls`, and makes any table on its way.
    pub fn set(mut self, key: &str, value: impl Into<Value>) -> Self {
        let (table, name) = self.parent(key);
        table.insert(name.to_owned(), value.into());
        self
    }

    /// Removes a dotted key, which must exist.
    #[track_caller]
    pub fn unset(mut self, key: &str) -> Self {
        let (table, name) = self.parent(key);
        assert!(table.remove(name).is_some(), "the model has no key {key}");
        self
    }

    /// Plugs the camera into a port from 0 to 3, and returns once udev has settled.
    #[track_caller]
    pub fn plug(&self, port: u8) -> Webcam {
        let port = or_panic(Port::new(port));
        Webcam::new(port, or_panic(port.plug(&self.0)))
    }

    fn parent<'k>(&mut self, key: &'k str) -> (&mut Table, &'k str) {
        let (mut table, mut rest) = (&mut self.0, key);
        while let Some((name, tail)) = rest.split_once('.') {
            let entry = table.entry(name).or_insert(Table::new().into());
            table = entry.as_table_mut().expect("only a table has keys");
            rest = tail;
        }
        (table, rest)
    }
}
