# shellcheck shell=bash
# The set-up that the other scripts share. They source this file; it does nothing by itself.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
target=${CARGO_TARGET_DIR:-$root/target}
# Extra arguments for cargo: set by prepare_build where sound and pads cannot be had.
features=()

say() { printf '%s\n' "$*" >&2; }
die() { say "error: $*"; exit 2; }
have() { command -v "$1" >/dev/null 2>&1; }

as_root() {
    if [ "$(id -u)" = 0 ]; then
        "$@"
    elif have sudo; then
        say "This needs sudo: $*"
        sudo "$@"
    else
        say "There is no sudo here. As root, run: $*"
        return 1
    fi
}

# The package that provides THING, for MANAGER.
package_for() {
    local apt dnf pacman zypper apk
    case $2 in
        cc) apt=build-essential dnf=gcc pacman=base-devel zypper=gcc apk=build-base ;;
        pkg-config) apt=pkg-config dnf=pkgconf-pkg-config pacman=pkgconf zypper=pkg-config apk=pkgconf ;;
        alsa) apt=libasound2-dev dnf=alsa-lib-devel pacman=alsa-lib zypper=alsa-devel apk=alsa-lib-dev ;;
        libudev) apt=libudev-dev dnf=systemd-devel pacman=systemd-libs zypper=libudev-devel apk=eudev-dev ;;
        libX11) apt=libx11-6 dnf=libX11 pacman=libx11 zypper=libX11-6 apk=libx11 ;;
        libXcursor) apt=libxcursor1 dnf=libXcursor pacman=libxcursor zypper=libXcursor1 apk=libxcursor ;;
        Xvfb) apt=xvfb dnf=xorg-x11-server-Xvfb pacman=xorg-server-xvfb zypper=xorg-x11-server-Xvfb apk=xvfb ;;
        xz) apt=xz-utils dnf=xz pacman=xz zypper=xz apk=xz ;;
        venv) apt=python3-venv dnf=python3 pacman=python zypper=python3 apk=python3 ;;
        *) apt=$2 dnf=$2 pacman=$2 zypper=$2 apk=$2 ;;
    esac
    case $1 in
        apt-get) echo "$apt" ;; dnf) echo "$dnf" ;; pacman) echo "$pacman" ;;
        zypper) echo "$zypper" ;; apk) echo "$apk" ;;
    esac
}

is_present() {
    case $1 in
        alsa | libudev) pkg-config --exists "$1" 2>/dev/null ;;
        libX*) [[ $(PATH=$PATH:/sbin:/usr/sbin ldconfig -p 2>/dev/null) == *"$1.so."* ]] ;;
        venv) python3 -c 'import ensurepip, venv' 2>/dev/null ;;
        *) have "$1" ;;
    esac
}

# provide REASON THING...: installs whichever are missing, and fails if it cannot.
provide() {
    local reason=$1 thing manager missing=() packages=()
    shift
    for thing; do is_present "$thing" || missing+=("$thing"); done
    [ ${#missing[@]} -gt 0 ] || return 0
    for manager in apt-get dnf pacman zypper apk ''; do have "$manager" && break; done
    if [ -z "$manager" ]; then
        say "Please install ${missing[*]}, for $reason."
        return 1
    fi
    for thing in "${missing[@]}"; do packages+=("$(package_for "$manager" "$thing")"); done
    say "Installing ${packages[*]}, for $reason."
    case $manager in
        apt-get)
            as_root apt-get update -qq || true
            as_root env DEBIAN_FRONTEND=noninteractive \
                apt-get install -y -qq --no-install-recommends "${packages[@]}"
            ;;
        dnf | zypper) as_root "$manager" install -y "${packages[@]}" ;;
        pacman) as_root pacman -S --needed --noconfirm "${packages[@]}" ;;
        apk) as_root apk add "${packages[@]}" ;;
    esac >&2
}

provide_rust() {
    PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
    if ! have cargo; then
        provide "fetching Rust" curl || die "Rust is missing: see https://rustup.rs"
        say "Installing Rust with rustup, under your home folder."
        curl --proto '=https' --tlsv1.2 -sSf https://sh.rustup.rs | sh -s -- -y --no-modify-path >&2 ||
            die "Rust could not be installed: see https://rustup.rs"
    fi
}

# Rust, and on Linux the system packages of the window, sound (cpal) and gamepads (gilrs).
prepare_build() {
    provide_rust
    [ "$(uname)" = Linux ] || return 0
    provide "linking" cc || die "a C compiler is needed"
    if ! provide "sound and gamepads" pkg-config alsa libudev; then
        [ -z "${CI:-}" ] || die "CI needs sound and gamepads"
        say "Building without sound and gamepads."
        features=(--no-default-features)
    fi
    if [ -n "${DISPLAY:-}" ]; then
        provide "the window" libX11 libXcursor || true
    fi
}

# run_cargo SUBCOMMAND ARGUMENT...: from any folder, with the features that can be had.
run_cargo() {
    cargo "$1" --manifest-path "$root/Cargo.toml" --target-dir "$target" \
        ${features[@]+"${features[@]}"} "${@:2}"
}

# Makes fuzz/ a package, with the versions of dependencies that the workspace has.
prepare_fuzz_package() {
    cp "$root/fuzz/manifest.toml" "$root/fuzz/Cargo.toml"
    cp "$root/Cargo.lock" "$root/fuzz/Cargo.lock"
}

# Sets TRITBOY_TEST_DATA to the unpacked Game Boy test data, and fails if there is none.
find_test_data() {
    if [ -n "${TRITBOY_TEST_DATA:-}" ]; then
        TRITBOY_TEST_DATA=$(cd "$TRITBOY_TEST_DATA" && pwd) || die "TRITBOY_TEST_DATA is no folder"
        return 0
    fi
    local archive=$root/../shared/gameboy/test-data.tar.xz folder=$target/test-data sum
    [ -f "$archive" ] || return 1
    sum=$(cksum <"$archive")
    if [ "$(cat "$folder/.unpacked" 2>/dev/null)" != "$sum" ]; then
        provide "unpacking the test data" xz || return 1
        say "Unpacking the Game Boy test data into $folder."
        rm -rf "$folder"
        mkdir -p "$folder"
        tar -xJf "$archive" -C "$folder" --no-same-owner || die "cannot unpack $archive"
        chmod -R u+w "$folder"
        echo "$sum" >"$folder/.unpacked"
    fi
    TRITBOY_TEST_DATA=$(cd "$folder" && pwd)
    export TRITBOY_TEST_DATA
}

# provide_python NAME REQUIREMENT...: sets $python to an interpreter of our own that has them.
provide_python() {
    local folder=$target/python-$1
    shift
    python=$folder/bin/python
    [ "$(cat "$folder/.installed" 2>/dev/null)" != "$*" ] || return 0
    provide "Python's tools" python3 venv || die "Python 3 is needed"
    say "Installing $* into $folder."
    python3 -m venv "$folder"
    "$python" -m pip install --quiet --disable-pip-version-check "$@" >&2
    echo "$*" >"$folder/.installed"
}
