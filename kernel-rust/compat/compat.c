// SPDX-License-Identifier: GPL-2.0

#include <linux/delay.h>
#include <linux/kmemleak.h>
#include <linux/module.h>
#include <linux/property.h>
#include <linux/slab.h>

/*
 * These kernels do not count a reference for whoever finds a panel or a bridge, so nothing tells
 * when the last user has gone. Neither is ever freed, which costs about a kilobyte for each probe.
 */
void *panel_tv_compat_panel_alloc(struct device *dev, size_t size, size_t offset,
				  const struct drm_panel_funcs *funcs, int connector_type)
{
#ifdef LACKS_PANEL_ALLOC
	void *container = kzalloc(size, GFP_KERNEL) ?: ERR_PTR(-ENOMEM);

	if (!IS_ERR(container))
		drm_panel_init(container + offset, dev, funcs, connector_type);
#else
	void *container = __devm_drm_panel_alloc(dev, size, offset, funcs, connector_type);

	if (!IS_ERR(container))
		drm_panel_get(container + offset);
#endif
	kmemleak_not_leak(container);
	return container;
}

void *panel_tv_compat_bridge_alloc(struct device *dev, size_t size, size_t offset,
				   const struct drm_bridge_funcs *funcs)
{
#ifdef LACKS_BRIDGE_ALLOC
	void *container = kzalloc(size, GFP_KERNEL) ?: ERR_PTR(-ENOMEM);

	if (!IS_ERR(container))
		((struct drm_bridge *)(container + offset))->funcs = funcs;
#else
	void *container = __devm_drm_bridge_alloc(dev, size, offset, funcs);

	if (!IS_ERR(container))
		drm_bridge_get(container + offset);
#endif
	kmemleak_not_leak(container);
	return container;
}

/* Macros and inline functions, in one series or another. */

const char *panel_tv_compat_dev_name(const struct device *dev)
{
	return dev_name(dev);
}

int panel_tv_compat_driver_register(struct platform_driver *driver,
				    void (*remove)(struct platform_device *))
{
	driver->remove = remove;
	return platform_driver_register(driver);
}

void panel_tv_compat_fsleep(unsigned long microseconds)
{
	fsleep(microseconds);
}

void panel_tv_compat_fwnode_put(struct fwnode_handle *fwnode)
{
	fwnode_handle_put(fwnode);
}
