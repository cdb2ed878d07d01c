//! The keys of `[video]`, and the sizes and rates that a device offers.

use std::fmt;

use super::{Id, Literal, Range, Value, ValueError};
use crate::text::{Fault, listed};

/// The one value of `timings`.
pub const DETECT: &str = "detect";

pub const KEYS: [(&str, Id); 6] = [
    ("input", Id::INPUT),
    ("standard", Id::STANDARD),
    ("timings", Id::TIMINGS),
    ("pixel_format", Id::PIXEL_FORMAT),
    ("size", Id::FRAME_SIZE),
    ("fps", Id::FRAME_RATE),
];

pub fn id_of(key: &str) -> Option<Id> {
    KEYS.iter().find(|(name, _)| *name == key).map(|(_, id)| *id)
}

pub fn key_of(id: Id) -> Option<&'static str> {
    KEYS.iter().find(|(_, own)| *own == id).map(|(name, _)| *name)
}

const NEAREST_SHOWN: usize = 4;

/// One frame size, or a range of them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sizes {
    pub width: Range,
    pub height: Range,
}

impl fmt::Display for Sizes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { width, height } = self;
        write!(f, "{}x{}", width.min, height.min)?;
        if (width.min, height.min) != (width.max, height.max) {
            write!(f, " to {}x{}", width.max, height.max)?;
        }
        Ok(())
    }
}

/// A device that lists no sizes gets any, and the read-back tells what it made of it.
pub(super) fn fit_size(offers: &[Sizes], size: &Value) -> Result<Value, ValueError> {
    let Value::Area { width, height } = *size else { return Ok(size.clone()) };
    let (width, height) = (i64::from(width), i64::from(height));
    let mut nearest: Vec<_> = offers
        .iter()
        .map(|offer| (offer.width.nearest(width), offer.height.nearest(height)))
        .collect();
    if nearest.is_empty() || nearest.contains(&(width, height)) {
        return Ok(size.clone());
    }
    nearest.sort_by_key(|(w, h)| w.abs_diff(width).saturating_add(h.abs_diff(height)));
    let nearest = nearest.iter().map(|(width, height)| format!("\"{width}x{height}\""));
    Err(not_offered(&format!("a size of {width}x{height}"), nearest))
}

pub(super) fn fit_rate(offers: &[Range], rate: i64) -> Result<Value, ValueError> {
    let mut nearest: Vec<_> = offers.iter().map(|offer| offer.nearest(rate)).collect();
    nearest.sort_by_key(|offered| offered.abs_diff(rate));
    match nearest.first() {
        None => Ok(Value::Int(rate)),
        // People write 30 for 29.97 and for 30.0003.
        Some(&offered) if offered.abs_diff(rate) <= rate.unsigned_abs() / 500 => {
            Ok(Value::Int(offered))
        }
        Some(_) => {
            let wanted = format!("{} fps at this size and pixel format", spell_rate(rate));
            Err(not_offered(&wanted, nearest.into_iter().map(spell_rate)))
        }
    }
}

fn not_offered(wanted: &str, nearest: impl Iterator<Item = String>) -> ValueError {
    let help = format!("the nearest that it offers: {}", listed(nearest.take(NEAREST_SHOWN)));
    ValueError::Range(Fault::new(format!("the device does not offer {wanted}")).help(help))
}

/// Reads `30`, `29.97` or `"30000/1001"` as thousandths of a frame per second.
pub fn parse_rate(literal: &Literal) -> Option<i64> {
    let number = |text: &str| text.trim().parse::<f64>().ok();
    let fps = match literal {
        Literal::Int(fps) => *fps as f64,
        Literal::Float(fps) => *fps,
        other => match other.as_text()?.split_once('/') {
            Some((frames, seconds)) => number(frames)? / number(seconds)?,
            None => number(other.as_text()?)?,
        },
    };
    (0.001..=1e6).contains(&fps).then(|| (fps * 1000.0).round() as i64)
}

pub(super) fn spell_rate(rate: i64) -> String {
    (rate as f64 / 1000.0).to_string()
}

pub(super) fn spell_rates(rates: Range) -> String {
    if rates.min == rates.max {
        spell_rate(rates.min)
    } else {
        format!("{} to {}", spell_rate(rates.min), spell_rate(rates.max))
    }
}
