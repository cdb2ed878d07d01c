//! One control of the camera: its range, its value and its own faults.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use super::spec::{ControlSpec, Fields};
use super::uvc::{self, AUTO_UPDATE, CAN_GET, CAN_SET, Integer, Layout, Reply, Request, Stall};

pub struct Control {
    /// In a further video function, it begins with that function's number: `1.gain`.
    pub name: String,
    pub address: Address,
    pub spec: ControlSpec,
    /// What acts on the picture.
    pub value: Vec<i64>,
    /// What the camera believes that it holds, and answers with.
    pub register: Vec<i64>,
    layout: Layout,
    /// What a motor reports, and until when.
    moving: Option<(Vec<i64>, Instant)>,
}

/// The video control interface, the unit and the selector.
pub type Address = (u8, u8, u8);

impl Control {
    pub fn new(name: String, mut spec: ControlSpec, (interface, unit): (u8, u8)) -> Result<Self> {
        let (function, kind) = name.split_at(name.find('.').map_or(0, |dot| dot + 1));
        let layout = match uvc::standard(kind) {
            Some(standard) => standard.layout,
            None => extension_layout(&spec)?,
        };
        for fields in [&spec.min, &spec.max, &spec.step, &spec.default, &spec.value, &spec.reads] {
            if let Some(Fields::Each(list)) = fields {
                ensure!(list.len() == layout.fields, "a list must have {} numbers", layout.fields);
            }
        }
        let usual_gate = uvc::gate(kind).map(|(mode, manual)| (mode.into(), manual.into()));
        let automatic = usual_gate.as_ref().map_or(0, |_| AUTO_UPDATE);
        spec.info = spec.info.or(Some(CAN_GET | CAN_SET | automatic));
        let gate = spec.gated_by.take().or(usual_gate);
        spec.gated_by = gate.map(|(mode, manual)| (format!("{function}{mode}"), manual));

        let address = (interface, unit, layout.selector);
        let (value, register, moving) = Default::default();
        let mut control = Self { name, address, spec, layout, value, register, moving };
        let at_power_up = control.spec.value.as_ref().or(control.spec.default.as_ref());
        control.hold(control.fields(at_power_up, 0));
        Ok(control)
    }

    pub fn reset(&mut self) {
        self.hold(self.fields(self.spec.default.as_ref(), 0));
        self.moving = None;
    }

    /// With `needs_change`, the camera does not know that its sensor lost the value.
    pub fn reset_sensor(&mut self) {
        let believed = self.register.clone();
        self.reset();
        if self.spec.needs_change {
            self.register = believed;
        }
    }

    fn hold(&mut self, value: Vec<i64>) {
        (self.register, self.value) = (value.clone(), value);
    }

    /// Refuses a request that the control stalls on or does not support.
    pub fn admit(&self, request: Request) -> Result<(), Stall> {
        if self.spec.stalls.contains(&request) {
            return Err(self.spec.error.map_or(Stall::UNKNOWN, Stall));
        }
        match request {
            Request::GetCur if self.info() & CAN_GET == 0 => Err(Stall::INVALID_REQUEST),
            Request::SetCur if self.info() & CAN_SET == 0 => Err(Stall::INVALID_REQUEST),
            _ => Ok(()),
        }
    }

    pub fn answer(&mut self, request: Request, data: &[u8]) -> Reply {
        let fields = match request {
            Request::SetCur => return self.write(data).map(|()| Vec::new()),
            Request::GetInfo => return Ok(vec![self.info()]),
            Request::GetLen => return Ok((self.size() as u16).to_le_bytes().into()),
            Request::GetCur if self.spec.reads.is_some() => {
                self.fields(self.spec.reads.as_ref(), 0)
            }
            Request::GetCur => self.reported(),
            Request::GetMin => self.min(),
            Request::GetMax => self.max(),
            Request::GetRes => self.fields(self.spec.step.as_ref(), 1),
            Request::GetDef => self.fields(self.spec.default.as_ref(), 0),
        };
        let size = self.layout.integer.size();
        let encode = |field: &i64| field.to_le_bytes().into_iter().take(size);
        Ok(fields.iter().flat_map(encode).collect())
    }

    fn write(&mut self, data: &[u8]) -> Result<(), Stall> {
        if data.len() != self.size() {
            return Err(Stall::INVALID_REQUEST);
        }
        let integer = self.layout.integer;
        let value: Vec<_> =
            data.chunks(integer.size()).map(|bytes| integer.decode(bytes)).collect();
        let value = if self.spec.tags.is_empty() { value } else { self.status_after(data)? };
        let ranges = self.min().into_iter().zip(self.max());
        // The limits of a region are two rectangles, not a range for each field.
        let is_outside = |((min, max), field): ((i64, i64), &i64)| !(min..=max).contains(field);
        if !self.name.ends_with("region") && ranges.zip(&value).any(is_outside) {
            return Err(Stall::OUT_OF_RANGE);
        }
        if !(self.spec.ignores_writes || self.spec.needs_change && value == self.register) {
            let arrival = Instant::now() + Duration::from_millis(self.spec.moves_ms);
            self.moving = Some((self.reported(), arrival));
            let grain = self.spec.rounds_to.map_or(1, |grain| grain.get().into());
            self.hold(value.iter().map(|field| field - field.rem_euclid(grain)).collect());
        }
        Ok(())
    }

    /// The control holds a status block, and a write is a tag, a count and that many bytes.
    fn status_after(&self, data: &[u8]) -> Result<Vec<i64>, Stall> {
        let [tag, count, rest @ ..] = data else { return Err(Stall::INVALID_REQUEST) };
        let mut rows = self.spec.tags.iter().filter_map(|row| row.split_first());
        let (_, places) = rows.find(|(known, _)| *known == tag).ok_or(Stall::INVALID_REQUEST)?;
        if usize::from(*count) != places.len() || rest[places.len()..].iter().any(|byte| *byte != 0)
        {
            return Err(Stall::INVALID_REQUEST);
        }
        let mut status = self.register.clone();
        for (&place, &byte) in places.iter().zip(rest) {
            status[usize::from(place)] = byte.into();
        }
        Ok(status)
    }

    fn reported(&self) -> Vec<i64> {
        match &self.moving {
            Some((old, arrival)) if Instant::now() < *arrival => old.clone(),
            _ => self.register.clone(),
        }
    }

    fn info(&self) -> u8 {
        self.spec.info.unwrap_or_default()
    }

    fn size(&self) -> usize {
        self.layout.fields * self.layout.integer.size()
    }

    fn min(&self) -> Vec<i64> {
        self.fields(self.spec.min.as_ref(), 0)
    }

    fn max(&self) -> Vec<i64> {
        self.fields(self.spec.max.as_ref(), 255)
    }

    fn fields(&self, given: Option<&Fields>, fallback: i64) -> Vec<i64> {
        match given {
            Some(Fields::Each(list)) => list.clone(),
            Some(Fields::All(number)) => vec![*number; self.layout.fields],
            None => vec![fallback; self.layout.fields],
        }
    }
}

fn extension_layout(spec: &ControlSpec) -> Result<Layout> {
    let selector = spec.selector.filter(|selector| *selector > 0);
    let selector =
        selector.context("it is not a standard control, so it needs a `selector` from 1")?;
    let fields = match (spec.length, &spec.default) {
        (Some(length), _) => length,
        (None, Some(Fields::Each(list))) => list.len(),
        (None, _) => 1,
    };
    Ok(Layout { selector, bit: selector - 1, integer: Integer::U8, fields })
}
