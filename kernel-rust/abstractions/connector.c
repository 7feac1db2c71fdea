// SPDX-License-Identifier: GPL-2.0

/*
 * The bridge's own connector, for a display driver that makes none.
 *
 * DRM destroys it with the device, which may be long after the panel has gone. So it has its own
 * memory, and its own hold on this module.
 */

#include <linux/module.h>
#include <linux/slab.h>

#include <drm/drm_atomic_state_helper.h>
#include <drm/drm_modeset_helper_vtables.h>
#include <drm/drm_probe_helper.h>

#include "helpers.h"

struct own_connector {
	struct drm_connector base;
	struct drm_panel *panel;
};

#define to_own_connector(connector) container_of(connector, struct own_connector, base)

static int own_connector_get_modes(struct drm_connector *connector)
{
	return drm_panel_get_modes(to_own_connector(connector)->panel, connector);
}

static void own_connector_destroy(struct drm_connector *connector)
{
	drm_connector_cleanup(connector);
	kfree(to_own_connector(connector));
	module_put(THIS_MODULE);
}

static const struct drm_connector_helper_funcs own_connector_helper_funcs = {
	.get_modes = own_connector_get_modes,
};

static const struct drm_connector_funcs own_connector_funcs = {
	.reset = drm_atomic_helper_connector_reset,
	.fill_modes = drm_helper_probe_single_connector_modes,
	.destroy = own_connector_destroy,
	.atomic_duplicate_state = drm_atomic_helper_connector_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_connector_destroy_state,
};

/* The bridge is being attached, and its DRM device holds `panel`. */
int panel_tv_connector_add(struct drm_bridge *bridge, struct drm_panel *panel, int orientation)
{
	struct own_connector *own = kzalloc(sizeof(*own), GFP_KERNEL);
	int ret;

	if (!own)
		return -ENOMEM;
	own->panel = panel;
	drm_connector_helper_add(&own->base, &own_connector_helper_funcs);
	ret = drm_connector_init(bridge->dev, &own->base, &own_connector_funcs, bridge->type);
	if (ret) {
		kfree(own);
		return ret;
	}
	__module_get(THIS_MODULE);

	ret = drm_connector_attach_encoder(&own->base, bridge->encoder);
	if (ret)
		return ret;
	if (!bridge->dev->registered)
		return drm_connector_set_panel_orientation(&own->base, orientation);

	/* Some DSI hosts attach this late. A registered device takes no new property. */
	own_connector_funcs.reset(&own->base);
	return own->base.state ? drm_connector_register(&own->base) : -ENOMEM;
}
