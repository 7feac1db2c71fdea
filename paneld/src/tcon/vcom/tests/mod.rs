// SPDX-License-Identifier: MIT OR GPL-2.0

//! Mixes calls, standby, faults, crashes and new panels, and holds each answer to the chip itself.

mod bench;

use super::{Bank, Keeper, Vcom};
use crate::call_error::Result;
use bench::{Bench, Mishap, AT_WRITE, BUDGET};
use fastrand::Rng;
use std::collections::BTreeMap;

/// Few, so that a code often meets itself in the record or in another panel.
const CODES: [u16; 4] = [512, 400, 480, 520];

#[derive(Clone, Copy, Debug)]
enum Call {
    Get,
    Set(u16),
    Keep,
    Forget,
    Store,
}

#[derive(Debug)]
enum Step {
    /// The mishap comes at that use of the hardware, if the call gets so far.
    Call(Call, Bank, Option<(u32, Mishap)>),
    /// After a power cycle, if that is true.
    Restore(bool, Option<(u32, Mishap)>),
    Standby,
    Restart,
    Reboot,
    DiskFull(bool),
    /// Its codes, if they are not the old one's, and whether someone has paneld look at it before they run `new-panel`.
    NewPanel(Option<[u16; 2]>, bool),
}

struct History {
    bench: Bench,
    vcom: Vcom,
    /// What the answers so far have promised for each power-up. A bank that is missing is in doubt.
    kept: BTreeMap<Bank, Option<u16>>,
    /// What they have promised for the rest of this one.
    live: BTreeMap<Bank, u16>,
    power_up: u32,
}

#[test]
fn no_burn_is_wasted_and_each_answer_is_true() {
    let seeds = std::env::var("PANELD_SEEDS").map_or(150, |it| it.parse().unwrap());
    let mut seen = BTreeMap::new();
    for seed in 0..seeds {
        let mut random = Rng::with_seed(seed);
        let bench = Bench::new(random.bool());
        let mut history = History {
            vcom: bench.start_daemon(false),
            bench,
            kept: Bank::ALL.map(|bank| (bank, None)).into(),
            live: BTreeMap::new(),
            power_up: 0,
        };
        let mut story = format!("seed {seed}:");
        for _ in 0..80 {
            let step = any_step(&mut random);
            story += &format!(" {step:?}");
            if let Err(why) = history.take(step).and_then(|()| history.check_count()) {
                panic!("{why}, after {story}");
            }
            *seen.entry(history.vcom.summary().standing.0).or_insert(0) += 1;
        }
    }
    for standing in ["agrees", "unchecked", "burn-in-doubt", "contradicted"] {
        assert!(seen.contains_key(standing), "{seen:?}");
    }
}

