// SPDX-License-Identifier: MIT OR GPL-2.0

//! Mixes requests, limits, reloads, crashes and failed saves, against a model of the manual.

use super::{sign::Sign, Change};
use crate::limits::{Period, Presence, Surroundings};
use fastrand::Rng;
use std::time::Duration;

const TABLES: [&str; 4] = [
    "thermal = { zone = 'soc', limit-celsius = 50, off-celsius = 65, cap-percent = 30 }",
    "ambient = { iio = 'als', dark-percent = 40 }",
    "idle = { dim-after-s = 1, off-after-s = 2, dim-percent = 20 }",
    "brightness.max-duty-percent = 60",
];

#[derive(Debug)]
enum Step {
    Ask(f64, u64),
    Switch(bool),
    Standby(bool),
    OutsideLevel(u32),
    OutsideSwitch,
    /// The same as the two above, while no daemon runs.
    StoppedLevel(u32),
    StoppedSwitch,
    Celsius(Option<f64>),
    Lux(Option<f64>),
    Presence(Presence),
    Edge(Option<Period>),
    ScheduleCap(Option<f64>),
    Stereo,
    LocalDimming,
    Reload([bool; 4]),
    /// Any save that is not among the steps has failed.
    Save,
    Crash,
}

#[derive(Debug)]
struct Model {
    tables: [bool; 4],
    request: f64,
    wanted: bool,
    standby: bool,
    hot: bool,
    overheated: bool,
    share: f64,
}

#[tokio::test(start_paused = true)]
async fn the_request_changes_only_when_asked_and_the_light_follows_from_it() {
    let seeds = std::env::var("PANELD_SEEDS").map_or(150, |it| it.parse().unwrap());
    for seed in 0..seeds {
        let mut random = Rng::with_seed(seed);
        let tables = [(); 4].map(|()| random.u8(..4) > 0);
        let now = Surroundings {
            celsius: Some(20.0),
            lux: Some(1.0),
            ..Surroundings::default()
        };
        let mut sign = Sign::new(&config(tables), now);
        let mut model = Model {
            tables,
            request: sign.scale().brightness(500),
            wanted: true,
            standby: false,
            hot: false,
            overheated: false,
            share: 1.0,
        };
        let mut history = format!("seed {seed}:");
        model.sense(&sign);
        for _ in 0..60 {
            let step = any_step(&mut random);
            history += &format!(" {step:?}");
            model.take(step, &mut sign).await;
            model.sense(&sign);
            // Half of the steps come while the light is still on its way.
            let tenths = random.choice([0, 3, 25, 25]).unwrap();
            if random.u8(..5) == 0 {
                history += " CrashInWrite";
                sign.crash_in_next_write().await;
            }
            sign.run(tenths).await;
            let request = sign.backlight.brightness();
            assert!(
                (request - model.request).abs() < 1e-9,
                "{request} after {history}\n{model:?}"
            );
            if tenths == 25 {
                model.check(&sign, &history);
            }
        }
    }
}

fn config(tables: [bool; 4]) -> String {
    let chosen = TABLES.iter().zip(tables).filter(|it| it.1);
    chosen.flat_map(|it| [it.0, "\n"]).collect()
}

fn any_step(random: &mut Rng) -> Step {
    let period = Period {
        on: random.bool(),
        standby: random.bool(),
        since: random.i64(0..2),
    };
    let period = Period {
        standby: period.standby && !period.on,
        ..period
    };
    let celsius = [20.0, 47.0, 55.0, 62.0, 110.0].map(Some);
    match random.u8(..21) {
        0..=2 => Step::Ask(
            random.u8(..=100).into(),
            random.choice([0, 0, 2000]).unwrap(),
        ),
        3 => Step::Switch(random.u8(..3) > 0),
        4 => Step::Standby(random.bool()),
        5 => Step::OutsideLevel(random.u32(200..=1000)),
        6 => Step::OutsideSwitch,
        7 => Step::StoppedLevel(random.u32(200..=1000)),
        8 => Step::StoppedSwitch,
        9 | 10 => Step::Celsius(
            random
                .choice(celsius)
                .unwrap()
                .filter(|_| random.u8(..6) > 0),
        ),
        11 => Step::Lux(
            random
                .choice([None, Some(1.0), Some(50.0), Some(900.0)])
                .unwrap(),
        ),
        12 => Step::Presence(random.choice([Presence::Active, Presence::Dimmed]).unwrap()),
        13 => Step::Presence(Presence::Dark),
        14 => Step::Edge((random.u8(..4) > 0).then_some(period)),
        15 => Step::ScheduleCap(random.bool().then_some(45.0)),
        16 => [Step::Stereo, Step::LocalDimming]
            .into_iter()
            .nth(random.usize(..2))
            .unwrap(),
        17 => Step::Reload([(); 4].map(|()| random.bool())),
        18 => Step::Save,
        _ => Step::Crash,
    }
}

