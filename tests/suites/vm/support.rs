// SPDX-License-Identifier: MIT OR GPL-2.0

//! What the tests share.

pub(crate) use anyhow::Result;
pub(crate) use panel_judge::{Event, Rule, Verdict};
pub(crate) use panel_spec::{panels::*, Panel, Pin, Timing};
pub(crate) use virtual_tv::{panel::Line, Board, Tv};

use panel_judge::Report;

/// Two set-up commands for every mode.
pub(crate) const SETUP_COMMANDS: &str =
    "&panel { innolux,setup-commands = [61 02 10 01  61 01 11]; };";

/// What a power cycle of any panel puts to the test.
pub(crate) const T_CON: [Rule; 6] = [
    Rule::VccRise,
    Rule::InputWithoutVcc,
    Rule::VideoOffToVccOff,
    Rule::VccOff,
    Rule::VideoToLight,
    Rule::LightOffToVideoOff,
];

/// For a board whose regulator cannot go off.
pub(crate) const VCC_ALWAYS_ON: &str =
    "&vcc { regulator-always-on; }; &panel { innolux,vcc-always-on; };";

pub(crate) const OFF_SEQUENCE: [Rule; 4] = [
    Rule::LightOffToVideoOff,
    Rule::VideoOffToVccOff,
    Rule::BlonOffToVblOff,
    Rule::PwmOffBeforeVblOff,
];

/// Whether the guest's kernel has a feature, by a line of its source.
pub(crate) fn kernel_source_has(file: &str, text: &str) -> bool {
    let source = virtual_tv::Linux::from_environment().dir().join("source");
    let file = std::fs::read_to_string(source.join(file));
    file.expect("the kernel's source is there").contains(text)
}

/// Without it, the kernel cannot tell which of a panel and its transmitter probes first.
pub(crate) fn kernel_has_post_init_providers() -> bool {
    kernel_source_has("drivers/of/property.c", "post-init-providers")
}

pub(crate) fn kernel_asks_for_orientation() -> bool {
    kernel_source_has("include/drm/drm_panel.h", "get_orientation")
}

/// The listed mode called `name`, such as `3840x2160@60`.
pub(crate) fn mode(panel: &Panel, name: &str) -> Timing {
    let mut timings = panel.modes().map(|mode| mode.timing);
    timings
        .find(|timing| timing.to_string() == name)
        .expect(name)
}

pub(crate) fn preferred(panel: &Panel) -> Timing {
    panel.modes().find(|mode| mode.preferred).unwrap().timing
}

/// The panel of a panel file.
pub(crate) fn leak(file: &str) -> Result<&'static Panel> {
    Ok(Box::leak(Box::new(panel_file::parse(file)?)))
}

pub(crate) fn assert_has_tables_of(tv: &mut Tv, panel: &Panel) -> Result<()> {
    let modes: Vec<_> = panel.modes().map(|mode| mode.to_string()).collect();
    let limits: Vec<_> = panel
        .delays
        .iter()
        .map(|(delay, it)| format!("{} {} {}", delay.name(), it.ms(), it.source))
        .collect();
    assert_eq!(
        tv.sh("cat $PANEL/modes $PANEL/limits")?,
        [modes, limits].concat().join("\n")
    );
    Ok(())
}

/// Sets `timing`, and waits until the driver says that the panel is on.
pub(crate) fn light(tv: &mut Tv, timing: Timing) -> Result<()> {
    tv.display().set_mode(timing)?;
    wait_for_state(tv, "on")?;
    assert!(tv.panel().model().is_lit());
    Ok(())
}

/// Ends the compositor, and waits until every pin is low.
pub(crate) fn turn_off(tv: &mut Tv) -> Result<()> {
    tv.display().close()?;
    tv.panel().wait_until_off()
}

pub(crate) fn wait_for_state(tv: &mut Tv, state: &str) -> Result<()> {
    tv.sh(&format!("eventually holds $PANEL/state {state}"))
        .map(drop)
}

/// The first panel in `panelctl status --json`.
pub(crate) fn status_json(tv: &mut Tv) -> Result<serde_json::Value> {
    let mut all: serde_json::Value = serde_json::from_str(&tv.sh("panelctl status --json")?)?;
    Ok(all[0].take())
}

pub(crate) fn is_high(tv: &Tv, pin: Pin) -> bool {
    tv.panel().model().level(Line::Pin(pin))
}

/// Asserts that `script` fails, and prints `why`.
#[track_caller]
pub(crate) fn assert_refused(tv: &mut Tv, script: &str, why: &str) {
    assert_contains(
        &tv.sh(&format!("refused() {{ {script}; }}; fails refused 2>&1"))
            .unwrap(),
        why,
    );
}

