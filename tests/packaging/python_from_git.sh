#!/usr/bin/env bash
# The Python package installs from a git URL, and runs with no other package.
# shellcheck source=tests/packaging/common.sh
source "$(dirname "$0")/common.sh"

python3 -m venv venv
quietly venv/bin/pip install "git+file://$root@$(git -C "$root" rev-parse HEAD)#subdirectory=examples/python"
[[ $(venv/bin/pip freeze) == cardinality-sketches* && $(venv/bin/pip freeze | wc -l) == 1 ]] ||
  fail "it brought other packages: $(venv/bin/pip freeze)"
count=$(venv/bin/python -c 'import cardinality_sketches as cs
sketch = cs.Sketch()
sketch.update(["ann", None, "bo", "ann"])
print(sketch.count())')
[[ $count == 2 ]] || fail "it counted $count"
