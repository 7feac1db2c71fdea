// SPDX-License-Identifier: GPL-2.0

/*
 * Stands in for the lcd driver of Amlogic's vendor kernels, and has its habits:
 *
 *   - A GPIO is requested at its first step. If that fails, video starts all the same.
 *   - Starting video waits a while for HTPDN and LOCKN, and only logs a failure.
 *   - A panel that the bootloader lit gets no on steps.
 *   - A shutdown or a suspend runs the off steps, and a resume the on steps.
 *
 * Write 1 or 0 to `enable` to run a table. `signal` shows what the transmitter would send.
 */

#include <linux/delay.h>
#include <linux/gpio/consumer.h>
#include <linux/module.h>
#include <linux/mutex.h>

#include "awake.h"

#define MOST_STEPS	15
#define MOST_GPIOS	10

static bool forgetful;
module_param(forgetful, bool, 0644);
MODULE_PARM_DESC(forgetful, "Run no steps at a suspend, as another vendor's driver may not");

enum { STEP_GPIO = 0, STEP_VIDEO = 2, STEP_END = 0xff };

struct step {
	u32 type, index, value, delay_ms;
};

struct lcd {
	struct device *dev;
	struct mutex lock;
	struct gpio_desc *video, *htpdn, *lockn, *gpios[MOST_GPIOS];
	struct step steps[2][MOST_STEPS];
	u32 basic[7], timing[6], clock[4], link[4];
	bool on, paused;
};

static void set_gpio(struct lcd *lcd, u32 index, bool high)
{
	struct gpio_desc *gpio;

	if (lcd->gpios[index]) {
		gpiod_direction_output(lcd->gpios[index], high);
		return;
	}
	gpio = devm_gpiod_get_index(lcd->dev, "lcd_cpu", index,
				    high ? GPIOD_OUT_HIGH : GPIOD_OUT_LOW);
	if (IS_ERR(gpio))
		dev_info(lcd->dev, "cannot get GPIO %u: %pe\n", index, gpio);
	else
		lcd->gpios[index] = gpio;
}

static void wait_for(struct lcd *lcd, struct gpio_desc *pin, const char *name, unsigned int ms)
{
	unsigned long end = jiffies + msecs_to_jiffies(ms);

	while (gpiod_get_value_cansleep(pin) != 1) {
		if (time_after(jiffies, end)) {
			dev_info(lcd->dev, "%s stays high\n", name);
			return;
		}
		msleep(5);
	}
}

static void run_steps(struct lcd *lcd, bool on)
{
	const struct step *step;

	mutex_lock(&lcd->lock);
	for (step = lcd->steps[on]; lcd->on != on && step->type != STEP_END; step++) {
		if (step->type == STEP_GPIO) {
			set_gpio(lcd, step->index, step->value);
		} else if (on) {
			wait_for(lcd, lcd->htpdn, "HTPDN", 500);
			gpiod_direction_output(lcd->video, 1);
			wait_for(lcd, lcd->lockn, "LOCKN", 250);
		} else {
			gpiod_direction_output(lcd->video, 0);
		}
		if (step->delay_ms)
			msleep(step->delay_ms);
	}
	lcd->on = on;
	mutex_unlock(&lcd->lock);
}

static bool read_steps(struct device_node *panel, const char *name, struct step *steps)
{
	int i, cells = of_property_read_variable_u32_array(panel, name, &steps->type, 4,
							   4 * MOST_STEPS);

	for (i = 0; i < cells / 4; i++) {
		if (steps[i].type == STEP_END)
			return true;
		if (steps[i].type == STEP_GPIO ? steps[i].index >= MOST_GPIOS :
						 steps[i].type != STEP_VIDEO)
			break;
	}
	return false;
}

#define GET(node, name, array) (!of_property_read_u32_array(node, name, array, ARRAY_SIZE(array)))

