//! What the camera does with a control transfer, and the files that show it to a test.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Write;
use std::time::{Duration, Instant, SystemTime};

use anyhow::Result;

use super::Port;
use super::control::Control;
use super::descriptors::Descriptors;
use super::spec::Spec;
use super::topology;
use super::uvc::{Reply, Request, Stall};
use super::video::{Mode, formats};

const REQUEST_TYPE: u8 = 0x60;
const CLEAR_FEATURE: u8 = 1;
const GET_DESCRIPTOR: u8 = 6;
const TO_ENDPOINT: u8 = 2;
const ENDPOINT_NUMBER: u8 = 0x0f;
const COMMIT: u8 = 2;
const REQUEST_ERROR_CODE: u8 = 2;

pub enum Response {
    Answer(Reply),
    /// An answer of a unit, which comes after the camera's latency.
    SlowAnswer(Reply, Duration),
    Silence,
    Unplug,
}

struct Stream {
    probed: Mode,
    committed: Mode,
    is_running: bool,
}

pub struct Device {
    /// The fault keys in here count down and switch while the camera runs.
    pub spec: Spec,
    /// By interface.
    streams: BTreeMap<u8, Stream>,
    stream_start: Option<Instant>,
    is_reset_due: bool,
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
        let functions = topology::functions(&spec)?;
        let controls = topology::controls(&spec, &functions)?;
        let streams = functions.iter().flat_map(|function| &function.streams).map(|stream| {
            let mode = Mode::first(formats(*stream));
            (stream.interface, Stream { probed: mode, committed: mode, is_running: false })
        });

        fs::write(port.file("log"), "")?;
        fs::write(port.file("format"), "")?;
        let device = Self {
            descriptors: Descriptors::new(&spec, &functions)?,
            // Appending lets a test empty the file.
            log: File::options().append(true).open(port.file("log"))?,
            streams: streams.collect(),
            stream_start: None,
            is_reset_due: false,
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

    pub fn streaming_interfaces(&self) -> Vec<u8> {
        self.streams.keys().copied().collect()
    }

    pub fn committed(&self, interface: u8) -> Mode {
        self.streams[&interface].committed
    }

    /// As light as `brightness` says, so that a frame shows what acted on it.
    pub fn frame(&mut self, interface: u8, odd: bool) -> Result<Vec<u8>> {
        self.reset_if_due()?;
        let brightness = self.controls.iter().find(|control| control.name == "brightness");
        let luma = brightness.map_or(128, |control| control.value[0] as u8);
        Ok(self.committed(interface).payload(luma, self.spec.scene, odd))
    }

    fn is_stream_younger_than(&self, milliseconds: u64) -> bool {
        self.stream_start.is_some_and(|at| at.elapsed() < Duration::from_millis(milliseconds))
    }

    fn reset_if_due(&mut self) -> Result<()> {
        if !self.is_reset_due || self.is_stream_younger_than(self.spec.stream_resets_after_ms) {
            return Ok(());
        }
        self.is_reset_due = false;
        let names = &self.spec.stream_resets;
        let named = self.controls.iter_mut().filter(|control| names.contains(&control.name));
        named.for_each(Control::reset_sensor);
        self.publish()
    }

    pub fn transfer(&mut self, setup: [u8; 8], data: &[u8]) -> Result<Response> {
        let [kind, code, index, selector, interface, unit, ..] = setup;
        // A bulk stream ends when the driver clears the halt of its endpoint.
        if (kind, code) == (TO_ENDPOINT, CLEAR_FEATURE)
            && let Some(stream) = self.streams.get_mut(&(interface & ENDPOINT_NUMBER))
        {
            stream.is_running = false;
        }
        if kind & REQUEST_TYPE == 0 {
            return Ok(Response::Answer(match code {
                GET_DESCRIPTOR => self.descriptors.get(selector, index),
                _ => Ok(vec![0, 0]),
            }));
        }
        let control = self.controls.iter().position(|c| c.address == (interface, unit, selector));
        let outcome = match (Request::decode(code), control) {
            (None, _) => Response::Answer(Err(Stall::INVALID_REQUEST)),
            (Some((request, _)), _) if self.streams.contains_key(&interface) => {
                Response::Answer(self.negotiate(interface, request, selector, data)?)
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

    fn negotiate(
        &mut self,
        interface: u8,
        request: Request,
        selector: u8,
        data: &[u8],
    ) -> Result<Reply> {
        self.bound = true;
        let stream = self.streams.get_mut(&interface).expect("a streaming interface");
        let mode = match (request, selector) {
            (Request::SetCur, _) => match stream.probed.nearest(data) {
                Some(mode) => mode,
                None => return Ok(Err(Stall::INVALID_REQUEST)),
            },
            (Request::GetDef, _) => return Ok(Ok(stream.probed.default().encode())),
            (_, COMMIT) => return Ok(Ok(stream.committed.encode())),
            _ => return Ok(Ok(stream.probed.encode())),
        };
        stream.probed = mode;
        if selector == COMMIT {
            (stream.committed, stream.is_running) = (mode, true);
            (self.stream_start, self.is_reset_due) = (Some(Instant::now()), true);
            // The log comes last: a test that waits for its line must find the rest done.
            self.reset_if_due()?;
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
        if request == Request::GetMin && self.spec.busy_reads > 0 {
            self.spec.busy_reads -= 1;
            return Err(Stall::NOT_READY);
        }
        if request != Request::SetCur {
            return self.controls[control].answer(request, data);
        }
        if self.spec.busy_writes > 0 {
            self.spec.busy_writes -= 1;
            return Err(Stall::NOT_READY);
        }
        let lacks_stream = self.controls[control].spec.needs_stream
            && !self.streams.values().any(|stream| stream.is_running);
        if lacks_stream || self.is_stream_younger_than(self.spec.stream_ignores_writes_ms) {
            return Ok(Vec::new());
        }
        if let Some((mode, manual)) = &self.controls[control].spec.gated_by
            && let Some(mode) = self.controls.iter().find(|other| other.name == *mode)
            && !manual.contains(&mode.register[0])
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
