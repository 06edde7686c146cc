"""The recogniser for each value of the `method` parameter, loaded only when it is chosen."""

from importlib.util import find_spec

from workbench.plugin import WorkbenchError, import_lock
from workbench_plugins.sounds.recogniser import SoundRecogniser
from workbench_plugins.sounds.settings import HMM


def recogniser_for(method: str, levelled: bool = True) -> SoundRecogniser:
    """The first release's HMMs are not `levelled`: they learned from sound at its own gain."""
    if method == HMM:
        if find_spec("hmmlearn") is None:
            raise WorkbenchError(
                "method=hmm needs hmmlearn, which is not installed: it has no wheel for Python "
                "3.14 or later. Use method=texture, or Python 3.13, or with a C++ compiler run: "
                "pip install hmmlearn"
            )
        with import_lock:
            from workbench_plugins.sounds.hmm import HmmRecogniser

        return HmmRecogniser(levelled)
    with import_lock:
        from workbench_plugins.sounds.kernel import KernelRecogniser

    return KernelRecogniser()
