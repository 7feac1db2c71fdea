/* SPDX-License-Identifier: GPL-2.0 */

/* Helpers that an older kernel lacks, for the stand-ins and for mainline's drivers beside them. */

#ifndef VIRTUAL_BACKPORTS_H
#define VIRTUAL_BACKPORTS_H

#include <linux/i2c.h>
#include <linux/irqdomain.h>
#include <linux/irq.h>
#include <linux/mfd/syscon.h>
#include <linux/of.h>
#include <linux/virtio_config.h>

#include <drm/drm_bridge.h>
#include <drm/drm_mipi_dsi.h>
#include <drm/drm_of.h>
#include <drm/drm_panel.h>

#ifdef LACKS_DEVICE_SET_NODE
static inline void device_set_node(struct device *dev, struct fwnode_handle *fwnode)
{
	dev->fwnode = fwnode;
	dev->of_node = to_of_node(fwnode);
}
#endif

#ifdef LACKS_DEVM_I2C_ADAPTER
static inline void delete_adapter(void *adapter)
{
	i2c_del_adapter(adapter);
}

#define devm_i2c_add_adapter(dev, adapter) \
	(i2c_add_adapter(adapter) ?: devm_add_action_or_reset(dev, delete_adapter, adapter))
#endif

#ifdef LACKS_DSI_DEVM
static inline void unregister_dsi(void *dsi)
{
	if (!IS_ERR(dsi))
		mipi_dsi_device_unregister(dsi);
}

static inline struct mipi_dsi_device *
devm_mipi_dsi_device_register_full(struct device *dev, struct mipi_dsi_host *host,
				   const struct mipi_dsi_device_info *info)
{
	struct mipi_dsi_device *dsi = mipi_dsi_device_register_full(host, info);

	return devm_add_action_or_reset(dev, unregister_dsi, dsi) ? ERR_PTR(-ENOMEM) : dsi;
}

/* The virtual host keeps nothing that a detach would undo. */
#define devm_mipi_dsi_attach(dev, dsi) mipi_dsi_attach(dsi)
/* ti-sn65dsi83's remove() returns nothing, where such a kernel only logs the result. */
#pragma GCC diagnostic ignored "-Wincompatible-pointer-types"
/* The host has no order to keep, and ignores the flags. */
#define pre_enable_prev_first interlace_allowed
#define MIPI_DSI_MODE_NO_EOT_PACKET 0
#define MIPI_DSI_MODE_VIDEO_NO_HBP 0
#define MIPI_DSI_MODE_VIDEO_NO_HFP 0
#define MIPI_DSI_MODE_VIDEO_NO_HSA 0
#endif

#ifdef LACKS_LANES_COUNT
#define drm_of_get_data_lanes_count(endpoint, least, most) \
	of_property_count_u32_elems(endpoint, "data-lanes")
#endif

#ifdef LACKS_OF_GET_BRIDGE
static inline struct drm_bridge *devm_drm_of_get_bridge(struct device *dev, struct device_node *node,
							u32 port, u32 endpoint)
{
	struct drm_bridge *bridge = NULL;
	struct drm_panel *panel = NULL;
	int ret = drm_of_find_panel_or_bridge(node, port, endpoint, &panel, &bridge);

	if (ret)
		return ERR_PTR(ret);
	return panel ? devm_drm_panel_bridge_add(dev, panel) : bridge;
}
#endif

/* The stand-in's registers are then found by their device, which is fsl-ldb's parent. */
#ifdef LACKS_SYSCON_REGISTER
#define of_syscon_register_regmap(node, regmap) 0
#define syscon_node_to_regmap(node) dev_get_regmap(dev->parent, NULL)
#endif

#ifdef LACKS_VIRTIO_GPIO
#define VIRTIO_ID_I2C_ADAPTER 34
#define VIRTIO_ID_GPIO 41
#define virtio_reset_device(vdev) (vdev)->config->reset(vdev)
#define generic_handle_domain_irq(domain, line) generic_handle_irq(irq_find_mapping(domain, line))

/* Nor does virtio give a device its node, which is the one child of the transport's. */
#undef module_virtio_driver
#define module_virtio_driver(driver)							\
	static int (*probe_with_node)(struct virtio_device *);				\
											\
	static int find_node(struct virtio_device *vdev)				\
	{										\
		struct device_node *node = of_get_next_child(vdev->dev.parent->of_node, NULL); \
											\
		device_set_node(&vdev->dev, of_fwnode_handle(node));			\
		if (node)								\
			node->fwnode.dev = &vdev->dev;					\
		return probe_with_node(vdev);						\
	}										\
											\
	static int register_with_node(struct virtio_driver *it)			\
	{										\
		probe_with_node = it->probe;						\
		it->probe = find_node;							\
		return register_virtio_driver(it);					\
	}										\
	module_driver(driver, register_with_node, unregister_virtio_driver)
#endif

#endif
