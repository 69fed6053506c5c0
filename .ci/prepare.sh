# Sourced by run, tests/run and .ci/run. Installs what is missing, and leaves the venv's programs in $bin.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
bin=$root/.venv/bin

has_library() {
    local known
    known=$(PATH=$PATH:/sbin:/usr/sbin ldconfig -p 2>/dev/null) || return 0  # with no way to tell, let it be tried
    [[ $known == *"$1"* ]]
}

# As root on Debian, installs the packages. Otherwise prints the line that does, and fails.
install_packages() {
    (($#)) || return 0
    if [[ $(id -u) == 0 ]] && command -v apt-get >/dev/null; then
        echo "Installing $*" >&2
        apt-get update -qq >&2 &&
            DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
    else
        echo "Some system packages are missing. On Debian or Ubuntu, run:" >&2
        echo "    sudo apt-get update && sudo apt-get install $*" >&2
        return 1
    fi
}

# With "window", also what a window needs. With "tests", also what drives and checks one. With "all", also Vulkan,
# and what stands in for Metal.
system_packages() {
    [[ $(uname) == Linux ]] || return 0
    local missing=()
    has_library libEGL.so.1 || missing+=(libegl1)
    if ! has_library libEGL_nvidia; then
        has_library libEGL_mesa || missing+=(libegl-mesa0)
        compgen -G '/usr/lib*/dri/*_dri.so' >/dev/null || compgen -G '/usr/lib/*/dri/*_dri.so' >/dev/null ||
            missing+=(libgl1-mesa-dri)
    fi
    if [[ -n $1 ]]; then
        has_library libGL.so.1 || missing+=(libgl1)
        has_library libGLX_mesa || has_library libGLX_nvidia || missing+=(libglx-mesa0)
    fi
    if [[ $1 == all ]]; then
        has_library libvulkan.so.1 || missing+=(libvulkan1)
        has_library libvulkan_lvp || missing+=(mesa-vulkan-drivers)
        has_library libusb-1.0.so.0 || missing+=(libusb-1.0-0)  # for Open3D
        has_library libidn2.so.0 || missing+=(libidn2-0)
        compgen -c clang++ >/dev/null || missing+=(clang)
        command -v npm >/dev/null || missing+=(nodejs npm)
    fi
    if [[ $1 == tests || $1 == all ]]; then
        command -v Xvfb >/dev/null || missing+=(xvfb)
        command -v xdotool >/dev/null || missing+=(xdotool)
        command -v glslangValidator >/dev/null || missing+=(glslang-tools)
    fi
    install_packages ${missing[@]+"${missing[@]}"}
}

# With no root and no system driver, the extra that brings one.
driver_extra() {
    [[ $(uname) == Linux ]] || return 0
    system_packages "" 2>/dev/null || { [[ $(uname -m) == x86_64 ]] && echo software || echo webgpu; }
}

make_venv() {
    local python
    for python in "${PYTHON:-python3}" python3.14 python3.13 python3.12 python3.11; do
        if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            if "$python" -c 'import ensurepip' 2>/dev/null || install_packages python3-venv; then
                "$python" -m venv --clear "$root/.venv"
            else  # without root, a pip from outside the venv can still fill it
                "$python" -m venv --clear --without-pip "$root/.venv"
                "$python" -m pip --python "$bin/python" install --quiet pip >&2
            fi
            return
        fi
    done
    echo "texelcast needs Python 3.11 or later. Install it, or name it in PYTHON." >&2
    return 1
}

# Installs the checkout, with an extra if one is named. It does so again only if the project or its place changed.
python_packages() {
    local stamp=$root/.venv/installed-${1:-plain} wanted
    wanted="$root $(cksum <"$root/pyproject.toml")"
    [[ -f $stamp && $(<"$stamp") == "$wanted" ]] && return
    "$bin/python" -m pip --version >/dev/null 2>&1 || make_venv
    echo "Installing texelcast into .venv" >&2
    "$bin/python" -m pip install --quiet --disable-pip-version-check --editable "$root${1:+[$1]}" >&2
    echo "$wanted" >"$stamp"
}

# wgpu's translator, with its writers for Metal and HLSL, which wgpu's wheel for Linux leaves out.
install_naga() {
    [[ -d $root/.venv/naga/node_modules/naga-wasm/dist ]] && return
    echo "Installing naga into .venv" >&2
    npm install --silent --ignore-scripts --no-audit --no-fund --prefix "$root/.venv/naga" naga-wasm@30.1.0 >&2
}
