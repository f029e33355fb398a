# shellcheck shell=bash
# Sourced by the scripts that install Debian packages.

# Installs those of the named packages that are missing. It never asks for a password: where it
# cannot install, it says so and returns 1. All its output goes to standard error.
install_packages() {
  command -v apt-get >/dev/null && command -v dpkg-query >/dev/null || return 1

  local package missing=()
  for package in "$@"; do
    if ! dpkg-query --show --showformat='${db:Status-Status}\n' "$package" 2>/dev/null |
      grep --quiet --line-regexp installed; then
      missing+=("$package")
    fi
  done
  ((${#missing[@]} > 0)) || return 0

  local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120)
  if ((EUID != 0)); then
    if ! sudo -n true 2>/dev/null; then
      echo "cardinality: cannot install without a password: ${missing[*]}" >&2
      return 1
    fi
    apt=(sudo -n "${apt[@]}")
  fi
  echo "cardinality: installing with apt: ${missing[*]}" >&2
  "${apt[@]}" update </dev/null >&2 || true # The lists at hand may still do.
  "${apt[@]}" install --yes --no-install-recommends "${missing[@]}" </dev/null >&2
}

# Puts a python3 that has these requirements first on the PATH. It lives in $venv, or in build/venv.
use_python_packages() {
  local home=${venv:-build/venv}
  [[ -x $home/bin/pip ]] || python3 -m venv "$home"
  "$home/bin/pip" install --quiet --no-compile --disable-pip-version-check --requirement "$1"
  PATH=$PWD/$home/bin:$PATH
}
