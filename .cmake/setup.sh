# Sourced by every run script: moves to the top of the checkout, and defines `need` and `build`.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# Installs the Debian or Ubuntu packages that are missing. Elsewhere CMake fetches the libraries.
need() {
  command -v apt-get >/dev/null || return 0
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f='${Status}' "$package" 2>/dev/null) == *"ok installed" ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  ((EUID == 0)) || as_root=(sudo)
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

build_packages=(g++ make cmake git libeigen3-dev libcli11-dev nlohmann-json3-dev libhowardhinnant-date-dev libfast-float-dev
  libfmt-dev libutfcpp-dev zlib1g-dev catch2 libbenchmark-dev)
cores=$(getconf _NPROCESSORS_ONLN)

# build FOLDER "TARGET..." [CMAKE_OPTION...]
build() {
  local folder=$1 targets=$2
  shift 2
  need "${build_packages[@]}"
  cmake -S . -B "$folder" --log-level=WARNING "$@" >/dev/null
  # shellcheck disable=SC2086
  cmake --build "$folder" --parallel "$cores" --target $targets >&2
}

# Release, for this processor, in build/.
build_native() { build build "$1" -DCMAKE_BUILD_TYPE=Release -DSEAM_NATIVE=ON "${@:2}"; }

# python_with NAME PACKAGE...: prints the Python of a virtual environment that has these packages.
python_with() {
  local folder=build/python/$1
  shift
  need python3 python3-venv
  [[ -x $folder/bin/python ]] || python3 -m venv "$folder" >&2
  "$folder/bin/python" -m pip install --quiet --disable-pip-version-check "$@" >&2 || return
  echo "$folder/bin/python"
}
