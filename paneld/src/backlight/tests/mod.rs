// SPDX-License-Identifier: MIT OR GPL-2.0

//! The whole backlight, on a clock that the tests move.

mod any_history;
mod sign;

use super::Change;
use crate::limits::{Period, Presence, Surroundings};
use sign::Sign;
use std::time::Duration;

/// 0 is level 1, so that a level is a tenth of the brightness, within one.
const WHOLE_SCALE: &str = "brightness.min-duty-percent = 0";

fn ask(sign: &Sign, change: Change, ms: u64) {
    let length = Duration::from_millis(ms);
    sign.backlight.request(change, length).unwrap();
}

#[tokio::test(start_paused = true)]
async fn a_write_right_after_a_step_of_a_fade_ends_the_fade() {
    let sign = Sign::new(WHOLE_SCALE, Surroundings::default());
    ask(&sign, Change::To(0.0), 10_000);
    sign.class().waiting_write = Some(800);
    sign.run(200).await;
    assert_eq!(sign.class().level, 800);
    assert_eq!(sign.backlight.brightness().round(), 80.0);
}

/// The driver shows a board's backlight a level of 0 for a moment, as it closes the gate.
#[tokio::test(start_paused = true)]
async fn a_zero_that_passes_in_a_fade_changes_nothing() {
    let sign = Sign::new(WHOLE_SCALE, Surroundings::default());
    ask(&sign, Change::To(100.0), 2000);
    sign.run(10).await;
    let level = std::mem::take(&mut sign.class().level);
    sign.run(0).await;
    sign.class().level = level;
    sign.run(20).await;
    assert_eq!(
        (sign.backlight.brightness(), sign.class().level),
        (100.0, 1000)
    );
}

#[tokio::test(start_paused = true)]
async fn a_step_moves_the_light_if_someone_sees_it_and_else_the_request() {
    let config = "idle = { dim-after-s = 1, off-after-s = 2 }
        thermal = { zone = 'soc', limit-celsius = 50 }";
    for (presence, celsius, expected) in [
        (Presence::Active, 20.0, 90.0),
        (Presence::Active, 60.0, 45.0),
        (Presence::Dimmed, 20.0, 90.0),
        (Presence::Dark, 60.0, 90.0),
    ] {
        // The step comes while the limit is still moving the light, and then after that.
        for tenths in [5, 20] {
            let now = Surroundings {
                celsius: Some(20.0),
                ..Surroundings::default()
            };
            let sign = Sign::new(config, now);
            ask(&sign, Change::To(95.0), 0);
            sign.change(|it| (it.presence, it.celsius) = (presence, Some(celsius)));
            sign.run(tenths).await;
            ask(&sign, Change::By(-5.0), 0);
            assert_eq!(sign.backlight.brightness(), expected, "{presence:?}");
        }
    }
}

/// An upgrade restarts the daemon, which then finds only the state file that the release wrote.
#[tokio::test(start_paused = true)]
async fn the_state_of_version_0_1_0_carries_the_light_over() {
    let night = Period {
        on: false,
        standby: false,
        since: 1000,
    };
    for (period, switch, was_off, is_off) in [
        (None, r#"{"period": null, "off_for": "idle"}"#, true, false),
        (None, r#"{"period": null, "off_for": null}"#, true, true),
        (
            None,
            r#"{"period": 1000, "off_for": "schedule"}"#,
            true,
            false,
        ),
        (
            Some(night),
            r#"{"period": 1000, "off_for": "schedule"}"#,
            true,
            true,
        ),
        (
            Some(night),
            r#"{"period": 1000, "off_for": null}"#,
            false,
            false,
        ),
    ] {
        let mut sign = Sign::new(WHOLE_SCALE, Surroundings::default());
        let state = format!(
            r#"{{"brightness": 80, "level": 500, "cap": null, "instance": "this boot",
            "lit_seconds": 0, "lit_at": null, "full_for_3d": false, "idle_cap": 50, "switch": {switch}}}"#
        );
        sign.saved = Some(serde_json::from_str(&state).unwrap());
        sign.class().off = was_off;
        sign.change(|it| it.schedule.period = period);
        sign.lose_memo();
        sign.restart();
        sign.run(20).await;
        let class = *sign.class();
        assert_eq!((class.level, class.off), (800, is_off), "{switch}");
    }
}

#[tokio::test(start_paused = true)]
async fn the_morning_lights_a_blanked_sign_and_never_above_its_cap() {
    let period = |on| {
        let (standby, since) = (false, 0);
        Some(Period { on, standby, since })
    };
    for is_blanked in [false, true] {
        let sign = Sign::new(WHOLE_SCALE, Surroundings::default());
        sign.change(|it| it.schedule.period = period(false));
        sign.run(1).await;
        sign.class().level *= u32::from(!is_blanked);
        sign.change(|it| (it.schedule.period, it.schedule.cap) = (period(true), Some(20.0)));
        sign.run(0).await;
        let class = *sign.class();
        assert_eq!((class.level, class.off), (201, false));
    }
}

#[tokio::test(start_paused = true)]
async fn the_schedules_standby_waits_for_a_burn() {
    let sign = Sign::new(WHOLE_SCALE, Surroundings::default());
    let burning = sign.burn_guard().wait().await;
    let (on, standby, since) = (false, true, 0);
    sign.change(|it| it.schedule.period = Some(Period { on, standby, since }));
    sign.run(5).await;
    assert!(!sign.class().standby);
    drop(burning);
    sign.run(0).await;
    assert!(sign.class().standby);
}
