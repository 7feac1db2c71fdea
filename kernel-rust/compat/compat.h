/* SPDX-License-Identifier: GPL-2.0 */

/* Comes before each C file, and gives an older kernel's C interfaces the shape of the newest. */

#ifndef PANEL_TV_COMPAT_H
#define PANEL_TV_COMPAT_H

#ifdef LACKS_BRIDGE_CREATE_STATE
#define atomic_reset atomic_create_state
#endif

#include <linux/hrtimer.h>
#include <linux/platform_device.h>

#include <drm/drm_atomic.h>
#include <drm/drm_bridge.h>
#include <drm/drm_panel.h>

/* Only after the includes: CFI knows a structure by its name. */
#ifdef LACKS_ATOMIC_COMMIT
#define drm_atomic_commit drm_atomic_state
#define drm_atomic_commit_put drm_atomic_state_put
#endif

#ifdef LACKS_ATTACH_ENCODER
#define panel_tv_attach(bridge, encoder, flags) panel_tv_attach(bridge, flags)
#endif

#ifdef LACKS_FIND_AND_GET_BRIDGE
#define of_drm_find_and_get_bridge of_drm_find_bridge
#define drm_bridge_put(bridge) do {} while (0)
#endif

#ifdef LACKS_HRTIMER_SETUP
#define hrtimer_setup(timer, callback, clock, mode)	\
	do {						\
		hrtimer_init(timer, clock, mode);	\
		(timer)->function = callback;		\
	} while (0)
#endif

void *panel_tv_compat_panel_alloc(struct device *dev, size_t size, size_t offset,
				  const struct drm_panel_funcs *funcs, int connector_type);
void *panel_tv_compat_bridge_alloc(struct device *dev, size_t size, size_t offset,
				   const struct drm_bridge_funcs *funcs);

const char *panel_tv_compat_dev_name(const struct device *dev);
int panel_tv_compat_driver_register(struct platform_driver *driver,
				    void (*remove)(struct platform_device *));
void panel_tv_compat_fsleep(unsigned long microseconds);
void panel_tv_compat_fwnode_put(struct fwnode_handle *fwnode);

#endif
