/* SPDX-License-Identifier: GPL-2.0 */

#ifndef PANEL_TV_HELPERS_H
#define PANEL_TV_HELPERS_H

#include <linux/backlight.h>
#include <linux/device.h>
#include <linux/i2c.h>
#include <linux/pwm.h>

#include <drm/drm_atomic.h>

/* Macros that bindgen cannot evaluate. */
enum {
	PANEL_TV_BL_CORE_DARK = BL_CORE_SUSPENDED | BL_CORE_FBBLANK,
	PANEL_TV_DL_FLAG_AUTOREMOVE_CONSUMER = DL_FLAG_AUTOREMOVE_CONSUMER,
	PANEL_TV_I2C_FUNC_PLAIN = I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL,
};

bool panel_tv_backlight_is_blank(const struct backlight_device *bd);
int panel_tv_backlight_update_status(struct backlight_device *bd);
bool panel_tv_device_is_registered(struct device *dev);
bool panel_tv_device_trylock(struct device *dev);
void panel_tv_device_unlock(struct device *dev);
void panel_tv_drm_atomic_commit_put(struct drm_atomic_commit *commit);
struct drm_crtc_state *panel_tv_drm_atomic_get_new_crtc_state(struct drm_atomic_commit *commit,
							      struct drm_crtc *crtc);
struct drm_connector *panel_tv_drm_connector_lookup(struct drm_device *drm, u32 id);
void panel_tv_drm_connector_put(struct drm_connector *connector);
u32 panel_tv_i2c_get_functionality(struct i2c_adapter *adapter);
void panel_tv_pwm_get_state(const struct pwm_device *pwm, struct pwm_state *state);
void panel_tv_pwm_init_state(const struct pwm_device *pwm, struct pwm_state *state);
bool panel_tv_ratelimit(void);
void panel_tv_synchronize_rcu_tasks(void);
void panel_tv_sysfs_attr_init(struct attribute *attr);
struct module *panel_tv_this_module(void);
struct device_node *panel_tv_to_of_node(struct fwnode_handle *fwnode);
void panel_tv_trace_signal(const struct device *dev, const char *name, bool level, u64 period,
			   u64 high);

#endif
