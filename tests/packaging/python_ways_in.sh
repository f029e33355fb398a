#!/usr/bin/env bash
# The Python package installs from a git URL and from an sdist, and runs with no other package.
# shellcheck source=tests/packaging/common.sh
source "$(dirname "$0")/common.sh"

# install_from SOURCE
install_from() {
  echo "$1"
  python3 -m venv --clear venv
  quietly venv/bin/pip install "$1"
  [[ $(venv/bin/pip freeze) == cardinality[-_]sketches* && $(venv/bin/pip freeze | wc -l) == 1 ]] ||
    fail "it brought other packages: $(venv/bin/pip freeze)"
  count=$(venv/bin/python -c 'import cardinality_sketches as cs
sketch = cs.Sketch()
sketch.update(["ann", None, "bo", "ann"])
print(sketch.count())')
  [[ $count == 2 ]] || fail "it counted $count"
}

install_from "git+file://$root@$(git -C "$root" rev-parse HEAD)#subdirectory=examples/python"
quietly python3 -m build --sdist --outdir . "$root/examples/python"
install_from ./*.tar.gz
