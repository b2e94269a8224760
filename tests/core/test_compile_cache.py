"""Whatever happens to a file of the compile cache, the function is compiled again."""

import gc
import runpy
import subprocess
import sys

import numba
import pytest

SOURCE = "import hfsbench\n\n@hfsbench.compiled\ndef shifted(x):\n    return x + 0x12345678\n"
CONSTANT = 0x12345678
DAMAGES = {
    "emptied": lambda content: b"",
    "truncated": lambda content: content[: len(content) // 2],
    "zeroed": lambda content: bytes(len(content)),
    "one bit": lambda content: content[:20] + bytes([content[20] ^ 1]) + content[21:],
}


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Define the function anew, as a new process would."""
    monkeypatch.setenv("HFSBENCH_CACHE", str(tmp_path / "cache"))
    (tmp_path / "shifting.py").write_text(SOURCE)
    return lambda: runpy.run_path(str(tmp_path / "shifting.py"), run_name="__main__")["shifted"]


def is_compiled_again(function, argument=1):
    assert function(argument) == argument + CONSTANT
    return not function.stats.cache_hits


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_file_is_replaced(load, tmp_path, damage, suffix):
    load()(1)
    [file] = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(DAMAGES[damage](file.read_bytes()))
    assert is_compiled_again(load())
    assert not is_compiled_again(load())


def test_changed_machine_code_is_never_run(load, tmp_path):
    load()(1)
    [file] = tmp_path.rglob("*.nbc")
    content, constant = file.read_bytes(), CONSTANT.to_bytes(4, "little")
    if constant not in content:
        pytest.skip("this processor's code does not hold the constant in one piece")
    file.write_bytes(content.replace(constant, (CONSTANT + 1).to_bytes(4, "little")))
    assert is_compiled_again(load())


def test_a_file_of_another_signature_is_not_taken(load, tmp_path):
    function = load()
    function(1)
    function(0.5)
    for_integers, for_floats = sorted(tmp_path.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert is_compiled_again(load(), 0.5)


def test_a_file_that_cannot_be_read_or_replaced_costs_only_the_caching(load, tmp_path):
    load()(1)
    [file] = tmp_path.rglob("*.nbi")
    file.unlink()
    file.mkdir()
    assert is_compiled_again(load())


@pytest.mark.slow
@pytest.mark.parametrize("collects", [True, False])
def test_compiling_leaves_the_garbage_collector_and_numba_as_they_were(load, collects):
    resolve, were_any_frozen = numba.types.Function.get_call_type, gc.get_freeze_count() > 0
    (gc.enable if collects else gc.disable)()
    try:
        assert is_compiled_again(load())
        with pytest.raises(numba.TypingError):
            load()("text")
        assert gc.isenabled() == collects
    finally:
        gc.enable()
    assert (gc.get_freeze_count() > 0) == were_any_frozen
    assert numba.types.Function.get_call_type is resolve


@pytest.mark.slow
def test_any_program_is_told_once_of_compiling_and_not_of_loading(load, tmp_path):
    script = tmp_path / "shifting.py"
    script.write_text(f"{SOURCE}\nshifted(1)\nshifted(0.5)\n")
    told = [subprocess.run([sys.executable, script], capture_output=True).stderr for _ in range(2)]
    assert told == [b"Compiling; later runs need not.\n", b""]
