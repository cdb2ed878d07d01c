//! Prints a screen of the real `tune` as SVG. It runs in the guest: `make screenshot`.

use std::fmt::Write;

use lab::{Model, Terminal, sh};
use vt100::{Cell, Color, Parser};

const COLUMNS: u16 = 118;
const ROWS: u16 = 30;
const CELL: (u16, u16) = (8, 16);
const MARGIN: u16 = 12;
const BACKGROUND: &str = "#16181d";
const FOREGROUND: &str = "#d7dae0";
const PALETTE: [&str; 8] =
    ["#16181d", "#e06c75", "#98c379", "#e5c07b", "#61afef", "#c678dd", "#56b6c2", "#d7dae0"];

fn main() {
    sh("install -m 755 \"$LAB_PROGRAM\" /usr/bin/v4l2-profile");
    let camera = Model::named("c920").set("scene", true).plug(0);
    sh("v4l2-profile set auto_exposure=1 exposure_time_absolute=156 && v4l2-profile save");
    let terminal = Terminal::run("v4l2-profile tune", COLUMNS, ROWS);
    terminal.await_text("sharpness");
    terminal.select("brightness");
    terminal.press("-N 12 Right");
    lab::wait_until("the write", || camera.value("brightness") == 140);
    terminal.await_text("not saved");
    std::thread::sleep(std::time::Duration::from_secs(3));

    let mut parser = Parser::new(ROWS, COLUMNS, 0);
    parser.process(
        terminal.coloured_screen().trim_end_matches('\n').replace('\n', "\r\n").as_bytes(),
    );
    let (width, height) = (COLUMNS * CELL.0 + 2 * MARGIN, ROWS * CELL.1 + 2 * MARGIN);
    println!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" shape-rendering="crispEdges" font-family="DejaVu Sans Mono,Menlo,Consolas,monospace" font-size="13">"#
    );
    println!(r#"<rect width="100%" height="100%" rx="8" fill="{BACKGROUND}"/>"#);
    for row in 0..ROWS {
        let cells = (0..COLUMNS).filter_map(|column| {
            Some(draw(
                parser.screen().cell(row, column)?,
                MARGIN + column * CELL.0,
                MARGIN + row * CELL.1,
            ))
        });
        println!("{}", cells.collect::<String>());
    }
    println!("</svg>");
}

fn paint(colour: Color, default: &str) -> String {
    match colour {
        Color::Default => default.into(),
        Color::Idx(index) => PALETTE[usize::from(index % 8)].into(),
        Color::Rgb(r, g, b) => format!("#{r:02x}{g:02x}{b:02x}"),
    }
}

/// Blocks and lines are drawn as rectangles, since fonts leave gaps between them.
fn draw(cell: &Cell, x: u16, y: u16) -> String {
    let (mut ink, mut paper) =
        (paint(cell.fgcolor(), FOREGROUND), paint(cell.bgcolor(), BACKGROUND));
    if cell.inverse() {
        (ink, paper) = (paper, ink);
    }
    let faint = if cell.dim() { r#" opacity=".55""# } else { "" };
    let rectangle = |top: u16, height: u16, fill: &str, style: &str| {
        format!(r#"<path d="M{x} {}h{}v{height}H{x}" fill="{fill}"{style}/>"#, y + top, CELL.0)
    };
    let mut svg =
        if paper == BACKGROUND { String::new() } else { rectangle(0, CELL.1, &paper, "") };
    match cell.contents().chars().next().unwrap_or(' ') {
        ' ' => {}
        '▀' => svg += &rectangle(0, CELL.1 / 2, &ink, faint),
        '─' => svg += &rectangle(CELL.1 / 2, 1, &ink, faint),
        '━' => svg += &rectangle(CELL.1 / 2 - 1, 3, &ink, faint),
        block @ '▁'..='█' => {
            let height = (block as u16 - '▀' as u16) * CELL.1 / 8;
            svg += &rectangle(CELL.1 - height, height, &ink, faint);
        }
        letter => {
            let bold = if cell.bold() { r#" font-weight="bold""# } else { "" };
            let (baseline, code) = (y + CELL.1 * 3 / 4, letter as u32);
            let _ = write!(
                svg,
                r#"<text x="{x}" y="{baseline}" fill="{ink}"{bold}{faint}>&#{code};</text>"#
            );
        }
    }
    svg
}
