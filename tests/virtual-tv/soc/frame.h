/* SPDX-License-Identifier: GPL-2.0 */

/* Shows in debugfs, as a PPM, the frame that a CRTC scans out. It is empty while the CRTC is off. */

#ifndef VIRTUAL_FRAME_H
#define VIRTUAL_FRAME_H

#include <linux/debugfs.h>
#include <linux/fs.h>
#include <linux/seq_file.h>

#include <drm/drm_framebuffer.h>

/* It reads the buffer's file, as each series maps a buffer in a way of its own. */
static int frame_convert(u8 *out, const struct drm_plane_state *plane, u32 *line, int width,
			 int height)
{
	const struct drm_framebuffer *fb = plane->fb;
	int bits = fb->format->format == DRM_FORMAT_XRGB2101010 ? 10 : 8;
	size_t length = fb->width * 4;

	for (int y = 0; y < height; y++) {
		u32 row = y - plane->crtc_y;
		loff_t start = fb->offsets[0] + (row + (plane->src_y >> 16)) * fb->pitches[0];
		bool shown = row < plane->src_h >> 16;

		if (shown && kernel_read(fb->obj[0]->filp, line, length, &start) != length)
			return -EIO;
		for (int x = 0; x < width; x++) {
			u32 column = x - plane->crtc_x, pixel = 0;

			if (shown && column < plane->src_w >> 16)
				pixel = line[column + (plane->src_x >> 16)];
			*out++ = pixel >> (3 * bits - 8);
			*out++ = pixel >> (2 * bits - 8);
			*out++ = pixel >> (bits - 8);
		}
	}
	return 0;
}

static int frame_write(struct seq_file *file, struct drm_crtc *crtc)
{
	int width = crtc->state->mode.hdisplay, height = crtc->state->mode.vdisplay;
	struct drm_plane_state *plane = crtc->primary->state;
	u32 *line;
	char *out;
	int ret;

	if (!crtc->state->active || !plane->fb)
		return 0;
	if (!plane->fb->obj[0]->filp)
		return -EOPNOTSUPP;
	seq_printf(file, "P6\n%d %d\n255\n", width, height);
	if (seq_get_buf(file, &out) <= width * height * 3) {
		/* It is then called again, with more room. */
		seq_commit(file, -1);
		return 0;
	}
	line = kmalloc_array(plane->fb->width, 4, GFP_KERNEL);
	ret = line ? frame_convert(out, plane, line, width, height) : -ENOMEM;
	kfree(line);
	seq_commit(file, ret ? 0 : width * height * 3);
	return ret;
}

static int frame_show(struct seq_file *file, void *unused)
{
	struct drm_crtc *crtc = file->private;
	int ret;

	drm_modeset_lock_all(crtc->dev);
	ret = frame_write(file, crtc);
	drm_modeset_unlock_all(crtc->dev);
	return ret;
}
DEFINE_SHOW_ATTRIBUTE(frame);

#endif
