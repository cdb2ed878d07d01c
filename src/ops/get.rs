//! `get`: the values of some controls. The camera is asked about no others.

use super::{Error, Result};
use crate::control::Literal;
use crate::device::{Access, Device, Identity, Reading};
use crate::job;
use crate::profile::{Key, Setting};
use crate::reconcile::{Catalog, Report};
use crate::text::{Fault, Faults};

#[derive(Debug)]
pub struct Values {
    pub camera: Identity,
    /// In the order in which they were asked for, each with its value.
    pub readings: Vec<Reading>,
}

pub fn get(camera: &Identity, keys: &[Key]) -> Result<Values> {
    let mut device = job::open(camera, Access::Read).map_err(|it| Error::of_camera(camera, *it))?;
    let readings = read(&mut device, keys).map_err(|report| Error::of_camera(camera, *report))?;
    Ok(Values { camera: camera.clone(), readings })
}

/// A write-only control gives what it was last sent.
pub(super) fn read(
    device: &mut impl Device,
    keys: &[Key],
) -> std::result::Result<Vec<Reading>, Box<Report>> {
    let settings: Vec<_> =
        keys.iter().map(|key| Setting::new(key.clone(), Literal::Default)).collect();
    let (catalog, mut faults) =
        (Catalog::query(device, &settings).map_err(Report::failure)?, Faults::default());
    let controls: Vec<_> =
        settings.iter().filter_map(|it| faults.keep(catalog.control(it))).cloned().collect();
    let mut report = Report { faults: faults.0, ..Report::default() };
    let values = device.read_each(&controls.iter().collect::<Vec<_>>()).map_err(Report::failure)?;
    let (sent, mut readings) = (device.last_written(&controls), Vec::new());
    for control in controls {
        let (name, last_sent) =
            (control.name(), sent.iter().find(|it| it.control.id == control.id));
        match (values.get(&control.id), last_sent) {
            (Some(Ok(value)), _) if control.is_plausible(value) => {
                readings.push(Reading { value: Some(value.clone()), control })
            }
            (Some(Ok(value)), _) => report.failures.push(Fault::new(control.misread(value))),
            (Some(Err(error)), _) => {
                report.failures.push(Fault::new(format!("cannot read {name}: {error}")))
            }
            (None, Some(reading)) => readings.push(reading.clone()),
            (None, None) => report.failures.push(Fault::new(format!("{name} can only be written"))),
        }
    }
    if report.errors().is_empty() { Ok(readings) } else { Err(report.into()) }
}
