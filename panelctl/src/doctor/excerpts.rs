// SPDX-License-Identifier: MIT OR GPL-2.0

//! The parts of the kernel's command line and log that concern the display.
//!
//! The rest may hold passwords and keys, so only what is known to belong is let through.

use panel_sysfs::MODULE;

/// Arguments that decide what probes when, what stays powered, and which mode is set.
const ARGUMENTS: [&str; 13] = [
    "clk_ignore_unused",
    "consoleblank",
    "deferred_probe_timeout",
    "fbcon",
    "fw_devlink",
    "modprobe.blacklist",
    "module_blacklist",
    "nomodeset",
    "panel_type",
    "pd_ignore_unused",
    "regulator_ignore_unused",
    "video",
    "vout",
];
/// The modules whose parameters concern the display.
const MODULES: [&str; 4] = ["drm", "drm_kms_helper", "fw_devlink", MODULE];
/// How the messages begin that concern the display and name no device.
const OPENINGS: [&str; 4] = ["[drm", "OF: graph:", "OF: overlay:", "lcd: "];

pub(super) fn arguments(command_line: &str) -> Vec<&str> {
    let mut is_quoted = false;
    let words = command_line.split(|it: char| {
        is_quoted ^= it == '"';
        it.is_whitespace() && !is_quoted
    });
    let is_wanted = |word: &&str| {
        let name = word.split('=').next().unwrap_or_default().replace('-', "_");
        let module = name.split_once('.').map(|it| it.0);
        ARGUMENTS.contains(&&*name) || module.is_some_and(|it| MODULES.contains(&it))
    };
    // What follows `--` is for init.
    words
        .take_while(|it| *it != "--")
        .filter(is_wanted)
        .collect()
}

/// Whether `message` is DRM's or our module's, or begins with one of `names`: those of devices and
/// regulators.
pub(super) fn concerns_display(message: &str, names: &[String]) -> bool {
    // A device's message begins with its driver's name and its own.
    let speaker = message.split_once(": ").map_or("", |it| it.0);
    let is_named = match speaker.split(' ').collect::<Vec<_>>()[..] {
        [name] | [_, name] => name == MODULE || names.iter().any(|it| it == name),
        _ => false,
    };
    let is_in_backtrace = message.ends_with(&format!(" [{MODULE}]")) && message.contains("+0x");
    is_named || is_in_backtrace || OPENINGS.iter().any(|it| message.starts_with(it))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_displays_arguments_are_kept() {
        let line =
            "root=/dev/nfs rd.iscsi.password=a video=LVDS-1:e key=\"b video=c\" drm.debug=4 \
                    regulator-ignore-unused videokey=d -- video=e";
        assert_eq!(
            arguments(line),
            ["video=LVDS-1:e", "drm.debug=4", "regulator-ignore-unused"]
        );
    }

    #[test]
    fn only_the_displays_messages_are_kept() {
        let names = ["panel".into(), "tv-vcc".into()];
        for (message, is_kept) in [
            (
                "panel_innolux_tv panel: error -EINVAL: backlight is missing",
                true,
            ),
            ("panel_innolux_tv: loading out-of-tree module", true),
            ("tv-vcc: disabling", true),
            ("[drm] Initialized mxsfb", true),
            (" probe+0x18/0x40 [panel_innolux_tv]", true),
            ("Kernel command line: key=a video=b panel: [drm]", false),
            (
                "Kernel command line: modprobe.blacklist=panel_innolux_tv",
                false,
            ),
            ("CIFS: Attempting to mount //a/panel", false),
            ("wlan0: authenticate with 00:11:22:33:44:55", false),
        ] {
            assert_eq!(concerns_display(message, &names), is_kept, "{message}");
        }
    }
}
