//! The picture, its histogram and its figures.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Stylize;
use ratatui::text::Line;
use ratatui::widgets::{Block, BorderType, Padding, Paragraph, Sparkline, Wrap};

use super::{UNSAVED, inert};
use crate::tune::layout::Layout;
use crate::tune::picture::Picture;
use crate::tune::state::{Preview, State};

/// From this share on, clipping is worth a look.
const NOTABLE_PER_CENT: f32 = 2.0;

pub fn draw(frame: &mut Frame<'_>, layout: &Layout, state: &State, picture: Option<&Picture>) {
    let (Preview::Wanted(Some(format)), Some(Picture { figures, cells })) =
        (&state.preview, picture)
    else {
        let why = if let Preview::Off(why) = &state.preview {
            why
        } else {
            "Waiting for the first frame…"
        };
        let border = Block::bordered()
            .border_type(BorderType::Rounded)
            .padding(Padding::uniform(1))
            .border_style(ratatui::style::Style::new().dim());
        return frame.render_widget(
            Paragraph::new(inert(why)).centered().wrap(Wrap { trim: true }).block(border),
            layout.picture,
        );
    };
    frame.render_widget(
        inert(format).dim(),
        Rect { y: layout.picture.y - 1, height: 1, ..layout.picture },
    );
    cells.iter().for_each(|cells| frame.render_widget(cells, layout.picture));

    // The mean, since the columns do not all have the same number of levels; and its root, so that
    // a plain background does not flatten the rest.
    let columns = usize::from(layout.histogram.width).min(256);
    let column = |index: usize| {
        let levels = &figures.histogram[index * 256 / columns..(index + 1) * 256 / columns];
        (levels.iter().map(|&count| u64::from(count) << 16).sum::<u64>() / levels.len() as u64)
            .isqrt()
    };
    frame.render_widget(Sparkline::default().data((0..columns).map(column)), layout.histogram);

    let (dark, light) = figures.clipped();
    let share = |share: f32| {
        let text = format!("{share:.1}%");
        if share >= NOTABLE_PER_CENT { text.fg(UNSAVED).bold() } else { text.into() }
    };
    let lines = vec![
        Line::from(format!("black{}white", "─".repeat(columns.saturating_sub(10))).dim()),
        Line::from(vec!["clipped   ".dim(), share(dark), " / ".dim(), share(light)]),
        Line::from(vec![
            "sharpness ".dim(),
            format!("{:.1}", figures.sharpness).into(),
            format!(" peak {:.1}", figures.peak_sharpness).dim(),
        ]),
    ];
    frame.render_widget(Paragraph::new(lines), layout.figures);
}
