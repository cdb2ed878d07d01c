//! One control of the camera: its range, its value and its own faults.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use super::spec::{ControlSpec, Fields};
use super::uvc::{self, AUTO_UPDATE, CAN_GET, CAN_SET, Integer, Layout, Reply, Request, Stall};

pub struct Control {
    pub name: String,
    pub spec: ControlSpec,
    pub layout: Layout,
    pub value: Vec<i64>,
    /// What a motor reports, and until when.
    moving: Option<(Vec<i64>, Instant)>,
}

impl Control {
    /// `extension_unit` is the unit of a control that is not a standard one.
    pub fn new(name: &str, spec: &ControlSpec, extension_unit: Option<u8>) -> Result<Self> {
        let layout = match uvc::standard(name) {
            Some(layout) => layout,
            None => extension_layout(spec, extension_unit)?,
        };
        for fields in [&spec.min, &spec.max, &spec.step, &spec.default, &spec.value] {
            if let Some(Fields::Each(list)) = fields {
                ensure!(list.len() == layout.fields, "a list must have {} numbers", layout.fields);
            }
        }
        let mut control = Self {
            name: name.to_owned(),
            spec: spec.clone(),
            layout,
            value: Vec::new(),
            moving: None,
        };
        control.value = control.fields(spec.value.as_ref().or(spec.default.as_ref()), 0);
        Ok(control)
    }

    pub fn reset(&mut self) {
        self.value = self.fields(self.spec.default.as_ref(), 0);
        self.moving = None;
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
        let ranges = self.min().into_iter().zip(self.max());
        if ranges.zip(&value).any(|((min, max), field)| !(min..=max).contains(field)) {
            return Err(Stall::OUT_OF_RANGE);
        }
        if !self.spec.ignores_writes {
            let arrival = Instant::now() + Duration::from_millis(self.spec.moves_ms);
            self.moving = Some((self.reported(), arrival));
            let grain = self.spec.rounds_to.map_or(1, |grain| grain.get().into());
            self.value = value.iter().map(|field| field - field.rem_euclid(grain)).collect();
        }
        Ok(())
    }

    fn reported(&self) -> Vec<i64> {
        match &self.moving {
            Some((old, arrival)) if Instant::now() < *arrival => old.clone(),
            _ => self.value.clone(),
        }
    }

    fn info(&self) -> u8 {
        let automatic = uvc::gate(&self.name).map_or(0, |_| AUTO_UPDATE);
        self.spec.info.unwrap_or(CAN_GET | CAN_SET | automatic)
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

fn extension_layout(spec: &ControlSpec, unit: Option<u8>) -> Result<Layout> {
    let selector = spec.selector.filter(|selector| *selector > 0);
    let selector =
        selector.context("it is not a standard control, so it needs a `selector` from 1")?;
    let fields = match (spec.length, &spec.default) {
        (Some(length), _) => length,
        (None, Some(Fields::Each(list))) => list.len(),
        (None, _) => 1,
    };
    Ok(Layout {
        unit: unit.context("it needs a `guid`, or the camera an `extension_guid`")?,
        selector,
        bit: selector - 1,
        integer: Integer::U8,
        fields,
    })
}
