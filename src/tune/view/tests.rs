//! The screens, as text. `UPDATE_SCREENS=1 cargo test` writes the files in `screens/` anew.

use image::{Rgb, RgbImage};
use proptest::prelude::*;
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::buffer::Buffer;
use ratatui::crossterm::event::{Event, KeyCode};

use super::*;
use crate::control::{Id, Kind, MenuItem, Range};
use crate::session::picture::NoPicture;
use crate::session::picture::meter::{self, Meter};
use crate::testing::{Camera, seeded};
use crate::tune::Graphics;
use crate::tune::picture::Encoder;
use crate::tune::state::Preview;
use crate::tune::state::tests::{events, on, press, state_of};

fn drawn(state: &State, has_colour: bool) -> Buffer {
    let ramp = RgbImage::from_fn(64, 48, |x, y| Rgb([(x * 3 + y * 2).min(255) as u8; 3]));
    let encoder = if has_colour {
        Encoder::HALF_BLOCKS
    } else {
        Encoder::for_terminal(Graphics::Auto, false)
    };
    let cells = encoder.encode(&ramp, state.layout().picture.as_size());
    let picture = Picture {
        figures: Meter::default().measure(&meter::levels(&ramp), std::time::Instant::now()),
        cells,
    };
    let mut terminal =
        Terminal::new(TestBackend::new(state.size.width, state.size.height)).unwrap();
    terminal.draw(|frame| draw(frame, state, Some(&picture), has_colour)).unwrap().buffer.clone()
}

fn as_text(buffer: &Buffer) -> String {
    let line = |cells: &[ratatui::buffer::Cell]| {
        cells.iter().map(|cell| cell.symbol()).collect::<String>()
    };
    buffer
        .content
        .chunks(buffer.area.width.into())
        .map(|cells| line(cells).trim_end().to_owned() + "\n")
        .collect()
}

#[track_caller]
fn assert_screen(name: &str, state: &State) {
    let path = format!("{}/src/tune/view/screens/{name}.txt", env!("CARGO_MANIFEST_DIR"));
    let screen = as_text(&drawn(state, false));
    if std::env::var_os("UPDATE_SCREENS").is_some() {
        std::fs::write(&path, &screen).unwrap();
    }
    assert!(std::fs::read_to_string(&path).unwrap() == screen, "{name} is now:\n{screen}");
}

fn streaming(name: &str) -> State {
    let mut state = on(name);
    state.preview = Preview::Wanted(Some("64x48 YUYV".into()));
    state
}

#[test]
fn screens() {
    let mut state = streaming("gain");
    press(&mut state, [KeyCode::End]);
    assert_screen("smallest", &state);
    state.handle(&Event::Resize(120, 32));
    assert_screen("large", &state);

    let mut state = on("exposure_time_absolute");
    state.hear(crate::session::Event::NoPicture(NoPicture::InUse));
    press(&mut state, [KeyCode::Right]);
    assert_screen("locked-beside-a-stream", &state);
    state.unplug();
    press(&mut state, [KeyCode::Char('?')]);
    assert_screen("unplugged-with-keys", &state);
}

#[test]
fn a_wide_terminal_cuts_no_label_and_a_popup_leaves_no_letters_beside_it() {
    let mut state = streaming("auto_exposure");
    for width in [140, 200] {
        state.handle(&Event::Resize(width, 40));
        let screen = as_text(&drawn(&state, false));
        assert!(
            screen.matches("Aperture Priority Mode").count() == 4 && !screen.contains('…'),
            "{screen}"
        );
    }
    press(&mut state, [KeyCode::Char('?')]);
    for width in [80, 100, 200] {
        state.handle(&Event::Resize(width, 24));
        let (screen, left) = (as_text(&drawn(&state, false)), state.layout().list.x.into());
        let lines = screen.lines().map(|line| line.chars().skip(left).collect::<String>());
        let boxed: Vec<_> = lines.filter(|line| line.contains('│')).collect();
        let is_clean = |line: &String| line.starts_with('│') && line.ends_with('│');
        assert!(boxed.len() > 9 && boxed.iter().all(is_clean), "{screen}");
    }
}

#[test]
fn without_colour_no_cell_has_any() {
    let has_colour = |buffer: Buffer| {
        buffer.content.iter().any(|cell| (cell.fg, cell.bg) != (Color::Reset, Color::Reset))
    };
    assert_eq!(
        [true, false].map(|colour| has_colour(drawn(&streaming("gain"), colour))),
        [true, false]
    );
}

#[test]
fn a_devices_strings_stay_text() {
    let hostile = "\u{1b}[2J\u{9b}\u{202e}\n漢";
    let mut camera =
        Camera::default().with(Id(0x0098_1900), hostile, Kind::Menu, Range::new(0, 0, 1), 0);
    camera.controls[0].menu = vec![MenuItem { index: 0, label: hostile.into() }];
    let mut state = state_of(camera);
    (state.title, state.camera.preset) = (hostile.into(), Some(hostile.into()));
    press(&mut state, [KeyCode::Enter]);
    state.notice = Some(Notice::Problem(hostile.into()));
    let screen = as_text(&drawn(&state, true));
    assert!(
        screen.contains("[2J") && !screen.contains(['\u{1b}', '\u{9b}', '\u{202e}']),
        "{screen:?}"
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, ..seeded() })]

    #[test]
    fn the_selected_control_is_in_sight_at_any_size_after_any_input(events in events()) {
        let many = (0..40).fold(Camera::webcam(), |camera, n| {
            camera.with(Id(0x0098_1900 + n), &format!("knob {n}"), Kind::Integer, Range::new(0, 9, 1), 0)
        });
        let mut state = state_of(many);
        state.preview = Preview::Wanted(Some(String::new()));
        events.iter().for_each(|event| drop(state.handle(event)));
        state.popup = None;
        let buffer = drawn(&state, true);
        if state.size.width >= SMALLEST.width && state.size.height >= SMALLEST.height {
            let (screen, name) = (as_text(&buffer), state.row().unwrap().control.name());
            prop_assert!(screen.lines().any(|line| line.contains('›') && line.contains(&name)), "{screen}");
        }
    }
}
