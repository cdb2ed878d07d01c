//! Asks which controls there are, and what each is.

use nix::errno::Errno;

use super::sys::{self, Plain, QueryExtCtrl};
use super::{Error, Node, Result, Which};
use crate::control::{Control, Flags, Id, Kind, MenuItem, Range, Value, names};
use crate::limits;

const NEXT: u32 = sys::CTRL_FLAG_NEXT_CTRL | sys::CTRL_FLAG_NEXT_COMPOUND;
/// How far past the last good id to look for the one that failed: over a class's private ids.
const SEARCH_SPAN: u32 = 0x2000;

/// The controls of a device, and those that it has but could not describe.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Listing {
    pub controls: Vec<Control>,
    pub failed: Vec<(Id, Error)>,
}

impl Listing {
    /// Takes in one description. Only a device that is gone ends the listing.
    pub fn add(&mut self, id: Id, described: Result<Option<Control>>) -> Result<()> {
        match described {
            Ok(control) => self.controls.extend(control),
            Err(error) if error.is_final() => return Err(error),
            Err(error) => self.failed.push((id, error)),
        }
        Ok(())
    }
}

impl Node {
    pub fn describe(&self, id: Id) -> Result<Option<Control>> {
        self.query(id.0)?.map_or(Ok(None), |raw| self.complete(&raw))
    }

    pub fn list(&self) -> Result<Listing> {
        let mut listing = Listing::default();
        for (id, answer) in walk(|id| self.query(id))? {
            listing.add(id, answer.and_then(|raw| self.complete(&raw)))?;
        }
        Ok(listing)
    }

