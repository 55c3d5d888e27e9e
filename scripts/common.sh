# shellcheck shell=bash
# What the other scripts share: finding Rust, installing packages and getting shaderc.
# Messages go to standard error, so that standard output is the program's alone.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# Debian's names for the packages that each job needs.
packages_for() {
    case $1 in
        build) echo g++ ;;
        vulkan) echo libvulkan1 ;;
        drivers) echo mesa-vulkan-drivers ;;
        opengl) echo libegl1 libegl-mesa0 libgl1-mesa-dri ;;
        x11) echo libx11-6 libx11-xcb1 libxcursor1 libxi6 libxkbcommon0 libxkbcommon-x11-0 ;;
        wayland) echo libwayland-client0 libxkbcommon0 ;;
        validation) echo vulkan-validationlayers ;;
        capture) echo renderdoc ;;
        tests) echo xvfb xauth xdotool x11-apps python3-renderdoc libgles2 graphviz time ;;
        pictures) echo imagemagick fonts-dejavu-core python3 xvfb xauth ;;
        source) echo cmake make git python3 ;;
        namespace) echo util-linux mount debian-archive-keyring ;;
        windows) echo g++-mingw-w64-x86-64-posix wine wine64 libgl1 libglx-mesa0 xvfb xauth ;;
    esac
}

say() {
    printf 'afterglow: %s\n' "$*" >&2
}

fail() {
    say "$@"
    exit 1
}

has() {
    command -v "$1" >/dev/null
}

has_apt() {
    has apt-get && has dpkg-query
}

find_rust() {
    has cargo || PATH=${CARGO_HOME:-$HOME/.cargo}/bin:$PATH
    has cargo || fail "cargo is not on the PATH. Install Rust with rustup, then try again."
}

# Installs whatever is missing for the jobs named.
install_for() {
    local job package wanted=() missing=()
    for job; do
        for package in $(packages_for "$job"); do
            [[ " ${wanted[*]-} " == *" $package "* ]] || wanted+=("$package")
        done
    done
    if ! has_apt; then
        say "if something is missing, install what Debian calls: ${wanted[*]}"
        return
    fi
    for package in "${wanted[@]}"; do
        dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null |
            grep -x installed >/dev/null || missing+=("$package")
    done
    ((${#missing[@]} == 0)) || install_packages "${missing[@]}"
}

install_packages() {
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o Dpkg::Use-Pty=0)
    local by_hand="As root, run: apt-get update && apt-get install $*"
    say "about to install: $*"
    if [[ $(id -u) != 0 ]]; then
        has sudo || fail "that takes root, and there is no sudo. $by_hand"
        apt=(sudo "${apt[@]}")
    fi
    # One broken source fails the update, although the others may well be enough.
    "${apt[@]}" update >&2 || true
    "${apt[@]}" install -y --no-install-recommends "$@" >&2 </dev/null ||
        fail "the installation failed. $by_hand"
}

# Spares the shaderc crate ten minutes of building its library from source.
provide_shaderc() {
    local folder=$root/target/shaderc from_source=$root/target/shaderc-from-source
    [[ -n ${SHADERC_LIB_DIR-}${VULKAN_SDK-} || -s $folder/config.toml || -e $from_source ]] && return
    mkdir -p "$root/target"
    local archive=$folder/libshaderc_combined.a
    if [[ -s $archive ]] || { has_apt && merge_shaderc "$archive"; }; then
        # .cargo/config.toml includes this. The path starts from the folder above.
        echo 'env.SHADERC_LIB_DIR = { value = "shaderc", relative = true }' >"$folder/config.toml"
        return
    fi
    say "no ready-made shaderc, so it is built from source, once."
    say "Set SHADERC_LIB_DIR to use your own, or delete $from_source to look again."
    install_for source
    touch "$from_source"
}

# Debian's libshaderc_combined.a lacks glslang and SPIRV-Tools, so it does not link.
# This unpacks all three without installing them and merges their archives into $1.
merge_shaderc() (
    work=$(mktemp -d "$root/target/unpack.XXXXXX") || exit
    trap 'rm -rf "$work"' EXIT
    cd "$work" || exit
    say "downloading shaderc into target/shaderc; nothing is installed"
    # The system's package lists may be empty or stale, and only root can update them.
    download_shaderc 2>/dev/null || {
        mkdir -p lists/partial
        own_lists=(-o "Dir::State::Lists=$work/lists" -o "Dir::Cache=$work")
        apt-get -qq "${own_lists[@]}" -o "APT::Sandbox::User=$(id -un)" update >&2
        download_shaderc "${own_lists[@]}"
    } || exit

    for package in *.deb; do
        dpkg-deb -x "$package" unpacked || exit
    done
    {
        echo "CREATE merged.a"
        find unpacked -type f -name '*.a' ! -name libshaderc.a -printf 'ADDLIB %p\n'
        echo SAVE
    } | ar -M || exit
    echo 'int main() {}' |
        g++ -u shaderc_compile_into_spv -x c++ - -x none merged.a -pthread -o links || exit
    mkdir -p "$(dirname "$1")" && mv merged.a "$1" || exit
    # The crate never looks again after a search, whatever came of it.
    cd "$root" && cargo clean -q -p shaderc-sys && cargo clean -q -p shaderc-sys --release
)

# Takes options for apt.
download_shaderc() {
    local packages=(libshaderc-dev glslang-dev spirv-tools)
    # Where this package exists, the archives of SPIRV-Tools have moved into it.
    if apt-cache "$@" show spirv-tools-dev 2>/dev/null | grep ^Filename: >/dev/null; then
        packages+=(spirv-tools-dev)
    fi
    apt-get -qq "$@" -o "APT::Sandbox::User=$(id -un)" download "${packages[@]}" >&2
}

# Makes the machine ready to build, and to do the jobs named.
prepare() {
    find_rust
    install_for build vulkan "$@"
    provide_shaderc
}

use_lavapipe() {
    VK_ICD_FILENAMES=$(compgen -G '/usr/share/vulkan/icd.d/lvp_icd*.json' | paste -sd :) ||
        fail "lavapipe is not installed. Install it, or name a driver in VK_ICD_FILENAMES."
    export VK_ICD_FILENAMES LIBGL_ALWAYS_SOFTWARE=1
}

# Builds the program with these options for cargo, and prints its path.
build() (
    cd "$root" || exit
    cargo build "$@" --locked --bin afterglow --message-format json-render-diagnostics |
        sed -n 's/.*"executable":"\([^"]*\)".*/\1/p'
)
