# shellcheck shell=bash
# Debian's packages, unpacked into the cache. Nothing here installs anything or needs root.

# Every checkout shares it.
cache=${XDG_CACHE_HOME:-$HOME/.cache}/afterglow

# cached NAME COMMAND...: runs COMMAND in an empty folder, which then becomes $cache/NAME.
# Does nothing if that exists. An interrupted run leaves nothing that looks finished.
cached() (
    folder=$cache/$1
    [[ -d $folder ]] && exit
    has_apt || fail "this needs Debian's apt."
    mkdir -p "$cache"
    exec 9>"$folder.lock"
    flock 9
    [[ -d $folder ]] && exit
    say "downloading into $folder; nothing is installed"
    rm -rf "$folder.partial"
    mkdir "$folder.partial"
    cd "$folder.partial" && "${@:2}" >&2 && mv "$folder.partial" "$folder" && exit
    fail "could not make $folder"
)

# apt with package lists of its own, since the system's may be stale and only root can update them.
own_apt() {
    mkdir -p apt/lists/partial apt/archives/partial
    apt-get -qq -o "Dir::State::Lists=$PWD/apt/lists" -o "Dir::Cache=$PWD/apt" \
        -o "APT::Sandbox::User=$(id -un)" -o Debug::NoLocking=1 -o Acquire::Retries=3 \
        -o Acquire::Languages=none "$@"
}

extract() {
    local package
    for package; do
        dpkg-deb -x "$package" . || return
    done
    rm -rf apt "$@"
}

# Unpacks these packages alone.
unpack() {
    # One broken source fails the update, although the others may well be enough.
    own_apt update || true
    own_apt download "$@" && extract ./*.deb
}

# Unpacks these packages, and those of their dependencies that the system lacks.
unpack_with_dependencies() {
    own_apt update || true
    own_apt install -y --download-only --reinstall --no-install-recommends "$@" &&
        extract apt/archives/*.deb
}

# unpack_suite SUITE PACKAGE...: unpacks packages of another release, with all that they depend on.
unpack_suite() {
    local mirror keyring=/usr/share/keyrings/debian-archive-keyring.gpg
    # shellcheck disable=SC2016
    mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' | grep -m1 '/debian/$') ||
        fail "apt's sources name no Debian mirror."
    mkdir -p apt/none && touch apt/status
    echo "deb [signed-by=$keyring] $mirror $1 main" >apt/sources.list
    local suite=(-o "Dir::Etc::SourceList=$PWD/apt/sources.list" -o "Dir::Etc::SourceParts=$PWD/apt/none"
        -o "Dir::State::Status=$PWD/apt/status")
    own_apt "${suite[@]}" update &&
        own_apt "${suite[@]}" install -y --download-only --no-install-recommends "${@:2}" &&
        extract apt/archives/*.deb
}
