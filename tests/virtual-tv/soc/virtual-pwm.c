// SPDX-License-Identifier: GPL-2.0

/*
 * Stands in for a SoC's PWM controller in the virtual TV.
 *
 * It makes no waveform: the duty is read from the pwm_apply tracepoint. Each call writes a GPIO
 * that is high unless the output is at its inactive level, so that the virtual panel can see it and
 * make it fail. A disabled output goes low, as an i.MX one does: the active level, if it is inverted.
 */

#include <linux/gpio/consumer.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/property.h>
#include <linux/pwm.h>

#include "compat.h"

/* It loses its registers in a sleep, and so wakes disabled. */
static bool forgets;
module_param(forgets, bool, 0644);

struct virtual_pwm {
	struct pwm_chip *chip;
	struct gpio_desc *running;
	struct pwm_state state;
};

#ifdef LACKS_PWMCHIP_ALLOC
#define pwmchip_get_drvdata(chip) ((void *)((chip) + 1))
#define devm_pwmchip_add(dev, chip) \
	(pwmchip_add(chip) ?: devm_add_action_or_reset(dev, remove_chip, chip))

static struct pwm_chip *devm_pwmchip_alloc(struct device *dev, unsigned int channels, size_t size)
{
	struct pwm_chip *chip = devm_kzalloc(dev, sizeof(*chip) + size, GFP_KERNEL);

	if (!chip)
		return ERR_PTR(-ENOMEM);
	*chip = (struct pwm_chip){
		.dev = dev,
		.base = -1,
		.npwm = channels,
		.of_xlate = of_pwm_xlate_with_flags,
		.of_pwm_n_cells = 3,
	};
	return chip;
}

static void remove_chip(void *chip)
{
	pwmchip_remove(chip);
}
#endif

static int virtual_pwm_apply(struct pwm_chip *chip, struct pwm_device *pwm,
			     const struct pwm_state *state)
{
	struct virtual_pwm *virtual = pwmchip_get_drvdata(chip);
	bool active = state->enabled ? state->duty_cycle : state->polarity == PWM_POLARITY_INVERSED;
	int ret = gpiod_direction_output(virtual->running, active);

	if (!ret)
		virtual->state = *state;
	return ret;
}

static int virtual_pwm_get_state(struct pwm_chip *chip, struct pwm_device *pwm,
				 struct pwm_state *state)
{
	struct virtual_pwm *virtual = pwmchip_get_drvdata(chip);

	*state = virtual->state;
	return 0;
}

static const struct pwm_ops virtual_pwm_ops = {
	.apply = virtual_pwm_apply,
	.get_state = ANY_SHAPE(virtual_pwm_get_state),
};

static int virtual_pwm_resume(struct device *dev)
{
	struct virtual_pwm *virtual = dev_get_drvdata(dev);
	struct pwm_state lost = { .polarity = virtual->state.polarity };

	return forgets ? virtual_pwm_apply(virtual->chip, NULL, &lost) : 0;
}

static const struct dev_pm_ops virtual_pwm_pm = { .resume = virtual_pwm_resume };

/* Tracepoints know a GPIO by a global number, which user space cannot find otherwise. */
static ssize_t running_gpio_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct virtual_pwm *virtual = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%d\n", desc_to_gpio(virtual->running));
}
static DEVICE_ATTR_RO(running_gpio);

/* An older kernel's pwm_apply tracepoint knows the channel only by its address, or a hash of it. */
static ssize_t address_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct virtual_pwm *virtual = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%px,%p\n", virtual->chip->pwms, virtual->chip->pwms);
}
static DEVICE_ATTR_RO(address);

static struct attribute *virtual_pwm_attrs[] = {
	&dev_attr_address.attr,
	&dev_attr_running_gpio.attr,
	NULL
};
ATTRIBUTE_GROUPS(virtual_pwm);

static int virtual_pwm_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct virtual_pwm *virtual;
	struct pwm_chip *chip;
	u32 boot[2];

	chip = devm_pwmchip_alloc(dev, 1, sizeof(*virtual));
	if (IS_ERR(chip))
		return PTR_ERR(chip);
	chip->ops = &virtual_pwm_ops;
	virtual = pwmchip_get_drvdata(chip);
	virtual->chip = chip;
	platform_set_drvdata(pdev, virtual);

	virtual->running = devm_gpiod_get(dev, "running", GPIOD_ASIS);
	if (IS_ERR(virtual->running))
		return dev_err_probe(dev, PTR_ERR(virtual->running), "no running-gpios\n");

	/* The period and the high time that a bootloader left in the registers. */
	if (!device_property_read_u32_array(dev, "paneld,boot-waveform-ns", boot, 2)) {
		virtual->state.period = boot[0];
		virtual->state.duty_cycle = boot[1];
		virtual->state.enabled = gpiod_get_value_cansleep(virtual->running) > 0;
	}

	return devm_pwmchip_add(dev, chip);
}

static const struct of_device_id virtual_pwm_ids[] = {
	{ .compatible = "paneld,virtual-pwm" },
	{ }
};
MODULE_DEVICE_TABLE(of, virtual_pwm_ids);

static struct platform_driver virtual_pwm_driver = {
	.probe = virtual_pwm_probe,
	.driver = {
		.name = "virtual-pwm",
		.of_match_table = virtual_pwm_ids,
		.pm = &virtual_pwm_pm,
		.dev_groups = virtual_pwm_groups,
	},
};
module_platform_driver(virtual_pwm_driver);

MODULE_DESCRIPTION("The virtual TV's PWM controller");
MODULE_LICENSE("GPL");
