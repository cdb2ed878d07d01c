//! The picture, its histogram and its figures.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Stylize;
use ratatui::text::Line;
use ratatui::widgets::{Block, BorderType, Padding, Paragraph, Sparkline, Wrap};

use super::{UNSAVED, inert};
use crate::session::picture::meter::NOTABLE_PER_CENT;
use crate::tune::layout::Layout;
use crate::tune::picture::Picture;
use crate::tune::state::{Preview, State};

pub fn draw(frame: &mut Frame<'_>, layout: &Layout, state: &State, picture: Option<&Picture>) {
    let (Preview::Wanted(Some(format)), Some(Picture { figures, cells })) =
        (&state.preview, picture)
    else {
        let why = if let Preview::Off(why) | Preview::Interrupted(why) = &state.preview {
            why
        } else {
            "Waiting for the first frame…"
        };
        let border = Block::bordered()
            .border_type(BorderType::Rounded)
            .padding(Padding::vertical(1))
            .border_style(ratatui::style::Style::new().dim());
        return frame.render_widget(
            Paragraph::new(inert(why)).centered().wrap(Wrap { trim: true }).block(border),
            // A message that names an address needs more room than the picture has.
            layout.picture.union(layout.histogram),
        );
    };
    frame.render_widget(
        inert(format).dim(),
        Rect { y: layout.picture.y - 1, height: 1, ..layout.picture },
    );
    cells.iter().for_each(|cells| frame.render_widget(cells, layout.picture));

    let columns = usize::from(layout.histogram.width).min(256);
    frame.render_widget(Sparkline::default().data(figures.bars(columns)), layout.histogram);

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
