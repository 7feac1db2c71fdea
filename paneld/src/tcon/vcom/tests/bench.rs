// SPDX-License-Identifier: MIT OR GPL-2.0

//! A chip behind the driver's gate, on a clock of its own, with a mishap at any use of it.

use crate::{
    hardware::{Description, Scale, Supported, VcomChip},
    store::Folders,
    tcon::vcom::{Bank, Port, Vcom},
};
use nix::errno::Errno;
use panel_spec::sequencer::BURN_TIME;
use std::{
    cell::RefCell,
    fs, io,
    panic::{self, AssertUnwindSafe},
    thread,
    time::Duration,
};
use tempfile::TempDir;
use vcom_model::{Chip, Memory, ADDRESS, LIMITS};

pub(super) const BUDGET: u32 = 6;

/// In place of the count of uses before a mishap: it comes just before a word is written.
pub(super) const AT_WRITE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Mishap {
    /// The next transfer does not reach the chip.
    Nack,
    /// The next transfer reaches it, and fails all the same.
    LostAck,
    /// A client turns the display off.
    Blank,
    /// A change of mode lowers the pins, and holds Vcc.
    Relock,
    /// The daemon is held up for a whole power cycle.
    Stall,
    /// The disk fills up.
    DiskFull,
    Crash,
    MainsCut,
}

impl Mishap {
    pub(super) const ALL: [Self; 8] = [
        Self::Nack,
        Self::LostAck,
        Self::Blank,
        Self::Relock,
        Self::Stall,
        Self::DiskFull,
        Self::Crash,
        Self::MainsCut,
    ];
}

pub(super) struct Bench {
    /// Whether the board wires the pins that unlock the chip.
    has_pins: bool,
    dir: TempDir,
    state: RefCell<State>,
}

struct State {
    chip: Chip,
    now: Duration,
    /// Whether the gate is open. Vcc and the pins outlast that by the time of a burn.
    is_on: bool,
    has_vcc: bool,
    is_unlocked: bool,
    boots: u32,
    power_ups: u32,
    power_ups_ever: u32,
    /// The banks that nothing has written in this power-up.
    fresh: [bool; 2],
    /// The live codes after the last transfer.
    last_live: [u16; 2],
    coming: Option<(u32, Mishap)>,
    struck: Option<Mishap>,
    failing: Option<Mishap>,
}

impl Bench {
    pub(super) fn new(has_pins: bool) -> Self {
        let chip = Chip::new(Memory::default());
        let state = State {
            last_live: chip.live,
            chip,
            now: Duration::ZERO,
            is_on: false,
            has_vcc: false,
            is_unlocked: false,
            boots: 0,
            power_ups: 0,
            power_ups_ever: 0,
            fresh: [true; 2],
            coming: None,
            struck: None,
            failing: None,
        };
        Self {
            has_pins,
            // Each write of the record is flushed, which takes long on a real disk.
            dir: tempfile::tempdir_in("/dev/shm").unwrap(),
            state: RefCell::new(state),
        }
    }

    pub(super) fn start_daemon(&self, is_restart: bool) -> Vcom {
        let state = self.state.borrow();
        let folders = Folders {
            state: self.dir.path().into(),
            runtime: Some(self.dir.path().join(format!("run{}", state.boots))),
        };
        folders.create();
        let chip = VcomChip {
            address: ADDRESS,
            banks: 2,
            burns: BUDGET,
        };
        let panel = Description {
            name: "panel".into(),
            instance: state.boots.to_string(),
            backlight: None,
            model: "model".into(),
            modes: Vec::new(),
            scale: Scale::of_board(1, true),
            device: Default::default(),
            power: Default::default(),
            functions: Supported::default(),
        };
        Vcom::new(
            chip,
            &panel,
            &folders,
            is_restart.then_some(state.power_ups),
        )
    }

    /// Runs `job`, which has no result if the daemon dies in it.
    pub(super) fn survive<T>(
        &self,
        mishap: Option<(u32, Mishap)>,
        job: impl FnOnce() -> T,
    ) -> Option<T> {
        self.change(|it| (it.coming, it.struck) = (mishap, None));
        let result = panic::catch_unwind(AssertUnwindSafe(job));
        self.change(|it| (it.coming, it.failing, it.is_unlocked) = (None, None, false));
        self.change(|it| it.now += BURN_TIME);
        match result {
            Err(cause) if !cause.is::<Mishap>() => panic::resume_unwind(cause),
            result => result.ok(),
        }
    }

    pub(super) fn chip(&self) -> Chip {
        self.state.borrow().chip.clone()
    }

    pub(super) fn last_live(&self, bank: Bank) -> u16 {
        self.state.borrow().last_live[bank as usize]
    }

    pub(super) fn is_fresh(&self, bank: Bank) -> bool {
        self.state.borrow().fresh[bank as usize]
    }

    pub(super) fn power_ups_ever(&self) -> u32 {
        self.state.borrow().power_ups_ever
    }

    /// Whether the last job has ended in the power-up in which it began.
    pub(super) fn is_undisturbed(&self) -> bool {
        let struck = self.state.borrow().struck;
        !matches!(struck, Some(Mishap::Blank | Mishap::Stall))
    }

