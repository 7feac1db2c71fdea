// SPDX-License-Identifier: GPL-2.0

/* A GPIO controller of outputs, whose writes go to Rust. */

#include <linux/bitops.h>
#include <linux/gpio/driver.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/property.h>
#include <linux/slab.h>

#include "helpers.h"

bool panel_tv_rust_line_get(const void *receiver, unsigned int line);
void panel_tv_rust_line_set(const void *receiver, unsigned int line, bool high);
void panel_tv_rust_line_release(const void *receiver, unsigned int line);

struct panel_tv_lines {
	struct gpio_chip chip;
	struct fwnode_handle *node;
	const void *receiver;
	/* The lines that their holders have written. A holder that only reads changes nothing. */
	unsigned long driven;
};

static struct panel_tv_lines *lines_of(struct gpio_chip *chip)
{
	return container_of(chip, struct panel_tv_lines, chip);
}

static int lines_get_direction(struct gpio_chip *chip, unsigned int line)
{
	return GPIO_LINE_DIRECTION_OUT;
}

static int lines_get(struct gpio_chip *chip, unsigned int line)
{
	return panel_tv_rust_line_get(lines_of(chip)->receiver, line);
}

static int lines_set(struct gpio_chip *chip, unsigned int line, int value)
{
	set_bit(line, &lines_of(chip)->driven);
	panel_tv_rust_line_set(lines_of(chip)->receiver, line, value);
	return 0;
}

#ifndef GPIO_SET
#define GPIO_SET(set) static typeof(set) *const set##_callback = set
#endif
GPIO_SET(lines_set);

static void lines_free(struct gpio_chip *chip, unsigned int line)
{
	if (test_and_clear_bit(line, &lines_of(chip)->driven))
		panel_tv_rust_line_release(lines_of(chip)->receiver, line);
}

#ifndef gpio_chip_set_node
#define gpio_chip_set_node(chip, node) ((chip)->fwnode = (node))
#endif

struct panel_tv_lines *panel_tv_lines_add(struct device *dev, struct fwnode_handle *node,
					  const char *const *names, u16 count, const void *receiver)
{
	struct panel_tv_lines *lines = kzalloc(sizeof(*lines), GFP_KERNEL);
	int ret;

	if (!lines)
		return ERR_PTR(-ENOMEM);
	lines->node = fwnode_handle_get(node);
	lines->receiver = receiver;
	lines->chip.label = dev_name(dev);
	lines->chip.parent = dev;
	lines->chip.owner = THIS_MODULE;
	lines->chip.base = -1;
	lines->chip.ngpio = count;
	lines->chip.names = names;
	lines->chip.can_sleep = true;
	lines->chip.get_direction = lines_get_direction;
	lines->chip.direction_output = lines_set;
	lines->chip.get = lines_get;
	lines->chip.set = lines_set_callback;
	lines->chip.free = lines_free;
	gpio_chip_set_node(&lines->chip, node);

	/* Users are then linked to the parent, which outlasts the chip and so can bring them back. */
	fwnode_set_flag(node, FWNODE_FLAG_NOT_DEVICE);
	ret = gpiochip_add_data(&lines->chip, NULL);
	if (ret) {
		fwnode_handle_put(node);
		kfree(lines);
		return ERR_PTR(ret);
	}
	return lines;
}

#ifndef GPIOCHIP_REMOVE_WAITS
#define GPIOCHIP_REMOVE_WAITS true
#endif

/* If a callback may still be running, nothing is freed, and this returns false. */
bool panel_tv_lines_remove(struct panel_tv_lines *lines)
{
	gpiochip_remove(&lines->chip);
	if (!GPIOCHIP_REMOVE_WAITS)
		return false;
	fwnode_handle_put(lines->node);
	kfree(lines);
	return true;
}
