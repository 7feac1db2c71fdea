/* SPDX-License-Identifier: GPL-2.0 */

/* What the stand-in display controller needs on older kernels. It comes after DRM's headers. */

#ifndef VIRTUAL_COMPAT_H
#define VIRTUAL_COMPAT_H

#ifdef LACKS_ATOMIC_COMMIT
#define drm_atomic_commit drm_atomic_state
#endif

#ifdef LACKS_HRTIMER_SETUP
#define hrtimer_setup(timer, callback, clock, mode)	\
	do {						\
		hrtimer_init(timer, clock, mode);	\
		(timer)->function = callback;		\
	} while (0)
#endif

#if __has_include(<drm/clients/drm_client_setup.h>)
#include <drm/clients/drm_client_setup.h>
#elif __has_include(<drm/drm_client_setup.h>) && defined(DRM_FBDEV_SHMEM_DRIVER_OPS)
#include <drm/drm_client_setup.h>
#else
#define DRM_FBDEV_SHMEM_DRIVER_OPS
#define drm_client_setup(drm, format) drm_fbdev_shmem_setup(drm, 0)
#endif

/* A newer bridge connector has done this itself. */
static inline int attach_encoder(struct drm_connector *connector, struct drm_encoder *encoder)
{
	return connector->possible_encoders ? 0 : drm_connector_attach_encoder(connector, encoder);
}

#endif
