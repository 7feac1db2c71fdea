// SPDX-License-Identifier: GPL-2.0

/*
 * Stands in for a board's sensors in the virtual TV: a thermal zone, a hwmon device and an IIO light
 * sensor. Each reports a module parameter.
 */

#include <linux/hwmon.h>
#include <linux/iio/iio.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/thermal.h>

#include "compat.h"

static int millicelsius = 25000;
module_param(millicelsius, int, 0644);

static int lux = 1000;
module_param(lux, int, 0644);

static struct platform_device *sensors;
static struct thermal_zone_device *zone;

static int zone_get_temp(struct thermal_zone_device *zone, int *temp)
{
	*temp = READ_ONCE(millicelsius);
	return 0;
}

/* An older kernel writes to it. */
static struct thermal_zone_device_ops zone_ops = { .get_temp = zone_get_temp };

static int hwmon_read(struct device *dev, enum hwmon_sensor_types type, u32 attr, int channel,
		      long *value)
{
	*value = READ_ONCE(millicelsius);
	return 0;
}

static umode_t hwmon_visible(const void *data, enum hwmon_sensor_types type, u32 attr, int channel)
{
	return 0444;
}

static const struct hwmon_ops hwmon_ops = { .is_visible = hwmon_visible, .read = hwmon_read };

static const struct hwmon_channel_info *hwmon_channels[] = {
	HWMON_CHANNEL_INFO(temp, HWMON_T_INPUT),
	NULL
};

static const struct hwmon_chip_info hwmon_info = { .ops = &hwmon_ops, .info = hwmon_channels };

/* It counts half lux, so that a reader has to apply the scale. */
static int light_read(struct iio_dev *light, const struct iio_chan_spec *channel, int *value,
		      int *value2, long what)
{
	*value = what == IIO_CHAN_INFO_RAW ? 2 * READ_ONCE(lux) : 1;
	*value2 = 2;
	return what == IIO_CHAN_INFO_RAW ? IIO_VAL_INT : IIO_VAL_FRACTIONAL;
}

static const struct iio_info light_info = { .read_raw = light_read };

static const struct iio_chan_spec light_channel = {
	.type = IIO_LIGHT,
	.info_mask_separate = BIT(IIO_CHAN_INFO_RAW) | BIT(IIO_CHAN_INFO_SCALE),
};

static int add_sensors(struct device *dev)
{
	struct iio_dev *light = devm_iio_device_alloc(dev, 0);
	struct device *hwmon;

	if (!light)
		return -ENOMEM;
	light->name = "virtual-light";
	light->info = &light_info;
	light->channels = &light_channel;
	light->num_channels = 1;

	hwmon = devm_hwmon_device_register_with_info(dev, "virtual_hwmon", NULL, &hwmon_info, NULL);
	return PTR_ERR_OR_ZERO(hwmon) ?: devm_iio_device_register(dev, light);
}

static int __init sensors_init(void)
{
	int ret;

	sensors = platform_device_register_simple("virtual-sensors", PLATFORM_DEVID_NONE, NULL, 0);
	if (IS_ERR(sensors))
		return PTR_ERR(sensors);

	ret = add_sensors(&sensors->dev);
	if (!ret)
		zone = thermal_tripless_zone_device_register("virtual-zone", NULL, &zone_ops, NULL);
	ret = ret ?: PTR_ERR_OR_ZERO(zone);
	if (ret)
		platform_device_unregister(sensors);
	return ret;
}
module_init(sensors_init);

static void __exit sensors_exit(void)
{
	thermal_zone_device_unregister(zone);
	platform_device_unregister(sensors);
}
module_exit(sensors_exit);

MODULE_DESCRIPTION("The virtual TV's sensors");
MODULE_LICENSE("GPL");
