/* SPDX-License-Identifier: GPL-2.0 */

#undef TRACE_SYSTEM
#define TRACE_SYSTEM panel_tv

#if !defined(PANEL_TV_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define PANEL_TV_TRACE_H

#include <linux/device.h>
#include <linux/tracepoint.h>

/* A signal that has no GPIO, regulator or PWM of the panel's to trace it. */
TRACE_EVENT(panel_tv_signal,
	TP_PROTO(const struct device *dev, const char *name, bool level),
	TP_ARGS(dev, name, level),
	TP_STRUCT__entry(
		__string(device, dev_name(dev))
		__string(name, name)
		__field(bool, level)
	),
	TP_fast_assign(
		__assign_str(device);
		__assign_str(name);
		__entry->level = level;
	),
	TP_printk("%s %s %d", __get_str(device), __get_str(name), __entry->level)
);

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH abstractions
#undef TRACE_INCLUDE_FILE
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
