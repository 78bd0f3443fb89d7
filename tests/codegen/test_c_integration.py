"""Generated C beside other code, and under other compilers."""

import subprocess

import pytest

import symedf
from benchmarks.families import with_numbers
from tests.evaluators import STRICT_C
from tests.support import need, paper

pytestmark = pytest.mark.parametrize("compiler", ["gcc", "clang"])


def emit(folder, network, name, prefix):
    for file, text in symedf.generate(network, "c", name=name, prefix=prefix).items():
        (folder / file).write_text(text)


def compiled(folder, compiler, text, *flags):
    need(compiler)
    (folder / "main.c").write_text(text)
    command = [compiler, *STRICT_C[1:], *flags, "main.c"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def test_sources_with_different_prefixes_share_a_translation_unit(tmp_path, compiler):
    networks = {"a": paper(), "b": with_numbers([[1]] * 8), "c": with_numbers([[1]] * 9)}
    for prefix, network in networks.items():
        emit(tmp_path, network, prefix, prefix)
    text = "".join(f'#include "{prefix}.c"\n' for prefix in networks) + (
        "#include <stdio.h>\nint main(void) { double q[] = {50, 58}, f[2], g, h;\n"
        "a_frontiers(q, f); q[0] = 2; b_frontiers(q, &g); c_frontiers(q, &h);\n"
        'printf("%g %g %g %g", f[0], f[1], g, h); return 0; }\n'
    )
    assert compiled(tmp_path, compiler, text, "-O2").stderr == ""
    assert subprocess.check_output([tmp_path / "a.out"]) == b"243.75 181.25 790 890"


@pytest.mark.parametrize("prefix", ["edf", "EDF"])
def test_two_networks_cannot_share_a_prefix(tmp_path, compiler, prefix):
    emit(tmp_path, paper(), "a", "edf")
    emit(tmp_path, paper(rates="0.3"), "b", prefix)
    twice, both = (f'#include "a.h"\n#include "{name}.h"\n' for name in "ab")
    assert compiled(tmp_path, compiler, twice, "-c").returncode == 0
    assert "give each its own with --prefix" in compiled(tmp_path, compiler, both, "-c").stderr
    (tmp_path / "b.h").replace(tmp_path / "a.h")
    assert "different networks" in compiled(tmp_path, compiler, '#include "a.c"\n', "-c").stderr


def test_a_short_double_is_refused(tmp_path, compiler):
    emit(tmp_path, paper(), "a", "edf")
    text = '#undef __DBL_MANT_DIG__\n#define __DBL_MANT_DIG__ 24\n#include "a.c"\n'
    assert "needs a 64-bit double" in compiled(tmp_path, compiler, text, "-c").stderr
