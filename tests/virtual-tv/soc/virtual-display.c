// SPDX-License-Identifier: GPL-2.0

/*
 * Stands in for a SoC's display controller in the virtual TV.
 *
 * Its frame is in debugfs. It raises a GPIO while its transmitter would send video, so that the
 * virtual panel and the judge can see that. With video-gpios empty, it leaves that to a bridge.
 * These properties give it the habits of real ones:
 *
 *   paneld,console               lights the panel at boot, for an fbdev console
 *   paneld,reset-at-probe        stops the bootloader's video as it probes, as tidss does
 *   paneld,restart-at-modeset    stops it as the CRTC starts, as lcdif does
 *   paneld,early-video           sends video as soon as the CRTC starts, as sun4i does
 *   paneld,late-stop             sends it until the CRTC has stopped, as sun4i does too
 *   paneld,logo                  takes the bootloader's video over as Rockchip's kernel does
 *   paneld,no-bridge-connector   leaves the connector to the bridge, as mxsfb does
 *   paneld,calls-bridge          then takes it off DRM's chain and calls it, as vc4 did for DSI
 *   paneld,component             is torn down when that component is unbound
 */

#include <linux/component.h>
#include <linux/delay.h>
#include <linux/gpio/consumer.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/platform_device.h>

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_bridge.h>
#include <drm/drm_bridge_connector.h>
#include <drm/drm_drv.h>
#include <drm/drm_file.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_gem_framebuffer_helper.h>
#include <drm/drm_gem_shmem_helper.h>
#include <drm/drm_managed.h>
#include <drm/drm_modeset_helper.h>
#include <drm/drm_modeset_helper_vtables.h>
#include <drm/drm_probe_helper.h>
#include <drm/drm_vblank.h>

#include "awake.h"
#include "compat.h"
#include "console.h"
#include "frame.h"
#include "logo.h"
#include "vblank.h"

static bool forgetful;
module_param(forgetful, bool, 0644);
MODULE_PARM_DESC(forgetful, "Leave the output on at suspend and shutdown");

static bool stalled;
module_param(stalled, bool, 0644);
MODULE_PARM_DESC(stalled, "Hang before starting video, until this is cleared, and then start none");

static unsigned int clock_permille = 1000;
module_param(clock_permille, uint, 0644);
MODULE_PARM_DESC(clock_permille, "The clock that the CRTC adjusts a mode to, in thousandths");

struct virtual_display {
	struct drm_device drm;
	struct drm_plane plane;
	struct timed_crtc crtc;
	struct drm_encoder encoder;
	struct drm_connector *connector;
	struct gpio_desc *video;
	struct drm_bridge *unchained;
};

static bool has_habit(struct drm_device *drm, const char *name)
{
	return device_property_read_bool(drm->dev, name);
}

static void set_video(struct drm_device *drm, int on)
{
	struct gpio_desc *video = container_of(drm, struct virtual_display, drm)->video;

	if (video)
		gpiod_direction_output(video, on);
}

static void encoder_enable(struct drm_encoder *encoder, struct drm_atomic_commit *commit)
{
	struct drm_bridge *bridge = container_of(encoder, struct virtual_display, encoder)->unchained;

	if (bridge)
		CALL_BRIDGE(bridge, pre_enable, commit);
	if (!READ_ONCE(stalled))
		set_video(encoder->dev, 1);
	while (READ_ONCE(stalled))
		msleep(20);
	if (bridge)
		CALL_BRIDGE(bridge, enable, commit);
}

static void encoder_disable(struct drm_encoder *encoder, struct drm_atomic_commit *commit)
{
	struct drm_bridge *bridge = container_of(encoder, struct virtual_display, encoder)->unchained;

	if (bridge)
		CALL_BRIDGE(bridge, disable, commit);
	if (!has_habit(encoder->dev, "paneld,late-stop"))
		set_video(encoder->dev, 0);
	if (bridge)
		CALL_BRIDGE(bridge, post_disable, commit);
}

static const struct drm_encoder_helper_funcs encoder_helper_funcs = {
	.atomic_enable = encoder_enable,
	.atomic_disable = encoder_disable,
};

static const struct drm_encoder_funcs encoder_funcs = {
	.destroy = drm_encoder_cleanup,
};

static void plane_update(struct drm_plane *plane, struct drm_atomic_commit *commit)
{
}

static const struct drm_plane_helper_funcs plane_helper_funcs = {
	.atomic_update = ANY_SHAPE(plane_update),
};

static const struct drm_plane_funcs plane_funcs = {
	.update_plane = drm_atomic_helper_update_plane,
	.disable_plane = drm_atomic_helper_disable_plane,
	.destroy = drm_plane_cleanup,
	.reset = drm_atomic_helper_plane_reset,
	.atomic_duplicate_state = drm_atomic_helper_plane_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_plane_destroy_state,
};

static bool crtc_fixup(struct drm_crtc *crtc, const struct drm_display_mode *mode,
		       struct drm_display_mode *adjusted)
{
	adjusted->clock = mult_frac(mode->clock, READ_ONCE(clock_permille), 1000);
	return true;
}

