// SPDX-License-Identifier: MIT OR GPL-2.0

//! Mends the faults by which mainline's drivers for the virtual board would crash the guest.

/// `source` is one driver's C. It stays as it is, if it has none of the faults.
pub fn apply(source: String) -> String {
    sky81452(i2c_virtio(gpio_virtio(source)))
}

/// In 6.12, all `gpio-virtio` chips share one `irq_chip`, and the second oopses at its first
/// interrupt. This gives each a copy.
fn gpio_virtio(source: String) -> String {
    source.replace(
        "= &vgpio_irq_chip;",
        "= devm_kmemdup(dev, &vgpio_irq_chip, sizeof(vgpio_irq_chip), GFP_KERNEL);",
    )
}

/// After a signal or a NACK, `i2c-virtio` frees requests that the device has yet to answer, and the
/// guest then crashes. This makes it wait for each.
fn i2c_virtio(source: String) -> String {
    let (check, wait) = (
        "\t\tif (!failed) {\n",
        "wait_for_completion_interruptible(&req->completion)",
    );
    match source.contains(&format!("{check}\t\t\tif ({wait})")) {
        true => source.replace(wait, "false").replace(
            check,
            &format!("\t\twait_for_completion(&req->completion);\n{check}"),
        ),
        false => source,
    }
}

/// `sky81452-backlight` never stores what it reads from the device tree, and so oopses at its first
/// brightness. This makes it light every string, its default, and gives it the type that it lacks.
fn sky81452(source: String) -> String {
    let most = "props.max_brightness = SKY81452_MAX_BRIGHTNESS;";
    source
        .replace("pdata->enable << CTZ(SKY81452_EN));", "SKY81452_EN);")
        .replace(most, &format!("{most} props.type = BACKLIGHT_RAW;"))
}
