# `make help` lists the targets. Whatever has to be fetched goes into .cache/.

PYTHON ?= python3
PORT ?= 6379
DATA_DIR ?= data
PREFIX ?= /usr/local
DIST_DIR ?= dist
PICTURE ?= docs/show.svg
FUZZ_SECONDS ?= 60
# Tests often wait for a server, so two of them share a core.
JOBS ?= $(shell cores=$$(nproc); echo $$((cores < 8 ? 2 * cores : 16)))
SERVER ?= $(EXZSET_SERVER)

BUILT_MODULE := target/release/libexzset.so
BUILT_PANIC_MODULE := target/panic-probe/release/libexzset.so
PROCESSORS ?= x86_64 aarch64
portable = target/portable/$(1)/libexzset.so
# Point these at other builds, and make uses those as they are.
export EXZSET_MODULE ?= $(BUILT_MODULE)
export EXZSET_PANIC_MODULE ?= $(BUILT_PANIC_MODULE)

SOURCES := Cargo.toml Cargo.lock $(shell find src)
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)

SERVERS := redis-6.2 redis-7.0 redis-8.2 redis-8.10 valkey-9.1
RUNS := $(foreach server,$(SERVERS),$(server)-resp2 $(server)-resp3)

VENV := .cache/venv
TAIR_VENV := .cache/tair-venv
OLDEST_VENV := .cache/oldest-redis-venv
HIREDIS := .cache/hiredis
DIST_VENV := .cache/dist-venv
NODE_VENV := .cache/node-venv
NODE_CLIENTS := .cache/node-clients
TEST_INPUTS := $(EXZSET_MODULE) $(EXZSET_PANIC_MODULE) $(VENV)/ready $(TAIR_VENV)/ready \
	$(HIREDIS)/ready

# Expanded only by recipes that use it, so `make install` and `make clean` need no Python.
SCRIPT = $(if $(shell command -v $(PYTHON)),$(PYTHON) -m scripts,$(error \
	$(PYTHON) is missing: install Python (Debian: `apt install python3 python3-venv`)))
CARGO = $(SCRIPT).libclang cargo
# Tests and lints use the release profile too, so that bindgen and the macros are compiled once.
SHARED := --locked --release --target-dir target
TEST_PROFILE := --config 'profile.release.package."*".opt-level=0' \
	$(addprefix --config profile.release.package.exzset., \
		opt-level=1 codegen-units=16 debug-assertions=true overflow-checks=true)
PYTEST := $(VENV)/bin/python -m pytest
SIDE_BY_SIDE := --numprocesses $(JOBS) --dist worksteal
# Starts a shell command, and gives the rest of it the server's path in EXZSET_SERVER.
with_server = EXZSET_SERVER=$$($(SCRIPT).servers "$(1)") && export EXZSET_SERVER &&

.PHONY: help build run cli demo picture test test-rust test-all $(RUNS:%=test-%) test-arm lint memcheck \
	fuzz bench bench-micro check-package check-node check-oldest-redis check-clients \
	install dist $(PROCESSORS:%=dist-%) check-dist clean

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-18s %s\n", $$1, $$2 }' Makefile
	@echo
	@echo "SERVER= picks the server: a path, or one of $(SERVERS)."
	@echo "JOBS= says how many tests run side by side (default: two for each core)."
	@echo "ARGS= goes to the server (run), the client (cli), pytest (test..., memcheck) or the benchmarks."

build: $(BUILT_MODULE) ## Build target/release/libexzset.so

run: $(EXZSET_MODULE) ## Start a server with the module on 127.0.0.1 (PORT=6379, DATA_DIR=data)
	@mkdir -p "$(DATA_DIR)"
	@$(call with_server,$(SERVER)) exec "$$EXZSET_SERVER" --bind 127.0.0.1 --port $(PORT) \
		--dir "$(DATA_DIR)" --appendonly yes --loadmodule "$(abspath $(EXZSET_MODULE))" $(ARGS)

cli: ## Open redis-cli on the server of `make run`
	@client=$$($(SCRIPT).client) && exec "$$client" -h 127.0.0.1 -p $(PORT) $(ARGS)

demo: $(EXZSET_MODULE) $(VENV)/ready ## Import a table on a throw-away server, and look at it
	@$(call with_server,$(SERVER)) \
		$(VENV)/bin/python -m scripts.demo "$$EXZSET_SERVER" "$(EXZSET_MODULE)"