static void crtc_enable(struct drm_crtc *crtc, struct drm_atomic_commit *commit)
{
	if (has_habit(crtc->dev, "paneld,restart-at-modeset"))
		set_video(crtc->dev, 0);
	if (has_habit(crtc->dev, "paneld,early-video"))
		set_video(crtc->dev, 1);
	drm_crtc_vblank_on(crtc);
}

static void crtc_disable(struct drm_crtc *crtc, struct drm_atomic_commit *commit)
{
	drm_crtc_vblank_off(crtc);
	if (has_habit(crtc->dev, "paneld,late-stop")) {
		/* A real one finishes its frame, and a driver that does not wait gets ahead of it. */
		msleep(50);
		set_video(crtc->dev, 0);
	}
}

static const struct drm_crtc_helper_funcs crtc_helper_funcs = {
	.mode_fixup = crtc_fixup,
	.atomic_flush = ANY_SHAPE(timed_crtc_flush),
	.atomic_enable = ANY_SHAPE(crtc_enable),
	.atomic_disable = ANY_SHAPE(crtc_disable),
};

static const struct drm_crtc_funcs crtc_funcs = {
	.reset = drm_atomic_helper_crtc_reset,
	.destroy = drm_crtc_cleanup,
	.set_config = drm_atomic_helper_set_config,
	.page_flip = drm_atomic_helper_page_flip,
	.atomic_duplicate_state = drm_atomic_helper_crtc_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_crtc_destroy_state,
	.enable_vblank = timed_crtc_enable_vblank,
	.disable_vblank = timed_crtc_disable_vblank,
	.get_vblank_timestamp = timed_crtc_get_vblank_timestamp,
};

/* With no plane there is no video, so the output goes off when its last client ends. */
static int check_commit(struct drm_device *drm, struct drm_atomic_commit *commit)
{
	struct drm_crtc *crtc = &container_of(drm, struct virtual_display, drm)->crtc.base;
	struct drm_crtc_state *state = drm_atomic_get_new_crtc_state(commit, crtc);

	if (state && state->enable && !state->plane_mask && !has_habit(drm, "paneld,logo"))
		return -EINVAL;
	return drm_atomic_helper_check(drm, commit);
}

static const struct drm_mode_config_funcs mode_config_funcs = {
	.fb_create = drm_gem_fb_create,
	.atomic_check = check_commit,
	.atomic_commit = drm_atomic_helper_commit,
};

DEFINE_DRM_GEM_FOPS(fops);

static struct drm_driver driver = {
	.driver_features = DRIVER_MODESET | DRIVER_ATOMIC | DRIVER_GEM,
	.name = "virtual-display",
	.desc = "The virtual TV's display controller",
	.major = 1,
#ifdef NEEDS_DATE
	.date = "0",
#endif
	.fops = &fops,
	DRM_GEM_SHMEM_DRIVER_OPS,
	DRM_FBDEV_SHMEM_DRIVER_OPS
};

static int create_pipeline(struct virtual_display *display, struct drm_bridge *bridge)
{
	static const u32 formats[] = { DRM_FORMAT_XRGB8888, DRM_FORMAT_XRGB2101010 };
	struct drm_crtc *crtc = &display->crtc.base;
	struct drm_device *drm = &display->drm;
	int ret;

	ret = drmm_mode_config_init(drm);
	if (ret)
		return ret;
	drm->mode_config.max_width = 8192;
	drm->mode_config.max_height = 8192;
	drm->mode_config.funcs = &mode_config_funcs;

	ret = drm_universal_plane_init(drm, &display->plane, 0, &plane_funcs, formats,
				       ARRAY_SIZE(formats), NULL, DRM_PLANE_TYPE_PRIMARY, NULL);
	if (ret)
		return ret;
	drm_plane_helper_add(&display->plane, &plane_helper_funcs);

	ret = drm_crtc_init_with_planes(drm, crtc, &display->plane, NULL, &crtc_funcs, NULL);
	if (ret)
		return ret;
	drm_crtc_helper_add(crtc, &crtc_helper_funcs);

	ret = drm_encoder_init(drm, &display->encoder, &encoder_funcs, DRM_MODE_ENCODER_LVDS, NULL);
	if (ret)
		return ret;
	drm_encoder_helper_add(&display->encoder, &encoder_helper_funcs);
	display->encoder.possible_crtcs = drm_crtc_mask(crtc);

	ret = timed_crtc_init(&display->crtc);
	if (ret)
		return ret;

	if (has_habit(drm, "paneld,no-bridge-connector"))
		return drm_bridge_attach(&display->encoder, bridge, NULL, 0);

	ret = drm_bridge_attach(&display->encoder, bridge, NULL, DRM_BRIDGE_ATTACH_NO_CONNECTOR);
	if (ret)
		return ret;

	display->connector = drm_bridge_connector_init(drm, &display->encoder);
	if (IS_ERR(display->connector))
		return PTR_ERR(display->connector);
	/* A newer bridge connector has done this itself. */
	if (display->connector->possible_encoders)
		return 0;
	return drm_connector_attach_encoder(display->connector, &display->encoder);
}

