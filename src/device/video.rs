//! A node's input, signal, pixel format, frame size and frame rate, as controls.

use nix::errno::Errno;

use super::{Batch, Error, Refusal, Result};
use crate::control::video::key_of;
use crate::control::{Control, Id, Kind, MenuItem, Range, State, Value};
use crate::v4l2::{Format, Node, Queue, Timings};

#[derive(Debug, Default)]
pub struct Video {
    /// What the device had on this input before we first wrote. A new pixel format can disturb
    /// the size, and either resets the rate, so what a batch leaves out is taken from here.
    found: Option<(Format, Option<i64>)>,
    /// What the signal's timings replaced, for a rollback.
    replaced_timings: Option<Timings>,
}

fn queue(node: &Node) -> Option<Queue> {
    node.capabilities().ok()?.queue()
}

fn overlaid(mut format: Format, values: &State) -> Format {
    if let Some(&Value::Int(fourcc)) = values.get(&Id::PIXEL_FORMAT) {
        format.fourcc = fourcc as u32;
    }
    if let Some(&Value::Area { width, height }) = values.get(&Id::FRAME_SIZE) {
        (format.width, format.height) = (width, height);
    }
    format
}

/// As `v4l2-ctl` prints it; bit 31 marks the big-endian variant.
fn fourcc_label(fourcc: u32) -> String {
    let letters: String = (fourcc & 0x7fff_ffff).to_le_bytes().map(char::from).iter().collect();
    format!("{}{}", letters.trim_end(), if fourcc >> 31 == 1 { "-BE" } else { "" })
}

impl Video {
    pub fn describe(node: &Node, id: Id, assuming: &State) -> Result<Option<Control>> {
        let Some(key) = key_of(id) else { return Ok(None) };
        let menu = |items: Vec<_>| (!items.is_empty()).then(|| Control::with_menu(id, key, items));
        let next_input = assuming.get(&Id::INPUT).and_then(Value::as_int).map(|index| index as u32);
        match id {
            Id::INPUT => {
                let inputs = node.inputs()?.into_iter().zip(0..);
                return Ok(menu(inputs.map(|(label, index)| MenuItem { index, label }).collect()));
            }
            Id::STANDARD => {
                let has_one = match next_input {
                    Some(input) => node.input_has_standard(input),
                    None => node.standard()?.is_some(),
                };
                // Another input's list is known only once it is chosen.
                let list = has_one.then(|| node.standards()).transpose()?;
                return Ok(list.map(|list| Control::with_menu(id, key, list)));
            }
            Id::TIMINGS => {
                let present = node.timings()?;
                let has_some = next_input.map_or(present.is_some(), |i| node.input_has_timings(i));
                let kind = Kind::Timings(present.map_or("none".into(), |own| own.to_string()));
                return Ok(has_some.then(|| Control::new(id, key, kind, Range::default())));
            }
            _ => {}
        }
        let Some(queue) = queue(node) else { return Ok(None) };
        let format = overlaid(node.format(queue)?, assuming);
        let kind = match id {
            Id::PIXEL_FORMAT => {
                let item = |index| MenuItem { index, label: fourcc_label(index) };
                return Ok(menu(node.pixel_formats(queue)?.into_iter().map(item).collect()));
            }
            Id::FRAME_SIZE => Kind::FrameSize(node.frame_sizes(format.fourcc)?),
            // Another input may have a rate where this one has none.
            _ if node.frame_rate(queue)?.is_none() && next_input.is_none() => return Ok(None),
            _ => Kind::FrameRate(node.frame_rates(format)?),
        };
        Ok(Some(Control::new(id, key, kind, Range::default())))
    }

    pub fn read(node: &Node, id: Id) -> Result<Value> {
        match id {
            Id::INPUT => return Ok(Value::Int(node.input()?.into())),
            Id::STANDARD => return Ok(Value::Int(node.standard()?.ok_or(Errno::ENODATA)?.into())),
            Id::TIMINGS => return Ok(Value::Int(has_timings_of_signal(node)?.into())),
            _ => {}
        }
        let queue = queue(node).ok_or(Errno::ENOTTY)?;
        let Format { fourcc, width, height } = node.format(queue)?;
        Ok(match id {
            Id::PIXEL_FORMAT => Value::Int(fourcc.into()),
            Id::FRAME_SIZE => Value::Area { width, height },
            _ => Value::Int(node.frame_rate(queue)?.ok_or(Errno::ENOTTY)?),
        })
    }

    /// Skips what is already so: no cache hides these, and a stream would refuse even that.
    pub fn write(&mut self, node: &Node, batch: &Batch<'_>) -> std::result::Result<(), Refusal> {
        let mut values: State =
            batch.iter().map(|(control, value)| (control.id, value.clone())).collect();
        if let Some(Value::Int(input)) = values.remove(&Id::INPUT)
            && input != i64::from(node.input()?)
        {
            node.set_input(input as u32)?;
            self.found = None;
        }
        if let Some(Value::Int(bits)) = values.remove(&Id::STANDARD)
            && node.standard()? != Some(bits as u32)
        {
            node.set_standard(bits as u32)?;
            self.found = None;
        }
        if let Some(Value::Int(adopts)) = values.remove(&Id::TIMINGS) {
            self.write_timings(node, adopts == 1)?;
        }
        if values.is_empty() {
            return Ok(());
        }
        let queue = queue(node).ok_or(Errno::ENOTTY)?;
        let present = node.format(queue)?;
        let (found_format, found_rate) =
            *self.found.get_or_insert((present, node.frame_rate(queue)?));
        let format = overlaid(found_format, &values);
        if format != present {
            node.set_format(queue, format)?;
        }
        let rate = values.get(&Id::FRAME_RATE).and_then(Value::as_int).or(found_rate);
        if let Some(rate) = rate
            && Some(rate) != node.frame_rate(queue)?
        {
            node.set_frame_rate(queue, rate)?;
        }
        Ok(())
    }

    fn write_timings(&mut self, node: &Node, adopts_signal: bool) -> Result<()> {
        let present = node.timings()?.ok_or(Errno::ENODATA)?;
        let wanted = match adopts_signal {
            true => node.detect_timings()?,
            false => self.replaced_timings.unwrap_or(present),
        };
        if !wanted.matches(&present) {
            node.set_timings(wanted)?;
            (self.found, self.replaced_timings) = (None, self.replaced_timings.or(Some(present)));
        }
        Ok(())
    }
}

fn has_timings_of_signal(node: &Node) -> Result<bool> {
    let present = node.timings()?.ok_or(Errno::ENODATA)?;
    match node.detect_timings() {
        Err(Error::NoSignal) => Ok(false),
        detected => Ok(detected?.matches(&present)),
    }
}
