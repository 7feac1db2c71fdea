// SPDX-License-Identifier: MIT OR GPL-2.0

//! Each rule passes on good traces and fails on bad ones.

mod common;

use common::{check, OTHER};
use panel_judge::{Judge, Rule, Rule::*, Verdict};
use panel_spec::panels::{self, V400DJ1_KS5 as V400, V500HJ1_PE8 as V500};
use panel_spec::panels::{V580DJ4_QE1 as DJ4, V580HK1_LE6 as HK1, VA00DK1_QS1 as VA00};
use panel_spec::{Delay, Panel};

/// One for each of `panels::ALL`, with the shortest legal waits.
const GOOD: [&str; 5] = [
    "+VCC 10 +SELLVDS +VIDEO 500 I2C +BLON 1000 -BLON 100 -VIDEO -SELLVDS -VCC 600 +VCC",
    "+VCC 10 +SELLVDS +LD_EN +VIDEO +VBL 120 50% 380 I2C +BLON 300 5% 98% -BLON 300 +BLON
     -BLON 100 -PWM -VIDEO -SELLVDS -LD_EN -VCC 200 -VBL 400 +VCC",
    "+VCC 10 -HTPDN +VIDEO +LOCKN 8 -LOCKN 1850 I2C 150 +BLON +WP I2C -WP -BLON 100 -VIDEO -VCC
     600 +VCC",
    "+VCC 10 +LD_EN +VIDEO +LOCKN 8 -LOCKN +VBL 120 100% 1730 I2C 150 +BLON -BLON 100 -VIDEO
     -LD_EN +VIDEO I2C 650.001 +BLON 300 97% 5% -BLON 100 -PWM -VIDEO -VCC 200 -VBL 400 +VCC",
    "+VCC 10 +VIDEO 1850 I2C 107 I2C 43 +BLON -BLON 100 -VIDEO +2D/3D +VIDEO I2C 250.001 +BLON
     +L/R_I +L/R_O 4 -L/R_I -BLON 100 -VIDEO -2D/3D -VCC 600 +VCC",
];

