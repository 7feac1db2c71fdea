/* SPDX-License-Identifier: GPL-2.0 */

#undef TRACE_SYSTEM
#define TRACE_SYSTEM panel_tv

#if !defined(PANEL_TV_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define PANEL_TV_TRACE_H

#include <linux/device.h>
#include <linux/tracepoint.h>

/* A signal has changed. Video has no tracepoint of its own, nor has every GPIO and PWM. */
TRACE_EVENT(panel_tv_signal,
	TP_PROTO(const struct device *dev, const char *name, bool level, u64 period, u64 high),
	TP_ARGS(dev, name, level, period, high),
	TP_STRUCT__entry(
		__string(device, dev_name(dev))
		__string(name, name)
		__field(bool, level)
		__field(u64, period)
		__field(u64, high)
	),
	TP_fast_assign(
		strscpy(__get_str(device), dev_name(dev), __get_dynamic_array_len(device));
		strscpy(__get_str(name), name, __get_dynamic_array_len(name));
		__entry->level = level;
		__entry->period = period;
		__entry->high = high;
	),
	TP_printk("%s %s %d %llu %llu", __get_str(device), __get_str(name), __entry->level,
		  __entry->period, __entry->high)
);

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH abstractions
#undef TRACE_INCLUDE_FILE
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
