//! Fails each call of an apply in turn, with each error that cameras give.

use nix::errno::Errno::{
    self, EACCES, EBUSY, EILSEQ, EINVAL, EIO, ENODEV, EPIPE, ERANGE, ETIMEDOUT,
};

use super::*;
use crate::device::Retrying;
use crate::testing::Fail;

const ERRORS: [Errno; 9] = [EBUSY, EACCES, EILSEQ, ERANGE, EINVAL, EIO, EPIPE, ETIMEDOUT, ENODEV];
const MANUAL: &str = "auto_exposure = 1\nexposure_time_absolute = 156\nwhite_balance_automatic = 0\n\
    white_balance_temperature = 4600\nbrightness = 1\ngain = 2\npan_absolute = 3600\ntilt_absolute = -3600";
const AUTOMATIC: &str = "auto_exposure = 3\nfocus_automatic_continuous = 0\nfocus_absolute = 35\ngain = 7\nbrightness = 9";

/// The start, and the profile to apply to it.
fn cases() -> [(Camera, &'static str); 3] {
    let mut tuned = Camera::webcam();
    apply(&mut tuned, MANUAL);
    let sensor = "vertical_blanking = 100\nexposure = 900\nanalogue_gain = 5";
    [
        (Camera::webcam(), MANUAL),
        (Camera { calls: 0, ..tuned }, AUTOMATIC),
        (Camera::sensor(), sensor),
    ]
}

#[test]
fn every_fault_ends_as_wanted_or_as_before_or_with_a_report_that_names_what_differs() {
    let mut endings = [0; 3];
    for (start, controls) in cases() {
        let mut goal = start.clone();
        apply(&mut goal, controls);
        let settings = profile(&format!("[controls]\n{controls}")).settings;
        // Twice the calls of a clean run, to reach those of the search and the rollback too.
        let calls = (0..goal.calls * 2).flat_map(|call| ERRORS.map(|errno| (call, errno)));
        for (call, errno) in calls {
            for (times, on_error) in [1, 2, 3, usize::MAX]
                .into_iter()
                .flat_map(|times| [(times, OnError::RollBack), (times, OnError::KeepGoing)])
            {
                let fail = Fail { call, errno, times };
                let mut camera =
                    Retrying::within(Camera { fail: Some(fail), ..start.clone() }, Duration::ZERO);
                let report = reconcile(&mut camera, &settings, Options { on_error, ..options() });
                endings[judge(
                    &start,
                    &goal,
                    camera.inner(),
                    &report,
                    on_error == OnError::KeepGoing,
                )] += 1;
            }
        }
    }
    assert!(
        endings.iter().all(|&count| count > 100),
        "each kind of ending is reached: {endings:?}"
    );
}

/// 0 if the camera ended as wanted, 1 if as before, 2 if in between.
fn judge(start: &Camera, goal: &Camera, end: &Camera, report: &Report, keep_going: bool) -> usize {
    let context = format!("{:?}, keep going: {keep_going}, {:#?}", end.fail, errors(report));
    let differing = |from: &Camera| -> Vec<String> {
        let differs = |control: &&Control| {
            !from.is_gated(control) && from.values[&control.id] != end.values[&control.id]
        };
        end.controls.iter().filter(differs).map(Control::name).collect()
    };
    let (unwanted, moved) = (differing(goal), differing(start));
    assert!(report.faults.is_empty(), "the profile is blamed: {context}");
    if report.status() == Status::AsWanted {
        assert!(unwanted.is_empty(), "status 0 with wrong {unwanted:?}: {context}");
        return 0;
    }
    let said = errors(report).join("\n");
    assert!(!said.is_empty(), "a failure with no message: {context}");
    if moved.is_empty() {
        assert_eq!(report.changes().filter(|item| item.after.is_some()).count(), 0, "{context}");
        return 1;
    }
    assert_ne!(report.unrestored, Some(vec![]), "the rollback is said to hold: {context}");
    for name in if report.unrestored.is_some() { moved } else { unwanted } {
        assert!(said.contains(&name), "{name} is off and not named: {context}");
    }
    2
}

#[test]
fn not_ready_is_outwaited_at_every_call() {
    for (start, controls) in cases() {
        let mut goal = start.clone();
        apply(&mut goal, controls);
        let settings = profile(&format!("[controls]\n{controls}")).settings;
        for call in 0..goal.calls {
            let mut camera = Retrying::new(Camera {
                fail: Some(Fail { call, errno: EBUSY, times: 3 }),
                ..start.clone()
            });
            assert_eq!(
                reconcile(&mut camera, &settings, options()).status(),
                Status::AsWanted,
                "call {call}"
            );
            assert_eq!(camera.inner().values, goal.values, "call {call}");
        }
    }
}
