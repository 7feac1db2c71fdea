// SPDX-License-Identifier: MIT OR GPL-2.0

use crate::support::*;

/// A made-up command, whose level goes from 0 to 1000 in two bytes.
const DIMMING_COMMAND: &str =
    "&panel { innolux,dimming-command = [61 01 20]; innolux,dimming-range = <0 1000>; };";

#[test]
fn v580hk1_switches_in_the_dark_and_restores_its_demo() -> Result<()> {
    let tv = &mut Tv::boot(Board::new(&V580HK1_LE6))?;
    let demo_on = (0x61, vec![0x01, 0x01]);
    let count_demos = |model: &virtual_tv::panel::Model| {
        model.i2c_writes.iter().filter(|it| **it == demo_on).count()
    };
    tv.sh("bus set-property LocalDimming1 Demo b true")?;
    light(tv, preferred(&V580HK1_LE6))?;
    assert!(is_high(tv, Pin::LocalDimming));
    tv.panel()
        .wait_until("the demo is sent", |it| count_demos(it) == 1)?;

    assert_refused(tv, "as viewer panelctl local-dimming off", "AccessDenied");
    tv.sh("as technician panelctl local-dimming off")?;
    assert!(!is_high(tv, Pin::LocalDimming));
    tv.panel().wait_until_lit()?;
    assert_eq!(
        (tv.panel().model().count(Line::Blon, true), power_ups(tv)),
        (2, 1)
    );

    power_cycle(tv)?;
    tv.panel()
        .wait_until("the demo is sent again", |it| count_demos(it) == 2)?;
    assert_eq!(tv.sh("panelctl local-dimming")?, "off, with the demo");
    assert!(!is_high(tv, Pin::LocalDimming));

    tv.panel().inject(|faults| faults.nacks = 1);
    assert_refused(
        tv,
        "panelctl local-dimming --demo off",
        "IOError: I2C at 0x61 failed",
    );
    assert_eq!(tv.sh("bus get-property LocalDimming1 Demo")?, "b true");

    // While a transfer hangs, the daemon answers and a fade runs to its end.
    tv.panel().inject(|faults| faults.i2c_stalls = true);
    tv.sh("(panelctl local-dimming --demo off &>/run/said || touch /run/ended) &>/dev/null &")?;
    tv.panel()
        .wait_until("the transfer hangs", |it| it.stalled)?;
    tv.sh("panelctl brightness 0 --fade 300; eventually holds $PANEL/duty 500")?;
    assert_contains(
        &tv.sh("eventually test -e /run/ended; cat /run/said")?,
        "IOError: the T-con has not answered",
    );
    tv.panel().inject(|faults| faults.i2c_stalls = false);
    tv.sh("eventually prints 'b false' bus get-property LocalDimming1 Demo")?;
    assert_eq!(
        tv.panel().model().i2c_writes.last(),
        Some(&(0x61, vec![0x01, 0x00]))
    );

    assert_eq!(run_example(tv, "t-con.md", 0)?, "on");
    assert_unharmed(
        tv,
        &[Rule::LocalDimmingWhileLit, Rule::VideoToI2c, Rule::BlonOff],
    );
    Ok(())
}

#[test]
fn v400dj1_dims_by_the_boards_command() -> Result<()> {
    let tv = &mut Tv::boot(Board::new(&V400DJ1_KS5).with_source(DIMMING_COMMAND))?;
    let sent = |tv: &Tv| tv.panel().model().i2c_writes.pop().map(|it| it.1);
    light(tv, preferred(&V400DJ1_KS5))?;
    assert_eq!((is_high(tv, Pin::LocalDimming), sent(tv)), (false, None));

    tv.sh("panelctl local-dimming on")?;
    tv.panel().wait_until_lit()?;
    assert_eq!(sent(tv), Some(vec![0x20, 0x01, 0xf4]));
    tv.sh("panelctl brightness 0")?;
    assert_eq!(sent(tv), Some(vec![0x20, 0, 50]));
    tv.sh("brightnessctl -q -c backlight set 90%")?;
    assert_eq!(sent(tv), Some(vec![0x20, 0x03, 0x84]));
    assert_eq!(
        tv.sh("cat $PANEL/{dimmer,duty} $(backlight)/actual_brightness")?,
        "i2c\n10000\n9000"
    );

    let before = tv.sh("panelctl brightness")?;
    tv.panel().inject(|faults| faults.nacks = 1);
    assert_refused(tv, "panelctl brightness 10", "IOError");
    assert_eq!(
        tv.sh("panelctl brightness; cat $PANEL/state")?,
        before + "\non"
    );
    tv.panel()
        .wait_until("the old level is sent again", |it| it.i2c_writes.len() == 4)?;

    // The daemon answers while a level hangs, and the last request wins.
    tv.panel().inject(|faults| faults.i2c_stalls = true);
    tv.sh("panelctl brightness 20 &>/dev/null &")?;
    tv.panel().wait_until("the level hangs", |it| it.stalled)?;
    tv.sh("panelctl brightness 0 &>/dev/null & eventually prints 0 panelctl brightness; panelctl status")?;
    tv.panel().inject(|faults| faults.i2c_stalls = false);
    tv.sh("eventually holds $(backlight)/actual_brightness 500")?;

    // The level is in the T-con before the light, after a power cycle too.
    power_cycle(tv)?;
    assert_eq!(sent(tv), Some(vec![0x20, 0, 50]));
    let events = tv.trace()?.events;
    let last = |wanted| events.iter().rposition(|(_, event)| *event == wanted);
    assert!(
        last(Event::Vcc(true)) < last(Event::I2c) && last(Event::I2c) < last(Event::Light(true))
    );

    tv.sh("panelctl local-dimming off")?;
    tv.panel().wait_until_lit()?;
    assert_eq!(tv.trace()?.duties(), [50.0, 100.0, 100.0, 5.0]);
    assert_unharmed(
        tv,
        &[
            Rule::LocalDimmingWhileLit,
            Rule::LocalDimmingDuty,
            Rule::VideoToI2c,
        ],
    );
    Ok(())
}
