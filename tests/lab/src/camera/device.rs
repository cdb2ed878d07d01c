//! What the camera does with a control transfer, and the files that show it to a test.

use std::fs::{self, File};
use std::io::Write;
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result, ensure};

use super::Port;
use super::control::Control;
use super::descriptors::Descriptors;
use super::spec::Spec;
use super::uvc::{self, FIRST_EXTENSION, Reply, Request, Stall};
use super::video::Mode;

const REQUEST_TYPE: u8 = 0x60;
const GET_DESCRIPTOR: u8 = 6;
const STREAMING_INTERFACE: u8 = 1;
const COMMIT: u8 = 2;
const REQUEST_ERROR_CODE: u8 = 2;

pub enum Response {
    Answer(Reply),
    /// An answer of a unit, which comes after the camera's latency.
    SlowAnswer(Reply, Duration),
    Silence,
    Unplug,
}

pub struct Device {
    /// The fault keys in here count down and switch while the camera runs.
    pub spec: Spec,
    pub committed: Mode,
    probed: Mode,
    /// Whether uvcvideo has finished with the units; its first probe comes after that.
    bound: bool,
    error: u8,
    controls: Vec<Control>,
    descriptors: Descriptors,
    port: Port,
    log: File,
}

impl Device {
    pub fn new(spec: Spec, port: Port) -> Result<Self> {
        let own_guids = spec.controls.values().flat_map(|control| &control.guid);
        let mut guids: Vec<&str> = Vec::new();
        for guid in spec.extension_guid.iter().chain(own_guids) {
            if !guids.contains(&guid.as_str()) {
                guids.push(guid);
            }
        }
        let mut controls = Vec::new();
        for (name, control) in &spec.controls {
            let guid = control.guid.as_deref().or(spec.extension_guid.as_deref());
            let unit = (FIRST_EXTENSION..).zip(&guids).find(|(_, other)| guid == Some(other));
            let control = Control::new(name, control, unit.map(|(unit, _)| unit));
            controls.push(control.with_context(|| format!("control {name}"))?);
        }
        let resets = spec.controls.values().flat_map(|control| &control.write_resets);
        for name in resets.chain(&spec.stream_resets) {
            ensure!(spec.controls.contains_key(name), "there is no control {name} to reset");
        }

        fs::write(port.file("log"), "")?;
        fs::write(port.file("format"), "")?;
        let device = Self {
            descriptors: Descriptors::new(&spec, &controls, &guids)?,
            // Appending lets a test empty the file.
            log: File::options().append(true).open(port.file("log"))?,
            committed: Mode::default(),
            probed: Mode::default(),
            bound: false,
            error: 0,
            spec,
            controls,
            port,
        };
        device.publish()?;
        Ok(device)
    }

    pub fn forget(&mut self) -> Result<()> {
        self.controls.iter_mut().for_each(Control::reset);
        self.publish()
    }

    pub fn transfer(&mut self, setup: [u8; 8], data: &[u8]) -> Result<Response> {
        let [kind, code, index, selector, interface, unit, ..] = setup;
        if kind & REQUEST_TYPE == 0 {
            return Ok(Response::Answer(match code {
                GET_DESCRIPTOR => self.descriptors.get(selector, index),
                _ => Ok(vec![0, 0]),
            }));
        }
        let address = |control: &Control| (control.layout.unit, control.layout.selector);
        let control = self.controls.iter().position(|c| address(c) == (unit, selector));
        let outcome = match (Request::decode(code), control) {
            (None, _) => Response::Answer(Err(Stall::INVALID_REQUEST)),
            (Some((request, _)), _) if interface == STREAMING_INTERFACE => {
                Response::Answer(self.negotiate(request, selector, data)?)
            }
            _ if (unit, selector) == (0, REQUEST_ERROR_CODE) => {
                Response::Answer(Ok(vec![self.error]))
            }
            (_, None) => Response::Answer(Err(Stall::INVALID_CONTROL)),
            (Some(request), Some(control)) => self.unit_transfer(control, request, data)?,
        };
        if let Response::Answer(Err(stall)) | Response::SlowAnswer(Err(stall), _) = outcome {
            self.error = stall.0;
        }
        Ok(outcome)
    }

