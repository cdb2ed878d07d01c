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
SOURCES   := Cargo.toml Cargo.lock udev-rules/$(RULE) packaging/v4l2-profile.5 \
             $(shell find src packaging/systemd packaging/completions -type f)

.PHONY: all install uninstall deb demo bench test test-host test-deb test-guests test-clients lab lint clean

all: $(GENERATED)

$(PROGRAM): $(SOURCES)
	@scripts/install-deps build
	$(CARGO) build --release --locked
	@touch $@

$(GENERATED): $(PROGRAM)
	rm -rf $@ && $(PROGRAM) generate $@

# The rule and the units are shipped with /usr/bin in them.
relocate = install -D -m 644 $(1) "$(2)" && sed -i 's|/usr/bin/v4l2-profile|$(BINDIR)/v4l2-profile|' "$(2)"

install: all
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

deb: all
	@scripts/install-deps deb
	CARGO="$(CARGO)" scripts/build-deb $(TARGET)/debian

lab:
	@scripts/install-deps build lab
	$(CARGO) build --locked -p lab
	$(LAB) prepare

demo: lab all
	$(LAB) run --share $(TARGET) -- scripts/demo $(PROGRAM)

bench: lab all
	@scripts/install-deps bench
	LAB_PROGRAM=$(PROGRAM) $(TARGET)/debug/bench host
	LAB_PROGRAM=$(PROGRAM) $(LAB) run --share $(TARGET) --timeout 1800 -- $(TARGET)/debug/bench

test: test-host test-deb test-guests

test-host:
	@scripts/install-deps build
	$(CARGO) test --locked --workspace

test-deb: deb
	@scripts/install-deps fleet
	lintian --fail-on error $(TARGET)/debian/*.deb

test-guests: lab all deb
	@scripts/install-deps shells fleet
	$(CARGO) build --locked --examples
	scripts/test-guests $(TARGET)

test-clients: lab all
	@scripts/install-deps clients
	SUITE=clients scripts/test-guests $(TARGET)

lint:
	@scripts/install-deps build lint
	$(CARGO) fmt --all --check
	$(CARGO) clippy --locked --workspace --all-targets --all-features -- -D warnings
	shellcheck .ci/run fuzz/run scripts/* tests/lab/scripts/*
	shellcheck --shell=bash packaging/completions/live.bash
	shellcheck packaging/debian/p* packaging/ansible/roles/*/files/*.sh tests/lab/tests/fleet/*.sh
	cd packaging/ansible && ansible-lint --offline --strict example.yml roles/*

clean:
	$(CARGO) clean
