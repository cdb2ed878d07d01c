//! The figures by which exposure and focus can be set without a good screen. Pure.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use image::{GrayImage, RgbImage};

/// Long enough to turn the focus past its best and back.
const PEAK_SPAN: Duration = Duration::from_secs(10);
/// From this share on, clipping is worth a look.
pub const NOTABLE_PER_CENT: f32 = 2.0;
/// Levels this close to either end have lost their detail.
const CLIPPED: usize = 3;

#[derive(Clone, Debug, PartialEq)]
pub struct Figures {
    /// How many pixels have each luminance.
    pub histogram: [u32; 256],
    /// The root mean square of the Laplacian in the middle half of the picture.
    pub sharpness: f32,
    pub peak_sharpness: f32,
}

impl Figures {
    /// The shares of pixels that are clipped to black and to white, in per cent.
    pub fn clipped(&self) -> (f32, f32) {
        let sum = |levels: &[u32]| levels.iter().sum::<u32>() as f32;
        let share = |levels| 100.0 * sum(levels) / sum(&self.histogram).max(1.0);
        (share(&self.histogram[..CLIPPED]), share(&self.histogram[256 - CLIPPED..]))
    }

    /// The histogram in at most 256 `columns`. Each is a mean, since they do not all have the same
    /// number of levels; and its root, so that a plain background does not flatten the rest.
    pub fn bars(&self, columns: usize) -> impl Iterator<Item = u64> {
        (0..columns).map(move |index| {
            let levels = &self.histogram[index * 256 / columns..(index + 1) * 256 / columns];
            let sum: u64 = levels.iter().map(|&count| u64::from(count) << 16).sum();
            (sum / levels.len() as u64).isqrt()
        })
    }
}

#[derive(Debug, Default)]
pub struct Meter {
    recent: VecDeque<(Instant, f32)>,
}

impl Meter {
    pub fn measure(&mut self, levels: &GrayImage, now: Instant) -> Figures {
        let mut histogram = [0; 256];
        levels.iter().for_each(|&level| histogram[usize::from(level)] += 1);
        let sharpness = sharpness(levels, levels.width() as usize, levels.height() as usize);
        self.recent.retain(|(at, _)| now - *at < PEAK_SPAN);
        self.recent.push_front((now, sharpness));
        Figures {
            histogram,
            sharpness,
            peak_sharpness: self.recent.iter().map(|(_, sharpness)| *sharpness).fold(0.0, f32::max),
        }
    }
}

pub fn levels(image: &RgbImage) -> GrayImage {
    let levels = image.as_chunks().0.iter().map(|pixel| luminance(*pixel)).collect();
    GrayImage::from_raw(image.width(), image.height(), levels).unwrap_or_default()
}

fn luminance([red, green, blue]: [u8; 3]) -> u8 {
    ((77 * u32::from(red) + 150 * u32::from(green) + 29 * u32::from(blue)) >> 8) as u8
}

fn sharpness(levels: &[u8], width: usize, height: usize) -> f32 {
    let middle = |length: usize| (length / 4).max(1)..length - (length / 4).max(1).min(length);
    let (mut sum, mut count) = (0u64, 0u32);
    for y in middle(height) {
        for at in middle(width).map(|x| y * width + x) {
            let around = [at - 1, at + 1, at - width, at + width].map(|at| i32::from(levels[at]));
            sum += (4 * i32::from(levels[at]) - around.iter().sum::<i32>()).pow(2) as u64;
            count += 1;
        }
    }
    (sum as f32 / count.max(1) as f32).sqrt()
}

#[cfg(test)]
mod tests {
    use image::{Luma, imageops};

    use super::*;

    #[test]
    fn blur_lowers_the_sharpness_and_its_peak_lasts_a_while() {
        let sharp =
            GrayImage::from_fn(32, 32, |x, _| Luma([[0, 100, 200, 255][x as usize / 2 % 4]]));
        let blurred = imageops::blur(&sharp, 1.5);
        let (mut meter, start) = (Meter::default(), Instant::now());
        let first = meter.measure(&sharp, start);
        assert_eq!((first.clipped(), first.histogram[100]), ((25.0, 25.0), 256));
        let second = meter.measure(&blurred, start + PEAK_SPAN / 2);
        assert!(
            second.sharpness < first.sharpness / 2.0 && second.peak_sharpness == first.sharpness
        );
        let last = meter.measure(&blurred, start + PEAK_SPAN);
        assert_eq!(last.peak_sharpness, second.sharpness);
        assert_eq!(meter.measure(&GrayImage::new(1, 1), start).sharpness, 0.0);
    }
}
