/* SPDX-License-Identifier: GPL-2.0 */

/* A CRTC whose vertical blanks come from a timer. Older kernels have no helper for that. */

#ifndef VIRTUAL_VBLANK_H
#define VIRTUAL_VBLANK_H

struct timed_crtc {
	struct drm_crtc base;
	struct hrtimer timer;
	ktime_t period;
	ktime_t last_vblank;
	bool running;
};

#define to_timed_crtc(crtc) container_of(crtc, struct timed_crtc, base)

static enum hrtimer_restart timed_crtc_tick(struct hrtimer *timer)
{
	struct timed_crtc *crtc = container_of(timer, struct timed_crtc, timer);

	if (!READ_ONCE(crtc->running))
		return HRTIMER_NORESTART;
	hrtimer_forward_now(timer, crtc->period);
	WRITE_ONCE(crtc->last_vblank, ktime_sub(hrtimer_get_expires(timer), crtc->period));
	drm_crtc_handle_vblank(&crtc->base);
	return HRTIMER_RESTART;
}

static int timed_crtc_enable_vblank(struct drm_crtc *base)
{
	struct timed_crtc *crtc = to_timed_crtc(base);
	const struct drm_display_mode *mode = &base->dev->vblank[base->index].hwmode;

	if (!mode->crtc_clock)
		return -EINVAL;
	crtc->period = div_u64((u64)mode->crtc_htotal * mode->crtc_vtotal * USEC_PER_SEC,
			       mode->crtc_clock);
	WRITE_ONCE(crtc->last_vblank, ktime_get());
	WRITE_ONCE(crtc->running, true);
	hrtimer_start(&crtc->timer, ktime_add(crtc->last_vblank, crtc->period), HRTIMER_MODE_ABS);
	return 0;
}

/* DRM holds a lock that the tick takes, so this cannot wait for it. */
static void timed_crtc_disable_vblank(struct drm_crtc *base)
{
	WRITE_ONCE(to_timed_crtc(base)->running, false);
	hrtimer_try_to_cancel(&to_timed_crtc(base)->timer);
}

static bool timed_crtc_get_vblank_timestamp(struct drm_crtc *base, int *max_error, ktime_t *time,
					    bool in_irq)
{
	struct timed_crtc *crtc = to_timed_crtc(base);

	*time = READ_ONCE(crtc->running) ? READ_ONCE(crtc->last_vblank) : ktime_get();
	return true;
}

static void timed_crtc_flush(struct drm_crtc *crtc, struct drm_atomic_commit *commit)
{
	struct drm_pending_vblank_event *event;

	spin_lock_irq(&crtc->dev->event_lock);
	event = crtc->state->event;
	crtc->state->event = NULL;
	if (event && !drm_crtc_vblank_get(crtc))
		drm_crtc_arm_vblank_event(crtc, event);
	else if (event)
		drm_crtc_send_vblank_event(crtc, event);
	spin_unlock_irq(&crtc->dev->event_lock);
}

static void timed_crtc_release(struct drm_device *drm, void *timer)
{
	hrtimer_cancel(timer);
}

static int timed_crtc_init(struct timed_crtc *crtc)
{
	struct drm_device *drm = crtc->base.dev;

#ifdef NEEDS_IRQ_ENABLED
	drm->irq_enabled = true;
#endif
	hrtimer_setup(&crtc->timer, timed_crtc_tick, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
	return drm_vblank_init(drm, 1) ?:
	       drmm_add_action_or_reset(drm, timed_crtc_release, &crtc->timer);
}

#endif
