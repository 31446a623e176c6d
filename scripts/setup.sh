# shellcheck shell=bash
# Sourced by the other scripts: goes to the repository's root, and installs each tool the first time it is needed.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

readonly trunk_version=0.21.14 binaryen_version=132 oldest_node=20
readonly tools=${XDG_CACHE_HOME:-$HOME/.cache}/whocan/tools
export PATH=$tools/bin:$PATH:${CARGO_HOME:-$HOME/.cargo}/bin

step() { printf '==> [%d:%02d] %s\n' $((SECONDS / 60)) $((SECONDS % 60)) "$*" >&2; }

fail() {
  printf 'error: %s\n' "$*" >&2
  exit 2
}

# Prints the comment that opens the calling script.
usage() { sed -n '2,/^[^#]/s/^# \{0,1\}//p' "scripts/${0##*/}"; }

has() { command -v "$1" >/dev/null; }

has_version() { [[ $("$1" --version 2>/dev/null) == "$1 $2" ]]; }

has_wasm_opt() { [[ $(wasm-opt --version 2>/dev/null) == "wasm-opt version $binaryen_version"* ]]; }

# need COMMAND DEBIAN_PACKAGE [ADVICE]
need() { has "$1" || install_package "$@"; }

# install_package WHAT DEBIAN_PACKAGE [ADVICE]: installs it when run as root on Debian, and otherwise says what is missing.
install_package() {
  if [[ $EUID != 0 ]] || ! has apt-get; then
    fail "\`$1\` is missing. On Debian: sudo apt-get install $2${3:+. $3}"
  fi
  step "Installing $2"
  apt-get update >&2
  DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "$2" >&2
}

need_rust() {
  has cargo || fail "\`cargo\` is not on PATH. Install Rust with rustup"
  need cc build-essential "Elsewhere, install a C compiler"
}

# need_component CARGO_COMMAND RUSTUP_COMPONENT
need_component() { cargo "$1" --version >/dev/null 2>&1 || fail "\`cargo $1\` is missing. Run: rustup component add $2"; }

need_node() {
  # Debian 12's own is too old.
  has npm || fail "\`npm\` is not on PATH. Install Node.js $oldest_node or later, from nodejs.org or with a version manager"
  local version
  version=$(node --print process.versions.node)
  ((${version%%.*} >= oldest_node)) || fail "Node.js is $version, and $oldest_node or later is needed"
}

need_chromium() {
  [[ -n ${CHROMIUM:-} ]] || has chromium-browser || has google-chrome ||
    need chromium chromium "Or set CHROMIUM to the path of Chromium or Chrome"
}

# Debian keeps the server's programs off PATH, where the tests find them.
need_postgres() {
  compgen -G '/usr/lib/postgresql/*/bin/initdb' >/dev/null ||
    need initdb postgresql "Elsewhere, install PostgreSQL 13 or later, and put its programs on PATH"
}

# The tests start their own, so Debian is kept from starting the system's.
need_directory_servers() {
  local -x PATH=$PATH:/usr/sbin
  local wanted=(slapd:slapd ldapmodify:ldap-utils) packages=() policy=/usr/sbin/policy-rc.d one
  # Only root can run a Samba domain controller.
  [[ $EUID != 0 ]] || wanted+=(samba:samba-ad-dc ldbadd:ldb-tools openssl:openssl)
  for one in "${wanted[@]}"; do has "${one%:*}" || packages+=("${one#*:}"); done
  [[ $EUID != 0 || -d /usr/share/samba/setup ]] || packages+=(samba-ad-provision)
  ((${#packages[@]})) || return 0
  if [[ $EUID != 0 ]] || ! has apt-get; then
    fail "the directory servers are not installed. On Debian: sudo apt-get install ${packages[*]}"
  fi
  step "Installing ${packages[*]}"
  (
    if [[ ! -e $policy ]]; then
      trap 'rm "$policy"' EXIT
      printf '#!/bin/sh\nexit 101\n' >"$policy" && chmod +x "$policy"
    fi
    apt-get update
    DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "${packages[@]}"
  ) >&2
}

# The tests try the same two Pythons.
need_mail_server() {
  /usr/bin/python3 -c 'import aiosmtpd' 2>/dev/null || python3 -c 'import aiosmtpd' 2>/dev/null ||
    install_package aiosmtpd python3-aiosmtpd "Elsewhere: pip install aiosmtpd"
}

# need_crate COMMAND CRATE VERSION [OPTION...]. Optimising these tools would take far longer than it ever saves.
need_crate() {
  has_version "$1" "$3" && return
  step "Building $1 $3 into $tools (a few minutes, once)"
  CARGO_PROFILE_DEV_DEBUG=false cargo install "$2@$3" --bin "$1" --debug --force --root "$tools" "${@:4}"
}

# locked CRATE WORKSPACE: prints the crate's version in that folder's Cargo.lock.
locked() { sed -n "/^name = \"$1\"\$/{n;s/^version = \"\(.*\)\"\$/\1/p;}" "$2/Cargo.lock"; }

# need_wasm_bindgen WORKSPACE: the command must be the very version of the library.
need_wasm_bindgen() { need_crate wasm-bindgen wasm-bindgen-cli "$(locked wasm-bindgen "$1")"; }

# Trunk is the slowest tool to build, so a ready one is taken where micromamba can fetch it.
need_trunk() {
  if ! has_version trunk "$trunk_version" && has micromamba; then
    step "Installing trunk $trunk_version into $tools"
    if micromamba create --yes --quiet --prefix "$tools/trunk" --override-channels --channel conda-forge "trunk=$trunk_version" >&2; then
      mkdir -p "$tools/bin"
      ln -sf ../trunk/bin/trunk "$tools/bin/trunk"
      hash -r
    fi
  fi
  need_crate trunk trunk "$trunk_version" --locked
}

need_wasm_opt() {
  has_wasm_opt && return
  step "Installing wasm-opt $binaryen_version into $tools"
  npm install --global --prefix "$tools" --no-audit --no-fund "binaryen@$binaryen_version" >&2
}

need_console_tools() {
  step "Checking the tools that build the console"
  need_node
  scripts/wasm-target >/dev/null
  need_trunk
  need_wasm_bindgen .
  need_wasm_opt
}

# need_packages FOLDER: installs what its package-lock.json lists.
need_packages() {
  cmp -s "$1/package-lock.json" "$1/node_modules/.installed" && return
  step "Installing the npm packages of $1"
  (cd "$1" && npm ci --no-audit --no-fund >&2 && cp package-lock.json node_modules/.installed)
}
