//! Makes a driver's answer about one control a whole description: menu, default and bounds.

use nix::errno::Errno;

use super::sys::{self, Plain, QueryExtCtrl};
use super::{Error, Node, Result, Which};
use crate::control::{Control, Flags, Id, Kind, MenuItem, Range, Value};

/// Which defaults to read with `V4L2_CTRL_WHICH_DEF_VAL`. The query itself has that of a scalar.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Defaults {
    OfAll,
    OfPayloads,
}

impl Node {
    pub(super) fn complete(
        &self,
        raw: QueryExtCtrl,
        defaults: Defaults,
    ) -> Result<Option<Control>> {
        let Some(mut control) = to_control(&raw)? else { return Ok(None) };
        if control.flags.contains(Flags::DISABLED) {
            if !self.is_uvc() {
                return Ok(None);
            }
            control = self.despite_failed_query(control)?;
        }
        if control.kind.is_menu() {
            control.menu = self.menu(&control)?;
        }
        if control.flags.contains(Flags::HAS_PAYLOAD) {
            control.default = self.payload_default(&control);
        } else if defaults == Defaults::OfAll && control.default.is_some() {
            control.default = self.scalar_default(&control).or(control.default);
        }
        let has_size = matches!(control.kind, Kind::Area | Kind::Rect);
        if has_size && raw.flags & sys::CTRL_FLAG_HAS_WHICH_MIN_MAX != 0 {
            let bound = |which| self.get_one(which, &control).ok()?.elements().first().cloned();
            control.bounds =
                bound(Which::Minimum).and_then(|min| Some((min, bound(Which::Maximum)?)));
        }
        Ok(Some(control))
    }

    /// uvcvideo answers a failed query of the range with `DISABLED` and zeros, and keeps the flag
    /// until the next plug. It asks the camera again each time, and the control works as before.
    /// The flag stays here only while the range is unknown.
    fn despite_failed_query(&self, mut control: Control) -> Result<Control> {
        let has_range = |control: &Control| control.range.min < control.range.max;
        if !has_range(&control) && control.kind != Kind::Button {
            // Unlike the query, this call gives the camera's error.
            match self.get_one(Which::Default, &control) {
                Err(error) if error.is_transient() => return Err(error),
                Err(_) => {}
                Ok(_) => {
                    let again = self.query(control.id.0)?.as_ref().map(to_control).transpose()?;
                    control = again.flatten().unwrap_or(control);
                }
            }
        }
        if has_range(&control) || control.kind == Kind::Button {
            return Ok(Control { flags: control.flags - Flags::DISABLED, ..control });
        }
        let (min, max) = match control.kind {
            Kind::Boolean => (0, 1),
            // uvcvideo keeps the items of a menu in a 32-bit mask.
            Kind::Menu => (0, 31),
            Kind::Bitmask => (0, u32::MAX.into()),
            _ => (i32::MIN.into(), i32::MAX.into()),
        };
        Ok(Control { range: Range::new(min, max, 1), default: None, ..control })
    }

    /// None where the kernel refuses or answers wrongly.
    fn scalar_default(&self, control: &Control) -> Option<Value> {
        let asked = self.get_one(Which::Default, control).ok()?;
        // Old versions of uvcvideo ignore `which`, and give the current value.
        let is_current =
            || self.is_uvc() && self.get_one(Which::Current, control) == Ok(asked.clone());
        let is_wrong =
            Some(&asked) != control.default.as_ref() && (!control.admits(&asked) || is_current());
        (!is_wrong).then_some(asked)
    }

    fn payload_default(&self, control: &Control) -> Option<Value> {
        let filled = |default| Value::Array(vec![default; control.elements()]);
        let asked = self.get_one(Which::Default, control).ok();
        let mut default = asked.or(control.default.clone().map(filled))?;
        // The kernel gives as many elements as there are now; a dynamic array starts with one.
        if let Value::Array(elements) = &mut default
            && control.flags.contains(Flags::DYNAMIC_ARRAY)
        {
            elements.truncate(1);
        }
        Some(default)
    }

