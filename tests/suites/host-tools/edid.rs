// SPDX-License-Identifier: MIT OR GPL-2.0

//! Each panel's EDID, as `edid-decode` reads it.

use crate::{assert_has, sh};
use anyhow::Result;
use panel_spec::{panels::*, Name, Panel, Screen};

fn decode(panel: &Panel) -> Result<String> {
    let dir = tempfile::tempdir()?;
    let preferred = panel.modes().find(|mode| mode.preferred).unwrap();
    let edid = panel.edid(&preferred.timing);
    std::fs::write(dir.path().join("edid"), edid.bytes())?;
    let said = sh(dir.path(), "edid-decode --check edid")?;
    assert!(said.contains("EDID conformity: PASS"), "{said}");
    Ok(said.split_whitespace().collect::<Vec<_>>().join(" "))
}

#[test]
fn each_edid_conforms_and_says_what_the_datasheet_does() -> Result<()> {
    let other = Panel {
        model: Name::new("Überlänge of a name").unwrap(),
        size_mm: (3000, 1700),
        screen: Screen::UNKNOWN,
        ..V500HJ1_PE8
    };
    let expected: [(&Panel, &[&str]); 6] = [
        (
            &V500HJ1_PE8,
            &["'V500HJ1-PE8'", "channel: 8", "Red : 0.0000, 0.0000"],
        ),
        (
            &V580HK1_LE6,
            &[
                "Manufacturer: INL",
                "1920x1080 120.000000 Hz",
                "(1270 mm x 721 mm)",
                "Red : 0.6376, 0.3330 Green: 0.3076, 0.6181 Blue : 0.1503, 0.0595",
                "White: 0.2802, 0.2900",
            ],
        ),
        (&V580DJ4_QE1, &["3840x2160 60.000000 Hz", "channel: 10"]),
        (&V400DJ1_KS5, &["Red : 0.6699, 0.3066", "88 cm x 49 cm"]),
        // The descriptor ends at 655 MHz, so it holds half of this screen.
        (
            &VA00DK1_QS1,
            &["1920x2160 120.000000 Hz", "220 cm x 124 cm"],
        ),
        (&other, &["Manufacturer: LNX", "'?berl?nge of'"]),
    ];
    for (panel, parts) in expected {
        assert_has(&decode(panel)?, parts);
    }
    Ok(())
}
