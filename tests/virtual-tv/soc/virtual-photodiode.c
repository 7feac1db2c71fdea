// SPDX-License-Identifier: GPL-2.0
/* The IIO driver of the light sensor that tests hold against the virtual panel. */

#include <linux/i2c.h>
#include <linux/iio/iio.h>
#include <linux/module.h>

#include "compat.h"

static int photodiode_read(struct iio_dev *light, const struct iio_chan_spec *channel, int *value,
			   int *value2, long what)
{
	__be16 counts;
	int ret;

	ret = i2c_master_recv(to_i2c_client(light->dev.parent), (char *)&counts, sizeof(counts));
	if (ret != sizeof(counts))
		return ret < 0 ? ret : -EIO;

	*value = be16_to_cpu(counts);
	return IIO_VAL_INT;
}

static const struct iio_info photodiode_info = { .read_raw = photodiode_read };

static const struct iio_chan_spec photodiode_channel = {
	.type = IIO_LIGHT,
	.info_mask_separate = BIT(IIO_CHAN_INFO_PROCESSED),
};

static int photodiode_probe(struct i2c_client *client)
{
	struct iio_dev *light = devm_iio_device_alloc(&client->dev, 0);

	if (!light)
		return -ENOMEM;

	light->name = "photodiode";
	light->info = &photodiode_info;
	light->channels = &photodiode_channel;
	light->num_channels = 1;
	return devm_iio_device_register(&client->dev, light);
}

static const struct of_device_id photodiode_ids[] = {
	{ .compatible = "paneld,virtual-photodiode" },
	{ }
};
MODULE_DEVICE_TABLE(of, photodiode_ids);

static struct i2c_driver photodiode_driver = {
	.probe = ANY_SHAPE(photodiode_probe),
	.driver = {
		.name = "virtual-photodiode",
		.of_match_table = photodiode_ids,
	},
};
module_i2c_driver(photodiode_driver);

MODULE_DESCRIPTION("The virtual TV's photodiode");
MODULE_LICENSE("GPL");