    fn menu(&self, control: &Control) -> Result<Vec<MenuItem>> {
        let mut items = Vec::new();
        for index in control.range.min.max(0)..=control.range.max {
            let query = sys::Querymenu { id: control.id.0, index: index as u32, ..Plain::zeroed() };
            let label = match self.ask(sys::QUERYMENU, query) {
                Ok(item) if control.kind == Kind::Menu => sys::text(&item.name),
                Ok(item) => i64::from_ne_bytes(item.name.as_chunks().0[0]).to_string(),
                Err(Error::Os(Errno::EINVAL)) => continue,
                Err(Error::Os(Errno::ENOTTY)) => String::new(),
                Err(error) => return Err(error),
            };
            items.push(MenuItem { index: index as u32, label });
        }
        Ok(items)
    }
}

fn to_control(raw: &QueryExtCtrl) -> Result<Option<Control>> {
    let mut flags = Flags::from_bits_truncate(raw.flags);
    let kind = match raw.r#type {
        sys::CTRL_TYPE_CTRL_CLASS => return Ok(None),
        sys::CTRL_TYPE_INTEGER => Kind::Integer,
        sys::CTRL_TYPE_BOOLEAN => Kind::Boolean,
        sys::CTRL_TYPE_MENU => Kind::Menu,
        sys::CTRL_TYPE_BUTTON => Kind::Button,
        sys::CTRL_TYPE_INTEGER64 => Kind::Integer64,
        sys::CTRL_TYPE_STRING => Kind::String,
        sys::CTRL_TYPE_BITMASK => Kind::Bitmask,
        sys::CTRL_TYPE_INTEGER_MENU => Kind::IntegerMenu,
        sys::CTRL_TYPE_U8 => Kind::U8,
        sys::CTRL_TYPE_U16 => Kind::U16,
        sys::CTRL_TYPE_U32 => Kind::U32,
        sys::CTRL_TYPE_AREA => Kind::Area,
        sys::CTRL_TYPE_RECT => Kind::Rect,
        _ => Kind::Compound,
    };
    let dims: Vec<_> = raw.dims.into_iter().take(raw.nr_of_dims as usize).collect();
    if kind == Kind::String || raw.r#type >= sys::CTRL_TYPE_U8 || !dims.is_empty() {
        flags |= Flags::HAS_PAYLOAD;
    }
    // A mask that passed through an `s32` comes back with its sign extended.
    let unsigned = |number: i64| if kind == Kind::Bitmask { number & 0xffff_ffff } else { number };
    let has_default =
        kind.is_number() || kind.is_menu() || matches!(kind, Kind::Boolean | Kind::Bitmask);
    let control = Control {
        id: Id(raw.id),
        label: sys::text(&raw.name),
        range: Range::new(raw.minimum, unsigned(raw.maximum), raw.step),
        default: has_default.then(|| Value::Int(unsigned(raw.default_value))),
        element_size: if flags.contains(Flags::HAS_PAYLOAD) { raw.elem_size } else { 0 },
        kind,
        flags,
        dims,
        menu: Vec::new(),
        bounds: None,
        wait: None,
    };
    control.excess().map_or(Ok(Some(control)), |claim| Err(Error::Implausible(claim)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn raw(id: u32) -> QueryExtCtrl {
        QueryExtCtrl { id, r#type: sys::CTRL_TYPE_INTEGER, ..Plain::zeroed() }
    }

    #[test]
    fn outsized_menus_arrays_and_payloads_are_refused() {
        let claims = [
            QueryExtCtrl { r#type: sys::CTRL_TYPE_MENU, maximum: i64::MAX, ..raw(1) },
            QueryExtCtrl { nr_of_dims: 9, dims: [u32::MAX; 4], elem_size: 4, ..raw(1) },
            QueryExtCtrl { r#type: 0x0200, elem_size: u32::MAX, ..raw(1) },
        ];
        for claim in claims {
            assert!(to_control(&claim).unwrap_err().to_string().contains("limit"));
        }
    }
}
