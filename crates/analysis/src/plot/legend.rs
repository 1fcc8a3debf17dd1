//! The key to a plot's series.

use super::Colour;
use super::canvas::{Area, Canvas, Text};

const LABEL: Text = Text::new(17.0);
const ROW: f32 = 22.0;
const SWATCH: f32 = 22.0;
const PAD: f32 = 8.0;

/// Draws the key in the corner of `area` where it hides the fewest of the `drawn` points.
pub(super) fn draw(
    canvas: &mut Canvas,
    area: Area,
    entries: &[(&str, Colour)],
    drawn: &[[f32; 2]],
) {
    let widths = entries.iter().map(|(label, _)| canvas.text_width(label, LABEL));
    let Some(widest) = widths.reduce(f32::max) else { return };
    let room = widest.ceil().min(area.width - SWATCH - 4.0 * PAD);
    let row = ROW.min((area.height - 4.0 * PAD) / entries.len() as f32);
    let (width, height) = (room + SWATCH + 2.0 * PAD, (row * entries.len() as f32).ceil() + PAD);
    let (left, right) = (area.x + PAD, area.right() - PAD - width);
    let (top, bottom) = (area.y + PAD, area.bottom() - PAD - height);
    let corners = [(right, top), (right, bottom), (left, top), (left, bottom)];
    let hidden = |key: &Area| drawn.iter().filter(|&&point| key.contains(point)).count();
    let keys = corners.into_iter().map(|(x, y)| Area { x, y, width, height });
    let Some(key) = keys.min_by_key(hidden) else { return };
    canvas.fill(key, Colour::PAPER);
    canvas.frame(key);
    for (index, (label, colour)) in entries.iter().enumerate() {
        let y = key.y + PAD / 2.0 + row * (index as f32 + 0.5);
        canvas.fill(Area { x: key.x + PAD, y: y - 2.5, width: SWATCH - 6.0, height: 5.0 }, *colour);
        canvas.text(label, [key.x + PAD + SWATCH, y], LABEL.within(room));
    }
}
