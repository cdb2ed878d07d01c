//! A picture to look at, for the README: three balls on a chequered floor.

/// Centre, radius and colour; the picture is 4 wide and 3 high.
const BALLS: [([f32; 2], f32, [f32; 3]); 3] = [
    ([2.05, 1.8], 0.72, [1.0, 0.25, 0.2]),
    ([0.8, 1.75], 0.45, [1.0, 0.8, 0.2]),
    ([3.25, 1.7], 0.42, [0.2, 0.8, 0.45]),
];
const HORIZON: f32 = 1.4;

/// YUYV, which a brightness of 128 leaves as it is.
pub fn yuyv((width, height): (u16, u16), brightness: u8) -> Vec<u8> {
    let pixel = |x: u16, y: u16| {
        let scale = 4.0 / f32::from(width);
        let [r, g, b] = colour(f32::from(x) * scale, f32::from(y) * scale);
        let luma = 0.299 * r + 0.587 * g + 0.114 * b;
        let chroma = if x.is_multiple_of(2) { (b - luma) * 0.564 } else { (r - luma) * 0.713 };
        [(luma * 219.0 + f32::from(brightness) - 112.0) as u8, (128.0 + chroma * 224.0) as u8]
    };
    (0..height).flat_map(|y| (0..width).flat_map(move |x| pixel(x, y))).collect()
}

fn colour(x: f32, y: f32) -> [f32; 3] {
    for ([centre_x, centre_y], radius, colour) in BALLS {
        let (right, down) = ((x - centre_x) / radius, (y - centre_y) / radius);
        let front = (1.0 - right * right - down * down).sqrt();
        if !front.is_nan() {
            let light = (0.7 * front - 0.45 * right - 0.55 * down).max(0.0);
            return colour
                .map(|part| (part * (0.2 + 0.75 * light) + light.powi(30) * 0.6).min(1.0));
        }
    }
    if y < HORIZON {
        return [0.2 + 0.4 * y, 0.4 + 0.3 * y, 0.75 + 0.12 * y];
    }
    let distance = 1.0 / (y - HORIZON + 0.6);
    let square = ((x - 2.0) * distance * 1.6).floor() + (distance * 4.0).floor();
    [0.62, 0.55, 0.45].map(|part| if square % 2.0 == 0.0 { part } else { part * 0.55 })
}
