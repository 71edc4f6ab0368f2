# Builds, tests, installs and packages cadconv. PREFIX and DESTDIR work as usual.

PREFIX ?= /usr/local
CARGO ?= cargo
CARGO_TARGET_DIR ?= target
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
# Packages load the plugins as libraries, so their program need not link them in.
PACKAGE_TARGET := $(CARGO_TARGET_DIR)/package
BUILT ?= $(PACKAGE_TARGET)/release

.PHONY: all test generate install uninstall dist clean

all:
	$(CARGO) build --release --locked --no-default-features --target-dir "$(PACKAGE_TARGET)"

test:
	$(CARGO) test --workspace --locked

# Rewrites the man pages and the C header.
generate:
	CADCONV_REGENERATE=1 $(CARGO) test --test e2e generated::

# Builds only what is out of date, so that `make && sudo make install` needs no cargo as root.
install: $(BUILT)/cadconv
	packaging/install "$(BUILT)" "$(DESTDIR)$(PREFIX)"

$(BUILT)/cadconv: $(shell find bins config core plugins Cargo.toml Cargo.lock -type f)
	$(MAKE) all
	touch "$@"

uninstall:
	packaging/uninstall "$(DESTDIR)$(PREFIX)"

dist: $(BUILT)/cadconv
	packaging/dist "$(BUILT)" "$(VERSION)" dist

clean:
	$(CARGO) clean
	rm -rf dist
