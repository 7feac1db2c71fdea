// SPDX-License-Identifier: GPL-2.0

/* A walk through the device tree. Each node that is returned comes with a reference. */

#include <linux/of.h>
#include <linux/string.h>

#include "helpers.h"

static bool takes_supply(struct device_node *np, const struct device_node *supply)
{
	const size_t suffix = strlen("-supply");
	struct property *property;

	for_each_property_of_node(np, property) {
		size_t length = strlen(property->name);

		if (length > suffix && !strcmp(property->name + length - suffix, "-supply") &&
		    property->length >= sizeof(__be32) &&
		    be32_to_cpup(property->value) == supply->phandle)
			return true;
	}
	return false;
}

struct device_node *panel_tv_of_child(struct device_node *np, const char *name)
{
	return of_get_child_by_name(np, name);
}

void panel_tv_of_get(struct device_node *np)
{
	of_node_get(np);
}

bool panel_tv_of_has(struct device_node *np, const char *property)
{
	return of_find_property(np, property, NULL);
}

bool panel_tv_of_is_compatible(struct device_node *np, const char *name)
{
	return of_device_is_compatible(np, name);
}

bool panel_tv_of_is_okay(struct device_node *np)
{
	return of_device_is_available(np);
}

/* Unlike the kernel's iterators, these two leave the caller its reference to `last`. */
struct device_node *panel_tv_of_next_child(struct device_node *np, struct device_node *last)
{
	return of_get_next_child(np, of_node_get(last));
}

struct device_node *panel_tv_of_next_consumer(struct device_node *np, struct device_node *last)
{
	struct device_node *next = of_node_get(last);

	do
		next = of_find_all_nodes(next);
	while (next && !takes_supply(next, np));
	return next;
}

struct device_node *panel_tv_of_parent(struct device_node *np)
{
	return of_get_parent(np);
}

size_t panel_tv_of_path(struct device_node *np, u8 *path, size_t size)
{
	return scnprintf((char *)path, size, "%pOF", np);
}

void panel_tv_of_put(struct device_node *np)
{
	of_node_put(np);
}

struct device_node *panel_tv_of_target(struct device_node *np, const char *property)
{
	return of_parse_phandle(np, property, 0);
}
