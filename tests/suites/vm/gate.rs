// SPDX-License-Identifier: MIT OR GPL-2.0

//! The gated I2C adapter, under `i2c-tools`.

use crate::support::*;

const SHUT: &str = "Cannot send after transport endpoint shutdown";

#[test]
fn the_gate_refuses_holds_and_spaces_transfers() -> Result<()> {
    let panel = &VA00DK1_QS1;
    let tv = &mut Tv::boot(
        Board::driver_only(panel)
            .with_two_cpus()
            .with_source(SETUP_COMMANDS),
    )?;
    assert_contains(&tv.sh("i2cdetect -l")?, "panel T-con gate");
    assert_refused(tv, "i2ctransfer -y $(gate) w1@0x61 1", SHUT);
    assert_refused(tv, "i2cget -y $(gate) 0x75 0x12 w", "Read failed");
    assert_eq!(
        tv.trace()?
            .events
            .iter()
            .filter(|it| it.1 == Event::I2c)
            .count(),
        0
    );

    // These come during T13, all at once, and must follow the set-up commands.
    tv.display().set_mode(preferred(panel))?;
    tv.sh("for n in 1 2 3; do i2cset -y $(gate) 0x61 0x30 7 & done; wait")?;
    let writes: Vec<_> = tv
        .panel()
        .model()
        .i2c_writes
        .into_iter()
        .map(|it| it.1)
        .collect();
    assert_eq!(
        writes,
        [
            &[0x10, 0x01][..],
            &[0x11],
            &[0x30, 7],
            &[0x30, 7],
            &[0x30, 7]
        ]
    );
    // An SMBus word has its low byte first, and the chip's has not.
    assert_eq!(tv.sh("i2cget -y $(gate) 0x75 0x12 w")?, "0x0002");
    assert_refused(tv, "i2cset -y $(gate) 0x62 0 0", "Write failed");

    a_power_off_waits_for_a_transfer(tv)?;

    tv.sh("touch /run/hammer; while [ -e /run/hammer ]; do i2cget -y $(gate) 0x61 0 || sleep 0.05; done &>/dev/null &")?;
    power_cycle(tv)?;
    power_cycle(tv)?;
    tv.sh("echo panel >$DRIVERS/panel_innolux_tv/unbind; rm /run/hammer")?;
    assert!(tv.panel().model().is_off() && !tv.sh("i2cdetect -l")?.contains("gate"));
    assert_unharmed(tv, &[Rule::VideoToI2c, Rule::I2cGap, Rule::InputWithoutVcc]);
    Ok(())
}

fn a_power_off_waits_for_a_transfer(tv: &mut Tv) -> Result<()> {
    wait_for_state(tv, "on")?;
    let virtual_panel = tv.panel();
    virtual_panel.inject(|faults| faults.i2c_stalls = true);
    tv.sh("i2cset -y $(gate) 0x61 0x31 9 &>/dev/null &")?;
    virtual_panel.wait_until("a transfer hangs", |it| it.stalled)?;

    let releasing = std::thread::spawn(move || {
        virtual_panel.wait_until("the light is out", |it| !it.is_lit())?;
        // Ten times what the power-off would take.
        std::thread::sleep(std::time::Duration::from_secs(1));
        let had_video = virtual_panel.model().level(Line::Video);
        virtual_panel.inject(|faults| faults.i2c_stalls = false);
        anyhow::Ok(had_video)
    });
    tv.display().set_active(false)?;
    assert!(releasing.join().unwrap()?);
    assert_eq!(
        tv.panel().model().i2c_writes.last(),
        Some(&(0x61, vec![0x31, 9]))
    );
    Ok(())
}