picture: $(EXZSET_MODULE) $(VENV)/ready ## Draw `exzset show` into docs/show.svg
	@$(call with_server,$(SERVER)) \
		$(VENV)/bin/python -m scripts.demo "$$EXZSET_SERVER" "$(EXZSET_MODULE)" "$(PICTURE)"

test: test-rust $(TEST_INPUTS) ## Run the Rust tests, and the integration tests on one server
	@$(SCRIPT).tools git nm
	@$(call with_server,$(SERVER)) $(PYTEST) $(SIDE_BY_SIDE) $(ARGS)

test-rust: ## Run only the Rust tests
	@$(CARGO) test $(SHARED) --lib $(TEST_PROFILE)

test-all: $(addprefix test-,$(filter-out $(SKIP),$(RUNS))) ## Run the integration tests on five servers, in RESP2 and RESP3 (SKIP=redis-7.0%)

$(SERVERS:%=test-%-resp2): test-%-resp2: $(TEST_INPUTS)
	@echo "$*, RESP2"
	@$(call with_server,$*) EXZSET_RESP=2 $(PYTEST) $(SIDE_BY_SIDE) $(ARGS)

$(SERVERS:%=test-%-resp3): test-%-resp3: $(TEST_INPUTS)
	@echo "$*, RESP3"
	@$(call with_server,$*) EXZSET_RESP=3 $(PYTEST) $(SIDE_BY_SIDE) $(ARGS)

test-arm: $(call portable,aarch64) $(VENV)/ready $(TAIR_VENV)/ready ## Run the command tests on the library for aarch64, under qemu
	@EXZSET_SERVER=$$($(SCRIPT).arm) && export EXZSET_SERVER && EXZSET_MODULE=$< \
		$(PYTEST) $(SIDE_BY_SIDE) tests/commands tests/boards tests/timed/test_deadlines.py \
		tests/timed/test_windows.py tests/faults/test_compact.py \
		tests/faults/test_released_data.py $(ARGS)

# Clippy links nothing, so it needs neither libFuzzer nor the fuzzers' debug information.
lint: $(VENV)/ready ## Check formatting, lints and types, in Rust and Python
	@$(SCRIPT).tools cargo cargo-fmt cargo-clippy
	cargo fmt --check
	cargo fmt --check --manifest-path fuzz/Cargo.toml
	$(CARGO) clippy $(SHARED) --all-targets --all-features -- -D warnings
	CUSTOM_LIBFUZZER_PATH=./unused $(CARGO) clippy $(SHARED) --all-targets --all-features \
		--manifest-path fuzz/Cargo.toml --config profile.release.debug=false -- -D warnings
	$(VENV)/bin/ruff check
	$(VENV)/bin/ruff format --check
	$(VENV)/bin/python -m mypy

# Valgrind only sees allocations that go through libc's malloc, as this Valkey's do.
memcheck: $(TEST_INPUTS) ## Run the integration tests with the servers under valgrind
	@$(SCRIPT).tools valgrind
	@$(call with_server,$(or $(SERVER),valkey-9.1)) EXZSET_VALGRIND=1 $(PYTEST) $(SIDE_BY_SIDE) $(ARGS)

fuzz: ## Fuzz each parser (FUZZ_SECONDS=60)
	@FUZZ_SECONDS=$(FUZZ_SECONDS) $(SCRIPT).libclang fuzz/run

bench: $(EXZSET_MODULE) $(VENV)/ready $(HIREDIS)/ready ## Measure beside the native ZSET (PEER=another-module.so)
	@$(call with_server,$(SERVER)) \
		PYTHONPATH=$(HIREDIS) $(VENV)/bin/python -m benches $(if $(PEER),--peer "$(PEER)") $(ARGS)

bench-micro: ## Run the micro-benchmarks of the set and the score code
	@$(CARGO) bench --locked $(ARGS)

check-package: $(VENV)/ready ## Build the packaged crate and a git clone elsewhere, and load each
	@$(SCRIPT).tools git
	@$(call with_server,$(SERVER)) $(SCRIPT).libclang $(PYTEST) tests/packaging/check_package.py

check-node: $(EXZSET_MODULE) $(VENV)/ready $(NODE_CLIENTS)/ready ## Run the Node examples of docs/clients.md
	@$(call with_server,$(SERVER)) $(PYTEST) tests/docs/check_node.py $(ARGS)

