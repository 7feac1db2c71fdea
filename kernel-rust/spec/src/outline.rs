// SPDX-License-Identifier: MIT OR GPL-2.0

//! Makes a panel from what a user copies out of a datasheet, and assumes the rest.

use super::{
    panels, Assumptions, Converter, Delay, Delays, InputLevels, Limit, Link, List, ModeChange,
    Name, Panel, Pin, Pins, Range, Row, Screen, Supplies,
};

impl Panel {
    /// An open cell with no pin and no delay. Set what is known, call [`Self::assume_the_rest`],
    /// and check it with [`Self::find_mistake`].
    pub fn outline(
        model: Name,
        link: Link,
        size_mm: (u16, u16),
        bits: u8,
        clock_khz: Range<u32>,
        rows: List<Row, { Panel::MAX_ROWS }>,
    ) -> Self {
        Self {
            model,
            link,
            size_mm,
            bits,
            clock_khz,
            rows,
            pins: Pins::NONE,
            delays: Delays::NONE,
            vcc_to_video_max: panels::ALL
                .iter()
                .filter_map(|it| it.vcc_to_video_max)
                .map(|it| it.ms)
                .min()
                .map(Limit::assumed),
            mode_change: ModeChange::PowerCycle,
            i2c_gap_frames: None,
            demo_register: None,
            vcom_banks: 1,
            converter: None,
            supplies: Supplies::default(),
            levels: InputLevels::default(),
            screen: Screen::default(),
            assumed: Assumptions::NONE,
        }
    }

    /// The pins that panels with this link, converter and rows have.
    pub fn usual_pins(&self) -> Pins {
        let v_by_one = self.link == Link::VByOne;
        Pins::NONE
            .with(Pin::SelLvds, !v_by_one)
            .with(Pin::HotPlug, v_by_one)
            .with(Pin::Lock, v_by_one)
            .with(Pin::ConverterError, self.converter.is_some())
            .with(Pin::Stereo, self.rows.iter().any(|row| row.stereo))
    }

    /// Gives each delay that is missing the longest figure of any built-in panel. VBL gets as long
    /// to rise as fits inside T5.
    ///
    /// Without a dark time, a mode change takes a power cycle. With one, Vcc is held in each, or
    /// `only_for_stereo` between 2D and 3D.
    pub fn assume_the_rest(&mut self, only_for_stereo: bool) {
        self.mode_change = match self.delays.get(Delay::ModeChangeDark) {
            None => ModeChange::PowerCycle,
            Some(_) if only_for_stereo => ModeChange::HoldForStereo,
            Some(_) => ModeChange::Hold,
        };
        let lacks_vbl_rise = self.converter.is_some() && self.delays.get(Delay::VblRise).is_none();
        for delay in Delay::ALL {
            let missing = self.delays.get(delay).is_none() && delay != Delay::ModeChangeDark;
            let known = panels::ALL
                .iter()
                .filter_map(|panel| panel.delays.get(delay));
            if let Some(ms) = known
                .map(|limit| limit.ms)
                .max()
                .filter(|_| missing && self.takes(delay))
            {
                self.delays = self.delays.with(&[(delay, Limit::assumed(ms))]);
            }
        }
        if lacks_vbl_rise {
            let ms = |delay| self.delays.get(delay).map_or(0, |limit| limit.ms);
            let after = ms(Delay::VblToPwm).saturating_add(ms(Delay::PwmToBlon));
            let room = ms(Delay::VideoToLight).saturating_sub(after);
            let rise = Limit::assumed(room.max(Converter::LEAST_VBL_RISE_MS));
            self.delays = self.delays.with(&[(Delay::VblRise, rise)]);
        }
    }

    /// Whether the panel has what `delay` is about.
    pub(super) fn takes(&self, delay: Delay) -> bool {
        match delay {
            Delay::HotPlugTimeout => self.pins.has(Pin::HotPlug),
            Delay::LockTimeout => self.pins.has(Pin::Lock),
            _ => self.converter.is_some() || !delay.is_converters(),
        }
    }
}
