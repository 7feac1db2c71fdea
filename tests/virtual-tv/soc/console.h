/* SPDX-License-Identifier: GPL-2.0 */

/* drm_client_setup(), which starts the fbdev console, under each name that it has had. */

#ifndef VIRTUAL_CONSOLE_H
#define VIRTUAL_CONSOLE_H

#include <drm/drm_fb_helper.h>

#if __has_include(<drm/drm_fbdev_shmem.h>)
#include <drm/drm_fbdev_shmem.h>
#elif __has_include(<drm/drm_fbdev_generic.h>)
#include <drm/drm_fbdev_generic.h>
#endif

#if __has_include(<drm/clients/drm_client_setup.h>)
#include <drm/clients/drm_client_setup.h>
#elif defined(DRM_FBDEV_SHMEM_DRIVER_OPS)
#include <drm/drm_client_setup.h>
#elif __has_include(<drm/drm_fbdev_shmem.h>)
#define drm_client_setup(drm, format) drm_fbdev_shmem_setup(drm, 0)
#else
#define drm_client_setup(drm, format) drm_fbdev_generic_setup(drm, 0)
#endif

#ifndef DRM_FBDEV_SHMEM_DRIVER_OPS
#define DRM_FBDEV_SHMEM_DRIVER_OPS
#endif

#endif
