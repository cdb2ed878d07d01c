//! The signal on an input: its analogue standard, or its DV timings.

use std::fmt;

use nix::errno::Errno;

use super::sys::{self, Plain};
use super::video::unless_streaming;
use super::{Error, Node, Result};
use crate::control::MenuItem;

/// A receiver measures the clock, and never twice alike.
const CLOCK_TOLERANCE: u64 = 250_000;

#[derive(Clone, Copy, Debug)]
pub struct Timings(sys::DvTimings);

impl Node {
    pub fn input_has_standard(&self, index: u32) -> bool {
        self.input_capabilities(index) & sys::IN_CAP_STD != 0
    }

    pub fn input_has_timings(&self, index: u32) -> bool {
        self.input_capabilities(index) & sys::IN_CAP_DV_TIMINGS != 0
    }

    fn input_capabilities(&self, index: u32) -> u32 {
        let input = self.ask(sys::ENUMINPUT, sys::Input { index, ..Plain::zeroed() });
        input.map_or(0, |input| input.capabilities)
    }

    /// Each with its bits as the index. Those above 32 are for drivers' own use.
    pub fn standards(&self) -> Result<Vec<MenuItem>> {
        let standards = self.enumerate(|index| {
            let raw = self.ask(sys::ENUMSTD, sys::Standard { index, ..Plain::zeroed() })?;
            Ok(MenuItem { index: raw.id as u32, label: sys::text(&raw.name) })
        });
        Ok(if_supported(standards)?.unwrap_or_default())
    }

    /// None if the present input has none.
    pub fn standard(&self) -> Result<Option<u32>> {
        Ok(if_supported(self.ask(sys::G_STD, 0))?.map(|bits| bits as u32).filter(|bits| *bits != 0))
    }

    pub fn set_standard(&self, bits: u32) -> Result<()> {
        unless_streaming(self.ask(sys::S_STD, bits.into()))
    }

    /// None if the present input has none.
    pub fn timings(&self) -> Result<Option<Timings>> {
        if_supported(self.ask(sys::G_DV_TIMINGS, Plain::zeroed()).map(Timings))
    }

    pub fn detect_timings(&self) -> Result<Timings> {
        match self.ask(sys::QUERY_DV_TIMINGS, Plain::zeroed()) {
            Err(Error::Os(Errno::ENOLINK | Errno::ENOLCK | Errno::ERANGE)) => Err(Error::NoSignal),
            answer => answer.map(Timings),
        }
    }

    pub fn set_timings(&self, timings: Timings) -> Result<()> {
        unless_streaming(self.ask(sys::S_DV_TIMINGS, timings.0))
    }
}

fn if_supported<T>(answer: Result<T>) -> Result<Option<T>> {
    match answer {
        Err(Error::Os(Errno::ENODATA | Errno::ENOTTY | Errno::EINVAL)) => Ok(None),
        answer => answer.map(Some),
    }
}

impl Timings {
    pub fn matches(&self, other: &Self) -> bool {
        let shape = |Self(raw): &Self| (raw.width, raw.height, raw.interlaced);
        (shape(self), self.pixels()) == (shape(other), other.pixels())
            && self.clock().abs_diff(other.clock()) <= CLOCK_TOLERANCE
    }

    fn clock(&self) -> u64 {
        u64::from_ne_bytes(self.0.pixelclock)
    }

    /// Of one frame, with its blanking.
    fn pixels(&self) -> u64 {
        let total = |active: u32, blanking: &[u32]| {
            blanking.iter().chain([&active]).map(|&part| u64::from(part)).sum::<u64>()
        };
        let Self(raw) = self;
        total(raw.width, &raw.horizontal).saturating_mul(total(raw.height, &raw.vertical))
    }
}

/// As in `1920x1080p60`.
impl fmt::Display for Timings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (scan, fields) = if self.0.interlaced == 0 { ('p', 1.0) } else { ('i', 2.0) };
        let rate = fields * self.clock() as f64 / self.pixels().max(1) as f64;
        write!(f, "{}x{}{scan}{rate:.0}", self.0.width, self.0.height)
    }
}
