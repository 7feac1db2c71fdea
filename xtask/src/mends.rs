// SPDX-License-Identifier: MIT OR GPL-2.0

//! Mends the faults by which mainline's drivers for the virtual board would crash the guest.

/// One fault of one driver.
struct Mend {
    driver: &'static str,
    fault: &'static str,
    /// The text to find, and what replaces it.
    old: &'static str,
    new: &'static str,
    /// A text that the driver holds once upstream has mended it.
    upstream: Option<&'static str>,
}

const MENDS: [Mend; 4] = [
    Mend {
        driver: "gpio-virtio",
        fault: "all chips share one irq_chip, so the second oopses at its first interrupt",
        old: "= &vgpio_irq_chip;",
        new: "= devm_kmemdup(dev, &vgpio_irq_chip, sizeof(vgpio_irq_chip), GFP_KERNEL);",
        upstream: Some("gpio_irq_chip = devm_kzalloc("),
    },
    Mend {
        driver: "i2c-virtio",
        fault: "after a signal or a NACK, it frees requests that the device has yet to answer",
        old: "\t\tif (!failed) {\n\t\t\tif (wait_for_completion_interruptible(&req->completion))",
        new: "\t\twait_for_completion(&req->completion);\n\t\tif (!failed) {\n\t\t\tif (false)",
        upstream: Some("\n\t\twait_for_completion(&req->completion);"),
    },
    Mend {
        driver: "sky81452-backlight",
        fault: "it never stores its device tree's strings, and oopses at its first brightness",
        old: "pdata->enable << CTZ(SKY81452_EN));",
        new: "SKY81452_EN);",
        upstream: None,
    },
    Mend {
        driver: "sky81452-backlight",
        fault: "its backlight has no type",
        old: "props.max_brightness =",
        new: "props.type = BACKLIGHT_RAW; props.max_brightness =",
        upstream: Some("props.type = "),
    },
];

/// Mends the C `source` of `driver`. It returns a warning for each mend that does not fit.
pub(crate) fn apply(driver: &str, source: &mut String) -> Vec<String> {
    let mut warnings = Vec::new();
    for mend in MENDS.iter().filter(|mend| mend.driver == driver) {
        if mend.upstream.is_some_and(|text| source.contains(text)) {
            continue;
        }
        match source.contains(mend.old) {
            true => *source = source.replace(mend.old, mend.new),
            false => warnings.push(format!(
                "this kernel's {driver} is not as xtask/src/mends.rs expects, so it may still have \
                 this fault: {}",
                mend.fault
            )),
        }
    }
    warnings
}

#[cfg(test)]
mod tests {
    use super::apply;

    #[test]
    fn only_a_driver_that_is_neither_mendable_nor_mended_gets_a_warning() {
        for (text, changes, warnings) in [
            ("chip = &vgpio_irq_chip;", true, 0),
            ("gpio_irq_chip = devm_kzalloc(dev", false, 0),
            ("chip = &renamed_irq_chip;", false, 1),
        ] {
            let mut source = text.to_owned();
            assert_eq!(apply("gpio-virtio", &mut source).len(), warnings, "{text}");
            assert_eq!(source != text, changes, "{text}");
        }
    }
}
