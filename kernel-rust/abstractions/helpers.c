// SPDX-License-Identifier: GPL-2.0

/* Inline functions and macros, which Rust cannot call. */

#include <linux/of.h>
#include <linux/ratelimit.h>
#include <linux/rcupdate.h>

#include "helpers.h"

#define CREATE_TRACE_POINTS
#include "trace.h"

#if defined(CONFIG_PREEMPTION) && !defined(CONFIG_TASKS_RCU)
#error "Unloading waits for preempted callbacks, which needs CONFIG_TASKS_RCU"
#endif

#ifdef CONFIG_CFI
#error "Two bridge callbacks use C enums, and a module cannot give those their CFI encoding"
#endif

bool panel_tv_backlight_is_blank(const struct backlight_device *bd)
{
	return backlight_is_blank(bd);
}

int panel_tv_backlight_update_status(struct backlight_device *bd)
{
	return backlight_update_status(bd);
}

bool panel_tv_device_is_registered(struct device *dev)
{
	return device_is_registered(dev);
}

bool panel_tv_device_trylock(struct device *dev)
{
	return device_trylock(dev);
}

void panel_tv_device_unlock(struct device *dev)
{
	device_unlock(dev);
}

void panel_tv_drm_atomic_commit_put(struct drm_atomic_commit *commit)
{
	drm_atomic_commit_put(commit);
}

struct drm_crtc_state *panel_tv_drm_atomic_get_new_crtc_state(struct drm_atomic_commit *commit,
							      struct drm_crtc *crtc)
{
	return drm_atomic_get_new_crtc_state(commit, crtc);
}

struct drm_connector *panel_tv_drm_connector_lookup(struct drm_device *drm, u32 id)
{
	return drm_connector_lookup(drm, NULL, id);
}

void panel_tv_drm_connector_put(struct drm_connector *connector)
{
	drm_connector_put(connector);
}

u32 panel_tv_i2c_get_functionality(struct i2c_adapter *adapter)
{
	return i2c_get_functionality(adapter);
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

void panel_tv_synchronize_rcu_tasks(void)
{
	synchronize_rcu_tasks();
}

void panel_tv_sysfs_attr_init(struct attribute *attr)
{
	sysfs_attr_init(attr);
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
