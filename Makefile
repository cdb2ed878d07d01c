PREFIX  ?= /usr/local
BINDIR  ?= $(PREFIX)/bin
DATADIR ?= $(PREFIX)/share
UDEVDIR ?= $(PREFIX)/lib/udev/rules.d
UNITDIR ?= $(PREFIX)/lib/systemd
CARGO   ?= cargo

TARGET    := $(abspath $(or $(CARGO_TARGET_DIR),target))
PROGRAM   := $(TARGET)/release/v4l2-profile
GENERATED := $(TARGET)/release/share
LAB       := $(TARGET)/debug/lab
RULE      := 90-v4l2-profile.rules
UNITS     := system/v4l2-profile.service system/v4l2-profile-resume.service user/v4l2-profile.service
DOCDIR    := $(DATADIR)/doc/v4l2-profile
LICENSES  := $(DESTDIR)/usr/share/licenses/v4l2-profile
SOURCES   := Cargo.toml Cargo.lock udev-rules/$(RULE) packaging/v4l2-profile.5 \
             $(shell find src packaging/systemd packaging/completions -type f)
FIRST_RELEASE := 9a92e81

# What install-deps and install-rust could not install, they unpack and link here.
export PATH := $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/v4l2-profile-lab/bin:$(PATH)

.PHONY: all tools install install-built uninstall package-tree deb dist lab-program lab demo bench screenshot lint clean
.PHONY: test test-host test-deb test-guests test-clients test-arm test-dist test-glibc test-reproducible check-arm

all: $(GENERATED)

tools:
	@scripts/install-deps build
	@scripts/install-rust

$(PROGRAM): $(SOURCES)
	@$(MAKE) --no-print-directory tools
	$(CARGO) build --release --locked
	@touch $@

$(GENERATED): $(PROGRAM)
	rm -rf $@ && $(PROGRAM) generate $@

# The rule and the units are shipped with /usr/bin in them.
relocate = install -D -m 644 $(1) "$(2)" && sed -i 's|/usr/bin/v4l2-profile|$(BINDIR)/v4l2-profile|' "$(2)"

install: all
	@$(MAKE) --no-print-directory install-built

