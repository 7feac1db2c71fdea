/* SPDX-License-Identifier: GPL-2.0 */

/* Shows in debugfs, as a PPM, the frame that a CRTC scans out. It is empty while the CRTC is off. */

#ifndef VIRTUAL_FRAME_H
#define VIRTUAL_FRAME_H

#include <linux/iosys-map.h>
#include <linux/seq_file.h>

#include <drm/drm_debugfs.h>
#include <drm/drm_framebuffer.h>

static void frame_convert(u8 *out, const struct drm_plane_state *plane, const void *pixels,
			  int width, int height)
{
	const struct drm_framebuffer *fb = plane->fb;
	int bits = fb->format->format == DRM_FORMAT_XRGB2101010 ? 10 : 8;

	for (int y = 0; y < height; y++) {
		u32 row = y - plane->crtc_y;

		for (int x = 0; x < width; x++) {
			u32 column = x - plane->crtc_x, pixel = 0;

			if (row < plane->src_h >> 16 && column < plane->src_w >> 16)
				memcpy(&pixel, pixels + (row + (plane->src_y >> 16)) * fb->pitches[0] +
				       (column + (plane->src_x >> 16)) * 4, 4);
			*out++ = pixel >> (3 * bits - 8);
			*out++ = pixel >> (2 * bits - 8);
			*out++ = pixel >> (bits - 8);
		}
	}
}

static int frame_write(struct seq_file *file, struct drm_crtc *crtc)
{
	struct iosys_map map[DRM_FORMAT_MAX_PLANES], data[DRM_FORMAT_MAX_PLANES];
	int width = crtc->state->mode.hdisplay, height = crtc->state->mode.vdisplay;
	struct drm_plane_state *plane = crtc->primary->state;
	char *out;
	int ret;

	if (!crtc->state->active || !plane->fb)
		return 0;
	seq_printf(file, "P6\n%d %d\n255\n", width, height);
	if (seq_get_buf(file, &out) <= width * height * 3) {
		/* It is then called again, with more room. */
		seq_commit(file, -1);
		return 0;
	}
	ret = drm_gem_fb_vmap(plane->fb, map, data);
	if (ret)
		return ret;
	frame_convert(out, plane, data[0].vaddr, width, height);
	drm_gem_fb_vunmap(plane->fb, map);
	seq_commit(file, width * height * 3);
	return 0;
}

static int frame_show(struct seq_file *file, void *unused)
{
	struct drm_debugfs_entry *entry = file->private;
	int ret;

	drm_modeset_lock_all(entry->dev);
	ret = frame_write(file, entry->file.data);
	drm_modeset_unlock_all(entry->dev);
	return ret;
}

#endif
