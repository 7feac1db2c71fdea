// SPDX-License-Identifier: GPL-2.0

/* Inline functions and macros, which Rust cannot call. */

#include <linux/bitops.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/ratelimit.h>

#include <drm/drm_drv.h>
#include <drm/drm_file.h>

#include "helpers.h"

#define CREATE_TRACE_POINTS
#include "trace.h"

void panel_tv_attribute_init(struct device_attribute *attr, const char *name, umode_t mode,
			     ssize_t (*show)(struct device *, struct device_attribute *, char *),
			     ssize_t (*store)(struct device *, struct device_attribute *,
					      const char *, size_t))
{
	sysfs_attr_init(&attr->attr);
	attr->attr.name = name;
	attr->attr.mode = mode;
	attr->show = show;
	attr->store = store;
}

/* The caller holds ops_lock, and has seen operations, so their module has not gone. */
struct module *panel_tv_backlight_get_module(struct backlight_device *bd)
{
	struct device_driver *driver = bd->dev.parent ? READ_ONCE(bd->dev.parent->driver) : NULL;

	return driver && try_module_get(driver->owner) ? driver->owner : NULL;
}

bool panel_tv_backlight_is_blank(const struct backlight_device *bd)
{
	return backlight_is_blank(bd);
}

void panel_tv_backlight_lock(struct backlight_device *bd)
{
	mutex_lock(&bd->ops_lock);
}

void panel_tv_backlight_put_module(struct module *module)
{
	module_put(module);
}

/* The caller holds ops_lock. A driver's own updates take only update_lock. */
void panel_tv_backlight_set_ops(struct backlight_device *bd, const struct backlight_ops *ops)
{
	mutex_lock(&bd->update_lock);
	bd->ops = ops;
	mutex_unlock(&bd->update_lock);
}

void panel_tv_backlight_unlock(struct backlight_device *bd)
{
	mutex_unlock(&bd->ops_lock);
}

int panel_tv_backlight_update_status(struct backlight_device *bd)
{
	return backlight_update_status(bd);
}

void panel_tv_commit_put(struct drm_atomic_commit *commit)
{
	drm_atomic_commit_put(commit);
}

/* As a write of "off" or "detect" to the connector's status file does. */
void panel_tv_connector_force(struct drm_connector *connector, bool off)
{
	struct drm_mode_config *config = &connector->dev->mode_config;

	mutex_lock(&config->mutex);
	connector->force = off ? DRM_FORCE_OFF : DRM_FORCE_UNSPECIFIED;
	connector->funcs->fill_modes(connector, config->max_width, config->max_height);
	mutex_unlock(&config->mutex);
}

struct drm_connector *panel_tv_connector_lookup(struct drm_device *drm, u32 id)
{
	if (!drm_drv_uses_atomic_modeset(drm) || panel_tv_drm_has_gone(drm))
		return NULL;
	return drm_connector_lookup(drm, NULL, id);
}

void panel_tv_connector_put(struct drm_connector *connector)
{
	drm_connector_put(connector);
}

bool panel_tv_device_link(struct device *consumer, struct device *supplier)
{
	struct device_link *link = device_link_add(consumer, supplier, DL_FLAG_AUTOPROBE_CONSUMER);

	/* A link that fw_devlink has made for a cycle in the graph is reused, without that flag. */
	if (link)
		set_mask_bits(&link->flags, 0, DL_FLAG_AUTOPROBE_CONSUMER);
	return link;
}

/* Some controllers set the console's mode before they register. Their node has no `p` yet. */
bool panel_tv_drm_has_gone(const struct drm_device *drm)
{
	return !READ_ONCE(drm->registered) && (!drm->primary || READ_ONCE(drm->primary->kdev->p));
}

int panel_tv_devm_add_action(struct device *dev, void (*action)(void *), void *data)
{
	return devm_add_action_or_reset(dev, action, data);
}

void panel_tv_i2c_algorithm_init(struct i2c_algorithm *algo,
				 int (*transfer)(struct i2c_adapter *, struct i2c_msg *, int),
				 u32 (*functionality)(struct i2c_adapter *))
{
	*algo = (struct i2c_algorithm){ .xfer = transfer, .functionality = functionality };
}

u32 panel_tv_i2c_get_functionality(struct i2c_adapter *adapter)
{
	return i2c_get_functionality(adapter);
}

void panel_tv_module_get(void)
{
	__module_get(THIS_MODULE);
}

void panel_tv_module_put(void)
{
	module_put(THIS_MODULE);
}

/* A resume is left out: refusing its duplicated state would keep the device's other outputs off. */
bool panel_tv_starts_video(const struct drm_crtc_state *state)
{
	return state->active && drm_atomic_crtc_needs_modeset(state) && !state->state->duplicated;
}

u32 panel_tv_pwm_chip_id(const struct pwm_device *pwm)
{
	return pwm->chip->id;
}

void panel_tv_pwm_get_state(const struct pwm_device *pwm, struct pwm_state *state)
{
	pwm_get_state(pwm, state);
}

void panel_tv_pwm_init_state(const struct pwm_device *pwm, struct pwm_state *state)
{
	pwm_init_state(pwm, state);
}

bool panel_tv_ratelimit(void)
{
	static DEFINE_RATELIMIT_STATE(state, DEFAULT_RATELIMIT_INTERVAL, DEFAULT_RATELIMIT_BURST);

	return __ratelimit(&state);
}

/* A fixed regulator with no GPIO is only a wire from the one that feeds it. */
bool panel_tv_supply_hides_switch(const struct device *dev, const char *property)
{
	struct device_node *next, *np = of_parse_phandle(dev->of_node, property, 0);
	bool hidden = false;
	int wires;

	/* The limit ends a circle. */
	for (wires = 0; np && wires < 8 && !of_property_read_bool(np, "regulator-always-on"); wires++) {
		if (!of_device_is_compatible(np, "regulator-fixed") ||
		    of_find_property(np, "gpio", NULL) || of_find_property(np, "gpios", NULL)) {
			hidden = wires > 0;
			break;
		}
		next = of_parse_phandle(np, "vin-supply", 0);
		of_node_put(np);
		np = next;
	}
	of_node_put(np);
	return hidden;
}

struct module *panel_tv_this_module(void)
{
	return THIS_MODULE;
}

struct device_node *panel_tv_to_of_node(struct fwnode_handle *fwnode)
{
	return to_of_node(fwnode);
}

void panel_tv_trace_signal(const struct device *dev, const char *name, bool level, u64 period,
			   u64 high)
{
	trace_panel_tv_signal(dev, name, level, period, high);
}
