// SPDX-License-Identifier: GPL-2.0

/*
 * An I2C bus with models of three chips, for mainline's drivers to run:
 *
 *   0x2c  SKY81452, an LED driver. It raises light-gpios while a string is enabled.
 *   0x2d  SN65DSI84. It raises video-gpios while its PLL runs. Its EN pin is this node's GPIO 0,
 *         and it loses its registers while that is low.
 *   0x5d  A touchscreen that speaks HID, and is never touched.
 */

#include <linux/gpio/consumer.h>
#include <linux/gpio/driver.h>
#include <linux/i2c.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/platform_device.h>

#include "compat.h"

#define SKY_ADDRESS		0x2c
#define SKY_STRINGS		0x01
#define SKY_STRINGS_MASK	GENMASK(5, 0)

#define DSI84_ADDRESS		0x2d
#define DSI84_PLL_STATUS	0x0a
#define DSI84_PLL_LOCKED	BIT(7)
#define DSI84_PLL_ENABLE	0x0d

#define TOUCH_ADDRESS		0x5d
#define TOUCH_DESCRIPTOR	1
#define TOUCH_REPORTS		2

struct chips {
	struct i2c_adapter adapter;
	struct gpio_chip pins;
	struct gpio_desc *light, *video;
	u8 sky[256], dsi84[256];
	bool dsi84_enabled;
};

/* A digitiser with one button: whether it is touched. */
static const u8 touch_reports[] = {
	0x05, 0x0d, 0x09, 0x04, 0xa1, 0x01, 0x09, 0x42, 0x15, 0x00, 0x25, 0x01,
	0x75, 0x08, 0x95, 0x01, 0x81, 0x02, 0xc0,
};

/* Its own length, the protocol's version, then each register with its length. */
static const u8 touch_descriptor[30] = {
	30, 0, 0x00, 0x01, sizeof(touch_reports), 0, TOUCH_REPORTS, 0, 3, 0, 3, 0, 4, 0, 0, 0, 5, 0, 6,
};

static void read_touch(u8 reg, struct i2c_msg *msg)
{
	memset(msg->buf, 0, msg->len);
	if (reg == TOUCH_DESCRIPTOR)
		memcpy(msg->buf, touch_descriptor, min_t(size_t, msg->len, sizeof(touch_descriptor)));
	if (reg == TOUCH_REPORTS)
		memcpy(msg->buf, touch_reports, min_t(size_t, msg->len, sizeof(touch_reports)));
}

/* A write starts with a register's number, and a read goes on from the last one. */
static void access_registers(u8 *registers, u8 reg, struct i2c_msg *msg)
{
	for (int i = msg->flags & I2C_M_RD ? 0 : 1; i < msg->len; i++, reg++) {
		if (msg->flags & I2C_M_RD)
			msg->buf[i] = registers[reg];
		else
			registers[reg] = msg->buf[i];
	}
}

static void drive(struct gpio_desc *line, bool level)
{
	if (line)
		gpiod_direction_output(line, level);
}

static int transfer(struct i2c_adapter *adapter, struct i2c_msg *msgs, int count)
{
	struct chips *chips = container_of(adapter, struct chips, adapter);
	u8 reg = 0;

	for (struct i2c_msg *msg = msgs; msg < msgs + count; msg++) {
		bool writes = !(msg->flags & I2C_M_RD) && msg->len;

		if (writes)
			reg = msg->buf[0];

		if (msg->addr == SKY_ADDRESS) {
			access_registers(chips->sky, reg, msg);
			drive(chips->light, chips->sky[SKY_STRINGS] & SKY_STRINGS_MASK);
		} else if (msg->addr == DSI84_ADDRESS && chips->dsi84_enabled) {
			access_registers(chips->dsi84, reg, msg);
			if (writes && reg == DSI84_PLL_ENABLE) {
				bool runs = chips->dsi84[DSI84_PLL_ENABLE] & 1;

				chips->dsi84[DSI84_PLL_STATUS] = runs ? DSI84_PLL_LOCKED : 0;
				drive(chips->video, runs);
			}
		} else if (msg->addr != TOUCH_ADDRESS) {
			return -ENXIO;
		} else if (msg->flags & I2C_M_RD) {
			read_touch(reg, msg);
		}
	}
	return count;
}

static u32 functionality(struct i2c_adapter *adapter)
{
	return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL;
}

static const struct i2c_algorithm algorithm = {
	.xfer = transfer,
	.functionality = functionality,
};

static int enable_dsi84(struct gpio_chip *pins, unsigned int offset, int level)
{
	struct chips *chips = gpiochip_get_data(pins);

	chips->dsi84_enabled = level;
	if (!level) {
		memset(chips->dsi84, 0, sizeof(chips->dsi84));
		drive(chips->video, false);
	}
	return 0;
}

/* Before Linux 6.17, setting a line has no result. */
static void __maybe_unused enable_dsi84_blindly(struct gpio_chip *pins, unsigned int offset, int level)
{
	enable_dsi84(pins, offset, level);
}

static int chips_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct chips *chips = devm_kzalloc(dev, sizeof(*chips), GFP_KERNEL);

	if (!chips)
		return -ENOMEM;
	chips->light = devm_gpiod_get_optional(dev, "light", GPIOD_ASIS);
	if (IS_ERR(chips->light))
		return PTR_ERR(chips->light);
	chips->video = devm_gpiod_get_optional(dev, "video", GPIOD_ASIS);
	if (IS_ERR(chips->video))
		return PTR_ERR(chips->video);

	chips->pins = (struct gpio_chip) {
		.label = "virtual-chips",
		.parent = dev,
		.owner = THIS_MODULE,
		.base = -1,
		.ngpio = 1,
		.can_sleep = true,
		.direction_output = enable_dsi84,
		.set = _Generic(chips->pins.set, typeof(&enable_dsi84): enable_dsi84,
				default: enable_dsi84_blindly),
	};
	strscpy(chips->adapter.name, "virtual-chips", sizeof(chips->adapter.name));
	chips->adapter.owner = THIS_MODULE;
	chips->adapter.algo = &algorithm;
	chips->adapter.dev.parent = dev;
	device_set_node(&chips->adapter.dev, dev_fwnode(dev));
	return devm_gpiochip_add_data(dev, &chips->pins, chips) ?:
	       devm_i2c_add_adapter(dev, &chips->adapter);
}

static const struct of_device_id chips_ids[] = {
	{ .compatible = "paneld,virtual-chips" },
	{ }
};
MODULE_DEVICE_TABLE(of, chips_ids);

static struct platform_driver chips_driver = {
	.probe = chips_probe,
	.driver = {
		.name = "virtual-chips",
		.of_match_table = chips_ids,
	},
};
module_platform_driver(chips_driver);

MODULE_DESCRIPTION("The chips on the virtual TV's board");
MODULE_LICENSE("GPL");
