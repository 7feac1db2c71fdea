// SPDX-License-Identifier: MIT OR GPL-2.0

//! Describes a panel to compositors, as an EDID 1.4 base block.

use super::{Panel, Timing};

const LENGTH: usize = 128;

/// The PNP ID that Linux uses for EDIDs of its own making.
const NO_MAKER: [u8; 3] = *b"LNX";

/// One block, with its checksum.
#[derive(Clone, Copy, Debug)]
pub struct Edid([u8; LENGTH]);

impl Edid {
    /// The block.
    pub fn bytes(&self) -> &[u8] {
        &self.0
    }
}

impl Panel {
    /// An EDID with the name, size, depth and known primaries. It must hold one timing, so it gets
    /// the `preferred` one. What is not known is left undefined.
    pub fn edid(&self, preferred: &Timing) -> Edid {
        const HEADER: [u8; 8] = [0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0];
        const NO_CODE_SERIAL_OR_DATE: [u8; 8] = [0; 8];
        const NO_GAMMA: u8 = 0xff;
        const TIMING_IS_NATIVE: u8 = 0x02;
        const NAME: [u8; 5] = [0, 0, 0, 0xfc, 0];

        let centimetres = |mm: u16| u8::try_from(mm.saturating_add(5) / 10).ok();
        let size = centimetres(self.size_mm.0).zip(centimetres(self.size_mm.1));
        let size = size.filter(|(width, height)| *width > 0 && *height > 0);
        let (width, height) = size.unwrap_or_default();
        let digital_with_depth = 0x80 | ((self.bits / 2).saturating_sub(2) << 4);
        let unused_descriptor: [u8; 18] = join(&[&[0, 0, 0, 0x10]]);
        let parts: [&[u8]; 13] = [
            &HEADER,
            &maker(self.screen.maker.unwrap_or(NO_MAKER)),
            &NO_CODE_SERIAL_OR_DATE,
            &[1, 4, digital_with_depth, width, height],
            &[NO_GAMMA, TIMING_IS_NATIVE],
            &chromaticity(self.screen.primaries.unwrap_or_default()),
            // No established timing, and no standard one.
            &[0; 3],
            &[1; 16],
            &detailed_timing(preferred, size.map_or((0, 0), |_| self.size_mm)),
            &NAME,
            &name(self.model.as_str(), self.screen.maker.is_some()),
            &unused_descriptor,
            &unused_descriptor,
        ];

        let mut block: [u8; LENGTH] = join(&parts);
        let sum = block
            .iter()
            .fold(0, |sum: u8, byte| sum.wrapping_add(*byte));
        let [.., checksum] = &mut block;
        *checksum = sum.wrapping_neg();
        Edid(block)
    }
}

fn maker(letters: [u8; 3]) -> [u8; 2] {
    let [first, second, third] = letters.map(|letter| u16::from(letter & 0x1f));
    ((first << 10) | (second << 5) | third).to_be_bytes()
}

/// Ten bits for each coordinate: two bytes of low bits, then the high bytes.
fn chromaticity(points: [(u16, u16); 4]) -> [u8; 10] {
    let scale = |thousandths: u16| {
        u32::from(thousandths)
            .saturating_mul(1024)
            .saturating_add(500)
            / 1000
    };
    let [[rx, ry], [gx, gy], [bx, by], [wx, wy]] = points.map(|(x, y)| [scale(x), scale(y)]);
    join(&[
        &[[rx, ry, gx, gy], [bx, by, wx, wy]].map(two_bits_each),
        &[rx, ry, gx, gy, bx, by, wx, wy].map(|it| (it >> 2) as u8),
    ])
}

fn two_bits_each(four: [u32; 4]) -> u8 {
    four.iter().fold(0, |byte, it| (byte << 2) | (it & 3)) as u8
}

/// A timing that is too fast or too large for the descriptor is given for a half or a quarter of
/// the screen, as a tiled display's is. A porch that is too long is cut, at the same total.
fn detailed_timing(timing: &Timing, (mut width, mut height): (u16, u16)) -> [u8; 18] {
    const MOST: u16 = 0xfff;
    const SEPARATE_SYNC: u8 = 0x18;
    let (mut across, mut down) = (timing.horizontal(), timing.vertical());
    let mut clock = timing.clock_khz.saturating_add(5) / 10;
    while timing_part(down, 0).0 > MOST {
        (down, height, clock) = (down.map(|it| it / 2), height / 2, clock / 2);
    }
    while timing_part(across, 0).0 > MOST || clock > u16::MAX.into() {
        (across, width, clock) = (across.map(|it| it / 2), width / 2, clock / 2);
    }
    let (hactive, hblank, hfront, hsync) = timing_part(across, 0x3ff);
    let (vactive, vblank, vfront, vsync) = timing_part(down, 0x3f);

    let pair = |first: u16, second: u16| {
        let [[first, first_high], [second, second_high]] =
            [first, second].map(|it| it.min(MOST).to_le_bytes());
        [first, second, (first_high << 4) | second_high]
    };
    let porch_lines = ((vfront & 0xf) << 4) | (vsync & 0xf);
    let high_bits = [hfront >> 8, hsync >> 8, vfront >> 4, vsync >> 4];
    join(&[
        &(clock as u16).to_le_bytes(),
        &pair(hactive, hblank),
        &pair(vactive, vblank),
        &[hfront as u8, hsync as u8, porch_lines as u8],
        &[two_bits_each(high_bits.map(u32::from))],
        &pair(width, height),
        &[0, 0, SEPARATE_SYNC],
    ])
}

/// The active size, the blanking, and the front porch and sync, which are at most `longest`.
fn timing_part([active, start, end, total]: [u16; 4], longest: u16) -> (u16, u16, u16, u16) {
    let [front, sync] = [start.saturating_sub(active), end.saturating_sub(start)];
    (
        active,
        total.saturating_sub(active),
        front.min(longest),
        sync.min(longest),
    )
}

/// Up to 13 ASCII characters. A built-in model is in capitals, as on its label.
fn name(model: &str, capitals: bool) -> [u8; 13] {
    let mut text = [b' '; 13];
    for (place, character) in text.iter_mut().zip(model.chars()) {
        *place = u8::try_from(character)
            .ok()
            .filter(u8::is_ascii)
            .unwrap_or(b'?');
    }
    if capitals {
        text.make_ascii_uppercase();
    }
    let length = text.trim_ascii_end().len();
    if let Some(end) = text.get_mut(length) {
        *end = b'\n';
    }
    text
}

/// The bytes of `parts`, and then zeroes.
fn join<const N: usize>(parts: &[&[u8]]) -> [u8; N] {
    let mut bytes = parts.iter().copied().flatten().copied();
    [(); N].map(|()| bytes.next().unwrap_or(0))
}
