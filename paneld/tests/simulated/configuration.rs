// SPDX-License-Identifier: MIT OR GPL-2.0

use crate::rig::*;
use paneld_interfaces::{Config1Proxy, Health1Proxy};
use std::{fs, process::Command};

/// The exit status, and all that is printed.
fn check(bytes: &[u8]) -> (i32, String) {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    let output = Command::new(PANELD)
        .arg("--check-config")
        .arg("--config")
        .arg(file.path())
        .output()
        .unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
    )
}

#[test]
fn an_error_names_the_line_and_the_key() {
    for (text, expected) in [
        (
            "[keys]\n\nenabeld = false",
            "line 3: enabeld: unknown field",
        ),
        ("[key]", "line 1: [key]: unknown field"),
        ("[keys]\nenabled = 'no'", "line 2: enabled: invalid type"),
        (
            "[keys]\nstep-percent = 0",
            "line 2: step-percent: 0 is outside 1 to 100",
        ),
        (
            "[keys]\nstep-percent = nan",
            "line 2: step-percent: NaN is outside",
        ),
        ("[keys]\nstep-percent = 2,5", "line 2: step-percent: "),
        (
            "[keys]\nup = [\n  'KEY_UP',\n  'BRIGHTER',\n]",
            "up: \"BRIGHTER\" is not a key",
        ),
        (
            "version = 2",
            "line 1: version: this paneld reads version 1, not 2",
        ),
        (
            "#\n[thermal]\nzone = 'soc'",
            "line 2: [thermal]: missing field `limit-celsius`",
        ),
        (
            "#\n[thermal]\nlimit-celsius = 50",
            "line 2: [thermal]: needs exactly one of",
        ),
        (
            "[thermal]\nzone = 'soc'\nlimit-celsius = 50000",
            "line 3: limit-celsius: 50000 is outside 0 to 150",
        ),
        (
            "[ambient]\niio = 'als'\ndark-lux = 500",
            "line 1: [ambient]: dark-lux must be below bright-lux",
        ),
        (
            "[[schedule]]\non = '7'\noff = '9:00'",
            "line 2: on: \"7\" is not a time of day",
        ),
        (
            "[[schedule]]\ndays = ['mo']",
            "line 2: days: \"mo\" is not one of mon",
        ),
        (
            "[idle]\ndim-percent = 5",
            "line 1: [idle]: needs dim-after-s",
        ),
        (
            "[brightness]\nmax-duty-percent = 1",
            "line 1: [brightness]: min-duty-percent must be below",
        ),
        (
            "[thermal]\nzone = 'soc'\nlimit-celsius = 50\noff-celsius = 49",
            "line 1: [thermal]: off-celsius must not be below limit-celsius",
        ),
        (
            "[[schedule]]\nbrightness = 101",
            "line 2: brightness: 101 is outside 0 to 100",
        ),
        ("closed.dates = ['25-12']", "\"25-12\" is not a date"),
        ("closed.dates = ['2027-02-29']", "is not a date"),
        ("closed.dates = ['02-04-2027']", "is not a date"),
        ("\"\\u001b[2J\" = 1", "unknown field `\\u{1b}[2J`"),
        ("version\u{a0}= 1", "a space that is not a plain one"),
        (&"#".repeat(65 * 1024), "over 64 KiB"),
    ] {
        let (status, output) = check(text.as_bytes());
        assert!(
            status == 2 && output.contains(expected),
            "{status}: {output}"
        );
    }
    assert!(check(b"#\n# 50 \xb0C").1.contains("line 2 is not UTF-8"));
}

#[test]
fn the_documented_example_reads_the_same_however_it_is_saved() {
    let manual = include_str!("../../../docs/configuration.md");
    let text = manual
        .split("```")
        .nth(1)
        .unwrap()
        .strip_prefix("toml\n")
        .unwrap();
    let expected = check(text.as_bytes());
    assert!(
        expected.0 == 0 && expected.1.contains("KEY_BRIGHTNESSUP"),
        "{expected:?}"
    );

    assert_eq!(
        check(expected.1.as_bytes()),
        expected,
        "what is printed loads"
    );

    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16 =
        |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    for bytes in [
        marked.clone().into_bytes(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ] {
        assert_eq!(check(&bytes), expected);
    }
}

#[test]
fn a_missing_file_or_an_unknown_model_is_bad_usage() -> Result<()> {
    for (arguments, cause) in [
        (["--config", "/nowhere.toml"], "/nowhere.toml"),
        (["--simulate", "acme"], "v400dj1-ks5"),
    ] {
        let output = Command::new(PANELD).args(arguments).output()?;
        assert_eq!(output.status.code(), Some(2));
        assert!(String::from_utf8(output.stderr)?.contains(cause));
    }
    Ok(())
}

#[tokio::test]
async fn a_typo_fails_the_reload_warns_and_leaves_the_last_good_one_to_start_on() -> Result<()> {
    const TYPO: &str = "brightness.max-duty = 60";
    let rig = Rig::new("v580hk1-le6").await?;
    let (config, health): (Config1Proxy<'_>, Health1Proxy<'_>) =
        (proxy(&rig.bus).await?, proxy(&rig.bus).await?);
    rig.put("paneld.toml", TYPO)?;
    assert_eq!(rig.command().output()?.status.code(), Some(2));

    rig.put("paneld.toml", "")?;
    let paneld = rig.start_lit().await?;
    rig.put("paneld.toml", "brightness.max-duty-percent = 40")?;
    config.reload().await?;
    rig.put("paneld.toml", TYPO)?;
    let refusal = config.reload().await.unwrap_err().to_string();
    assert!(refusal.contains("line 1: brightness.max-duty"), "{refusal}");
    assert!(health.warnings().await?.concat().contains("line 1"));
    paneld.terminate()?;

    let _paneld = rig.start_lit().await?;
    rig.backlight.set_brightness(100.0).await?;
    rig.until_duty(40.0).await;
    assert!(health.warnings().await?.concat().contains("line 1"));
    assert_eq!(
        rig.command().arg("--check-config").output()?.status.code(),
        Some(2)
    );
    rig.put("paneld.toml", "")?;
    config.reload().await?;
    assert!(health.warnings().await?.is_empty());
    Ok(())
}
