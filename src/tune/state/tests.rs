use proptest::prelude::*;
use ratatui::crossterm::event::{MouseButton, MouseEvent, MouseEventKind};

use super::*;
use crate::control::{Id, names};
use crate::testing::{Camera, c920_identity, seeded};
use crate::tune::layout::SMALLEST;

pub fn state_of(camera: Camera) -> State {
    let mut state = State::new(c920_identity().to_string(), SMALLEST);
    state.hear(session::Event::View(View::of(camera)));
    state
}

pub fn on(name: &str) -> State {
    let mut state = state_of(Camera::webcam());
    state.select(state.camera.rows.iter().position(|row| row.control.name() == name).unwrap());
    state
}

/// What the keys ask of the camera, in words.
pub fn press(
    state: &mut State,
    keys: impl IntoIterator<Item = impl Into<KeyEvent>>,
) -> Vec<String> {
    keys.into_iter().filter_map(|key| state.handle(&Event::Key(key.into()))).map(spelt).collect()
}

fn spelt(task: Task) -> String {
    let Task::Write { values, .. } = task else { return format!("{task:?}") };
    let pair = |(id, value): (&Id, &Value)| {
        format!("{}={}", names::standard_name(*id).unwrap(), value.as_int().unwrap())
    };
    values.iter().map(pair).collect::<Vec<_>>().join(" ")
}

fn typed(text: &str) -> impl Iterator<Item = KeyCode> {
    text.chars().map(|letter| if letter == '\n' { KeyCode::Enter } else { KeyCode::Char(letter) })
}

#[test]
fn each_key_moves_a_number_as_the_design_says() {
    use KeyCode::{Char, End, Home, Left, Right};
    let mut state = on("brightness");
    assert_eq!(
        press(&mut state, [Right, Right, Left, End, Right, Home, Char('d')]),
        [129, 130, 129, 255, 0, 128].map(|n| format!("brightness={n}"))
    );
    assert_eq!(press(&mut state, [KeyEvent::new(Right, KeyModifiers::SHIFT)]), ["brightness=154"]);
    assert_eq!(press(&mut state, typed("\n25%\n\n999\n")), ["brightness=64"]);
    assert_eq!(
        state.notice,
        Some(Notice::Problem("brightness cannot be 999 (it takes 0 to 255)".into()))
    );
    assert_eq!(press(&mut on("pan_absolute"), [Left]), ["pan_absolute=-3600"]);
}

#[test]
fn menus_skip_their_holes_and_switches_toggle() {
    use KeyCode::{Enter, Left, Right, Up};
    assert_eq!(
        press(&mut on("auto_exposure"), [Left, Left, Right, Enter, Up, Enter]),
        [1, 3, 1].map(|n| format!("auto_exposure={n}"))
    );
    assert_eq!(
        press(&mut on("white_balance_automatic"), [Enter, Enter]),
        [0, 1].map(|n| format!("white_balance_automatic={n}"))
    );
}

#[test]
fn a_locked_value_offers_to_switch_its_mode() {
    use KeyCode::{Enter, Esc, Right};
    let mut state = on("exposure_time_absolute");
    assert_eq!((press(&mut state, [Right, Right, Esc]), state.is_over()), (vec![], false));
    assert_eq!(
        press(&mut state, [Right, Enter, Right]),
        ["auto_exposure=1 exposure_time_absolute=251", "exposure_time_absolute=252"]
    );
}

#[test]
fn news_from_the_camera_never_takes_back_a_later_key() {
    let mut state = on("brightness");
    let before = state.camera.clone();
    press(&mut state, [KeyCode::Right; 2]);
    state.hear(session::Event::View(View { written: 1, ..before.clone() }));
    assert_eq!(state.row().unwrap().value, Some(Value::Int(130)));
    state.hear(session::Event::View(View { written: 2, ..before }));
    assert_eq!(state.row().unwrap().value, Some(Value::Int(128)), "the camera refused");
}

#[test]
fn presets_are_chosen_and_named_and_the_two_ways_out_differ() {
    let mut state = on("gain");
    assert_eq!(
        press(&mut state, typed("p\nquiet night\n")),
        ["Save { preset: Some(\"quiet night\") }"]
    );
    state.camera.presets = vec!["day".into()];
    assert_eq!(press(&mut state, typed("p\n")), ["ChoosePreset(\"day\")"]);
    for (key, exit) in [(KeyCode::Char('q'), Exit::Keep), (KeyCode::Esc, Exit::Undo)] {
        let mut state = state.clone();
        press(&mut state, [key]);
        assert_eq!((state.is_over(), state.exit()), (true, exit));
    }
}

fn mouse(kind: MouseEventKind, column: u16, row: u16) -> Event {
    Event::Mouse(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE })
}

#[test]
fn a_click_selects_and_a_drag_sets_only_if_it_began_on_a_bar() {
    let (mut state, left) = (on("brightness"), MouseButton::Left);
    let layout = state.layout();
    let (bar, gain) = (layout.bar_start(), layout.list.y + 3);
    let mut point = |kind, column| state.handle(&mouse(kind, column, gain)).map(spelt);
    assert_eq!(
        [point(MouseEventKind::Down(left), bar - 3), point(MouseEventKind::Drag(left), bar + 3)],
        [None, None]
    );
    assert_eq!(point(MouseEventKind::Down(left), bar + layout.bar - 1).unwrap(), "gain=255");
    assert_eq!(point(MouseEventKind::Drag(left), 0).unwrap(), "gain=0");
}

pub fn events() -> impl Strategy<Value = Vec<Event>> {
    use KeyCode::*;
    let keys = [
        Up,
        Down,
        Down,
        Left,
        Right,
        Home,
        End,
        Enter,
        PageDown,
        Char('d'),
        Char('p'),
        Char('7'),
        Char('?'),
        Char('v'),
    ];
    let kinds = [
        MouseEventKind::Down(MouseButton::Left),
        MouseEventKind::Drag(MouseButton::Left),
        MouseEventKind::ScrollDown,
    ];
    let event = prop_oneof![
        6 => prop::sample::select(keys.to_vec()).prop_map(|key| Event::Key(key.into())),
        3 => (prop::sample::select(kinds.to_vec()), 0..130u16, 0..30u16).prop_map(|(kind, x, y)| mouse(kind, x, y)),
        1 => (0..200u16, 0..50u16).prop_map(|(width, height)| Event::Resize(width, height)),
    ];
    prop::collection::vec(event, 0..40)
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn no_input_asks_for_a_value_that_the_control_does_not_take(events in events()) {
        let mut state = on("brightness");
        for event in events {
            let Some(Task::Write { values, .. }) = state.handle(&event) else { continue };
            for row in &state.camera.rows {
                prop_assert!(values.get(&row.control.id).is_none_or(|value| row.control.admits(value)));
            }
        }
    }
}