static bool read_panel(struct lcd *lcd)
{
	struct device_node *panel, *node = lcd->dev->of_node;
	const char *name;
	u32 from_flash;
	bool whole;

	if (of_property_read_u32(node, "key_valid", &from_flash) || from_flash ||
	    of_property_match_string(node, "mode", "tablet") ||
	    of_property_read_string(node, "lcd_propname_sel", &name))
		return false;
	panel = of_get_child_by_name(node, name);
	whole = panel && !of_property_match_string(panel, "interface", "vbyone") &&
		GET(panel, "basic_setting", lcd->basic) && GET(panel, "lcd_timing", lcd->timing) &&
		GET(panel, "clk_attr", lcd->clock) && GET(panel, "vbyone_attr", lcd->link) &&
		read_steps(panel, "power_off_step", lcd->steps[0]) &&
		read_steps(panel, "power_on_step", lcd->steps[1]);
	of_node_put(panel);
	return whole;
}

static int lcd_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct lcd *lcd = devm_kzalloc(dev, sizeof(*lcd), GFP_KERNEL);

	if (!lcd)
		return -ENOMEM;
	lcd->dev = dev;
	mutex_init(&lcd->lock);
	if (!read_panel(lcd))
		return dev_err_probe(dev, -EINVAL, "the tree selects no whole V-by-One panel\n");

	lcd->video = devm_gpiod_get(dev, "video", GPIOD_ASIS);
	lcd->htpdn = devm_gpiod_get(dev, "htpdn", GPIOD_IN);
	lcd->lockn = devm_gpiod_get(dev, "lockn", GPIOD_IN);
	if (IS_ERR(lcd->video) || IS_ERR(lcd->htpdn) || IS_ERR(lcd->lockn))
		return -EPROBE_DEFER;
	lcd->on = gpiod_get_value_cansleep(lcd->video) == 1;
	keep_virtio_awake();
	platform_set_drvdata(pdev, lcd);
	return 0;
}

static void lcd_stop(struct platform_device *pdev)
{
	run_steps(platform_get_drvdata(pdev), false);
}

static int lcd_suspend(struct device *dev)
{
	struct lcd *lcd = dev_get_drvdata(dev);

	lcd->paused = lcd->on && !forgetful;
	if (lcd->paused)
		run_steps(lcd, false);
	return 0;
}

static int lcd_resume(struct device *dev)
{
	struct lcd *lcd = dev_get_drvdata(dev);

	if (lcd->paused)
		run_steps(lcd, true);
	return 0;
}

static SIMPLE_DEV_PM_OPS(lcd_pm, lcd_suspend, lcd_resume);

static ssize_t enable_store(struct device *dev, struct device_attribute *attr, const char *buf,
			    size_t count)
{
	bool on;

	if (kstrtobool(buf, &on))
		return -EINVAL;
	run_steps(dev_get_drvdata(dev), on);
	return count;
}
static DEVICE_ATTR_WO(enable);

/* The clock in hertz and the other numbers of a modeline, then the lanes, regions and bytes. */
static ssize_t signal_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	const struct lcd *lcd = dev_get_drvdata(dev);
	int axis, length = sysfs_emit(buf, "%u", lcd->clock[3]);

	for (axis = 0; axis < 2; axis++) {
		u32 total = lcd->basic[2 + axis], end = total - lcd->timing[3 * axis + 1];

		length += sysfs_emit_at(buf, length, " %u %u %u %u", lcd->basic[axis],
					end - lcd->timing[3 * axis], end, total);
	}
	return length + sysfs_emit_at(buf, length, " %u %u %u\n", lcd->link[0], lcd->link[1],
				      lcd->link[2]);
}
static DEVICE_ATTR_RO(signal);

static struct attribute *lcd_attrs[] = {
	&dev_attr_enable.attr,
	&dev_attr_signal.attr,
	NULL
};
ATTRIBUTE_GROUPS(lcd);

static const struct of_device_id lcd_ids[] = {
	{ .compatible = "amlogic, lcd-t7" },
	{ }
};
MODULE_DEVICE_TABLE(of, lcd_ids);

static struct platform_driver lcd_driver = {
	.probe = lcd_probe,
	.shutdown = lcd_stop,
	.driver = {
		.name = "virtual-amlogic",
		.of_match_table = lcd_ids,
		.dev_groups = lcd_groups,
		.pm = &lcd_pm,
	},
};
module_platform_driver(lcd_driver);

MODULE_DESCRIPTION("The virtual TV's stand-in for Amlogic's lcd driver");
MODULE_LICENSE("GPL");