/// Blanks and unblanks, which is a power cycle.
pub(crate) fn power_cycle(tv: &mut Tv) -> Result<()> {
    tv.display().set_active(false)?;
    tv.display().set_active(true)?;
    wait_for_state(tv, "on")
}

/// Unbinds the panel, which takes its display controller too, and binds it again.
pub(crate) fn rebind_panel(
    tv: &mut Tv,
    meanwhile: impl FnOnce(&mut Tv) -> Result<()>,
) -> Result<()> {
    tv.sh("echo panel >$DRIVERS/panel_innolux_tv/unbind")?;
    assert_eq!(tv.sh("find /sys/class/drm -name 'card*'")?, "");
    tv.sh(
        "if has_systemd; then eventually fails bus get-property Panel1 Model; udevadm settle; fi",
    )?;
    meanwhile(tv)?;
    tv.sh(
        "echo panel >$DRIVERS/panel_innolux_tv/bind; eventually has_card
        if has_systemd; then eventually bus get-property Panel1 Model; fi",
    )
    .map(drop)
}

/// A block of code in `language`, from a page of the manual. The first is number 0.
pub(crate) fn example(page: &str, language: &str, number: usize) -> Result<String> {
    let text = std::fs::read_to_string(virtual_tv::repository().join("docs").join(page))?;
    let blocks = text.split("```").skip(1).step_by(2);
    let mut blocks = blocks.filter_map(|it| it.strip_prefix(language)?.strip_prefix('\n'));
    Ok(blocks.nth(number).expect("the page has that block").into())
}

/// Runs a block of shell code from the manual, and returns what it prints.
pub(crate) fn run_example(tv: &mut Tv, page: &str, number: usize) -> Result<String> {
    tv.sh(&example(page, "sh", number)?)
}

/// An overlay's source as a file, which lasts as long as its folder.
pub(crate) fn overlay_file(source: &str) -> Result<(tempfile::TempDir, std::path::PathBuf)> {
    let folder = tempfile::tempdir()?;
    let file = folder.path().join("panel.dtso");
    std::fs::write(&file, source)?;
    Ok((folder, file))
}

pub(crate) fn power_ups(tv: &Tv) -> usize {
    tv.panel().model().count(Line::Vcc, true)
}

/// The rules that were broken, but for the longest time without video: a busy host can break that.
pub(crate) fn broken_rules(report: &Report) -> Vec<Rule> {
    let rules = report.violations().map(|finding| finding.rule);
    rules
        .filter(|rule| *rule != Rule::PoweredWithoutVideo)
        .collect()
}

/// Asserts that no rule was broken, and that each of `exercised` was put to the test.
#[track_caller]
pub(crate) fn assert_kept(report: &Report, exercised: &[Rule]) {
    assert_eq!(broken_rules(report), [], "\n{report}");
    for rule in exercised {
        let verdict = report.finding(*rule).map(|finding| finding.verdict);
        assert_eq!(verdict, Some(Verdict::Pass), "{rule:?}\n{report}");
    }
}

/// Asserts that the judge, the virtual panel and the kernel have nothing to complain about.
#[track_caller]
pub(crate) fn assert_unharmed(tv: &mut Tv, exercised: &[Rule]) {
    assert_kept(&tv.trace().unwrap().judge_on_busy_host(), exercised);
    assert_eq!(tv.panel().model().overstressed, [].into());
    assert_no_kernel_warning(&tv.sh("dmesg").unwrap());
}

#[track_caller]
pub(crate) fn assert_no_kernel_warning(log: &str) {
    let marks = ["WARNING:", "BUG:", "Call trace:", "Oops", "*ERROR*"];
    if let Some(start) = marks.iter().filter_map(|mark| log.find(mark)).min() {
        panic!("the kernel complained:\n{:.12000}", &log[start..]);
    }
}

#[track_caller]
pub(crate) fn assert_contains(text: &str, part: &str) {
    assert!(text.contains(part), "no {part:?} in:\n{text}");
}

/// Runs its arguments on a terminal of their own, and types `$TYPE` at each prompt.
pub(crate) const TYPIST: &str = r#"
    open(my $terminal, "+<", "/dev/ptmx") or die; my ($unlock, $number) = (pack("i", 0)) x 2;
    ioctl($terminal, 0x40045431, $unlock) and ioctl($terminal, 0x80045430, $number) or die;
    open(my $line, "+<", "/dev/pts/" . unpack("i", $number)) or die;
    unless (fork) {
        open(STDIN, "<&", $line); open(STDOUT, ">&", $line); open(STDERR, ">&", $line);
        exec("setsid", "--ctty", @ARGV);
    }
    close $line;
    while (sysread($terminal, my $text, 4096)) {
        print $text;
        if ($text =~ /Password|\[y\/N\]/) { sleep 2; syswrite($terminal, "$ENV{TYPE}\n") }
    }"#;
