// SPDX-License-Identifier: GPL-2.0

/*
 * A switched supply that says when it has failed, as a PMIC does. An older kernel's fixed regulator
 * does not, so there the tests of such faults use this.
 */

#include <linux/gpio/consumer.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/platform_device.h>
#include <linux/regulator/driver.h>
#include <linux/regulator/machine.h>
#include <linux/regulator/of_regulator.h>

static int supply_enable(struct regulator_dev *supply)
{
	return gpiod_direction_output(rdev_get_drvdata(supply), 1);
}

static int supply_disable(struct regulator_dev *supply)
{
	return gpiod_direction_output(rdev_get_drvdata(supply), 0);
}

static int supply_is_enabled(struct regulator_dev *supply)
{
	return gpiod_get_value_cansleep(rdev_get_drvdata(supply));
}

static const struct regulator_ops supply_ops = {
	.enable = supply_enable,
	.disable = supply_disable,
	.is_enabled = supply_is_enabled,
};

static const struct regulator_desc supply_desc = {
	.name = "virtual-regulator",
	.ops = &supply_ops,
	.owner = THIS_MODULE,
};

static int supply_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct regulator_init_data *data = of_get_regulator_init_data(dev, dev->of_node, &supply_desc);
	struct regulator_config config = {
		.dev = dev,
		.of_node = dev->of_node,
		.init_data = data,
		.driver_data = devm_gpiod_get(dev, NULL, GPIOD_OUT_LOW),
	};

	if (IS_ERR(config.driver_data))
		return PTR_ERR(config.driver_data);
	if (!data)
		return -EINVAL;
	/* It has no voltage to set. */
	data->constraints.apply_uV = false;
	return PTR_ERR_OR_ZERO(devm_regulator_register(dev, &supply_desc, &config));
}

static const struct of_device_id supply_ids[] = {
	{ .compatible = "paneld,virtual-regulator" },
	{ }
};
MODULE_DEVICE_TABLE(of, supply_ids);

static struct platform_driver supply_driver = {
	.probe = supply_probe,
	.driver = {
		.name = "virtual-regulator",
		.of_match_table = supply_ids,
	},
};
module_platform_driver(supply_driver);

MODULE_DESCRIPTION("A supply of the virtual TV that reports its failures");
MODULE_LICENSE("GPL");
