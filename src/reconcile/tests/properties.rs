use proptest::prelude::*;

use super::*;
use crate::control::{MenuItem, State};
use crate::device::Snapshot;
use crate::snapshot;
use crate::testing::{c920_identity, seeded};

/// A webcam with a vendor's controls too, whose labels may be any text.
fn camera(labels: &[String]) -> Camera {
    let mut camera = Camera::webcam();
    for (label, id) in labels.iter().zip(0x0098_1900..) {
        camera = camera.with(
            Id(id),
            label,
            if id % 2 == 0 { Kind::Menu } else { Kind::IntegerMenu },
            Range::new(0, 3, 1),
            0,
        );
        let items = labels
            .iter()
            .cycle()
            .zip(0..4)
            .map(|(label, index)| MenuItem { index, label: label.clone() });
        camera.controls.last_mut().unwrap().menu = items.collect();
    }
    camera
}

fn labels() -> impl Strategy<Value = Vec<String>> {
    let label = prop_oneof![
        ".{0,8}",
        "[0-3]",
        "(?s)[a\"\\\\\n\u{1b} _#]{1,4}",
        Just("Gain".into()),
        Just("Default".into())
    ];
    prop::collection::vec(label, 0..5)
}

/// A value that each control takes, picked by `seeds`.
fn state(camera: &Camera, seeds: &[u16]) -> State {
    let value = |(control, &seed): (&Control, &u16)| {
        let Range { min, max, .. } = control.range;
        let number = match control.menu.as_slice() {
            [] => control.range.nearest(min + i64::from(seed) % (max - min + 1)),
            menu => menu[usize::from(seed) % menu.len()].index.into(),
        };
        (control.id, Value::Int(number))
    };
    camera.controls.iter().zip(seeds).map(value).collect()
}

fn seeds() -> impl Strategy<Value = Vec<u16>> {
    prop::collection::vec(any::<u16>(), 16)
}

fn take(camera: &mut Camera) -> (Snapshot, String) {
    let recording = Snapshot::take(&c920_identity(), camera).unwrap();
    let text = snapshot::render(&recording, None, "");
    (recording, text)
}

fn lines(state: &State) -> Vec<String> {
    state.iter().map(|(id, value)| format!("{id} = {}", value.as_int().unwrap())).collect()
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_snapshot_restores_to_itself(labels in labels(), then in seeds(), now in seeds()) {
        let mut camera = camera(&labels);
        camera.values = state(&camera, &then);
        let (recording, text) = take(&mut camera);
        let file = profile(&text);
        prop_assert_eq!(snapshot::parse(&file).unwrap().readings, recording.readings);

        camera.values = state(&camera, &now);
        let report = reconcile(&mut camera, &file.settings, Options { writes: Writes::All, ..options() });
        prop_assert_eq!(errors(&report), [""; 0]);
        let wanted = state(&camera, &then);
        for control in camera.controls.iter().filter(|control| !camera.is_gated(control)) {
            prop_assert_eq!(&camera.values[&control.id], &wanted[&control.id], "{}", text);
        }
    }

    #[test]
    fn a_second_apply_writes_nothing(start in seeds(), wanted in seeds()) {
        let mut camera = Camera::webcam();
        camera.values = state(&camera, &start);
        let controls = lines(&state(&camera, &wanted)).join("\n");
        prop_assert_eq!(apply(&mut camera, &controls).status(), Status::AsWanted);
        camera.writes.clear();
        let again = apply(&mut camera, &controls);
        prop_assert_eq!((again.status(), again.changes().count(), camera.writes.len()), (Status::AsWanted, 0, 0));
    }

    #[test]
    fn the_order_of_keys_never_matters(
        (lines, shuffled) in seeds().prop_flat_map(|wanted| {
            let lines = lines(&state(&Camera::webcam(), &wanted));
            (Just(lines.clone()), Just(lines).prop_shuffle())
        })
    ) {
        let (mut one, mut other) = (Camera::webcam(), Camera::webcam());
        apply(&mut one, &lines.join("\n"));
        apply(&mut other, &shuffled.join("\n"));
        prop_assert_eq!((one.writes, one.values), (other.writes, other.values));
    }
}