    /// Stops at the first, since each one that is described costs a USB camera four transfers.
    pub fn has_standard_controls(&self) -> bool {
        let next = |last: u32| self.query(last | NEXT).ok().flatten().filter(|raw| raw.id > last);
        std::iter::successors(next(0), |raw| next(raw.id))
            .take(limits::CONTROLS)
            .any(|raw| raw.r#type != sys::CTRL_TYPE_CTRL_CLASS && !Id(raw.id).is_private())
    }

    fn query(&self, id: u32) -> Result<Option<QueryExtCtrl>> {
        let answer = match self.ask(sys::QUERY_EXT_CTRL, QueryExtCtrl { id, ..Plain::zeroed() }) {
            Err(Error::Os(Errno::ENOTTY)) => self.query_legacy(id & !sys::CTRL_FLAG_NEXT_COMPOUND),
            answer => answer,
        };
        match answer {
            Err(Error::Os(Errno::EINVAL | Errno::ENOTTY)) => Ok(None),
            answer => answer.map(Some),
        }
    }

    fn query_legacy(&self, id: u32) -> Result<QueryExtCtrl> {
        let old = self.ask(sys::QUERYCTRL, sys::Queryctrl { id, ..Plain::zeroed() })?;
        // This call has no room for the range of a 64-bit control, and gives zeros.
        let is_wide = old.r#type == sys::CTRL_TYPE_INTEGER64;
        Ok(QueryExtCtrl {
            id: old.id,
            r#type: old.r#type,
            name: old.name,
            minimum: if is_wide { i64::MIN } else { old.minimum.into() },
            maximum: if is_wide { i64::MAX } else { old.maximum.into() },
            step: old.step.unsigned_abs().into(),
            default_value: old.default_value.into(),
            flags: old.flags,
            elem_size: old.maximum.unsigned_abs() + 1,
            ..Plain::zeroed()
        })
    }

    /// Adds what takes further calls: the menu, and the default of a payload.
    fn complete(&self, raw: &QueryExtCtrl) -> Result<Option<Control>> {
        let Some(mut control) = to_control(raw)? else { return Ok(None) };
        if control.kind.is_menu() {
            control.menu = self.menu(&control)?;
        }
        if control.flags.contains(Flags::HAS_PAYLOAD) {
            let asked = self.get(Which::Default, &[&control]).ok().and_then(|mut all| all.pop());
            let filled = |default| Value::Array(vec![default; control.elements()]);
            control.default = asked.or(control.default.clone().map(filled));
            // The kernel gives as many elements as there are now; a dynamic array starts with one.
            if let Some(Value::Array(elements)) = &mut control.default
                && control.flags.contains(Flags::DYNAMIC_ARRAY)
            {
                elements.truncate(1);
            }
        }
        Ok(Some(control))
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

type Answers = Vec<(Id, Result<QueryExtCtrl>)>;

/// Every id that the driver answers or fails for, in rising order.
fn walk(query: impl Fn(u32) -> Result<Option<QueryExtCtrl>>) -> Result<Answers> {
    let direct = |id| Some((Id(id), query(id).transpose()?));
    let mut answers = Answers::new();
    let mut last = 0;
    while answers.len() <= limits::CONTROLS {
        let next = match query(last | NEXT) {
            Ok(Some(raw)) => (Id(raw.id), Ok(raw)),
            Ok(None) if answers.is_empty() => {
                let private = (Id::LEGACY_PRIVATE..).map_while(direct).take(limits::CONTROLS + 1);
                answers.extend((sys::CID_BASE..sys::CID_LASTP1).filter_map(direct).chain(private));
                break;
            }
            Ok(None) => break,
            Err(error) if error.is_final() => return Err(error),
            // uvcvideo does not say which control failed, and cannot go on until told.
            Err(error) => match ids_after(last).find_map(direct) {
                Some(found) => found,
                None => {
                    answers.push((Id(last + 1), Err(error)));
                    break;
                }
            },
        };
        if next.0.0 <= last || !next.0.is_v4l2() {
            return Err(Error::Implausible("the driver's list of controls never ends".into()));
        }
        last = next.0.0;
        answers.push(next);
    }
    if answers.len() > limits::CONTROLS {
        let limit = limits::CONTROLS;
        return Err(Error::Implausible(format!(
            "the driver lists more controls than the limit of {limit}"
        )));
    }
    Ok(answers)
}

fn ids_after(last: u32) -> impl Iterator<Item = u32> {
    let standard = names::standard_names().filter_map(names::known_id).map(|id| id.0);
    (last + 1..=last + SEARCH_SPAN).chain(standard.filter(move |&id| id > last + SEARCH_SPAN))
}

fn to_control(raw: &QueryExtCtrl) -> Result<Option<Control>> {
    let mut flags = Flags::from_bits_truncate(raw.flags);
    let kind = match raw.r#type {
        _ if flags.contains(Flags::DISABLED) => return Ok(None),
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
    };
    control.excess().map_or(Ok(Some(control)), |claim| Err(Error::Implausible(claim)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn raw(id: u32) -> QueryExtCtrl {
        QueryExtCtrl { id, r#type: sys::CTRL_TYPE_INTEGER, ..Plain::zeroed() }
    }

    /// Walks a driver with these controls, and gives each id with whether it was described.
    fn walked(ids: &[u32], broken: &[u32], knows_next: bool) -> Vec<(u32, bool)> {
        let answers = walk(|asked| {
            let is_it = |id: &&u32| match asked & NEXT {
                0 => **id == asked,
                _ => knows_next && **id > asked & !NEXT,
            };
            match ids.iter().find(is_it) {
                Some(id) if broken.contains(id) => Err(Errno::EPIPE.into()),
                found => Ok(found.map(|&id| raw(id))),
            }
        });
        answers.unwrap().iter().map(|(id, answer)| (id.0, answer.is_ok())).collect()
    }

    #[test]
    fn the_walk_goes_on_past_controls_that_fail() {
        let ids = [0x98_0900, 0x98_0901, 0x98_1900, 0x9a_0901, 0x9a_0902];
        let found = walked(&ids, &[ids[0], ids[2], ids[3]], true);
        assert_eq!(
            found,
            ids.into_iter().zip([false, true, false, false, true]).collect::<Vec<_>>()
        );
    }

    #[test]
    fn the_oldest_drivers_are_asked_id_by_id_until_the_first_gap_in_the_private_ones() {
        let ids = [0x98_0900, 0x98_0913, 0x800_0000, 0x800_0001, 0x800_0003];
        assert_eq!(
            walked(&ids, &[], false),
            ids[..4].iter().map(|&id| (id, true)).collect::<Vec<_>>()
        );
    }

    #[test]
    fn a_listing_that_never_ends_is_refused() {
        let refusal = |answers: Result<Answers>| answers.err().unwrap().to_string();
        assert!(refusal(walk(|_| Ok(Some(raw(5))))).contains("never ends"));
        assert!(refusal(walk(|id| Ok(Some(raw((id & !NEXT) + 1))))).contains("limit of 4096"));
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
