//! A device in memory, as awkward as the real ones: for property tests, for faults at every
//! call, and for drivers that the lab cannot run.

use nix::errno::Errno;

use crate::control::{Control, Flags, Id, Kind, MenuItem, Range, State, Value, modes, names};
use crate::device::{Batch, Device, Listing, Refusal, Result};

/// Makes a call fail.
#[derive(Clone, Copy, Debug)]
pub struct Fail {
    /// Counted from 0, over all kinds of call.
    pub call: usize,
    pub errno: Errno,
    /// How many calls in a row, from that one on.
    pub times: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Camera {
    pub controls: Vec<Control>,
    pub values: State,
    pub fail: Option<Fail>,
    /// As kernels before 6.1 do, never flags a gated control.
    pub hides_inactive: bool,
    pub calls: usize,
    pub listings: usize,
    /// The names in each write.
    pub writes: Vec<Vec<String>>,
}

fn id(name: &str) -> Id {
    names::known_id(name).unwrap()
}

impl Camera {
    pub fn with(mut self, id: Id, label: &str, kind: Kind, range: Range, default: i64) -> Self {
        let default = Value::Int(default);
        self.values.insert(id, default.clone());
        self.controls
            .push(Control { default: Some(default), ..Control::new(id, label, kind, range) });
        self
    }

    fn integer(self, name: &str, min: i64, max: i64, step: u64, default: i64) -> Self {
        self.with(id(name), name, Kind::Integer, Range::new(min, max, step), default)
    }

    fn switch(self, name: &str) -> Self {
        self.with(id(name), name, Kind::Boolean, Range::new(0, 1, 1), 1)
    }

    pub fn webcam() -> Self {
        let mut camera = Self::default().with(
            id("auto_exposure"),
            "Exposure, Auto",
            Kind::Menu,
            Range::new(0, 3, 1),
            3,
        );
        let item = |(index, label): (u32, &str)| MenuItem { index, label: label.into() };
        camera.controls[0].menu =
            [(1, "Manual Mode"), (3, "Aperture Priority Mode")].map(item).into();
        camera
            .integer("exposure_time_absolute", 3, 2047, 1, 250)
            .integer("brightness", 0, 255, 1, 128)
            .integer("gain", 0, 255, 1, 0)
            .switch("white_balance_automatic")
            .integer("white_balance_temperature", 2000, 6500, 1, 4000)
            .switch("focus_automatic_continuous")
            .integer("focus_absolute", 0, 250, 5, 0)
            .integer("pan_absolute", -36000, 36000, 3600, 0)
            .integer("tilt_absolute", -36000, 36000, 3600, 0)
    }

    /// An IMX219, whose longest exposure is its frame less four lines.
    pub fn sensor() -> Self {
        Self::default()
            .integer("exposure", 4, 1759, 1, 1600)
            .integer("vertical_blanking", 32, 64455, 1, 683)
            .integer("analogue_gain", 0, 232, 1, 0)
            .switch("horizontal_flip")
            .switch("vertical_flip")
    }

    pub fn holding(mut self, name: &str, value: i64) -> Self {
        self.values.insert(id(name), Value::Int(value));
        self
    }

    pub fn value(&self, name: &str) -> i64 {
        self.values[&id(name)].as_int().unwrap()
    }

    pub fn is_gated(&self, control: &Control) -> bool {
        modes::is_inactive(control, &self.values)
    }

    fn call(&mut self) -> Result<()> {
        self.calls += 1;
        match self.fail {
            Some(Fail { call, errno, times })
                if (call..call.saturating_add(times)).contains(&(self.calls - 1)) =>
            {
                Err(errno.into())
            }
            _ => Ok(()),
        }
    }

    fn present(&self, control: &Control) -> Control {
        let mut control = control.clone();
        if self.is_gated(&control) && !self.hides_inactive {
            control.flags |= Flags::INACTIVE;
        }
        if control.id == id("exposure") && self.values.contains_key(&id("vertical_blanking")) {
            control.range.max = 1080 + self.value("vertical_blanking") - 4;
        }
        control
    }

    fn store(&mut self, control: &Control, value: &Value) -> Result<()> {
        if self.controls.iter().any(|own| own.id == control.id && self.is_gated(own)) {
            return Err(Errno::EACCES.into());
        }
        self.values.insert(control.id, value.clone());
        for control in self.controls.iter().filter(|control| control.id == id("exposure")) {
            let clamped = self.present(control).range.nearest(self.value("exposure"));
            self.values.insert(control.id, Value::Int(clamped));
        }
        Ok(())
    }
}

impl Device for Camera {
    fn describe(&mut self, id: Id, _: &State) -> Result<Option<Control>> {
        self.call()?;
        Ok(self
            .controls
            .iter()
            .find(|control| control.id == id)
            .map(|control| self.present(control)))
    }

    fn list(&mut self) -> Result<Listing> {
        self.call()?;
        self.listings += 1;
        Ok(Listing {
            controls: self.controls.iter().map(|c| self.present(c)).collect(),
            ..Listing::default()
        })
    }

    fn read(&mut self, controls: &[&Control]) -> Result<Vec<Value>> {
        self.call()?;
        Ok(controls.iter().map(|control| self.values[&control.id].clone()).collect())
    }

    /// Like uvcvideo, sends a batch in an order of its own, and fails with part of it written.
    fn write(&mut self, batch: &Batch<'_>) -> std::result::Result<(), Refusal> {
        self.writes.push(batch.iter().map(|(control, _)| control.name()).collect());
        let outcome = self.call();
        let reached = if outcome.is_ok() { batch.len() } else { batch.len() / 2 };
        batch
            .iter()
            .rev()
            .take(reached)
            .try_for_each(|(control, value)| self.store(control, value))?;
        Ok(outcome?)
    }
}
