PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: install run test lint docs bench skill

install: $(INSTALLED)

$(INSTALLED): envs/requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement envs/requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	$(BIN)/python -m compileall -q src
	touch $@

run: $(INSTALLED)
	$(BIN)/snakemake --cores 8 $(ARGS)

test: $(INSTALLED)
	$(BIN)/pytest --numprocesses 2 --dist loadgroup $(ARGS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow

docs: $(INSTALLED)
	$(BIN)/mkdocs build --strict

bench: $(INSTALLED)
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/scale.py
	$(BIN)/python benchmarks/growth.py
	$(BIN)/python benchmarks/etas.py
	$(BIN)/python benchmarks/daily_scores.py
	$(BIN)/python benchmarks/daily_issue.py
	$(BIN)/python benchmarks/advisories.py
	$(BIN)/python benchmarks/world_advisories.py
	$(BIN)/python benchmarks/shaking_speed.py
	$(BIN)/python benchmarks/many_targets.py simulated
	$(BIN)/python benchmarks/many_targets.py italy

skill: $(INSTALLED)
	$(BIN)/python benchmarks/skill.py
	$(BIN)/python benchmarks/aftershocks.py
