PYTHON ?= python3
BIND ?= 127.0.0.1:8000
DURATION ?= 600
SEED ?= 1
BIN = .venv/bin
PEER = build/as4-peer
LOWEST = build/lowest
GENERATOR = build/client-generator
HAS_JAVA = $(shell command -v mvn >/dev/null && command -v javac)
# Installs into the environment that it is given. UV=path/to/uv does that much faster than pip.
install_into = $(if $(UV),$(UV) pip install --python $(1)/bin/python,$(1)/bin/pip install) --quiet
# Short Java runs are over before the optimising compiler pays off.
QUICK_JAVA = -XX:TieredStopAtLevel=1 -XX:+UseSerialGC
BY_FILE = --dist loadfile --no-loadscope-reorder
# The tests start Python some hundred times, and should not compile the sources each time.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install as4-peer client-generator demo test test-fast test-lowest lint bench soak

install: .venv/installed

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(call install_into,.venv) --constraint constraints.txt --editable .
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(call install_into,.venv) --constraint constraints.txt --editable '.[dev]'
	touch .venv/installed $@

as4-peer: $(PEER)/Peer.class

$(PEER)/Peer.class: $(wildcard tests/as4_peer/*)
	rm -rf $(PEER)
	MAVEN_OPTS="$$MAVEN_OPTS $(QUICK_JAVA)" mvn --batch-mode --quiet --file tests/as4_peer \
		dependency:copy-dependencies -DoutputDirectory="$(CURDIR)/$(PEER)"
	javac $(addprefix -J,$(QUICK_JAVA)) -cp '$(PEER)/*' -d $(PEER) tests/as4_peer/*.java

client-generator: $(GENERATOR)/installed

$(GENERATOR)/installed: tests/client-generator.txt
	$(PYTHON) -m venv --clear $(if $(UV),--without-pip) $(GENERATOR)
	$(call install_into,$(GENERATOR)) --requirement $<
	touch $@

demo: install
	PLATFORM_DATA_DIR=.data $(BIN)/capacity-platform demo --bind $(BIND)

# The pass on PostgreSQL runs beside the other, whose real processes often wait.
test: .venv/installed-dev client-generator $(if $(HAS_JAVA),as4-peer)
	@mkdir -p build
	TEST_DATABASE=postgres $(BIN)/pytest --numprocesses 2 $(BY_FILE) --tb=short \
		>build/postgres.log 2>&1 & postgres=$$!; \
	$(BIN)/pytest --numprocesses 3 $(BY_FILE) --tb=short; on_sqlite=$$?; \
	wait $$postgres; on_postgres=$$?; \
	echo "On PostgreSQL:"; cat build/postgres.log; \
	test $$on_sqlite = 0 && test $$on_postgres = 0

test-fast: .venv/installed-dev
	$(BIN)/pytest --fast --numprocesses logical $(BY_FILE) --tb=short

# With each of the product's dependencies at its lower bound in pyproject.toml.
test-lowest: client-generator $(if $(HAS_JAVA),as4-peer)
	$(PYTHON) -m venv --clear $(LOWEST)
	sed -n '/^dependencies/,/^]/s/^  "\(.*\)>=\([^,"]*\).*/\1==\2/p' pyproject.toml > $(LOWEST)/bounds.txt
	$(LOWEST)/bin/pip install --quiet --requirement $(LOWEST)/bounds.txt --editable '.[dev]'
	$(LOWEST)/bin/pytest --tb=short $(ONLY)

lint: export PLATFORM_EIC = 99XPLATFORM----G
lint: export PLATFORM_DATA_DIR = .data/lint
lint: .venv/installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/djlint templates --check --lint --quiet
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/capacity-platform makemigrations --check --dry-run

bench: .venv/installed-dev
	$(BIN)/python -m benchmarks $(ONLY)

soak: .venv/installed-dev
	$(BIN)/python -m tests.soak --seconds $(DURATION) --seed $(SEED) $(if $(FAULTS),--faults $(FAULTS))
