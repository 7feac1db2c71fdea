/* SPDX-License-Identifier: GPL-2.0 */

/* The shapes that the stand-ins' callbacks have on older kernels. It comes after their headers. */

#ifndef VIRTUAL_COMPAT_H
#define VIRTUAL_COMPAT_H

/*
 * A callback that has changed its type in a way that it need not notice. Such kernels have no CFI
 * that our Rust can work with, and on the others this changes nothing.
 */
#define ANY_SHAPE(callback) ((void *)callback)

#ifdef LACKS_ATOMIC_COMMIT
#define drm_atomic_commit drm_atomic_state
#define drm_atomic_commit_put drm_atomic_state_put
#endif

/* A driver that calls a bridge itself uses the hooks of its time. */
#ifdef LACKS_BRIDGE_ALLOC
#define CALL_BRIDGE(bridge, step, commit) \
	((bridge)->funcs->step ? (bridge)->funcs->step(bridge) : (void)0)
#else
#define CALL_BRIDGE(bridge, step, commit) (bridge)->funcs->atomic_##step(bridge, commit)
#endif

#ifdef LACKS_HRTIMER_SETUP
#define hrtimer_setup(timer, callback, clock, mode)	\
	do {						\
		hrtimer_init(timer, clock, mode);	\
		(timer)->function = callback;		\
	} while (0)
#endif

#ifdef LACKS_I2C_XFER
#define xfer master_xfer
#endif

#ifdef LACKS_TRIPLESS_ZONE
#define thermal_tripless_zone_device_register(type, data, ops, parameters) \
	thermal_zone_device_register(type, 0, 0, data, ops, parameters, 0, 0)
#endif

/* REMOVE(function) defines function_callback, for a platform driver. */
#ifdef LACKS_VOID_REMOVE
#define REMOVE(function)						\
	static int function##_callback(struct platform_device *pdev)	\
	{								\
		function(pdev);						\
		return 0;						\
	}
#else
#define REMOVE(function)						\
	static void function##_callback(struct platform_device *pdev)	\
	{								\
		function(pdev);						\
	}
#endif

#endif
