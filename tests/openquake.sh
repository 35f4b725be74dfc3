#!/usr/bin/env bash
# Have a real OpenQuake read our export, and compute a hazard curve from it.
# Needs `make install` and micromamba. OpenQuake (1.3 GB) gets an environment of its own: a temporary
# one, or the folder that OPENQUAKE_ENV names, which is kept. Only that install uses the network.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
python=${PYTHON:-$root/.venv/bin/python}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

environment=${OPENQUAKE_ENV:-$scratch/env}
[[ -x $environment/bin/oq ]] || micromamba create --yes --quiet --prefix "$environment" \
    --channel conda-forge python=3.11 openquake.engine fiona 'sqlite>=3.45' 'pandas<3'

"$python" "$root/tests/openquake_exports.py" "$scratch/exports"
export HOME=$scratch OQ_DISTRIBUTE=no  # OpenQuake keeps its database in the home folder
export CI=1  # or it asks its makers' server for the newest version
"$environment/bin/oq" engine --upgrade-db -y
"$environment/bin/python" "$root/tests/openquake_hazard.py" "$scratch/exports"/*
