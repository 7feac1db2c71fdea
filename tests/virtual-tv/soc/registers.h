/* SPDX-License-Identifier: GPL-2.0 */

/*
 * Comes before each file of mainline's display controllers, and so gives them the registers of
 * virtual-registers.c with no change to their source.
 */

#ifndef VIRTUAL_REGISTERS_H
#define VIRTUAL_REGISTERS_H

#include <linux/io.h>
#include <linux/platform_device.h>
#include <linux/regmap.h>
#include <linux/reset.h>

void __iomem *virtual_registers(void);
void virtual_lcdif_write(u32 value, void __iomem *address);
struct regmap *virtual_regmap(struct device *dev, const struct regmap_config *config);

#ifdef USES_VIRTUAL_REGISTERS

#undef writel
#undef devm_regmap_init_mmio
#define writel(value, address)				virtual_lcdif_write(value, address)
#define devm_regmap_init_mmio(dev, base, config)	((void)(base), virtual_regmap(dev, config))
#define devm_ioremap_resource(dev, resource)		((void)(resource), virtual_registers())
#define devm_platform_ioremap_resource(pdev, index)	virtual_registers()
#define devm_platform_ioremap_resource_byname(pdev, name) virtual_registers()

/* The registers start at zero, so a reset has nothing to do. */
#define devm_reset_control_get(dev, name)		((struct reset_control *)(dev))
#define devm_reset_control_get_optional(dev, name)	devm_reset_control_get(dev, name)
#define reset_control_assert(control)			({ 0; })
#define reset_control_deassert(control)			({ 0; })
#define reset_control_reset(control)			({ 0; })

#endif

#endif
