// SPDX-License-Identifier: MIT OR GPL-2.0

//! What a real driver cannot be made to say. The virtual TV's tests have the rest.

use panel_spec::sequencer::{Fault, State};
use panel_sysfs::{Access, Device, Wire, Word};
use std::{fs, io};
use tempfile::TempDir;

/// The files that each release's driver has, with `changes`.
fn device(changes: &[(&str, &str)]) -> io::Result<(TempDir, Device)> {
    let dir = tempfile::tempdir()?;
    let usual = [
        ("state", "off"),
        ("fault", "none"),
        ("link", "down"),
        ("mode", ""),
        ("duty", "0"),
        ("power_ups", "0"),
    ];
    for (name, text) in usual.iter().chain(changes) {
        fs::write(dir.path().join(name), format!("{text}\n"))?;
    }
    let device = Device::open(dir.path(), Access::Read)?;
    Ok((dir, device))
}

#[test]
fn each_fault_is_known_with_its_state() -> io::Result<()> {
    for fault in Fault::ALL {
        let (_dir, device) = device(&[("state", "fault"), ("fault", fault.name())])?;
        let expected = (Word::Known(State::Fault(fault)), Some(Word::Known(fault)));
        assert_eq!(device.state()?, expected);
    }
    Ok(())
}

#[test]
fn the_names_of_a_newer_driver_are_kept() -> io::Result<()> {
    let (_dir, device) = device(&[
        ("state", "fault"),
        ("fault", "too-hot"),
        ("faults", "2 too-hot 7"),
        ("link", "training"),
        ("signals", "FAN tacho 1 3"),
    ])?;
    let ((state, fault), too_hot) = (device.state()?, Word::Unknown("too-hot".into()));
    assert!(state.is_fault() && state.to_string() == "fault");
    assert_eq!(fault, Some(too_hot.clone()));
    assert_eq!(device.faults()?.last, Some((too_hot, 7)));
    assert_eq!(device.link()?.to_string(), "training");
    assert_eq!(device.signals()?[0].wire, Wire::Unknown);
    Ok(())
}

#[test]
fn a_file_that_makes_no_sense_is_named() -> io::Result<()> {
    let (_dir, device) = device(&[("power_ups", "many")])?;
    assert_eq!(
        device.power_ups().unwrap_err().to_string(),
        "power_ups holds \"many\\n\""
    );
    assert!(device
        .model()
        .unwrap_err()
        .to_string()
        .starts_with("cannot open model: "));
    Ok(())
}