/// A trace with a `?` in it, a value that just passes there, and one that just fails the rule.
#[rustfmt::skip]
static LIMITS: &[(&Panel, &str, &str, &str, Rule)] = &[
    (&V500, "+VCC ? +VIDEO", "10", "9.999", VccRise),
    (&V500, "+VCC ? +SELLVDS", "10", "9.999", VccRise),
    (&V500, "+VCC ? +VIDEO", "210", "210.001", VccToVideo),
    (&OTHER, "+VCC 10 +ENABLE ? +VIDEO", "20.5", "20.499", VccToVideo),
    (&OTHER, "+VCC ?", "1", "210.001", VccToVideo),
    (&OTHER, "=VCC =VIDEO -VIDEO ? -VCC", "50", "50.001", VideoOffToVccOff),
    (&OTHER, "=VCC =VIDEO -VIDEO ?", "50", "50.001", VideoOffToVccOff),
    (&OTHER, "=VBL -VBL ? +VBL", "500", "499.999", VblOff),
    (&V500, "+VCC ?", "210", "210.001", VccToVideo),
    (&V500, "+VCC -VCC ? +VCC", "600", "599.999", VccOff),
    (&V500, "=VCC +VIDEO ? +BLON", "500", "499.999", VideoToLight),
    (&DJ4, "=VCC +LOCKN +VIDEO 50 -LOCKN ? +BLON", "2000", "1999.999", VideoToLight),
    (&DJ4, "=VCC +VIDEO 3000 +LOCKN -LOCKN ? +BLON", "2000", "1999.999", VideoToLight),
    (&DJ4, "=VCC =VIDEO -VIDEO +VIDEO ? +BLON", "2000", "1999.999", VideoToLight),
    (&VA00, "=VCC =VIDEO =2D/3D -VIDEO +VIDEO ? +BLON", "2000", "1999.999", VideoToLight),
    (&VA00, "=VCC +VIDEO ? -VIDEO +2D/3D +VIDEO 300 +BLON", "2000", "1999.999", VideoToLight),
    (&VA00, "=VCC =VIDEO -VIDEO +2D/3D +VIDEO ? +BLON", "250.001", "250", ModeChangeDark),
    (&V400, "=VCC =VIDEO =VBL =50% -VIDEO +VIDEO ? +BLON", "650.001", "650", ModeChangeDark),
    (&V500, "=VCC =VIDEO =BLON -BLON ? -VIDEO", "100", "99.999", LightOffToVideoOff),
    (&DJ4, "=VCC +VIDEO ? I2C", "1850", "1849.999", VideoToI2c),
    (&V400, "=VCC =VIDEO -VIDEO -VCC 600 +VCC 10 +VIDEO ? I2C", "1850", "1849.999", VideoToI2c),
    (&VA00, "=VCC =VIDEO I2C ? I2C", "107", "106.999", I2cGap),
    (&DJ4, "+VCC ? +VIDEO", "5610", "5610.001", PoweredWithoutVideo),
    (&V500, "+VCC ? -VCC", "5110", "5110.001", PoweredWithoutVideo),
    (&V500, "=VCC =VIDEO -VIDEO ?", "5110", "5110.001", PoweredWithoutVideo),
    (&HK1, "+VBL ? 50%", "120", "119.999", VblToPwm),
    (&HK1, "=VCC =VIDEO =VBL 50% ? +BLON", "300", "299.999", PwmToBlon),
    (&HK1, "=VCC =VIDEO =VBL =50% +BLON ? 60%", "300", "299.999", BlonToDutyChange),
    (&HK1, "=VBL =50% =BLON -BLON ? -PWM", "100", "99.999", BlonOffToPwmOff),
    (&HK1, "=VBL =50% =BLON -BLON 100 -PWM ? -VBL", "200", "199.999", BlonOffToVblOff),
    (&HK1, "=VCC =VIDEO =VBL =50% =BLON -BLON ? +BLON", "300", "299.999", BlonOff),
    (&HK1, "=VBL 3000000/?ns", "6666666", "6666667", PwmFrequency),
    (&HK1, "=VBL 3000000/?ns", "5882353", "5882352", PwmFrequency),
    (&HK1, "=VBL ?/6250000ns", "312500", "312499", MinDuty),
    (&V400, "=VBL ?/6250000ns", "6062500", "6062501", ForbiddenDuty),
    (&V400, "=VBL ?/6250000ns", "6250000", "6249999", ForbiddenDuty),
    (&V400, "=VBL =100% =BLON =LD_EN ?", "100%", "97%", LocalDimmingDuty),
];

/// Traces whose order is wrong, and the rules that they break.
#[rustfmt::skip]
static BAD: &[(&Panel, &str, &[Rule])] = &[
    (&V500, "+VIDEO", &[InputWithoutVcc]),
    (&V500, "+SELLVDS", &[InputWithoutVcc]),
    (&V500, "=VCC =SELLVDS -VCC", &[InputWithoutVcc]),
    (&V500, "I2C", &[InputWithoutVcc, VideoToI2c]),
    (&V500, "+VCC I2C", &[VccRise, VideoToI2c]),
    (&V500, "=VCC =VIDEO -VCC", &[InputWithoutVcc, VideoOffToVccOff]),
    (&OTHER, "=VCC +VIDEO", &[EnableDuringVideo]),
    (&OTHER, "=VCC =ENABLE =VIDEO -ENABLE", &[EnableDuringVideo]),
    (&OTHER, "+ENABLE", &[InputWithoutVcc]),
    (&V500, "=VCC +BLON", &[VideoToLight]),
    (&DJ4, "=VCC +VIDEO 3000 +LOCKN +BLON", &[VideoToLight]),
    (&HK1, "=50% =BLON +VBL", &[VideoToLight]),
    (&V500, "=VCC =VIDEO =BLON -VIDEO", &[LightOffToVideoOff]),
    (&V500, "=VCC =BLON -VCC", &[LightOffToVideoOff]),
    (&V500, "=VCC =VIDEO +SELLVDS", &[OptionDuringVideo]),
    (&VA00, "=VCC =VIDEO =2D/3D -2D/3D", &[OptionDuringVideo]),
    (&HK1, "=VCC =VIDEO =VBL =50% =BLON +LD_EN", &[LocalDimmingWhileLit]),
    (&V400, "=VCC =VIDEO -VIDEO +LOCKN +VIDEO I2C", &[VideoToI2c]),
    (&HK1, "50%", &[VblToPwm]),
    (&HK1, "=VCC =VIDEO =VBL +BLON", &[PwmToBlon]),
    (&HK1, "=50% +BLON", &[VblBeforeBlon]),
    (&HK1, "=VBL 50% 1000 60%", &[BlonToDutyChange]),
    (&HK1, "=VBL =50% =BLON -PWM", &[BlonOffToPwmOff]),
    (&HK1, "=VCC =VIDEO =VBL =BLON -VBL 100 -VIDEO", &[BlonOffToVblOff]),
    (&HK1, "=VBL =50% -VBL", &[PwmOffBeforeVblOff]),
    (&HK1, "=VBL 0/0ns", &[PwmFrequency, MinDuty]),
    (&V400, "=VCC =VIDEO =LD_EN =VBL =50% +BLON", &[LocalDimmingDuty]),
];

