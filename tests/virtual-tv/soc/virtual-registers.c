// SPDX-License-Identifier: GPL-2.0

/*
 * Stands in for the registers and the interrupt of i.MX's LCDIF, for mxsfb, or of Allwinner's TCON,
 * for sun4i. VIDEO is high while what they have written would send video.
 */

#include <linux/gpio/consumer.h>
#include <linux/hrtimer.h>
#include <linux/irq.h>
#include <linux/irqdomain.h>
#include <linux/module.h>
#include <linux/of.h>

#include "awake.h"
#include "compat.h"
#include "registers.h"

#define FRAME_NS		(NSEC_PER_SEC / 60)

/* Each of LCDIF's registers is followed by one that sets its bits, and one that clears them. */
#define LCDIF_SET		0x4
#define LCDIF_CLEAR		0x8
#define LCDIF_CTRL		0x00
#define LCDIF_CTRL_RUN		BIT(0)
#define LCDIF_CTRL_DOTCLK	BIT(17)
#define LCDIF_CTRL1		0x10
#define LCDIF_CTRL1_DONE	BIT(9)
#define LCDIF_CTRL1_DONE_ENABLE	BIT(13)

#define TCON_GCTL		0x00
#define TCON_GINT0		0x04
#define TCON_GINT0_VBLANK	BIT(15)
#define TCON_LVDS_IF		0x84
#define TCON_ENABLE		BIT(31)

#define REG(offset)		registers[(offset) / 4]

static u32 registers[1024];
static DEFINE_SPINLOCK(lock);
static struct gpio_desc *video;
static bool is_sending, is_tcon;
static struct hrtimer frames;
static unsigned int irq;

static enum hrtimer_restart end_frame(struct hrtimer *timer)
{
	bool interrupts;

	spin_lock(&lock);
	if (is_tcon) {
		REG(TCON_GINT0) |= TCON_GINT0_VBLANK;
		interrupts = REG(TCON_GINT0) & TCON_ENABLE;
	} else {
		REG(LCDIF_CTRL1) |= LCDIF_CTRL1_DONE;
		interrupts = REG(LCDIF_CTRL1) & LCDIF_CTRL1_DONE_ENABLE;
	}
	spin_unlock(&lock);
	if (interrupts)
		generic_handle_irq(irq);
	hrtimer_forward_now(timer, FRAME_NS);
	return HRTIMER_RESTART;
}

/* Both drivers start and stop video only where they may sleep. */
static void send(bool on)
{
	if (is_sending == on)
		return;
	is_sending = on;
	gpiod_direction_output(video, on);
	if (on)
		hrtimer_start(&frames, FRAME_NS, HRTIMER_MODE_REL);
	else
		hrtimer_cancel(&frames);
}

void __iomem *virtual_registers(void)
{
	return (void __iomem __force *)registers;
}
EXPORT_SYMBOL_GPL(virtual_registers);

void virtual_lcdif_write(u32 value, void __iomem *address)
{
	unsigned int offset = (address - virtual_registers()) % sizeof(registers);
	unsigned int base = offset & ~(LCDIF_SET | LCDIF_CLEAR);
	unsigned long flags;

	spin_lock_irqsave(&lock, flags);
	if (offset & LCDIF_SET)
		REG(base) |= value;
	else if (offset & LCDIF_CLEAR)
		REG(base) &= ~value;
	else
		REG(base) = value;
	/* Without its dot clock, it stops when its FIFO is empty. */
	if (!(REG(LCDIF_CTRL) & LCDIF_CTRL_DOTCLK))
		REG(LCDIF_CTRL) &= ~LCDIF_CTRL_RUN;
	spin_unlock_irqrestore(&lock, flags);
	if (base == LCDIF_CTRL)
		send(REG(LCDIF_CTRL) & LCDIF_CTRL_RUN);
}
EXPORT_SYMBOL_GPL(virtual_lcdif_write);

/* A block other than the TCON has no memory: it reads as zero, and ignores writes. */
static int read_block(void *tcon, unsigned int offset, unsigned int *value)
{
	*value = tcon ? READ_ONCE(REG(offset % sizeof(registers))) : 0;
	return 0;
}

static int write_block(void *tcon, unsigned int offset, unsigned int value)
{
	unsigned long flags;

	if (!tcon)
		return 0;
	spin_lock_irqsave(&lock, flags);
	REG(offset % sizeof(registers)) = value;
	spin_unlock_irqrestore(&lock, flags);
	if (offset == TCON_GCTL || offset == TCON_LVDS_IF)
		send(REG(TCON_GCTL) & REG(TCON_LVDS_IF) & TCON_ENABLE);
	return 0;
}

struct regmap *virtual_regmap(struct device *dev, const struct regmap_config *config)
{
	bool has_interrupt = device_property_present(dev, "interrupts-extended");
	struct regmap_config own = *config;

	is_tcon = true;
	own.reg_read = read_block;
	own.reg_write = write_block;
	/* A spinlock would keep send() from sleeping, and a mutex the interrupt from reading. */
	own.disable_locking = true;
	return devm_regmap_init(dev, NULL, has_interrupt ? registers : NULL, &own);
}
EXPORT_SYMBOL_GPL(virtual_regmap);

static int map_interrupt(struct irq_domain *domain, unsigned int number, irq_hw_number_t line)
{
	irq_set_chip_and_handler(number, &dummy_irq_chip, handle_simple_irq);
	irq = number;
	return 0;
}

static const struct irq_domain_ops domain_ops = {
	.map = map_interrupt,
	.xlate = irq_domain_xlate_onecell,
};

static int registers_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;

	video = devm_gpiod_get(dev, "video", GPIOD_ASIS);
	if (IS_ERR(video))
		return dev_err_probe(dev, PTR_ERR(video), "no video-gpios\n");
	keep_virtio_awake();
	hrtimer_setup(&frames, end_frame, CLOCK_MONOTONIC, HRTIMER_MODE_REL);
	return irq_domain_create_linear(dev_fwnode(dev), 1, &domain_ops, NULL) ? 0 : -ENOMEM;
}

static const struct of_device_id registers_ids[] = {
	{ .compatible = "paneld,virtual-registers" },
	{ }
};
MODULE_DEVICE_TABLE(of, registers_ids);

/* There is one of it, which is never unbound or unloaded. */
static struct platform_driver registers_driver = {
	.probe = registers_probe,
	.driver = {
		.name = "virtual-registers",
		.of_match_table = registers_ids,
		.suppress_bind_attrs = true,
	},
};
builtin_platform_driver(registers_driver);

MODULE_DESCRIPTION("The registers of the virtual TV's LCDIF or TCON");
MODULE_LICENSE("GPL");
