# SPDX-License-Identifier: GPL-2.0-only
# Everything that is built goes to build/. Kbuild describes the modules.

KDIR ?= /lib/modules/$(shell uname -r)/build
MODULE_DIR ?= $(CURDIR)/build/modules

# Kbuild fails without pahole, though a module works without BTF.
NO_BTF = $(if $(shell command -v pahole),,CONFIG_DEBUG_INFO_BTF_MODULES=)

.PHONY: all modules tools install uninstall deb demo test test-all lint fuzz soak coverage bench docs man clean
MAKEFLAGS += --no-print-directory

all: tools modules

# Kbuild writes beside its sources, so it is given a tree of links to them.
modules:
	@test -d $(KDIR) || { echo "No kernel headers in $(KDIR): install them, or set KDIR" >&2; exit 1; }
	@mkdir -p $(MODULE_DIR)
	@cp -rsf $(addprefix $(CURDIR)/,Kbuild kernel uapi) $(MODULE_DIR)/
	@find $(MODULE_DIR) -xtype l -delete
	$(MAKE) -C $(KDIR) M=$(MODULE_DIR) $(NO_BTF) modules

tools:
	@selftests/vm/need tools
	@$(MAKE) -C userspace

# These two take DESTDIR and PREFIX.
install: tools
	@if /usr/bin/python3 -c 'import sphinx' 2>/dev/null; then $(MAKE) man; \
	else echo "Sphinx is missing, so the manual pages are left out" >&2; fi
	@userspace/packaging/install

uninstall:
	@userspace/packaging/uninstall

deb:
	@selftests/vm/need tools docs deb
	@userspace/packaging/deb

demo:
	@selftests/vm/run -- userspace/examples/demo.sh </dev/null

test:
	@selftests/run 6.12 6.1

test-all:
	@SLOW=1 selftests/run 6.12 6.1 6.12-rt latest debug

lint:
	@selftests/lint/run

fuzz:
	@selftests/fuzz/run

soak:
	@selftests/sim/soak

coverage:
	@selftests/sim/coverage

bench:
	@set -e; for run in selftests/bench/run selftests/bench/*/run; do $$run; done

docs:
	@selftests/vm/need docs
	/usr/bin/python3 -m sphinx -q -W Documentation build/docs

# A warning, perhaps from another version of Sphinx, must not stop an installation.
man:
	@selftests/vm/need docs
	/usr/bin/python3 -m sphinx -q -b man Documentation build/man

clean:
	rm -rf build