/// Traces that look suspect and break nothing.
#[rustfmt::skip]
static HARMLESS: &[(&Panel, &str)] = &[
    (&V500, "+VCC 10 +VCC +VIDEO 499 +VIDEO -SELLVDS 1 +BLON +BLON"),
    (&V500, "1% +VBL 99% -VBL"),
    (&DJ4, "+HTPDN +LOCKN"),
    (&DJ4, "=VCC =VIDEO =BLON +LOCKN 50 -BLON 100 -VIDEO"),
    (&DJ4, "=VCC =VIDEO I2C +BLON"),
    (&HK1, "+VBL 120 50% -PWM -VBL"),
    (&HK1, "=VBL 50% 3000000/6000000ns"),
    (&V400, "=VCC =VIDEO -VIDEO +VIDEO 1 -VIDEO +VIDEO +LOCKN -LOCKN I2C"),
];

#[test]
fn good_traces_pass_every_rule() {
    for (panel, trace) in panels::ALL.into_iter().zip(GOOD) {
        let report = check(Judge::new(panel), trace, &[]);
        let mut verdicts = report.findings.iter().map(|finding| finding.verdict);
        assert!(verdicts.all(|verdict| verdict == Verdict::Pass), "{report}");
    }
}

#[test]
fn limits_are_exact() {
    for &(panel, trace, legal, illegal, rule) in LIMITS {
        check(Judge::new(panel), &trace.replace('?', legal), &[]);
        check(Judge::new(panel), &trace.replace('?', illegal), &[rule]);
    }
}

#[test]
fn wrong_orders_fail() {
    for &(panel, trace, broken) in BAD {
        check(Judge::new(panel), trace, broken);
    }
}

#[test]
fn harmless_traces_pass() {
    for &(panel, trace) in HARMLESS {
        check(Judge::new(panel), trace, &[]);
    }
}

#[test]
fn every_rule_is_shown_failing() {
    for rule in Rule::of_levels() {
        let by_limit = LIMITS.iter().any(|(.., broken)| *broken == rule);
        let by_order = BAD.iter().any(|(.., broken)| broken.contains(&rule));
        assert!(by_limit || by_order, "no trace breaks {rule:?}");
    }
}

#[test]
fn a_boards_figure_replaces_the_datasheets() {
    let mut panel = V500;
    panel.override_delay(Delay::VideoOffToVccOff, 30).unwrap();
    check(Judge::new(&panel), "=VCC =VIDEO -VIDEO 30 -VCC", &[]);
    let hasty = "=VCC =VIDEO -VIDEO 29.999 -VCC";
    check(Judge::new(&panel), hasty, &[VideoOffToVccOff]);
}

#[test]
fn t4_counts_from_the_end_of_the_boards_fall() {
    for (fall, legal, early) in [(0, "500", "499.999"), (250, "750", "749.999")] {
        let mut panel = V500;
        panel.override_delay(Delay::VccFall, fall).unwrap();
        check(Judge::new(&panel), &format!("=VCC -VCC {legal} +VCC"), &[]);
        check(
            Judge::new(&panel),
            &format!("=VCC -VCC {early} +VCC"),
            &[VccOff],
        );
    }
}
