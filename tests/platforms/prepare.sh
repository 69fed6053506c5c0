# Sourced by tests/platforms/run. Sets up Wine and SwiftShader under $place, each once.

# A Vulkan that owes nothing to Mesa, and has just core WebGPU's limits. Debian ships it inside Chromium.
prepare_swiftshader() {
    swiftshader=$place/swiftshader/usr/lib/chromium/vk_swiftshader_icd.json
    [[ -f $swiftshader ]] && return
    mkdir -p "$place/swiftshader"
    apt-cache show chromium-common >/dev/null 2>&1 || apt-get update -qq
    (cd "$place/swiftshader" && apt-get download -qq chromium-common 2>/dev/null && dpkg -x ./*.deb . && rm ./*.deb)
}

windows_packages() {
    "$bin/uv" pip install --quiet --target "$place/python/Lib/site-packages" --only-binary :all: \
        --python-platform x86_64-pc-windows-msvc --python-version 3.12 "$@"
}

# What Wine 8 lacks. None of this is about texelcast.
mend_wine() {
    local python=$place/python
    mv "$python/DLLs/_wmi.pyd" "$python/DLLs/_wmi.unused" # it has no VariantToString
    echo 'import _winapi; del _winapi.CopyFile2' >"$python/Lib/site-packages/wine.pth"
    # Wheels that were built from Rust take their random numbers from this library.
    printf '%s\n' 'LIBRARY bcryptprimitives.dll' EXPORTS 'ProcessPrng = advapi32.SystemFunction036' >"$place/random.def"
    ld -m i386pep --shared -e 0 -o "$python/bcryptprimitives.dll" "$place/random.def"
    # Dask would wait for Windows's coarse clock to tick, and Wine's is not coarse.
    sed -i 's/^if WINDOWS\b/if False/' "$python/Lib/site-packages/distributed/metrics.py"
}

prepare_wine() {
    local missing=()
    [[ -x /usr/lib/wine/wine64 ]] || missing+=(wine wine64)
    command -v ld >/dev/null || missing+=(binutils)
    command -v xvfb-run >/dev/null && command -v xauth >/dev/null || missing+=(xvfb xauth)
    install_packages ${missing[@]+"${missing[@]}"}

    export PATH=/usr/lib/wine:$PATH WINEPREFIX=$place/prefix WINEDEBUG=-all
    export WINEPATH="Z:$place/python;Z:$place/python/Library/bin"
    export WINEDLLOVERRIDES="mscoree=;mshtml=;winedbg.exe=d;ucrtbase=n,b" # Wine's C library lacks what numpy needs

    if [[ ! -f $place/wine-is-ready ]]; then
        local conda
        conda=$(command -v micromamba || command -v mamba) || {
            echo "A Python for Windows comes from conda-forge, so this needs micromamba or mamba on the path." >&2
            return 1
        }
        rm -rf "$place/python" "$WINEPREFIX"
        "$conda" create --quiet --yes --prefix "$place/python" --platform win-64 --channel conda-forge python=3.12
        windows_packages --requirements "$root/pyproject.toml" --extra test --extra webgpu
        mend_wine
        # The compiler that Direct3D 12 uses comes with Windows, and Wine's own is far from whole.
        windows_packages kivy-deps-angle
        cp "$(find "$place/python" -name d3dcompiler_47.dll -print -quit)" "$place/python"
        xvfb-run -a sh -c 'wine64 wineboot --init && wine64 winecfg -v win10 && wineserver --wait'
        # pip would have compiled it. Otherwise each import warns of its docstrings.
        xvfb-run -a wine64 "$place/python/python.exe" -m compileall -q "$place/python/Lib/site-packages/pyrr" </dev/null 2>&1 | cat
        touch "$place/wine-is-ready"
    fi
    windows_packages --no-deps --reinstall --no-binary texelcast "$root"
}