impl Model {
    async fn take(&mut self, step: Step, sign: &mut Sign) {
        let (class, now) = (*sign.class(), sign.conditions.now());
        match step {
            Step::Ask(brightness, ms) => {
                let length = Duration::from_millis(ms);
                let asked = sign.backlight.request(Change::To(brightness), length);
                assert_eq!(asked.is_err(), class.pinned && brightness < 100.0);
                self.request = asked.map_or(self.request, |_| brightness);
            }
            Step::Switch(on) => {
                let is_refused = sign.backlight.set_enabled(on).is_err();
                assert_eq!(is_refused, on && self.overheated);
                if !is_refused {
                    (self.wanted, self.standby) = (on, self.standby && !on);
                }
            }
            Step::Standby(standby) => {
                sign.backlight.set_standby(standby).unwrap();
                self.wanted |= self.standby && !standby && !self.overheated;
                self.standby = standby;
            }
            Step::OutsideLevel(level) | Step::StoppedLevel(level) => {
                if class.pinned || level == class.level {
                    return;
                }
                sign.class().level = level;
                if let Step::StoppedLevel(_) = step {
                    sign.restart();
                }
                if level != sign.scale().level(self.brightness(sign)) {
                    self.request = (sign.scale().brightness(level) / self.share).min(100.0);
                }
                sign.run(0).await;
            }
            Step::OutsideSwitch | Step::StoppedSwitch => {
                (sign.class().off, self.wanted) = (!class.off, class.off);
                if let Step::StoppedSwitch = step {
                    sign.restart();
                }
                sign.run(0).await;
            }
            Step::Celsius(celsius) => sign.change(|it| it.celsius = celsius),
            Step::Lux(lux) => sign.change(|it| it.lux = lux),
            Step::Presence(presence) => sign.change(|it| it.presence = presence),
            Step::Edge(period) => {
                sign.change(|it| it.schedule.period = period);
                self.pass_edge(now.schedule.period, period);
            }
            Step::ScheduleCap(cap) => sign.change(|it| it.schedule.cap = cap),
            Step::Stereo => sign.class().stereo = !class.stereo,
            Step::LocalDimming => sign.class().pinned = !class.pinned,
            Step::Reload(tables) => {
                self.tables = tables;
                sign.reload(&config(tables));
            }
            Step::Save => sign.save(),
            Step::Crash => sign.restart(),
        }
    }

    fn pass_edge(&mut self, before: Option<Period>, now: Option<Period>) {
        if before == now {
            return;
        }
        let leaves_standby = before.is_some_and(|it| it.standby || now.is_some_and(|it| it.on));
        self.standby = now.is_some_and(|it| it.standby) || (self.standby && !leaves_standby);
        match now {
            Some(now) => self.wanted = now.on,
            None => self.wanted |= before.is_some_and(|it| !it.on),
        }
    }

    fn sense(&mut self, sign: &Sign) {
        let (now, [thermal, ambient, ..]) = (sign.conditions.now(), self.tables);
        let over = |limit: f64, was| move |it: f64| it >= limit || (was && it > limit - 5.0);
        self.hot = thermal && now.celsius.is_none_or(over(50.0, self.hot));
        let was = self.overheated;
        self.overheated = thermal && now.celsius.map_or(was, over(65.0, was));
        self.share = match now.lux {
            _ if !ambient => 1.0,
            None => self.share,
            Some(..=5.0) => 0.4,
            Some(500.0..) => 1.0,
            Some(_) => 0.7,
        };
    }

    fn presence(&self, sign: &Sign) -> Presence {
        match self.tables[2] {
            true => sign.conditions.now().presence,
            false => Presence::Active,
        }
    }

    fn brightness(&self, sign: &Sign) -> f64 {
        let caps = [
            self.hot.then_some(30.0),
            (self.presence(sign) != Presence::Active).then_some(20.0),
            sign.conditions.now().schedule.cap,
        ];
        let uncapped = match sign.class().stereo {
            true => 100.0,
            false => self.request * self.share,
        };
        caps.into_iter().flatten().fold(uncapped, f64::min)
    }

    fn check(&self, sign: &Sign, history: &str) {
        let (reasons, class) = (sign.backlight.reasons(), *sign.class());
        let context = format!("after {history}\n{self:?}\n{class:?} {reasons:?}");
        let is_on = self.wanted && !self.overheated && self.presence(sign) != Presence::Dark;
        assert_eq!(
            (!class.off, class.standby),
            (is_on, self.standby),
            "{context}"
        );
        let brightness = match class.pinned {
            true => 100.0,
            false => self.brightness(sign),
        };
        if !class.pinned {
            let level = sign.scale().level(brightness);
            assert!(class.level.abs_diff(level) <= 1, "not {level} {context}");
        }

        // A light that is not what was asked for has a reason, and each reason is in force.
        let differs = (brightness - self.request).abs() > 1e-9 || (self.wanted && !is_on);
        assert!(!differs || !reasons.is_empty(), "{context}");
        let now = sign.conditions.now();
        for reason in &reasons {
            let is_in_force = match *reason {
                "heat" => self.overheated || (self.hot && !class.pinned),
                "ambient" => self.share < 1.0 && !class.pinned && !class.stereo,
                "idle" => self.presence(sign) != Presence::Active && (!class.pinned || !is_on),
                "schedule" => !is_on || (now.schedule.cap.is_some() && !class.pinned),
                "3d" => class.stereo && !class.pinned,
                "standby" => self.standby,
                _ => *reason == "local-dimming" && class.pinned,
            };
            assert!(is_in_force, "{reason} {context}");
        }
    }
}