static int display_bind(struct device *dev)
{
	struct virtual_display *display;
	struct gpio_desc *video;
	struct drm_bridge *bridge;
	int ret;

	/* The bootloader's video keeps running until the first modeset, unless there is a reset. */
	video = devm_gpiod_get_optional(dev, "video", GPIOD_ASIS);
	if (IS_ERR(video))
		return dev_err_probe(dev, PTR_ERR(video), "no video-gpios\n");
	if (device_property_read_bool(dev, "paneld,reset-at-probe"))
		gpiod_direction_output(video, 0);

	bridge = devm_drm_of_get_bridge(dev, dev->of_node, 0, 0);
	if (IS_ERR(bridge))
		return dev_err_probe(dev, PTR_ERR(bridge), "no panel or bridge\n");

	display = devm_drm_dev_alloc(dev, &driver, struct virtual_display, drm);
	if (IS_ERR(display))
		return PTR_ERR(display);
	display->video = video;

	ret = create_pipeline(display, bridge);
	if (ret)
		return ret;

	if (has_habit(&display->drm, "paneld,calls-bridge")) {
		list_del_init(&bridge->chain_node);
		display->unchained = bridge;
	}

	keep_virtio_awake();
	drm_mode_config_reset(&display->drm);
	ret = drm_dev_register(&display->drm, 0);
	if (ret)
		return ret;

	debugfs_create_file("frame", 0444, display->drm.primary->debugfs_root, &display->crtc.base,
			    &frame_fops);
	dev_set_drvdata(dev, &display->drm);
	if (has_habit(&display->drm, "paneld,logo"))
		WARN_ON(logo_show(&display->encoder, &display->crtc.base, bridge));
	if (has_habit(&display->drm, "paneld,console"))
		drm_client_setup(&display->drm, NULL);
	return 0;
}

static void display_unbind(struct device *dev)
{
	struct drm_device *drm = dev_get_drvdata(dev);

	drm_dev_unplug(drm);
	drm_atomic_helper_shutdown(drm);
	dev_set_drvdata(dev, NULL);
}

static const struct component_master_ops master_ops = {
	.bind = display_bind,
	.unbind = display_unbind,
};

static int has_node(struct device *dev, void *node)
{
	return dev->of_node == node;
}

static int display_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct device_node *component = of_parse_phandle(dev->of_node, "paneld,component", 0);
	struct component_match *match = NULL;

	if (!component)
		return display_bind(dev);
	component_match_add(dev, &match, has_node, component);
	return component_master_add_with_match(dev, &master_ops, match);
}

static void display_remove(struct platform_device *pdev)
{
	if (device_property_present(&pdev->dev, "paneld,component"))
		component_master_del(&pdev->dev, &master_ops);
	else
		display_unbind(&pdev->dev);
}
REMOVE(display_remove)

static void display_shutdown(struct platform_device *pdev)
{
	if (!forgetful)
		drm_atomic_helper_shutdown(platform_get_drvdata(pdev));
}

static int display_suspend(struct device *dev)
{
	return forgetful ? 0 : drm_mode_config_helper_suspend(dev_get_drvdata(dev));
}

static int display_resume(struct device *dev)
{
	return forgetful ? 0 : drm_mode_config_helper_resume(dev_get_drvdata(dev));
}

static SIMPLE_DEV_PM_OPS(display_pm, display_suspend, display_resume);

/* What the panel told the transmitter when it was last probed. No ioctl shows that. */
static ssize_t sink_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct virtual_display *display = dev_get_drvdata(dev);
	struct drm_display_info *info;
	ssize_t length;

	if (!display || !display->connector)
		return -ENODEV;
	mutex_lock(&display->drm.mode_config.mutex);
	info = &display->connector->display_info;
	length = sysfs_emit(buf, "bpc %u, bus format %#x\n", info->bpc,
			    info->num_bus_formats ? info->bus_formats[0] : 0);
	mutex_unlock(&display->drm.mode_config.mutex);
	return length;
}
static DEVICE_ATTR_RO(sink);

static struct attribute *display_attrs[] = {
	&dev_attr_sink.attr,
	NULL
};
ATTRIBUTE_GROUPS(display);

static const struct of_device_id display_ids[] = {
	{ .compatible = "paneld,virtual-display" },
	{ }
};
MODULE_DEVICE_TABLE(of, display_ids);

static struct platform_driver display_driver = {
	.probe = display_probe,
	.remove = display_remove_callback,
	.shutdown = display_shutdown,
	.driver = {
		.name = "virtual-display",
		.of_match_table = display_ids,
		.dev_groups = display_groups,
		.pm = &display_pm,
	},
};
module_platform_driver(display_driver);

MODULE_DESCRIPTION("The virtual TV's display controller");
MODULE_LICENSE("GPL");