check-oldest-redis: $(EXZSET_MODULE) $(OLDEST_VENV)/ready ## Test the Python package with the oldest redis-py that it admits
	@$(call with_server,$(SERVER)) $(OLDEST_VENV)/bin/python -m pytest tests/leaderboard \
		--ignore tests/leaderboard/test_install.py $(ARGS)

check-clients: $(EXZSET_MODULE) $(VENV)/ready $(HIREDIS)/ready ## Test the Python package's transport with every release of redis-py and valkey-py
	@$(call with_server,$(SERVER)) $(PYTEST) $(SIDE_BY_SIDE) tests/leaderboard/check_clients.py $(ARGS)

install: $(EXZSET_MODULE) ## Copy the module to DESTDIR/PREFIX/lib/redis/modules (PREFIX=/usr/local)
	install -D -m 755 "$(EXZSET_MODULE)" "$(DESTDIR)$(PREFIX)/lib/redis/modules/libexzset.so"

dist: $(PROCESSORS:%=dist-%) ## Pack the module for glibc 2.17 and the manual into dist/ (PROCESSORS="x86_64 aarch64")

dist-%: RELEASE = exzset-$(VERSION)-linux-$*
$(PROCESSORS:%=dist-%): dist-%: $(call portable,%)
	rm -rf "$(DIST_DIR)/$(RELEASE)"
	install -D -m 755 $< "$(DIST_DIR)/$(RELEASE)/libexzset.so"
	cp -R README.md CONTRIBUTING.md LICENSE docs "$(DIST_DIR)/$(RELEASE)"
	cd "$(DIST_DIR)" && tar --owner=0 --group=0 -czf $(RELEASE).tar.gz $(RELEASE) && rm -r $(RELEASE)
	cd "$(DIST_DIR)" && sha256sum $(RELEASE).tar.gz > $(RELEASE).tar.gz.sha256

check-dist: $(EXZSET_MODULE) $(VENV)/ready ## Make the archives, and run each one's library in a server
	@$(SCRIPT).tools nm qemu-aarch64
	@$(call with_server,$(SERVER)) $(PYTEST) tests/packaging/check_dist.py

clean: ## Remove all that was built or fetched; data/ stays
	rm -rf target fuzz/target dist .cache .mypy_cache .pytest_cache .ruff_cache
	find . -name __pycache__ -prune -exec rm -rf {} +

# Cargo leaves a library alone if it need not change; `touch` tells make that it is current.
$(BUILT_MODULE): $(SOURCES)
	@$(CARGO) build $(SHARED)
	@touch $@

# It shares the module's dependencies, but gets a folder of its own so that nobody installs it.
$(BUILT_PANIC_MODULE): $(SOURCES)
	@CARGO_BUILD_BUILD_DIR=target $(CARGO) rustc --locked --release --lib \
		--target-dir target/panic-probe --features panic-probe -- -C opt-level=0
	@touch $@

$(call portable,%): $(SOURCES) $(DIST_VENV)/ready
	@$(SCRIPT).portable $*
	@install -D target/dist-$*/$*-unknown-linux-gnu/release/libexzset.so $@

$(VENV)/ready: requirements/dev.txt
$(TAIR_VENV)/ready: requirements/tair.txt
$(OLDEST_VENV)/ready: requirements/oldest-redis.txt
$(DIST_VENV)/ready: requirements/dist.txt
$(NODE_VENV)/ready: requirements/node.txt
$(VENV)/ready $(TAIR_VENV)/ready $(OLDEST_VENV)/ready $(DIST_VENV)/ready $(NODE_VENV)/ready:
	@$(SCRIPT).environments $(@D) $^
	@touch $@

$(HIREDIS)/ready: requirements/hiredis.txt $(VENV)/ready
	@$(VENV)/bin/python -m pip install --quiet --upgrade --target $(@D) -r $<
	@touch $@

$(NODE_CLIENTS)/ready: $(NODE_VENV)/ready $(wildcard requirements/node/*.json)
	@mkdir -p $(@D) && cp requirements/node/*.json $(@D)
	@cd $(@D) && "$(abspath $(NODE_VENV))/bin/npm" ci --ignore-scripts --no-audit --no-fund
	@touch $@
