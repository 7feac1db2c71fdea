// SPDX-License-Identifier: GPL-2.0

/*
 * Stands in for the registers of the i.MX8MP's LVDS transmitter, for fsl-ldb to write. Video is on
 * while either of its two output drivers is enabled.
 */

#include <linux/gpio/consumer.h>
#include <linux/mfd/syscon.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/of_platform.h>
#include <linux/platform_device.h>
#include <linux/regmap.h>

#define LVDS_CTRL		0x128
#define LVDS_CTRL_CHANNELS	GENMASK(1, 0)

static int write_register(void *video, unsigned int reg, unsigned int value)
{
	return reg == LVDS_CTRL ? gpiod_direction_output(video, !!(value & LVDS_CTRL_CHANNELS)) : 0;
}

static const struct regmap_config registers = {
	.reg_bits = 32,
	.val_bits = 32,
	.reg_write = write_register,
};

static int ldb_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct gpio_desc *video;
	struct regmap *regmap;

	video = devm_gpiod_get(dev, "video", GPIOD_ASIS);
	if (IS_ERR(video))
		return dev_err_probe(dev, PTR_ERR(video), "no video-gpios\n");
	regmap = devm_regmap_init(dev, NULL, video, &registers);
	if (IS_ERR(regmap))
		return PTR_ERR(regmap);
	return of_syscon_register_regmap(dev->of_node, regmap) ?: devm_of_platform_populate(dev);
}

static const struct of_device_id ldb_ids[] = {
	{ .compatible = "paneld,virtual-ldb" },
	{ }
};
MODULE_DEVICE_TABLE(of, ldb_ids);

/* A syscon cannot be taken back, so this is never unbound or unloaded. */
static struct platform_driver ldb_driver = {
	.probe = ldb_probe,
	.driver = {
		.name = "virtual-ldb",
		.of_match_table = ldb_ids,
		.suppress_bind_attrs = true,
	},
};
builtin_platform_driver(ldb_driver);

MODULE_DESCRIPTION("The registers of the virtual TV's LDB");
MODULE_LICENSE("GPL");
