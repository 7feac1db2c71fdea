// SPDX-License-Identifier: GPL-2.0

/*
 * The callbacks with a C enum in their type. To bindgen an enum is an integer, so Rust would give
 * them another type, and a kernel with CFI would refuse to call them.
 */

#include <linux/interrupt.h>
#include <linux/module.h>

#include "helpers.h"

int panel_tv_rust_attach(struct drm_bridge *bridge, bool needs_connector);
bool panel_tv_rust_accepts(struct drm_bridge *bridge, const struct drm_display_mode *mode);
int panel_tv_rust_get_orientation(struct drm_panel *panel, struct drm_device *drm);

int panel_tv_attach(struct drm_bridge *bridge, struct drm_encoder *encoder,
		    enum drm_bridge_attach_flags flags)
{
	int ret = panel_tv_rust_attach(bridge, !(flags & DRM_BRIDGE_ATTACH_NO_CONNECTOR));

	/* DRM reads the function table as it detaches, after the device's other holds have gone. */
	if (!ret)
		__module_get(THIS_MODULE);
	return ret;
}

void panel_tv_detach(struct drm_bridge *bridge)
{
	module_put(THIS_MODULE);
}

enum drm_mode_status panel_tv_mode_valid(struct drm_bridge *bridge,
					 const struct drm_display_info *info,
					 const struct drm_display_mode *mode)
{
	return panel_tv_rust_accepts(bridge, mode) ? MODE_OK : MODE_PANEL;
}

enum drm_panel_orientation panel_tv_get_orientation(struct drm_panel *panel)
{
	struct drm_bridge *panel_bridge = of_drm_find_and_get_bridge(panel->dev->of_node);
	int orientation;

	orientation = panel_tv_rust_get_orientation(panel, panel_bridge ? panel_bridge->dev : NULL);
	drm_bridge_put(panel_bridge);
	return orientation;
}

void panel_tv_alarm_ring(struct panel_tv_alarm *alarm)
{
	queue_work(alarm->queue, &alarm->work);
}

static enum hrtimer_restart alarm_on_timer(struct hrtimer *timer)
{
	panel_tv_alarm_ring(container_of(timer, struct panel_tv_alarm, timer));
	return HRTIMER_NORESTART;
}

void panel_tv_alarm_init(struct panel_tv_alarm *alarm, struct workqueue_struct *queue,
			 work_func_t handler)
{
	INIT_WORK(&alarm->work, handler);
	hrtimer_setup(&alarm->timer, alarm_on_timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
	alarm->queue = queue;
}

static irqreturn_t alarm_on_edge(int irq, void *alarm)
{
	panel_tv_alarm_ring(alarm);
	return IRQ_HANDLED;
}

int panel_tv_alarm_request_irq(struct panel_tv_alarm *alarm, unsigned int irq, const char *name)
{
	return request_any_context_irq(irq, alarm_on_edge,
				       IRQF_TRIGGER_RISING | IRQF_TRIGGER_FALLING, name, alarm);
}
