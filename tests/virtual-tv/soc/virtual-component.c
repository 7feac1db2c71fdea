// SPDX-License-Identifier: GPL-2.0

/* A part of the stand-in display controller. Unbinding it tears the controller down. */

#include <linux/component.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/platform_device.h>

#include "compat.h"

static const struct component_ops no_ops;

static int component_probe(struct platform_device *pdev)
{
	return component_add(&pdev->dev, &no_ops);
}

static void component_remove(struct platform_device *pdev)
{
	component_del(&pdev->dev, &no_ops);
}
REMOVE(component_remove)

static const struct of_device_id component_ids[] = {
	{ .compatible = "paneld,virtual-component" },
	{ }
};
MODULE_DEVICE_TABLE(of, component_ids);

static struct platform_driver component_driver = {
	.probe = component_probe,
	.remove = component_remove_callback,
	.driver = {
		.name = "virtual-component",
		.of_match_table = component_ids,
	},
};
module_platform_driver(component_driver);

MODULE_DESCRIPTION("A component of the virtual TV's display controller");
MODULE_LICENSE("GPL");