    /// Whether the mains went during a burn, which leaves a code that no test sets.
    pub(super) fn has_lost_a_burn(&self) -> bool {
        let mut banks = self.chip().memory.codes.into_iter().zip(LIMITS);
        banks.any(|(code, (_, max))| code == max)
    }

    pub(super) fn cycle_power(&self) {
        self.change(State::power_off);
        self.end_standby();
    }

    pub(super) fn end_standby(&self) {
        self.change(State::power_on);
    }

    pub(super) fn cut_mains(&self) {
        self.change(|it| {
            it.chip.power_off(it.now);
            it.power_off();
            (it.boots, it.power_ups) = (it.boots + 1, 0);
        });
    }

    pub(super) fn reboot_with_vcc_held(&self) {
        self.change(|it| (it.boots, it.power_ups) = (it.boots + 1, 0));
    }

    pub(super) fn put_record(&self, text: &str) {
        fs::write(self.dir.path().join("panel-model.vcom.json"), text).unwrap();
    }

    /// It stays off.
    pub(super) fn replace_panel(&self, codes: [u16; 2]) {
        self.change(State::power_off);
        self.change(|it| it.chip = Chip::new(Memory { codes, burns: 0 }));
    }

    pub(super) fn fill_disk(&self, is_full: bool) {
        let draft = self.dir.path().join("panel-model.vcom.json.new");
        match is_full {
            _ if is_full == draft.exists() => {}
            true => fs::create_dir(draft).unwrap(),
            false => fs::remove_dir(draft).unwrap(),
        }
    }

    pub(super) fn is_disk_full(&self) -> bool {
        self.dir.path().join("panel-model.vcom.json.new").exists()
    }

    fn change<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        change(&mut self.state.borrow_mut())
    }

    /// Each use of the hardware goes through here.
    fn step<T>(&self, step: impl FnOnce(&mut State) -> T) -> T {
        let mishap = self.change(|it| {
            let (count, mishap) = it.coming.take().filter(|_| !thread::panicking())?;
            let left = count.checked_sub((count != AT_WRITE).into());
            it.coming = left.map(|count| (count, mishap));
            it.struck = it.coming.is_none().then_some(mishap);
            it.struck
        });
        match mishap {
            None => {}
            Some(Mishap::Nack | Mishap::LostAck) => self.change(|it| it.failing = mishap),
            Some(Mishap::Blank) => self.change(|it| it.is_on = false),
            Some(Mishap::Relock) => self.change(|it| it.is_unlocked = false),
            Some(Mishap::Stall) => self.cycle_power(),
            Some(Mishap::DiskFull) => self.fill_disk(true),
            Some(fatal) => {
                if fatal == Mishap::MainsCut {
                    self.cut_mains();
                }
                panic::resume_unwind(Box::new(fatal));
            }
        }
        self.change(step)
    }
}

impl State {
    /// The driver lets a burn end first.
    fn power_off(&mut self) {
        self.now += BURN_TIME;
        self.chip.power_off(self.now);
        (self.is_on, self.has_vcc, self.is_unlocked) = (false, false, false);
    }

    fn power_on(&mut self) {
        if !self.is_on {
            self.power_off();
            (self.is_on, self.has_vcc, self.fresh) = (true, true, [true; 2]);
            self.power_ups += 1;
            self.power_ups_ever += 1;
        }
    }
}

impl Port for Bench {
    fn power_ups(&self) -> io::Result<u32> {
        Ok(self.step(|it| it.power_ups))
    }

    fn has_vcc(&self) -> io::Result<bool> {
        Ok(self.step(|it| it.has_vcc))
    }

    fn is_stopping(&self) -> io::Result<bool> {
        Ok(self.step(|_| false))
    }

    fn transfer(&self, _: u8, written: &[u8], read: &mut [u8]) -> io::Result<()> {
        let is_due = |it: &&mut (u32, Mishap)| it.0 == AT_WRITE && read.is_empty();
        self.change(|it| it.coming.iter_mut().filter(is_due).for_each(|it| it.0 = 0));
        self.step(|it| {
            let failing = it.failing.take();
            if !it.is_on {
                return Err(Errno::ESHUTDOWN.into());
            }
            let is_unlocked = it.is_unlocked || !self.has_pins;
            let is_heard = failing != Some(Mishap::Nack)
                && it.chip.write(written, is_unlocked, it.now)
                && it.chip.read(read, it.now).max(read.is_empty());
            if is_heard && is_unlocked && read.is_empty() {
                it.fresh[usize::from(written[0] != 0x12)] = false;
            }
            it.last_live = it.chip.live;
            match is_heard && failing.is_none() {
                true => Ok(()),
                false => Err(Errno::ENXIO.into()),
            }
        })
    }

    fn unlock(&self, length: Duration) -> io::Result<()> {
        self.step(|it| {
            if self.has_pins && !it.is_on && !length.is_zero() {
                return Err(Errno::ESHUTDOWN.into());
            }
            it.is_unlocked = !length.is_zero();
            Ok(())
        })
    }

    fn is_unlocked(&self) -> io::Result<bool> {
        Ok(self.step(|it| it.is_unlocked || !self.has_pins))
    }

    fn wait(&self, length: Duration) {
        self.step(|it| it.now += length);
    }
}
