import os
import subprocess
import sys


def test_kernels_work_with_no_writable_cache_folder(tmp_path):
    (tmp_path / "doubling.py").write_text(
        "from tailwatch.riskmodels.compiled import kernel\n"
        "@kernel\ndef double(x):\n    return 2 * x\n"
        "print(double(21), double.stats.cache_path)\n"
    )
    blocker = tmp_path / "__pycache__"
    blocker.touch()  # a file where a folder is wanted stops even the superuser
    environment = os.environ | {"XDG_CACHE_HOME": str(blocker), "HOME": str(blocker)}
    environment.pop("NUMBA_CACHE_DIR", None)
    command = [sys.executable, tmp_path / "doubling.py"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert done.stdout.startswith("42 ")
    assert "tailwatch-kernels-" in done.stdout
