//! A frame as the terminal can show it.

use icy_sixel::{EncodeOptions, sixel_encode};
use image::{DynamicImage, RgbImage, imageops};
use ratatui::buffer::Buffer;
use ratatui::layout::{Rect, Size};
use ratatui::text::Text;
use ratatui::widgets::Widget;
use ratatui_image::Image;
use ratatui_image::picker::cap_parser::QueryStdioOptions;
use ratatui_image::picker::{Picker, ProtocolType};
use ratatui_image::protocol::{
    Protocol, halfblocks::Halfblocks, iterm2::Iterm2, kitty::Kitty, sixel::Sixel,
};

use super::graphics::{Graphics, Terminal};
use crate::session::picture::meter::{self, Figures};

/// Each frame replaces the one before it in the terminal's memory.
const KITTY_IMAGE: u32 = 0x0076_346c;
/// Graphics are sent pixel by pixel, and more than the frame has would only be slower.
const WIDEST: u32 = 640;
const SIXEL_COLOURS: u16 = 96;
const SHADES: [char; 5] = [' ', '░', '▒', '▓', '█'];

pub struct Picture {
    pub figures: Figures,
    /// None if there is no room for it.
    pub cells: Option<Cells>,
}

pub enum Cells {
    Image(Protocol),
    Shades(Text<'static>),
}

#[derive(Clone, Copy, Debug)]
pub struct Encoder {
    /// None for shades of the text's own colour.
    protocol: Option<ProtocolType>,
    /// The pixels of one cell.
    cell: (u32, u32),
}

impl Encoder {
    pub const HALF_BLOCKS: Self = Self { protocol: Some(ProtocolType::Halfblocks), cell: (1, 2) };

    /// Asks the terminal, so call it before keys are read.
    pub fn for_terminal(graphics: Graphics, has_colour: bool) -> Self {
        let terminal = Terminal::from_environment();
        match graphics {
            Graphics::Auto | Graphics::Blocks if !has_colour => {
                return Self { protocol: None, ..Self::HALF_BLOCKS };
            }
            Graphics::Auto if terminal.is_multiplexed => return Self::HALF_BLOCKS,
            Graphics::Blocks => return Self::HALF_BLOCKS,
            _ => {}
        }
        let options = QueryStdioOptions { timeout_ms: 1000, ..Default::default() };
        let picker =
            Picker::from_query_stdio_with_options(options).unwrap_or_else(|_| Picker::halfblocks());
        let protocol = match graphics {
            Graphics::Kitty => ProtocolType::Kitty,
            Graphics::Sixel => ProtocolType::Sixel,
            Graphics::Iterm2 => ProtocolType::Iterm2,
            // Without the size of a cell, no image can be made to fit.
            _ if picker.protocol_type() == ProtocolType::Halfblocks => return Self::HALF_BLOCKS,
            _ => match terminal.protocol(picker.capabilities()) {
                Some(protocol) => protocol,
                None => return Self::HALF_BLOCKS,
            },
        };
        let font = picker.font_size();
        Self {
            protocol: Some(protocol),
            cell: (font.width.max(1).into(), font.height.max(1).into()),
        }
    }

    /// As large as fits `area`, in the frame's own proportions.
    pub fn encode(self, frame: &RgbImage, area: Size) -> Option<Cells> {
        let (across, down) = self.cell;
        let room = (u32::from(area.width) * across, u32::from(area.height) * down);
        let fitting = room
            .0
            .min((u64::from(room.1) * u64::from(frame.width()) / u64::from(frame.height())) as u32);
        // kitty stretches an image to its cells by itself.
        let is_kitty = self.protocol == Some(ProtocolType::Kitty);
        let width = if is_kitty { fitting } else { fitting.min(WIDEST) };
        let height = width * frame.height() / frame.width();
        let size = Size::new((width / across) as u16, (height / down) as u16);
        if size.width == 0 || size.height == 0 {
            return None;
        }
        let scaled = |lines_a_cell| {
            scale(frame, u32::from(size.width) * across, u32::from(size.height) * lines_a_cell)
        };
        let protocol = match self.protocol {
            None => return Some(Cells::Shades(shades(&scaled(1)))),
            Some(ProtocolType::Halfblocks) => {
                Halfblocks::new(scaled(down).into(), size).map(Protocol::Halfblocks)
            }
            Some(ProtocolType::Sixel) => {
                Ok(Protocol::Sixel(Sixel { data: sixel(scaled(down))?, size, is_tmux: false }))
            }
            Some(ProtocolType::Iterm2) => {
                Iterm2::new(scaled(down).into(), size, false).map(Protocol::ITerm2)
            }
            Some(ProtocolType::Kitty) => {
                let image = if frame.width() > width { scaled(down) } else { frame.clone() };
                Kitty::new(image.into(), size, KITTY_IMAGE, false, false, false)
                    .map(Protocol::Kitty)
            }
        };
        protocol.ok().map(Cells::Image)
    }
}

/// Averages where that takes many pixels into one, and else takes the nearest, which is quicker.
fn scale(frame: &RgbImage, width: u32, height: u32) -> RgbImage {
    if frame.width() >= 2 * width && frame.height() >= 2 * height {
        return imageops::thumbnail(frame, width, height);
    }
    let columns: Vec<_> = (0..width).map(|x| (x * frame.width() / width) as usize).collect();
    let (pixels, _) = frame.as_chunks::<3>();
    let mut scaled = RgbImage::new(width, height);
    for (y, row) in (0..).zip(scaled.as_chunks_mut().0.chunks_mut(width as usize)) {
        let source = &pixels[(y * frame.height() / height * frame.width()) as usize..];
        row.iter_mut().zip(&columns).for_each(|(pixel, &x)| *pixel = source[x]);
    }
    scaled
}

/// ratatui-image would dither to 256 colours, which takes several times the time and the bytes.
fn sixel(image: RgbImage) -> Option<String> {
    let options =
        EncodeOptions { max_colors: SIXEL_COLOURS, diffusion: 0.0, ..EncodeOptions::default() };
    let image = DynamicImage::from(image).into_rgba8();
    sixel_encode(&image, image.width() as usize, image.height() as usize, &options).ok()
}

fn shades(image: &RgbImage) -> Text<'static> {
    let shade = |level: &image::Luma<u8>| SHADES[usize::from(level[0]) * SHADES.len() / 256];
    meter::levels(image).rows().map(|row| row.map(shade).collect::<String>()).collect()
}

impl Widget for &Cells {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        let size = match self {
            Cells::Image(protocol) => protocol.size(),
            Cells::Shades(text) => Size::new(text.width() as u16, text.height() as u16),
        };
        let margin = area.width.saturating_sub(size.width) / 2;
        let area = Rect { x: area.x + margin, width: area.width - margin, ..area };
        match self {
            Cells::Image(protocol) => Image::new(protocol).render(area, buffer),
            Cells::Shades(text) => text.render(area, buffer),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scaling_takes_the_nearest_pixel() {
        let frame = RgbImage::from_fn(3, 2, |x, y| [x as u8, y as u8, 7].into());
        let scaled = scale(&frame, 2, 4);
        assert_eq!([(0, 1), (1, 2)].map(|at| scaled[at].0), [[0, 0, 7], [1, 1, 7]]);
    }
}
