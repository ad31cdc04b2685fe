PYTHON ?= python3
BIN := .venv/bin
# The folder of publishers' files, for the tests and benchmarks that need them: see docs/data.md.
SOURCE ?= ../shared/data

.PHONY: run install test quick lint browser bench paper pins

run: .venv/.runtime
	$(BIN)/seird serve $(ARGS)

install: .venv/.tools

test: lint browser
	SEIRD_SOURCE=$(SOURCE) $(BIN)/pytest $(ARGS)

# For use while working. tests/quick.txt lists files from every folder, but none that starts a server.
quick: .venv/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	SEIRD_SOURCE=$(SOURCE) $(BIN)/pytest -q @tests/quick.txt $(ARGS)

lint: .venv/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/hadolint Dockerfile

browser: .venv/.tools
	@$(BIN)/python -m benchmarks.harness \
		|| { [ "$$(id -u)" = 0 ] && apt-get update -q && apt-get install -qy chromium; } \
		|| $(BIN)/playwright install chromium

bench: .venv/.peers browser
	$(BIN)/python -m benchmarks --source $(SOURCE) $(ARGS)

paper: browser
	$(BIN)/python -m benchmarks paper $(ARGS)

# Build the image with Docker, Podman or Buildah, and try it: see docs/deployment.md.
.PHONY: image
image:
	$(PYTHON) tests/image/try_image.py $(ARGS)

PIN := uv pip compile -q --universal --python-version 3.11 --no-header --no-annotate pyproject.toml
pins:
	{ echo '# The pins of pyproject.toml. Written by `make pins`.'; $(PIN); } > requirements.txt
	{ echo "# The test tools' pins. Written by \`make pins\`."; \
		$(PIN) --extra test -c requirements.txt | grep -vxFf requirements.txt; } > requirements-test.txt

.venv/.runtime: pyproject.toml requirements.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -r requirements.txt
	$(BIN)/pip install -q --no-deps -e .
	touch $@

.venv/.tools: .venv/.runtime requirements-test.txt
	$(BIN)/pip install -q -r requirements-test.txt
	touch $@

.venv/.peers: .venv/.tools
	$(BIN)/pip install -q -c requirements.txt -e '.[peers]'
	touch $@
