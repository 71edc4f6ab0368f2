# Builds, tests, installs and packages cadconv. PREFIX and DESTDIR work as usual.

PREFIX ?= /usr/local
CARGO ?= cargo
CARGO_TARGET_DIR ?= target
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
# Packages load the plugins as libraries, so their program need not link them in.
PACKAGE_TARGET := $(CARGO_TARGET_DIR)/package
BUILT ?= $(PACKAGE_TARGET)/release

.PHONY: all test valgrind generate install uninstall dist clean

all:
	$(CARGO) build --release --locked --no-default-features --target-dir "$(PACKAGE_TARGET)"

test:
	$(CARGO) test --workspace --locked

# Runs the tests of the plugin boundary with every command that they start under Valgrind. It would lose the name
# under which a classic command starts cadconv, so those are left out.
MEMCHECK := valgrind -q --error-exitcode=99 --trace-children=yes --trace-children-skip=*/cargo,*/cc,*/gzip,*/ln,*/g-stl,*/stl-g
valgrind:
	$(CARGO) --config "target.'cfg(unix)'.runner = '$(MEMCHECK)'" test --test e2e -- in_house:: loading::

# Registers the formats in plugins/. Then, with those built in, rewrites the man pages, the C header and the sample database.
generate:
	CADCONV_REGENERATE=1 $(CARGO) test --test e2e registration::
	CADCONV_REGENERATE=1 $(CARGO) test --test e2e generated::

# Builds only what is out of date, so that `make && sudo make install` needs no cargo as root.
install: $(BUILT)/cadconv
	packaging/install "$(BUILT)" "$(DESTDIR)$(PREFIX)"

$(BUILT)/cadconv: $(shell find bins config core plugins src Cargo.toml Cargo.lock -type f)
	$(MAKE) all
	touch "$@"

uninstall:
	packaging/uninstall "$(DESTDIR)$(PREFIX)"

dist: $(BUILT)/cadconv
	packaging/dist "$(BUILT)" "$(VERSION)" dist

clean:
	$(CARGO) clean
	rm -rf dist