#[test]
fn a_kept_code_that_has_outlasted_a_reboot_is_not_taken_for_the_chips_own() {
    let bench = Bench::new(true);
    bench.end_standby();
    let vcom = bench.start_daemon(false);
    vcom.work(|it| it.set(&bench, Bank::Flat, 403)).unwrap();
    // Version 0.1.0 recorded no code that it had not burnt.
    bench.put_record(r#"{"version": 1, "burns": 0, "stored": {}, "kept": {"2d": 403}}"#);
    bench.reboot_with_vcc_held();

    let vcom = bench.start_daemon(false);
    vcom.work(|it| it.restore(&bench)).unwrap();
    assert!(vcom.work(|it| it.store(&bench, Bank::Flat, None)).is_err());
    assert_eq!(vcom.summary().warning, None);
    bench.cycle_power();
    assert!(vcom.work(|it| it.store(&bench, Bank::Flat, None)).unwrap());
    assert_eq!(bench.chip().memory.codes, [403, 512]);
}

fn any_step(random: &mut Rng) -> Step {
    let mut code = || random.choice(CODES).unwrap();
    let (code, codes) = (code(), [code(), code()]);
    let uses = [random.u32(..6), random.u32(..24), AT_WRITE];
    let mishap = (
        random.choice(uses).unwrap(),
        random.choice(Mishap::ALL).unwrap(),
    );
    let mishap = random.bool().then_some(mishap);
    let bank = random
        .choice([Bank::Flat, Bank::Flat, Bank::Stereo])
        .unwrap();
    let call = |call| Step::Call(call, bank, mishap);
    match random.u8(..32) {
        0..=2 => call(Call::Get),
        3..=10 => call(Call::Set(code)),
        11..=13 => call(Call::Keep),
        14 => call(Call::Forget),
        15..=21 => call(Call::Store),
        22..=24 => Step::Restore(random.bool(), mishap),
        25..=26 => Step::Standby,
        27 => Step::Restart,
        28 => Step::Reboot,
        29 => Step::DiskFull(random.u8(..3) == 0),
        _ => Step::NewPanel(random.bool().then_some(codes), random.bool()),
    }
}

type Check = std::result::Result<(), String>;

fn ensure(holds: bool, what: impl Into<String>) -> Check {
    holds.then_some(()).ok_or_else(|| what.into())
}

impl History {
    fn take(&mut self, step: Step) -> Check {
        let burns = self.bench.chip().memory.burns;
        match step {
            Step::Call(Call::Store, bank, mishap) => return self.store(bank, mishap),
            Step::NewPanel(codes, is_looked_at) => return self.new_panel(codes, is_looked_at),
            Step::Call(call, bank, mishap) => self.call(call, bank, mishap)?,
            Step::Restore(cycles, mishap) => {
                if cycles {
                    self.bench.cycle_power();
                }
                self.restore(mishap)?
            }
            Step::Standby => self.bench.cycle_power(),
            Step::Restart => self.vcom = self.bench.start_daemon(true),
            Step::Reboot => {
                self.bench.cut_mains();
                self.vcom = self.bench.start_daemon(false);
            }
            Step::DiskFull(is_full) => self.bench.fill_disk(is_full),
        }
        ensure(
            self.bench.chip().memory.burns == burns,
            "a burn that nobody asked for",
        )
    }

    /// There is no answer if the daemon has died. A new one then takes its place.
    fn run<T>(
        &mut self,
        mishap: Option<(u32, Mishap)>,
        job: impl FnOnce(&mut Keeper, &Bench) -> Result<T>,
    ) -> Option<Result<T>> {
        self.bench.end_standby();
        self.follow_power();
        let answer = self
            .bench
            .survive(mishap, || self.vcom.work(|it| job(it, &self.bench)));
        if answer.is_none() {
            let is_restart = mishap.is_some_and(|it| it.1 == Mishap::Crash);
            self.vcom = self.bench.start_daemon(is_restart);
        }
        self.follow_power();
        answer
    }

    fn follow_power(&mut self) {
        let now = self.bench.power_ups_ever();
        if std::mem::replace(&mut self.power_up, now) != now {
            self.live.clear();
        }
    }

    fn is(&self, standing: &str) -> bool {
        self.vcom.summary().standing.0 == standing
    }

    /// The live code that the answers so far have promised.
    fn promised(&self, bank: Bank) -> Option<u16> {
        self.live.get(&bank).copied()
    }

    fn call(&mut self, call: Call, bank: Bank, mishap: Option<(u32, Mishap)>) -> Check {
        let answer = self.run(mishap, |it, port| match call {
            Call::Get => it.get(port, bank).map(Some),
            Call::Set(code) => it.set(port, bank, code).map(|()| Some(code)),
            Call::Keep => it.keep(port, bank).map(|()| None),
            _ => it.forget(bank).map(|()| None),
        });
        let (live, promised) = (self.bench.last_live(bank), self.promised(bank));
        match (call, answer) {
            (Call::Get, Some(Ok(code))) => {
                ensure(code == Some(live), format!("Get said {code:?}, for {live}"))?;
                ensure(promised.is_none_or(|it| it == live), "a Set was undone")?;
            }
            (Call::Set(code), Some(Ok(_))) => {
                ensure(live == code, "Set did nothing")?;
                self.live
                    .extend(self.bench.is_undisturbed().then_some((bank, code)));
            }
            (Call::Set(_), _) => drop(self.live.remove(&bank)),
            (Call::Keep, Some(Ok(_))) => drop(self.kept.insert(bank, Some(live))),
            (Call::Forget, Some(Ok(_))) => drop(self.kept.insert(bank, None)),
            (Call::Get, Some(Err(error))) => ensure(mishap.is_some(), format!("Get: {error}"))?,
            _ => {}
        }
        Ok(())
    }

    fn store(&mut self, bank: Bank, mishap: Option<(u32, Mishap)>) -> Check {
        self.bench.end_standby();
        self.follow_power();
        let (before, index) = (self.bench.chip().memory, bank as usize);
        let wanted = self.promised(bank);
        let kept = self
            .bench
            .is_fresh(bank)
            .then(|| self.kept.get(&bank).copied());
        let wanted = wanted.or(kept.flatten().flatten());
        let answer = self.run(mishap, |it, port| it.store(port, bank, None));
        let after = self.bench.chip().memory;
        let wanted = wanted.filter(|_| self.bench.is_undisturbed());
        let burns = after.burns - before.burns;
        ensure(after.burns <= BUDGET, "a burn over the budget")?;
        ensure(burns == 0 || after.codes != before.codes, "a wasted burn")?;
        match answer {
            Some(Ok(burnt)) => {
                let held = after.codes[index];
                ensure(
                    burns == u32::from(burnt),
                    format!("{burnt}, for {burns} burns"),
                )?;
                ensure(
                    held == self.bench.last_live(bank),
                    "the live code is not stored",
                )?;
                ensure(
                    wanted.is_none_or(|it| it == held),
                    format!("stored {held}, not {wanted:?}"),
                )?;
                self.kept.insert(bank, None);
            }
            Some(Err(error)) if !self.is("burn-in-doubt") => {
                ensure(burns == 0, format!("a burn that failed: {error}"))?;
                let has_cause = mishap.is_some() || self.bench.is_disk_full();
                let has_cause = has_cause || !self.is("agrees") || before.burns == BUDGET;
                ensure(has_cause, format!("a refusal with no cause: {error}"))?;
            }
            _ => drop(self.kept.remove(&bank)),
        }
        Ok(())
    }

    fn restore(&mut self, mishap: Option<(u32, Mishap)>) -> Check {
        self.bench.end_standby();
        let was_fresh = Bank::ALL.map(|bank| self.bench.is_fresh(bank));
        let answer = self.run(mishap, |it, port| it.restore(port));
        if answer.is_none() || !self.bench.is_undisturbed() || !self.is("agrees") {
            return Ok(());
        }
        let (chip, warning) = (self.bench.chip(), self.vcom.summary().warning);
        for (index, bank) in Bank::ALL.into_iter().enumerate() {
            let due = self.kept.get(&bank).filter(|_| was_fresh[index]);
            let due = due.map(|kept| kept.unwrap_or(chip.memory.codes[index]));
            let is_right = due
                .or(self.promised(bank))
                .is_none_or(|it| it == chip.live[index]);
            let is_excused = mishap.is_some() && warning.is_some();
            ensure(
                is_right || is_excused,
                format!("{:?} is live, not {due:?}", chip.live),
            )?;
        }
        Ok(())
    }

    fn new_panel(&mut self, codes: Option<[u16; 2]>, is_looked_at: bool) -> Check {
        // A record that could not be written, or has a burn in doubt, cannot tell panels apart.
        self.bench.fill_disk(false);
        self.bench.cycle_power();
        self.run(None, |it, port| it.restore(port));
        let (old, was_known) = (self.bench.chip().memory.codes, self.is("agrees"));
        let codes = codes.unwrap_or(old);
        self.bench.replace_panel(codes);
        if is_looked_at {
            self.run(None, |it, port| it.restore(port));
        }
        if is_looked_at && was_known && codes != old {
            let summary = self.vcom.summary();
            let says_so = summary.warning.is_some_and(|it| it.contains("new-panel"));
            ensure(
                says_so && summary.stores_left == 0,
                "a new panel passed for the old",
            )?;
            let stored = self.run(None, |it, port| it.store(port, Bank::Flat, None));
            let kept = self.run(None, |it, port| it.keep(port, Bank::Flat));
            let is_refused = matches!((stored, kept), (Some(Err(_)), Some(Err(_))));
            ensure(is_refused, "the old record served the new panel")?;
            ensure(
                self.bench.chip().live == codes,
                "it got the old panel's code",
            )?;
        }
        let started = self.vcom.work(|it| it.new_panel(&self.bench, 0));
        started.map_err(|error| error.to_string())?;
        self.kept = Bank::ALL.map(|bank| (bank, None)).into();
        self.run(None, |it, port| it.restore(port));
        let first = self.vcom.work(|it| it.codes(&self.bench, Bank::Flat));
        ensure(
            first.is_ok_and(|it| it.first == Some(codes[0])),
            "its first code is lost",
        )?;
        ensure(
            self.is("agrees") && self.bench.chip().live == codes,
            "it is not afresh",
        )
    }

    fn check_count(&self) -> Check {
        let (summary, burns) = (self.vcom.review(), self.bench.chip().memory.burns);
        let counted = BUDGET - summary.stores_left;
        let is_right = match summary.standing.0 {
            "burn-in-doubt" => counted == burns || counted == burns + 1,
            "contradicted" => self.bench.has_lost_a_burn(),
            _ => counted == burns,
        };
        ensure(is_right, format!("{summary:?}, for {burns} burns"))
    }
}
