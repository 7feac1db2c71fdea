/* SPDX-License-Identifier: GPL-2.0 */

/*
 * Takes the bootloader's video over as Rockchip's kernel does for a logo: the state says that the
 * output is on, though no modeset has started it.
 */

#ifndef VIRTUAL_LOGO_H
#define VIRTUAL_LOGO_H

#include <drm/drm_atomic_uapi.h>

static int logo_assume_state(struct drm_connector *connector, struct drm_encoder *encoder,
			     struct drm_crtc *crtc, struct drm_display_mode *mode)
{
	struct drm_connector_state *state = connector->state;

	drm_connector_get(connector);
	state->crtc = crtc;
	state->best_encoder = encoder;
	crtc->state->connector_mask = drm_connector_mask(connector);
	crtc->state->encoder_mask = drm_encoder_mask(encoder);
	crtc->state->active = true;
	drm_mode_copy(&crtc->state->adjusted_mode, mode);
	drm_mode_set_crtcinfo(&crtc->state->adjusted_mode, 0);
	drm_calc_timestamping_constants(crtc, &crtc->state->adjusted_mode);
	drm_crtc_vblank_on(crtc);
	return drm_atomic_set_mode_for_crtc(crtc->state, mode);
}

static int logo_show(struct drm_encoder *encoder, struct drm_crtc *crtc, struct drm_bridge *bridge)
{
	struct drm_device *drm = crtc->dev;
	struct drm_connector_list_iter connectors;
	struct drm_connector *connector;
	struct drm_display_mode *mode;
	struct drm_atomic_commit *commit;
	int ret = -ENODEV;

	/* Rockchip's takes any panel for one of panel-simple's, and uses memory past its end. */
	WARN(bridge->of_node && !of_node_name_eq(bridge->of_node, "tcon"), "a bare panel was cast");

	drm_connector_list_iter_begin(drm, &connectors);
	connector = drm_connector_list_iter_next(&connectors);
	drm_connector_list_iter_end(&connectors);

	mutex_lock(&drm->mode_config.mutex);
	connector->funcs->fill_modes(connector, 8192, 8192);
	mutex_unlock(&drm->mode_config.mutex);

	drm_modeset_lock_all(drm);
	mode = list_first_entry_or_null(&connector->modes, struct drm_display_mode, head);
	if (mode && !logo_assume_state(connector, encoder, crtc, mode)) {
		drm_bridge_chain_mode_set(bridge, mode, mode);
		commit = drm_atomic_helper_duplicate_state(drm, drm->mode_config.acquire_ctx);
		ret = PTR_ERR_OR_ZERO(commit);
	}
	if (!ret) {
		ret = drm_atomic_helper_commit_duplicated_state(commit, drm->mode_config.acquire_ctx);
		drm_atomic_commit_put(commit);
	}
	drm_modeset_unlock_all(drm);
	return ret;
}

#endif
