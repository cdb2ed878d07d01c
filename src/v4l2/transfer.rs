//! Reads and writes control values.

use std::os::fd::{AsRawFd, BorrowedFd};

use nix::errno::Errno;

use super::sys::{self, ExtControl, ExtControls, Ioctl};
use super::{Error, Node, Refusal, Result, Users, codec};
use crate::control::{Control, Flags, Id, Value};
use crate::limits;

const BATCH: usize = sys::CID_MAX_CTRLS as usize;

/// Which of a control's values is meant.
#[derive(Clone, Copy, Debug)]
pub enum Which<'a> {
    /// All controls of a call must be of one class, as older drivers demand.
    Current,
    Default,
    Minimum,
    Maximum,
    Request(BorrowedFd<'a>),
}

/// One control's part in a call.
struct Slot<'a> {
    control: &'a Control,
    bytes: Vec<u8>,
}

struct Failure {
    error: Error,
    index: usize,
}

impl Node {
    pub fn get(&self, which: Which<'_>, controls: &[&Control]) -> Result<Vec<Value>> {
        let mut values = Vec::new();
        for controls in controls.chunks(BATCH) {
            let room = |control: &Control| vec![0; codec::width(control) * control.elements()];
            let mut slots: Vec<_> =
                controls.iter().map(|&control| Slot { control, bytes: room(control) }).collect();
            // The kernel tells of one payload at a time that it needs more room.
            let mut tries = 0..slots.len();
            while let Err(Failure { error, .. }) =
                self.transfer(&sys::G_EXT_CTRLS, which, &mut slots)
            {
                if !error.is(Errno::ENOSPC) || tries.next().is_none() {
                    return Err(error);
                }
            }
            values.extend(slots.iter().map(|slot| codec::decode(slot.control, &slot.bytes)));
        }
        Ok(values)
    }

    pub fn get_one(&self, which: Which<'_>, control: &Control) -> Result<Value> {
        Ok(self.get(which, &[control])?.remove(0))
    }

    pub fn set(
        &self,
        which: Which<'_>,
        batch: &[(&Control, Value)],
    ) -> std::result::Result<(), Refusal> {
        for (part, batch) in batch.chunks(BATCH).enumerate() {
            let slots = || -> Vec<_> {
                let slot =
                    |&(control, ref value)| Slot { control, bytes: codec::encode(control, value) };
                batch.iter().map(slot).collect()
            };
            let Err(failure) = self.transfer(&sys::S_EXT_CTRLS, which, &mut slots()) else {
                continue;
            };
            if failure.error.is(Errno::EBUSY) && self.other_users() == Ok(Users::Recording) {
                return Err(Error::RecordPriority.into());
            }
            // `count` means that validation failed, and only a try tells where. A lower index
            // is no use: uvcvideo has given 0 for any control that the camera refused.
            let tried = (failure.index == batch.len() && !failure.error.is(Errno::EBUSY))
                .then(|| self.transfer(&sys::TRY_EXT_CTRLS, which, &mut slots()).err());
            let named =
                tried.flatten().filter(|t| t.error == failure.error && t.index < batch.len());
            return Err(Refusal {
                error: failure.error,
                culprit: named.map(|t| part * BATCH + t.index),
            });
        }
        Ok(())
    }

    fn transfer(
        &self,
        request: &Ioctl<ExtControls>,
        which: Which<'_>,
        slots: &mut [Slot<'_>],
    ) -> std::result::Result<(), Failure> {
        let class = slots.first().map_or(0, |slot| slot.control.id.class());
        let (selector, request_fd) = match which {
            Which::Current if class == Id::LEGACY_PRIVATE => {
                return self.transfer_singly(request, slots);
            }
            Which::Current => (class, 0),
            Which::Default => (sys::CTRL_WHICH_DEF_VAL, 0),
            Which::Minimum => (sys::CTRL_WHICH_MIN_VAL, 0),
            Which::Maximum => (sys::CTRL_WHICH_MAX_VAL, 0),
            Which::Request(fd) => (sys::CTRL_WHICH_REQUEST_VAL, fd.as_raw_fd()),
        };
        let mut controls: Vec<_> = slots.iter_mut().map(Slot::lend).collect();
        let mut call = ExtControls {
            which: selector,
            count: controls.len() as u32,
            error_idx: 0,
            request_fd,
            reserved: 0,
            controls: controls.as_mut_ptr().expose_provenance(),
        };
        // SAFETY: `call` points to `count` controls, and each of those with a size points to
        // that many bytes of its slot. Neither vector is touched until the call returns.
        let result = unsafe { self.ioctl(request, &mut call) };
        if matches!((&result, which), (Err(Error::Os(Errno::ENOTTY)), Which::Current)) {
            return self.transfer_singly(request, slots);
        }
        slots.iter_mut().zip(&controls).for_each(|(slot, answer)| slot.take_back(answer));
        result.map_err(|error| Failure { error, index: call.error_idx as usize })
    }

    /// `G_CTRL` and `S_CTRL`, for drivers and ids from before extended controls.
    fn transfer_singly(
        &self,
        request: &Ioctl<ExtControls>,
        slots: &mut [Slot<'_>],
    ) -> std::result::Result<(), Failure> {
        for (index, slot) in slots.iter_mut().enumerate() {
            let unsupported = Failure { error: Errno::ENOTTY.into(), index };
            let value = match <[u8; 4]>::try_from(slot.bytes.as_slice()) {
                Ok(bytes) if !slot.has_payload() => i32::from_ne_bytes(bytes),
                _ => return Err(unsupported),
            };
            let single = match request.0 {
                code if code == sys::G_EXT_CTRLS.0 => sys::G_CTRL,
                code if code == sys::S_EXT_CTRLS.0 => sys::S_CTRL,
                _ => return Err(unsupported),
            };
            let answer = self.ask(single, sys::Control { id: slot.control.id.0, value });
            slot.bytes =
                answer.map_err(|error| Failure { error, index })?.value.to_ne_bytes().into();
        }
        Ok(())
    }
}

impl Slot<'_> {
    fn has_payload(&self) -> bool {
        self.control.flags.contains(Flags::HAS_PAYLOAD)
    }

    fn lend(&mut self) -> ExtControl {
        let address = self.bytes.as_mut_ptr().expose_provenance().to_ne_bytes();
        let (size, inline) = if self.has_payload() {
            (self.bytes.len(), &address[..])
        } else {
            (0, &self.bytes[..])
        };
        let value = std::array::from_fn(|index| inline.get(index).copied().unwrap_or(0));
        ExtControl { id: self.control.id.0, size: size as u32, reserved2: 0, value }
    }

    /// The size in an answer is the length of a dynamic array, or after `ENOSPC` the room needed.
    fn take_back(&mut self, answer: &ExtControl) {
        if self.has_payload() {
            self.bytes.resize((answer.size as usize).min(limits::PAYLOAD_BYTES), 0);
        } else {
            self.bytes = answer.value.into_iter().take(self.bytes.len()).collect();
        }
    }
}
