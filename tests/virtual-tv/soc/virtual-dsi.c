// SPDX-License-Identifier: GPL-2.0

/* Stands in for a SoC's DSI host, which ti-sn65dsi83 must attach to. It sends nothing. */

#include <linux/module.h>
#include <linux/of.h>
#include <linux/platform_device.h>

#include <drm/drm_mipi_dsi.h>

static int accept_device(struct mipi_dsi_host *host, struct mipi_dsi_device *device)
{
	return 0;
}

static const struct mipi_dsi_host_ops host_ops = {
	.attach = accept_device,
	.detach = accept_device,
};

static void unregister_host(void *host)
{
	mipi_dsi_host_unregister(host);
}

static int dsi_probe(struct platform_device *pdev)
{
	struct mipi_dsi_host *host = devm_kzalloc(&pdev->dev, sizeof(*host), GFP_KERNEL);

	if (!host)
		return -ENOMEM;
	host->dev = &pdev->dev;
	host->ops = &host_ops;
	return mipi_dsi_host_register(host) ?:
	       devm_add_action_or_reset(&pdev->dev, unregister_host, host);
}

static const struct of_device_id dsi_ids[] = {
	{ .compatible = "paneld,virtual-dsi" },
	{ }
};
MODULE_DEVICE_TABLE(of, dsi_ids);

static struct platform_driver dsi_driver = {
	.probe = dsi_probe,
	.driver = {
		.name = "virtual-dsi",
		.of_match_table = dsi_ids,
	},
};
module_platform_driver(dsi_driver);

MODULE_DESCRIPTION("The virtual TV's DSI host");
MODULE_LICENSE("GPL");