# Builds nothing, so that PROGRAM may be one for another processor.
install-built:
	install -D -m 755 $(PROGRAM) "$(DESTDIR)$(BINDIR)/v4l2-profile"
	$(call relocate,udev-rules/$(RULE),$(DESTDIR)$(UDEVDIR)/$(RULE))
	for unit in $(UNITS); do $(call relocate,packaging/systemd/$$unit,$(DESTDIR)$(UNITDIR)/$$unit) || exit; done
	for file in $$(find $(GENERATED) -type f -printf '%P\n'); do \
	    install -D -m 644 $(GENERATED)/$$file "$(DESTDIR)$(DATADIR)/$$file" || exit; done
	install -D -m 644 -t "$(DESTDIR)$(DATADIR)/v4l2-profile" packaging/profile.schema.json
	install -D -m 644 -t "$(DESTDIR)$(DOCDIR)/examples" profiles/*.toml

uninstall:
	rm -f "$(DESTDIR)$(BINDIR)/v4l2-profile" "$(DESTDIR)$(UDEVDIR)/$(RULE)"
	rm -f $(foreach unit,$(UNITS),"$(DESTDIR)$(UNITDIR)/$(unit)")
	rm -f "$(DESTDIR)$(DATADIR)"/man/man1/v4l2-profile*.1 "$(DESTDIR)$(DATADIR)/man/man5/v4l2-profile.5" \
	    "$(DESTDIR)$(DATADIR)/bash-completion/completions/v4l2-profile" \
	    "$(DESTDIR)$(DATADIR)/zsh/site-functions/_v4l2-profile" \
	    "$(DESTDIR)$(DATADIR)/fish/vendor_completions.d/v4l2-profile.fish"
	rm -rf "$(DESTDIR)$(DATADIR)/v4l2-profile" "$(DESTDIR)$(DOCDIR)"

# What every kind of package holds.
package-tree:
	@test -n "$(DESTDIR)" || { echo 'package-tree needs DESTDIR' >&2; exit 2; }
	@$(MAKE) --no-print-directory install-built PREFIX=/usr
	gzip -9n "$(DESTDIR)"/usr/share/man/man?/*
	install -d "$(DESTDIR)/etc/v4l2-profile/profiles"
	install -D -m 644 -t "$(LICENSES)" LICENSE
	umask 022 && CARGO="$(CARGO)" scripts/collect-licenses $(RUST_TARGET) >"$(LICENSES)/THIRD-PARTY-LICENSES"

deb: all
	@scripts/install-deps deb
	rm -rf $(TARGET)/debian $(TARGET)/release/tree
	@$(MAKE) --no-print-directory --silent package-tree DESTDIR=$(TARGET)/release/tree
	scripts/build-deb $(TARGET)/release/tree $(TARGET)/debian

dist: tools
	@scripts/install-deps deb dist
	scripts/build-dist $(TARGET)

lab-program: tools
	@scripts/install-deps guest
	$(CARGO) build --locked -p lab --bin lab

lab: tools
	@scripts/install-deps lab
	$(CARGO) build --locked -p lab
	$(LAB) prepare

# The shortest wait: one debug build without `tune` and `web`, and the kernel for which the lab builds nothing.
demo: tools
	@scripts/install-deps guest
	$(CARGO) build --locked --workspace --no-default-features --bin lab --bin v4l2-profile
	$(LAB) run --kernel 6.1 --share $(TARGET) -- scripts/demo $(TARGET)/debug/v4l2-profile

bench: lab all
	@scripts/install-deps bench shells stream
	LAB_PROGRAM=$(PROGRAM) $(TARGET)/debug/bench host
	LAB_PROGRAM=$(PROGRAM) $(LAB) run --share $(TARGET) --timeout 1800 -- $(TARGET)/debug/bench costs
	LAB_PROGRAM=$(PROGRAM) $(LAB) run --share $(TARGET) --timeout 1800 --kernel newest --steady -- \
	    sh -c '$(TARGET)/debug/bench latency && $(TARGET)/debug/bench plug'
	LAB_PROGRAM=$(PROGRAM) $(LAB) run --share $(TARGET) --timeout 1800 --steady -- $(TARGET)/debug/bench web

screenshot: lab all
	@scripts/install-deps shells browser
	LAB_PROGRAM=$(PROGRAM) LAB_TARGET=$(TARGET) node tests/browser/screenshot.js
	LAB_PROGRAM=$(PROGRAM) $(LAB) run --share $(TARGET) -- $(TARGET)/debug/screenshot >$(TARGET)/tune.svg
	mv $(TARGET)/tune.svg docs/

test: test-host test-deb test-guests

test-host: tools
	$(CARGO) test --locked --workspace

test-deb: deb
	@scripts/install-deps fleet
	lintian --fail-on error $(TARGET)/debian/*.deb

test-guests: lab all deb
	@scripts/install-deps shells fleet stream browser
	$(CARGO) build --locked --examples
	scripts/test-guests $(TARGET)

test-clients: lab all
	@scripts/install-deps clients
	SUITE=clients scripts/test-guests $(TARGET)

# armhf differs from x86-64 in every way that arm64 does, and in its word size.
check-arm: tools
	scripts/cross-cargo armhf check --locked

test-arm: dist lab-program
	@scripts/install-deps arm cross
	$(CARGO) test --locked --lib abi_tests::arm -- --ignored
	scripts/test-arm $(TARGET)

# For the test of an upgrade.
$(TARGET)/first-release/debian:
	rm -rf $(@D) && mkdir -p $(@D)/source
	git archive $(FIRST_RELEASE) | tar -x -C $(@D)/source
	CARGO_TARGET_DIR=$(@D) $(MAKE) -C $(@D)/source deb

test-dist: dist lab-program
	@scripts/install-deps lab fleet lint
	scripts/check-dist $(TARGET)/dist
	@$(MAKE) --no-print-directory $(TARGET)/first-release/debian
	LAB_TARGET=$(TARGET) CARGO_TARGET_X86_64_UNKNOWN_LINUX_GNU_RUNNER="$(LAB) run --share $(TARGET) \
	    --systemd --before-boot $(CURDIR)/tests/lab/tests/fleet/small-dpkg.sh --" \
	    $(CARGO) test --locked -p lab --features guest --test dist -- --test-threads=1

test-glibc: dist lab-program
	scripts/test-glibc $(TARGET)

test-reproducible: dist
	scripts/check-reproducible $(TARGET)/dist

lint: tools
	@scripts/install-deps lint node
	$(CARGO) fmt --all --check
	$(CARGO) clippy --locked --workspace --all-targets --all-features -- -D warnings
	$(CARGO) clippy --locked --no-default-features -- -D warnings
	$(CARGO) clippy --locked --no-default-features --features web -- -D warnings
	tests/browser/node_modules/.bin/biome ci --error-on-warnings
	tests/browser/node_modules/.bin/tsc --project tests/browser
	shellcheck --external-sources --source-path=SCRIPTDIR .ci/run fuzz/run scripts/* tests/lab/scripts/*
	shellcheck --shell=bash packaging/completions/live.bash
	shellcheck packaging/*.sh packaging/debian/p* packaging/arch/* packaging/ansible/roles/*/files/*.sh tests/lab/tests/fleet/*.sh
	cd packaging/ansible && ansible-lint --offline --strict example.yml roles/*

clean:
	$(CARGO) clean
