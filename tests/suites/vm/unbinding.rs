// SPDX-License-Identifier: MIT OR GPL-2.0

//! Unbinding the panel or its display controller, and unloading the module.

use crate::support::*;

const PANEL: &Panel = &V580HK1_LE6;

#[test]
fn unbind_and_rmmod_take_the_controller_from_the_bridge_first() -> Result<()> {
    // The driver makes its own device link, so it needs no help from the tree.
    let unlinked = "&panel { tcon { /delete-property/ post-init-providers; }; };";
    remove_while_lit(
        Board::new(PANEL).with_two_cpus().with_source(unlinked),
        true,
    )
}

#[test]
fn unbind_and_rmmod_take_the_controller_from_the_bare_panel_first() -> Result<()> {
    // Where bridges are not counted, the kernel frees its own panel bridge under an open device.
    let counted = kernel_source_has("include/drm/drm_bridge.h", "__devm_drm_bridge_alloc");
    remove_while_lit(Board::new(PANEL).with_two_cpus().with_bare_panel(), counted)
}

fn remove_while_lit(board: Board, keep_open: bool) -> Result<()> {
    let timing = preferred(PANEL);
    let tv = &mut Tv::boot(board)?;
    // No connector has been probed, so DRM would fall back to modes of its own.
    rebind_panel(tv, |_| Ok(()))?;

    light(tv, timing)?;
    assert_refused(tv, "rmmod panel_innolux_tv", "in use");
    assert!(tv.panel().model().is_lit());
    if !keep_open {
        turn_off(tv)?;
    }
    rebind_panel(tv, |tv| {
        let off = tv.panel().model();
        assert!(off.is_off(), "{off:?}");
        if keep_open {
            // The open device can still call into the module.
            assert_refused(tv, "rmmod panel_innolux_tv", "in use");
            assert!(tv.display().set_mode(timing).is_err());
            tv.display().close()?;
        }
        assert_eq!(tv.panel().model().history, off.history);
        Ok(())
    })?;

    light(tv, timing)?;
    tv.sh("echo display >$DRIVERS/virtual-display/unbind")?;
    assert!(!tv.panel().model().level(Line::Vcc));
    tv.panel().wait_until_off()?;
    tv.display().close()?;
    tv.sh(
        "eventually rmmod panel_innolux_tv; cat /sys/kernel/debug/dri/bridges || true
         modprobe panel_innolux_tv; eventually has_card
         eventually bus get-property Panel1 Model",
    )?;
    light(tv, timing)?;
    assert_unharmed(tv, &OFF_SEQUENCE);
    Ok(())
}

#[test]
fn unbinding_a_component_waits_for_a_recovery() -> Result<()> {
    let source = r#"&{/} { part: part { compatible = "paneld,virtual-component"; }; };
        &display { paneld,component = <&part>; };"#;
    let tv = &mut Tv::boot(
        Board::driver_only(PANEL)
            .with_two_cpus()
            .with_source(source),
    )?;
    let stalled = "/sys/module/virtual_display/parameters/stalled";
    light(tv, preferred(PANEL))?;
    tv.sh(&format!("echo 1 >{stalled}"))?;
    tv.panel().inject(|faults| faults.converter_error = true);
    tv.panel().wait_until("the recovery is under way", |it| {
        it.count(Line::Vcc, true) == 2
    })?;

    // The teardown must be held at its first step, before it has freed anything.
    let waits_in = tv.sh("(echo part >$DRIVERS/virtual-component/unbind) >/dev/null &
         is_held() { stack_of $1 | grep -E 'panel_innolux_tv|drm_atomic_helper_shutdown' >/dev/null; }
         eventually is_held $!; stack_of $!")?;
    // An older kernel tells the panel too late, and there the controller's shutdown has to wait.
    let tells = kernel_source_has("drivers/base/core.c", "like we do in driver_detach");
    let first_step = match tells {
        true => "drm_dev_unregister",
        false => "drm_atomic_helper_shutdown",
    };
    assert_contains(&waits_in, first_step);

    tv.sh(&format!(
        "echo 0 >{stalled}; eventually fails test -e /sys/devices/platform/part/driver"
    ))?;
    turn_off(tv)?;
    assert_unharmed(tv, &[Rule::VccOff]);
    assert_no_kernel_warning(&tv.console());
    Ok(())
}
