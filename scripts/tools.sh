# shellcheck shell=bash
# Sourced by the other scripts. Each `need_…` function does nothing when its tool is there, and
# otherwise says what it installs. Tools go to one folder outside the checkout, so clones share them.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit
tools=${BACKSCATTER_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/backscatter}
export PATH="$tools/bin:$PWD/node_modules/.bin:$PATH"

wasm=wasm32-unknown-unknown
trunk_version=0.21.14
oldest_node=20

say() { printf '==> %s\n' "$*" >&2; }
fail() { printf 'error: %s\n' "$*" >&2 && exit 1; }
have() { command -v "$1" >/dev/null; }

as_root() { if [[ $EUID == 0 ]]; then "$@"; else sudo "$@"; fi; }

need_package_lists() {
  have apt-get || fail "$1 is missing, and this script can only install it with apt. Install it, then run this again."
  [[ ${package_lists:-} ]] || as_root apt-get update -qq
  package_lists=fresh
}

# need_package COMMAND PACKAGE…
need_package() {
  have "$1" && return
  need_package_lists "$1"
  say "Installing the Debian packages ${*:2}"
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "${@:2}" >/dev/null
}

has_wasm_target() { [[ -d $(rustc --print target-libdir --target $wasm) ]]; }

need_wasm_target() {
  have cargo || fail "Rust is missing. Install it from https://rustup.rs, then run this again."
  has_wasm_target && return
  if [[ ! -e $tools/rust-wasm/.complete ]]; then
    say "Adding Rust's $wasm target"
    rustup target add $wasm 2>/dev/null && has_wasm_target && return
    need_package_lists "Rust's $wasm target"
    say "rustup cannot download it: building it from Debian's packages into $tools/rust-wasm (about 4 minutes)"
    scripts/debian-wasm-toolchain "$tools/rust-wasm"
  fi
  export RUSTUP_TOOLCHAIN=$tools/rust-wasm
}

# from_binstall CRATE VERSION: takes the binary that the crate's makers publish, or fails.
from_binstall() {
  have cargo-binstall || return 1
  say "Downloading $1 $2 with cargo-binstall"
  cargo binstall --quiet --no-confirm --force --disable-telemetry --disable-strategies compile --root "$tools" "$1@$2"
}

# from_conda_forge COMMAND VERSION: takes conda-forge's build, or fails. It has Trunk and geckodriver.
from_conda_forge() {
  have micromamba || return 1
  local prefix=$tools/conda/$1-$2
  micromamba create --quiet --yes --prefix "$prefix" --override-channels --channel conda-forge "$1=$2" &>/dev/null || return 1
  say "Downloaded $1 $2 from conda-forge"
  mkdir -p "$tools/bin"
  ln -sf "$prefix/bin/$1" "$tools/bin/$1"
}

# compile_crate CRATE@VERSION [cargo install's options…]
# Optimising takes most of the time, so it is left out unless `opt_level` is set.
compile_crate() (
  say "Compiling $1 into $tools/bin (1 to 5 minutes). With cargo-binstall installed, it would be downloaded."
  # Away from the checkout, whose compiler flags are not meant for tools.
  cd /
  export CARGO_PROFILE_RELEASE_OPT_LEVEL=${opt_level:-0}
  export CARGO_PROFILE_RELEASE_LTO=off CARGO_PROFILE_RELEASE_CODEGEN_UNITS=16
  cargo install --quiet --force --root "$tools" "$@"
)

# need_crate COMMAND CRATE VERSION [cargo install's options…]
need_crate() {
  grep -qs "^\"$2 $3 " "$tools/.crates.toml" && return
  have "$1" && [[ $("$1" --version 2>&1) == *" $3"* ]] && return
  from_binstall "$2" "$3" || from_conda_forge "$1" "$3" || compile_crate "$2@$3" "${@:4}"
}

# Call it first, so that a Node.js that is too old is named before anything is compiled.
need_node_packages() {
  need_package npm nodejs npm
  local version
  version=$(node --version)
  if [[ $version =~ ^v([0-9]+) ]] && ((BASH_REMATCH[1] < oldest_node)); then
    fail "Node.js $version is too old. Install version $oldest_node or later from https://nodejs.org, then run this again."
  fi
  [[ node_modules/.package-lock.json -nt package-lock.json ]] && return
  say "Installing wasm-opt, Playwright and the linters into node_modules"
  npm ci --silent --no-audit --no-fund
}

need_site_tools() {
  need_wasm_target
  # The command must be the very version of the crate that the app links.
  local bindgen_version
  bindgen_version=$(sed -n '/^name = "wasm-bindgen"$/{n;s/[^0-9.]//gp;}' Cargo.lock)
  opt_level=1 need_crate wasm-bindgen wasm-bindgen-cli "$bindgen_version"
  need_crate trunk trunk $trunk_version --locked --no-default-features
  # Trunk runs offline, which makes it take these tools and not download its own.
  cargo fetch --quiet --locked
}

need_chromium() {
  [[ ${CHROMIUM:-} ]] || need_package chromium chromium fonts-dejavu-core
  need_package chromedriver chromium-driver
  need_package umockdev-run umockdev
  need_package python3 python3
}

need_firefox() {
  have firefox || need_package firefox-esr firefox-esr
  need_crate geckodriver geckodriver 0.37.1 --locked
}
