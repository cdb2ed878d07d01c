//! Which areas and rectangles a control takes.

use super::{Control, Id, Value};

/// Left, top, width and height.
fn sides(value: &Value) -> Option<[i64; 4]> {
    match *value {
        Value::Area { width, height } => Some([0, 0, width.into(), height.into()]),
        Value::Rect { left, top, width, height } => {
            Some([left.into(), top.into(), width.into(), height.into()])
        }
        _ => None,
    }
}

impl Control {
    fn limits(&self) -> Option<([i64; 4], [i64; 4])> {
        let (min, max) = self.bounds.as_ref()?;
        sides(min).zip(sides(max))
    }

    /// V4L2 leaves the meaning of the bounds to each control. All bound the size; for a UVC region
    /// of interest the greatest is also the area in which it must lie.
    pub(super) fn is_within_bounds(&self, value: &Value) -> bool {
        let Some([left, top, width, height]) = sides(value) else { return false };
        let is_region = self.id == Id::UVC_REGION;
        let fits = |([_, _, narrowest, lowest], [x, y, widest, tallest]): ([i64; 4], [i64; 4])| {
            let is_inside =
                left >= x && top >= y && left + width <= x + widest && top + height <= y + tallest;
            (narrowest..=widest).contains(&width)
                && (lowest..=tallest).contains(&height)
                && (is_inside || !is_region)
        };
        width > 0 && height > 0 && self.limits().is_none_or(fits)
    }

    /// To follow the form of the value in "it takes …".
    pub(super) fn bounds_in_words(&self) -> String {
        match self.limits() {
            None => ", not empty".into(),
            Some(([_, _, w, h], [x, y, width, height])) if self.id == Id::UVC_REGION => {
                format!(" of at least {w}x{h}, inside {width}x{height} at ({x}, {y})")
            }
            Some(([_, _, w, h], [_, _, width, height])) => {
                format!(" of {w}x{h} to {width}x{height}")
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::{Kind, Range};

    #[test]
    fn every_rectangle_is_bounded_in_size_and_a_region_also_in_place() {
        let rect = |[left, top, width, height]: [i32; 4]| Value::Rect {
            left,
            top,
            width: width.cast_unsigned(),
            height: height.cast_unsigned(),
        };
        let control = |id| Control {
            bounds: Some((rect([0, 0, 4, 4]), rect([0, 0, 64, 48]))),
            ..Control::new(id, "", Kind::Rect, Range::default())
        };
        for (sides, as_region, as_other) in [
            ([0, 0, 64, 48], true, true),
            ([60, 44, 4, 4], true, true),
            ([61, 44, 4, 4], false, true),
            ([-1, 0, 8, 8], false, true),
            ([0, 0, 3, 8], false, false),
            ([0, 0, 8, 49], false, false),
        ] {
            let admitted = [Id::UVC_REGION, Id(1)].map(|id| control(id).admits(&rect(sides)));
            assert_eq!(admitted, [as_region, as_other], "{sides:?}");
        }
        assert!(!Control { bounds: None, ..control(Id(1)) }.admits(&rect([0, 0, 0, 5])));
    }
}
