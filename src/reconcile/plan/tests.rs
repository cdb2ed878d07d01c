//! Plans as plain values: no device is written here.

use nix::errno::Errno;

use super::*;
use crate::reconcile::OnError;
use crate::reconcile::catalog::Catalog;
use crate::reconcile::desired::resolve;
use crate::reconcile::observe::observe;
use crate::reconcile::results::{StepResult, WriteResult};
use crate::testing::{Camera, profile};

/// The inputs of `plan`.
struct Case {
    desired: Desired,
    before: Observed,
    observed: Observed,
    results: Results,
    options: Options,
}

impl Case {
    fn new(mut camera: Camera, text: &str, options: Options) -> Self {
        let settings = profile(text).settings;
        let catalog = Catalog::query(&mut camera, &settings).unwrap();
        let desired = resolve(&settings, &catalog, &Default::default(), options);
        let before = observe(&mut camera, catalog, &desired, options).unwrap();
        Self { desired, observed: before.clone(), before, results: Results::default(), options }
    }

    fn plan(&self) -> Plan {
        plan(&self.desired, &self.observed, &self.results, self.options)
    }

    /// Takes the next step as made, with the control called `refused` answering `EACCES`.
    fn step(mut self, refused: &str) -> Self {
        let step = self.plan().steps.remove(0);
        let mut attempt = |write: Write| {
            if write.control.name() == refused {
                return Attempt { write, result: WriteResult::Refused(Errno::EACCES.into()) };
            }
            self.observed.values.insert(write.control.id, write.value.clone());
            Attempt { write, result: WriteResult::Accepted }
        };
        let preparation = step.preparation.into_iter().map(&mut attempt).collect();
        let writes = step.writes.into_iter().map(&mut attempt).collect();
        self.results.steps.push(StepResult { stage: step.stage, preparation, writes });
        self
    }
}

/// One text for each step, with its preparation in brackets.
fn spelt(steps: &[Step]) -> Vec<String> {
    let pair = |w: &Write| format!("{}={}", w.control.name(), w.value.as_int().unwrap());
    let step = |step: &Step| {
        let preparation = step.preparation.iter().map(|write| format!("[{}]", pair(write)));
        preparation.chain(step.writes.iter().map(pair)).collect::<Vec<_>>().join(" ")
    };
    steps.iter().map(step).collect()
}

fn webcam(controls: &str) -> Case {
    let camera = Camera { hides_inactive: true, ..Camera::webcam() };
    Case::new(camera, &format!("[controls]\n{controls}"), Options::default())
}

#[test]
fn only_what_differs_is_planned_until_a_mode_does() {
    assert_eq!(
        spelt(&webcam("auto_exposure = 3\nbrightness = 128\ngain = 5").plan().steps),
        ["gain=5"]
    );
    let plan = webcam("auto_exposure = 1\nbrightness = 128\ngain = 5").plan();
    assert_eq!(spelt(&plan.steps), ["auto_exposure=1", "brightness=128 gain=5"]);
    assert_eq!(
        plan.decisions.into_iter().map(|decision| decision.action).collect::<Vec<_>>(),
        [Reason::Differs, Reason::AfterMode, Reason::Differs].map(Action::Write)
    );
}

#[test]
fn a_refusal_under_a_mode_that_looked_right_starts_over_from_the_modes_once() {
    let camera = Camera::webcam().holding("auto_exposure", 1);
    let text = "[controls]\nauto_exposure = 1\nexposure_time_absolute = 9\nbrightness = 128";
    let case = Case::new(camera, text, Options::default());
    assert_eq!(spelt(&case.plan().steps), ["exposure_time_absolute=9"]);
    let case = case.step("exposure_time_absolute");
    let values = "brightness=128 exposure_time_absolute=9";
    assert_eq!(spelt(&case.plan().steps), ["auto_exposure=1", values]);
    let case = case.step("");
    assert_eq!(spelt(&case.plan().steps), [values]);
    let plan = case.step("exposure_time_absolute").plan();
    assert_eq!((plan.is_aborted, plan.steps), (true, vec![]));
}

#[test]
fn a_rollback_goes_backwards_and_then_restores_the_values_under_the_old_modes() {
    let case = webcam("auto_exposure = 1\nexposure_time_absolute = 9\nbrightness = 1");
    let case = case.step("").step("brightness");
    assert_eq!(
        spelt(&rollback(&case.plan(), &case.before, &case.results).steps),
        ["brightness=128 exposure_time_absolute=250", "auto_exposure=3", "brightness=128"]
    );
}

#[test]
fn a_bad_value_stops_everything_or_costs_only_itself() {
    let text = "[controls]\nbrightness = 999\ncontrast = 1\ngain = 5";
    let plan = |on_error| {
        Case::new(Camera::webcam(), text, Options { on_error, ..Options::default() }).plan()
    };
    assert_eq!((plan(OnError::RollBack).is_aborted, plan(OnError::RollBack).steps), (true, vec![]));
    assert_eq!(spelt(&plan(OnError::KeepGoing).steps), ["gain=5"]);
}

#[test]
fn a_refusal_of_the_value_that_is_held_stops_nothing() {
    let case = webcam("auto_exposure = 1\ngain = 0").step("").step("gain");
    assert_eq!((case.plan().is_aborted, case.plan().steps), (false, vec![]));
}

#[test]
fn a_gain_that_automatic_exposure_refuses_is_written_under_the_manual_mode() {
    let case = webcam("auto_exposure = 3\ngain = 5").step("gain");
    assert_eq!(spelt(&case.plan().steps), ["[auto_exposure=1] gain=5"]);
    let case = case.step("");
    assert_eq!(spelt(&case.plan().steps), ["auto_exposure=3"]);
    let plan = case.step("").step("gain").plan();
    assert_eq!((plan.is_aborted, plan.steps), (false, vec![]));

    assert!(webcam("gain = 5").step("gain").plan().is_aborted, "the mode is not ours to touch");
}

#[test]
fn insist_goes_by_a_neighbour_and_moves_no_motor_that_is_not_named() {
    let controls = "[controls]\nauto_exposure = 1\ngain = 255\npan_absolute = 0\nbrightness = 5";
    let plan = |insist: &str| {
        let text = format!("insist = {insist}\n{controls}");
        spelt(&Case::new(Camera::webcam(), &text, Options::default()).plan().steps)
    };
    let values = "brightness=5 gain=255 pan_absolute=0";
    assert_eq!(
        plan("true"),
        ["[auto_exposure=3] auto_exposure=1".into(), format!("[brightness=6] [gain=254] {values}")]
    );
    assert_eq!(
        plan("['Pan, Absolute']"),
        ["auto_exposure=1".into(), format!("[pan_absolute=3600] {values}")]
    );
}
