/* SPDX-License-Identifier: GPL-2.0 */

/* The input of bindgen: what the abstractions need, and what a newer `kernel` crate would bring. */

#include "compat.h"

#include <linux/delay.h>
#include <linux/interrupt.h>
#include <linux/kernel.h>
#include <linux/of_device.h>
#include <linux/platform_device.h>
#include <linux/property.h>
#include <linux/regulator/consumer.h>
#include <linux/slab.h>

#include "../abstractions/bindings.h"