    fn negotiate(&mut self, request: Request, selector: u8, data: &[u8]) -> Result<Reply> {
        self.bound = true;
        let mode = match (request, selector) {
            (Request::SetCur, _) => match Mode::nearest(data) {
                Some(mode) => mode,
                None => return Ok(Err(Stall::INVALID_REQUEST)),
            },
            (Request::GetDef, _) => return Ok(Ok(Mode::default().encode())),
            (_, COMMIT) => return Ok(Ok(self.committed.encode())),
            _ => return Ok(Ok(self.probed.encode())),
        };
        self.probed = mode;
        if selector == COMMIT {
            self.committed = mode;
            self.reset(&self.spec.stream_resets.clone());
            // The log comes last: a test that waits for its line must find the rest done.
            self.publish()?;
            fs::write(self.port.file("format"), format!("{mode}\n"))?;
            self.record("STREAM")?;
        }
        Ok(Ok(Vec::new()))
    }

    fn unit_transfer(
        &mut self,
        control: usize,
        (request, verb): (Request, &str),
        data: &[u8],
    ) -> Result<Response> {
        self.spec.unplug_after = self.spec.unplug_after.map(|left| left.saturating_sub(1));
        let latency = Duration::from_millis(self.spec.latency_ms);
        let (outcome, remark) = if self.spec.unplug_after == Some(0) {
            (Response::Unplug, " UNPLUG")
        } else if self.spec.hangs && self.bound {
            (Response::Silence, " HANG")
        } else {
            let reply = self.answer(control, request, data);
            let remark = if reply.is_ok() { "" } else { " STALL" };
            (Response::SlowAnswer(reply, latency), remark)
        };
        if request == Request::SetCur {
            self.publish()?;
        }
        let payload: String = data.iter().map(|byte| format!("{byte:02x}")).collect();
        let line = format!("{verb} {} {payload}", self.controls[control].name);
        self.record(&format!("{}{remark}", line.trim_end()))?;
        Ok(outcome)
    }

    fn answer(&mut self, control: usize, request: Request, data: &[u8]) -> Reply {
        self.controls[control].admit(request)?;
        if request != Request::SetCur {
            return self.controls[control].answer(request, data);
        }
        if self.spec.busy_writes > 0 {
            self.spec.busy_writes -= 1;
            return Err(Stall::NOT_READY);
        }
        if let Some((mode, manual)) = uvc::gate(&self.controls[control].name)
            && let Some(mode) = self.controls.iter().find(|other| other.name == mode)
            && !manual.contains(&mode.value[0])
        {
            return Err(Stall::WRONG_STATE);
        }
        let reply = self.controls[control].answer(request, data)?;
        self.reset(&self.controls[control].spec.write_resets.clone());
        Ok(reply)
    }

    fn reset(&mut self, names: &[String]) {
        let named = self.controls.iter_mut().filter(|control| names.contains(&control.name));
        named.for_each(Control::reset);
    }

    fn publish(&self) -> Result<()> {
        let line = |control: &Control| {
            let fields: Vec<_> = control.value.iter().map(i64::to_string).collect();
            format!("{} {}\n", control.name, fields.join(","))
        };
        fs::write(self.port.file("new"), self.controls.iter().map(line).collect::<String>())?;
        Ok(fs::rename(self.port.file("new"), self.port.file("state"))?)
    }

    fn record(&mut self, event: &str) -> Result<()> {
        let now = SystemTime::UNIX_EPOCH.elapsed()?.as_secs_f64();
        Ok(self.log.write_all(format!("{now:.3} {event}\n").as_bytes())?)
    }
}
