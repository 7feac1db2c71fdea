# SPDX-License-Identifier: GPL-2.0
# make KDIR=/path/to/build [ARCH=... CROSS_COMPILE=... LLVM=1 MO=/path/to/output] [modules_install]

KDIR ?= /lib/modules/$(shell uname -r)/build

modules modules_install clean:
	@test -e $(KDIR)/rust/libkernel.rmeta || { \
		echo "$(KDIR) has no Rust metadata. Set KDIR to a kernel that was built with CONFIG_RUST." >&2; \
		exit 1; }
	$(MAKE) -C $(KDIR) M=$(CURDIR) $@

.PHONY: modules modules_install clean
