# shellcheck shell=bash
# The colcon workspace in .work/ that holds this package.

: "${root:?source common.sh first}" "${work:?}"
workspace=$work/colcon

# Changes whenever a file that goes into the install is added, removed or written.
sources_digest() (
    cd "$root" || exit
    shopt -s nullglob
    find -L Cargo.{toml,lock} CMakeLists.txt package.xml action cmake msg src srv \
        ./@(build.rs|config|examples|launch) scripts/@(demo.py|oasp_demo) \
        -name __pycache__ -prune -o -type f -printf '%p %s %T@\n' | sort | digest
)

# CMake remembers where it found things, so another ROS or a moved checkout cannot use a workspace.
underlay() {
    echo "$root $AMENT_PREFIX_PATH"
}

build_workspace() (
    local build_type=${OASP_BUILD_TYPE:-Release} wanted
    [[ $build_type == @(Debug|Release) ]] ||
        die "OASP_BUILD_TYPE is '$build_type'; it must be Debug or Release"
    lock "$workspace.lock"
    wanted="$build_type $(sources_digest)"
    if ! holds "$workspace/underlay" "$(underlay)"; then
        rm -rf "$workspace"
        mkdir -p "$workspace"
        underlay >"$workspace/underlay"
    fi
    holds "$workspace/complete" "$wanted" && return

    rm -f "$workspace/complete"
    need_build_tools
    have colcon || apt_install python3-colcon-common-extensions
    say "building oasp_planner ($build_type) in $workspace; a first build takes minutes"
    cd "$workspace" || exit
    colcon --log-level error build --base-paths "$root" --merge-install --cmake-args -Wno-dev \
        -DCMAKE_BUILD_TYPE="$build_type" -DPython3_EXECUTABLE="$(command -v python3)" \
        </dev/null >build.log || die "the build failed; its progress is in $workspace/build.log"
    echo "$wanted" >complete
)

enter_workspace() {
    local setup=$workspace/install/local_setup.bash setting
    holds "$workspace/underlay" "$(underlay)" || return 0
    if [[ -f $setup ]]; then
        set +u
        # shellcheck disable=SC1090
        source "$setup"
        set -u
    fi
    # With the build's own values, a cargo run by hand reuses the build's r2r bindings.
    if [[ -f $workspace/build/oasp_planner/r2r.env ]]; then
        while IFS= read -r setting; do
            export "${setting?}"
        done <"$workspace/build/oasp_planner/r2r.env"
    fi
}
