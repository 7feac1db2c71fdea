/* SPDX-License-Identifier: GPL-2.0 */

#ifndef VIRTUAL_AWAKE_H
#define VIRTUAL_AWAKE_H

#include <linux/of.h>
#include <linux/of_platform.h>
#include <linux/platform_device.h>

/*
 * A SoC's GPIO controller keeps working across a suspend. Resuming virtio-mmio resets the device,
 * which gpio-virtio does not survive, so these devices take no part in one.
 */
static void keep_virtio_awake(void)
{
	struct platform_device *pdev;
	struct device_node *node;

	for_each_compatible_node(node, NULL, "virtio,mmio") {
		pdev = of_find_device_by_node(node);
		if (pdev)
			dev_pm_syscore_device(&pdev->dev, true);
		platform_device_put(pdev);
	}
}

#endif
