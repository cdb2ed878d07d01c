//! Asks which controls there are.

use nix::errno::Errno;

use super::describe::Defaults;
use super::sys::{self, Plain, QueryExtCtrl};
use super::{Error, Node, Result};
use crate::control::{Control, Id, names};
use crate::limits;

const NEXT: u32 = sys::CTRL_FLAG_NEXT_CTRL | sys::CTRL_FLAG_NEXT_COMPOUND;
/// How far past the last good id to look for the one that failed: over a class's private ids.
const SEARCH_SPAN: u32 = 0x2000;

/// The controls of a device, and those that it has but could not describe.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Listing {
    pub controls: Vec<Control>,
    pub failed: Vec<(Id, Error)>,
    /// Controls that the kernel lets no program use.
    pub forbidden: Vec<Id>,
}

impl Listing {
    /// Takes in one description. Only a device that is gone ends the listing.
    pub fn add(&mut self, id: Id, described: Result<Option<Control>>) -> Result<()> {
        match described {
            Ok(control) => self.controls.extend(control),
            Err(error) if error.is_final() => return Err(error),
            Err(Error::Forbidden) => self.forbidden.push(id),
            Err(error) => self.failed.push((id, error)),
        }
        Ok(())
    }
}

impl Node {
    pub fn describe(&self, id: Id) -> Result<Option<Control>> {
        self.query(id.0)?.map_or(Ok(None), |raw| self.complete(raw, Defaults::OfPayloads))
    }

    pub fn list(&self) -> Result<Listing> {
        let mut listing = Listing::default();
        for (id, answer) in walk(|id| self.query(id))? {
            listing.add(id, answer.and_then(|raw| self.complete(raw, Defaults::OfAll)))?;
        }
        Ok(listing)
    }

    /// One at a time, since each control that is described costs a USB camera four transfers.
    pub fn control_ids(&self) -> impl Iterator<Item = Id> {
        let next = |last: u32| self.query(last | NEXT).ok().flatten().filter(|raw| raw.id > last);
        let mut last = 0;
        std::iter::from_fn(move || next(last).inspect(|raw| last = raw.id))
            .take(limits::CONTROLS)
            .filter(|raw| raw.r#type != sys::CTRL_TYPE_CTRL_CLASS)
            .map(|raw| Id(raw.id))
    }

    pub(super) fn query(&self, id: u32) -> Result<Option<QueryExtCtrl>> {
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
}
